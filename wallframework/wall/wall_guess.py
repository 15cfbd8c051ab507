"""A starting profile for the field equation, and the cases in which it has no solution."""

import numpy as np
import scipy

from wallframework.errors import NoWallError
from wallframework.hydro.matched_wall import MatchedWall, Regime
from wallframework.model.potential import EffectivePotential
from wallframework.numerics import Array, apply, eigen, length, project
from wallframework.wall.solver import Walls

_POINTS = 121


def guess_wall(
    walls: Walls, wall: MatchedWall, ends: Array, bend: float
) -> tuple[Array, Array, float]:
    """z, the fields (n, points) and the width, from ½φ'² = V̂ with its tilt taken out.

    The path goes a fraction ``bend`` of the way from the straight line to the valley of V.
    """
    transition, potential = walls.transition, walls.transition.potential
    refusal = f"There is no smooth wall at v_w = {wall.velocity:.6g}: "
    if wall.regime is not Regime.DETONATION and wall.v_minus > transition.true.sound_speed(
        wall.t_minus
    ) * (1 + 1e-4):
        raise NoWallError(
            refusal
            + "the outflow is faster than the equilibrium sound speed, so φ₋ is a maximum of V̂."
        )
    shares = (1 - np.cos(np.linspace(0, np.pi, _POINTS))) / 2
    path = ends[:, :1] + (ends[:, 1:] - ends[:, :1]) * shares
    temperature = wall.t_plus + (wall.t_minus - wall.t_plus) * shares**2
    if bend:
        path += bend * (_valley(potential, path, temperature) - path)
    inside = walls.hydro.interior(transition, [wall], path[:, None, 1:-1])
    temperature[1:-1] = np.where(inside.choked[0], temperature[1:-1], inside.temperature[0])
    force = potential.derivatives(path, temperature).gradient[:-1]
    work = ((force[:, 1:] + force[:, :-1]) / 2 * np.diff(path)).sum(axis=0)
    barrier = np.concatenate([[0.0], np.cumsum(work)])
    barrier -= barrier[-1] * shares**2 * (3 - 2 * shares)
    if len(path) == 1 and barrier.min() < -0.05 * barrier.max():
        raise NoWallError(refusal + "V̂ dips below its ends on the way, so the wall splits in two.")
    speed = np.sqrt(2 * np.maximum(barrier, 0.5 * barrier.max() * (shares * (1 - shares)) ** 2))
    steps = length(np.diff(path))
    z = -np.concatenate([[0.0], np.cumsum(2 * steps / (speed[1:] + speed[:-1]))])
    return (z - z[speed.argmax()])[::-1], path[:, ::-1], float(steps.sum() / (2 * speed.max()))


def _valley(potential: EffectivePotential, line: Array, temperature: Array) -> Array:
    """The line's points, each moved downhill at right angles to it."""
    chord = line[:, -1] - line[:, 0]
    across, stride = scipy.linalg.null_space(chord[None]), 0.02 * float(length(chord))
    path = line.copy()
    for _ in range(40):
        local = potential.derivatives(path, temperature)
        curvatures, basis = eigen(
            np.einsum("ia,ijm,jb->abm", across, local.hessian[:-1, :-1], across)
        )
        force = -project(basis, across.T @ local.gradient[:-1])
        limit = np.maximum(curvatures, np.abs(force) / stride)
        step = across @ apply(
            basis, np.divide(force, limit, out=np.zeros_like(force), where=limit > 0)
        )
        path[:, 1:-1] += step[:, 1:-1]
        if length(step).max() < 1e-3 * stride:
            break
    return path
