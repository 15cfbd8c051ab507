"""The O(3) bounce as a true minimum, by Newton's method on spectral elements.

With K = ∫ ½|∇φ|² and U = ∫ (V − V_false), the action K + U is a saddle only because of the
bubble's size. Maximising over the size leaves S₃ = (2/3) K^(3/2) / √(−3U), which the bounce
minimises among profiles with U < 0 (Coleman, Glaser and Martin, 1978). That holds for any number
of fields, and no wall is too thin for it: nothing is shot, and the wall stays on its mesh. The O(4)
bounce of quantum tunnelling minimises S₄ = K²/(−4U) in the same way.
"""

import math
from typing import NamedTuple

import attrs
import numpy as np
import scipy

from wallframework._numerics import Array, apply, length
from wallframework.errors import NumericalError
from wallframework.nucleation.bounce.paths import (
    arc_length,
)
from wallframework.nucleation.bounce.profile import Bounce
from wallframework.nucleation.bounce.radial_mesh import RadialMesh
from wallframework.potential.analysis.instabilities import edge_reached
from wallframework.potential.effective import Derivatives, EffectivePotential
from wallframework.potential.minima import Minima

TAIL = 9.0  # decay lengths of the false phase that the mesh covers
_LONGEST_DECAY = 100.0  # radii: what a lighter field's 1/r tail holds beyond is 1e-3 of its energy
_TAIL_START = 0.03  # of the bubble's amplitude
_EXCITED = 1e-3  # of the bubble's amplitude: a mode that moves less has 1e-6 of its energy
_COLLAPSED = 1e-9  # of the amplitude with which a bubble started
LOST_IN_ROUNDING = "is lost in the rounding error of V, which a large constant adds to"
_SETTLED = 1e-9  # relative, on S₃: a gain that is not worth another step
_STALLED = 1e-3  # the same: the most that the gradient may still promise once values stop falling
_NOISIEST = 0.05  # relative, on S₃: past it, Newton steps can no longer be judged
TOLERANCE = 3e-5  # relative, on the change of S₃ when the spacing is halved


@attrs.frozen(eq=False)
class MeshBounce:
    """A critical bubble: S₃ (energy), dS₃/dT, and the fields (n_fields, nodes) at its radii."""

    temperature: float
    action: float
    action_slope: float
    mesh: RadialMesh
    fields: Array
    false: Minima
    true_fields: Array
    noise: float  # the relative error that the rounding of V leaves in S₃

    @property
    def radius(self) -> float:
        return _shape(self.mesh, self.fields)[0]

    def with_action(self, action: float) -> Bounce:
        return Bounce(self.temperature, action, self.mesh.radii, self.fields)


class Setting(NamedTuple):
    potential: EffectivePotential
    temperature: float
    false: Minima
    true_fields: Array  # (n, 1)
    dimensions: int = 3

    def virial_ratio(self, kinetic: float, bulk: float) -> float:
        """The square of the stretch that takes a profile to its best size. It is 1 on a bounce."""
        return (self.dimensions - 2) * kinetic / (-self.dimensions * bulk)

    def rise(self, fields: Array) -> Array:
        values = self.potential.values(fields, np.full(fields.shape[1], self.temperature))
        return (values - self.false.value).astype(float)

    def failure(self, problem: str) -> NumericalError:
        start = self.potential.describe(self.false.fields[:, 0], self.temperature)
        return NumericalError("nucleation", f"the bounce from {start} {problem}.")


def relax(setting: Setting, mesh: RadialMesh, fields: Array, spacing: float) -> MeshBounce:
    """Minimise, and move the mesh after the wall, until the wall is where the mesh expects it."""
    start = length(fields - setting.false.fields).max()
    for _ in range(30):
        fields = fields - (fields[:, -1:] - setting.false.fields)  # a shorter mesh cuts off a tail
        expected = _shape(mesh, fields)
        (fields, local, kinetic, bulk, _), converged = _minimise(setting, mesh, fields)
        if length(fields - setting.false.fields).max() < _COLLAPSED * start:
            raise setting.failure("shrinks to nothing: the barrier is finer than V is resolved")
        radius, width = _shape(mesh, fields)
        settled = abs(radius - expected[0]) < 0.5 * width and 0.6 < width / expected[1] < 1.6
        stretch = math.sqrt(setting.virial_ratio(kinetic, bulk))
        mesh = mesh.stretched(stretch)
        tail = (mesh.radii[-1] - radius * stretch) / decay_length(setting, fields, radius * stretch)
        if converged and settled and tail > 0.7 * TAIL:
            _require_inside(setting, fields)
            # The action is stationary in the profile, so only V's own dependence on T counts.
            slope = mesh.volumes @ (local.gradient[-1] - local.gradient[-1, -1])
            action = 2 / setting.dimensions * kinetic * stretch ** (setting.dimensions - 2)
            return MeshBounce(
                setting.temperature,
                action,
                float(slope),
                mesh,
                fields,
                setting.false,
                setting.true_fields,
                _noise(setting, mesh, fields, bulk * stretch**setting.dimensions),
            )
        moved = mesh_for(setting, mesh, fields, spacing)
        mesh, fields = moved, mesh.resample(fields, moved.radii)
    raise setting.failure("does not converge")


