"""Where to look for the other minima that exist beside some known ones."""

import math

import numpy as np

from wallframework._kernels.callback import sample
from wallframework._kernels.compiling import Callback, Matrix, helper, inner, kernel
from wallframework._kernels.layout import CENTRE, FIELDS, REMAINDER, TEMPERATURE, VALUE, VALUE_NOISE
from wallframework._kernels.scales import along, measure, reflected, resolution
from wallframework._numerics import Array

_RAY_LENGTH = 3.0  # extents


@inner
def _rays(here: Array, directions: Array, geometry: Array) -> Array:
    """(n, minima · directions), each an extent long. Principal axes do not depend on the basis."""
    size, turns = directions.shape
    rays = np.zeros((size, here.shape[1] * turns))
    for m in range(here.shape[1]):
        for a in range(size):
            axis, squared = here[FIELDS + 4 * size + a :: size], 0.0
            for k in range(size):
                extent = measure(here[FIELDS:], m, here[TEMPERATURE, m], geometry, k)[1]
                squared += (along(axis, m, geometry, k) / extent) ** 2
            for i in range(size):
                for r in range(turns):
                    rays[i, m * turns + r] += axis[i, m] / math.sqrt(squared) * directions[a, r]
    return rays


@inner
def _marks(here: Array, rays: Array, count: int, geometry: Array, box: Array) -> Array:
    """So many points on each ray, from half a resolution outwards."""
    size, turns = len(rays), rays.shape[1] // here.shape[1]
    points = np.empty((size + 1, rays.shape[1] * count))
    for ray in range(rays.shape[1]):
        m, squared = ray // turns, 0.0
        for k in range(size):
            unit = resolution(here[FIELDS:], m, here[TEMPERATURE, m], geometry, k)
            squared += (along(rays, ray, geometry, k) / unit) ** 2
        radius = 0.5 / math.sqrt(squared)
        growth = (_RAY_LENGTH / radius) ** (1 / (count - 1))
        for mark in range(ray * count, (ray + 1) * count):
            for i in range(size):
                points[i, mark] = reflected(here[FIELDS + i, m] + radius * rays[i, ray], box, i)
            points[size, mark], radius = here[TEMPERATURE, m], radius * growth
    return points


@helper
def _fixed(known: Array, rays: Array, first: int, k: int, i: int, geometry: Array) -> float:
    """Field i of the known points, of their images, and then of points around the centre."""
    count, centre = known.shape[1], geometry[i, CENTRE]
    if k < 2 * count:
        return known[i, k] if k < count else 2 * centre - known[i, k - count]
    return centre + 0.5 * rays[i, first + k - 2 * count]


@inner
def _unique(callback: Array, points: Array, owner: Array, here: Array) -> Array:
    """Of the points that have the same V at the same temperature, the nearest to ``here``."""
    values, count = sample(callback, points, 0), points.shape[1]
    rise, distance, kept = np.empty(count), np.zeros(count), np.ones(count, np.bool_)
    for k in range(count):
        m = owner[k]
        rise[k] = values[0, k] - here[VALUE, m] + (values[1, k] - here[REMAINDER, m])
        for i in range(len(points) - 1):
            distance[k] += (points[i, k] - here[FIELDS + i, m]) ** 2
        for other in range(k - 1, -1, -1):
            if owner[other] != m:
                break
            if abs(rise[k] - rise[other]) <= 1e-10 * abs(rise[k]) + here[VALUE_NOISE, m]:
                kept[other if distance[k] < distance[other] else k] = False
    return kept


@kernel
def seeds(
    callback: Callback,
    here: Matrix,
    known: Matrix,
    directions: Matrix,
    geometry: Matrix,
    box: Matrix,
) -> tuple[Array, Array, Array]:
    """The local minima of V on rays from each minimum, and the ``known`` points, at its T.

    Returns those points, the minimum of each, and which of them are not equivalent to another.
    """
    size, turns = directions.shape
    marks, fixed = (32, known.shape[1]) if size == 1 else (16, 2 * known.shape[1] + turns)
    rays = _rays(here, directions, geometry)
    on_rays = _marks(here, rays, marks, geometry, box)
    values, room = sample(callback, on_rays, 0), on_rays.shape[1] // 2 + fixed * here.shape[1]
    found, owner, count = np.empty((size + 1, room)), np.empty(room, np.int64), 0
    for m in range(here.shape[1]):
        first, noise = count, here[VALUE_NOISE, m]
        for ray in range(m * turns, (m + 1) * turns):
            before = 0.0
            for k in range(ray * marks, (ray + 1) * marks - 1):
                slope = values[0, k + 1] - values[0, k] + (values[1, k + 1] - values[1, k])
                if before < -noise and slope > -noise:
                    for i in range(size):
                        found[i, count] = on_rays[i, k]
                    count += 1
                before = slope
        for k in range(fixed):
            for i in range(size):
                found[i, count] = reflected(_fixed(known, rays, m * turns, k, i, geometry), box, i)
            count += 1
        for k in range(first, count):
            found[size, k], owner[k] = here[TEMPERATURE, m], m
    points = found[:, :count].copy()
    return points, owner[:count], _unique(callback, points, owner, here)
