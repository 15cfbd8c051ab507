"""When a bubble's fate is certain."""

import enum
from collections.abc import Sequence

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework.hydro.matched_wall import MatchedWall, Regime
from wallframework.wall.stationary import LUMINAL, Solution
from wallframework.wall.walls import Walls, runs_away

_EARLIEST = 4.0  # starting radii, before which a wall is not taken to have settled
_WINDOW = 1.6  # the growth of the radius over which its speed is followed
_ON_COURSE = 0.02  # of a stationary speed: how near to it the extrapolated one must come
_CLEAR = 0.1  # of the way to the speed of light: the margin past the last obstacle


class Fate(enum.StrEnum):
    """What becomes of a `Bubble`. Each member equals its name in lower case.

    Attributes
    ----------
    SETTLES : str
        Its wall approaches a stable stationary one.
    RUNS_AWAY : str
        Its wall has passed every stationary one, and keeps accelerating.
    COLLAPSES : str
        It shrinks and vanishes.
    UNDECIDED : str
        Two meshes disagree, or a limit on the work came first.
    """

    SETTLES = "settles"
    RUNS_AWAY = "runs_away"
    COLLAPSES = "collapses"
    UNDECIDED = "undecided"

    @property
    def phrase(self) -> str:
        """The words that complete "The bubble ..."."""
        return "is undecided" if self is Fate.UNDECIDED else self.replace("_", " ")


@attrs.frozen
class Judge:
    """``escape`` is the speed past which every detonation is pushed on, if there is one."""

    stable: Sequence[Solution]
    thresholds: Sequence[float]  # speeds at which a wall leaves the stable one below
    escape: float | None

    @classmethod
    def of(cls, walls: Walls) -> "Judge":
        balances = [sheet.chosen if walls.drag else sheet.exact for sheet in walls.sheets]
        roots = sorted((s for b in balances for s in b.solutions), key=lambda s: s.velocity)
        samples = [s for sheet in walls.sheets for b in sheet.branches for s in b.samples]
        fast = [
            s.velocity
            for s in samples
            if isinstance(s, MatchedWall) and s.regime is Regime.DETONATION
        ]
        roots = [root for root in roots if root.velocity < LUMINAL or not root.stable]
        slowest, escape = min(fast, default=None), None
        if slowest is not None:
            last = [root for root in roots if root.regime is Regime.DETONATION][-1:]
            is_open = not last[0].stable if last else _is_pushed(walls, slowest)
            escape = max([slowest, *(root.velocity for root in last)]) if is_open else None
        elif runs_away(walls, balances[0]) or not walls.drag:
            escape = max(s.velocity for s in samples if isinstance(s, MatchedWall)) ** 0.5
        thresholds = [root.velocity for root in roots if not root.stable] + [slowest or 1.0, 1.0]
        return cls([root for root in roots if root.stable], thresholds, escape)

    def verdict(
        self, radius: Array, velocity: Array, is_detonation: Array
    ) -> tuple[Fate, Solution | None]:
        """From the course so far, with radii in starting radii. It may be too early to tell."""
        recent = np.flatnonzero(radius < radius[-1] / _WINDOW**0.5)
        if self.escape is not None and recent.size:
            speeds = velocity[recent[-1] :]
            beyond = speeds.min() > self.escape + _CLEAR * (1 - self.escape)
            if beyond and speeds[-1] > speeds[0] and is_detonation[recent[-1] :].all():
                return Fate.RUNS_AWAY, None
        if radius[-1] < _EARLIEST:
            return Fate.UNDECIDED, None
        start = np.flatnonzero(radius < radius[-1] / _WINDOW)[-1]
        speeds = velocity[start:]
        # A settling wall nears its speed as 1/R.
        slope, limit = np.polyfit(radius[-1] / radius[start:], speeds, 1)
        for wall in self.stable:
            room = min(t for t in self.thresholds if t > wall.velocity) - wall.velocity
            on_course = abs(limit - wall.velocity) < min(_ON_COURSE * wall.velocity, room)
            if (
                on_course
                and speeds.max() < wall.velocity + room / 2
                and abs(slope) < 0.1 * wall.velocity
            ):
                return Fate.SETTLES, wall
        return Fate.UNDECIDED, None


def _is_pushed(walls: Walls, slowest: float) -> bool:
    """Whether detonations are pushed on, where their pressure has no root."""
    wall = walls.at_velocity((1 + slowest) / 2)[1]
    return bool(walls.drag.search_pressure([wall])[0] > 0 if walls.drag else wall.entropy_gain > 0)
