"""A quintic spline through noisy values on a grid, with no more knots than the noise supports.

The fit is by weighted least squares, one axis at a time, and the knots of each axis are chosen by
Schwarz's criterion. SciPy's smoothing splines stop at two dimensions and give no errors.
"""

import functools
import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np
import scipy

from wallframework._numerics import EPSILON, Array
from wallframework._numerics.digits import last_place, unrounded_grid

DEGREE = 5
_MOST_INTERVALS = 400  # of a least-squares fit along one axis
_BIAS = 2.0  # the chosen knots leave about as much error again as the noise does


@attrs.frozen(eq=False)
class _Axis:
    """The fit along one axis, for given knots."""

    knots: Array
    design: Any  # sparse: values at the grid, from coefficients
    inverse: Array  # coefficients, from values at the grid
    scatter: Array  # the noise's dependence on this axis

    @classmethod
    def of(cls, grid: Array, scatter: Array, intervals: int, even: bool) -> "_Axis":
        count = len(grid)
        inner = np.interp(np.linspace(2, count - 3, intervals + 1)[1:-1], np.arange(count), grid)
        knots = np.concatenate([[0.0 if even else grid[0]] * 6, inner, [grid[-1]] * 6])
        design = scipy.interpolate.BSpline.design_matrix(grid, knots, DEGREE)
        free = np.eye(design.shape[1])
        if even:  # the slope at zero vanishes if the first two coefficients are equal
            free = free[:, 1:]
            free[0, 0] = 1.0
        q, r = np.linalg.qr(design @ free / scatter[:, None])
        inverse = free @ scipy.linalg.solve_triangular(r, q.T) / scatter
        return cls(knots, design, inverse, scatter)

    def error(self, x: Array, order: int) -> Array:
        """The standard deviation of a derivative of the fit, for noise as large as the scatter."""
        response = scipy.interpolate.BSpline(self.knots, self.inverse * self.scatter, DEGREE)
        return np.linalg.norm(response(x, order), axis=-1)


@attrs.frozen(eq=False)
class SmoothFit:
    """Call it with points (dimensions, M)."""

    axes: tuple[_Axis, ...]
    even: tuple[bool, ...]
    spline: Any
    noise: float  # the factor on the axes' scatter

    def __call__(self, points: Array, orders: Sequence[int] | None = None) -> Array:
        return self.spline(self._folded(points).T, nu=orders)

    def error(self, points: Array, orders: Sequence[int]) -> Array:
        """The uncertainty of the fit's derivative of these orders."""
        rows = zip(self.axes, self._folded(points), orders, strict=True)
        return _BIAS * self.noise * np.prod([axis.error(x, k) for axis, x, k in rows], axis=0)

    def _folded(self, points: Array) -> Array:
        return np.where(np.array(self.even)[:, None], np.abs(points), points).astype(float)


def smooth(
    grids: Sequence[Array], values: Array, even: Sequence[bool], noise: Array | None = None
) -> SmoothFit:
    """Grids ascend, with six points or more. The ``noise`` is measured unless it is given."""
    grids, misplacements = zip(*map(unrounded_grid, grids), strict=True)
    # A rounded coordinate shifts a whole row alike, which no averaging over the row removes.
    shifts = [
        np.gradient(values, grid, axis=index) * _spread(error, index, values.ndim)
        for index, (grid, error) in enumerate(zip(grids, misplacements, strict=True))
    ]
    variance = sum(s * s * values.size / len(g) for s, g in zip(shifts, grids, strict=True))
    variance += (last_place(values) ** 2 / 12) if noise is None else noise**2
    variance += (4 * EPSILON * np.abs(values)) ** 2 + (EPSILON * np.abs(values).mean()) ** 2
    if noise is None:
        variance += _excess_variance(grids, values, even, variance)
    size = math.sqrt(variance.mean())
    scatters = [
        np.sqrt(np.moveaxis(variance, i, 0).reshape(len(grid), -1).mean(axis=1)) / size
        for i, grid in enumerate(grids)
    ]
    variance = np.maximum(variance, (size * functools.reduce(np.multiply.outer, scatters)) ** 2)

    @functools.cache
    def axis_with(index: int, intervals: int) -> _Axis:
        return _Axis.of(grids[index], scatters[index], intervals, even[index])

    def fit(counts: Sequence[int]) -> tuple[Array, float]:
        axes = [axis_with(*item) for item in enumerate(counts)]
        coefficients = _along_each([axis.inverse for axis in axes], values)
        residual = _along_each([axis.design for axis in axes], coefficients) - values
        return coefficients, float((residual**2 / variance).sum())

    def score(counts: Sequence[int]) -> float:
        coefficients, misfit = fit(counts)
        return misfit + math.log(values.size) * coefficients.size

    choices = [_interval_counts(len(grid)) for grid in grids]
    counts = [options[-1] for options in choices]
    for index in [*range(len(grids))] * min(len(grids), 2):
        trials = ([*counts[:index], option, *counts[index + 1 :]] for option in choices[index])
        counts = min(trials, key=score)
    coefficients, misfit = fit(counts)
    axes = tuple(axis_with(*item) for item in enumerate(counts))
    if noise is None and (spare := values.size - coefficients.size) > 3:
        # Exact values may have few digits, and a fit with too few knots errs by more than noise.
        level = math.sqrt(misfit / spare)
        size *= max(level, min(3 * level, 1.0), float(any(shift.any() for shift in shifts)))
    spline = scipy.interpolate.NdBSpline(tuple(axis.knots for axis in axes), coefficients, DEGREE)
    return SmoothFit(axes, tuple(even), spline, size)


def _interval_counts(points: int) -> list[int]:
    most = min(points - DEGREE, _MOST_INTERVALS)
    return sorted({round(count) for count in np.geomspace(1, most, 3 * most.bit_length())})


def _excess_variance(
    grids: Sequence[Array], values: Array, even: Sequence[bool], expected: Array
) -> float:
    """Noise that the digits do not explain: a residual that more knots do not shrink."""
    levels = []
    for index, grid in enumerate(grids):
        most = min((len(grid) - DEGREE) // 2, _MOST_INTERVALS // 4)
        if most < 4:
            continue
        rows, residuals = np.moveaxis(values, index, 0).reshape(len(grid), -1), []
        for intervals in (most // 2, most):
            axis = _Axis.of(grid, np.ones(len(grid)), intervals, even[index])
            squares = (axis.design @ (axis.inverse @ rows) - rows) ** 2
            residuals.append(squares.mean() / (1 - len(axis.inverse) / len(grid)))
        levels.append(residuals[1] if residuals[1] > 0.3 * residuals[0] else 0.0)
    level = min(levels, default=0.0)
    return level if level > 2 * expected.mean() else 0.0


def _spread(row: Array, index: int, dimensions: int) -> Array:
    return row.reshape([-1 if axis == index else 1 for axis in range(dimensions)])


def _along_each(matrices: Sequence[Any], values: Array) -> Array:
    for matrix in matrices:
        product = matrix @ values.reshape(len(values), -1)
        values = np.moveaxis(product.reshape(-1, *values.shape[1:]), 0, -1)
    return np.ascontiguousarray(values)
