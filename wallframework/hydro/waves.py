"""Self-similar waves and their shocks, on any equation of state.

η is the fluid's rapidity and m that of the point ξ = r/t as the fluid sees it, so that
ξ = tanh(η + m). With μ = tanh m, the spherical equations of arXiv:2511.22711 (section 2) read

    dm/dη = sinh(η + m) cosh m (μ²/c_s² − 1) / (2 sinh η) − 1,        d ln T/dη = μ.

They are integrated in ln η, because a weak wall drives an exponentially weak shock.
"""

import math
from math import exp, sinh, tanh
from typing import NamedTuple

import scipy

from wallframework import kernels
from wallframework.errors import NumericalError
from wallframework.phases.fluid import Fluid, PiecewiseFluid

_FADED = 9.0  # e-folds of η after which a wave is a sound wave, to a relative e^(−18)


class WavePoint(NamedTuple):
    rapidity: float  # η
    relative_rapidity: float  # m
    temperature: float


def trial_state(fluid: Fluid, t_n: float, temperature: float) -> tuple[float, float, float]:
    """p, s and ds/dT ahead of the wall, continued with a constant sound speed below T_n.

    No solution is that cold, so the phase is never extrapolated; but a solver's trial may be.
    """
    if temperature >= t_n:
        return fluid.state(temperature)
    pressure, entropy, capacity = fluid.state(t_n)
    power = t_n * capacity / entropy
    cooled = entropy * (temperature / t_n) ** power
    return (
        pressure + (temperature * cooled - t_n * entropy) / (1 + power),
        cooled,
        power * cooled / temperature,
    )


class Shock:
    """The true jump conditions into a fluid at rest at ``temperature``.

    With v₁ = ξ and v₂ = μ they are v₁ v₂ = Δp/Δe and ω₁ γ₁² v₁ = ω₂ γ₂² v₂.
    """

    def __init__(self, fluid: Fluid, temperature: float) -> None:
        self.fluid, self.temperature = fluid, temperature
        self.pressure, entropy, capacity = fluid.state(temperature)
        self.enthalpy, self.sound = temperature * entropy, entropy / (temperature * capacity)
        self.at_rest = temperature, self.pressure, self.enthalpy, self.sound

    def lead(self, eta: float, m: float, temperature: float) -> float:
        """v₁ v₂ − Δp/Δe: negative between the wall and the shock, zero at the shock."""
        return kernels.waves.lead(self.fluid, self.at_rest, eta, m, temperature)

    def excess(self, eta: float, m: float, temperature: float) -> float:
        """By how much, in ln T, the fluid behind the shock is hotter than its jump allows."""
        entropy = trial_state(self.fluid, self.temperature, temperature)[1]
        enthalpy = math.log(temperature * entropy / self.enthalpy)
        # ln(sinh 2(η + m) / sinh 2m), without losing a small η.
        boost = math.log1p(2 * sinh(eta) ** 2 + sinh(2 * eta) / tanh(2 * m)) if eta else 0.0
        return (enthalpy - boost) / (1 + 1 / self.sound)


def faded(start: WavePoint) -> float:
    """The ln η at which a wave that has met no shock can be closed with one at no cost."""
    return (
        math.log(min(start.rapidity, 1.0))
        - _FADED
        + 1.5 * math.log(min(2 * (start.relative_rapidity + start.rapidity), 1.0))
    )


def spherical_front(shock: Shock, start: WavePoint) -> WavePoint:
    """The fluid just behind the shock, for a compression wave that leaves the wall at ``start``."""
    (eta, m, temperature), fluid, t_n = start, shock.fluid, shock.temperature
    point = math.log(eta), m, math.log(temperature / t_n)
    arguments = shock.at_rest, fluid.high.temperature, point, faded(start)
    if isinstance(fluid, PiecewiseFluid):
        log_eta, m, warmth = kernels.waves.front_in_table(fluid.table, *arguments)
    else:
        log_eta, m, warmth = kernels.waves.front(fluid, *arguments)
    if math.isnan(m):
        raise NumericalError(
            "hydrodynamics", f"a wave cannot be integrated past ln η = {log_eta:.6g}."
        )
    return WavePoint(exp(log_eta), m, t_n * exp(warmth))


def planar_front(shock: Shock, start: WavePoint) -> WavePoint:
    """The same without the v/ξ term, so that v and T are constant up to the shock."""
    eta, m, temperature = start
    far = 20.0  # a rapidity at which tanh is one
    if shock.lead(eta, far, temperature) <= 0:
        raise NumericalError("hydrodynamics", f"no shock closes the wave at T = {temperature:.6g}.")
    m = scipy.optimize.brentq(lambda x: shock.lead(eta, x, temperature), m, far, xtol=1e-14)
    return WavePoint(eta, m, temperature)
