"""The symmetries of a theory's backgrounds, and whether they are all the backgrounds needed."""

import itertools
from typing import NamedTuple

import numpy as np

from wallframework._numerics import TINY, Array
from wallframework._numerics.polynomials import PolynomialTable
from wallframework.errors import ModelError
from wallframework.model.lagrangian.spectrum import Spectrum
from wallframework.model.lagrangian.theory import Theory
from wallframework.model.species import Fermion, Scalar, Vector

_EXACT = 1e-10
_SPINS = Scalar, Vector, Fermion
_MOST_PERMUTED, _MOST_REFLECTED = 4, 8  # fields


class Symmetries(NamedTuple):
    generators: Array  # of rotations, (count, n, n)
    discrete: Array  # the changes of sign and exchanges of fields, (count, n, n)


def symmetries_of(spectrum: Spectrum) -> Symmetries:
    """Those that keep each degree of the tree potential, and the spectrum of each spin."""
    size = spectrum.tree.size
    pairs = list(itertools.combinations(range(size), 2))
    points = general_points(size, len(pairs) + 1) * _typical_field(spectrum.masses)
    generators = np.zeros((len(pairs), size, size))
    for generator, (i, j) in zip(generators, pairs, strict=True):
        generator[i, j], generator[j, i] = 1.0, -1.0
    if pairs:
        # A complex step gives the derivative along each generator, to rounding.
        moved = np.hstack(list(points + 1e-20j * generators @ points))
        changes = _invariants(spectrum, moved, points.shape[1]).imag / 1e-20
        rows = changes.reshape(len(changes), len(pairs), -1).swapaxes(0, 1).reshape(len(pairs), -1)
        vectors, singular, _ = np.linalg.svd(rows)
        generators = np.tensordot(vectors.T[singular < _EXACT], generators, axes=1)
    candidates = _signed_permutations(size)
    values = _invariants(spectrum, (candidates @ points[:, 0]).T, 1)
    return Symmetries(
        generators, candidates[np.abs(values - values[:, :1]).max(axis=0) < _EXACT][1:]
    )


def general_points(size: int, count: int) -> Array:
    """Of order one, and on no symmetry's fixed line."""
    return 0.3 + np.sqrt(np.arange(size * count) * 1.37 + 1.7).reshape(size, count) % 1


def require_closed(theory: Theory) -> None:
    """Refuse backgrounds that the potential or heat pulls out of, other than by a gauge choice."""
    size, form = len(theory.labels), theory.form
    point = theory.embedded(general_points(len(theory.backgrounds), 1))
    free = np.hstack(
        [np.eye(size)[:, theory.backgrounds], (theory.gauge.on_scalars @ point)[..., 0].T]
    )
    vectors, singular, _ = np.linalg.svd(free)
    outside = vectors[:, (singular > _EXACT).sum() :]
    gradients = form.terms.tensor(1, point)[:, 0] * form.couplings[:, None]
    degrees = form.degrees
    causes = [(gradients[degrees == d], np.array(form.names)[degrees == d]) for d in set(degrees)]
    for pull in (theory.scalar_debye @ point[:, 0], theory.yukawa_traces[-1, :-1]):
        causes.append((pull[None], np.array(["that heat adds"])))
    for pulls, names in causes:
        across = np.abs(pulls @ outside @ outside.T)
        total = np.abs(pulls.sum(axis=0) @ outside @ outside.T)
        if total.max() > _EXACT * np.abs(pulls).max() + TINY:
            component = int(total.argmax())
            raise ModelError(
                f"The term {names[across[:, component].argmax()]} pulls {theory.labels[component]} "
                "away from zero, so that component needs a background too."
            )


def _typical_field(masses: PolynomialTable) -> float:
    """Where the masses' constant and quadratic terms are alike."""
    degrees, sizes = masses.degrees, np.abs(masses.values)
    constant, quadratic = (sizes[degrees == degree].max(initial=0.0) for degree in (0, 2))
    return float(np.sqrt(constant / quadratic)) if constant and quadratic else 1.0


def _invariants(spectrum: Spectrum, points: Array, period: int) -> Array:
    """Rows of numbers that a symmetry keeps, each in units of its size at the first points."""
    tree = spectrum.tree
    by_degree = tree.regrouped(tree.degrees, tree.factors.shape[1] + 1)
    values, sizes = by_degree.with_sizes(points)
    rows, units = [values], [sizes[:, :period].max(axis=1)]
    heat = float(np.abs(points).max()) ** 2
    blocks, entries = spectrum.blocks, spectrum.masses(points).T
    starts = list(itertools.accumulate((block.size**2 for block in blocks), initial=0))
    sums = np.zeros((2, 3, points.shape[1], len(_SPINS)), points.dtype)
    for size in {block.size for block in blocks}:
        alike = [k for k, block in enumerate(blocks) if block.size == size]
        places = np.array([starts[k] for k in alike])[:, None] + np.arange(size * size)
        debye = np.array([blocks[k].debye for k in alike])
        matrices = entries[:, places].reshape(-1, *debye.shape) + heat * debye
        first = np.array([matrices, np.abs(matrices)])  # the magnitudes bound the traces
        second = first @ first
        traces = np.einsum("kxmbii->xkmb", np.array([first, second, second @ first]))
        dof = [[blocks[k].dof if blocks[k].kind is spin else 0 for spin in _SPINS] for k in alike]
        sums += traces @ np.array(dof)
    traces, bounds = sums.swapaxes(2, 3).reshape(2, -1, points.shape[1])
    rows, units = [*rows, traces], [*units, bounds.real.max(axis=1)]
    return np.vstack(rows) / (np.concatenate(units)[:, None] + TINY)


def _signed_permutations(size: int) -> Array:
    """The identity comes first."""
    orders = itertools.permutations(range(size)) if size <= _MOST_PERMUTED else [range(size)]
    signs = list(itertools.islice(itertools.product((1, -1), repeat=size), 2**_MOST_REFLECTED))
    return np.array([np.eye(size)[list(order)] * sign for order in orders for sign in signs])
