"""The evaluation of a potential that is made of polynomials, with no call of Python.

After its head, the callback's array holds the address and the shape of each of its tables.
"""

from typing import Any

import numpy as np
from numba import carray

from wallframework._kernels.callback import (
    ADDRESS,
    ANSWER,
    ANSWER_SIZE,
    AXES,
    COUNT,
    HEAD,
    IS_OPEN,
    MODES,
    POINTS,
    pointer,
)
from wallframework._kernels.compiling import (
    ContiguousMatrix,
    Integers,
    c_function,
    helper,
    inner,
    kernel,
)
from wallframework._kernels.loops import loop_sum
from wallframework._kernels.modes import analyse
from wallframework._kernels.scales import errors, steps
from wallframework._numerics import Array

_POWERS, _BLOCKS, _COEFFICIENTS, _VACUUM, _DEBYE, _TERMS, _NUMBERS, _GEOMETRY, _TURNS = range(9)
#: The numbers start with the five levels of the noise.
_PRECISION, _SCALE, _LIGHT = 3, 5, 6


@helper
def _note(callback: Array, slot: int, address: int, shape: tuple[int, int]) -> None:
    start = HEAD + 3 * slot
    callback[start], callback[start + 1], callback[start + 2] = address, shape[0], shape[1]


@kernel
def connect(
    address: int,
    powers: Integers,
    blocks: Integers,
    coefficients: ContiguousMatrix,
    vacuum: ContiguousMatrix,
    debye: ContiguousMatrix,
    terms: ContiguousMatrix,
    numbers: ContiguousMatrix,
    geometry: ContiguousMatrix,
    turns: ContiguousMatrix,
) -> Array:
    """The callback, which is valid for as long as these tables are kept.

    powers, coefficients: of the rows of `loop_sum`, in the fields; or of V itself, with T too.
    turns: the pivot of the continuous symmetries, and the rows of their generators.
    """
    callback = np.empty(HEAD + 3 * (_TURNS + 1), np.int64)
    callback[ADDRESS], callback[IS_OPEN] = address, True
    _note(callback, _POWERS, powers.ctypes.data, powers.shape)
    _note(callback, _BLOCKS, blocks.ctypes.data, blocks.shape)
    tables = coefficients, vacuum, debye, terms, numbers, geometry, turns
    for k in range(len(tables)):
        _note(callback, _COEFFICIENTS + k, tables[k].ctypes.data, tables[k].shape)
    return callback


@inner
def _table(callback: Array, slot: int) -> Array:
    start = HEAD + 3 * slot
    return carray(pointer(callback[start]), (callback[start + 1], callback[start + 2]), np.float64)


@inner
def _integers(callback: Array, slot: int) -> Array:
    start = HEAD + 3 * slot
    return carray(pointer(callback[start]), (callback[start + 1], callback[start + 2]), np.int64)


@helper
def _monomial(raised: Array, powers: Array, k: int, a: int, b: int, out: Array) -> bool:
    """Monomial k, differentiated in the variables a and b unless they are −1. False if zero."""
    factor = powers[k, a] if a >= 0 else 1
    factor *= powers[k, b] - (a == b) if b >= 0 else 1
    for m in range(len(out) if factor else 0):
        out[m] = factor
    for i in range(powers.shape[1] if factor else 0):
        power = powers[k, i] - (i == a) - (i == b)
        for m in range(len(out) if power else 0):
            out[m] *= raised[i, power, m]
    return factor != 0


@helper
def _add(total: Array, factor: float, term: Array) -> None:
    for m in range(len(total) if factor else 0):
        total[m] += factor * term[m]


