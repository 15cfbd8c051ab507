"""The algebra in which a Lagrangian is written."""

import cmath
import itertools
import numbers
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np

from wallframework._numerics.polynomials import Polynomial
from wallframework.model.lagrangian.atoms import ONE, ZERO, Atom, Index
from wallframework.model.lagrangian.groups import SU
from wallframework.model.lagrangian.terms import Term, describe, ordered

_MOST_POWER = 12
_POLYNOMIAL = "a Lagrangian must be a polynomial in its fields"


class Expression:
    """A sum of terms, each of which is a number times multiplets and their contractions.

    It is made from multiplets with ``+``, ``-``, ``*``, ``/`` and ``**``. ``a @ b`` sums over the
    indices that both have, ``abs(a)**2`` is ``a.dagger @ a``, and ``a[0]`` is one component.

    Parameters
    ----------
    terms : mapping
        The coupling of each product of factors, in the power of energy that the term needs.
    indices : tuple, optional
        The indices that are not contracted.

    Examples
    --------
    >>> higgs = wf.StandardModel().higgs
    >>> 0.13 * abs(higgs) ** 4 - 7800 * abs(higgs) ** 2
    0.13 (H†H)^2 + -7800 H†H
    """

    __array_ufunc__ = None  # so that NumPy's numbers and matrices defer to the methods here

    def __init__(self, terms: Mapping[Term, complex], indices: tuple[Index, ...] = ()) -> None:
        self.terms, self.indices = dict(terms), indices

    @classmethod
    def of(cls, value: Any) -> "Expression":
        """Turn a number into an expression.

        Parameters
        ----------
        value : complex or Expression
            A finite number, or an expression, which is returned as it is.

        Returns
        -------
        Expression
            The same value.

        Raises
        ------
        ValueError
            If the value is not a finite number.
        TypeError
            If it is ``abs(a)`` without an even power.
        """
        if isinstance(value, Expression):
            return value
        if isinstance(value, _Modulus):
            raise TypeError(f"{_POLYNOMIAL}, so abs() needs an even power")
        if not isinstance(value, numbers.Complex) or not cmath.isfinite(value):
            raise ValueError(f"a coupling must be a finite number, not {value!r}")
        return Expression({(): complex(value)})

    @property
    def dagger(self) -> "Expression":
        r"""The Hermitian conjugate $X^\dagger$, with its indices in reverse order."""
        terms = {ordered(map(Atom.adjoint, t)): c.conjugate() for t, c in self.terms.items()}
        return Expression(terms, self.indices[::-1])

    @property
    def real(self) -> "Expression":
        r"""The Hermitian part $(X + X^\dagger)/2$, which for a singlet is the real part."""
        return (self + self.dagger) / 2

    @property
    def imag(self) -> "Expression":
        r"""The part $(X - X^\dagger)/2i$, which for a singlet is the imaginary part."""
        return (self - self.dagger) / 2j

    @property
    def tilde(self) -> "Expression":
        r"""The conjugate doublet $\tilde H = i\sigma_2 H^*$.

        Returns
        -------
        Expression
            A doublet with the opposite charges.

        Raises
        ------
        TypeError
            If this is not a doublet of SU(2).
        """
        (index,) = self._require(lambda i: i.size == 2 == i.space.n, "tilde", "a doublet of SU(2)")
        flip = _constant("iσ₂", (index, index), np.array([[0, 1], [-1, 0]]))
        terms: dict[Term, complex] = {}
        for (*others, atom), coupling in (flip @ self.dagger).terms.items():
            name = atom.name.removeprefix("iσ₂ ").removesuffix("†") + "~"
            terms[(*others, attrs.evolve(atom, name=name, conjugate_name=f"{name}†"))] = coupling
        return Expression(terms, self.indices)

    @property
    def matrix(self) -> "Expression":
        r"""An adjoint as the matrix $\Sigma^a T^a$, which for SU(2) is $\Sigma^a \sigma^a/2$.

        Returns
        -------
        Expression
            A matrix with two fundamental indices.

        Raises
        ------
        TypeError
            If this is not an adjoint of SU(n).
        """
        (index,) = self._require(lambda i: i.size == i.space.dimension, "matrix", "an adjoint")
        rows, own = Index(index.space, index.space.n), index.space.representation("fundamental", "")
        return self @ _constant("T", (index, rows, rows), own.generators)

    @property
    def trace(self) -> "Expression":
        """The trace of a matrix.

        Returns
        -------
        Expression
            The sum of the diagonal entries, with no index.

        Raises
        ------
        TypeError
            If this is not a square matrix.
        """
        if len(self.indices) != 2 or self.indices[0] != self.indices[1]:
            raise TypeError(f"{self} is no square matrix, and has no trace")
        diagonal = [(i, i) for i in range(self.indices[0].size)]
        return self._picked(diagonal, (), lambda name: f"Tr({name})")

    def __getitem__(self, place: Any) -> "Expression":
        place = place if isinstance(place, tuple) else (place,)
        sizes = [index.size for index in self.indices]
        if len(place) != len(sizes) or not all(
            i in range(n) for i, n in zip(place, sizes, strict=True)
        ):
            raise IndexError(f"{self} has the shape {tuple(sizes)}, and no component {place}")
        return self._picked([place], (), lambda name: f"{name}{list(place)}")

    def __add__(self, other: Any) -> "Expression":
        other = Expression.of(other)
        if other.terms == {(): 0}:  # the start of sum()
            return Expression(self.terms, self.indices)
        if other.indices != self.indices:
            raise TypeError(f"{self} and {other} have different indices, and cannot be added")
        terms = dict(self.terms)
        for term, coupling in other.terms.items():
            terms[term] = terms.get(term, 0) + coupling
        return Expression(terms, self.indices)

    def __mul__(self, other: Any) -> "Expression":
        other = Expression.of(other)
        if self.indices and other.indices:
            raise TypeError(f"{self} and {other} both have indices: join them with @")
        return self @ other

    def __matmul__(self, other: Any) -> "Expression":
        other = self._as_operand(other, -1)
        terms: dict[Term, complex] = {}
        indices = self.indices or other.indices
        for (left, a), (right, b) in itertools.product(self.terms.items(), other.terms.items()):
            atoms = left + right
            if self.indices and other.indices:
                atoms = (*left[:-1], *right[:-1], joined := left[-1].contracted(right[-1]))
                indices = joined.indices
            term = ordered(atoms)
            terms[term] = terms.get(term, 0) + a * b
        return Expression(terms, indices)

    def __pow__(self, power: Any) -> "Expression":
        if power not in range(_MOST_POWER + 1):
            raise TypeError(f"{_POLYNOMIAL}, and the power {power!r} of {self} is not one")
        result = Expression.of(1)
        for _ in range(int(power)):
            result = result * self
        return result

    def __truediv__(self, other: Any) -> "Expression":
        if isinstance(other, Expression):
            raise TypeError(f"{_POLYNOMIAL}, so it cannot be divided by {other}")
        return self * (1 / other)

    def __rmatmul__(self, other: Any) -> "Expression":
        return self._as_operand(other, 0) @ self

    def __abs__(self) -> "_Modulus":
        square = self.dagger @ self
        return _Modulus(square.trace if square.indices else square)

    def __neg__(self) -> "Expression":
        return self * -1

    def __sub__(self, other: Any) -> "Expression":
        return self + -Expression.of(other)

    def __rsub__(self, other: Any) -> "Expression":
        return -self + other

    __radd__, __rmul__ = __add__, __mul__

    def __repr__(self) -> str:
        return " + ".join(describe(term, coupling) for term, coupling in self.terms.items())

    def _as_operand(self, other: Any, side: int) -> "Expression":
        """A user's matrix acts on the index next to it."""
        if not isinstance(other, np.ndarray | list):
            return Expression.of(other)
        array = np.array(other, dtype=complex)
        if not self.indices or set(array.shape) != {self.indices[side].size}:
            raise TypeError(f"an array of shape {array.shape} does not fit {self}")
        return _constant("M", (self.indices[side],) * array.ndim, array)

    def _require(self, holds: Callable[[Index], bool], what: str, kind: str) -> tuple[Index, ...]:
        if not (
            len(self.indices) == 1
            and isinstance(self.indices[0].space, SU)
            and holds(self.indices[0])
        ):
            raise TypeError(f".{what} needs {kind}, and {self} is none")
        return self.indices

    def _picked(self, places: Any, indices: Any, rename: Callable[[str], str]) -> "Expression":
        """The sum of these entries."""
        terms = {}
        for (*others, tensor), coupling in self.terms.items():
            entry = Polynomial.sum_of(tensor.entries.get(place, ZERO) for place in places)
            name = rename(tensor.name)
            atom = Atom(name, f"{name}†", indices, {(): entry}, tensor.multiplets)
            terms[ordered([*others, atom])] = coupling
        return Expression(terms)


