"""Spectral elements in the radius of a bubble, crowded at its wall."""

import functools
import math

import attrs
import numpy as np
import scipy
from numpy.polynomial import legendre

from wallframework._numerics import Array

_DEGREE = 5
SPHERE = {3: 4 * math.pi, 4: 2 * math.pi**2}  # the area of the unit sphere, by dimension


@functools.cache
def _element() -> tuple[Array, Array, Array, Array]:
    """Gauss-Lobatto nodes and weights on [0, 1], and maps from values to slopes and to a series."""
    basis = legendre.Legendre.basis(_DEGREE)
    nodes = np.concatenate([[-1.0], scipy.special.roots_jacobi(_DEGREE - 1, 1, 1)[0], [1.0]])
    weights = 1 / (_DEGREE * (_DEGREE + 1) * basis(nodes) ** 2)
    nodes = (nodes + 1) / 2
    to_series = np.linalg.inv(np.vander(nodes, increasing=True))
    slopes = (np.vander(nodes, _DEGREE, increasing=True) * np.arange(1, _DEGREE + 1)) @ to_series[
        1:
    ]
    return nodes, weights, slopes, to_series


@attrs.frozen(eq=False)
class RadialMesh:
    """∫ f dV = volumes · f, and ∫ |∇f|² dV = f · stiffness · f, for values f at ``radii``."""

    edges: Array
    radii: Array
    volumes: Array
    stiffness: Array
    dimensions: int

    @classmethod
    def around(
        cls, radius: float, width: float, extent: float, spacing: float, dimensions: int
    ) -> "RadialMesh":
        """Edges at radius + width · sinh u, from 0 to ``extent``, about ``spacing`` apart in u."""
        first, last = math.asinh(-radius / width), math.asinh((extent - radius) / width)
        count = math.ceil((last - first) / spacing)
        edges = radius + width * np.sinh(first + (last - first) / count * np.arange(count + 1))
        edges[0] = 0.0
        nodes, weights, slopes, _ = _element()
        sizes = np.diff(edges)[:, None]
        local = edges[:-1, None] + sizes * nodes
        shares = SPHERE[dimensions] * local ** (dimensions - 1) * sizes * weights
        index = _indices(count)
        total = count * _DEGREE + 1
        blocks = (slopes.T * (shares / sizes**2)[:, None]) @ slopes
        cells = (index[:, :, None] * total + index[:, None]).ravel()
        stiffness = np.bincount(cells, blocks.ravel(), total * total).reshape(total, total)
        radii = np.append(local[:, :-1], edges[-1])
        return cls(edges, radii, np.bincount(index.ravel(), shares.ravel()), stiffness, dimensions)

    def stretched(self, factor: float) -> "RadialMesh":
        return RadialMesh(
            self.edges * factor,
            self.radii * factor,
            self.volumes * factor**self.dimensions,
            self.stiffness * factor ** (self.dimensions - 2),
            self.dimensions,
        )

    def slopes(self, values: Array) -> Array:
        """df/dr at the nodes, for values (..., nodes)."""
        local = (
            values[..., _indices(len(self.edges) - 1)]
            @ _element()[2].T
            / (self.edges[1:] - self.edges[:-1])[:, None]
        )
        return np.concatenate(
            [local[..., :-1].reshape(*values.shape[:-1], -1), local[..., -1, -1:]], axis=-1
        )

    def resample(self, values: Array, radii: Array) -> Array:
        """Values (n, nodes) at other radii, constant beyond the mesh."""
        count = len(self.edges) - 1
        position = np.interp(radii, self.edges, np.arange(count + 1))
        element = np.minimum(position.astype(int), count - 1)
        series = values[:, _indices(count)] @ _element()[3].T
        return (
            series[:, element] * np.vander(position - element, _DEGREE + 1, increasing=True)
        ).sum(axis=-1)


@functools.cache
def _indices(count: int) -> Array:
    return _DEGREE * np.arange(count)[:, None] + np.arange(_DEGREE + 1)
