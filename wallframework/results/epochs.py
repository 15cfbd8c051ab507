"""A result's step at every temperature, solved by the pipeline that gave it."""

from typing import Any

import attrs

from wallframework.cosmology.action_curve import ActionCurve
from wallframework.cosmology.epoch import Epoch
from wallframework.errors import InputError, NoWallError
from wallframework.history import Step, neighbouring_transitions, whole_ranges
from wallframework.nucleation.criterion import PLANCK_MASS, HubbleCriterion
from wallframework.phases.diagram import PhaseDiagram
from wallframework.phases.pair import PhasePair
from wallframework.thermo.transition import Transition
from wallframework.thermo.universe import Cosmology
from wallframework.wall.solver import Walls


def epoch_of(
    pipeline: Any, diagram: PhaseDiagram, step: Step, cosmology: Cosmology | None
) -> Epoch:
    if cosmology is not None and not isinstance(cosmology, Cosmology):
        raise InputError(f"cosmology must be a Cosmology, not {cosmology!r}.")
    found = step.nucleation is not None or step.kind == "stalled"
    pairs = [step.pair] if step.pair and found else whole_ranges(diagram, step)
    if not pairs:
        raise NoWallError("The true phase is at no temperature the deeper one.")
    pair = next((p for p in pairs if p.t_min <= step.temperature <= p.t_max), pairs[0])
    near = step.temperature if step.kind == "nucleation" else None
    curve = ActionCurve.starting(pair, cosmology or _cosmology_of(pipeline), near)
    solver = _Solver(pipeline, diagram, pair)
    return Epoch(curve, solver.transition, solver.walls, pipeline.hydro_solver)


def _cosmology_of(pipeline: Any) -> Cosmology:
    criterion = getattr(pipeline.nucleation_finder, "criterion", None)
    if pipeline.cosmology or not isinstance(criterion, HubbleCriterion):
        return pipeline.cosmology or Cosmology()
    return criterion.cosmology or Cosmology(unit=PLANCK_MASS / criterion.planck_mass)


@attrs.frozen(eq=False)
class _Solver:
    pipeline: Any
    diagram: PhaseDiagram
    pair: PhasePair

    def transition(self, temperature: float) -> Transition:
        return Transition.of_phases(self.diagram, self.pair.false, self.pair.true, temperature)

    def walls(self, temperature: float) -> tuple[Walls | None, list[str]]:
        step = Step("nucleation", temperature, self.pair.false, self.pair.true)
        neighbours = neighbouring_transitions(self.diagram, step)
        return self.pipeline._solved(self.transition(temperature), neighbours)
