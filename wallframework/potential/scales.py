"""The potential's own sizes, of which every step and tolerance is a fraction."""

import functools
from typing import Any

import attrs
import numpy as np

from wallframework import _kernels as kernels
from wallframework._kernels import layout
from wallframework._numerics import EPSILON, Array, length

_EXTENDED_EPSILON = float(np.finfo(np.longdouble).eps)
_FLATTEST = 30.0  # length over depth^(1/4), for a quartic coupling of about 1e-6
#: A smooth V's stencil is about as wide as the least jump that counts. A kink's must fit inside.
_KINK_REFINEMENT = 5.0


_identity = functools.cache(np.eye)


def energy_scale(size: Any, depth: Any) -> Any:
    """An axis's length, unless V is extremely flat along it."""
    return np.minimum(size, _FLATTEST * depth**0.25)


@attrs.frozen(eq=False)
class Scales:
    """One length and one depth for each of n orthogonal axes in field space.

    The axes are those of V and not the user's, so that sectors far apart in energy each get their
    own, however the fields are rotated. Lengths and depths are columns (n, 1).
    """

    centre: Array  # the minimum at high temperature, or the middle of the vacua if it runs off
    axes: Array  # in columns
    field_scales: Array  # over which V changes shape
    potential_scales: Array  # by how much it changes over them
    blurs: Any = 0.0  # within which its noise moves a minimum about
    powers: Any = 4.0  # with which it grows far outside them, if faster than a quartic

    @classmethod
    def isotropic(cls, centre: Array, size: float, depth: float, blur: float = 0.0) -> "Scales":
        columns = np.array([[[size]] * len(centre), [[depth]] * len(centre)], dtype=float)
        return cls(centre, _identity(len(centre)), columns[0], columns[1], blur)

    @functools.cached_property
    def max_field_scale(self) -> float:
        """The greatest length."""
        return float(max(self.field_scales.flat))

    @functools.cached_property
    def max_potential_scale(self) -> float:
        """The greatest depth."""
        return float(max(self.potential_scales.flat))

    @functools.cached_property
    def min_field_scale(self) -> float:
        """The least length."""
        return float(min(self.field_scales.flat))

    @functools.cached_property
    def min_potential_scale(self) -> float:
        """The least depth."""
        return float(min(self.potential_scales.flat))

    @functools.cached_property
    def rotated(self) -> bool:
        return self.axes.tolist() != _identity(len(self.axes)).tolist()

    @functools.cached_property
    def is_uniform(self) -> bool:
        """Whether one scale serves every axis. Arrays (n, M) along the axes then have one row."""
        return (
            not self.rotated
            and len({*self.field_scales.flat}) == len({*self.potential_scales.flat}) == 1
        )

    @functools.cached_property
    def energies(self) -> Array:
        return energy_scale(self.field_scales, self.potential_scales)

    @functools.cached_property
    def warm(self) -> float:
        """A temperature a little below that of the lightest sector's transitions."""
        return min(self.min_field_scale, self.min_potential_scale**0.25)

    @functools.cached_property
    def geometry(self) -> Array:
        """All of it in one table, as the kernels take it."""
        table = np.empty((len(self.axes), layout.AXIS + len(self.axes)))
        columns = self.centre[:, None], self.field_scales, self.energies, self.potential_scales
        table[:, : layout.BLUR] = np.concatenate(columns, axis=1)
        table[:, layout.BLUR, None], table[:, layout.IS_UNIFORM] = self.blurs, self.is_uniform
        table[:, layout.POWER, None], table[:, layout.AXIS :] = self.powers, self.axes.T
        return table

    def along(self, vectors: Array) -> Array:
        """The components of vectors (n, M) along the axes."""
        return self.axes.T @ vectors if self.rotated else vectors

    def displace(self, vectors: Array) -> Array:
        """Vectors (n, M) in the user's fields, from components in units of the lengths."""
        return self.axes @ (self.field_scales * vectors)

    def distance(self, vectors: Array) -> Array:
        """The size of vectors (n, M), in units of the lengths."""
        return length(self.along(vectors) / self.field_scales)

    def extent(self, fields: Array, temperature: Any) -> Array:
        """The lengths, grown where the point lies outside them or T is far above their sector."""
        return self._sizes(fields, temperature)[0]

    def resolution(self, fields: Array, temperature: Any) -> Array:
        """The least distance along each axis at which two minima count as different phases."""
        return self._sizes(fields, temperature)[1]

    def _sizes(self, fields: Array, temperature: Any) -> Array:
        at = np.array(temperature, dtype=float, ndmin=1)
        return kernels.scales.sizes(fields.astype(float, copy=False), at, self.geometry)

    def separation(self, first: Array, second: Array, temperature: Any) -> Array:
        """How far apart points (n, M) are, in units of the resolution."""
        at = np.array(temperature, dtype=float, ndmin=1)
        return kernels.scales.separation(first, second, at, self.geometry)

    def agrees_with(self, other: "Scales", factor: float) -> bool:
        """Whether no direction has lengths that differ by more than this factor."""
        if self.is_uniform and other.is_uniform:
            return 1 / factor < other.max_field_scale / self.max_field_scale < factor
        stretch = self.along(other.axes * other.field_scales.T) / self.field_scales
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

    @property
    def levels(self) -> tuple[float, ...]:
        """As the kernels take them."""
        return self.at_centre, self.at_vacuum, self.vacuum_distance, self.precision, self.caution

    @property
    def of_unit(self) -> float:
        return _EXTENDED_EPSILON if self.extended else self.precision

    def of_value(self, value: Array) -> Array:
        return self.of_unit * np.abs(value).astype(float, copy=False)

    def of_radiation(self, temperature: Any) -> Any:
        square = temperature * temperature  # a power takes many times as long
        return 10 * self.precision * square * square
