"""The two flux conditions across a wall, solved for the side that is not known."""

import math

from wallframework import _kernels as kernels
from wallframework._kernels import layout
from wallframework._numerics.roots import Blocked
from wallframework.errors import NumericalError
from wallframework.hydro.matched_wall import MatchedWall, Regime
from wallframework.thermo.fluid import Limit
from wallframework.thermo.transition import Transition
from wallframework.wall.branch import Obstacle

_TOO_COLD = Obstacle("the fluid ahead of the wall would have to be colder than T_n")


def obstacle_at(limit: Limit) -> Obstacle:
    return Obstacle(limit.reason, limit.physical)


def subsonic_inflow(transition: Transition, v_minus: float, t_minus: float) -> tuple[float, float]:
    """(v₊, T₊) with v₊ below the sound speed, given the fluid behind the wall.

    Raises `Blocked`, with the side to which T₋ errs, if the false phase cannot supply it.
    """
    false, true = transition.false, transition.true
    arguments = transition.nucleation_temperature, false.high.temperature, v_minus, t_minus
    if false.table is not None and true.table is not None:
        ending, v_plus, t_plus = kernels.self_similar.inflow_in_tables(
            false.table, true.table, *arguments
        )
    else:
        ending, v_plus, t_plus = kernels.self_similar.inflow(false, true, *arguments)
    match ending:
        case layout.SOLVED:
            return v_plus, t_plus
        case layout.TOO_COLD:
            raise Blocked(-1, _TOO_COLD)
        case layout.TOO_HOT:
            raise Blocked(1, obstacle_at(false.high))
        case layout.NO_SUBSONIC_INFLOW:
            raise Blocked(1, Obstacle("no subsonic inflow carries the flux that leaves the wall"))
    raise NumericalError(
        "matching", f"T₊ does not converge for T₋ = {t_minus:.9g}, v₋ = {v_minus:.6g}."
    )


def luminal_mismatch(transition: Transition, t_minus: float) -> float:
    """(Δe − Δp)/ω₊ across a detonation: zero at v_w = 1, and positive for slower ones."""
    rise, enthalpy_plus, enthalpy_minus = _jumps(transition, t_minus)
    return (enthalpy_minus - 2 * rise) / enthalpy_plus - 1


def detonation_speeds(transition: Transition, t_minus: float) -> tuple[float, float]:
    """v₊ and v₋ at T₊ = T_n, from v₊v₋ = Δp/Δe and v₊/v₋ = (e₋ + p₊)/(e₊ + p₋)."""
    rise, enthalpy_plus, enthalpy_minus = _jumps(transition, t_minus)
    product = rise / (enthalpy_minus - enthalpy_plus - rise)
    ratio = (enthalpy_minus - rise) / (enthalpy_plus + rise)
    v_plus = min(math.sqrt(product * ratio), 1.0)
    return v_plus, v_plus / ratio


def detonation(transition: Transition, t_minus: float) -> MatchedWall:
    speeds, enthalpies = detonation_speeds(transition, t_minus), _jumps(transition, t_minus)[1:]
    temperatures = transition.nucleation_temperature, t_minus
    return MatchedWall(speeds[0], Regime.DETONATION, *speeds, *temperatures, *enthalpies)


def _jumps(transition: Transition, t_minus: float) -> tuple[float, float, float]:
    p_minus, s_minus, _ = transition.true.state(t_minus)
    return p_minus - transition.pressure, transition.enthalpy, t_minus * s_minus
