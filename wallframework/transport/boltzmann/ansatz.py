"""WallGo's ansatz for the fields, φ_i ∝ tanh((z − z_i)/L_i), which only its scheme uses.

The widths and the offsets make the action stationary: the field equations hold when they are
projected on the changes of the profile that these parameters can make.
"""

import math

import numpy as np

from wallframework._numerics import TINY, Array
from wallframework.transport.boltzmann.equations import Equations, Evaluation
from wallframework.transport.boltzmann.iteration import (
    MEMORY,
    MOST_STEPS,
    TOLERANCE,
    Root,
    accelerated,
)

_STILL = 1e-3  # of the largest jump: a field that moves less has no width of its own


def solve_with_ansatz(equations: Equations, unknowns: Array, friction: float) -> Root | None:
    """For ``equations`` with frozen fields. None if it does not converge."""
    (behind, ahead), mesh = equations.sides.fields, equations.mesh
    jumps, state = ahead - behind, equations.split(unknowns)
    moving = np.abs(jumps) > _STILL * np.abs(jumps).max()
    density = mesh.weights * state.gradient.T[moving] ** 2
    centres = density @ mesh.z / density.sum(axis=1)
    widths = jumps[moving] ** 2 / (3 * density.sum(axis=1))
    # ln L, z_i in units of the mesh's width, and η.
    parameters = np.concatenate([np.log(widths), centres / equations.width, [friction]])
    tolerance, factors, before = TOLERANCE / equations.transition.accuracy, None, math.inf
    history: list[tuple[Array, Array, Array]] = []
    for _ in range(MOST_STEPS):
        changes = _set_fields(equations, unknowns, parameters, moving)
        here = equations.evaluate(unknowns, 0.0)
        if not np.isfinite(here.residual).all():
            return None
        factors = factors or here.linearised()
        response = -factors.solve(here.residual)
        step = _projected_step(equations, unknowns, here, changes, parameters[-1], moving)
        errors = np.append(step[:-1], equations.split(response).fluid)
        gain = float(here.gains.sum())
        if (
            np.abs(errors).max() < 10 * tolerance
            and abs(gain - before) <= tolerance * abs(gain) + TINY
        ):
            return Root(unknowns, here, float(parameters[-1]))
        step /= max(np.abs(step[:-1]).max() / 0.3, 1.0)
        history.append((np.append(unknowns, parameters), np.append(response, step), errors))
        point, before = accelerated(history[-MEMORY:]), gain
        unknowns, parameters = (
            point[: unknowns.size].reshape(unknowns.shape),
            point[unknowns.size :],
        )
    return None


def _set_fields(
    equations: Equations, unknowns: Array, parameters: Array, moving: Array
) -> tuple[Array, Array]:
    """Put the ansatz into the unknowns. Returns ∂φ and ∂φ' (2, points, moving) in ln L and z."""
    (behind, ahead), state = equations.sides.fields, equations.split(unknowns)
    logs, centres = np.split(parameters[:-1], 2)
    widths, half = np.exp(logs), (ahead - behind)[moving] / 2
    x = (equations.mesh.z[:, None] - centres * equations.width) / widths
    step = np.tanh(x)
    gradient = half * (1 - step * step) / widths
    state.fields[:, moving], state.gradient[:, moving] = (
        behind[moving] + half * (1 + step),
        gradient,
    )
    in_fields = np.array([-gradient * x * widths, -gradient * equations.width])
    in_gradient = np.array(
        [gradient * (2 * x * step - 1), 2 * gradient * step * equations.width / widths]
    )
    return in_fields, in_gradient


def _projected_step(
    equations: Equations,
    unknowns: Array,
    here: Evaluation,
    changes: tuple[Array, Array],
    friction: float,
    moving: Array,
) -> Array:
    """Newton's step in the parameters at fixed T and δf. The wall as a whole stays in place."""
    (in_fields, in_gradient), weights = changes, equations.mesh.weights
    gradient, count = equations.split(unknowns).gradient[:, moving], int(moving.sum())
    force, hessian = (
        here.force[:, moving] - friction * gradient,
        here.hessian[:, moving][:, :, moving],
    )
    residual = np.einsum("z,kzi->ki", weights, in_fields * force + in_gradient * gradient).ravel()
    system = np.zeros((2 * count + 1,) * 2)
    curvature = np.einsum("z,kzi,zij,lzj->kilj", weights, in_fields, hessian, in_fields)
    curvature += np.einsum("z,kzi,ij,lzj->kilj", weights, in_gradient, np.eye(count), in_gradient)
    system[:-1, :-1] = curvature.reshape(2 * count, -1)
    system[:-1, -1] = system[-1, :-1] = -np.einsum(
        "z,kzi->ki", weights, in_fields * gradient
    ).ravel()
    return np.linalg.lstsq(system, -np.append(residual, 0.0), rcond=None)[0]
