"""A phase's nodes: where to put them, whether they belong together, and what lies between."""

import math

import numpy as np

from wallframework.kernels.compiling import Matrix, Vector, kernel
from wallframework.numerics import Array
from wallframework.numerics.tolerances import TOLERANCES

_LONGEST_STEP = 0.22  # relative, in T²
_GRADING = 0.2  # of the distance to a singularity
_BATCH = 64
_END = TOLERANCES.phase_end


@kernel
def grid(
    here: float, limit: float, sign: float, ahead: float, behind: float, trouble: float
) -> Array:
    """Temperatures graded towards the end ``ahead`` and away from the one ``behind``, in T²."""
    # The nearer the end, the better it is predicted, and the closer this batch may go.
    margin, end = 0.0, here + sign * ahead
    if ahead < math.inf and end > 0:
        margin = min(ahead, end) * min(max(0.2 * math.sqrt(ahead / here), 1e-3), 0.1)
    margin = max(margin, _END * here / 3) if ahead < here / 2 else margin
    gone, count, temperatures = 0.0, 0, np.empty(_BATCH)
    while count < _BATCH and ahead - gone > margin and gone < 1.5 * trouble:
        room = _GRADING * min(ahead - gone, behind + gone)
        gone += min(_LONGEST_STEP * (here + sign * gone), room, trouble / 16)
        temperatures[count] = math.sqrt(here + sign * gone)
        count += 1
        if sign * (limit - temperatures[count - 1]) <= _END / 100 * limit:
            temperatures[count - 1] = limit
            break
    return temperatures[:count]


@kernel
def linked(temperature: Vector, fields: Matrix, drift: Matrix, resolution: Matrix) -> Array:
    """Whether each node is where the drifts of it and of the one before say."""
    result = np.empty(len(temperature) - 1, np.bool_)
    for m in range(1, len(temperature)):
        step = temperature[m] - temperature[m - 1]
        early = late = change = miss = 0.0
        for k in range(len(fields)):
            unit = resolution[min(k, len(resolution) - 1), m]
            before, after = drift[k, m - 1] / unit, drift[k, m] / unit
            early, late, change = early + before**2, late + after**2, change + (after - before) ** 2
            miss += ((fields[k, m] - fields[k, m - 1]) / unit - step * (before + after) / 2) ** 2
        speed = math.sqrt(max(early, late))
        steady = math.sqrt(change) <= 0.7 * speed + 25 / temperature[m]
        result[m - 1] = steady and math.sqrt(miss) <= 0.05 * abs(step) * speed + 0.1
    return result


@kernel
def interpolate(nodes: Vector, fields: Matrix, drift: Matrix, temperature: Vector) -> Array:
    """Cubic Hermite interpolation, held constant beyond the ends."""
    result = np.empty((len(fields), len(temperature)))
    for m in range(len(temperature)):
        left, right = 0, len(nodes) - 1
        while right - left > 1:
            middle = (left + right) // 2
            left, right = (middle, right) if nodes[middle] <= temperature[m] else (left, middle)
        width, way = nodes[right] - nodes[left], temperature[m] - nodes[left]
        x = 0.0 if way <= 0 else 1.0 if way >= width else way / width
        for i in range(len(fields)):
            change = fields[i, right] - fields[i, left]
            early, late = width * drift[i, left] - change, width * drift[i, right] - change
            result[i, m] = fields[i, left] + x * (change + (1 - x) * ((1 - x) * early - x * late))
    return result
