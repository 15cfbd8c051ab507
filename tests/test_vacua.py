"""Vacua and scales, for tree-level barriers and for fields that are measured from a vacuum."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq, minimize_scalar
from scipy.stats import ortho_group

from support import FAST, lagrangian_model, potential_model, thermal_model, warns, z2
from wallframework import (
    SU,
    U1,
    ComplexScalar,
    Fermion,
    Lagrangian,
    ModelError,
    Scalar,
    StandardModel,
    TreeScalars,
    Vector,
    effective_potential,
)
from wallframework.potential.schemes import analyse_model


def barrier(phi, cubic, lam=0.5):
    """A false vacuum at zero, and a true one that is deeper if cubic > 3/√2."""
    return phi**2 * (1e4 / 2 - cubic * 100 * np.sqrt(lam) * phi / 3 + lam * phi**2 / 4)


def true_vacuum(cubic, lam=0.5):
    return 100 / np.sqrt(lam) * (cubic + np.sqrt(cubic**2 - 4)) / 2


def degeneracy(model, shift, vev, bracket):
    """T_c by brute force, between the minimum at `shift` and the one towards `vev`."""
    potential = effective_potential(model)

    def gain(t):
        wells = [(-0.2 * vev, 0.2 * vev), (0.5 * vev, 1.2 * vev)]
        false, true = (
            minimize_scalar(lambda x: potential([x - shift], t), bounds=well).fun for well in wells
        )
        return false - true

    return brentq(gain, *bracket)


@pytest.mark.parametrize("origin", [0.0, 1.0, 1.001, -0.03])
@pytest.mark.parametrize("scheme", ["msbar", "on-shell"])
@pytest.mark.parametrize(("cubic", "y"), [(2.2, 0.7), (2.4, 0.8), (3.9, 0.35), (3.0, 0.03)])
def test_tree_level_barrier_with_full_thermal_functions(cubic, y, scheme, origin):
    vev = true_vacuum(cubic)
    shift = origin * vev
    model = thermal_model(
        lambda x: barrier(x[0] + shift, cubic),
        lambda x: [Fermion("psi", (y * (x[0] + shift)) ** 2, dof=4)],
        renormalisation=scheme,
        renormalisation_scale=vev,
    )
    found = FAST.run(model).critical_temperature
    assert found == approx(degeneracy(model, shift, vev, (0.95 * found, 1.01 * found)), rel=1e-6)


@pytest.mark.parametrize("daisy", ["none", "parwani"])
@pytest.mark.parametrize(("cubic", "lam", "y"), [(3.9, 0.1, 0.5), (3.5, 0.01, 0.28)])
def test_tree_scalars_equal_the_written_mass_behind_a_barrier(cubic, lam, y, daisy):
    def critical_temperature(scalar):
        model = thermal_model(
            lambda x: barrier(x[0], cubic, lam),
            lambda x: [Fermion("psi", (y * x[0]) ** 2, dof=4), scalar(x[0])],
            daisy=daisy,
            renormalisation="on-shell",
        )
        return FAST.run(model).critical_temperature

    def written(phi):
        return Scalar("phi", 1e4 - 200 * cubic * lam**0.5 * phi + 3 * lam * phi**2, debye=0.03)

    assert critical_temperature(written) > 0
    assert critical_temperature(lambda _: TreeScalars(debye=0.03)) == approx(
        critical_temperature(written), rel=1e-6
    )


@pytest.mark.parametrize("origin", [0.0, 1.0, -2.3])
@pytest.mark.parametrize("thermal", [1e-4, 1e-2, 0.5])
@pytest.mark.parametrize("cubic", [2.15, 3.5])
def test_weak_thermal_mass_puts_t_c_far_above_the_field_scale(cubic, thermal, origin):
    shift = origin * true_vacuum(cubic)
    model = potential_model(
        lambda x, t: barrier(x[0] + shift, cubic) + thermal * (t * (x[0] + shift)) ** 2 / 2,
        light_dof=100.0,
    )
    expected = 100 * np.sqrt((2 * cubic**2 / 9 - 1) / thermal)
    assert FAST.run(model).critical_temperature == approx(expected, rel=1e-6)


def test_true_vacuum_at_the_end_of_a_curved_valley():
    def potential(fields, t):
        phi, chi = fields
        return barrier(phi, 2.2) + 4e5 * (chi + phi**2 / 500) ** 2 + 0.1 * (t * phi) ** 2 / 2

    found = FAST.run(potential_model(potential, 2, light_dof=100.0))
    assert found.critical_temperature == approx(100 * np.sqrt((2 * 2.2**2 / 9 - 1) / 0.1), rel=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_origin_exactly_at_the_vacuum_in_a_rotated_basis(seed):
    basis, vacuum = ortho_group.rvs(2, random_state=seed), np.array([[246.0], [0.0]])
    model = potential_model(lambda x, t: z2(basis @ x + vacuum, t), 2)
    assert FAST.run(model, 100.0).wall_velocity == approx(0.583831, rel=1e-5)


def mixed_singlet(basis, origin):
    """The mirror image of its vacuum lies along no principal axis."""

    def tree(fields):
        h, s = basis @ fields + origin
        gap = h**2 - 246.0**2
        return 0.1 * gap**2 + gap * s * (0.5 * s + 223) + s**2 * (1.88e5 + 40 * s + 0.47 * s**2)

    def species(fields):
        h, s = basis @ fields + origin
        return [
            Vector("W", (0.34 * h) ** 2, dof=9),
            Fermion("t", (0.7 * h) ** 2, dof=12),
            Scalar("X", 1e4 + 0.3 * s**2, dof=4),
        ]

    return thermal_model(tree, species, 2, renormalisation="on-shell", renormalisation_scale=246.0)


@pytest.mark.parametrize("seed", range(4))
def test_on_shell_conditions_find_every_copy_of_the_vacuum(seed):
    expected = FAST.run(mixed_singlet(np.eye(2), np.zeros((2, 1))))
    origin = np.array([[246.0], [0.0]]) + seed * np.random.default_rng(seed).normal(size=(2, 1))
    found = FAST.run(mixed_singlet(ortho_group.rvs(2, random_state=seed), origin))
    assert expected.outcome == "stationary"
    assert found.critical_temperature == approx(expected.critical_temperature, rel=1e-6)


def test_a_far_instability_does_not_condemn_a_vacuum_at_the_origin():
    model = thermal_model(
        lambda x: 1e4 * x[0] ** 2 / 2 + 0.1 * x[0] ** 4 / 4,
        lambda x: [Fermion("psi", (0.5 * x[0]) ** 2, dof=4)],
    )
    assert FAST.run(model).outcome == "no_first_order_transition"


def radiative(quartic):
    return thermal_model(
        lambda x: quartic * x[0] ** 4 / 4,
        lambda x: [Vector("A", (0.9 * x[0]) ** 2, dof=3)],
        renormalisation_scale=300.0,
    )


@pytest.mark.parametrize("quartic", [0.01, -1e-4, -0.01, -0.05])
def test_a_running_quartic_of_either_sign_only_sets_the_scale(quartic):
    """In a scale-invariant model, λ can be absorbed into the μ of the vector's logarithm."""
    at_zero = FAST.run(radiative(0.0)).critical_temperature
    assert FAST.run(radiative(quartic)).critical_temperature == approx(
        at_zero * np.exp(-8 * np.pi**2 * quartic / (3 * 0.9**4)), rel=1e-6
    )


