"""From a Lagrangian's multiplets to the tensors of its gauge and Yukawa couplings."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework.errors import ModelError
from wallframework.model.lagrangian import limits
from wallframework.model.lagrangian.atoms import merged
from wallframework.model.lagrangian.base import Multiplet
from wallframework.model.lagrangian.expression import Expression
from wallframework.model.lagrangian.groups import U1, Group
from wallframework.model.lagrangian.identification import identify
from wallframework.model.lagrangian.lagrangian import Lagrangian
from wallframework.model.lagrangian.multiplets import RealScalar, WeylFermion
from wallframework.model.lagrangian.scalar_potential import ROUNDING, ScalarPotential
from wallframework.model.lagrangian.terms import describe, expanded, multiplets_of
from wallframework.model.lagrangian.theory import Gauge, Theory


def assemble(lagrangian: Lagrangian, vacuum: Sequence[float] | None) -> Theory:
    """``vacuum`` is the model's own physical_vacuum, which comes before the multiplets' vevs."""
    scalars, fermions = _multiplets(lagrangian)
    used = multiplets_of(lagrangian.yukawas.terms)
    coupled = [fermion for fermion in fermions if fermion.name in used]
    _require_within_limits(scalars, coupled, fermions)
    labels = tuple(label for scalar in scalars for label in scalar.labels())
    starts = _starts(scalars, [m.parts * len(m.places) for m in scalars])
    backgrounds = [starts[m.name] + i for m in scalars for i in m.backgrounds.values()]
    if not backgrounds or len(set(labels)) < len(labels):
        raise ModelError("Give one scalar at least a background=, and each one a name of its own.")
    if vacuum is None and any(scalar.vevs for scalar in scalars):
        vacuum = [m.vevs.get(name, 0.0) for m in scalars for name in m.backgrounds]
    if vacuum is not None and np.shape(vacuum) != (len(backgrounds),):
        names = tuple(labels[index] for index in backgrounds)
        raise ModelError(f"physical_vacuum needs one number for each of {names}, not {vacuum!r}.")
    gauge = _gauge(scalars, coupled, fermions)
    potential = ScalarPotential.of(lagrangian.potential, scalars, starts, labels, gauge)
    point = None if vacuum is None else np.bincount(backgrounds, vacuum, len(labels))
    form, solved = potential.solved(point)
    weyl = sum(len(fermion.places) for fermion in fermions)
    fermion_labels = tuple(m.name for m in coupled for _ in m.places)
    yukawas, yukawa_terms = _yukawas(lagrangian.yukawas, starts, coupled, gauge)
    return Theory(
        labels,
        np.array(backgrounds),
        form.terms.summed(form.couplings),
        gauge,
        fermion_labels,
        yukawas,
        yukawa_terms,
        len(labels) + 2 * len(gauge.labels) + 7 / 4 * weyl + lagrangian.spectator_dof,
        None if vacuum is None else tuple(map(float, vacuum)),
        lagrangian.scale,
        form,
        solved,
        identify(fermions, gauge, fermion_labels, yukawas),
    )


def _multiplets(lagrangian: Lagrangian) -> tuple[list[RealScalar], list[WeylFermion]]:
    found = multiplets_of([*lagrangian.potential.terms, *lagrangian.yukawas.terms])
    for spectator in lagrangian.spectators:
        if not isinstance(spectator, Multiplet):
            raise ModelError(f"spectators must be multiplets, and {spectator!r} is none.")
        found = merged(found, {spectator.name: spectator})
    ordered = sorted(found.values(), key=lambda multiplet: multiplet.birth)
    return [m for m in ordered if not m.is_fermion], [m for m in ordered if m.is_fermion]


def _require_within_limits(
    scalars: Sequence[RealScalar], coupled: Sequence[WeylFermion], fermions: Sequence[WeylFermion]
) -> None:
    groups = {group for multiplet in (*scalars, *fermions) for group in multiplet.representations}
    limits.GAUGE_BOSONS.require(sum(group.dimension for group in groups))
    limits.REAL_SCALARS.require(sum(scalar.parts * len(scalar.places) for scalar in scalars))
    limits.BACKGROUNDS.require(sum(len(scalar.backgrounds) for scalar in scalars))
    limits.FERMIONS.require(sum(len(fermion.places) for fermion in fermions))
    limits.MASSIVE_FERMIONS.require(sum(len(fermion.places) for fermion in coupled))


def _starts(multiplets: Sequence[Multiplet], sizes: Sequence[int]) -> dict[str, int]:
    return {m.name: sum(sizes[:k]) for k, m in enumerate(multiplets)}


def _gauge(
    scalars: Sequence[RealScalar], coupled: Sequence[WeylFermion], fermions: Sequence[WeylFermion]
) -> Gauge:
    groups = list(dict.fromkeys(g for m in (*scalars, *fermions) for g in m.representations))
    named = {id(g): g for m in (*scalars, *fermions) for g in m.representations}.values()
    if len({group.name for group in groups}) < len(named):
        raise ModelError("Each gauge group needs a name of its own, and must be made only once.")
    owners = [group for group in groups for _ in range(group.dimension)]
    rows = {g: slice(k := owners.index(g), k + g.dimension) for g in groups}

    def generators(multiplets: Sequence[Any], method: str, sizes: list[int], kind: type) -> Array:
        result: Array = np.zeros((len(owners), sum(sizes), sum(sizes)), kind)
        for multiplet, start, size in zip(
            multiplets, _starts(multiplets, sizes).values(), sizes, strict=True
        ):
            own = slice(start, start + size)
            for group, representation in multiplet.representations.items():
                if representation.kind != "singlet":
                    result[rows[group], own, own] = getattr(multiplet, method)(group)
        return result

    return Gauge(
        tuple(
            f"{g.name}{k + 1}" if g.dimension > 1 else g.name
            for g in groups
            for k in range(g.dimension)
        ),
        np.array([group.coupling for group in owners], dtype=float),
        np.array([group.adjoint_casimir for group in owners], dtype=float),
        generators(scalars, "real_generators", [m.parts * len(m.places) for m in scalars], float),
        generators(coupled, "left_handed_generators", [len(m.places) for m in coupled], complex),
        _fermion_traces(fermions, rows, len(owners)),
        tuple(group.name for group in owners),
        tuple(groups),
        tuple(f for f in fermions if not any(f is other for other in coupled)),
    )


def _fermion_traces(fermions: Sequence[WeylFermion], rows: dict[Group, slice], count: int) -> Array:
    charges, indices = np.zeros((len(fermions), count)), np.zeros(count)
    for row, fermion in zip(charges, fermions, strict=True):
        for group, (own, _) in fermion.representations.items():
            if isinstance(group, U1):
                row[rows[group]] = own[0, 0, 0].real * len(fermion.places) ** 0.5
            else:
                indices[rows[group]] += (
                    np.vdot(own[0], own[0]).real * len(fermion.places) / len(own[0])
                )
    return charges.T @ charges + np.diag(indices)


def _yukawas(
    written: Expression, scalars: dict[str, int], coupled: Sequence[WeylFermion], gauge: Gauge
) -> tuple[Array, dict[str, tuple[tuple[int, ...], complex]]]:
    starts = _starts(coupled, [len(fermion.places) for fermion in coupled])
    size, count = gauge.on_scalars.shape[1], gauge.on_fermions.shape[1]
    written_terms = [item for item in written.terms.items() if any(item)]
    terms = [_YukawaTerm.of(*item, scalars, starts, size) for item in written_terms]

    def tensors(some: Sequence[_YukawaTerm]) -> tuple[Array, Array]:
        """The sum, and where a term and its conjugate are both given but do not match."""
        sides = np.zeros((2, size + 1, count, count), complex)
        for term in some:
            for place, value in term.entries:
                sides[place] += value
        own, conjugate = sides + sides.swapaxes(2, 3)
        mismatch = (is_own := own != 0) & (conjugate != 0)
        mismatch[mismatch] = abs(own[mismatch] / conjugate[mismatch] - 1) > ROUNDING
        return np.asarray(np.where(is_own, own, conjugate)), mismatch

    total, mismatch = tensors(terms)
    if mismatch.any():
        names = [term.name for term in terms if (mismatch & (tensors([term])[0] != 0)).any()]
        raise ModelError(f"The Yukawa terms {' and '.join(names)} are not each other's conjugates.")
    if broken := _broken_by(total, gauge):
        guilty = [term.name for term in terms if broken & _broken_by(tensors([term])[0], gauge)]
        raise ModelError(
            f"The Yukawa term {', '.join(guilty)} breaks the charge of {', '.join(sorted(broken))}."
        )
    units = {}
    for term, (atoms, coupling) in zip(terms, written_terms, strict=True):
        if coupling and term.entries:
            conjugated, *place = term.entries[0][0]
            units[describe(atoms)] = (
                tuple(place),
                total[tuple(place)] / (coupling.conjugate() if conjugated else coupling),
            )
    return total, units


@attrs.frozen
class _YukawaTerm:
    """``entries`` are at (whether it was conjugated, scalar, fermion, fermion)."""

    name: str
    entries: list[tuple[tuple[int, ...], complex]]

    @classmethod
    def of(
        cls,
        term: Any,
        coupling: complex,
        scalars: dict[str, int],
        fermions: dict[str, int],
        size: int,
    ) -> "_YukawaTerm":
        name, entries = describe(term, coupling), list[tuple[tuple[int, ...], complex]]()
        for key, value in expanded(term).terms.items():
            bosons = [scalars[n] + i for n, i in key if n in scalars] or [size]
            pair = [(i < 0, fermions[n] + max(i, ~i)) for n, i in key if n in fermions]
            if len(pair) != 2 or len(bosons) > 1 or any(atom.unknown for atom in term):
                raise ModelError(
                    f"The Yukawa term {name} must hold two fermions and at most one scalar."
                )
            (conjugated, first), (other, second) = pair
            if conjugated != other:
                raise ModelError(
                    f"The Yukawa term {name} is no Lorentz scalar: with a bar it must join a left- "
                    "and a right-handed fermion, and without one two of the same hand."
                )
            value *= coupling
            place = (int(conjugated), bosons[0], first, second)
            entries.append((place, value.conjugate() if conjugated else value))
        return cls(name, entries)


def _broken_by(yukawas: Array, gauge: Gauge) -> set[str]:
    """The groups under which ψ m ψ or ψ Y φ ψ changes, tried at one φ in general position."""
    point, broken = np.sqrt(np.arange(len(yukawas) - 1) + 1.7) % 1, set[str]()
    rotated = np.tensordot(gauge.on_scalars @ point, yukawas[:-1], axes=1)
    for mass, extra in ((yukawas[-1], 0.0), (np.tensordot(point, yukawas[:-1], axes=1), rotated)):
        half = 1j * mass @ gauge.on_fermions
        change = np.abs(half + half.swapaxes(1, 2) + extra).max(axis=(1, 2), initial=0.0)
        failing = np.flatnonzero(change > ROUNDING * np.abs(mass).max(initial=0.0))
        broken |= {gauge.groups[index] for index in failing}
    return broken
