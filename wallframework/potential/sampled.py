"""A potential of which only values are known: a `PotentialModel`'s, or a tree potential."""

import functools
import math
import numbers
from collections.abc import Callable, Sequence
from typing import Any, Self

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework._numerics.stencil import stencil
from wallframework._numerics.symbolic import symbols, tabulated
from wallframework.errors import InputError
from wallframework.model import calls
from wallframework.model.base import FitErrors, PotentialModel, ThermalModel
from wallframework.model.species import Species
from wallframework.potential.capabilities import Capabilities
from wallframework.potential.domain import Domain
from wallframework.potential.effective import (
    RADIATION,
    Derivatives,
    EffectivePotential,
    Errors,
    Steps,
)
from wallframework.potential.loops import LoopSum
from wallframework.potential.masses import SpeciesFunction, eigenvalues_of
from wallframework.potential.scales import Scales

Function = Callable[..., Any]
_STEEPER = 1e4  # the factor by which V may outgrow its scales before the steps are narrowed


@attrs.frozen(eq=False)
class SampledPotential(EffectivePotential):
    """A potential that is a ``function`` of the fields and T, or of the fields alone at tree level.

    Its derivatives are finite differences, unless it is a polynomial. Its ``table`` then has one
    row, in the fields and T.
    """

    function: Function
    label: str  # for the record
    is_tree: bool = attrs.field(default=False, kw_only=True)
    light_dof: float = attrs.field(default=0.0, kw_only=True)
    species: SpeciesFunction | None = attrs.field(default=None, kw_only=True)
    #: The bosons at one point (n, 1) and one T (1,), with their thermal masses.
    bosons: Callable[[Array, Array], Sequence[Species]] | None = attrs.field(
        default=None, kw_only=True
    )
    fit_errors: FitErrors | None = attrs.field(default=None, kw_only=True)

    @classmethod
    def of(
        cls, model: ThermalModel, function: Function, label: str, **more: Any
    ) -> "SampledPotential":
        """With scales that are yet to be measured."""
        unknown = Scales.isotropic(np.zeros(len(model.field_names)), 1.0, 1.0)
        domain = Domain.stated_by(model, not more.get("is_tree"))
        return cls(model, domain, unknown, function, label, **more)

    @classmethod
    def of_tree(cls, model: ThermalModel) -> "SampledPotential":
        return cls.of(model, model.tree_potential, "tree", is_tree=True)

    @classmethod
    def of_model(cls, model: PotentialModel) -> "SampledPotential":
        return cls.of(
            model,
            model.potential,
            "given by the model",
            light_dof=model.light_dof,
            species=_own_species(model),
            bosons=model._masses if model._lists_masses else None,
            fit_errors=model._fit_errors,
        )

    @functools.cached_property
    def capabilities(self) -> Capabilities:
        return Capabilities(
            masses=self.species is not None,
            thermal_masses=self.bosons is not None,
            black_box=not self.is_tree,
            fitted=self.fit_errors is not None,
            thermal=not self.is_tree,
        )

    def call(self, fields: Array, temperature: Any) -> Any:
        """Whatever the user's function returns."""
        return calls.call(self.function, *((fields,) if self.is_tree else (fields, temperature)))

    def as_polynomial(self) -> Self | None:
        if self.domain.is_limited:
            return None
        variables = symbols(size := len(self.scales.centre) + 1)
        try:
            table = tabulated([self.call(variables[:-1], variables[-1])], size)
        except Exception:  # the numbers will show any error that is the model's own
            return None
        return attrs.evolve(self, table=table)

    def masses_squared(self, fields: Array) -> list[tuple[Species, Array]]:
        return eigenvalues_of(self.species, fields) if self.species else []

    @property
    def _loops(self) -> LoopSum:
        return LoopSum.of_light_dof(self.light_dof * RADIATION)

    def _values(self, fields: Array, temperature: Array, strict: bool) -> Array:
        bare = self._bare(self._widened(np.concatenate([fields, temperature[None]])), strict)
        if not self.light_dof:
            return bare
        return bare - self.light_dof * RADIATION * (temperature * temperature) ** 2

    def own_values(self, points: Array) -> Array:
        return self._evaluate(False, points)

    def _derivatives(self, fields: Array, temperature: Array) -> Derivatives:
        return self._completed(self._differentiated(fields, temperature)[0], temperature)

    def derivatives_with_errors(
        self, fields: Array, temperature: Array
    ) -> tuple[Derivatives, Errors]:
        bare, steps = self._differentiated(fields, temperature)
        errors = self._errors(fields, temperature, bare.hessian, steps, bare.value)
        return self._completed(bare, temperature), errors

    def _in_temperature(self, fields: Array, temperature: Array) -> Derivatives:
        step, pattern = self._steps(fields, temperature, heated=True).widths[-1], stencil(1)
        points = np.empty((len(fields) + 1, 5 * len(temperature)), self._widened(step).dtype)
        points[:-1] = np.concatenate([fields] * 5, axis=1)
        points[-1:] = pattern.around(self._widened(temperature[None]), step[None])
        local = Derivatives(*pattern.differentiate(self._bare(points), step[None]))
        return self._with_light_dof(local, temperature)

    def choices(self) -> dict[str, Any]:
        return {"potential": self.label}

    def spectrum(self, fields: Array, temperature: float) -> list[tuple[Species, Array]]:
        if self.bosons is None:
            return []
        point = self.domain.clip(np.append(fields, temperature)[:, None])
        listed = calls.call(self.bosons, point[:-1], point[-1])
        return [(species, np.array([species.mass_squared])) for species in listed]

    def uncertainty(self, fields: Array, temperature: float) -> tuple[float, float]:
        return (self.fit_errors or super().uncertainty)(fields, temperature)

    def _differentiated(self, fields: Array, temperature: Array) -> tuple[Derivatives, Steps]:
        """V without the light degrees of freedom, differentiated along the axes."""
        steps = self._steps(fields, temperature, heated=True)
        local, samples = self._on_stencil(fields, temperature, steps)
        if len(fields) > 1 and np.abs(local.hessian[:-1, :-1]).max() > self._stiff:
            narrower = self._narrowed(steps, samples, temperature)
            if narrower is not None:
                return self._on_stencil(fields, temperature, narrower)[0], narrower
        return local, steps

    def _on_stencil(
        self, fields: Array, temperature: Array, steps: Steps
    ) -> tuple[Derivatives, Array]:
        """The derivatives for these steps, and the values of V from which they were taken."""
        pattern = stencil(len(fields) + 1)
        centres = self._widened(np.concatenate([fields, temperature[None]]))
        points = pattern.around(
            centres, steps.widths, self.scales.axes if self.scales.rotated else None
        )
        samples = self._bare(points)
        return Derivatives(*pattern.differentiate(samples, steps.widths)), samples

    @functools.cached_property
    def _stiff(self) -> float:
        """The m² past which V is far steeper than its scales, measured at T = 0, would say."""
        return _STEEPER * float((self.scales.potential_scales / self.scales.field_scales**2).min())

    def _narrowed(self, steps: Steps, samples: Array, temperature: Array) -> Steps | None:
        """Steps for the quartic coupling that the samples show, where it is far above the assumed.

        Otherwise the truncation error of a stiff direction swamps the mass of a light one, unless
        the two happen to lie along the axes. None if the steps suit every point.
        """
        size, count = len(steps.widths) - 1, len(temperature)
        samples = samples.reshape(-1, count)
        measured = np.abs(stencil(size + 1).fourth_differences(samples)[:size]) / 24
        if self.scales.is_uniform:
            measured = measured.max(axis=0, keepdims=True)
        widths = steps.widths[: len(measured)]
        assumed = steps.rounding / self.noise.precision * (widths / steps.reach) ** 4
        noise = steps.floor + self.noise.of_value(samples[0]) + self.noise.of_radiation(temperature)
        too_wide = measured > _STEEPER * np.maximum(assumed, noise + self.noise.ripple)
        if not too_wide.any():
            return None
        excess = np.where(too_wide, measured / assumed, 1.0)
        rounding = steps.rounding * excess
        shrinking = ((noise + rounding) / (noise + steps.rounding) / excess) ** 0.2
        narrower = np.vstack([steps.widths[:-1] * shrinking, steps.widths[-1:]])
        return steps._replace(widths=narrower, rounding=rounding)

    def _completed(self, bare: Derivatives, temperature: Array) -> Derivatives:
        local = self._in_users_fields(bare)
        if not self.light_dof:
            return local
        return self._with_light_dof(local, temperature)

    def _with_light_dof(self, local: Derivatives, temperature: Array) -> Derivatives:
        """Add the radiation term −g π² T⁴/90, whose derivatives need no differences."""
        value, gradient, hessian = local
        light = self.light_dof * RADIATION * temperature * temperature
        gradient[-1] -= 4 * light * temperature
        hessian[-1, -1] -= 12 * light
        return Derivatives(value - light * temperature * temperature, gradient, hessian)

    def _bare(self, points: Array, strict: bool = True) -> Array:
        return self.domain.continued(lambda inside: self._evaluate(strict, inside), points)

    def _evaluate(self, strict: bool, points: Array) -> Array:
        names = self.model.field_names
        what = "The tree potential" if self.is_tree else "The potential"

        def evaluate(points: Array) -> Array:
            fields, temperature = points[:-1], points[-1]
            raw = self.call(fields, temperature)
            result = calls.as_values(raw, what, names, fields, temperature)
            return result if result.ndim else np.full(temperature.shape, result)

        result = evaluate(points)
        if not np.isfinite(result).all():
            result = calls.with_limits_at_zero(evaluate, points, result)
            if strict:
                calls.require_finite(result, what, names, points[:-1], points[-1])
        return result


