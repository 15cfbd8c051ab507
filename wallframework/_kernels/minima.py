"""Newton's method and descent, at many points. They work in the eigenbasis of each Hessian."""

import math

import numpy as np

from wallframework._kernels.callback import as_points, modes_at
from wallframework._kernels.compiling import Callback, Matrix, Vector, helper, inner, kernel
from wallframework._kernels.layout import (
    BASIS,
    CAPACITY,
    CENTRE,
    CURVATURE,
    CURVATURE_NOISE,
    ENTROPY,
    ENTROPY_NOISE,
    FIELD_SCALE,
    FIELDS,
    FORCE,
    FORCE_NOISE,
    FROZEN_CAPACITY,
    GRADIENT,
    LEVEL,
    MIXED,
    NOISE,
    POTENTIAL_SCALE,
    REACH,
    REMAINDER,
    STEP,
    TEMPERATURE,
    TOLERANCE,
    VALUE,
    VALUE_NOISE,
)
from wallframework._kernels.scales import along, is_outside, reflected
from wallframework._numerics import Array
from wallframework._numerics.tolerances import TOLERANCES

#: The columns of a descent's state, after which comes its last Newton move.
_TRUST, _LIMIT, _RUNAWAY_VALUE, _SIZE, _IS_NEWTON, _LAST_MOVE = range(6)
_RUNAWAY, _SAME_STATE = TOLERANCES.runaway, TOLERANCES.same_state
_HOMING = 0.2  # of a Newton step: a miss this small shows that the step is converging
_MOST_DESCENT_STEPS = 150


@helper
def _stiffness(modes: Array, m: int, a: int) -> float:
    return modes[m, CURVATURE, a] if modes[m, CURVATURE, a] > 0 else math.inf


@helper
def _is_small(modes: Array, m: int) -> bool:
    """Whether the step is within the tolerance, or within what the noise of the force allows."""
    for a in range(modes.shape[2] - 1):
        allowed = modes[m, TOLERANCE, a] + 3 * modes[m, FORCE_NOISE, a] / _stiffness(modes, m, a)
        if not abs(modes[m, STEP, a]) <= allowed:
            return False
    return True


@helper
def _move(modes: Array, m: int, i: int) -> float:
    """The step in field i."""
    total = 0.0
    for a in range(modes.shape[2] - 1):
        total += modes[m, BASIS + i, a] * modes[m, STEP, a]
    return total


@helper
def _keep(modes: Array, m: int, tried: Array, k: int) -> None:
    for block in range(modes.shape[1]):
        for i in range(modes.shape[2]):
            modes[m, block, i] = tried[k, block, i]


@inner
def _minima(modes: Array, points: Array) -> Array:
    """The table of minima at the points, which are one small step from the modes."""
    size, count = len(points) - 1, len(modes)
    table = np.zeros((FIELDS + 4 * size + size * size, count))
    for m in range(count):
        noise, entropy_noise, rest = modes[m, NOISE, 0], modes[m, NOISE, 1], modes[m, LEVEL, 1]
        table[TEMPERATURE, m], table[ENTROPY, m] = points[size, m], -modes[m, GRADIENT, size]
        table[CAPACITY, m] = table[FROZEN_CAPACITY, m] = -modes[m, MIXED, size]
        table[VALUE_NOISE, m], table[ENTROPY_NOISE, m] = noise, entropy_noise
        for a in range(size):
            coupling, curvature = 0.0, modes[m, CURVATURE, a]
            for i in range(size):
                coupling += modes[m, BASIS + i, a] * modes[m, MIXED, i]
            # Noise must not pass for the drift of a light field.
            if size > 1 and not abs(coupling) * noise > modes[m, FORCE_NOISE, a] * entropy_noise:
                coupling = 0.0
            response = coupling / curvature if curvature > modes[m, CURVATURE_NOISE, a] else 0.0
            rest -= modes[m, FORCE, a] * modes[m, STEP, a] / 2
            table[ENTROPY, m] -= coupling * modes[m, STEP, a]
            table[CAPACITY, m] += coupling * response
            table[ENTROPY_NOISE, m] += abs(response) * modes[m, FORCE_NOISE, a]
            table[FIELDS + a, m], table[FIELDS + 2 * size + a, m] = points[a, m], curvature
            table[FIELDS + 3 * size + a, m] = modes[m, CURVATURE_NOISE, a]
            for i in range(size):
                table[FIELDS + size + i, m] -= modes[m, BASIS + i, a] * response
                table[FIELDS + (4 + i) * size + a, m] = modes[m, BASIS + i, a]
        table[VALUE, m] = modes[m, LEVEL, 0] + rest
        table[REMAINDER, m] = modes[m, LEVEL, 0] - table[VALUE, m] + rest
    return table


