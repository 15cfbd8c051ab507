"""A Lagrangian as tensors in all its real scalars φ and left-handed fermions ψ.

−L = V(φ) + (ψ (m + Y^i φ_i) ψ / 2 + h.c.),        Dφ = ∂φ + g_a A^a θ^a φ
"""

import functools

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework._numerics.polynomials import PolynomialTable


@attrs.frozen(eq=False)
class Gauge:
    """The gauge bosons. Generators hold no coupling."""

    labels: tuple[str, ...]
    couplings: Array
    adjoint_casimirs: Array
    on_scalars: Array  # θ, (bosons, scalars, scalars)
    on_fermions: Array  # t, on those that have a mass or a Yukawa term
    fermion_traces: Array  # Tr t^a t^b over all fermions
    groups: tuple[str, ...]  # the name of each boson's


@attrs.frozen(eq=False)
class Form:
    """The terms that the potential is made of, whatever their couplings, as preferred."""

    names: tuple[str, ...]
    terms: PolynomialTable  # with a row for each
    couplings: Array

    @property
    def degrees(self) -> Array:
        degrees = np.zeros(len(self.names), int)
        np.maximum.at(degrees, self.terms.rows, self.terms.degrees)
        return degrees


@attrs.frozen(eq=False, slots=False)
class Theory:
    labels: tuple[str, ...]
    backgrounds: Array  # the scalars that may take one
    potential: PolynomialTable
    gauge: Gauge
    fermion_labels: tuple[str, ...]
    yukawas: Array  # Y^i, and last m
    #: The place of one entry of each Yukawa term, and that entry for a coupling of 1.
    yukawa_terms: dict[str, tuple[tuple[int, ...], complex]]
    total_dof: float  # bosons + 7/8 fermions, when all are light
    vacuum: tuple[float, ...] | None
    scale: float | None
    form: Form
    solved: dict[str, float]  # the couplings that the vacuum has fixed
    particles: dict[str, str]  # the Standard Model's, by label. Empty if it has no quarks

    @property
    def field_names(self) -> tuple[str, ...]:
        return tuple(self.labels[index] for index in self.backgrounds)

    @functools.cached_property
    def charges(self) -> Array:
        """g θ."""
        return self.gauge.couplings[:, None, None] * self.gauge.on_scalars

    @functools.cached_property
    def scalar_casimir(self) -> Array:
        return np.einsum("aki,akj->ij", self.charges, self.charges)

    @functools.cached_property
    def yukawa_traces(self) -> Array:
        """Re Tr Y^i† Y^j, with m as the last Y."""
        flat = self.yukawas.reshape(len(self.yukawas), -1)
        return (flat.conj() @ flat.T).real

    @functools.cached_property
    def scalar_debye(self) -> Array:
        """Π_ij/T² = ∂_i∂_j∂_k∂_k V/24 + g²(θᵀθ)_ij/4 + Re Tr Y^i†Y^j/12 (arXiv:1803.02846)."""
        size, fourth = len(self.labels), self.potential.derivative(4)
        first, last = np.divmod(fourth.rows, size * size)
        traced = (last // size == last % size) & (fourth.degrees == 0)
        quartic = np.bincount(first[traced], fourth.values[traced], size * size)
        return (
            quartic.reshape(size, size) / 24
            + self.scalar_casimir / 4
            + self.yukawa_traces[:-1, :-1] / 12
        )

    @functools.cached_property
    def vector_debye(self) -> Array:
        """Π_ab/T² = g_a g_b (C_A δ_ab/3 + Tr θ^aᵀθ^b/6 + Tr t^a t^b/6), of longitudinal modes."""
        gauge = self.gauge
        scalars = np.einsum("aij,bij->ab", gauge.on_scalars, gauge.on_scalars)
        traces = np.diag(gauge.adjoint_casimirs) / 3 + (scalars + gauge.fermion_traces) / 6
        return np.outer(gauge.couplings, gauge.couplings) * traces

    def embedded(self, fields: Array) -> Array:
        """All scalars (size, M), for the backgrounds (n, M)."""
        points = np.zeros((len(self.labels), fields.shape[1]))
        points[self.backgrounds] = fields
        return points
