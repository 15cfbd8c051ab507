"""The cooling history: which phase the plasma occupies, and how it leaves each."""

from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from wallframework.errors import InputError, NumericalError
from wallframework.model.minima import Minima, descend
from wallframework.nucleation.finder import Nucleation, NucleationFinder
from wallframework.numerics import length
from wallframework.phases.atlas import Atlas
from wallframework.phases.pair import PhasePair, favoured_ranges
from wallframework.phases.phase import Phase, are_sheets, resolution
from wallframework.phases.transition import COLDEST_FLUID, Transition

_MOST_STEPS = 40


@attrs.frozen(eq=False)
class Step:
    """One change of phase. ``kind`` is one of

    "continuous": a second-order step at ``temperature``;
    "threshold": a small jump of a one-loop phase where a scalar's m² passes through zero, which
        is an artefact of taking the real part, and is not counted as a transition;
    "nucleation": a first-order step, with T_n = ``temperature``;
    "stalled": a deeper phase existed but no bubbles nucleated, down to ``temperature``.
    """

    kind: str
    temperature: float
    false: Phase
    true: Phase
    pair: PhasePair | None = attrs.field(default=None, repr=False)
    nucleation: Nucleation | None = attrs.field(default=None, repr=False)

    @property
    def is_first_order(self) -> bool:
        return self.kind in ("nucleation", "stalled")


def _at_the_end(atlas: Atlas, phase: Phase, floor: float) -> Step:
    """What happens if the plasma is still in a phase when that phase ceases to exist."""
    following, continuous = atlas.successor(phase, -1, floor)
    landing = following.interpolate(np.array(phase.t_min))
    # The end itself may sit on the threshold, so look from just before it.
    sheets = not continuous and are_sheets(
        atlas.potential, phase.interpolate(np.array(phase.t_min * (1 + 1e-4))), landing, phase.t_min
    )
    return Step(
        "continuous" if continuous else "threshold" if sheets else "stalled",
        phase.t_min,
        phase,
        following,
    )


def cool(atlas: Atlas, finder: NucleationFinder) -> Iterator[Step]:
    """The steps from the highest temperature down. Reheating between them is neglected."""
    coldest = atlas.landscape.coldest
    phase, top = atlas.phase_through(atlas.landscape.hottest, coldest), atlas.hottest
    missed = None
    for _ in range(_MOST_STEPS):
        rivals = [rival for rival in atlas.rivals(phase, top) if not _is_sheet_of(phase, rival)]
        step = leave(atlas, phase, rivals, top, finder)
        if step and step.kind == "nucleation":
            yield step
            phase, top, missed = step.true, step.temperature, None
            continue
        if step and step.pair and missed and missed.pair and not step.pair.critical_temperature:
            # The rival became the deeper phase before the last continuous step.
            pair = attrs.evolve(step.pair, critical_temperature=missed.pair.critical_temperature)
            step = attrs.evolve(step, pair=pair)
        missed = step or missed
        if not phase.ends_below:
            if missed:
                yield missed
            return
        last = _at_the_end(atlas, phase, coldest)
        if last.is_first_order:
            last, missed = attrs.evolve(last, pair=step.pair if step else None), None
        yield last
        phase, top = last.true, phase.t_min
    raise NumericalError(
        "phases", f"the cooling history has over {_MOST_STEPS} steps, down to T = {top:.6g}."
    )


def _is_sheet_of(phase: Phase, other: Phase) -> bool:
    shared = np.array((max(phase.t_min, other.t_min) + min(phase.t_max, other.t_max)) / 2)
    return are_sheets(
        phase.potential, phase.interpolate(shared), other.interpolate(shared), float(shared)
    )


