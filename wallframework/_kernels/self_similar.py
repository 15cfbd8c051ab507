"""From the fluid behind a wall to the shock ahead. `hydro.shocks` has the equations.

These functions run compiled for a fluid that is a table of polynomials, and as they stand for any
other. A shock is (T, p, ω, c_s²) of the fluid at rest, and a point is (ln η, m, ln T/T_n).
"""

import math
from math import exp, expm1, sinh, tanh
from typing import Annotated, Any

from numba import types
from numba.extending import overload, register_jitable

from wallframework._kernels.compiling import ContiguousMatrix, Three, kernel
from wallframework._kernels.fluids import state_in
from wallframework._kernels.layout import (
    NO_SUBSONIC_INFLOW,
    NOT_CONVERGED,
    SOLVED,
    TOO_COLD,
    TOO_HOT,
)
from wallframework._numerics import Array

Point = tuple[float, float, float]
Trail = Annotated[Array, types.Array(types.float64, 2, "C")]
_NO_SHOCK = -1.0  # in place of a shock's c_s², for a rarefaction
_TOLERANCE = 2e-7  # per step, on the error estimate, which is an order behind the solution
_WEAK = (
    1e-6  # ΔT/T under which rounding spoils Δp/Δe; c_s can change over little more at a spinodal
)
_WILD = 20.0  # a trial step may go past this where c_s changes fast. Clipped, it is only rejected
_FADED = 9.0  # e-folds of η after which a flow is a sound wave, to a relative e^(−18)
_UNCOUNTED: Any = {"_nrt": False}
_shared: Any = register_jitable(error_model="numpy", **_UNCOUNTED)


def _state(fluid: Any, temperature: float) -> Point:
    return fluid.state(temperature)


@overload(_state, jit_options=_UNCOUNTED, strict=False)
def _state_of_table(fluid: Any, temperature: Any) -> Any:
    return lambda fluid, temperature: state_in(fluid, temperature)


@_shared
def _trial_state(fluid: Any, t_n: float, temperature: float) -> Point:
    """p, s and ds/dT ahead of the wall, continued with a constant sound speed below T_n.

    No solution is that cold, so the phase is never extrapolated; but a solver's trial may be.
    """
    pressure, entropy, capacity = _state(fluid, max(temperature, t_n))
    if temperature >= t_n:
        return pressure, entropy, capacity
    power = t_n * capacity / entropy
    cooled = entropy * (temperature / t_n) ** power
    pressure += (temperature * cooled - t_n * entropy) / (1 + power)
    return pressure, cooled, power * cooled / temperature


@_shared
def inflow(
    false: Any, true: Any, t_n: float, hottest: float, v_minus: float, t_minus: float
) -> tuple[int, float, float]:
    """How the search for a subsonic (v₊, T₊) ended, and those two."""
    pressure, entropy, _ = _state(true, t_minus)
    flux = t_minus * entropy * v_minus / (1 - v_minus**2)
    coldest = 0.02 * t_n
    low, high, temperature = coldest, hottest, min(max(t_minus, t_n), hottest)
    is_past_supersonic = False  # root, above which the residual is negative up to the subsonic one
    for _ in range(200):
        p_plus, entropy, capacity = _trial_state(false, t_n, temperature)
        ratio = flux / (temperature * entropy)
        v = 2 * ratio / (1 + math.sqrt(1 + 4 * ratio * ratio))
        residual = flux * (v - v_minus) + p_plus - pressure
        slope = (entropy - v * v * temperature * capacity) / (1 + v * v)
        target = temperature - residual / slope if slope > 0 else math.inf
        if abs(target - temperature) < 1e-9 * temperature:
            ratio = flux / (target * (entropy + capacity * (target - temperature)))
            return SOLVED, 2 * ratio / (1 + math.sqrt(1 + 4 * ratio * ratio)), target
        # The slope is negative too where c_s collapses, at a kink or next to a spinodal point.
        is_past_supersonic = is_past_supersonic or residual < 0
        too_hot = residual > 0 and (slope > 0 or is_past_supersonic)
        if temperature == (coldest if too_hot else hottest):
            return TOO_COLD if too_hot else TOO_HOT, v, temperature
        low, high = (low, temperature) if too_hot else (temperature, high)
        if high - low < 1e-12 * high:
            return NO_SUBSONIC_INFLOW, v, temperature
        # There the residual may also turn back, so that end is approached and not jumped to.
        nearer = hottest if hottest < temperature * (1 + _WEAK) else (temperature + hottest) / 2
        target = min(max(target, coldest), nearer, 1.5 * temperature)
        inside = low < target < high or target == low == coldest or target == high == hottest
        temperature = target if inside else (low + high) / 2
    return NOT_CONVERGED, math.nan, temperature


