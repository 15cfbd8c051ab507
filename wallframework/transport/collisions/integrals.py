"""The linearised collision operator between basis functions, by quadrature in three dimensions.

With δf = f(1 ± f) χ and massless legs at T = 1, the operator is diagonal in the multipole l:

    K_l = ¼ Σ_abcd ∫ dΦ M_t f₁f₂(1 ± f₃)(1 ± f₄) Σ_ij e_i e_j R_n(p_i) R_m(p_j) P_l(cos θ_ij),

with e = (+, +, −, −), and P_l normalised to a mean square of one. The momentum transfer has the
light-cone components q₊ and q₋, and t = −4 q₊q₋. Each vertex then has a leg of momentum q₋ + r and
one of q₊ + r, so that dΦ = dq₊ dq₋ dr dr' (dφ/2π)/(2⁷π⁵). With x = 1 + 2r/q and y = 1 + 2r'/q,

    s = −t (1 + Z)/2,        u = −t (1 − Z)/2,        Z = xy − √((x² − 1)(y² − 1)) cos φ.

M_t is quadratic in Z. So the addition theorem of the P_l does the integral over φ, and what is left
is a sum of products of one integral over r for each vertex.
"""

import collections
import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework.errors import InputError
from wallframework.model.matrix_elements import MatrixElements, Process, orbit
from wallframework.transport.collisions.basis import (
    Radial,
    Size,
    gauss,
    legendre,
    occupation_weight,
)

#: Z^k as a sum of terms c · u(x) u(y) cos mφ. Each row is k, m and c; `_Grid.factors` has the u.
_CHANNELS = (
    (0, 0, 1.0),
    (1, 0, 1.0),
    (2, 0, 1.0),
    (2, 0, 0.5),
    (1, 1, -1.0),
    (2, 1, -2.0),
    (2, 2, 0.5),
)
_POWER, _ORDER, _WEIGHT = map(np.array, zip(*_CHANNELS, strict=True))
_AXIAL = 4  # the channels that come first, with m = 0
_HARDEST = 40.0  # momentum over T

#: A leg's species if it is out of equilibrium, or else whether it is a fermion.
_Leg = str | bool


@attrs.frozen(eq=False)
class _Grid:
    """Arrays over (q₊, q₋) and (q₊, q₋, r). The "soft" leg has the momentum q₋ + r."""

    nodes: int

    @functools.cached_property
    def transfer(self) -> tuple[Array, Array]:
        """t, and the measure of (q₊, q₋)."""
        q, weights = gauss(self.nodes, 3, _HARDEST)
        return -4 * np.outer(q, q), np.outer(weights, weights) / (4 * 2**7 * math.pi**5)

    @functools.cached_property
    def legs(self) -> tuple[Array, Array]:
        """The momenta of the soft leg and of the other one."""
        q = gauss(self.nodes, 3, _HARDEST)[0]
        return q[None, :, None] + q, q[:, None, None] + q

    @functools.cached_property
    def factors(self) -> Array:
        q, weights = gauss(self.nodes, 3, _HARDEST)
        excess = 2 * q / (q[:, None] + q)[..., None]
        x, square = 1 + excess, excess * (2 + excess)
        return (
            np.array([1 + 0 * x, x, x * x, square, square**0.5, x * square**0.5, square]) * weights
        )

    def density(self, soft_is_fermion: bool, other_is_fermion: bool) -> Array:
        """One vertex's share of f₁f₂(1 ± f₃)(1 ± f₄), which energy conservation makes symmetric."""
        soft, other = self.legs
        return np.sqrt(
            occupation_weight(soft, soft_is_fermion) * occupation_weight(other, other_is_fermion)
        )


_grid = functools.lru_cache(maxsize=4)(_Grid)


@functools.lru_cache(maxsize=16)
def _spectator(grid: _Grid, soft_is_fermion: bool, other_is_fermion: bool) -> Array:
    """The integral (axial channels, q₊, q₋) of a vertex whose legs have no χ."""
    return (grid.factors[:_AXIAL] * grid.density(soft_is_fermion, other_is_fermion)).sum(axis=-1)


@functools.lru_cache(maxsize=24)
def _with_one_leg(grid: _Grid, angular: int, radial: Radial, other_is_fermion: bool) -> Array:
    """The integral (channels, l, n, q₊, q₋) of a vertex with χ on its soft leg."""
    q, (soft, _) = gauss(grid.nodes, 3, _HARDEST)[0], grid.legs
    total = (q[:, None] + q)[..., None]
    cosine = ((q[:, None] - q)[..., None] + grid.transfer[0][..., None] / (2 * soft)) / total
    weighted = grid.factors * grid.density(radial.is_fermion, other_is_fermion)
    functions = radial(soft).transpose(1, 2, 3, 0)
    harmonics = [legendre(angular, cosine, order) for order in range(3)]
    parts = [
        (harmonics[order] * channel).transpose(1, 2, 0, 3) @ functions
        for order, channel in zip(_ORDER, weighted, strict=True)
    ]
    return np.ascontiguousarray(np.transpose(parts, (0, 3, 4, 1, 2)))


@functools.lru_cache(maxsize=4)
def _opening(grid: _Grid, angular: int) -> Array:
    """P_l of the angle between the two legs of a vertex."""
    soft, other = grid.legs
    return legendre(angular, 1 + grid.transfer[0][..., None] / (2 * soft * other))


