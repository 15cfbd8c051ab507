"""Counterterms that keep the tree-level vacuum, and the masses in it, at one loop.

They are a quartic polynomial that cancels the gradient and Hessian of the Coleman-Weinberg
potential at every copy of the vacuum, and has the form of the tree potential: a term that is odd
in some fields appears only if the tree has one like it, of at least that degree. So a softly
broken symmetry stays softly broken. Where a choice is left, even terms and low powers come first.

"Odd" refers to an origin and to axes that are found from the model, so that no shift or rotation
of the user's fields changes the result.
"""

import functools
import itertools
import math

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework._numerics.stencil import stencil
from wallframework.errors import ModelError
from wallframework.model.species import Fermion, Scalar, Vector
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.one_loop import OneLoopPotential

_PREFERENCE = 1e-2  # the weight that each further power of the fields loses
_ABSENT = 1e-7  # of the largest term of its degree: what rounding leaves of a missing term
_STRONGEST = 1.0  # a φ⁴ coefficient past which a counterterm divides by a vev that is nearly zero


@attrs.frozen(eq=False)
class _Counterterms:
    """In the coordinates y = ``projection`` (φ − origin)."""

    origin: Array  # (n, 1)
    projection: Array
    powers: Array  # (terms, fields)
    coefficients: Array

    def monomials(self, y: Array) -> Array:
        squared = y * y
        table = np.array([np.ones_like(y), y, squared, squared * y, squared * squared])
        return table[self.powers, np.arange(len(y))].prod(axis=1)

    def __call__(self, fields: Array) -> Array:
        return self.coefficients @ self.monomials(self.projection @ (fields - self.origin))


def on_shell(
    potential: OneLoopPotential, tree: EffectivePotential, vacua: Array
) -> OneLoopPotential:
    """The potential with the counterterms for a vacuum, given as all its copies (n, count)."""
    size, count = vacua.shape
    middle = vacua.mean(axis=1, keepdims=True)
    if potential.rotations:  # a few points on a ring do not average to its middle
        middle = potential.rotations.fixed_part(middle)
    origin, anchored, couplings = _symmetric_point(potential, tree, middle)
    tensors = _taylor_tensors(tree, origin)
    outwards = vacua[:, :1] - origin
    guides = [anchored, np.trace(tensors[4]), *couplings, tensors[2], outwards @ outwards.T]
    axes = _sharpened(_common_axes(guides), couplings) if size > 1 else np.eye(1)
    units = 1 / tree.scales.distance(axes)[:, None]
    powers = _powers(size)
    basis = _Counterterms(origin, axes.T / units, powers, np.zeros(len(powers)))

    # Each term and each condition is measured in the unit of its lightest field.
    energies = np.where(powers > 0, units.T**4, np.inf).min(axis=1)
    row_energies = np.concatenate([units[:, 0], np.minimum(units, units.T).ravel()])[:, None] ** 4
    # An error in the mixing of two sectors matters as the mean of their energies does.
    importance = (
        row_energies / np.concatenate([units[:, 0] ** 2, (units * units.T).ravel()])[:, None] ** 2
    )
    importance = np.repeat(importance, count)
    pattern, back = stencil(size), axes * units.T
    loop = potential.coleman_weinberg(vacua, tree)
    hessian = np.tensordot(back.T, back.T @ loop.hessian[:-1, :-1], axes=1).reshape(-1, count)
    wanted = -(np.vstack([back.T @ loop.gradient[:-1], hessian]) / row_energies).ravel()
    samples = basis.monomials(pattern.around(basis.projection @ (vacua - origin), 1.0))
    _, slopes, bends = pattern.differentiate(samples, 1.0)
    responses = np.concatenate([slopes, bends.reshape(len(powers), -1, count)], axis=1)
    # Rounding in a heavy field's terms must not reach a light field's conditions.
    responses[np.abs(responses) < 1e-12] = 0.0
    conditions = (responses * energies[:, None, None] / row_energies).reshape(len(powers), -1).T

    in_form = _in_form(powers, tensors, axes, tree.scales.max_field_scale)
    odd = powers[:, np.diag(axes.T @ anchored @ axes) > 0.5] % 2
    # Each wider form is needed only where the loops break what the one before it keeps.
    for allowed in (
        in_form & ~odd.any(axis=1),
        in_form & (odd.sum(axis=1) % 2 == 0),
        in_form,
        True,
    ):
        weights = _weights(size) * allowed
        solved = weights * np.linalg.lstsq(conditions * weights, wanted, rcond=1e-10)[0]
        miss = np.abs(importance * (conditions @ solved - wanted)).max()
        quartics = (solved * energies / (units.T**powers).prod(axis=1))[powers.sum(axis=1) == 4]
        moderate = allowed is True or np.abs(quartics).max() < max(
            _STRONGEST, np.abs(tensors[4]).max()
        )
        if moderate and miss <= 1e-5 * np.abs(wanted).max():
            # Rounding must not leave terms behind that break a symmetry.
            kept = np.abs(solved) > _ABSENT * np.abs(solved).max()
            terms = attrs.evolve(basis, powers=powers[kept], coefficients=(solved * energies)[kept])
            return attrs.evolve(potential, solved_counterterms=terms)
    raise ModelError(
        f"No quartic counterterm keeps all {count} degenerate tree-level vacua in place. "
        'Write counterterms() yourself, with renormalisation = "msbar".'
    )


