"""A plugin replaces each strategy by name, and the change arrives in the SNR."""

import functools
import json

import pytest

import wallframework as wf
from support import command, warns

PLUGIN = '''
import attrs
import numpy as np


class LargerBarrier(wf.PotentialScheme):
    """The quartic toy with e = 0.06, whatever the model says."""

    def build(self, model):
        other = attrs.evolve(model, e=0.06)
        return wf.potential_from_function(model, other.potential, light_dof=model.light_dof)


class DoubledAction(wf.FastFinder):
    def action(self, pair, temperature):
        return 2 * super().action(pair, temperature)


class DoubledBounce(wf.FastFinder):
    def bounce(self, pair, temperature):
        bounce = super().bounce(pair, temperature)
        return attrs.evolve(bounce, action=2 * bounce.action)


class Suppressed(wf.Prefactor):
    def log_prefactor(self, pair, bounce):
        return wf.DimensionalPrefactor().log_prefactor(pair, bounce) - 30


class HalfTheEnergy(wf.SelfSimilarHydro):
    def profile(self, transition, wall):
        whole = super().profile(transition, wall)
        return attrs.evolve(whole, kinetic_energy_fraction=whole.kinetic_energy_fraction / 2)


class FrozenOutflow(wf.ThreeBranchMatcher):
    def branches(self, transition, hydro):
        return super().branches(transition, wf.SelfSimilarHydro(sound_speed="frozen"))


class Steady(wf.IsentropicPseudopotential):
    def net_pressure(self, transition, hydro, walls):
        return np.array([transition.driving_pressure * (0.4 - wall.velocity) for wall in walls])


class Linear(wf.Friction):
    def entropy_gain(self, transition, hydro, walls):
        return np.array([5e-3 * wall.v_plus for wall in walls])


class Louder(wf.LisaTemplates):
    def parts(self, source):
        parts = super().parts(source)
        return {name: lambda f, shape=shape: 3 * shape(f) for name, shape in parts.items()}

    def warnings(self, source):
        return [wf.CodedWarning("too-loud", "This is three times the template."), "A sentence."]


class QuietLisa(wf.Detector):
    def __init__(self):
        self.lisa = wf.available_strategies()["lisa"]()
        self.band = self.lisa.band

    def strain_noise(self, frequency):
        return self.lisa.strain_noise(frequency) / 5


class OnlyFind(wf.NucleationFinder):
    def find(self, pair):
        return wf.Nucleation(0.98 * pair.t_max, warnings=[wf.CodedWarning("guess", "A guess.")] * 2)


@wf.hookimpl
def wallframework_strategies():
    own = (LargerBarrier, DoubledAction, DoubledBounce, OnlyFind, Suppressed, HalfTheEnergy)
    more = (FrozenOutflow, Steady, Linear, Louder, QuietLisa)
    return {kind.__name__: kind for kind in (*own, *more)}
'''
close = functools.partial(pytest.approx, rel=1e-6, abs=0)  # these SNRs are tiny
MODEL = wf.load_model("quartic", e=0.05)


@pytest.fixture(autouse=True)
def installed(plugin):
    plugin("every_strategy", PLUGIN)


def percolation(velocity=None, model=MODEL, **strategies):
    pipeline = wf.WallVelocityPipeline(**{"nucleation_finder": "fast"} | strategies)
    return pipeline.run(model).percolation(velocity)


def snr(*arguments, **strategies):
    return percolation(*arguments, **strategies).gravitational_waves().snr()


@functools.cache
def usual(velocity=None):
    return snr(velocity)


def test_a_potential_scheme():
    expected = snr(model=wf.load_model("quartic", e=0.06))
    assert snr(potential="LargerBarrier") == close(expected, rel=1e-3)
    assert expected > 2 * usual()


@pytest.mark.parametrize("finder", ["DoubledAction", "DoubledBounce"])
def test_a_nucleation_finder(finder):
    """Twice the action must percolate about where the usual one is half as large."""
    own, built_in = percolation(nucleation_finder=finder), percolation()
    rate = wf.WallVelocityPipeline().run(MODEL).nucleation_rate
    exponents = [rate.action(p.temperature) / p.temperature for p in (own, built_in)]
    assert 2 * exponents[0] == close(exponents[1], rel=0.02)
    assert own.gravitational_waves().snr() > 2 * usual()


def test_a_prefactor():
    """ln A lower by 30 needs S₃/T lower by about 30, and so a later, louder transition."""
    own, built_in = percolation(prefactor="Suppressed"), percolation()
    rate = wf.WallVelocityPipeline().run(MODEL).nucleation_rate
    exponents = [rate.action(p.temperature) / p.temperature for p in (own, built_in)]
    assert exponents[1] - exponents[0] == close(30, abs=2)
    assert own.gravitational_waves().snr() > 1.5 * usual()


@pytest.mark.parametrize("velocity", [None, 0.9])
def test_a_hydro_solver(velocity):
    """Short-lived sound waves, without turbulence, have Ω ∝ K^(3/2)."""
    sound = wf.LisaTemplates(turbulence=0)
    own, built_in = (
        percolation(velocity, hydro_solver=name).gravitational_waves(sound).snr()
        for name in ("HalfTheEnergy", "spherical")
    )
    assert own / built_in == close(0.5**1.5, rel=1e-6)


@pytest.mark.parametrize("velocity", [None, 0.6])
def test_a_profile_matcher(velocity):
    expected = snr(velocity, hydro_solver="frozen")
    assert snr(velocity, profile_matcher="FrozenOutflow") == close(expected, rel=1e-3)
    assert expected != close(usual(velocity), rel=0.02)


def test_a_pseudopotential():
    assert snr(pseudopotential="Steady") == close(usual(0.4), rel=1e-3)
    assert usual(0.4) < usual() / 2


def test_a_friction():
    slowed = percolation(friction="Linear")
    assert slowed.wall_velocity < 0.8 * percolation().wall_velocity
    assert slowed.gravitational_waves().snr() == close(usual(slowed.wall_velocity), rel=0.1)
    assert slowed.gravitational_waves().snr() < usual() / 2


def test_a_spectrum_model():
    assert percolation().gravitational_waves("Louder").snr() == close(3 * usual())


def test_a_detector():
    assert percolation().gravitational_waves().snr("QuietLisa") == close(5 * usual())


def test_the_command_line_takes_the_same_names():
    words = "--nucleation-finder fast --prefactor Suppressed --gw Louder --json"
    status, out, err = command("run", "quartic", "e=0.05", *words.split())
    assert status == 0, err
    found = json.loads(out)["gravitational_waves"]
    assert found["snr_lisa"] == close(3 * snr(prefactor="Suppressed"))
    assert {"too-loud", "uncoded"} <= set(found["warning_codes"])


def test_a_finder_with_only_find_says_that_later_stages_use_the_built_in_bounce():
    result = wf.WallVelocityPipeline(nucleation_finder="OnlyFind").run(MODEL)
    assert [warning.code for warning in result.warnings].count("guess") == 1
    waves = result.percolation().gravitational_waves()
    assert warns(waves, "built-in-bounce")
    assert waves.snr() == close(usual(), rel=1e-2)
