"""A second solver of the linearised Boltzmann equation, on a given wall. Here T_n = 1.

It follows particles in the wall's frame, where their energy ω and their p_⊥ are conserved:

    P ∂_z δf + C[δf] = −P ∂_z f_eq,        P² = ω² − p_⊥² − m²(z).

The background is a staircase. So δf jumps by −Δf_eq at each step, where a particle may also be
reflected, and only collisions change it in between. Nothing is expanded but the collisions' gain
term, and only `collision_matrix` and its radial functions come from the package.
"""

import collections
import itertools
from typing import NamedTuple

import attrs
import numpy as np
import scipy

from wallframework.transport.collisions.basis import Radial
from wallframework.transport.collisions.integrals import collision_matrix


class Background(NamedTuple):
    """At points z, with the true phase first. The fluid moves towards −z."""

    z: np.ndarray
    masses: np.ndarray  # m², (species, points), which must not grow with z
    temperature: np.ndarray
    rapidity: np.ndarray
    width: float
    frame: float  # the wall's rapidity in the frame in which the collisions are isotropic


class Friction(NamedTuple):
    """For each species."""

    pressure: np.ndarray  # −(N/2) ∫ dz (m²)' D₀₀
    entropy: np.ndarray  # made per area and time


def occupation(energy, is_fermion):
    decay = np.exp(-energy)
    return decay / (1 + decay if is_fermion else 1 - decay)


def response(energy, is_fermion):
    f = occupation(energy, is_fermion)
    return f * (1 - f if is_fermion else 1 + f)


def gauss_in_root(count, top):
    x, weights = scipy.special.roots_legendre(count)
    return top * (x + 1) ** 2 / 4, top * (x + 1) * weights / 2


@attrs.frozen
class Collisions:
    """The schemes' model: a massive particle's moments relax as those of a massless one do.

    The moments are orthonormalised in the order 1, p, √p, p^(3/2), … for l = 0, and with p first
    for l > 0. Two species scatter as often as the rarer one allows. Whatever the basis does not
    resolve relaxes at the species' fastest rate.
    """

    particles: list
    elements: object
    size: tuple
    massive: bool
    factor: float = 1.0
    abundances: dict | None = None

    def radial(self, particle, degree, p):
        """The functions (..., n), which are orthonormal if the particle is massless."""
        powers = np.array([*((2, 0, 1) if degree else (0, 2, 1)), *range(3, self.size.radial)]) / 2
        nodes, weights = gauss_in_root(60, 70.0)
        root = np.sqrt(weights * response(nodes, particle.is_fermion) / 2) * nodes / np.pi
        triangle = np.linalg.qr(root[:, None] * nodes[:, None] ** powers, mode="r")
        return p[..., None] ** powers @ np.linalg.inv(
            np.sign(np.diag(triangle))[:, None] * triangle
        )

    def parts(self):
        """For each set of species that scatter together, K (l, species, n, species, n)."""
        names, size = [particle.name for particle in self.particles], self.size
        species = {p.name: Radial(size.radial, p.is_fermion) for p in self.particles}
        p, changes = (
            np.linspace(0.3, 4, 40) ** 2,
            np.zeros((size.angular, len(names), *size[1:] * 2)),
        )
        for degree, index in np.ndindex(changes.shape[:2]):
            wanted = self.radial(self.particles[index], degree, p)
            changes[degree, index] = np.linalg.lstsq(species[names[index]](p).T, wanted)[0]
        together = collections.defaultdict(list)
        for process in self.elements.processes:
            if members := tuple(i for i, name in enumerate(names) if name in process.legs):
                together[members].append(process)
        for members, processes in together.items():
            elements = attrs.evolve(self.elements, processes=processes)
            matrix = self.factor * collision_matrix(elements, species, size, self.abundances)
            yield members, np.einsum("lain,laibj,lbjm->lanbm", changes, matrix, changes)


