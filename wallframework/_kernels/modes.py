"""V at many points, in the eigenbasis of each Hessian. Each mode has its own reach and noise.

A table of modes is (points, blocks, n + 1), with the blocks of `layout` and then the n rows of the
eigenvectors.
"""

import math

import numpy as np

from wallframework._kernels.compiling import Matrix, Stack, Vector, kernel
from wallframework._kernels.eigen import diagonalise
from wallframework._kernels.layout import (
    AXIS,
    BASIS,
    CURVATURE,
    CURVATURE_NOISE,
    DEPTH,
    FORCE,
    FORCE_NOISE,
    GRADIENT,
    LEVEL,
    MIXED,
    NOISE,
    REACH,
    TOLERANCE,
)
from wallframework._numerics import EPSILON, Array
from wallframework._numerics.tolerances import TOLERANCES

_POSITION = TOLERANCES.position


@kernel
def analyse(
    fields: Matrix,
    temperature: Vector,
    value: Matrix,
    gradient: Matrix,
    hessian: Stack,
    noise: Vector,
    slopes: Matrix,
    bends: Matrix,
    entropy_noise: Vector,
    reaches: Matrix,
    geometry: Matrix,
) -> Array:
    """The modes, from V in two parts, its derivatives, and their errors along the axes."""
    (size, count), rows, shallowest = fields.shape, len(slopes), math.inf
    table = np.zeros((count, BASIS + size, size + 1))
    matrix, basis = np.empty((size, size)), np.empty((size, size))
    for k in range(size):
        shallowest = min(shallowest, geometry[k, DEPTH])
    for m in range(count):
        squared = 0.0
        table[m, LEVEL, 0], table[m, LEVEL, 1] = value[0, m], value[1, m]
        table[m, NOISE, 0], table[m, NOISE, 1] = noise[m], entropy_noise[m]
        for i in range(size + 1):
            table[m, GRADIENT, i], table[m, MIXED, i] = gradient[i, m], hessian[size, i, m]
        for i in range(size):
            squared += fields[i, m] ** 2
            for j in range(i + 1):
                matrix[i, j] = matrix[j, i] = hessian[i, j, m]
        diagonalise(matrix, basis, size)
        for a in range(size):
            slope, bend, reach = slopes[0, m], bends[0, m], reaches[0, m]
            tolerance, force, mixing = reach, 0.0, 0.0
            for i in range(size):
                table[m, BASIS + i, a] = basis[i, a]
                force -= basis[i, a] * gradient[i, m]
                mixing += basis[i, a] ** 2 * (1 - basis[i, a] ** 2)
            if rows > 1:
                slope = bend = reach = tolerance = 0.0
                for k in range(size):
                    overlap = 0.0
                    for i in range(size):
                        overlap += geometry[k, AXIS + i] * basis[i, a]
                    # The error in V goes as the cube of that in the fields, and must stay below
                    # the rounding of the shallowest sector.
                    share = min((shallowest + temperature[m] ** 4) / geometry[k, DEPTH], 1.0)
                    slope += (overlap * slopes[k, m]) ** 2
                    bend += overlap**2 * bends[k, m]
                    reach += (overlap / reaches[k, m]) ** 2
                    tolerance += (overlap / reaches[k, m]) ** 2 / share ** (2 / 3)
                slope, reach, tolerance = (
                    math.sqrt(slope),
                    1 / math.sqrt(reach),
                    1 / math.sqrt(tolerance),
                )
                # Where a stiff and a soft mode share the user's fields, rounding mixes them.
                bend += 8 * EPSILON * abs(matrix[size - 1, size - 1]) * mixing
            curvature = matrix[a, a]
            if (
                abs(curvature) <= bend
            ):  # along what is flat within the noise, there is nowhere to go
                curvature, force = bend, 0.0 if abs(force) < 3 * slope else force
            table[m, CURVATURE, a], table[m, CURVATURE_NOISE, a] = curvature, bend
            table[m, FORCE, a], table[m, FORCE_NOISE, a], table[m, REACH, a] = force, slope, reach
            table[m, TOLERANCE, a] = _POSITION * tolerance + 4 * EPSILON * math.sqrt(squared)
    return table
