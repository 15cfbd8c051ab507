"""Where heating takes the fields, which is where the cooling history starts."""

import numpy as np

from wallframework.errors import ModelError
from wallframework.model.minima import Minima, descend, distinct
from wallframework.model.potential import EffectivePotential
from wallframework.model.rays import directions
from wallframework.model.vacua import SAME
from wallframework.numerics import length

_HOT = 8.0  # field scales; symmetries are restored at about one
_IN_PLACE = 10 * SAME  # field scales within which a hot minimum has not moved


def heat(potential: EffectivePotential, vacua: Minima) -> tuple[Minima, bool]:
    """The minimum in which the history starts, and whether more heat would leave it in place."""
    hottest = _find_hottest(potential, vacua)
    if not _runs_off(potential, hottest, vacua):
        return hottest, True
    # The symmetry stays broken, and another direction may be deeper.
    middle = vacua.fields.mean(axis=1, keepdims=True)
    shell = middle + length(hottest.fields - middle) * directions(len(middle))
    seeds = np.hstack([hottest.fields, shell])
    minima, bounded = descend(potential, seeds, np.full(seeds.shape[1], hottest.temperature[0]))
    value = np.where(bounded, minima.value, np.inf)
    return minima.most_positive(value <= value.min() + 1e-10 * abs(value.min())), False


def _find_hottest(potential: EffectivePotential, vacua: Minima) -> Minima:
    """The deepest minimum at a temperature so high that it is the only one, if there is such."""
    scales, span = potential.scales, potential.model.temperature_range
    seeds = np.column_stack([vacua.fields, scales.centre])
    start = _HOT * max(scales.field, scales.depth**0.25)
    first, lone = None, []
    for temperature in [span[1]] if span else start * 10.0 ** np.arange(4):
        minima, bounded = descend(potential, seeds, np.full(seeds.shape[1], temperature), 2.0)
        if not bounded.any():
            break
        minima = distinct(minima.take(bounded), _IN_PLACE * scales.field)
        deepest = minima.take([0])
        first = first or deepest
        if _grows_like_t(deepest, vacua, scales.field):
            return deepest  # heating further would only carry it further out
        if len(minima.value) == 1:
            if not _still_cold(minima, vacua, scales.field):
                return minima
            lone.append(minima)
    if first is None:
        raise ModelError(
            f"The potential is unbounded below at T = {temperature:.6g}. If the model is not "
            "meant for such temperatures, set temperature_range on it."
        )
    # Noise can pass for a drift, so take the coolest minimum that heating has left in place.
    near = _IN_PLACE * scales.field
    return next((m for m in lone if length(m.fields - lone[-1].fields)[0] < near), first)


def _runs_off(potential: EffectivePotential, hottest: Minima, vacua: Minima) -> bool:
    """Whether the hot minimum moves outwards for ever, as under a negative thermal mass."""
    scale = potential.scales.field
    if _speed(hottest) < _IN_PLACE * scale:
        return False
    if _grows_like_t(hottest, vacua, scale):
        return True
    if potential.model.temperature_range:
        return False
    hotter, bounded = descend(potential, hottest.fields, 10 * hottest.temperature, 2.0)
    return not bounded[0] or _speed(hotter) > _speed(hottest)


def _speed(minimum: Minima) -> float:
    """|dφ/d ln T|."""
    return float(minimum.temperature[0] * length(minimum.drift)[0])


def _grows_like_t(minimum: Minima, vacua: Minima, scale: float) -> bool:
    """Whether it lies well outside of the vacua, and is moving further out."""
    outwards = minimum.fields[:, 0] - vacua.fields.mean(axis=1)
    rate = minimum.temperature[0] * minimum.drift[:, 0] @ outwards
    return bool(rate > 0.8 * (outwards @ outwards) > (2 * scale) ** 2)


def _still_cold(minimum: Minima, vacua: Minima, scale: float) -> bool:
    """Whether a weakly coupled transition lies above it.

    It then leaves its vacuum like T² or faster, or stays there and softens.
    """
    shifts = length(vacua.fields - minimum.fields)
    softened = minimum.curvatures[0, 0] < (1 - SAME) * vacua.curvatures[0, shifts.argmin()]
    if softened and shifts.min() < SAME * scale:
        return True
    return bool(_speed(minimum) > 1.5 * shifts.min() + 1e-6 * scale)
