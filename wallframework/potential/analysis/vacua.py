"""The minima near T = 0 of a potential whose scales are not known yet.

The minima give the scales, and the scales give the steps with which minima are found. So the two
are iterated to a fixed point: minimise, sample V along rays from the lowest minimum, read the
scales from them, and minimise again from the local minima on the rays.
"""

from typing import NamedTuple

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework._numerics.tolerances import TOLERANCES
from wallframework.errors import ModelError, NumericalError
from wallframework.potential.analysis.instabilities import (
    instabilities,
    no_minimum,
    unbounded_message,
)
from wallframework.potential.analysis.measured_scales import (
    MeasuredScales,
    measure_scales,
    require_dependence,
)
from wallframework.potential.analysis.noise import (
    with_enough_precision,
    with_extended_precision,
    with_floor,
)
from wallframework.potential.analysis.rays import Rays, cast_from_minimum, directions
from wallframework.potential.analysis.starts import Start, starts
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.minima import Minima, descend, distinct
from wallframework.warning_codes import CodedWarning

_MOST_ROUNDS = 12
_AGREEMENT = 8.0  # the factor within which scales count as unchanged
_HIGHEST = 30.0  # potential scales above the lowest vacuum, up to which a minimum counts
_NEIGHBOURHOOD = 100.0  # field scales around a vacuum, in which minima on rays are followed up
_SHELLS = np.array([4.0, 16.0, 64.0])  # field scales
_LOOP_RANGE = 2.0**8  # the ratio of field values over which a one-loop potential is looked at


class Vacua(NamedTuple):
    """The minima of V near T = 0, and what their surroundings show."""

    potential: EffectivePotential  # with scales that suit them
    minima: Minima  # lowest V first
    shape: MeasuredScales  # read from V along rays through the first of them
    #: A point (n, 1) beyond which V falls without bound, if one is too near to be ignored.
    unbounded_at: Array | None
    warnings: tuple[CodedWarning, ...]

    @property
    def instability(self) -> str | None:
        """What to tell the user of `unbounded_at`."""
        if self.unbounded_at is None:
            return None
        return unbounded_message(self.potential, self.unbounded_at[:, 0])


def find_vacua(potential: EffectivePotential, start: Start | None = None) -> Vacua | None:
    """Search from ``start``, or from rays through the origin. None if V has no scale."""
    escape = None
    for potential, seeds, temperature, coldest in [start] if start else starts(potential):  # noqa: B020
        seeds = _with_named_points(potential, seeds)
        temperatures = np.full(seeds.shape[1], temperature)
        potential = with_enough_precision(potential, potential.domain.clip(seeds), temperatures)
        found, bounded = descend(potential, seeds, temperatures)
        if bounded.any():
            return _iterate(potential, found, bounded, coldest)
        escape = escape or no_minimum(potential, found)
    if escape:
        raise escape
    return None


def with_thermal_scale(vacua: Vacua, hot: Minima) -> Vacua | None:
    """For a V with no structure when cold: the same with the smaller scale that it has when hot."""
    potential, scales = vacua.potential, vacua.potential.scales
    heated = with_floor(potential, hot.fields, hot.temperature)
    rays = cast_from_minimum(heated, hot, float(hot.temperature[0]), *_ray_range(potential))
    shape = measure_scales(heated, hot, rays, 0.0)
    if not (
        shape
        and shape.sectors
        and (ratio := shape.scales.max_field_scale / scales.max_field_scale) < 1 / _AGREEMENT
    ):
        return None
    scales = attrs.evolve(
        scales,
        field_scales=ratio * scales.field_scales,
        potential_scales=ratio**2 * scales.potential_scales,
    )
    potential = attrs.evolve(potential, scales=scales)
    return vacua._replace(potential=potential, shape=_hinted_scales(potential))


