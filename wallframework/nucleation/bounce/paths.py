"""Trial tunnelling paths, from which a bounce can be sought.

A bounce solver deforms the path that it is given, and cannot carry it over a ridge of V. So the
first path is picked from several, and each solution is followed by a search beyond such ridges.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from wallframework._kernels import eigensystem
from wallframework._numerics import Array, apply, length, project
from wallframework.nucleation.bounce.radial_mesh import SPHERE
from wallframework.potential.analysis.rays import directions
from wallframework.potential.effective import EffectivePotential

#: Positions along a path. A supercooled bubble reaches only a tiny way towards the true phase.
SHARES = np.concatenate([[0.0], np.geomspace(1e-7, 0.1, 100)[:-1], np.linspace(0.1, 1, 90)])
_DELAYS = (2, 6)  # the powers with which one field may lag behind the others
_SECTIONS = np.array([0.25, 0.5, 0.75])
_SIDEWAYS = np.linspace(0, 1.5, 31)  # in units of the distance between the phases
_WIDEST_PATH = 0.75  # the same
_HEIGHTS = np.array([1.1, 1.3, 1.6, 2, 3, 5, 10, 30, 1e9])  # of the distance at which V turns down


class Ansatz(NamedTuple):
    """A smooth step of this radius and width, up to the distance ``height`` along a path."""

    action: float
    path: Array
    height: float
    radius: float
    width: float

    def fields(self, radii: Array) -> Array:
        profile = scipy.special.expit((self.radius - radii) / self.width)
        profile[-1] = 0.0
        travelled = arc_length(self.path)
        return np.array([np.interp(self.height * profile, travelled, row) for row in self.path])


def arc_length(path: Array) -> Array:
    travelled = np.zeros(path.shape[1])
    np.add.accumulate(length(path[:, 1:] - path[:, :-1]), out=travelled[1:])
    return travelled


def direct_paths(false: Array, true: Array, basis: Array, shares: Array) -> list[Array]:
    """The straight line, and curves on which one principal axis of the false phase lags.

    A light field that has far to go costs so much gradient energy that it barely moves.
    """
    chord = basis.T @ (true - false)
    paths = [false + (true - false) * shares]
    moving = np.flatnonzero(np.abs(chord[:, 0]) > 1e-4 * np.abs(chord).max())
    for axis in moving if len(moving) > 1 else ():
        lag = basis[:, [axis]] * chord[axis]
        paths += [paths[0] + lag * (shares**power - shares) for power in _DELAYS]
    return paths


def best_step(path: Array, rise: Array, noise: float, blur: float, d: int) -> Ansatz | None:
    """The cheapest smooth step along a path on which V − V_false is ``rise``, if V turns down.

    V has this ``noise``, and the false phase may be misplaced by the distance ``blur``. The bubble
    has ``d`` dimensions.
    """
    travelled = arc_length(path)
    # Before the barrier, a V below the false phase's is only the error of that phase.
    rise = np.where(np.maximum.accumulate(rise > noise), rise, 0.0)
    downhill = np.flatnonzero((rise[1:] < 0) & (rise[:-1] >= 0)) + 1
    if not downhill.size:
        return None
    exits = travelled[downhill, None]
    exits = exits[min(int((exits < blur).sum()), len(exits) - 1) :][:3]
    heights = np.append(np.minimum(exits * _HEIGHTS, travelled[-1]), travelled[rise.argmin()])
    # A thin wall's width over its radius is about ΔV over the barrier.
    thinnest = 0.02 * min(-rise.min() / max(rise.max(), -rise.min()), 1.0)
    widths = thinnest * (0.6 / thinnest) ** np.linspace(0, 1, 12)[:, None]
    x = np.linspace(-9, 9, 37)
    shape = 1 / (1 + np.exp(x))
    areas = np.maximum(1 + widths * x, 0.0) ** (d - 1) * (x[1] - x[0])
    core = np.maximum(1 + widths[:, 0] * (1.5 * x[0] - 0.5 * x[1]), 0.0) ** d / d
    kinetic = heights[:, None] ** 2 * ((areas / widths) @ (shape * (1 - shape)) ** 2) / 2
    bulk = np.interp(heights[:, None] * shape, travelled, rise) @ (areas * widths).T
    bulk += np.interp(heights, travelled, rise)[:, None] * core
    if not (favoured := bulk < 0).any():
        return None
    radius = np.sqrt((d - 2) * kinetic / np.where(favoured, -d * bulk, math.nan))
    action = np.where(favoured, 2 * SPHERE[d] / d * kinetic * radius ** (d - 2), np.inf)
    best = np.unravel_index(action.argmin(), action.shape)
    size = float(radius[best])
    return Ansatz(
        float(action[best]), path, float(heights[best[0]]), size, size * float(widths[best[1], 0])
    )


def other_paths(
    potential: EffectivePotential, temperature: float, path: Array, shares: Array
) -> list[Array]:
    """Other paths between the two ends of a path (n, points), on the far side of a ridge of V."""
    start, chord = path[:, :1], path[:, -1:] - path[:, :1]
    distance = float(length(chord)[0])
    progress = np.maximum.accumulate((chord.T @ (path - start))[0]) / distance**2
    crossings = np.array([np.interp(_SECTIONS, progress, row) for row in path])
    if not (across := sideways(potential, chord, crossings[:, 1:2])).size:
        return []
    points, values = look_sideways(potential, temperature, crossings, distance * across)
    changes = np.diff(values)
    blur = 1e-6 * potential.scales.min_potential_scale
    past_a_ridge = np.maximum.accumulate(changes > blur, axis=-1)[..., :-1]
    section, line, index = np.nonzero(
        past_a_ridge & (changes[..., :-1] < -blur) & (changes[..., 1:] > -blur)
    )
    offsets = points[:, section, line, index + 1] - start - chord * _SECTIONS[section]
    bulges = offsets / np.sin(np.pi * _SECTIONS[section])
    kept: list[Array] = []
    for bulge in bulges.T[np.argsort(np.abs(_SECTIONS[section] - 0.5), kind="stable")]:
        if length(bulge) < _WIDEST_PATH * distance and all(
            length(bulge - b) > 0.15 * distance for b in kept
        ):
            kept.append(bulge)
    return [start + chord * shares + bulge[:, None] * np.sin(np.pi * shares) for bulge in kept]


def look_sideways(
    potential: EffectivePotential, temperature: float, starts: Array, across: Array
) -> tuple[Array, Array]:
    """Points (n, starts, rays, steps) on rays in the span of ``across``, and V or NaN there."""
    lines = across @ directions(across.shape[1])
    points = starts[:, :, None, None] + lines[:, None, :, None] * _SIDEWAYS
    flat = points.reshape(len(starts), -1)
    values = potential.values_inside(flat, np.full(flat.shape[1], temperature))
    return points, values.reshape(points.shape[1:])


def along_the_floor(
    potential: EffectivePotential, path: Array, temperature: Array, rounds: int
) -> Array:
    """The path's inner points, each moved downhill at right angles to the line between its ends."""
    chord, path = path[:, -1:] - path[:, :1], path.copy()
    across, stride = (
        sideways(potential, chord, path[:, [path.shape[1] // 2]]),
        0.02 * float(length(chord)[0]),
    )
    for _ in range(rounds if across.size else 0):
        local = potential.derivatives(path, temperature)
        hessian = local.hessian[:-1, :-1]
        curvatures, basis = eigensystem(np.einsum("ia,ijm,jb->abm", across, hessian, across))
        force = -project(basis, across.T @ local.gradient[:-1])
        limit = np.maximum(curvatures, np.abs(force) / stride)
        step = across @ apply(
            basis, np.divide(force, limit, out=np.zeros_like(force), where=limit > 0)
        )
        path[:, 1:-1] += step[:, 1:-1]
        if length(step).max() < 1e-3 * stride:
            break
    return path


def sideways(potential: EffectivePotential, chord: Array, point: Array) -> Array:
    """A basis at right angles to the chord (n, 1), and to the point's continuous symmetries.

    A path that moves along a Goldstone direction meets the same V, and is only longer.
    """
    rings = [potential.rotations.tangents(point)[..., 0]] if potential.rotations else []
    return scipy.linalg.null_space(np.vstack([chord.T, *rings]), rcond=1e-6)
