"""The effective potential as the rest of the pipeline sees it."""

import abc
import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple, Self, TypeVar

import attrs
import numpy as np

from wallframework import _kernels as kernels
from wallframework._numerics import EPSILON, Array, in_two_parts
from wallframework._numerics.polynomials import Polynomials
from wallframework.errors import InputError
from wallframework.model import calls
from wallframework.model.base import ThermalModel
from wallframework.model.lagrangian.model import Derivation
from wallframework.model.species import Species
from wallframework.potential.capabilities import Capabilities, KnownVacua
from wallframework.potential.compiled import CompiledPotential
from wallframework.potential.domain import Domain
from wallframework.potential.loops import LoopSum
from wallframework.potential.rotations import Rotations
from wallframework.potential.scales import Noise, Scales
from wallframework.warning_codes import CodedWarning

RADIATION = math.pi**2 / 90


class Derivatives(NamedTuple):
    """V (M,), its gradient (n+1, M) and Hessian (n+1, n+1, M). T comes after the n fields."""

    value: Array
    gradient: Array
    hessian: Array


class Steps(NamedTuple):
    """How differences are taken at M points. Arrays have a row for each axis of the scales."""

    widths: Array  # and a last one for T
    reach: Array
    rounding: Array  # of the terms of V that change over the reach
    floor: Array  # of the noise, (M,)


class Errors(NamedTuple):
    """What rounding leaves in `Derivatives`. Slopes and bends are along the axes, (n, M)."""

    value: Array
    slope: Array
    bend: Array
    entropy: Array
    reach: Array


