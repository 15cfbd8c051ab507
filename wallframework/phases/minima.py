"""Minima of the potential in the fields, many points at a time."""

from typing import Any, NamedTuple

import attrs
import numpy as np

from wallframework.errors import NumericalError
from wallframework.numerics import EPSILON, Array, apply, eigen, length, project
from wallframework.numerics.tolerances import TOLERANCES
from wallframework.potential.effective import EffectivePotential

_MOST_DESCENT_STEPS = 150
_HOMING = 0.2  # of a Newton step: a miss this small shows that the step is converging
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


class _Modes(NamedTuple):
    """V near M points, in the eigenbasis of its Hessian. Each mode has its own reach and noise."""

    value: Array
    gradient: Array
    hessian: Array
    noise: Array
    entropy_noise: Array
    basis: Array
    curvatures: Array
    curvature_noise: Array
    force: Array
    force_noise: Array
    reach: Array
    tolerance: Array

    @classmethod
    def at(cls, potential: EffectivePotential, fields: Array, temperature: Array) -> "_Modes":
        local, errors = potential.derivatives_with_errors(fields, temperature)
        hessian = local.hessian[:-1, :-1]
        if potential.rotations:  # as in an R_ξ gauge, so that a ring of minima has no zero mode
            hessian = hessian + potential.rotations.gauge_fixing(fields)
        curvatures, basis = eigen(hessian)
        slope, bend, reach = errors.slope, errors.bend, errors.reach
        scales = potential.scales
        tolerance = scales.tolerance(reach, temperature)
        if not scales.is_uniform:
            aligned = scales.along(basis.reshape(len(fields), -1)).reshape(basis.shape)
            shares = aligned * aligned
            slope, bend = np.sqrt(project(shares, slope * slope)), project(shares, bend)
            reach, tolerance = (project(shares, part**-2) ** -0.5 for part in (reach, tolerance))
            # Where a stiff and a soft mode share the user's fields, rounding mixes them.
            bend += 8 * EPSILON * np.abs(curvatures[-1]) * (basis**2 * (1 - basis**2)).sum(axis=0)
        tolerance = tolerance + 4 * EPSILON * length(fields)
        force = -project(basis, local.gradient[:-1])
        # Along a direction that is flat within the noise, there is nowhere to go.
        if (flat := np.abs(curvatures) <= bend).any():
            curvatures = np.where(flat, bend, curvatures)
            force = np.where(flat & (np.abs(force) < 3 * slope), 0.0, force)
        return cls(
            *local,
            errors.value,
            errors.entropy,
            basis,
            curvatures,
            bend,
            force,
            slope,
            reach,
            tolerance,
        )

    @property
    def stiffness(self) -> Array:
        return np.where(self.curvatures > 0, self.curvatures, np.inf)

    def is_small(self, step: Array, stiffness: Array) -> Array:
        """Whether a step is within the tolerance, or within what the noise of the force allows."""
        return (np.abs(step) <= self.tolerance + 3 * self.force_noise / stiffness).all(axis=0)

    def minima(self, fields: Array, temperature: Array, step: Array) -> Minima:
        """The minima at ``fields``, which lie one small ``step`` of the modes from these points."""
        stiffness = np.where(self.curvatures > self.curvature_noise, self.curvatures, np.inf)
        coupling = project(self.basis, self.hessian[-1, :-1])
        if len(fields) > 1:  # noise must not pass for the drift of a light field
            coupling *= np.abs(coupling) * self.noise > self.force_noise * self.entropy_noise
        response, frozen = coupling / stiffness, -self.hessian[-1, -1]
        scalars = [
            temperature,
            -self.gradient[-1] - (coupling * step).sum(axis=0),
            frozen + (coupling * response).sum(axis=0),
            frozen,
            self.noise,
            self.entropy_noise + (np.abs(response) * self.force_noise).sum(axis=0),
        ]
        blocks = [fields, -apply(self.basis, response), self.curvatures]
        blocks += [self.curvature_noise] * (len(fields) // len(self.curvature_noise))
        table = np.concatenate([scalars, *blocks, self.basis.reshape(-1, len(temperature))])
        return Minima(self.value - (self.force * step).sum(axis=0) / 2, table, len(fields))


def polish(
    potential: EffectivePotential, fields: Array, temperature: Array, iterations: int = 8
) -> tuple[Minima, Array]:
    """Newton's method from good guesses. Also returns which points reached a minimum."""
    alive = np.ones(len(temperature), dtype=bool)
    for _ in range(iterations):
        modes = _Modes.at(potential, fields, temperature)
        stiffness = modes.stiffness
        step = modes.force / stiffness
        alive &= ((modes.curvatures > 0) & (np.abs(step) < 10 * modes.reach)).all(axis=0)
        moving = ~modes.is_small(step, stiffness)
        fields = fields + apply(modes.basis, step) * alive
        if not (moving & alive).any():
            break
    return modes.minima(fields, temperature, step), alive & ~moving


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
    scales, domain = potential.scales, potential.domain
    fields = domain.reflect(fields).copy()
    modes = _Modes(*(part.copy() for part in _Modes.at(potential, fields, temperature)))
    trust, last_move = np.full(len(temperature), first_step), np.zeros(fields.shape)
    horizon = TOLERANCES.runaway * np.maximum(scales.field, 0.03 * temperature)
    abyss = modes.value - TOLERANCES.runaway * scales.depth
    bounded, limit = np.ones(len(temperature), dtype=bool), np.full(len(temperature), np.inf)
    for count in range(_MOST_DESCENT_STEPS + 1):
        radius, stiffness = trust * modes.reach, modes.stiffness
        # Newton's step means nothing where the curvature is only its own noise.
        known = modes.curvatures > modes.curvature_noise
        capped = np.abs(modes.force) > np.where(known, modes.curvatures * radius, 0.0)
        capped |= modes.curvatures < 0
        step = np.where(capped, np.copysign(radius, modes.force), modes.force / stiffness)
        move, is_newton = apply(modes.basis, step), ~capped.any(axis=0)
        # A light field's valley can be long, but is no deeper for that.
        distance = length(fields - scales.centre[:, None]) / horizon
        bounded &= distance < np.where(modes.value > abyss, TOLERANCES.runaway**2, 1.0)
        if home is not None:
            homing = scales.distance(fields + move - home) <= _HOMING * scales.distance(move)
            bounded &= ~(is_newton & homing)
        active = np.flatnonzero(bounded & ~modes.is_small(step, stiffness))
        if not active.size or count == _MOST_DESCENT_STEPS:
            break
        size = (np.abs(step) / modes.reach).max(axis=0)[active]
        stride = _stride(move, last_move, is_newton)
        trial_fields = domain.reflect((fields + stride * move)[:, active])
        trial = _Modes.at(potential, trial_fields, temperature[active])
        gain, slack = modes.value[active] - trial.value, 4 * modes.noise[active]
        better = gain >= -slack
        # A gain within the noise may be none, so there the slope must say that the way goes on.
        slope = (trial.gradient[:-1] * (trial_fields - fields[:, active])).sum(axis=0)
        onwards = (gain > slack) | ((slope < 0) & (gain >= 0))
        grown = np.where(onwards, 2.0, 0.7) * np.minimum(trust[active], 4 * size)
        # Once it has turned there, bisect: steps that may grow again can circle for ever.
        turned = better & (slope > 0) & capped[:, active].any(axis=0)
        limit[active] = np.where(gain > slack, np.inf, np.where(turned, size / 2, limit[active]))
        trust[active] = np.minimum(np.where(better, grown, size / 4), limit[active])
        last_move = move * (is_newton & (stride == 1))
        if not better.all():
            last_move[:, active[~better]] = 0.0
            active, trial_fields = active[better], trial_fields[:, better]
            trial = _Modes(*(part[..., better] for part in trial))
        if len(active) == len(temperature):
            fields, modes = trial_fields, trial
        else:
            fields[:, active] = trial_fields
            for kept, new in zip(modes, trial, strict=True):
                kept[..., active] = new
    _require_deepest_settled(potential, fields, temperature, modes.value, active)
    bounded[active] = False
    if domain.limits_fields:
        bounded &= _rests_inside(potential, fields, temperature, modes)
    step *= is_newton & bounded
    return modes.minima(fields + apply(modes.basis, step), temperature, step), bounded


def _stride(move: Array, last_move: Array, is_newton: Any) -> Array:
    """By how much to lengthen Newton's step. On a quartic each is 2/3 of the last, and crawls."""
    overlap, before = (move * last_move).sum(axis=0), (last_move * last_move).sum(axis=0)
    crawling = (overlap > 0.6 * before) & ((move * move).sum(axis=0) < 0.5 * before)
    return np.where(crawling & is_newton, 2.6, 1.0)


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
    potential: EffectivePotential, fields: Array, temperature: Array, modes: _Modes
) -> Array:
    """Whether points that have stopped are minima, and not held up by an edge."""
    scales, domain = potential.scales, potential.domain
    step = np.where(
        modes.curvatures > 0, modes.force / modes.stiffness, np.sign(modes.force) * modes.reach
    )
    target = fields + apply(modes.basis, step)
    return scales.separation(target, domain.clip(target), temperature) < 0.5


def distinct(potential: EffectivePotential, minima: Minima, tolerance: float) -> Minima:
    """The minima, deepest first, with those within ``tolerance`` lengths of each other made one."""
    order = np.argsort(minima.value, kind="stable")
    points = potential.scales.along(minima.fields[:, order]) / potential.scales.lengths
    close = length(points[:, :, None] - points[:, None]) < tolerance
    return minima.take(order[~np.tril(close, -1).any(axis=1)])
