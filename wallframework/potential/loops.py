"""The terms of the one-loop sum, laid out for its kernel."""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import attrs
import numpy as np

from wallframework import _kernels as kernels
from wallframework._kernels import eigensystem
from wallframework._numerics import Array
from wallframework._numerics.thermal_series import Kind
from wallframework.model.species import Fermion, Species, Vector

Rows = tuple[Array, Array, Array]  # values, gradients and Hessians
_NONE = np.empty((0, 0))
NO_DERIVATIVES = np.empty((0, 0, 0)), np.empty((0, 0, 0, 0))


class Term(NamedTuple):
    """One appearance of a species in the sums."""

    function: Kind
    weight: float  # degrees of freedom, negative for fermions
    constant: float | None  # c of the Coleman-Weinberg term, if there is one
    resummed: bool


def terms_of(species: Species, thermal_functions: str, daisy: str, size: int) -> list[Term]:
    full, dof = thermal_functions == "full", species.dof
    if isinstance(species, Fermion):
        return [Term(Kind.FERMION if full else Kind.HOT_FERMION, -dof, 1.5, False)]
    boson, vector = Kind.BOSON if full else Kind.HOT_BOSON, isinstance(species, Vector)
    plain = Term(boson, dof, 5 / 6 if vector else 1.5, False)
    if daisy == "none" or species.debye is None:
        return [plain]
    screened = dof / 3 if vector else dof
    if daisy == "parwani":
        transverse = [Term(boson, dof - screened, 0.5, False)] if vector else []
        return [*transverse, Term(boson, screened, 1.5, True)]
    if size == 1:
        return [plain, Term(Kind.RING, screened, None, False)]
    ring = Kind.ZERO_MODE
    return [plain, Term(ring, screened, None, True), Term(ring, -screened, None, False)]


@attrs.frozen(eq=False)
class LoopSum:
    """All terms of a model. Those that share a mass matrix share its eigenvalues.

    Its rows are the tree potential, the counterterms, and then the entries of each matrix.
    """

    layout: tuple[Array, Array, Array, Array]  # as `loop_sum` takes it
    scale: float
    light: float  # the pressure of the massless degrees of freedom over T⁴

    @classmethod
    def of(cls, terms: list[tuple[Term, int, Array]], scale: float, light: float) -> "LoopSum":
        """From each term, the first row of its mass entries, and its Debye matrix."""
        masses: dict[tuple[int, bool], tuple[Array, list[Term]]] = {}
        for term, start, debye in terms:
            masses.setdefault((start, term.resummed), (debye, []))[1].append(term)
        blocks, vacuum, screening, thermal = [], [], list[float](), list[tuple[float, ...]]()
        for (start, resummed), (debye, shared) in masses.items():
            blocks.append(
                (start, len(debye), len(screening), len(thermal), len(thermal) + len(shared))
            )
            logs = [(t.weight / (64 * math.pi**2), t.constant) for t in shared if t.constant]
            vacuum.append(logs[0] if logs else (0.0, 0.0))
            screening += (debye * resummed).ravel().tolist()
            thermal += [(t.function, t.weight / (2 * math.pi**2), debye[0, 0]) for t in shared]
        layout = (
            np.array(blocks, dtype=np.int64).reshape(-1, 5),
            np.array(vacuum, dtype=float).reshape(-1, 2),
            np.array([screening], dtype=float),
            np.array(thermal, dtype=float).reshape(-1, 3),
        )
        return cls(layout, float(scale), float(light))

    @classmethod
    @functools.lru_cache(maxsize=16)
    def of_light_dof(cls, light: float) -> "LoopSum":
        return cls.of([], 0.0, light)

    def evaluate(self, rows: Rows, temperature: Array, axes: int) -> Rows:
        """V, with its derivatives in this many variables: none, T alone, or the fields and T."""
        entries, gradients, hessians = rows
        narrow = entries.astype(float, copy=False)
        value, thermal, gradient, hessian = kernels.loops.loop_sum(
            narrow,
            gradients,
            hessians,
            temperature,
            *self.layout,
            self.scale,
            self.light,
            axes,
            _NONE,
        )
        if narrow is not entries:
            value = entries[0] + entries[1] + self._extended_vacuum(entries, temperature) + thermal
        return value, gradient, hessian

    def vacuum_loop(self, rows: Rows, temperature: Array, cut_offs: Array) -> Rows:
        """The Coleman-Weinberg term alone, with these |m²| in the logarithms of the `modes`."""
        entries, gradients, hessians = rows
        value, _, gradient, hessian = kernels.loops.loop_sum(
            entries.astype(float), gradients, hessians, temperature, *self.layout, self.scale, 0.0,
            gradients.shape[1] + 1, cut_offs,
        )  # fmt: skip
        return value, gradient, hessian

    def modes(self, rows: Rows, temperature: Array) -> tuple[Array, Array]:
        """Every eigenvalue (modes, M), and its gradient in the fields (modes, n, M)."""
        values, gradients = [np.empty((0, len(temperature)))], [rows[1][:0]]
        for own, matrix in self._matrices(rows[0], temperature):
            eigenvalues, basis = eigensystem(matrix.astype(float))
            changes = rows[1][own].reshape(*basis.shape[:2], *rows[1].shape[1:])
            values.append(eigenvalues)
            gradients.append(np.einsum("pam,pqim,qam->aim", basis, changes, basis))
        return np.concatenate(values), np.concatenate(gradients)

    def _matrices(self, entries: Array, temperature: Array) -> Iterator[tuple[slice, Array]]:
        blocks, _, debye, _ = self.layout
        for start, size, screening, *_ in blocks.tolist():
            own = slice(start, start + size * size)
            heat = debye[0, screening : screening + size * size, None] * temperature**2
            yield own, (entries[own] + heat).reshape(size, size, -1)

    def _extended_vacuum(self, entries: Array, temperature: Array) -> Array:
        """In long doubles. Rayleigh quotients square the error of a basis that is in doubles."""
        total = np.zeros(len(temperature), entries.dtype)
        matrices = self._matrices(entries, temperature)
        for (_, matrix), (weight, constant) in zip(matrices, self.layout[1], strict=True):
            vectors = eigensystem(matrix.astype(float))[1].astype(matrix.dtype)
            images = (matrix[:, :, None] * vectors).sum(axis=1)
            x = (vectors * images).sum(axis=0) / (vectors * vectors).sum(axis=0)
            total += weight * (x * x * (np.log(np.abs(x) / self.scale**2 + 1e-100) - constant)).sum(
                axis=0
            )
        return total
