"""Newton's method and descent, at many points. They work in the eigenbasis of each Hessian.

A table of modes is (points, blocks, n + 1), with the blocks named below and then the n rows of the
eigenvectors. Each mode has its own reach and noise.
"""

import math

import numpy as np

from wallframework.kernels.compiling import (
    Filled,
    FilledStack,
    Flags,
    Indices,
    Matrix,
    Stack,
    Vector,
    helper,
    kernel,
)
from wallframework.kernels.eigen import diagonalise
from wallframework.kernels.scales import AXIS, CENTRE, DEPTH, LENGTH
from wallframework.numerics import EPSILON, Array
from wallframework.numerics.tolerances import TOLERANCES

#: NOISE holds that of V and that of the entropy; MIXED the derivatives of ∂V/∂T.
(
    NOISE,
    GRADIENT,
    MIXED,
    CURVATURE,
    CURVATURE_NOISE,
    FORCE,
    FORCE_NOISE,
    REACH,
    TOLERANCE,
    STEP,
    BASIS,
) = range(11)
#: The columns of a descent's state, after which comes its last Newton move.
TRUST, LIMIT, HORIZON, SIZE, IS_NEWTON, LAST_MOVE = range(6)
_POSITION, _RUNAWAY = TOLERANCES.position, TOLERANCES.runaway
_HOMING = 0.2  # of a Newton step: a miss this small shows that the step is converging


@kernel
def analyse(
    fields: Matrix,
    temperature: Vector,
    gradient: Matrix,
    hessian: Stack,
    noise: Vector,
    slopes: Matrix,
    bends: Matrix,
    entropy_noise: Vector,
    reaches: Matrix,
    geometry: Matrix,
) -> Array:
    """The modes, from V's derivatives and their errors along the axes of the ``geometry``."""
    (size, count), rows, shallowest = fields.shape, len(slopes), math.inf
    table = np.zeros((count, BASIS + size, size + 1))
    matrix, basis = np.empty((size, size)), np.empty((size, size))
    for k in range(size):
        shallowest = min(shallowest, geometry[k, DEPTH])
    for m in range(count):
        squared = 0.0
        table[m, NOISE, 0], table[m, NOISE, 1] = noise[m], entropy_noise[m]
        for i in range(size + 1):
            table[m, GRADIENT, i], table[m, MIXED, i] = gradient[i, m], hessian[size, i, m]
        for i in range(size):
            squared += fields[i, m] ** 2
            for j in range(i + 1):
                matrix[i, j] = matrix[j, i] = hessian[i, j, m]
        diagonalise(matrix, basis, size)
        for a in range(size):
            slope, bend, reach = slopes[0, m], bends[0, m], reaches[0, m]
            tolerance, force, mixing = reach, 0.0, 0.0
            for i in range(size):
                table[m, BASIS + i, a] = basis[i, a]
                force -= basis[i, a] * gradient[i, m]
                mixing += basis[i, a] ** 2 * (1 - basis[i, a] ** 2)
            if rows > 1:
                slope = bend = reach = tolerance = 0.0
                for k in range(size):
                    overlap = 0.0
                    for i in range(size):
                        overlap += geometry[k, AXIS + i] * basis[i, a]
                    # The error in V goes as the cube of that in the fields, and must stay below
                    # the rounding of the shallowest sector.
                    share = min((shallowest + temperature[m] ** 4) / geometry[k, DEPTH], 1.0)
                    slope += (overlap * slopes[k, m]) ** 2
                    bend += overlap**2 * bends[k, m]
                    reach += (overlap / reaches[k, m]) ** 2
                    tolerance += (overlap / reaches[k, m]) ** 2 / share ** (2 / 3)
                slope, reach, tolerance = (
                    math.sqrt(slope),
                    1 / math.sqrt(reach),
                    1 / math.sqrt(tolerance),
                )
                # Where a stiff and a soft mode share the user's fields, rounding mixes them.
                bend += 8 * EPSILON * abs(matrix[size - 1, size - 1]) * mixing
            curvature = matrix[a, a]
            if (
                abs(curvature) <= bend
            ):  # along what is flat within the noise, there is nowhere to go
                curvature, force = bend, 0.0 if abs(force) < 3 * slope else force
            table[m, CURVATURE, a], table[m, CURVATURE_NOISE, a] = curvature, bend
            table[m, FORCE, a], table[m, FORCE_NOISE, a], table[m, REACH, a] = force, slope, reach
            table[m, TOLERANCE, a] = _POSITION * tolerance + 4 * EPSILON * math.sqrt(squared)
    return table


