"""Cash and Karp's embedded Runge-Kutta pair, for two unknowns in plain floats.

One wall velocity takes dozens of short integrations. ``solve_ivp`` spends ten times as long on
its own bookkeeping as these equations take to evaluate.
"""

import math
from collections.abc import Callable

from wallframework.errors import NumericalError

Point = tuple[float, float, float]  # t and the two unknowns
Slopes = Callable[[float, float, float], tuple[float, float]]


def integrate_until(
    slopes: Slopes,
    start: Point,
    stop: float,
    event: Callable[[float, float, float], float],
    error: Callable[[float, float, float, float], float],
) -> Point:
    """Integrate towards lower t, until ``stop`` or until ``event`` rises through zero.

    ``error(t, x, dx, dy)`` weighs a step's error estimates; a step is kept if it is below one.
    """
    point, step, before = start, -0.3, event(*start)
    for _ in range(5000):
        last = point[0] + step <= stop
        step = stop - point[0] if last else step
        try:
            trial, dx, dy = _advance(slopes, point, step)
            size = error(point[0], point[1], dx, dy)
        except OverflowError:
            size = math.inf
        if not size <= 1:
            step *= max(0.1, 0.85 * size**-0.2) if size < math.inf else 0.1
            continue
        if (after := event(*trial)) >= 0:
            return _locate(slopes, event, point, before, trial, after)
        if last:
            return trial
        point, before = trial, after
        step = max(step * min(4.0, 0.95 * (size + 1e-9) ** -0.2), -2.5)
    raise NumericalError(
        "hydrodynamics", f"a wave cannot be integrated past ln η = {point[0]:.6g}."
    )


def _locate(
    slopes: Slopes, event: Callable[..., float], near: Point, below: float, far: Point, above: float
) -> Point:
    """The zero of ``event`` inside one step, by secants in exp(t), in which it is nearly linear."""
    start, span, (low, high) = near, above - below, (far[0], near[0])
    for count in range(50):
        share = below / (below - above) if above != below else math.nan
        scale = 1 + share * math.expm1(far[0] - near[0])
        t = near[0] + math.log(scale) if scale > 0 else math.nan
        inside = low <= t <= high
        if inside and abs(below * above) < 1e-7 * span * span:  # the error of this interpolation
            return t, near[1] + share * (far[1] - near[1]), near[2] + share * (far[2] - near[2])
        # Secants can leave the bracket or stall, where the event has a kink or a jump.
        t = t if inside and count < 8 else (low + high) / 2
        point = _advance(slopes, start, t - start[0])[0]
        if abs(above) < abs(below):
            near, below = far, above
        far, above = point, event(*point)
        low, high = (t, high) if above >= 0 else (low, t)
    return far


def _advance(slopes: Slopes, point: Point, h: float) -> tuple[Point, float, float]:
    t, x, y = point
    a1, b1 = slopes(t, x, y)
    a2, b2 = slopes(t + h / 5, x + h / 5 * a1, y + h / 5 * b1)
    a3, b3 = slopes(t + 0.3 * h, x + h / 40 * (3 * a1 + 9 * a2), y + h / 40 * (3 * b1 + 9 * b2))
    a4, b4 = slopes(
        t + 0.6 * h,
        x + h * (0.3 * a1 - 0.9 * a2 + 1.2 * a3),
        y + h * (0.3 * b1 - 0.9 * b2 + 1.2 * b3),
    )
    a5, b5 = slopes(
        t + h,
        x + h * (-11 / 54 * a1 + 2.5 * a2 - 70 / 27 * a3 + 35 / 27 * a4),
        y + h * (-11 / 54 * b1 + 2.5 * b2 - 70 / 27 * b3 + 35 / 27 * b4),
    )
    a6, b6 = slopes(
        t + 0.875 * h,
        x + h / 110592 * (3262.0 * a1 + 37800.0 * a2 + 4600.0 * a3 + 44275.0 * a4 + 6831.0 * a5),
        y + h / 110592 * (3262.0 * b1 + 37800.0 * b2 + 4600.0 * b3 + 44275.0 * b4 + 6831.0 * b5),
    )
    dx = 37 / 378 * a1 + 250 / 621 * a3 + 125 / 594 * a4 + 512 / 1771 * a6
    dy = 37 / 378 * b1 + 250 / 621 * b3 + 125 / 594 * b4 + 512 / 1771 * b6
    ex = 2825 / 27648 * a1 + 18575 / 48384 * a3 + 13525 / 55296 * a4 + 277 / 14336 * a5 + a6 / 4
    ey = 2825 / 27648 * b1 + 18575 / 48384 * b3 + 13525 / 55296 * b4 + 277 / 14336 * b5 + b6 / 4
    return (t + h, x + h * dx, y + h * dy), h * (dx - ex), h * (dy - ey)