def _own_species(model: ThermalModel) -> SpeciesFunction | None:
    return None if type(model).species is ThermalModel.species else model.species


def potential_from_function(
    model: ThermalModel,
    function: Function,
    *,
    species: SpeciesFunction | None = None,
    light_dof: float = 0.0,
) -> EffectivePotential:
    """Make an effective potential from any function V(φ, T), for a `PotentialScheme`.

    A polynomial in the fields and T is recognised, and then evaluated in compiled code with exact
    derivatives. Any other function is called on whole arrays.

    Parameters
    ----------
    model : ThermalModel
        The model, which gives the names of the fields, their ranges and any hints.
    function : callable
        ``function(fields, temperature)``, in energy⁴, as `PotentialModel.potential`.
    species : callable, optional
        ``species(fields)``, as `ThermalModel.species`: the masses that friction uses. By default
        the model's own.
    light_dof : float, optional
        Effective massless degrees of freedom whose pressure, g π² T⁴/90, the function leaves out.

    Returns
    -------
    EffectivePotential
        What `PotentialScheme.build` returns.

    Raises
    ------
    InputError
        If ``model`` is no model, ``function`` or ``species`` cannot be called, or ``light_dof`` is
        negative.
    """
    if not isinstance(model, ThermalModel):
        raise InputError(f"potential_from_function needs the model first, not {model!r}.")
    if not (isinstance(light_dof, numbers.Real) and 0 <= light_dof < math.inf):
        raise InputError(f"light_dof must be a finite number, zero or more, not {light_dof!r}.")
    if not callable(function) or not (species is None or callable(species)):
        raise InputError(
            "potential_from_function needs functions V(fields, T) and species(fields)."
        )
    species = species or _own_species(model)
    return SampledPotential.of(
        model, function, "given by the scheme", species=species, light_dof=float(light_dof)
    )
