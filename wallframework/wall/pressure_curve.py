"""The net pressure against the wall's velocity."""

import itertools
from collections.abc import Sequence

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework.hydro.matched_wall import MatchedWall, Regime
from wallframework.wall.branch import Obstacle
from wallframework.wall.stationary import SONIC_POINT
from wallframework.wall.walls import Walls

_NO_PROFILE = "no solution of the field equation was found, and the friction depends on one"


@attrs.frozen
class Gap:
    """A range of v_w in which a `PressureCurve` has no value.

    Attributes
    ----------
    start : float
        The slowest of the curve's velocities that lies in the gap.
    stop : float
        The fastest one.
    reason : str
        Why there is no wall, or no pressure on it.
    """

    start: float
    stop: float
    reason: str


@attrs.frozen(eq=False)
class PressureCurve:
    """The net pressure on the wall, against its velocity.

    Attributes
    ----------
    velocity : ndarray
        The values of v_w that were asked for.
    pressure : ndarray
        The net pressure, in energy⁴ and positive outwards. It is NaN in the gaps.
    regime : tuple of Regime or None
        The kind of flow, or None where no wall can be matched.
    has_barrier : tuple of bool or None
        Whether V̂ has a maximum between the phases. It is None in gaps, and for an equation of
        state.
    gaps : tuple of Gap
        The ranges without a value.

    Examples
    --------
    >>> fluids = wf.EquationOfState.template(alpha=0.04, psi=0.9)
    >>> curve = wf.WallVelocityPipeline().run(fluids, 1.0).pressure_curve([0.3, 0.6])
    >>> print(np.sign(curve.pressure), *curve.regime)
    [ 1. -1.] deflagration hybrid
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
            else (_NO_PROFILE if walls.drag else SONIC_POINT.reason)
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
