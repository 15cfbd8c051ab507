"""The scales and the noise of a potential, of which every step and tolerance is a fraction."""

import functools
from typing import Any

import attrs
import numpy as np

from wallframework import _kernels as kernels
from wallframework._kernels import layout
from wallframework._numerics import EPSILON, Array, length

_EXTENDED_EPSILON = float(np.finfo(np.longdouble).eps)
_FLATTEST = 30.0  # field scale over (potential scale)^(1/4), for a quartic of about 1e-6
#: A smooth V's stencil is about as wide as the least jump that counts. A kink's must fit inside.
_KINK_REFINEMENT = 5.0


_identity = functools.cache(np.eye)


def energy_scale(field_scale: Any, potential_scale: Any) -> Any:
    """An axis's field scale, unless V is extremely flat along it."""
    return np.minimum(field_scale, _FLATTEST * potential_scale**0.25)


@attrs.frozen(eq=False)
class Scales:
    """A field scale and a potential scale for each of n orthogonal axes in field space.

    The field scale is the distance over which V changes shape, and the potential scale is how much
    V changes over it. Both are columns (n, 1). The axes are the principal axes of V and not the
    user's, so that sectors far apart in energy each get their own scales, however the fields are
    rotated.
    """

    centre: Array  # the minimum at high T, or the vacua's mean if the symmetry is not restored
    axes: Array  # in columns
    field_scales: Array
    potential_scales: Array
    blurs: Any = 0.0  # the distances within which the noise of V moves a minimum about
    powers: Any = 4.0  # with which V grows far outside the field scales, if above a quartic's

    @classmethod
    def isotropic(
        cls, centre: Array, field_scale: float, potential_scale: float, blur: float = 0.0
    ) -> "Scales":
        columns = np.array(
            [[[field_scale]] * len(centre), [[potential_scale]] * len(centre)], dtype=float
        )
        return cls(centre, _identity(len(centre)), columns[0], columns[1], blur)

    @functools.cached_property
    def max_field_scale(self) -> float:
        """The greatest field scale."""
        return float(max(self.field_scales.flat))

    @functools.cached_property
    def max_potential_scale(self) -> float:
        """The greatest potential scale."""
        return float(max(self.potential_scales.flat))

    @functools.cached_property
    def min_field_scale(self) -> float:
        """The least field scale."""
        return float(min(self.field_scales.flat))

    @functools.cached_property
    def min_potential_scale(self) -> float:
        """The least potential scale."""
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
        """The energy scale of each axis, (n, 1)."""
        return energy_scale(self.field_scales, self.potential_scales)

    @functools.cached_property
    def warm(self) -> float:
        """The reference temperature: a little below the lightest sector's transitions.

        Symmetries are restored at T of about the field scale, or (potential scale)^(1/4) if less.
        """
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
        """Vectors (n, M) in the user's fields, from components in field scales."""
        return self.axes @ (self.field_scales * vectors)

    def distance(self, vectors: Array) -> Array:
        """The length of vectors (n, M), in field scales."""
        return length(self.along(vectors) / self.field_scales)

    def extent(self, fields: Array, temperature: Any) -> Array:
        """The field scales, enlarged for a point outside them or a T far above their sector's."""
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
        """Whether no direction has field scales that differ by more than this factor."""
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
        """The relative rounding error of a value of V."""
        return _EXTENDED_EPSILON if self.extended else self.precision

    def of_value(self, value: Array) -> Array:
        return self.of_unit * np.abs(value).astype(float, copy=False)

    def of_radiation(self, temperature: Any) -> Any:
        """The rounding error of the terms in T⁴."""
        square = temperature * temperature  # a power takes many times as long
        return 10 * self.precision * square * square
