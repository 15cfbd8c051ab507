"""On-shell counterterms keep the symmetries and the stationary points of random models."""

import functools
import itertools

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize
from scipy.stats import ortho_group

from support import lagrangian_model, needs_long_doubles, thermal_model
from wallframework import (
    ComplexScalar,
    Fermion,
    Lagrangian,
    OneLoop,
    RealScalar,
    Scalar,
    TreeScalars,
    Vector,
    WeylFermion,
    load_model,
)

V = 100.0


def turn(angle):
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def signed_permutations(orders, signs):
    return [np.diag(sign)[list(order)] * 1.0 for order in orders for sign in signs]


#: An average over the elements of each makes a polynomial of degree four or less invariant.
GROUPS = {
    "Z2": signed_permutations([(0, 1)], [(1, 1), (-1, 1)]),
    "Z2 x Z2": signed_permutations([(0, 1)], list(itertools.product((1, -1), repeat=2))),
    "Z3": [turn(2 * np.pi * k / 3) for k in range(3)],
    "exchange": signed_permutations([(0, 1, 2), (1, 0, 2)], [(1, 1, 1)]),
    "S3": signed_permutations(itertools.permutations(range(3)), [(1, 1, 1)]),
    "O(2)": [turn(2 * np.pi * k / 7) @ np.diag([1, sign]) for k in range(7) for sign in (1, -1)],
    "O(3)": [ortho_group.rvs(3, random_state=k) for k in range(3)],
}


class RandomModel:
    """A model with a group's symmetry, which a term of one degree may break softly."""

    def __init__(self, name, soft_degree, seed):
        self.rng = rng = np.random.default_rng(seed)
        self.group, self.soft_degree = np.array(GROUPS[name]), soft_degree
        self.size, self.is_round = self.group.shape[1], name.startswith("O")
        self.orbits = self.group @ rng.normal(size=self.size) / self.size**0.5
        self.other = rng.normal(size=self.size) / self.size**0.5
        self.numbers, self.has_tree_scalars = rng.uniform(0.5, 1, 8), rng.random() < 0.7
        # With no cubic term, the tree potential of Z3 would have a flat direction.
        self.cubic = 0.02 if name == "Z3" else rng.choice([0.0, 0.02])

    def tree(self, x):
        square, a = sum(each * each for each in x), self.numbers
        value = 0.05 * a[0] * (square - V**2) ** 2
        for orbit in [] if self.is_round else self.orbits:
            y = sum(weight * each for weight, each in zip(orbit, x, strict=True))
            terms = y * y * (0.02 * a[1] * y * y + self.cubic * V * y - 0.02 * a[2] * V**2)
            value = value + terms / len(self.orbits)
        if self.soft_degree:
            y = sum(weight * each for weight, each in zip(self.other, x, strict=True))
            value = value - 0.01 * V ** (4 - self.soft_degree) * y**self.soft_degree
        return value

    def species(self, x):
        """The symmetry exchanges the scalars, so that only their sums are invariant."""
        square, a = sum(each * each for each in x), self.numbers
        listed = [Vector("A", 0.4 * a[3] * square)] + [TreeScalars()] * self.has_tree_scalars
        for y in [] if self.is_round else self.orbits @ x:
            mass_squared = a[4] * V**2 + 20 * self.cubic * V * y + 0.3 * a[5] * y * y
            listed.append(Scalar("X", mass_squared, 4 / len(self.orbits)))
        return listed

    def counterterms(self, rotated=False, opaque=False, heavy=0.0):
        """In the model's own fields, though they are solved for as the arguments say."""
        size = self.size + bool(heavy)
        basis = ortho_group.rvs(size, random_state=self.rng) if rotated else np.eye(size)
        shift = rotated * V * self.rng.normal(size=(size, 1))

        def own(x):
            return basis @ (np.copysign(x, x) if opaque else x) + shift

        def tree(x):
            fields = own(x)
            return self.tree(fields[: self.size]) + (heavy * fields[-1]) ** 2 / 2

        model = thermal_model(
            tree,
            lambda x: self.species(own(x)[: self.size]),
            size,
            renormalisation="on-shell",
            renormalisation_scale=V,
            physical_vacuum=basis.T @ (np.pad(self.vacuum, (0, size - self.size)) - shift[:, 0]),
        )
        solved = OneLoop().build(model).solved_counterterms
        return lambda x: solved(basis.T @ (np.pad(x, ((0, size - self.size), (0, 0))) - shift))

    @functools.cached_property
    def vacuum(self):
        half = V * np.random.default_rng(0).normal(size=(2, self.size))
        starts = [*half, *-half]
        found = [minimize(lambda x: self.tree(x) / V**2, start, tol=1e-8) for start in starts]
        return min(found, key=lambda each: round(each.fun, 4)).x

    def as_lagrangian(self):
        """The counterterms of the same potential, with every term written out."""

        def lagrangian():
            fields = [
                RealScalar(name, background=name.lower(), vev=vev)
                for name, vev in zip("XYZ", self.vacuum, strict=False)
            ]
            return Lagrangian(self.tree(fields), spectator_dof=100, scale=V)

        return OneLoop().build(lagrangian_model(lagrangian)).solved_counterterms


