"""Minima of the potential in the fields, many points at a time."""

from typing import NamedTuple

import numpy as np

from wallframework.errors import ModelError, NumericalError
from wallframework.model.potential import Derivatives, EffectivePotential
from wallframework.numerics import Array, apply, eigen, length, project

_TOLERANCE = 1e-6  # of the local reach; the last Newton step is applied, which squares it
_FAR = 1e3  # field scales from the centre, beyond which a descent has run away


class Minima(NamedTuple):
    """Points on phases. The last axis of every array counts the points."""

    temperature: Array
    fields: Array
    value: Array  # V
    entropy: Array  # s = −∂V/∂T
    capacity: Array  # ds/dT, with the fields following their minimum
    frozen_capacity: Array  # ∂s/∂T at fixed fields
    drift: Array  # dφ/dT
    curvatures: Array  # eigenvalues of V_φφ, ascending
    soft_direction: Array  # the eigenvector of the first

    def take(self, index: Array | slice | list[int]) -> "Minima":
        return Minima(*(part[..., index] for part in self))

    def most_positive(self, among: Array) -> "Minima":
        """Of several equally good copies, the one with positive fields, as people write them."""
        return self.take([int(np.where(among, self.fields.sum(axis=0), -np.inf).argmax())])

    @staticmethod
    def join(*parts: "Minima") -> "Minima":
        return Minima(*(np.concatenate(column, axis=-1) for column in zip(*parts, strict=True)))


def polish(
    potential: EffectivePotential, fields: Array, temperature: Array, iterations: int = 8
) -> tuple[Minima, Array]:
    """Newton's method from good guesses. Also returns which points reached a minimum."""
    reach = potential.scales.reach(fields, temperature)
    noise = potential.scales.noise(reach, temperature)
    alive = np.ones(len(temperature), dtype=bool)
    for _ in range(iterations):
        local = potential.derivatives(fields, temperature)
        curvatures, basis = eigen(local.hessian[:-1, :-1])
        stiffness = np.where(curvatures > 0, curvatures, np.inf)
        step = -apply(basis, project(basis, local.gradient[:-1]) / stiffness)
        size = length(step)
        alive &= (curvatures[0] > 0) & (size < potential.scales.field)
        moving = size > _tolerance(reach, noise, stiffness[0])
        fields = fields + step * alive
        if not (moving & alive).any():
            break
    return _record(fields, temperature, local, step, curvatures, basis), alive & ~moving


def descend(
    potential: EffectivePotential, fields: Array, temperature: Array, first_step: float = 0.3
) -> tuple[Minima, Array]:
    """Roll downhill from anywhere, in a trust region that starts at ``first_step`` of the reach.

    Also returns which points reached a minimum. The others ran off to large fields.
    """
    scales = potential.scales
    fields = fields.copy()
    local = Derivatives(*(part.copy() for part in potential.derivatives(fields, temperature)))
    radius = first_step * scales.reach(fields, temperature)
    for _ in range(300):
        reach = scales.reach(fields, temperature)
        noise = scales.noise(reach, temperature)
        curvatures, basis = eigen(local.hessian[:-1, :-1])
        force = -project(basis, local.gradient[:-1])
        stiffness = np.where(curvatures > 0, curvatures, np.inf)
        capped = np.abs(force) >= curvatures * radius
        step = apply(basis, np.where(capped, np.copysign(radius, force), force / stiffness))
        size = length(step)
        settled = size <= _tolerance(reach, noise, stiffness[0])
        bounded = length(fields - scales.centre[:, None]) < _FAR * scales.field
        active = np.flatnonzero(bounded & ~settled)
        if not active.size:
            step *= ~capped.any(axis=0)
            return _record(fields + step, temperature, local, step, curvatures, basis), bounded
        trial_fields = fields[:, active] + step[:, active]
        trial = potential.derivatives(trial_fields, temperature[active])
        slack = 4 * noise[active]
        better = trial.value <= local.value[active] + slack
        # A gain within the noise may be none, so the region must not grow on it.
        grown = np.where(trial.value < local.value[active] - slack, 2.0, 0.7)
        radius[active] = np.where(
            better, grown * np.minimum(radius, 4 * size)[active], size[active] / 4
        )
        moved = active[better]
        fields[:, moved] = trial_fields[:, better]
        for kept, new in zip(local, trial, strict=True):
            kept[..., moved] = new[..., better]
    where = potential.describe(fields[:, active[0]], temperature[active[0]])
    raise NumericalError(
        "phases", f"no minimum was reached from near {where}. Is the potential smooth there?"
    )


def require_isolated(potential: EffectivePotential, minimum: Minima) -> None:
    """Refuse a vacuum that is one of a continuum, which has no definite path to it."""
    scales, vacuum = potential.scales, minimum.take([0])
    soft = 1e-5 * scales.depth / scales.field**2
    if len(vacuum.fields) == 1 or vacuum.curvatures[0, 0] > soft:
        return
    # A light field is as soft, but the floor of its valley rises.
    point = vacuum.fields + 0.01 * scales.field * vacuum.soft_direction
    hessian = potential.derivatives(vacuum.fields, vacuum.temperature).hessian[:-1, :-1, 0]
    curvatures, basis = np.linalg.eigh(hessian)
    across = basis[:, curvatures > soft]
    for _ in range(8):
        local = potential.derivatives(point, vacuum.temperature)
        stiffness = across.T @ local.hessian[:-1, :-1, 0] @ across
        point = point - across @ np.linalg.solve(stiffness, across.T @ local.gradient[:-1])
    if local.value - vacuum.value < 1e3 * scales.noise(scales.field, vacuum.temperature):
        raise ModelError(
            f"The potential is flat in one direction at {potential.describe(minimum.fields[:, 0])}"
            ". If a continuous symmetry relates the fields, keep only the radial one as a field "
            "and list the others as Goldstone species."
        )


def _tolerance(reach: Array, noise: Array, stiffness: Array) -> Array:
    """No tighter than the noise of the gradient allows."""
    blur = 2e3 * noise / (reach * stiffness)
    return _TOLERANCE * reach + np.minimum(blur, 1e-3 * reach)


def _record(
    fields: Array,
    temperature: Array,
    local: Derivatives,
    step: Array,
    curvatures: Array,
    basis: Array,
) -> Minima:
    """The minima at ``fields``, from derivatives taken one small ``step`` before them."""
    coupling = local.hessian[-1, :-1]
    drift = -apply(basis, project(basis, coupling) / np.where(curvatures > 0, curvatures, np.inf))
    frozen = -local.hessian[-1, -1]
    return Minima(
        temperature,
        fields,
        local.value + (local.gradient[:-1] * step).sum(axis=0) / 2,
        -local.gradient[-1] - (coupling * step).sum(axis=0),
        frozen - (coupling * drift).sum(axis=0),
        frozen,
        drift,
        curvatures,
        basis[:, 0],
    )


def distinct(minima: Minima, resolution: float) -> Minima:
    """The minima, deepest first, with those closer together than ``resolution`` made one."""
    order = np.argsort(minima.value, kind="stable")
    fields = minima.fields[:, order]
    close = length(fields[:, :, None] - fields[:, None]) < resolution
    return minima.take(order[~np.tril(close, -1).any(axis=1)])
