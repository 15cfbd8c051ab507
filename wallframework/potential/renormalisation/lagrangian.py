"""On-shell counterterms for a Lagrangian, made of its potential's own terms.

They cancel the gradient and Hessian of the Coleman-Weinberg potential in all real components
(arXiv:1803.02846). Terms are taken in the order of the theory's form, each only if it meets a
condition that those before it cannot. In the backgrounds, their sum must be one of the
`AllowedTerms`.
"""

import itertools
import math
from collections.abc import Callable

import numpy as np

from wallframework._numerics import TINY, Array
from wallframework._numerics.polynomials import PolynomialTable
from wallframework._numerics.stencil import stencil
from wallframework.errors import ModelError
from wallframework.model.lagrangian.model import Derivation
from wallframework.model.lagrangian.symmetries import general_points
from wallframework.model.lagrangian.theory import Form, Theory
from wallframework.potential.all_components import loop_derivatives
from wallframework.potential.one_loop import OneLoopPotential
from wallframework.potential.renormalisation.allowed_terms import AllowedTerms, Terms
from wallframework.potential.renormalisation.solver import Choice, Conditions, solve
from wallframework.potential.renormalisation.tensors import DEGREES, coordinates
from wallframework.warning_codes import Code, CodedWarning

_ROUNDED = 2e-3  # of the vacuum's field value: by how much the given values may miss it
_WIDE = 0.05  # of the same: the step that averages over the Goldstones' logarithm
_RESOLUTION = 1e-9  # of a term's responses
_SHIFTED = 0.03  # of an m²: more than the gauge bosons' loops split a multiplet by
_MET = 1e-7  # of the largest of the loops' terms
_FLAT = 1e-12  # of the terms of a derivative: what rounding leaves of none
#: Of the loops' terms. A model's own breaking of a symmetry may be too slight to be noticed, and
#: the counterterms that it needs must not be forbidden for that.
_SLIGHT = 1e-4
_FORBIDDEN = 1e-6  # of a term: a part outside the allowed ones that is more than their error


def stationary_point(theory: Theory, fields: Array) -> Array:
    """The tree potential's stationary point (N, 1) that these backgrounds (n, 1) mean."""
    given, own, potential = theory.embedded(fields), theory.backgrounds, theory.potential
    point, (gradient, sizes) = given.copy(), potential.gradient.with_sizes(given)
    if (np.abs(gradient) <= _FLAT * sizes).all():
        _require_confined(theory, given)
        return given
    for _ in range(8):
        gradient, hessian = (potential.tensor(order, point)[0, 0] for order in (1, 2))
        step = np.linalg.lstsq(hessian[np.ix_(own, own)], gradient[own], rcond=1e-12)[0]
        point[own, 0] -= step
        if np.linalg.norm(step) <= 1e-14 * np.linalg.norm(point):
            break
    form = theory.form
    forces = form.terms.tensor(1, given)[:, 0] * form.couplings[:, None]
    left = np.abs(potential.tensor(1, point)[0, 0]).max() > _MET * np.abs(forces).max()
    if left or np.linalg.norm(point - given) > _ROUNDED * np.linalg.norm(given):
        net = forces.sum(axis=0)
        worst = int(
            (np.abs(net) / (np.abs(forces).max(axis=0) + 1e-6 * np.abs(forces).max())).argmax()
        )
        order = [k for k in np.argsort(-np.abs(forces[:, worst]))[:4] if forces[k, worst]]
        shares = ", ".join(f"{forces[k, worst]:.4g} from {form.names[k]}" for k in order)
        raise ModelError(
            f"physical_vacuum, {_describe(theory, fields)}, is no stationary point of the tree "
            f"potential: dV/d({theory.labels[worst]}) is {net[worst]:.4g}, with {shares}. "
            "FromVacuum solves for a mass term. A field whose vacuum the loops make needs no vev."
        )
    _require_confined(theory, point)
    return point


