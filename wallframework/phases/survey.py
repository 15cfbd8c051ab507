"""The other minima that exist beside those of one phase."""

import numpy as np

from wallframework import kernels
from wallframework.numerics import Array
from wallframework.numerics.tolerances import TOLERANCES
from wallframework.phases.landscape import Landscape
from wallframework.phases.minima import Minima, descend
from wallframework.phases.rays import directions
from wallframework.phases.symmetry import same_state

_DENSE, _SPARSE = 1.4, 4.0  # ratios of the temperatures at which minima are looked for


def survey_temperatures(landscape: Landscape, low: float, high: float) -> Array:
    """Dense down to the potential's lightest scale, and sparse far below."""
    margin = 10 * TOLERANCES.phase_end
    low, high = low * (1 + margin), high * (1 - margin)
    temperatures = [high]
    lightest = min(0.1 * landscape.potential.scales.warm, landscape.lightest)
    while temperatures[-1] > low:
        temperatures.append(temperatures[-1] / (_DENSE if temperatures[-1] > lightest else _SPARSE))
    inner = [low * (high / low) ** (k / 3) for k in (1, 2) if len(temperatures) < 5]
    return np.array([*temperatures[:-1], *inner, min(low, high)])


def other_minima(landscape: Landscape, here: Minima) -> tuple[Minima, Array]:
    """Minima that are neither ``here`` nor its copies, each with the index of its temperature."""
    potential, known = landscape.potential, landscape.vacua.fields
    if guesses := list(potential.model.phase_guesses):
        known = np.column_stack([known, *guesses])
    surroundings = directions(here.size), potential.scales.geometry, potential.domain.box
    seeds, owner, unique = potential.serve(kernels.survey.seeds, here.table, known, *surroundings)
    own = here.take(owner := owner[unique])
    found, bounded = descend(potential, seeds[:-1, unique], own.temperature, 0.1, home=own.fields)
    apart = potential.scales.separation(found.fields, own.fields, own.temperature) > 1
    keep = bounded & apart & (found.curvatures[0] > 0) & ~same_state(potential, found, own)
    return found.take(keep), owner[keep]
