"""One-loop sums over mass eigenstates, differentiated analytically in the masses.

Each term is f(x, T) with x = m²(φ) + c T². Only m² is differentiated numerically, because it is
smooth where f is not. A mass matrix contributes Tr f, whose derivatives stay finite where
eigenvalues cross (the Daleckii-Krein formula).
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import attrs
import numpy as np

from wallframework.model import thermal_functions as thermal
from wallframework.model.species import Fermion, Species, Vector
from wallframework.numerics import Array, eigen

ThermalFunction = Callable[[Array], Array]


class Term(NamedTuple):
    """One appearance of a species in the sums."""

    function: ThermalFunction
    weight: float  # degrees of freedom, negative for fermions
    constant: float | None  # c of the Coleman-Weinberg term, if there is one
    resummed: bool


def terms_of(species: Species, thermal_functions: str, daisy: str) -> list[Term]:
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
    ring = thermal.zero_mode
    return [plain, Term(ring, screened, None, True), Term(ring, -screened, None, False)]


@attrs.frozen(eq=False)
class Block:
    """A matrix term: its rows in the list of mass entries, and its modes."""

    entries: slice
    modes: slice
    debye: Array


@attrs.frozen(eq=False)
class LoopSum:
    """All terms of a model, laid out as rows of modes: single masses first, then matrices."""

    single_entries: Array
    single_debye: Array  # (singles, 1)
    blocks: tuple[Block, ...]
    groups: tuple[tuple[ThermalFunction, Array], ...]  # the modes that use each function
    thermal_weight: Array  # (modes, 1)
    vacuum_weight: Array
    constant: Array

    @classmethod
    def of(cls, terms: list[tuple[Term, int, Array]]) -> "LoopSum":
        """From each term, the first row of its mass entries, and its Debye matrix."""
        singles = [item for item in terms if len(item[2]) == 1]
        modes, blocks = [term for term, _, _ in singles], []
        for term, start, debye in terms:
            if (size := len(debye)) > 1:
                rows = slice(len(modes), len(modes) + size)
                blocks.append(Block(slice(start, start + size * size), rows, debye * term.resummed))
                modes += [term] * size

        def column(values: list[float]) -> Array:
            return np.array(values, dtype=float)[:, None]

        functions = dict.fromkeys(mode.function for mode in modes)
        return cls(
            np.array([start for _, start, _ in singles], dtype=int),
            column([debye[0, 0] * term.resummed for term, _, debye in singles]),
            tuple(blocks),
            tuple((f, np.flatnonzero([mode.function is f for mode in modes])) for f in functions),
            column([mode.weight for mode in modes]) / (2 * math.pi**2),
            column([mode.weight * (mode.constant is not None) for mode in modes])
            / (64 * math.pi**2),
            column([mode.constant or 0.0 for mode in modes]),
        )

    def evaluate(
        self,
        masses: tuple[Array, Array, Array],
        temperature: Array,
        scale: float,
        goldstone_mass_squared: float | None = None,
    ) -> tuple[Array, Array, Array]:
        """The sum with its gradient and Hessian, from those of the mass entries.

        The masses may come with derivatives in no field at all. With ``goldstone_mass_squared``
        only the vacuum part is summed, and that mass cuts off massless modes in the Hessian.
        """
        x, slope, bend, mixings = self._modes(masses, temperature)
        size = np.abs(x)
        if goldstone_mass_squared is not None:
            size = np.where(size < 1e-6 * goldstone_mass_squared, goldstone_mass_squared, size)
        log = self.vacuum_weight * (np.log(size / scale**2 + 1e-100) - self.constant)
        t2 = temperature * temperature
        y, j = x / t2, np.zeros((3, *x.shape))
        if goldstone_mass_squared is None:
            for function, rows in self.groups:
                j[:, rows] = function(y[rows])
            j *= self.thermal_weight
        first = x * (2 * log + self.vacuum_weight) + t2 * j[1]
        second = 2 * log + 3 * self.vacuum_weight + j[2]
        j0, y_j1, y_j2 = j[0].sum(axis=0), (y * j[1]).sum(axis=0), y * j[2]

        value = (x * x * log).sum(axis=0) + t2 * t2 * j0
        gradient = np.einsum("km,kam->am", first, slope)
        gradient[-1] += t2 * temperature * (4 * j0 - 2 * y_j1)
        hessian = np.einsum("km,kabm->abm", first, bend)
        hessian += np.einsum("kam,kbm->abm", second[:, None] * slope, slope)
        mixed = 2 * temperature * np.einsum("km,kam->am", j[1] - y_j2, slope)
        hessian[-1] += mixed
        hessian[:, -1] += mixed
        hessian[-1, -1] += t2 * (12 * j0 - 10 * y_j1 + 4 * (y * y_j2).sum(axis=0))
        for block, mixing in zip(self.blocks, mixings, strict=True):
            quotient = _divided_differences(x[block.modes], first[block.modes], second[block.modes])
            hessian += np.einsum("ijam,ijbm->abm", quotient[:, :, None] * mixing, mixing)
        return value, gradient, hessian

    def _modes(
        self, masses: tuple[Array, Array, Array], temperature: Array
    ) -> tuple[Array, Array, Array, list[Array]]:
        """x of each mode, its derivatives in (φ, T), and each block's ∂M in its eigenbasis."""

        def with_debye(rows: Array | slice, debye: Array) -> tuple[Array, Array, Array]:
            value, gradient, hessian = (part[rows] for part in masses)
            count, size, points = gradient.shape
            slope = np.empty((count, size + 1, points))
            slope[:, :-1], slope[:, -1] = gradient, 2 * debye * temperature
            bend = np.zeros((count, size + 1, size + 1, points))
            bend[:, :-1, :-1], bend[:, -1, -1] = hessian, 2 * debye
            return value + debye * temperature**2, slope, bend

        parts, mixings = [with_debye(self.single_entries, self.single_debye)], []
        for block in self.blocks:
            size = len(block.debye)
            matrix, slope, bend = (
                part.reshape(size, size, *part.shape[1:])
                for part in with_debye(block.entries, block.debye.reshape(-1, 1))
            )
            values, basis = eigen(matrix)
            mixing = np.einsum("pjm,ipam->ijam", basis, np.einsum("qim,qpam->ipam", basis, slope))
            bend = np.einsum("pqim,pqabm->iabm", basis[:, None] * basis, bend)
            parts.append((values, np.einsum("iiam->iam", mixing), bend))
            mixings.append(mixing)
        if not self.blocks:
            return (*parts[0], mixings)
        x, slope, bend = (np.concatenate(column) for column in zip(*parts, strict=True))
        return x, slope, bend, mixings


def _divided_differences(x: Array, first: Array, second: Array) -> Array:
    """(f'(x_i) − f'(x_j)) / (x_i − x_j) for i ≠ j, and zero on the diagonal."""
    gap = x[:, None] - x
    close = np.abs(gap) <= 1e-7 * np.abs(x)
    quotient = (first[:, None] - first) / np.where(close, 1.0, gap)
    return (
        np.where(close, (second[:, None] + second) / 2, quotient) * (1 - np.eye(len(x)))[..., None]
    )
