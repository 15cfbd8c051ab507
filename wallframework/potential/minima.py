"""Minima of the potential in the fields, many points at a time."""

from typing import SupportsIndex

import attrs
import numpy as np

from wallframework import _kernels as kernels
from wallframework._kernels import layout
from wallframework._numerics import Array, length
from wallframework.errors import NumericalError
from wallframework.potential.effective import EffectivePotential


@attrs.define(eq=False)
class Minima:
    """Minima of V in the fields, each at its own T. The last axis of every array counts them.

    They share one table, as selecting and joining points is most of what is done with them.
    """

    table: Array
    size: int  # the number of fields
    is_extended: bool  # whether V is in long doubles

    @classmethod
    def of(cls, potential: EffectivePotential, table: Array) -> "Minima":
        return cls(table, len(potential.scales.axes), potential.noise.extended)

    def __len__(self) -> int:
        return self.table.shape[1]

    @property
    def value(self) -> Array:
        """V."""
        if self.is_extended:
            return self.table[layout.VALUE].astype(np.longdouble) + self.table[layout.REMAINDER]
        return self.table[layout.VALUE]

    @property
    def temperature(self) -> Array:
        return self.table[layout.TEMPERATURE]

    @property
    def entropy(self) -> Array:
        """s = −∂V/∂T."""
        return self.table[layout.ENTROPY]

    @property
    def capacity(self) -> Array:
        """ds/dT, with the fields following their minimum."""
        return self.table[layout.CAPACITY]

    @property
    def frozen_capacity(self) -> Array:
        """∂s/∂T at fixed fields."""
        return self.table[layout.FROZEN_CAPACITY]

    @property
    def noise(self) -> Array:
        """The rounding error of V."""
        return self.table[layout.VALUE_NOISE]

    @property
    def fields(self) -> Array:
        return self._block(0)

    @property
    def drift(self) -> Array:
        """dφ/dT."""
        return self._block(1)

    @property
    def curvatures(self) -> Array:
        """The Hessian's eigenvalues m², ascending. Those within their noise are set to it."""
        return self._block(2)

    @property
    def curvature_noise(self) -> Array:
        return self._block(3)

    @property
    def basis(self) -> Array:
        """The Hessian's eigenvectors (n, n, M), in columns."""
        return self.table[layout.FIELDS + 4 * self.size :].reshape(self.size, self.size, -1)

    def at(self, index: SupportsIndex) -> "Minima":
        """One of them."""
        return Minima(self.table[:, index, None], self.size, self.is_extended)

    def take(self, index: Array | slice) -> "Minima":
        return Minima(self.table[:, index], self.size, self.is_extended)

    def most_positive(self, among: Array) -> "Minima":
        """Of symmetry-equivalent minima, the one with positive fields, as people write them."""
        if len(self) == 1:
            return self
        return self.at(np.where(among, self.fields.sum(axis=0), -np.inf).argmax())

    @staticmethod
    def join(*parts: "Minima") -> "Minima":
        table = np.concatenate([part.table for part in parts], axis=1)
        return Minima(table, parts[0].size, any(part.is_extended for part in parts))

    def _block(self, index: int) -> Array:
        start = layout.FIELDS + index * self.size
        return self.table[start : start + self.size]


def polish(
    potential: EffectivePotential, fields: Array, temperature: Array
) -> tuple[Minima, Array]:
    """Newton's method from good guesses. Also returns which points reached a minimum."""
    table, arrived = potential.serve(kernels.minima.polish, fields, temperature, 8)
    return Minima.of(potential, table), arrived


def is_inside(potential: EffectivePotential, minima: Minima) -> Array:
    """Whether minima lie in the domain. One on its edge may be found just outside."""
    if not potential.domain.limits_fields:
        return np.ones(len(minima), dtype=bool)
    nearest = potential.domain.clip(minima.fields)
    return potential.scales.separation(minima.fields, nearest, minima.temperature) < 0.5


def descend(
    potential: EffectivePotential,
    fields: Array,
    temperature: Array,
    first_step: float = 0.3,
    home: Array | None = None,
) -> tuple[Minima, Array]:
    """Minimise V from any points, by a trust-region Newton method.

    The region starts at ``first_step`` of the distance over which V changes shape. Also returns
    which points reached a minimum. The others ran off to large fields or to an edge of the domain,
    or were still moving when another descent had reached a lower V, or were plainly heading for
    their ``home``, a minimum (n, M) that is already known.
    """
    surroundings = (
        fields[:0] if home is None else home,
        potential.scales.geometry,
        potential.domain.box,
    )
    table, bounded, moving = potential.serve(
        kernels.minima.descend, fields, temperature, first_step, *surroundings
    )
    reached = Minima.of(potential, table)
    for index in moving:
        others = temperature == temperature[index]
        others[moving] = False
        if not (reached.value[others] <= reached.value[index]).any():
            where = potential.describe(reached.fields[:, index], temperature[index])
            raise NumericalError(
                "phases",
                f"no minimum was reached from near {where}. Is the potential smooth there? If it "
                "is noisy, use TabulatedModel.",
            )
    return reached, bounded


def distinct(potential: EffectivePotential, minima: Minima, tolerance: float) -> Minima:
    """The minima, lowest V first. Those within ``tolerance`` field scales count as one."""
    if len(minima) == 1:
        return minima
    order = np.argsort(minima.value, kind="stable")
    points = potential.scales.along(minima.fields[:, order]) / potential.scales.field_scales
    close = length(points[:, :, None] - points[:, None]) < tolerance
    return minima.take(order[close.argmax(axis=1) == np.arange(len(order))])
