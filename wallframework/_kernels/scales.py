"""The sizes of a potential at many points, and the steps and rounding errors that follow.

Results have a row for each axis of the ``geometry``, or one for all if its scales are uniform.
Points are columns of ``fields``, and a ``box`` has the lower and upper limit of each field.
"""

import math

import numpy as np

from wallframework._kernels.compiling import Matrix, Stack, Vector, helper, kernel
from wallframework._kernels.layout import (
    AXIS,
    BLUR,
    CENTRE,
    ENERGY,
    FIELD_SCALE,
    IS_UNIFORM,
    POTENTIAL_SCALE,
    POWER,
)
from wallframework._numerics import EPSILON, Array
from wallframework._numerics.tolerances import TOLERANCES

_CERTAIN_JUMP, _LEAST_JUMP = TOLERANCES.certain_jump, TOLERANCES.least_jump
_WIDEST_STEP = TOLERANCES.widest_step
_FORGOTTEN = 2.0  # T over a sector's energy scale, past which heavier sectors set its shape
_DISTANT = 1e-3  # of the distance from the centre: a shift that interpolation could cause


@helper
def along(vectors: Array, m: int, geometry: Array, k: int) -> float:
    """The component of vector m along axis k."""
    total = 0.0
    for i in range(len(geometry)):
        total += geometry[k, AXIS + i] * vectors[i, m]
    return total


@helper
def measure(fields: Array, m: int, t: float, geometry: Array, k: int) -> tuple[float, float, float]:
    """Along axis k: a point's offset from the centre and its extent. Then its whole distance."""
    squared, outside, heaviest, own = 0.0, 1.0, 0.0, 0.0
    for axis in range(len(geometry)):
        offset = 0.0
        for i in range(len(geometry)):
            offset += geometry[axis, AXIS + i] * (fields[i, m] - geometry[i, CENTRE])
        own = abs(offset) if axis == k else own
        squared += offset * offset
        outside = max(outside, abs(offset) / geometry[axis, FIELD_SCALE] / 2)
        heaviest = max(heaviest, geometry[axis, ENERGY])
    distance = math.sqrt(squared)
    if geometry[0, IS_UNIFORM]:
        return distance, max(distance / 2, geometry[0, FIELD_SCALE]), distance
    heat = min(t / _FORGOTTEN, heaviest) / geometry[k, ENERGY]
    # A thermal mass gives way to a steeper term sooner.
    heat = heat ** (2 / (geometry[k, POWER] - 2)) if geometry[k, POWER] > 4 else heat
    return own, geometry[k, FIELD_SCALE] * max(outside, heat), distance


@helper
def resolution(fields: Array, m: int, t: float, geometry: Array, k: int) -> float:
    offset, extent, _ = measure(fields, m, t, geometry, k)
    thermal = _LEAST_JUMP * geometry[k, FIELD_SCALE] / geometry[k, ENERGY] * t
    return max(min(_CERTAIN_JUMP * extent, thermal), _DISTANT * offset + geometry[k, BLUR])


@helper
def apart(first: Array, a: int, second: Array, b: int, t: float, geometry: Array) -> float:
    """How far point a of the first is from point b of the second, in the latter's resolutions."""
    squared = 0.0
    for k in range(len(geometry)):
        gap = 0.0
        for i in range(len(geometry)):
            gap += geometry[k, AXIS + i] * (first[i, a] - second[i, b])
        squared += (gap / resolution(second, b, t, geometry, k)) ** 2
    return math.sqrt(squared)


@helper
def reflected(value: float, box: Array, i: int) -> float:
    """Field i reflected into the box, which changes nothing where V is even about the edge."""
    if value < box[i, 0]:
        return min(2 * box[i, 0] - value, box[i, 1])
    return max(2 * box[i, 1] - value, box[i, 0]) if value > box[i, 1] else value


@helper
def is_outside(fields: Array, m: int, t: float, geometry: Array, box: Array, spare: Array) -> bool:
    """Whether a point is clearly beyond the box. A minimum on an edge may be found just outside."""
    crosses = False
    for i in range(len(box)):
        spare[i, 0] = min(max(fields[i, m], box[i, 0]), box[i, 1])
        crosses = crosses or fields[i, m] < box[i, 0] or fields[i, m] > box[i, 1]
    return crosses and not apart(fields, m, spare, 0, t, geometry) < 0.5


