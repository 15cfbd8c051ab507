"""Read the polynomials off a model that was written by hand.

Most tree potentials and masses are polynomials, and so is many a V(φ, T). Handed symbols in place
of numbers, such a model returns them, and then needs neither differences nor further calls.
Whatever else it does with a symbol spoils the reading, so a cut, a table or a logarithm is never
mistaken for a polynomial. What is read is also checked against the model's numbers.
"""

import functools

import attrs
import numpy as np

from wallframework._numerics import EPSILON, Array
from wallframework._numerics.polynomials import PolynomialTable
from wallframework._numerics.symbolic import symbols, tabulated
from wallframework.model.species import TreeScalars
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.one_loop import OneLoopPotential

_CANCELLATION = 100.0  # the most by which multiplying out may magnify the rounding of a row
#: From the centre, in field scales, of the checks; and their temperatures, over the warm one.
_DISTANCES = np.array([0.0, *[0.5, 1.0, 1.5, 30.0] * 3])
_TEMPERATURES = np.array([1e-3, 1.0, 3.0])[:, None].repeat(len(_DISTANCES), axis=1).ravel()
_NEAR = _DISTANCES < 2


def is_faithful(potential: EffectivePotential) -> bool:
    """Whether a tentative table gives the model's values, with as many digits."""
    if not (potential.compiled and potential.scales.is_uniform):
        return False
    assert potential.table is not None
    fields = np.concatenate([_check_points(potential)] * 3, axis=1)
    points = np.concatenate([fields, potential.scales.warm * _TEMPERATURES[None]])
    known = potential.own_values(points).reshape(3, -1)
    values, terms = (part.reshape(3, -1) for part in potential.table.with_sizes(points))
    misses = np.abs(values - known)
    return bool((misses <= 100 * EPSILON * terms).all()) and _keeps_digits(terms, known, slice(3))


def _check_points(potential: EffectivePotential) -> Array:
    scales = potential.scales
    return scales.centre[:, None] + scales.displace(_spread(len(scales.centre)))


@functools.cache
def _spread(size: int) -> Array:
    return np.cos(np.outer(np.arange(size) + 1.3, np.arange(len(_DISTANCES)) ** 2)) * _DISTANCES


def _keeps_digits(terms: Array, known: Array, potentials: slice) -> bool:
    """Of all rows at the centre, which a supercooled phase needs, and of some around it."""
    sizes = _CANCELLATION * np.abs(known)
    around = terms[potentials, _NEAR].max(axis=1) < sizes[potentials, _NEAR].max(axis=1)
    return bool(around.all() and (terms[:, 0] <= sizes[:, 0]).all())


def with_symbolic_table(potential: OneLoopPotential) -> OneLoopPotential:
    """The same potential, with its rows as polynomials if they are, and lose no digits as such."""
    plain, scales = attrs.evolve(potential, table=None), potential.scales
    if plain.domain.is_limited or plain.noise.extended or not scales.is_uniform:
        return plain
    size, points = len(scales.centre), _check_points(plain)
    try:
        table = _read(plain, size)
    except Exception:  # the numbers will show any error that is the model's own
        return plain
    # This also raises whatever the model's values would.
    known = plain.ingredients(points, np.full(points.shape[1], scales.warm))
    if len(known) != table.count or not _agree(plain, table, points, known):
        return plain
    return attrs.evolve(plain, table=table)


def with_symbolic_counterterms(potential: OneLoopPotential) -> OneLoopPotential:
    """After its counterterms were solved for, which change one row of its table."""
    table = potential.table
    if table is None or potential.solved_counterterms is None or potential.noise.extended:
        return attrs.evolve(potential, table=None)
    size = len(potential.scales.centre)
    row = tabulated([potential.solved_counterterms(symbols(size))], size)
    parts = table.take(0, 1), row, table.take(2, table.count)
    return attrs.evolve(potential, table=PolynomialTable.stacked(*parts))


def _agree(
    potential: OneLoopPotential, table: PolynomialTable, points: Array, known: Array
) -> bool:
    values, terms = table.with_sizes(points)
    # Rows that were differenced, as those of `TreeScalars` are, have fewer digits.
    differenced = any(isinstance(species, TreeScalars) for species in potential.listed)
    allowed = 100 * EPSILON * terms
    if differenced:
        heaviest = terms[2:].max(axis=0)
        allowed[2:] += 1e-8 * np.maximum(heaviest, heaviest[_NEAR].max())
    rows = np.arange(len(known)) != 1  # the counterterms are small
    agree = bool((np.abs(values - known) <= allowed).all())
    return agree and _keeps_digits((terms - allowed)[rows], known[rows], slice(1))


def _read(potential: OneLoopPotential, size: int) -> PolynomialTable:
    """The rows of `OneLoopPotential.ingredients`."""
    model, fields = potential.model, symbols(size)
    rows = [model.tree_potential(fields), model.counterterms(fields)]
    tree_scalars = []  # the rows before which the tree potential's Hessian belongs
    for species in model.species(fields):
        if isinstance(species, TreeScalars):
            tree_scalars.append(len(rows))
        elif species.mass_matrix is None:
            rows.append(species.mass_squared)
        else:
            rows.extend(entry for row in species.mass_matrix for entry in row)
    table = tabulated(rows, size)
    for row in reversed(tree_scalars):
        parts = table.take(0, row), table.take(0, 1).derivative(2), table.take(row, table.count)
        table = PolynomialTable.stacked(*parts)
    return table
