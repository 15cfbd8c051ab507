"""Classically conformal models, which supercool by many orders of magnitude."""

import functools

import attrs
import numpy as np
import pytest

import wallframework as wf
from support import warns
from wallframework.errors import NumericalError
from wallframework.history.decay import Decay
from wallframework.transport.profiles import relative_speed

HUBBLE = wf.WallVelocityPipeline(nucleation_finder=wf.FastFinder(wf.HubbleCriterion()))


@attrs.frozen(kw_only=True)
class DarkDoublet(wf.LagrangianModel):
    g: float
    spectators: float = 106.75
    daisy: str = "arnold-espinosa"
    renormalisation = "msbar"

    def lagrangian(self):
        phi = wf.ComplexScalar("Phi", {wf.SU(2, self.g, "X"): "fundamental"}, background="phi")
        return wf.Lagrangian(0.0 * abs(phi) ** 4, spectator_dof=self.spectators, scale=1e4)


@attrs.frozen(kw_only=True)
class BesideStandardModel(wf.LagrangianModel):
    """The Goldstones have m² < 0 in the true phase, which splits into sheets when it is cold."""

    g: float
    daisy: str = "arnold-espinosa"
    renormalisation = "msbar"

    def lagrangian(self):
        sm = wf.StandardModel()
        phi = wf.ComplexScalar("Phi", {wf.SU(2, self.g, "X"): "fundamental"}, background="phi")
        higgs, dark = abs(sm.higgs) ** 2, abs(phi) ** 2
        return sm.lagrangian(0.129 * higgs**2 - (125 / 3000) ** 2 * higgs * dark + 0.0 * dark**2)

    @property
    def renormalisation_scale(self):
        return self.g * 1500 * 0.8465


@functools.cache
def beside_standard_model(g, daisy="arnold-espinosa"):
    return HUBBLE.run(BesideStandardModel(g=g, daisy=daisy))


def test_percolation_follows_the_true_phase_across_its_sheets():
    result = beside_standard_model(0.95, "parwani")
    found = result.percolation(velocity=1.0)
    assert found.completes
    assert 0.5 < found.temperature / result.nucleation_temperature < 1
    assert not warns(result, "qcd-condensate") and not warns(found, "qcd-condensate")


def test_a_lost_true_phase_does_not_pass_for_an_incomplete_transition(monkeypatch):
    monkeypatch.setattr(Decay, "_past_ripple", lambda *_: None)
    with pytest.raises(NumericalError, match="true phase cannot be followed"):
        beside_standard_model(0.95, "parwani").percolation(velocity=0.999)


def test_the_critical_temperature_is_found_many_sheets_above():
    assert beside_standard_model(0.85).critical_temperature == pytest.approx(432.824, rel=1e-5)


def test_massless_quarks_below_the_qcd_transition_are_warned_of():
    result = beside_standard_model(0.85)
    assert warns(result, "qcd-condensate")
    assert warns(result.percolation(velocity=1.0), "qcd-condensate")


@pytest.mark.parametrize("alpha", [1e11, 1e13])
def test_the_fluid_takes_all_the_energy_and_no_more(alpha):
    fluids = wf.EquationOfState.template(alpha=alpha, psi=0.9)
    profile = wf.WallVelocityPipeline().run(fluids, 1.0).fluid_profile(1.0)
    assert 0.9999 < profile.kinetic_energy_fraction <= 1


def test_a_given_velocity_says_that_it_neglects_the_energy_of_the_walls():
    result = HUBBLE.run(DarkDoublet(g=0.9))
    assert warns(result.percolation(velocity=1.0).gravitational_waves(), "wall-energy-neglected")
    assert not warns(result.percolation().gravitational_waves(), "wall-energy-neglected")


@pytest.mark.parametrize("friction", [None, "ballistic"])
def test_a_wall_that_only_an_unresolved_shell_holds_runs_away(friction):
    result = attrs.evolve(HUBBLE, friction=friction).run(
        DarkDoublet(g=0.92, spectators=20, daisy="none")
    )
    waves = result.percolation().gravitational_waves()
    assert warns(waves, "treated-as-runaway")
    assert waves.source.wall_fraction > 0.1
    assert not any("evolve" in text for text in result.warnings)


def test_the_speed_is_finite_where_a_wall_has_no_enthalpy():
    wall = wf.MatchedWall(0.5, wf.Regime.DEFLAGRATION, 0.4, 0.5, 1.0, 1.0, 1.0, 1.0)
    assert relative_speed(wall, np.array([1.0, 0.0]))[0] == pytest.approx(1.0)
    assert np.isfinite(relative_speed(wall, np.zeros(1))).all()


def test_constant_sound_speeds_leave_no_negative_energy_in_the_bubble():
    waves = beside_standard_model(0.95, "parwani").percolation().gravitational_waves()
    assert warns(waves, "constant-sound-speeds")
    assert 0.999 < waves.source.kinetic_fraction <= 1
