"""One-loop sums over mass eigenstates, differentiated analytically in the masses.

Each term is f(x, T) with x = m²(φ) + c T². Only m² is differentiated numerically, because it is
smooth where f is not. A mass matrix contributes Tr f, whose derivatives stay finite where
eigenvalues cross (the Daleckii-Krein formula).
"""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import attrs
import numpy as np

from wallframework.model.species import Fermion, Species, Vector
from wallframework.numerics import Array, eigen
from wallframework.potential import thermal_functions as thermal

ThermalFunction = Callable[[Array], Array]

_DAISY_RING: Any = thermal.daisy_ring  # a thermal function once it has its Debye coefficients


class Term(NamedTuple):
    """One appearance of a species in the sums."""

    function: ThermalFunction
    weight: float  # degrees of freedom, negative for fermions
    constant: float | None  # c of the Coleman-Weinberg term, if there is one
    resummed: bool


def terms_of(species: Species, thermal_functions: str, daisy: str, size: int) -> list[Term]:
    full, dof = thermal_functions == "full", species.dof
    if isinstance(species, Fermion):
        fermion = thermal.j_fermion if full else thermal.high_temperature_fermion
        return [Term(fermion, -dof, 1.5, False)]
    boson = thermal.j_boson if full else thermal.high_temperature_boson
    vector = isinstance(species, Vector)
    plain = Term(boson, dof, 5 / 6 if vector else 1.5, False)
    if daisy == "none" or species.debye is None:
        return [plain]
    screened = dof / 3 if vector else dof
    if daisy == "parwani":
        transverse = [Term(boson, dof - screened, 0.5, False)] if vector else []
        return [*transverse, Term(boson, screened, 1.5, True)]
    if size == 1:
        return [plain, Term(_DAISY_RING, screened, None, False)]
    ring = thermal.zero_mode
    return [plain, Term(ring, screened, None, True), Term(ring, -screened, None, False)]


class Block(NamedTuple):
    """A mass matrix: its rows in the list of mass entries, its modes, and its Debye entries."""

    entries: slice
    modes: slice
    debye: Array  # (size², 1)
    size: int


class Group(NamedTuple):
    """The modes that one thermal function is applied to, each with its weight."""

    function: ThermalFunction
    modes: Array
    weights: Array


