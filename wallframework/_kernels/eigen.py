"""Small symmetric eigenproblems, by Jacobi's rotations, which keep a small eigenvalue exact."""

import math

import numpy as np

from wallframework._kernels.compiling import Stack, helper, kernel
from wallframework._numerics import Array

_NEGLIGIBLE = 1e-34  # of the product of its two diagonal entries: an entry's square


@helper
def diagonalise(matrix: Array, basis: Array, size: int) -> None:
    """In place, with the eigenvalues ascending on the diagonal and the eigenvectors in columns."""
    for i in range(size):
        for j in range(size):
            basis[i, j] = 1.0 if i == j else 0.0
    for _ in range(30):
        turned = False
        for p in range(size):
            for q in range(p + 1, size):
                entry, half = matrix[p, q], (matrix[q, q] - matrix[p, p]) / 2
                if not entry * entry > _NEGLIGIBLE * abs(matrix[p, p] * matrix[q, q]):
                    continue
                turned = True
                ratio = half / entry
                tan = math.copysign(1.0, ratio) / (abs(ratio) + math.sqrt(1 + ratio * ratio))
                cos = 1 / math.sqrt(1 + tan * tan)
                sin = tan * cos
                matrix[p, p] -= tan * entry
                matrix[q, q] += tan * entry
                matrix[p, q] = matrix[q, p] = 0.0
                for k in range(size):
                    first, second = basis[k, p], basis[k, q]
                    basis[k, p], basis[k, q] = (
                        cos * first - sin * second,
                        sin * first + cos * second,
                    )
                    if k != p and k != q:
                        first, second = matrix[k, p], matrix[k, q]
                        matrix[k, p] = matrix[p, k] = cos * first - sin * second
                        matrix[k, q] = matrix[q, k] = sin * first + cos * second
        if not turned:
            break
    for p in range(size):
        for q in range(p + 1, size):
            if matrix[q, q] < matrix[p, p]:
                matrix[p, p], matrix[q, q] = matrix[q, q], matrix[p, p]
                for k in range(size):
                    basis[k, p], basis[k, q] = basis[k, q], basis[k, p]


@kernel
def solve(matrices: Stack) -> tuple[Array, Array]:
    size, _, count = matrices.shape
    values, vectors = np.empty((size, count)), np.empty((size, size, count))
    matrix, basis = np.empty((size, size)), np.empty((size, size))
    for m in range(count):
        for i in range(size):
            for j in range(i + 1):
                matrix[i, j] = matrix[j, i] = matrices[i, j, m]
        diagonalise(matrix, basis, size)
        for i in range(size):
            values[i, m] = matrix[i, i]
            for j in range(size):
                vectors[i, j, m] = basis[i, j]
    return values, vectors
