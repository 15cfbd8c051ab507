"""Models whose symmetry heating does not restore."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import ortho_group

from support import FAST, potential_model, quartic, thermal_model, warns
from wallframework import Fermion, Scalar, StandardModelSector, TreeScalars, load_model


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
    assert warns(found, "symmetry-not-restored")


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


def hot_doublets(written_out, **settings):
    """A 2HDM with m_H = m_H± = 445, m_A = 604, M = 438, tan β = 9.3 and cos(β − α) = −0.02."""
    sm, v, soft, beta = StandardModelSector(), 246.0, 438.0**2, np.arctan(9.3)
    alpha, vevs = beta - np.arccos(-0.02), v * np.array([np.cos(beta), np.sin(beta)])
    heavy = np.array([np.cos(alpha), np.sin(alpha)])
    even = 125.0**2 * np.eye(2) + (445.0**2 - 125.0**2) * np.outer(heavy, heavy)
    across = np.array([np.sin(beta), -np.cos(beta)])
    (l1, l345), (_, l2) = (even - soft * np.outer(across, across)) / np.outer(vevs, vevs)
    l5, l45 = (soft - 604.0**2) / v**2, 2 * (soft - 445.0**2) / v**2
    l3, m12 = l345 - l45, soft * vevs.prod() / v**2
    m1, m2 = m12 * vevs[::-1] / vevs - np.array([[l1, l345], [l345, l2]]) @ vevs**2 / 2
    shared = (3 * sm.g2**2 + sm.g_prime**2) / 16 + (2 * l3 + l45 - l5) / 12
    debye = [shared + l1 / 4, shared + l2 / 4 + (173 / vevs[1]) ** 2 / 2]

    def tree(x):
        a, b = x * x
        quartic_terms = (l1 * a * a + l2 * b * b + 2 * l345 * a * b) / 8
        return (m1 * a + m2 * b) / 2 - m12 * x[0] * x[1] + quartic_terms

    def species(x):
        def pair(name, own, other, mixing, dof=1):
            (a, b), off = x * x, mixing * x[0] * x[1] - m12
            first, second = m1 + (own * l1 * a + other * b) / 2, m2 + (own * l2 * b + other * a) / 2
            return Scalar(name, mass_matrix=[[first, off], [off, second]], dof=dof, debye=debye)

        return [
            pair("even", 3, l345, l345) if written_out else TreeScalars(debye=debye),
            pair("odd", 1, l345 - 2 * l5, l5),
            pair("charged", 1, l3, l45 / 2, 2),
            *sm.gauge_bosons(np.hypot(*x), extra_doublets=1),
            Fermion("top", (173 * x[1] / vevs[1]) ** 2, 12),
        ]

    settings |= {"light_dof": sm.light_dof + 10.5, "daisy": "arnold-espinosa"}
    return thermal_model(tree, species, 2, **settings)


def test_tree_scalars_follow_two_doublets_that_break_again_when_hot():
    found, expected = (
        FAST.run(hot_doublets(written_out, renormalisation="on-shell"))
        for written_out in (False, True)
    )
    assert [step.kind for step in found.history] == ["continuous", "nucleation"]
    assert found.critical_temperature == approx(172.0119, abs=0.01)
    for step, same in zip(found.history, expected.history, strict=True):
        assert step.temperature == approx(same.temperature, rel=1e-5)


def test_with_the_counterterms_of_release_0_1_0_they_break_where_it_says():
    """It found 555.538 with the matrix written out. Its odd quartics break the Z2 hard."""

    def counterterms(_, fields):
        x, y = fields
        even = -7901.64 * x**2 - 534.874 * y**2 - 1.77598e-5 * x**4 - 0.0216821 * y**4
        return even + x * y * (1207.28 - 5.22453e-4 * x**2 - 5.36019e-3 * x * y - 0.0212794 * y**2)

    result = FAST.run(hot_doublets(False, counterterms=counterterms))
    assert result.history[0].temperature == approx(555.538, abs=0.05)
