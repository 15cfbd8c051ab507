"""The velocity is physical: no choice of unit, basis or zero of energy may change it."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import ortho_group

from support import (
    DEFAULT,
    FAST,
    doubts,
    mexican_hat,
    needs_long_doubles,
    potential_model,
    quartic,
    same_transition,
    thermal_model,
    warns,
    z2,
)
from wallframework import ModelError, Scalar, TreeScalars, Vector

POTENTIALS = {1: lambda x, t: quartic(x[0], t), 2: z2}
SEEDS = range(4)


def velocity(model, t_n=None, pipeline=FAST):
    return pipeline.run(model, t_n).exact_wall_velocity


@pytest.fixture(scope="module", params=POTENTIALS)
def case(request):
    function = POTENTIALS[request.param]
    return (
        request.param,
        function,
        approx(velocity(potential_model(function, request.param)), rel=1e-5),
    )


@pytest.mark.parametrize("unit", [1e-6, 1e14, *10 ** np.random.default_rng(0).uniform(-6, 14, 2)])
def test_unit_of_energy(case, unit):
    size, function, expected = case
    model = potential_model(lambda x, t: unit**4 * function(x / unit, t / unit), size)
    assert velocity(model) == expected
    assert velocity(model, pipeline=DEFAULT) == expected


@pytest.mark.parametrize("seed", SEEDS)
def test_shift_rotation_and_constant(case, seed):
    size, function, expected = case
    rng = np.random.default_rng(seed)
    basis = ortho_group.rvs(size, random_state=seed) if size > 1 else -np.eye(1)
    shift, constant = (
        rng.normal(size=(size, 1)) * 10 ** rng.uniform(1, 4),
        rng.normal() * 10 ** rng.uniform(8, 13),
    )
    assert (
        velocity(potential_model(lambda x, t: function(basis @ x + shift, t) + constant, size))
        == expected
    )


def test_order_of_fields():
    reordered = potential_model(lambda x, t: z2(x[::-1], t), 2)
    assert velocity(reordered, 100.0) == approx(0.583831, rel=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_heavy_spectator_in_any_basis(case, seed):
    size, function, expected = case
    basis, mass = ortho_group.rvs(size + 1, random_state=seed), 10 ** (3 + seed * 2 / 3)

    def extended(x, t):
        *light, heavy = basis @ x
        return function(np.array(light), t) + mass**2 * heavy**2 / 2 + seed % 2 * heavy**4

    assert velocity(potential_model(extended, size + 1)) == expected


def dark_sector(unit, basis, shift):
    """An on-shell, resummed one-loop model of two fields, written in the given unit and basis."""

    def physical(fields):
        return basis @ fields + shift * unit

    def tree(fields):
        phi, chi = physical(fields)
        return 0.01 * (phi**2 - (100 * unit) ** 2) ** 2 + chi**2 * (
            (40 * unit) ** 2 + 0.1 * phi**2 + 0.1 * chi**2
        )

    def species(fields):
        debye = basis.T @ np.diag([0.2, 0.12]) @ basis
        return [
            Vector("A", (0.75 * physical(fields)[0]) ** 2, debye=0.19),
            TreeScalars(debye=debye),
        ]

    settings = {
        "daisy": "parwani",
        "renormalisation": "on-shell",
        "renormalisation_scale": 100 * unit,
    }
    return thermal_model(tree, species, 2, **settings)


@pytest.mark.parametrize(("seed", "unit"), [(0, 1e-6), (1, 1.0), (2, 1e14)])
def test_one_loop_model_in_any_unit_and_basis(seed, unit):
    expected = velocity(dark_sector(1.0, np.eye(2), np.zeros((2, 1))))
    shift = np.random.default_rng(seed).normal(size=(2, 1)) * 200
    assert velocity(dark_sector(unit, ortho_group.rvs(2, random_state=seed), shift)) == approx(
        expected, rel=1e-5
    )


def test_heavy_species_decouples():
    def model(*extra):
        return thermal_model(
            lambda x: 0.01 * (x[0] ** 2 - 1e4) ** 2,
            lambda x: [Vector("A", (0.75 * x[0]) ** 2), *extra],
        )

    assert velocity(model(Scalar("heavy", 3000.0**2))) == approx(velocity(model()), rel=1e-5)


def raised_by(constant, kind=None):
    return thermal_model(
        lambda x: np.asarray(mexican_hat(x) + constant, kind),
        lambda x: [Vector("A", (0.7 * x[0]) ** 2)],
    )


def test_a_constant_in_a_tree_potential_is_harmless_or_flagged():
    plain, raised = FAST.run(raised_by(0.0)), FAST.run(raised_by(1e13, float))
    assert (raised.wall_velocity, doubts(raised)) == (approx(plain.wall_velocity, rel=1e-5), [])
    assert warns(FAST.run(raised_by(1e16, float), plain.nucleation_temperature), "noisy-input")
    with pytest.raises(ModelError, match="rounding error"):
        FAST.run(raised_by(1e19, float))


@needs_long_doubles
def test_long_doubles_hold_a_larger_constant():
    same_transition(FAST.run(raised_by(1e16)), FAST.run(raised_by(0.0)))
