"""The noise of a potential, measured from its values.

High differences along a line remove what is smooth. Those of noise alternate in sign, which tells
them from the tail of a kink (Moré and Wild, SIAM J. Sci. Comput. 33 (2011) 1292).
"""

import attrs
import numpy as np

from wallframework._numerics import EPSILON, Array, length
from wallframework._numerics.tolerances import TOLERANCES
from wallframework.errors import ModelError
from wallframework.potential.effective import EffectivePotential, Potential
from wallframework.potential.scales import Noise

_MARKS = np.arange(24.0) - 11.5  # along each line
_JIGGLE = 1.37e-14  # relative: dozens of last places, and too little to change V's shape
_SIXTH = 20.5  # the median size of a sixth difference of unit noise
_DIFFERENCING = np.diff(np.eye(len(_MARKS)), 6)
_FINE = np.array([1e-5, 1e-4])  # field scales between points, well inside any stencil
_COARSE = 2.0 ** -np.arange(5, 11)  # and as far apart as the rows of a table
_WAY = np.linspace(0.03, 1.0, 257)  # from the centre, which may have a harmless |φ|³, to the vacuum


def rounding(potential: EffectivePotential, fields: Array, temperature: Array) -> Array:
    """The rounding error of V at each of the points (n, M)."""
    centres = np.concatenate([fields, temperature[None]])
    sizes = np.abs(centres)
    sizes[:-1] += np.minimum(temperature, potential.scales.min_field_scale)
    values = _along_lines(potential, centres, _JIGGLE * sizes)
    sixth = np.abs(_sixth_differences(values))
    scatter = np.add.reduce(sixth, axis=1) / (sixth.shape[1] * _SIXTH)
    return np.maximum(2 * scatter, potential.noise.of_value(values[:, 0]))


def with_floor(potential: Potential, fields: Array, temperature: Array) -> Potential:
    """The potential, with the largest rounding error at some points (n, M) as its noise."""
    level = max(rounding(potential, fields, temperature).tolist())
    # A part of V that has fewer digits than the rest changes only over longer steps.
    if potential.noise.extended or _is_opaque(potential):
        scales, spacings = (
            potential.scales,
            np.append(_FINE, _COARSE[-1:] * potential.noise.extended),
        )
        axis = int(scales.potential_scales.argmin())
        strides = np.vstack([scales.axes[:, [axis]] * scales.field_scales[axis], [0.0]]) * spacings
        centres = np.repeat(np.vstack([fields, temperature])[:, :1], len(spacings), axis=1)
        values = _along_lines(potential, centres, strides)
        rough = _scatter(values)
        level = float(rough.max(where=rough > 1e-11 * np.ptp(values, axis=1), initial=level))
    return attrs.evolve(
        potential, noise=attrs.evolve(potential.noise, at_centre=level, at_vacuum=level)
    )


def with_extended_precision(
    potential: Potential, fields: Array, temperature: Array
) -> Potential | None:
    """The potential in long doubles, if the platform has them and the model keeps their digits."""
    if potential.noise.extended or np.finfo(np.longdouble).eps >= EPSILON:
        return None
    widened = attrs.evolve(potential, noise=attrs.evolve(potential.noise, extended=True))
    try:
        if widened.values(fields, temperature).dtype != np.longdouble:
            return None
        widened = with_floor(widened, fields, temperature)
    except ModelError:
        return None
    return widened if widened.noise.at_vacuum < 0.1 * potential.noise.at_vacuum else None


def with_enough_precision(potential: Potential, fields: Array, temperature: Array) -> Potential:
    """The potential with its noise at these points, and in long doubles if a sector needs them."""
    potential = with_floor(potential, fields, temperature)
    if (
        potential.noise.at_vacuum
        > TOLERANCES.extended_precision * potential.scales.min_potential_scale
    ):
        return with_extended_precision(potential, fields, temperature) or potential
    return potential


