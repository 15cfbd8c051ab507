"""The cold minima of a potential whose scales are not known yet."""

from typing import NamedTuple

import attrs
import numpy as np

from wallframework.errors import ModelError, UnboundedError
from wallframework.model import calls
from wallframework.model.base import PotentialModel
from wallframework.model.minima import Minima, descend, distinct
from wallframework.model.one_loop import OneLoopPotential
from wallframework.model.potential import EffectivePotential, SampledPotential, Scales
from wallframework.model.rays import COLD, Rays, cast_rays, cast_rays_from_minimum, directions
from wallframework.numerics import Array, length

SAME = 1e-3  # field scales between two minima that count as one
LARGE_LOGARITHM = 30.0  # field scales beyond which one loop says nothing about stability
_NEAR_CLIFF = 4.0  # field scales within which a bottomless direction is an error
_SHALLOW = 1e-8  # of |V|: in a dip no deeper, rounding can split one minimum into several
_NEIGHBOURHOOD = 100.0  # harmonic ranges around a lone vacuum in which others are looked for
_SHELLS = np.array([4.0, 16.0, 64.0])  # the same unit


class Vacua(NamedTuple):
    potential: EffectivePotential  # with scales that suit them
    minima: Minima  # deepest first
    least_scales: tuple[float, float]  # the field and depth within which V is a mere parabola
    warnings: tuple[str, ...]


def is_tree(potential: EffectivePotential) -> bool:
    return isinstance(potential, SampledPotential) and not isinstance(
        potential.model, PotentialModel
    )


def at_least(potential: EffectivePotential, field: float, depth: float) -> EffectivePotential:
    """The potential with these scales, if its own are far smaller."""
    if field < 2 * potential.scales.field:
        return potential
    return attrs.evolve(potential, scales=attrs.evolve(potential.scales, field=field, depth=depth))


def find_vacua(potential: EffectivePotential, about: float | None, known: Array) -> Vacua | None:
    """Search from the potential's centre and from ``known`` points (n, M). None without a scale."""
    centre = potential.scales.centre
    # A high-temperature fit may have no vacuum, so look again where it is warmer.
    warm = (0.1, 0.5) if isinstance(potential.model, PotentialModel) else ()
    for warmth in (COLD, *warm):
        rays = cast_rays(potential, centre, about, warmth)
        ray, index = rays.dips()
        if ray.size or rays.steepening() is not None or rays.cliff(0.0) is None:
            break
    if ray.size:
        outermost = index.max()
        seeds = rays.points(ray, index)
        depth = np.abs(rays.rise[ray, index]).max()
    else:
        outermost = rays.steepening()
        if outermost is None and (cliff := rays.cliff(0.0)) is not None:
            raise UnboundedError(_unbounded(potential, cliff))
        outermost = outermost if about is None else len(rays.radii) // 2
        if outermost is None:
            rays.require_finite(potential, warmth)
            return None
        seeds = centre[:, None] + 0.1 * rays.radii[outermost] * directions(len(centre))
        depth = np.nanmin(np.abs(rays.rise[:, outermost]))
    radius = float(rays.radii[outermost])
    if not depth > 0:
        raise ModelError(
            "The potential does not change with every one of its fields, or the change is lost "
            "in the rounding of a far larger constant, such as the loop of a very heavy species."
        )
    span = potential.model.temperature_range
    cold = span[0] if span else warmth * min(radius, depth**0.25 / warmth**0.5)
    offset = abs(float(potential.values(centre[:, None], np.array([cold]))[0]))
    potential = attrs.evolve(potential, scales=Scales(centre, radius, float(depth), offset))
    seeds = np.column_stack([seeds, known, *potential.model.phase_guesses]).astype(float)
    minima, least = _minima_from(potential, seeds, cold), (0.0, 0.0)
    huddled = length(minima.fields - minima.fields[:, :1]).max() < radius / 4
    if huddled or depth < _SHALLOW * offset:
        potential, minima, least = _around_lone_vacuum(potential, minima)
    scale = max(potential.scales.field, about or 0.0)
    return Vacua(potential, minima, least, _far_cliff(potential, rays, scale))


def _minima_from(potential: EffectivePotential, seeds: Array, temperature: float) -> Minima:
    minima, bounded = descend(potential, seeds, np.full(seeds.shape[1], temperature))
    if not bounded.any() or (not bounded.all() and is_tree(potential)):
        raise UnboundedError(_unbounded(potential, minima.fields[:, np.argmin(bounded)]))
    return distinct(minima.take(bounded), SAME * potential.scales.field)


def _around_lone_vacuum(
    potential: EffectivePotential, minima: Minima
) -> tuple[EffectivePotential, Minima, tuple[float, float]]:
    """Look again, more closely and from the vacuum itself.

    Its distance from the centre may be an accident of the user's origin, and no scale of V. And
    radii that double can step over the narrow well behind a tree-level barrier.
    """
    vacuum, tried = minima.take([0]), potential.scales.field
    rays = cast_rays_from_minimum(potential, vacuum)
    field, depth = least = rays.harmonic_range()
    potential = at_least(potential, *least)
    ray, index = rays.dips()
    near = rays.radii[index] < _NEIGHBOURHOOD * field
    seeds = rays.points(ray[near], index[near])
    if len(seeds) > 1 and field:  # a curved valley shows on no ray, but is found from outside
        seeds = np.hstack([seeds, rays.rising_shells(field * _SHELLS)])
    if not seeds.size and potential.scales.field == tried:
        return potential, minima, least
    seeds = np.hstack([minima.fields, seeds])
    minima = _minima_from(potential, seeds, float(vacuum.temperature[0]))
    apart = float(length(minima.fields - vacuum.fields).max())
    return at_least(potential, apart, max(depth, float(np.ptp(minima.value)))), minima, least


def _far_cliff(potential: EffectivePotential, rays: Rays, scale: float) -> tuple[str, ...]:
    """Loops of heavy fermions tip most potentials over somewhere. Far away that is harmless."""
    cliff = rays.cliff(-2 * potential.scales.depth)
    if cliff is None:
        return ()
    message = _unbounded(potential, cliff)
    distance = length(cliff - rays.centre) / scale
    if distance <= _NEAR_CLIFF:
        raise UnboundedError(message)
    harmless = distance > LARGE_LOGARITHM and isinstance(potential, OneLoopPotential)
    return () if harmless else (message,)


def _unbounded(potential: EffectivePotential, point: Array) -> str:
    kind = "tree potential" if is_tree(potential) else "potential"
    where = calls.describe_point(potential.model.field_names, point)
    return (
        f"The {kind} is unbounded below: it falls without end in the direction of {where}. "
        "Check the signs and sizes of the highest couplings."
    )
