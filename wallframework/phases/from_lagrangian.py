"""What the search for phases is told by a Lagrangian, and need not find out."""

import functools
import math

import attrs
import numpy as np
import scipy

from wallframework.errors import ModelError
from wallframework.model.base import ThermalModel
from wallframework.model.lagrangian.model import Derivation, LagrangianModel, RunningModel
from wallframework.model.lagrangian.running import anomalous_dimension, run_to
from wallframework.numerics import Array
from wallframework.numerics.polynomials import Polynomials, SparsePolynomial
from wallframework.phases.minima import Minima
from wallframework.phases.physical_vacuum import choose_vacuum
from wallframework.phases.vacua import Vacua
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.lagrangian_counterterms import (
    cancelling,
    solve_counterterms,
    stationary_point,
)
from wallframework.potential.one_loop import OneLoopPotential
from wallframework.potential.rotations import Rotations

_NEAR = 0.05  # lengths between a named MS-bar vacuum and the one-loop minimum


def is_derived(potential: EffectivePotential) -> bool:
    """Whether V follows from a Lagrangian alone, with nothing added by hand."""
    kind = type(potential.model)
    return isinstance(potential.model, LagrangianModel) and all(
        getattr(kind, name) is getattr(LagrangianModel, name)
        for name in ("tree_potential", "species", "counterterms")
    )


def with_table(potential: OneLoopPotential, terms: SparsePolynomial | None) -> OneLoopPotential:
    """The potential with these counterterms, and with exact derivatives."""
    derivation = _model(potential).derivation
    spectrum = derivation.spectrum
    added = Polynomials(spectrum.tree.powers, 0 * spectrum.tree.coefficients)
    if terms is not None:
        added = derivation.theory.restricted(terms)
        solved = functools.partial(_first_row, added)
        potential = attrs.evolve(potential, solved_counterterms=solved, full_counterterms=terms)
    if not is_derived(potential):
        return potential
    return attrs.evolve(potential, table=Polynomials.stacked(spectrum.tree, added, spectrum.masses))


def named_vacuum(model: LagrangianModel) -> Array | None:
    if model.physical_vacuum is None:
        return None
    return stationary_point(
        model.derivation.theory, np.array(model.physical_vacuum, float)[:, None]
    )


def on_shell(
    potential: OneLoopPotential, tree: Vacua
) -> tuple[OneLoopPotential, Array, tuple[str, ...]]:
    """The potential with its counterterms, their vacuum (n, 1), and warnings."""
    model, warnings = _model(potential), tuple[str, ...]()
    if type(model).counterterms is not ThermalModel.counterterms:
        raise ModelError('Give either counterterms() or renormalisation = "on-shell", not both.')
    theory = model.derivation.theory
    if (vacuum := named_vacuum(model)) is None:
        copies, warnings = choose_vacuum(tree, potential)
        fields = copies[:, :1]
        fields = fields * (np.abs(fields) > 1e-6 * potential.scales.shortest)
        vacuum = stationary_point(theory, fields)
    terms, more = solve_counterterms(model, vacuum, potential.renormalisation_scale)
    return with_table(potential, terms), vacuum[theory.backgrounds], (*warnings, *more)


def model_at_scale(
    potential: OneLoopPotential, vacuum: Minima | None, scale: float
) -> RunningModel:
    """The potential's model in MS-bar at another μ, with its couplings run there.

    An on-shell one keeps its vacuum and the masses in it, which running moves at two loops.
    """
    model, start = _model(potential), potential.renormalisation_scale
    theory, terms = run_to(model.derivation.theory, start, scale), potential.full_counterterms
    running = RunningModel(model, Derivation(theory, terms))
    if terms is None or vacuum is None or not np.any(vacuum.fields):
        return running
    moved = with_table(OneLoopPotential.of(attrs.evolve(potential, model=running), scale), terms)
    ends = anomalous_dimension(theory), anomalous_dimension(model.derivation.theory)
    rate = (ends[0] + ends[1]) / (32 * math.pi**2)
    growth = scipy.linalg.expm(-math.log(scale / start) * rate[np.ix_(*[theory.backgrounds] * 2)])

    def excess(fields: Array) -> Array:
        cold = np.full(fields.shape[1], 1e-9 * potential.scales.warm)
        own = moved.values(fields, cold) - potential.values(np.linalg.solve(growth, fields), cold)
        return own.astype(float)

    more = cancelling(running.derivation, growth @ vacuum.fields.astype(float), excess)
    return RunningModel(model, Derivation(theory, SparsePolynomial.sum_of([terms, more], 4)))


def require_near(potential: EffectivePotential, minimum: Minima | None) -> None:
    """In MS-bar, a named vacuum must be stationary at tree level or at one loop."""
    if minimum and isinstance(model := potential.model, LagrangianModel):
        named = np.array(model.physical_vacuum, float)[:, None]
        if potential.scales.distance(minimum.fields - named)[0] > _NEAR:
            named_vacuum(model)


def rotations(potential: EffectivePotential) -> Rotations | None:
    generators = _model(potential).derivation.symmetries.generators
    return Rotations(generators, np.zeros((generators.shape[1], 1))) if len(generators) else None


def mirrors(potential: EffectivePotential) -> Array:
    if is_derived(potential):
        return _model(potential).derivation.symmetries.mirrors
    return np.empty((0, *[len(potential.model.field_names)] * 2))


def _model(potential: EffectivePotential) -> LagrangianModel:
    assert isinstance(potential.model, LagrangianModel)
    return potential.model


def _first_row(table: Polynomials, fields: Array) -> Array:
    return table(fields)[0]
