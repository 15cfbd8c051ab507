"""A phase: one minimum of the potential, over the temperatures at which it exists."""

import functools
from typing import Any

import attrs
import numpy as np

from wallframework import _kernels as kernels
from wallframework._numerics import Array
from wallframework.errors import InputError
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.minima import Minima, polish

_BEFORE_THE_END = 8  # nodes, over which the mode that ends a phase has softened several times


@attrs.frozen(eq=False, repr=False)
class Phase:
    """A minimum φ(T) of V(φ, T), known between `t_min` and `t_max` and never beyond.

    ``ends_below`` and ``ends_above`` are true where the minimum ceases to exist, and false where
    it was merely followed no further. A phase that was joined from ``sheets`` takes the deepest
    of them at each temperature.
    """

    potential: EffectivePotential
    nodes: Minima
    ends_below: bool
    ends_above: bool
    sheets: tuple["Phase", ...] = ()

    @functools.cached_property
    def t_min(self) -> float:
        return float(self.nodes.temperature[0])

    @functools.cached_property
    def t_max(self) -> float:
        return float(self.nodes.temperature[-1])

    @functools.cached_property
    def middle(self) -> Minima:
        """One point well inside the phase, by which to recognise it.

        That is its stiffest, but not near an end: at a kink V is stiff, and the next sheet close.
        """
        curvatures, grid = self.nodes.curvatures, self.nodes.temperature
        stiffness = (curvatures.T / curvatures.max(axis=1)).min(axis=1)
        margin = 0.1 * (grid[-1] - grid[0])
        near_an_end = (grid < grid[0] + margin * self.ends_below) | (
            grid > grid[-1] - margin * self.ends_above
        )
        return self.nodes.at((stiffness - near_an_end).argmax())

    def end(self, side: int) -> Minima:
        """The hottest (+1) or coldest (−1) point."""
        return self.nodes.at(-1 if side > 0 else 0)

    def softening(self, side: int) -> Array:
        """The direction (n, 1) that turns unstable at an end. A light field may be softer still."""
        if self.nodes.size == 1:
            return np.ones((1, 1))
        end, back = self.end(side), min(_BEFORE_THE_END, len(self.nodes) - 1)
        before = self.nodes.at(-1 - back if side > 0 else back)
        overlaps = (before.basis[..., 0].T @ end.basis[..., 0]) ** 2
        ratios = end.curvatures[:, 0] / (before.curvatures[:, 0] @ overlaps)
        ratios[before.curvatures[:, 0] <= 2 * before.curvature_noise[:, 0]] = np.inf
        return end.basis[:, int(ratios.argmin()) if ratios.min() < 0.9 else 0]

    def exists_at(self, temperature: Any) -> Any:
        return (self.t_min <= temperature) & (temperature <= self.t_max)

    def fields(self, temperature: Any) -> Array:
        """φ(T), of shape (n_fields, ...), in the model's unit of energy. It is solved for."""
        temperature = np.asarray(temperature, dtype=float)
        if not self.exists_at(temperature).all():
            raise InputError(
                f"The phase is known from T = {self.t_min:.9g} to {self.t_max:.9g} only, "
                f"not at {temperature}."
            )
        self.potential.require_unchanged()
        flat = temperature.ravel()
        fields = self.interpolate(flat)
        if flat.size:
            # Next to an end Newton's method may leave the phase, but there the nodes are dense.
            found, good = polish(self.potential, fields, flat)
            good &= self.potential.scales.separation(found.fields, fields, flat) < 2
            fields = self.potential.domain.clip(np.where(good, found.fields, fields))
        return fields.reshape(len(fields), *temperature.shape)

    def interpolate(self, temperature: Array) -> Array:
        """Cubic Hermite interpolation of φ(T), held constant beyond the ends."""
        nodes, at = self.nodes, np.asarray(temperature, dtype=float)
        fields = kernels.phases.interpolate(nodes.table, nodes.size, at.ravel())
        return fields if at.ndim == 1 else fields.reshape(nodes.size, *at.shape)

    def minima(self, temperature: Array) -> Minima:
        """The phase at these temperatures, solved for and not interpolated."""
        return polish(self.potential, self.interpolate(temperature), temperature)[0]

    def __repr__(self) -> str:
        ends = (
            self.potential.describe(self.nodes.fields[:, i], self.nodes.temperature[i])
            for i in (-1, 0)
        )
        return "Phase(from {} down to {})".format(*ends)