@attrs.frozen(eq=False)
class EffectivePotential(abc.ABC):
    """V(φ, T) in energy⁴. Call it with fields of shape (n_fields, ...) and a temperature.

    Where the noise says so, the values that its methods return are long doubles.
    """

    model: ThermalModel
    domain: Domain
    scales: Scales
    noise: Noise = attrs.field(default=Noise(), kw_only=True)
    rotations: Rotations | None = attrs.field(default=None, kw_only=True)
    #: What the model gives, as polynomials, where it is known to be. Derivatives are then exact.
    table: Polynomials | None = attrs.field(default=None, kw_only=True)
    known_vacua: KnownVacua | None = attrs.field(default=None, kw_only=True)
    warnings: tuple[CodedWarning, ...] = attrs.field(default=(), kw_only=True)
    #: The factor by which every later stage divides its tolerances.
    accuracy: float = attrs.field(default=1.0, kw_only=True)
    guard: Callable[[], None] | None = attrs.field(default=None, kw_only=True, repr=False)

    @property
    @abc.abstractmethod
    def capabilities(self) -> Capabilities:
        """What this potential can tell beyond its values."""

    def __call__(self, fields: Any, temperature: Any) -> Array:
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
        """V at fields (n, M) and temperatures (M,). Unless ``strict``, NaN is passed on."""
        if compiled := self.compiled:
            return kernels.callback.evaluate(compiled.callback, fields, temperature, 0)[0]
        return self._values(fields, temperature, strict)

    def derivatives(self, fields: Array, temperature: Array) -> Derivatives:
        """V and its derivatives up to second order in the fields and T."""
        if compiled := self.compiled:
            rows = kernels.callback.evaluate(
                compiled.callback, fields, temperature, axes := len(fields) + 1
            )
            return Derivatives(
                rows[0], rows[2 : 2 + axes], rows[2 + axes :].reshape(axes, axes, -1)
            )
        return self._derivatives(fields, temperature)

    def thermal(self, fields: Array, temperature: Array) -> tuple[Array, Array, Array]:
        """V, the entropy density s = −∂V/∂T and ∂s/∂T, all at fixed fields."""
        if compiled := self.compiled:
            rows = kernels.callback.evaluate(compiled.callback, fields, temperature, 1)
            return rows[0], -rows[2], -rows[3]
        value, slope, bend = self._in_temperature(fields, temperature)
        return value, -slope[0], -bend[0, 0]

    @functools.cached_property
    def compiled(self) -> CompiledPotential | None:
        """The compiled form, which works in doubles and along the user's axes."""
        if self.table is None or self.noise.extended or self.scales.rotated:
            return None
        return CompiledPotential.of(
            self.table, self._loops, self.scales, self.noise, self.rotations
        )

    def serve(self, kernel: Callable[..., Any], *arguments: Any) -> Any:
        """Run a kernel that asks for V, along the line that is its first argument."""
        if compiled := self.compiled:
            return kernel(compiled.callback, *arguments)
        return kernels.callback.answered_by(self._answer, len(self.scales.axes), kernel, *arguments)

    def _answer(self, points: Array, axes: int) -> Array:
        fields, temperature = points[:-1], points[-1]
        if axes == 0:
            return in_two_parts(self._values(fields, temperature, False))
        if axes == 1:
            value, slope, bend = self._in_temperature(fields, temperature)
            return np.concatenate([in_two_parts(value), slope, bend[0]], dtype=float)
        (value, gradient, hessian), errors = self.derivatives_with_errors(fields, temperature)
        if self.rotations:  # as in an R_ξ gauge, so that a ring of minima has no zero mode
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
        """With T as the only variable."""

    @abc.abstractmethod
    def own_values(self, points: Array) -> Array:
        """The model's own part of V at points (n + 1, M), or NaN if anything that it gives is."""

    @abc.abstractmethod
    def derivatives_with_errors(
        self, fields: Array, temperature: Array
    ) -> tuple[Derivatives, Errors]:
        """The `derivatives`, with their rounding errors."""

    @abc.abstractmethod
    def choices(self) -> dict[str, Any]:
        """How the potential was made, for the record."""

    @abc.abstractmethod
    def spectrum(self, fields: Array, temperature: float) -> list[tuple[Species, Array]]:
        """Each species with its eigenvalues of m² at one point, if the species are known."""

    @abc.abstractmethod
    def masses_squared(self, fields: Array) -> list[tuple[Species, Array]]:
        """Each species with its eigenvalues (states, M) of m² at T = 0, at points (n, M)."""

    def require_unchanged(self) -> None:
        if self.guard:
            self.guard()

    def as_polynomial(self) -> Self | None:
        """The same with a tentative `table`, if V itself seems to be a polynomial."""
        return None

    @property
    def mu(self) -> float:
        """The renormalisation scale, of a potential that has ``loops``."""
        raise self._lacks("loops")

    @property
    def derivation(self) -> Derivation:
        """All that follows from the ``lagrangian``, of a potential that has one."""
        raise self._lacks("Lagrangian")

    def hessian_in_all_components(self, fields: Array, temperature: Array) -> Array:
        """∂²V (M, N, N) in every real scalar of the ``lagrangian``, at backgrounds (n, M)."""
        raise self._lacks("Lagrangian")

    def model_at_scale(self, vacuum: Array | None, scale: float) -> ThermalModel:
        """The ``lagrangian``'s model with its couplings run to another μ."""
        raise self._lacks("Lagrangian")

    def _lacks(self, what: str) -> InputError:
        return InputError(f"The potential of {type(self.model).__name__} has no {what}.")

    @property
    def asymmetry(self) -> float:
        """By how much V may differ between copies of a minimum, through errors that are smooth."""
        return 0.0

    def uncertainty(self, fields: Array, temperature: float) -> tuple[float, float]:
        """The errors of V and of T² ∂²V/∂T² near points (n, M) that no choice of steps removes."""
        return self.noise.ripple, self.noise.thermal_ripple

    def tachyons(self, fields: Array, temperature: float) -> Array:
        """The negative eigenvalues of m²/T² at one point."""
        ratios = [
            masses[masses < -1e3 * EPSILON * np.abs(masses).max() - 1e-12 * temperature**2]
            for _, masses in self.spectrum(fields, temperature)
        ]
        return np.concatenate([np.empty(0), *ratios]) / temperature**2

    def values_inside(self, fields: Array, temperature: Array) -> Array:
        """V, with NaN where the fields are outside the domain or the model gives none."""
        if not self.domain.limits_fields:
            return self.values(fields, temperature, strict=False)
        values = np.full(len(temperature), np.nan, np.longdouble if self.noise.extended else float)
        if (inside := self.domain.holds(fields)).any():
            values[inside] = self.values(fields[:, inside], temperature[inside], strict=False)
        return values

    def describe(self, fields: Array, temperature: float | None = None) -> str:
        tidy = np.where(np.abs(fields) < 1e-7 * self.scales.min_field_scale, 0.0, fields)
        return calls.describe_point(self.model.field_names, tidy, temperature)

    def _steps(self, fields: Array, temperature: Array, heated: bool) -> Steps:
        """What is ``heated`` holds terms in T⁴, whose rounding counts."""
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

    def _require_inside(self, points: Array) -> None:
        beyond = points - self.domain.clip(points)
        # A phase on an edge is found only to within rounding of it.
        beyond[:-1][np.abs(beyond[:-1]) < 1e-6 * self.scales.min_field_scale] = 0.0
        for axis, index in np.argwhere(np.abs(beyond) > 0)[:1]:
            side = 1 if beyond[axis, index] > 0 else -1
            raise InputError(
                f"V is not known at {self.describe(points[:-1, index], points[-1, index])}. "
                + self.domain.advice(self.model.field_names, axis, side)
            )


Potential = TypeVar("Potential", bound=EffectivePotential)
