"""A cheap σ for every wall, which the few walls that are solved in full make exact nearby."""

import bisect
import math
from collections.abc import Callable

import attrs
import numpy as np

from wallframework.hydro.matched_wall import MatchedWall, Regime

#: Distances between walls. Within the first, a solved wall stands for another. Within the second,
#: the rough σ is a straight line. Beyond the third, a solved wall says nothing of its error.
NEAR, _STRAIGHT, _UNLIKE = 0.01, 0.06, 0.3
_DOUBT = 1.7  # the factor by which the rough σ may be wrong


def is_fast(wall: MatchedWall) -> bool:
    return wall.regime is Regime.DETONATION


def distance(first: MatchedWall, second: MatchedWall) -> float:
    """Hybrids of very different v_w can have nearly the same flow through the wall."""
    if is_fast(first) != is_fast(second):
        return math.inf
    return max(
        abs(math.log(first.v_plus / second.v_plus)),
        abs(math.log(first.v_minus / second.v_minus)),
        3 * abs(math.log(first.t_minus / second.t_minus)),
        abs(math.log(first.velocity / second.velocity)),
    )


@attrs.frozen(eq=False)
class Estimate:
    """On one side of the Jouguet velocity. Between two calls of `anchor` it is continuous."""

    rough: Callable[[MatchedWall], float]  # positive
    _roughs: dict[MatchedWall, float] = attrs.field(factory=dict, init=False)
    _in_order: list[MatchedWall] = attrs.field(factory=list, init=False)
    _corrections: dict[MatchedWall, float] = attrs.field(factory=dict, init=False)

    def __call__(self, wall: MatchedWall) -> float:
        known = sorted((other.velocity, shift) for other, shift in self._corrections.items())
        shift = np.interp(wall.velocity, *np.transpose(known)) if known else 0.0
        return self._rough(wall) * math.exp(shift)

    def anchor(self, wall: MatchedWall, gain: float) -> None:
        self._corrections[wall] = math.log(gain / self._rough(wall)) if gain > 0 else 0.0

    def gap(self, wall: MatchedWall) -> float:
        """The distance to the nearest wall that has been solved."""
        return min((distance(wall, other) for other in self._corrections), default=math.inf)

    def certainty(self, wall: MatchedWall, wanted: float) -> float:
        """How far σ is from the wanted one, in units of its own error."""
        share = min(self.gap(wall) / _UNLIKE, 1.0) * (0.3 if is_fast(wall) else 0.7)
        error = math.log(_DOUBT) * (0.03 + share if self._corrections else 1.0)
        return abs(math.log(self(wall) / wanted)) / error

    def _rough(self, wall: MatchedWall) -> float:
        if wall not in self._roughs:
            place = bisect.bisect(self._in_order, wall.velocity, key=lambda w: w.velocity)
            around = self._in_order[max(place - 1, 0) : place + 1]
            if len(around) == 2 and distance(*around) < _STRAIGHT:
                rows = np.transpose([(other.velocity, self._roughs[other]) for other in around])
                self._roughs[wall] = float(np.interp(wall.velocity, *rows))
            else:
                self._roughs[wall] = self.rough(wall)
                self._in_order.insert(place, wall)
        return self._roughs[wall]
