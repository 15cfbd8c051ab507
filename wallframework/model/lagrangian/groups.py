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


class Representation(NamedTuple):
    generators: Array  # Hermitian, (group's dimension, size, size)
    kind: str


def _finite(group: Any, _: Any, coupling: Any) -> None:
    if not (isinstance(coupling, numbers.Real) and math.isfinite(coupling)):
        raise ModelError(f"The coupling of {group.name} must be a real number, not {coupling!r}.")


@attrs.frozen
class U1:
    """A gauged U(1), with D = ∂ + i coupling · charge · A. ``name`` is that of its boson."""

    coupling: float = attrs.field(validator=_finite)
    name: str = "A"

    dimension = 1
    adjoint_casimir = 0

    def representation(self, charge: Any, owner: str) -> Representation:
        if not (isinstance(charge, numbers.Real) and math.isfinite(charge)):
            raise ModelError(
                f"The charge of {owner} under {self.name} is {charge!r}, not a number."
            )
        return Representation(np.full((1, 1, 1), float(charge), complex), "charge")


@attrs.frozen
class SU:
    """A gauged SU(n), with D = ∂ + i coupling · T^a A^a and Tr T^a T^b = δ^ab/2.

    A multiplet's representation is "fundamental", "antifundamental" or "adjoint"; or its
    dimension, which may be any for SU(2); or its own Hermitian generators, in Gell-Mann's order.
    """

    n: int = attrs.field()
    coupling: float = attrs.field(validator=_finite)
    name: str = "X"

    @n.validator
    def _at_least_two(self, _: Any, n: Any) -> None:
        if not isinstance(n, numbers.Integral) or int(n) < 2:
            raise ModelError(f"SU(n) needs a whole n of 2 or more, not {n!r}.")

    @property
    def dimension(self) -> int:
        return self.n * self.n - 1

    @property
    def adjoint_casimir(self) -> int:
        return self.n

    def representation(self, given: Any, owner: str) -> Representation:
        if not isinstance(given, str | numbers.Real):
            return Representation(self._own(given, owner), "own")
        names: dict[Any, str] = {1: "singlet", self.n: "fundamental", self.dimension: "adjoint"}
        kind = str(names.get(given, given))
        if kind in ("singlet", "fundamental", "antifundamental", "adjoint"):
            return Representation(_standard(self.n, kind), kind)
        if self.n == 2 and isinstance(given, int) and given > 0:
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
            products = own[:, None] @ own
            closing = np.einsum("abc,cij->abij", -_standard(self.n, "adjoint"), own)
            hermitian = np.allclose(own, own.conj().transpose(0, 2, 1), atol=1e-12)
            if hermitian and np.allclose(products - products.swapaxes(0, 1), closing, atol=1e-10):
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