class _Rays:
    """One species. Arrays are (direction, cell, k, p_⊥), with k² = ω² − p_⊥² and P < 0 first."""

    def __init__(self, particle, masses, temperature, rapidity, fineness):
        # Every m² of the staircase is an edge in k², so that a ray is reflected as a whole.
        step = 1e-4 * np.ptp(masses) / fineness**2
        masses = masses.min() + step * np.round(
            (np.minimum.accumulate(masses) - masses.min()) / step
        )
        reach = np.arcsinh(25 * np.exp(rapidity.max()) / 0.5)
        above = 0.5 * np.sinh(np.linspace(0, reach, round(20 * fineness)))
        edges = np.unique(np.append(masses, masses.max() + above**2))
        across, weights = gauss_in_root(round(10 + 3 * fineness), 24.0)
        limits = np.sqrt(np.maximum(edges - masses[:, None], 0.0))[..., None]

        self.particle, self.masses, self.across = particle, masses, across
        self.is_open = limits[:, 1:] > 0
        self.speed = np.where(self.is_open, (limits[:, 1:] + limits[:, :-1]) / 2, 1.0)  # |P|
        self.along = np.array([-self.speed, self.speed])
        self.energy = np.sqrt((edges[1:] + edges[:-1])[:, None] / 2 + across**2)
        transverse = across * weights / (4 * np.pi**2 * self.energy)
        self.measure = np.diff(limits, axis=1) * transverse  # d³p/((2π)³ E)
        self.flux = np.diff(edges)[:, None] / 2 * transverse  # |P| times that, in any cell
        cosh, sinh, t = (
            x[:, None, None] for x in (np.cosh(rapidity), np.sinh(rapidity), temperature)
        )
        self.exponent = np.where(self.is_open, (cosh * self.energy + sinh * self.along) / t, 1.0)
        self.kicks = self._before(f := occupation(self.exponent, particle.is_fermion)) - f
        self.kicks *= self.is_open

    def _before(self, values):
        """The values in the cell that each ray comes from, or its own where it enters."""
        left, right = values
        from_behind = np.where(self.is_open[:-1], right[:-1], left[1:])
        return np.array([np.vstack([left[1:], left[-1:]]), np.vstack([right[:1], from_behind])])

    def expand(self, collisions, frame):
        """Set the energy that multiplies the rates, and a basis, orthonormal on the rays."""
        cosh, sinh, size = np.cosh(frame), np.sinh(frame), collisions.size
        on_shell = np.sqrt(self.along**2 + self.across**2 + self.masses[:, None, None])
        p_z, energy = cosh * self.along + sinh * on_shell, cosh * on_shell + sinh * self.along
        p = np.hypot(p_z, self.across)
        self.scale = energy if collisions.massive else p
        self.shape = response(self.scale, self.particle.is_fermion) * self.is_open
        self.volume = self.measure * energy  # d³p/(2π)³
        self.basis, self.density = [], np.empty((len(self.masses), size.angular))
        radials = [collisions.radial(self.particle, degree, p) for degree in (0, 1)]
        for cell, first in enumerate((~self.is_open).sum(axis=(1, 2))):
            own = np.s_[:, cell, first:]
            harmonics = np.polynomial.legendre.legvander((p_z[own] / p[own]).ravel(), size[0] - 1)
            harmonics *= np.sqrt(2 * np.arange(size.angular) + 1)
            isotropic, other = (radial[own].reshape(-1, size.radial) for radial in radials)
            values = harmonics[..., None] * other[:, None]
            values[:, 0] = isotropic
            values = values.reshape(len(values), -1)
            weight = (self.volume[own] * self.shape[own]).ravel()
            self.density[cell], self.density[cell, 0] = (
                weight @ radial[:, 0] ** 2 for radial in (other, isotropic)
            )
            root = np.linalg.cholesky((values.T * weight) @ values)
            self.basis.append((own, np.linalg.inv(root) @ values.T))

    def moments(self, departure):
        weighted = departure * self.volume
        return np.array([chi @ weighted[own].ravel() for own, chi in self.basis])

    def from_moments(self, moments):
        values = np.zeros_like(self.shape)
        for row, (own, chi) in zip(moments, self.basis, strict=True):
            values[own] = (row @ chi).reshape(2, -1, len(self.across))
        return values * self.shape

    def sweep(self, loss, gain, kicks):
        """δf as it enters each cell and its mean there, by the trapezoidal rule.

        Across a cell, δf changes by ``gain`` − ``loss`` × its mean.
        """
        entering, ray = np.zeros_like(gain), np.zeros_like(self.energy)
        kept, added = (2 - loss) / (2 + loss), 2 * gain / (2 + loss)
        leaving, cells = np.zeros_like(gain[0]), range(len(self.masses))
        for cell in reversed(cells):
            entering[0, cell] = ray + kicks[0, cell]
            ray = leaving[cell] = kept[0, cell] * entering[0, cell] + added[0, cell]
        ray = np.zeros_like(ray)
        for cell in cells:
            ray = np.where(self.is_open[max(cell - 1, 0)], ray, leaving[cell])
            entering[1, cell] = ray + kicks[1, cell]
            ray = kept[1, cell] * entering[1, cell] + added[1, cell]
        return entering, ((1 + kept) * entering + added) / 2 * self.is_open

    def friction(self, entering, mean):
        d_00 = (mean * self.measure).sum(axis=(0, 2, 3))
        pressure = -np.diff(self.masses) @ (d_00[1:] + d_00[:-1]) / 4
        # The source's work on δf, which is δf times the change of E/T along a ray.
        jumps = (self.exponent - self._before(self.exponent)) * self.is_open
        entropy = ((entering - self.kicks / 2) * jumps * self.flux).sum()
        return self.particle.dof * pressure, self.particle.dof * entropy


