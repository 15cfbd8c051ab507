"""The two flux conditions across a wall, solved for the side that is not known."""

import math

from wallframework.errors import NumericalError
from wallframework.hydro.matched_wall import MatchedWall, Regime
from wallframework.hydro.waves import trial_state
from wallframework.numerics.roots import Blocked
from wallframework.phases.fluid import Limit
from wallframework.phases.transition import Transition
from wallframework.wall.branch import Obstacle

_TOO_COLD = Obstacle("the fluid ahead of the wall would have to be colder than T_n")


def obstacle_at(limit: Limit) -> Obstacle:
    return Obstacle(limit.reason, limit.physical)


def subsonic_inflow(transition: Transition, v_minus: float, t_minus: float) -> tuple[float, float]:
    """(v₊, T₊) with v₊ below the sound speed, given the fluid behind the wall.

    Raises `Blocked`, with the side to which T₋ errs, if the false phase cannot supply it.
    """
    pressure, entropy, _ = transition.true.state(t_minus)
    flux = t_minus * entropy * v_minus / (1 - v_minus**2)
    false, t_n = transition.false, transition.nucleation_temperature
    low, high = coldest, hottest = 0.02 * t_n, false.high.temperature
    temperature = min(max(t_minus, t_n), hottest)
    for _ in range(200):
        p_plus, entropy, capacity = trial_state(false, t_n, temperature)
        ratio = flux / (temperature * entropy)
        v = 2 * ratio / (1 + math.sqrt(1 + 4 * ratio * ratio))
        residual = flux * (v - v_minus) + p_plus - pressure
        slope = (entropy - v * v * temperature * capacity) / (1 + v * v)
        target = temperature - residual / slope if slope > 0 else math.inf
        if abs(target - temperature) < 1e-9 * temperature:
            ratio = flux / (target * (entropy + capacity * (target - temperature)))
            return 2 * ratio / (1 + math.sqrt(1 + 4 * ratio * ratio)), target
        too_hot = slope > 0 and residual > 0
        if temperature == (coldest if too_hot else hottest):
            raise Blocked(-1, _TOO_COLD) if too_hot else Blocked(1, obstacle_at(false.high))
        low, high = (low, temperature) if too_hot else (temperature, high)
        if high - low < 1e-12 * high:
            raise Blocked(1, Obstacle("no subsonic inflow carries the flux that leaves the wall"))
        target = min(max(target, coldest), hottest, 1.5 * temperature)
        inside = low < target < high or target == low == coldest or target == high == hottest
        temperature = target if inside else (low + high) / 2
    raise NumericalError(
        "matching", f"T₊ does not converge for T₋ = {t_minus:.9g}, v₋ = {v_minus:.6g}."
    )


def luminal_mismatch(transition: Transition, t_minus: float) -> float:
    """(Δe − Δp)/ω₊ across a detonation: zero at v_w = 1, and positive for slower ones."""
    rise, enthalpy_plus, enthalpy_minus = _jumps(transition, t_minus)
    return (enthalpy_minus - 2 * rise) / enthalpy_plus - 1


def detonation(transition: Transition, t_minus: float) -> MatchedWall:
    """The wall with T₊ = T_n, from v₊v₋ = Δp/Δe and v₊/v₋ = (e₋ + p₊)/(e₊ + p₋)."""
    rise, enthalpy_plus, enthalpy_minus = _jumps(transition, t_minus)
    product = rise / (enthalpy_minus - enthalpy_plus - rise)
    ratio = (enthalpy_minus - rise) / (enthalpy_plus + rise)
    v_plus = min(math.sqrt(product * ratio), 1.0)
    t_n = transition.nucleation_temperature
    return MatchedWall(
        v_plus,
        Regime.DETONATION,
        v_plus,
        v_plus / ratio,
        t_n,
        t_minus,
        enthalpy_plus,
        enthalpy_minus,
    )


def _jumps(transition: Transition, t_minus: float) -> tuple[float, float, float]:
    t_n = transition.nucleation_temperature
    p_plus, s_plus, _ = transition.false.state(t_n)
    p_minus, s_minus, _ = transition.true.state(t_minus)
    return p_minus - p_plus, t_n * s_plus, t_minus * s_minus