class _Trial(NamedTuple):
    """A profile, with V's derivatives at its nodes and its K and U."""

    fields: Array
    local: Derivatives
    kinetic: float
    bulk: float
    dimensions: int

    @classmethod
    def of(cls, setting: Setting, mesh: RadialMesh, fields: Array) -> "_Trial":
        local = setting.potential.derivatives(fields, np.full(fields.shape[1], setting.temperature))
        rise = (local.value - setting.false.value).astype(float)
        if setting.false.noise[0] * mesh.volumes.sum() > 1e-7 * abs(mesh.volumes @ rise):
            # The tail has most of the volume, and there V's gradient is less noisy than its value.
            shift, hessian = fields - setting.false.fields, local.hessian[:-1, :-1]
            mean = local.gradient[:-1] / 2 - apply(hessian - hessian[..., -1:], shift) / 12
            rise = np.where(_tail_weights(setting, fields) < 1, (mean * shift).sum(axis=0), rise)
        return cls(fields, local, *integrals(setting, mesh, fields, rise), setting.dimensions)

    @property
    def log_action(self) -> float:
        """ln S₃, up to a constant."""
        if not self.bulk < 0 < self.kinetic:
            return math.inf
        return math.log(self.kinetic * (self.kinetic / -self.bulk) ** (self.dimensions / 2 - 1))


def _minimise(setting: Setting, mesh: RadialMesh, fields: Array) -> tuple[_Trial, bool]:
    """Damped Newton steps on ln S₃, with the outermost node held in the false phase."""
    false = setting.false
    here = _Trial.of(setting, mesh, fields)
    if not here.bulk < 0:
        raise setting.failure("is lost: the two phases are too nearly degenerate")
    if (floor := _SETTLED + _noise(setting, mesh, fields, here.bulk)) > _NOISIEST:
        raise setting.failure(LOST_IN_ROUNDING)
    own = np.eye(len(fields))[:, None, :, None] * mesh.stiffness[:-1, None, :-1]
    stiffness = own.reshape(len(fields) * (len(mesh.radii) - 1), -1)
    damping, promised, first = 0.0, math.inf, here
    for _ in range(25):
        gradient, hessian = _newton_system(setting, mesh, stiffness, here)
        for _ in range(40):
            damped = hessian + damping * stiffness if damping else hessian
            _, moves, failed = scipy.linalg.lapack.dposv(damped, -gradient)
            step = np.zeros(fields.shape)
            step[:, :-1] = moves.reshape(len(fields), -1)
            if not failed and length(step).max() < length(here.fields - false.fields).max():
                promised = -setting.dimensions / 4 * np.vdot(gradient, step[:, :-1]) / here.kinetic
                if promised < _SETTLED and damping < 0.1:
                    return here, True
                trial = _Trial.of(setting, mesh, here.fields + step)
                # V's gradient is less noisy than its value, so a step too small to judge is good.
                if promised < floor and damping < 0.1 and trial.bulk < 0:
                    return trial, True
                if trial.log_action < here.log_action + floor:
                    break
                # Differences smooth a kink of V, so its gradient and its values disagree a little.
                if promised * (1 + damping) < TOLERANCE:
                    return here, True
            damping = max(4 * damping, 0.02)
        else:
            break
        here = trial
        if promised < 1e-6 and not damping:  # convergence is quadratic
            return here, True
        damping = damping / 8 if damping > 0.01 else 0.0
    # On a thin wall across a kink, steps may go on being accepted and gain nothing.
    stalled = abs(first.log_action - here.log_action) < TOLERANCE
    return here, stalled and promised * (1 + damping) < _STALLED


