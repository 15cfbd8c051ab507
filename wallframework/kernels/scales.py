"""The sizes of a potential at many points, and the steps and rounding errors that follow.

``geometry`` has a row for each axis: centre, length, energy, depth, blur, and then the axis itself.
Results have a row for each axis too, or one for all if the scales are ``uniform``.
"""

import math

import numpy as np

from wallframework.kernels.compiling import Matrix, Stack, Vector, helper, kernel
from wallframework.numerics import EPSILON, Array
from wallframework.numerics.tolerances import TOLERANCES

CENTRE, LENGTH, ENERGY, DEPTH, BLUR, AXIS = range(6)
_CERTAIN_JUMP, _LEAST_JUMP = TOLERANCES.certain_jump, TOLERANCES.least_jump
_WIDEST_STEP = TOLERANCES.widest_step
_FORGOTTEN = 2.0  # T over a sector's energy scale, past which heavier sectors set its shape
_DISTANT = 1e-3  # of the distance from the centre: a shift that interpolation could cause


@helper
def _measure(fields: Array, m: int, t: float, geometry: Array, uniform: bool, out: Array) -> float:
    """Fill in each axis's offset from the centre and its extent. Returns the whole distance."""
    squared, outside, heaviest = 0.0, 1.0, 0.0
    for axis in range(len(fields)):
        offset = 0.0
        for i in range(len(fields)):
            offset += geometry[axis, AXIS + i] * (fields[i, m] - geometry[i, CENTRE])
        out[0, axis] = abs(offset)
        squared += offset * offset
        outside = max(outside, abs(offset) / geometry[axis, LENGTH] / 2)
        heaviest = max(heaviest, geometry[axis, ENERGY])
    for axis in range(len(fields)):
        heat = min(t / _FORGOTTEN, heaviest) / geometry[axis, ENERGY]
        out[1, axis] = geometry[axis, LENGTH] * max(outside, heat)
    if uniform:
        out[0, 0] = math.sqrt(squared)
        out[1, 0] = max(out[0, 0] / 2, geometry[0, LENGTH])
    return math.sqrt(squared)


@kernel
def sizes(fields: Matrix, temperature: Vector, geometry: Matrix, uniform: bool) -> Array:
    """The extents and the resolutions. Either the fields or T may be one for all points."""
    rows = 1 if uniform else len(fields)
    count = len(temperature) if fields.shape[1] == 1 else fields.shape[1]
    result, here = np.empty((2, rows, count)), np.empty((2, len(fields)))
    for m in range(count):
        t = temperature[min(m, len(temperature) - 1)]
        _measure(fields, min(m, fields.shape[1] - 1), t, geometry, uniform, here)
        for k in range(rows):
            thermal = _LEAST_JUMP * geometry[k, LENGTH] / geometry[k, ENERGY] * t
            least = min(_CERTAIN_JUMP * here[1, k], thermal)
            result[0, k, m] = here[1, k]
            result[1, k, m] = max(least, _DISTANT * here[0, k] + geometry[k, BLUR])
    return result


@kernel
def steps(
    fields: Matrix,
    temperature: Vector,
    geometry: Matrix,
    uniform: bool,
    noise: Vector,
    heated: bool,
) -> tuple[Array, Array, Array, Array]:
    """Steps that balance rounding, noise/h, against the stencil's error, signal · h⁴.

    Returns those along the axes and T; the reach and the rounding of each axis; and the noise's
    floor. If the differenced function is ``heated``, the rounding of its T⁴ counts.
    """
    size, count = fields.shape
    at_centre, at_vacuum, vacuum_distance, precision, caution = (
        noise[0],
        noise[1],
        noise[2],
        noise[3],
        noise[4],
    )
    rows, here = 1 if uniform else size, np.empty((2, size))
    widths, floors = np.empty((size + 1, count)), np.empty(count)
    reaches, roundings = np.empty((rows, count)), np.empty((rows, count))
    for m in range(count):
        t = temperature[m]
        way = 2 * _measure(fields, m, t, geometry, uniform, here) / vacuum_distance
        share = min(way * way, 1.0) ** 2
        floors[m] = share * at_vacuum + (1 - share) * at_centre
        level = floors[m] + (10 * precision * (t * t) ** 2 if heated else 0.0)
        widths[size, m] = min((level * t / caution) ** 0.2, _WIDEST_STEP * t) if heated else t
        for k in range(rows):
            length = geometry[k, LENGTH]
            coupling = geometry[k, DEPTH] / (length * length) ** 2
            thermal = length / geometry[k, ENERGY] * t
            reaches[k, m] = reach = min(math.sqrt(here[0, k] ** 2 + thermal * thermal), here[1, k])
            roundings[k, m] = precision * coupling * (reach * reach) ** 2
            step = ((level + roundings[k, m]) * (reach / (coupling * caution))) ** 0.2
            widths[k, m] = min(step, _WIDEST_STEP * here[1, k])
        for k in range(rows, size):
            widths[k, m] = widths[0, m]
    return widths, reaches, roundings, floors


@kernel
def errors(
    fields: Matrix,
    temperature: Vector,
    hessian: Stack,
    widths: Matrix,
    roundings: Matrix,
    jitter: Vector,
    precision: float,
) -> tuple[Array, Array, Array, Array]:
    """Of V, its slopes, its bends and the entropy, from the ``jitter`` of what was differenced."""
    size, (rows, count) = len(fields), roundings.shape
    value, entropy = np.empty(count), np.empty(count)
    slope, bend = np.empty((rows, count)), np.empty((rows, count))
    for m in range(count):
        squared, stiffest, least = 0.0, 0.0, math.inf
        for i in range(size):
            squared += fields[i, m] ** 2
            stiffest = max(stiffest, abs(hessian[i, i, m]))
        for k in range(rows):
            least = min(least, roundings[k, m])
            slope[k, m] = (jitter[m] + roundings[k, m]) / widths[k, m]
            if size > 1:  # a field that heat has made stiff leaves its rounding in the others
                stiffness = stiffest if rows == 1 else abs(hessian[k, k, m])
                slope[k, m] += EPSILON * stiffness * (4 * widths[k, m] + math.sqrt(squared))
            bend[k, m] = 20 * slope[k, m] / widths[k, m]
        value[m] = jitter[m] + 10 * precision * temperature[m] ** 4 + least
        entropy[m] = value[m] / widths[size, m]
    return value, slope, bend, entropy
