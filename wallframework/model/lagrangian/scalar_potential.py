"""A written potential in real components: checked, split into its terms, and solved."""

import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework._numerics.polynomials import Polynomial, PolynomialTable
from wallframework.errors import ModelError
from wallframework.model.lagrangian.expression import Expression
from wallframework.model.lagrangian.multiplets import RealScalar
from wallframework.model.lagrangian.terms import Term, describe, expanded
from wallframework.model.lagrangian.theory import Form, Gauge

ROUNDING = 1e-11  # of a sum's largest term
_UNWRITTEN = 9  # the rank of a term that only the loops bring, which is the last choice


class _Written(NamedTuple):
    name: str
    polynomial: Polynomial
    coupling: complex
    unknown: str | None  # the coupling that the vacuum fixes, if it multiplies one
    rank: int  # of its counterterm among those of one degree, with the preferred one lowest


class _Part(NamedTuple):
    """A real polynomial, which is a term with its conjugate, or their difference."""

    name: str
    polynomial: Polynomial
    couplings: dict[str | None, float]  # by the unknown that each multiplies
    rank: tuple[int, ...]


@attrs.frozen
class ScalarPotential:
    labels: tuple[str, ...]
    parts: list[_Part]

    @classmethod
    def of(
        cls,
        potential: Expression,
        scalars: Sequence[RealScalar],
        starts: Mapping[str, int],
        labels: tuple[str, ...],
        gauge: Gauge,
    ) -> "ScalarPotential":
        norms = [next(iter((abs(scalar) ** 2).terms)) for scalar in scalars]
        written = [_written(*item, starts, norms) for item in potential.terms.items()]
        _require_real(written)
        # Loops can bring any product of norms, and a tadpole for a singlet that has odd terms.
        missing = [*norms, *(norm + norm for norm in norms)]
        missing += [next(iter(s.terms)) for s in scalars if not (s.indices or s.representations)]
        spare = (
            _written(term, 0j, starts, norms) for term in missing if term not in potential.terms
        )
        parts = _real_parts([*written, *(term._replace(rank=_UNWRITTEN) for term in spare)])
        return cls(labels, _invariant(parts, gauge, len(labels)))

    def solved(self, vacuum: Array | None) -> tuple[Form, dict[str, float]]:
        """With the unknown couplings such that ∇V = 0 in the vacuum, and zero where it is free."""
        terms = PolynomialTable.of([part.polynomial for part in self.parts], len(self.labels))
        unknowns = list(dict.fromkeys(u for part in self.parts for u in part.couplings if u))
        table = np.array([[p.couplings.get(u, 0.0) for u in (*unknowns, None)] for p in self.parts])
        values = np.zeros(len(unknowns))
        if unknowns:
            if vacuum is None:
                raise ModelError(f"{unknowns[0]} comes from the vacuum, so give the fields a vev=.")
            gradients = terms.tensor(1, vacuum[:, None])[:, 0].T @ table
            norms = np.linalg.norm(gradients[:, :-1], axis=0)
            acting = norms > 0
            system = gradients[:, :-1][:, acting] / norms[acting]
            solution, _, rank, _ = np.linalg.lstsq(system, -gradients[:, -1], rcond=ROUNDING)
            if rank < acting.sum():
                raise ModelError(f"The vacuum does not fix all of {', '.join(unknowns)}.")
            values[acting] += solution / norms[acting]
        form = Form(tuple(p.name for p in self.parts), terms, table @ [*values, 1.0])
        return form, dict(zip(unknowns, values.tolist(), strict=True))


def _written(
    term: Term, coupling: complex, starts: Mapping[str, int], norms: list[Term]
) -> _Written:
    unknowns, fields = [a.name for a in term if a.unknown], tuple(a for a in term if not a.unknown)
    if len(unknowns) > 1:
        raise ModelError(f"The term {describe(term)} is not linear in what the vacuum fixes.")
    if any(name not in starts for atom in fields for name in atom.multiplets):
        raise ModelError(f"The potential's term {describe(term)} holds a fermion.")
    polynomial = expanded(fields).above(ROUNDING).renamed(lambda v: starts[v[0]] + v[1])
    values = polynomial.terms.values()
    multiplets = {name for atom in fields for name in atom.multiplets}
    of_norms = {atom for norm in norms for atom in norm}
    if len(multiplets) < 2 and not any(value.imag for value in values):
        rank = 0
    elif all(atom in of_norms for atom in fields):
        rank = 1
    else:  # only a term that breaks a phase symmetry can take up the loops' breaking of it
        rank = 2 if any(abs(value.imag) > ROUNDING for value in values) else 3
    return _Written(describe(fields), polynomial, coupling, next(iter(unknowns), None), rank)


