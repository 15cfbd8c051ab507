"""What lies around a step, beyond the range in which its two phases were followed."""

import itertools
from collections.abc import Iterator

from wallframework.history.step import Step
from wallframework.phases.diagram import PhaseDiagram
from wallframework.phases.pair import PhasePair, favoured_ranges
from wallframework.thermo.transition import COLDEST_FLUID, Transition

_MOST_SHEETS = 20


def neighbouring_transitions(diagram: PhaseDiagram, step: Step) -> Iterator[Transition]:
    """The step with the phases into which its true phase jumps on heating or cooling.

    Where a scalar's m² passes through zero, a one-loop phase can break into overlapping sheets,
    and the wall may heat the plasma from one sheet onto the next.
    """
    floor = COLDEST_FLUID * step.temperature
    for side in (+1, -1):
        phase = step.true
        for _ in range(3):
            if not (phase.ends_above if side > 0 else phase.ends_below and phase.t_min > floor):
                break
            phase, continuous = diagram.successor(phase, side, floor)
            if phase.t_max == diagram.hottest or diagram.belongs_to(step.false, phase.nodes).any():
                break
            other = Transition.of_phases(diagram, step.false, phase, step.temperature)
            if not continuous and other.pseudotrace_alpha > 0:
                yield other


def critical_temperature(diagram: PhaseDiagram, step: Step, transition: Transition) -> float | None:
    """T_c of the step's phases, also where it lies outside the range of their fluids."""
    known = step.pair.critical_temperature if step.pair else None
    if critical := known or transition.critical_temperature():
        return critical
    if transition.driving_pressure > 0:  # the true phase may go on as another sheet
        near = (other.critical_temperature() for other in neighbouring_transitions(diagram, step))
        far = (pair.critical_temperature for pair in _hotter_ranges(diagram, step))
        return next(filter(None, itertools.chain(near, far)), None)
    return next(filter(None, (p.critical_temperature for p in whole_ranges(diagram, step))), None)


def _hotter_ranges(diagram: PhaseDiagram, step: Step) -> Iterator[PhasePair]:
    """Where each phase that the true one turns into on heating has the lower free energy."""
    phase, floor = step.true, COLDEST_FLUID * step.temperature
    for _ in range(_MOST_SHEETS):
        if not phase.ends_above or phase.t_max >= step.false.t_max:
            return
        following = diagram.successor(phase, +1, floor)[0]
        if following.t_max <= phase.t_max or diagram.belongs_to(step.false, following.middle)[0]:
            return
        phase = following
        yield from favoured_ranges(step.false, phase, diagram.analysis.vacuum_energy)


def whole_ranges(diagram: PhaseDiagram, step: Step) -> list[PhasePair]:
    """Where the step's true phase has the lower free energy, with both traced to the end."""
    floor = min(diagram.analysis.coldest, step.false.t_min)
    false, true = (diagram.phase_through(p.middle, floor) for p in (step.false, step.true))
    return favoured_ranges(false, true, diagram.analysis.vacuum_energy)
