"""Read the polynomials off a model that was written by hand.

Most tree potentials and masses are polynomials. Handed symbols in place of numbers, such a model
returns them, and then needs neither differences nor further calls. Whatever else a model does
with a symbol raises, so a cut, a table or a logarithm is never mistaken for one.
"""

import numbers
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from wallframework.model.species import TreeScalars
from wallframework.numerics import EPSILON, Array
from wallframework.numerics.polynomials import Polynomials
from wallframework.potential.one_loop import OneLoopPotential

_BITS, _HIGHEST = 8, 12  # for each field's power in a monomial's key; and the degree allowed
_CANCELLATION = 100.0  # the most by which multiplying out may magnify the rounding of a row
_DISTANCES = np.array(
    [0.0, *[0.5, 1.0, 1.5, 30.0] * 3]
)  # from the centre, in lengths, of the checks
_NEAR = _DISTANCES < 2


class Symbol:
    """A polynomial in the fields. Keys hold the powers, so that they add as monomials multiply."""

    __slots__ = ("degree", "terms")

    def __init__(self, terms: dict[int, float], degree: int) -> None:
        if degree > _HIGHEST:
            raise OverflowError("The degree is too high.")
        self.terms, self.degree = terms, degree

    @staticmethod
    def of(value: Any) -> "Symbol":
        if isinstance(value, np.ndarray | np.generic):
            value = value.item()
        return value if isinstance(value, Symbol) else Symbol({0: _real(value)}, 0)

    def __add__(self, other: Any) -> "Symbol":
        other, terms = Symbol.of(other), dict(self.terms)
        for key, value in other.terms.items():
            terms[key] = terms.get(key, 0.0) + value
        return Symbol(terms, max(self.degree, other.degree))

    def __mul__(self, other: Any) -> "Symbol":
        other, terms = Symbol.of(other), dict[int, float]()
        for first, a in self.terms.items():
            for second, b in other.terms.items() if a else ():
                terms[first + second] = terms.get(first + second, 0.0) + a * b
        return Symbol(terms, self.degree + other.degree)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Symbol":
        return self * -1.0

    def __sub__(self, other: Any) -> "Symbol":
        return self + -Symbol.of(other)

    def __rsub__(self, other: Any) -> "Symbol":
        return -self + other

    def __truediv__(self, other: Any) -> "Symbol":
        divisor = _real(other)
        return Symbol({key: value / divisor for key, value in self.terms.items()}, self.degree)

    def __pow__(self, power: Any) -> "Symbol":
        result = Symbol.of(1.0)
        for _ in range(range(_HIGHEST + 1).index(power)):
            result *= self
        return result

    def __eq__(self, other: object) -> bool:
        raise TypeError("A symbol has no value to compare.")

    def __bool__(self) -> bool:
        raise TypeError("A symbol has no value to test.")

    def derivative(self, axis: int) -> "Symbol":
        unit = 1 << _BITS * axis
        powers = ((key, key // unit % (1 << _BITS)) for key in self.terms)
        return Symbol({key - unit: n * self.terms[key] for key, n in powers if n}, self.degree)


def with_traced_table(potential: OneLoopPotential) -> OneLoopPotential:
    """The same potential, with its rows as polynomials if they are, and lose no digits as such."""
    plain, scales = attrs.evolve(potential, table=None), potential.scales
    if plain.domain.is_limited or plain.noise.extended or not scales.is_uniform:
        return plain
    size = len(scales.centre)
    spread = np.cos(np.outer(np.arange(size) + 1.3, np.arange(len(_DISTANCES)) ** 2)) * _DISTANCES
    points = scales.centre[:, None] + scales.displace(spread)
    try:
        table = _table([Symbol.of(row) for row in _rows(plain, size)], size)
    except Exception:  # the numbers will show any error that is the model's own
        return plain
    # This also raises whatever the model's values would.
    known = plain.ingredients(points, np.full(points.shape[1], scales.warm))
    if len(known) != len(table.coefficients) or not _agree(plain, table, points, known):
        return plain
    return attrs.evolve(plain, table=table)


def _agree(potential: OneLoopPotential, table: Polynomials, points: Array, known: Array) -> bool:
    terms = Polynomials(table.powers, np.abs(table.coefficients))(np.abs(points))
    # Rows that were differenced, as those of `TreeScalars` are, have fewer digits.
    differenced = any(isinstance(species, TreeScalars) for species in potential.listed)
    allowed = 100 * EPSILON * terms
    if differenced:
        heaviest = terms[2:].max(axis=0)
        allowed[2:] += 1e-8 * np.maximum(heaviest, heaviest[_NEAR].max())
    # A supercooled phase needs the digits that the model's own form has at its centre.
    rows = np.arange(len(known)) != 1
    at_centre = terms[rows, 0] <= _CANCELLATION * np.abs(known[rows, 0]) + allowed[rows, 0]
    around = terms[0, _NEAR].max() < _CANCELLATION * np.ptp(known[0, _NEAR])
    return bool(around and at_centre.all() and (np.abs(table(points) - known) <= allowed).all())


def _rows(potential: OneLoopPotential, size: int) -> Iterator[Any]:
    model, fields = potential.model, np.empty((size, 1), object)
    fields[:, 0] = [Symbol({1 << _BITS * axis: 1.0}, 1) for axis in range(size)]
    yield (tree := Symbol.of(model.tree_potential(fields)))
    solved = potential.solved_counterterms
    yield solved(fields) if solved else model.counterterms(fields)
    for species in model.species(fields):
        if isinstance(species, TreeScalars):
            yield from (tree.derivative(i).derivative(j) for i in range(size) for j in range(size))
        elif species.mass_matrix is None:
            yield species.mass_squared
        else:
            yield from (entry for row in species.mass_matrix for entry in row)


def _table(rows: list[Symbol], size: int) -> Polynomials:
    keys = sorted({0}.union(*(row.terms for row in rows)))
    powers = [[(key >> _BITS * axis) % (1 << _BITS) for axis in range(size)] for key in keys]
    return Polynomials(
        np.array(powers), np.array([[row.terms.get(key, 0.0) for key in keys] for row in rows])
    )


def _real(value: Any) -> float:
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{value!r} is not a real number.")
    return float(value)
