"""One transition through time: its bounces and walls, each solved once."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import attrs
import numpy as np
import scipy

from wallframework._numerics import Array
from wallframework.cosmology.action_curve import ActionCurve
from wallframework.cosmology.growth import COMPLETE, Growth
from wallframework.errors import NumericalError
from wallframework.hydro.solver import HydroSolver
from wallframework.thermo.transition import Transition
from wallframework.wall.solver import Walls, runs_away, undecided

_JUMP = 0.05  # in v_w between two temperatures: its place is then looked for
_HALVINGS = 5


class Moment(NamedTuple):
    """The walls at one temperature, as the pipeline finds them."""

    walls: Walls
    warnings: tuple[str, ...]

    @property
    def velocity(self) -> float:
        if wall := self.walls.chosen.settled:
            return wall.velocity
        if runs_away(self.walls, self.walls.chosen):
            return 1.0
        raise undecided(self.walls, self.walls.chosen)


@attrs.define(eq=False)
class Epoch:
    curve: ActionCurve
    transition_at: Callable[[float], Transition]
    solve: Callable[[float], tuple[Walls | None, Sequence[str]]]
    hydro: HydroSolver
    _moments: dict[float, Moment] = attrs.field(factory=dict)
    _velocities: dict[float, float] = attrs.field(factory=dict)

    def moment(self, temperature: float) -> Moment:
        if temperature not in self._moments:
            walls, warnings = self.solve(temperature)
            if walls is None:
                raise NumericalError(
                    "percolation", f"nothing drives a wall at T = {temperature:.6g}."
                )
            self._moments[temperature] = Moment(walls, tuple(warnings))
        return self._moments[temperature]

    def growth(self, velocity: float | None, blocked: float, level: float = COMPLETE) -> Growth:
        """Until I reaches this level, or the two phases end."""
        curve = self.curve
        if len(curve.bounces) < 2 and not curve.extend():
            raise NumericalError("percolation", "the two phases hardly coexist.")
        # No wall is faster than light, so the real ones need not be solved for before this.
        while Growth.of(curve, np.ones_like, 0.0).filled[-1] < level and curve.extend():
            pass
        while True:  # the curve has a limited number of bounces
            speeds = self._speeds() if velocity is None else lambda t: np.full(len(t), velocity)
            growth = Growth.of(curve, speeds, blocked)
            if growth.filled[-1] >= level or not curve.extend():
                return growth

    def _speeds(self) -> Callable[[Array], Array]:
        known = self._velocities
        for index, temperature in enumerate(self.curve.temperatures.tolist()):
            if temperature not in known and self.curve.matters(index):
                hotter = min((t for t in known if t > temperature), default=None)
                # A wall that runs away does so at every lower temperature.
                known[temperature] = (
                    1.0 if hotter and known[hotter] == 1 else self.moment(temperature).velocity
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
        for _ in range(_HALVINGS):
            if abs(known[cold] - known[hot]) < _JUMP:
                return
            middle = (cold + hot) / 2
            known[middle] = self.moment(middle).velocity
            colder = abs(known[cold] - known[middle]) > abs(known[hot] - known[middle])
            cold, hot = (cold, middle) if colder else (middle, hot)
