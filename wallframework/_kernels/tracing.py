"""Trace a minimum in temperature up to its spinodal points, dozens of temperatures at a time.

Near a spinodal point, either the least eigenvalue of the Hessian or 1/|dφ/dT|² is linear in T² and
goes to zero. That says where the point is, how to space the temperatures on the way to it, and
where to guess the minima.

A trail is a table of minima in the order in which they were met.
"""

import math

import numpy as np

from wallframework._kernels.compiling import Callback, Matrix, helper, inner, kernel
from wallframework._kernels.layout import FIELDS, FOLLOWED, SPINODAL, STOPPED, TEMPERATURE
from wallframework._kernels.minima import polish
from wallframework._kernels.scales import along, is_outside, resolution
from wallframework._numerics import Array
from wallframework._numerics.tolerances import TOLERANCES

_LONGEST_STEP = 0.22  # relative, in T²
_GRADING = 0.2  # of the distance to a singularity
_EDGE_PRECISION = 1e-3  # relative, in T², on where a phase leaves the domain
_BATCH, _MOST_BATCHES = 64, 300
_SPINODAL_PRECISION = TOLERANCES.phase_end


@helper
def _grid(
    here: float,
    limit: float,
    ahead: float,
    behind: float,
    trouble: float,
    spacing: float,
    out: Array,
) -> int:
    """Fill in temperatures graded towards the spinodal point ``ahead``, and from one ``behind``."""
    sign = math.copysign(1.0, limit * limit - here)
    # The nearer that point, the better it is predicted, and the closer this batch may go.
    margin, end = 0.0, here + sign * ahead
    if ahead < math.inf and end > 0:
        margin = min(ahead, end) * min(max(0.2 * math.sqrt(ahead / here), 1e-3), 0.1)
    margin = max(margin, _SPINODAL_PRECISION * here / 3) if ahead < here / 2 else margin
    gone, count = 0.0, 0
    while count < _BATCH and ahead - gone > margin and gone < 1.5 * trouble:
        room = _GRADING * min(ahead - gone, behind + gone)
        gone += min(spacing * _LONGEST_STEP * (here + sign * gone), spacing * room, trouble / 16)
        out[count] = math.sqrt(here + sign * gone)
        count += 1
        if sign * (limit - out[count - 1]) <= _SPINODAL_PRECISION / 100 * limit:
            out[count - 1] = limit
            break
    return count


@helper
def _zero_of_line(at_other: float, at_last: float, noise: float, step: float) -> float:
    change = at_other - at_last
    return at_last / change * step if abs(change) > noise else math.inf


@helper
def _singularities(trail: Array, last: int, sign: float, geometry: Array) -> tuple[float, float]:
    """In T²: the signed distance at which dφ/dT diverges, and that to a spinodal point."""
    size, t_other, t_last = len(geometry), trail[TEMPERATURE, last - 1], trail[TEMPERATURE, last]
    step, ahead, before, now = t_last**2 - t_other**2, math.inf, 0.0, 0.0
    for k in range(size):
        row = FIELDS + 2 * size + k
        noise = trail[row + size, last - 1] + trail[row + size, last]
        softening = sign * _zero_of_line(trail[row, last - 1], trail[row, last], noise, step)
        ahead = min(ahead, softening) if softening > 0 else ahead
        unit = resolution(trail[FIELDS:], last, t_last, geometry, k)
        before += (along(trail[FIELDS + size :], last - 1, geometry, k) / unit) ** 2
        now += (along(trail[FIELDS + size :], last, geometry, k) / unit) ** 2
    if math.sqrt(min(before, now)) * t_last < 50:  # too slow to be near a spinodal point
        return math.inf, ahead
    branch_point = _zero_of_line(t_other**2 / before, t_last**2 / now, 0.0, step)
    return branch_point, min(ahead, sign * branch_point) if sign * branch_point > 0 else ahead


@helper
def _is_linked(trail: Array, m: int, geometry: Array) -> bool:
    """Whether a node is where the drifts of it and of the one before say."""
    t, fields, drift = trail[TEMPERATURE, m], trail[FIELDS:], trail[FIELDS + len(geometry) :]
    step, early, late, change, miss = t - trail[TEMPERATURE, m - 1], 0.0, 0.0, 0.0, 0.0
    for k in range(len(geometry)):
        unit = resolution(fields, m, t, geometry, k)
        before, after = along(drift, m - 1, geometry, k) / unit, along(drift, m, geometry, k) / unit
        early, late, change = early + before**2, late + after**2, change + (after - before) ** 2
        moved = along(fields, m, geometry, k) - along(fields, m - 1, geometry, k)
        miss += (moved / unit - step * (before + after) / 2) ** 2
    speed = math.sqrt(max(early, late))
    steady = math.sqrt(change) <= 0.7 * speed + 25 / t
    return steady and math.sqrt(miss) <= 0.05 * abs(step) * speed + 0.1


