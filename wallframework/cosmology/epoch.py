"""One transition through time: its bounces and walls, each solved once."""

import math
from collections.abc import Callable

import attrs
import numpy as np
import scipy

from wallframework._numerics import Array
from wallframework.cosmology.growth import COMPLETE, Growth
from wallframework.cosmology.rate_curve import RateCurve
from wallframework.errors import NumericalError
from wallframework.history.decay import Decay
from wallframework.thermo.universe import Cosmology
from wallframework.wall.solver import WallSolver
from wallframework.wall.walls import Walls, velocity_of

_JUMP = 0.05  # in v_w between two temperatures: its place is then looked for
_HALVINGS = 5


@attrs.define(eq=False)
class Epoch:
    decay: Decay
    solver: WallSolver
    curve: RateCurve
    _walls: dict[float, Walls] = attrs.field(factory=dict)
    _velocities: dict[float, float] = attrs.field(factory=dict)

    @classmethod
    def of(cls, decay: Decay, solver: WallSolver, cosmology: Cosmology) -> "Epoch":
        near = decay.step.temperature if decay.step.kind == "nucleation" else None
        return cls(decay, solver, RateCurve.starting(decay.rate, cosmology, near))

    def walls_at(self, temperature: float, slowest_only: bool = False) -> Walls:
        if temperature not in self._walls:
            walls = self.solver.solve(*self.decay.transition_at(temperature), slowest_only)
            if walls is None:
                raise NumericalError(
                    "percolation", f"no pressure drives a wall at T = {temperature:.6g}."
                )
            if slowest_only:
                return walls
            self._walls[temperature] = walls
        return self._walls[temperature]

    def has_run_away(self, temperature: float) -> bool:
        """Whether the wall runs away just above this temperature, and so at it too."""
        hotter = min((t for t in self._velocities if t > temperature), default=None)
        return hotter is not None and self._velocities[hotter] == 1

    def growth(self, velocity: float | None, blocked: float, level: float = COMPLETE) -> Growth:
        """Until I reaches this level, or the two phases coexist no further."""
        curve = self.curve
        if len(curve.nodes) < 2 and not curve.extend():
            raise NumericalError("percolation", "the two phases hardly coexist.")
        # No wall is faster than light, so the real ones need not be solved for before this.
        while Growth.of(curve, np.ones_like, 0.0).filled[-1] < level and self._extend():
            pass
        while True:  # the curve has a limited number of bounces
            speeds = self._speeds() if velocity is None else lambda t: np.full(len(t), velocity)
            growth = Growth.of(curve, speeds, blocked)
            if growth.filled[-1] >= level or not self._extend():
                return growth

    def _extend(self) -> bool:
        """By one bounce. While the rate is still rising, the phases are followed further down."""
        curve = self.curve
        if curve.extend():
            return True
        for _ in range(3):  # across the ripples and to a lower floor, in either order
            colder = self.decay.across_ripples()
            if colder is None and curve.still_rises:
                colder = self.decay.supercooled()
            if colder is None:
                break
            self.decay = colder
            curve.follow(colder.rate)
            if curve.extend():
                return True
        return False

    def _velocity(self, temperature: float) -> float:
        walls = self.walls_at(temperature, slowest_only=self.solver.friction is not None)
        return velocity_of(walls, walls.chosen)

    def _speeds(self) -> Callable[[Array], Array]:
        known = self._velocities
        for index, temperature in enumerate(self.curve.temperatures.tolist()):
            if temperature not in known and self.curve.matters(index):
                hotter = min((t for t in known if t > temperature), default=None)
                known[temperature] = (
                    1.0 if self.has_run_away(temperature) else self._velocity(temperature)
                )
                if hotter:
                    self._locate_jump(temperature, hotter)
        if len(known) < 2:
            return lambda t: np.full(len(t), next(iter(known.values()), 1.0))
        grid, speeds = np.array(sorted(known.items())).T
        spline = scipy.interpolate.PchipInterpolator(grid, speeds)
        return lambda t: spline(t.clip(grid[0], grid[-1]))

    def _locate_jump(self, cold: float, hot: float) -> None:
        known = self._velocities
        for _ in range(_HALVINGS + round(math.log2(self.curve.accuracy))):
            if abs(known[cold] - known[hot]) < _JUMP:
                return
            middle = (cold + hot) / 2
            known[middle] = self._velocity(middle)
            colder = abs(known[cold] - known[middle]) > abs(known[hot] - known[middle])
            cold, hot = (cold, middle) if colder else (middle, hot)