def leave(
    atlas: Atlas, phase: Phase, rivals: Sequence[Phase], top: float, finder: NucleationFinder
) -> Step | None:
    """The hottest nucleation out of a phase below ``top``; None if no rival is ever deeper."""
    pairs = [
        attrs.evolve(pair, t_max=min(pair.t_max, top))
        for rival in rivals
        for pair in favoured_ranges(phase, rival, atlas.landscape.vacuum_energy)
        if pair.t_min < top * (1 - 1e-5)
    ]
    pairs.sort(key=lambda pair: -pair.t_max)
    best: tuple[Nucleation, PhasePair] | None = None
    for pair in pairs:
        # Only a nucleation hotter than the best so far matters.
        floor = max(pair.t_min, best[0].temperature) if best else pair.t_min
        if floor < pair.t_max * (1 - 1e-5) and (
            found := finder.find(attrs.evolve(pair, t_min=floor))
        ):
            if not pair.t_min <= found.temperature <= pair.t_max:
                raise NumericalError(
                    "nucleation",
                    f"{type(finder).__name__} gave T_n = {found.temperature:.9g}, but the true phase is "
                    f"the deeper one from {pair.t_min:.9g} to {pair.t_max:.9g} only.",
                )
            best = best if best and best[0].temperature >= found.temperature else (found, pair)
    if best:
        found, pair = best
        pair = _holding_the_centre(atlas, found, pairs) or pair
        return Step("nucleation", found.temperature, phase, pair.true, pair, found)
    if pairs:
        return Step("stalled", min(pair.t_min for pair in pairs), phase, pairs[0].true, pairs[0])
    return None


def _holding_the_centre(
    atlas: Atlas, found: Nucleation, pairs: Sequence[PhasePair]
) -> PhasePair | None:
    """Of several phases in a row, the bubble holds the one to which its centre rolls."""
    open_now = [pair for pair in pairs if pair.t_min <= found.temperature <= pair.t_max]
    if found.centre is None or len(open_now) < 2:
        return None
    landing = descend(atlas.potential, found.centre[:, None], np.array([found.temperature]), 0.01)[
        0
    ]
    return next((pair for pair in open_now if atlas.belongs_to(pair.true, landing)[0]), None)


def phases_at(atlas: Atlas, temperature: float, finder: NucleationFinder) -> list[Step]:
    """The history down to a given T_n, closed by a step from the phase that it occupies there.

    Bounces are needed only if an earlier first-order step may have happened, or if several
    phases compete.
    """
    _require_within(atlas, temperature)
    phase, steps = atlas.phase_through(atlas.landscape.hottest, temperature), []
    while phase.ends_below and phase.t_min > temperature and len(steps) < _MOST_STEPS:
        steps.append(_at_the_end(atlas, phase, temperature))
        if steps[-1].is_first_order:
            break
        phase = steps[-1].true
    if phase.exists_at(temperature):
        deeper, others = _rivals_at(atlas, phase, temperature)
        if len(deeper) < 2:
            return [*steps, _given_step(atlas, phase, (deeper or others)[:1], temperature)]
    return _phases_by_bounces(atlas, temperature, finder)


def _phases_by_bounces(atlas: Atlas, temperature: float, finder: NucleationFinder) -> list[Step]:
    phase, steps = atlas.phase_through(atlas.landscape.hottest, atlas.landscape.coldest), []
    for step in cool(atlas, finder):
        still_there = step.false.exists_at(temperature)
        if (
            step.kind == "nucleation"
            and step.pair
            and still_there
            and step.true.exists_at(temperature)
        ):
            # A T_n near this step's own means this step, even if rounding put it a little lower.
            near = temperature > 2 * step.temperature - step.pair.t_max
            if temperature <= step.pair.t_max and (
                near or not _rivals_at(atlas, step.true, temperature)[0]
            ):
                return [*steps, Step("nucleation", temperature, step.false, step.true)]
        if step.temperature <= temperature or (step.kind == "stalled" and still_there):
            break
        steps.append(step)
        phase = step.true
    deeper, others = (
        _rivals_at(atlas, phase, temperature) if phase.exists_at(temperature) else ([], [])
    )
    left = [step for step in steps if step.is_first_order]
    if left and not deeper:
        last = left[-1].false
        raise InputError(
            f"There are not two phases to go between at T_n = {temperature:.6g}: the false phase exists "
            f"from T = {last.t_min:.6g} to {last.t_max:.6g}, and the phase that follows it is the deepest."
        )
    return [*steps, _given_step(atlas, phase, (deeper or others)[:1], temperature)]


