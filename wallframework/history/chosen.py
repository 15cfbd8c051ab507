"""The step between two phases that a user points at."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wallframework._numerics import Array
from wallframework.errors import InputError
from wallframework.history.metastable import MetastableRange
from wallframework.history.step import Step
from wallframework.nucleation.stage import NucleationStage
from wallframework.phases.diagram import PhaseDiagram
from wallframework.phases.phase import Phase
from wallframework.potential.minima import descend


def chosen_step(
    diagram: PhaseDiagram, nucleation: NucleationStage, phases: Any, temperature: float | None
) -> Step:
    """The step between a pair (false, true), each a `Phase` or a point in field space near one."""
    if not isinstance(phases, Sequence | np.ndarray) or len(phases) != 2:
        raise InputError(f"phases must be a pair (false, true), not {phases!r}.")
    falses, trues = (_sheets(diagram, choice, temperature) for choice in phases)
    if any(diagram.belongs_to(false, true.middle)[0] for false in falses for true in trues):
        raise InputError(
            f"There are not two phases: both choices lead to {falses[0]}, or to a "
            "symmetry-equivalent minimum."
        )
    if temperature is not None:
        return Step("nucleation", temperature, falses[0], trues[0])
    found, top = None, falses[0].t_max
    for index, false in enumerate(falses):
        handover = next(
            iter(MetastableRange.among(diagram, false, top, falses[index + 1 :]).channels), None
        )
        found = (
            MetastableRange.among(diagram, false, top, trues, handover).leave(nucleation) or found
        )
        if found and found.nucleation:
            break
        top = handover.t_max if handover else top
    if found is None:
        raise InputError(
            f"{trues[0]} never has a lower free energy than {falses[0]} while both exist. Give the "
            "phases in the order (false, true)."
        )
    return found


def _sheets(diagram: PhaseDiagram, choice: Any, temperature: float | None) -> list[Phase]:
    """The sheets of the phase that is meant, hottest first; or its one at a given temperature."""
    if not isinstance(choice, Phase):
        names = diagram.potential.model.field_names
        try:
            point = np.array(choice, dtype=float).reshape(len(names), 1)
        except (TypeError, ValueError):
            raise InputError(
                f"A phase is a Phase, or one value for each of {names}, not {choice!r}."
            ) from None
        ladder = np.geomspace(diagram.analysis.coldest, diagram.hottest, 120)
        places = [(point, np.array([temperature]) if temperature else ladder)]
    elif choice.sheets and temperature and choice.exists_at(temperature):
        places = [(choice.interpolate(np.array([temperature])), np.array([temperature]))]
    else:
        places = [(s.middle.fields, s.middle.temperature) for s in choice.sheets or [choice]]
    sheets = [_nearest_phase(diagram, *place, temperature) for place in places]
    if temperature and not sheets[0].exists_at(temperature):
        raise InputError(
            f"There are not two phases at T_n = {temperature:.6g}: {sheets[0]} does not exist "
            "there."
        )
    return sheets


def _nearest_phase(
    diagram: PhaseDiagram, point: Array, temperatures: Array, needed: float | None
) -> Phase:
    potential, coldest = diagram.potential, diagram.analysis.coldest
    temperatures = temperatures.clip(*diagram.analysis.temperature_range)
    found, bounded = descend(potential, np.repeat(point, len(temperatures), 1), temperatures, 0.01)
    if not bounded.any():
        raise InputError(f"No minimum lies downhill of {potential.describe(point[:, 0])}.")
    found = found.take(bounded)
    distance = potential.scales.separation(found.fields, point, found.temperature.min())
    nearest = found.at(np.maximum(distance, 1.0).argmin())
    return diagram.phase_through(nearest, min(coldest, 0.25 * (needed or np.inf)))
