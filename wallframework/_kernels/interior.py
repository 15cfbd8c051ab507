"""T inside a wall, by Newton's method in ln T at each point. `hydro.interior` has the equations.

The fluid ahead is (T₊, v₊, ω₊, V₊). Its energy flux fixes sinh 2m at any ω, where v = tanh m.
"""

import math

import numpy as np

from wallframework._kernels.callback import sample
from wallframework._kernels.compiling import (
    Callback,
    Matrix,
    Stack,
    Three,
    Two,
    helper,
    inner,
    kernel,
)
from wallframework._kernels.phases import place
from wallframework._numerics import Array

#: The columns of a table of walls, after the fluid ahead. SIDE is −1 for a supersonic flow.
T_MINUS, _SIDE, _TURNS_SUBSONIC = range(4, 7)
#: The columns of a point's search. GOOD and BAD are the last T on each side of the sonic point.
_TRIAL, _PROGRESS, _GOOD, _BAD, _HOPELESS, _LONGEST, _LAST_STEP = range(7)
CHOKED = 5  # the last row of a result
_TOLERANCE = 1e-8  # on a Newton step in ln T, which is then applied
_COLDEST = 1e-2  # of T₊


@helper
def flow(walls: Array, w: int, enthalpy: float) -> tuple[float, float, float]:
    """v, the flux c₂ (v − v₊) and (γ/γ₊)², all of which keep their digits as v → 1."""
    v_plus = min(walls[w, 1], 1 - 2.0**-53)
    slack = (1 - v_plus) * (1 + v_plus)
    flux = walls[w, 2] * v_plus / slack
    sinh = 2 * flux / enthalpy
    cosh = math.sqrt(1 + sinh * sinh)
    v = sinh / (1 + cosh)
    gain = v - v_plus if v_plus < 0.5 else 1 - v_plus - (1 + 1 / (cosh + sinh)) / (1 + cosh)
    return v, flux * gain, (1 + cosh) / 2 * slack


@helper
def _boost(walls: Array, w: int, t: float, enthalpy: float) -> float:
    return math.log((t / walls[w, 0]) ** 2 * flow(walls, w, enthalpy)[2]) / 2


@helper
def record(out: Array, walls: Array, m: int, t: float, enthalpy: float, value: float) -> None:
    w = m * len(walls) // out.shape[1]
    out[0, m], out[1, m], out[2, m] = t, flow(walls, w, enthalpy)[0], enthalpy
    out[3, m], out[4, m] = value, _boost(walls, w, t, enthalpy)


@helper
def _parabolic_step(newton: float, slope: float, v2: float, softness: float) -> float:
    """Newton's step, taken to the root of the parabola, as it crawls near the sonic point."""
    growth = 1 + softness
    curvature = growth * (1 + 2 * growth * v2 * (1 - v2) / (slope * (1 + v2) ** 3))
    discriminant = 1 + 2 * newton * curvature
    return 2 * newton / (1 + math.sqrt(discriminant)) if discriminant > 0 else newton


@helper
def _narrow(
    search: Array, side: float, step: float, is_right: bool, is_hopeless: bool, slope: float
) -> bool:
    """Set the next trial, on the wall's side of the sonic point. True if there can be no root."""
    t = search[_TRIAL]
    search[_GOOD if is_right else _BAD] = t
    search[_HOPELESS] = search[_HOPELESS] if is_right else is_hopeless
    good, bad, target = search[_GOOD], search[_BAD], t * math.exp(step)
    crosses = is_right and (target - bad) * (t - bad) <= 0
    retreat = t * (1 + 0.1 * side) if math.isnan(good) else (good + bad) / 2
    search[_TRIAL] = target if is_right and not crosses else retreat
    # Near its minimum the residual is convex, so a tangent that overshoots proves no root.
    return crosses and search[_HOPELESS] > 0 and abs(slope) < 0.2


