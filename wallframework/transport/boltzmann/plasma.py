"""Which particles a transition has, which of them leave equilibrium, and how they scatter."""

import functools
from collections.abc import Callable, Collection, Sequence
from typing import Any

import attrs
import numpy as np

from wallframework._numerics import TINY, Array
from wallframework.errors import InputError, ModelError, unknown_name
from wallframework.model import calls
from wallframework.model.base import ThermalModel
from wallframework.model.lagrangian.assembly import assemble
from wallframework.model.lagrangian.lagrangian import Lagrangian
from wallframework.model.lagrangian.theory import Theory
from wallframework.model.matrix_elements import MatrixElements
from wallframework.potential.effective import EffectivePotential
from wallframework.transport.boltzmann.kinetics import Kinetics
from wallframework.transport.boltzmann.own_elements import listed_particles, names_in
from wallframework.transport.boltzmann.relaxation_rates import Rates
from wallframework.transport.boltzmann.schemes import Scheme
from wallframework.transport.collisions.amplitudes import Propagators, derive
from wallframework.transport.collisions.basis import Size, momenta, occupation_weight
from wallframework.transport.collisions.couplings import Couplings
from wallframework.transport.collisions.particles import Particle, eigenstates, particles_of

_MATTERS = 0.01  # of the sum of all species' estimated frictions
MOST_SPECIES = 12
_WAY = np.linspace(0, 1, 17)


@attrs.frozen(eq=False)
class Plasma:
    """At one temperature, between the false and the true phase (n, 1)."""

    temperature: float
    false: Array
    true: Array
    particles: Sequence[Particle]
    #: From a scheme, and the names that a process must involve, to the matrix elements.
    elements: Callable[[Scheme, Collection[str] | None], MatrixElements]
    #: The species that a user's matrix elements leave out.
    without_processes: Collection[str] = ()
    _known: dict[Any, Any] = attrs.field(factory=dict, init=False)

    @classmethod
    def of(
        cls,
        potential: EffectivePotential,
        false: Array,
        true: Array,
        temperature: float,
        interactions: Sequence[str] | None = None,
        given: MatrixElements | None = None,
    ) -> "Plasma":
        source = given or _source_of(potential)
        if isinstance(source, MatrixElements):
            if interactions is not None:
                raise InputError(
                    "interactions= chooses among the couplings of a Lagrangian. With matrix "
                    "elements of your own, leave the processes out instead."
                )
            listed = listed_particles(potential, source, true)
            silent = {particle.name for particle in listed} - names_in(source)
            return cls(temperature, false, true, listed, lambda *_: source, silent)
        couplings = Couplings.of(source, interactions)
        particles = particles_of(couplings, false, true)
        elements = functools.partial(_derived, couplings, particles, false, temperature)
        return cls(temperature, false, true, particles, elements)

    @property
    def line(self) -> Array:
        """Points on the straight line between the phases."""
        return self.false + (self.true - self.false) * _WAY

    def energies(self, particle: Particle, fields: Array, scheme: Scheme) -> Array:
        """The m²/T² in a particle's energy. Where it is negative there are no particles."""
        thermal = particle.thermal_mass if scheme.massive and not particle.is_fermion else 0.0
        return np.maximum(particle.mass_squared(fields) / self.temperature**2 + thermal, 0.0)

    def chosen(self, names: Sequence[str] | None, scheme: Scheme) -> list[Particle]:
        """Those that leave equilibrium: by name, or all whose mass changes enough to matter."""
        if names is None:
            shares = self.estimated_shares(scheme)
            ranked = sorted(self.particles, key=lambda p: -shares[p.name])[:MOST_SPECIES]
            ranked = [particle for particle in ranked if shares[particle.name] >= _MATTERS]
            if missing := [p.name for p in ranked if p.name in self.without_processes]:
                raise InputError(
                    f"The matrix elements have no process of {', '.join(missing)}, whose mass "
                    "changes enough to slow the wall. Check the names, or choose the species with "
                    "out_of_equilibrium=."
                )
            return ranked
        found: dict[str, Particle] = {}
        for name in names:
            matches = [p for p in self.particles if p.name == name]
            if not (matches := matches or [p for p in self.particles if name in p.aliases]):
                raise unknown_name("species", name, [particle.name for particle in self.particles])
            found |= {particle.name: particle for particle in matches}
        return list(found.values())

    def estimated_shares(self, scheme: Scheme) -> dict[str, float]:
        """Of the friction on a slow wall, if no particle scattered within it."""
        p, weights = momenta(0)
        frictions = {}
        for particle in self.particles:
            masses = self.energies(particle, self.line, scheme)
            gap, energy = np.ptp(masses), np.sqrt(p * p + masses.min() + 1e-4)
            # A particle is reflected with 2p, or passes with Δm²/2p, whichever is less.
            kick = np.minimum(gap / (2 * p), p) ** 2
            friction = (
                particle.dof
                * weights
                @ (occupation_weight(energy, particle.is_fermion) * kick * p / energy)
            )
            # A vector's third polarisation stands for the Goldstone that it eats.
            frictions[particle.name] = 0.0 if particle.is_goldstone else float(friction)
        total = sum(frictions.values()) + TINY
        return {name: friction / total for name, friction in frictions.items()}

    def rates(self, chosen: tuple[Particle, ...], scheme: Scheme, size: Size) -> Rates:
        if (chosen, scheme) not in self._known:
            self._known[chosen, scheme] = self.elements(scheme, [p.name for p in chosen])
        if (key := (chosen, scheme, size)) not in self._known:
            kinetics, nodes = Kinetics(chosen, scheme, size), 12 + 2 * size.radial
            self._known[key] = Rates.of(
                kinetics, self._known[chosen, scheme], self._abundances(scheme, chosen), nodes
            )
        return self._known[key]

    def _abundances(self, scheme: Scheme, chosen: Collection[Particle]) -> dict[str, float]:
        """The density of each species in equilibrium on its lighter side, over a massless one's."""
        if not scheme.massive:
            return {}
        p, weights = momenta(0)
        ends, found = np.hstack([self.false, self.true]), {}
        for particle in self.particles:
            if particle not in chosen:
                mass = max(particle.mass_squared(ends).min() / self.temperature**2, 0.0)
                found[particle.name] = float(
                    weights @ np.exp(-np.sqrt(p * p + mass)) / (weights @ np.exp(-p))
                )
        return found


