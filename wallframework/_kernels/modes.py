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
    FORCE,
    FORCE_NOISE,
    GRADIENT,
    LEVEL,
    MIXED,
    NOISE,
    POTENTIAL_SCALE,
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
    gradient_errors: Matrix,
    hessian_errors: Matrix,
    entropy_noise: Vector,
    reaches: Matrix,
    geometry: Matrix,
) -> Array:
    """The modes, from V in two parts, its derivatives, and their errors along the axes."""
    (size, count), rows, least_scale = fields.shape, len(gradient_errors), math.inf
    table = np.zeros((count, BASIS + size, size + 1))
    matrix, basis = np.empty((size, size)), np.empty((size, size))
    for k in range(size):
        least_scale = min(least_scale, geometry[k, POTENTIAL_SCALE])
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
            force_error, curvature_error, reach = (
                gradient_errors[0, m],
                hessian_errors[0, m],
                reaches[0, m],
            )
            tolerance, force, mixing = reach, 0.0, 0.0
            for i in range(size):
                table[m, BASIS + i, a] = basis[i, a]
                force -= basis[i, a] * gradient[i, m]
                mixing += basis[i, a] ** 2 * (1 - basis[i, a] ** 2)
            if rows > 1:
                force_error = curvature_error = reach = tolerance = 0.0
                for k in range(size):
                    overlap = 0.0
                    for i in range(size):
                        overlap += geometry[k, AXIS + i] * basis[i, a]
                    # The error in V goes as the cube of that in the fields, and must stay below
                    # the rounding of the lightest sector.
                    share = min(
                        (least_scale + temperature[m] ** 4) / geometry[k, POTENTIAL_SCALE], 1.0
                    )
                    force_error += (overlap * gradient_errors[k, m]) ** 2
                    curvature_error += overlap**2 * hessian_errors[k, m]
                    reach += (overlap / reaches[k, m]) ** 2
                    tolerance += (overlap / reaches[k, m]) ** 2 / share ** (2 / 3)
                force_error, reach, tolerance = (
                    math.sqrt(force_error),
                    1 / math.sqrt(reach),
                    1 / math.sqrt(tolerance),
                )
                # Where a stiff and a soft mode share the user's fields, rounding mixes them.
                curvature_error += 8 * EPSILON * abs(matrix[size - 1, size - 1]) * mixing
            curvature = matrix[a, a]
            if (
                abs(curvature) <= curvature_error
            ):  # along what is flat within the noise, there is nowhere to go
                curvature, force = curvature_error, 0.0 if abs(force) < 3 * force_error else force
            table[m, CURVATURE, a], table[m, CURVATURE_NOISE, a] = curvature, curvature_error
            table[m, FORCE, a], table[m, FORCE_NOISE, a], table[m, REACH, a] = (
                force,
                force_error,
                reach,
            )
            table[m, TOLERANCE, a] = _POSITION * tolerance + 4 * EPSILON * math.sqrt(squared)
    return table