@helper
def _stiffness(table: Array, m: int, a: int) -> float:
    return table[m, CURVATURE, a] if table[m, CURVATURE, a] > 0 else math.inf


@helper
def _is_small(table: Array, m: int) -> bool:
    """Whether the step is within the tolerance, or within what the noise of the force allows."""
    for a in range(table.shape[2] - 1):
        allowed = table[m, TOLERANCE, a] + 3 * table[m, FORCE_NOISE, a] / _stiffness(table, m, a)
        if not abs(table[m, STEP, a]) <= allowed:
            return False
    return True


@helper
def _move(table: Array, m: int, i: int) -> float:
    """The step in field i."""
    total = 0.0
    for a in range(table.shape[2] - 1):
        total += table[m, BASIS + i, a] * table[m, STEP, a]
    return total


@kernel
def newton_step(table: FilledStack, fields: Filled, alive: Flags, arrived: Flags) -> bool:
    """Move the points that are ``alive``. Returns whether any of them has not yet ``arrived``."""
    size, moving = len(fields), False
    for m in range(len(table)):
        for a in range(size):
            table[m, STEP, a] = step = table[m, FORCE, a] / _stiffness(table, m, a)
            alive[m] = (
                alive[m] and table[m, CURVATURE, a] > 0 and abs(step) < 10 * table[m, REACH, a]
            )
        arrived[m] = alive[m] and _is_small(table, m)
        moving = moving or alive[m] != arrived[m]
        for i in range(size if alive[m] else 0):
            fields[i, m] += _move(table, m, i)
    return moving


@kernel
def minima(table: Stack, fields: Matrix, temperature: Vector) -> tuple[Array, Array]:
    """The table of `Minima` at ``fields``, one small step from the modes; and the fall of V."""
    size, count = fields.shape
    result, fall = np.zeros((6 + 4 * size + size * size, count)), np.zeros(count)
    for m in range(count):
        noise, entropy_noise, frozen = (
            table[m, NOISE, 0],
            table[m, NOISE, 1],
            -table[m, MIXED, size],
        )
        result[0, m], result[1, m] = temperature[m], -table[m, GRADIENT, size]
        result[2, m], result[3, m], result[4, m], result[5, m] = (
            frozen,
            frozen,
            noise,
            entropy_noise,
        )
        for a in range(size):
            coupling, curvature = 0.0, table[m, CURVATURE, a]
            for i in range(size):
                coupling += table[m, BASIS + i, a] * table[m, MIXED, i]
            # Noise must not pass for the drift of a light field.
            if size > 1 and not abs(coupling) * noise > table[m, FORCE_NOISE, a] * entropy_noise:
                coupling = 0.0
            response = coupling / curvature if curvature > table[m, CURVATURE_NOISE, a] else 0.0
            fall[m] += table[m, FORCE, a] * table[m, STEP, a] / 2
            result[1, m] -= coupling * table[m, STEP, a]
            result[2, m] += coupling * response
            result[5, m] += abs(response) * table[m, FORCE_NOISE, a]
            result[6 + a, m], result[6 + 2 * size + a, m] = fields[a, m], curvature
            result[6 + 3 * size + a, m] = table[m, CURVATURE_NOISE, a]
            for i in range(size):
                result[6 + size + i, m] -= table[m, BASIS + i, a] * response
                result[6 + (4 + i) * size + a, m] = table[m, BASIS + i, a]
    return result, fall


@helper
def _in_lengths(vector: Array, geometry: Array) -> float:
    squared = 0.0
    for k in range(len(geometry)):
        along = 0.0
        for i in range(len(geometry)):
            along += geometry[k, AXIS + i] * vector[i]
        squared += (along / geometry[k, LENGTH]) ** 2
    return math.sqrt(squared)


