"""The effective potential as the rest of the pipeline sees it."""

import abc
import functools
import math
from collections.abc import Callable
from typing import Any, Self, TypeVar

import attrs
import numpy as np

from wallframework import _kernels as kernels
from wallframework._numerics import Array, in_two_parts
from wallframework._numerics.polynomials import PolynomialTable
from wallframework.errors import InputError
from wallframework.model import calls
from wallframework.model.base import ThermalModel
from wallframework.potential.capabilities import Capabilities, KnownVacua
from wallframework.potential.compiled import CompiledPotential
from wallframework.potential.derivatives import Derivatives, Differentiable, Errors, Steps
from wallframework.potential.domain import Domain
from wallframework.potential.loops import LoopSum
from wallframework.potential.particle_content import ParticleContent
from wallframework.potential.rotations import Rotations
from wallframework.potential.scales import Noise, Scales
from wallframework.warning_codes import CodedWarning

__all__ = ["RADIATION", "Derivatives", "EffectivePotential", "Errors", "Potential", "Steps"]

RADIATION = math.pi**2 / 90


@attrs.frozen(eq=False)
class EffectivePotential(Differentiable, ParticleContent):
    r"""The finite-temperature effective potential V(φ, T), which is the free energy density.

    At a minimum in the fields, the pressure is $p = -V$ and the entropy density is
    $s = -\partial V/\partial T$. Get one from `effective_potential`, or make one for a
    `PotentialScheme` with `potential_from_function` or `OneLoop`. Do not subclass it.

    Call it as ``V(fields, temperature)``. The other methods take M points at once, as fields of
    shape (n, M) and temperatures of shape (M,), and do not check them. They return long doubles
    where sectors of very different scales need those.

    Attributes
    ----------
    model : ThermalModel
        The model that it was built from.
    domain : Domain
        The ranges of the fields and of T outside of which the model is never evaluated.
    scales : Scales
        The measured field scales and potential scales, of which every step size is a fraction.
    noise : Noise
        The measured rounding error of V.
    rotations : Rotations or None
        Its continuous symmetries, if it has any.
    table : PolynomialTable or None
        What the model gives, as polynomials, if it is polynomial. Derivatives are then exact.
    known_vacua : KnownVacua or None
        What the scheme found out about the vacua.
    warnings : tuple of CodedWarning
        What the scheme has to warn of.
    accuracy : float
        The factor by which every later stage divides its tolerances.
    guard : callable or None
        The check that `require_unchanged` runs.

    Examples
    --------
    >>> potential = wf.effective_potential(wf.load_model("quartic"))
    >>> print(f"{potential([100.0], 100.0) - potential([0.0], 100.0):.6g}")
    -1.75e+06
    >>> local = potential.derivatives(np.array([[0.0]]), np.array([110.0]))
    >>> print(f"m² = {local.hessian[0, 0, 0]:.4g}")
    m² = 840
    """

    model: ThermalModel
    domain: Domain
    scales: Scales
    noise: Noise = attrs.field(default=Noise(), kw_only=True)
    rotations: Rotations | None = attrs.field(default=None, kw_only=True)
    table: PolynomialTable | None = attrs.field(default=None, kw_only=True)
    known_vacua: KnownVacua | None = attrs.field(default=None, kw_only=True)
    warnings: tuple[CodedWarning, ...] = attrs.field(default=(), kw_only=True)
    accuracy: float = attrs.field(default=1.0, kw_only=True)
    guard: Callable[[], None] | None = attrs.field(default=None, kw_only=True, repr=False)

    @property
    @abc.abstractmethod
    def capabilities(self) -> Capabilities:
        """What this potential can tell beyond its values."""

    def __call__(self, fields: Any, temperature: Any) -> Array:
        """Evaluate V.

        Parameters
        ----------
        fields : array_like
            The fields, of shape (n_fields, ...), in the model's unit of energy.
        temperature : array_like
            T in the same unit. It is broadcast against each field.

        Returns
        -------
        ndarray
            V in energy⁴, with the broadcast shape.

        Raises
        ------
        InputError
            If the number of fields is wrong, or a point is outside the model's stated ranges.
        """
        fields = np.asarray(fields, dtype=float)
        if fields.shape[:1] != (len(self.model.field_names),):
            raise InputError(f"fields needs one row for each of {self.model.field_names}.")
        points = np.array(np.broadcast_arrays(*fields, np.asarray(temperature, dtype=float)))
        flat = points.reshape(len(points), -1)
        stated = Domain.stated_by(self.model, self.capabilities.black_box)
        unguessed = attrs.evolve(self, domain=stated) if self.domain.found else self
        unguessed._require_inside(flat)
        return unguessed.values(flat[:-1], flat[-1]).astype(float).reshape(points.shape[1:])

    def values(self, fields: Array, temperature: Array, *, strict: bool = True) -> Array:
        """Evaluate V at M points.

        Parameters
        ----------
        fields : ndarray
            The fields, of shape (n, M), in energy.
        temperature : ndarray
            T, of shape (M,), in energy.
        strict : bool, optional
            If false, a value that is not finite is returned, and raises no error.

        Returns
        -------
        ndarray
            V, of shape (M,), in energy⁴.

        Raises
        ------
        ModelError
            If the model raises, or gives a value that is not finite.
        """
        if compiled := self.compiled:
            return kernels.callback.evaluate(compiled.callback, fields, temperature, 0)[0]
        return self._values(fields, temperature, strict)

    def derivatives(self, fields: Array, temperature: Array) -> Derivatives:
        """Evaluate V with its gradient and Hessian in the fields and T.

        They are exact for a polynomial model. Otherwise what the model gives is differentiated by
        fourth-order central differences, and the loops analytically.

        Parameters
        ----------
        fields : ndarray
            The fields, of shape (n, M), in energy.
        temperature : ndarray
            T, of shape (M,), in energy.

        Returns
        -------
        Derivatives
            V, its gradient and its Hessian.
        """
        if compiled := self.compiled:
            rows = kernels.callback.evaluate(
                compiled.callback, fields, temperature, axes := len(fields) + 1
            )
            return Derivatives(
                rows[0], rows[2 : 2 + axes], rows[2 + axes :].reshape(axes, axes, -1)
            )
        return self._derivatives(fields, temperature)

    def thermal(self, fields: Array, temperature: Array) -> tuple[Array, Array, Array]:
        r"""Evaluate V and its derivatives in T at fixed fields.

        Parameters
        ----------
        fields : ndarray
            The fields, of shape (n, M), in energy.
        temperature : ndarray
            T, of shape (M,), in energy.

        Returns
        -------
        value : ndarray
            V, in energy⁴.
        entropy : ndarray
            The entropy density $s = -\partial V/\partial T$, in energy³.
        capacity : ndarray
            $\partial s/\partial T$, in energy².
        """
        if compiled := self.compiled:
            rows = kernels.callback.evaluate(compiled.callback, fields, temperature, 1)
            return rows[0], -rows[2], -rows[3]
        value, first, second = self._in_temperature(fields, temperature)
        return value, -first[0], -second[0, 0]

    @functools.cached_property
    def compiled(self) -> CompiledPotential | None:
        """The form that kernels evaluate with no call of Python, or None if V has no such form."""
        if self.table is None or self.noise.extended or self.scales.rotated:
            return None
        return CompiledPotential.of(
            self.table, self._loops, self.scales, self.noise, self.rotations
        )

    def serve(self, kernel: Callable[..., Any], *arguments: Any) -> Any:
        """Run a compiled kernel that evaluates this potential. It is for wallframework's own use.

        Parameters
        ----------
        kernel : callable
            A kernel whose first argument is the callback through which it asks for V.
        *arguments : object
            Its other arguments.

        Returns
        -------
        object
            What the kernel returns.
        """
        if compiled := self.compiled:
            return kernel(compiled.callback, *arguments)
        return kernels.callback.answered_by(self._answer, len(self.scales.axes), kernel, *arguments)

    def _answer(self, points: Array, axes: int) -> Array:
        """A kernel's request: V with derivatives in no variable, in T, or else its normal modes."""
        fields, temperature = points[:-1], points[-1]
        if axes == 0:
            return in_two_parts(self._values(fields, temperature, False))
        if axes == 1:
            value, first, second = self._in_temperature(fields, temperature)
            return np.concatenate([in_two_parts(value), first, second[0]], dtype=float)
        (value, gradient, hessian), errors = self.derivatives_with_errors(fields, temperature)
        if self.rotations:  # as in an R_ξ gauge, so that an orbit of minima has no zero mode
            hessian[:-1, :-1] += self.rotations.gauge_fixing(fields)
        local = in_two_parts(value), gradient, hessian
        return kernels.modes.analyse(fields, temperature, *local, *errors, self.scales.geometry)

    @property
    @abc.abstractmethod
    def _loops(self) -> LoopSum:
        """What is added to the `table`."""

    @abc.abstractmethod
    def _values(self, fields: Array, temperature: Array, strict: bool) -> Array: ...

    @abc.abstractmethod
    def _derivatives(self, fields: Array, temperature: Array) -> Derivatives: ...

    @abc.abstractmethod
    def _in_temperature(self, fields: Array, temperature: Array) -> Derivatives:
        """V and its derivatives, with T as the only variable."""

    @abc.abstractmethod
    def own_values(self, points: Array) -> Array:
        """Evaluate the model's own part of V, with no loops and no light degrees of freedom.

        Parameters
        ----------
        points : ndarray
            The fields and then T, of shape (n + 1, M), in energy.

        Returns
        -------
        ndarray
            That part, in energy⁴. It is NaN wherever anything that the model gives is.
        """

    @abc.abstractmethod
    def derivatives_with_errors(
        self, fields: Array, temperature: Array
    ) -> tuple[Derivatives, Errors]:
        """Evaluate the `derivatives`, and estimate their rounding errors.

        Parameters
        ----------
        fields : ndarray
            The fields, of shape (n, M), in energy.
        temperature : ndarray
            T, of shape (M,), in energy.

        Returns
        -------
        derivatives : Derivatives
            V, its gradient and its Hessian.
        errors : Errors
            Their errors, in the same units.
        """

    @abc.abstractmethod
    def choices(self) -> dict[str, Any]:
        """Say how the potential was made.

        Returns
        -------
        dict
            The settings that a result records in its ``method``.
        """

    def require_unchanged(self) -> None:
        """Check that the model still gives the V that was analysed.

        Raises
        ------
        ModelError
            If it does not, as after a change of a global variable or of a class attribute.
        """
        if self.guard:
            self.guard()

    def as_polynomial(self) -> Self | None:
        """Try to read V as a polynomial in the fields and T.

        Returns
        -------
        EffectivePotential or None
            The same potential with a ``table`` that is yet to be checked, or None if V is no
            polynomial.
        """
        return None

    def values_inside(self, fields: Array, temperature: Array) -> Array:
        """Evaluate V at those of M points that lie in the domain.

        Parameters
        ----------
        fields : ndarray
            The fields, of shape (n, M), in energy.
        temperature : ndarray
            T, of shape (M,), in energy.

        Returns
        -------
        ndarray
            V in energy⁴, with NaN where the fields are outside the domain or the model gives no
            number.
        """
        if not self.domain.limits_fields:
            return self.values(fields, temperature, strict=False)
        values = np.full(len(temperature), np.nan, np.longdouble if self.noise.extended else float)
        if (inside := self.domain.holds(fields)).any():
            values[inside] = self.values(fields[:, inside], temperature[inside], strict=False)
        return values

    def describe(self, fields: Array, temperature: float | None = None) -> str:
        """Put a point into words, for a message.

        Parameters
        ----------
        fields : ndarray
            The fields, of shape (n,), in energy.
        temperature : float, optional
            T, in energy.

        Returns
        -------
        str
            Such as ``"h = 246, s = 0, T = 100"``.
        """
        tidy = np.where(np.abs(fields) < 1e-7 * self.scales.min_field_scale, 0.0, fields)
        return calls.describe_point(self.model.field_names, tidy, temperature)

    def _require_inside(self, points: Array) -> None:
        beyond = points - self.domain.clip(points)
        # A phase on an edge is found only to within rounding of it.
        beyond[:-1][np.abs(beyond[:-1]) < 1e-6 * self.scales.min_field_scale] = 0.0
        if (outside := np.argwhere(np.abs(beyond) > 0)).size:
            axis, index = outside[0]
            side = 1 if beyond[axis, index] > 0 else -1
            raise InputError(
                f"V is not known at {self.describe(points[:-1, index], points[-1, index])}. "
                + self.domain.advice(self.model.field_names, axis, side)
            )


Potential = TypeVar("Potential", bound=EffectivePotential)