def _rates(collisions, rays, cells):
    """The matrix (cell, l, species, n, species, n) that relaxes the moments of one state."""
    dof = np.array([p.dof if collisions.massive else p.colliding_dof for p in collisions.particles])
    colliding = np.array([particle.colliding_dof for particle in collisions.particles])
    density = np.stack([own.density for own in rays], axis=2)
    if not collisions.massive:
        density = np.ones_like(density)
    rates = np.zeros((cells, collisions.size.angular, *[len(rays), collisions.size.radial] * 2))
    for members, matrix in collisions.parts():
        rarest = (density * dof / colliding)[..., list(members)].min(axis=2, keepdims=True)
        share = np.sqrt(rarest / density)
        rates += np.einsum("zla,lanbm,zlb->zlanbm", share / dof, matrix, share)
    return rates


def solve(background, collisions, fineness=1.0):
    """The friction on a background. All steps in z and k shrink as 1/``fineness``."""
    marks = np.arcsinh(background.z / background.width)
    edges = np.linspace(marks[0], marks[-1], round(4 * fineness * np.ptp(marks)) + 1)
    lengths, centres = background.width * np.diff(np.sinh(edges)), (edges[1:] + edges[:-1]) / 2
    profiles = np.vstack([background.masses, background.temperature, background.rapidity])
    *masses, temperature, rapidity = scipy.interpolate.CubicSpline(marks, profiles.T)(centres).T
    rays = [
        _Rays(particle, np.maximum(own, 0.0), temperature, rapidity, fineness)
        for particle, own in zip(collisions.particles, masses, strict=True)
    ]
    for own in rays:
        own.expand(collisions, background.frame)
    rates, cells = _rates(collisions, rays, len(centres)), len(centres)
    fastest = [np.linalg.eigvalsh(rates[:, :, s, :, s]).max(axis=(1, 2)) for s in range(len(rays))]
    times = [(temperature**2 * lengths)[:, None, None] * own.scale / own.speed for own in rays]
    shape = (len(rays), cells, *collisions.size)

    def transported(moments, strength):
        relaxed = np.einsum("zlanbm,bzlm->azln", rates, moments.reshape(shape))
        for own, rate, time, before, change in zip(
            rays, fastest, times, moments.reshape(shape), relaxed, strict=True
        ):
            gain = own.from_moments((rate[:, None, None] * before - change).reshape(cells, -1))
            yield own, *own.sweep(rate[:, None, None] * time, gain * time, strength * own.kicks)

    def iterated(moments, strength):
        return np.ravel([own.moments(mean) for own, _, mean in transported(moments, strength)])

    # The preconditioner is exact if streaming is a loss at a rate that falls with the distance.
    escape = (0.5 / (background.width * np.cosh(centres)))[:, None, None, None]
    blocks = rates.reshape(cells, collisions.size.angular, *[len(rays) * shape[-1]] * 2)
    losses = np.transpose(fastest).repeat(shape[-1], axis=1)[:, None, None] + escape
    inverse = np.linalg.inv(blocks + escape * np.eye(blocks.shape[-1])) * losses

    def guessed(moments):
        own = np.einsum("zlanbm,bzlm->azln", inverse.reshape(rates.shape), moments.reshape(shape))
        return own.ravel()

    def defect(unknowns):
        return (moments := guessed(unknowns)) - iterated(moments, 0.0)

    first = iterated(np.zeros(shape), 1.0)
    operator = scipy.sparse.linalg.LinearOperator((len(first),) * 2, defect, dtype=float)
    unknowns, failed = scipy.sparse.linalg.gmres(operator, first, rtol=1e-5, restart=400, maxiter=1)
    assert not failed, "The iteration over the collisions' gain term did not converge."
    found = transported(guessed(unknowns), 1.0)
    return Friction(*np.array([own.friction(entering, mean) for own, entering, mean in found]).T)


