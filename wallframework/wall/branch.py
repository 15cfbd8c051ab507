"""A branch: the matched walls of one regime, along one parameter."""

import bisect
import itertools
import math
from collections.abc import Callable, Sequence
from typing import cast

import attrs

from wallframework.hydro.matched_wall import MatchedWall, Regime

_EDGE_HALVINGS = 14


@attrs.frozen
class Obstacle:
    """The reason why no wall can be matched somewhere.

    Parameters
    ----------
    reason : str
        A clause for messages, such as "the shock would lie behind the wall".
    physical : bool, default True
        False if a wall may exist there, and only our knowledge of the fluid stops. No runaway is
        reported across such a gap.
    """

    reason: str
    physical: bool = True


@attrs.frozen(eq=False)
class Branch:
    """The matched walls of one regime, along one parameter.

    That parameter, the position, grows as a wall accelerates from rest. It need not be v_w itself,
    which can fold back along a branch.

    Parameters
    ----------
    regime : Regime
        The kind of flow around these walls.
    positions : sequence of float
        Ascending positions that sample the whole branch, with both its ends.
    solve : callable
        ``solve(position, guess)`` returns the `MatchedWall` at a position, or the `Obstacle` that
        prevents it. ``guess`` is a wall nearby, or None.
    before : Obstacle, optional
        What bounds the branch at its slow end, if no other branch does.
    after : Obstacle, optional
        The same at its fast end.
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
        for (left, left_usable), (right, right_usable) in itertools.pairwise(marked):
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
    ) -> MatchedWall | Obstacle:
        """The wall between two others at which the function is ``small``, or jumps through zero.

        Every wall costs several integrations, so unlike Brent's method this interpolates through
        those that are solved already, also outside the bracket. A NaN ends the search at its wall.
        """

        def value(position: float) -> float:
            sample = self.at(position)
            return function(sample) if isinstance(sample, MatchedWall) else math.nan

        first, last = (bisect.bisect_left(self.positions, x) for x in (left, right))
        nearby = self.positions[max(first - 1, 0) : last + 2]
        known = [(y, x) for x in nearby if not math.isnan(y := value(x))]
        rising, position = value(right) > value(left), min(left, right, key=lambda x: abs(value(x)))
        for count in range(120):
            if not abs(value(position)) > small or right - left < 1e-15 * abs(position):
                break
            known.sort(key=lambda pair: abs(pair[0]))
            estimates = (_inverse_interpolation(known[:order]) for order in (4, 2))
            slow = count > 5 and count % 2
            position = next(
                (x for x in estimates if left < x < right and not slow), (left + right) / 2
            )
            known.append((value(position), position))
            left, right = (left, position) if (known[-1][0] > 0) == rising else (position, right)
        return self.at(position)

    def at_velocity(self, velocity: float, left: float, right: float) -> MatchedWall | Obstacle:
        """The wall with this v_w, between the positions of two walls that enclose it."""
        # Deflagrations are followed in v_w², so for them the first estimate is the root.
        return self.root(
            lambda wall: wall.velocity**2 - velocity**2, left, right, 2e-9 * velocity**2
        )

    def _guess(self, index: int, position: float) -> MatchedWall | None:
        near = [
            i
            for i in (index - 1, index)
            if 0 <= i < len(self.samples) and isinstance(self.samples[i], MatchedWall)
        ]
        if not near:
            return None
        a, b = (cast(MatchedWall, self.samples[i]) for i in (near[0], near[-1]))
        if a is b:
            return a
        x, y = self.positions[index - 1 : index + 1]
        share = (position - x) / (y - x)
        return MatchedWall(
            a.velocity + share * (b.velocity - a.velocity),
            a.regime,
            a.v_plus + share * (b.v_plus - a.v_plus),
            a.v_minus,
            a.t_plus + share * (b.t_plus - a.t_plus),
            a.t_minus + share * (b.t_minus - a.t_minus),
            a.enthalpy_plus,
            a.enthalpy_minus,
        )


def _inverse_interpolation(points: list[tuple[float, float]]) -> float:
    """x(0) from the polynomial through points (y, x), by Neville's rule."""
    estimates = [x for _, x in points]
    for gap in range(1, len(points)):
        for i in range(len(points) - gap):
            near, far = points[i][0], points[i + gap][0]
            if near == far:
                return math.nan
            estimates[i] += near * (estimates[i + 1] - estimates[i]) / (near - far)
    return estimates[0]