@helper
def _copy(target: Array, to: int, source: Array, m: int) -> None:
    for row in range(len(source)):
        target[row, to] = source[row, m]


@inner
def _widened(trails: Array, lasts: Array) -> Array:
    wider = np.empty((2, trails.shape[1], 2 * trails.shape[2]))
    for side in range(2):
        for m in range(lasts[side] + 1):
            _copy(wider[side], m, trails[side], m)
    return wider


@kernel
def trace(
    callback: Callback,
    seed: Matrix,
    low: float,
    high: float,
    spacing: float,
    geometry: Matrix,
    box: Matrix,
) -> tuple[Array, Array, Array]:
    """The phase's nodes, coldest first; how it ends below and above; and warning temperatures.

    Those are the ones from which a spinodal point was seen to be near on cooling. A call of the
    model costs far more than a point, so the two sides share their calls.
    """
    size, start = len(geometry), seed[TEMPERATURE, 0]
    guesses, at = np.empty((size, 2 * _BATCH)), np.empty(2 * _BATCH)
    at[0] = start * (1 - _SPINODAL_PRECISION if start == high else 1 + _SPINODAL_PRECISION)
    for i in range(size):
        guesses[i, 0] = seed[FIELDS + i, 0] + seed[FIELDS + size + i, 0] * (at[0] - start)
    found, good = polish(callback, guesses[:, :1], at[:1], 1)
    trails, lasts = np.empty((2, len(seed), 4 * _BATCH)), np.ones(2, np.int64)
    for side in range(2):
        _copy(trails[side], 0, found, 0)
        _copy(trails[side], 1, seed, 0)
    fates, bounds, spare = np.zeros(2, np.int64), np.zeros(3, np.int64), np.empty((size, 1))
    troubles = np.full(2, math.inf)  # the length in T² of the step that just failed
    warnings, warned = np.empty(_MOST_BATCHES), 0
    for _ in range(_MOST_BATCHES):
        for side in range(2):
            trail, last, limit = trails[side], lasts[side], high if side else low
            t, bounds[side + 1] = trail[TEMPERATURE, last], bounds[side]
            fates[side] = STOPPED if t == limit else fates[side]
            if fates[side] != FOLLOWED:
                continue
            sign, here = math.copysign(1.0, limit - t), t * t
            branch_point, ahead = _singularities(trail, last, sign, geometry)
            if sign < 0 and min(ahead, troubles[side]) < 0.1 * here:
                warnings[warned] = t
                warned += 1
            if min(ahead, troubles[side]) < _SPINODAL_PRECISION * here:
                fates[side] = SPINODAL
                continue
            behind = -sign * branch_point if sign * branch_point < 0 else math.inf
            bounds[side + 1] += _grid(
                here, limit, ahead, behind, troubles[side], spacing, at[bounds[side] :]
            )
            for m in range(bounds[side], bounds[side + 1]):
                # φ = φ₀ + a √(branch_point − shift), written so that it tends to a straight line.
                shift = at[m] ** 2 - here
                lever = shift / (1 + math.sqrt(1 - shift / branch_point)) / t
                for i in range(size):
                    guesses[i, m] = trail[FIELDS + i, last] + trail[FIELDS + size + i, last] * lever
        if not bounds[2]:
            break
        found, good = polish(callback, guesses[:, : bounds[2]], at[: bounds[2]], 8)
        if max(lasts[0], lasts[1]) + _BATCH >= trails.shape[2]:
            trails = _widened(trails, lasts)
        for side in range(2):
            trail, troubles[side] = trails[side], math.inf
            for m in range(bounds[side], bounds[side + 1]):
                t, new = trail[TEMPERATURE, lasts[side]], lasts[side] + 1
                _copy(trail, new, found, m)
                follows = good[m] and _is_linked(trail, new, geometry)
                if follows and not is_outside(trail[FIELDS:], new, at[m], geometry, box, spare):
                    lasts[side] = new
                    continue
                troubles[side] = abs(at[m] ** 2 - t * t)
                if follows and troubles[side] < _EDGE_PRECISION * t * t:
                    fates[side] = STOPPED
                break
    nodes = np.empty((len(seed), lasts[0] + lasts[1] - 1))
    for m in range(1, lasts[0] + 1):
        _copy(nodes, lasts[0] - m, trails[0], m)
    for m in range(2, lasts[1] + 1):
        _copy(nodes, lasts[0] + m - 2, trails[1], m)
    return nodes, fates, warnings[:warned]
