"""Deciding a point's outcome, and putting the reason into words."""

import enum
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from wallframework.history import Step
from wallframework.phases.diagram import PhaseDiagram
from wallframework.phases.phase import Phase
from wallframework.thermo.transition import Transition
from wallframework.wall.friction import Friction
from wallframework.wall.solver import Walls, runs_away, undecided
from wallframework.wall.stationary import CHOKED


class Outcome(enum.StrEnum):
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
            f"A deeper phase exists, but no bubbles nucleate down to T = {last.temperature:.6g}"
        )
        if last.false.ends_below and last.temperature <= last.false.t_min:
            reason += ", where the false phase becomes unstable"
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


def across_sheets(
    solve: Callable[[Transition], Walls], transition: Transition, neighbours: Iterable[Transition]
) -> tuple[Walls, list[str]]:
    """The walls, with those that end on a neighbouring phase if the true one ends too soon."""
    walls = solve(transition)
    if not walls.exact.settled and (walls.exact.pushed_back or walls.jouguet_velocity is None):
        for other in neighbours:
            if wall := (beyond := solve(other)).exact.settled:
                fields = other.end_points(np.array(wall.t_plus), np.array(wall.t_minus))[1]
                return attrs.evolve(beyond, nucleated=walls), [
                    "The phase that nucleates does not exist at T₋. The wall ends in the one next "
                    f"to it, at {other.potential.describe(fields)}."
                ]
    elif (
        walls.lacks_a_detonation
        and transition.has_potential
        and transition.potential.capabilities.thermal_masses
    ):
        for other in neighbours:
            walls = walls.joined(solve(other))
            if walls.beyond[-1].exact.solutions:
                break
    return walls, []


def with_fallback(walls: Walls) -> tuple[Walls, list[str]]:
    """The isentropic answer, if there is one and the gradient-free method has none."""
    chosen, exact = (b.settled or runs_away(walls, b) for b in (walls.chosen, walls.exact))
    if chosen or not exact:
        return walls, []
    chokes = CHOKED in walls.chosen.obstacles and not walls.chosen.pushed_back
    cause = "its flow chokes" if chokes else "its own error decides its sign"
    return walls.by_entropy(), [
        f"The gradient-free pressure has no stable root, as {cause}. The isentropic "
        "pseudopotential is used."
    ]
