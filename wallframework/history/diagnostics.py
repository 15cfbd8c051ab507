"""What a user should know about the cooling history around a step."""

from collections.abc import Iterable, Sequence

import numpy as np

from wallframework._numerics import length
from wallframework._numerics.tolerances import TOLERANCES
from wallframework.errors import WallFrameworkError
from wallframework.history.step import Step, occupied_after
from wallframework.phases.phase import Phase
from wallframework.phases.sheets import Split, is_slight, split_between
from wallframework.phases.survey import has_lower_minimum
from wallframework.potential.analysis.analyse import PotentialAnalysis
from wallframework.potential.analysis.symmetry import same_state
from wallframework.potential.minima import Minima, descend
from wallframework.warning_codes import Code, CodedWarning

_WEAK_JUMP = 0.5  # Δφ/T under which the kinks of a one-loop V can make a barrier
_AT_HOME = 0.2  # field scales from a vacuum within which a phase may be cooling into it
_IN_PLACE = 5e-3  # field scales: the most of that distance which its dφ/dT may leave unexplained
_DOUBT = Code.POSSIBLE_ARTEFACT.warning(
    "This jump is small, and may be an artefact of a scalar's m² passing through zero. Only the "
    "masses could tell, and this model gives V alone."
)


def potential_warnings(analysis: PotentialAnalysis) -> list[CodedWarning]:
    unbounded = (
        [Code.UNBOUNDED_DIRECTION.warning(analysis.instability)] if analysis.instability else []
    )
    return [*unbounded, *analysis.warnings, *edge_warnings(analysis)]


def edge_warnings(analysis: PotentialAnalysis) -> list[CodedWarning]:
    """The edges that the model does not state, and that are near enough to matter."""
    potential, scales = analysis.potential, analysis.potential.scales
    domain, names = potential.domain, potential.model.field_names
    notes, sizes = [], length(scales.axes.T * scales.field_scales)
    for axis, side, _ in domain.found:
        limit = domain.limit(axis, side)
        if axis < len(names):
            near = abs(limit - scales.centre[axis]) < TOLERANCES.near_instability * sizes[axis]
        elif side > 0:
            near = limit < TOLERANCES.hot * scales.energies.max()
        else:
            near = limit > TOLERANCES.coldest * scales.warm
        if near:
            notes.append(Code.DOMAIN_EDGE.warning(domain.advice(names, axis, side)))
    return notes


def history_warnings(analysis: PotentialAnalysis, steps: Sequence[Step]) -> list[CodedWarning]:
    notes = [_threshold_warning(step) for step in steps if step.kind == "threshold"]
    if earlier := [step for step in steps[:-1] if step.is_first_order]:
        text = (
            f"This follows a first-order step at T = {earlier[-1].temperature:.6g}, whose "
            "reheating is neglected."
        )
        notes.append(Code.EARLIER_REHEATING_NEGLECTED.warning(text))
        if _may_be_a_kink(steps[-1]) and _jump(steps[-1]) < max(map(_jump, earlier)):
            notes.append(_DOUBT)
    elif not analysis.restored:
        start = steps[0].false.end(+1) if steps else analysis.hottest
        text = (
            "Heating does not restore the symmetry: the history starts at "
            f"{analysis.potential.describe(start.fields[:, 0], start.temperature[0])}. If this "
            "is not the step that you want, run_all gives the later ones."
        )
        notes.append(Code.SYMMETRY_NOT_RESTORED.warning(text))
    return notes


def _threshold_warning(step: Step) -> CodedWarning:
    before, after = (p.interpolate(np.array(step.temperature)) for p in (step.false, step.true))
    if split_between(step.false.potential, before, after, step.temperature) is Split.NOISE:
        return Code.JUMP_WITHIN_NOISE.warning(
            f"At T = {step.temperature:.6g} the fields jump over a barrier that is within the "
            "noise of V. That is not counted as a transition: more digits would tell."
        )
    return Code.SPURIOUS_JUMP.warning(
        f"At T = {step.temperature:.6g} the fields jump where a scalar's m² passes through zero. "
        "That is an artefact of the one-loop real part, and is not counted as a transition."
    )


