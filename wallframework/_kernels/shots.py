"""One shot at the bounce, φ'' + 2φ'/r = V'(φ), towards a false minimum at 0 from above."""

import math

import numpy as np

from wallframework._kernels.compiling import Matrix, Three, Vector, helper, kernel
from wallframework._numerics import Array

_STEP = 0.02  # of the distance over which anything changes
_MOST_STEPS = 20_000


@helper
def _force(starts: Array, pieces: Array, x: float) -> tuple[float, float]:
    """V' and V'' of a cubic spline."""
    low, high = 0, pieces.shape[1]
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if starts[middle] <= x else (low, middle)
    cubic, square = 3 * pieces[0, low] * (x - starts[low]), 2 * pieces[1, low]
    return pieces[2, low] + (x - starts[low]) * (square + cubic), square + 2 * cubic


@kernel
def shoot(starts: Vector, pieces: Matrix, start: Three) -> Array:
    """Rows of r, φ and φ' from ``start``, until φ or −φ' is negative. Classical Runge-Kutta."""
    trail, (r, x, v) = np.empty((_MOST_STEPS, 3)), start
    for count in range(_MOST_STEPS):
        trail[count, 0], trail[count, 1], trail[count, 2] = r, x, v
        if not (x >= 0 and v <= 0):
            return trail[: count + 1]
        force, curvature = _force(starts, pieces, x)
        h, a1 = _STEP / (math.sqrt(abs(curvature)) - v + 1 / r), force - 2 * v / r
        v2 = v + h / 2 * a1
        a2 = _force(starts, pieces, x + h / 2 * v)[0] - 2 * v2 / (r + h / 2)
        v3 = v + h / 2 * a2
        a3 = _force(starts, pieces, x + h / 2 * v2)[0] - 2 * v3 / (r + h / 2)
        v4 = v + h * a3
        a4 = _force(starts, pieces, x + h * v3)[0] - 2 * v4 / (r + h)
        r, x = r + h, x + h / 6 * (v + 2 * (v2 + v3) + v4)
        v += h / 6 * (a1 + 2 * (a2 + a3) + a4)
    return trail
