"""On-shell counterterms for a Lagrangian, made of its potential's own terms.

They cancel the gradient and Hessian of the Coleman-Weinberg potential in all real components
(arXiv:1803.02846), and keep the backgrounds' symmetries. Terms are taken in the order of the
theory's form, each only if it meets a condition that those before it cannot.
"""

from collections.abc import Callable

import numpy as np

from wallframework._numerics import TINY, Array
from wallframework._numerics.polynomials import PolynomialTable
from wallframework._numerics.stencil import stencil
from wallframework.errors import ModelError
from wallframework.model.lagrangian.model import Derivation, LagrangianModel
from wallframework.model.lagrangian.symmetries import Symmetries, general_points
from wallframework.model.lagrangian.theory import Theory
from wallframework.potential.all_components import loop_derivatives
from wallframework.warning_codes import Code, CodedWarning

_ROUNDED = 2e-3  # of the vacuum's length: by how much its given values may miss it
_WIDE = 0.05
_INDEPENDENT = 1e-9
_SHIFTED = 0.03  # of an m²: more than the gauge bosons' loops split a multiplet by
_MET = 1e-7  # of the largest of the loops' terms


def stationary_point(theory: Theory, fields: Array) -> Array:
    """The tree potential's stationary point (N, 1) that these backgrounds (n, 1) mean."""
    given, own, potential = theory.embedded(fields), theory.backgrounds, theory.potential
    point = given.copy()
    for _ in range(8):
        slope, bend = potential.tensor(1, point)[0, 0], potential.tensor(2, point)[0, 0]
        step = np.linalg.lstsq(bend[np.ix_(own, own)], slope[own], rcond=1e-12)[0]
        point[own, 0] -= step
        if np.linalg.norm(step) <= 1e-14 * np.linalg.norm(point):
            break
    form = theory.form
    pulls = form.terms.tensor(1, given)[:, 0] * form.couplings[:, None]
    left = np.abs(potential.tensor(1, point)[0, 0]).max() > _MET * np.abs(pulls).max()
    if left or np.linalg.norm(point - given) > _ROUNDED * np.linalg.norm(given):
        net = pulls.sum(axis=0)
        worst = int(
            (np.abs(net) / (np.abs(pulls).max(axis=0) + 1e-6 * np.abs(pulls).max())).argmax()
        )
        order = [k for k in np.argsort(-np.abs(pulls[:, worst]))[:4] if pulls[k, worst]]
        shares = ", ".join(f"{pulls[k, worst]:.4g} from {form.names[k]}" for k in order)
        raise ModelError(
            f"physical_vacuum, {_describe(theory, fields)}, is no stationary point of the tree "
            f"potential: dV/d({theory.labels[worst]}) is {net[worst]:.4g}, with {shares}. "
            "FromVacuum solves for a mass term."
        )
    return point


def solve_counterterms(
    model: LagrangianModel, vacuum: Array, scale: float
) -> tuple[PolynomialTable, tuple[CodedWarning, ...]]:
    """The counterterms in all components for a stationary point (N, 1), and any warning."""
    theory, form = model.derivation.theory, model.derivation.theory.form
    _require_minimum(theory, vacuum)
    unit = float(np.linalg.norm(vacuum)) or scale
    degrees = form.degrees
    own = form.terms.scaled(unit ** (4.0 - form.terms.degrees))
    # A row for the gradient, and one for each component's Hessian, all in the vacuum's unit.
    slopes, bends = (own.tensor(order, vacuum)[:, 0] for order in (1, 2))
    responses = np.concatenate([slopes[:, None] / unit, bends], axis=1) / unit**2
    gradient, hessian = loop_derivatives(model, theory, vacuum, None, scale)
    wanted = -np.vstack([gradient / unit, hessian[0]]) / unit**2
    needed = np.zeros(wanted.shape, bool)
    needed[np.ix_(np.append(0, theory.backgrounds + 1), theory.backgrounds)] = True
    breaking = _breaking(theory, model.derivation.symmetries)
    essential = np.vstack([responses[:, needed].T, breaking])
    target = np.concatenate([wanted[needed], np.zeros(len(breaking))])
    others = responses[:, ~needed].T
    chosen = _independent(np.vstack([essential, others]), (degrees > 0) & (degrees <= 4))
    couplings = np.zeros(len(degrees))
    couplings[chosen] = _solve_first(
        essential[:, chosen], target, others[:, chosen], wanted[~needed]
    )
    allowed = _MET * np.abs(wanted).max()
    if np.abs(essential @ couplings - target).max() > allowed:
        raise ModelError(
            "No counterterm of the potential's form keeps the vacuum and its masses. Write every "
            "term that the symmetries allow, even with a coupling of zero, or use renormalisation "
            '= "msbar".'
        )
    shifts = np.abs(np.tensordot(couplings, responses, axes=1) - wanted)[1:].max(axis=0)
    masses = np.diag(theory.potential.tensor(2, vacuum)[0, 0]) / unit**2
    misses = shifts > np.maximum(_SHIFTED * masses, allowed)
    names = ", ".join(np.array(theory.labels)[misses])
    warning = Code.ON_SHELL_MASSES_SHIFTED.warning(
        f"No term of the potential can keep the masses of {names} in the vacuum, and loops shift "
        f"their m² by up to {shifts.max() * unit**2:.3g}. Write every term that the symmetries "
        "allow, even with a coupling of zero."
    )
    couplings[np.abs(couplings) < 1e-6 * allowed] = 0.0
    terms = own.summed(couplings)
    return terms, (warning,) if misses.any() else ()


