"""The arithmetic and the tables of polynomials, and reading them off a model's code."""

import contextlib
import math

import numpy as np
import pytest
import scipy.special
from pytest import approx

from support import mexican_hat, potential_model, quartic, thermal_model
from wallframework import Vector, effective_potential
from wallframework._numerics.polynomials import Polynomial, PolynomialTable


def variables(size):
    return [Polynomial({(axis,): 1.0}) for axis in range(size)]


def test_a_table_has_the_values_and_derivatives_of_its_polynomials():
    def rows(x, y):
        return [(x - 2 * y) * (x - 2 * y) * y / 4 - 3, 5 - x * y, 0 * x]

    table, points = PolynomialTable.of(rows(*variables(2)), 2), np.array([[1.5, -2], [0.5, 3]])
    (x, y), (values, gradients, hessians) = points, table.derivatives(points)
    assert values == approx(np.array(rows(x, y)))
    assert gradients[1] == approx(np.array([-y, -x]))
    assert hessians[0] == approx(np.array([[y / 2, x / 2 - 2 * y], [x / 2 - 2 * y, 6 * y - 2 * x]]))
    assert table.dot(table)(points)[0] == approx((values**2).sum(axis=0))
    assert table.summed(np.array([2, -1, 7]))(points)[0] == approx(2 * values[0] - values[1])
    assert table.restricted(np.array([1]))(points[1:]) == approx(table(points * [[0], [1]]))
    assert table(points.astype(np.longdouble)).dtype == np.longdouble


def test_a_table_in_many_variables():
    square = Polynomial.sum_of(x * x for x in variables(60))
    x = np.random.default_rng(0).normal(size=(60, 1))
    hessian = PolynomialTable.of([square * square], 60).tensor(2, x)[0, 0]
    assert hessian == approx(4 * (x.T @ x) * np.eye(60) + 8 * x @ x.T)


REFUSED = {
    "a function": np.exp,
    "a compiled function": scipy.special.erf,
    "a function of a plain array": lambda x: np.cos(np.asarray(x)),
    "a matrix routine": lambda x: np.linalg.eigvalsh(np.stack([x]).T[..., None])[..., 0],
    "a conversion": lambda x: np.array([math.cos(each) for each in x]),
    "a comparison": lambda x: 1.0 * (x > -1e9),
    "a quotient": lambda x: 1 / (1 + x * x),
    "a power": lambda x: (1 + x * x) ** -0.3,
    "a high degree": lambda x: x**8 * x**8 * 0 + 1,
    "a root": lambda x: np.sqrt(x * x + 1) + 1,
    "a complex number": lambda x: (1 + 1j * x).real,
}


@pytest.mark.parametrize("kind", REFUSED)
def test_a_refusal_spoils_the_reading_even_if_the_model_catches_it(kind):
    """The term is too slight for the check against the numbers to notice that it is missing."""

    def guarded(x):
        with contextlib.suppress(Exception):
            return 1e-30 * REFUSED[kind](x)
        return 0.0

    def species(x):
        return [Vector("A", x[0] ** 2 / 2 + 10 + guarded(x[0]))]

    whole = potential_model(lambda x, t: quartic(x[0], t) + guarded(x[0]))
    assert effective_potential(whole).table is None
    assert effective_potential(thermal_model(mexican_hat, species)).table is None


def test_a_narrow_well_behind_an_except_is_kept():
    def potential(x, t):
        try:
            well = 5e4 * np.exp(-(((x[0] - 100) / 4) ** 2))
        except Exception:
            well = 0.0
        return quartic(x[0], t) - well

    found = effective_potential(potential_model(potential))([100.0], 104.0)
    assert found == approx(quartic(100.0, 104.0) - 5e4, rel=1e-12)
