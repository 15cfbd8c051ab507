"""The compiled time steps. With p = −V, Z = ωγ²v, τ = ωγ² − p and Q = ∂V/∂φ + ηγ(φ̇ + vφ'):

    φ̈ − (rφ)''/r = −Q,        τ̇ + (r²Z)'/r² = Q φ̇,        Ż + (r²Zv)'/r² + p' = −Q φ'.

Dissipation inside a wall acts as a friction, so differences and dissipation are of eighth order,
with the classical Runge-Kutta rule. Shocks get a viscosity that follows the fourth difference of v
(Cook and Cabot, J. Comput. Phys. 203 (2005) 379), and so vanishes fast wherever v is resolved.

A state has the rows φ, φ̇, τ and Z, and `GHOSTS` reflected or resting cells at each end.
"""

import math
from typing import Any

import numpy as np

from wallframework._kernels.compiling import compiled, in_turns
from wallframework._numerics import Array
from wallframework.evolution.layout import GHOSTS

_DISSIPATION = 0.3 / 256
_VISCOSITY, _MOST_VISCOSITY = 1.5, 0.35
_FUSED = {"contract", "arcp"}
_inlined = compiled(fastmath=_FUSED, forceinline=True)


@_inlined
def _first_difference(row: Array, i: int) -> float:
    near, far = row[i + 1] - row[i - 1], row[i + 2] - row[i - 2]
    return (
        0.8 * near
        - 0.2 * far
        + (4 / 105) * (row[i + 3] - row[i - 3])
        - (row[i + 4] - row[i - 4]) / 280
    )


@_inlined
def _second_difference(row: Array, i: int) -> float:
    near, far = row[i + 1] + row[i - 1], row[i + 2] + row[i - 2]
    rest = (8 / 315) * (row[i + 3] + row[i - 3]) - (row[i + 4] + row[i - 4]) / 560
    return 1.6 * near - 0.2 * far + rest - (205 / 72) * row[i]


@_inlined
def _seventh(row: Array, i: int) -> float:
    """The difference on the face between cells i and i + 1."""
    inner = 21 * (row[i + 2] - row[i - 1]) - 35 * (row[i + 1] - row[i])
    return inner - 7 * (row[i + 3] - row[i - 2]) + (row[i + 4] - row[i - 3])


@_inlined
def _basis(t: float, out: Array, axis: int) -> None:
    """The four cubic B-splines at t in [0, 1], and their slopes."""
    s = 1 - t
    out[axis, 0], out[axis, 3] = s * s * s / 6, t * t * t / 6
    out[axis, 1], out[axis, 2] = 2 / 3 - t * t * (1 - t / 2), 2 / 3 - s * s * (1 - s / 2)
    out[axis, 4], out[axis, 7] = -s * s / 2, t * t / 2
    out[axis, 5], out[axis, 6] = t * (1.5 * t - 2), s * (2 - 1.5 * s)


@_inlined
def _contract(table: Array, strides: Any, start: int, basis: Array, cubics: Array) -> None:
    """V and its gradient in the fields as cubics in T, for the cell that starts at this entry."""
    size = len(strides)
    for row in range(size + 1):
        c0 = c1 = c2 = c3 = 0.0
        for corner in range(4**size):
            weight, at = 1.0, start
            for axis in range(size):
                digit = (corner >> (2 * axis)) & 3
                weight *= basis[axis, digit + 4 * (row == axis + 1)]
                at += digit * strides[axis]
            c0 += weight * table[at]
            c1 += weight * table[at + 1]
            c2 += weight * table[at + 2]
            c3 += weight * table[at + 3]
        cubics[row, 0], cubics[row, 1] = (c0 + 4 * c1 + c2) / 6, (c2 - c0) / 2
        cubics[row, 2], cubics[row, 3] = (c0 + c2) / 2 - c1, (c3 - c0) / 6 + (c1 - c2) / 2


@_inlined
def _cubic(cubics: Array, row: int, t: float) -> float:
    return cubics[row, 0] + t * (cubics[row, 1] + t * (cubics[row, 2] + t * cubics[row, 3]))