def parts(function, points):
    """The parts (4, M) of degree one to four."""
    factors = np.linspace(-1, 1, 5)
    values = [function(factor * points) for factor in factors]
    return np.linalg.solve(np.vander(factors, increasing=True), values)[1:]


def check_symmetries(model, counterterms, rel=1e-6):
    """Exact symmetries stay exact, broken ones stay softly broken, and no tadpole is added."""
    points = V * np.random.default_rng(0).normal(size=(model.size, 8))
    found = parts(counterterms, points)
    tolerance, kept = rel * np.abs(found).max(), slice(3 if model.soft_degree else 0, None)
    for element in model.group:
        assert parts(counterterms, element @ points)[kept] == approx(found[kept], abs=tolerance)
    if not model.cubic and model.soft_degree in (0, 2):
        assert found[0] == approx(0, abs=tolerance)
    if len(model.group) == 3 and model.soft_degree in (0, 2) and not model.has_tree_scalars:
        assert found[0] == approx(0, abs=tolerance)
    return found


def check_in_any_basis(name, soft_degree, seed):
    model = RandomModel(name, soft_degree, seed)
    expected = check_symmetries(model, model.counterterms())
    for options in ({}, {"opaque": True}):
        found = check_symmetries(model, model.counterterms(rotated=True, **options))
        assert found == approx(expected, abs=1e-5 * np.abs(expected).max())


def check_beside_a_heavy_field(name, soft_degree, seed):
    model = RandomModel(name, soft_degree, seed)
    expected = check_symmetries(model, model.counterterms())
    found = check_symmetries(model, model.counterterms(rotated=True, heavy=30 * V), 1e-5)
    assert found == approx(expected, abs=1e-4 * np.abs(expected).max())


def check_as_lagrangian(name, soft_degree, seed):
    model = RandomModel(name, soft_degree, seed)
    model.has_tree_scalars = True
    check_symmetries(model, model.as_lagrangian())


CHECKS = check_in_any_basis, check_beside_a_heavy_field, check_as_lagrangian


@pytest.mark.parametrize("check", CHECKS)
@pytest.mark.parametrize("soft_degree", range(4))
@pytest.mark.parametrize("name", GROUPS)
def test_a_random_model_keeps_its_symmetries(name, soft_degree, check):
    check(name, soft_degree, seed=len(name) + soft_degree)


MASSES = {
    "linear terms that cancel": lambda s: [
        Scalar("radial", 3e3 - 12 * s + 0.3 * s * s),
        Scalar("angular", 3e3 + 12 * s + 0.1 * s * s),
    ],
    "nothing but linear terms": lambda s: [Scalar("X", 3e4 + k * 90 * s) for k in (1, -1)],
    "a mass that saturates": lambda s: [Vector("A", s * s / (1 + (s / 70) ** 2))],
    "a periodic mass": lambda s: [Fermion("f", (50 * np.sin(s / 80)) ** 2, 4)],
    "a mass of degree four": lambda s: [Scalar("X", 1e3 + s * s * (0.5 - s / 150 + s * s / 3e4))],
}


