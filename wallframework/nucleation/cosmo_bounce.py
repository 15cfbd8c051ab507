"""The bounce action from CosmoTransitions' solvers.

Some of its steps are absolute and it calls V one point at a time. So it is handed a cubic
spline of V along the path, in units of the bubble's own amplitude and depth.
"""

import bisect
import contextlib
import math
import warnings
from typing import Any

import numpy as np
import scipy

from wallframework.errors import NumericalError
from wallframework.nucleation.relaxation import Bounce
from wallframework.nucleation.shooting import bounce_profile
from wallframework.numerics import Array, length
from wallframework.potential.effective import EffectivePotential

_MOST_CALLS = 1_000_000
_PATH_TOLERANCE = 2e-4  # relative gain in the action from one more deformation


def cosmotransitions_action(potential: EffectivePotential, start: Bounce) -> float:
    """S₃, with the path of ``start`` as the first one to deform."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about escapes in its docstrings, when it is compiled
        from cosmoTransitions import helper_functions, pathDeformation, tunneling1D

    failures = (
        tunneling1D.PotentialError,
        helper_functions.IntegrationError,
        ValueError,
        ArithmeticError,
        AssertionError,
    )
    path = start.fields[:, ::-1]
    best = math.inf
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for _ in range(30):
                line = _Line(potential, start, path)
                solver = tunneling1D.SingleFieldInstanton(
                    line.bottom, 0.0, line.value, line.slope, line.bend
                )
                profile = bounce_profile(solver, 1.0)
                action = (
                    float(solver.findAction(profile)) * line.amplitude**3 / math.sqrt(line.depth)
                )
                if not 0 < action < math.inf:
                    raise ValueError(f"its action is {action}")
                # The action is least on the true path, so a deformation that raises it is undone.
                gained, best = best / action - 1, min(best, action)
                if len(path) == 1 or gained < _PATH_TOLERANCE:
                    return best
                positions = np.linspace(profile.Phi[0], 0.0, 100)
                speeds = np.interp(
                    -positions, np.maximum.accumulate(-profile.Phi), np.abs(profile.dPhi)
                )
                speeds[[0, -1]] = 0.0
                points = (line.fields(positions) - start.false.fields).T / line.amplitude
                deformation = pathDeformation.Deformation_Spline(
                    points, speeds, line.gradient, fix_end=True
                )
                # If it gives up it keeps its best path, which the next action judges.
                with contextlib.suppress(pathDeformation.DeformationError):
                    deformation.deformPath(fRatioConv=5e-3, verbose=False)
                if deformation.num_steps < 2:
                    return best
                path = start.false.fields + line.amplitude * deformation.phi[::-1].T
    except failures as error:
        if best < math.inf:  # beside a very stiff field, a deformation can leave the valley
            return best
        raise NumericalError("nucleation", f"{type(error).__name__}: {error}") from error
    raise NumericalError("nucleation", "its path deformation does not converge")


class _Line:
    """V along a path, with the false phase at 0 and the bubble's centre near 1."""

    def __init__(self, potential: EffectivePotential, start: Bounce, path: Array) -> None:
        self._potential, self._start, self._calls = potential, start, 0
        self._path, self.amplitude = _by_arc_length(path)
        grid = np.concatenate([np.linspace(0, 1, 241) ** 1.5, np.linspace(1, 1.5, 81)[1:]])
        local = self._derivatives(self.fields(grid))
        rise = (local.value - local.value[0]).astype(float)
        slope = (local.gradient[:-1] * self._path(np.minimum(grid, 1), 1).T).sum(axis=0)
        self.depth = float(np.abs(rise[grid <= 1]).max())
        rise, slope = rise / self.depth, slope / self.depth
        slope[0] = 0.0
        turning = np.flatnonzero((grid > 0.999) & (slope > 0))
        if turning.size:
            keep = slice(turning[0] + 8)
            grid, rise, slope = grid[keep], rise[keep], slope[keep]
        else:
            # The bounce never feels what lies beyond its centre, and the solver's tolerances are
            # fractions of the distance to the minimum. So a parabola closes the slope nearby.
            grid, rise, slope = (
                np.append(grid, 2.5),
                np.append(rise, rise[-1]),
                np.append(slope, -slope[-1]),
            )
        self._spline = scipy.interpolate.CubicHermiteSpline(grid, rise, slope)
        extrema = self._spline.derivative().roots(extrapolate=False)
        self.bottom = float(extrema[self._spline(extrema).argmin()])
        self._starts, self._pieces = grid[:-1].tolist(), self._spline.c.T.tolist()

    def fields(self, positions: Array) -> Array:
        """Points on the path, which goes on straight past its end."""
        inside = np.minimum(positions, 1.0)
        return (self._path(inside) + (positions - inside)[:, None] * self._path(1.0, 1)).T

    def value(self, x: Any) -> Any:
        return self._spline(x)

    def slope(self, x: float) -> float:
        self._calls += 1
        if self._calls > _MOST_CALLS:
            raise ArithmeticError("it does not finish")
        x = float(x)
        index = bisect.bisect_right(self._starts, x, 1) - 1
        cubic, square, linear, _ = self._pieces[index]
        x -= self._starts[index]
        return linear + x * (2 * square + 3 * cubic * x)

    def bend(self, x: float) -> float:
        return float(self._spline(x, 2))

    def gradient(self, points: Array) -> Array:
        fields = self._start.false.fields + self.amplitude * points.T
        return self._derivatives(fields).gradient[:-1].T * (self.amplitude / self.depth)

    def _derivatives(self, fields: Array) -> Any:
        return self._potential.derivatives(
            fields, np.full(fields.shape[1], self._start.temperature)
        )


def _by_arc_length(path: Array) -> tuple[Any, float]:
    """A spline through the path, against the fraction of its length; and that length."""
    travelled = np.concatenate([[0.0], np.cumsum(length(np.diff(path)))])
    if len(path) == 1:
        span = abs(float(path[0, -1] - path[0, 0]))
        return scipy.interpolate.CubicSpline([0, 1], path[:, [0, -1]].T), span
    # A bounce's nodes pile up at both ends, where their scatter would bend a spline.
    kept = [0]
    for index, distance in enumerate(travelled[:-1]):
        if min(distance - travelled[kept[-1]], travelled[-1] - distance) > 0.01 * travelled[-1]:
            kept.append(index)
    kept.append(len(travelled) - 1)
    rough = scipy.interpolate.CubicSpline(travelled[kept], path[:, kept].T)
    dense = rough(np.linspace(0, travelled[-1], 1001))
    travelled = np.concatenate([[0.0], np.cumsum(length(np.diff(dense.T)))])
    return scipy.interpolate.CubicSpline(travelled[::10] / travelled[-1], dense[::10]), float(
        travelled[-1]
    )
