"""The one-loop effective potential of a `ThermalModel`."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, Self

import attrs
import numpy as np

from wallframework._kernels import eigensystem
from wallframework._numerics import EPSILON, TINY, Array
from wallframework._numerics.polynomials import PolynomialTable
from wallframework._numerics.stencil import stencil
from wallframework._numerics.tolerances import TOLERANCES
from wallframework.errors import ModelError
from wallframework.model import calls
from wallframework.model.base import ThermalModel
from wallframework.model.species import Species, TreeScalars
from wallframework.potential.capabilities import Capabilities
from wallframework.potential.effective import (
    RADIATION,
    Derivatives,
    EffectivePotential,
    Errors,
    Steps,
)
from wallframework.potential.loops import NO_DERIVATIVES, LoopSum, Rows, terms_of

# Steps for the tree's Hessian over the usual ones. They are wide, with a ninth-order stencil,
# as that Hessian is differentiated again.
_TREE_MASS_STEP = 40.0
_CAPABILITIES = Capabilities(masses=True, thermal_masses=True, loops=True)


@attrs.frozen(eq=False)
class OneLoopPotential(EffectivePotential):
    """Tree potential, counterterms, Coleman-Weinberg and thermal terms, and light particles."""

    renormalisation_scale: float
    listed: tuple[Species, ...]  # as listed at one point: names, dof and Debye coefficients
    debyes: tuple[Array, ...]  # their Debye matrices
    loops: LoopSum
    labels: tuple[str, ...]  # for the rows of `ingredients`, and of the `table`
    solved_counterterms: Callable[[Array], Array] | None = None
    #: A Lagrangian's counterterms in all its components.
    full_counterterms: PolynomialTable | None = None

    @classmethod
    def of(cls, tree: EffectivePotential, scale: float) -> Self:
        model, scales = tree.model, tree.scales
        size = len(scales.centre)
        point = scales.centre[:, None] + scales.displace(np.ones((size, 1)))
        listed = _listed(model, tree.domain.clip(point))
        terms, labels = [], ["The tree potential", "The counterterm potential"]
        debyes = []
        for species in listed:
            species.validate()
            debyes.append(debye := _debye_matrix(species, _size(species, size)))
            for term in terms_of(species, model.thermal_functions, model.daisy, len(debye)):
                terms.append((term, len(labels), debye))
            labels += [f"The squared mass of species {species.name!r}"] * debye.size
        if model.daisy != "none" and all(species.debye is None for species in listed):
            raise ModelError(f"daisy={model.daisy!r} needs debye= on at least one boson.")
        loops = LoopSum.of(terms, scale, model.light_dof * RADIATION)
        layout = listed, tuple(debyes), loops, tuple(labels)
        return cls(model, tree.domain, scales, scale, *layout, noise=tree.noise)

    @property
    def asymmetry(self) -> float:
        solved = self.solved_counterterms is not None and self.full_counterterms is None
        return solved * TOLERANCES.counterterms * self.scales.min_potential_scale

    @property
    def capabilities(self) -> Capabilities:
        return _CAPABILITIES

    @property
    def mu(self) -> float:
        return self.renormalisation_scale

    @property
    def _loops(self) -> LoopSum:
        return self.loops

    def _values(self, fields: Array, temperature: Array, strict: bool) -> Array:
        rows = self.ingredients(self._widened(fields), temperature, strict)
        values = self.loops.evaluate((rows, *NO_DERIVATIVES), temperature, 0)[0]
        return values if strict else np.where(np.isfinite(rows).all(axis=0), values, np.nan)

    def own_values(self, points: Array) -> Array:
        rows = self.ingredients(points[:-1], points[-1], strict=False)
        return np.where(np.isfinite(rows).all(axis=0), rows[0], np.nan)

    def _derivatives(self, fields: Array, temperature: Array) -> Derivatives:
        rows = self._differentiated(fields, temperature)
        return self._in_users_fields(
            Derivatives(*self.loops.evaluate(rows, temperature, len(fields) + 1))
        )

    def derivatives_with_errors(
        self, fields: Array, temperature: Array
    ) -> tuple[Derivatives, Errors]:
        # Only the tree potential and the masses are differenced, so T⁴ adds no noise to them.
        steps = self._steps(fields, temperature, heated=False)
        rows = self._differentiated(fields, temperature, steps)
        local = Derivatives(*self.loops.evaluate(rows, temperature, len(fields) + 1))
        errors = self._errors(fields, temperature, local.hessian, steps, rows[0][0])
        return self._in_users_fields(local), errors

    def _in_temperature(self, fields: Array, temperature: Array) -> Derivatives:
        rows = self.ingredients(self._widened(fields), temperature)
        return Derivatives(*self.loops.evaluate((rows, *NO_DERIVATIVES), temperature, 1))

    def coleman_weinberg(self, vacua: Array, tree: EffectivePotential) -> Derivatives:
        """The vacuum loop alone, at minima of the tree potential.

        A Goldstone's ln m² diverges in the Hessian, which is taken at zero momentum. It is cut
        off at the tree-level mass of the field that breaks its symmetry: with H the tree's Hessian,
        that field lies along H⁻¹ ∇m².
        """
        scales = self.scales
        size = np.full(vacua.shape[1], scales.energies.max())  # sets the steps only
        hessian = tree.derivatives(vacua, size).hessian[:-1, :-1]
        hessian = hessian + self.rotations.gauge_fixing(vacua) if self.rotations else hessian
        masses, basis = eigensystem(hessian)
        masses = np.maximum(masses, EPSILON * masses[-1])
        basis = np.tensordot(scales.axes.T, basis, axes=1)

        rows, cold = self._differentiated(vacua, size), np.full(len(size), 1e-12 * scales.warm)
        x, gradient = self.loops.modes(rows, cold)
        breaking = (np.einsum("ijm,kim->kjm", basis, gradient) / masses) ** 2
        own = (breaking * masses).sum(axis=1) / (breaking.sum(axis=1) + TINY)
        is_goldstone = np.abs(x) < 1e-6 * np.abs(gradient * scales.field_scales).sum(axis=1)
        cut_offs = np.where(is_goldstone, own, np.maximum(np.abs(x), 1e-12 * masses[0]))
        # With no mode at all, one row must still say that the loop is wanted alone.
        cut_offs = np.vstack([cut_offs, masses[:1]])
        return self._in_users_fields(Derivatives(*self.loops.vacuum_loop(rows, cold, cut_offs)))

    def ingredient_derivatives(self, fields: Array, step: Array | float) -> Rows:
        """The `ingredients` and their derivatives in the user's fields, with zero for a NaN."""
        if self.table:
            return self.table.derivatives(fields)
        pattern = stencil(len(fields))
        points = pattern.around(self._widened(fields), step)
        rows = self.ingredients(points, np.full(points.shape[1], self.scales.warm), strict=False)
        return pattern.differentiate(np.where(np.isfinite(rows), rows, 0.0), step)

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
        found = self.masses_squared(fields[:, None], temperature * (self.model.daisy != "none"))
        return [(species, masses[:, 0]) for species, masses in found]

    def masses_squared(self, fields: Array, screening: float = 0.0) -> list[tuple[Species, Array]]:
        """Each species' eigenvalues (modes, M), with the Debye masses of T = ``screening``."""
        temperature = np.full(fields.shape[1], screening or self.scales.warm)
        rows, result = self.ingredients(fields, temperature)[2:].astype(float), []
        for species, debye in zip(self.listed, self.debyes, strict=True):
            matrix, rows = rows[: debye.size].reshape(*debye.shape, -1), rows[debye.size :]
            matrix = matrix + debye[..., None] * screening**2
            result.append((species, matrix[0] if len(debye) == 1 else eigensystem(matrix)[0]))
        return result

    def _differentiated(
        self, fields: Array, temperature: Array, steps: Steps | None = None
    ) -> Rows:
        if self.table:
            values, gradients, hessians = self.table.derivatives(self._widened(fields))
            if (axes := self._axes) is not None:
                gradients, hessians = (
                    axes.T @ gradients,
                    np.einsum("ia,rijm,jb->rabm", axes, hessians, axes),
                )
            return values, gradients, hessians
        widths = (steps or self._steps(fields, temperature, heated=False)).widths[:-1]
        pattern = stencil(len(fields))
        points = pattern.around(self._widened(fields), widths, self._axes)
        temperatures = np.concatenate([temperature] * pattern.offsets.shape[1])
        return pattern.differentiate(self.ingredients(points, temperatures), widths)

    @property
    def _axes(self) -> Array | None:
        return self.scales.axes if self.scales.rotated else None

    def ingredients(self, fields: Array, temperature: Array, strict: bool = True) -> Array:
        """Rows of tree potential, counterterms and every mass entry, at the points (n, N)."""
        if self.table:
            return self.table(fields)
        evaluate = functools.partial(self._rows, strict)
        points = np.concatenate([fields, temperature[None]])
        rows = self.domain.continued(evaluate, points)
        if not np.isfinite(rows).all():
            rows = calls.with_limits_at_zero(
                functools.partial(self.domain.continued, evaluate), points, rows
            )
            for row, label in zip(rows, self.labels if strict else (), strict=False):
                calls.require_finite(row, label, self.model.field_names, fields, temperature)
        return rows

    def _rows(self, strict: bool, points: Array) -> Array:
        model, names, fields, temperature = (
            self.model,
            self.model.field_names,
            points[:-1],
            points[-1],
        )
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
        rows = np.empty((len(entries), fields.shape[1]), fields.dtype)
        for row, entry, label in zip(rows, entries, self.labels, strict=True):
            row[:] = calls.as_values(entry, label, names, fields, temperature)
        if self.solved_counterterms:
            rows[1] += self.solved_counterterms(fields)
        for species, start in matrices if strict else ():
            _require_symmetric(species, rows[start:], entries[start:])
        return rows

    def _tree_masses(self, fields: Array, temperature: Array) -> Array:
        scales, names, near = self.scales, self.model.field_names, fields.astype(float)
        temperature = temperature.astype(float)
        extent = scales.extent(near, temperature)
        # Far out along one axis, the rounding of V is that of the whole distance.
        step = np.maximum(
            self._steps(near, temperature, heated=False).widths[:-1],
            1e-3 * (extent - scales.field_scales),
        )
        step = np.minimum(_TREE_MASS_STEP * step, TOLERANCES.widest_step * extent)

        def tree(points: Array) -> Array:
            raw = calls.call(self.model.tree_potential, points)
            values = calls.as_values(raw, self.labels[0], names, points, temperature)
            return np.broadcast_to(values, points.shape[1:])

        pattern = stencil(len(fields), 4)
        samples = self.domain.continued(tree, pattern.around(fields, step, self._axes))
        hessian = pattern.differentiate(samples, step, exact=True)[2]
        if scales.rotated:
            hessian = np.tensordot(scales.axes, scales.axes @ hessian, axes=1)
        return hessian.reshape(-1, fields.shape[1])


