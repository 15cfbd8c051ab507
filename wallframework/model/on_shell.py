"""Counterterms that keep the tree-level vacuum, and the masses in it, at one loop.

The counterterm is the polynomial of degree four or less that cancels the gradient and Hessian of
the Coleman-Weinberg potential at every copy of the vacuum. Where that leaves a choice, it is the
smallest, with low powers preferred. Both rules respect every symmetry of the model, in any basis.
"""

import itertools
import math

import attrs
import numpy as np

from wallframework.errors import ModelError
from wallframework.model.base import ThermalModel
from wallframework.model.minima import Minima, descend, distinct
from wallframework.model.one_loop import OneLoopPotential
from wallframework.model.potential import EffectivePotential
from wallframework.model.rays import directions
from wallframework.numerics import Array, length
from wallframework.numerics.stencil import stencil

_PREFERENCE = 1e-2  # the weight that each further power of the fields loses


@attrs.frozen(eq=False)
class Polynomial:
    centre: Array
    scale: float
    powers: Array  # (terms, fields)
    coefficients: Array

    def monomials(self, fields: Array) -> Array:
        scaled = (fields - self.centre[:, None]) / self.scale
        squared = scaled * scaled
        table = np.array([np.ones_like(scaled), scaled, squared, squared * scaled, squared**2])
        return table[self.powers, np.arange(len(fields))].prod(axis=1)

    def __call__(self, fields: Array) -> Array:
        return self.coefficients @ self.monomials(fields)


def on_shell(
    potential: OneLoopPotential, tree: EffectivePotential, minima: Minima
) -> OneLoopPotential:
    if type(potential.model).counterterms is not ThermalModel.counterterms:
        raise ModelError('Give either counterterms() or renormalisation = "on-shell", not both.')
    vacua = _all_copies(tree, minima)
    size, count = vacua.fields.shape
    centre = vacua.fields.mean(axis=1)
    scale = float(length(vacua.fields[:, 0] - centre)) if count > 1 else tree.scales.field
    # A Goldstone's ln m² in the Hessian is cut off at the mass of the symmetry-breaking field,
    # which stands in for the momentum at which that field's mass is measured.
    cutoff = vacua.curvatures[0, 0]
    if count > 1:
        radial = (vacua.fields[:, 0] - centre) / scale
        hessian = tree.derivatives(vacua.fields[:, :1], vacua.temperature[:1]).hessian
        cutoff = radial @ hessian[:-1, :-1, 0] @ radial
    cold = np.full(count, 1e-12 * scale)
    masses = potential.differentiated_ingredients(vacua.fields, cold)
    _, gradient, hessian = potential.loops.evaluate(
        masses, cold, potential.renormalisation_scale, cutoff
    )
    wanted = -np.concatenate([gradient[:-1].ravel() * scale, hessian[:-1, :-1].ravel() * scale**2])

    powers = np.array([p for p in itertools.product(range(5), repeat=size) if 0 < sum(p) <= 4])
    basis = Polynomial(centre, scale, powers, np.zeros(len(powers)))
    pattern = stencil(size)
    _, slopes, bends = pattern.differentiate(
        basis.monomials(pattern.around(vacua.fields, scale)), 1.0
    )
    conditions = np.hstack([slopes.reshape(len(powers), -1), bends.reshape(len(powers), -1)]).T
    weights = np.array([_weight(power) for power in powers])
    coefficients = weights * np.linalg.lstsq(conditions * weights, wanted, rcond=1e-10)[0]
    if np.abs(conditions @ coefficients - wanted).max() > 1e-5 * np.abs(wanted).max():
        raise ModelError(
            f"No quartic counterterm keeps all {count} degenerate tree-level vacua in place. "
            'Write counterterms() yourself, with renormalisation = "msbar".'
        )
    # Rounding must not leave terms behind that break a symmetry.
    kept = np.abs(coefficients) > 1e-7 * np.abs(coefficients).max()
    solved = Polynomial(centre, scale, powers[kept], coefficients[kept])
    return attrs.evolve(potential, solved_counterterms=solved)


def _weight(power: Array) -> float:
    """The multinomial factor makes the norm of the coefficients invariant under rotations."""
    degree = int(power.sum())
    orderings = math.factorial(degree) / math.prod(math.factorial(p) for p in power)
    return _PREFERENCE**degree * math.sqrt(orderings)


def _all_copies(tree: EffectivePotential, minima: Minima) -> Minima:
    scales = tree.scales
    outwards = scales.field * directions(len(scales.centre))
    shells = [scales.centre[:, None] + radius * outwards for radius in (1, 4)]
    seeds = np.hstack([minima.fields, -minima.fields, *shells])
    found, bounded = descend(tree, seeds, np.full(seeds.shape[1], scales.field))
    found = distinct(found.take(bounded), 1e-3 * scales.field)
    return found.take(found.value < found.value[0] + 1e-9 * scales.depth + 1e-14 * scales.offset)
