"""Central differences that give value, gradient and Hessian from one call on whole arrays."""

import functools
import itertools

import attrs
import numpy as np

from wallframework._numerics import Array

_FIRST = {2: [2 / 3, -1 / 12], 4: [4 / 5, -1 / 5, 4 / 105, -1 / 280]}
_SECOND = {2: [4 / 3, -1 / 12], 4: [8 / 5, -1 / 5, 8 / 315, -1 / 560]}


@attrs.frozen
class Stencil:
    """Offsets (dimensions, points), centre first, and the weights that act on them."""

    offsets: Array
    weights: Array

    def around(self, centres: Array, steps: Array | float, axes: Array | None = None) -> Array:
        """All sample points for centres (d, M), as (d, points * M).

        The steps of the first dimensions go along the columns of ``axes``, if that is given.
        """
        shifts = self.offsets[:, :, None] * _as_rows(steps)
        if axes is not None:
            shifts[: len(axes)] = np.tensordot(axes, shifts[: len(axes)], axes=1)
        return (centres[:, None] + shifts).reshape(len(centres), -1)

    def differentiate(
        self, samples: Array, steps: Array | float, exact: bool = False
    ) -> tuple[Array, Array, Array]:
        """Values (..., M), gradients (..., d, M) and Hessians (..., d, d, M) of the samples.

        The derivatives of long doubles are doubles, unless they are to be ``exact``.
        """
        size, points = self.offsets.shape
        lead = samples.shape[:-1]
        samples = samples.reshape(*lead, points, -1)
        # Removing the centre first makes a constant's derivatives vanish exactly.
        changes = samples - samples[..., :1, :]
        sums = self.weights @ (changes if exact else changes.astype(float, copy=False))
        hessian = sums[..., size:, :].reshape(*lead, size, size, -1)
        area = steps * _as_rows(steps)  # one row of steps may serve every dimension
        return samples[..., 0, :], sums[..., :size, :] / steps, hessian / area

    def fourth_differences(self, samples: Array) -> Array:
        """h⁴ ∂⁴f along each dimension (d, M), from the samples (points, M) of a reach of two."""
        size = len(self.offsets)
        lines = (samples[1 : 1 + 4 * size] - samples[0]).astype(float).reshape(size, 4, -1)
        return lines[:, 1] + lines[:, 3] - 4 * (lines[:, 0] + lines[:, 2])


def _as_rows(steps: Array | float) -> Array | float:
    return steps[:, None] if isinstance(steps, np.ndarray) else steps


@functools.cache
def stencil(dimensions: int, reach: int = 2) -> Stencil:
    """The stencil that is exact for polynomials up to degree ``2 * reach``."""
    axes = np.eye(dimensions)
    pairs = list(itertools.combinations(range(dimensions), 2))
    lines = [*axes, *(axes[i] + axes[j] for i, j in pairs)]
    multiples = np.concatenate([np.arange(1, reach + 1), -np.arange(1, reach + 1)])
    offsets = np.vstack([np.zeros(dimensions), *(np.outer(multiples, line) for line in lines)])

    def along_lines(weights: list[float], parity: int) -> Array:
        both_sides = np.concatenate([weights, parity * np.array(weights)])
        return np.pad(np.kron(np.eye(len(lines)), both_sides), ((0, 0), (1, 0)))

    first, second = along_lines(_FIRST[reach], -1), along_lines(_SECOND[reach], 1)
    hessian = np.zeros((dimensions, dimensions, len(offsets)))
    hessian[np.diag_indices(dimensions)] = second[:dimensions]
    for line, (i, j) in enumerate(pairs, start=dimensions):
        hessian[i, j] = hessian[j, i] = (second[line] - second[i] - second[j]) / 2
    return Stencil(offsets.T, np.vstack([first[:dimensions], hessian.reshape(-1, len(offsets))]))
