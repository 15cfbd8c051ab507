"""Models whose symmetry heating does not restore."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import ortho_group

from support import FAST, potential_model, quartic
from wallframework import load_model


def with_spectator(thermal, lam, mass_squared, portal=0.0, seed=0):
    """The quartic toy, beside a field with a negative thermal mass, in a random basis."""
    basis = ortho_group.rvs(2, random_state=seed)
    origin = 100.0 * seed * np.random.default_rng(seed).normal(size=(2, 1))

    def potential(fields, t):
        phi, s = basis @ fields + origin
        curvature = mass_squared - thermal * t**2 + portal * phi**2
        return quartic(phi, t) + curvature * s**2 / 2 + lam * s**4 / 4

    return potential_model(potential, 2)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("thermal", "lam", "mass"),
    [(0.2, 0.003, 180.0), (0.005, 0.008, 240.0), (0.06, 0.001, 760.0), (0.05, 0.5, 150.0)],
)
def test_a_field_that_comes_home_before_the_transition_changes_nothing(thermal, lam, mass, seed):
    found = FAST.run(with_spectator(thermal, lam, mass**2, portal=0.1, seed=seed))
    expected = FAST.run(load_model("quartic", e=0.03))
    assert found.nucleation_temperature == approx(expected.nucleation_temperature, rel=1e-6)
    assert found.wall_velocity == approx(expected.exact_wall_velocity, rel=1e-5)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("mass_squared", [-100.0, 0.004, 80.0])
def test_a_decoupled_field_that_grows_with_t_keeps_t_n(mass_squared, seed):
    found = FAST.run(with_spectator(0.3, 0.01, mass_squared, seed=seed))
    expected = FAST.run(load_model("quartic", e=0.03))
    assert found.nucleation_temperature == approx(expected.nucleation_temperature, rel=1e-6)
    assert any("does not restore" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("thermal", "lam", "cubic"), [(0.05, 0.006, 9.0), (0.35, 0.03, 14.0), (0.005, 0.7, 44.0)]
)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_symmetry_that_cooling_restores(thermal, lam, cubic, sign):
    def potential(fields, t):
        phi = sign * fields[0]
        return phi**2 * ((1e4 - thermal * t**2) / 2 - cubic * phi / 3 + lam * phi**2 / 4)

    found = FAST.run(potential_model(potential, light_dof=100.0))
    expected = np.sqrt((1e4 - 2 * cubic**2 / (9 * lam)) / thermal)
    assert found.critical_temperature == approx(expected, rel=1e-6)
    assert found.nucleation_temperature < expected


def test_a_metastable_hot_minimum_is_not_where_the_history_starts():
    """A well at φ = 3T, deeper than the origin above T_c, that no descent from the origin meets."""

    def potential(fields, t):
        x = fields[0] / t
        return t**4 * x**2 * (0.02 * (x - 3) ** 2 - 0.15) + 1e4 * t**2 * x**2 * 0.3

    found = FAST.run(potential_model(potential, light_dof=100.0, temperature_range=(50, 2000)))
    assert found.critical_temperature == approx(np.sqrt(3e3 / 0.15), rel=1e-6)
    given = FAST.run(found.model, found.nucleation_temperature)
    assert given.wall_velocity == approx(found.wall_velocity, rel=1e-6)
    assert FAST.run(found.model, 1.02 * found.critical_temperature).outcome == "no_expansion"
