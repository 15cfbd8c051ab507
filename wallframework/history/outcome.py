"""Deciding a point's outcome, and putting the reason into words."""

import enum
from collections.abc import Sequence
from typing import NamedTuple

from wallframework.history import Step
from wallframework.phases.diagram import PhaseDiagram
from wallframework.phases.phase import Phase
from wallframework.wall.friction import Friction
from wallframework.wall.walls import Walls, runs_away, undecided


class Outcome(enum.StrEnum):
    """The physical outcome at one parameter point. A numerical failure raises an error instead.

    Each member is also a ``str``: its name in lower case.

    Attributes
    ----------
    STATIONARY
        Bubbles nucleate, and their walls have a stable stationary velocity.
    RUNAWAY
        Bubbles nucleate, and the net pressure on their walls is outward at every velocity.
    NO_EXPANSION
        At the given T_n the true phase does not have the higher pressure, so its bubbles shrink.
    NO_NUCLEATION
        The false phase becomes metastable, but the nucleation criterion is never met.
    NO_FIRST_ORDER_TRANSITION
        The plasma stays in one phase, or changes phase continuously or too weakly to resolve.

    Examples
    --------
    >>> wf.Outcome.RUNAWAY == "runaway"
    True
    """

    STATIONARY = "stationary"
    RUNAWAY = "runaway"
    NO_EXPANSION = "no_expansion"
    NO_NUCLEATION = "no_nucleation"
    NO_FIRST_ORDER_TRANSITION = "no_first_order_transition"


class Verdict(NamedTuple):
    outcome: Outcome
    reason: str


def without_bubbles(diagram: PhaseDiagram, steps: Sequence[Step], final: Phase) -> Verdict:
    if steps and (last := steps[-1]).kind == "stalled":
        reason = (
            "A phase of lower free energy exists, but no bubbles nucleate down to T = "
            f"{last.temperature:.6g}"
        )
        if last.false.ends_below and last.temperature <= last.false.t_min:
            reason += ", the false phase's spinodal point"
        return Verdict(Outcome.NO_NUCLEATION, f"{reason}.")
    how = "stays in one phase"
    if changes := ", ".join(f"{step.temperature:.6g}" for step in steps):
        how = f"changes phase at T = {changes}, continuously or too weakly to resolve (Δφ/T < 0.02)"
    reason = f"From T = {diagram.hottest:.4g} down to {final.t_min:.3g} the plasma {how}."
    return Verdict(Outcome.NO_FIRST_ORDER_TRANSITION, reason)


def with_bubbles(walls: Walls | None, friction: Friction | None) -> Verdict:
    """``walls`` is None if the bubbles have nothing to drive them."""
    if walls is None:
        reason = "The true phase does not have the higher pressure at T_n, so its bubbles shrink."
        return Verdict(Outcome.NO_EXPANSION, reason)
    if wall := walls.chosen.settled:
        kind = friction.solution if friction else "stationary LTE solution"
        reason = f"The {kind} is a {wall.regime} with v_w = {wall.velocity:.6g}."
        return Verdict(Outcome.STATIONARY, reason)
    if runs_away(walls, walls.chosen):
        how = (
            f"the {friction.solution} is a runaway" if friction else "nothing stops the wall in LTE"
        )
        reason = f"The net pressure is outward at every velocity, so {how}."
        return Verdict(Outcome.RUNAWAY, reason)
    raise undecided(walls, walls.chosen)
