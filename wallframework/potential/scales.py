"""The potential's own sizes, of which every step and tolerance is a fraction."""

import functools
from typing import Any

import attrs
import numpy as np

from wallframework.numerics import EPSILON, Array, length
from wallframework.numerics.tolerances import TOLERANCES

_EXTENDED_EPSILON = float(np.finfo(np.longdouble).eps)
_FLATTEST = 30.0  # length over depth^(1/4), for a quartic coupling of about 1e-6
_FORGOTTEN = 2.0  # T over a sector's energy scale, past which heavier sectors set its shape
_DISTANT = 1e-3  # of the distance from the centre: a shift that interpolation could cause
#: A smooth V's stencil is about as wide as the least jump that counts. A kink's must fit inside.
_KINK_REFINEMENT = 5.0


@attrs.frozen(eq=False)
class Scales:
    """One length and one depth for each of n orthogonal axes in field space.

    The axes are those of V and not the user's, so that sectors far apart in energy each get their
    own, however the fields are rotated. Lengths and depths are columns (n, 1).
    """

    centre: Array  # the minimum at high temperature, or the middle of the vacua if it runs off
    axes: Array  # in columns
    lengths: Array  # over which V changes shape
    depths: Array  # by how much it changes over them
    blurs: Any = 0.0  # within which its noise moves a minimum about

    @classmethod
    def isotropic(cls, centre: Array, size: float, depth: float) -> "Scales":
        column = np.ones((len(centre), 1))
        return cls(centre, np.eye(len(centre)), size * column, depth * column)

    @property
    def field(self) -> float:
        """The greatest length."""
        return float(self.lengths.max())

    @property
    def depth(self) -> float:
        """The greatest depth."""
        return float(self.depths.max())

    @functools.cached_property
    def rotated(self) -> bool:
        return not np.array_equal(self.axes, np.eye(len(self.axes)))

    @functools.cached_property
    def is_uniform(self) -> bool:
        """Whether one scale serves every axis. Arrays (n, M) along the axes then have one row."""
        return not (self.rotated or np.ptp(self.lengths) or np.ptp(self.depths))

    @functools.cached_property
    def energies(self) -> Array:
        """The energy scale of each axis: its length, unless V is extremely flat along it."""
        return np.minimum(self.lengths, _FLATTEST * self.depths**0.25)

    @functools.cached_property
    def warm(self) -> float:
        """A temperature a little below that of the lightest sector's transitions."""
        return float(np.minimum(self.lengths, self.depths**0.25).min())

    @functools.cached_property
    def couplings(self) -> Any:
        """depth/length⁴, like a quartic coupling."""
        return self._compact(self.depths / self.lengths**4)

    @functools.cached_property
    def _lengths(self) -> Any:
        return self._compact(self.lengths)

    @functools.cached_property
    def _stretch(self) -> Any:
        """The distance along each axis that corresponds to a unit of temperature."""
        return self._compact(self.lengths / self.energies)

    @functools.cached_property
    def _origin(self) -> Array:
        return self.centre[:, None]

    def _compact(self, column: Array) -> Any:
        return float(column[0, 0]) if self.is_uniform else column

    def along(self, vectors: Array) -> Array:
        """The components of vectors (n, M) along the axes."""
        return self.axes.T @ vectors if self.rotated else vectors

    def displace(self, vectors: Array) -> Array:
        """Vectors (n, M) in the user's fields, from components in units of the lengths."""
        return self.axes @ (self.lengths * vectors)

    def distance(self, vectors: Array) -> Array:
        """The size of vectors (n, M), in units of the lengths."""
        return length(self.along(vectors) / self._lengths)

    def offsets(self, fields: Array) -> Array:
        """The distances from the centre along the axes."""
        shifts = fields - self._origin
        return length(shifts)[None] if self.is_uniform else np.abs(self.along(shifts))

    def extent(self, offsets: Array, temperature: Array) -> Array:
        """The lengths, grown where the point lies outside them or T is far above their sector."""
        if self.is_uniform:
            return np.maximum(offsets / 2, self._lengths)
        outside = np.maximum((offsets / self.lengths).max(axis=0) / 2, 1.0)
        heat = np.minimum(temperature / _FORGOTTEN, self.energies.max()) / self.energies
        return self.lengths * np.maximum(outside, heat)

    def reach(self, offsets: Array, temperature: Array, extent: Array) -> Array:
        """The distances over which V changes shape. Near the centre, T sets them."""
        return np.minimum(np.hypot(offsets, self._stretch * temperature), extent)

    def tolerance(self, reach: Array, temperature: Array) -> Array:
        """How closely a minimum is located along each axis.

        The error in V goes as its cube, and must stay below the rounding of the shallowest sector.
        """
        if self.is_uniform:
            return TOLERANCES.position * reach
        share = np.minimum((self.depths.min() + temperature**4) / self.depths, 1)
        return TOLERANCES.position * reach * np.cbrt(share)

    def resolution(self, fields: Array, temperature: Any) -> Array:
        """The least distance along each axis at which two minima count as different phases."""
        offsets = self.offsets(fields)
        least = np.minimum(
            TOLERANCES.certain_jump * self.extent(offsets, temperature),
            (TOLERANCES.least_jump * self._stretch) * temperature,
        )
        return np.maximum(least, _DISTANT * offsets + self.blurs)

    def separation(self, first: Array, second: Array, temperature: Any) -> Array:
        """How far apart points (n, M) are, in units of the resolution."""
        return length(self.along(first - second) / self.resolution(second, temperature))

    def agrees_with(self, other: "Scales", factor: float) -> bool:
        """Whether no direction has lengths that differ by more than this factor."""
        stretch = self.along(other.axes * other.lengths.T) / self.lengths
        ratios = np.linalg.svd(stretch, compute_uv=False)
        return bool(1 / factor < ratios.min() and ratios.max() < factor)


@attrs.frozen
class Noise:
    """The measured error of V, in energy⁴ unless said otherwise.

    A constant in V, or terms that cancel, leave a floor. It is measured at the centre and in the
    vacuum, because a supercooled phase can be exact to T⁴ where its vacuum is far from it.
    """

    at_centre: float = 0.0
    at_vacuum: float = 0.0
    vacuum_distance: float = 1.0  # from the centre
    precision: float = EPSILON  # relative, of the terms that do not cancel
    extended: bool = False  # whether V is summed in long doubles
    #: Smooth errors, as an interpolated table has: in V, and in T² ∂²V/∂T².
    ripple: float = 0.0
    thermal_ripple: float = 0.0
    kinked: bool = False  # whether V is a black box with kinks, which a stencil would smear out

    @property
    def caution(self) -> float:
        """The factor by which a stencil's error counts for more than that on a smooth V."""
        return _KINK_REFINEMENT**5 if self.kinked else 1.0

    def floor(self, offsets: Array) -> Any:
        if self.at_centre == self.at_vacuum:
            return self.at_vacuum
        way = length(offsets) * (2 / self.vacuum_distance)
        share = np.minimum(way * way, 1.0) ** 2
        return share * self.at_vacuum + (1 - share) * self.at_centre

    def of_value(self, value: Array) -> Array:
        if self.extended:
            return _EXTENDED_EPSILON * np.abs(value).astype(float)
        return self.precision * np.abs(value)

    def of_radiation(self, temperature: Any) -> Any:
        square = temperature * temperature  # a power takes many times as long
        return 10 * self.precision * square * square