def named_minimum(potential: EffectivePotential, temperature: Array) -> Minima | None:
    """The minimum downhill of the model's physical_vacuum, if it names one."""
    if (named := potential.model.physical_vacuum) is None:
        return None
    point = np.array(named, dtype=float)[:, None]
    found, bounded = descend(potential, point, temperature, 0.01)
    if not bounded[0]:
        raise ModelError(
            f"No minimum lies downhill of physical_vacuum, {potential.describe(point[:, 0])}."
        )
    return found


def cold_temperature(potential: EffectivePotential, scale: float) -> float:
    low, high = potential.domain.temperatures
    return float(min(max(TOLERANCES.cold * scale, low), high))


def _with_named_points(potential: EffectivePotential, seeds: Array) -> Array:
    model = potential.model
    named = [
        *model.phase_guesses,
        *([] if model.physical_vacuum is None else [model.physical_vacuum]),
    ]
    return np.column_stack([seeds, *np.array(named, dtype=float)]) if named else seeds


def _iterate(potential: EffectivePotential, found: Minima, bounded: Array, coldest: float) -> Vacua:
    explored: Minima | None = None  # the vacuum from whose rays the last descents started
    mistaken = False  # about the scales, in any round
    coolest, was_settled = np.inf, False
    for _ in range(_MOST_ROUNDS):
        vacua, used = _without_stalls(potential, found.take(bounded)), potential
        lowest, temperature = vacua.at(0), float(vacua.temperature[0])
        potential = with_floor(potential, lowest.fields, lowest.temperature)
        rays, shape = _look_around(potential, vacua, temperature, coldest)
        if potential.capabilities.thermal:
            require_dependence(potential, rays)
        potential, shape = _with_hidden_sectors(potential, vacua, shape, coldest)
        potential = attrs.evolve(potential, scales=shape.scales)
        settled = _is_settled(used, potential)
        # A light field's thermal mass sets a scale that falls with T, so T must not rise again.
        coolest = min(shape.coolest, coolest) if settled and was_settled else shape.coolest
        cold, was_settled = max(cold_temperature(potential, coolest), coldest), settled
        is_cold = cold / 10 < temperature <= max(cold, 10 * TOLERANCES.cold * coolest)
        holds = settled and (not used.capabilities.thermal or is_cold)
        lone = shape.scales.distance(vacua.fields - lowest.fields).max() < 0.25
        mistaken |= not shape.scales.agrees_with(used.scales, _AGREEMENT)
        seeds = _seeds(potential, vacua, rays, thorough=holds and (lone or mistaken))
        gain = explored.value - lowest.value if explored else np.inf
        if holds and (gain < 1e-6 * shape.scales.min_potential_scale or not seeds.size):
            return Vacua(potential, vacua, shape, *instabilities(potential, rays))
        explored, seeds = lowest if holds else None, np.hstack([vacua.fields, seeds])
        temperatures = np.full(seeds.shape[1], temperature if holds else cold)
        found, bounded = descend(potential, seeds, temperatures)
        if not bounded.any():
            raise no_minimum(potential, found)
    where = potential.describe(lowest.fields[:, 0], temperature)
    raise NumericalError(
        "phases",
        f"the scales of V around {where} do not settle. Its rounding error there is "
        f"{potential.noise.at_vacuum:.1e}, which may hide a far lighter sector: run that as a "
        "model of its own. If V is noisy, use TabulatedModel; if it holds in a range only, set "
        "temperature_range or field_ranges.",
    )


def _without_stalls(potential: EffectivePotential, found: Minima) -> Minima:
    """The distinct minima, lowest V first, without points at which a descent merely stalled.

    That happens far up a narrow trough of V. Such a point is very high, or is high and has an m²
    that is lost in the noise there and not in the vacuum.
    """
    if len(vacua := distinct(potential, found, TOLERANCES.same_vacuum)) == 1:
        return vacua
    lost, scales = (vacua.curvatures < 2 * vacua.curvature_noise).sum(axis=0), potential.scales
    variations = np.where(lost > lost[0], scales.min_potential_scale, scales.max_potential_scale)
    return vacua.take(vacua.value - vacua.value[0] < _HIGHEST * variations)


