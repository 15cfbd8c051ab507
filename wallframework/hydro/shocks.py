"""Self-similar fluid profiles and their shocks, on any equation of state.

η is the fluid's rapidity and m that of the point ξ = r/t as the fluid sees it, so that
ξ = tanh(η + m). With μ = tanh m, the spherical equations of arXiv:2511.22711 (section 2) read

    dm/dη = sinh(η + m) cosh m (μ²/c_s² − 1) / (2 sinh η) − 1,        d ln T/dη = μ.

They are integrated in ln η, because a weak wall drives an exponentially weak shock.
"""

import math
from typing import NamedTuple

import scipy

from wallframework import _kernels as kernels
from wallframework.errors import NumericalError
from wallframework.thermo.fluid import Fluid


class FlowPoint(NamedTuple):
    rapidity: float  # η
    relative_rapidity: float  # m
    temperature: float


class Shock:
    """The true jump conditions into a fluid at rest at ``temperature``.

    With v₁ = ξ and v₂ = μ they are v₁ v₂ = Δp/Δe and ω₁ γ₁² v₁ = ω₂ γ₂² v₂.
    """

    def __init__(self, fluid: Fluid, temperature: float) -> None:
        self.fluid, self.temperature = fluid, temperature
        self.at_rest = kernels.self_similar.at_rest(fluid, temperature)

    def lead(self, eta: float, m: float, temperature: float) -> float:
        """v₁ v₂ − Δp/Δe: negative between the wall and the shock, zero at the shock."""
        return kernels.self_similar.lead(self.fluid, self.at_rest, eta, m, temperature)

    def residual(self, eta: float, m: float, temperature: float) -> float:
        """By how much, in ln T, the fluid behind the shock is hotter than its jump allows."""
        return kernels.self_similar.shock_residual(self.fluid, self.at_rest, eta, m, temperature)


def spherical_residual(fluid: Fluid, t_n: float, start: FlowPoint, accuracy: float) -> float:
    """The temperature residual at the shock of a spherical flow that leaves the wall here."""
    eta, m, temperature = start
    arguments = t_n, fluid.high.temperature, (eta, m, temperature), accuracy
    if fluid.table is not None:
        residual = kernels.self_similar.temperature_residual_in_table(fluid.table, *arguments)
    else:
        residual = kernels.self_similar.temperature_residual(fluid, *arguments)
    if math.isnan(residual):
        raise NumericalError(
            "hydrodynamics",
            f"the fluid profile from v = {math.tanh(eta):.6g}, T = {temperature:.6g} cannot be "
            "integrated. Check that the false phase has a smooth sound speed above T_n.",
        )
    return residual


def planar_front(shock: Shock, start: FlowPoint) -> FlowPoint:
    """The point at the shock of a planar flow, whose v and T are constant."""
    eta, m, temperature = start
    far = 20.0  # a rapidity at which tanh is one
    if shock.lead(eta, far, temperature) <= 0:
        raise NumericalError(
            "hydrodynamics",
            f"no shock can bring the planar flow at T = {temperature:.6g} to rest. Try the "
            "spherical geometry.",
        )
    m = scipy.optimize.brentq(lambda x: shock.lead(eta, x, temperature), m, far, xtol=1e-14)
    return FlowPoint(eta, m, temperature)