def _symmetric_point(
    potential: OneLoopPotential, tree: EffectivePotential, point: Array
) -> tuple[Array, Array, list[Array]]:
    """The origin, the projector on the directions in which it is fixed, and the masses' Hessians.

    It lies where the masses are stationary, as far as the tree potential is stationary there too:
    first those of the vectors, then of the fermions, then of each scalar. In any other direction a
    shift of the field is no symmetry, and the origin stays at ``point``.
    """
    sums, start = potential.mass_sums(point), point
    groups = [[row for row in sums if isinstance(row[0], kind)] for kind in (Vector, Fermion)]
    groups += [[row] for row in sums if isinstance(row[0], Scalar)]
    free, couplings, scales = np.eye(len(point)), [], tree.scales
    for group in filter(None, groups):
        species, slopes, bends = zip(*group, strict=True)
        dof = np.array([s.dof for s in species])
        slope, bend = dof @ np.array(slopes), dof @ np.stack(bends, axis=1)
        couplings.append(bend)
        if not free.size:
            continue
        curvatures, basis = np.linalg.eigh(free.T @ bend @ free)
        if not (felt := np.abs(curvatures) > 1e-6 * np.abs(bend).max()).any():
            continue
        fixed = free @ basis[:, felt]
        moved = point - fixed @ (
            fixed.T @ (slope[:, None] + bend @ (point - start)) / curvatures[felt, None]
        )
        local, errors = tree.derivatives_with_errors(moved, np.array([scales.warm]))
        force = scales.along(fixed @ fixed.T @ local.gradient[:-1])
        if (
            np.abs(force) < 1e-6 * scales.potential_scales / scales.field_scales + 10 * errors.slope
        ).all():
            point, free = moved, free @ basis[:, ~felt]
    return point, np.eye(len(point)) - free @ free.T, couplings


def _taylor_tensors(tree: EffectivePotential, origin: Array) -> dict[int, Array]:
    """The tree potential's derivatives of orders two to four, exact up to degree eight."""
    size, step = len(origin), 0.125 * tree.scales.max_field_scale
    pattern = stencil(size, 4)
    points = pattern.around(pattern.around(origin, step), step)
    values = tree.values(points, np.full(points.shape[1], tree.scales.warm), strict=False)
    hessians = pattern.differentiate(np.nan_to_num(values), step)[2]
    return {2 + k: part[..., 0] for k, part in enumerate(pattern.differentiate(hessians, step))}


def _common_axes(matrices: list[Array]) -> Array:
    """The eigenvectors of the first matrix, with each degeneracy resolved by the next."""
    spaces = [np.eye(len(matrices[0]))]
    for matrix in matrices:
        refined: list[Array] = []
        for space in spaces:
            values, basis = np.linalg.eigh(space.T @ matrix @ space)
            gaps = np.flatnonzero(np.diff(values) > 1e-5 * np.abs(matrix).max()) + 1
            refined += np.split(space @ basis, gaps, axis=1) if gaps.size else [space]
        spaces = refined
    return np.hstack(spaces)


def _sharpened(axes: Array, couplings: list[Array]) -> Array:
    """The axes, moved onto those of the masses wherever the two are plainly the same.

    Beside a heavy field, V's fourth derivatives keep few digits. Counterterms along axes that are
    off by 1e-5 would make one copy of the vacuum deeper than the others.
    """
    turn = np.zeros_like(axes)
    for coupling in reversed(couplings):
        matrix = axes.T @ coupling @ axes
        gaps = np.diag(matrix) - np.diag(matrix)[:, None]
        same = np.abs(gaps) > np.maximum(1e-2 * np.abs(matrix).max(), 1e3 * np.abs(matrix))
        np.divide(matrix, gaps, out=turn, where=same)
    turn[np.abs(turn) < 1e-9] = 0.0  # rounding must not move axes that are exact
    return axes + axes @ (turn + turn @ turn / 2)


def _in_form(powers: Array, tensors: dict[int, Array], axes: Array, size: float) -> Array:
    """Which terms are even in every field, linear, or as odd as a tree term of no lower degree."""
    scale = max(np.abs(tensor).max() * size**degree for degree, tensor in tensors.items())
    highest = {(0,) * len(axes): 4}
    for degree, tensor in tensors.items():
        for _ in range(degree):
            tensor = tensor.transpose(*range(1, degree), 0) @ axes
        least = _ABSENT * np.abs(tensor).max() + 1e-14 * 20**degree * scale / size**degree
        for indices in np.argwhere(np.abs(tensor) > least):
            parity = tuple(np.bincount(indices, minlength=len(axes)) % 2)
            highest[parity] = max(highest.get(parity, 0), degree)
    return np.array([sum(p) <= highest.get(tuple(p % 2), 1) for p in powers])


@functools.cache
def _powers(size: int) -> Array:
    choices = (itertools.combinations_with_replacement(range(size), k) for k in range(1, 5))
    return np.array([np.bincount(c, minlength=size) for c in itertools.chain(*choices)])


@functools.cache
def _weights(size: int) -> Array:
    """The multinomial factor makes the norm of the coefficients invariant under rotations."""
    return np.array(
        [
            _PREFERENCE ** sum(p)
            * math.sqrt(math.factorial(sum(p)) / math.prod(map(math.factorial, p)))
            for p in _powers(size).tolist()
        ]
    )
