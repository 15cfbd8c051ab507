"""T at points inside a subsonic wall that only seem to be past a sonic point.

Where a resummed m² passes through zero, the heat capacity diverges and the flow is supersonic over
a sliver of T. Newton's method stops at the sliver, with the solution just beyond it.
"""

import numpy as np

from wallframework._kernels.callback import sample
from wallframework._kernels.compiling import Callback, Matrix, Two, kernel
from wallframework._kernels.interior import CHOKED, T_MINUS, flow, record
from wallframework._numerics import Array

_FOLD = 2.0  # times ln T₊/T₋: how much colder than a sonic point a solution is looked for
_FOLD_ROUNDS, _FOLD_PARTS = 8, 16


@kernel
def cross(
    callback: Callback, walls: Matrix, fields: Matrix, kinetic: Matrix, zero: Two, near: Matrix
) -> Array:
    """The rows of an `Interior` at points of one wall, from those ``near`` the slivers."""
    (size, count), marks = fields.shape, _FOLD_PARTS + 1
    out, points = near.copy(), np.empty((size + 1, count * marks))
    cold, hot = np.empty(count), np.full(count, max(walls[0, 0], walls[0, T_MINUS]))
    is_lost = np.zeros(count, np.bool_)
    for m in range(count):
        cold[m] = near[0, m] * (min(walls[0, 0], walls[0, T_MINUS]) / hot[m]) ** _FOLD
    for taken in range(_FOLD_ROUNDS):
        for k in range(count * marks):
            for i in range(size):
                points[i, k] = fields[i, k // marks]
            points[size, k] = (
                cold[k // marks] + (hot[k // marks] - cold[k // marks]) * (k % marks) / _FOLD_PARTS
            )
        found = sample(callback, points, 1)
        for m in range(count):
            k = last = (m + 1) * marks - 1
            for k in range(last, last - marks, -1):
                t, value = points[size, k], found[0, k] - zero[0] + (found[1, k] - zero[1])
                enthalpy = t * abs(found[2, k])
                if flow(walls, 0, enthalpy)[1] + kinetic[0, m] < value - walls[0, 3]:
                    break
            else:
                k = last
            is_lost[m] = is_lost[m] or k == last
            if not is_lost[m]:
                cold[m], hot[m] = t, points[size, k + 1]
                if taken == _FOLD_ROUNDS - 1:
                    record(out, walls, m, t, enthalpy, value)
                    out[CHOKED, m] = False
    return out
