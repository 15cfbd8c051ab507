"""Gauge groups, and the generators of their representations."""

import functools
import itertools
import math
import numbers
from typing import Any, NamedTuple

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework.errors import ModelError
from wallframework.model.lagrangian import limits


class Representation(NamedTuple):
    generators: Array  # Hermitian, (group's dimension, size, size)
    kind: str


def _finite(group: Any, _: Any, coupling: Any) -> None:
    if not (isinstance(coupling, numbers.Real) and math.isfinite(coupling)):
        raise ModelError(f"The coupling of {group.name} must be a real number, not {coupling!r}.")


@attrs.frozen
class U1:
    r"""A gauged U(1), with the covariant derivative $D = \partial + i g q A$ for a charge $q$.

    Parameters
    ----------
    coupling : float
        The gauge coupling $g$, a pure number.
    name : str, optional
        The name of its gauge boson. Each group of a Lagrangian needs a name of its own.

    Raises
    ------
    ModelError
        If the coupling is not a finite real number.

    Examples
    --------
    >>> dark = wf.U1(0.7, "dark photon")
    >>> phi = wf.ComplexScalar("Phi", {dark: 1}, background="phi")
    """

    coupling: float = attrs.field(validator=_finite)
    name: str = "A"

    #: The number of gauge bosons.
    dimension = 1
    #: The quadratic Casimir of the adjoint representation.
    adjoint_casimir = 0

    def representation(self, charge: Any, owner: str) -> Representation:
        """Make the generator that belongs to a charge.

        Parameters
        ----------
        charge : float
            The charge, in units of the coupling.
        owner : str
            The name of the multiplet, for error messages.

        Returns
        -------
        Representation
            Its ``generators`` hold the charge, with the shape (1, 1, 1).

        Raises
        ------
        ModelError
            If the charge is not a finite real number.
        """
        if not (isinstance(charge, numbers.Real) and math.isfinite(charge)):
            raise ModelError(
                f"The charge of {owner} under {self.name} is {charge!r}, not a number."
            )
        return Representation(np.full((1, 1, 1), float(charge), complex), "charge")


@attrs.frozen
class SU:
    r"""A gauged SU(n), with the covariant derivative $D = \partial + i g T^a A^a$.

    In the fundamental representation, $\mathrm{Tr}\,T^a T^b = \delta^{ab}/2$.

    Parameters
    ----------
    n : int
        The size of the fundamental representation, from 2 to 12.
    coupling : float
        The gauge coupling $g$, a pure number.
    name : str, optional
        The name of its gauge bosons, which are numbered from 1. Each group of a Lagrangian needs a
        name of its own.

    Raises
    ------
    ModelError
        If ``n`` is outside its range, or the coupling is not a finite real number.

    Examples
    --------
    >>> su3 = wf.SU(3, 1.2)
    >>> phi = wf.ComplexScalar("Phi", {su3: "fundamental"}, background="phi")
    >>> su3.dimension
    8
    """

    n: int = attrs.field()
    coupling: float = attrs.field(validator=_finite)
    name: str = "X"

    @n.validator
    def _within_range(self, _: Any, n: Any) -> None:
        if not isinstance(n, numbers.Integral) or int(n) < 2:
            raise ModelError(f"SU(n) needs a whole n of 2 or more, not {n!r}.")
        limits.COLOURS.require(int(n), f"SU({n})")

    @property
    def dimension(self) -> int:
        """The number of gauge bosons, $n^2 - 1$."""
        return self.n * self.n - 1

    @property
    def adjoint_casimir(self) -> int:
        """The quadratic Casimir of the adjoint representation, $C_A = n$."""
        return self.n

    def representation(self, given: Any, owner: str) -> Representation:
        """Make the generators of a representation.

        Parameters
        ----------
        given : str, int or array_like
            ``"singlet"``, ``"fundamental"``, ``"antifundamental"`` or ``"adjoint"``; or the size
            of one of these, or any size up to 160 for SU(2); or Hermitian generators with
            $[T^a, T^b] = i f^{abc} T^c$, in the order of Pauli's or Gell-Mann's matrices.
        owner : str
            The name of the multiplet, for error messages.

        Returns
        -------
        Representation
            Its ``generators`` have the shape (`dimension`, size, size).

        Raises
        ------
        ModelError
            If the representation is unknown or too large, or the matrices do not obey the algebra.
        """
        if not isinstance(given, str | numbers.Real):
            return Representation(self._own(given, owner), "own")
        names: dict[Any, str] = {1: "singlet", self.n: "fundamental", self.dimension: "adjoint"}
        kind = str(names.get(given, given))
        if kind in ("singlet", "fundamental", "antifundamental", "adjoint"):
            return Representation(_standard(self.n, kind), kind)
        if self.n == 2 and isinstance(given, int) and given > 0:
            limits.REPRESENTATION.require(given, f"The representation of {owner}")
            return Representation(_spin(given), "own")
        raise ModelError(
            f"{owner} has the representation {given!r} under {self.name}. Known: singlet, "
            "fundamental, antifundamental, adjoint, or a list of its generators."
        )

    def _own(self, given: Any, owner: str) -> Array:
        try:
            own = np.array(given, dtype=complex)
        except (TypeError, ValueError):
            own = np.empty(0)
        if own.ndim == 3 and own.shape[:2] == (self.dimension, own.shape[2]):
            limits.REPRESENTATION.require(own.shape[2], f"The representation of {owner}")
            hermitian = np.allclose(own, own.conj().transpose(0, 2, 1), atol=1e-12)
            if hermitian and all(
                np.allclose(one @ own - own @ one, -np.tensordot(adjoint, own, 1), atol=1e-10)
                for one, adjoint in zip(own, _standard(self.n, "adjoint"), strict=True)
            ):
                return own
        raise ModelError(
            f"The generators of {owner} under {self.name} must be {self.dimension} Hermitian "
            "matrices with [T^a, T^b] = i f^abc T^c, in the order of Pauli's or Gell-Mann's."
        )


Group = U1 | SU


@functools.cache
def _standard(n: int, kind: str) -> Array:
    if kind == "singlet":
        return np.zeros((n * n - 1, 1, 1), complex)
    if kind == "antifundamental":
        return -_standard(n, "fundamental").conj()
    if kind == "adjoint":  # (T^a)_bc = −i f^abc
        own = _standard(n, "fundamental")
        traces = np.einsum("aij,bjk,cki->abc", own, own, own, optimize=True)
        return -4j * np.where(np.abs(traces.imag) > 1e-14, traces.imag, 0.0)
    generators = []
    for last in range(1, n):
        for first, phase in itertools.product(range(last), (1, -1j)):
            matrix = np.zeros((n, n), complex)
            matrix[first, last], matrix[last, first] = phase / 2, np.conj(phase) / 2
            generators.append(matrix)
        diagonal = np.array([1] * last + [-last] + [0] * (n - last - 1))
        generators.append(np.diag(diagonal / math.sqrt(2 * last * (last + 1))))
    return np.array(generators)


def _spin(size: int) -> Array:
    spin = (size - 1) / 2
    m = spin - np.arange(size)
    raising = np.diag(np.sqrt(spin * (spin + 1) - m[1:] * (m[1:] + 1)), 1)
    return np.array([(raising + raising.T) / 2, (raising - raising.T) / 2j, np.diag(m)])
