"""The scales of a potential, read from its shape along the principal axes of a vacuum.

An axis has a scale of its own if another vacuum lies that way, or if V stops being convex along
it, or if it steepens far inside every other scale and heat acts on it there. Such an axis belongs
to a sector. Any other axis is a spectator's: its length is the distance
at which V has risen by the shallowest sector's depth, and no less than the smallest sector's.
"""

import math
from typing import NamedTuple

import attrs
import numpy as np

from wallframework.errors import ModelError
from wallframework.numerics import Array, length
from wallframework.phases.minima import Minima
from wallframework.phases.rays import Rays
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.scales import Scales

_DROP = 0.1  # of its largest value: a fall of the slope that is structure, and no mere kink
_CONCAVE_END = 1.5  # a double well's concave stretch ends this many lengths from its minimum
_REMOTE = 30.0  # times the distance at which V first steepens
_FAR_INSIDE = 100.0  # the ratio past which a heavier sector's scale is of no use to an axis
_WRINKLE = 100.0  # times T⁴: structure no deeper than this may be thermal
_CLEAR = 10.0  # times the noise of the rays
_RESOLVED = 1e4  # the same, for a rise that tells two minima apart beyond doubt
#: The ratios of lengths, of depths and of curvatures within which one scale serves every axis.
_ALIKE = np.log([8.0, 1e3, 1e3])
_FINEST = 1e-6  # of the sectors' least energy scale: nothing below it is looked for


class Shape(NamedTuple):
    scales: Scales
    hottest: float  # the energy scale of the heaviest sector
    coolest: float  # the least energy scale at which V is no parabola
    sectors: int
    #: The least radius inside which the noise hides V's shape, on an axis where it may have one.
    hidden: float | None = None


class _Axis(NamedTuple):
    """V along both sides of one principal axis."""

    radii: Array
    height: Array  # the most that V has changed within each radius, on the gentler side
    well: float  # the length of the nearest structure, or zero
    steepening: float  # the distance at which growth passes from r² to r⁴, or infinity
    blur: float  # the distance within which V is too close to its noise
    is_parabola: bool  # at that distance

    def height_at(self, radius: float) -> float:
        return float(np.interp(radius, self.radii, self.height))

    def radius_at(self, height: float) -> float:
        """Zero if V does not rise measurably at all, as a tree potential need not."""
        return _first_radius(self.radii, self.height, height) if self.blur < self.radii[-1] else 0.0


def read_shape(
    potential: EffectivePotential, vacua: Minima, rays: Rays, warmth: float
) -> Shape | None:
    """From rays that start in the deepest of the vacua. None if V has no scale along them.

    Thermal wrinkles are ignored at the temperature ``warmth``, which may be zero.
    """
    size, basis = len(rays.centre), vacua.basis[..., 0]
    axes = [_read_axis(rays, [k, k + size * size], _WRINKLE * warmth**4) for k in range(size)]
    if potential.rotations:  # a ray from just inside a ring meets it again, and that is no well
        rings = length(potential.rotations.tangents(vacua.fields[:, :1])[..., 0] @ basis)
        axes = [
            axis._replace(well=0.0, steepening=np.inf)
            if 0 < axis.well < ring / _FAR_INSIDE
            else axis
            for axis, ring in zip(axes, rings, strict=True)
        ]
    places = basis.T @ (vacua.fields - vacua.fields[:, :1])
    spreads = np.ptp(places, axis=1) / 2
    own = _own_lengths(axes, places, spreads)
    count, remote = np.count_nonzero(own), own.min(where=own > 0, initial=np.inf) / _FAR_INSIDE
    for k, axis in enumerate(axes):
        if not own[k] and axis.steepening < remote and _feels_heat(potential, vacua, k, axis):
            own[k] = axis.steepening
    if not own.any():
        widest = max((axis.steepening for axis in axes if axis.steepening < np.inf), default=0.0)
        own = np.array([widest if axis.steepening == widest else 0.0 for axis in axes])
    if not (sectors := np.flatnonzero(own)).size:
        return None
    depths = np.array([axes[k].height_at(own[k]) for k in sectors])
    least = own[sectors].min()
    lengths = [
        own[k] or max(least, spreads[k], a.radius_at(depths.min())) for k, a in enumerate(axes)
    ]
    heights = [max(a.height_at(r), depths.min()) for a, r in zip(axes, lengths, strict=True)]
    blurs = np.minimum([axis.blur for axis in axes], np.multiply(0.02, lengths))
    centre = vacua.fields.mean(axis=1)
    measures = np.array([lengths, heights, np.abs(vacua.curvatures[:, 0])])
    if (np.ptp(np.log(measures), axis=1) < _ALIKE).all():
        scales = Scales.isotropic(centre, float(own.max()), float(depths.max()))
        scales = attrs.evolve(scales, blurs=float(blurs.max()))
    else:
        scales = _aligned(centre, basis, np.array([lengths, heights, blurs]))
    energies = Scales(centre, basis, own[sectors, None], depths[:, None]).energies[:, 0]
    bends = [(a.steepening, a.height_at(a.steepening)) for a in axes if a.steepening < np.inf]
    bends += zip(own[sectors].tolist(), depths.tolist(), strict=True)
    coolest = min(min(radius, depth**0.25) for radius, depth in bends)
    return Shape(
        scales,
        float(np.maximum(energies, depths**0.25).max()),
        max(coolest, _FINEST * scales.warm),
        int(count),
        min((a.blur for k, a in enumerate(axes) if not (own[k] or a.is_parabola)), default=None),
    )