@inner
def _chosen(points: Array, indices: Array, count: int) -> Array:
    result = np.empty((len(points), count))
    for i in range(len(points)):
        for k in range(count):
            result[i, k] = points[i, indices[k]]
    return result


@kernel
def polish(
    callback: Callback, fields: Matrix, temperature: Vector, iterations: int
) -> tuple[Array, Array]:
    """The table of minima, and which points reached one."""
    size, count = fields.shape
    points, arrived = as_points(fields, temperature), np.zeros(count, np.bool_)
    modes, moving = np.empty((count, BASIS + size, size + 1)), np.arange(count)
    for _ in range(iterations):
        tried, count = modes_at(callback, _chosen(points, moving, count)), 0
        for k in range(len(tried)):
            m, alive = moving[k], True
            _keep(modes, m, tried, k)
            for a in range(size):
                modes[m, STEP, a] = step = modes[m, FORCE, a] / _stiffness(modes, m, a)
                alive = alive and modes[m, CURVATURE, a] > 0 and abs(step) < 10 * modes[m, REACH, a]
            for i in range(size if alive else 0):
                points[i, m] += _move(modes, m, i)
            arrived[m] = alive and _is_small(modes, m)
            moving[count] = m
            count += alive and not arrived[m]
        if not count:
            break
    return _minima(modes, points), arrived


@helper
def _is_homing(moves: Array, geometry: Array) -> bool:
    """From the move and the miss of the home that it leaves, as two columns."""
    move = miss = 0.0
    for k in range(len(geometry)):
        move += (along(moves, 0, geometry, k) / geometry[k, FIELD_SCALE]) ** 2
        miss += (along(moves, 1, geometry, k) / geometry[k, FIELD_SCALE]) ** 2
    return miss <= _HOMING**2 * move


@helper
def _propose(modes: Array, state: Array, m: int) -> None:
    """The step within the trust region."""
    is_newton, state[m, _SIZE] = True, 0.0
    for a in range(modes.shape[2] - 1):
        radius = state[m, _TRUST] * modes[m, REACH, a]
        force, curvature = modes[m, FORCE, a], modes[m, CURVATURE, a]
        # Newton's step means nothing where the curvature is only its own noise.
        known = curvature * radius if curvature > modes[m, CURVATURE_NOISE, a] else 0.0
        capped = abs(force) > known or curvature < 0
        step = math.copysign(radius, force) if capped else force / _stiffness(modes, m, a)
        modes[m, STEP, a] = step
        state[m, _SIZE] = max(state[m, _SIZE], abs(step) / modes[m, REACH, a])
        is_newton = is_newton and not capped
    state[m, _IS_NEWTON] = is_newton


@helper
def _is_near(modes: Array, state: Array, points: Array, m: int, geometry: Array) -> bool:
    """Whether a descent has not run away."""
    squared, horizon = 0.0, 0.03 * points[len(geometry), m]
    for i in range(len(geometry)):
        squared += (points[i, m] - geometry[i, CENTRE]) ** 2
        horizon = max(horizon, geometry[i, FIELD_SCALE])
    # A light field may have far to go, but V does not fall far on the way.
    is_shallow = modes[m, LEVEL, 0] > state[m, _RUNAWAY_VALUE]
    return math.sqrt(squared) < horizon * (_RUNAWAY**3 if is_shallow else _RUNAWAY)


@helper
def _stride(state: Array, m: int, moves: Array) -> float:
    """How many moves to take at once. On a quartic each Newton step is 2/3 of the last."""
    overlap = before = now = 0.0
    for i in range(len(moves)):
        overlap += moves[i, 0] * state[m, _LAST_MOVE + i]
        before += state[m, _LAST_MOVE + i] ** 2
        now += moves[i, 0] ** 2
    crawling = state[m, _IS_NEWTON] > 0 and overlap > 0.6 * before and now < 0.5 * before
    for i in range(len(moves)):
        state[m, _LAST_MOVE + i] = moves[i, 0] if state[m, _IS_NEWTON] and not crawling else 0.0
    return 2.6 if crawling else 1.0


@helper
def _judge(state: Array, m: int, gain: float, slack: float, slope: float) -> bool:
    """Whether to take a trial, which it is if no worse. Adapts the trust region."""
    better, size = gain >= -slack, state[m, _SIZE]
    # A gain within the noise may be none, so there the slope must say that the way goes on.
    onwards = gain > slack or (slope < 0 and gain >= 0)
    grown = (2.0 if onwards else 0.7) * min(state[m, _TRUST], 4 * size)
    if gain > slack:
        state[m, _LIMIT] = math.inf
    elif better and slope > 0 and not state[m, _IS_NEWTON]:
        state[m, _LIMIT] = size / 2  # bisect: steps that may grow again can circle for ever
    state[m, _TRUST] = min(grown if better else size / 4, state[m, _LIMIT])
    for i in range(_LAST_MOVE, state.shape[1]):
        state[m, i] *= better
    return better


