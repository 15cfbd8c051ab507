"""The minimum at high temperature, in which the cooling history starts."""

import numpy as np

from wallframework._numerics import Array, length
from wallframework._numerics.tolerances import TOLERANCES
from wallframework.errors import ModelError
from wallframework.potential.analysis.instabilities import edge_reached
from wallframework.potential.analysis.rays import directions
from wallframework.potential.analysis.symmetry import same_state
from wallframework.potential.analysis.vacua import Vacua
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.minima import Minima, descend

_IN_PLACE = 1e-2  # field scales within which a hot minimum has not moved
_DECADES = 4  # of T, over which a weakly coupled transition is waited for


def heat(vacua: Vacua) -> tuple[Minima, bool]:
    """The minimum in which the history starts, and whether more heat would leave it in place.

    That is the first temperature, of some a decade apart, at which one minimum is left and no
    field is still on its way from the vacuum. A model's own temperature_range overrules this.
    """
    potential = vacua.potential
    hottest = _find_hottest(potential, vacua.minima, _temperatures(vacua))
    if not _runs_off(potential, hottest):
        return hottest, True
    # The symmetry stays broken, and another direction may have the lower free energy.
    middle = potential.scales.centre[:, None]
    shell = middle + length(hottest.fields - middle) * directions(len(middle))
    seeds = np.hstack([hottest.fields, shell])
    return _lowest(
        potential, *descend(potential, seeds, np.full(seeds.shape[1], hottest.temperature[0]))
    ), False


def _temperatures(vacua: Vacua) -> list[float]:
    if (stated := vacua.potential.model.temperature_range) is not None:
        return [float(stated[1])]
    low, high = vacua.potential.domain.temperatures
    start = max(TOLERANCES.hot * vacua.shape.hottest, 2 * low)
    return sorted({min(start * 10.0**decade, high) for decade in range(_DECADES)})


def _lowest(potential: EffectivePotential, minima: Minima, bounded: Array) -> Minima:
    lowest = minima.at(np.where(bounded, minima.value, np.inf).argmin())
    return minima.most_positive(bounded & same_state(potential, minima, lowest))


def _find_hottest(
    potential: EffectivePotential, vacua: Minima, temperatures: list[float]
) -> Minima:
    scales = potential.scales
    seeds = np.concatenate([vacua.fields, scales.centre[:, None]], axis=1)
    first, unique = None, []
    for temperature in temperatures:
        minima, bounded = descend(potential, seeds, np.full(seeds.shape[1], temperature), 2.0)
        if not bounded.any():
            break
        lowest = _lowest(potential, minima, bounded)
        first = first or lowest
        if _grows_like_t(potential, lowest):
            return lowest  # heating further would only carry it further out
        apart = scales.distance(minima.fields - lowest.fields) > _IN_PLACE
        if not (bounded & apart & ~same_state(potential, minima, lowest)).any():
            if not _still_cold(potential, lowest, vacua):
                return lowest
            unique.append(lowest)
    if first is None:
        raise ModelError(
            f"The potential is unbounded below at T = {temperature:.6g}. "
            + (
                edge_reached(potential, minima.fields[:, :1])
                or "If the model is not meant for such temperatures, set temperature_range on it."
            )
        )
    # Noise can pass for a drift, so take the coolest minimum that heating has left in place.
    return next(
        (m for m in unique if scales.distance(m.fields - unique[-1].fields) < _IN_PLACE), first
    )


def _runs_off(potential: EffectivePotential, hottest: Minima) -> bool:
    """Whether the hot minimum moves outwards for ever, as under a negative thermal mass."""
    if (speed := length(_speeds(potential, hottest))) < _IN_PLACE:
        return False
    if _grows_like_t(potential, hottest):
        return True
    hotter = 10 * hottest.temperature
    if potential.model.temperature_range is not None or hotter > potential.domain.temperatures[1]:
        return False
    further, bounded = descend(potential, hottest.fields, hotter, 2.0)
    return bool(not bounded[0] or length(_speeds(potential, further)) > speed)


def _speeds(potential: EffectivePotential, minimum: Minima) -> Array:
    """dφ/d ln T along each axis, in field scales."""
    scales = potential.scales
    return (minimum.temperature * scales.along(minimum.drift) / scales.field_scales)[:, 0]


def _grows_like_t(potential: EffectivePotential, minimum: Minima) -> bool:
    """Whether it lies well outside of the vacua, and is moving further out."""
    scales = potential.scales
    outwards = (scales.along(minimum.fields - scales.centre[:, None]) / scales.field_scales)[:, 0]
    return bool(_speeds(potential, minimum) @ outwards > 0.8 * (outwards @ outwards) > 2**2)


def _still_cold(potential: EffectivePotential, minimum: Minima, vacua: Minima) -> bool:
    """Whether a weakly coupled transition lies at a still higher temperature.

    A field then moves away from its vacuum value like T² or faster, or else the fields all stay
    there while a mass falls.
    """
    scales, same = potential.scales, TOLERANCES.same_vacuum
    shifts = np.abs(scales.along(vacua.fields - minimum.fields)) / scales.field_scales
    nearest = int(length(shifts).argmin())
    shift = shifts[:, nearest]
    softened = minimum.curvatures[0, 0] < (1 - same) * vacua.curvatures[0, nearest]
    if softened and length(shift) < same:
        return True
    speeds = np.abs(_speeds(potential, minimum))
    return bool(((speeds > 1.5 * shift + TOLERANCES.position) & (shift < 0.5)).any())