@compiled(fastmath=_FUSED)
def recover(state: Array, count: int, table: Any, local: Array) -> int:
    """Fill ``local`` with T, v, p, η and ∂V/∂φ, from its T as a guess.

    Returns the first cell that is outside the table or has no temperature, or −1.
    """
    values, frictions, strides, low, spacing, cells = table
    size, inverse = len(strides), 1 / spacing
    basis, cubics = np.empty((size, 8)), np.empty((size + 1, 4))
    for i in range(GHOSTS, count + 2 * GHOSTS):
        start = 0
        for axis in range(size):
            x = (state[axis, i] - low[axis]) * inverse[axis]
            if not 0 <= x < cells[axis]:
                return i
            start += int(x) * strides[axis]
            _basis(x - int(x), basis, axis)
        energy, momentum, temperature, held = (
            state[2 * size, i],
            state[2 * size + 1, i],
            local[0, i],
            -1,
        )
        t = pressure = speed = 0.0
        for attempt in range(41):
            x = (temperature - low[size]) * inverse[size]
            if attempt == 40 or not 0 <= x < cells[size]:
                local[0, i] = temperature
                return i
            if int(x) != held:
                held = int(x)
                _contract(values, strides, start + held, basis, cubics)
            t = x - held
            pressure = -_cubic(cubics, 0, t)
            entropy = (
                -(cubics[0, 1] + t * (2 * cubics[0, 2] + 3 * t * cubics[0, 3])) * inverse[size]
            )
            capacity = -(2 * cubics[0, 2] + 6 * t * cubics[0, 3]) * inverse[size] ** 2
            inertia = energy + pressure
            speed = momentum / inertia
            # Where an m² passes through zero, the heat capacity of a one-loop V means nothing.
            stiffness = max(temperature * capacity - entropy * speed * speed, 0.5 * abs(entropy))
            step = (inertia - momentum * speed - temperature * entropy) / stiffness
            step = min(max(step, -0.1 * temperature), 0.1 * temperature) / (1 + attempt // 8)
            temperature += step
            if abs(step) < 1e-6 * temperature:  # it is applied, which squares it
                t, pressure = t + step * inverse[size], pressure + entropy * step
                speed = momentum / (energy + pressure)
                break
        if not abs(speed) < 1:
            return i
        local[0, i], local[1, i], local[2, i] = temperature, speed, pressure
        for axis in range(size):
            local[4 + axis, i] = _cubic(cubics, axis + 1, t) * inverse[axis]
        if len(frictions) > 1:
            _contract(frictions, strides, start + held, basis, cubics)
        local[3, i] = max(_cubic(cubics, 0, t), 0.0) if len(frictions) > 1 else frictions[0]
    for i in range(GHOSTS):
        local[1, i], local[2, i] = -local[1, 2 * GHOSTS - 1 - i], local[2, 2 * GHOSTS - 1 - i]
    return -1


@compiled(fastmath=_FUSED)
def _rates(
    state: Array, count: int, dx: float, size: int, local: Array, work: Array, out: Array
) -> None:
    end, inverse = count + GHOSTS, 1 / dx
    r, first, second, viscosity, flux = work[0], work[1], work[2], work[3], work[4]
    speed, energy, momentum = local[1], out[2 * size], out[2 * size + 1]
    for i in range(end + GHOSTS):
        first[i] = r[i] * r[i] * state[2 * size + 1, i]
        second[i] = first[i] * speed[i]
    for i in range(GHOSTS, end):
        weight = inverse / (r[i] * r[i])
        energy[i] = -_first_difference(first, i) * weight
        momentum[i] = (
            -_first_difference(second, i) * weight - _first_difference(local[2], i) * inverse
        )
    for axis in range(size):
        field, rate = state[axis], state[size + axis]
        for i in range(end + GHOSTS):
            first[i] = r[i] * field[i]
        for i in range(GHOSTS, end):
            slope = _first_difference(field, i) * inverse
            drag = local[3, i] * (rate[i] + speed[i] * slope) / math.sqrt(1 - speed[i] * speed[i])
            force = local[4 + axis, i] + drag
            out[axis, i] = rate[i]
            out[size + axis, i] = _second_difference(first, i) * inverse * inverse / r[i] - force
            energy[i] += force * rate[i]
            momentum[i] -= force * slope
    for i in range(2, end + 2):
        first[i] = abs(
            speed[i + 2] + speed[i - 2] - 4 * (speed[i + 1] + speed[i - 1]) + 6 * speed[i]
        )
    for i in range(GHOSTS, end):
        roughness = (first[i - 1] + first[i + 2] + 2 * (first[i] + first[i + 1])) / 6
        viscosity[i] = min(_VISCOSITY * roughness / (1 - speed[i] * speed[i]), _MOST_VISCOSITY)
    for row in range(2 * size + 2):
        values, viscous = state[row], 1.0 if row >= 2 * size else 0.0
        flux[GHOSTS - 1] = 0.0
        for i in range(GHOSTS, end):
            diffusion = viscous * viscosity[i] * (values[i + 1] - values[i])
            flux[i] = (r[i] + 0.5) ** 2 * (diffusion - _DISSIPATION * _seventh(values, i))
        for i in range(GHOSTS, end):
            out[row, i] += (flux[i] - flux[i - 1]) * inverse / (r[i] * r[i])


@in_turns
@compiled(fastmath=_FUSED)
def advance(
    state: Array, local: Array, count: int, dx: float, dt: float, steps: int, table: Any
) -> int:
    """Step the first ``count`` cells. A failure leaves the state that `recover` failed on."""
    rows, width = len(state), count + 2 * GHOSTS
    work, rates = np.empty((5, width)), np.empty((rows, width))
    start, total = np.empty((rows, width)), np.empty((rows, width))
    for i in range(width):
        work[0, i] = i - GHOSTS + 0.5
    for stage in range(4 * steps + 1):
        for row in range(rows):
            for i in range(GHOSTS):
                state[row, i] = state[row, 2 * GHOSTS - 1 - i] * (-1.0 if row == rows - 1 else 1.0)
        failed = recover(state, count, table, local)
        if failed >= 0 or stage == 4 * steps:
            return failed
        _rates(state, count, dx, rows // 2 - 1, local, work, rates)
        part = stage % 4
        weight = dt / (6 if part % 3 == 0 else 3)
        reach = dt if part == 2 else dt / 2
        for row in range(rows):
            for i in range(GHOSTS, count + GHOSTS):
                if part == 0:
                    start[row, i] = total[row, i] = state[row, i]
                total[row, i] += weight * rates[row, i]
                state[row, i] = (
                    total[row, i] if part == 3 else start[row, i] + reach * rates[row, i]
                )
    return -1
