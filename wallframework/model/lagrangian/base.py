"""What all multiplets share: their charges, their indices and their components."""

import functools
import itertools
import math
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from wallframework._numerics import Array
from wallframework._numerics.polynomials import Polynomial
from wallframework.errors import ModelError
from wallframework.model.lagrangian import limits
from wallframework.model.lagrangian.atoms import Atom, Index
from wallframework.model.lagrangian.expression import Expression
from wallframework.model.lagrangian.groups import SU, U1, Group, Representation

_BIRTHS = itertools.count()  # fields are listed in the order in which they were made


class Multiplet(Expression):
    """A field with its charges, as an `Expression`. Scalars and fermions derive from it.

    Parameters
    ----------
    name : str
        Its name, which no other multiplet may have.
    charges : dict, optional
        Its charge under each `U1`, and its representation under each `SU` (see
        `SU.representation`). By default it is a singlet.
    copies : int, optional
        The number of identical multiplets, up to 320. They get one more index, which ``@`` sums
        over like the others.

    Raises
    ------
    ModelError
        If an argument is invalid, or the multiplet is too large.
    """

    is_fermion = False
    parts = 1  # real scalars or Weyl fermions in each component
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
        limits.COPIES.require(int(copies), name)
        self.name, self.birth = name, next(_BIRTHS)
        self.representations = {g: g.representation(given, name) for g, given in charges.items()}
        sizes = [(group, len(own.generators[0])) for group, own in self.representations.items()]
        self.indices = tuple(Index(*pair) for pair in (*sizes, ("copies", copies)) if pair[1] > 1)
        limit = limits.FERMIONS if self.is_fermion else limits.REAL_SCALARS
        limit.require(self.parts * math.prod(index.size for index in self.indices), name)
        self.places = list(itertools.product(*(range(index.size) for index in self.indices)))

    @functools.cached_property
    def terms(self) -> dict[tuple[Atom, ...], complex]:  # type: ignore[override]
        """The multiplet as the only term of an `Expression`, with a coupling of 1."""
        entries = {place: self._component(k) for k, place in enumerate(self.places)}
        return {
            (Atom(self.name, f"{self.name}†", self.indices, entries, {self.name: self}),): 1 + 0j
        }

    def generators(self, group: Group) -> Array:
        """Make a group's Hermitian generators $T^a$ on all of the multiplet's components.

        Parameters
        ----------
        group : U1 or SU
            One of the groups under which it is charged.

        Returns
        -------
        numpy.ndarray
            The generators, of shape (gauge bosons, components, components).
        """
        own, count = self.representations[group].generators, len(self.places)
        spaces, size = [index.space for index in self.indices], own.shape[1]
        before = math.prod(i.size for i in self.indices[: spaces.index(group)]) if size > 1 else 1
        after = count // (before * size)
        blocks = np.zeros((len(own), before, size, after, before, size, after), own.dtype)
        np.einsum("apirpjr->praij", blocks)[...] = own  # a view of the diagonals
        return blocks.reshape(-1, count, count)

    def _component(self, index: int) -> Polynomial:
        return Polynomial({((self.name, index),): 1 + 0j})
