"""The leading-logarithm matrix elements of any renormalisable Lagrangian.

Each is a sum over the particles X and Y that are exchanged in the t channel,

    M_t(ab → cd) = Σ V_ac^XY V_bd^XY* · N(s, t, u) / ((t − m_X²)(t − m_Y²)),

where a vertex V sums over the states of its two legs, and N depends only on the spins. The s
channel and all interference have no logarithm, and are left out. A quartic coupling has none
either, but is kept, as it may be all that a scalar has.
"""

import collections
import itertools
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np
import scipy

from wallframework._numerics import TINY, Array
from wallframework.model.matrix_elements import Legs, MatrixElements, Process, orbit
from wallframework.model.species import Fermion, Scalar, Vector
from wallframework.transport.collisions.couplings import Couplings
from wallframework.transport.collisions.particles import Particle, eigenstates

_NUMERATORS: dict[str, Callable[[Any, Any, Any], Any]] = {
    "(s² + u²)": lambda s, t, u: s * s + u * u,
    "(−su)": lambda s, t, u: -s * u,
    "(s − u)²": lambda s, t, u: (s - u) ** 2,
    "tu": lambda s, t, u: t * u,
    "(−st)": lambda s, t, u: -s * t,
    "(−t)": lambda s, t, u: -t,
    "t²": lambda s, t, u: t * t,
    "": lambda s, t, u: 1 + 0 * t,
}
#: By the spins of the two lines that exchange a vector, in any order.
_VECTOR_EXCHANGE = {
    frozenset({Fermion}): (2.0, "(s² + u²)"),
    frozenset({Fermion, Vector}): (2.0, "(s² + u²)"),
    frozenset({Fermion, Scalar}): (4.0, "(−su)"),
    frozenset({Vector, Scalar}): (4.0, "(−su)"),
    frozenset({Scalar}): (1.0, "(s − u)²"),
    frozenset({Vector}): (1.0, "(s − u)²"),
}
#: By the number of fermion lines that exchange a scalar.
_SCALAR_EXCHANGE = ((1.0, ""), (2.0, "(−t)"), (4.0, "t²"))
_ROUNDING = 1e-12  # of the largest coefficient of one kind of exchange


class Term(NamedTuple):
    coefficient: float
    numerator: str
    poles: tuple[float, ...]  # m²/T² in each propagator

    def __str__(self) -> str:
        poles = [f"(t − {mass:.4g})" for mass in self.poles]
        below = f"{poles[0]}²" if len(set(poles)) == 1 else f"({''.join(poles)})"
        return f"{self.coefficient:.5g} {self.numerator}".strip() + (f"/{below}" if poles else "")


@attrs.frozen
class Amplitude:
    terms: tuple[Term, ...]

    def __call__(self, s: Any, t: Any, u: Any) -> Any:
        total = 0.0
        for coefficient, numerator, poles in self.terms:
            part = coefficient * _NUMERATORS[numerator](s, t, u)
            for mass in poles:
                part = part / (t - mass)
            total = total + part
        return total

    def __str__(self) -> str:
        return " + ".join(map(str, self.terms)).replace("+ -", "− ")


class Propagators(NamedTuple):
    """The m²/T² that regulate each kind of exchange, as matrices."""

    vectors: Array
    fermions: Array
    scalars: Array


class _Vertex(NamedTuple):
    first: Particle
    second: Particle
    matrix: Array  # in the particle that is exchanged


def derive(
    couplings: Couplings,
    particles: Sequence[Particle],
    propagators: Propagators,
    point: Array,
    temperature: float,
    involving: Collection[str] | None = None,
) -> MatrixElements:
    """With the scalars' couplings at a point (N, 1). It keeps processes ``involving`` these."""
    spins = {spin: [p for p in particles if p.spin is spin] for spin in (Scalar, Fermion, Vector)}
    terms: dict[Legs, list[Term]] = collections.defaultdict(list)
    order = {particle.name: index for index, particle in enumerate(particles)}

    def is_wanted(legs: Legs) -> bool:
        first = min(orbit(legs), key=lambda names: [order[name] for name in names])
        return legs == first and (involving is None or any(name in involving for name in legs))

    for vertices, masses, structure in (
        (_vector_vertices(couplings, spins), propagators.vectors, _by_vector),
        (_fermion_vertices(couplings, spins), propagators.fermions, _by_fermion),
        (_scalar_vertices(couplings, spins, point, temperature), propagators.scalars, _by_scalar),
    ):
        for one, other, coefficient, poles in _exchanges(list(vertices), masses):
            legs = one.first.name, other.first.name, one.second.name, other.second.name
            if is_wanted(legs):
                factor, numerator = structure(one, other)
                terms[legs].append(Term(factor * coefficient, numerator, poles))
    for legs, coefficient in _contact(couplings, spins[Scalar], point):
        if is_wanted(legs):
            terms[legs].append(Term(coefficient, "", ()))
    ranked = sorted(terms, key=lambda legs: [order[name] for name in legs])
    return MatrixElements(
        [Process(legs[:2], legs[2:], Amplitude(tuple(terms[legs]))) for legs in ranked],
        [particle.name for particle in spins[Fermion]],
        {particle.name: particle.thermal_mass for particle in particles},
    )