def _listed(model: ThermalModel, fields: Array) -> tuple[Species, ...]:
    listed = calls.call(model.species, fields)
    try:
        listed = tuple(listed)
    except TypeError:
        listed = (None,)
    if not all(isinstance(species, Species) for species in listed):
        raise ModelError("species() must return a list of Scalar, Fermion and Vector objects.")
    return listed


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
        if debye.shape == (size, size) and _is_symmetric(debye):
            return debye.astype(float)
        if debye.shape == () or (debye.shape == (size,) and size > 1):
            return np.eye(size) * debye
        if debye.shape == (1,) and isinstance(species, TreeScalars) and size == 1:
            return np.eye(size) * debye
    raise ModelError(
        f"debye of species {species.name!r} must be the constant c in Π = c T²: a number, or for "
        f"a matrix one for each row or a symmetric matrix. It is {species.debye!r}."
    )


def _is_symmetric(matrix: Array) -> bool:
    return bool(np.abs(matrix - matrix.swapaxes(0, 1)).max() <= 1e-10 * np.abs(matrix).max())


def _require_symmetric(species: Species, rows: Array, entries: Sequence[Any]) -> None:
    size = len(species.mass_matrix)
    matrix = rows[: size * size].reshape(size, size, -1)
    lopsided = np.isfinite(matrix).all() and not _is_symmetric(matrix)
    if lopsided or any(np.iscomplexobj(entry) for entry in entries[: size * size]):
        raise ModelError(
            f"The mass_matrix of species {species.name!r} must be real and symmetric. Write a "
            "Hermitian A + iB as [[A, -B], [B, A]], with half the dof."
        )
