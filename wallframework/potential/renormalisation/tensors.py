"""Spaces of homogeneous polynomials, each polynomial being a symmetric tensor t_ij… x_i x_j ….

Their coordinates are those in the `monomials`, in which the length is the tensor's own. So no
rotation of the fields changes a length or an angle.
"""

import functools
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wallframework._numerics import EPSILON, Array
from wallframework._numerics.polynomials import Polynomial, PolynomialTable

DEGREES = 1, 2, 3, 4
_MOST_ENTRIES = 2**22  # of the products of tensors that are held at once
_SIGNIFICANT = 1e6  # times its error: what is known this well can be used without breaking anything


class Measured(NamedTuple):
    """Polynomials (count, monomials) of one degree, each with the error of its coordinates."""

    coordinates: Array
    errors: Array


class Space(NamedTuple):
    """An orthonormal basis (count, monomials) of polynomials of one degree, with its errors."""

    size: int
    degree: int
    basis: Array
    errors: Array

    @classmethod
    def spanned_by(cls, size: int, degree: int, parts: Sequence[Measured]) -> "Space":
        """Directions that are not far above the errors are left out."""
        rows = np.concatenate([part.coordinates / part.errors[:, None] for part in parts])
        # Dropping the monomials that only rounding brings keeps a change of sign exact.
        present = np.flatnonzero(np.abs(rows).max(axis=0, initial=0.0) > math.sqrt(_SIGNIFICANT))
        _, strengths, directions = np.linalg.svd(rows[:, present], full_matrices=False)
        count = np.count_nonzero(strengths > _SIGNIFICANT)
        basis = np.zeros((count, rows.shape[1]))
        basis[:, present] = directions[:count]
        return cls(size, degree, basis, 1 / strengths[:count] + 10 * EPSILON)

    @classmethod
    @functools.cache
    def isotropic(cls, size: int) -> "Space":
        """That of Σ x_i², which has every symmetry of canonical fields."""
        unit = coordinates(np.eye(size)[None]) / math.sqrt(size)
        return cls(size, 2, unit, np.array([10 * EPSILON]))

    @classmethod
    def empty(cls, size: int, degree: int) -> "Space":
        return cls(size, degree, np.empty((0, math.comb(size + degree - 1, degree))), np.empty(0))

    @classmethod
    def whole(cls, size: int, degree: int) -> "Space":
        count = math.comb(size + degree - 1, degree)
        return cls(size, degree, np.eye(count), np.full(count, 10 * EPSILON))

    @property
    def is_whole(self) -> bool:
        return self.basis.shape[0] == self.basis.shape[1]

    @property
    def measured(self) -> Measured:
        return Measured(self.basis, self.errors)

    @property
    def tensors(self) -> Array:
        layout = _layout(self.size, self.degree)
        return (self.basis / layout.lengths)[:, layout.monomial]

    def contracted(self, other: "Space", indices: int) -> Measured:
        """Each polynomial times each of the other's, with this many indices summed over."""
        summed, degree = self.size**indices, self.degree + other.degree - 2 * indices
        lefts = self.tensors.reshape(len(self.basis), self.size**self.degree // summed, summed)
        rights = other.tensors.reshape(len(other.basis), summed, self.size**other.degree // summed)
        shape, products = (-1, *[self.size] * degree), [Space.empty(self.size, degree).basis]
        batch = max(1, _MOST_ENTRIES // max(1, len(rights) * self.size**degree))
        for start in range(0, len(lefts), batch):
            products.append(
                coordinates((lefts[start : start + batch, None] @ rights).reshape(shape))
            )
        errors = (self.errors[:, None] + other.errors).ravel()
        return Measured(np.concatenate(products), errors)


def coordinates(tensors: Array) -> Array:
    """Those (count, monomials) of the symmetric parts of tensors (count, n, …)."""
    layout = _layout(tensors.shape[1], tensors.ndim - 1)
    flat = tensors.reshape(len(tensors), len(layout.order))[:, layout.order]
    return np.add.reduceat(flat, layout.starts, axis=1) / layout.lengths


@functools.cache
def monomials(size: int) -> PolynomialTable:
    """A row for each monomial of each of the `DEGREES`, whose tensor has unit length."""
    rows = [
        Polynomial({key: length})
        for degree in DEGREES
        for key, length in zip(_keys(size, degree), _layout(size, degree).lengths, strict=True)
    ]
    return PolynomialTable.of(rows, size)


class _Layout(NamedTuple):
    monomial: Array  # that each entry of a tensor belongs to
    order: Array  # of the flattened entries, by their monomials
    starts: Array  # of each monomial in that order
    lengths: Array  # the root of the number of entries of each monomial


def _keys(size: int, degree: int) -> list[tuple[int, ...]]:
    return list(itertools.combinations_with_replacement(range(size), degree))


@functools.cache
def _layout(size: int, degree: int) -> _Layout:
    numbers = {key: number for number, key in enumerate(_keys(size, degree))}
    entries = itertools.product(range(size), repeat=degree)
    monomial = np.array([numbers[tuple(sorted(entry))] for entry in entries])
    counts, order = np.bincount(monomial), np.argsort(monomial, kind="stable")
    return _Layout(monomial.reshape([size] * degree), order, counts.cumsum() - counts, counts**0.5)
