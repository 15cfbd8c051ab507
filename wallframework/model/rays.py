"""A first look at a potential whose unit is unknown: along rays, over sixty decades."""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from wallframework.errors import ModelError
from wallframework.model.potential import EffectivePotential
from wallframework.numerics import Array

COLD = 1e-3  # T/φ at which a potential stands in for its vacuum form; T = 0 itself may be singular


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
    radii: Array
    rise: Array
    noise: Array

    def points(self, ray: Array, index: Array) -> Array:
        return self.centre[:, None] + directions(len(self.centre))[:, ray] * self.radii[index]

    def dips(self) -> tuple[Array, Array]:
        """Ray and radius index of the local minima."""
        inner = self.rise[:, 1:-1] + self.noise[:, 1:-1]
        ray, index = np.nonzero((inner < self.rise[:, :-2]) & (inner < self.rise[:, 2:]))
        return ray, index + 1

    def steepening(self) -> int | None:
        """Index of the least radius at which growth passes from r² to r⁴."""
        clear = self.rise[:, :-1] > self.noise[:, :-1]
        steep = self.rise[:, 1:] > 8 * self.rise[:, :-1]
        turns = np.nonzero(clear[:, :-1] & ~steep[:, :-1] & clear[:, 1:] & steep[:, 1:])[1]
        return int(turns.min()) + 1 if turns.size else None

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
            if known.size < 2 or rise[known[-1]] > min(floor, rise[known[-2]]) - noise[known[-1]]:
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

    def sample(columns: slice) -> Array:
        fields = points[:, :, columns].reshape(len(centre), -1)
        flat = potential.values(fields, temperatures[:, columns].ravel(), strict=False)
        return flat.reshape(lines.shape[1], -1)

    with np.errstate(all="ignore"):
        try:
            values = sample(slice(None))
        except ModelError:
            # Models built on tables may refuse absurd arguments, which is no fault of theirs.
            values = np.full(temperatures.shape, np.nan)
            for index in range(len(radii)):
                try:
                    values[:, index : index + 1] = sample(slice(index, index + 1))
                except ModelError:
                    continue
            if np.isnan(values).all():
                raise
        if not np.isfinite(values[0]).any():
            potential.values(centre[:, None], temperatures[:1, len(radii) // 2])  # names the cause
        noise = 1e-13 * (np.abs(values[1:]) + np.abs(values[0]))
        return Rays(centre, radii, values[1:] - values[0], noise)
