"""A compression wave, from the wall to its shock. `hydro.waves` has the equations.

These functions run compiled for a fluid that is a table of polynomials, and as they stand for any
other. A shock is (T, p, ω, c_s²) of the fluid at rest, and a point is (ln η, m, ln T/T_n).
"""

import math
from math import cosh, exp, sinh, tanh
from typing import Any

from numba.extending import overload, register_jitable

from wallframework.kernels.compiling import Four, Matrix, Three, kernel

Point = tuple[float, float, float]
_TOLERANCE = 2e-7  # per step, on the error estimate, which is an order behind the solution
_WEAK = 1e-6  # ΔT/T under which rounding spoils Δp/Δe; c_s can change over little more near an end
_WILD = 20.0  # a trial step may go past this where c_s changes fast. Clipped, it is only rejected
_UNCOUNTED: Any = {"_nrt": False}
_shared: Any = register_jitable(error_model="numpy", **_UNCOUNTED)


def _state(fluid: Any, temperature: float) -> Point:
    return fluid.state(temperature)


@overload(_state, jit_options=_UNCOUNTED, strict=False)
def _state_of_table(fluid: Any, temperature: Any) -> Any:
    """Its rows hold where each piece starts, and then its six coefficients."""

    def state(fluid: Any, temperature: float) -> Point:
        low, high = 0, len(fluid)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if fluid[middle, 0] <= temperature else (low, middle)
        t, value, slope, bend = temperature - fluid[low, 0], 0.0, 0.0, 0.0
        for k in range(6, 0, -1):
            value, slope, bend = value * t + fluid[low, k], slope * t + value, bend * t + 2 * slope
        return value, slope, bend

    return state


@_shared
def slopes(
    fluid: Any, limits: Point, log_eta: float, m: float, warmth: float
) -> tuple[float, float]:
    """d(m, warmth)/d ln η. ``limits`` is T at zero warmth, and the range in which c_s varies."""
    eta, m, warmth = exp(log_eta), min(max(m, -_WILD), _WILD), min(max(warmth, -_WILD), _WILD)
    mu, temperature = tanh(m), min(max(limits[0] * exp(warmth), limits[1]), limits[2])
    _, entropy, capacity = _state(fluid, temperature)
    mach = mu * mu * temperature * capacity / entropy
    return eta * (sinh(eta + m) * cosh(m) * (mach - 1) / (2 * sinh(eta)) - 1), eta * mu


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
def _lead_at(fluid: Any, shock: Any, point: Point) -> float:
    return lead(fluid, shock, exp(point[0]), point[1], shock[0] * exp(point[2]))


@_shared
def _locate(fluid: Any, shock: Any, limits: Point, near: Point, far: Point) -> Point:
    """The shock inside one step, by secants in η, in which its condition is nearly linear."""
    below, above = _lead_at(fluid, shock, near), _lead_at(fluid, shock, far)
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
        above = _lead_at(fluid, shock, far)
        low, high = (t, high) if above >= 0 else (low, t)
    return far


@_shared
def front(fluid: Any, shock: Any, hottest: float, point: Point, stop: float) -> Point:
    """The point just behind the shock, or at ln η = ``stop`` if it has faded. NaN on failure."""
    limits, step, eta = (shock[0], shock[0], hottest), -0.3, exp(point[0])
    allowed = _TOLERANCE * eta * min(eta + point[1], 1.0)
    for _ in range(5000):
        last = point[0] + step <= stop
        step = stop - point[0] if last else step
        trial, dm, dw = _advance(fluid, limits, point, step)
        # An error in m matters in proportion to the heating that is still to come.
        size = (abs(dm) * exp(point[0]) + abs(dw)) / allowed
        if not size <= 1:
            step *= max(0.1, 0.85 * size**-0.2) if size < math.inf else 0.1
        elif _lead_at(fluid, shock, trial) >= 0:
            return _locate(fluid, shock, limits, point, trial)
        elif last:
            return trial
        else:
            point, step = trial, max(step * min(4.0, 0.95 * (size + 1e-9) ** -0.2), -2.5)
    return point[0], math.nan, math.nan


@kernel
def front_in_table(fluid: Matrix, shock: Four, hottest: float, point: Three, stop: float) -> Point:
    return front(fluid, shock, hottest, point, stop)
