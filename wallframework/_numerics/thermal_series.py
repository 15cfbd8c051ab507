"""The series that the thermal functions are summed from, for bosons and then fermions.

A table is (statistics, pieces, descending powers, the function and its two derivatives).
"""

import enum
import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy
from numpy.polynomial import chebyshev, polynomial

from wallframework._numerics import Array

SMALL = 4.0  # |y| inside the radius of convergence of both series, π² and 4π²
VERY_NEGATIVE = -900.0  # from here the Hankel expansion reaches rounding level
_PI = math.pi


class Kind(enum.IntEnum):
    BOSON = 0
    FERMION = 1
    HOT_BOSON = 2  # the expansion, cut after the term linear in T
    HOT_FERMION = 3
    ZERO_MODE = 4
    RING = 5


def high_modes() -> Array:
    """The Taylor series in y of the Matsubara modes past the first 0, 1, 2, … ones."""
    counts = range(int(math.sqrt(-VERY_NEGATIVE) / _PI) + 2)
    return np.array(
        [[_taylor(count + first, 30)[::-1] for count in counts] for first in (1.0, 0.5)]
    )


def near_zero() -> Array:
    """All modes' series, as a piecewise polynomial over |y| ≤ SMALL."""
    sums: list[Any] = [functools.partial(polynomial.polyval, c=_taylor(n, 48)) for n in (1.0, 0.5)]
    return np.array([_piecewise(function, -SMALL, SMALL, 16) for function in sums])


def heavy() -> Array:
    """The Bessel sums, as a piecewise polynomial in 1/√y."""
    sums = [functools.partial(_bessel_sum, fermion=fermion) for fermion in (False, True)]
    return np.array([_piecewise(function, 0.0, SMALL**-0.5, 64) for function in sums])


def polylogarithms() -> tuple[Array, Array, Array]:
    """Li_s(e^z) = Γ(1 − s)(−z)^(s−1) + Σ ζ(s − j) z^j/j!, and Hankel's terms for K₂, K₁, K₀.

    Each of those is listed by the order of the polylogarithm that it multiplies.
    """
    orders, j, k = np.arange(12) + 0.5, np.arange(49, -1, -1), np.arange(1, 10)
    regular = (1 + scipy.special.zetac(orders[:, None] - j)) / scipy.special.factorial(j)
    ratios = (4 * np.array([[4], [1], [0]]) - (2 * k - 1) ** 2) / (8 * k)
    terms = np.hstack([np.ones((3, 1)), np.cumprod(ratios, axis=1)])
    hankel = np.array([np.pad(row, (2 - index, index)) for index, row in enumerate(terms)])
    return regular, scipy.special.gamma(1 - orders), hankel


def _taylor(first_mode: float, length: int) -> Array:
    order = np.arange(3, length)
    sums = scipy.special.zeta(2 * order - 3, first_mode)
    terms = -_PI / 3 * scipy.special.binom(1.5, order) * sums * (2 * _PI) ** (3.0 - 2 * order)
    table = np.zeros((length, 3))
    table[3:, 0], table[2:-1, 1], table[1:-2, 2] = terms, order * terms, order * (order - 1) * terms
    return table


def _bessel_sum(inverse_x: Array, fermion: bool) -> Array:
    """J = ∓Σ (±1)ⁿ x² K₂(n x)/n² and its derivatives, over their large-x behaviour."""
    x, n = 1 / inverse_x, np.arange(1.0, 21.0)[:, None]
    weight = (-1.0) ** (n * fermion) * np.exp((1 - n) * x)
    k0, k1 = scipy.special.k0e(n * x), scipy.special.k1e(n * x)
    terms = np.array([(k0 + 2 * k1 / (n * x)) / n**2, k1 / n, k0])
    return (weight * terms).sum(axis=1) * np.sqrt(x)


def _piecewise(function: Callable[[Array], Array], start: float, stop: float, count: int) -> Array:
    """In each piece's own coordinate from 0 to 1. It reproduces the function to rounding."""
    nodes = (chebyshev.chebpts1(8) + 1) / 2
    values = function(
        (start + (stop - start) / count * (np.arange(count) + nodes[:, None])).ravel()
    )
    coefficients = np.linalg.solve(np.vander(nodes), values.T.reshape(len(nodes), -1))
    return np.ascontiguousarray(coefficients.reshape(len(nodes), count, 3).swapaxes(0, 1))
