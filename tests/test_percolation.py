"""Percolation at its limits, and the strategies and the accuracy that must reach it."""

import functools
import math

import attrs
import numpy as np
import pytest
from pytest import approx

import wallframework as wf
from stress_extremes import BMinusL
from stress_percolation import Thermodynamics, against_double_integral, shooting_bounce
from support import FAST, potential_model, warns
from wallframework.nucleation.bounce.solver import find_bounce, refine

HUBBLE = wf.WallVelocityPipeline(nucleation_finder=wf.FastFinder(wf.HubbleCriterion()))
QUARTIC = wf.load_model("quartic", e=0.05)


def cubic(phi, t):
    return phi**2 * (0.2 * (t * t + 900) - 10 * phi + 0.025 * phi**2)


def cold_barrier(summit):
    """Its barrier lies at this share of the vev, which is 250."""

    def potential(x, t):
        u = x[0] / 250
        cold = 0.3 * 250**4 * u * u * (summit / 2 - (1 + summit) * u / 3 + u * u / 4)
        return cold - 1000 * t**4 * np.expm1(-0.02 * x[0] ** 2 / (t * t + 1))

    return potential_model(potential, light_dof=12000.0)


def numbers_of(found):
    return [found.temperature, found.separation, found.reheating_temperature]


@functools.cache
def alone():
    return FAST.run(potential_model(lambda x, t: cubic(x[0], t), light_dof=100.0))


@pytest.mark.parametrize("sign", [1, -1], ids=["condenses", "melts"])
@pytest.mark.parametrize("when", ["before", "growing", "completing", "reheating"])
def test_a_continuous_step_of_a_decoupled_field_changes_nothing(when, sign):
    expected, t_n = alone().percolation(1.0), alone().nucleation_temperature
    t_p = expected.temperature
    others = {
        "before": 2 * t_n - t_p,
        "growing": t_n,
        "completing": expected.completion_temperature,
        "reheating": expected.reheating_temperature,
    }
    onset = (t_p + others[when]) / 2 if when != "before" else others[when]

    def potential(x, t):
        heat = (t / onset) ** 4
        mass_squared = sign * 0.003 * onset**2 * (heat - 1) / (heat + 1)
        return cubic(x[0], t) + x[1] ** 2 * (mass_squared + x[1] ** 2 / 4)

    found = FAST.run(potential_model(potential, 2, light_dof=100.0)).percolation(1.0)
    assert numbers_of(found) == approx(numbers_of(expected), rel=1e-4)


def test_the_lisa_benchmark_of_transitionlistener():
    """Its false phase breaks the symmetry between T_n and T_p, which gives S₃/T a cusp."""
    lambdas = [0.28894, 0.26237, 5.809583, -2.17494, -2.2417]
    given = {f"lambda_{k}": value for k, value in enumerate(lambdas, start=1)}
    result = FAST.run(wf.load_model("2hdm", **given, m12_squared=1573.171, tan_beta=21.3949))
    found = result.percolation(1.0)
    assert found.completes and result.false_phase.t_min > found.temperature
    assert not list(against_double_integral(Thermodynamics(result), found))


def test_reheating_melts_the_higgs():
    g, vev = 0.35, 1e4
    result = HUBBLE.run(BMinusL(g, vev, 0.1))
    found = result.percolation()
    assert abs(result.nucleation_rate.pair.true.fields(found.temperature)).min() > 100
    vacuum_energy = 3 * (2 * g * vev) ** 4 / (128 * math.pi**2)
    # The Standard Model, three Majorana neutrinos and the scalar are light at that temperature.
    radiation = (106.75 + 5.25 + 1) * math.pi**2 / 30
    assert found.reheating_temperature == approx((vacuum_energy / radiation) ** 0.25, rel=0.02)


def test_the_collision_peak_has_the_beta_of_exponential_nucleation():
    found = FAST.run(wf.load_model("conformal-u1", g=0.8)).percolation()
    waves = found.gravitational_waves()
    peak = waves.parts["collisions"].peak_frequency
    assert peak == approx(0.11 * waves.source.hubble_today * found.beta_over_h, rel=0.05)


