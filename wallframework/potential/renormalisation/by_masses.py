"""On-shell counterterms for a model that is given by its masses.

They cancel the gradient and Hessian of the Coleman-Weinberg potential at every symmetry-equivalent
vacuum. They are taken from the narrowest set of `AllowedTerms` that can do so. Within it, each
degree does only what the lower degrees cannot, with the tensor of least length.
"""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from wallframework._numerics import TINY, Array
from wallframework._numerics.polynomials import PolynomialTable
from wallframework.errors import ModelError
from wallframework.potential.effective import Derivatives, EffectivePotential
from wallframework.potential.one_loop import OneLoopPotential
from wallframework.potential.renormalisation.allowed_terms import AllowedTerms
from wallframework.potential.renormalisation.solver import Choice, Conditions, solve
from wallframework.potential.renormalisation.tensors import Space, monomials

_RESOLUTION = 3e-5  # in field scales: a weaker response may come from the error of the vacua
_SCALE_STEP = 16.0  # field scales are rounded to μ times a power of this
_MET = 1e-5  # of the length of the loops' derivatives
_SPREADS = 2.0  # by how many times their measured error the conditions may be missed on top
_ABSENT = 1e-9  # of the largest term: what rounding leaves of a term that is not needed
_STRONGEST = 1.0  # a coupling past which a counterterm divides by a vev that is nearly zero


class _Problem(NamedTuple):
    """The conditions on the `monomials`, each in the units of the lightest field in it."""

    conditions: Conditions
    units: Array  # the coefficient with which each monomial has responses of order one
    tolerances: Array  # of each condition

    def solved(self, spaces: Sequence[Space]) -> Array | None:
        """The coefficients of the monomials, if terms from these spaces can meet the conditions."""
        bases, choices, count = [np.empty((len(self.units), 0))], [], 0
        for space in (space for space in spaces if len(space.basis)):
            start = math.comb(space.size + space.degree - 1, space.size) - 1
            own = slice(start, start + space.basis.shape[1])
            scaled = np.linalg.qr(space.basis.T / self.units[own, None])[0]
            bases.append(np.zeros((len(self.units), len(space.basis))))
            bases[-1][own] = scaled
            terms = slice(count, count := count + len(space.basis))
            choices.append(Choice(terms, self.units[own, None] * scaled))
        basis, (responses, wanted) = np.hstack(bases), self.conditions
        own_conditions = Conditions(responses @ basis, wanted)
        solution = basis @ solve(own_conditions, choices, _RESOLUTION, tolerances=self.tolerances)
        if np.linalg.norm(self.conditions.misses(solution) / self.tolerances) > 1:
            return None
        return self.units * solution * (np.abs(solution) > _ABSENT * np.abs(solution).max())


def on_shell(
    potential: OneLoopPotential, tree: EffectivePotential, vacua: Array
) -> OneLoopPotential:
    """The potential with the counterterms for all symmetry-equivalent vacua (n, count)."""
    scales, middle = tree.scales, vacua.mean(axis=1, keepdims=True)
    if potential.rotations:  # a few points on a ring do not average to its middle
        middle = potential.rotations.fixed_part(middle)
    allowed = AllowedTerms.of(potential, middle, scales.axes)
    origin, frame = allowed.origin.point, scales.axes.T @ allowed.origin.projector
    loops = potential.coleman_weinberg(vacua, tree)
    # The measured scales vary a little with the basis, which must not decide what is resolved.
    steps = np.round(np.log(scales.field_scales[:, 0] / potential.mu) / math.log(_SCALE_STEP))
    rounded = potential.mu * _SCALE_STEP**steps
    problem = _problem(loops, frame @ (vacua - origin), scales.axes, rounded)
    coefficients = _narrowest_solution(problem, allowed, rounded.max())
    if coefficients is None:
        raise ModelError(
            f"No quartic counterterm keeps all {vacua.shape[1]} degenerate tree-level vacua in "
            'place. Write counterterms() yourself, with renormalisation = "msbar".'
        )
    terms = monomials(len(vacua)).summed(coefficients)
    return attrs.evolve(
        potential, solved_counterterms=functools.partial(_evaluate, terms, origin, frame)
    )


def _narrowest_solution(problem: _Problem, allowed: AllowedTerms, scale: float) -> Array | None:
    degrees = monomials(len(allowed.axes)).degrees
    widest = None
    for terms in allowed.widening():
        if (coefficients := problem.solved(terms)) is not None:
            strength = np.linalg.norm((coefficients * scale ** (degrees - 4.0))[degrees > 2])
            if strength < _STRONGEST or strength < allowed.tree_quartic:
                return coefficients
            widest = coefficients
    if widest is not None:
        return widest
    # There are more conditions than symmetric terms, so the symmetry is broken as little as can be.
    return problem.solved([*allowed.any_soft, Space.whole(len(allowed.axes), 4)])


def _problem(loops: Derivatives, vacua: Array, axes: Array, scales: Array) -> _Problem:
    """For vacua (n, count) relative to the origin, along the axes that have these field scales."""
    table = monomials(len(axes))
    lightest = np.append(scales, np.inf)[table.factors].min(axis=1)
    units = lightest**4 / np.append(scales, 1.0)[table.factors].prod(axis=1)
    areas, energies = np.outer(scales, scales), np.minimum.outer(scales, scales) ** 4
    first, second = scales[:, None] ** -3.0, (areas / energies)[..., None]
    _, gradients, hessians = table.derivatives(vacua)
    hessian = np.tensordot(axes.T, axes.T @ loops.hessian[:-1, :-1], axes=1)
    conditions = Conditions.cancelling(
        [units[:, None, None] * first * gradients, units[:, None, None, None] * second * hessians],
        [first * (axes.T @ loops.gradient[:-1]), second * hessian],
    )
    # An error in the mixing of two sectors matters only as the mean of their energies does.
    slack = np.append(np.ones(len(axes)), areas**2 / energies)
    # Equivalent vacua have equal masses, so their spread shows the error of the differences.
    errors = np.ptp(np.trace(hessian)) * np.append(scales**-2.0, second)
    spreads = _SPREADS * math.sqrt(len(conditions.wanted))
    tolerances = _MET * np.linalg.norm(conditions.wanted) * slack + spreads * errors + TINY
    return _Problem(conditions, units, tolerances.repeat(vacua.shape[1]))


def _evaluate(terms: PolynomialTable, origin: Array, frame: Array, fields: Array) -> Array:
    return terms(frame @ (fields - origin))[0]
