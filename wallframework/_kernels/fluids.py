"""A phase's pressure as a quintic in T on each interval between its nodes."""

import math

import numpy as np

from wallframework._kernels.compiling import ContiguousMatrix, Matrix, Vector, helper, kernel
from wallframework._kernels.layout import (
    CAPACITY,
    ENTROPY,
    REMAINDER,
    TEMPERATURE,
    VALUE,
    VALUE_NOISE,
)
from wallframework._numerics import Array

_TOLERANCE = 1e-6  # on ds/dT for the cubic rule; the quintic that is used does far better
_MOST_SPLITS, _MOST_PARTS = 300, 8  # intervals in one round, and the parts of each
_MOST_KINKS = 6


@helper
def _defect(nodes: Array, m: int, accuracy: float) -> tuple[float, float]:
    """What Δp lacks of the integral of the cubic through s and ds/dT, and how much it may."""
    width = nodes[TEMPERATURE, m + 1] - nodes[TEMPERATURE, m]
    left, right = nodes[CAPACITY, m], nodes[CAPACITY, m + 1]
    integral = width * (
        (nodes[ENTROPY, m + 1] + nodes[ENTROPY, m]) / 2 - width * (right - left) / 12
    )
    rise = nodes[VALUE, m] - nodes[VALUE, m + 1] + (nodes[REMAINDER, m] - nodes[REMAINDER, m + 1])
    floor = nodes[VALUE_NOISE, m + 1] * (30 + 3e3 * width / nodes[TEMPERATURE, m + 1])
    allowed = _TOLERANCE / accuracy * width**2 * min(left, right) + floor
    return rise - integral if abs(rise - integral) > floor else 0.0, allowed


@helper
def _take_largest(scores: Array) -> int:
    """The index of the largest score, which is then cleared; or −1 if none is positive."""
    best = 0
    for m in range(len(scores)):
        best = m if scores[m] > scores[best] else best
    score, scores[best] = scores[best], 0.0
    return best if score > 0 else -1


@kernel
def splits(nodes: Matrix, grid: Vector, before: Vector, accuracy: float) -> tuple[Array, Array]:
    """The temperatures at which more nodes would help, and the error of each interval.

    ``before`` holds the errors on the ``grid`` of the last round, if there was one.
    """
    count, parent = nodes.shape[1] - 1, 0
    errors, excess = np.empty(count), np.empty(count)
    wanted, stubborn = np.zeros(count), np.zeros(count)
    for m in range(count):
        while parent + 1 < len(before) and grid[parent + 1] <= nodes[TEMPERATURE, m]:
            parent += 1
        defect, allowed = _defect(nodes, m, accuracy)
        errors[m] = abs(defect) / (nodes[TEMPERATURE, m + 1] - nodes[TEMPERATURE, m])
        excess[m] = abs(defect) / allowed if abs(defect) > 2 * allowed else 0.0
        # An error that did not shrink lies in the derivatives of V, or at one of a few kinks.
        if len(before) == 0 or errors[m] < 0.3 * before[parent]:
            wanted[m] = excess[m]
        else:
            stubborn[m] = errors[m] / nodes[ENTROPY, m + 1]
    for _ in range(_MOST_KINKS):
        worst = _take_largest(stubborn)
        if worst >= 0:
            wanted[worst] = excess[worst]
    temperatures, made = np.empty(min(count, _MOST_SPLITS) * _MOST_PARTS), 0
    for _ in range(min(count, _MOST_SPLITS)):
        worst = _take_largest(wanted)
        if worst < 0:
            break
        start, end = nodes[TEMPERATURE, worst], nodes[TEMPERATURE, worst + 1]
        parts = math.ceil(min(excess[worst] ** (1 / 3), _MOST_PARTS))
        for k in range(1, parts):
            temperatures[made + k - 1] = start + (end - start) * k / parts
        made += parts - 1
    return temperatures[:made], errors


@kernel
def quintics(nodes: Matrix, zero: float, remainder: float) -> tuple[Array, Array]:
    """The table of p = zero + remainder − V, and the temperatures at which ds/dT jumps down."""
    count, kinks, fell = nodes.shape[1] - 1, 0, False
    table, temperatures = np.empty((count, 7)), np.empty(count)
    for m in range(count):
        width = nodes[TEMPERATURE, m + 1] - nodes[TEMPERATURE, m]
        defect, allowed = _defect(nodes, m, 1.0)
        secant = (nodes[ENTROPY, m + 1] - nodes[ENTROPY, m]) / width
        left, right, bump = nodes[CAPACITY, m], nodes[CAPACITY, m + 1], defect / width**2
        # Across a kink or a second-order point a polynomial would ring, so s is drawn straight.
        wiggle = abs(2 * secant - left - right) + 8 * abs(bump)
        kinked = abs(defect) > 1e3 * allowed or wiggle > 0.5 * min(left, right)
        falls = kinked and right < 0.95 * left
        temperatures[kinks] = table[m, 0] = nodes[TEMPERATURE, m]
        kinks, fell = kinks + (fell and not falls), falls
        if kinked:
            secant = left = right = max(secant, min(left, right) / 2)
            bump = 0.0
        table[m, 1] = zero - nodes[VALUE, m] + (remainder - nodes[REMAINDER, m])
        table[m, 2], table[m, 3] = nodes[ENTROPY, m], left / 2
        table[m, 4] = ((3 * secant - 2 * left - right) / 3 + 10 * bump) / width
        table[m, 5] = ((left + right - 2 * secant) / 4 - 15 * bump) / width**2
        table[m, 6] = 6 * bump / width**3
    return table, temperatures[:kinks]


@helper
def state_in(table: Array, temperature: float) -> tuple[float, float, float]:
    """p, s and ds/dT. The table's rows hold where each piece starts, and its six coefficients."""
    low, high = 0, len(table)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if table[middle, 0] <= temperature else (low, middle)
    t, value, slope, curvature = temperature - table[low, 0], 0.0, 0.0, 0.0
    for k in range(6, 0, -1):
        value, slope, curvature = (
            value * t + table[low, k],
            slope * t + value,
            curvature * t + 2 * slope,
        )
    return value, slope, curvature


@kernel
def state(table: ContiguousMatrix, temperature: float) -> tuple[float, float, float]:
    return state_in(table, temperature)


@kernel
def states(table: ContiguousMatrix, temperatures: Vector) -> Array:
    rows = np.empty((3, len(temperatures)))
    for m in range(len(temperatures)):
        rows[0, m], rows[1, m], rows[2, m] = state_in(table, temperatures[m])
    return rows
