"""The phases that a user means, by a nucleation temperature or by pointing at them."""

from typing import Any

import numpy as np

from wallframework.errors import InputError
from wallframework.history.cooling import MOST_STEPS, Step, at_the_end, cool, open_pairs
from wallframework.model.minima import Minima, descend
from wallframework.nucleation.finder import NucleationFinder
from wallframework.numerics import length
from wallframework.phases.atlas import Atlas
from wallframework.phases.phase import Phase, are_sheets, resolution
from wallframework.phases.transition import COLDEST_FLUID


def phases_at(atlas: Atlas, temperature: float, finder: NucleationFinder) -> list[Step]:
    """The history down to a given T_n, closed by a step from the phase that it occupies there.

    Bounces are needed only if an earlier first-order step may have happened, or if several
    phases compete.
    """
    _require_within(atlas, temperature)
    phase = atlas.hot_phase(temperature)
    steps: list[Step] = []
    while phase.ends_below and phase.t_min > temperature and len(steps) < MOST_STEPS:
        steps.append(at_the_end(atlas, phase, temperature))
        if steps[-1].is_first_order:
            break
        phase = steps[-1].true
    if phase.exists_at(temperature):
        deeper, others = _rivals_at(atlas, phase, temperature)
        here = phase.interpolate(np.array(temperature))
        if deeper:
            plain = len(deeper) == 1 and not are_sheets(
                atlas.potential, here, deeper[0].fields[:, 0], temperature
            )
        else:  # a rival that was the deeper phase when hotter may be the one that is occupied
            rivals = [atlas.phase_through(r, COLDEST_FLUID * temperature) for r in others]
            plain = not open_pairs(atlas, phase, rivals, atlas.hottest, temperature)
        if plain:
            return [*steps, _given_step(atlas, phase, (deeper or others)[:1], temperature)]
    return _phases_by_bounces(atlas, temperature, finder)


def _phases_by_bounces(atlas: Atlas, temperature: float, finder: NucleationFinder) -> list[Step]:
    phase = atlas.hot_phase()
    steps: list[Step] = []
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
                near or not _leads_on(atlas, step.true, temperature)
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
            f"There are not two phases to go between at T_n = {temperature:.6g}: the false phase "
            f"exists from T = {last.t_min:.6g} to {last.t_max:.6g}, and the phase that follows it "
            "is the deepest."
        )
    return [*steps, _given_step(atlas, phase, (deeper or others)[:1], temperature)]


def _rivals_at(atlas: Atlas, phase: Phase, temperature: float) -> tuple[list[Minima], list[Minima]]:
    """The other minima: those deeper than the phase, and the rest but its own sheets."""
    here = phase.minima(np.array([temperature]))
    rivals = atlas.rival_minima(here)
    count = sum(bool(rival.value[0] < here.value[0]) for rival in rivals)
    others = [
        r
        for r in rivals[count:]
        if not are_sheets(atlas.potential, here.fields[:, 0], r.fields[:, 0], temperature)
    ]
    return rivals[:count] or _traced_from_afar(atlas, here), others


def _traced_from_afar(atlas: Atlas, here: Minima) -> list[Minima]:
    """Deeper minima that the search at one temperature misses, but that at others leads to."""
    phase = atlas.phase_through(here, atlas.landscape.coldest)
    rivals = [r for r in atlas.rivals(phase, phase.t_max) if r.exists_at(here.temperature[0])]
    minima = sorted((r.minima(here.temperature) for r in rivals), key=lambda m: m.value[0])
    return [m for m in minima if m.value < here.value and not atlas.belongs_to(phase, m)[0]]


def _leads_on(atlas: Atlas, phase: Phase, temperature: float) -> bool:
    """Whether a further transition is open from this phase."""
    here, deeper = (
        phase.interpolate(np.array(temperature)),
        _rivals_at(atlas, phase, temperature)[0],
    )
    return any(not are_sheets(atlas.potential, here, r.fields[:, 0], temperature) for r in deeper)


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
            f"There are not two phases at T_n = {temperature:.6g}: the history starts in a single "
            f"phase at T = {atlas.hottest:.6g}. Is T_n in the model's unit of energy?"
        )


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