@_shared
def at_rest(fluid: Any, temperature: float) -> tuple[float, float, float, float]:
    pressure, entropy, capacity = _state(fluid, temperature)
    return temperature, pressure, temperature * entropy, entropy / (temperature * capacity)


@_shared
def shock_residual(fluid: Any, shock: Any, eta: float, m: float, temperature: float) -> float:
    """By how much, in ln T, the fluid behind the shock is hotter than its jump allows."""
    enthalpy = math.log(temperature * _trial_state(fluid, shock[0], temperature)[1] / shock[2])
    # ln(sinh 2(η + m) / sinh 2m), without losing a small η.
    boost = math.log1p(2 * sinh(eta) ** 2 + sinh(2 * eta) / tanh(2 * m)) if eta else 0.0
    return (enthalpy - boost) / (1 + 1 / shock[3])


@_shared
def faded(eta: float, m: float) -> float:
    """The ln η at which a flow that has met no shock can be closed with one at no cost."""
    return math.log(min(eta, 1.0)) - _FADED + 1.5 * math.log(min(2 * (m + eta), 1.0))


@_shared
def slopes(
    fluid: Any, limits: Point, log_eta: float, m: float, warmth: float
) -> tuple[float, float]:
    """d(m, warmth)/d ln η. ``limits`` is T at zero warmth, and the range in which c_s varies."""
    eta, m, warmth = exp(log_eta), min(max(m, -_WILD), _WILD), min(max(warmth, -_WILD), _WILD)
    temperature = min(max(limits[0] * exp(warmth), limits[1]), limits[2])
    _, entropy, capacity = _state(fluid, temperature)
    grown = expm1(2 * abs(m))
    mu, cosh_squared = math.copysign(grown / (grown + 2), m), (grown + 2) ** 2 / (4 * grown + 4)
    mach = mu * mu * temperature * capacity / entropy
    # sinh(η + m) cosh m / sinh η = cosh² m (1 + μ coth η), which takes fewer exponentials.
    spreading = cosh_squared * (1 + mu * (1 + 2 / expm1(2 * eta)))
    return eta * (spreading * (mach - 1) / 2 - 1), eta * mu


@_shared
def lead(fluid: Any, shock: Any, eta: float, m: float, temperature: float) -> float:
    """v₁ v₂ − Δp/Δe: negative between the wall and the shock, zero at the shock."""
    stiffness = shock[3]
    if temperature > shock[0]:
        pressure, entropy, capacity = _state(fluid, temperature)
        if temperature < shock[0] * (1 + _WEAK):
            stiffness = (stiffness + entropy / (temperature * capacity)) / 2
        else:
            stiffness = (pressure - shock[1]) / (
                temperature * entropy - shock[2] - (pressure - shock[1])
            )
    return tanh(eta + m) * tanh(m) - stiffness