@helper
def _aim(modes: Array, points: Array, m: int, out: Array) -> None:
    """Where a point would go if no edge held it up."""
    for i in range(len(out)):
        out[i, 0] = points[i, m]
        for a in range(len(out)):
            force, curvature = modes[m, FORCE, a], modes[m, CURVATURE, a]
            step = force / curvature if curvature > 0 else np.sign(force) * modes[m, REACH, a]
            out[i, 0] += modes[m, BASIS + i, a] * step


@kernel
def descend(
    callback: Callback,
    fields: Matrix,
    temperature: Vector,
    first_step: float,
    home: Matrix,
    geometry: Matrix,
    box: Matrix,
) -> tuple[Array, Array, Array]:
    """The table of the points reached, which of them are minima, and those still on their way."""
    size, count = fields.shape
    points, potential_scale = as_points(fields, temperature), 0.0
    for i in range(size):
        potential_scale = max(potential_scale, geometry[i, POTENTIAL_SCALE])
        for m in range(count):
            points[i, m] = reflected(points[i, m], box, i)
    modes, trials = modes_at(callback, points), as_points(fields, temperature)
    state, bounded = np.zeros((count, _LAST_MOVE + size)), np.ones(count, np.bool_)
    moves, spare, active, going = np.empty((size, 2)), np.empty((size, 2)), np.arange(count), count
    for m in range(count):
        state[m, _TRUST], state[m, _LIMIT] = first_step, math.inf
        state[m, _RUNAWAY_VALUE] = modes[m, LEVEL, 0] - _RUNAWAY * potential_scale
    for taken in range(_MOST_DESCENT_STEPS + 1):
        going, before = 0, going
        for k in range(before):
            m = active[k]
            _propose(modes, state, m)
            for i in range(size):
                moves[i, 0] = _move(modes, m, i)
                moves[i, 1] = points[i, m] + moves[i, 0] - home[i, m] if len(home) else math.inf
            homing = state[m, _IS_NEWTON] > 0 and _is_homing(moves, geometry)
            bounded[m] = _is_near(modes, state, points, m, geometry) and not homing
            if bounded[m] and not _is_small(modes, m):
                stride = _stride(state, m, moves)
                for i in range(size):
                    trials[i, m] = reflected(points[i, m] + stride * moves[i, 0], box, i)
                active[going] = m
                going += 1
        if not going or taken == _MOST_DESCENT_STEPS:
            break
        tried = modes_at(callback, _chosen(trials, active, going))
        for k in range(going):
            m, slope = active[k], 0.0
            gain = (
                modes[m, LEVEL, 0] - tried[k, LEVEL, 0] + (modes[m, LEVEL, 1] - tried[k, LEVEL, 1])
            )
            for i in range(size):
                slope += tried[k, GRADIENT, i] * (trials[i, m] - points[i, m])
            if _judge(state, m, gain, 4 * modes[m, NOISE, 0], slope):
                _keep(modes, m, tried, k)
                for i in range(size):
                    points[i, m] = trials[i, m]
    for k in range(going):
        bounded[active[k]] = False
    for m in range(count):
        _aim(modes, points, m, moves)
        bounded[m] = bounded[m] and not is_outside(moves, 0, temperature[m], geometry, box, spare)
        for a in range(size):
            modes[m, STEP, a] *= state[m, _IS_NEWTON] * bounded[m]
        for i in range(size):
            points[i, m] += _move(modes, m, i)
    return _minima(modes, points), bounded, active[:going]


@kernel
def same_state(first: Matrix, second: Matrix, warm: float, asymmetry: float) -> Array:
    """Whether minima have equal V and entropy. Either table may hold one minimum for all."""
    counts = first.shape[1], second.shape[1]
    result = np.empty(max(counts) if min(counts) else 0, np.bool_)
    for m in range(len(result)):
        a, b = min(m, counts[0] - 1), min(m, counts[1] - 1)
        t = first[TEMPERATURE, a]
        slack = _SAME_STATE * (t**4 + warm**4)
        gap = first[VALUE, a] - second[VALUE, b] + (first[REMAINDER, a] - second[REMAINDER, b])
        error = 50 * (first[VALUE_NOISE, a] + second[VALUE_NOISE, b]) + asymmetry
        blur = 30 * (first[ENTROPY_NOISE, a] + second[ENTROPY_NOISE, b])
        alike = abs(first[ENTROPY, a] - second[ENTROPY, b]) < slack / t + blur
        result[m] = abs(gap) < slack + error and alike
    return result
