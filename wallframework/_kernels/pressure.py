"""The gradient-free net pressure, ∫ b dω − ω₋b₋ with b = ln(γT/γ₊T₊), by spectral quadrature."""

import math

import numpy as np

from wallframework._kernels.compiling import Marks, Matrix, Stack, Vector, kernel
from wallframework._kernels.phases import place
from wallframework._numerics import Array


@kernel
def lines(false: Matrix, true: Matrix, size: int, walls: Matrix, shares: Vector) -> Array:
    """Points (n, walls, shares) between the nodes of two phases, for rows of T₊ and T₋."""
    fields, ends = np.empty((size, len(walls), len(shares))), np.empty((size, 2))
    for w in range(len(walls)):
        place(false, size, walls[w, 0], ends, 0)
        place(true, size, walls[w, 1], ends, 1)
        for i in range(size):
            for k in range(len(shares)):
                fields[i, w, k] = ends[i, 0] + (ends[i, 1] - ends[i, 0]) * shares[k]
    return fields


@kernel
def net(boost: Matrix, enthalpy: Matrix, choked: Marks, ends: Matrix, forms: Stack) -> Array:
    """By each of the ``forms``, from the inner points and rows of ω₊, ω₋ and b₋. NaN if sonic."""
    count, inner = boost.shape
    pressures = np.empty((count, len(forms)))
    for w in range(count):
        for rule in range(len(forms)):
            total = -ends[w, 1] * ends[w, 2]
            for j in range(inner + 1):
                slope = forms[rule, j + 1, inner + 1] * (ends[w, 1] - ends[w, 0])
                for k in range(inner):
                    slope += forms[rule, j + 1, k + 1] * (enthalpy[w, k] - ends[w, 0])
                own = ends[w, 2] if j == inner else math.nan if choked[w, j] else boost[w, j]
                total += own * slope
            pressures[w, rule] = total
    return pressures
