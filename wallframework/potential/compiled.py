"""A potential made of polynomials, as kernels evaluate it with no call of Python."""

from typing import NamedTuple

import numpy as np

from wallframework import _kernels as kernels
from wallframework._numerics import Array
from wallframework._numerics.polynomials import PolynomialTable
from wallframework.potential.loops import LoopSum
from wallframework.potential.rotations import Rotations
from wallframework.potential.scales import Noise, Scales

_NO_ROTATIONS = np.empty((0, 0))


class CompiledPotential(NamedTuple):
    """Its callback holds the addresses of its tables, so it must not be pickled."""

    callback: Array
    tables: tuple[Array, ...]

    @classmethod
    def of(
        cls,
        table: PolynomialTable,
        loops: LoopSum,
        scales: Scales,
        noise: Noise,
        rotations: Rotations | None,
    ) -> "CompiledPotential":
        blocks, *layout = loops.layout
        generators = (
            np.vstack([rotations.pivot.T, *rotations.generators]) if rotations else _NO_ROTATIONS
        )
        numbers = np.array([[*noise.levels, loops.scale, loops.light]])
        parts = (
            table.powers,
            blocks,
            table.coefficients,
            *layout,
            numbers,
            scales.geometry,
            generators,
        )
        tables = tuple(map(np.ascontiguousarray, parts))
        return cls(kernels.formula.connect(kernels.formula.answer.address, *tables), tables)
