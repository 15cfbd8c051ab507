"""Discontinuous quadratic elements across a wall, and the linear systems on them."""

import functools
import math

import attrs
import numpy as np
import scipy

from wallframework._numerics import Array

NODES = 3  # in each cell: its ends and its middle
_SLOPES = np.array([[-3.0, 4.0, -1.0], [-1.0, 0.0, 1.0], [1.0, -4.0, 3.0]])
_WEIGHTS = np.array([1.0, 4.0, 1.0]) / 6
_CORE, _GROWTH, _WIDEST = 2.2, 1.5, 3.5  # in asinh(z/width); and the ratios of the steps outside


@attrs.frozen(eq=False)
class Mesh:
    """Values are arrays (points, ...). A face between two cells has a point on each side."""

    edges: Array

    @classmethod
    def around(cls, width: float, behind: float, ahead: float, spacing: float) -> "Mesh":
        """Even in asinh(z/width) within the wall, and ever coarser out to these two distances."""
        sides = []
        for reach in (behind, ahead):
            marks, step = [0.0], spacing
            while marks[-1] < math.asinh(reach / width):  # steps never shrink
                marks.append(marks[-1] + step)
                step = min(step * _GROWTH, _WIDEST * spacing) if marks[-1] > _CORE else step
            sides.append(width * np.sinh(marks))
        return cls(np.concatenate([-sides[0][:0:-1], sides[1]]))

    @functools.cached_property
    def z(self) -> Array:
        return (self.edges[:-1, None] + np.diff(self.edges)[:, None] * [0.0, 0.5, 1.0]).ravel()

    @functools.cached_property
    def weights(self) -> Array:
        return np.outer(np.diff(self.edges), _WEIGHTS).ravel()

    @functools.cached_property
    def centre(self) -> int:
        return int(np.abs(self.z).argmin())

    @functools.cached_property
    def _derivative(self) -> Array:
        """With the mean of the two sides on each face, and a first and last column for outside."""
        count = len(self.z)
        matrix = np.zeros((count, count + 2))
        matrix[:, 1:-1] = np.kron(np.diag(1 / np.diff(self.edges)), _SLOPES)
        return matrix + self._jump * np.tile([1.0, 0.0, -1.0], count // NODES)[:, None]

    @functools.cached_property
    def _jump(self) -> Array:
        """Half the excess of each end of a cell over its neighbour, as a density."""
        count = len(self.z)
        matrix = np.zeros((count, count + 2))
        for own, side in (
            (np.arange(0, count, NODES), -1),
            (np.arange(NODES - 1, count, NODES), 1),
        ):
            matrix[own, own + 1] = 0.5 / self.weights[own]
            matrix[own, own + 1 + side] = -0.5 / self.weights[own]
        return matrix

    def derivative(
        self, values: Array, behind: Array | float = 0.0, ahead: Array | float = 0.0
    ) -> Array:
        """d/dz of values (points, k) that tend to these on the two sides."""
        return self._derivative @ _padded(values, behind, ahead)

    def jump(self, values: Array, behind: Array | float = 0.0, ahead: Array | float = 0.0) -> Array:
        return self._jump @ _padded(values, behind, ahead)

    def continuous(self, values: Array) -> tuple[Array, Array]:
        """The distinct z, and the values (points, ...) there, with the mean on each face."""
        kept = np.arange(len(values)) % NODES != NODES - 1
        kept[-1], merged = True, values.copy()
        merged[NODES::NODES] = (values[NODES::NODES] + values[NODES - 1 : -1 : NODES]) / 2
        return self.z[kept], merged[kept]

    def factorised(self, flux: Array, local: Array, penalty: Array) -> "Factors":
        """For q ↦ (flux q)' + local q + penalty · jump(q), from matrices (points, k, k)."""
        size, cells = flux.shape[1], len(self.edges) - 1
        derivative, jump = self._derivative[:, 1:-1], self._jump[:, 1:-1]

        def block(i: int, j: int) -> Array:
            return (
                derivative[i, j] * flux[j] + jump[i, j] * penalty[i]
                if jump[i, j]
                else derivative[i, j] * flux[j]
            )

        factors = Factors([], [], [])
        for first in range(0, NODES * cells, NODES):
            matrix = np.empty((NODES * size,) * 2, order="F")
            for i, j in np.ndindex(NODES, NODES):
                own = matrix[i * size : (i + 1) * size, j * size : (j + 1) * size]
                own[:] = block(first + i, first + j)
                if i == j:
                    own += local[first + i]
            if first:
                factors.lower.append(lower := block(first, first - 1))
                matrix[:size, :size] -= lower @ factors.upper[-1][-size:]
            lu, pivots, _ = scipy.linalg.lapack.dgetrf(matrix, overwrite_a=True)
            factors.diagonal.append((lu, pivots))
            if (last := first + NODES - 1) + 1 < len(flux):
                coupling = np.zeros((NODES * size, size), order="F")
                coupling[-size:] = block(last, last + 1)
                factors.upper.append(
                    scipy.linalg.lapack.dgetrs(lu, pivots, coupling, overwrite_b=True)[0]
                )
        return factors


@attrs.frozen(eq=False)
class Factors:
    """The LU factors of a block-tridiagonal matrix, whose cells touch only through their ends."""

    diagonal: list[tuple[Array, Array]]
    lower: list[Array]
    upper: list[Array]

    def solve(self, right: Array) -> Array:
        """For a right-hand side (points, k)."""
        size, solution = right.shape[1], right.reshape(len(self.diagonal), -1).copy()
        for cell, (lu, pivots) in enumerate(self.diagonal):
            if cell:
                solution[cell, :size] -= self.lower[cell - 1] @ solution[cell - 1, -size:]
            solution[cell] = scipy.linalg.lapack.dgetrs(lu, pivots, solution[cell])[0]
        for cell in reversed(range(len(self.upper))):
            solution[cell] -= self.upper[cell] @ solution[cell + 1, :size]
        return solution.reshape(right.shape)


def _padded(values: Array, behind: Array | float, ahead: Array | float) -> Array:
    padded = np.empty((len(values) + 2, *values.shape[1:]))
    padded[0], padded[1:-1], padded[-1] = behind, values, ahead
    return padded
