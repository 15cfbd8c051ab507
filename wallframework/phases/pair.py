"""Two phases that coexist: where one is favoured, and their critical temperature."""

from typing import Any

import attrs
import numpy as np

from wallframework.numerics import Array
from wallframework.phases.phase import Phase
from wallframework.potential.effective import EffectivePotential


@attrs.frozen(eq=False)
class PhasePair:
    """A false and a true phase, with a range of T over which the true one has the lower V.

    ``critical_temperature`` is where V is equal in both, if that happens at or above ``t_max``.
    ``vacuum_energy`` is V in the deepest vacuum at T = 0, from which energy densities are counted.
    """

    false: Phase
    true: Phase
    t_min: float
    t_max: float
    critical_temperature: float | None
    vacuum_energy: Any  # a long double where V is

    @property
    def potential(self) -> EffectivePotential:
        return self.false.potential

    def energy_density(self, temperature: float) -> float:
        """e = V − T ∂V/∂T of the false phase, less the vacuum's, in energy⁴."""
        at = np.array([temperature])
        value, entropy, _ = self.potential.thermal(self.false.interpolate(at), at)
        return float(value[0] - self.vacuum_energy + temperature * entropy[0])


def favoured_ranges(false: Phase, true: Phase, vacuum_energy: Any) -> list[PhasePair]:
    """Every range of T in which ``true`` is the deeper of the two, hottest first."""
    grid = np.union1d(false.nodes.temperature, true.nodes.temperature)
    grid = grid[false.exists_at(grid) & true.exists_at(grid)]
    apart = false.potential.scales.separation(true.interpolate(grid), false.interpolate(grid), grid)
    # A jump that is just resolved at the false phase's end is smaller at T_c, which must be kept.
    grid, apart = grid[apart > 0.3], apart[apart > 0.3]
    if len(grid) < 2:
        return []
    gain = _gain(false, true, grid)[0]
    edges = np.flatnonzero(np.diff(np.concatenate([[False], gain > 0, [False]])))
    pairs = []
    for first, after in zip(edges[::2], edges[1::2], strict=True):
        if apart[first:after].max() <= 1:
            continue
        low = grid[0] if first == 0 else _crossing(false, true, grid, gain, first)
        critical = None if after == len(grid) else _crossing(false, true, grid, gain, after)
        pairs.append(
            PhasePair(false, true, float(low), critical or float(grid[-1]), critical, vacuum_energy)
        )
    return pairs[::-1]


def _gain(false: Phase, true: Phase, temperature: Array) -> tuple[Array, Array]:
    """V_false − V_true and its derivative in T. Errors of the fields enter V at second order."""
    fields = np.hstack([false.interpolate(temperature), true.interpolate(temperature)])
    value, entropy, _ = false.potential.thermal(fields, np.concatenate([temperature] * 2))
    count = len(temperature)
    return (value[:count] - value[count:]).astype(float), entropy[count:] - entropy[:count]


def _crossing(false: Phase, true: Phase, grid: Array, gain: Array, index: int) -> float:
    """The zero of the gain between two nodes: Newton's method inside a shrinking bracket."""
    low, high = grid[index - 1 : index + 1]
    temperature = low + (high - low) * gain[index - 1] / (gain[index - 1] - gain[index])
    width = high - low
    for _ in range(60):
        (value,), (slope,) = _gain(false, true, np.array([temperature]))
        low, high = (
            (temperature, high) if (value > 0) == (gain[index - 1] > 0) else (low, temperature)
        )
        target = temperature - value / slope if slope else np.inf
        if abs(target - temperature) < 1e-5 * width:
            return float(target)
        temperature = target if low < target < high else (low + high) / 2
    return float(temperature)  # sixty halvings leave nothing of the bracket
