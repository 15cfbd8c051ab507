"""Polynomials as arrays, with exact derivatives: one in many variables, or many in a few."""

import functools
import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from wallframework._numerics import Array


@attrs.frozen(eq=False)
class SparsePolynomial:
    """Σ c x_i x_j …, with a row of indices for each term. The index ``size`` stands for 1."""

    size: int
    factors: Array  # (terms, degree)
    coefficients: Array

    @classmethod
    def of(
        cls, size: int, keys: Sequence[tuple[int, ...]], values: Sequence[float]
    ) -> "SparsePolynomial":
        degree = max([4, *map(len, keys)])
        factors = np.array([(*key, *[size] * (degree - len(key))) for key in keys], dtype=int)
        return cls(size, factors.reshape(-1, degree), np.array(values, dtype=float))

    @classmethod
    def sum_of(cls, parts: Iterable["SparsePolynomial"], degree: int) -> "SparsePolynomial":
        """With like terms collected, and none above this degree."""
        parts = list(parts)
        size, width = parts[0].size, max(degree, *(part.factors.shape[1] for part in parts))
        factors = np.full((sum(len(part.factors) for part in parts), width), size)
        start = 0
        for part in parts:
            factors[start : (start := start + len(part.factors)), : part.factors.shape[1]] = (
                part.factors
            )
        factors.sort(axis=1)
        kept = (factors[:, degree:] == size).all(axis=1)
        unique, where = _unique_rows(factors[kept, :degree], size + 1)
        values = np.concatenate([part.coefficients for part in parts])[kept]
        return cls(size, unique, np.bincount(where, values, len(unique)))

    @property
    def degrees(self) -> Array:
        return (self.factors < self.size).sum(axis=1)

    def tidied(self) -> "SparsePolynomial":
        """Without the terms that are zero."""
        kept = self.coefficients != 0
        return SparsePolynomial(self.size, self.factors[kept], self.coefficients[kept])

    def scaled(self, factor: Array | float) -> "SparsePolynomial":
        return SparsePolynomial(self.size, self.factors, self.coefficients * factor)

    def terms_at(self, points: Array) -> Array:
        """Each term (terms, M) at the points (size, M)."""
        padded = np.concatenate([points, np.ones_like(points[:1])])
        return self.coefficients[:, None] * padded[self.factors].prod(axis=1)

    def derivative(self, order: int) -> tuple[Array, "SparsePolynomial", Array]:
        """The terms of all derivatives: the indices of each, their product, and their origin."""
        choices = _choices(self.factors.shape[1], order)
        arranged = self.factors[:, choices].reshape(-1, choices.shape[1])
        kept = np.flatnonzero((arranged[:, :order] < self.size).all(axis=1))
        origin = kept // len(choices)
        rest = SparsePolynomial(self.size, arranged[kept, order:], self.coefficients[origin])
        return arranged[kept, :order], rest, origin

    def tensor(self, order: int, points: Array, groups: Array | None = None) -> Array:
        """The derivatives (M, size, …) of this order; or (M, group, size, …) of groups of terms."""
        slots, rest, origin = self.derivative(order)
        shape = (self.size,) * order
        if groups is not None:
            slots, shape = np.column_stack([groups[origin], slots]), (groups.max() + 1, *shape)
        flat = np.ravel_multi_index(tuple(slots.T), shape) if shape else np.zeros(len(slots), int)
        return summed(flat, rest.terms_at(points), int(np.prod(shape))).reshape(-1, *shape)


def summed(where: Array, values: Array, count: int) -> Array:
    """The rows of values (rows, M) added up at these places, as (M, count)."""
    columns = values.shape[1]
    flat = (where[:, None] + count * np.arange(columns)).ravel()
    return np.bincount(flat, values.ravel(), count * columns).reshape(columns, count)


