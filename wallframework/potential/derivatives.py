"""The derivatives of a potential, with the steps and errors of their finite differences."""

from typing import NamedTuple

import numpy as np

from wallframework import _kernels as kernels
from wallframework._numerics import Array
from wallframework.potential.scales import Noise, Scales


class Derivatives(NamedTuple):
    """The effective potential and its first two derivatives, at M points.

    The variables are the n fields and then T, so ``gradient[-1]`` is minus the entropy density.

    Attributes
    ----------
    value : ndarray
        V, of shape (M,), in energy⁴.
    gradient : ndarray
        Its first derivatives, of shape (n + 1, M), in energy³.
    hessian : ndarray
        Its second derivatives, of shape (n + 1, n + 1, M), in energy².
    """

    value: Array
    gradient: Array
    hessian: Array


class Steps(NamedTuple):
    """The finite-difference steps at M points. Arrays have a row for each axis of the scales."""

    widths: Array  # the steps themselves, with a last row for T
    reach: Array
    rounding: Array  # the rounding error of the terms of V that change over the reach
    floor: Array  # (M,): the noise that constant terms of V leave


class Errors(NamedTuple):
    """The rounding errors of `Derivatives`. Those in the fields are along the axes, (n, M)."""

    value: Array
    slope: Array  # of the gradient
    bend: Array  # of the Hessian
    entropy: Array
    reach: Array


class Differentiable:
    """The part of an `EffectivePotential` that turns its scales and noise into steps and errors."""

    __slots__ = ()
    scales: Scales
    noise: Noise

    @property
    def asymmetry(self) -> float:
        """The most that V may differ between symmetry-equivalent minima, in energy⁴."""
        return 0.0

    def uncertainty(self, fields: Array, temperature: float) -> tuple[float, float]:
        """Estimate the smooth errors of V, such as a table's, which no choice of steps removes.

        Parameters
        ----------
        fields : ndarray
            Points, of shape (n, M) and in energy, near which the errors are wanted.
        temperature : float
            T, in energy.

        Returns
        -------
        tuple of float
            The errors of V and of T² ∂²V/∂T², in energy⁴.
        """
        return self.noise.ripple, self.noise.thermal_ripple

    def _steps(self, fields: Array, temperature: Array, heated: bool) -> Steps:
        """The finite-difference steps. A ``heated`` function holds T⁴, whose rounding counts."""
        levels = np.array(self.noise.levels)
        return Steps(
            *kernels.scales.steps(fields, temperature, self.scales.geometry, levels, heated)
        )

    def _errors(
        self, fields: Array, temperature: Array, hessian: Array, steps: Steps, differenced: Array
    ) -> Errors:
        jitter, precision = steps.floor + self.noise.of_value(differenced), self.noise.precision
        found = kernels.scales.errors(
            fields, temperature, hessian, steps.widths, steps.rounding, jitter, precision
        )
        return Errors(*found, steps.reach)

    def _widened(self, points: Array) -> Array:
        return points.astype(np.longdouble) if self.noise.extended else points

    def _in_users_fields(self, local: Derivatives) -> Derivatives:
        if not self.scales.rotated:
            return local
        turn = np.eye(len(local.gradient))
        turn[:-1, :-1] = self.scales.axes
        hessian = np.tensordot(turn, turn @ local.hessian, axes=1)
        return Derivatives(local.value, turn @ local.gradient, hessian)