def collision_matrix(
    elements: MatrixElements,
    species: Mapping[str, Radial],
    size: Size,
    abundances: Mapping[str, float] | None = None,
    nodes: int | None = None,
) -> Array:
    """K (l, species, n, species, n), summed over the states of the species that leave equilibrium.

    ``abundances`` are the densities of heavy species in equilibrium, over those of massless ones.
    """
    grid = _grid(nodes or 22 + size.radial)
    names, fermions = (
        list(species),
        {*elements.fermions, *(n for n in species if species[n].is_fermion)},
    )
    one_vertex: dict[tuple[_Leg, _Leg], Any] = collections.defaultdict(float)
    two_vertices: dict[tuple[str, bool, str, bool, bool], Any] = collections.defaultdict(float)
    for process in elements.processes:
        if not any(name in species for name in process.legs):
            continue
        a, b, c, d = (abundances.get(name, 1.0) if abundances else 1.0 for name in process.legs)
        weights = _in_channels(process, grid) * (len(orbit(process.legs)) * min(a * b, c * d))
        legs: list[_Leg] = [n if n in species else n in fermions for n in process.legs]
        kinds = [name in fermions for name in process.legs]
        # Exchanging q₊ and q₋ exchanges the two vertices, so both can be treated as the first.
        for i, j, k, m in ((0, 2, 3, 1), (1, 3, 2, 0)):
            one_vertex[legs[i], legs[j]] += weights[:_AXIAL] * _spectator(grid, kinds[k], kinds[m])
        for i, j in ((0, 1), (2, 3), (0, 3), (2, 1)):
            if isinstance(first := legs[i], str) and isinstance(second := legs[j], str):
                key = first, kinds[(i + 2) % 4], second, kinds[(j + 2) % 4], (i < 2) == (j < 2)
                two_vertices[key] += weights

    matrix = np.zeros((size.angular, len(names), size.radial, len(names), size.radial))
    for (soft, other), weights in one_vertex.items():
        _add_one_vertex(matrix, grid, species, soft, other, weights)
    parity = (-1.0) ** (_ORDER[:, None] + np.arange(size.angular))[..., None, None, None]
    for (first, beside_first, second, beside_second, same_side), weights in two_vertices.items():
        left = (
            _with_one_leg(grid, size.angular, species[first], beside_first) * weights[:, None, None]
        )
        right = _with_one_leg(grid, size.angular, species[second], beside_second)
        right = parity * right.swapaxes(3, 4) if same_side else -right
        flat = (len(_CHANNELS), size.angular, size.radial, -1)
        block = (left.reshape(flat) @ right.reshape(flat).swapaxes(2, 3)).sum(axis=0)
        _add_pair(matrix, names.index(first), names.index(second), block)
    return matrix


def _add_pair(matrix: Array, first: int, second: int, block: Array) -> None:
    matrix[:, first, :, second] += block
    matrix[:, second, :, first] += block.swapaxes(1, 2)


def _add_one_vertex(
    matrix: Array,
    grid: _Grid,
    species: Mapping[str, Radial],
    soft: _Leg,
    other: _Leg,
    weights: Array,
) -> None:
    """The terms whose two χ are on the same vertex."""
    names: Sequence[str] = list(species)
    kinds = [species[leg].is_fermion if isinstance(leg, str) else leg for leg in (soft, other)]
    density = np.einsum("cij,cijr->ijr", weights, grid.factors[:_AXIAL]) * grid.density(*kinds)
    found = []
    for axis, (leg, momenta) in enumerate(zip((soft, other), grid.legs, strict=True)):
        if isinstance(leg, str):
            index, values = names.index(leg), species[leg](momenta.squeeze())
            flat = values.reshape(len(values), -1)
            matrix[:, index, :, index] += (flat * density.sum(axis=axis).ravel()) @ flat.T
            found.append((index, values))
    if len(found) == 2:
        (first, left), (second, right) = found
        turned = (_opening(grid, len(matrix)) * density).transpose(0, 3, 2, 1)  # l, r, q₋, q₊
        block = (left.transpose(2, 0, 1) @ turned @ right.transpose(2, 1, 0)).sum(axis=1)
        _add_pair(matrix, first, second, -block)


def _in_channels(process: Process, grid: _Grid) -> Array:
    """The coefficient (channels, q₊, q₋) of each channel in M_t, with the measure."""
    t, measure = grid.transfer
    z = np.array([-1.0, 0.0, 1.0, 3.0])[:, None, None]
    try:
        with np.errstate(all="ignore"):
            values = np.asarray(
                process.amplitude(-t * (1 + z) / 2, t + 0 * z, -t * (1 - z) / 2) + 0 * z * t, float
            )
    except Exception as error:
        raise InputError(
            f"The amplitude of {process.reaction} raised {type(error).__name__}: {error}. It is "
            "given whole arrays s, t and u."
        ) from error
    below, middle, above, check = values
    powers = np.array([middle, (above - below) / 2, (above + below) / 2 - middle])
    miss = np.abs(powers[0] + 3 * powers[1] + 9 * powers[2] - check)
    if not (miss <= 1e-8 * np.abs(values).max(axis=0)).all():
        raise InputError(
            f"The amplitude of {process.reaction} must be finite, and at fixed t a polynomial of "
            "at most second degree in s. Give a u-channel term as the t-channel one of the process "
            "whose outgoing species are exchanged."
        )
    # At small t the higher powers multiply a huge Z, so their rounding errors must not stay.
    powers[np.abs(powers) < 1e-13 * np.abs(values[:3]).max(axis=0)] = 0.0
    return powers[_POWER] * _WEIGHT[:, None, None] * measure