@kernel
def propose(
    table: FilledStack,
    fields: Matrix,
    state: Filled,
    bounded: Flags,
    shallow: Flags,
    home: Matrix,
    geometry: Matrix,
) -> tuple[Array, Array]:
    """The descents that go on, and the points that they try next, within their trust regions."""
    size, count = fields.shape
    active, trials, going = np.empty(count, np.int64), np.empty((size, count)), 0
    move, miss = np.empty(size), np.empty(size)
    for m in range(count):
        is_newton, state[m, SIZE] = True, 0.0
        for a in range(size):
            radius, force, curvature = (
                state[m, TRUST] * table[m, REACH, a],
                table[m, FORCE, a],
                table[m, CURVATURE, a],
            )
            # Newton's step means nothing where the curvature is only its own noise.
            known = curvature * radius if curvature > table[m, CURVATURE_NOISE, a] else 0.0
            capped = abs(force) > known or curvature < 0
            table[m, STEP, a] = (
                math.copysign(radius, force) if capped else force / _stiffness(table, m, a)
            )
            state[m, SIZE] = max(state[m, SIZE], abs(table[m, STEP, a]) / table[m, REACH, a])
            is_newton = is_newton and not capped
        distance = overlap = before = now = 0.0
        for i in range(size):
            move[i] = _move(table, m, i)
            distance += (fields[i, m] - geometry[i, CENTRE]) ** 2
            overlap += move[i] * state[m, LAST_MOVE + i]
            before += state[m, LAST_MOVE + i] ** 2
            now += move[i] ** 2
            miss[i] = fields[i, m] + move[i] - home[i, m] if len(home) else math.inf
        # A light field's valley can be long, but is no deeper for that.
        near = math.sqrt(distance) < state[m, HORIZON] * (_RUNAWAY**2 if shallow[m] else 1.0)
        homing = is_newton and _in_lengths(miss, geometry) <= _HOMING * _in_lengths(move, geometry)
        bounded[m], state[m, IS_NEWTON] = bounded[m] and near and not homing, is_newton
        if bounded[m] and not _is_small(table, m):
            # On a quartic each Newton step is 2/3 of the last, and crawls.
            crawling = is_newton and overlap > 0.6 * before and now < 0.5 * before
            for i in range(size):
                trials[i, going] = fields[i, m] + (2.6 if crawling else 1.0) * move[i]
                state[m, LAST_MOVE + i] = move[i] if is_newton and not crawling else 0.0
            active[going] = m
            going += 1
    return active[:going], trials[:, :going]


@kernel
def judge(
    table: FilledStack,
    fields: Filled,
    state: Filled,
    active: Indices,
    tried: Stack,
    trials: Matrix,
    gains: Vector,
) -> Array:
    """Take each trial that is no worse, and adapt its trust region. Returns which were taken."""
    better = np.empty(len(active), np.bool_)
    for k in range(len(active)):
        m, gain, slope = active[k], gains[k], 0.0
        slack, size = 4 * table[m, NOISE, 0], state[m, SIZE]
        better[k] = gain >= -slack
        for i in range(len(fields)):
            slope += tried[k, GRADIENT, i] * (trials[i, k] - fields[i, m])
        # A gain within the noise may be none, so there the slope must say that the way goes on.
        onwards = gain > slack or (slope < 0 and gain >= 0)
        grown = (2.0 if onwards else 0.7) * min(state[m, TRUST], 4 * size)
        if gain > slack:
            state[m, LIMIT] = math.inf
        elif better[k] and slope > 0 and not state[m, IS_NEWTON]:
            state[m, LIMIT] = size / 2  # bisect: steps that may grow again can circle for ever
        state[m, TRUST] = min(grown if better[k] else size / 4, state[m, LIMIT])
        for i in range(len(fields)):
            fields[i, m] = trials[i, k] if better[k] else fields[i, m]
            state[m, LAST_MOVE + i] *= better[k]
        for block in range(table.shape[1] if better[k] else 0):
            for i in range(table.shape[2]):
                table[m, block, i] = tried[k, block, i]
    return better