def solve_counterterms(
    potential: OneLoopPotential, derivation: Derivation, vacuum: Array
) -> tuple[PolynomialTable, tuple[CodedWarning, ...]]:
    """The counterterms in all components for a stationary point (N, 1), and any warning."""
    theory, size = derivation.theory, len(vacuum)
    _require_minimum(theory, vacuum)
    unit = float(np.linalg.norm(vacuum)) or potential.mu
    # In the vacuum's unit, the fields and every term's coupling are pure numbers.
    terms = [theory.form.terms.tensor(order, vacuum / unit) for order in (1, 2)]
    gradient, hessian = loop_derivatives(potential.model, theory, vacuum, None, potential.mu)
    every = Conditions.cancelling(terms, [gradient / unit**3, hessian / unit**2])
    in_backgrounds = np.zeros((size + 1, size), bool)
    in_backgrounds[np.ix_(np.append(0, theory.backgrounds + 1), theory.backgrounds)] = True
    required = every.take(in_backgrounds.ravel()).constrained(_breaking(derivation))
    optional = every.take(~in_backgrounds.ravel())
    couplings = _solved(theory.form, required, optional)
    tolerance = _MET * np.abs(every.wanted).max()
    if required.misses(couplings).max() > tolerance:
        raise ModelError(
            "No counterterm of the potential's form keeps the vacuum and its masses. Write every "
            "term that the symmetries allow, even with a coupling of zero, or use renormalisation "
            '= "msbar".'
        )
    allowed = AllowedTerms.of(
        potential, vacuum[theory.backgrounds], np.eye(len(theory.backgrounds))
    )
    parts = _taylor_coefficients(theory, allowed.origin.point / unit)
    for number, narrow in enumerate(allowed.widening()):
        outside = _outside(narrow, parts)
        if np.abs(couplings @ outside).max() <= _SLIGHT * np.abs(every.wanted).max():
            break
        if number == 0:  # the written order puts soft mass terms before hard quartics
            continue
        constraints = _constraints(outside)
        constrained = required.constrained(constraints)
        symmetric = _solved(theory.form, constrained, optional)
        before, after = (np.linalg.norm(every.misses(each)) for each in (couplings, symmetric))
        if constrained.misses(symmetric).max() <= tolerance and after <= before + tolerance:
            couplings = symmetric
            break
    shifts = every.misses(couplings).reshape(size + 1, size)[1:].max(axis=0)
    warnings = _shifted_masses(theory, vacuum, shifts * unit**2, tolerance * unit**2)
    is_rounding = np.abs(couplings) < 1e-6 * tolerance
    couplings[is_rounding & ~_holding_a_vev(every, vacuum / unit, couplings)] = 0.0
    return _in_units(theory.form, unit).summed(couplings), warnings


def cancelling(
    derivation: Derivation, vacuum: Array, excess: Callable[[Array], Array]
) -> PolynomialTable:
    """The terms that cancel the gradient and Hessian of a function at backgrounds (n, 1).

    Both are taken over a twentieth of the vacuum, which averages over the Goldstones' logarithm.
    """
    theory, unit, pattern = derivation.theory, float(np.linalg.norm(vacuum)), stencil(len(vacuum))
    terms, points = _in_units(theory.form, unit), pattern.around(vacuum, _WIDE * unit)
    own, given = (
        pattern.differentiate(values / unit**4, _WIDE)[1:]
        for values in (terms.restricted(theory.backgrounds)(points), excess(points))
    )
    conditions = Conditions.cancelling(own, given).constrained(_breaking(derivation))
    conditions.responses[np.abs(conditions.responses) < 1e-11] = 0.0
    return terms.summed(_solved(theory.form, conditions))


def _solved(form: Form, required: Conditions, optional: Conditions | None = None) -> Array:
    """The coupling of each term of the form. Constants and terms above degree four get none."""
    parts = [required] if optional is None else [required, optional]
    sizes = np.sqrt(sum((part.responses**2).sum(axis=0) for part in parts)) + TINY
    first, *second = (Conditions(part.responses / sizes, part.wanted) for part in parts)
    choices = [Choice(slice(k, k + 1)) for k, d in enumerate(form.degrees.tolist()) if 0 < d <= 4]
    return solve(first, choices, _RESOLUTION, second[0] if second else None) / sizes


def _holding_a_vev(every: Conditions, vacuum: Array, couplings: Array) -> Array:
    """The terms that matter to the gradient along a field with a vev, however small that is."""
    gradient = every.take(np.flatnonzero(np.abs(vacuum[:, 0]) > _FLAT))
    forces, wanted = np.abs(gradient.responses * couplings), np.abs(gradient.wanted)[:, None]
    return ((forces > _MET * wanted) & (wanted > 0)).any(axis=0)


def _in_units(form: Form, unit: float) -> PolynomialTable:
    """The terms, each times the power of ``unit`` that makes its coupling a pure number."""
    return form.terms.scaled(unit ** (4.0 - form.terms.degrees))


