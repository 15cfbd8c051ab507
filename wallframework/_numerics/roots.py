"""A root finder for functions that are costly, and defined on only part of their range."""

import math
from collections.abc import Callable

from wallframework.errors import NumericalError


class Blocked(Exception):
    """There is no value here. ``side`` is +1 if the argument was too high and -1 if too low."""

    def __init__(self, side: int, cause: object = None) -> None:
        super().__init__(side, cause)
        self.side, self.cause = side, cause


class Jump(NumericalError):
    """The function changes sign by a jump, just above ``position``."""

    position: float


def rising_root(
    function: Callable[[float], float],
    guess: float,
    slope: float,
    limits: tuple[float, float],
    tolerance: float,
    stage: str,
) -> float:
    """The root of a rising function, by secant steps from a guess, kept inside a bracket.

    SciPy's bracketing solvers need both ends first, which would double the number of calls.
    ``function`` may raise `Blocked`. If the root lies in a blocked region, that exception is
    raised again; if it lies beyond ``limits``, a `Blocked` on that side, with no cause, is.
    """
    low, high = limits
    evaluated: dict[int, Blocked | None] = {}  # the sides of the bracket that have been evaluated
    largest_residual = 1e3 * slope * tolerance
    x, previous = min(max(guess, low), high), None
    doubt = 1e3  # the error of a step, in steps; the first slope is a mere estimate
    for count in range(200):
        try:
            value = function(x)
        except Blocked as blocked:
            side, target = blocked.side, math.nan
            evaluated[side] = blocked
        else:
            if math.isnan(value):
                break
            if previous is not None and x != previous[0]:
                secant = (value - previous[1]) / (x - previous[0])
                # Once two measured slopes agree, a step leaves only a small part of itself to do.
                doubt = 1.0 if doubt > 1 else min(max(20 * abs(secant / slope - 1), 0.01), 1.0)
                slope = secant if secant > 0 else slope / 4
            side, target = (1 if value > 0 else -1), x - value / slope
            if doubt * abs(target - x) <= tolerance and abs(value) <= largest_residual:
                return min(max(target, limits[0]), limits[1])
            evaluated[side], previous = None, (x, value)
        if x == limits[side < 0]:
            raise evaluated[side] or Blocked(-side)
        low, high = (low, x) if side > 0 else (x, high)
        if len(evaluated) == 2 and high - low <= max(1e-3 * tolerance, 4 * math.ulp(x)):
            if blocking := evaluated[1] or evaluated[-1]:
                raise blocking
            jump = Jump(stage, f"an equation jumps through zero at {low:.12g}. Is V smooth there?")
            jump.position = low
            raise jump
        if not low < target < high or (count > 12 and count % 2):
            target = (low + high) / 2 if -side in evaluated else limits[side < 0]
        x = target
    raise NumericalError(stage, f"no root was reached between {low:.12g} and {high:.12g}.")
