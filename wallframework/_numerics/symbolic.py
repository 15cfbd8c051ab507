"""Stand-ins for fields, with the arithmetic of polynomials and no other."""

import functools
import math
import numbers
import operator
from collections.abc import Iterable
from typing import Any

import numpy as np

from wallframework._numerics import Array
from wallframework._numerics.polynomials import Polynomials

_BITS, _HIGHEST = 8, 12  # for each field's power in a monomial's key; and the degree allowed
_ARRAYS = np.ndarray, np.generic
_ODD = sum(1 << _BITS * axis for axis in range(256))


class Symbol:
    """A polynomial in the fields. Keys hold the powers, so that they add as monomials multiply."""

    __slots__ = ("degree", "terms")

    def __init__(self, terms: dict[int, float], degree: int) -> None:
        if degree > _HIGHEST:
            raise OverflowError("The degree is too high.")
        self.terms, self.degree = terms, degree

    @staticmethod
    def of(value: Any) -> "Symbol":
        if isinstance(value, _ARRAYS):
            value = value.item()
        return value if isinstance(value, Symbol) else Symbol({0: _real(value)}, 0)

    def __add__(self, other: Any) -> "Symbol":
        other, terms = Symbol.of(other), dict(self.terms)
        for key, value in other.terms.items():
            terms[key] = terms.get(key, 0.0) + value
        return Symbol(terms, max(self.degree, other.degree))

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Root):
            return other * self
        other, terms = Symbol.of(other), dict[int, float]()
        for first, a in self.terms.items():
            for second, b in other.terms.items() if a else ():
                terms[first + second] = terms.get(first + second, 0.0) + a * b
        return Symbol(terms, self.degree + other.degree)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Symbol":
        return self * -1.0

    def __sub__(self, other: Any) -> "Symbol":
        return self + -Symbol.of(other)

    def __rsub__(self, other: Any) -> "Symbol":
        return -self + other

    def __truediv__(self, other: Any) -> "Symbol":
        divisor = _real(other)
        return Symbol({key: value / divisor for key, value in self.terms.items()}, self.degree)

    def __pow__(self, power: Any) -> Any:
        return self.sqrt() if power == 0.5 else _power(self, power)

    def sqrt(self) -> "Root":
        """Of a sum of squares, as in h = √(h₁² + h₂²). NumPy's `sqrt` calls this."""
        if any(value < 0 or key & _ODD for key, value in self.terms.items() if value):
            raise ValueError("The root may not be real.")
        return Root(self, Symbol.of(1.0))

    def hypot(self, other: Any) -> "Root":
        return (self * self + other * other).sqrt()

    def __eq__(self, other: object) -> bool:
        raise TypeError("A symbol has no value to compare.")

    def __bool__(self) -> bool:
        raise TypeError("A symbol has no value to test.")

    def derivative(self, axis: int) -> "Symbol":
        unit = 1 << _BITS * axis
        powers = ((key, key // unit % (1 << _BITS)) for key in self.terms)
        return Symbol({key - unit: n * self.terms[key] for key, n in powers if n}, self.degree)


class Root:
    """factor · √radicand, which is a polynomial again once it is squared."""

    def __init__(self, radicand: Symbol, factor: Symbol) -> None:
        self.radicand, self.factor = radicand, factor

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Root) and other.radicand is self.radicand:
            return self.radicand * self.factor * other.factor
        return Root(self.radicand, self.factor * Symbol.of(other))

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> "Root":
        return Root(self.radicand, self.factor / other)

    def __pow__(self, power: Any) -> Any:
        return _power(self, power)

    def __eq__(self, other: object) -> bool:
        raise TypeError("A root has no value to compare.")

    def __bool__(self) -> bool:
        raise TypeError("A root has no value to test.")


class _Unordered(np.ndarray):
    """NumPy would hand a lone symbol to a model that notes the range in which it is called."""

    def min(self, *_: Any, **__: Any) -> Any:
        raise TypeError("A symbol has no value to compare.")

    max = min


def symbols(size: int) -> Array:
    """One for each field, shaped as a single point (n, 1)."""
    fields = np.empty((size, 1), object)
    fields[:, 0] = [Symbol({1 << _BITS * axis: 1.0}, 1) for axis in range(size)]
    return fields.view(_Unordered)


def tabulated(values: Iterable[Any], size: int) -> Polynomials:
    rows = [Symbol.of(value).terms for value in values]
    keys = sorted({0}.union(*rows))
    powers = [[(key >> _BITS * axis) % (1 << _BITS) for axis in range(size)] for key in keys]
    coefficients = [[row.get(key, 0.0) for key in keys] for row in rows]
    if not all(math.isfinite(value) for row in coefficients for value in row):
        raise ValueError("A coefficient is not finite.")
    return Polynomials(np.array(powers, np.int64), np.array(coefficients))


def _power(base: Any, power: Any) -> Any:
    count = range(_HIGHEST + 1).index(power)
    return functools.reduce(operator.mul, [base] * count) if count else Symbol.of(1.0)


def _real(value: Any) -> float:
    if not isinstance(value, (float, int, numbers.Real)):  # the last is slow
        raise TypeError(f"{value!r} is not a real number.")
    return float(value)