def later_history_warnings(
    analysis: PotentialAnalysis, last: Step | None, phase: Phase, rest: Iterable[Step]
) -> list[CodedWarning]:
    """On what follows the ``last`` step, after which the plasma is in this phase.

    The ``rest`` of the history is computed only if something may happen in it.
    """
    astray = not _cools_into(analysis, phase, analysis.physical_vacuum)
    later: list[Step] = []
    if (
        last
        and last.is_first_order
        and phase is last.true
        and (astray or _may_be_a_kink(last) or _may_be_followed(analysis, last))
    ):
        try:
            later.extend(rest)
        except WallFrameworkError as error:
            text = f"The history after this step could not be followed, as run_all shows: {error}"
            return [Code.LATER_HISTORY_FAILED.warning(text)]
    notes = []
    stronger = (s for s in later if last and s.is_first_order and _jump(s) > _jump(last))
    if last and (step := next(stronger, None)):
        where = "at" if step.kind == "nucleation" else "and stalls down to"
        text = (
            f"A stronger first-order step follows, {where} T = {step.temperature:.6g}. "
            "run_all gives every step."
        )
        notes += [_DOUBT] if _may_be_a_kink(last) else []
        notes.append(Code.STRONGER_STEP_FOLLOWS.warning(text))
    if astray:
        notes += _ending_warnings(analysis, occupied_after(later[-1]) if later else phase)
    return notes


def _may_be_followed(analysis: PotentialAnalysis, step: Step) -> bool:
    """Whether another first-order step could come later. Following the history would tell."""
    may_hide_a_sector = len(analysis.vacua.fields) > 1 and _jump(step) < _WEAK_JUMP
    if may_hide_a_sector or not _cools_into(analysis, step.true, analysis.vacua.at(0)):
        return True
    # A phase that cools into the vacuum may still give way to another for a while. A user who
    # gives T_n has chosen the step, and does not pay for that search.
    return step.nucleation is not None and has_lower_minimum(analysis, step.true, step.temperature)


def _may_be_a_kink(step: Step) -> bool:
    """Whether a step could be an artefact of a kink of V that unknown masses would explain."""
    potential = step.false.potential
    if step.kind != "nucleation" or potential.capabilities.thermal_masses:
        return False
    before, after = (p.interpolate(np.array(step.temperature)) for p in (step.false, step.true))
    return is_slight(potential, before, after) or _jump(step) < _WEAK_JUMP


def _jump(step: Step) -> float:
    """Δφ/T, at T_c for a step that stalled."""
    at = step.pair.t_max if step.pair and step.kind == "stalled" else step.temperature
    before, after = (phase.interpolate(np.array(at)) for phase in (step.false, step.true))
    return float(length(after - before)) / at


def _cools_into(analysis: PotentialAnalysis, phase: Phase, home: Minima | None) -> bool:
    """Whether the phase plainly cools into this vacuum, and that is the global minimum.

    It is true if no vacuum is given.
    """
    if home is None:
        return True
    equivalent = analysis.vacua.take(same_state(analysis.potential, analysis.vacua, home))
    if phase.ends_below or not same_state(analysis.potential, analysis.vacua.at(0), home)[0]:
        return False
    scales, end = analysis.potential.scales, phase.end(-1)
    gaps = np.abs(scales.along(equivalent.fields - end.fields)) / scales.field_scales
    if len(gaps) == 1:
        return bool((gaps < _AT_HOME).any())
    # Another field that is at rest, and not at its vacuum value, has a transition ahead of it.
    to_come = end.temperature * np.abs(scales.along(end.drift)) / scales.field_scales
    unexplained = np.maximum(gaps - 2 * to_come, 0.0)
    return bool(((length(gaps) < _AT_HOME) & (length(unexplained) < _IN_PLACE)).any())


def _ending_warnings(analysis: PotentialAnalysis, phase: Phase) -> list[CodedWarning]:
    potential, home = analysis.potential, analysis.physical_vacuum
    assert home is not None
    end = descend(potential, phase.end(-1).fields, home.temperature, 0.01)[0]
    if (
        same_state(analysis.potential, end, home)[0]
        or potential.scales.distance(end.fields - home.fields)[0] < 0.05
    ):
        return []
    named = potential.model.physical_vacuum is not None
    which = "physical_vacuum" if named else "the vacuum of the on-shell conditions"
    text = (
        f"The history ends at {potential.describe(end.fields[:, 0])}, and not in {which}, "
        f"{potential.describe(home.fields[:, 0])}."
    )
    return [Code.WRONG_VACUUM.warning(text)]
