"""A potential of which only values are known: a `PotentialModel`'s, or a tree potential."""

from typing import Any

import attrs
import numpy as np

from wallframework.model import calls
from wallframework.model.base import PotentialModel
from wallframework.model.species import Species
from wallframework.model.tabulated import TabulatedModel
from wallframework.numerics import Array
from wallframework.numerics.stencil import stencil
from wallframework.potential.effective import (
    RADIATION,
    Derivatives,
    EffectivePotential,
    Errors,
    Steps,
)
from wallframework.potential.loops import LoopSum


@attrs.frozen(eq=False)
class SampledPotential(EffectivePotential):
    """``smoothed`` stands in for a model whose own values are too rough to differentiate.

    Its ``table`` has one row, in the fields and T.
    """

    smoothed: TabulatedModel | None = attrs.field(default=None, kw_only=True)

    @property
    def is_tree(self) -> bool:
        return not isinstance(self.model, PotentialModel)

    @property
    def knows_masses(self) -> bool:
        return isinstance(self.model, PotentialModel) and self.model._lists_masses

    @property
    def _loops(self) -> LoopSum:
        return LoopSum.of_light_states(0.0 if self.is_tree else self.model.light_dof * RADIATION)

    def _values(self, fields: Array, temperature: Array, strict: bool) -> Array:
        bare = self._bare(self._widened(np.concatenate([fields, temperature[None]])), strict)
        if self.is_tree or not self.model.light_dof:
            return bare
        return bare - self.model.light_dof * RADIATION * (temperature * temperature) ** 2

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
        return self._with_light_states(local, temperature)

    def choices(self) -> dict[str, Any]:
        return {"potential": "smoothed" if self.smoothed else "given by the model"}

    def spectrum(self, fields: Array, temperature: float) -> list[tuple[Species, Array]]:
        if not (isinstance(self.model, PotentialModel) and self.knows_masses):
            return []
        point = self.domain.clip(np.append(fields, temperature)[:, None])
        listed = calls.call(self.model._masses, point[:-1], point[-1])
        return [(species, np.array([species.mass_squared])) for species in listed]

    def uncertainty(self, fields: Array, temperature: float) -> tuple[float, float]:
        if isinstance(table := self.smoothed or self.model, TabulatedModel):
            return table._uncertainty(fields, temperature)
        return super().uncertainty(fields, temperature)

    def _differentiated(self, fields: Array, temperature: Array) -> tuple[Derivatives, Steps]:
        """V without the light states, differentiated along the axes."""
        steps, pattern = self._steps(fields, temperature, heated=True), stencil(len(fields) + 1)
        centres = self._widened(np.concatenate([fields, temperature[None]]))
        points = pattern.around(
            centres, steps.widths, self.scales.axes if self.scales.rotated else None
        )
        return Derivatives(*pattern.differentiate(self._bare(points), steps.widths)), steps

    def _completed(self, bare: Derivatives, temperature: Array) -> Derivatives:
        local = self._in_users_fields(bare)
        if self.is_tree or not self.model.light_dof:
            return local
        return self._with_light_states(local, temperature)

    def _bare(self, points: Array, strict: bool = True) -> Array:
        return self.domain.continued(lambda inside: self._evaluate(strict, inside), points)

    def _evaluate(self, strict: bool, points: Array) -> Array:
        model, names = self.smoothed or self.model, self.model.field_names
        what = "The tree potential" if self.is_tree else "The potential"

        def evaluate(points: Array) -> Array:
            fields, temperature = points[:-1], points[-1]
            if isinstance(model, PotentialModel):
                raw = calls.call(model.potential, fields, temperature)
            else:
                raw = calls.call(model.tree_potential, fields)
            result = calls.as_values(raw, what, names, fields, temperature)
            return result if result.ndim else np.full(temperature.shape, result)

        result = evaluate(points)
        if not np.isfinite(result).all():
            result = calls.with_limits_at_zero(evaluate, points, result)
            if strict:
                calls.require_finite(result, what, names, points[:-1], points[-1])
        return result
