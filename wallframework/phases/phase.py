"""A phase: one minimum of the potential, over the temperatures at which it exists."""

from typing import Any

import attrs
import numpy as np

from wallframework.errors import InputError
from wallframework.model.minima import Minima, polish
from wallframework.model.potential import EffectivePotential
from wallframework.numerics import Array


@attrs.frozen(eq=False, repr=False)
class Phase:
    """A minimum φ(T) of V(φ, T), known between `t_min` and `t_max` and never beyond.

    ``ends_below`` and ``ends_above`` are true where the minimum ceases to exist, and false where
    it was merely followed no further.
    """

    potential: EffectivePotential
    nodes: Minima
    ends_below: bool
    ends_above: bool

    @property
    def t_min(self) -> float:
        return float(self.nodes.temperature[0])

    @property
    def t_max(self) -> float:
        return float(self.nodes.temperature[-1])

    @property
    def middle(self) -> Minima:
        """One point well inside the phase, by which to recognise it."""
        return self.nodes.take([int(self.nodes.curvatures[0].argmax())])

    def end(self, side: int) -> Minima:
        """The hottest (+1) or coldest (−1) point."""
        return self.nodes.take([-1 if side > 0 else 0])

    def exists_at(self, temperature: Any) -> Any:
        return (self.t_min <= temperature) & (temperature <= self.t_max)

    def fields(self, temperature: Any) -> Array:
        """φ(T), of shape (n_fields, ...), in the model's unit of energy."""
        temperature = np.asarray(temperature, dtype=float)
        if not self.exists_at(temperature).all():
            raise InputError(
                f"The phase is known from T = {self.t_min:.9g} to {self.t_max:.9g} only, "
                f"not at {temperature}."
            )
        return self.interpolate(temperature)

    def interpolate(self, temperature: Array) -> Array:
        """Cubic Hermite interpolation of φ(T), held constant beyond the ends."""
        grid, fields, drift = self.nodes.temperature, self.nodes.fields, self.nodes.drift
        if len(grid) == 1:
            return fields[:, np.zeros(np.shape(temperature), dtype=int)]
        position = np.interp(temperature, grid, np.arange(len(grid)))
        left = np.minimum(position.astype(int), len(grid) - 2)
        x, width = position - left, grid[left + 1] - grid[left]
        start = fields[:, left]
        change = fields[:, left + 1] - start
        bulge = (1 - x) * (width * drift[:, left] - change) - x * (
            width * drift[:, left + 1] - change
        )
        return start + x * (change + (1 - x) * bulge)

    def minima(self, temperature: Array) -> Minima:
        """The phase at these temperatures, solved for and not interpolated."""
        return polish(self.potential, self.interpolate(temperature), temperature)[0]

    def __repr__(self) -> str:
        ends = (
            self.potential.describe(self.nodes.fields[:, i], self.nodes.temperature[i])
            for i in (-1, 0)
        )
        return "Phase(from {} down to {})".format(*ends)


def are_sheets(
    potential: EffectivePotential, first: Array, second: Array, temperature: float
) -> bool:
    """Whether two minima are one phase, split where a scalar's m² passes through zero.

    Re (m²)^(3/2) has infinite curvature there, which makes a barrier that is not physical.
    """
    jump = second - first
    # Small against the value of the field that jumps, so a field that was zero never qualifies.
    if jump @ jump > 0.35 * abs(jump @ (first - potential.scales.centre)):
        return False
    return len(potential.tachyons(first, temperature)) != len(
        potential.tachyons(second, temperature)
    )


def resolution(potential: EffectivePotential, temperature: Any) -> Any:
    """The least distance in field space at which two minima count as different phases.

    One-loop potentials have spurious jumps wherever a scalar's m² passes through zero. Those
    with Δφ/T this small lie far inside the range where perturbation theory fails. A jump of
    a tenth of the field scale always counts, as a tree-level barrier can hold far above that scale.
    """
    return np.minimum(0.1 * potential.scales.field, 0.02 * temperature)
