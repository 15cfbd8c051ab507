"""The net pressure against the wall's velocity."""

import itertools
from collections.abc import Sequence

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework.hydro.matched_wall import MatchedWall, Regime
from wallframework.wall.branch import Obstacle
from wallframework.wall.stationary import CHOKED
from wallframework.wall.walls import Walls

_NO_PROFILE = "no solution of the field equation was found, and the friction depends on one"


@attrs.frozen
class Gap:
    """A range of v_w, as wide as the curve's points can tell, in which it has no value."""

    start: float
    stop: float
    reason: str


@attrs.frozen(eq=False)
class PressureCurve:
    """The net outward pressure (energy⁴) at each ``velocity``; NaN in the ``gaps``.

    ``regime`` is None where no wall can be matched. ``has_barrier`` says whether V̂ has a maximum
    between the phases; it is None in gaps and for a bare equation of state.
    """

    velocity: Array
    pressure: Array
    regime: tuple[Regime | None, ...]
    has_barrier: tuple[bool | None, ...]
    gaps: tuple[Gap, ...]


def pressure_curve(walls: Walls, velocities: Sequence[float]) -> PressureCurve:
    located = walls.at_velocities(list(velocities))
    found = [entry for _, entry in located]
    pressure = np.full(len(found), np.nan)
    barriers: dict[int, bool] = {}
    for sheet in walls.sheets:
        own = {
            i: w
            for i, (owner, w) in enumerate(located)
            if owner is sheet and isinstance(w, MatchedWall)
        }
        if not own:
            continue
        arguments = sheet.transition, sheet.hydro, list(own.values())
        pressure[list(own)] = sheet.net_pressure(list(own.values()))
        if sheet.transition.has_potential:
            profiles = zip(own, sheet.method.profiles(*arguments, 25), strict=True)
            barriers |= {i: p.has_barrier for i, p in profiles if np.isfinite(pressure[i])}

    def reason(index: int) -> str | None:
        entry = found[index]
        return (
            entry.reason
            if isinstance(entry, Obstacle)
            else (_NO_PROFILE if walls.drag else CHOKED.reason)
            if np.isnan(pressure[index])
            else None
        )

    gaps = []
    for text, run in itertools.groupby(np.argsort(velocities).tolist(), reason):
        if text:
            members = list(run)
            gaps.append(Gap(velocities[members[0]], velocities[members[-1]], text))
    return PressureCurve(
        np.array(velocities),
        pressure,
        tuple(entry.regime if isinstance(entry, MatchedWall) else None for entry in found),
        tuple(barriers.get(index) for index in range(len(found))),
        tuple(gaps),
    )
