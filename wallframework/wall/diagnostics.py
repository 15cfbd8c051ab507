"""The warnings on a transition's stationary walls."""

from wallframework.wall.matcher import BELOW_JOUGUET
from wallframework.wall.stationary import LUMINAL, Balance
from wallframework.wall.walls import Walls, runs_away
from wallframework.warning_codes import Code, CodedWarning

_DIFFERENT = 0.01


def wall_warnings(walls: Walls) -> list[CodedWarning]:
    """Where the chosen method and the entropy condition disagree, or a runaway crosses a gap."""
    chosen, exact = walls.chosen.settled, walls.exact.settled
    notes = []
    if chosen and exact:
        if abs(difference := chosen.velocity / exact.velocity - 1) > _DIFFERENT:
            text = (
                f"wall_velocity differs by {difference:+.1%} from the entropy condition's "
                f"{exact.velocity:.6g}, which is exact in local thermal equilibrium."
            )
            notes.append(Code.VELOCITIES_DIFFER.warning(text))
    elif _verdict(walls, walls.chosen) != _verdict(walls, walls.exact):
        text = (
            f"The chosen pseudopotential gives {_verdict(walls, walls.chosen)}. The entropy "
            "condition, which is exact in local thermal equilibrium, gives "
            f"{_verdict(walls, walls.exact)}."
        )
        notes.append(Code.OUTCOMES_DIFFER.warning(text))
    has_jouguet = walls.jouguet_velocity is not None
    gaps = [o.reason for o in walls.exact.obstacles if not (has_jouguet and o == BELOW_JOUGUET)]
    if gaps and not chosen and not exact:
        text = (
            "To run away, the wall must pass velocities at which the hydrodynamic matching has no "
            f"solution: {'; '.join(gaps)}."
        )
        notes.append(Code.RUNAWAY_THROUGH_GAP.warning(text))
    return notes


def friction_warnings(walls: Walls) -> list[CodedWarning]:
    assert walls.drag is not None
    stable = [solution for solution in walls.chosen.solutions if solution.stable]
    notes = list(walls.drag.warnings(stable))
    if stable and stable[0].velocity == walls.jouguet_velocity:
        text = (
            "The wall is held at the Jouguet velocity: the net pressure accelerates every hybrid, "
            "and slows the detonations just above it."
        )
        notes.append(Code.HELD_AT_JOUGUET.warning(text))
    if len(stable) > 1 and stable[-1].velocity < LUMINAL:
        text = (
            f"A faster wall is stable too, at v_w = {stable[-1].velocity:.6g}. A bubble may reach "
            "it before its heated shell has formed."
        )
        notes.append(Code.FASTER_STABLE_WALL.warning(text))
    return notes


def _verdict(walls: Walls, balance: Balance) -> str:
    if settled := balance.settled:
        return f"a stationary wall at v_w = {settled.velocity:.6g}"
    return "a runaway" if runs_away(walls, balance) else "no answer"
