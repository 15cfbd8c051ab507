"""The indivisible factors of a Lagrangian's terms, such as H, H†H or Q̄H, in components."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs

from wallframework._numerics.polynomials import Polynomial

#: A multiplet's name and a component. A conjugated fermion's has the index ~i in place of i.
Variable = tuple[str, int]
ZERO, ONE = Polynomial({}), Polynomial({(): 1 + 0j})


class Index(NamedTuple):
    """``space`` is a gauge group, or the name of something else that is counted."""

    space: Any
    size: int


@attrs.frozen(eq=False, unsafe_hash=False)
class Atom:
    """A tensor whose entries are polynomials in the components of its ``multiplets``."""

    name: str
    conjugate_name: str
    indices: tuple[Index, ...]
    entries: Mapping[tuple[int, ...], Polynomial]
    multiplets: Mapping[str, Any]
    unknown: bool = False  # a number that the vacuum determines

    def __hash__(self) -> int:
        return hash(self.name)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Atom) and (self.name, self.entries) == (other.name, other.entries)

    @property
    def components(self) -> Polynomial:
        return self.entries.get((), ZERO)

    def adjoint(self) -> "Atom":
        """Conjugated, with its indices in reverse order."""
        fermions = {name for name, multiplet in self.multiplets.items() if multiplet.is_fermion}

        def conjugated(variable: Variable) -> Variable:
            name, index = variable
            return (name, ~index) if name in fermions else variable

        entries = {
            place[::-1]: (entry.renamed(conjugated) if fermions else entry).conjugate()
            for place, entry in self.entries.items()
        }
        if self.unknown or (not self.indices and entries == self.entries):
            return self
        return Atom(self.conjugate_name, self.name, self.indices[::-1], entries, self.multiplets)

    def contracted(self, other: "Atom") -> "Atom":
        """In each space that both have, this one's last index is summed with the other's first."""
        mine = {index.space: k for k, index in enumerate(self.indices)}
        theirs = {index.space: k for k, index in reversed(list(enumerate(other.indices)))}
        pairs = [(k, theirs[space]) for space, k in mine.items() if space in theirs]
        if any(self.indices[k].size != other.indices[j].size for k, j in pairs):
            raise ValueError(
                f"{self.name} @ {other.name} joins two different representations. An adjoint "
                "acts on a fundamental as its .matrix"
            )
        left = [k for k in range(len(self.indices)) if all(k != pair[0] for pair in pairs)]
        right = [j for j in range(len(other.indices)) if all(j != pair[1] for pair in pairs)]
        partners: dict[tuple[int, ...], list[tuple[tuple[int, ...], Polynomial]]] = {}
        for place, entry in other.entries.items():
            shared, free = tuple(place[j] for _, j in pairs), tuple(place[j] for j in right)
            partners.setdefault(shared, []).append((free, entry))
        products: dict[tuple[int, ...], list[Polynomial]] = {}
        for place, entry in self.entries.items():
            own = tuple(place[k] for k in left)
            for free, partner in partners.get(tuple(place[k] for k, _ in pairs), ()):
                products.setdefault(own + free, []).append(entry * partner)
        return Atom(
            _joined(self.name, other.name),
            _joined(other.conjugate_name, self.conjugate_name),
            (*(self.indices[k] for k in left), *(other.indices[j] for j in right)),
            {place: Polynomial.sum_of(parts).above(0.0) for place, parts in products.items()},
            merged(self.multiplets, other.multiplets),
        )


def merged(first: Mapping[str, Any], second: Mapping[str, Any]) -> dict[str, Any]:
    for name in first.keys() & second.keys():
        if first[name] is not second[name]:
            raise ValueError(f"two multiplets are called {name}")
    return {**first, **second}


def _joined(first: str, second: str) -> str:
    return first + second if first.endswith("†") else f"{first} {second}"
