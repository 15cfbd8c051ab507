"""Spectra from numbers at the extremes of α, and the limits of the sound shell model."""

import numpy as np
import pytest
from pytest import approx

from support import warns
from wallframework import gravitational_waves


def waves_at(alpha, velocity, **more):
    given = {"beta_over_h": 100, "temperature": 100} | more
    return gravitational_waves(alpha=alpha, wall_velocity=velocity, **given)


@pytest.mark.parametrize("alpha", [1e3, 1e6, 1e9, 1e12])
def test_a_very_strong_transition_moves_all_of_its_energy(alpha):
    """The rest is the enthalpy that the plasma had, of relative order 1/α."""
    assert 1 - 3 / alpha - 1e-5 < waves_at(alpha, 1).source.kinetic_fraction < 1 + 1e-6


@pytest.mark.parametrize("alpha", [1e-8, 1e-6, 1e-4])
@pytest.mark.parametrize("kind", [float, np.float64, np.float32])
def test_a_weak_luminal_wall_has_the_linear_flow(alpha, kind):
    """v = (3α/2) (3ξ² − 1)/2ξ² from ξ = c_s to 1, and K = 4 ∫ v² ξ² dξ."""
    expected = 6 * np.sqrt(3) - 9
    fraction = waves_at(kind(alpha), kind(1)).source.kinetic_fraction
    assert fraction == approx(expected * alpha**2, rel=1e-3, abs=0)


@pytest.mark.parametrize(
    ("alpha", "velocity", "factor"),  # the simulations' power over the model's, by PTtools' table
    [
        (0.001, 0.24, 0.03),
        (0.05, 0.24, 0.017),
        (0.05, 0.44, 0.27),
        (0.05, 0.56, 0.9),
        (0.11, 0.56, 0.59),
        (0.34, 0.56, 0.18),
        (0.34, 0.92, 0.46),
    ],
)
def test_the_sound_shell_model_warns_where_simulations_find_under_a_third(alpha, velocity, factor):
    waves = waves_at(alpha, velocity, model="sound-shell")
    assert warns(waves, "slow-wall-suppression") == (factor < 1 / 3)


@pytest.mark.parametrize(("alpha", "exceeds"), [(0.1, False), (1, False), (1e4, True)])
def test_the_sound_shell_model_warns_if_it_exceeds_the_energy(alpha, exceeds):
    waves = waves_at(alpha, 1, beta_over_h=10, model="sound-shell")
    logs = np.linspace(-20, 5, 500)
    carried = waves.spectrum(np.exp(logs)).sum() * np.ptp(logs[:2]) / waves.source.redshift_factor
    assert (carried > waves.source.kinetic_fraction) == warns(waves, "exceeds-energy") == exceeds
