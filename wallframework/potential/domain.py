"""The box in (φ, T) outside of which a model is never evaluated."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework.model.base import ThermalModel

_NODES = np.arange(5.0)  # a quartic through them matches the order of the stencils


class Edge(NamedTuple):
    """A limit of the domain that the model did not state, and what happens beyond it."""

    axis: int
    side: int
    cause: str


@attrs.frozen(eq=False)
class Domain:
    """Lower and upper limits, as columns with the fields first and T last."""

    low: Array
    high: Array
    found: tuple[Edge, ...] = ()

    @classmethod
    def stated_by(cls, model: ThermalModel, in_temperature: bool) -> "Domain":
        """The model's own ranges. That of T counts only ``in_temperature``, if its code gets T."""
        free, span = (None, None), model.temperature_range
        ranges: list[Any] = (
            [free] * len(model.field_names) if model.field_ranges is None else [*model.field_ranges]
        )
        ranges.append(span if span is not None and in_temperature else free)
        low = [-np.inf if low is None else low for low, _ in ranges]
        high = [np.inf if high is None else high for _, high in ranges]
        return cls(np.array(low, dtype=float)[:, None], np.array(high, dtype=float)[:, None])

    @functools.cached_property
    def limits_fields(self) -> bool:
        return any(map(math.isfinite, self.box.flat))

    @functools.cached_property
    def is_limited(self) -> bool:
        return any(map(math.isfinite, (*self.low.flat, *self.high.flat)))

    @functools.cached_property
    def box(self) -> Array:
        """The limits (n, 2) of the fields, as the kernels take them."""
        return np.concatenate([self.low[:-1], self.high[:-1]], axis=1)

    @functools.cached_property
    def temperatures(self) -> tuple[float, float]:
        return max(float(self.low[-1, 0]), 0.0), float(self.high[-1, 0])

    def well_inside(self, temperature: float) -> float:
        """The nearest temperature that is not close to an edge."""
        low, high = self.temperatures
        middle = (low + high) / 2
        return min(max(temperature, min(1.5 * low, middle)), max(high / 1.5, middle))

    def limit(self, axis: int, side: int) -> float:
        return float((self.high if side > 0 else self.low)[axis, 0])

    def with_edge(self, edge: Edge, position: float) -> "Domain":
        low, high = self.low.copy(), self.high.copy()
        (high if edge.side > 0 else low)[edge.axis] = position
        return Domain(low, high, (*self.found, edge))

    def clip(self, points: Array) -> Array:
        """The nearest points inside, of fields (n, M) or of fields and T (n + 1, M)."""
        if not self.is_limited:
            return points
        return np.minimum(np.maximum(points, self.low[: len(points)]), self.high[: len(points)])

    def holds(self, fields: Array) -> Array:
        if not self.limits_fields:
            return np.ones(fields.shape[1], bool)
        return np.asarray(((self.low[:-1] <= fields) & (fields <= self.high[:-1])).all(axis=0))

    def reflect(self, fields: Array) -> Array:
        """Points reflected into the box, which changes nothing where V is even about the edge."""
        return self.clip(2 * self.clip(fields) - fields) if self.limits_fields else fields

    def continued(self, function: Callable[[Array], Array], points: Array) -> Array:
        """The function's values (..., M), continued outside the box from points within it.

        A central difference across an edge thereby becomes a one-sided one. The continuation
        serves stencils and a solver's trials; no result may lie in it.
        """
        if not self.is_limited or not (outside := self.clip(points) != points).any():
            return function(points)
        owner, weights = np.arange(points.shape[1]), np.ones(points.shape[1])
        for axis in np.flatnonzero(outside.any(axis=1)):
            edge = np.clip(points[axis], self.low[axis], self.high[axis])
            inwards = edge - points[axis]
            counts = np.where(inwards != 0, len(_NODES), 1)
            source = np.repeat(np.arange(len(counts)), counts)
            node = np.arange(len(source)) - np.repeat(np.cumsum(counts) - counts, counts)
            widest = (self.high[axis] - self.low[axis]) / len(_NODES)
            spacing = np.clip(inwards, -widest, widest)
            position = -inwards / np.where(inwards != 0, spacing, 1.0)
            points, owner = points[:, source], owner[source]
            points[axis] = edge[source] + node * spacing[source]
            weights = weights[source] * _lagrange(position)[node, source]
        starts = np.flatnonzero(np.diff(owner, prepend=-1))
        values = function(points)
        nearest = values[..., starts]
        return nearest + np.add.reduceat((values - nearest[..., owner]) * weights, starts, axis=-1)

    def advice(self, names: Sequence[str], axis: int, side: int) -> str:
        """Why the box ends on this side, and what the user can do about it."""
        name, hint = [*((name, "field_ranges") for name in names), ("T", "temperature_range")][axis]
        where = f"{name} = {self.limit(axis, side):.6g}"
        for edge in self.found:
            if (edge.axis, edge.side) == (axis, side):
                return (
                    f"The model ends at {where}. {edge.cause} If that is meant, state it in {hint}."
                )
        return f"The model's {hint} ends at {where}."

    def nearest_edge(self, fields: Array, sizes: Array) -> tuple[int, int]:
        """The axis and side of the edge that is nearest to a point (n, 1), in units of sizes."""
        gaps = np.hstack([fields - self.low[:-1], self.high[:-1] - fields]) / sizes
        axis, upper = np.unravel_index(gaps.argmin(), gaps.shape)
        return int(axis), 2 * int(upper) - 1


def _lagrange(position: Array) -> Array:
    """The weights (nodes, M) of the polynomial through the nodes."""
    others = [np.delete(_NODES, k)[:, None] for k in range(len(_NODES))]
    return np.array(
        [((position - rest) / (k - rest)).prod(axis=0) for k, rest in enumerate(others)]
    )
