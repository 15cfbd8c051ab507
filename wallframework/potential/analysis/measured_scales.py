"""The scales of a potential, read from its shape along the principal axes of a vacuum.

An axis has a scale of its own if another vacuum lies that way, if V stops being convex along it,
or if V turns from quadratic to quartic far inside every other scale and depends on T there. Such
an axis belongs to a *sector*, which can have a transition. Any other axis is a *spectator*. Its
field scale is the distance at which V has risen by the least potential scale of the sectors, and
no less than their least field scale.
"""

import math
from typing import NamedTuple

import numpy as np

from wallframework import _kernels as kernels
from wallframework._numerics import Array, length
from wallframework.errors import ModelError
from wallframework.potential.analysis.rays import Rays
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.minima import Minima
from wallframework.potential.scales import Scales, energy_scale

_FAR_INSIDE = 100.0  # the ratio past which a heavier sector's scale is of no use to an axis
_OUTSIDE = 16.0  # field scales, at which the highest power of V shows
_STEEP = 5.0  # a power that is no quartic with logarithms
_THERMAL_STRUCTURE = 100.0  # times T⁴: structure in V that is smaller than this may be thermal
#: The ratios of field scales, of potential scales and of m² within which one scale serves every
#: axis.
_ALIKE = 8.0, 1e3, 1e3
_FINEST = 1e-6  # of the sectors' least energy scale: nothing below it is looked for


class MeasuredScales(NamedTuple):
    """The `Scales`, with what else the shape of V around its global minimum shows."""

    scales: Scales
    hottest: float  # the energy scale of the heaviest sector
    coolest: float  # the least energy scale at which V is no parabola
    sectors: int  # how many axes have a scale of their own
    #: The directions along which rounding may hide a lighter sector, each with the distance from
    #: the vacuum within which it does. Just outside that distance V has no mass term.
    unresolved: tuple[tuple[float, Array], ...] = ()


class _Axis(NamedTuple):
    """V along both sides of one principal axis."""

    radii: Array
    height: Array  # the most that V has changed within each radius, on the gentler side
    well: float  # the field scale of the nearest barrier or second minimum, or zero
    steepening: float  # the distance at which growth passes from r² to r⁴, or infinity
    blur: float  # the distance within which V is too close to its noise
    is_parabola: bool  # whether V has a mass term at or beyond that distance

    def height_at(self, radius: float) -> float:
        return float(np.interp(radius, self.radii, self.height))

    def power_beyond(self, radius: float) -> float:
        near, far = (self.height_at(factor * radius) for factor in (_OUTSIDE, 2 * _OUTSIDE))
        return power if near > 0 and (power := math.log2(far / near)) > _STEEP else 4.0

    def radius_at(self, height: float) -> float:
        """Zero if V does not rise measurably at all, as a tree potential need not."""
        index = min(int(self.height.searchsorted(height)), len(self.radii) - 1)
        return float(self.radii[index]) if self.blur < self.radii[-1] else 0.0


def measure_scales(
    potential: EffectivePotential, vacua: Minima, rays: Rays, warmth: float
) -> MeasuredScales | None:
    """Read the scales from rays that start at the global minimum. None if V has none along them.

    Structure that the temperature ``warmth`` could cause is ignored. It may be zero.
    """
    size, basis = len(rays.centre), vacua.basis[..., 0]
    axes = [_read_axis(rays, k, _THERMAL_STRUCTURE * warmth**4) for k in range(size)]
    if potential.rotations:  # a ray from just inside an orbit of vacua meets that orbit again
        orbits = length(potential.rotations.tangents(vacua.fields[:, :1])[..., 0] @ basis)
        axes = [
            axis._replace(well=0.0, steepening=np.inf)
            if 0 < axis.well < orbit / _FAR_INSIDE
            else axis
            for axis, orbit in zip(axes, orbits, strict=True)
        ]
    places = basis.T @ (vacua.fields - vacua.fields[:, :1])
    spreads = [(max(row) - min(row)) / 2 for row in places.tolist()]
    own = _own_field_scales(axes, places, spreads)
    count, remote = sum(map(bool, own)), min(filter(None, own), default=math.inf) / _FAR_INSIDE
    for k, axis in enumerate(axes):
        if not own[k] and axis.steepening < remote and _feels_heat(potential, vacua, k, axis):
            own[k] = axis.steepening
    if not any(own):
        widest = max((axis.steepening for axis in axes if axis.steepening < np.inf), default=0.0)
        own = [widest if axis.steepening == widest else 0.0 for axis in axes]
    sectors = [(r, axis.height_at(r)) for r, axis in zip(own, axes, strict=True) if r]
    if not sectors:
        return None
    scales = _scales(vacua, axes, own, spreads, sectors)
    onsets = [(a.steepening, a.height_at(a.steepening)) for a in axes if a.steepening < np.inf]
    coolest = min(min(radius, variation**0.25) for radius, variation in onsets + sectors)
    return MeasuredScales(
        scales,
        max(max(float(energy_scale(*sector)), sector[1] ** 0.25) for sector in sectors),
        max(coolest, _FINEST * scales.warm),
        count,
        tuple((a.blur, basis[:, k]) for k, a in enumerate(axes) if not (own[k] or a.is_parabola)),
    )


