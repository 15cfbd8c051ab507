"""The one-loop running of a general theory, in MS-bar. Derivatives are in t = ln μ / 16π².

    dg/dt = −g³ (11 C_A/3 − 2 Tr t²/3 − Tr θᵀθ/6)
    dY^i/dt = (Y^j Y^j† Y^i + Y^i Y^j† Y^j)/2 + 2 Y^j Y^i† Y^j + Y^j Re Tr Y^j† Y^i − 3 {C, Y^i}
    dV/dt = (Tr M_S⁴ + 3 Tr M_V⁴ − 2 Tr M_F⁴)/2 + ∇V · γ φ,       γ = Re Tr Y†Y − 3 g² θᵀθ

The first two are those of Machacek and Vaughn (Nucl. Phys. B222, B236). The last says that the
one-loop potential in Landau gauge does not depend on μ, with dφ/dt = −γ φ.
"""

import math

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework._numerics.polynomials import PolynomialTable
from wallframework.errors import ModelError
from wallframework.model.lagrangian.theory import Theory

_STEP = 0.15  # in ln μ, times the largest coupling's own rate if that is faster
_MOST_STEPS = 2000
_STRONG = 16 * math.pi**2  # a quartic, or a squared coupling, at which loops stop being small

Rates = tuple[Array, Array, PolynomialTable]


def run_to(theory: Theory, start: float, scale: float) -> Theory:
    """The theory at μ = ``scale``, given at ``start``, by the classical Runge-Kutta rule."""
    left = math.log(scale / start)
    for _ in range(_MOST_STEPS):
        if not left:
            return attrs.evolve(theory, scale=scale, vacuum=None)
        if (strength := _strength(theory)) > _STRONG:
            break
        span = math.copysign(min(abs(left), _STEP / max(10 * strength / _STRONG, 0.3)), left)
        step, left = span / (16 * math.pi**2), left - span
        first = rates(theory)
        second = rates(_advanced(theory, (step / 2, first)))
        third = rates(_advanced(theory, (step / 2, second)))
        last = rates(_advanced(theory, (step, third)))
        theory = _advanced(
            theory, (step / 6, first), (step / 3, second), (step / 3, third), (step / 6, last)
        )
    raise ModelError(
        f"A coupling grows too strong for one loop at μ = {scale * math.exp(-left):.4g}, on the "
        f"way from {start:.4g} to {scale:.4g}."
    )


def couplings_of(theory: Theory) -> dict[str, float | complex]:
    """Of each gauge group, each term of the potential's form, and each Yukawa term, by name."""
    form, potential = theory.form, theory.potential
    coefficients = PolynomialTable.stacked(form.terms, potential).coefficients
    basis, target = coefficients[:-1].T, coefficients[-1]
    found: dict[str, float | complex] = dict(
        zip(theory.gauge.groups, theory.gauge.couplings.tolist(), strict=True)
    )
    for degree in np.unique(form.degrees[form.degrees > 0]):  # apart, as their units differ
        own = np.flatnonzero(form.degrees == degree)
        values = np.linalg.lstsq(basis[:, own], target * basis[:, own].any(axis=1), rcond=None)[0]
        found |= {
            form.names[k]: v
            for k, v in zip(own, values.tolist(), strict=True)
            if abs(v) > 1e-13 * np.abs(values).max()
        }
    for name, (place, unit) in theory.yukawa_terms.items():
        found[name] = np.real_if_close(theory.yukawas[place] / unit).item()
    return found


def rates(theory: Theory) -> Rates:
    gauge = theory.gauge
    scalars = (gauge.on_scalars**2).sum(axis=(1, 2))
    screening = (
        11 / 3 * gauge.adjoint_casimirs - 2 / 3 * np.diag(gauge.fermion_traces) - scalars / 6
    )
    return -(gauge.couplings**3) * screening, _yukawa_rates(theory), _potential_rate(theory)


def anomalous_dimension(theory: Theory) -> Array:
    return theory.yukawa_traces[:-1, :-1] - 3 * theory.scalar_casimir


def _yukawa_rates(theory: Theory) -> Array:
    every, own = theory.yukawas, theory.yukawas[:-1]
    charges = theory.gauge.couplings[:, None, None] * theory.gauge.on_fermions
    leg = (own.conj() @ own).sum(axis=0) / 2 - 3 * (charges @ charges).sum(axis=0)
    rates = (
        every @ leg + leg.T @ every + 2 * (own[:, None] @ every.conj() @ own[:, None]).sum(axis=0)
    )
    rates[:-1] += np.tensordot(theory.yukawa_traces[:-1, :-1], own, axes=1)
    return rates


def _potential_rate(theory: Theory) -> PolynomialTable:
    potential, size = theory.potential, len(theory.labels)
    hessian = potential.derivative(2)
    parts = [hessian.dot(hessian).scaled(0.5)]
    vectors = np.pad(theory.charges.transpose(2, 1, 0), ((0, 1), (0, 0), (0, 0)))
    for linear, weight in ((vectors, 1.5), (theory.yukawas, -1.0)):
        used = np.flatnonzero(linear.any(axis=(1, 2)))
        products = linear[used, None].conj().swapaxes(2, 3) @ linear[used]
        flat = products.reshape(len(used) ** 2, linear.shape[2] ** 2)
        traces = (flat @ flat.conj().T).real.reshape((len(used),) * 4)
        monomials = np.sort(used[np.argwhere(traces)], axis=1)
        parts.append(PolynomialTable.of_matrix(weight * traces[traces != 0][None], monomials, size))
    flow = PolynomialTable.of_matrix(anomalous_dimension(theory), np.arange(size)[:, None], size)
    parts.append(potential.gradient.dot(flow))
    # Operators above the potential's own dimension are beyond the order to which it is given.
    return PolynomialTable.stacked(*parts).truncated(max(4, potential.factors.shape[1])).summed()


def _advanced(theory: Theory, *steps: tuple[float, Rates]) -> Theory:
    couplings = theory.gauge.couplings + sum(step * rate[0] for step, rate in steps)
    parts = [theory.potential, *(rate[2].scaled(step) for step, rate in steps)]
    return attrs.evolve(
        theory,
        gauge=attrs.evolve(theory.gauge, couplings=couplings),
        yukawas=theory.yukawas + sum(step * rate[1] for step, rate in steps),
        potential=PolynomialTable.stacked(*parts).summed(),
    )


def _strength(theory: Theory) -> float:
    quartics = theory.potential.values[theory.potential.degrees == 4]
    squares = theory.gauge.couplings**2, np.abs(theory.yukawas[:-1]).ravel() ** 2
    return float(np.concatenate([4 * np.abs(quartics), *squares]).max(initial=0.0))