def _taylor_coefficients(theory: Theory, origin: Array) -> list[Array]:
    """The coordinates (terms, monomials) of each degree of the terms, in the backgrounds."""
    terms = theory.form.terms.restricted(theory.backgrounds)
    orders = [terms.derivative(degree) for degree in DEGREES]
    ends = list(itertools.accumulate(order.count for order in orders))
    parts = np.split(PolynomialTable.stacked(*orders)(origin), ends[:-1])
    return [
        coordinates(part.reshape(terms.count, *[terms.size] * degree)) / math.factorial(degree)
        for degree, part in zip(DEGREES, parts, strict=True)
    ]


def _outside(allowed: Terms, parts: list[Array]) -> Array:
    """The coordinates (terms, monomials) of the part of each term that is not allowed."""
    pairs = zip(parts, allowed, strict=True)
    return np.hstack([part - part @ space.basis.T @ space.basis for part, space in pairs])


def _constraints(outside: Array) -> Array:
    """The combinations of couplings (count, terms) that vanish in a sum of allowed terms."""
    _, strengths, combinations = np.linalg.svd(outside.T, full_matrices=False)
    combinations = combinations[strengths > _FORBIDDEN]
    return np.where(np.abs(combinations) > _RESOLUTION, combinations, 0.0)


def _breaking(derivation: Derivation) -> Array:
    """How each term changes under the known symmetries, at enough points to tell terms apart."""
    theory, symmetries = derivation.theory, derivation.symmetries
    terms, size = theory.form.terms.restricted(theory.backgrounds), len(theory.backgrounds)
    points = general_points(size, len(np.unique(terms.rows))) / size**0.5
    values, gradients, _ = terms.derivatives(points)
    changes = [terms(matrix @ points) - values for matrix in symmetries.discrete]
    changes += [(gradients * (matrix @ points)).sum(axis=1) for matrix in symmetries.generators]
    rows = np.hstack([np.empty((len(values), 0)), *changes]).T
    return np.where(np.abs(rows) > 1e-12, rows, 0.0)


def _shifted_masses(
    theory: Theory, vacuum: Array, shifts: Array, tolerance: float
) -> tuple[CodedWarning, ...]:
    masses = np.diag(theory.potential.tensor(2, vacuum)[0, 0])
    if not (shifted := shifts > np.maximum(_SHIFTED * masses, tolerance)).any():
        return ()
    names = ", ".join(np.array(theory.labels)[shifted])
    warning = Code.ON_SHELL_MASSES_SHIFTED.warning(
        f"No term of the potential can keep the masses of {names} in the vacuum, and loops shift "
        f"their m² by up to {shifts.max():.3g}. Write every term that the symmetries allow, even "
        "with a coupling of zero."
    )
    return (warning,)


def _describe(theory: Theory, fields: Array) -> str:
    return ", ".join(
        f"{n} = {v:.6g}" for n, v in zip(theory.field_names, fields[:, 0], strict=True)
    )


def _require_minimum(theory: Theory, vacuum: Array) -> None:
    masses, modes = np.linalg.eigh(theory.potential.tensor(2, vacuum)[0, 0])
    if masses[0] < -_MET * np.abs(masses).max():
        raise ModelError(
            f"The vacuum, {_describe(theory, vacuum[theory.backgrounds])}, is no minimum of the "
            f"tree potential: {theory.labels[int(np.abs(modes[:, 0]).argmax())]} has "
            f"m² = {masses[0]:.6g} there."
        )


def _require_confined(theory: Theory, vacuum: Array) -> None:
    """Refuse a vev along a direction in which the tree potential is flat or falls."""
    own = np.ix_(theory.backgrounds, theory.backgrounds)
    hessian, sizes = (
        part.reshape(len(vacuum), -1)[own]
        for part in theory.potential.derivative(2).with_sizes(vacuum)
    )
    masses, modes = np.linalg.eigh(hessian)
    is_loose = masses <= _FLAT * np.einsum("ia,ij,ja->a", np.abs(modes), sizes, np.abs(modes))
    loose = modes[:, is_loose] @ modes[:, is_loose].T @ vacuum[theory.backgrounds, 0]
    if np.linalg.norm(loose) > _ROUNDED * np.linalg.norm(vacuum):
        _require_minimum(theory, vacuum)
        solved = "".join(f" FromVacuum gives {n} = {v:.6g}." for n, v in theory.solved.items())
        raise ModelError(
            f"The vacuum, {_describe(theory, vacuum[theory.backgrounds])}, is no minimum of the "
            "tree potential, which is flat along "
            f"{theory.field_names[np.abs(loose).argmax()]}. So nothing holds that field at its "
            f"vev.{solved} If the loops are to break the symmetry, give the quartic coupling as a "
            'number and no vev, with renormalisation = "msbar".'
        )