@attrs.frozen
class _Modulus:
    square: Expression

    def __pow__(self, power: Any) -> Expression:
        if power % 2:
            raise TypeError(f"{_POLYNOMIAL}, so abs() needs an even power")
        return self.square ** (power // 2)


class FromVacuum(Expression):
    r"""A real coupling, such as a mass term, that the vacuum determines.

    It is solved for so that $\partial V_\mathrm{tree}/\partial\phi_i = 0$ at the multiplets'
    ``vev``. Loops do not enter, so it cannot give the quartic coupling of a scale-invariant
    potential. Running the model raises a `ModelError` in that case, if no ``vev`` is given, and if
    the vacuum does not fix every such coupling.

    Parameters
    ----------
    name : str
        The name under which ``wallframework describe`` shows its value.

    Examples
    --------
    >>> phi = wf.ComplexScalar("Phi", background="phi", vev=100.0)
    >>> potential = wf.FromVacuum("m_squared") * abs(phi) ** 2 + 0.1 * abs(phi) ** 4
    """

    def __init__(self, name: str) -> None:
        super().__init__({(Atom(name, name, (), {(): ONE}, {}, unknown=True),): 1 + 0j})


def _constant(name: str, indices: tuple[Index, ...], array: Any) -> Expression:
    places = map(tuple, np.argwhere(array).tolist())
    entries = {place: Polynomial({(): complex(array[place])}) for place in places}
    return Expression({(Atom(name, f"{name}†", indices, entries, {}),): 1 + 0j}, indices)
