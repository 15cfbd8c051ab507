"""The thermal functions at one y = m²/T², each with its first two derivatives in y."""

import cmath
import math

import numpy as np

from wallframework._kernels.compiling import Vector, helper, kernel
from wallframework._numerics import Array
from wallframework._numerics import thermal_series as series
from wallframework._numerics.thermal_series import Kind

Triple = tuple[float, float, float]
_PI = math.pi
_BOSON, _FERMION, _HOT_BOSON, _HOT_FERMION, _ZERO_MODE, _RING = map(int, Kind)
_SMALL, _VERY_NEGATIVE = series.SMALL, series.VERY_NEGATIVE
_LOG_SCALE = _PI**2 * math.exp(1.5 - 2 * np.euler_gamma)
_NEAR_ZERO, _HEAVY, _HIGH_MODES = series.near_zero(), series.heavy(), series.high_modes()
_REGULAR, _SINGULAR, _HANKEL = series.polylogarithms()


@helper
def _zero_mode(y: float) -> Triple:
    """Re(−π y^(3/2)/6), the part of J_B that daisy resummation changes."""
    root = math.sqrt(max(y, 0.0))
    return -_PI / 6 * y * root, -_PI / 4 * root, -_PI / 8 * root / (abs(y) + 1e-100)


@helper
def _ring(y: float, debye: float) -> Triple:
    """The zero mode at y + debye less that at y, without a heavy boson's cancellation."""
    a, b = math.sqrt(max(y + debye, 0.0)), math.sqrt(max(y, 0.0))
    if a > 0 and b > 0:
        gap = debye / (a + b)
        second = -gap / (a * b + 1e-100)
    else:
        gap = a - b
        second = 1 / gap if gap else 0.0
    return -_PI / 6 * gap * (a * a + a * b + b * b), -_PI / 4 * gap, -_PI / 8 * second


@helper
def _expansion(y: float, fermion: int) -> Triple:
    """J_B ≈ −π⁴/45 + π² y/12 − π y^(3/2)/6 and J_F ≈ 7π⁴/360 − π² y/24."""
    if fermion:
        return 7 * _PI**4 / 360 - _PI**2 / 24 * y, -(_PI**2) / 24, 0.0
    value, first, second = _zero_mode(y)
    return value + (_PI**2 / 12 * y - _PI**4 / 45), first + _PI**2 / 12, second


@helper
def _horner(table: Array, fermion: int, piece: int, x: float) -> Triple:
    value = first = second = 0.0
    for k in range(table.shape[2]):
        value = value * x + table[fermion, piece, k, 0]
        first = first * x + table[fermion, piece, k, 1]
        second = second * x + table[fermion, piece, k, 2]
    return value, first, second


@helper
def _matsubara_sum(y: float, fermion: int) -> Triple:
    """−(π/3) Σ_ω Re (ω² + y)^(3/2), less its terms up to y². High modes by their Taylor series."""
    count = int(math.sqrt(-y) / _PI) + 1
    value, first, second = _horner(_HIGH_MODES, fermion, count, y)
    for mode in range(count):
        omega = 2 * _PI * (mode + 1 - fermion / 2)
        low = _zero_mode(omega * omega + y)
        value += 2 * low[0] + _PI / 3 * (
            omega * omega * omega + 1.5 * omega * y + 0.375 * y * y / omega
        )
        first += 2 * low[1] + _PI / 3 * (1.5 * omega + 0.75 * y / omega)
        second += 2 * low[2] + _PI / 4 / omega
    return value, first, second


@helper
def _very_negative(y: float, fermion: int) -> Triple:
    """The Bessel sum at x = i√−y. Hankel's expansion turns it into polylogarithms."""
    a = math.sqrt(-y)
    z = complex(1e-100, _PI - (a + (1 - fermion) * _PI) % (2 * _PI))
    power, inverse, factor = 1 / cmath.sqrt(-z), -1j / a, 1 + 0j
    value = first = second = 0j
    once = twice = 0j  # the factor of one and of two orders before
    for order in range(len(_SINGULAR)):
        polylogarithm = 0j
        for k in range(_REGULAR.shape[1]):
            polylogarithm = polylogarithm * z + _REGULAR[order, k]
        polylogarithm += _SINGULAR[order] * power
        value += _HANKEL[0, order] * twice * polylogarithm
        first += _HANKEL[1, order] * once * polylogarithm
        second += _HANKEL[2, order] * factor * polylogarithm
        power, factor, once, twice = -z * power, factor * inverse, factor, once
    root = (1 + 1j) * math.sqrt(a / 2)
    norm = math.sqrt(_PI / 2)
    return (
        norm * (-1j * a * root * value).real,
        norm / 2 * (root * first).real,
        norm / -4 * (second / root).real,
    )


@helper
def _full(y: float, fermion: int) -> Triple:
    if y > _SMALL:
        x = math.sqrt(y)
        if x > 745:  # exp(−x) is zero
            return 0.0, 0.0, 0.0
        position = _HEAVY.shape[1] * math.sqrt(_SMALL) / x
        piece = min(int(position), _HEAVY.shape[1] - 1)
        value, first, second = _horner(_HEAVY, fermion, piece, position - piece)
        root, decay = math.sqrt(x), math.exp(-x)
        return -x * root * decay * value, root / 2 * decay * first, -0.25 / root * decay * second
    if y < _VERY_NEGATIVE:
        return _very_negative(y, fermion)
    if y >= -_SMALL:
        position = _NEAR_ZERO.shape[1] * (y + _SMALL) / (2 * _SMALL)
        piece = min(int(position), _NEAR_ZERO.shape[1] - 1)
        value, first, second = _horner(_NEAR_ZERO, fermion, piece, position - piece)
    elif y < 0:
        value, first, second = _matsubara_sum(y, fermion)
    else:
        return y, y, y  # NaN
    log = math.log(abs(y) / (_LOG_SCALE * (16 - 15 * fermion)) + 1e-100) / -32
    low = _expansion(y, fermion)
    return (
        low[0] + y * y * log + value,
        low[1] + y * (2 * log - 1 / 32) + first,
        low[2] + 2 * log - 3 / 32 + second,
    )


@helper
def function(kind: int, y: float, debye: float) -> Triple:
    if kind <= _FERMION:
        return _full(y, kind - _BOSON)
    if kind <= _HOT_FERMION:
        return _expansion(y, kind - _HOT_BOSON)
    return _zero_mode(y) if kind == _ZERO_MODE else _ring(y, debye)


@kernel
def evaluate(kind: int, y: Vector) -> Array:
    result = np.empty((3, len(y)))
    for m in range(len(y)):
        result[0, m], result[1, m], result[2, m] = function(kind, y[m], 0.0)
    return result
