"""A starting profile for the field equation."""

import math

import numpy as np
import scipy

from wallframework._numerics import Array, length
from wallframework.hydro.matched_wall import MatchedWall, Regime
from wallframework.nucleation.bounce.paths import along_the_floor, arc_length
from wallframework.wall.field_equation import FieldProfile, Medium, end_points

_POINTS = 121
# Shares of the way from the straight line to the path of least V.
_SHARES = (1.0, 0.95, 0.85, 0.7, 0.4, 0.0)
_SPACING = 0.03  # in asinh(z/width)
_DECAY_LENGTHS = 14.0
_SOFTEST = 0.05  # a mass times the width, below which the fields arrive as a power of z
_SONIC_TAIL = 80.0  # widths: behind a hybrid the fields arrive only as 1/z²


def guess_wall(walls: Medium, wall: MatchedWall, tail: float = _SONIC_TAIL) -> FieldProfile:
    """The profile with ½φ'² = the gradient-free V̂, less its tilt, along a path of low tension.

    Its mesh follows the slow ``tail`` of a nearly sonic outflow for so many widths.
    """
    potential, (ends, curvatures) = walls.transition.potential, end_points(walls, wall)
    shares = (1 - np.cos(np.linspace(0, np.pi, _POINTS))) / 2
    line = ends[:, :1] + (ends[:, 1:] - ends[:, :1]) * shares
    temperature = wall.t_plus + (wall.t_minus - wall.t_plus) * shares**2
    paths = [line]
    if len(line) > 1:  # a wall cuts corners, by as much as lowers its tension
        offset = along_the_floor(potential, line, temperature, 40) - line
        paths = [_respaced(line + share * offset, shares) for share in _SHARES]
    candidates = [(path, _speed(walls, wall, path, shares, temperature)) for path in paths]
    path, speed = min(candidates, key=lambda item: item[1][1:] @ length(np.diff(item[0])))
    steps = length(np.diff(path))
    width = float(steps.sum() / (2 * speed.max()))
    x = -np.concatenate([[0.0], np.cumsum(2 * steps / (speed[1:] + speed[:-1]))])[::-1] / width
    x -= x[::-1][speed.argmax()]
    mesh = _mesh(walls, wall, np.sqrt(np.abs(curvatures)) * width, tail)
    with np.errstate(over="ignore"):  # it inverts the slopes, and a field at rest has almost none
        spline = scipy.interpolate.PchipInterpolator(x, path[:, ::-1], axis=1)
    return FieldProfile(mesh, spline(np.clip(mesh, x[0], x[-1])), width)


def _respaced(path: Array, shares: Array) -> Array:
    """The path of least V can jump across a ridge, which must count in the tension."""
    travelled = arc_length(path)
    return np.array([np.interp(shares * travelled[-1], travelled, row) for row in path])


def _speed(
    walls: Medium, wall: MatchedWall, path: Array, shares: Array, temperature: Array
) -> Array:
    """|φ'| along a path."""
    inside = walls.hydro.interior(walls.transition, [wall], path[:, None, 1:-1])
    temperature = temperature.copy()
    temperature[1:-1] = np.where(inside.choked[0], temperature[1:-1], inside.temperature[0])
    value, entropy, _ = walls.transition.thermal(path, temperature)
    heat = scipy.integrate.cumulative_trapezoid(entropy, temperature, initial=0.0)
    barrier = value - value[0] + heat  # ∫ ∂V/∂φ dφ = ΔV + ∫ s dT
    barrier -= barrier[-1] * shares**2 * (3 - 2 * shares)
    floor = 0.5 * np.abs(barrier).max() * (shares * (1 - shares)) ** 2
    return np.sqrt(2 * np.maximum(np.abs(barrier), floor))


def _mesh(walls: Medium, wall: MatchedWall, masses: Array, tail: float) -> Array:
    ahead, behind = _DECAY_LENGTHS / masses.clip(_SOFTEST, 1.0)
    if wall.regime is not Regime.DETONATION:  # the outflow softens the fields' return to φ₋
        softening = max(
            1 - (wall.v_minus / walls.transition.true.sound_speed(wall.t_minus)) ** 2, 1e-9
        )
        behind = min(behind / math.sqrt(softening), max(behind, tail))
    spacing = _SPACING / math.sqrt(walls.transition.accuracy)  # the mesh's error goes as its square
    first, last = (math.ceil(math.asinh(reach) / spacing) for reach in (behind, ahead))
    return np.sinh(spacing * np.arange(-first, last + 1))
