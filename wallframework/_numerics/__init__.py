"""Numerical tools with no physics in them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
EPSILON = float(np.finfo(float).eps)
TINY = float(np.finfo(float).tiny)


def in_two_parts(values: Array) -> Array:
    """Two rows of doubles whose sum is the values, also if those are long doubles."""
    parts = np.zeros((2, len(values)))
    parts[0] = values
    if values.dtype != float:
        np.subtract(values, parts[0], out=parts[1], where=np.isfinite(parts[0]), casting="unsafe")
    return parts


def length(vectors: Array) -> Array:
    """Euclidean length along the first axis."""
    if len(vectors) == 1:
        return np.abs(vectors[0])
    return np.sqrt(np.add.reduce(vectors * vectors))


def apply(matrices: Array, vectors: Array) -> Array:
    """The products of matrices (i, j, M) with vectors (j, M)."""
    return matrices[:, 0] * vectors if len(vectors) == 1 else (matrices * vectors).sum(axis=1)


def project(basis: Array, vectors: Array) -> Array:
    """The components of vectors (i, M) along the columns of basis (i, j, M)."""
    return basis[0] * vectors if len(vectors) == 1 else (basis * vectors[:, None]).sum(axis=0)


def connected(linked: Array) -> list[Array]:
    """The indices of each diagonal block of a symmetric matrix of booleans."""
    reach = linked | np.eye(len(linked), dtype=bool)
    for _ in range(len(linked).bit_length()):
        reach = reach @ reach
    return [np.flatnonzero(row) for index, row in enumerate(reach) if row.argmax() == index]
