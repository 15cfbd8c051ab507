"""Copies of a minimum under a symmetry, recognised by their thermodynamics and in any basis."""

import itertools

import numpy as np

from wallframework.model.landscape import Landscape
from wallframework.model.minima import Minima
from wallframework.model.potential import EffectivePotential
from wallframework.numerics import Array, apply, eigen, length

_MOST_MIRRORS = 64


def same_state(potential: EffectivePotential, first: Minima, second: Minima) -> Array:
    """Whether minima at equal temperatures have the same pressure and entropy, as copies do."""
    temperature = first.temperature
    noise = potential.scales.noise(potential.scales.reach(first.fields, temperature), temperature)
    gap = np.abs(first.value - second.value) + temperature * np.abs(first.entropy - second.entropy)
    return gap < 1e-8 * temperature**4 + 1e5 * noise


def nearest_copy(
    potential: EffectivePotential, found: Minima, index: int, origin: Array, tie: float = 1e-6
) -> Minima:
    """Of the copies of one minimum among those found, the nearest to ``origin``."""
    one = found.take([index])
    copies = same_state(potential, found, one) & (found.temperature == one.temperature)
    distance = np.where(copies, length(found.fields - origin), np.inf)
    return found.most_positive(distance <= distance.min() * (1 + tie))


def nearest_images(landscape: Landscape, found: Minima, origins: Array, usable: Array) -> Minima:
    """Each usable minimum, or its mirror image if that is a copy and is nearer to its origin.

    A search may meet only the far copy of a minimum. The mirrors that are tried go through the
    centre and along the principal axes of the hot V there, since a symmetry must keep both.
    """
    potential, hot = landscape.potential, landscape.hottest
    centre = potential.scales.centre[:, None]
    size = len(centre)
    axes = np.ones((1, 1))
    if size > 1:
        hessian = potential.derivatives(centre, hot.temperature).hessian
        axes = eigen(hessian[:-1, :-1])[1][..., 0]
    signs = np.array(list(itertools.product((1, -1), repeat=size))[:_MOST_MIRRORS])
    mirrors = (axes * signs[:, None]) @ axes.T
    images = (centre + mirrors @ (found.fields - centre)).transpose(1, 0, 2)
    distance = length(images - origins[:, None])
    mirror, index = np.nonzero((distance < 0.99 * distance[0]) & usable)
    if not index.size:
        return found
    temperature = found.temperature[index]
    gap = np.abs(potential.values(images[:, mirror, index], temperature) - found.value[index])
    noise = potential.scales.noise(
        potential.scales.reach(found.fields[:, index], temperature), temperature
    )
    eligible = np.full(distance.shape, np.inf)
    eligible[0] = distance[0]
    eligible[mirror, index] = np.where(gap < 1e4 * noise, distance[mirror, index], np.inf)
    best = eligible.argmin(axis=0)
    turn = mirrors[best].transpose(1, 2, 0)
    return found._replace(
        fields=images[:, best, np.arange(len(best))],
        drift=apply(turn, found.drift),
        soft_direction=apply(turn, found.soft_direction),
    )
