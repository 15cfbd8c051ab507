"""The search for the other minima that coexist with those of one phase."""

import numpy as np

from wallframework import _kernels as kernels
from wallframework._numerics import Array
from wallframework._numerics.tolerances import TOLERANCES
from wallframework.phases.phase import Phase
from wallframework.potential.analysis.analyse import PotentialAnalysis
from wallframework.potential.analysis.rays import directions
from wallframework.potential.analysis.symmetry import same_state
from wallframework.potential.minima import Minima, descend

_DENSE, _SPARSE = 1.4, 4.0  # ratios of the temperatures at which minima are looked for


def survey_temperatures(analysis: PotentialAnalysis, low: float, high: float) -> Array:
    """Dense down to the potential's lightest scale, and sparse far below."""
    margin = 10 * TOLERANCES.phase_end
    low, high = low * (1 + margin), high * (1 - margin)
    temperatures = [high]
    lightest = min(0.1 * analysis.potential.scales.warm, analysis.lightest)
    while temperatures[-1] > low:
        temperatures.append(temperatures[-1] / (_DENSE if temperatures[-1] > lightest else _SPARSE))
    inner = [low * (high / low) ** (k / 3) for k in (1, 2) if len(temperatures) < 5]
    return np.array([*temperatures[:-1], *inner, min(low, high)])


def other_minima(analysis: PotentialAnalysis, here: Minima) -> tuple[Minima, Array]:
    """Minima that are not equivalent to ``here``, each with the index of its temperature."""
    potential, known = analysis.potential, analysis.vacua.fields
    if guesses := list(potential.model.phase_guesses):
        known = np.column_stack([known, *guesses])
    surroundings = directions(here.size), potential.scales.geometry, potential.domain.box
    seeds, owner, unique = potential.serve(kernels.survey.seeds, here.table, known, *surroundings)
    own = here.take(owner := owner[unique])
    found, bounded = descend(potential, seeds[:-1, unique], own.temperature, 0.1, home=own.fields)
    apart = potential.scales.separation(found.fields, own.fields, own.temperature) > 1
    keep = bounded & apart & (found.curvatures[0] > 0) & ~same_state(potential, found, own)
    return found.take(keep), owner[keep]


def has_lower_minimum(analysis: PotentialAnalysis, phase: Phase, top: float) -> bool:
    """A quick survey: whether a minimum of lower free energy shows beside the phase below ``top``.

    It traces nothing, and stops where the temperature no longer changes the shape of V.
    """
    bottom = max(phase.t_min, min(0.1 * analysis.potential.scales.warm, top / 2))
    temperatures = survey_temperatures(analysis, bottom, min(top, phase.t_max))
    # With several fields each temperature costs many descents, so every other one must do.
    here = phase.minima(temperatures[1::2] if phase.nodes.size > 1 else temperatures)
    found, owner = other_minima(analysis, here)
    return bool((found.value < here.value[owner]).any())