def sampled_collision_matrix(elements, bosons, species, angular, seed, points=2**16):
    """K (l, species, n, species, n) among ``bosons``, by quasi-Monte Carlo in five dimensions.

    K = ⅛ Σ_abcd ∫ dΠ |M|² f₁f₂(1 + f₃)(1 + f₄) Δχ Δχ, with the whole |M|² of the t and the u
    channel. The variables are p₁, p₂, their angle, and the direction of p₃ in their rest frame.
    """
    x = scipy.stats.qmc.Sobol(5, seed=seed).random(points).T
    (p_1, p_2), cosine, azimuth = -4 * np.log(x[:2]), 2 * x[2] - 1, 2 * np.pi * x[4]
    measure = 32 / (x[0] * x[1] * points) * p_1 * p_2 / (32 * np.pi**4) / (8 * np.pi)
    # The scattering angle is sampled densely where t or u is small.
    angle = np.pi * x[3] ** 2 * (3 - 2 * x[3])
    measure *= 3 * np.pi * x[3] * (1 - x[3]) * np.sin(angle)
    first = p_1 * np.array([0 * cosine, 0 * cosine, 1 + 0 * cosine])
    second = p_2 * np.array([np.sqrt(1 - cosine**2), 0 * cosine, cosine])
    energy, total, s = p_1 + p_2, first + second, 2 * p_1 * p_2 * (1 - cosine)
    mass = np.sqrt(s)
    axis = first + total * ((first * total).sum(axis=0) / (energy + mass) - p_1) / mass
    across = np.array(
        [axis[2] * np.cos(azimuth), mass / 2 * np.sin(azimuth), -axis[0] * np.cos(azimuth)]
    )
    at_rest = np.cos(angle) * axis + np.sin(angle) * across
    third = at_rest + total * ((at_rest * total).sum(axis=0) / (mass * (energy + mass)) + 0.5)
    vectors = np.array([first, second, third, total - third])
    p = np.linalg.norm(vectors, axis=1)
    cosines = np.einsum("ikx,jkx->ijx", vectors, vectors) / (p[:, None] * p)
    t, u = -2 * p[0] * p[2:] * (1 - cosines[0, 2:])
    f, harmonics = occupation(p, False), np.polynomial.legendre.legvander(cosines, angular - 1)
    measure *= f[0] * f[1] * (1 + f[2]) * (1 + f[3]) / 8
    signs, names = np.array([1, 1, -1, -1])[:, None], list(species)
    chi = {name: signs * radial(p) for name, radial in species.items()}
    matrix = np.zeros((angular, *[len(names), species[names[0]].size] * 2))
    for a, b, c, d in itertools.product(bosons, repeat=4):
        squared = elements.amplitude(a, b, c, d)(s, t, u) + elements.amplitude(a, b, d, c)(s, u, t)
        legs = [(i, name) for i, name in enumerate((a, b, c, d)) if name in species]
        for (i, one), (j, other) in itertools.product(legs, repeat=2) if squared.any() else ():
            left = (harmonics[i, j].T * (measure * squared))[:, None] * chi[one][:, i]
            matrix[:, names.index(one), :, names.index(other)] += left @ chi[other][:, j].T
    return matrix
