"""The moments of the Boltzmann equation at points across a wall. Here T = 1.

The momenta are those of the frame in which the wall has the speed V, so that with P = p_z − VE

    P ∂_z δf − ½ (m²)' ∂δf/∂p_z + C[δf]/γ = f(1 ± f) X.

The source X is linear in the gradients of ln T, of the fluid's rapidity y in the wall's frame, and
of m². With δf = ω(p) Σ c χ, each moment of the equation reads

    (A c)' + ½ (m²)' B c + K c/γ = s_T (ln T)' + s_y y' + s_m (m²)'.

Arrays have the axes (species, point, ...), and a basis function's index is l · radial + n.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np
import scipy

from wallframework._numerics import Array
from wallframework.transport.boltzmann.schemes import Scheme
from wallframework.transport.collisions.basis import (
    Radial,
    Size,
    legendre,
    momenta,
    occupation_weight,
)
from wallframework.transport.collisions.particles import Particle

_HEAVIEST = 40.0**2  # m²/T², past which the shape of δf is no longer followed
_LIGHTEST = 1e-4  # m²/T² of a boson, whose f(1 + f) would otherwise have no finite moments


class Moments(NamedTuple):
    streaming: Array  # A
    force: Array  # B
    #: The sources' three vectors, (species, point, 3, basis).
    sources: Array
    #: The vectors that give ∫ d³p δf/((2π)³ E) times P E, P p_z and 1, in the same shape.
    outputs: Array
    #: The triangular roots (species, point, l, n, n) of the basis functions' overlaps.
    roots: Array


class _Angles(NamedTuple):
    cosines: Array  # nodes
    harmonics: Array  # (l, nodes), with the weights of a mean
    cosine: Array  # ⟨P_l cos θ P_l'⟩
    sine: Array  # ⟨sin²θ P_l' P_l'⟩, with the first one differentiated


@functools.cache
def _angles(count: int) -> _Angles:
    x, weights = scipy.special.roots_legendre(count + 6)
    degrees = np.arange(count)[:, None]
    values = np.sqrt(2 * degrees + 1) * legendre(count, x)
    turned = np.sqrt((2 * degrees + 1) * degrees * (degrees + 1) * (1 - x * x)) * legendre(
        count, x, 1
    )
    mean = values * weights / 2
    return _Angles(x, mean, (values * x) @ mean.T, turned @ mean.T)


@attrs.frozen(eq=False)
class Kinetics:
    """The species that leave equilibrium, in one basis."""

    particles: Sequence[Particle]
    scheme: Scheme
    size: Size

    @functools.cached_property
    def dof(self) -> Array:
        return np.array([float(particle.dof) for particle in self.particles])

    @functools.cached_property
    def colliding_dof(self) -> Array:
        return np.array([particle.colliding_dof for particle in self.particles])

    @functools.cached_property
    def radials(self) -> list[Radial]:
        def screening(particle: Particle) -> float:
            is_bare = particle.is_fermion or self.scheme.massive
            return 0.0 if is_bare else max(particle.thermal_mass, _LIGHTEST)

        return [Radial(self.size.radial, p.is_fermion, screening(p)) for p in self.particles]

    @functools.cached_property
    def massless_roots(self) -> Array:
        """`Moments.roots` with no masses, (species, l, n, n)."""
        return self._roots(self._massless_weights[:, None])[:, 0]

    @property
    def unit_coefficient(self) -> float:
        """The value of the first radial function, which is constant."""
        return float(Radial(self.size.radial, True)(np.ones(1))[0, 0])

    def leading_entry(self, roots: Array) -> Array:
        """The norm (..., l) of the first χ, which is constant for l = 0 and is p otherwise."""
        first = self._ordering[np.minimum(np.arange(self.size.angular), 1), :, 0]
        return (roots[..., 0] * first).sum(axis=-1)

    def moments(
        self, masses: Array, warmth: Array, boost: Array, speed: float, drift: Array
    ) -> Moments:
        """At m² (species, point), ln T, the fluid's rapidity in this frame, and sinh(y)/γ."""
        (p, measure), (values, slopes), angles = (
            momenta(self.size.radial),
            self._functions,
            _angles(self.size.angular),
        )
        energy = np.sqrt(p * p + masses[..., None])
        weight = self._weights(masses)
        test = measure / (energy if self.scheme.massive else p + 0 * energy)

        def radial(factor: Array, first: Array = values) -> Array:
            return (first[:, None] * (weight * factor)[:, :, None]) @ values.swapaxes(1, 2)[:, None]

        identity = np.eye(self.size.angular)
        streaming = _kron(angles.cosine, radial(test * p)) - speed * _kron(
            identity, radial(test * energy)
        )
        along, across = radial(test, slopes), radial(test / p)
        if self.scheme.massive:
            force = _kron(angles.cosine, along) + _kron(angles.sine, across)
        else:
            force = _kron(angles.cosine, along - across) + _kron(angles.sine, across)
            force += speed * _kron(identity, radial(test / energy))

        # Over (species, point, angle, p), with the energy and momentum that the fluid sees.
        e, p_z = energy[:, :, None], angles.cosines[:, None] * p
        cosh, sinh, t = (x[:, None, None] for x in (np.cosh(boost), np.sinh(boost), np.exp(warmth)))
        own_energy, flux = cosh * e - sinh * p_z, p_z - speed * e
        common = -occupation_weight(own_energy / t, self._is_fermion[..., None]) * (
            test[:, :, None] / t
        )
        parts = flux * own_energy, flux * (sinh * e - cosh * p_z), drift[:, None, None] / 2
        sources = np.stack([angles.harmonics @ (common * part) for part in parts], axis=2)
        sources = sources @ values.swapaxes(1, 2)[:, None, None]

        mean, first, second = identity[0], angles.cosine[0], (angles.cosine @ angles.cosine)[0]
        e, weight = energy[:, :, None], (weight * measure)[:, :, None]
        mean, first, second = mean[:, None], first[:, None], second[:, None]
        kernels = first * p - speed * mean * e, second * p * p / e - speed * first * p, mean / e
        outputs = (
            np.stack([kernel * weight for kernel in kernels], axis=2)
            @ values.swapaxes(1, 2)[:, None, None]
        )
        shape = (*masses.shape, 3, self.size.total)
        return Moments(
            streaming,
            force,
            sources.reshape(shape),
            outputs.reshape(shape),
            self._roots(weight[:, :, 0] / measure),
        )

    def distribution(
        self, coefficients: Array, masses: Array, index: int, p: Array, cosine: Array
    ) -> Array:
        """δf (point, ...) of one species, from its coefficients (point, basis) and m² (point,)."""
        particle, degrees = self.particles[index], np.arange(self.size.angular)
        radial = self.radials[index](p)
        harmonics = (np.sqrt(2 * degrees + 1) * legendre(self.size.angular, cosine).T).T
        chi = np.einsum(
            "zln,l...,n...->z...", coefficients.reshape(-1, *self.size), harmonics, radial
        )
        shaped = self._shape_masses(masses[None].repeat(len(self.particles), 0))[index]
        energy = np.sqrt(p * p + shaped.reshape(-1, *[1] * p.ndim))
        return chi * occupation_weight(energy, particle.is_fermion)

    def _weights(self, masses: Array) -> Array:
        """ω (species, point, p)."""
        p = momenta(self.size.radial)[0]
        return occupation_weight(
            np.sqrt(p * p + self._shape_masses(masses)[..., None]), self._is_fermion
        )

    def _shape_masses(self, masses: Array) -> Array:
        if not self.scheme.massive:
            return 0 * masses
        return np.clip(masses, np.where(self._is_fermion[..., 0], 0.0, _LIGHTEST), _HEAVIEST)

    def _roots(self, weights: Array) -> Array:
        """L with L Lᵀ = ∫ ω R Rᵀ, which is triangular once the conserved χ come first."""
        values, order = self._functions[0], self._ordering
        overlaps = (
            values[:, None] * (weights * momenta(self.size.radial)[1])[:, :, None]
        ) @ values.swapaxes(1, 2)[:, None]
        two = order @ np.linalg.cholesky(order.swapaxes(1, 2) @ overlaps[:, :, None] @ order)
        return two[:, :, np.minimum(np.arange(self.size.angular), 1)]

    @functools.cached_property
    def _ordering(self) -> Array:
        """Two orthogonal matrices, whose first columns span χ = 1 and p, and χ = p and 1."""
        p, measure = momenta(self.size.radial)
        values = Radial(self.size.radial, True)(p) * measure * np.exp(-p)
        one, linear, rest = values.sum(axis=1), values @ p, np.eye(self.size.radial)
        firsts = (one, linear), (linear, one)
        return np.array(
            [
                np.linalg.qr(np.column_stack([*first, rest[:, 1], rest[:, 3:]]))[0]
                for first in firsts
            ]
        )

    @functools.cached_property
    def momentum_modes(self) -> Array:
        """χ = p for l = 0 and 1 in the orthonormal basis, (species, l, n)."""
        p, measure = momenta(self.size.radial)
        overlaps = self._functions[0] @ (self._massless_weights * measure * p)[..., None]
        modes = np.linalg.solve(self.massless_roots[:, :2], overlaps[:, None])[..., 0]
        return modes * np.sqrt(self.colliding_dof)[:, None, None]

    @functools.cached_property
    def _functions(self) -> tuple[Array, Array]:
        """R and dR/dp, (species, n, p)."""
        p = momenta(self.size.radial)[0]
        both = [radial.with_slopes(p) for radial in self.radials]
        values, slopes = np.array(both).swapaxes(0, 1)
        return values, slopes

    @functools.cached_property
    def _is_fermion(self) -> Array:
        return np.array([particle.is_fermion for particle in self.particles])[:, None, None]

    @functools.cached_property
    def _massless_weights(self) -> Array:
        return occupation_weight(momenta(self.size.radial)[0], self._is_fermion[:, 0])


def _kron(angular: Array, radial: Array) -> Array:
    """Of (l, l) and (..., n, n)."""
    size = len(angular) * radial.shape[-1]
    product = angular[:, None, :, None] * radial[..., None, :, None, :]
    return product.reshape(*radial.shape[:-2], size, size)
