"""Stand-ins for fields, which have the arithmetic of polynomials and refuse everything else.

The code that is handed them may catch a refusal and go on along a branch that numbers never take.
So the symbols of one reading share a record of their refusals, and one refusal spoils the reading.
"""

import functools
import numbers
import operator
from collections.abc import Callable, Iterable
from typing import Any, NoReturn, Self

import numpy as np

from wallframework._numerics import Array
from wallframework._numerics.polynomials import Polynomial, PolynomialTable, Terms

_HIGHEST_DEGREE = 12
_ARRAYS = np.ndarray, np.generic


class _Refusing:
    """Records and refuses each operation of numbers that a subclass does not define."""

    __slots__ = ()
    refusals: list[str]

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        self.refusals.append(reason := "This is not an operation on polynomials.")
        raise TypeError(reason)

    def __getattr__(self, name: str) -> Any:
        """NumPy looks for a method such as ``exp`` on each element."""
        if not name.startswith("_") and name != "refusals":
            self.refusals.append(f"A polynomial has no {name}.")
        raise AttributeError(name)

    def __pow__(self, power: Any) -> Any:
        if (count := _real(power)) is None or count not in range(_HIGHEST_DEGREE + 1):
            self._refuse()
        factors: list[Any] = [self] * int(count)
        return functools.reduce(operator.mul, factors) if factors else 1.0


for _name in (
    *("add", "sub", "mul", "truediv", "floordiv", "mod", "divmod"),
    *("radd", "rsub", "rmul", "rtruediv", "rfloordiv", "rmod", "rdivmod", "rpow"),
    *("lt", "le", "gt", "ge", "eq", "ne", "hash", "bool", "neg", "pos", "abs"),
    *("float", "complex", "int", "index", "round", "floor", "ceil", "trunc"),
):
    setattr(_Refusing, f"__{_name}__", _Refusing._refuse)


class Symbol(Polynomial, _Refusing):
    """A `Polynomial` in the fields that takes only real numbers and other symbols as operands."""

    __slots__ = ("refusals",)
    __eq__ = __hash__ = _Refusing._refuse

    def __init__(self, terms: Terms, refusals: list[str]) -> None:
        self.terms, self.refusals = terms, refusals

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Root):
            return other * self
        if isinstance(other, Symbol) and self.degree + other.degree > _HIGHEST_DEGREE:
            self._refuse()
        return Polynomial.__mul__(self, other)

    def __truediv__(self, number: Any) -> Self:
        if not (divisor := _real(number)):
            self._refuse()
        return Polynomial.__truediv__(self, divisor)

    def __pow__(self, power: Any) -> Any:
        return self.sqrt() if _real(power) == 0.5 else _Refusing.__pow__(self, power)

    def sqrt(self) -> "Root":
        """The root of a sum of squares, as in h = √(h₁² + h₂²). NumPy's `sqrt` calls this."""
        if any(value < 0 or key[::2] != key[1::2] for key, value in self.terms.items() if value):
            self._refuse()
        return Root(self, self._with_terms({(): 1.0}))

    def hypot(self, other: Any) -> "Root":
        return (self * self + other * other).sqrt()

    def _with_terms(self, terms: Terms) -> Self:
        return type(self)(terms, self.refusals)

    def _terms_of(self, operand: Any) -> Terms:
        if type(operand) is float:  # the commonest operand, without the slower tests
            return {(): operand}
        terms = _terms_of(operand)
        return self._refuse() if terms is None else terms


class Root(_Refusing):
    """factor · √radicand, which is a polynomial again once it is squared."""

    def __init__(self, radicand: Symbol, factor: Symbol) -> None:
        self.radicand, self.factor, self.refusals = radicand, factor, radicand.refusals

    def __mul__(self, other: Any) -> Any:
        if not isinstance(other, Root):
            return Root(self.radicand, self.factor * other)
        if other.radicand is not self.radicand:
            self._refuse()
        return self.radicand * self.factor * other.factor

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> "Root":
        return Root(self.radicand, self.factor / other)


class _Symbols(np.ndarray):
    """An array of symbols. It records the refusals of compiled routines, which ask no element."""

    refusals: list[str]

    def __array_finalize__(self, source: Any) -> None:
        self.refusals = getattr(source, "refusals", [])

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if "out" in options:
            options["out"] = tuple(map(_plain, options["out"]))
        return self._recorded(getattr(ufunc, method), *map(_plain, inputs), **options)

    def __array_function__(self, *arguments: Any) -> Any:
        return self._recorded(super().__array_function__, *arguments)

    def _recorded(self, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        try:
            result = function(*arguments, **options)
        except Exception as error:
            self.refusals.append(str(error))
            raise
        if type(result) is np.ndarray and result.dtype == object:
            array = result.view(_Symbols)
            array.refusals = self.refusals
            return array
        return result

    # NumPy would compare nothing, and hand a lone symbol to a model that notes its range.
    min = max = _Refusing._refuse


def symbols(size: int) -> Array:
    """One symbol for each field, shaped as a single point (n, 1)."""
    fields = np.empty((size, 1), object).view(_Symbols)
    for axis in range(size):
        fields[axis, 0] = Symbol({(axis,): 1.0}, fields.refusals)
    return fields


def tabulated(values: Iterable[Any], size: int) -> PolynomialTable:
    """The table of what was computed from `symbols`. It raises unless that can be trusted."""
    rows = []
    for value in map(_element, list(values)):
        if (terms := _terms_of(value)) is None:
            raise TypeError(f"{value!r} is not a polynomial with real coefficients.")
        if isinstance(value, Symbol) and value.refusals:
            raise TypeError(value.refusals[0])
        rows.append(Polynomial(terms))
    table = PolynomialTable.of(rows, size)
    if not np.isfinite(table.values).all():
        raise ValueError("A coefficient is not finite.")
    return table


def _plain(value: Any) -> Any:
    return value.view(np.ndarray) if isinstance(value, _Symbols) else value


def _element(value: Any) -> Any:
    return value.item() if isinstance(value, _ARRAYS) and value.size == 1 else value


def _real(value: Any) -> float | None:
    # The test for an abstract class is slow, so it comes last.
    return float(value) if isinstance(value, (float, int, numbers.Real)) else None


def _terms_of(value: Any) -> Terms | None:
    if isinstance(value := _element(value), Symbol):
        return value.terms
    return None if (number := _real(value)) is None else {(): number}
