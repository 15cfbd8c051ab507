"""The species of a Lagrangian: its mass eigenstates in the true phase, grouped and named."""

import collections
import functools
import re
from collections.abc import Callable, Iterator, Sequence

import attrs
import numpy as np

from wallframework._numerics import Array, connected
from wallframework.model.species import TOP, WEAK_BOSON, Fermion, Scalar, Species, Vector
from wallframework.transport.collisions.couplings import Couplings

_DEGENERATE = 1e-7  # of the m² of two states
#: Weights of the true phase, the false phase and the point between them. Each later one only
#: decides among states that the earlier ones leave degenerate.
_WEIGHTS = np.array([1.0, 1.3e-4, 1.7e-5])
_SYMMETRY_BREAKING = 1e-3  # of the largest gauge boson's mass: a lesser one eats no Goldstone


@attrs.frozen(eq=False)
class Particle:
    """One species in the collisions."""

    name: str
    spin: type[Species]
    dof: float  # that the potential and the friction count
    thermal_mass: float  # asymptotic m²/T²
    mass_squared: Callable[[Array], Array]  # from fields (n, M), at T = 0
    aliases: frozenset[str] = frozenset()
    #: Its components (all of its spin, its own), if it comes from a Lagrangian.
    components: Array = attrs.field(factory=lambda: np.empty((0, 0)))
    is_goldstone: bool = False

    @property
    def is_fermion(self) -> bool:
        return self.spin is Fermion

    @property
    def colliding_dof(self) -> float:
        """Only the transverse polarisations of a vector appear in its matrix elements."""
        return self.dof * 2 / 3 if self.spin is Vector else self.dof


def particles_of(couplings: Couplings, false: Array, true: Array) -> list[Particle]:
    """Between two points (n, 1). Along a wall, m² is that of the fixed states of the true phase."""
    points = np.hstack([true, false, 0.6 * true + 0.4 * false])
    found = [
        *_fermions(couplings, points),
        *_vectors(couplings, points),
        *_scalars(couplings, points),
    ]
    counts, seen = collections.Counter(p.name for p in found), collections.Counter[str]()
    for index, particle in enumerate(found):
        if counts[particle.name] > 1:
            seen[particle.name] += 1
            name, aliases = (
                f"{particle.name}_{seen[particle.name]}",
                particle.aliases | {particle.name},
            )
            found[index] = attrs.evolve(particle, name=name, aliases=aliases)
    return found


def eigenstates(matrix: Array) -> tuple[Array, Array]:
    """Of a Hermitian matrix, block by block, so that states which do not mix stay exactly apart."""
    values, basis = np.zeros(len(matrix)), np.zeros_like(matrix)
    for members in connected(np.abs(matrix) > 1e-13 * np.abs(matrix).max(initial=0.0)):
        own = np.ix_(members, members)
        values[members], basis[own] = np.linalg.eigh(matrix[own])
    return values, basis


def _degenerate_sets(masses: Array, labels: Array | None = None) -> Iterator[Array]:
    """The components of the states that share their m² at all points, and their label if any."""
    if not masses.shape[1]:
        return
    basis = eigenstates(np.tensordot(_WEIGHTS, masses, axes=1))[1]
    marks = np.einsum("ia,mij,ja->am", basis.conj(), masses, basis).real
    sizes = np.abs(marks).max(axis=1)
    allowed = _DEGENERATE * np.maximum(sizes[:, None], sizes) + 1e-13 * sizes.max()
    alike = np.abs(marks[:, None] - marks).max(axis=2) <= allowed
    if labels is not None:
        own = labels[np.abs(basis).argmax(axis=0)]
        alike &= own[:, None] == own
    yield from (basis[:, members] for members in connected(alike))


def _main_labels(components: Array, labels: Sequence[str]) -> list[str]:
    """The labels that make up most of these states, the largest share first."""
    shares = collections.Counter[str]()
    for label, weight in zip(labels, (np.abs(components) ** 2).sum(axis=1).tolist(), strict=True):
        shares[label] += weight
    ranked = sorted(shares, key=lambda label: -round(shares[label], 6))
    return [label for label in ranked if shares[label] > 0.499 * shares[ranked[0]]]


def _mean(matrix: Array, components: Array) -> float:
    return float(np.vdot(components, matrix @ components).real) / components.shape[1]