@pytest.mark.parametrize("summit", [0.05, 0.2, 0.4])
@pytest.mark.parametrize("dimensions", [3, 4])
def test_both_actions_against_shooting(summit, dimensions):
    pair = FAST.run(cold_barrier(summit)).nucleation_rate.pair
    bounce = refine(pair.potential, find_bounce(pair, 2.0, dimensions=dimensions))
    action, radius = shooting_bounce(
        lambda phi: pair.potential([phi], 2.0), 0.0, pair.true.fields(2.0)[0], dimensions
    )
    assert bounce.action == approx(action, rel=1e-4)
    assert bounce.radius == approx(radius, rel=0.1)


def test_tunnelling_completes_a_transition():
    result = FAST.run(cold_barrier(0.11))
    found = result.percolation(1.0)
    assert found.completes and warns(found, "quantum-tunnelling")
    assert not list(against_double_integral(Thermodynamics(result), found))


def test_bubbles_that_meet_but_never_fill_space_give_no_spectrum():
    point = {"m_s": 243.173, "sin_theta": 0.05981, "a2": 4.21675, "b3": -123.441, "b4": 2.5422}
    found = FAST.run(wf.load_model("real-singlet", **point)).percolation()
    assert not found.completes and warns(found, "incomplete-transition")
    with pytest.raises(wf.NoWallError):
        found.gravitational_waves()


def test_percolation_needs_no_fluid_profile():
    """No flow can surround so slow a wall in so strong a transition."""
    result = FAST.run(wf.load_model("conformal-u1", g=0.7))
    found = result.percolation(0.3)
    assert found.completes and found.alpha > 1 and warns(found, "no-fluid-profile")
    assert not list(against_double_integral(Thermodynamics(result), found))
    with pytest.raises(wf.NoWallError):
        found.gravitational_waves()


@pytest.mark.parametrize("g", [0.55, 0.6, 0.65])
def test_the_hubble_criterion_is_met_while_the_vacuum_dominates(g):
    """Its threshold then changes with T by a good part of what S₃/T does."""
    result = HUBBLE.run(wf.load_model("conformal-u1", g=g))
    rate, t_n = result.nucleation_rate, result.nucleation_temperature
    hubble = wf.Cosmology().hubble_rate(t_n, rate.pair.energy_density(t_n))
    assert rate.log_rate(t_n) == approx(4 * math.log(hubble), abs=2e-3)


class OnlyFind(wf.NucleationFinder):
    def find(self, pair):
        return wf.FastFinder().find(pair)


class TwiceTheAction(wf.FastFinder):
    def action(self, pair, temperature):
        return 2 * super().action(pair, temperature)


class TwiceTheBounce(wf.FastFinder):
    def bounce(self, pair, temperature):
        own = super().bounce(pair, temperature)
        return wf.Bounce(temperature, 2 * own.action, 1.02 * own.radii, own.fields)


@attrs.frozen
class Boosted(wf.Prefactor):
    log_factor: float

    def log_prefactor(self, pair, bounce):
        return wf.DimensionalPrefactor().log_prefactor(pair, bounce) + self.log_factor


def test_a_finder_with_no_action_of_its_own_is_warned_of():
    result, usual = attrs.evolve(FAST, nucleation_finder=OnlyFind()).run(QUARTIC), FAST.run(QUARTIC)
    assert result.percolation().temperature == usual.percolation().temperature
    for later in (lambda r: r.percolation(), lambda r: r.evolve(2)):
        assert warns(later(result), "built-in-bounce")
        assert not warns(later(usual), "built-in-bounce")