@attrs.frozen(eq=False)
class LoopSum:
    """All terms of a model, laid out as rows of modes: single masses first, then matrices.

    Terms that share a mass, or a matrix, share its modes.
    """

    single_entries: Array
    single_debye: Array  # (singles, 1)
    blocks: tuple[Block, ...]
    groups: tuple[Group, ...]
    vacuum_weight: Array  # (modes, 1)
    constant: Array

    @classmethod
    def of(cls, terms: list[tuple[Term, int, Array]]) -> "LoopSum":
        """From each term, the first row of its mass entries, and its Debye matrix."""
        masses: dict[tuple[int, bool], tuple[Array, list[Term]]] = {}
        for term, start, debye in sorted(terms, key=lambda item: len(item[2]) > 1):
            masses.setdefault((start, term.resummed), (debye, []))[1].append(term)
        singles, blocks = [], []
        modes: list[tuple[list[Term], float]] = []
        for (start, resummed), (debye, shared) in masses.items():
            if (size := len(debye)) == 1:
                singles.append((start, debye[0, 0] * resummed))
            else:
                rows = slice(start, start + size * size), slice(len(modes), len(modes) + size)
                blocks.append(Block(*rows, (debye * resummed).reshape(-1, 1), size))
            modes += [(shared, debye[0, 0])] * size
        listed = [(i, term, debye) for i, (shared, debye) in enumerate(modes) for term in shared]
        groups = []
        for function in dict.fromkeys(term.function for _, term, _ in listed):
            rows, weights, rings = np.array(
                [(i, term.weight, debye) for i, term, debye in listed if term.function is function]
            ).T
            bound = (
                functools.partial(function, rings[:, None]) if function is _DAISY_RING else function
            )
            groups.append(Group(bound, rows.astype(int), weights[:, None] / (2 * math.pi**2)))
        vacuum = np.zeros((2, len(modes), 1))
        for index, term, _ in listed:
            if term.constant is not None:
                vacuum[:, index, 0] = term.weight / (64 * math.pi**2), term.constant
        starts, debyes = np.reshape(singles, (-1, 2)).T
        return cls(starts.astype(int), debyes[:, None], tuple(blocks), tuple(groups), *vacuum)

    def value(self, entries: Array, temperature: Array, scale: float) -> Array:
        """The sum alone, from the values of the mass entries."""
        t2 = temperature * temperature
        x = self._eigenvalues(entries, t2)
        y, thermal_sum = (x / t2).astype(float, copy=False), 0.0
        for function, rows, weights in self.groups:
            thermal_sum += weights[:, 0] @ function(y[rows])[0]
        return (x * x * self._logarithm(np.abs(x), scale)).sum(axis=0) + t2 * t2 * thermal_sum

    def evaluate(
        self,
        masses: tuple[Array, Array, Array],
        temperature: Array,
        scale: float,
        cut_off: Callable[[Array, Array], Array] | None = None,
    ) -> tuple[Array, Array, Array]:
        """The sum with its gradient and Hessian, from those of the mass entries.

        The masses may come with derivatives in no field at all. With ``cut_off`` only the vacuum
        part is summed, and it gives the |m²| for each logarithm from m² and its gradient.
        """
        t2 = temperature * temperature
        entries, slopes, bends = masses
        x, slope, bases, mixings = self._modes(
            entries.astype(float, copy=False), slopes, temperature
        )
        log = self._logarithm(np.abs(x) if cut_off is None else cut_off(x, slope[:, :-1]), scale)
        y, j = x / t2, np.zeros((3, *x.shape))
        for function, rows, weights in self.groups if cut_off is None else ():
            j[:, rows] += weights * function(y[rows])
        first = x * (2 * log + self.vacuum_weight) + t2 * j[1]
        second = 2 * log + 3 * self.vacuum_weight + j[2]
        j0, y_j1, y_j2 = j[0].sum(axis=0), (y * j[1]).sum(axis=0), y * j[2]

        exact = x if entries.dtype == x.dtype else self._eigenvalues(entries, t2)
        exact_log = log if exact is x else self._logarithm(np.abs(exact), scale)
        value = (exact * exact * exact_log).sum(axis=0) + t2 * t2 * j0
        gradient = np.einsum("km,kam->am", first, slope)
        gradient[-1] += t2 * temperature * (4 * j0 - 2 * y_j1)
        hessian = np.einsum("kam,kbm->abm", second[:, None] * slope, slope)
        mixed = 2 * temperature * np.einsum("km,kam->am", j[1] - y_j2, slope)
        hessian[-1] += mixed
        hessian[:, -1] += mixed
        # The second derivatives of the masses enter through Tr f'(M) ∂²M.
        pull, singles = np.zeros(entries.shape), len(self.single_entries)
        np.add.at(pull, self.single_entries, first[:singles])
        screening = self.single_debye[:, 0] @ first[:singles]
        for block, basis, mixing in zip(self.blocks, bases, mixings, strict=True):
            own = np.einsum("pim,qim->pqm", basis * first[block.modes], basis).reshape(-1, len(t2))
            pull[block.entries] += own
            screening += block.debye[:, 0] @ own
            i, k = _pairs(block.size)
            quotient = _divided_differences(
                i + block.modes.start, k + block.modes.start, x, first, second
            )
            hessian += np.einsum("kam,kbm->abm", 2 * quotient[:, None] * mixing[i, k], mixing[i, k])
        hessian[:-1, :-1] += np.einsum("km,kabm->abm", pull, bends)
        hessian[-1, -1] += 2 * screening + t2 * (12 * j0 - 10 * y_j1 + 4 * (y * y_j2).sum(axis=0))
        return value, gradient, hessian

    def _logarithm(self, size: Array, scale: float) -> Array:
        # An exactly massless Goldstone must not make the Hessian infinite.
        log = np.log(np.where(size > 0, size / scale**2 + 1e-100, 1.0))
        return self.vacuum_weight * (log - self.constant)

    def _eigenvalues(self, entries: Array, t2: Array) -> Array:
        """x of each mode. In long doubles, Rayleigh quotients square the error of a basis."""
        parts = [entries[self.single_entries] + self.single_debye * t2]
        for block in self.blocks:
            matrix = (entries[block.entries] + block.debye * t2).reshape(block.size, block.size, -1)
            values, basis = eigen(matrix.astype(float, copy=False))
            if matrix.dtype != values.dtype:
                vectors = basis.astype(matrix.dtype)
                images = (matrix[:, :, None] * vectors).sum(axis=1)
                values = (vectors * images).sum(axis=0) / (vectors * vectors).sum(axis=0)
            parts.append(values)
        return np.concatenate(parts)

    def _modes(
        self, entries: Array, slopes: Array, temperature: Array
    ) -> tuple[Array, Array, list[Array], list[Array]]:
        """x of each mode and its gradient in (φ, T); each block's eigenbasis, and ∂M in it."""

        def with_debye(rows: Array | slice, debye: Array) -> tuple[Array, Array]:
            rate = debye * temperature
            slope = np.concatenate([slopes[rows], 2 * rate[:, None]], axis=1)
            return entries[rows] + rate * temperature, slope

        parts, bases, mixings = [with_debye(self.single_entries, self.single_debye)], [], []
        for block in self.blocks:
            matrix, slope = with_debye(block.entries, block.debye)
            values, basis = eigen(matrix.reshape(block.size, block.size, -1))
            slope = slope.reshape(block.size, block.size, *slope.shape[1:])
            mixing = np.einsum("pjm,ipam->ijam", basis, np.einsum("qim,qpam->ipam", basis, slope))
            parts.append((values, np.einsum("iiam->iam", mixing)))
            bases.append(basis)
            mixings.append(mixing)
        x, slope = map(np.concatenate, zip(*parts, strict=True)) if self.blocks else parts[0]
        return x, slope, bases, mixings


@functools.cache
def _pairs(size: int) -> tuple[Array, Array]:
    first, second = np.triu_indices(size, 1)
    return first, second


def _divided_differences(i: Array, k: Array, x: Array, first: Array, second: Array) -> Array:
    """(f'(x_i) − f'(x_k)) / (x_i − x_k), for pairs of modes."""
    gap = x[i] - x[k]
    close = np.abs(gap) <= 1e-7 * np.abs(x[i])
    quotient = (first[i] - first[k]) / np.where(close, 1.0, gap)
    return np.where(close, (second[i] + second[k]) / 2, quotient)
