"""The functions of momentum in which a distribution is expanded, R_n(p) P_l(cos θ). Here T = 1."""

import functools
import math
from typing import NamedTuple

import numpy as np
import scipy

from wallframework._numerics import Array


class Size(NamedTuple):
    """The numbers of Legendre polynomials and of radial functions."""

    angular: int
    radial: int

    @property
    def total(self) -> int:
        return self.angular * self.radial


class Radial(NamedTuple):
    """Polynomials in √p, which are orthonormal with the weight p² e^(−p).

    A massless boson's f(1 + f) grows as 1/p², and p²/(p² + ``screening``) then tames them.
    """

    size: int
    is_fermion: bool
    screening: float = 0.0

    def __call__(self, momentum: Array) -> Array:
        """The values (size, ...)."""
        return self.with_slopes(momentum, slopes=False)[0]

    def with_slopes(self, momentum: Array, slopes: bool = True) -> tuple[Array, Array]:
        """The values, and their derivatives in p."""
        x, (centres, norms) = np.sqrt(momentum), _recurrence(self.size)
        values, in_x = np.zeros((2, self.size + 1, *x.shape))
        values[1] = 1 / norms[0]
        for n in range(1, self.size):
            shifted = x - centres[n - 1]
            values[n + 1] = (shifted * values[n] - norms[n - 1] * values[n - 1]) / norms[n]
            if slopes:
                in_x[n + 1] = (values[n] + shifted * in_x[n] - norms[n - 1] * in_x[n - 1]) / norms[
                    n
                ]
        values, in_p = values[1:], in_x[1:] / (2 * x)
        if not self.screening:
            return values, in_p
        factor = momentum**2 / (momentum**2 + self.screening)
        return factor * values, factor * (in_p + 2 * (1 - factor) / momentum * values)


def occupation_weight(energy: Array, is_fermion: bool | Array) -> Array:
    """f (1 ± f), the response of the equilibrium distribution to a shift of E/T."""
    decay = np.exp(-energy)
    return decay / np.where(is_fermion, 1 + decay, np.expm1(-energy)) ** 2


@functools.cache
def gauss(count: int, power: int, top: float) -> tuple[Array, Array]:
    """Nodes and weights for ∫ dp from 0 to ``top``, by Gauss-Legendre in a root of p."""
    x, weights = scipy.special.roots_legendre(count)
    x = (x + 1) / 2
    return top * x**power, top * power * x ** (power - 1) * weights / 2


def momenta(size: int) -> tuple[Array, Array]:
    """Nodes and weights for ∫ d³p/(2π)³ of isotropic functions, with this many radial ones."""
    p, weights = gauss(28 + 3 * size, 2, 80.0)
    return p, weights * p * p / (2 * math.pi**2)


def legendre(count: int, cosine: Array, order: int = 0) -> Array:
    """√((l − m)!/(l + m)!) P_l^m for l below ``count`` and m = ``order``, as (count, ...)."""
    values = np.zeros((max(count, order + 1) + 1, *cosine.shape))
    sine = np.sqrt(np.maximum(1 - cosine * cosine, 0.0))
    values[order + 1] = (
        math.prod(math.sqrt(1 - 1 / (2 * k)) for k in range(1, order + 1)) * sine**order
    )
    for degree in range(order + 1, count):
        lower = math.sqrt((degree - 1) ** 2 - order**2) * values[degree - 1]
        values[degree + 1] = ((2 * degree - 1) * cosine * values[degree] - lower) / math.sqrt(
            degree**2 - order**2
        )
    return values[1 : count + 1]


@functools.cache
def _recurrence(size: int) -> tuple[Array, Array]:
    """By Stieltjes's procedure."""
    p, weights = gauss(200, 2, 150.0)
    x, weights = np.sqrt(p), weights * p * p * np.exp(-p)
    centres, norms, before, current = np.empty(size), np.empty(size), 0 * x, 1 + 0 * x
    for n in range(size):
        norms[n] = math.sqrt(weights @ current**2)
        current = current / norms[n]
        centres[n] = weights @ (x * current**2)
        before, current = current, (x - centres[n]) * current - norms[n] * before
    return centres, norms
