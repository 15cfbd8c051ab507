"""Phases behind a ridge that no bubble can cross, such as the other vacuum of a heavy field.

Their wall is too thin for any mesh, but the thin-wall action is a lower bound (arXiv:1711.07712):

    S₃ ≥ 16π σ³ / 3ΔV²,        σ = ∫ √(2 (V − V_false)) dφ over the first barrier.

Every path crosses every plane at right angles to the line between the phases, so σ is taken with
the least V that is found in those planes.
"""

import math

import numpy as np

from wallframework._numerics import Array, length
from wallframework.nucleation.bounce.paths import along_the_floor, look_sideways, sideways
from wallframework.phases.pair import PhasePair
from wallframework.potential.effective import EffectivePotential

_UNREACHABLE = 1e7  # an S₃/T so far above any criterion that the bound may be rough
_PLANES = np.linspace(0, 1, 9)


def is_inaccessible(pair: PhasePair) -> bool:
    """Whether S₃/T is beyond any criterion at all temperatures of the pair."""
    # Cold first: one look there settles it for nearly every pair.
    temperatures = (pair.t_min * (pair.t_max / pair.t_min) ** share for share in _PLANES)
    return all(_is_unreachable(pair, temperature) for temperature in temperatures)


def _is_unreachable(pair: PhasePair, temperature: float) -> bool:
    at = np.full(len(_PLANES), temperature)
    false, true = pair.false.interpolate(at[:1]), pair.true.interpolate(at[:1])
    line = false + (true - false) * _PLANES
    values = pair.potential.values_inside(line, at)
    gain = abs(float(values[0] - values[-1])) ** (2 / 3)
    step = float(length(line[:, 1:2] - false)[0])

    def is_too_high(inner: Array) -> bool:
        heights = np.maximum((inner - values[0]).astype(float), 0.0)
        before_any_dip = np.logical_and.accumulate(heights > 0)
        tension = step * float(np.sqrt(2 * heights[before_any_dip]).sum())
        return tension > (3 * _UNREACHABLE * temperature / (16 * math.pi)) ** (1 / 3) * gain

    return is_too_high(values[1:-1]) and (
        len(line) == 1 or is_too_high(_least_in_planes(pair.potential, line, temperature))
    )


def _least_in_planes(potential: EffectivePotential, line: Array, temperature: float) -> Array:
    """A low estimate of V in the plane through each inner point of the line."""
    chord, inner = line[:, -1:] - line[:, :1], line[:, 1:-1]
    distance, count = float(length(chord)[0]), inner.shape[1]
    across = sideways(potential, chord, inner[:, [count // 2]])
    if not across.size:  # only a Goldstone direction is left, and it may lead round the ridge
        return np.full(count, -np.inf)
    points, values = look_sideways(potential, temperature, inner, distance * across)
    points = points.reshape(len(line), count, -1)
    lowest = np.where(np.isnan(values), np.inf, values).reshape(count, -1).argmin(axis=1)
    # A narrow pass can lie between the samples, so V is also followed down from the line.
    starts = np.hstack([line[:, :-1], points[:, np.arange(count), lowest], line[:, -1:]])
    at = np.full(starts.shape[1], temperature)
    local = potential.derivatives(along_the_floor(potential, starts, at, 50)[:, 1:-1], at[1:-1])
    # Where that has not converged, the gradient that is left could still lead far down.
    least = local.value - distance * length(across.T @ local.gradient[:-1])
    return least.reshape(2, count).min(axis=0)
