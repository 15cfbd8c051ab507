"""The symmetries of V, found in any basis, and the minima that they make equivalent."""

import functools
import itertools

import attrs
import numpy as np

from wallframework import _kernels as kernels
from wallframework._numerics import Array, length
from wallframework._numerics.tolerances import TOLERANCES
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.minima import Minima, is_inside, polish
from wallframework.potential.rotations import Rotations

_MOST_REFLECTIONS = 64


def same_state(potential: EffectivePotential, first: Minima, second: Minima) -> Array:
    """Whether minima at equal T have the same pressure and entropy, as equivalent ones do."""
    warm, asymmetry = potential.scales.warm, potential.asymmetry
    return kernels.minima.same_state(first.table, second.table, warm, asymmetry)


def continuous_symmetries(potential: EffectivePotential, vacuum: Array) -> Rotations | None:
    """Those that a Lagrangian declares, or else those that show around the vacuum (n, 1)."""
    if potential.capabilities.lagrangian:
        generators = potential.derivation.symmetries.generators
        return Rotations(generators, np.zeros((len(vacuum), 1))) if len(generators) else None
    scales, inside = potential.scales, potential.domain.well_inside
    return _find_rotations(
        potential, vacuum, (inside(scales.warm), inside(float(scales.energies.max())))
    )


def _find_rotations(
    potential: EffectivePotential, vacuum: Array, temperatures: tuple[float, float]
) -> Rotations | None:
    """The continuous symmetries: the A and b with ∇V · (A φ + b) = 0 at scattered points.

    Half of the points lie around the vacuum (n, 1), at the lightest sector's temperature and
    energy, and half around the centre at the heaviest one's.
    """
    scales, size = potential.scales, len(vacuum)
    if size == 1:
        return None
    first, second, spread = _planes_and_samples(size)
    count = spread.shape[2]
    gentle = np.sqrt(scales.min_potential_scale / scales.potential_scales)
    centre = scales.centre[:, None]
    points = np.hstack(
        [vacuum + scales.displace(gentle * spread[0]), centre + scales.displace(spread[1])]
    )
    points = potential.domain.reflect(points)
    gradient = scales.along(
        potential.derivatives(points, np.repeat(temperatures, count)).gradient[:-1]
    )
    place = scales.along(points - centre)
    forward, backward = gradient[first] * place[second], gradient[second] * place[first]
    changes = np.vstack([forward - backward, gradient * scales.field_scales])
    sizes = np.vstack([np.abs(forward) + np.abs(backward), np.abs(gradient * scales.field_scales)])
    weights = 1 / sizes.sum(axis=0)
    units = np.linalg.norm(sizes * weights, axis=1)
    if not units.all():
        return None
    vectors, singular, _ = np.linalg.svd(changes * weights / units[:, None])
    if singular[-1] >= TOLERANCES.symmetry:
        return None
    null = vectors.T[singular < TOLERANCES.symmetry]
    null = np.where(np.abs(null) > 10 * TOLERANCES.symmetry, null, 0.0) / units
    null = null[np.abs(null[:, : len(first)]).any(axis=1)]
    if not len(null):
        return None
    null /= np.linalg.norm(null[:, : len(first)], axis=1)[:, None]
    mixing, norms, angles = np.linalg.svd(null[:, : len(first)], full_matrices=False)
    shifts = (mixing / norms).T @ null[:, len(first) :] * scales.field_scales.T
    generators = np.zeros((len(angles), size, size))
    generators[:, first, second], generators[:, second, first] = angles, -angles
    pivot = np.linalg.lstsq(generators.reshape(-1, size), -shifts.ravel(), rcond=1e-6)[0]
    return Rotations(
        scales.axes @ generators @ scales.axes.T, centre + scales.axes @ pivot[:, None]
    )


@functools.cache
def _planes_and_samples(size: int) -> tuple[Array, Array, Array]:
    """The two axes of each plane, and two sets of enough scattered points."""
    first, second = np.triu_indices(size, 1)
    shape = 2, size, len(first) + size + 2
    return first, second, np.random.default_rng(0).uniform(-0.7, 0.7, shape)


@functools.cache
def _signs(size: int) -> Array:
    return np.array(
        [*itertools.islice(itertools.product((1.0, -1.0), repeat=size), _MOST_REFLECTIONS)]
    ).T


@attrs.frozen(eq=False)
class DiscreteSymmetries:
    """The candidates for discrete symmetries: reflections through the centre of the scales.

    They are along the principal axes of V at high temperature, since a symmetry must keep both the
    minimum and the Hessian there. Whether an image really is an equivalent minimum is checked each
    time.
    """

    potential: EffectivePotential
    axes: Array
    known: Array  # (count, n, n): those that the model's Lagrangian has

    def nearest_equivalent(self, minima: Minima, origin: Array, tie: float = 1e-6) -> Minima:
        """Of these symmetry-equivalent minima and their images, the nearest to ``origin`` (n, 1).

        A search may have met only a distant one, but a bubble leads to the nearest.
        """
        potential, one = self.potential, _nearest(minima, origin, tie)
        scales, centre = potential.scales, potential.scales.centre[:, None]
        if not scales.is_uniform:  # the centre is no fixed point for a sector that stays broken
            heavier = scales.potential_scales >= scales.potential_scales.T
            images = one.fields - scales.axes @ (heavier * scales.along(one.fields - origin))
            nearer = length(images - origin) < 0.5 * length(one.fields - origin)
            one = self._nearest_of(one, images[:, nearer & ~heavier.all(axis=0)], origin, tie)
        signs = _signs(len(centre))
        images = centre + self.axes @ (signs * (self.axes.T @ (one.fields - centre)))
        images = np.concatenate([*(self.known @ one.fields), images], axis=1)
        distances, least = length(images - origin), length(one.fields - origin)[0]
        as_near = distances <= least * (1 + tie)
        more_positive = images.sum(axis=0) > one.fields.sum() + 0.01 * least
        better = (distances < 0.99 * least) | (as_near & more_positive)
        one = self._nearest_of(one, images[:, better & potential.domain.holds(images)], origin, tie)
        if potential.rotations:
            turned = potential.rotations.nearest(one.fields, origin)
            one = self._nearest_of(one, turned[:, length(turned - one.fields) > 0], origin, 0.0)
        return one

    def _nearest_of(self, one: Minima, images: Array, origin: Array, tie: float) -> Minima:
        if not images.size:
            return one
        potential, temperature = self.potential, np.repeat(one.temperature, images.shape[1])
        # The centre is known to a fraction of the heaviest scale, so an image is only a guess.
        gap = np.abs(potential.values(images, temperature, strict=False) - one.value)
        if not (likely := gap < 1e-3 * potential.scales.max_potential_scale).any():
            return one
        found, good = polish(potential, images[:, likely], temperature[likely])
        good &= same_state(potential, found, one) & is_inside(potential, found)
        return _nearest(Minima.join(one, found.take(good)), origin, tie)


def _nearest(minima: Minima, origin: Array, tie: float) -> Minima:
    if len(minima) == 1:
        return minima
    distance = length(minima.fields - origin)
    return minima.most_positive(distance <= distance.min() * (1 + tie))