def _squared(linear: Array, fields: Array) -> Array:
    """A†A (M, k, k), for A = Σ linear[i] φ_i + linear[−1]."""
    root = np.tensordot(np.vstack([fields, np.ones(fields.shape[1])]).T, linear, axes=1)
    return root.conj().swapaxes(1, 2) @ root


def _quadratic_form(linear: Array, components: Array) -> Callable[[Array], Array]:
    """The mean of A†A over these states, as a function of the fields."""
    images = (linear @ components).reshape(len(linear), -1)
    return functools.partial(_evaluate_form, (images.conj() @ images.T).real / components.shape[1])


def _evaluate_form(form: Array, fields: Array) -> Array:
    padded = np.vstack([fields, np.ones(fields.shape[1])])
    return (padded * (form @ padded)).sum(axis=0)


def _fermions(couplings: Couplings, points: Array) -> Iterator[Particle]:
    theory = couplings.theory
    labels = [*theory.fermion_labels, *theory.gauge.massless_labels]
    massless = len(labels) - len(theory.fermion_labels)
    linear = np.pad(
        theory.yukawas[[*theory.backgrounds, -1]], ((0, 0), (0, massless), (0, massless))
    )
    for components in _degenerate_sets(_squared(linear, points)):
        own, mass = _main_labels(components, labels), _quadratic_form(linear, components)
        name = "/".join(sorted(own))
        if not mass(points).any():
            name = "light fermions"
        elif TOP in map(theory.particles.get, own):
            name = "top"
        thermal = _mean(couplings.fermion_masses, components)
        yield Particle(
            name, Fermion, 2 * components.shape[1], thermal, mass, frozenset(own), components
        )


def _vectors(couplings: Couplings, points: Array) -> Iterator[Particle]:
    theory = couplings.theory
    gauge, linear = theory.gauge, theory.charges[:, :, theory.backgrounds].transpose(2, 1, 0)
    linear = np.concatenate([linear, 0 * linear[:1]])
    masses = _squared(linear, points)
    for components in _degenerate_sets(masses, np.array(gauge.groups)):
        mass, own = _quadratic_form(linear, components), _main_labels(components, gauge.groups)
        weights = (np.abs(components) ** 2).sum(axis=1)
        weak = sum(
            w
            for w, label in zip(weights, gauge.labels, strict=True)
            if theory.particles.get(label) == WEAK_BOSON
        )
        name, weak = own[0], weak / components.shape[1]
        if 0.05 < weak < 1 - 1e-6:  # a mixture of the weak and the hypercharge boson
            heavy = mass(points).max() > _DEGENERATE * np.abs(masses).max()
            name, own = "Z" if heavy else "photon", []
        thermal = _mean(couplings.debye, components) / 2
        yield Particle(
            name, Vector, 3 * components.shape[1], thermal, mass, frozenset(own), components
        )


def _scalars(couplings: Couplings, points: Array) -> Iterator[Particle]:
    theory = couplings.theory
    masses = theory.potential.tensor(2, theory.embedded(points))[0]
    hessian = theory.potential.derivative(2).restricted(theory.backgrounds)
    # The directions that a gauge boson eats in either phase.
    eaten = np.hstack(list((theory.charges @ theory.embedded(points[:, :2])).T))
    directions, sizes, _ = np.linalg.svd(eaten, full_matrices=False)
    eaten = directions[:, sizes > _SYMMETRY_BREAKING * sizes.max(initial=0.0)]
    labels = [re.sub(r"^(Re|Im) (?=.*\[)|\[.*\]$", "", label) for label in theory.labels]
    for components in _degenerate_sets(masses):
        count = components.shape[1]
        row = hessian.summed((components @ components.T).ravel() / count)
        is_goldstone = bool(((eaten.T @ components) ** 2).sum() > 0.5 * count)
        own = _main_labels(components, labels)
        name = ("Goldstones" if count > 1 else "Goldstone") if is_goldstone else own[0]
        thermal = max(_mean(couplings.scalar_masses, components), 0.0)
        mass = functools.partial(_first_row, row)
        yield Particle(name, Scalar, count, thermal, mass, frozenset(own), components, is_goldstone)


def _first_row(table: Callable[[Array], Array], fields: Array) -> Array:
    return table(fields)[0]
