"""The point about which counterterms are expanded, found from the masses in any basis.

It lies in the smallest flat subspace that the loops never push the fields out of, at any
temperature. If that is a single point, every symmetry of the loops leaves it in place. Otherwise
the directions within the subspace are those of singlets, whose zero has no meaning.
"""

import functools
from typing import NamedTuple

import numpy as np

from wallframework._numerics import TINY, Array, length
from wallframework.potential.renormalisation.mass_sums import (
    FOURTH_POWERS,
    SQUARES,
    SUMS,
    TREE,
    MassSums,
)

_STATIONARY = 1e-6  # of the change of a gradient over the least field scale
_ROUNDING = 1e-12  # of the terms of a gradient
_STEP = 0.01  # of the least field scale
_CONVERGED = 1e-8  # of the least field scale: a Newton step after which no other is needed
_CURVED = 10.0  # tolerances: a Hessian that is far enough from zero to be inverted
_MOST_STEPS = 30
_STARTS = 16  # for each field, from which the tree potential's stationary points are looked for
#: Σ n Tr m² is usually quadratic, so Newton's method follows it wherever it has a gradient.
_WEIGHT_OF_FOURTH_POWERS = 1e-3


class Origin(NamedTuple):
    point: Array  # (n, 1)
    singlets: Array  # orthonormal directions (n, count), along which the loops have a gradient
    projector: Array  # onto the directions on which the masses depend


class _Local(NamedTuple):
    """The derivatives of the `MassSums` at a point, and then at some points around it."""

    point: Array
    gradients: Array  # in units of their tolerances
    hessians: Array  # in units of the same tolerances, over the least field scale
    tolerances: Array

    @property
    def is_quadratic(self) -> bool:
        """Whether each Σ n Tr m² is, so that its stationary point is unique."""
        return bool(np.abs(self.hessians[SQUARES] - self.hessians[SQUARES, ..., :1]).max() < 1)


def find_origin(sums: MassSums, middle: Array) -> Origin:
    """The origin, which is level with ``middle`` (n, 1) wherever the masses leave a choice."""
    local, point = _stationary_point(sums, middle)
    if np.abs(local.gradients[..., 0]).max() > 1 and not local.is_quadratic:
        # Of several stationary points, the one that matters is that of the tree potential too.
        other, polished = _stationary_point(sums, _best_tree_point(sums, middle))
        if np.abs(other.gradients[..., 0]).max() <= 1:
            local, point = other, polished
    singlets = _singlet_directions(sums, local)
    acting = _significant_directions(local.gradients[SUMS])
    projector = np.eye(len(point)) if acting.shape[1] == len(point) else acting @ acting.T
    fixed = projector - singlets @ singlets.T
    return Origin(point + (np.eye(len(point)) - fixed) @ (middle - point), singlets, projector)


@functools.cache
def scattered(size: int, count: int) -> Array:
    """Points (size, count) of order one in general position, which are the same in every run."""
    return np.random.default_rng(0).uniform(-1.0, 1.0, (size, count))


def _local(sums: MassSums, point: Array) -> _Local:
    potential, size = sums.potential, len(point)
    scale, count = potential.scales.min_field_scale, size + 3
    around = potential.domain.reflect(point + scale * scattered(size, count - 1))
    # The same points with a second step show the error of the differences.
    steps = scale * _STEP * np.repeat([1.0, 0.7], count)[None]
    gradients, hessians, sizes = sums.derivatives(np.hstack([point, around] * 2), steps)
    errors = np.abs(gradients[..., :count] - gradients[..., count:]).max(axis=(1, 2))
    changes = scale * np.abs(hessians).max(axis=(1, 2, 3))
    tolerances = (_STATIONARY * changes + 10 * errors + _ROUNDING * sizes + TINY)[:, None, None]
    hessians = scale * hessians[..., :count] / tolerances[..., None]
    return _Local(point, gradients[..., :count] / tolerances, hessians, tolerances)


def _stationary_point(sums: MassSums, point: Array) -> tuple[_Local, Array]:
    """Where the sums are most nearly stationary, by the Gauss-Newton method, and the last look."""
    potential, scales = sums.potential, sums.potential.scales
    weights = np.zeros((SUMS.stop, 1))
    weights[SQUARES], weights[FOURTH_POWERS] = 1.0, _WEIGHT_OF_FOURTH_POWERS
    for _ in range(_MOST_STEPS):
        local = _local(sums, point)
        matrix = (weights[..., None] * local.hessians[..., 0]).reshape(-1, len(point))
        residual = (weights * local.gradients[..., 0]).ravel()
        left, strengths, directions = np.linalg.svd(matrix, full_matrices=False)
        curved = strengths > _CURVED
        step = directions[curved].T @ (residual @ left[:, curved] / strengths[curved])[:, None]
        step *= scales.min_field_scale
        distance = float(length(step)[0])
        if distance > scales.max_field_scale and not local.is_quadratic:
            step *= scales.max_field_scale / distance
        point = potential.domain.clip(point - step)
        if length(point - local.point)[0] <= _CONVERGED * scales.min_field_scale:
            break
    return local, point


def _best_tree_point(sums: MassSums, middle: Array) -> Array:
    """Of the tree potential's stationary points, that at which the sums' gradients are least."""
    scales, domain, size = sums.potential.scales, sums.potential.domain, len(middle)
    step, reach = _STEP * scales.min_field_scale, scales.max_field_scale
    points = domain.reflect(middle + 2 * scales.displace(scattered(size, _STARTS * size)))
    for _ in range(_MOST_STEPS):
        gradients, hessians, sizes = sums.derivatives(points, step)
        inverses = np.linalg.pinv(hessians[TREE].T, rcond=_ROUNDING, hermitian=True)
        moves = np.einsum("mij,jm->im", inverses, gradients[TREE])
        distances = length(moves)
        points = domain.clip(points - moves * (reach / np.maximum(distances, reach)))
        if distances.max() <= _STATIONARY * scales.min_field_scale:
            break
    residuals = (np.abs(gradients).max(axis=1) / (sizes[:, None] + TINY)).max(axis=0)
    nearness = scales.distance(points - middle)
    return points[:, [np.lexsort([nearness, np.maximum(residuals, _STATIONARY)])[0]]]


def _singlet_directions(sums: MassSums, local: _Local) -> Array:
    """Those of the gradients at the point, and of the gradients at all points that they lead to."""
    potential, size = sums.potential, len(local.point)
    scale, gradients = potential.scales.min_field_scale, local.gradients[SUMS, :, :1]
    singlets = _significant_directions(gradients)
    for _ in range(size):
        if not 0 < (count := singlets.shape[1]) < size:
            break
        points = local.point + scale * singlets @ scattered(count, size + 2)
        further = sums.derivatives(potential.domain.reflect(points), _STEP * scale)[0]
        gradients = np.concatenate([gradients, (further / local.tolerances)[SUMS]], axis=2)
        if (singlets := _significant_directions(gradients)).shape[1] == count:
            break
    return singlets


def _significant_directions(gradients: Array) -> Array:
    """An orthonormal basis (n, count) of gradients (sums, n, M) in units of their tolerances."""
    if np.vdot(gradients, gradients) <= 1:
        return np.empty((gradients.shape[1], 0))
    vectors = gradients.swapaxes(0, 1).reshape(gradients.shape[1], -1)
    directions, strengths, _ = np.linalg.svd(vectors, full_matrices=False)
    return directions[:, strengths > 1]
