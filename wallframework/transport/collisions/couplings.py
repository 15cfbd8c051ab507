"""A Lagrangian's couplings as tensors, with the thermal masses that they give."""

import functools
from collections.abc import Sequence

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework.errors import unknown_name
from wallframework.model.lagrangian.theory import Theory

OTHER_INTERACTIONS = ("yukawa", "cubic", "quartic")


@attrs.frozen(eq=False)
class Couplings:
    """Those of the chosen interactions, in all real scalars, Weyl fermions and vectors."""

    theory: Theory
    chosen: frozenset[str]

    @classmethod
    def of(cls, theory: Theory, interactions: Sequence[str] | None) -> "Couplings":
        known = [*dict.fromkeys(theory.gauge.groups), *OTHER_INTERACTIONS]
        for name in interactions or ():
            if name not in known:
                raise unknown_name("interaction", name, known)
        return cls(theory, frozenset(known if interactions is None else interactions))

    @functools.cached_property
    def on_scalars(self) -> Array:
        """g θ^A, (vectors, scalars, scalars)."""
        return self._gauge_couplings * self.theory.gauge.on_scalars

    @functools.cached_property
    def on_fermions(self) -> Array:
        """g t^A, (vectors, fermions, fermions), with the massless fermions last."""
        return self._gauge_couplings * self.theory.gauge.on_all_fermions

    @functools.cached_property
    def on_vectors(self) -> Array:
        """g f^ABC."""
        return self._gauge_couplings * self.theory.gauge.structure_constants

    @functools.cached_property
    def yukawas(self) -> Array:
        """Y^i, (scalars, fermions, fermions)."""
        massless = self.on_fermions.shape[1] - self.theory.yukawas.shape[1]
        own = np.pad(self.theory.yukawas[:-1], ((0, 0), (0, massless), (0, massless)))
        return own if "yukawa" in self.chosen else 0 * own

    def cubic(self, point: Array) -> Array:
        """∂³V at a point (N, 1)."""
        tensor = self.theory.potential.tensor(3, point)[0, 0]
        return tensor if "cubic" in self.chosen else 0 * tensor

    def quartic(self, point: Array) -> tuple[Array, Array]:
        """The non-zero entries of ∂⁴V there: their places in an (N,)⁴ array, and values."""
        table = self.theory.potential.derivative(4)
        values = table.values * np.append(point, 1.0)[table.factors].prod(axis=1)
        kept = (values != 0) & ("quartic" in self.chosen)
        return table.rows[kept], values[kept]

    @functools.cached_property
    def debye(self) -> Array:
        """The Debye m²/T² of the vectors, which is twice their asymptotic one."""
        scalars, fermions, vectors = (
            np.einsum("aij,bij->ab", own, own.conj()).real
            for own in (self.on_scalars, self.on_fermions, self.on_vectors)
        )
        return (scalars + fermions + 2 * vectors) / 6

    @functools.cached_property
    def fermion_masses(self) -> Array:
        """The asymptotic m²/T² of the fermions, which is twice their static one."""
        return self.fermion_gauge_masses + (self.yukawas.conj() @ self.yukawas).sum(axis=0) / 8

    @functools.cached_property
    def fermion_gauge_masses(self) -> Array:
        """The part of that which the gauge couplings give."""
        return (self.on_fermions @ self.on_fermions).sum(axis=0) / 4

    @functools.cached_property
    def scalar_masses(self) -> Array:
        """The thermal m²/T² of the scalars."""
        size = len(self.theory.labels)
        places, values = self.quartic(np.zeros((size, 1)))
        legs, loop = divmod(places, size * size)
        closed = loop % (size + 1) == 0
        quartic = np.bincount(legs[closed], values[closed], size * size).reshape(size, size)
        gauge = np.einsum("aki,akj->ij", self.on_scalars, self.on_scalars)
        flat = self.yukawas.reshape(size, -1)
        return quartic / 24 + gauge / 4 + (flat.conj() @ flat.T).real / 12

    @property
    def _gauge_couplings(self) -> Array:
        gauge = self.theory.gauge
        return (gauge.couplings * [group in self.chosen for group in gauge.groups])[:, None, None]
