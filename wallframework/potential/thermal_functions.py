"""The thermal functions of y = m²/T², each with its first two derivatives in y.

    J_B(y) = Re ∫ k² ln(1 − exp(−√(k² + y))) dk,    J_F(y) = Re ∫ k² ln(1 + exp(−√(k² + y))) dk

as in arXiv:2511.22711, section 4. Fermions enter the potential with −J_F. At y = 0, where the
second derivatives diverge, they are given a finite value: there they multiply (dm²/dφ)² = 0.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy
from numpy.polynomial import chebyshev, polynomial

from wallframework.numerics import Array

_SMALL = 4.0  # inside the radius of convergence of both series, π² and 4π²
_VERY_NEGATIVE = -900.0  # from here the Hankel expansion reaches rounding level
_PI = math.pi


def j_boson(y: Any) -> Array:
    """J_B, dJ_B/dy and d²J_B/dy², stacked along a new first axis. Dimensionless."""
    return _evaluate(np.asarray(y, dtype=float), fermion=False)


def j_fermion(y: Any) -> Array:
    """J_F, dJ_F/dy and d²J_F/dy², stacked along a new first axis. Dimensionless."""
    return _evaluate(np.asarray(y, dtype=float), fermion=True)


def high_temperature_boson(y: Array) -> Array:
    """J_B ≈ −π⁴/45 + π² y/12 − π y^(3/2)/6, and its derivatives."""
    result = zero_mode(y)
    result[0] += _PI**2 / 12 * y - _PI**4 / 45
    result[1] += _PI**2 / 12
    return result


def high_temperature_fermion(y: Array) -> Array:
    """J_F ≈ 7π⁴/360 − π² y/24, and its derivatives."""
    result = np.zeros((3, *y.shape))
    result[0] = 7 * _PI**4 / 360 - _PI**2 / 24 * y
    result[1] = -(_PI**2) / 24
    return result


def zero_mode(y: Array) -> Array:
    """Re(−π y^(3/2)/6), the part of J_B that daisy resummation changes, and its derivatives."""
    root = np.sqrt(np.maximum(y, 0.0))
    return np.array([-_PI / 6 * y * root, -_PI / 4 * root, -_PI / 8 * root / (np.abs(y) + 1e-100)])


def daisy_ring(debye: Array, y: Array) -> Array:
    """zero_mode(y + debye) − zero_mode(y), without the cancellation that a heavy boson suffers."""
    screened = y + debye
    a, b = np.sqrt(np.maximum(screened, 0.0)), np.sqrt(np.maximum(y, 0.0))
    both = (screened > 0) & (y > 0)
    gap = np.where(both, debye / (a + b + 1e-100), a - b)
    bend = np.where(both, -gap, np.sign(a - b)) / (np.where(both, a * b, a + b) + 1e-100)
    return np.array([-_PI / 6 * gap * (a * a + a * b + b * b), -_PI / 4 * gap, -_PI / 8 * bend])


def _evaluate(y: Array, fermion: bool) -> Array:
    flat = y.ravel()
    small = np.abs(flat) <= _SMALL
    if small.all():
        return _near_zero(flat, fermion).reshape(3, *y.shape)
    result = np.full((3, flat.size), np.nan)
    for mask, method in (
        (small, _near_zero),
        (flat > _SMALL, _heavy),
        ((flat < -_SMALL) & (flat >= _VERY_NEGATIVE), _negative),
        (flat < _VERY_NEGATIVE, _very_negative),
    ):
        if mask.any():
            result[:, mask] = method(flat[mask], fermion)
    return result.reshape(3, *y.shape)


def _near_zero(y: Array, fermion: bool) -> Array:
    return _singular_part(y, fermion) + _tables(fermion)[0](y).T


def _heavy(y: Array, fermion: bool) -> Array:
    x = np.sqrt(np.minimum(y, 1e6))  # exp(−1000) is zero already
    return _tables(fermion)[1](1 / x).T * _envelope(x) * np.exp(-x)


def _negative(y: Array, fermion: bool) -> Array:
    return _singular_part(y, fermion) + _matsubara_sum(y, fermion)


def _singular_part(y: Array, fermion: bool) -> Array:
    """The terms that are not analytic at y = 0, with the low powers that go with them."""
    scale = (1 if fermion else 16) * _PI**2 * math.exp(1.5 - 2 * np.euler_gamma)
    log = np.log(np.abs(y) / scale + 1e-100) / -32
    result = high_temperature_fermion(y) if fermion else high_temperature_boson(y)
    result[0] += y * y * log
    result[1] += y * (2 * log - 1 / 32)
    result[2] += 2 * log - 3 / 32
    return result


def _matsubara_sum(y: Array, fermion: bool) -> Array:
    """−(π/3) Σ_ω Re (ω² + y)^(3/2), less its terms up to y². High modes by their Taylor series."""
    count = int(math.sqrt(np.abs(y).max()) / _PI) + 1
    omega = 2 * _PI * (np.arange(count)[:, None] + (0.5 if fermion else 1.0))
    low_modes = 2 * zero_mode(omega**2 + y)
    low_modes[0] += _PI / 3 * (omega**3 + 1.5 * omega * y + 0.375 * y * y / omega)
    low_modes[1] += _PI / 3 * (1.5 * omega + 0.75 * y / omega)
    low_modes[2] += _PI / 4 / omega
    series = _high_mode_series(count, fermion)
    return low_modes.sum(axis=1) + series @ np.vander(y, series.shape[1], increasing=True).T


@functools.cache
def _high_mode_series(count: int, fermion: bool) -> Array:
    order = np.arange(3, 30)
    sums = scipy.special.zeta(2 * order - 3, count + (0.5 if fermion else 1.0))
    terms = -_PI / 3 * scipy.special.binom(1.5, order) * sums * (2 * _PI) ** (3.0 - 2 * order)
    series = np.concatenate([np.zeros(3), terms])
    return np.array([np.pad(polynomial.polyder(series, k), (0, k)) for k in range(3)])


def _envelope(x: Any) -> Array:
    root = np.sqrt(x)
    return np.array([-x * root, root / 2, -0.25 / root])


def _bessel_sum(inverse_x: Array, fermion: bool) -> Array:
    """J = ∓Σ (±1)ⁿ x² K₂(n x)/n² and its derivatives, over their large-x behaviour."""
    x, n = 1 / inverse_x, np.arange(1.0, 21.0)[:, None]
    weight = (-1.0) ** (n * fermion) * np.exp((1 - n) * x)
    k0, k1 = scipy.special.k0e(n * x), scipy.special.k1e(n * x)
    terms = np.array([(k0 + 2 * k1 / (n * x)) / n**2, k1 / n, k0])
    return (weight * terms).sum(axis=1) * np.sqrt(x)


def _very_negative(y: Array, fermion: bool) -> Array:
    """The Bessel sum at x = i√−y. Hankel's expansion turns it into polylogarithms."""
    a = np.sqrt(-y)
    z = -1j * ((a + (0 if fermion else _PI)) % (2 * _PI) - _PI) + 1e-100
    powers = np.vander(z, 50, increasing=True).T
    orders, regular, singular, hankel = _polylogarithm_series()
    polylogarithms = regular @ powers + singular * (-z) ** (orders - 1)
    inverse_powers = np.vander(1 / (1j * a), hankel.shape[1], increasing=True).T
    sums = [
        hankel[k] @ (polylogarithms[2 - k :][: hankel.shape[1]] * inverse_powers) for k in range(3)
    ]
    return (math.sqrt(_PI / 2) * _envelope(1j * a) * np.array(sums)).real


