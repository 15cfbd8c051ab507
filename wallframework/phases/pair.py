"""Two phases that coexist: where one is favoured, and their critical temperature."""

import math
from typing import Any

import attrs
import numpy as np

from wallframework import _kernels as kernels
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
    tables, potential = (false.nodes.table, true.nodes.table), false.potential
    ranges = potential.serve(kernels.phases.favoured_ranges, *tables, potential.scales.geometry)
    return [
        PhasePair(false, true, low, high, None if math.isnan(critical) else critical, vacuum_energy)
        for low, high, critical in reversed(ranges.tolist())
    ]
