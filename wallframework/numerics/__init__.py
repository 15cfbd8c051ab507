"""Numerical tools with no physics in them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
EPSILON = float(np.finfo(float).eps)
TINY = float(np.finfo(float).tiny)


def length(vectors: Array) -> Array:
    """Euclidean length along the first axis."""
    return np.abs(vectors[0]) if len(vectors) == 1 else np.sqrt((vectors * vectors).sum(axis=0))


def eigen(matrices: Array) -> tuple[Array, Array]:
    """Ascending eigenvalues (k, M) and eigenvectors (k, k, M), in columns, of (k, k, M)."""
    if len(matrices) == 1:
        return matrices[0], np.ones(matrices.shape)
    if len(matrices) == 2:  # LAPACK's cost for each small matrix is many times this
        (a, b), (_, d) = matrices
        half = (d - a) / 2
        radius, angle = np.hypot(half, b), np.arctan2(b, half) / 2
        cos, sin = np.cos(angle), np.sin(angle)
        # Not mean ∓ radius, which would lose a small eigenvalue beside a huge one.
        shift = np.copysign(b * b, half) / (radius + np.abs(half) + TINY)
        first, second = a - shift, d + shift
        values = np.array([np.minimum(first, second), np.maximum(first, second)])
        return values, np.array([[cos, sin], [-sin, cos]])
    values, vectors = np.linalg.eigh(matrices.transpose(2, 0, 1))
    return values.T, vectors.transpose(1, 2, 0)


def apply(matrices: Array, vectors: Array) -> Array:
    """The products of matrices (i, j, M) with vectors (j, M)."""
    return matrices[:, 0] * vectors if len(vectors) == 1 else (matrices * vectors).sum(axis=1)


def project(basis: Array, vectors: Array) -> Array:
    """The components of vectors (i, M) along the columns of basis (i, j, M)."""
    return basis[0] * vectors if len(vectors) == 1 else (basis * vectors[:, None]).sum(axis=0)
