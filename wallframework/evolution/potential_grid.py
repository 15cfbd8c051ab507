"""V(φ, T) as a cubic spline, over the box in which one bubble moves."""

import functools
import math
from typing import Any

import attrs
import numpy as np
import scipy

from wallframework._numerics import Array, length
from wallframework.errors import ModelError, NumericalError
from wallframework.thermo.transition import Transition
from wallframework.transport.local import LocalFriction

MOST_FIELDS = 4  # that move
_CELLS = {1: (192, 128), 2: (56, 40), 3: (28, 20), 4: (16, 12)}  # along a field, and along T
_MARGIN = 0.4  # of the path's extent: the fields overshoot, most of all at the centre
_STILL = 1e-7  # of the path's extent: a direction in which the fields do not move
_THIN = 0.15  # of the path's extent: the least that the box has in any direction
_PAST_AN_EDGE = 0.02  # of it: how far a phase on an edge of the domain may ripple across that
_BATCH = 20_000


@attrs.frozen(eq=False, slots=False)
class PotentialGrid:
    """In coordinates y with φ = origin + axes y, and then T. The origin is the false phase."""

    transition: Transition
    friction: LocalFriction | None
    origin: Array
    axes: Array
    low: Array
    high: Array

    @classmethod
    def around(
        cls, transition: Transition, friction: LocalFriction | None, path: Array, hottest: float
    ) -> "PotentialGrid":
        """For fields near a path (n, points) that starts in the false phase."""
        origin, t_n = path[:, :1], transition.nucleation_temperature
        axes = _moving_axes(transition, path)
        if axes.shape[1] > MOST_FIELDS:
            raise NumericalError(
                "evolution",
                f"{axes.shape[1]} fields move in this bubble, and the limit is {MOST_FIELDS}.",
            )
        places = axes.T @ (path - origin)
        extents = np.ptp(places, axis=1)
        margin = _MARGIN * np.maximum(extents, _THIN * extents.max())
        spread = max(hottest / t_n, 1.1)
        low, high = places.min(axis=1) - margin, places.max(axis=1) + margin
        return cls(
            transition,
            friction,
            origin,
            axes,
            np.append(low, t_n / spread**1.5),
            np.append(high, t_n * spread**1.5),
        )

    def fields(self, places: Array) -> Array:
        return self.origin + self.axes @ places

    def widened(self, state: Array) -> "PotentialGrid | None":
        """With room for a point (y, T), or None if that is inside already."""
        below, above, size = state < self.low, state >= self.high, self.high - self.low
        if not (below | above).any():
            return None
        low = self.low - below * size / 2
        low[-1] = max(low[-1], self.low[-1] / 2)
        return attrs.evolve(self, low=low, high=self.high + above * size / 2)

    def require_inside(self, places: Array, temperature: Array) -> None:
        potential = self.transition.potential
        if not potential.domain.is_limited:
            return
        points = np.vstack([self.fields(places), temperature])
        beyond = points - potential.domain.clip(points)
        beyond[:-1] *= np.abs(beyond[:-1]) > _PAST_AN_EDGE * (self.high - self.low)[:-1].max()
        if beyond.any():
            axis, index = np.argwhere(beyond)[0]
            advice = potential.domain.advice(
                potential.model.field_names, axis, int(np.sign(beyond[axis, index]))
            )
            where = potential.describe(points[:-1, index], points[-1, index])
            raise ModelError(f"The bubble reaches {where}, which is outside V's domain. {advice}")

    def thermal(self, places: Array, temperature: float) -> tuple[Array, Array]:
        """The spline's own V and s = −∂V/∂T."""
        points = np.vstack([places, np.full(places.shape[1], temperature)]).T
        spline = self._fitted[0]
        return spline(points), -spline(points, nu=[0] * len(places) + [1])

    @functools.cached_property
    def arrays(self) -> tuple[Any, ...]:
        """What the kernel takes."""
        (spline, points), frictions = self._fitted, np.zeros(1)
        if self.friction and callable(self.friction.eta):
            frictions = _spline(self._sampled(self.friction.at, points)).ravel()
        elif self.friction:
            frictions += self.friction.at(self.origin, self.low[-1:])
        values, cells = np.array(spline.c, order="C"), np.array(points.shape[1:]) - 1
        strides = tuple(stride // values.itemsize for stride in values.strides[:-1])
        return values.ravel(), frictions, strides, self.low, (self.high - self.low) / cells, cells

    @functools.cached_property
    def _fitted(self) -> tuple[Any, Array]:
        """The spline, and its nodes."""
        size, extents = self.axes.shape[1], self.high - self.low
        along, thermal = _CELLS[size]
        cells = [*np.maximum(along * extents[:-1] / extents[:-1].max(), along / 2), thermal]
        knots = tuple(
            low + extent / int(n) * np.arange(-3, int(n) + 4)
            for low, extent, n in zip(self.low, extents, cells, strict=True)
        )
        points = np.array(np.meshgrid(*(k[3:-3] for k in knots), indexing="ij"))
        values = self._sampled(self._potential, points)
        # The spline's own error must leave the false phase at rest.
        rough = scipy.interpolate.NdBSpline(knots, _spline(values), 3)
        false = [0.0] * size + [self.transition.nucleation_temperature]
        forces = [float(rough(false, nu=order)) for order in np.eye(size + 1, dtype=int)[:-1]]
        values -= np.tensordot(forces, points[:-1], axes=1)
        return scipy.interpolate.NdBSpline(knots, _spline(values), 3), points

    def _potential(self, fields: Array, temperature: Array) -> Array:
        return self.transition.potential.values(fields, temperature) - self.transition.zero

    def _sampled(self, function: Any, points: Array) -> Array:
        flat = points.reshape(len(points), -1)
        batches = np.array_split(flat, math.ceil(flat.shape[1] / _BATCH), axis=1)
        values = np.concatenate([function(self.fields(b[:-1]), b[-1]) for b in batches])
        return values.astype(float).reshape(points.shape[1:])


def _moving_axes(transition: Transition, path: Array) -> Array:
    """The principal axes of the path, and of any force that would push the fields off them."""
    origin = path[:, :1]
    extent = float(length(path - origin).max())
    vectors, spread, _ = np.linalg.svd(path - origin, full_matrices=False)
    axes = vectors[:, spread > _STILL * spread[0]]
    if axes.shape[1] < len(path):
        shifts = np.sin(np.outer(np.arange(axes.shape[1]) + 1.0, np.arange(path.shape[1])))
        warm = transition.nucleation_temperature * (1 + 0.02 * shifts[0])
        force = transition.potential.derivatives(
            path + 0.1 * extent * axes @ shifts, warm
        ).gradient[:-1]
        vectors, spread, _ = np.linalg.svd(force - axes @ (axes.T @ force), full_matrices=False)
        axes = np.hstack([axes, vectors[:, spread > 100 * _STILL * np.linalg.norm(force)]])
    return axes


def _spline(values: Array) -> Array:
    """B-spline coefficients, two more than the nodes along each axis. The end pieces are joined."""
    for count in values.shape:
        system = sum(w * np.eye(count + 2, k=k) for k, w in enumerate((1 / 6, 2 / 3, 1 / 6)))
        system = np.array(system)
        system[count:] = 0.0
        system[count, :5] = system[count + 1, -5:] = 1, -4, 6, -4, 1
        values = np.tensordot(values, np.linalg.inv(system)[:, :count], axes=(0, 1))
    return np.ascontiguousarray(values)
