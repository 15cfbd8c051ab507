"""Numerical tools with no physics in them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
EPSILON = float(np.finfo(float).eps)


def length(vectors: Array) -> Array:
    """Euclidean length along the first axis."""
    return np.sqrt((vectors * vectors).sum(axis=0))


def eigen(matrices: Array) -> tuple[Array, Array]:
    """Ascending eigenvalues (k, M) and eigenvectors (k, k, M), in columns, of (k, k, M)."""
    if len(matrices) == 1:
        return matrices[0], np.ones(matrices.shape)
    values, vectors = np.linalg.eigh(matrices.transpose(2, 0, 1))
    return values.T, vectors.transpose(1, 2, 0)


def apply(matrices: Array, vectors: Array) -> Array:
    """The products of matrices (i, j, M) with vectors (j, M)."""
    return (matrices * vectors).sum(axis=1)


def project(basis: Array, vectors: Array) -> Array:
    """The components of vectors (i, M) along the columns of basis (i, j, M)."""
    return (basis * vectors[:, None]).sum(axis=0)
