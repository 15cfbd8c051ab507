"""Read the polynomials off a model that was written by hand.

Most tree potentials and masses are polynomials. Handed symbols in place of numbers, such a model
returns them, and then needs neither differences nor further calls. Whatever else a model does
with a symbol raises, so a cut, a table or a logarithm is never mistaken for one.
"""

from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from wallframework.model.species import TreeScalars
from wallframework.numerics import EPSILON, Array
from wallframework.numerics.polynomials import Polynomials
from wallframework.numerics.symbols import Symbol, symbols, tabulated
from wallframework.potential.one_loop import OneLoopPotential

_CANCELLATION = 100.0  # the most by which multiplying out may magnify the rounding of a row
_DISTANCES = np.array(
    [0.0, *[0.5, 1.0, 1.5, 30.0] * 3]
)  # from the centre, in lengths, of the checks
_NEAR = _DISTANCES < 2


def with_traced_table(potential: OneLoopPotential) -> OneLoopPotential:
    """The same potential, with its rows as polynomials if they are, and lose no digits as such."""
    plain, scales = attrs.evolve(potential, table=None), potential.scales
    if plain.domain.is_limited or plain.noise.extended or not scales.is_uniform:
        return plain
    size = len(scales.centre)
    spread = np.cos(np.outer(np.arange(size) + 1.3, np.arange(len(_DISTANCES)) ** 2)) * _DISTANCES
    points = scales.centre[:, None] + scales.displace(spread)
    try:
        table = tabulated(_rows(plain, size), size)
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
    model, fields = potential.model, symbols(size)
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
