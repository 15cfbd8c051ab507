"""The tree potential, Σ n Tr m² and Σ n Tr m⁴ over the species of each spin, and the vacuum loop.

A symmetry may exchange species, so it need not keep their masses, but it keeps these sums. The
Coleman-Weinberg term stands for all higher powers, which may have less symmetry than those two.
"""

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework.model.species import Fermion, Scalar, Vector
from wallframework.potential.one_loop import OneLoopPotential

_COLD = 1e-12  # of the lightest sector's temperature
_SPINS = Scalar, Fermion, Vector
#: Where each function is found in the arrays of `MassSums.derivatives`.
TREE, SQUARES, FOURTH_POWERS, LOOP = 0, slice(1, 4), slice(4, 7), 7
SUMS = slice(1, 8)


@attrs.frozen(eq=False)
class MassSums:
    potential: OneLoopPotential
    dof: Array  # (spins, rows): the degrees of freedom that each entry of a mass matrix has
    diagonal_dof: Array  # the same, but zero off the diagonals

    @classmethod
    def of(cls, potential: OneLoopPotential) -> "MassSums":
        weights, stop = np.zeros((2, len(_SPINS), len(potential.labels))), 2
        for species, debye in zip(potential.listed, potential.debyes, strict=True):
            spin = next((k for k, kind in enumerate(_SPINS) if isinstance(species, kind)), 0)
            start, stop = stop, stop + debye.size
            weights[0, spin, start:stop] = species.dof
            weights[1, spin, start : stop : len(debye) + 1] = species.dof
        return cls(potential, *weights)

    def derivatives(self, fields: Array, step: Array | float) -> tuple[Array, Array, Array]:
        """The gradients (8, n, M) and the Hessians (8, n, n, M) at points (n, M), and their sizes.

        A size (8,) bounds the sum of the magnitudes of the terms in that gradient. Masses that
        are not polynomials are differenced with this ``step``.
        """
        rows, gradients, hessians = self.potential.ingredient_derivatives(fields, step)
        rows = rows.astype(float, copy=False)
        loop_gradient, loop_hessian = self._vacuum_loop(rows, gradients, hessians)
        halves = rows[:, None] * gradients  # of the gradient of the square of each entry
        products = gradients[:, None] * gradients[:, :, None] + rows[:, None, None] * hessians
        sizes = np.abs(gradients).max(axis=(1, 2)), np.abs(halves).max(axis=(1, 2))
        return (
            self._summed(gradients, halves, loop_gradient),
            self._summed(hessians, products, loop_hessian),
            self._summed(*sizes, sizes[1][2:].sum()),
        )

    def _vacuum_loop(self, *derivatives: Array) -> tuple[Array, Array]:
        rows, gradients, hessians = (part.copy() for part in derivatives)
        rows[:2] = gradients[:2] = hessians[:2] = 0.0  # the tree potential and its counterterms
        cold = np.full(rows.shape[1], _COLD * self.potential.scales.warm)
        axes = gradients.shape[1] + 1
        _, gradient, hessian = self.potential.loops.evaluate(
            (rows, gradients, hessians), cold, axes
        )
        # The Hessian diverges where a particle is massless, and only sets a tolerance.
        return gradient[:-1], np.where(np.isfinite(hessian), hessian, 0.0)[:-1, :-1]

    def _summed(self, entries: Array, half_squares: Array, loop: Array) -> Array:
        flat = entries.reshape(len(entries), -1)
        fourth_powers = 2 * self.dof @ half_squares.reshape(flat.shape)
        sums = flat[:1], self.diagonal_dof @ flat, fourth_powers, loop.reshape(1, -1)
        return np.concatenate(sums).reshape(-1, *entries.shape[1:])
