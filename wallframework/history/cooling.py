"""The cooling history: which phase the plasma occupies, and how it leaves each.

Phases are followed only as cold as the question needs. That is to just below a given T_n, if only
one decay channel has opened by then; otherwise to far below the potential's lightest scale; and
further still while S₃/T is falling there.
"""

from collections.abc import Iterator

import attrs
import numpy as np

from wallframework._numerics.tolerances import TOLERANCES
from wallframework.errors import InputError, ModelError, NumericalError
from wallframework.history.metastable import MetastableRange
from wallframework.history.step import Step
from wallframework.nucleation.stage import NucleationStage
from wallframework.phases.diagram import PhaseDiagram
from wallframework.phases.phase import Phase
from wallframework.phases.sheets import split_between, with_sheets_joined
from wallframework.potential.analysis.instabilities import edge_reached
from wallframework.thermo.transition import COLDEST_FLUID

_MOST_STEPS = 40
_JUST_BELOW = 0.999  # of a given T_n


def cool(
    diagram: PhaseDiagram,
    nucleation: NucleationStage,
    given: float | None = None,
    after: Step | None = None,
) -> Iterator[Step]:
    """The steps from the highest temperature down, or those ``after`` one. Reheating is neglected.

    With a ``given`` T_n, the history closes with a step there, out of the phase that it occupies.
    """
    analysis = diagram.analysis
    floor = coexisting_floor = analysis.coldest
    if given:
        _require_within(diagram, given)
        floor, coexisting_floor = _JUST_BELOW * given, COLDEST_FLUID * given
    if after:
        floor = coexisting_floor = min(floor, after.true.t_min)
        phase, top = diagram.phase_through(after.true.middle, floor), after.temperature
    else:
        phase, top = diagram.hot_phase(floor, coexisting_floor), diagram.hottest
    missed: Step | None = None
    left = after.false if after else None  # by the last first-order step
    step: Step | None
    for _ in range(_MOST_STEPS):
        metastable = MetastableRange.survey(diagram, phase, top, coexisting_floor)
        if given and metastable.lasts_to(given):
            if floor > analysis.coldest and not _only_channel(metastable, given):
                floor, coexisting_floor = analysis.coldest, min(analysis.coldest, coexisting_floor)
                phase = diagram.phase_through(phase.middle, floor)
                continue
            step = _step_at(metastable, nucleation, given, coexisting_floor, left)
            if step.temperature == given and step.nucleation is None:
                yield step
                return
        else:
            step = metastable.leave(nucleation)
        if step and step.kind == "nucleation":
            yield step
            phase, top, missed, left = step.true, step.temperature, None, phase
            continue
        if (
            step
            and floor > analysis.supercooled
            and not given
            and any(map(nucleation.is_still_falling, metastable.channels))
        ):
            floor = coexisting_floor = analysis.supercooled
            phase = diagram.phase_through(phase.middle, floor)
            continue
        missed = _with_critical_temperature(step, missed) if step else missed
        if metastable.handover:
            last = Step("threshold", metastable.handover.t_max, phase, metastable.handover.true)
        elif phase.ends_below:
            last = _at_spinodal_point(metastable, nucleation, step and missed, coexisting_floor)
        else:
            if not left or given:
                _require_followed(diagram, phase, floor)
            yield from filter(None, [missed])
            return
        yield last
        if last.is_first_order:
            missed, left = None, phase
        elif missed and diagram.belongs_to(last.true, missed.true.middle)[0]:
            missed = None  # the plasma has reached that phase, up to a symmetry, without bubbles
        phase, top = last.true, last.temperature
    raise NumericalError(
        "phases",
        f"the cooling history has over {_MOST_STEPS} steps, down to T = {top:.6g}. If V is "
        "noisy, use TabulatedModel; if it holds in a range only, set temperature_range.",
    )


def _with_critical_temperature(step: Step, earlier: Step | None) -> Step:
    """A stalled step, whose T_c may lie before a continuous step of the false phase."""
    if step.pair and earlier and earlier.pair and not step.pair.critical_temperature:
        pair = attrs.evolve(step.pair, critical_temperature=earlier.pair.critical_temperature)
        return attrs.evolve(step, pair=pair)
    return step


