"""The fields of a Lagrangian."""

import functools
import itertools
import math
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from wallframework._numerics import Array
from wallframework._numerics.polynomials import Polynomial
from wallframework.errors import ModelError
from wallframework.model.lagrangian.atoms import Atom, Index
from wallframework.model.lagrangian.expression import Expression
from wallframework.model.lagrangian.groups import SU, U1, Group, Representation

_BIRTHS = itertools.count()  # fields are listed in the order in which they were made
_CHIRALITY = Index("chirality", 2)


class Multiplet(Expression):
    """``charges`` gives its charge or representation under each group that it feels.

    ``copies`` makes so many of it, with one more index, which ``@`` sums over like the others.
    """

    is_fermion = False
    name: str
    representations: dict[Group, Representation]
    places: list[tuple[int, ...]]  # of its components, in its indices

    def __init__(
        self, name: str, charges: Mapping[Group, Any] | None = None, *, copies: int = 1
    ) -> None:
        if not isinstance(name, str) or not name:
            raise ModelError(f"A multiplet's first argument is its name, not {name!r}.")
        if not isinstance(charges := charges or {}, Mapping) or not all(
            isinstance(group, U1 | SU) for group in charges
        ):
            raise ModelError(f"The charges of {name} must be a dict with U1 and SU as its keys.")
        if not isinstance(copies, numbers.Integral) or copies < 1:
            raise ModelError(f"{name} needs a whole number of copies, 1 or more, not {copies!r}.")
        self.name, self.birth = name, next(_BIRTHS)
        self.representations = {g: g.representation(given, name) for g, given in charges.items()}
        sizes = [(group, len(own.generators[0])) for group, own in self.representations.items()]
        self.indices = tuple(Index(*pair) for pair in (*sizes, ("copies", copies)) if pair[1] > 1)
        self.places = list(itertools.product(*(range(index.size) for index in self.indices)))

    @functools.cached_property
    def terms(self) -> dict[tuple[Atom, ...], complex]:  # type: ignore[override]
        entries = {place: self._component(k) for k, place in enumerate(self.places)}
        return {
            (Atom(self.name, f"{self.name}†", self.indices, entries, {self.name: self}),): 1 + 0j
        }

    def generators(self, group: Group) -> Array:
        """On all of its components, (the group's dimension, components, components)."""
        own, count = self.representations[group].generators, len(self.places)
        spaces, size = [index.space for index in self.indices], own.shape[1]
        before = math.prod(i.size for i in self.indices[: spaces.index(group)]) if size > 1 else 1
        identities = np.eye(before), np.eye(count // (before * size))
        return np.einsum("aij,pq,rs->apirqjs", own, *identities).reshape(-1, count, count)

    def _component(self, index: int) -> Polynomial:
        return Polynomial({((self.name, index),): 1 + 0j})


class RealScalar(Multiplet):
    """A real scalar multiplet, with the kinetic term (∂φ)²/2.

    background: the name of the field that its last component may take, which for an adjoint is
        a diagonal one; or a dict of such names to the indices of components.
    vev: the value of each background in the physical vacuum.
    """

    parts = 1  # real ones of each component

    def __init__(
        self,
        name: str,
        charges: Mapping[Group, Any] | None = None,
        *,
        background: Any = (),
        vev: float | Sequence[float] | None = None,
        copies: int = 1,
    ) -> None:
        super().__init__(name, charges, copies=copies)
        if self.parts == 1 and any(r.generators.real.any() for r in self.representations.values()):
            raise ModelError(f"{name} is real, but its charges are not: make it a ComplexScalar.")
        self.backgrounds = self._backgrounds(background)
        values = [] if vev is None else np.ravel(vev).tolist()
        finite = all(isinstance(v, numbers.Real) and math.isfinite(v) for v in values)
        if not finite or (vev is not None and len(values) != len(self.backgrounds)):
            raise ModelError(f"The vev of {name} needs a number for each background, not {vev!r}.")
        self.vevs = dict(zip(self.backgrounds, values, strict=False))

    def real_generators(self, group: Group) -> Array:
        """θ in δφ = θ φ, on its real components."""
        return -self.generators(group).imag

    def labels(self) -> list[str]:
        named = [f"{self.name}{list(place) if place else ''}" for place in self.places]
        labels = named if self.parts == 1 else [f"{p} {n}" for n in named for p in ("Re", "Im")]
        for name, index in self.backgrounds.items():
            labels[index] = name
        return labels

    def _backgrounds(self, given: Any) -> dict[str, int]:
        """Each name with its real component."""
        names, last = [given] if isinstance(given, str) else given, len(self.places) - 1
        try:
            if not isinstance(given, Mapping):
                given = dict(zip(names, [last, (last, "imag")][: len(names)], strict=True))
            found = {}
            for name, place in given.items():
                index, part = place if isinstance(place, tuple) else (place, "real")
                offset = ("real", "imag")[: self.parts].index(part)
                found[name] = self.parts * range(len(self.places))[index] + offset
        except (TypeError, ValueError, IndexError):
            found = {"": -1}
        if len(set(found.values())) < len(found) or not all(
            isinstance(n, str) and n for n in found
        ):
            raise ModelError(
                f"The background of {self.name} must be a name, or a dict of names to its "
                f'components 0 to {last}, each with "imag" for an imaginary part; not {given!r}.'
            )
        return found


class ComplexScalar(RealScalar):
    """A complex scalar multiplet, with the kinetic term |∂Φ|² and components (x + i y)/√2.

    background: the name of x in its last component, so that a doublet is (0, h/√2); or two names,
        for x and y; or a dict of names to the index of a component, or to (index, "imag").
    vev: the value of each background in the physical vacuum.
    """

    parts = 2

    def real_generators(self, group: Group) -> Array:
        own = self.generators(group)
        blocks = np.array([[-own.imag, -own.real], [own.real, -own.imag]])
        return blocks.transpose(2, 3, 0, 4, 1).reshape(len(own), 2 * own.shape[1], -1)

    def _component(self, index: int) -> Polynomial:
        real, imaginary = ((self.name, 2 * index),), ((self.name, 2 * index + 1),)
        return Polynomial({real: math.sqrt(0.5) + 0j, imaginary: math.sqrt(0.5) * 1j})


class WeylFermion(Multiplet):
    """A left-handed fermion, or a right-handed one. A Majorana mass is ``m / 2 * N @ N``."""

    is_fermion = True

    def __init__(
        self,
        name: str,
        charges: Mapping[Group, Any] | None = None,
        *,
        right_handed: bool = False,
        copies: int = 1,
    ) -> None:
        super().__init__(name, charges, copies=copies)
        self.right_handed = [right_handed] * len(self.places)

    @property
    def bar(self) -> Expression:
        return self.dagger

    def left_handed_generators(self, group: Group) -> Array:
        """With each right-handed component replaced by its conjugate."""
        own = self.generators(group)
        return np.where(self.right_handed, -own.conj(), own)

    def _component(self, index: int) -> Polynomial:
        return super()._component(~index if self.right_handed[index] else index)


class DiracFermion(WeylFermion):
    """A left- and a right-handed fermion with the same charges. A mass is ``m * psi.bar @ psi``."""

    def __init__(
        self, name: str, charges: Mapping[Group, Any] | None = None, *, copies: int = 1
    ) -> None:
        super().__init__(name, charges, copies=copies)
        self.indices += (_CHIRALITY,)
        self.places = [(*place, hand) for place in self.places for hand in (0, 1)]
        self.right_handed = [bool(place[-1]) for place in self.places]

    @property
    def bar(self) -> Expression:
        """ψ†γ⁰, which exchanges the two chiralities."""
        ((atom,),) = self.dagger.terms
        entries = {(1 - place[0], *place[1:]): entry for place, entry in atom.entries.items()}
        name = f"{self.name}†γ⁰"
        swapped = Atom(name, f"γ⁰{self.name}", atom.indices, entries, atom.multiplets)
        return Expression({(swapped,): 1 + 0j}, atom.indices)
