"""The shape of V along both sides of one axis through a minimum. NaN marks what was not sampled."""

import math

import numpy as np

from wallframework._kernels.compiling import Matrix, Vector, helper, kernel
from wallframework._numerics import Array

_DROP = 0.1  # of its largest value: a fall of the slope that is structure, and no mere kink
_CONCAVE_END = 1.5  # a double well's concave stretch ends this many field scales from its minimum
_REMOTE = 30.0  # times the distance at which V first steepens
_CLEAR = 10.0  # times the noise of the rays
_RESOLVED = 1e4  # the same, for a rise that tells two minima apart beyond doubt


@helper
def _slope(radii: Array, rise: Array, i: int) -> float:
    return (rise[i + 1] - rise[i]) / (radii[i + 1] - radii[i])


@helper
def _well(
    radii: Array, rise: Array, noise: Array, span: Array, least_structure: float
) -> tuple[float, int]:
    """On one side: the field scale of the first concave stretch, if it ends, and its start."""
    steepest, start, last = -math.inf, 0, len(radii) - 1
    while start < last:
        slope = _slope(radii, rise, start)
        blur = (noise[start + 1] + noise[start]) / (radii[start + 1] - radii[start])
        steepest = slope - blur if slope - blur > steepest else steepest
        if steepest - slope - blur > _DROP * abs(steepest) and span[start + 1] > least_structure:
            break
        start += 1
    for end in range(start + 1, last):
        if not _slope(radii, rise, end) <= _slope(radii, rise, end - 1):
            # Past its last value a ray has met an edge, or else V falls for ever.
            if math.isfinite(rise[end + 1]):
                return math.sqrt(radii[end] * radii[end - 1]) / _CONCAVE_END, start
            return radii[end] if radii[end] < 4 * radii[start] else math.inf, start
    return math.inf, start


@helper
def _steepening(radii: Array, clear: Array, quartic: Array) -> float:
    """The distance at which growth passes from r² to r⁴, or infinity."""
    found = math.inf
    for turn in range(1, len(quartic)):
        if clear[turn - 1] and quartic[turn] and not quartic[turn - 1]:
            found, end = radii[turn], turn
            while end < len(quartic) and quartic[end]:
                end += 1
            if end == len(quartic) or radii[end] >= 8 * found:  # a kink steepens V only briefly
                break
    return found


@kernel
def read(
    radii: Vector, rise: Matrix, noises: Matrix, least_structure: float
) -> tuple[Array, float, float, float, bool]:
    """The attributes of an ``_Axis`` after its radii. Smaller structure than given is ignored."""
    count, quietest = len(radii), math.inf
    span, noise, even, height = (
        np.empty((2, count)),
        np.empty(count),
        np.empty(count),
        np.empty(count),
    )
    for side in range(2):
        top = bottom = 0.0
        for i in range(count):
            top, bottom = np.maximum(top, rise[side, i]), np.minimum(bottom, rise[side, i])
            span[side, i] = top - bottom
    for i in range(count):
        noise[i], mean = np.fmax(noises[0, i], noises[1, i]), (rise[0, i] + rise[1, i]) / 2
        even[i] = np.fmax(rise[0, i], rise[1, i]) if math.isnan(mean) else mean
        height[i] = np.fmax(np.fmin(span[0, i], span[1, i]), height[i - 1] if i else 0.0)
        quietest = np.fmin(quietest, noise[i])
    well, convex, resolved = math.inf, count, 0
    for side in range(2):
        own, start = _well(radii, rise[side], noise, span[side], least_structure)
        well, convex = min(well, own), min(convex, start)
    while resolved < count - 1 and height[resolved] < _RESOLVED * quietest:
        resolved += 1
    clear, quartic, last_parabola = np.empty(convex, np.bool_), np.empty(convex, np.bool_), -1
    for i in range(convex):
        clear[i] = even[i] > _CLEAR * noise[i]
        quartic[i] = even[i] >= 0 and even[i + 1] > even[i] * (radii[i + 1] / radii[i]) ** 3
        last_parabola = i if clear[i] and not quartic[i] else last_parabola
    steepening = _steepening(radii, clear, quartic)
    # A straight ray can cross a curved trough of V again, far above the minimum.
    well = 0.0 if well == math.inf or well > _REMOTE * steepening else well
    if not well and steepening == math.inf and convex < count - 1 and last_parabola >= 0:
        steepening = radii[convex]  # a parabola that turns over, and then falls without bound
    return height, well, steepening, radii[resolved], last_parabola >= resolved
