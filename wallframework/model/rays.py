"""A first look at a potential whose unit is unknown: along rays, over sixty decades."""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from wallframework.errors import ModelError
from wallframework.model.minima import Minima
from wallframework.model.potential import EffectivePotential
from wallframework.numerics import Array, eigen

COLD = 1e-3  # T/φ at which a potential stands in for its vacuum form; T = 0 itself may be singular
_LONG = 16  # doublings of the radius
_PER_DOUBLING = 4  # radii, on the rays from a minimum


@functools.cache
def directions(n_fields: int) -> Array:
    """Unit vectors (n, count): both ways along every axis and every diagonal of two axes."""
    axes = np.eye(n_fields)
    diagonals = [
        (axes[i] + sign * axes[j]) / np.sqrt(2)
        for i, j in itertools.combinations(range(n_fields), 2)
        for sign in (1, -1)
    ]
    half = np.array([*axes, *diagonals]).T
    return np.hstack([half, -half])


class Rays(NamedTuple):
    """V along rays from a centre, less V at the centre, as (rays, radii)."""

    centre: Array
    lines: Array  # unit vectors (n, rays)
    radii: Array
    rise: Array
    noise: Array

    def points(self, ray: Array, index: Array) -> Array:
        return self.centre[:, None] + self.lines[:, ray] * self.radii[index]

    def dips(self) -> tuple[Array, Array]:
        """Ray and radius index of the local minima."""
        inner = self.rise[:, 1:-1] + self.noise[:, 1:-1]
        ray, index = np.nonzero((inner < self.rise[:, :-2]) & (inner < self.rise[:, 2:]))
        return ray, index + 1

    def rising_shells(self, radii: Array) -> Array:
        """The points at about these radii at which V rises outwards."""
        shell = np.searchsorted(self.radii, radii).clip(1, len(self.radii) - 1)
        ray, index = np.nonzero(self.rise[:, shell] > self.rise[:, shell - 1])
        return self.points(ray, shell[index])

    def steepening(self) -> int | None:
        """Index of the least radius at which growth passes from r² to r⁴."""
        clear = self.rise[:, :-1] > self.noise[:, :-1]
        steep = self.rise[:, 1:] > 8 * self.rise[:, :-1]
        turns = np.nonzero(clear[:, :-1] & ~steep[:, :-1] & clear[:, 1:] & steep[:, 1:])[1]
        return int(turns.min()) + 1 if turns.size else None

    def without_rounding(self) -> "Rays":
        """Less the radii inside a long stretch on which V is a parabola in every direction.

        The centre is then a minimum for all purposes, and what happens nearer to it is rounding.
        """
        near, far = self.rise[:, :-1], self.rise[:, 1:]
        harmonic = ((far / 4.6 < near) & (near < far / 3.5)).all(axis=0)
        edges = np.flatnonzero(np.diff(harmonic, prepend=False, append=False))
        for start, end in edges.reshape(-1, 2)[::-1]:
            if end - start >= _LONG and end < near.shape[1]:
                kept = slice(start, None)
                return self._replace(
                    radii=self.radii[kept], rise=self.rise[:, kept], noise=self.noise[:, kept]
                )
        return self

    def harmonic_range(self) -> tuple[float, float]:
        """From a minimum: the least radius at which V is no parabola, and that parabola's height.

        Both are zero if V never leaves it.
        """
        near, far = self.rise[:, :-_PER_DOUBLING], self.rise[:, _PER_DOUBLING:]
        clear = near > 100 * self.noise[:, :-_PER_DOUBLING]
        index, ray = np.nonzero((clear & ((far / 3 < near) | (far / 5.3 > near))).T)
        if not ray.size:
            return 0.0, 0.0
        return 2 * float(self.radii[index[0]]), 4 * float(near[ray[0], index[0]])

    def require_finite(self, potential: EffectivePotential, warmth: float) -> None:
        """Raise the model's error for a NaN that lies inside of radii at which V is fine."""
        ray, index = np.nonzero(np.isnan(self.rise[:, :-1]) & np.isfinite(self.rise[:, 1:]))
        if ray.size:
            potential.values(self.points(ray, index), warmth * self.radii[index])

    def cliff(self, floor: float) -> Array | None:
        """The nearest point from which V stays below ``floor`` and falls for ever, if any."""
        starts = []
        for ray, (rise, noise) in enumerate(zip(self.rise, self.noise, strict=True)):
            known = np.flatnonzero(np.isfinite(rise))
            if known.size < 2 or rise[known[-1]] >= min(floor, rise[known[-2]]) - noise[known[-1]]:
                continue
            holding = known[rise[known] >= floor - noise[known]]
            starts.append((holding[-1] + 1 if holding.size else known[0], ray))
        if not starts:
            return None
        index, ray = min(starts)
        return self.points(np.array([ray]), np.array([index]))[:, 0]


def cast_rays(
    potential: EffectivePotential, centre: Array, about: float | None, warmth: float = COLD
) -> Rays:
    """Sample at T = warmth · r and radii that double: all that floats allow, or ``about`` one."""
    radii = 2.0 ** np.arange(-100, 101) if about is None else about * 2.0 ** np.arange(-8, 9)
    lines = np.hstack([np.zeros((len(centre), 1)), directions(len(centre))])
    points = centre[:, None, None] + lines[:, :, None] * radii
    temperatures = np.broadcast_to(warmth * radii, points.shape[1:])
    if span := potential.model.temperature_range:
        temperatures = np.full(temperatures.shape, span[0])
    with np.errstate(all="ignore"):
        values = _sample(potential, points, temperatures)
        if not np.isfinite(values[0]).any():
            potential.values(centre[:, None], temperatures[:1, len(radii) // 2])  # names the cause
        noise = 1e-13 * (np.abs(values[1:]) + np.abs(values[0]))
        return Rays(centre, lines[:, 1:], radii, values[1:] - values[0], noise).without_rounding()


def cast_rays_from_minimum(potential: EffectivePotential, minimum: Minima) -> Rays:
    """Sample finely, at the minimum's own temperature, along and between its principal axes."""
    centre, lines = minimum.fields[:, 0], directions(len(minimum.fields))
    if len(centre) > 1:
        hessian = potential.derivatives(minimum.fields, minimum.temperature).hessian
        lines = eigen(hessian[:-1, :-1])[1][..., 0] @ lines
    radii = potential.scales.field * 2.0 ** np.arange(-6, 36, 1 / _PER_DOUBLING)
    points = centre[:, None, None] + lines[:, :, None] * radii
    with np.errstate(all="ignore"):
        values = _sample(potential, points, np.full(points.shape[1:], minimum.temperature[0]))
        noise = 1e-13 * (np.abs(values) + np.abs(minimum.value))
        return Rays(centre, lines, radii, values - minimum.value, noise)


def _sample(potential: EffectivePotential, points: Array, temperatures: Array) -> Array:
    """V at points (n, rays, radii), and NaN at the radii that the model refuses."""

    def sample(columns: slice) -> Array:
        fields = points[:, :, columns].reshape(len(points), -1)
        flat = potential.values(fields, temperatures[:, columns].ravel(), strict=False)
        return flat.reshape(points.shape[1], -1)

    try:
        return sample(slice(None))
    except ModelError:
        # Models built on tables may refuse absurd arguments, which is no fault of theirs.
        values = np.full(temperatures.shape, np.nan)
        for index in range(points.shape[2]):
            try:
                values[:, index : index + 1] = sample(slice(index, index + 1))
            except ModelError:
                continue
        if np.isnan(values).all():
            raise
        return values