def _rivals_at(atlas: Atlas, phase: Phase, temperature: float) -> tuple[list[Minima], list[Minima]]:
    """The other minima at this temperature: those deeper than the phase, and the rest."""
    here = phase.minima(np.array([temperature]))
    rivals = [
        r
        for r in atlas.rival_minima(here)
        if not are_sheets(atlas.potential, here.fields[:, 0], r.fields[:, 0], temperature)
    ]
    count = sum(bool(rival.value[0] < here.value[0]) for rival in rivals)
    return rivals[:count], rivals[count:]


def _given_step(atlas: Atlas, phase: Phase, rival: list[Minima], temperature: float) -> Step:
    if not rival:
        where = atlas.potential.describe(phase.interpolate(np.array(temperature)))
        raise InputError(
            f"There are not two phases at T_n = {temperature:.6g}: the only minimum is at {where}. "
            "Leave nucleation_temperature out to have it computed."
        )
    return Step(
        "nucleation", temperature, phase, atlas.phase_through(rival[0], COLDEST_FLUID * temperature)
    )


def _require_within(atlas: Atlas, temperature: float) -> None:
    if temperature >= atlas.hottest:
        raise InputError(
            f"There are not two phases at T_n = {temperature:.6g}: the history starts in a single phase "
            f"at T = {atlas.hottest:.6g}. Is T_n in the model's unit of energy?"
        )


def neighbouring_transitions(atlas: Atlas, step: Step) -> Iterator[Transition]:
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
            phase, continuous = atlas.successor(phase, side, floor)
            if phase.t_max == atlas.hottest or atlas.belongs_to(step.false, phase.nodes).any():
                break
            other = Transition.of_phases(atlas, step.false, phase, step.temperature)
            if not continuous and other.pseudotrace_alpha > 0:
                yield other


def whole_ranges(atlas: Atlas, step: Step) -> list[PhasePair]:
    """Where the step's true phase is the deeper one, with both followed as far as they go."""
    false, true = (
        atlas.phase_through(p.middle, atlas.landscape.coldest) for p in (step.false, step.true)
    )
    return favoured_ranges(false, true, atlas.landscape.vacuum_energy)


def all_phases(atlas: Atlas) -> list[Phase]:
    """Every phase that coexists with or follows another, hottest first, without copies."""
    coldest = atlas.landscape.coldest
    phases = [atlas.phase_through(atlas.landscape.hottest, coldest)]
    for index in range(_MOST_STEPS):
        if index == len(phases):
            break
        phase = phases[index]
        following = [atlas.successor(phase, -1, coldest)[0]] if phase.ends_below else []
        for other in (*following, *atlas.rivals(phase, phase.t_max)):
            if not any(atlas.belongs_to(known, other.middle)[0] for known in phases):
                phases.append(other)
    return sorted(phases, key=lambda phase: -phase.t_max)


def chosen_phase(atlas: Atlas, choice: Any, temperature: float | None) -> Phase:
    """The phase that a user means by a `Phase`, or by a point in field space near it."""
    potential, coldest = atlas.potential, atlas.landscape.coldest
    names = potential.model.field_names
    if isinstance(choice, Phase):
        point, temperatures = choice.middle.fields, choice.middle.temperature
    else:
        try:
            point = np.array(choice, dtype=float).reshape(len(names), 1)
        except (TypeError, ValueError):
            raise InputError(
                f"A phase is a Phase, or one value for each of {names}, not {choice!r}."
            ) from None
        temperatures = (
            np.array([temperature]) if temperature else np.geomspace(coldest, atlas.hottest, 120)
        )
    found, bounded = descend(
        potential, np.repeat(point, len(temperatures), axis=1), temperatures, 0.01
    )
    if not bounded.any():
        raise InputError(f"No minimum lies downhill of {potential.describe(point[:, 0])}.")
    found = found.take(bounded)
    distance = np.maximum(
        length(found.fields - point), resolution(potential, found.temperature.min())
    )
    phase = atlas.phase_through(found.take([int(distance.argmin())]), coldest)
    if temperature and not phase.exists_at(temperature):
        raise InputError(
            f"There are not two phases at T_n = {temperature:.6g}: {phase} does not exist there."
        )
    return phase
