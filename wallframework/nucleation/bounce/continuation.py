"""The bounces of one pair of phases over temperature, along every tunnelling path that was met.

A bounce that is carried to the next temperature keeps its tunnelling path. So a branch of bounces
that has a lower action at one temperature is followed to all the others, or S₃ would depend on the
order in which they were solved.
"""

import itertools

import attrs

from wallframework._numerics import length
from wallframework.errors import NumericalError
from wallframework.nucleation.bounce.minimisation import MeshBounce
from wallframework.nucleation.bounce.solver import carry_bounce, find_bounce
from wallframework.phases.pair import PhasePair

_SAME_HEADING = 0.9  # the cosine between two bubbles' centres, seen from the false phase
_MOST_STEPS = 24


@attrs.define(eq=False)
class BounceBranches:
    pair: PhasePair
    _met: dict[float, MeshBounce] = attrs.field(factory=dict)
    _followed: list[list[MeshBounce]] = attrs.field(factory=list)

    def cheapest(self, temperature: float) -> MeshBounce:
        if temperature not in self._met:
            guess = _nearest(list(self._met.values()), temperature) if self._met else None
            self._met[temperature] = find_bounce(self.pair, temperature, guess)
        best = self._met[temperature]
        for branch in self._followed:
            best = self._follow(branch, temperature, best.action) or best
        return best

    def follow_another(self) -> bool:
        """Follow the branch into which cooling made the bounce jump. False if there is none."""
        known = [bounce for branch in self._followed for bounce in branch]
        for hot, cold in itertools.pairwise(sorted(self._met.values(), key=_coolness)):
            if cold.action < hot.action and not any(_alike(cold, b) for b in (hot, *known)):
                self._followed.append([cold])
                return True
        return False

    def _follow(
        self, branch: list[MeshBounce], temperature: float, ceiling: float
    ) -> MeshBounce | None:
        """The branch's bounce at this temperature, if it gets there with S₃ below the ceiling."""
        last = _nearest(branch, temperature)
        step = temperature - last.temperature
        for _ in range(_MOST_STEPS):
            rest = temperature - last.temperature
            if last.action >= ceiling and last.action_slope * rest >= 0:
                break
            if not rest:
                return last
            target = temperature if abs(step) >= abs(rest) else last.temperature + step
            try:
                moved = carry_bounce(self.pair, target, last)
            except NumericalError:  # the branch may end before that temperature
                moved = None
            if moved and _alike(moved, last):
                branch.append(last := moved)
            else:
                step /= 3
        return None


def _coolness(bounce: MeshBounce) -> float:
    return -bounce.temperature


def _nearest(bounces: list[MeshBounce], temperature: float) -> MeshBounce:
    return min(bounces, key=lambda bounce: abs(bounce.temperature - temperature))


def _alike(first: MeshBounce, second: MeshBounce) -> bool:
    a, b = (bounce.fields[:, 0] - bounce.false.fields[:, 0] for bounce in (first, second))
    return bool(a @ b > _SAME_HEADING * length(a) * length(b))
