"""Polynomials: `Polynomial` does the arithmetic, and `PolynomialTable` evaluates many at once."""

import functools
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Self

import attrs
import numpy as np
import scipy

from wallframework._numerics import Array

Monomial = tuple[Any, ...]  # its variables in ascending order, each as often as its power
Terms = dict[Monomial, Any]
_LARGEST_DENSE = 2**18  # entries of a matrix of coefficients, above which a sparse one is faster


class Polynomial:
    """A sum of monomials with real or complex coefficients. Variables are any sortable labels."""

    __slots__ = ("terms",)

    def __init__(self, terms: Terms) -> None:
        self.terms = terms

    @staticmethod
    def sum_of(parts: Iterable["Polynomial"]) -> "Polynomial":
        return Polynomial(_added({}, *[part.terms for part in parts]))

    @property
    def degree(self) -> int:
        return max(map(len, self.terms), default=0)

    def __add__(self, other: Any) -> Self:
        return self._with_terms(_added(self.terms, self._terms_of(other)))

    def __mul__(self, other: Any) -> Self:
        terms: Terms = {}
        others = self._terms_of(other).items()
        for first, a in self.terms.items():
            for second, b in others:
                key = tuple(sorted(first + second)) if first and second else first + second
                terms[key] = terms.get(key, 0) + a * b
        return self._with_terms(terms)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Self:
        return self._with_terms({key: -value for key, value in self.terms.items()})

    def __sub__(self, other: Any) -> Self:
        negated = {key: -value for key, value in self._terms_of(other).items()}
        return self._with_terms(_added(self.terms, negated))

    def __rsub__(self, other: Any) -> Self:
        return -self + other

    def __truediv__(self, number: Any) -> Self:
        return self._with_terms({key: value / number for key, value in self.terms.items()})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def conjugate(self) -> Self:
        return self._with_terms({key: value.conjugate() for key, value in self.terms.items()})

    def renamed(self, name: Callable[[Any], Any]) -> Self:
        """The same in other variables, which must be as distinct as the present ones."""
        return self._with_terms({tuple(sorted(map(name, k))): v for k, v in self.terms.items()})

    def above(self, threshold: float) -> Self:
        """Only the terms whose coefficients exceed this magnitude."""
        return self._with_terms({k: v for k, v in self.terms.items() if abs(v) > threshold})

    def _with_terms(self, terms: Terms) -> Self:
        return type(self)(terms)

    def _terms_of(self, operand: Any) -> Terms:
        return operand.terms if isinstance(operand, Polynomial) else {(): operand}


def _added(first: Terms, *parts: Terms) -> Terms:
    total = dict(first)
    for part in parts:
        for key, value in part.items():
            total[key] = total.get(key, 0) + value
    return total


@functools.cache
def _place_values(base: int, digits: int) -> Array:
    return base ** np.arange(digits, dtype=np.int64)


@functools.cache
def _other_positions(width: int) -> Array:
    """For each position in a monomial, all the others."""
    others = [[k for k in range(width) if k != position] for position in range(width)]
    return np.array(others, dtype=int).reshape(width, max(width - 1, 0))


