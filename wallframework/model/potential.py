"""The effective potential as the rest of the pipeline sees it."""

import abc
import math
from typing import Any, ClassVar, NamedTuple

import attrs
import numpy as np

from wallframework.errors import InputError
from wallframework.model import calls
from wallframework.model.base import PotentialModel, ThermalModel
from wallframework.model.species import Species
from wallframework.numerics import EPSILON, Array, length
from wallframework.numerics.stencil import stencil

RADIATION = math.pi**2 / 90


class Derivatives(NamedTuple):
    """V (M,), its gradient (n+1, M) and Hessian (n+1, n+1, M). T comes after the n fields."""

    value: Array
    gradient: Array
    hessian: Array


@attrs.frozen(eq=False)
class Scales:
    """The potential's own sizes, of which every step and tolerance is a fraction."""

    centre: Array  # the minimum at high temperature, or the middle of the vacua if it runs off
    field: float  # how far from it the vacua lie
    depth: float  # how far below it
    offset: float = 0.0  # |V| at the centre, which costs digits
    precision: float = EPSILON  # relative noise of V

    def reach(self, fields: Array, temperature: Array) -> Array:
        """The distance over which V changes shape. Near the centre, T sets it."""
        distance = length(fields - self.centre[:, None])
        return np.minimum(np.hypot(distance, temperature), self.field)

    def noise(self, reach: Any, temperature: Any) -> Any:
        """The rounding error of V."""
        square = temperature * temperature  # a power takes many times as long
        size = self.offset + self.depth / self.field**2 * reach * reach + 10 * square * square
        return self.precision * size


@attrs.frozen(eq=False)
class EffectivePotential(abc.ABC):
    """V(φ, T) in energy⁴. Call it with fields of shape (n_fields, ...) and a temperature."""

    model: ThermalModel
    scales: Scales
    #: Whether V is known to have kinks, where the m² of a scalar passes through zero.
    has_thresholds: ClassVar[bool] = False

    def __call__(self, fields: Any, temperature: Any) -> Array:
        fields = np.asarray(fields, dtype=float)
        if fields.shape[:1] != (len(self.model.field_names),):
            raise InputError(f"fields needs one row for each of {self.model.field_names}.")
        *rows, temperatures = np.broadcast_arrays(*fields, np.asarray(temperature, dtype=float))
        flat = np.array(rows).reshape(len(rows), -1)
        return self.values(flat, temperatures.ravel()).reshape(temperatures.shape)

    @abc.abstractmethod
    def values(self, fields: Array, temperature: Array, *, strict: bool = True) -> Array:
        """V at fields (n, M) and temperatures (M,). Unless ``strict``, NaN is passed on."""

    @abc.abstractmethod
    def derivatives(self, fields: Array, temperature: Array) -> Derivatives:
        """V and its derivatives up to second order in the fields and T."""

    @abc.abstractmethod
    def thermal(self, fields: Array, temperature: Array) -> tuple[Array, Array, Array]:
        """V, the entropy density s = −∂V/∂T and ∂s/∂T, all at fixed fields."""

    @abc.abstractmethod
    def choices(self) -> dict[str, Any]:
        """How the potential was made, for the record."""

    def spectrum(self, fields: Array, temperature: float) -> list[tuple[Species, Array]]:
        """Each species with its eigenvalues of m² at one point, if the species are known."""
        return []

    def tachyons(self, fields: Array, temperature: float) -> Array:
        """The negative eigenvalues of m²/T² at one point."""
        masses = [eigenvalues for _, eigenvalues in self.spectrum(fields, temperature)]
        ratios = np.concatenate([[0.0], *masses]) / temperature**2
        return ratios[ratios < -1e-12 * np.abs(ratios).max()]

    def describe(self, fields: Array, temperature: float | None = None) -> str:
        tidy = np.where(np.abs(fields) < 1e-7 * self.scales.field, 0.0, fields)
        return calls.describe_point(self.model.field_names, tidy, temperature)


@attrs.frozen(eq=False)
class SampledPotential(EffectivePotential):
    """A potential of which only values are known: a `PotentialModel`'s, or a tree potential."""

    def values(self, fields: Array, temperature: Array, *, strict: bool = True) -> Array:
        model = self.model
        if isinstance(model, PotentialModel):
            what, raw = "The potential", calls.call(model.potential, fields, temperature)
        else:
            what, raw = "The tree potential", calls.call(model.tree_potential, fields)
        result = calls.as_values(raw, what, model.field_names, fields, temperature)
        if strict:
            calls.require_finite(result, what, model.field_names, fields, temperature)
        if model.light_dof and isinstance(model, PotentialModel):
            return result - model.light_dof * RADIATION * (temperature * temperature) ** 2
        return result if result.ndim else np.full(temperature.shape, result)

    def derivatives(self, fields: Array, temperature: Array) -> Derivatives:
        steps, pattern = self._steps(fields, temperature), stencil(len(fields) + 1)
        points = pattern.around(np.concatenate([fields, temperature[None]]), steps)
        return Derivatives(*pattern.differentiate(self.values(points[:-1], points[-1]), steps))

    def thermal(self, fields: Array, temperature: Array) -> tuple[Array, Array, Array]:
        step, pattern = self._steps(fields, temperature)[-1:], stencil(1)
        temperatures = pattern.around(temperature[None], step)[0]
        samples = self.values(np.concatenate([fields] * 5, axis=1), temperatures)
        value, slope, bend = pattern.differentiate(samples, step)
        return value, -slope[0], -bend[0, 0]

    def choices(self) -> dict[str, Any]:
        return {"potential": "given by the model"}

    def _steps(self, fields: Array, temperature: Array) -> Array:
        """Steps that balance rounding, noise/h, against the stencil's error, signal · h⁴."""
        scales = self.scales
        reach = scales.reach(fields, temperature)
        noise = scales.noise(reach, temperature)
        steps = np.empty((len(fields) + 1, len(temperature)))
        steps[:-1] = (noise * reach * (scales.field**4 / scales.depth)) ** 0.2
        steps[-1] = (noise * temperature) ** 0.2
        np.minimum(steps[:-1], 0.2 * reach, out=steps[:-1])
        np.minimum(steps[-1], 0.2 * temperature, out=steps[-1])
        return steps