@attrs.frozen(eq=False, slots=False)
class Polynomials:
    """Rows of polynomials that share their monomials, whose ``powers`` are (monomials, n)."""

    powers: Array
    coefficients: Array  # (rows, monomials)

    @classmethod
    def of(cls, count: int, rows: Array, powers: Array, values: Array) -> "Polynomials":
        """From terms, each with its row, its powers and its coefficient."""
        unique, where = _unique_rows(powers, int(powers.max(initial=0)) + 1)
        table = np.bincount(rows * len(unique) + where, values, count * len(unique))
        return cls(unique, table.reshape(count, len(unique)))

    @classmethod
    def stacked(cls, *parts: "Polynomials") -> "Polynomials":
        starts = np.cumsum([0, *(len(part.coefficients) for part in parts)])
        found: list[Any] = [(part, *np.nonzero(part.coefficients)) for part in parts]
        return cls.of(
            starts[-1],
            np.concatenate([start + i for start, (_, i, _) in zip(starts, found, strict=False)]),
            np.concatenate([part.powers[k] for part, _, k in found]),
            np.concatenate([part.coefficients[i, k] for part, i, k in found]),
        )

    def take(self, rows: Array | slice | list[int]) -> "Polynomials":
        return Polynomials(self.powers, self.coefficients[rows])

    def __call__(self, points: Array) -> Array:
        """The rows (rows, M) at points (n, M), in their precision."""
        return self.coefficients @ self._monomials(points)

    def with_sizes(self, points: Array) -> tuple[Array, Array]:
        """The rows, and the sums of the magnitudes of their terms."""
        monomials = self._monomials(points)
        return self.coefficients @ monomials, np.abs(self.coefficients) @ np.abs(monomials)

    def _monomials(self, points: Array) -> Array:
        table = np.empty((self._degree + 1, *points.shape), np.result_type(points, float))
        table[0] = 1.0
        for power in range(self._degree):
            np.multiply(table[power], points, out=table[power + 1])
        monomials = table[self.powers[:, 0], 0]
        for axis in range(1, len(points)):
            monomials *= table[self.powers[:, axis], axis]
        return monomials

    def derivatives(self, points: Array) -> tuple[Array, Array, Array]:
        """Values (rows, M), gradients (rows, n, M) and Hessians (rows, n, n, M)."""
        rows, size = len(self.coefficients), len(points)
        every = self.with_derivatives(points)
        narrow = every[rows:].astype(float, copy=False)
        slopes, bends = narrow[: rows * size], narrow[rows * size :]
        return every[:rows], slopes.reshape(rows, size, -1), bends.reshape(rows, size, size, -1)

    @functools.cached_property
    def with_derivatives(self) -> "Polynomials":
        return Polynomials.stacked(self, gradient := self._gradient(), gradient._gradient())

    @functools.cached_property
    def _degree(self) -> int:
        return int(self.powers.max(initial=0))

    def _gradient(self) -> "Polynomials":
        size = self.powers.shape[1]
        row, monomial, axis = np.nonzero(self.coefficients[..., None] * self.powers)
        return Polynomials.of(
            size * len(self.coefficients),
            size * row + axis,
            self.powers[monomial] - np.eye(size, dtype=int)[axis],
            self.coefficients[row, monomial] * self.powers[monomial, axis],
        )


@functools.cache
def _choices(degree: int, order: int) -> Array:
    """Each ordered choice of so many positions, followed by the others."""
    chosen = itertools.permutations(range(degree), order)
    return np.array([[*first, *(k for k in range(degree) if k not in first)] for first in chosen])


def _unique_rows(rows: Array, base: int) -> tuple[Array, Array]:
    if float(base) ** rows.shape[1] > 2.0**62:
        unique, where = np.unique(rows, axis=0, return_inverse=True)
        return unique, where.ravel()
    codes = rows @ base ** np.arange(rows.shape[1])
    _, first, where = np.unique(codes, return_index=True, return_inverse=True)
    return rows[first], where