def _look_around(
    potential: EffectivePotential, vacua: Minima, temperature: float, coldest: float
) -> tuple[Rays, MeasuredScales]:
    rays = cast_from_minimum(potential, vacua.at(0), temperature, *_ray_range(potential))
    could_be_colder = temperature > max(coldest, potential.domain.temperatures[0])
    warmth = temperature if could_be_colder and potential.capabilities.thermal else 0.0
    return rays, measure_scales(potential, vacua, rays, warmth) or _hinted_scales(potential)


def _with_hidden_sectors(
    potential: EffectivePotential, vacua: Minima, shape: MeasuredScales, coldest: float
) -> tuple[EffectivePotential, MeasuredScales]:
    """Turn to extended precision if the noise matters to a sector, or turns out to hide one."""
    noisy = (
        potential.noise.at_vacuum > TOLERANCES.extended_precision * shape.scales.min_potential_scale
    )
    if not (noisy or shape.unresolved):
        return potential, shape
    widened = with_extended_precision(potential, vacua.fields[:, :1], vacua.temperature[:1])
    if noisy or not shape.unresolved:
        return widened or potential, shape
    hidden = min(radius for radius, _ in shape.unresolved)
    cold = max(cold_temperature(potential, TOLERANCES.cold * hidden), coldest)
    closer = _look_around(widened or potential, vacua, cold, coldest)[1]
    if closer.sectors > shape.sectors:
        return widened or potential, closer
    return potential, shape._replace(unresolved=closer.unresolved)


def _is_settled(used: EffectivePotential, measured: EffectivePotential) -> bool:
    """Whether the steps that found the vacua were about those that their surroundings call for."""
    enough = max(
        TOLERANCES.extended_precision * measured.scales.min_potential_scale,
        100 * measured.noise.at_vacuum,
    )
    return (
        used.noise.extended == measured.noise.extended
        and used.noise.at_vacuum <= enough
        and measured.scales.agrees_with(used.scales, _AGREEMENT)
    )


def _hinted_scales(potential: EffectivePotential) -> MeasuredScales:
    """For a V with no shape around its minimum: the scales with which that was found."""
    scales = potential.scales
    hottest = float(np.maximum(scales.energies, scales.potential_scales**0.25).max())
    return MeasuredScales(scales, hottest, scales.warm, 0)


def _ray_range(potential: EffectivePotential) -> tuple[float, float]:
    """The least fraction of a field scale, and the greatest distance, at which V is sampled."""
    longest = potential.scales.max_field_scale
    if potential.capabilities.loops:
        return _LOOP_RANGE**-2, _LOOP_RANGE * max(longest, potential.mu)
    hint = potential.model.field_scale
    return 0.0, max(_LOOP_RANGE * hint, 4 * longest) if hint else np.inf


def _seeds(potential: EffectivePotential, vacua: Minima, rays: Rays, thorough: bool) -> Array:
    """The points on the rays from which further vacua may be reached.

    Local minima on the rays that are below the lowest vacuum always count. The rest do in a
    ``thorough`` search, which is needed around a lone vacuum, and where the first scales were
    wrong.
    """
    scales = potential.scales
    ray, index = rays.dips()
    dips = rays.points(ray, index)
    near = scales.distance(dips - vacua.fields[:, :1]) < _NEIGHBOURHOOD
    lower = rays.rise[ray, index] < -rays.noise[ray, index]
    seeds = dips[:, lower | (near & thorough)]
    if thorough and len(seeds) > 1:  # a curved trough shows on no ray, but is found from outside
        shells = scales.displace(directions(len(seeds)))[:, :, None] * _SHELLS
        inner, outer = (
            vacua.fields[:, :1] + f * shells.reshape(len(seeds), -1) for f in (0.9, 1.0)
        )
        with np.errstate(all="ignore"):
            values = potential.values_inside(
                np.hstack([inner, outer]), np.full(2 * outer.shape[1], vacua.temperature[0])
            )
        rising = np.greater(*np.split(values, 2)[::-1])
        seeds = np.hstack([seeds, outer[:, rising]])
    return seeds
