"""The two fluids of a transition, each over the range of temperatures in which it is needed."""

from typing import Any, NamedTuple

import numpy as np

from wallframework.phases.diagram import PhaseDiagram
from wallframework.phases.phase import Phase
from wallframework.thermo.continuation import through_weak_steps
from wallframework.thermo.equation_of_state import EquationOfState
from wallframework.thermo.fluid import Fluid
from wallframework.thermo.phase_fluid import joined, phase_fluid


class FluidPair(NamedTuple):
    false: Fluid
    true: Fluid
    #: p and s of the true phase at T_n, if it exists there and is no fluid.
    supercooled: tuple[float, float] | None
    #: The value of V from which the pressures are counted.
    zero: Any = 0.0


def of_equation_of_state(given: EquationOfState, t_n: float) -> FluidPair:
    false, true, anchor = given.false.around(t_n, "false"), given.true, t_n
    pressure, entropy, _ = false.state(t_n)
    supercooled, strength = None, 0.0
    if true.low.temperature <= t_n <= true.high.temperature:
        state = true.state(t_n)
        strength = (state[0] - pressure) / (t_n * entropy)
        if strength > 0 and not true.is_sound(t_n):
            hottest = min(true.high.temperature, 10 * t_n * (1 + strength) ** 0.5)
            anchor = reheating_temperature(true, t_n, hottest, t_n * entropy - pressure) or t_n
            supercooled = state[:2]
    reheating = strength**0.5 if strength > 1 else 1.0  # as the enthalpy grows faster than T²
    if reheating > 1:
        false = given.false.around(t_n, "false", reheating)
    return FluidPair(false, true.around(anchor, "true", reheating), supercooled)


def of_pieces(ahead: list[Phase], behind: list[Phase], t_n: float, floor: float) -> FluidPair:
    """From the phases that make up each fluid, coldest first. The true one ends at ``floor``."""
    at = np.array([t_n])
    zero = ahead[0].minima(at).value[0] if ahead[0].potential.noise.extended else 0.0
    false = phase_fluid(ahead, t_n, "false", t_n, in_parts(zero))
    true = phase_fluid(behind, t_n, "true", floor, in_parts(zero), false)
    supercooled = None
    if t_n < true.low.temperature and (whole := joined(behind)).exists_at(t_n):
        minimum = whole.minima(at)
        supercooled = float(zero - minimum.value[0]), float(minimum.entropy[0])
    return FluidPair(false, true, supercooled, zero)


def with_weak_steps(
    diagram: PhaseDiagram, ahead: list[Phase], behind: list[Phase], t_n: float, floor: float
) -> FluidPair | None:
    """The same through the weak first-order steps that heating meets, if there are any."""
    at = np.array([t_n])
    false, true = ahead[0].minima(at), joined(behind).minima(at)
    latent_heat = float((false.value - true.value + t_n * (false.entropy - true.entropy))[0])
    hot_false = through_weak_steps(diagram, ahead, behind, t_n, latent_heat)
    hot_true = through_weak_steps(diagram, behind, hot_false, t_n, latent_heat)
    if hot_false is ahead and hot_true is behind:
        return None
    return of_pieces(hot_false, hot_true, t_n, floor)


def reheating_temperature(true: Fluid, low: float, high: float, energy: float) -> float | None:
    """The lowest T of a geometric grid at which the phase is a fluid with this energy or more."""
    for temperature in np.geomspace(low, high, 200).tolist():
        if true.is_sound(temperature):
            pressure, entropy, _ = true.state(temperature)
            if temperature * entropy - pressure >= energy:
                return temperature
    return None


def in_parts(value: Any) -> tuple[float, float]:
    """A long double as the sum of two doubles."""
    return float(value), float(value - float(value))