def _at_spinodal_point(
    metastable: MetastableRange, nucleation: NucleationStage, search: Step | None, floor: float
) -> Step:
    """What happens if the plasma is still in a phase at that phase's spinodal point.

    A jump counts as stalled only if bubbles were looked for, and the ``search`` found none.
    """
    diagram, phase, t_spinodal = metastable.diagram, metastable.phase, metastable.phase.t_min
    following, continuous = diagram.successor(phase, -1, floor)
    if continuous:
        return Step("continuous", t_spinodal, phase, following)
    # The spinodal point may sit on a kink of V, so look from just above it.
    before = phase.interpolate(np.array(t_spinodal * (1 + TOLERANCES.past_end)))
    if split_between(
        diagram.potential, before, following.interpolate(np.array(t_spinodal)), t_spinodal
    ):
        return Step("threshold", t_spinodal, phase, following)
    if following not in metastable.coexisting:  # the survey missed the phase that follows
        search = (
            MetastableRange.among(diagram, phase, metastable.top, [following]).leave(nucleation)
            or search
        )
    if search is None:
        raise NumericalError(
            "phases",
            f"the fields jump from {phase} to {following}, but no temperature was found at which "
            "both exist. Is the potential smooth there?",
        )
    return (
        search if search.nucleation else Step("stalled", t_spinodal, phase, following, search.pair)
    )


def _only_channel(metastable: MetastableRange, temperature: float) -> Step | None:
    """The step at this temperature, if only one decay channel has opened, and it is still open."""
    match metastable.channels_above(temperature):
        case [pair] if pair.t_min <= temperature:
            return Step("nucleation", temperature, metastable.phase, pair.true, pair)
    return None


def _step_at(
    metastable: MetastableRange,
    nucleation: NucleationStage,
    given: float,
    floor: float,
    left: Phase | None,
) -> Step:
    """The step that a given T_n means, or an earlier one if the plasma has left by then."""
    if sole := _only_channel(metastable, given):
        return sole
    own = metastable.leave(nucleation) if metastable.channels_above(given) else None
    if own and own.pair and own.nucleation:
        # A T_n near this step's own means this step, even if rounding put it a little lower.
        near = given > 2 * own.temperature - own.pair.t_max
        if (
            own.true.exists_at(given)
            and given <= own.pair.t_max
            and (
                near
                or not MetastableRange.survey(
                    metastable.diagram, own.true, own.temperature, floor
                ).channels_above(given)
            )
        ):
            return Step("nucleation", given, own.false, own.true, own.pair)
        if own.temperature > given:
            return own
    at = np.array([given])
    free_energies = {r: r.minima(at).value[0] for r in metastable.coexisting if r.exists_at(given)}
    lowest = min(free_energies, key=free_energies.__getitem__, default=None)
    if left and (lowest is None or free_energies[lowest] >= metastable.phase.minima(at).value[0]):
        raise InputError(
            f"There are not two phases to go between at T_n = {given:.6g}: the false phase exists "
            f"from T = {left.t_min:.6g} to {left.t_max:.6g}, and the phase that follows it has the "
            "lowest free energy."
        )
    if lowest is None:
        where = metastable.diagram.potential.describe(metastable.phase.interpolate(np.array(given)))
        raise InputError(
            f"There are not two phases at T_n = {given:.6g}: the only minimum is at {where}. "
            "Leave nucleation_temperature out to have it computed."
        )
    return Step("nucleation", given, metastable.phase, lowest)


def _require_within(diagram: PhaseDiagram, temperature: float) -> None:
    if temperature >= diagram.hottest:
        raise InputError(
            f"There are not two phases at T_n = {temperature:.6g}: the history starts in a single "
            f"phase at T = {diagram.hottest:.6g}. Is T_n in the model's unit of energy?"
        )
    if temperature < (low := diagram.analysis.temperature_range[0]):
        raise InputError(
            f"T_n = {temperature:.6g} is below the model's temperature_range, which starts at "
            f"{low:.6g}."
        )


def _require_followed(diagram: PhaseDiagram, phase: Phase, floor: float) -> None:
    """A phase that leaves the model's domain must not pass for one that has no transition."""
    end, potential = phase.end(-1), diagram.potential
    stopped = phase.t_min > max(floor, diagram.analysis.temperature_range[0])
    if stopped and (edge := edge_reached(potential, end.fields)):
        where = potential.describe(end.fields[:, 0], phase.t_min)
        raise ModelError(f"The phase that the plasma is in leaves the domain at {where}. {edge}")


def all_phases(diagram: PhaseDiagram) -> list[Phase]:
    """Every phase that coexists with or follows another, hottest first, up to symmetries."""
    coldest = diagram.analysis.coldest
    phases = [diagram.hot_phase(coldest, coldest)]
    for index in range(_MOST_STEPS):
        if index == len(phases):
            break
        phase = phases[index]
        following = [diagram.successor(phase, -1, coldest)[0]] if phase.ends_below else []
        for other in (*following, *diagram.coexisting(phase, phase.t_max, coldest)):
            if not any(diagram.belongs_to(known, other.middle)[0] for known in phases):
                phases.append(other)
    return with_sheets_joined(phases)