@pytest.mark.parametrize("finder", [TwiceTheAction, TwiceTheBounce])
def test_a_finders_action_reaches_every_stage(finder):
    result = attrs.evolve(FAST, nucleation_finder=finder()).run(QUARTIC)
    t_n = result.nucleation_temperature
    usual = attrs.evolve(FAST, nucleation_finder=wf.FastFinder(70)).run(QUARTIC)
    assert [t_n, result.beta_over_h] == approx(
        [usual.nucleation_temperature, 2 * usual.beta_over_h], rel=1e-3
    )
    assert result.action_over_temperature([t_n]) == approx([140], rel=1e-4)
    # At percolation of an exponential rate, 8π v_w³ Γ/β⁴ is I.
    found, rate = result.percolation(1.0), result.nucleation_rate
    t_p = found.temperature
    beta = found.beta_over_h * found.cosmology.hubble_rate(t_p, rate.pair.energy_density(t_p))
    exponent = 2 * usual.action_over_temperature([t_p])[0]
    gamma = t_p**4 * (exponent / (2 * math.pi)) ** 1.5 * math.exp(-exponent)
    assert 8 * math.pi * gamma / beta**4 == approx(0.342, rel=0.15)
    bubble, built_in = result.evolve(2), usual.evolve(2)
    assert warns(bubble, "built-in-bounce") == (finder is TwiceTheAction)
    wider = 1.02 if finder is TwiceTheBounce else 1.0
    assert bubble.radius[0] == approx(wider * built_in.radius[0], rel=3e-3)


def test_a_prefactor_reaches_the_hubble_criterion_and_percolation():
    """Γ/H⁴ is all that counts, so a prefactor e⁸ is a Planck mass e² times as large."""
    boosted = attrs.evolve(HUBBLE, prefactor=Boosted(8.0)).run(QUARTIC)
    criterion = wf.HubbleCriterion(cosmology=wf.Cosmology(unit=math.exp(-2)))
    same = wf.WallVelocityPipeline(nucleation_finder=wf.FastFinder(criterion)).run(QUARTIC)
    assert boosted.nucleation_temperature == approx(same.nucleation_temperature, rel=1e-6)
    assert numbers_of(boosted.percolation()) == approx(numbers_of(same.percolation()), rel=1e-4)
    assert boosted.nucleation_temperature > 1.0001 * HUBBLE.run(QUARTIC).nucleation_temperature


class TooFast(wf.SelfSimilarHydro):
    def profile(self, transition, wall):
        return attrs.evolve(super().profile(transition, wall), kinetic_energy_fraction=5.0)


@attrs.frozen
class Flat(wf.SpectrumModel):
    height: float

    def parts(self, source):
        return {"sound": lambda f: np.full(len(f), self.height)}


class NegativeAction(OnlyFind):
    def action(self, pair, temperature):
        return -1.0


@pytest.mark.parametrize(
    ("strategies", "model", "stage"),
    [
        ({"hydro_solver": TooFast()}, None, "fluid profile"),
        ({}, Flat(1e-3), "gravitational waves"),
        ({}, Flat(-1e-20), "gravitational waves"),
        ({}, Flat(math.nan), "gravitational waves"),
        ({"nucleation_finder": NegativeAction()}, None, "nucleation"),
        ({"prefactor": Boosted(math.inf)}, None, "nucleation"),
    ],
)
def test_a_plugin_that_breaks_a_law_raises(strategies, model, stage):
    with pytest.raises(wf.NumericalError) as caught:
        attrs.evolve(FAST, **strategies).run(QUARTIC).percolation().gravitational_waves(model)
    assert caught.value.stage == stage


def test_the_fluid_and_the_walls_cannot_have_more_energy_than_the_plasma():
    source = FAST.run(QUARTIC).percolation().gravitational_waves().source
    with pytest.raises(wf.NumericalError, match="takes part in the transition"):
        attrs.evolve(source, kinetic_fraction=0.6, wall_fraction=0.6)


@pytest.mark.parametrize(
    "model", [QUARTIC, wf.load_model("conformal-u1", g=0.7)], ids=["hybrid", "supercooled"]
)
def test_a_higher_accuracy_converges(model):
    def outputs(accuracy):
        found = attrs.evolve(FAST, accuracy=accuracy).run(model).percolation()
        return np.log([*numbers_of(found), found.gravitational_waves().snr()])

    usual, finer, finest = map(outputs, (1, 10, 1000))
    errors = np.abs(usual - finest), np.abs(finer - finest)
    assert (errors[0] < [1e-4, 1e-3, 1e-5, 5e-3]).all()
    assert errors[1].max() < errors[0].max() / 3