def _by_vector(one: _Vertex, other: _Vertex) -> tuple[float, str]:
    return _VECTOR_EXCHANGE[frozenset({one.first.spin, other.first.spin})]


def _by_fermion(one: _Vertex, other: _Vertex) -> tuple[float, str]:
    return 2.0, "tu" if one.first.is_fermion == other.first.is_fermion else "(−st)"


def _by_scalar(one: _Vertex, other: _Vertex) -> tuple[float, str]:
    return _SCALAR_EXCHANGE[one.first.is_fermion + other.first.is_fermion]


def _between(tensor: Array, first: Array, second: Array) -> Array:
    """Σ T^X_ij T^Y*_ij over the states i and j of two species."""
    amplitudes = (first.T @ tensor @ second).reshape(len(tensor), -1)
    return amplitudes @ amplitudes.conj().T


def _vector_vertices(couplings: Couplings, spins: dict[Any, list[Particle]]) -> Iterator[_Vertex]:
    for spin, tensor, states in (
        (Scalar, couplings.on_scalars, 1),
        (Fermion, couplings.on_fermions, 2),
        (Vector, couplings.on_vectors, 2),
    ):
        for a, c in itertools.product(spins[spin], repeat=2) if tensor.any() else ():
            yield _Vertex(a, c, states * _between(tensor, a.components.conj(), c.components).real)


def _fermion_vertices(couplings: Couplings, spins: dict[Any, list[Particle]]) -> Iterator[_Vertex]:
    for fermion in spins[Fermion]:
        own = fermion.components
        for spin, images, states in (
            (Vector, couplings.on_fermions @ own, 2),
            (Scalar, (couplings.yukawas @ own).conj(), 1),
        ):
            for boson in spins[spin] if images.any() else ():
                emitted = np.tensordot(boson.components.T, images, axes=1)
                matrix = states * np.einsum("bki,bli->kl", emitted, emitted.conj())
                yield from (_Vertex(fermion, boson, matrix), _Vertex(boson, fermion, matrix))


def _scalar_vertices(
    couplings: Couplings, spins: dict[Any, list[Particle]], point: Array, temperature: float
) -> Iterator[_Vertex]:
    for spin, tensor in (
        (Scalar, couplings.cubic(point) / temperature),
        (Fermion, couplings.yukawas),
    ):
        for a, c in itertools.product(spins[spin], repeat=2) if tensor.any() else ():
            yield _Vertex(a, c, _between(tensor, a.components, c.components).real)


def _exchanges(
    vertices: list[_Vertex], masses: Array
) -> Iterator[tuple[_Vertex, _Vertex, float, tuple[float, float]]]:
    """Each pair of vertices that a pair of propagators joins, with its coefficient."""
    if not vertices:
        return
    values, basis = eigenstates(masses)
    matrices = basis.conj().T @ np.array([vertex.matrix for vertex in vertices]) @ basis
    # Each vertex is judged against itself: a weak coupling is no rounding error of a strong one.
    sizes = np.sqrt((np.abs(matrices) ** 2).sum(axis=(1, 2)))
    sizes[sizes < _ROUNDING**2 * sizes.max()] = np.inf
    distinct, owner = np.unique(
        np.round(values / (np.abs(values).max() + TINY), 10), return_inverse=True
    )
    for g, h in itertools.combinations_with_replacement(range(len(distinct)), 2):
        block = matrices[:, owner == g][:, :, owner == h].reshape(len(vertices), -1)
        coefficients = (block @ block.conj().T).real * (1 if g == h else 2)
        poles = max(float(values[owner == g][0]), 0.0), max(float(values[owner == h][0]), 0.0)
        for i, j in np.argwhere(np.abs(coefficients) > _ROUNDING * np.outer(sizes, sizes)).tolist():
            yield vertices[i], vertices[j], float(coefficients[i, j]), poles


def _contact(
    couplings: Couplings, scalars: list[Particle], point: Array
) -> Iterator[tuple[Legs, float]]:
    """Σ λ²/2 over the states of four species. It is sparse, as there may be many scalars."""
    size = len(point)
    places, values = couplings.quartic(point)
    tensor = scipy.sparse.csr_matrix((values, divmod(places, size * size)), (size * size,) * 2)
    basis = scipy.sparse.csr_matrix(np.hstack([scalar.components for scalar in scalars]))
    pairs = scipy.sparse.kron(basis, basis, format="csr")
    owners = np.repeat(np.arange(len(scalars)), [scalar.components.shape[1] for scalar in scalars])
    rotated = (pairs.T @ tensor @ pairs).tocoo()
    sums = np.zeros((len(scalars),) * 4)
    np.add.at(
        sums,
        tuple(owners[[*divmod(rotated.row, size), *divmod(rotated.col, size)],]),
        rotated.data**2 / 2,
    )
    for indices in np.argwhere(sums > _ROUNDING**2 * sums.max()).tolist():
        a, b, c, d = (scalars[index].name for index in indices)
        yield (a, b, c, d), float(sums[tuple(indices)])