@kernel
def sizes(fields: Matrix, temperature: Vector, geometry: Matrix) -> Array:
    """The extents and the resolutions. Either the fields or T may be one for all points."""
    rows = 1 if geometry[0, IS_UNIFORM] else len(fields)
    count = len(temperature) if fields.shape[1] == 1 else fields.shape[1]
    result = np.empty((2, rows, count))
    for m in range(count):
        t, own = temperature[min(m, len(temperature) - 1)], min(m, fields.shape[1] - 1)
        for k in range(rows):
            result[0, k, m] = measure(fields, own, t, geometry, k)[1]
            result[1, k, m] = resolution(fields, own, t, geometry, k)
    return result


@kernel
def separation(first: Matrix, second: Matrix, temperature: Vector, geometry: Matrix) -> Array:
    """Any of the three may be one for all points."""
    a, b, c = first.shape[1], second.shape[1], len(temperature)
    result = np.empty(max(a, b, c) if a and b and c else 0)
    for m in range(len(result)):
        t = temperature[min(m, c - 1)]
        result[m] = apart(first, min(m, a - 1), second, min(m, b - 1), t, geometry)
    return result


@kernel
def steps(
    fields: Matrix, temperature: Vector, geometry: Matrix, noise: Vector, heated: bool
) -> tuple[Array, Array, Array, Array]:
    """Steps that balance rounding, noise/h, against the stencil's error, signal · h⁴.

    Returns those along the axes and T; the reach and the rounding of each axis; and the noise's
    floor. If the differenced function is ``heated``, the rounding of its T⁴ counts.
    """
    size, count = fields.shape
    at_centre, at_vacuum, vacuum_distance = noise[0], noise[1], noise[2]
    precision, caution = noise[3], noise[4]
    rows = 1 if geometry[0, IS_UNIFORM] else size
    widths, floors = np.empty((size + 1, count)), np.empty(count)
    reaches, roundings = np.empty((rows, count)), np.empty((rows, count))
    for m in range(count):
        t = temperature[m]
        for k in range(rows):
            offset, extent, distance = measure(fields, m, t, geometry, k)
            share = min((distance / vacuum_distance) ** 2, 1.0) ** 2
            floors[m] = share * at_vacuum + (1 - share) * at_centre
            level = floors[m] + (10 * precision * (t * t) ** 2 if heated else 0.0)
            field_scale = geometry[k, FIELD_SCALE]
            coupling = geometry[k, POTENTIAL_SCALE] / (field_scale * field_scale) ** 2
            thermal = field_scale / geometry[k, ENERGY] * t
            reaches[k, m] = reach = min(math.sqrt(offset**2 + thermal * thermal), extent)
            if reach > field_scale and geometry[k, POWER] > 4:
                coupling *= (reach / field_scale) ** (geometry[k, POWER] - 4)
            roundings[k, m] = precision * coupling * (reach * reach) ** 2
            step = ((level + roundings[k, m]) * (reach / (coupling * caution))) ** 0.2
            widths[k, m] = min(step, _WIDEST_STEP * extent)
        widths[size, m] = min((level * t / caution) ** 0.2, _WIDEST_STEP * t) if heated else t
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
    """The errors of V, its gradient, its Hessian and the entropy, from the values' ``jitter``."""
    size, (rows, count) = len(fields), roundings.shape
    value, entropy = np.empty(count), np.empty(count)
    of_gradient, of_hessian = np.empty((rows, count)), np.empty((rows, count))
    for m in range(count):
        squared, stiffest, least = 0.0, 0.0, math.inf
        for i in range(size):
            squared += fields[i, m] ** 2
            stiffest = max(stiffest, abs(hessian[i, i, m]))
        for k in range(rows):
            least = min(least, roundings[k, m])
            of_gradient[k, m] = (jitter[m] + roundings[k, m]) / widths[k, m]
            if size > 1:  # a field that heat has made stiff leaves its rounding in the others
                stiffness = stiffest if rows == 1 else abs(hessian[k, k, m])
                of_gradient[k, m] += EPSILON * stiffness * (4 * widths[k, m] + math.sqrt(squared))
            of_hessian[k, m] = 20 * of_gradient[k, m] / widths[k, m]
        value[m] = jitter[m] + 10 * precision * temperature[m] ** 4 + least
        entropy[m] = value[m] / widths[size, m]
    return value, of_gradient, of_hessian, entropy