def _scales(
    vacua: Minima,
    axes: list[_Axis],
    own: list[float],
    spreads: list[float],
    sectors: list[tuple[float, float]],
) -> Scales:
    """From each axis's own field scale, and the field and potential scale of each sector."""
    radii, variations = zip(*sectors, strict=True)
    field_scales = [
        own[k] or max(min(radii), spreads[k], a.radius_at(min(variations)))
        for k, a in enumerate(axes)
    ]
    heights = [
        max(a.height_at(r), min(variations)) for a, r in zip(axes, field_scales, strict=True)
    ]
    blurs = [min(a.blur, 0.02 * r) for a, r in zip(axes, field_scales, strict=True)]
    centre = vacua.fields.sum(axis=1) / len(vacua)
    measures = field_scales, heights, np.abs(vacua.curvatures[:, 0]).tolist()
    if all(max(row) < ratio * min(row) for row, ratio in zip(measures, _ALIKE, strict=True)):
        return Scales.isotropic(centre, max(radii), max(variations), max(blurs))
    powers = [a.power_beyond(r) for a, r in zip(axes, field_scales, strict=True)]
    return _aligned(centre, vacua.basis[..., 0], np.array([field_scales, heights, blurs, powers]))


def require_dependence(potential: EffectivePotential, rays: Rays) -> None:
    """Raise if V does not depend on some direction in field space."""
    # Further out, the rounding of a ray's direction lets the other fields in.
    rise, noise = (part[:, : rays.radii.searchsorted(1e8)] for part in (rays.rise, rays.noise))
    if (changes := (np.abs(rise) > noise).any(axis=1)).all():
        return
    still = np.asarray(~changes & np.isfinite(rise).any(axis=1))
    if (flat := np.flatnonzero(still & np.roll(still, len(still) // 2))).size:
        ray = flat[0]
        line = rays.lines[:, ray] / np.abs(rays.lines[:, ray]).max()
        names = [n for n, x in zip(potential.model.field_names, line, strict=True) if abs(x) > 1e-3]
        raise ModelError(
            f"The potential does not change with every one of its fields: it is flat along "
            f"{' and '.join(names)}. Or the change is lost in the rounding of a far larger "
            "constant, such as the loop of a very heavy species."
        )


def _own_field_scales(axes: list[_Axis], places: Array, spreads: list[float]) -> list[float]:
    """Zero for a spectator. ``places`` (n, count) holds the vacua along the axes."""
    leading = set(np.abs(places[:, 1:]).argmax(axis=0).tolist())
    own = []
    for index, (axis, spread) in enumerate(zip(axes, spreads, strict=True)):
        # A field that is merely dragged along stays within its parabola.
        anharmonic = 0.0 < axis.well < 4 * spread or axis.steepening < spread
        counts = spread > axis.blur and (index in leading or anharmonic)
        own.append(max(spread, min(axis.well, 4 * spread)) if counts else axis.well)
    return own


def _feels_heat(potential: EffectivePotential, vacua: Minima, index: int, axis: _Axis) -> bool:
    """Whether V along an axis changes, where it steepens, at a temperature of that size."""
    height, cold = axis.height_at(axis.steepening), float(vacua.temperature[0])
    warm = np.clip(10 * max(axis.steepening, height**0.25), *potential.domain.temperatures)
    stride = axis.steepening * vacua.basis[:, [index], 0]
    points = potential.domain.reflect(vacua.fields[:, :1] + stride * np.array([-1, 0, 1] * 2))
    values = potential.values(points, np.repeat([cold, warm], 3), strict=False).reshape(2, 3)
    change = np.diff(values @ [1, -2, 1])[0]
    return bool(abs(change) > 0.01 * height + 100 * potential.noise.of_radiation(warm))


def _read_axis(rays: Rays, index: int, thermal_structure: float) -> _Axis:
    sides = slice(index, None, len(rays.rise) // 2)
    radii = rays.radii * math.hypot(*rays.lines[:, index].tolist())
    return _Axis(
        radii, *kernels.axes.read(radii, rays.rise[sides], rays.noise[sides], thermal_structure)
    )


def _aligned(centre: Array, basis: Array, sizes: Array) -> Scales:
    """Scales along the basis. If that is the user's own but for rounding, nothing is rotated."""
    order = np.abs(basis).argmax(axis=1)
    if np.abs(np.abs(basis[:, order]) - np.eye(len(basis))).max() < 1e-9:
        basis, sizes = np.eye(len(basis)), sizes[:, order]
    return Scales(centre, basis, *sizes[..., None])