def _source_of(potential: EffectivePotential) -> Theory | MatrixElements:
    model = potential.model
    if type(model).collisions is ThermalModel.collisions and potential.capabilities.lagrangian:
        return potential.derivation.theory
    return source_of(model)


def source_of(model: ThermalModel) -> Theory | MatrixElements:
    """What the model's own `collisions` gives."""
    name, given = type(model).__name__, calls.call(model.collisions)
    if given is None:
        raise InputError(
            f"The Boltzmann equation needs the particles' interactions, and {name} does not give "
            "them. Write it as a LagrangianModel, or give it a method collisions() that returns a "
            'Lagrangian or MatrixElements. friction="relaxation" needs only the masses.'
        )
    if isinstance(given, MatrixElements):
        return given
    if not isinstance(given, Lagrangian):
        raise ModelError(
            f"{name}.collisions must return a Lagrangian or MatrixElements, not {given!r}."
        )
    theory = assemble(given, model.physical_vacuum)
    if theory.field_names != tuple(model.field_names):
        raise ModelError(
            f"The Lagrangian of {name}.collisions has the backgrounds {theory.field_names}, but "
            f"the model's fields are {tuple(model.field_names)}."
        )
    return theory


def _derived(
    couplings: Couplings,
    particles: Sequence[Particle],
    false: Array,
    temperature: float,
    scheme: Scheme,
    involving: Collection[str] | None,
) -> MatrixElements:
    point = couplings.theory.embedded(false if scheme.massive else 0 * false)
    scalars = _positive_part(couplings.scalar_masses)
    if scheme.massive:
        scalars = (
            scalars
            + _positive_part(couplings.theory.potential.tensor(2, point)[0, 0]) / temperature**2
        )
    propagators = Propagators(
        scheme.vector_regulator * couplings.debye / 2,
        couplings.fermion_masses + (scheme.fermion_regulator - 1) * couplings.fermion_gauge_masses,
        scalars,
    )
    return derive(couplings, particles, propagators, point, temperature, involving)


def _positive_part(matrix: Array) -> Array:
    values, basis = eigenstates(matrix)
    return (basis * np.maximum(values, 0.0)) @ basis.T