@functools.cache
def _polylogarithm_series() -> tuple[Array, Array, Array, Array]:
    """Li_s(e^z) = Γ(1 − s)(−z)^(s−1) + Σ ζ(s − j) z^j/j!, and Hankel's terms for K₂, K₁, K₀."""
    orders, j, k = np.arange(12)[:, None] + 0.5, np.arange(50), np.arange(1, 10)
    regular = (1 + scipy.special.zetac(orders - j)) / scipy.special.factorial(j)
    ratios = (4 * np.array([[4], [1], [0]]) - (2 * k - 1) ** 2) / (8 * k)
    hankel = np.hstack([np.ones((3, 1)), np.cumprod(ratios, axis=1)])
    return orders, regular, scipy.special.gamma(1 - orders), hankel


@functools.cache
def _tables(fermion: bool) -> tuple[Any, Any]:
    """Piecewise polynomials that reproduce the two sums to rounding, for a tenth of the cost."""
    return (
        _piecewise(lambda y: _matsubara_sum(y, fermion), -_SMALL, _SMALL, 16),
        _piecewise(lambda t: _bessel_sum(t, fermion), 0.0, _SMALL**-0.5, 64),
    )


def _piecewise(function: Callable[[Array], Array], start: float, stop: float, count: int) -> Any:
    degree, width = 7, (stop - start) / count
    edges = np.linspace(start, stop, count + 1)
    nodes = (chebyshev.chebpts1(degree + 1) + 1) / 2
    values = function((edges[:-1] + width * nodes[:, None]).ravel()).T
    coefficients = np.linalg.solve(np.vander(nodes), values.reshape(degree + 1, -1))
    coefficients /= width ** np.arange(degree, -1, -1)[:, None]
    return scipy.interpolate.PPoly(coefficients.reshape(degree + 1, count, 3), edges)
