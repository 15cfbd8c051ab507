"""The one-loop sum over mass eigenstates, differentiated analytically in the masses.

Each term is f(x, T) with x = m²(φ) + c T². A mass matrix contributes Tr f, whose derivatives stay
finite where eigenvalues cross (the Daleckii-Krein formula).
"""

import math

import numpy as np

from wallframework._kernels.compiling import (
    IndexTable,
    Matrix,
    Stack,
    Stacks,
    Vector,
    helper,
    kernel,
)
from wallframework._kernels.eigen import diagonalise
from wallframework._kernels.thermal import function
from wallframework._numerics import Array


@helper
def _rotate(changes: Array, basis: Array, half: Array, size: int, axes: int) -> None:
    """Each derivative of a matrix, into its eigenbasis."""
    for axis in range(axes):
        for p in range(size):
            for b in range(size):
                total = 0.0
                for q in range(size):
                    total += changes[axis, p, q] * basis[q, b]
                half[p, b] = total
        for a in range(size):
            for b in range(a + 1):
                total = 0.0
                for p in range(size):
                    total += basis[p, a] * half[p, b]
                changes[axis, a, b] = total


@helper
def _add_derivatives(
    out: Array, changes: Array, modes: Array, size: int, axes: int, t: float
) -> None:
    """``modes`` has x, ∂f/∂x, ∂²f/∂x² and ∂²f/∂x∂T over 2T. The last of the axes is T."""
    last = axes - 1
    for a in range(size):
        for i in range(axes):
            out[i, axes] += modes[a, 1] * changes[i, a, a]
            out[last, i] += (4 if i == last else 2) * t * modes[a, 3] * changes[i, a, a]
        for b in range(a + 1):
            gap = modes[a, 0] - modes[b, 0]
            if abs(gap) <= 1e-7 * abs(modes[b, 0]):
                quotient = (modes[a, 2] + modes[b, 2]) / (2 if a == b else 1)
            else:
                quotient = 2 * (modes[a, 1] - modes[b, 1]) / gap
            for i in range(axes):
                for j in range(i + 1):
                    out[i, j] += quotient * changes[i, a, b] * changes[j, a, b]


@kernel
def loop_sum(
    rows: Matrix,
    gradients: Stack,
    hessians: Stacks,
    temperature: Vector,
    blocks: IndexTable,
    vacuum: Matrix,
    debye: Matrix,
    terms: Matrix,
    scale: float,
    light: float,
    axes: int,
    cut_offs: Matrix,
) -> tuple[Array, Array, Array, Array]:
    """V, its thermal part, and its gradient and Hessian in ``axes`` variables, of which T is last.

    rows: the tree potential, the counterterms and the mass entries, with their derivatives.
    blocks: each matrix's first row, size, first entry in ``debye``, and range of ``terms``.
    debye: one row, with the entries of each Debye matrix.
    vacuum: each matrix's weight and constant in the Coleman-Weinberg term.
    terms: each thermal function's kind, weight and Debye coefficient.
    cut_offs: if any, the |m²| in each mode's logarithm. Then the vacuum loop is summed alone.
    """
    count, fields, widest, whole = rows.shape[1], axes - 1, 1, len(cut_offs) == 0
    for block in range(len(blocks)):
        widest = max(widest, blocks[block, 1])
    value, thermal = np.empty(count), np.empty(count)
    gradient, hessian = np.empty((axes, count)), np.empty((axes, axes, count))
    matrix, basis, half = (
        np.empty((widest, widest)),
        np.empty((widest, widest)),
        np.empty((widest, widest)),
    )
    changes, modes, out = (
        np.empty((axes, widest, widest)),
        np.empty((widest, 4)),
        np.empty((axes, axes + 1)),
    )
    for m in range(count):
        t, mode, cold = temperature[m], 0, 0.0
        t2, j0, y_j1, yy_j2 = t * t, -light, 0.0, 0.0
        for i in range(axes):
            for j in range(axes + 1):
                out[i, j] = 0.0
        for block in range(len(blocks)):
            start, size, screening = blocks[block, 0], blocks[block, 1], blocks[block, 2]
            for p in range(size):
                for q in range(p + 1):
                    entry = rows[start + p * size + q, m] + debye[0, screening + p * size + q] * t2
                    matrix[p, q] = matrix[q, p] = entry
            if size > 1:
                diagonalise(matrix, basis, size)
            for a in range(size):
                x, weight, log = matrix[a, a], vacuum[block, 0], 0.0
                if weight:  # an exactly massless Goldstone must not make the Hessian infinite
                    inside = abs(x) if whole else cut_offs[mode + a, m]
                    log = math.log(inside / (scale * scale) + 1e-100) if inside else 0.0
                    log = weight * (log - vacuum[block, 1])
                y, first, second = x / t2, 0.0, 0.0
                for term in range(blocks[block, 3], blocks[block, 3 + whole]):
                    parts = function(int(terms[term, 0]), y, terms[term, 2])
                    j0 += terms[term, 1] * parts[0]
                    first += terms[term, 1] * parts[1]
                    second += terms[term, 1] * parts[2]
                cold += x * x * log
                y_j1 += y * first
                yy_j2 += y * (y * second)
                modes[a, 0], modes[a, 1] = x, x * (2 * log + weight) + t2 * first
                modes[a, 2], modes[a, 3] = 2 * log + 3 * weight + second, first - y * second
            mode += size
            if not axes:
                continue
            if size == 1:  # the same sums, as setting up their loops costs more than the mode
                pull, second_order, mixed = modes[0, 1], modes[0, 2], 2 * t * modes[0, 3]
                heat = 2 * t * debye[0, screening]
                out[fields, axes] += pull * heat
                out[fields, fields] += 2 * pull * debye[0, screening]
                out[fields, fields] += (2 * mixed + second_order * heat) * heat
                for i in range(fields):
                    change = gradients[start, i, m]
                    out[i, axes] += pull * change
                    out[fields, i] += (mixed + second_order * heat) * change
                    for k in range(i + 1):
                        out[i, k] += pull * hessians[start, i, k, m]
                        out[i, k] += second_order * change * gradients[start, k, m]
                continue
            for p in range(size):
                for q in range(size):
                    entry, pull = p * size + q, 0.0
                    for a in range(size):
                        pull += basis[p, a] * modes[a, 1] * basis[q, a]
                    # The second derivatives of the masses enter through Tr f'(M) ∂²M.
                    changes[fields, p, q] = 2 * t * debye[0, screening + entry]
                    out[fields, fields] += 2 * pull * debye[0, screening + entry]
                    for i in range(fields):
                        changes[i, p, q] = gradients[start + entry, i, m]
                        for k in range(i + 1):
                            out[i, k] += pull * hessians[start + entry, i, k, m]
            _rotate(changes, basis, half, size, axes)
            _add_derivatives(out, changes, modes, size, axes, t)
        thermal[m] = t2 * t2 * j0
        value[m] = cold + thermal[m] + (rows[0, m] + rows[1, m]) if whole else cold
        if axes:
            out[fields, axes] += t2 * t * (4 * j0 - 2 * y_j1)
            out[fields, fields] += t2 * (12 * j0 - 10 * y_j1 + 4 * yy_j2)
        for i in range(axes):
            bare = whole and i < fields
            gradient[i, m] = out[i, axes] + (
                gradients[0, i, m] + gradients[1, i, m] if bare else 0.0
            )
            for k in range(i + 1):
                total = out[i, k] + (hessians[0, i, k, m] + hessians[1, i, k, m] if bare else 0.0)
                hessian[i, k, m] = hessian[k, i, m] = total
    return value, thermal, gradient, hessian
