"""The other minima that exist beside those of one phase."""

import numpy as np

from wallframework.numerics import Array, length
from wallframework.numerics.tolerances import TOLERANCES
from wallframework.phases.landscape import Landscape
from wallframework.phases.minima import Minima, descend
from wallframework.phases.rays import directions
from wallframework.phases.symmetry import same_state
from wallframework.potential.effective import EffectivePotential

_DENSE, _SPARSE = 1.4, 4.0  # ratios of the temperatures at which minima are looked for
_RAY_LENGTH = 3.0  # extents


def survey_temperatures(landscape: Landscape, low: float, high: float) -> Array:
    """Dense down to the potential's lightest scale, and sparse far below."""
    margin = 10 * TOLERANCES.phase_end
    low, high = low * (1 + margin), high * (1 - margin)
    temperatures = [high]
    while temperatures[-1] > low:
        dense = temperatures[-1] > min(0.1 * landscape.potential.scales.warm, landscape.lightest)
        temperatures.append(temperatures[-1] / (_DENSE if dense else _SPARSE))
    inner = np.geomspace(low, high, 4)[1:-1].tolist() if len(temperatures) < 5 else []
    return np.array([*temperatures[:-1], *inner, min(low, high)])


def other_minima(landscape: Landscape, here: Minima) -> tuple[Minima, Array]:
    """Minima that are neither ``here`` nor its copies, each with the index of its temperature."""
    potential = landscape.potential
    seeds, owner = _without_copies(potential, *_seeds(landscape, here), here)
    own = here.take(owner)
    found, bounded = descend(potential, seeds, own.temperature, 0.1, home=own.fields)
    apart = potential.scales.separation(found.fields, own.fields, own.temperature) > 1
    keep = bounded & apart & (found.curvatures[0] > 0) & ~same_state(potential, found, own)
    return found.take(keep), owner[keep]


def _without_copies(
    potential: EffectivePotential, seeds: Array, owner: Array, here: Minima
) -> tuple[Array, Array]:
    """Of the seeds that have the same V at the same temperature, the nearest to ``here``."""
    seeds = potential.domain.reflect(seeds)
    rise = (potential.values(seeds, here.temperature[owner]) - here.value[owner]).astype(float)
    order = np.lexsort((rise, owner))
    rise, noise = rise[order], here.noise[owner[order]]
    differs = np.abs(np.diff(rise)) > 1e-10 * np.abs(rise[1:]) + noise[1:]
    group = np.cumsum(np.append(True, differs | (np.diff(owner[order]) > 0)))
    ranks = np.lexsort((length(seeds - here.fields[:, owner])[order], group))
    kept = order[ranks[np.diff(group, prepend=0) > 0]]
    return seeds[:, kept], owner[kept]


def _seeds(landscape: Landscape, here: Minima) -> tuple[Array, Array]:
    """The vacua, the user's guesses, and the dips of V along rays from ``here``."""
    potential, scales = landscape.potential, landscape.potential.scales
    (size, count), temperature = here.fields.shape, here.temperature
    known = np.column_stack([landscape.vacua.fields, *potential.model.phase_guesses])
    fixed = np.broadcast_to(known[:, :, None], (*known.shape, count))
    extent = scales.extent(here.fields, temperature)
    # Rays along the principal axes of V do not depend on the user's basis.
    aligned = np.tensordot(scales.axes.T, here.basis, axes=1)
    spans = 1 / length(aligned / extent[:, None])
    rays = np.einsum("ijm,jr->irm", here.basis * spans, directions(size))
    if size > 1:
        centre = scales.centre[:, None, None]
        fixed = np.concatenate([fixed, 2 * centre - fixed, centre + 0.5 * rays], axis=1)
    resolution = scales.resolution(here.fields, temperature)[:, None]
    nearest = 0.5 / length(np.tensordot(scales.axes.T, rays, axes=1) / resolution)
    shares = np.linspace(0, 1, 32 if size == 1 else 16)[:, None]
    radii = nearest[:, None] * (_RAY_LENGTH / nearest[:, None]) ** shares
    points = here.fields[:, None, None] + rays[:, :, None] * radii
    temperatures = np.broadcast_to(temperature, radii.shape)
    flat = potential.domain.reflect(points.reshape(size, -1))
    values = potential.values(flat, temperatures.ravel(), strict=False).reshape(radii.shape)
    slopes, noise = np.diff(values, axis=1), here.noise
    ray, index, owner = np.nonzero((slopes[:, :-1] < -noise) & (slopes[:, 1:] > -noise))
    seeds = np.hstack([points[:, ray, index + 1, owner], fixed.reshape(size, -1)])
    return seeds, np.concatenate([owner, np.tile(np.arange(count), fixed.shape[1])])