def measure_noise(potential: EffectivePotential, vacua: Array, cold: float, warm: float) -> Noise:
    """The noise at the centre and in the first of the vacua (n, count), and its growth with T."""
    known, scales, vacuum = potential.noise, potential.scales, vacua[:, :1]
    # A heavy field that heating has not moved is placed more exactly by the vacuum next to it.
    shifts = scales.along(scales.centre[:, None] - vacua) / scales.field_scales
    shift = shifts[:, length(shifts).argmin(), None]
    moved = np.abs(shift) > TOLERANCES.position
    centre = scales.centre[:, None] - scales.displace(shift * ~moved)
    temperatures = np.array([cold, warm])
    at_centre, when_warm = rounding(
        potential, np.concatenate([centre, vacuum], axis=1), temperatures
    ).tolist()
    thermal = known.of_radiation(temperatures)
    noise = attrs.evolve(
        known,
        at_centre=at_centre if at_centre > 1e3 * thermal[0] else 0.0,
        vacuum_distance=max(float(length(vacuum - centre)[0]), potential.scales.min_field_scale),
    )
    if _is_opaque(potential):
        fine, ripple, thermal_ripple = _ripples(potential, vacuum, warm)
        when_warm = max(when_warm, fine)
        if ripple > 1e3 * when_warm:
            noise = attrs.evolve(noise, ripple=ripple, thermal_ripple=thermal_ripple)
        elif not potential.capabilities.fitted:
            noise = attrs.evolve(noise, kinked=_has_kinks(potential, vacuum, warm))
    expected = thermal[1] + 10 * known.at_vacuum + EPSILON * potential.scales.min_potential_scale
    return attrs.evolve(noise, precision=EPSILON * max(1.0, float(when_warm / expected)))


def _is_opaque(potential: EffectivePotential) -> bool:
    """Whether V may hold tables, kinks or anything else."""
    return potential.capabilities.black_box and not potential.compiled


def _ripples(
    potential: EffectivePotential, vacuum: Array, warm: float
) -> tuple[float, float, float]:
    """The noise over tiny steps, that over a table's steps, and the error of T² ∂²V/∂T²."""
    scales, size = potential.scales, len(vacuum)
    axis, spacings = int(scales.potential_scales.argmin()), np.concatenate([_FINE, _COARSE])
    stride = scales.axes[:, [axis]] * scales.field_scales[axis]
    inwards = np.copysign(0.5, stride.T @ (scales.centre[:, None] - vacuum))
    strides = np.zeros((size + 1, 2 * len(spacings)))  # along the field, and then along T
    strides[:-1, : len(spacings)], strides[-1, len(spacings) :] = (
        stride * spacings,
        warm * spacings / 4,
    )
    middle = np.vstack([vacuum + inwards * stride, [warm]])
    values = _along_lines(potential, np.repeat(middle, strides.shape[1], axis=1), strides)
    scatter = _scatter(values).reshape(2, -1)
    fine, coarse = scatter[:, : len(_FINE)], scatter[:, len(_FINE) :]
    return float(fine.max()), float(coarse.max()), float((coarse[1] * (8 / _COARSE) ** 2).max())


def _has_kinks(potential: EffectivePotential, vacuum: Array, warm: float) -> bool:
    """Whether V has a kink on the way to the vacuum, as it does where a scalar's m² is zero.

    There sixth differences have a spike. Twice the spacing makes it about 2^(3/2) times as high,
    where a smooth V's grow 64-fold.
    """
    centre, temperature = potential.scales.centre[:, None], np.full(len(_WAY), warm)
    values = potential.values_inside(centre + (vacuum - centre) * _WAY, temperature)
    fine, coarse = (np.abs(np.diff(values[::stride], 6)) for stride in (1, 2))
    background = max(np.sort(fine)[len(fine) // 2], 1e-11 * np.ptp(values))
    return bool(fine.max() > 100 * background and coarse.max() < 16 * fine.max())


def _along_lines(potential: EffectivePotential, centres: Array, strides: Array) -> Array:
    """V (lines, marks). Lines are moved into the domain, and are zero if they do not fit."""
    if (domain := potential.domain).is_limited:
        half = _MARKS[-1] * np.abs(strides)
        strides = strides * (domain.high - domain.low > 2 * half).all(axis=0)
        half = _MARKS[-1] * np.abs(strides)
        centres = np.clip(centres, domain.low + half, domain.high - half)
    points = (centres[..., None] + strides[..., None] * _MARKS).reshape(len(centres), -1)
    return potential.values(points[:-1], points[-1]).reshape(-1, len(_MARKS))


def _sixth_differences(values: Array) -> Array:
    """Of values that differ in their last digits only."""
    return (values - values[:, :1]).astype(float, copy=False) @ _DIFFERENCING


def _scatter(values: Array) -> Array:
    """The noise on each line, or zero where its sixth differences are smooth or mere rounding."""
    sixth = np.diff(values, 6).astype(float)
    alternates = (sixth[:, 1:] * sixth[:, :-1] < 0).mean(axis=1) > 0.6
    alternates &= np.abs(sixth).max(axis=1) > 1e3 * np.finfo(values.dtype).eps * np.abs(values).max(
        axis=1
    )
    return np.where(alternates, np.sort(np.abs(sixth))[:, sixth.shape[1] // 2] / _SIXTH, 0.0)
