"""What particles do to a wall that LTE lets run away."""

import math

import attrs
import numpy as np

from wallframework._numerics import Array, length
from wallframework.model.species import Vector
from wallframework.potential.thermal_functions import j_boson, j_fermion
from wallframework.transport.ballistic import gas_differences
from wallframework.transport.eigenstates import Eigenstates


@attrs.frozen
class RunawayLimit:
    r"""The pressures on an ultrarelativistic wall, which decide whether it keeps accelerating.

    $$P_\mathrm{LO} = \sum_i n_i\,\Delta m_i^2\int\frac{d^3p}{(2\pi)^3}\frac{f_i}{2E}, \qquad
    P_\mathrm{NLO} \sim \gamma\,T^3\sum_\mathrm{vectors} n_i\,g_i^2\,\Delta m_i$$

    The first sum is over the particles ahead of the wall (arXiv:0903.4099). A light boson adds n
    Δm² T²/24, a light fermion half of that, and a particle with m ≫ T nothing. The second is the
    transition radiation (arXiv:1903.09642), with g = m/Δφ.

    Attributes
    ----------
    vacuum_pressure : float
        ΔV₀, the gain in V at T = 0 between the fields of the two phases at T_n, in energy⁴.
    leading_order : float
        P_LO, in energy⁴.
    per_gamma : float
        P_NLO/γ, in energy⁴. It is uncertain by a factor of a few.

    Examples
    --------
    >>> limit = wf.WallVelocityPipeline().run(wf.load_model("conformal-u1", g=0.8)).runaway_limit()
    >>> print(limit.stopped, f"{limit.terminal_gamma:.0e}")
    False 7e+00
    """

    vacuum_pressure: float
    leading_order: float
    per_gamma: float

    @property
    def stopped(self) -> bool:
        """Whether the leading-order pressure holds the wall at a modest γ after all."""
        return self.leading_order >= self.vacuum_pressure

    @property
    def terminal_gamma(self) -> float | None:
        """The order of magnitude of the final γ: None if `stopped`, infinite with no radiation."""
        if self.stopped:
            return None
        excess = self.vacuum_pressure - self.leading_order
        return max(excess / self.per_gamma, 1.0) if self.per_gamma else float("inf")

    def __str__(self) -> str:
        if self.stopped:
            return (
                f"The leading-order friction stops the wall: its pressure, {self.leading_order:.3g}"
                f", exceeds the vacuum's driving pressure, {self.vacuum_pressure:.3g}."
            )
        start = "The leading-order friction does not stop the wall"
        if not self.per_gamma:
            return f"{start}, and no vector's radiation is known to: γ grows until it collides."
        return (
            f"{start}. Radiation does, at γ ~ {self.terminal_gamma:.0e}, as an order of magnitude."
        )


def runaway_limit(eigenstates: Eigenstates) -> RunawayLimit:
    transition = eigenstates.transition
    t_n = transition.nucleation_temperature
    at = np.array([t_n])
    ahead, behind = eigenstates.at_temperatures(at, at)
    if transition.has_potential and transition.potential.capabilities.loops:
        cold = transition.potential.values(
            np.hstack(transition.end_points(at, at)), 1e-9 * at[[0, 0]]
        )
        vacuum = float(cold[0] - cold[1])
    else:  # what V holds beyond ideal gases is counted with the vacuum
        ahead, behind = np.maximum(ahead, 0.0), np.maximum(behind, 0.0)
        vacuum = transition.driving_pressure + float(
            gas_differences(eigenstates, ahead, behind, at)[0].sum()
        )
    present = _abundance(eigenstates, np.maximum(ahead, 0.0) / t_n**2)
    weights = eigenstates.dof * np.where(eigenstates.statistics > 0, 0.5, 1.0) * present
    leading = float((weights * (behind - ahead)).sum()) * t_n**2 / 24
    return RunawayLimit(vacuum, leading, _radiation(eigenstates, ahead, behind, present) * t_n**3)


def _abundance(eigenstates: Eigenstates, y: Array) -> Array:
    """∫ d³p f/E ahead of the wall at y = m²/T², over its value for a massless particle."""
    return (
        np.where(eigenstates.statistics > 0, -24 * j_fermion(y)[1], 12 * j_boson(y)[1]) / math.pi**2
    )


def _radiation(eigenstates: Eigenstates, ahead: Array, behind: Array, present: Array) -> float:
    if not eigenstates.transition.has_potential:
        return 0.0
    at = np.array([eigenstates.transition.nucleation_temperature])
    jump = float(length(np.subtract(*eigenstates.transition.end_points(at, at)))[0])
    gains = np.maximum(np.sqrt(np.abs(behind)) - np.sqrt(np.abs(ahead)), 0.0)
    vectors = [isinstance(species, Vector) for species in eigenstates.species]
    return (
        float((eigenstates.dof * present * np.abs(behind - ahead) * gains)[vectors].sum()) / jump**2
    )