@pytest.mark.parametrize("shift", [0.0, 100.0, -37.0])
@pytest.mark.parametrize("kind", MASSES)
def test_a_point_that_is_always_stationary_gets_no_tadpole(kind, shift):
    def tree(x):
        s = x[0] + shift
        return s * s * (-250 - 5 * s / 3 + 0.025 * s * s)

    settings = {"renormalisation": "on-shell", "renormalisation_scale": V}
    model = thermal_model(tree, lambda x: MASSES[kind](x[0] + shift), **settings)
    solved = OneLoop().build(model).solved_counterterms
    found = parts(lambda s: solved(s - shift), np.array([[V]]))[:, 0]
    assert found[[0, 2]] == approx(0, abs=1e-7 * np.abs(found).max())


def test_a_field_on_which_no_mass_depends_does_not_move_the_origin():
    def tree(x):
        h, s = x
        return h * h * (-250 - 5 * h / 3 + 0.025 * h * h) + 2e3 * (s - h / 2) ** 2

    model = thermal_model(tree, lambda x: [Vector("A", x[0] ** 2)], 2, renormalisation="on-shell")
    found = parts(OneLoop().build(model).solved_counterterms, V * np.eye(2))
    assert [found[0, 0], *found[:, 1]] == approx([0] * 5, abs=1e-9 * np.abs(found).max())


def test_a_charged_field_stays_at_zero_beside_a_singlet_that_does_not():
    def tree(x):
        h, s = x
        return h * h * (-250 - 5 * h / 3 + 0.025 * h * h + 4 * s) + 3e3 * s * s

    def species(x):
        h, s = x
        return [
            Vector("A", h * h),
            Scalar("X", 2e3 + (h * h + s * s) / 4),
            Fermion("f", (s - 50) ** 2, 4),
        ]

    solved = OneLoop().build(thermal_model(tree, species, 2, renormalisation="on-shell"))
    points = V * np.random.default_rng(0).normal(size=(2, 5))
    reflected = solved.solved_counterterms(points * [[-1], [1]])
    assert solved.solved_counterterms(points) == approx(reflected, rel=1e-8)


@pytest.mark.parametrize("background", ["s", ("s", "a")])
def test_a_lagrangian_with_a_z3_cubic_term_gets_no_tadpole(background):
    def lagrangian():
        s, psi = ComplexScalar("S", background=background), WeylFermion("psi")
        potential = -300 * abs(s) ** 2 - 4 * (s**3).real + 0.1 * abs(s) ** 4
        return Lagrangian(potential, 0.1 * s * psi * psi, spectator_dof=100)

    model = lagrangian_model(lagrangian)
    found = parts(OneLoop().build(model).solved_counterterms, V * np.eye(len(model.field_names)))
    assert found[0] == approx(0, abs=1e-9 * np.abs(found).max())


@pytest.mark.parametrize("mixing", [1e-8, 1e-7, 1e-6, 3e-6, 1e-5, 1e-4])
def test_a_slight_mixing_changes_a_lagrangians_counterterms_slightly(mixing):
    points = V * np.random.default_rng(0).normal(size=(2, 5))
    models = (load_model("real-singlet", sin_theta=sine, b3=0.0) for sine in (mixing, 0.0))
    found, expected = (OneLoop().build(model).solved_counterterms(points) for model in models)
    assert found == approx(expected, abs=100 * mixing * np.abs(expected).max())


@pytest.mark.parametrize("ratio", [10, pytest.param(300, marks=needs_long_doubles)])
def test_a_light_sector_keeps_its_counterterms_when_rotated_into_a_heavy_one(ratio):
    basis, heavy = ortho_group.rvs(2, random_state=1), ratio * V

    def tree(x):
        h, s = (basis @ x) ** 2 - np.array([[V**2], [heavy**2]])
        return 0.03 * h * h + 0.02 * s * s + 0.01 / ratio**2 * h * s

    def species(x):
        return [Vector(name, each * each / 2) for name, each in zip("AB", basis @ x, strict=True)]

    settings = {"renormalisation": "on-shell", "renormalisation_scale": V / 2**0.5}
    solved = OneLoop().build(thermal_model(tree, species, 2, **settings)).solved_counterterms
    h = np.array([0.0, 50, 100, 150])
    found = solved(basis.T @ np.array([h, heavy + 0 * h], np.longdouble))
    textbook = 3 * (V**2 * h**2 / 2 - h**4 / 6) / (64 * np.pi**2)
    assert np.diff(found).astype(float) == approx(np.diff(textbook), abs=1e-4 * textbook.max())