@inner
def _searches(walls: Array, fields: Array, false: Array, true: Array) -> Array:
    size, _, width = fields.shape
    searches, ends = np.empty((len(walls) * width, 7)), np.empty((size, 2))
    for w in range(len(walls)):
        place(false, size, walls[w, 0], ends, 0)
        place(true, size, walls[w, T_MINUS], ends, 1)
        for k in range(width):
            search, gone, whole = searches[w * width + k], 0.0, 0.0
            for i in range(size):
                gone += (fields[i, w, k] - ends[i, 0]) ** 2
                whole += (ends[i, 1] - ends[i, 0]) ** 2
            search[_PROGRESS] = gone / whole
            heating = (walls[w, T_MINUS] - walls[w, 0]) * min(gone / whole, 1.0) * 0.9
            search[_TRIAL], search[_GOOD], search[_BAD] = walls[w, 0] + heating, math.nan, math.nan
            search[_HOPELESS], search[_LONGEST], search[_LAST_STEP] = 0.0, 0.3, 0.0
    return searches


@kernel
def solve(
    callback: Callback,
    walls: Matrix,
    fields: Stack,
    kinetic: Matrix,
    false: Matrix,
    true: Matrix,
    zero: Two,
    noise: Three,
) -> tuple[Array, int]:
    """The rows of an `Interior`, and a point that has not converged or −1.

    With no rows of ``kinetic``, γT is kept in place of the momentum flux. ``zero`` is that of V,
    in two parts. ``noise`` is that of V: its floor, and its slopes in T⁴ and in |V|.
    """
    size, _, width = fields.shape
    searches = _searches(walls, fields, false, true)
    out, pending, count = np.zeros((6, len(searches))), np.arange(len(searches)), len(searches)
    for taken in range(120):
        points = np.empty((size + 1, count))
        for k in range(count):
            for i in range(size):
                points[i, k] = fields[i, pending[k] // width, pending[k] % width]
            points[size, k] = searches[pending[k], _TRIAL]
        found, count = sample(callback, points, 1), 0
        for k in range(points.shape[1]):
            m, t = pending[k], points[size, k]
            w, search, value = (
                m // width,
                searches[m],
                found[0, k] - zero[0] + (found[1, k] - zero[1]),
            )
            is_positive = found[2, k] < 0
            enthalpy = -t * found[2, k] if is_positive else walls[w, 2]
            softness, (v, inertia, _) = -t * t * found[3, k] / enthalpy, flow(walls, w, enthalpy)
            if len(kinetic):
                residual = (inertia + kinetic[w, m % width] - (value - walls[w, 3])) / enthalpy
            else:
                residual = _boost(walls, w, t, enthalpy)
            slope = (1 - v * v * softness) / (1 + v * v)  # of either residual, in ln T
            is_right = slope * walls[w, _SIDE] > 0 and is_positive
            step = _parabolic_step(-residual / slope, slope, v * v, softness) if is_right else 0.0
            if taken > 8 and step * search[_LAST_STEP] < 0:  # at a kink the steps can cycle
                search[_LONGEST] = abs(search[_LAST_STEP]) / 2
            search[_LAST_STEP] = step = min(max(step, -search[_LONGEST]), search[_LONGEST])
            blur = noise[0] + noise[1] * t**4 + noise[2] * abs(walls[w, 3])
            tolerance = _TOLERANCE + 1e4 * blur / walls[w, 2]
            if is_right and abs(step) <= tolerance:
                heated = enthalpy * (1 + (1 + softness) * step)
                record(out, walls, m, t * (1 + step), heated, value - enthalpy * step)
                out[CHOKED, m] = walls[w, _TURNS_SUBSONIC] and search[_PROGRESS] > 0.9
            elif (
                _narrow(
                    search, walls[w, _SIDE], step, is_right, residual > 0 or not is_positive, slope
                )
                or abs(search[_GOOD] - search[_BAD]) < tolerance * search[_GOOD]
                # Where V is negative enough, even a fluid at T = 0 would carry too much momentum.
                or t < _COLDEST * walls[w, 0]
            ):
                record(out, walls, m, t, enthalpy, value)
                out[CHOKED, m] = True
            else:
                out[0, m], pending[count] = t, m
                count += 1
        if not count:
            return out, -1
    return out, pending[0]
