"""The bounce action from CosmoTransitions' solvers.

Some of its steps are absolute and it calls V one point at a time. So it is handed a cubic
spline of V along the path, in units of the bubble's own amplitude and depth.
"""

import bisect
import contextlib
import functools
import math
from typing import Any

import numpy as np
import scipy

from wallframework._io.quiet import ignoring_warnings
from wallframework._numerics import Array, length
from wallframework.errors import NumericalError
from wallframework.nucleation.bounce.minimisation import MeshBounce
from wallframework.nucleation.bounce.shooting import Shot, bounce_profile
from wallframework.potential.effective import EffectivePotential

_MOST_CALLS = 1_000_000
_PATH_TOLERANCE = 2e-4  # relative gain in the action from one more deformation


def cosmotransitions_action(potential: EffectivePotential, start: MeshBounce) -> float:
    """S₃, with the path of ``start`` as the first one to deform."""
    # Python also warns of the escapes in its docstrings, when it first compiles them.
    with ignoring_warnings(), np.errstate(all="ignore"):
        try:
            line = _best_line(potential, start)
            action = (
                line.shot.solver.findAction(bounce_profile(line.shot, potential.accuracy))
                * line.unit
            )
            if not 0 < action < math.inf:
                raise ValueError(f"its action is {action}")
        except _failures() as error:
            raise NumericalError("nucleation", f"{type(error).__name__}: {error}") from error
    return float(action)


def _failures() -> tuple[type[Exception], ...]:
    from cosmoTransitions import helper_functions, tunneling1D

    own = tunneling1D.PotentialError, helper_functions.IntegrationError
    return *own, ValueError, ArithmeticError, AssertionError


@functools.cache
def _instanton_class() -> Any:
    """Its solver, without the one branch that swaps the warning filters of every thread."""
    from cosmoTransitions.tunneling1D import SingleFieldInstanton

    class Instanton(SingleFieldInstanton):
        def exactSolution(self, r: float, centre: float, slope: float, bend: float) -> Any:
            if not (bend > 0 and (x := math.sqrt(bend) * r) >= 1e-2):
                return super().exactSolution(r, centre, slope, bend)
            # In three dimensions its Bessel functions are elementary.
            growth, size = np.sinh(x) / x, slope / bend
            return centre + size * (growth - 1), size * (np.cosh(x) - growth) / r

    return Instanton


def _best_line(potential: EffectivePotential, start: MeshBounce) -> "_Line":
    """The action is least on the true path, so a deformation that raises it is undone."""
    line = _Line(potential, start, start.fields[:, ::-1])
    if len(start.fields) == 1:
        return line
    for count in range(30):
        try:
            if (path := line.deformed()) is None:
                return line
            other = _Line(potential, start, path)
        except _failures():  # beside a very stiff field, a deformation can leave the valley
            return line
        gained = line.shot.kinetic * line.unit / (other.shot.kinetic * other.unit) - 1
        line = other if gained > 0 else line
        if not gained >= _PATH_TOLERANCE / (potential.accuracy if count < 10 else 1.0):
            return line
    raise NumericalError("nucleation", "its path deformation does not converge")


class _Line:
    """V along a path, with the false phase at 0 and the bubble's centre near 1, and its `shot`."""

    def __init__(self, potential: EffectivePotential, start: MeshBounce, path: Array) -> None:
        self._potential, self._start, self._calls = potential, start, 0
        self._path, self.amplitude = _by_arc_length(path)
        count = round(80 * potential.accuracy**0.25)
        grid = np.append(
            np.linspace(0, 1, 3 * count + 1) ** 1.5, np.linspace(1, 1.5, count + 1)[1:]
        )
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
        spline = scipy.interpolate.CubicHermiteSpline(grid, rise, slope)
        self._starts, self._pieces = grid[:-1].tolist(), spline.c.T.tolist()
        lowest = max(int(rise.argmin()) - 1, 0)
        around = spline.construct_fast(spline.c[:, lowest : lowest + 2], grid[lowest : lowest + 3])
        extrema = around.derivative().roots(extrapolate=False)
        bottom = float(extrema[around(extrema).argmin()])
        if not (top := int(rise[:lowest].argmax())):
            raise ValueError("no barrier is resolved along the path")
        # It would find these itself, at more cost.
        barrier, size = grid[top + (rise[top:] < 0).argmax()], grid[top] / math.sqrt(6 * rise[top])
        solver = _instanton_class()(
            bottom, 0.0, spline, self.slope, self.bend, phi_bar=barrier, rscale=size
        )
        self.shot, self.unit = Shot.aimed(solver, spline), self.amplitude**3 / math.sqrt(self.depth)

    def deformed(self) -> Array | None:
        """The path after CosmoTransitions' deformation, unless that finds nothing to do."""
        from cosmoTransitions.pathDeformation import Deformation_Spline, DeformationError

        positions, false = np.linspace(self.shot.fields[0], 0.0, 100), self._start.false.fields
        speeds = np.interp(-positions, -self.shot.fields, -self.shot.slopes)
        speeds[[0, -1]] = 0.0
        points = (self.fields(positions) - false).T / self.amplitude
        deformation = Deformation_Spline(points, speeds, self.gradient, fix_end=True)
        # If it gives up it keeps its best path, which the next action judges.
        with contextlib.suppress(DeformationError):
            deformation.deformPath(fRatioConv=5e-3 / self._potential.accuracy**0.5, verbose=False)
        return (
            false + self.amplitude * deformation.phi[::-1].T if deformation.num_steps > 1 else None
        )

    def fields(self, positions: Array) -> Array:
        """Points on the path, which goes on straight past its end."""
        inside = np.minimum(positions, 1.0)
        return (self._path(inside) + (positions - inside)[:, None] * self._path(1.0, 1)).T

    def slope(self, x: float) -> float:
        x, (cubic, square, linear, _) = self._piece(x)
        return linear + x * (2 * square + 3 * cubic * x)

    def bend(self, x: float) -> float:
        x, (cubic, square, _, _) = self._piece(x)
        return 2 * square + 6 * cubic * x

    def _piece(self, x: float) -> tuple[float, list[float]]:
        self._calls += 1
        if self._calls > _MOST_CALLS:
            raise ArithmeticError("it does not finish")
        index = bisect.bisect_right(self._starts, x := float(x), 1) - 1
        return x - self._starts[index], self._pieces[index]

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
        line = np.array([[path[:, -1] - path[:, 0]], [path[:, 0]]])
        return scipy.interpolate.PPoly.construct_fast(line, np.array([0.0, 1.0])), span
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