def require_dependence(potential: EffectivePotential, rays: Rays) -> None:
    # Further out, the rounding of a ray's direction lets the other fields in.
    rise, noise = (part[:, rays.radii < 1e8] for part in (rays.rise, rays.noise))
    still = np.asarray(~(np.abs(rise) > noise).any(axis=1) & np.isfinite(rise).any(axis=1))
    for ray in np.flatnonzero(still & np.roll(still, len(still) // 2))[:1]:
        line = rays.lines[:, ray] / np.abs(rays.lines[:, ray]).max()
        names = [n for n, x in zip(potential.model.field_names, line, strict=True) if abs(x) > 1e-3]
        raise ModelError(
            f"The potential does not change with every one of its fields: it is flat along "
            f"{' and '.join(names)}. Or the change is lost in the rounding of a far larger "
            "constant, such as the loop of a very heavy species."
        )


def _own_lengths(axes: list[_Axis], places: Array, spreads: Array) -> Array:
    """Zero for a spectator. ``places`` (n, count) holds the vacua along the axes."""
    leading = set(np.abs(places[:, 1:]).argmax(axis=0).tolist())
    own = []
    for index, (axis, spread) in enumerate(zip(axes, spreads.tolist(), strict=True)):
        # A field that is merely dragged along stays within its parabola.
        bends = 0.0 < axis.well < 4 * spread or axis.steepening < spread
        counts = spread > axis.blur and (index in leading or bends)
        own.append(max(spread, min(axis.well, 4 * spread)) if counts else axis.well)
    return np.array(own)


def _feels_heat(potential: EffectivePotential, vacua: Minima, index: int, axis: _Axis) -> bool:
    """Whether V along an axis changes, where it steepens, at a temperature of that size."""
    height, cold = axis.height_at(axis.steepening), float(vacua.temperature[0])
    warm = np.clip(10 * max(axis.steepening, height**0.25), *potential.domain.temperatures)
    stride = axis.steepening * vacua.basis[:, [index], 0]
    points = potential.domain.reflect(vacua.fields[:, :1] + stride * np.array([-1, 0, 1] * 2))
    values = potential.values(points, np.repeat([cold, warm], 3), strict=False).reshape(2, 3)
    change = np.diff(values @ [1, -2, 1])[0]
    return bool(abs(change) > 0.01 * height + 100 * potential.noise.of_radiation(warm))


def _read_axis(rays: Rays, sides: list[int], wrinkle: float) -> _Axis:
    radii = rays.radii * float(length(rays.lines[:, sides[0]]))
    rise, noise = rays.rise[sides], np.fmax(*rays.noise[sides])
    with np.errstate(all="ignore"):
        span = np.maximum.accumulate(np.maximum(rise, 0), 1)
        span -= np.minimum.accumulate(np.minimum(rise, 0), 1)
        well, convex = _nearest_well(radii, rise, noise, span > wrinkle)
        even = np.where(np.isnan(rise).any(axis=0), np.fmax(*rise), rise.mean(axis=0))[: convex + 1]
        clear = (even > _CLEAR * noise[: convex + 1])[:-1]
        quartic = np.diff(np.log(even)) > 3 * np.diff(np.log(radii[: convex + 1]))
    turns = np.flatnonzero(clear[:-1] & ~quartic[:-1] & quartic[1:]) + 1
    # A kink steepens V too, but not for long.
    lasting = (t for t in turns if quartic[t : np.searchsorted(radii, 8 * radii[t])].all())
    steepening = radii[next(lasting, turns[-1])] if turns.size else np.inf
    if well > _REMOTE * steepening:  # a straight ray meets a curved valley again, far up its wall
        well = 0.0
    if not (well or turns.size) and convex < len(radii) - 1 and (clear & ~quartic).any():
        steepening = radii[convex]  # a parabola that tips over a cliff
    height = np.fmax.accumulate(np.fmax(np.fmin(*span), 0.0))
    blur = _first_radius(radii, height, _RESOLVED * np.fmin.reduce(noise))
    is_parabola = bool((clear & ~quartic & (radii[:convex] >= blur)).any())
    return _Axis(radii, height, well, steepening, blur, is_parabola)


def _nearest_well(radii: Array, rise: Array, noise: Array, deep: Array) -> tuple[float, int]:
    """The length of the first concave stretch that ends, and the index at which any starts."""
    steps = np.diff(radii)
    slope, blur = np.diff(rise) / steps, (noise[1:] + noise[:-1]) / steps
    steepest = np.fmax.accumulate(slope - blur, axis=1)
    dropped = (steepest - slope - blur > _DROP * np.abs(steepest)) & deep[:, 1:]
    wells, convex = [], len(radii) - 1
    for side in np.flatnonzero(dropped.any(axis=1)):
        start = int(dropped[side].argmax())
        convex = min(convex, start)
        for turn in np.flatnonzero(~(np.diff(slope[side, start:]) <= 0))[:1]:
            end = start + turn + 1
            # Past its last value a ray has met an edge, or else V falls for ever.
            if np.isfinite(rise[side, end + 1]):
                wells.append(math.sqrt(radii[end] * radii[end - 1]) / _CONCAVE_END)
            elif radii[end] < 4 * radii[start]:
                wells.append(radii[end])
    return min(wells, default=0.0), convex


def _first_radius(radii: Array, heights: Array, height: float) -> float:
    return float(radii[min(int(np.searchsorted(heights, height)), len(radii) - 1)])


def _aligned(centre: Array, basis: Array, sizes: Array) -> Scales:
    """Scales along the basis. If that is the user's own but for rounding, nothing is rotated."""
    order = np.abs(basis).argmax(axis=1)
    if np.abs(np.abs(basis[:, order]) - np.eye(len(basis))).max() < 1e-9:
        basis, sizes = np.eye(len(basis)), sizes[:, order]
    return Scales(centre, basis, *sizes[..., None])
