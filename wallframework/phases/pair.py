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
    r"""A metastable phase and a phase that it can decay into, over one range of temperature.

    In that range both exist, and $V_\mathrm{true} < V_\mathrm{false}$. A `NucleationFinder` gets a
    pair, and looks for T_n in its range. Temperatures are in the model's unit of energy.

    Attributes
    ----------
    false : Phase
        The metastable phase.
    true : Phase
        The phase of lower free energy.
    t_min : float
        The lowest temperature of the range.
    t_max : float
        The highest temperature of the range.
    critical_temperature : float or None
        T_c, at which the two are degenerate, if that happens at or above ``t_max``.
    vacuum_energy : float
        V at the global minimum at T = 0, in energy⁴, from which energy densities are counted. It is
        a long double if V is.

    Examples
    --------
    >>> pipeline = wf.WallVelocityPipeline(nucleation_finder="fast")
    >>> pair = pipeline.cooling_history(wf.load_model("quartic"))[0].pair
    >>> print(f"{pair.t_min:.1f} to {pair.critical_temperature:.1f}")
    100.0 to 104.8
    """

    false: Phase
    true: Phase
    t_min: float
    t_max: float
    critical_temperature: float | None
    vacuum_energy: Any  # a long double where V is

    @property
    def potential(self) -> EffectivePotential:
        """The effective potential of both phases."""
        return self.false.potential

    def energy_density(self, temperature: float) -> float:
        r"""Compute the energy density of the false phase, which sets the Hubble rate.

        $$e = V - T\,\frac{\partial V}{\partial T} - V_\mathrm{vacuum}$$

        Parameters
        ----------
        temperature : float
            T, in the model's unit of energy.

        Returns
        -------
        float
            e, in energy⁴.
        """
        at = np.array([temperature])
        value, entropy, _ = self.potential.thermal(self.false.interpolate(at), at)
        return float(value[0] - self.vacuum_energy + temperature * entropy[0])


def favoured_ranges(false: Phase, true: Phase, vacuum_energy: Any) -> list[PhasePair]:
    """Every range of T in which ``true`` has the lower free energy, hottest first."""
    tables, potential = (false.nodes.table, true.nodes.table), false.potential
    ranges = potential.serve(kernels.phases.favoured_ranges, *tables, potential.scales.geometry)
    return [
        PhasePair(false, true, low, high, None if math.isnan(critical) else critical, vacuum_energy)
        for low, high, critical in reversed(ranges.tolist())
    ]