def cancelling(
    derivation: Derivation, vacuum: Array, excess: Callable[[Array], Array]
) -> PolynomialTable:
    """The terms that cancel the slope and curvature of a function at backgrounds (n, 1).

    Both are taken over a twentieth of the vacuum, which averages over the Goldstones' logarithm.
    """
    theory, unit, pattern = derivation.theory, float(np.linalg.norm(vacuum)), stencil(len(vacuum))
    form, points = theory.form, pattern.around(vacuum, _WIDE * unit)
    own = form.terms.scaled(unit ** (4.0 - form.terms.degrees))
    values = np.vstack([own.restricted(theory.backgrounds)(points), -excess(points)])
    _, slopes, bends = pattern.differentiate(values / unit**4, _WIDE)
    rows = np.hstack([slopes[..., 0], bends.reshape(len(values), -1)]).T
    rows = np.vstack([rows, np.pad(_breaking(theory, derivation.symmetries), ((0, 0), (0, 1)))])
    rows[np.abs(rows) < 1e-11] = 0.0
    chosen = _independent(rows[:, :-1], (form.degrees > 0) & (form.degrees <= 4))
    couplings = np.zeros(len(form.names))
    couplings[chosen] = np.linalg.lstsq(rows[:, chosen], rows[:, -1], rcond=None)[0]
    return own.summed(couplings)


def _describe(theory: Theory, fields: Array) -> str:
    return ", ".join(
        f"{n} = {v:.6g}" for n, v in zip(theory.field_names, fields[:, 0], strict=True)
    )


def _require_minimum(theory: Theory, vacuum: Array) -> None:
    masses, states = np.linalg.eigh(theory.potential.tensor(2, vacuum)[0, 0])
    if masses[0] < -_MET * np.abs(masses).max():
        raise ModelError(
            f"The vacuum, {_describe(theory, vacuum[theory.backgrounds])}, is no minimum of the "
            f"tree potential: {theory.labels[int(np.abs(states[:, 0]).argmax())]} has "
            f"m² = {masses[0]:.6g} there."
        )


def _breaking(theory: Theory, symmetries: Symmetries) -> Array:
    """How each term changes under the symmetries, at enough points to tell all terms apart."""
    form, size = theory.form, len(theory.backgrounds)
    terms = form.terms.restricted(theory.backgrounds)
    points = general_points(size, len(form.names)) / size**0.5
    values, slopes, _ = terms.derivatives(points)
    changes = [terms(mirror @ points) - values for mirror in symmetries.discrete]
    changes += [(slopes * (turn @ points)).sum(axis=1) for turn in symmetries.generators]
    rows = np.hstack([np.empty((len(values), 0)), *changes]).T
    return np.where(np.abs(rows) > 1e-12, rows, 0.0)


def _independent(columns: Array, allowed: Array) -> list[int]:
    chosen, basis = [], np.empty((len(columns), 0))
    for index in np.flatnonzero(allowed).tolist():
        rest = columns[:, index] / (np.linalg.norm(columns[:, index]) + TINY)
        for _ in range(2):  # once more, against rounding
            rest = rest - basis @ (basis.T @ rest)
        if (norm := np.linalg.norm(rest)) > _INDEPENDENT:
            chosen.append(index)
            basis = np.column_stack([basis, rest / norm])
    return chosen


def _solve_first(first: Array, target: Array, second: Array, wish: Array) -> Array:
    """Solve the first equations, and with the freedom that is left the second as well as can be."""
    units = np.linalg.norm(np.vstack([first, second]), axis=0)
    first, second = first / units, second / units
    solution, _, rank, _ = np.linalg.lstsq(first, target, rcond=1e-2 * _INDEPENDENT)
    free = np.linalg.svd(first)[2][rank:].T
    if free.size and second.size:
        solution += free @ np.linalg.lstsq(second @ free, wish - second @ solution, rcond=None)[0]
    return solution / units
