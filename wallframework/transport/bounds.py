"""How far below the LTE velocity the true one can be."""

from collections.abc import Iterator

import attrs

from wallframework._io.text import wrapped
from wallframework.transport.ballistic import BallisticFriction
from wallframework.transport.eigenstates import Eigenstates
from wallframework.transport.relaxation import RelaxationFriction
from wallframework.transport.runaway import RunawayLimit, runaway_limit
from wallframework.wall.friction import Friction
from wallframework.wall.solver import Walls, runs_away, undecided
from wallframework.wall.stationary import Balance


@attrs.frozen(repr=False)
class VelocityBounds:
    """v_w of the slowest stable wall: ballistic, estimated from relaxation times, and in LTE.

    Each is 1 where that wall runs away. If the upper one does, ``runaway`` says what stops it.
    It unpacks as ``lower, estimate, upper``.
    """

    lower: float
    estimate: float
    upper: float
    runaway: RunawayLimit | None
    warnings: tuple[str, ...]

    def __iter__(self) -> Iterator[float]:
        return iter((self.lower, self.estimate, self.upper))

    def __repr__(self) -> str:
        labels = ("lower bound (ballistic)", "estimate (relaxation times)", "upper bound (LTE)")
        shown = (f"{v:.4g}" if v < 1 else "runs away" for v in self)
        notes = [*filter(None, [self.runaway]), *(f"Warning: {text}" for text in self.warnings)]
        return "\n".join(
            [f"  {label:<28} {text}" for label, text in zip(labels, shown, strict=True)]
            + [wrapped(n) for n in notes]
        )


def velocity_bounds(walls: Walls, relaxation: RelaxationFriction) -> VelocityBounds:
    def slowest(friction: Friction) -> tuple[float, list[str]]:
        dragged = walls.with_friction(friction.acting_on, slowest_only=True)
        assert dragged.drag is not None
        settled = dragged.chosen.settled
        return _velocity(dragged, dragged.chosen), dragged.drag.warnings(
            [settled] if settled else []
        )

    upper = _velocity(walls, walls.exact)
    lower, (estimate, warnings) = (
        slowest(BallisticFriction(relaxation.species))[0],
        slowest(relaxation),
    )
    limit = (
        runaway_limit(Eigenstates.of(walls.transition, relaxation.species)) if upper == 1 else None
    )
    return VelocityBounds(lower, estimate, upper, limit, tuple(warnings))


def _velocity(walls: Walls, balance: Balance) -> float:
    if balance.settled:
        return balance.settled.velocity
    if runs_away(walls, balance):
        return 1.0
    raise undecided(walls, balance)
