"""V along straight lines, over many decades: from the origin, and from a minimum."""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from wallframework._numerics import EPSILON, Array, length
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.minima import Minima

_ROUNDING = 1e-13  # of V, with room for terms that cancel
_LONG = 16  # doublings of the radius
#: Fractions of a field scale. They are finest around one, where a narrow well would lie.
_FRACTIONS = 2.0 ** np.concatenate([np.arange(-36, -6), np.arange(-6, 6, 0.25), np.arange(6, 37)])
_EVERY_RADIUS = 2.0 ** np.arange(-100, 101)
_LEAST_DIAGONAL = 1 / 8


@functools.cache
def directions(n_fields: int) -> Array:
    """Unit vectors (n, count): along every axis and every diagonal of two, and then backwards."""
    axes = np.eye(n_fields)
    diagonals = [
        (axes[i] + sign * axes[j]) / np.sqrt(2)
        for i, j in itertools.combinations(range(n_fields), 2)
        for sign in (1, -1)
    ]
    half = np.array([*axes, *diagonals]).T
    return np.hstack([half, -half])


class Rays(NamedTuple):
    """V at centre + radius · line, less V at the centre, as (rays, radii).

    It is NaN where it was not sampled, and ``outside`` says where the domain forbade that.
    """

    centre: Array
    lines: Array  # (n, rays)
    radii: Array
    rise: Array
    noise: Array
    outside: Array

    def points(self, ray: Array, index: Array) -> Array:
        return self.centre[:, None] + self.lines[:, ray] * self.radii[index]

    def dips(self) -> tuple[Array, Array]:
        """The indices of ray and radius of each local minimum. One may hide just before an edge."""
        inner = self.rise[:, 1:-1] + self.noise[:, 1:-1]
        rises = (inner < self.rise[:, 2:]) | self.outside[:, 2:]
        ray, index = divmod(
            ((inner < self.rise[:, :-2]) & rises).ravel().nonzero()[0], len(inner[0])
        )
        return ray, index + 1

    def steepening(self) -> int | None:
        """For radii that double: the index of the least at which growth passes from r² to r⁴."""
        clear = self.rise[:, :-1] > self.noise[:, :-1]
        steep = self.rise[:, 1:] > 8 * self.rise[:, :-1]
        turns = np.nonzero(clear[:, :-1] & ~steep[:, :-1] & clear[:, 1:] & steep[:, 1:])[1]
        return int(turns.min()) + 1 if turns.size else None

    def without_rounding(self) -> "Rays":
        """Less the radii inside a long stretch on which V is a parabola in every direction.

        The centre is then a minimum for all purposes, and what happens nearer to it is rounding.
        """
        near, far = self.rise[:, :-1], self.rise[:, 1:]
        harmonic = (np.abs(far / near - 4) < 0.5).all(axis=0)
        breaks = [-1, *np.nonzero(~harmonic)[0].tolist()]
        for end, before in itertools.pairwise(reversed(breaks)):
            if end - before > _LONG:
                return Rays(
                    self.centre, self.lines, *(part[..., before + 1 :] for part in self[2:])
                )
        return self

    def unbounded_from(self, floor: float) -> tuple[Array, Array]:
        """The points from which V stays below ``floor`` and is still falling where its ray stops.

        Also returns whether each of those rays stops at an edge of the domain.
        """
        known = ~np.isnan(self.rise)
        rays, places = np.arange(len(known)), np.arange(len(self.radii))
        last = (known * places).max(axis=1)
        final, before = self.rise[rays, last], self.rise[rays, last - 1]
        ray = (final < np.minimum(floor, before) - self.noise[rays, last]).nonzero()[0]
        if not ray.size:
            return self.lines[:, :0], self.outside[:0, -1]
        holding = self.rise[ray] >= floor - self.noise[ray]
        start = np.maximum((holding * (places + 1)).max(axis=1), known[ray].argmax(axis=1))
        return self.points(ray, start), self.outside[ray, -1]


def cast_from_origin(potential: EffectivePotential, warmth: float, coldest: float) -> Rays:
    """At T = warmth · r and radii that double: all that floats allow, or around a field_scale."""
    domain, hint = potential.domain, potential.model.field_scale
    centre = domain.clip(np.zeros((len(potential.scales.centre), 1)))[:, 0]
    radii = _EVERY_RADIUS if hint is None else hint * 2.0 ** np.arange(-8, 9)
    lines = np.concatenate([0 * centre[:, None], directions(len(centre))], axis=1)
    points = (centre[:, None, None] + lines[:, :, None] * radii).reshape(len(centre), -1)
    temperatures = np.minimum(np.maximum(warmth * radii, coldest), domain.temperatures[1])
    with np.errstate(all="ignore"):
        values = potential.values_inside(points, np.concatenate([temperatures] * lines.shape[1]))
        values = values.reshape(lines.shape[1], -1)
        sizes, outside = np.abs(values), ~domain.holds(points).reshape(values.shape)
        noise = _ROUNDING * (sizes[1:] + sizes[0])
        rays = Rays(centre, lines[:, 1:], radii, values[1:] - values[0], noise, outside[1:])
        return rays.without_rounding()


def cast_from_minimum(
    potential: EffectivePotential,
    minimum: Minima,
    temperature: float,
    nearest: float,
    furthest: float,
) -> Rays:
    """Along and between the minimum's principal axes.

    A radius of one is the present field scale along each axis. Radii start at ``nearest``, and end
    where every ray has gone the distance ``furthest``.
    """
    centre, basis = potential.domain.clip(minimum.fields)[:, 0], minimum.basis[..., 0]
    size = len(centre)
    lines = basis / potential.scales.distance(basis) @ directions(size)
    spans = length(lines)[:, None]
    radii = _FRACTIONS[(nearest <= _FRACTIONS) & (furthest / spans.min() >= _FRACTIONS)]
    is_axis = (np.arange(lines.shape[1]) % (size * size) < size)[:, None]
    wanted = (is_axis | (radii >= _LEAST_DIAGONAL)) & (spans * radii <= furthest)
    points = centre[:, None, None] + lines[:, :, None] * radii
    if potential.domain.limits_fields:  # a ray that runs along an edge must not stray over it
        inside = potential.domain.clip(points.reshape(size, -1)).reshape(points.shape)
        points = np.where(length(points - inside) < 1e-6 * spans * radii, inside, points)
    chosen = np.concatenate(
        [centre[:, None], points.reshape(size, -1).compress(wanted.ravel(), 1)], 1
    )
    rise, outside = np.full(wanted.shape, np.nan), np.zeros(wanted.shape, dtype=bool)
    with np.errstate(all="ignore"):
        values = potential.values_inside(
            chosen,
            np.full(chosen.shape[1], temperature),
        )
        rise[wanted] = values[1:] - values[0]
        if potential.domain.limits_fields:
            outside = ~potential.domain.holds(points.reshape(size, -1)).reshape(wanted.shape)
        # A point is itself rounded, which matters close to a minimum far from the origin.
        misplaced = 8 * EPSILON * length(centre) / (spans * radii)
        noise = 10 * potential.noise.at_vacuum + (_ROUNDING + misplaced) * np.abs(rise)
    return Rays(centre, lines, radii, rise, noise, outside)