def _tail_weights(setting: Setting, fields: Array) -> Array:
    """One inside the bubble, and falling with the fields in its tail."""
    shift = length(fields - setting.false.fields)
    return np.minimum(shift / (_TAIL_START * shift.max()), 1.0)


def _noise(setting: Setting, mesh: RadialMesh, fields: Array, bulk: float) -> float:
    weights = mesh.volumes * _tail_weights(setting, fields)
    return float(setting.false.noise[0] * np.linalg.norm(weights) / -bulk)


def _newton_system(
    setting: Setting, mesh: RadialMesh, stiffness: Array, here: _Trial
) -> tuple[Array, Array]:
    """The gradient and Hessian of ln S₃ in the free nodes, each times 2K/d."""
    size, count = len(here.fields), len(mesh.radii) - 1
    volumes, nodes, weight = (
        mesh.volumes[:-1],
        np.arange(count),
        setting.virial_ratio(here.kinetic, here.bulk),
    )
    pull = stiffness @ (here.fields[:, :-1] - setting.false.fields).ravel()
    force = (volumes * here.local.gradient[:-1, :-1]).ravel()
    # S₃ ignores the bubble's size, so that direction is pinned.
    dilation = (mesh.radii * mesh.slopes(here.fields))[:, :-1].ravel()
    pin = stiffness @ dilation
    columns = np.array([pull, force, pin])
    factors = np.array([-1 / here.kinetic, -weight / here.bulk, 1e4 / (pin @ dilation)])
    hessian = stiffness + (columns.T * factors) @ columns
    masses = weight * volumes * here.local.hessian[:-1, :-1, :-1]
    hessian.reshape(size, count, size, count)[:, nodes, :, nodes] += masses.transpose(2, 0, 1)
    return pull + weight * force, hessian


def integrals(
    setting: Setting, mesh: RadialMesh, fields: Array, rise: Array
) -> tuple[float, float]:
    """K and U."""
    offset = fields - setting.false.fields
    return float(np.vdot(offset @ mesh.stiffness, offset)) / 2, float(mesh.volumes @ rise)


def decay_length(setting: Setting, fields: Array, radius: float, guessed: bool = False) -> float:
    """That of the lightest mode of the false phase that the bubble excites.

    A ``guessed`` profile also moves a light field by the error of the two phases, and a mesh long
    enough for that would hold mostly noise. If the motion is real, `relax` lengthens the mesh.
    """
    false = setting.false
    basis, scales = false.basis[..., 0], setting.potential.scales
    amplitudes = np.abs(basis.T @ (fields - false.fields)).max(axis=1)
    share = _TAIL_START if guessed else _EXCITED
    least = np.maximum(share * amplitudes.max(), 0.03 * length(scales.along(basis) * scales.blurs))
    lightest = np.abs(false.curvatures[amplitudes >= np.minimum(least, amplitudes.max()), 0]).min()
    return min(lightest**-0.5, _LONGEST_DECAY * radius)


def _require_inside(setting: Setting, fields: Array) -> None:
    potential = setting.potential
    if potential.domain.limits_fields:
        nearest = potential.domain.clip(fields)
        beyond = length(fields - nearest)
        if beyond.max() > 1e-2 * length(fields - setting.false.fields).max():
            edge = edge_reached(potential, nearest[:, [beyond.argmax()]])
            raise setting.failure(f"leaves the model's domain. {edge}".rstrip("."))


def _shape(mesh: RadialMesh, fields: Array) -> tuple[float, float]:
    """The wall's radius and width: the median and spread of r along the path in field space."""
    travelled = arc_length(fields)
    inner, middle, outer = np.interp(
        travelled[-1] * np.array([0.15, 0.5, 0.85]), travelled, mesh.radii
    )
    return float(middle), float(min(middle - inner, outer - middle))


def mesh_for(setting: Setting, mesh: RadialMesh, fields: Array, spacing: float) -> RadialMesh:
    radius, width = _shape(mesh, fields)
    offset = length(fields - setting.false.fields)
    edge = mesh.radii[np.flatnonzero(offset > 0.1 * offset.max())[-1]]
    extent = max(edge + TAIL * decay_length(setting, fields, radius), radius + 6 * width)
    return RadialMesh.around(radius, width, extent, spacing, setting.dimensions)
