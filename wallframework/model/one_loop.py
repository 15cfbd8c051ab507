"""The one-loop effective potential of a `ThermalModel`."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import attrs
import numpy as np

from wallframework.errors import ModelError
from wallframework.model import calls
from wallframework.model.base import ThermalModel
from wallframework.model.loops import LoopSum, terms_of
from wallframework.model.potential import RADIATION, Derivatives, EffectivePotential, Scales
from wallframework.model.species import Species, TreeScalars
from wallframework.numerics import Array, eigen, length
from wallframework.numerics.stencil import stencil

_STEP = 1e-3  # of the field scale: about the fifth root of the rounding error
_TREE_MASS_STEP = 0.03  # wide, with a ninth-order stencil, as its result is differentiated again


@attrs.frozen(eq=False)
class OneLoopPotential(EffectivePotential):
    """Tree potential, counterterms, Coleman-Weinberg and thermal terms, and light states."""

    tree_scales: Scales
    renormalisation_scale: float
    listed: tuple[Species, ...]  # as listed at one point: names, dof and Debye coefficients
    loops: LoopSum
    labels: tuple[str, ...]  # for the rows of `_ingredients`
    solved_counterterms: Callable[[Array], Array] | None = None
    has_thresholds: ClassVar[bool] = True

    @classmethod
    def of(cls, model: ThermalModel, scales: Scales, scale: float) -> "OneLoopPotential":
        listed = _listed(model, scales.centre[:, None] + scales.field)
        terms, labels = [], ["The tree potential", "The counterterm potential"]
        for species in listed:
            species.validate()
            debye = _debye_matrix(species, _size(species, len(scales.centre)))
            for term in terms_of(species, model.thermal_functions, model.daisy):
                terms.append((term, len(labels), debye))
            labels += [f"The squared mass of species {species.name!r}"] * debye.size
        if model.daisy != "none" and all(species.debye is None for species in listed):
            raise ModelError(f"daisy={model.daisy!r} needs debye= on at least one boson.")
        return cls(model, scales, scales, scale, listed, LoopSum.of(terms), tuple(labels))

    def values(self, fields: Array, temperature: Array, *, strict: bool = True) -> Array:
        rows = self._ingredients(fields, temperature, strict)
        broken = ~np.isfinite(rows).all(axis=0)
        rows[:, broken] = 0.0
        return np.where(broken, np.nan, self._total(_constant(rows), temperature).value)

    def derivatives(self, fields: Array, temperature: Array) -> Derivatives:
        return self._total(self.differentiated_ingredients(fields, temperature), temperature)

    def thermal(self, fields: Array, temperature: Array) -> tuple[Array, Array, Array]:
        total = self._total(_constant(self._ingredients(fields, temperature)), temperature)
        return total.value, -total.gradient[0], -total.hessian[0, 0]

    def choices(self) -> dict[str, Any]:
        model = self.model
        own = type(model).counterterms is not ThermalModel.counterterms
        return {
            "potential": "one loop",
            "thermal_functions": model.thermal_functions,
            "daisy": model.daisy,
            "renormalisation": model.renormalisation,
            "renormalisation_scale": self.renormalisation_scale,
            "counterterms": "solved" if self.solved_counterterms else "given" if own else "none",
        }

    def spectrum(self, fields: Array, temperature: float) -> list[tuple[Species, Array]]:
        """Debye masses are included if a daisy scheme uses them."""
        rows = self._ingredients(fields[:, None], np.array([temperature]))[2:]
        result = []
        for species in self.listed:
            size = _size(species, len(fields))
            matrix, rows = rows[: size * size].reshape(size, size, 1), rows[size * size :]
            if self.model.daisy != "none":
                matrix = matrix + _debye_matrix(species, size)[..., None] * temperature**2
            result.append((species, eigen(matrix)[0][:, 0]))
        return result

    def differentiated_ingredients(
        self, fields: Array, temperature: Array
    ) -> tuple[Array, Array, Array]:
        pattern, step = stencil(len(fields)), _step(self.scales, _STEP)
        rows = self._ingredients(pattern.around(fields, step), temperature)
        return pattern.differentiate(rows, step)

    def _total(self, rows: tuple[Array, Array, Array], temperature: Array) -> Derivatives:
        value, gradient, hessian = self.loops.evaluate(
            rows, temperature, self.renormalisation_scale
        )
        light = self.model.light_dof * RADIATION * temperature**2
        value += rows[0][0] + rows[0][1] - light * temperature**2
        gradient[:-1] += rows[1][0] + rows[1][1]
        gradient[-1] -= 4 * light * temperature
        hessian[:-1, :-1] += rows[2][0] + rows[2][1]
        hessian[-1, -1] -= 12 * light
        return Derivatives(value, gradient, hessian)

    def _ingredients(self, fields: Array, temperature: Array, strict: bool = True) -> Array:
        """Rows of tree potential, counterterms and every mass entry, at the points (n, N)."""
        model, names = self.model, self.model.field_names
        entries = [calls.call(model.tree_potential, fields), calls.call(model.counterterms, fields)]
        matrices = []
        for species in _listed(model, fields):
            if isinstance(species, TreeScalars):
                entries.extend(self._tree_masses(fields, temperature))
            elif species.mass_matrix is None:
                entries.append(species.mass_squared)
            else:
                matrices.append((species, len(entries)))
                entries.extend(entry for row in species.mass_matrix for entry in row)
        if len(entries) != len(self.labels):
            raise ModelError("species() must list the same species at every field value.")
        rows = np.empty((len(entries), fields.shape[1]))
        for row, entry, label in zip(rows, entries, self.labels, strict=True):
            row[:] = calls.as_values(entry, label, names, fields, temperature)
        if self.solved_counterterms:
            rows[1] += self.solved_counterterms(fields)
        if strict:
            if not np.isfinite(rows).all():
                for row, label in zip(rows, self.labels, strict=True):
                    calls.require_finite(row, label, names, fields, temperature)
            for species, start in matrices:
                _require_symmetric(species, rows[start:], entries[start:])
        return rows

    def _tree_masses(self, fields: Array, temperature: Array) -> Array:
        # Far away, a fixed step would be lost in the rounding of V.
        far = _STEP * length(fields - self.tree_scales.centre[:, None])
        near = _step(self.tree_scales, _TREE_MASS_STEP)
        step = np.broadcast_to(np.maximum(far, near), fields.shape)
        pattern = stencil(len(fields), 4)
        points = pattern.around(fields, step)
        raw = calls.call(self.model.tree_potential, points)
        values = calls.as_values(raw, self.labels[0], self.model.field_names, points, temperature)
        hessian = pattern.differentiate(np.broadcast_to(values, points.shape[1:]), step)[2]
        return hessian.reshape(-1, fields.shape[1])


def _step(scales: Scales, fraction: float) -> float:
    """A step in the fields, wider if a large constant in V costs digits."""
    return scales.field * min(fraction * (1 + scales.offset / scales.depth) ** 0.2, 0.25)


def _listed(model: ThermalModel, fields: Array) -> tuple[Species, ...]:
    listed = calls.call(model.species, fields)
    try:
        listed = tuple(listed)
    except TypeError:
        listed = (None,)
    if not all(isinstance(species, Species) for species in listed):
        raise ModelError("species() must return a list of Scalar, Fermion and Vector objects.")
    return listed


def _constant(rows: Array) -> tuple[Array, Array, Array]:
    """The rows, with derivatives in no field."""
    count, points = rows.shape
    return rows, np.empty((count, 0, points)), np.empty((count, 0, 0, points))


def _size(species: Species, n_fields: int) -> int:
    if isinstance(species, TreeScalars):
        return n_fields
    if (matrix := species.mass_matrix) is None:
        return 1
    try:
        if all(len(row) == len(matrix) for row in matrix):
            return len(matrix)
    except TypeError:
        pass
    raise ModelError(f"The mass_matrix of species {species.name!r} must be square, as rows.")


def _debye_matrix(species: Species, size: int) -> Array:
    debye = np.asarray(0.0 if species.debye is None else species.debye)
    if debye.dtype.kind in "fiu" and np.isfinite(debye).all():
        if debye.shape == (size, size) and np.allclose(debye, debye.T):
            return debye.astype(float)
        if debye.shape == () or (debye.shape == (size,) and size > 1):
            return np.eye(size) * debye
        if debye.shape == (1,) and isinstance(species, TreeScalars) and size == 1:
            return np.eye(size) * debye
    raise ModelError(
        f"debye of species {species.name!r} must be the constant c in Π = c T²: a number, or for "
        f"a matrix one for each row or a symmetric matrix. It is {species.debye!r}."
    )


def _require_symmetric(species: Species, rows: Array, entries: Sequence[Any]) -> None:
    size = len(species.mass_matrix)
    matrix = rows[: size * size].reshape(size, size, -1)
    lopsided = np.abs(matrix - matrix.transpose(1, 0, 2)).max() > 1e-10 * np.abs(matrix).max()
    if lopsided or any(np.iscomplexobj(entry) for entry in entries[: size * size]):
        raise ModelError(
            f"The mass_matrix of species {species.name!r} must be real and symmetric. Write a "
            "Hermitian A + iB as [[A, -B], [B, A]], with half the dof."
        )
