"""The one-loop potential of a Lagrangian: exact derivatives, counterterms and running."""

import functools
import math
from typing import TYPE_CHECKING, Self

import attrs
import numpy as np
import scipy

from wallframework._numerics import Array
from wallframework._numerics.polynomials import PolynomialTable
from wallframework.model.lagrangian.model import Derivation, LagrangianModel, RunningModel
from wallframework.model.lagrangian.running import anomalous_dimension, run_to
from wallframework.potential.all_components import loop_derivatives
from wallframework.potential.analysis.vacua import Vacua
from wallframework.potential.capabilities import Capabilities
from wallframework.potential.one_loop import OneLoopPotential
from wallframework.potential.renormalisation.lagrangian import (
    cancelling,
    solve_counterterms,
    stationary_point,
)
from wallframework.potential.renormalisation.physical_vacuum import choose_vacuum
from wallframework.warning_codes import CodedWarning


@attrs.frozen(eq=False)
class LagrangianPotential(OneLoopPotential):
    if TYPE_CHECKING:  # attrs would move a redefined field to the end

        @property
        def model(self) -> LagrangianModel: ...

    @functools.cached_property
    def capabilities(self) -> Capabilities:
        # A subclass may add terms by hand, of which the Lagrangian knows nothing.
        alone = all(
            getattr(type(self.model), name) is getattr(LagrangianModel, name)
            for name in ("tree_potential", "species", "counterterms")
        )
        return Capabilities(masses=True, thermal_masses=True, loops=True, lagrangian=alone)

    @property
    def derivation(self) -> Derivation:
        return self.model.derivation

    def with_counterterms(self, terms: PolynomialTable | None) -> Self:
        """With these counterterms in all components, and with exact derivatives."""
        potential, spectrum = self, self.derivation.spectrum
        added = spectrum.tree.scaled(0.0)
        if terms is not None:
            added = terms.restricted(self.derivation.theory.backgrounds)
            solved = functools.partial(_first_row, added)
            potential = attrs.evolve(self, solved_counterterms=solved, full_counterterms=terms)
        if not self.capabilities.lagrangian:
            return potential
        table = PolynomialTable.stacked(spectrum.tree, added, spectrum.masses)
        return attrs.evolve(potential, table=table)

    def on_shell(self, tree: Vacua) -> tuple[Self, Array, tuple[CodedWarning, ...]]:
        """The potential with its counterterms, their vacuum (n, 1), and warnings."""
        theory, warnings = self.derivation.theory, tuple[CodedWarning, ...]()
        if (vacuum := named_vacuum(self.model)) is None:
            equivalent, warnings = choose_vacuum(tree, self)
            fields = equivalent[:, :1]
            fields = fields * (np.abs(fields) > 1e-6 * self.scales.min_field_scale)
            vacuum = stationary_point(theory, fields)
        terms, more = solve_counterterms(self, self.derivation, vacuum)
        return self.with_counterterms(terms), vacuum[theory.backgrounds], (*warnings, *more)

    def hessian_in_all_components(self, fields: Array, temperature: Array) -> Array:
        theory = self.derivation.theory
        points = theory.embedded(fields)
        hessian = loop_derivatives(self.model, theory, points, temperature, self.mu)[1]
        for part in filter(None, (theory.potential, self.full_counterterms)):
            hessian += part.tensor(2, points)[0]
        return hessian

    def model_at_scale(self, vacuum: Array | None, scale: float) -> RunningModel:
        """In MS-bar. An on-shell model keeps its vacuum and masses, which move at two loops."""
        model, original, terms = self.model, self.derivation.theory, self.full_counterterms
        theory = run_to(original, self.mu, scale)
        running = RunningModel(model, Derivation(theory, terms))
        if terms is None or vacuum is None or not np.any(vacuum):
            return running

        moved = self.of(attrs.evolve(self, model=running), scale).with_counterterms(terms)
        rate = (anomalous_dimension(theory) + anomalous_dimension(original)) / (32 * math.pi**2)
        own = np.ix_(theory.backgrounds, theory.backgrounds)
        growth = scipy.linalg.expm(-math.log(scale / self.mu) * rate[own])

        def excess(fields: Array) -> Array:
            cold = np.full(fields.shape[1], 1e-9 * self.scales.warm)
            before = self.values(np.linalg.solve(growth, fields), cold)
            return (moved.values(fields, cold) - before).astype(float)

        more = cancelling(running.derivation, growth @ vacuum.astype(float), excess)
        return RunningModel(
            model, Derivation(theory, PolynomialTable.stacked(terms, more).summed())
        )


def named_vacuum(model: LagrangianModel) -> Array | None:
    """The tree-level stationary point (N, 1) that the model's physical_vacuum means."""
    if model.physical_vacuum is None:
        return None
    named = np.array(model.physical_vacuum, float)[:, None]
    return stationary_point(model.derivation.theory, named)


def _first_row(table: PolynomialTable, fields: Array) -> Array:
    return table(fields)[0]
