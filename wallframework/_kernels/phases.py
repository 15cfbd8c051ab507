"""Interpolation between the nodes of a phase, and where one phase has the lower free energy."""

import math

import numpy as np

from wallframework._kernels.callback import sample
from wallframework._kernels.compiling import Callback, Matrix, Vector, helper, inner, kernel
from wallframework._kernels.layout import FIELDS, TEMPERATURE
from wallframework._kernels.scales import apart
from wallframework._numerics import Array


@helper
def place(nodes: Array, size: int, t: float, out: Array, m: int) -> None:
    """φ(T) into column m, by cubic Hermite interpolation. It is constant beyond the ends."""
    left, right = 0, nodes.shape[1] - 1
    while right - left > 1:
        middle = (left + right) // 2
        left, right = (middle, right) if nodes[TEMPERATURE, middle] <= t else (left, middle)
    width, way = nodes[TEMPERATURE, right] - nodes[TEMPERATURE, left], t - nodes[TEMPERATURE, left]
    x = 0.0 if way <= 0 else 1.0 if way >= width else way / width
    for i in range(size):
        row = FIELDS + i
        change = nodes[row, right] - nodes[row, left]
        early, late = (
            width * nodes[row + size, left] - change,
            width * nodes[row + size, right] - change,
        )
        out[i, m] = nodes[row, left] + x * (change + (1 - x) * ((1 - x) * early - x * late))


@kernel
def interpolate(nodes: Matrix, size: int, temperature: Vector) -> Array:
    fields = np.empty((size, len(temperature)))
    for m in range(len(temperature)):
        place(nodes, size, temperature[m], fields, m)
    return fields


@inner
def _both(false: Array, true: Array, size: int, temperatures: Array) -> Array:
    """The points of the two phases at each temperature in turn."""
    points = np.empty((size + 1, 2 * len(temperatures)))
    for m in range(len(temperatures)):
        place(false, size, temperatures[m], points, 2 * m)
        place(true, size, temperatures[m], points, 2 * m + 1)
        points[size, 2 * m] = points[size, 2 * m + 1] = temperatures[m]
    return points


@helper
def _gain(values: Array, m: int) -> float:
    """V_false − V_true. Errors of the fields enter it at second order."""
    return values[0, 2 * m] - values[0, 2 * m + 1] + (values[1, 2 * m] - values[1, 2 * m + 1])


@inner
def _shared_grid(false: Array, true: Array, geometry: Array) -> tuple[Array, Array]:
    """The nodes' temperatures at which both phases exist and differ, and how far apart they are."""
    size, a, b, count = len(geometry), 0, 0, 0
    grid, gaps = np.empty(false.shape[1] + true.shape[1]), np.empty(false.shape[1] + true.shape[1])
    ends = np.empty((size, 2))
    while a < false.shape[1] and b < true.shape[1]:
        t = min(false[TEMPERATURE, a], true[TEMPERATURE, b])
        a, b = a + (not false[TEMPERATURE, a] > t), b + (not true[TEMPERATURE, b] > t)
        if a and b:
            place(false, size, t, ends, 0)
            place(true, size, t, ends, 1)
            grid[count], gaps[count] = t, apart(ends, 1, ends, 0, t, geometry)
            # A jump that is just resolved at the spinodal point is smaller at T_c, and must count.
            count += gaps[count] > 0.3
    return grid[:count], gaps[:count]


@inner
def _crossing(
    callback: Array, false: Array, true: Array, size: int, grid: Array, values: Array, m: int
) -> float:
    """The zero of the gain just below node m: Newton's method inside a shrinking bracket."""
    low, high, below = grid[m - 1], grid[m], _gain(values, m - 1)
    width = high - low
    at = np.full(1, low + width * below / (below - _gain(values, m)))
    for _ in range(60):
        found = sample(callback, _both(false, true, size, at), 1)
        gain, slope = _gain(found, 0), found[2, 0] - found[2, 1]
        low, high = (at[0], high) if (gain > 0) == (below > 0) else (low, at[0])
        target = at[0] - gain / slope
        if abs(target - at[0]) < 1e-5 * width:
            return target
        at[0] = target if low < target < high else (low + high) / 2
    return at[0]  # sixty halvings leave nothing of the bracket


@kernel
def favoured_ranges(callback: Callback, false: Matrix, true: Matrix, geometry: Matrix) -> Array:
    """Rows of a range's two ends and its T_c or NaN, coldest first."""
    size, (grid, gaps) = len(geometry), _shared_grid(false, true, geometry)
    ranges, count, first, widest = np.empty((len(grid), 3)), 0, 0, 0.0
    if len(grid) < 2:
        return ranges[:0]
    values = sample(callback, _both(false, true, size, grid), 0)
    for m in range(len(grid) + 1):
        if m < len(grid) and _gain(values, m) > 0:
            widest = max(widest, gaps[m])
            continue
        if widest > 1:
            low = _crossing(callback, false, true, size, grid, values, first) if first else grid[0]
            inside = m < len(grid)
            high = _crossing(callback, false, true, size, grid, values, m) if inside else grid[-1]
            ranges[count, 0], ranges[count, 1] = low, high
            ranges[count, 2] = high if inside else math.nan
            count += 1
        first, widest = m + 1, 0.0
    return ranges[:count]
