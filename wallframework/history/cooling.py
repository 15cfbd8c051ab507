"""The cooling history: which phase the plasma occupies, and how it leaves each."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from wallframework.errors import NumericalError
from wallframework.model.minima import descend
from wallframework.nucleation.finder import Nucleation, NucleationFinder
from wallframework.phases.atlas import Atlas
from wallframework.phases.pair import PhasePair, favoured_ranges
from wallframework.phases.phase import Phase, are_sheets

MOST_STEPS = 40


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


def at_the_end(atlas: Atlas, phase: Phase, floor: float) -> Step:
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
    phase, top = atlas.hot_phase(), atlas.hottest
    missed = None
    for _ in range(MOST_STEPS):
        rivals = atlas.rivals(phase, top)
        sheets = [rival for rival in rivals if _is_sheet_of(phase, rival)]
        # The barrier between sheets is not real, so the plasma takes the deeper one at once.
        handover = next(iter(open_pairs(atlas, phase, sheets, top)), None)
        rivals = [rival for rival in rivals if rival not in sheets]
        step = leave(atlas, phase, rivals, top, finder, handover.t_max if handover else 0.0)
        if step and step.kind == "nucleation":
            if step.temperature < atlas.hottest:  # else the plasma was in the deeper phase already
                yield step
            phase, top, missed = step.true, step.temperature, None
            continue
        if step and step.pair and missed and missed.pair and not step.pair.critical_temperature:
            # The rival became the deeper phase before the last continuous step.
            pair = attrs.evolve(step.pair, critical_temperature=missed.pair.critical_temperature)
            step = attrs.evolve(step, pair=pair)
        missed = step or missed
        if handover:
            yield Step("threshold", handover.t_max, phase, handover.true)
            phase, top = handover.true, handover.t_max
            continue
        if not phase.ends_below:
            if missed:
                yield missed
            return
        last = at_the_end(atlas, phase, coldest)
        if last.is_first_order:
            if last.true not in rivals:  # the survey missed the phase that the fields fall into
                step = leave(atlas, phase, [last.true], top, finder) or step
            last, missed = _checked_fall(last, step), None
        yield last
        phase, top = last.true, last.temperature
    raise NumericalError(
        "phases", f"the cooling history has over {MOST_STEPS} steps, down to T = {top:.6g}."
    )


def _checked_fall(fall: Step, search: Step | None) -> Step:
    """A jump at a phase's end counts as stalled only if bubbles were looked for, and none came."""
    if search is None:
        raise NumericalError(
            "phases",
            f"the fields jump from {fall.false} to {fall.true}, but no temperature was found "
            "at which both exist. Is the potential smooth there?",
        )
    return search if search.nucleation else attrs.evolve(fall, pair=search.pair)


def _is_sheet_of(phase: Phase, other: Phase) -> bool:
    shared = np.array((max(phase.t_min, other.t_min) + min(phase.t_max, other.t_max)) / 2)
    return are_sheets(
        phase.potential, phase.interpolate(shared), other.interpolate(shared), float(shared)
    )


def open_pairs(
    atlas: Atlas, phase: Phase, rivals: Sequence[Phase], top: float, bottom: float = 0.0
) -> list[PhasePair]:
    """The ranges between two temperatures in which a rival is the deeper phase, hottest first."""
    pairs = [
        attrs.evolve(pair, t_min=max(pair.t_min, bottom), t_max=min(pair.t_max, top))
        for rival in rivals
        for pair in favoured_ranges(phase, rival, atlas.landscape.vacuum_energy)
    ]
    return sorted((p for p in pairs if p.t_min < p.t_max * (1 - 1e-6)), key=lambda p: -p.t_max)


def leave(
    atlas: Atlas,
    phase: Phase,
    rivals: Sequence[Phase],
    top: float,
    finder: NucleationFinder,
    bottom: float = 0.0,
) -> Step | None:
    """The hottest nucleation out of a phase in a range of T; None if no rival is ever deeper."""
    pairs = open_pairs(atlas, phase, rivals, top, bottom)
    best: tuple[Nucleation, PhasePair] | None = None
    for pair in pairs:
        # Only a nucleation hotter than the best so far matters.
        floor = max(pair.t_min, best[0].temperature) if best else pair.t_min
        if floor < pair.t_max * (1 - 1e-6) and (
            found := finder.find(attrs.evolve(pair, t_min=floor))
        ):
            if not pair.t_min <= found.temperature <= pair.t_max:
                raise NumericalError(
                    "nucleation",
                    f"{type(finder).__name__} gave T_n = {found.temperature:.9g}, but the true "
                    f"phase is the deeper one from {pair.t_min:.9g} to {pair.t_max:.9g} only.",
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


def all_phases(atlas: Atlas) -> list[Phase]:
    """Every phase that coexists with or follows another, hottest first, without copies."""
    coldest = atlas.landscape.coldest
    phases = [atlas.hot_phase()]
    for index in range(MOST_STEPS):
        if index == len(phases):
            break
        phase = phases[index]
        following = [atlas.successor(phase, -1, coldest)[0]] if phase.ends_below else []
        for other in (*following, *atlas.rivals(phase, phase.t_max)):
            if not any(atlas.belongs_to(known, other.middle)[0] for known in phases):
                phases.append(other)
    return sorted(phases, key=lambda phase: -phase.t_max)
