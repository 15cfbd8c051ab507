"""A Lagrangian's terms, each of which is a product of atoms."""

import itertools
from collections.abc import Iterable
from typing import Any

from wallframework._numerics.polynomials import Polynomial
from wallframework.model.lagrangian import limits
from wallframework.model.lagrangian.atoms import ONE, Atom, merged

Term = tuple[Atom, ...]  # by name, and last the only one that has indices


def ordered(atoms: Iterable[Atom]) -> Term:
    return tuple(sorted(atoms, key=lambda atom: (bool(atom.indices), atom.name)))


def describe(term: Term, coupling: complex | None = None) -> str:
    """Such as 0.13 (H†H)^2."""
    words = [] if coupling is None else [f"{coupling if coupling.imag else coupling.real:.6g}"]
    for name, run in itertools.groupby(atom.name for atom in term):
        power, simple = len(list(run)), not {" ", "†"} & set(name) or len(term) == 1
        factor = name if simple else f"({name})"
        words.append(f"{factor}^{power}" if power > 1 else factor)
    return " ".join(words)


def multiplets_of(terms: Iterable[Term]) -> dict[str, Any]:
    """The multiplets in these terms, by name."""
    found: dict[str, Any] = {}
    for atom in itertools.chain.from_iterable(terms):
        found = merged(found, atom.multiplets)
    return found


def expanded(term: Term) -> Polynomial:
    """The product of a term's atoms, in components."""
    product = term[0].components if term else ONE
    for atom in term[1:]:
        if (count := len(product.terms) * len(atom.components.terms)) > limits.PRODUCTS.most:
            limits.PRODUCTS.require(count, f"The term {describe(term)}")
        product *= atom.components
    return product
