"""A branch: the matched walls of one regime, along one parameter."""

import bisect
from collections.abc import Callable, Sequence

import attrs
import scipy

from wallframework.hydro.matched_wall import MatchedWall, Regime

_EDGE_HALVINGS = 14


@attrs.frozen
class Obstacle:
    """Why there is no wall. It is not ``physical`` if only our knowledge of the fluid ends."""

    reason: str
    physical: bool = True


@attrs.frozen(eq=False)
class Branch:
    """The walls of one regime.

    ``solve(position, guess)`` gives the wall at a position, or what prevents it; ``guess`` is a
    wall nearby, or None. Positions grow in the direction in which a wall accelerates from rest.
    They are not v_w itself, which can fold back along the branch. ``positions`` samples the whole
    branch, ends included. ``before`` and ``after`` say what bounds it, if no other branch does.
    """

    regime: Regime
    positions: Sequence[float]
    solve: Callable[[float, MatchedWall | None], MatchedWall | Obstacle]
    before: Obstacle | None = None
    after: Obstacle | None = None


class SampledBranch:
    """A branch with the walls solved on it so far, which give the guesses for the next."""

    def __init__(self, branch: Branch) -> None:
        self.branch = branch
        self.positions: list[float] = []
        self.samples: list[MatchedWall | Obstacle] = []
        for position in branch.positions:
            self.at(position)
        self.resolve_edges(lambda sample: isinstance(sample, MatchedWall))

    def copy(self) -> "SampledBranch":
        """An independent one, so that answers do not depend on what was asked before."""
        twin = object.__new__(SampledBranch)
        twin.branch, twin.positions, twin.samples = self.branch, self.positions[:], self.samples[:]
        return twin

    def at(self, position: float) -> MatchedWall | Obstacle:
        index = bisect.bisect_left(self.positions, position)
        if self.positions[index : index + 1] != [position]:
            self.samples.insert(index, self.branch.solve(position, self._guess(index, position)))
            self.positions.insert(index, position)
        return self.samples[index]

    def resolve_edges(self, is_usable: Callable[[MatchedWall | Obstacle], bool]) -> None:
        """Bisect wherever a usable sample neighbours one that is not."""
        marked = [(x, is_usable(s)) for x, s in zip(self.positions, self.samples, strict=True)]
        for (left, left_usable), (right, right_usable) in zip(marked, marked[1:], strict=False):
            for _ in range(_EDGE_HALVINGS if left_usable != right_usable else 0):
                middle = (left + right) / 2
                left, right = (
                    (middle, right) if is_usable(self.at(middle)) == left_usable else (left, middle)
                )

    def spans(self) -> list[tuple[float, float, MatchedWall, MatchedWall]]:
        """The neighbouring pairs of walls, with their positions."""
        rows = zip(self.positions, self.positions[1:], self.samples, self.samples[1:], strict=False)
        return [
            (x, y, a, b)
            for x, y, a, b in rows
            if isinstance(a, MatchedWall) and isinstance(b, MatchedWall)
        ]

    def root(
        self, function: Callable[[MatchedWall], float], left: float, right: float, small: float
    ) -> float | Obstacle:
        """The position between two walls at which the function changes sign, or is ``small``."""

        def value(position: float) -> float:
            sample = self.at(position)
            if isinstance(sample, Obstacle):
                raise Interrupted(sample)
            found = function(sample)
            return found if abs(found) > small else 0.0

        try:
            return scipy.optimize.brentq(value, left, right, xtol=self._precision(left, right))
        except Interrupted as interruption:
            return interruption.args[0]

    def at_velocity(self, velocity: float, left: float, right: float) -> MatchedWall | Obstacle:
        """The wall with this v_w, between the positions of two walls that enclose it."""
        first, second = (self.at(position) for position in (left, right))
        assert isinstance(first, MatchedWall) and isinstance(second, MatchedWall)
        # v_w² is the position itself for deflagrations, so the first trial is often the last.
        share = (velocity**2 - first.velocity**2) / (second.velocity**2 - first.velocity**2 or 1.0)
        position = left + (right - left) * min(max(share, 0.0), 1.0)
        trial = self.at(position)
        if isinstance(trial, Obstacle) or abs(trial.velocity - velocity) < 1e-11:
            return trial
        passed = (trial.velocity > velocity) != (first.velocity > velocity)
        bracket = (left, position) if passed else (position, right)
        root = self.root(lambda wall: wall.velocity - velocity, *bracket, 1e-10)
        return root if isinstance(root, Obstacle) else self.at(root)

    def _precision(self, left: float, right: float) -> float:
        extent = self.positions[-1] - self.positions[0]
        # Slow walls have positions near zero, and need precision relative to themselves.
        return 1e-8 * min(extent, 1e-3 * (right - left) + min(abs(left), abs(right)))

    def _guess(self, index: int, position: float) -> MatchedWall | None:
        near = [
            (self.positions[i], s)
            for i in (index - 1, index)
            if 0 <= i < len(self.samples) and isinstance(s := self.samples[i], MatchedWall)
        ]
        if len(near) < 2:
            return near[0][1] if near else None
        (x, a), (y, b) = near
        share = (position - x) / (y - x)
        return attrs.evolve(
            a,
            velocity=a.velocity + share * (b.velocity - a.velocity),
            t_minus=a.t_minus + share * (b.t_minus - a.t_minus),
        )


class Interrupted(Exception):
    """A root search met an `Obstacle`, its one argument."""
