"""A theory's mass matrices as polynomials in the backgrounds, split into their smallest blocks."""

import functools
import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from wallframework._numerics import Array, connected
from wallframework._numerics.polynomials import PolynomialTable
from wallframework.model.lagrangian.theory import Theory
from wallframework.model.species import OTHER, Fermion, Scalar, Species, Vector

_ROUNDING = 1e-13  # of a monomial's largest coefficient in the same row and column


@attrs.frozen(eq=False)
class Block:
    """Eigenstates that mix, with all blocks that have the same masses counted in ``dof``."""

    kind: type[Species]
    labels: tuple[str, ...]
    dof: float
    entries: PolynomialTable
    debye: Array
    particle: str | None = None

    @property
    def size(self) -> int:
        return len(self.debye)

    @property
    def _names(self) -> list[str]:
        """With one for the real and the imaginary part of a component."""
        whole = {n[3:] for n in self.labels if n.startswith("Re ") and f"Im {n[3:]}" in self.labels}
        return list(dict.fromkeys(n[3:] if n[3:] in whole else n for n in self.labels))

    def species(self, values: Array) -> Species:
        name, debye = (
            ", ".join(self._names),
            None if self.kind is Fermion else self.debye,
        )
        kind = functools.partial(self.kind, name, dof=self.dof, particle=self.particle)
        if self.size == 1:
            return kind(mass_squared=values[0], debye=debye if debye is None else debye[0, 0])
        return kind(
            mass_matrix=values.reshape(self.size, self.size, *values.shape[1:]), debye=debye
        )


@attrs.frozen(eq=False, slots=False)
class Spectrum:
    tree: PolynomialTable
    blocks: tuple[Block, ...]
    light_dof: float

    @classmethod
    def of(cls, theory: Theory) -> "Spectrum":
        scalars = theory.potential.derivative(2).restricted(theory.backgrounds)
        along = theory.charges[:, :, theory.backgrounds].transpose(2, 1, 0)
        vectors = _squares(np.concatenate([along, 0 * along[:1]]))
        fermions = _squares(theory.yukawas[[*theory.backgrounds, -1]])
        blocks = (
            *_blocks(Scalar, 1, theory.labels, scalars, theory.scalar_debye),
            *_blocks(Vector, 3, theory.gauge.labels, vectors, theory.vector_debye),
            *_blocks(Fermion, 2, theory.fermion_labels, fermions, None),
        )
        if theory.particles:
            blocks = tuple(_identified(block, theory.particles) for block in blocks)
        # Of a vector's three degrees of freedom, ghosts take one back. So this may be negative.
        listed = sum(b.dof * b.size * (7 / 8 if b.kind is Fermion else 1) for b in blocks)
        return cls(
            theory.potential.restricted(theory.backgrounds), blocks, theory.total_dof - listed
        )

    @functools.cached_property
    def masses(self) -> PolynomialTable:
        """The entries of all blocks, one after the other."""
        return PolynomialTable.stacked(self.tree.take(0, 0), *(b.entries for b in self.blocks))

    def species(self, fields: Array) -> list[Species]:
        values = self.masses(fields.reshape(len(fields), -1)).reshape(-1, *fields.shape[1:])
        parts = np.split(values, np.cumsum([block.size**2 for block in self.blocks]))
        return [block.species(part) for block, part in zip(self.blocks, parts, strict=False)]


def _identified(block: Block, particles: dict[str, str]) -> Block:
    known = (particles[label] for label in block.labels if label in particles)
    return attrs.evolve(block, particle=OTHER if block.kind is Scalar else next(known, OTHER))


def _squares(linear: Array) -> PolynomialTable:
    """A†A, for A = Σ linear[i] φ_i + linear[−1]."""
    first, second = np.triu_indices(len(linear))
    products = linear[first].conj().swapaxes(1, 2) @ linear[second]
    products += (first != second)[:, None, None] * products.conj().swapaxes(1, 2)
    monomials = np.column_stack([first, second])
    return PolynomialTable.of_matrix(products.reshape(len(first), -1).T, monomials, len(linear) - 1)


def _blocks(
    kind: type[Species],
    dof: float,
    labels: Sequence[str],
    entries: PolynomialTable,
    debye: Array | None,
) -> Iterator[Block]:
    size = len(labels)
    table = entries.coefficients.reshape(size, size, len(entries.monomials))
    table = _tidied(np.dstack([table, np.zeros((size, size)) if debye is None else debye]))
    mixtures, massive = _mixtures(table), set(table[..., :-1].nonzero()[0].tolist())
    distinct: list[tuple[list[float], Array, list[str]]] = []
    for members in connected(np.asarray(table.any(axis=2))):
        indices = members.tolist()
        if massive.isdisjoint(indices):  # these are counted in light_dof
            continue
        # Only equivalent blocks share the eigenvalues of both mixtures.
        mixed, own = mixtures[:, members[:, None], members], [labels[index] for index in indices]
        signature = (mixed.real if len(own) == 1 else np.linalg.eigvalsh(mixed)).ravel().tolist()
        tolerance = 1e-12 * max(map(abs, signature))
        for other, _, names in distinct:
            if len(other) == len(signature) and math.dist(other, signature) <= tolerance:
                names += own
                break
        else:
            distinct.append((signature, table[members[:, None], members], own))
    for _, part, names in distinct:
        total = dof * len(names)
        if np.iscomplexobj(part) and part.imag.any():  # A + iB as [[A, −B], [B, A]]
            part = np.vstack(
                [np.hstack([part.real, -part.imag]), np.hstack([part.imag, part.real])]
            )
        coefficients = part.real[..., :-1].reshape(len(part) ** 2, -1)
        rows = PolynomialTable.of_matrix(coefficients, entries.monomials, entries.size)
        yield Block(kind, tuple(names), total / len(part), rows, part.real[..., -1])


def _tidied(table: Array) -> Array:
    largest = np.abs(table).max(axis=1, initial=0.0)
    floor = _ROUNDING * np.minimum(largest[:, None], largest)
    real = np.where(np.abs(table.real) > floor, table.real, 0.0)
    return (
        real + 1j * np.where(np.abs(table.imag) > floor, table.imag, 0.0)
        if np.iscomplexobj(table)
        else real
    )


def _mixtures(table: Array) -> Array:
    """Two sums (2, size, size) of the matrices of all monomials, with unrelated weights."""
    units = np.abs(table).max(axis=(0, 1), initial=0.0)
    weights = np.sqrt(np.arange(2 * len(units)) + 1.7).reshape(2, -1) / np.where(units, units, 1.0)
    return (table @ weights.T).transpose(2, 0, 1)
