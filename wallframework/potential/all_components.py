"""The one-loop potential's gradient and Hessian in all real scalars of a Lagrangian.

For a sum Tr f(M) over a mass matrix with eigenvalues x_a (the Daleckii-Krein formula),

    ∂_i∂_j Tr f = Tr f'(M) ∂_i∂_j M + Σ_ab (f'(x_a) − f'(x_b))/(x_a − x_b) Re ∂_i M_ab ∂_j M_ba.
"""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from wallframework._numerics import Array, connected
from wallframework.model.base import ThermalModel
from wallframework.model.lagrangian.theory import Theory
from wallframework.model.species import Fermion, Scalar, Species, Vector
from wallframework.potential.loops import Term, terms_of
from wallframework.potential.thermal_functions import thermal_function

_MASSLESS = 1e-11  # of the largest m² of the same spin
_MOST_ENTRIES = 2**22  # of the third derivatives of all points that are held at once


class _Masses(NamedTuple):
    """M (points, k, k), ∂M (points, scalars, k, k), and what gives Tr F ∂∂M for matrices F."""

    species: Species
    matrix: Array
    gradient: Array
    traced_hessian: Callable[[Array], Array]
    debye: Array


def loop_derivatives(
    model: ThermalModel, theory: Theory, points: Array, temperature: Array | None, scale: float
) -> tuple[Array, Array]:
    """The gradient (M, N) and Hessian (M, N, N) of the loops at points (N, M), or at T = 0.

    A logarithm that two massless modes make diverge is dropped, which takes it at m² = μ².
    """
    size, count = points.shape
    if count > 1 and count * size**3 > _MOST_ENTRIES:
        temperatures = [None] * count if temperature is None else list(temperature[:, None])
        each = [
            loop_derivatives(model, theory, point[:, None], own, scale)
            for point, own in zip(points.T, temperatures, strict=True)
        ]
        return np.concatenate([g for g, _ in each]), np.concatenate([h for _, h in each])
    gradient, hessian = np.zeros((count, size)), np.zeros((count, size, size))
    daisy = "none" if temperature is None else model.daisy
    for masses in _mass_matrices(theory, points):
        terms = terms_of(masses.species, model.thermal_functions, daisy, 2)
        for resummed in {term.resummed for term in terms} if masses.matrix.size else ():
            heat = (
                masses.debye * temperature[:, None, None] ** 2
                if resummed and temperature is not None
                else 0.0
            )
            x, basis = np.linalg.eigh(masses.matrix + heat)
            largest = np.abs(x).max(axis=1, keepdims=True)
            x[np.abs(x) <= _MASSLESS * (largest + _MASSLESS * scale**2)] = 0.0
            first, second = sum(
                _term(t, x, temperature, scale) for t in terms if t.resummed == resummed
            )  # type: ignore[misc]
            gaps = x[:, :, None] - x[:, None]
            close = np.abs(gaps) <= 1e-7 * np.abs(x[:, None])
            quotients = (first[:, :, None] - first[:, None]) / np.where(close, 1.0, gaps)
            quotients = np.where(close, second[:, None], quotients)
            adjoint = basis.conj().swapaxes(1, 2)
            changes = adjoint[:, None] @ masses.gradient @ basis[:, None]
            gradient += np.einsum("miaa,ma->mi", changes.real, first)
            flat = changes.reshape(count, size, -1)
            hessian += ((flat * quotients.reshape(count, 1, -1)) @ flat.conj().swapaxes(1, 2)).real
            hessian += masses.traced_hessian((basis * first[:, None]) @ adjoint)
    return gradient, hessian


def _term(term: Term, x: Array, temperature: Array | None, scale: float) -> Array:
    """f' and f''."""
    result = np.zeros((2, *x.shape))
    if term.constant is not None:
        log = np.log(np.where(x == 0, 1.0, np.abs(x) / scale**2)) - term.constant
        result += term.weight / (64 * math.pi**2) * np.array([x * (2 * log + 1), 2 * log + 3])
    if temperature is not None:
        t2 = temperature[:, None] ** 2
        _, first, second = term.weight / (2 * math.pi**2) * thermal_function(term.function, x / t2)
        result += [t2 * first, np.where(x == 0, 0.0, second)]
    return result


def _mass_matrices(theory: Theory, points: Array) -> list[_Masses]:
    potential, size = theory.potential, len(points)
    fourth = potential.derivative(4)
    first_pair, last_pair = np.divmod(fourth.rows, size * size)
    traced = fourth.regrouped(last_pair, size * size)

    def quartic(weights: Array) -> Array:
        pairs = zip(weights, points.T, strict=True)
        sums = [traced.scaled(w.ravel()[first_pair])(point[:, None]) for w, point in pairs]
        return np.reshape(sums, weights.shape)

    hessian, cubic = potential.tensor(2, points)[0], potential.tensor(3, points)[0]
    charged = np.flatnonzero(theory.charges.any(axis=(1, 2)))
    vectors = theory.charges[charged].transpose(2, 1, 0)
    screening = theory.vector_debye[np.ix_(charged, charged)]
    return [
        _Masses(Scalar("", debye=0.0), hessian, cubic, quartic, theory.scalar_debye),
        _squared(Vector("", debye=0.0), vectors, 0.0, points, screening),
        *(
            _squared(Fermion("", dof=2 * copies), block[:-1], block[-1], points, np.zeros(()))
            for block, copies in _distinct_blocks(theory.yukawas)
        ),
    ]


def _distinct_blocks(yukawas: Array) -> list[tuple[Array, int]]:
    """Fermions that mix, with the number of their copies, such as colours."""
    alike: dict[bytes, list[Array]] = {}
    for members in connected(np.asarray(yukawas.any(axis=0))):
        block = yukawas[:, members[:, None], members]
        alike.setdefault(block.tobytes(), []).append(block)
    return [(blocks[0], len(blocks)) for blocks in alike.values()]


def _squared(
    species: Species, linear: Array, constant: Any, points: Array, debye: Array
) -> _Masses:
    """M = A†A, with A = constant + Σ linear[i] φ_i."""
    if not linear.imag.any() and not np.any(np.imag(constant)):
        linear, constant = linear.real, np.real(constant)
    root = constant + np.tensordot(points.T, linear, axes=1)
    adjoint = root.conj().swapaxes(1, 2)
    half = adjoint[:, None] @ linear
    traced_hessian = functools.partial(_traced_hessian_of_square, linear)
    return _Masses(
        species, adjoint @ root, half + half.conj().swapaxes(2, 3), traced_hessian, debye
    )


def _traced_hessian_of_square(linear: Array, weights: Array) -> Array:
    flat = linear.reshape(len(linear), -1)
    return (
        2
        * ((linear @ weights[:, None]).reshape(len(weights), len(linear), -1) @ flat.conj().T).real
    )