@inner
def _polynomials(
    powers: Array, coefficients: Array, points: Array, first: int, size: int
) -> tuple[Array, Array, Array]:
    """Each row, with its gradient and lower Hessian in ``size`` variables from ``first`` on."""
    rows, count, degree = len(coefficients), points.shape[1], 0
    for k in range(len(powers)):
        for i in range(powers.shape[1]):
            degree = max(degree, powers[k, i])
    raised, term = np.empty((powers.shape[1], degree + 1, count)), np.empty(count)
    for i in range(len(raised)):
        for power in range(degree + 1):
            for m in range(count):
                raised[i, power, m] = raised[i, power - 1, m] * points[i, m] if power else 1.0
    values, gradients = np.zeros((rows, count)), np.zeros((rows, size, count))
    hessians = np.zeros((rows, size, size, count))
    for k in range(len(powers)):
        for a in range(-1, size):
            for b in range(-1, a + 1):
                i, j = first + a if a >= 0 else -1, first + b if b >= 0 else -1
                if not _monomial(raised, powers, k, i, j, term):
                    continue
                for row in range(rows):
                    if a < 0:
                        _add(values[row], coefficients[row, k], term)
                    elif b < 0:
                        _add(gradients[row, a], coefficients[row, k], term)
                    else:
                        _add(hessians[row, a, b], coefficients[row, k], term)
    return values, gradients, hessians


@helper
def _fix_gauge(hessian: Array, points: Array, turns: Array) -> None:
    """As `Rotations.gauge_fixing`."""
    size = len(points) - 1
    for start in range(1, len(turns), size):
        for i in range(size):
            for j in range(size):
                for m in range(points.shape[1]):
                    first = second = 0.0
                    for k in range(size):
                        first += turns[start + i, k] * (points[k, m] - turns[0, k])
                        second += turns[start + j, k] * (points[k, m] - turns[0, k])
                    hessian[i, j, m] += first * second


@c_function
def answer(start: Any) -> None:
    callback = carray(start, HEAD + 3 * (_TURNS + 1))
    powers, geometry, numbers = (
        _integers(callback, _POWERS),
        _table(callback, _GEOMETRY),
        _table(callback, _NUMBERS)[0],
    )
    size, count, light = len(geometry), callback[COUNT], numbers[_LIGHT]
    points = carray(pointer(callback[POINTS]), (size + 1, count), np.float64)
    fields, temperature = points[:size], points[size]
    axes = size + 1 if callback[AXES] == MODES else callback[AXES]
    is_whole = powers.shape[1] > size
    first, varied = (size + 1 - axes, axes) if is_whole else (0, max(axes - 1, 0))
    rows, gradients, hessians = _polynomials(
        powers, _table(callback, _COEFFICIENTS), points, first, varied
    )
    if is_whole:
        value, gradient, hessian = np.empty(count), gradients[0], hessians[0]
        for m in range(count):
            t = temperature[m]
            value[m] = rows[0, m] - light * (t * t) ** 2
            if axes:
                gradient[axes - 1, m] -= 4 * light * t * t * t
                hessian[axes - 1, axes - 1, m] -= 12 * light * t * t
            for i in range(axes):
                for j in range(i):
                    hessian[j, i, m] = hessian[i, j, m]
    else:
        value, _, gradient, hessian = loop_sum(
            rows, gradients, hessians, temperature, _integers(callback, _BLOCKS),
            _table(callback, _VACUUM), _table(callback, _DEBYE), _table(callback, _TERMS),
            numbers[_SCALE], light, axes, rows[:0],
        )  # fmt: skip
    out = carray(pointer(callback[ANSWER]), callback[ANSWER_SIZE], np.float64)
    if callback[AXES] != MODES:
        for m in range(count):
            out[m], out[count + m] = value[m], 0.0
        for k in range(axes * count):
            out[2 * count + k] = gradient.flat[k]
        for k in range(axes * axes * count):
            out[(2 + axes) * count + k] = hessian.flat[k]
        return
    widths, reaches, roundings, jitter = steps(fields, temperature, geometry, numbers, is_whole)
    level = np.zeros((2, count))
    for m in range(count):
        level[0, m] = value[m]
        jitter[m] += numbers[_PRECISION] * abs(rows[0, m])
    found = errors(fields, temperature, hessian, widths, roundings, jitter, numbers[_PRECISION])
    _fix_gauge(hessian, points, _table(callback, _TURNS))
    modes = analyse(fields, temperature, level, gradient, hessian, *found, reaches, geometry)
    for k in range(len(out)):
        out[k] = modes.flat[k]
