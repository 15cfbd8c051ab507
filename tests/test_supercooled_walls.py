"""Walls that heat the plasma past another transition, or whose true phase is no fluid at T_n."""

import functools
import math
import pickle

import numpy as np
import pytest
from pytest import approx

from support import (
    DEFAULT,
    FAST,
    RADIATION,
    YUKAWA,
    lagrangian_model,
    potential_model,
    quartic,
    warns,
)
from wallframework import (
    U1,
    ComplexScalar,
    EquationOfState,
    FastFinder,
    HubbleCriterion,
    NumericalError,
    StandardModel,
    WallVelocityPipeline,
    load_model,
)

HUBBLE = WallVelocityPipeline(nucleation_finder=FastFinder(HubbleCriterion()))


def beside_the_standard_model(g):
    def lagrangian():
        sm, phi = StandardModel(), ComplexScalar("Phi", {U1(g, "X"): 1}, background="phi")
        return sm.lagrangian(sm.potential + g**4 / (16 * math.pi**2) * abs(phi) ** 4, scale=g * 1e4)

    return lagrangian_model(lagrangian, renormalisation="msbar", physical_vacuum=None)


def test_an_action_that_still_falls_is_mentioned_in_any_decay_channel():
    """The Higgs condenses in the true phase too, so the coldest channel is not the first."""
    result = HUBBLE.run_all(beside_the_standard_model(0.6))[-1]
    assert result.outcome == "no_nucleation"
    assert warns(result, "action-still-falling")


def test_a_conformal_sector_runs_away_beside_the_standard_model():
    result = HUBBLE.run_all(beside_the_standard_model(0.7))[-1]
    alone = HUBBLE.run(load_model("conformal-u1", g=0.7, vev=1e4))
    assert result.outcome == alone.outcome == "runaway"
    assert warns(result, "weak-step-smoothed")
    assert result.nucleation_temperature == approx(alone.nucleation_temperature, rel=0.02)
    fractions = [r.fluid_profile(1.0).kinetic_energy_fraction for r in (result, alone)]
    assert fractions[0] == approx(fractions[1], rel=1e-3)
    assert pickle.loads(pickle.dumps(result)).outcome == "runaway"


def with_spectator(t_n, e, cubic, t_step, weight=1.0):
    """The transition of x, while y has a step of its own whose lower spinodal is at ``t_step``."""

    def potential(fields, t):
        x, y = fields
        spectator = 0.05 * (t**2 - t_step**2) * y**2 - cubic * t * y**3 + 0.1 * y**4 / 4
        return quartic(x, t, e) + weight * spectator

    y = (3 * cubic * t_n + math.sqrt((3 * cubic * t_n) ** 2 + 0.04 * (t_step**2 - t_n**2))) / 0.2
    x = (3 * e * t_n + math.sqrt((3 * e * t_n) ** 2 - 0.08 * (t_n**2 - 1e4))) / 0.1
    return DEFAULT.run(potential_model(potential, 2), t_n, phases=([0, y], [x, y]))


def test_a_wall_that_heats_through_a_weak_step_still_settles():
    weak, smooth = (with_spectator(102.0, 0.05, cubic, 103.0) for cubic in (4e-3, 0.0))
    assert warns(weak, "weak-step-smoothed")
    assert weak.solutions[0].t_plus > weak.false_phase.t_max
    assert weak.wall_velocity == approx(smooth.wall_velocity, rel=1e-4)


def test_detonations_that_end_beyond_a_strong_step_establish_a_runaway():
    result = with_spectator(101.0, 0.09, 0.04, 82.4, weight=30.0)
    assert result.outcome == "runaway"
    assert not warns(result, "weak-step-smoothed")
    assert result.wall_at(1.0).t_minus > result.true_phase.t_max


@pytest.mark.parametrize(("alpha", "psi", "is_known"), [(2.0, 0.2, False), (5.0, 0.9, True)])
def test_slow_walls_beyond_the_false_phases_table(alpha, psi, is_known):
    """With the whole equation of state, the first has a stable hybrid and the second has none."""
    whole = EquationOfState.template(alpha=alpha, psi=psi)
    assert (DEFAULT.run(whole, 1.0).outcome == "runaway") == is_known
    short, long = np.linspace(0.9, 1.2, 30), np.linspace(0.2, 8, 200)
    tables = EquationOfState.from_tables(
        (short, whole.false.states(short)[0]), (long, whole.true.states(long)[0])
    )
    if is_known:
        assert DEFAULT.run(tables, 1.0).outcome == "runaway"
    else:
        with pytest.raises(NumericalError, match="table of the false phase ends"):
            DEFAULT.run(tables, 1.0)


@functools.cache
def at_half_the_scale(g):
    """There a Goldstone's resummed m² passes through zero in the true phase, near T = 10."""
    central = HUBBLE.run(load_model("conformal-u1", g=g))
    return central, central.scale_uncertainty().results[0]


@pytest.mark.parametrize("g", [0.56, 0.64])
def test_a_true_phase_that_is_no_fluid_at_t_n(g):
    central, result = at_half_the_scale(g)
    at = np.array([result.nucleation_temperature])
    false, true = result.false_phase.minima(at), result.true_phase.minima(at)
    trace = 4 * (false.value - true.value) + at * (false.entropy - true.entropy)
    assert result.alpha == approx(float((trace / (3 * at * false.entropy))[0]), rel=1e-8)
    assert result.sound_speed_true is None
    assert result.nucleation_temperature == approx(central.nucleation_temperature, rel=0.1)
    assert result.outcome == "runaway"
    assert tuple(result.velocity_bounds()) == (1, 1, 1)
    assert result.percolation().temperature == approx(central.percolation().temperature, rel=0.1)


@pytest.mark.parametrize("g", [0.56, 0.64])
def test_a_rarefaction_goes_on_past_a_kink(g):
    profile = at_half_the_scale(g)[1].fluid_profile(1.0)
    assert profile.xi[profile.velocity > 0].min() == approx(3**-0.5, rel=0.02)
    assert profile.kinetic_energy_fraction == approx(1, abs=1e-3)


@pytest.mark.parametrize("g", [0.56, 0.64])
def test_a_kink_in_the_cold_core_does_not_change_the_shells_thickness(g):
    central, result = (each.percolation().gravitational_waves() for each in at_half_the_scale(g))
    assert result.source.thickness == approx(1 - 3**-0.5, rel=0.03)
    assert result.snr("lisa") == approx(central.snr("lisa"), rel=0.05)


def test_an_equation_of_state_that_is_no_fluid_at_t_n():
    given = EquationOfState.from_functions(lambda t: t**4 - 1e6, lambda t: 0.9 * t**4 - 2 * t**2)
    result = DEFAULT.run(given, 1.0)
    assert result.outcome == "runaway"
    assert result.alpha == approx((4e6 - 4) / 12, rel=1e-7)  # e − 3p is 4ε ahead, and 4T² behind


def test_wallgos_yukawa_example_needs_no_temperature_range():
    """One of its phases loses its sound speed just below T_n."""

    def potential(fields, t):
        (phi,), (g, lam, y, m) = fields, YUKAWA.values()
        thermal = t**2 / 24 * ((g + 4 * y * m) * phi + (lam + 4 * y**2) * phi**2 / 2)
        return phi**2 / 2 + g * phi**3 / 6 + lam * phi**4 / 24 + thermal - 4.5 * RADIATION * t**4

    result = FAST.run(potential_model(potential))
    assert result.nucleation_temperature == approx(5.2698, rel=1e-4)
    assert (result.regime, result.exact_wall_velocity) == ("hybrid", approx(0.83706, rel=1e-4))