def _require_real(terms: Sequence[_Written]) -> None:
    sums: dict[tuple[str | None, tuple[int, ...]], list[complex]] = {}
    for term in terms:
        for key, value in term.polynomial.terms.items():
            sums.setdefault((term.unknown, key), []).append(term.coupling * value)
    left = {
        k for k, parts in sums.items() if abs(sum(parts).imag) > ROUNDING * max(map(abs, parts))
    }
    guilty = [
        term.name or "that is constant"
        for term in terms
        if any(
            (term.unknown, k) in left and (term.coupling * v).imag
            for k, v in term.polynomial.terms.items()
        )
    ]
    if guilty:
        raise ModelError(
            f"The potential is not real, because of the term {', '.join(guilty)}. Add its "
            "conjugate, .dagger, with the conjugate coupling."
        )


def _real_parts(terms: Sequence[_Written]) -> list[_Part]:
    """Re(c P) = Re c Re P − Im c Im P, where the parts that are alike are added up."""
    parts: dict[tuple, _Part] = {}
    for term, imaginary in itertools.product(terms, (False, True)):
        ordered = sorted(term.polynomial.terms.items())
        polynomial = Polynomial({k: v.imag if imaginary else v.real for k, v in ordered})
        if not (polynomial := polynomial.above(ROUNDING)).terms:
            continue
        first = next(iter(polynomial.terms.values()))
        shape = tuple((key, round(value / first, 10)) for key, value in polynomial.terms.items())
        is_complex = any(abs(value.imag) > ROUNDING for value in term.polynomial.terms.values())
        name = f"{'Im' if imaginary else 'Re'}[{term.name}]" if is_complex else term.name
        rank = (
            term.rank == _UNWRITTEN,
            imaginary and not term.coupling.imag,
            polynomial.degree,
            term.rank,
        )
        part = parts.setdefault(shape, _Part(name, polynomial, {}, rank))
        coupling = -term.coupling.imag if imaginary else term.coupling.real
        coupling *= first / next(iter(part.polynomial.terms.values()))
        part.couplings[term.unknown] = part.couplings.get(term.unknown, 0.0) + coupling
    return sorted(parts.values(), key=lambda part: part.rank)


def _invariant(parts: list[_Part], gauge: Gauge, size: int) -> list[_Part]:
    """The parts, with those that are gauge invariant only together made one for each degree."""
    terms = PolynomialTable.of([part.polynomial for part in parts], size)
    point = 0.2 + np.sqrt(np.arange(size) + 1.7) % 1
    gradients, tangents = terms.tensor(1, point[:, None])[:, 0], (gauge.on_scalars @ point).T
    changes, sizes = gradients @ tangents, np.abs(gradients) @ np.abs(tangents)
    varies = (np.abs(changes) > ROUNDING * sizes).any(axis=1)
    kept = [part for part, varying in zip(parts, varies, strict=True) if not varying]
    classes: dict[tuple[int, str | None], list[int]] = {}
    for index in np.flatnonzero(varies).tolist():
        for unknown in (u for u, coupling in parts[index].couplings.items() if coupling):
            classes.setdefault((parts[index].rank[2], unknown), []).append(index)
    for (degree, unknown), members in classes.items():
        couplings = np.array([parts[index].couplings[unknown] for index in members])
        broken = (
            np.abs(couplings @ changes[members]) > ROUNDING * np.abs(couplings) @ sizes[members]
        )
        names = ", ".join(parts[index].name for index in members)
        if broken.any():
            groups = sorted({gauge.groups[index] for index in np.flatnonzero(broken)})
            raise ModelError(
                f"The potential is not gauge invariant: its term {names} changes under "
                f"{', '.join(groups)}."
            )
        unit = float(np.abs(couplings).max())
        shares = zip(members, (couplings / unit).tolist(), strict=True)
        total = Polynomial.sum_of(parts[index].polynomial * share for index, share in shares)
        kept.append(_Part(names, total, {unknown: unit}, (0, 0, degree, 0)))
    return sorted(kept, key=lambda part: part.rank)