@attrs.frozen(eq=False, slots=False)
class PolynomialTable:
    """``count`` polynomials, the rows, in the variables 0 to ``size`` − 1, as a list of terms.

    Term k adds ``values[k]`` times the product of the variables ``factors[k]`` to row ``rows[k]``.
    Its factors are in ascending order, and are padded with ``size``, which stands for 1.
    """

    size: int
    count: int
    rows: Array
    factors: Array
    values: Array

    @classmethod
    def of(cls, polynomials: Sequence[Polynomial], size: int) -> Self:
        keys = [key for polynomial in polynomials for key in polynomial.terms]
        width = max(map(len, keys), default=0)
        factors = np.array([key + (size,) * (width - len(key)) for key in keys], dtype=int)
        rows = np.arange(len(polynomials)).repeat([len(each.terms) for each in polynomials])
        values = np.array([value for each in polynomials for value in each.terms.values()], float)
        return cls(size, len(polynomials), rows, factors.reshape(len(keys), width), values)

    @classmethod
    def of_matrix(cls, coefficients: Array, monomials: Array, size: int) -> Self:
        """From coefficients (rows, monomials), and the factors of each monomial."""
        rows, columns = coefficients.nonzero()
        return cls(size, len(coefficients), rows, monomials[columns], coefficients[rows, columns])

    @classmethod
    def stacked(cls, *parts: "PolynomialTable") -> Self:
        """The rows of all parts, one after the other."""
        size, width = parts[0].size, max(part.factors.shape[1] for part in parts)
        factors = np.full((sum(len(part.rows) for part in parts), width), size)
        rows, start, count = [], 0, 0
        for part in parts:
            factors[start : start + len(part.rows), : part.factors.shape[1]] = part.factors
            rows.append(part.rows + count)
            start, count = start + len(part.rows), count + part.count
        values = np.concatenate([part.values for part in parts])
        return cls(size, count, np.concatenate(rows), factors, values)

    @functools.cached_property
    def degrees(self) -> Array:
        """The degree of each term."""
        return (self.factors < self.size).sum(axis=1)

    def where(self, kept: Array) -> "PolynomialTable":
        """With only some of the terms."""
        terms = self.rows[kept], self.factors[kept], self.values[kept]
        return PolynomialTable(self.size, self.count, *terms)

    def scaled(self, factor: Array | float) -> "PolynomialTable":
        """Multiplied by one number, or by one for each term."""
        return PolynomialTable(self.size, self.count, self.rows, self.factors, self.values * factor)

    def regrouped(self, rows: Array, count: int) -> "PolynomialTable":
        """With each term moved to one of ``count`` new rows."""
        return PolynomialTable(self.size, count, rows, self.factors, self.values)

    def take(self, start: int, stop: int) -> "PolynomialTable":
        """A range of the rows."""
        part = self.where((start <= self.rows) & (self.rows < stop))
        return part.regrouped(part.rows - start, stop - start)

    def summed(self, weights: Array | None = None) -> "PolynomialTable":
        """One row, which is the weighted sum of all, with like terms collected."""
        monomials, columns = self._distinct
        values = self.values if weights is None else self.values * weights[self.rows]
        totals = np.bincount(columns, values, len(monomials))
        return PolynomialTable.of_matrix(totals[None], monomials, self.size)

    def dot(self, other: "PolynomialTable") -> "PolynomialTable":
        """One row, which is the sum of the products of corresponding rows."""
        order = np.argsort(other.rows, kind="stable")
        starts, stops = np.searchsorted(other.rows[order], [self.rows, self.rows + 1])
        counts = stops - starts
        left = np.arange(len(counts)).repeat(counts)
        right = order[np.arange(len(left)) + (stops - np.cumsum(counts))[left]]
        factors = np.sort(np.hstack([self.factors[left], other.factors[right]]), axis=1)
        values = self.values[left] * other.values[right]
        return PolynomialTable(self.size, 1, 0 * left, factors, values).summed()

    def truncated(self, degree: int) -> "PolynomialTable":
        """Without the terms of a higher degree."""
        part = self.where(self.degrees <= degree)
        return attrs.evolve(part, factors=part.factors[:, :degree])

    def restricted(self, variables: Array) -> "PolynomialTable":
        """In these variables alone, in their order, with all others set to zero."""
        names = np.full(self.size + 1, -1)
        names[variables], names[-1] = np.arange(len(variables)), len(variables)
        factors = names[self.factors]
        kept = (factors >= 0).all(axis=1)
        terms = self.rows[kept], np.sort(factors[kept], axis=1), self.values[kept]
        return PolynomialTable(len(variables), self.count, *terms)

    @functools.cached_property
    def gradient(self) -> "PolynomialTable":
        """Its row r · size + i is the derivative of row r in variable i."""
        term, position = (self.factors < self.size).nonzero()
        factors = self.factors[term[:, None], _other_positions(self.factors.shape[1])[position]]
        rows = self.rows[term] * self.size + self.factors[term, position]
        return PolynomialTable(self.size, self.count * self.size, rows, factors, self.values[term])

    def derivative(self, order: int) -> "PolynomialTable":
        """The `gradient`, taken this many times."""
        return self.gradient.derivative(order - 1) if order else self

    def __call__(self, points: Array) -> Array:
        """The rows (count, M) at points (size, M), in the precision of the points."""
        return self._matrix @ self._monomials_at(points)

    def with_sizes(self, points: Array) -> tuple[Array, Array]:
        """The rows, and the sums of the magnitudes of their terms."""
        monomials = self._monomials_at(points)
        return self._matrix @ monomials, abs(self._matrix) @ np.abs(monomials)

    def tensor(self, order: int, points: Array) -> Array:
        """The derivatives of one order, as (count, M, size, …)."""
        flat = self.derivative(order)(points).reshape(self.count, self.size**order, -1)
        return flat.swapaxes(1, 2).reshape(self.count, -1, *[self.size] * order)

    def derivatives(self, points: Array) -> tuple[Array, Array, Array]:
        """Values (count, M), gradients (count, size, M) and Hessians (count, size, size, M)."""
        count, size, every = self.count, self.size, self._with_derivatives(points)
        narrow = every[count:].astype(float, copy=False)
        gradients, hessians = narrow[: count * size], narrow[count * size :]
        shape = count, size, size, points.shape[1]
        return every[:count], gradients.reshape(count, *shape[2:]), hessians.reshape(shape)

    @property
    def monomials(self) -> Array:
        """The factors of each distinct monomial."""
        return self._distinct[0]

    @functools.cached_property
    def powers(self) -> Array:
        """The power (monomials, size) of each variable in each of the `monomials`."""
        return (self.monomials[..., None] == np.arange(self.size)).sum(axis=1, dtype=np.int64)

    @functools.cached_property
    def coefficients(self) -> Array:
        """The coefficient (count, monomials) of each of the `monomials` in each row."""
        matrix = np.zeros((self.count, len(self.monomials)), self.values.dtype)
        np.add.at(matrix.reshape(-1), self.rows * matrix.shape[1] + self._distinct[1], self.values)
        return matrix

    @functools.cached_property
    def _with_derivatives(self) -> "PolynomialTable":
        return PolynomialTable.stacked(self, self.gradient, self.gradient.gradient)

    @functools.cached_property
    def _distinct(self) -> tuple[Array, Array]:
        """The distinct monomials, and which of them each term has."""
        base, width = self.size + 1, self.factors.shape[1]
        if base**width >= 2**63:
            monomials, columns = np.unique(self.factors, axis=0, return_inverse=True)
            return monomials, columns.ravel()
        codes = self.factors @ _place_values(base, width)
        order = codes.argsort()
        ordered, is_first = codes[order], np.empty(len(codes), bool)
        is_first[:1], is_first[1:] = True, ordered[1:] != ordered[:-1]
        return self.factors[order[is_first]], ordered[is_first].searchsorted(codes)

    @functools.cached_property
    def _matrix(self) -> Any:
        if self.count * len(self.monomials) <= _LARGEST_DENSE:
            return self.coefficients
        entries = self.values, (self.rows, self._distinct[1])
        return scipy.sparse.coo_array(entries, (self.count, len(self.monomials)))

    def _monomials_at(self, points: Array) -> Array:
        padded = np.empty((self.size + 1, points.shape[1]), np.promote_types(points.dtype, float))
        padded[:-1], padded[-1] = points, 1.0
        return np.multiply.reduce(padded.take(self.monomials.T, axis=0))
