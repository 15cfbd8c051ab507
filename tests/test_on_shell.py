"""On-shell counterterms keep the tree potential's form, at the vacuum that the model means."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import ortho_group

from support import FAST, lagrangian_model, same_transition, thermal_model, warns
from wallframework import (
    U1,
    ComplexScalar,
    FromVacuum,
    Lagrangian,
    ModelError,
    Scalar,
    StandardModelSector,
    TreeScalars,
    Vector,
    effective_potential,
)


@pytest.mark.parametrize("origin", [0.0, 100.0, -37.0])
def test_a_cubic_term_gets_no_tadpole(origin):
    def tree(x):
        phi = x[0] + origin
        return phi**2 * (-250 - 5 * phi / 3 + 0.025 * phi**2)

    def species(x):
        return [Vector("X", (0.6 * (x[0] + origin)) ** 2, 36)]

    potential = effective_potential(thermal_model(tree, species, renormalisation="on-shell"))
    x = np.array([[-60.0, 1e-3, 30.0, 150.0]]) - origin
    m2 = species(x)[0].mass_squared
    textbook = 36 * (m2**2 * (np.log(m2 / 3600) - 1.5) + 2 * 3600 * m2) / (64 * np.pi**2)
    assert np.diff(potential(x, 1e-3) - tree(x)) == approx(np.diff(textbook), rel=1e-6)


def two_doublets(basis=None, origin=0.0, named=True, **settings):
    """TransitionListener's LISA benchmark, whose deepest tree-level vacuum is not ours."""
    l1, l2, l3, l4, l5, m12, tan = 0.28894, 0.26237, 5.809583, -2.17494, -2.2417, 1573.171, 21.3949
    sm, basis = StandardModelSector(vev=246.22, m_top=172.5), np.eye(2) if basis is None else basis
    vacuum, l345 = sm.vev / np.hypot(1, tan) * np.array([1, tan]), l3 + l4 + l5
    m11, m22 = m12 * vacuum[::-1] / vacuum - np.array([[l1, l345], [l345, l2]]) @ vacuum**2 / 2
    yukawas = (sm.m_top**2 + sm.m_bottom**2) / (2 * vacuum[1] ** 2)
    debye = (
        (3 * sm.g2**2 + sm.g_prime**2) / 16
        + (2 * l3 + l4) / 12
        + np.array([l1 / 4, l2 / 4 + yukawas])
    )

    def tree(x):
        a, b = basis @ x + origin
        masses = (m11 * a**2 + m22 * b**2) / 2 - m12 * a * b
        return masses + (l1 * a**4 + l2 * b**4) / 8 + l345 * (a * b) ** 2 / 4

    def species(x):
        a, b = basis @ x + origin

        def pair(name, cross, mixing, dof):
            first, second = (
                m11 + (l1 * a**2 + cross * b**2) / 2,
                m22 + (l2 * b**2 + cross * a**2) / 2,
            )
            off = mixing * a * b - m12
            return Scalar(name, dof=dof, mass_matrix=[[first, off], [off, second]], debye=debye)

        return [
            TreeScalars(debye=basis.T @ np.diag(debye) @ basis),
            pair("odd", l3 + l4 - l5, l5, 1),
            pair("charged", l3, (l4 + l5) / 2, 2),
            *sm.gauge_bosons(np.hypot(a, b), extra_doublets=1),
            *sm.quarks(b * sm.vev / vacuum[1]),
        ]

    defaults = {
        "daisy": "arnold-espinosa",
        "renormalisation": "on-shell",
        "renormalisation_scale": sm.vev,
        "light_dof": sm.light_dof,
        "physical_vacuum": basis.T @ (vacuum - origin) if named else None,
    }
    return thermal_model(tree, species, 2, **defaults | settings)


def test_the_named_vacuum_gives_the_published_transition():
    """TransitionListener 2.1.0 has T_c = 97.44, with counterterms from all eight components."""
    result = FAST.run(two_doublets())
    assert result.critical_temperature == approx(97.44, rel=5e-3)
    h1, h2 = result.true_phase.fields(result.critical_temperature)
    assert h2 > 10 * h1 > 0
    assert not warns(result, "ambiguous-vacuum") and not warns(result, "wrong-vacuum")
    same_transition(FAST.run(two_doublets(ortho_group.rvs(2, random_state=3), 70.0)), result, 1e-4)


def test_a_soft_breaking_stays_soft():
    x = np.random.default_rng(0).uniform(-300, 300, (2, 5))
    on_shell, msbar = (
        effective_potential(two_doublets(renormalisation=scheme))
        for scheme in ("on-shell", "msbar")
    )
    counterterms = [on_shell(point, 1.0) - msbar(point, 1.0) for point in (x, x * [[-1], [1]])]
    assert counterterms[0] == approx(counterterms[1], rel=1e-6)


def test_an_ambiguous_vacuum_is_mentioned():
    assert warns(FAST.run(two_doublets(named=False)), "ambiguous-vacuum")


def test_a_history_that_ends_elsewhere_is_mentioned():
    def tree(x):
        h2, s2 = x * x
        return 0.03 * (h2 - 1e4) ** 2 + s2 * (0.02 * s2 - 800 + 0.2 * h2)

    model = thermal_model(
        tree,
        lambda x: [Vector("A", (0.5 * x[0]) ** 2), TreeScalars()],
        2,
        renormalisation="on-shell",
        physical_vacuum=(100, 0),
    )
    assert warns(FAST.run(model), "wrong-vacuum")


@pytest.mark.parametrize(
    ("vacuum", "cause"),
    [
        ((100.0, 100.0), "no minimum of the tree"),
        ((246.0,), "one number for each"),
        ((np.nan, 1), "one number for each"),
    ],
)
def test_a_physical_vacuum_that_is_none(vacuum, cause):
    with pytest.raises(ModelError, match=cause):
        FAST.run(two_doublets(physical_vacuum=vacuum))


def beside_a_heavy_sector(vev):
    def lagrangian():
        a = ComplexScalar("A", {U1(1.0, "X"): 1}, background="a", vev=100.0)
        b = ComplexScalar("B", {U1(0.5, "Y"): 1}, background="b", vev=vev)
        light = FromVacuum("light") * abs(a) ** 2 + 0.03 * abs(a) ** 4
        heavy = FromVacuum("heavy") * abs(b) ** 2 + 0.1 * abs(b) ** 4
        return Lagrangian(light + heavy, spectator_dof=100, scale=100)

    return lagrangian_model(lagrangian)


def test_a_light_vev_is_kept_beside_a_far_heavier_one():
    potential = effective_potential(beside_a_heavy_sector(1e6))
    found = potential.derivatives(np.array([[100.0], [1e6]]), np.array([1e-3]))
    assert abs(found.gradient[0, 0] / found.hessian[0, 0, 0]) < 1e-8 * 100


def test_a_sector_below_the_rounding_error_is_mentioned_once():
    codes = [warning.code for warning in FAST.run(beside_a_heavy_sector(1e8)).warnings]
    assert codes.count("sector-unresolved") == 1
