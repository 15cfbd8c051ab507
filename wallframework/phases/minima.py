"""Minima of the potential in the fields, many points at a time."""

import attrs
import numpy as np

from wallframework import kernels
from wallframework.errors import NumericalError
from wallframework.numerics import Array, apply, length
from wallframework.numerics.tolerances import TOLERANCES
from wallframework.potential.effective import EffectivePotential

_MOST_DESCENT_STEPS = 150
_SCALARS = 6  # rows of a `Minima` table that do not depend on the number of fields


@attrs.frozen(eq=False)
class Minima:
    """Points on phases. The last axis of every array counts the points.

    All but V share one table, as selecting and joining points is most of what is done with them.
    """

    value: Array  # V, in long doubles where the potential uses them
    table: Array
    size: int  # the number of fields

    def __len__(self) -> int:
        return len(self.value)

    @property
    def temperature(self) -> Array:
        return self.table[0]

    @property
    def entropy(self) -> Array:
        """s = −∂V/∂T."""
        return self.table[1]

    @property
    def capacity(self) -> Array:
        """ds/dT, with the fields following their minimum."""
        return self.table[2]

    @property
    def frozen_capacity(self) -> Array:
        """∂s/∂T at fixed fields."""
        return self.table[3]

    @property
    def noise(self) -> Array:
        """The rounding error of V."""
        return self.table[4]

    @property
    def entropy_noise(self) -> Array:
        return self.table[5]

    @property
    def fields(self) -> Array:
        return self._block(0)

    @property
    def drift(self) -> Array:
        """dφ/dT."""
        return self._block(1)

    @property
    def curvatures(self) -> Array:
        """The eigenvalues of V_φφ, ascending. Those within their noise are set to it."""
        return self._block(2)

    @property
    def curvature_noise(self) -> Array:
        return self._block(3)

    @property
    def basis(self) -> Array:
        """Their eigenvectors (n, n, M), in columns."""
        return self.table[_SCALARS + 4 * self.size :].reshape(self.size, self.size, -1)

    def take(self, index: Array | slice | list[int]) -> "Minima":
        return Minima(self.value[index], self.table[:, index], self.size)

    def most_positive(self, among: Array) -> "Minima":
        """Of several equally good copies, the one with positive fields, as people write them."""
        return self.take([int(np.where(among, self.fields.sum(axis=0), -np.inf).argmax())])

    @staticmethod
    def join(*parts: "Minima") -> "Minima":
        values, tables = [part.value for part in parts], [part.table for part in parts]
        return Minima(np.concatenate(values), np.concatenate(tables, axis=1), parts[0].size)

    def _block(self, index: int) -> Array:
        start = _SCALARS + index * self.size
        return self.table[start : start + self.size]


def _modes(potential: EffectivePotential, fields: Array, temperature: Array) -> tuple[Array, Array]:
    """V at M points, and its table of modes there."""
    (value, gradient, hessian), errors = potential.derivatives_with_errors(fields, temperature)
    if potential.rotations:  # as in an R_ξ gauge, so that a ring of minima has no zero mode
        hessian[:-1, :-1] += potential.rotations.gauge_fixing(fields)
    geometry = potential.scales.geometry
    return value, kernels.minima.analyse(fields, temperature, gradient, hessian, *errors, geometry)


def _minima(value: Array, modes: Array, fields: Array, temperature: Array) -> Minima:
    table, fall = kernels.minima.minima(modes, fields, temperature)
    return Minima(value - fall, table, len(fields))


def polish(
    potential: EffectivePotential, fields: Array, temperature: Array, iterations: int = 8
) -> tuple[Minima, Array]:
    """Newton's method from good guesses. Also returns which points reached a minimum."""
    fields, temperature = fields.astype(float), temperature.astype(float, copy=False)
    alive, arrived = np.ones((2, len(temperature)), dtype=bool)
    for _ in range(iterations):
        value, modes = _modes(potential, fields, temperature)
        if not kernels.minima.newton_step(modes, fields, alive, arrived):
            break
    return _minima(value, modes, fields, temperature), arrived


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
    """Roll downhill from anywhere, in a trust region that starts at ``first_step`` of the reach.

    Also returns which points reached a minimum. The others ran off to large fields, or to an edge
    of the domain, or are still on their way while another descent has ended deeper, or are plainly
    heading for their ``home``, a minimum (n, M) that is of no interest.
    """
    scales, domain, kernel = potential.scales, potential.domain, kernels.minima
    fields, temperature = (
        domain.reflect(fields).astype(float),
        temperature.astype(float, copy=False),
    )
    value, modes = _modes(potential, fields, temperature)
    value, abyss = value.copy(), value - TOLERANCES.runaway * scales.depth
    state = np.zeros((len(temperature), kernel.LAST_MOVE + len(fields)))
    state[:, kernel.TRUST], state[:, kernel.LIMIT] = first_step, np.inf
    state[:, kernel.HORIZON] = TOLERANCES.runaway * np.maximum(scales.field, 0.03 * temperature)
    bounded, home = np.ones(len(temperature), dtype=bool), fields[:0] if home is None else home
    for count in range(_MOST_DESCENT_STEPS + 1):
        active, trials = kernel.propose(
            modes, fields, state, bounded, value > abyss, home, scales.geometry
        )
        if not active.size or count == _MOST_DESCENT_STEPS:
            break
        trials = domain.reflect(trials)
        reached, tried = _modes(potential, trials, temperature[active])
        gains = (value[active] - reached).astype(float, copy=False)
        better = kernel.judge(modes, fields, state, active, tried, trials, gains)
        value[active[better]] = reached[better]
    _require_deepest_settled(potential, fields, temperature, value, active)
    bounded[active] = False
    blocks = modes[..., :-1].transpose(1, 2, 0)
    if domain.limits_fields:
        bounded &= _rests_inside(potential, fields, temperature, blocks)
    blocks[kernel.STEP] *= state[:, kernel.IS_NEWTON] * bounded
    fields += apply(blocks[kernel.BASIS :], blocks[kernel.STEP])
    return _minima(value, modes, fields, temperature), bounded


def _require_deepest_settled(
    potential: EffectivePotential, fields: Array, temperature: Array, value: Array, moving: Array
) -> None:
    for index in moving:
        others = temperature == temperature[index]
        others[moving] = False
        if not (value[others] <= value[index]).any():
            where = potential.describe(fields[:, index], temperature[index])
            raise NumericalError(
                "phases",
                f"no minimum was reached from near {where}. Is the potential smooth there?",
            )


def _rests_inside(
    potential: EffectivePotential, fields: Array, temperature: Array, blocks: Array
) -> Array:
    """Whether points that have stopped are minima, and not held up by an edge."""
    scales, domain, kernel = potential.scales, potential.domain, kernels.minima
    curvature, force, reach = blocks[[kernel.CURVATURE, kernel.FORCE, kernel.REACH]]
    step = np.divide(force, curvature, out=np.sign(force) * reach, where=curvature > 0)
    target = fields + apply(blocks[kernel.BASIS :], step)
    return scales.separation(target, domain.clip(target), temperature) < 0.5


def distinct(potential: EffectivePotential, minima: Minima, tolerance: float) -> Minima:
    """The minima, deepest first, with those within ``tolerance`` lengths of each other made one."""
    order = np.argsort(minima.value, kind="stable")
    points = potential.scales.along(minima.fields[:, order]) / potential.scales.lengths
    close = length(points[:, :, None] - points[:, None]) < tolerance
    return minima.take(order[~np.tril(close, -1).any(axis=1)])