def test_a_negative_quartic_that_only_large_logarithms_turn_round_is_refused():
    with pytest.raises(ModelError, match="tree potential is unbounded below"):
        FAST.run(radiative(-0.2))


def conformal(group, g, factor, beside=None):
    """The same vacuum at φ ≈ 3000 for every μ = factor · m_A, with the quartic run at one loop."""
    mass, share = (g * 3e3, 1.0) if group == "U(1)" else (g * 1.5e3, 3 / 16)
    quartic = share * g**4 * (1 + 6 * np.log(factor)) / (16 * np.pi**2)

    def lagrangian():
        charge = {U1(g, "X"): 1} if group == "U(1)" else {SU(2, g, "X"): 2}
        phi = abs(ComplexScalar("Phi", charge, background="phi")) ** 2
        if beside is None:
            return Lagrangian(quartic * phi**2, spectator_dof=106.75, scale=factor * mass)
        sm = StandardModel()
        higgs = abs(sm.higgs) ** 2
        portal = higgs * (sm.quartic * higgs - (sm.m_higgs / 3e3) ** 2 * phi)
        own = sm.potential if beside == "decoupled" else portal
        return sm.lagrangian(quartic * phi**2 + own, scale=factor * mass)

    return lagrangian_model(lagrangian, renormalisation="msbar")


@pytest.mark.parametrize("group", ["U(1)", "SU(2)"])
@pytest.mark.parametrize("g", [0.5, 0.8])
def test_a_conformal_lagrangian_has_one_transition_for_either_sign_of_its_quartic(group, g):
    negative, positive = (FAST.cooling_history(conformal(group, g, f))[0] for f in (0.5, 2.0))
    assert negative.pair.critical_temperature == approx(positive.pair.critical_temperature, 0.05)


@pytest.mark.parametrize("beside", ["decoupled", "portal"])
@pytest.mark.parametrize(("group", "g", "factor"), [("U(1)", 0.9, 0.5), ("SU(2)", 0.6, 0.1)])
def test_a_negative_quartic_beside_the_standard_model_makes_its_vacuum(group, g, factor, beside):
    analysis = analyse_model(conformal(group, g, factor, beside))
    assert abs(analysis.vacua.fields[0, 0]) == approx(3e3, rel=0.2)
    codes = [note.code for note in analysis.warnings]
    assert ("vacuum-shifted" in codes) == (beside == "portal")  # Phi was given no vev


@pytest.mark.parametrize(("factor", "warned"), [(0.01, True), (0.2, False), (100.0, True)])
def test_a_radiative_vacuum_far_from_the_renormalisation_scale_is_warned_of(factor, warned):
    analysis = analyse_model(conformal("U(1)", 0.5, factor))
    assert abs(analysis.vacua.fields[0, 0]) == approx(3e3, rel=0.2)
    assert warns(analysis, "large-logarithm") == warned