@_shared
def _advance(fluid: Any, limits: Point, point: Point, h: float) -> tuple[Point, float, float]:
    """A step of Cash and Karp's embedded Runge-Kutta pair, with its two errors."""
    t, x, y = point
    a1, b1 = slopes(fluid, limits, t, x, y)
    a2, b2 = slopes(fluid, limits, t + h / 5, x + h / 5 * a1, y + h / 5 * b1)
    dx, dy = 3 * a1 + 9 * a2, 3 * b1 + 9 * b2
    a3, b3 = slopes(fluid, limits, t + 0.3 * h, x + h / 40 * dx, y + h / 40 * dy)
    dx, dy = 0.3 * a1 - 0.9 * a2 + 1.2 * a3, 0.3 * b1 - 0.9 * b2 + 1.2 * b3
    a4, b4 = slopes(fluid, limits, t + 0.6 * h, x + h * dx, y + h * dy)
    dx = -11 / 54 * a1 + 2.5 * a2 - 70 / 27 * a3 + 35 / 27 * a4
    dy = -11 / 54 * b1 + 2.5 * b2 - 70 / 27 * b3 + 35 / 27 * b4
    a5, b5 = slopes(fluid, limits, t + h, x + h * dx, y + h * dy)
    dx = 3262.0 * a1 + 37800.0 * a2 + 4600.0 * a3 + 44275.0 * a4 + 6831.0 * a5
    dy = 3262.0 * b1 + 37800.0 * b2 + 4600.0 * b3 + 44275.0 * b4 + 6831.0 * b5
    a6, b6 = slopes(fluid, limits, t + 0.875 * h, x + h / 110592 * dx, y + h / 110592 * dy)
    dx = 37 / 378 * a1 + 250 / 621 * a3 + 125 / 594 * a4 + 512 / 1771 * a6
    dy = 37 / 378 * b1 + 250 / 621 * b3 + 125 / 594 * b4 + 512 / 1771 * b6
    ex = 2825 / 27648 * a1 + 18575 / 48384 * a3 + 13525 / 55296 * a4 + 277 / 14336 * a5 + a6 / 4
    ey = 2825 / 27648 * b1 + 18575 / 48384 * b3 + 13525 / 55296 * b4 + 277 / 14336 * b5 + b6 / 4
    return (t + h, x + h * dx, y + h * dy), h * (dx - ex), h * (dy - ey)


@_shared
def _lead_at(fluid: Any, shock: Any, limits: Point, point: Point) -> float:
    """What rises through zero where the flow ends."""
    temperature = limits[0] * exp(point[2])
    if shock[3] == _NO_SHOCK:
        # Where c_s grows fast on cooling, a rarefaction's faint tail steepens into a jump.
        temperature = min(max(temperature, limits[1]), limits[2])
        _, entropy, capacity = _state(fluid, temperature)
        return math.sqrt(entropy / (temperature * capacity)) - tanh(point[1]) - 1e-9
    return lead(fluid, shock, exp(point[0]), point[1], temperature)


@_shared
def _locate(fluid: Any, shock: Any, limits: Point, near: Point, far: Point) -> Point:
    """The shock inside one step, by secants in η, in which its condition is nearly linear."""
    below, above = _lead_at(fluid, shock, limits, near), _lead_at(fluid, shock, limits, far)
    start, span, low, high = near, above - below, far[0], near[0]
    for count in range(50):
        share = below / (below - above) if above != below else math.nan
        scale = 1 + share * math.expm1(far[0] - near[0])
        t = near[0] + math.log(scale) if scale > 0 else math.nan
        inside = low <= t <= high
        if inside and abs(below * above) < 1e-7 * span * span:  # the error of this interpolation
            return t, near[1] + share * (far[1] - near[1]), near[2] + share * (far[2] - near[2])
        # Secants can leave the bracket or stall, where the condition has a kink or a jump.
        t = t if inside and count < 8 else (low + high) / 2
        if abs(above) < abs(below):
            near, below = far, above
        far = _advance(fluid, limits, start, t - start[0])[0]
        above = _lead_at(fluid, shock, limits, far)
        low, high = (t, high) if above >= 0 else (low, t)
    return far


@_shared
def _record(fluid: Any, limits: Point, point: Point, trail: Any, count: int) -> int:
    """Note the point with its slopes, if a trail is kept."""
    if trail is not None:
        trail[count, 0], trail[count, 1], trail[count, 2] = point
        trail[count, 3], trail[count, 4] = slopes(fluid, limits, point[0], point[1], point[2])
    return count + 1


@_shared
def front(
    fluid: Any, shock: Any, limits: Point, point: Point, stop: float, tolerance: float, trail: Any
) -> tuple[Point, int]:
    """The flow's last point, or that at ln η = ``stop``, and the number of points. 0 on failure."""
    step, eta, count = -0.3, exp(point[0]), _record(fluid, limits, point, trail, 0)
    allowed = tolerance * eta * min(eta + point[1], 1.0)
    for _ in range(5000):
        last = point[0] + step <= stop
        step = stop - point[0] if last else step
        trial, dm, dw = _advance(fluid, limits, point, step)
        # For the shock, an error in m matters in proportion to the heating that is still to come.
        weight = exp(point[0]) if trail is None else max(exp(point[0]), 1e-2 * eta)
        size = (abs(dm) * weight + abs(dw)) / allowed
        if not size <= 1:
            step *= max(0.1, 0.85 * size**-0.2) if size < math.inf else 0.1
            continue
        if _lead_at(fluid, shock, limits, trial) >= 0:
            trial, last = _locate(fluid, shock, limits, point, trial), True
        count = _record(fluid, limits, trial, trail, count)
        if last:
            return trial, count
        point, step = trial, max(step * min(4.0, 0.95 * (size + 1e-9) ** -0.2), -2.5)
    return point, 0


@_shared
def temperature_residual(
    fluid: Any, t_n: float, hottest: float, wall: Point, accuracy: float
) -> float:
    """The `shock_residual` at the shock of a spherical flow from (η, m, T) at the wall, or NaN."""
    shock, (eta, m, temperature) = at_rest(fluid, t_n), wall
    if eta > 0 and lead(fluid, shock, eta, m, temperature) < 0:
        start, limits = (math.log(eta), m, math.log(temperature / t_n)), (t_n, t_n, hottest)
        end, count = front(fluid, shock, limits, start, faded(eta, m), _TOLERANCE / accuracy, None)
        if not count:
            return math.nan
        eta, m, temperature = exp(end[0]), end[1], t_n * exp(end[2])
    return math.nan if math.isnan(m) else shock_residual(fluid, shock, eta, m, temperature)


@_shared
def flow(
    fluid: Any, limits: Point, start: Point, has_shock: bool, tolerance: float, trail: Any
) -> int:
    """Fill the trail with the steps of a compression or a rarefaction, and count them."""
    shock = at_rest(fluid, limits[0]) if has_shock else (0.0, 0.0, 0.0, _NO_SHOCK)
    stop = faded(exp(start[0]), start[1]) - 3
    return front(fluid, shock, limits, start, stop, tolerance, trail)[1]


@kernel
def temperature_residual_in_table(
    fluid: ContiguousMatrix, t_n: float, hottest: float, wall: Three, accuracy: float
) -> float:
    return temperature_residual(fluid, t_n, hottest, wall, accuracy)


@kernel
def flow_in_table(
    fluid: ContiguousMatrix,
    limits: Three,
    start: Three,
    has_shock: bool,
    tolerance: float,
    trail: Trail,
) -> int:
    return flow(fluid, limits, start, has_shock, tolerance, trail)


@kernel
def inflow_in_tables(
    false: ContiguousMatrix,
    true: ContiguousMatrix,
    t_n: float,
    hottest: float,
    v_minus: float,
    t_minus: float,
) -> tuple[int, float, float]:
    return inflow(false, true, t_n, hottest, v_minus, t_minus)
