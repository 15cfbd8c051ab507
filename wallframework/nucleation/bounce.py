"""The O(3) bounce as a true minimum, by Newton's method on spectral elements.

With K = ∫ ½|∇φ|² and U = ∫ (V − V_false), the action K + U is a saddle only because of the
bubble's size. Maximising over the size leaves S₃ = (2/3) K^(3/2) / √(−3U), which the bounce
minimises among profiles with U < 0 (Coleman, Glaser and Martin, 1978). That holds for any number
of fields, and no wall is too thin for it: nothing is shot, and the wall stays on its mesh.
"""

import math
from typing import NamedTuple

import attrs
import numpy as np
import scipy

from wallframework.errors import NumericalError
from wallframework.model.minima import Minima
from wallframework.model.potential import Derivatives, EffectivePotential
from wallframework.nucleation.radial_mesh import RadialMesh
from wallframework.numerics import Array, length
from wallframework.phases.pair import PhasePair

_COARSE = 0.9  # the mesh spacing that searches use
_TAIL = 9.0  # decay lengths of the false phase that the mesh covers
_TOLERANCE = 3e-5  # relative, on the change of S₃ when the spacing is halved


@attrs.frozen(eq=False)
class Bounce:
    """A critical bubble: S₃ (energy), dS₃/dT, and the fields (n_fields, nodes) at its radii."""

    temperature: float
    action: float
    action_slope: float
    mesh: RadialMesh
    fields: Array
    false: Minima
    true_fields: Array


class _Setting(NamedTuple):
    potential: EffectivePotential
    temperature: float
    false: Minima
    true_fields: Array  # (n, 1)

    def rise(self, fields: Array) -> Array:
        values = self.potential.values(fields, np.full(fields.shape[1], self.temperature))
        return values - self.false.value

    def failure(self, problem: str) -> NumericalError:
        start = self.potential.describe(self.false.fields[:, 0], self.temperature)
        return NumericalError("nucleation", f"the bounce from {start} {problem}.")


def find_bounce(pair: PhasePair, temperature: float, guess: Bounce | None = None) -> Bounce:
    """The bounce on a coarse mesh, good to about 1e-4. `refine` makes sure."""
    at = np.array([temperature])
    setting = _Setting(
        pair.potential, temperature, pair.false.minima(at), pair.true.interpolate(at)
    )
    start = _carried_over(setting, guess) if guess else None
    return _relax(setting, *(start or _first_guess(setting)), _COARSE)


def refine(potential: EffectivePotential, bounce: Bounce) -> Bounce:
    """The same bounce on meshes that are halved until its action stops changing."""
    setting = _Setting(potential, bounce.temperature, bounce.false, bounce.true_fields)
    for level in range(1, 5):
        spacing = _COARSE / 2**level
        mesh = _mesh_for(setting, bounce.mesh, bounce.fields, spacing)
        finer = _relax(setting, mesh, bounce.mesh.resample(bounce.fields, mesh.radii), spacing)
        change, bounce = abs(finer.action / bounce.action - 1), finer
        if change < _TOLERANCE * level**2:
            return bounce
    raise setting.failure(f"still changes by {change:.1e} on the finest mesh")


def _relax(setting: _Setting, mesh: RadialMesh, fields: Array, spacing: float) -> Bounce:
    """Minimise, and move the mesh after the wall, until the wall is where the mesh expects it."""
    for _ in range(30):
        expected = _shape(mesh, fields)
        (fields, local, kinetic, bulk), converged = _minimise(setting, mesh, fields)
        radius, width = _shape(mesh, fields)
        settled = abs(radius - expected[0]) < 0.5 * width and 0.6 < width / expected[1] < 1.6
        stretch = math.sqrt(kinetic / (-3 * bulk))
        mesh = mesh.stretched(stretch)
        tail = (mesh.radii[-1] - radius * stretch) * _false_mass(setting)
        if converged and settled and tail > 0.7 * _TAIL:
            # The action is stationary in the profile, so only V's own dependence on T counts.
            slope = mesh.volumes @ (local.gradient[-1] - local.gradient[-1, -1])
            action = 2 / 3 * kinetic * stretch
            return Bounce(
                setting.temperature,
                action,
                float(slope),
                mesh,
                fields,
                setting.false,
                setting.true_fields,
            )
        moved = _mesh_for(setting, mesh, fields, spacing)
        mesh, fields = moved, mesh.resample(fields, moved.radii)
    raise setting.failure("does not converge")


class _Trial(NamedTuple):
    """A profile, with V's derivatives at its nodes and its K and U."""

    fields: Array
    local: Derivatives
    kinetic: float
    bulk: float

    @classmethod
    def of(cls, setting: _Setting, mesh: RadialMesh, fields: Array) -> "_Trial":
        local = setting.potential.derivatives(fields, np.full(fields.shape[1], setting.temperature))
        return cls(
            fields, local, *_integrals(setting, mesh, fields, local.value - setting.false.value)
        )

    @property
    def log_action(self) -> float:
        """ln S₃, up to a constant."""
        return (
            math.log(self.kinetic * math.sqrt(self.kinetic / -self.bulk))
            if self.bulk < 0
            else math.inf
        )


def _minimise(setting: _Setting, mesh: RadialMesh, fields: Array) -> tuple[_Trial, bool]:
    """Damped Newton steps on ln S₃, with the outermost node held in the false phase."""
    false, scales = setting.false, setting.potential.scales
    here = _Trial.of(setting, mesh, fields)
    if not here.bulk < 0:
        raise setting.failure("is lost: the two phases are too nearly degenerate")
    noise = scales.noise(scales.reach(false.fields, false.temperature), setting.temperature)[0]
    floor = 1e-9 + noise * np.linalg.norm(mesh.volumes) / -here.bulk
    if floor > 1e-3:
        raise setting.failure("is lost in the rounding error of V, which a large constant adds to")
    stiffness = scipy.linalg.block_diag(*[mesh.stiffness[:-1, :-1]] * len(fields))
    damping = 0.0
    for _ in range(25):
        gradient, hessian = _newton_system(setting, mesh, stiffness, here)
        for _ in range(40):
            _, step, failed = scipy.linalg.lapack.dposv(hessian + damping * stiffness, -gradient)
            step = np.hstack([step.reshape(len(fields), -1), np.zeros((len(fields), 1))])
            if not failed and length(step).max() < length(here.fields - false.fields).max():
                promised = -0.75 * np.vdot(gradient, step[:, :-1]) / here.kinetic
                if promised < floor and damping < 0.1:
                    return here, True
                trial = _Trial.of(setting, mesh, here.fields + step)
                if trial.log_action < here.log_action + floor:
                    break
                # Differences smooth a kink of V, so its slope and its values disagree a little.
                if promised * (1 + damping) < _TOLERANCE:
                    return here, True
            damping = max(4 * damping, 0.02)
        else:
            break
        here = trial
        if promised < 1e-6 and not damping:  # convergence is quadratic
            return here, True
        damping = damping / 8 if damping > 0.01 else 0.0
    return here, False


def _newton_system(
    setting: _Setting, mesh: RadialMesh, stiffness: Array, here: _Trial
) -> tuple[Array, Array]:
    """The gradient and Hessian of ln S₃ in the free nodes, each times 2K/3."""
    size, count = len(here.fields), len(mesh.radii) - 1
    volumes, nodes, weight = mesh.volumes[:-1], np.arange(count), here.kinetic / (-3 * here.bulk)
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


def _integrals(
    setting: _Setting, mesh: RadialMesh, fields: Array, rise: Array
) -> tuple[float, float]:
    """K and U."""
    offset = fields - setting.false.fields
    return float(np.vdot(offset @ mesh.stiffness, offset)) / 2, float(mesh.volumes @ rise)


def _false_mass(setting: _Setting) -> float:
    return math.sqrt(abs(setting.false.curvatures[0, 0]))


def _shape(mesh: RadialMesh, fields: Array) -> tuple[float, float]:
    """The wall's radius and width: the median and spread of r along the path in field space."""
    travelled = np.concatenate([[0.0], np.cumsum(length(np.diff(fields)))])
    inner, middle, outer = np.interp(
        travelled[-1] * np.array([0.15, 0.5, 0.85]), travelled, mesh.radii
    )
    return float(middle), float(min(middle - inner, outer - middle))


def _mesh_for(setting: _Setting, mesh: RadialMesh, fields: Array, spacing: float) -> RadialMesh:
    radius, width = _shape(mesh, fields)
    offset = length(fields - setting.false.fields)
    edge = mesh.radii[np.flatnonzero(offset > 0.1 * offset.max())[-1]]
    extent = max(edge + _TAIL / _false_mass(setting), radius + 6 * width)
    return RadialMesh.around(radius, width, extent, spacing)


def _carried_over(setting: _Setting, guess: Bounce) -> tuple[RadialMesh, Array] | None:
    """The bounce of another temperature, moved with the two phases, if it still has U < 0."""
    chord = guess.true_fields - guess.false.fields
    share = (chord * (guess.fields - guess.false.fields)).sum(axis=0) / (chord * chord).sum()
    fields = guess.fields + (1 - share) * (setting.false.fields - guess.false.fields)
    fields += share * (setting.true_fields - guess.true_fields)
    kinetic, bulk = _integrals(setting, guess.mesh, fields, setting.rise(fields))
    # At its own temperature −3U/K is one. Far from that, a fresh start is closer.
    return (guess.mesh, fields) if 0.3 < -3 * bulk / kinetic < 4 else None


def _first_guess(setting: _Setting) -> tuple[RadialMesh, Array]:
    """The best of a family of smooth steps, of any height and width, along the straight line."""
    false, chord = setting.false.fields, setting.true_fields - setting.false.fields
    shares = np.concatenate([[0.0], np.geomspace(1e-7, 0.1, 100)[:-1], np.linspace(0.1, 1, 90)])
    rise = setting.rise(false + chord * shares)
    rise[0] = 0.0
    favoured = np.flatnonzero((rise < 0) & (shares > 0))
    if not favoured.size or rise[-1] >= 0:
        raise setting.failure("does not exist: the other phase is not the deeper one")
    exit_share = shares[np.flatnonzero(rise >= 0)[-1] + 1]
    heights = np.unique(
        np.minimum(exit_share * np.array([1.1, 1.3, 1.6, 2, 3, 5, 10, 30, 1e9]), 1.0)
    )
    # A thin wall's width over its radius is about ΔV over the barrier.
    thinnest = 0.02 * min(-rise[-1] / max(rise.max(), -rise[-1]), 1.0)
    widths = np.geomspace(thinnest, 0.6, 12)[:, None]
    x = np.linspace(-9, 9, 37)
    shape = 1 / (1 + np.exp(x))
    areas = np.maximum(1 + widths * x, 0.0) ** 2 * (x[1] - x[0])
    core = np.maximum(1 + widths[:, 0] * (1.5 * x[0] - 0.5 * x[1]), 0.0) ** 3 / 3
    gradient = (areas / widths) @ (shape * (1 - shape)) ** 2
    kinetic = heights[:, None] ** 2 * gradient * float((chord * chord).sum()) / 2
    bulk = np.interp(heights[:, None] * shape, shares, rise) @ (areas * widths).T
    bulk += np.interp(heights, shares, rise)[:, None] * core
    cost = np.where(bulk < 0, kinetic**1.5 / np.sqrt(np.abs(bulk)), np.inf)
    best = np.unravel_index(cost.argmin(), cost.shape)
    radius = math.sqrt(kinetic[best] / abs(3 * bulk[best]))
    width = radius * float(widths[best[1], 0])
    extent = radius + 2 * width + max(_TAIL / _false_mass(setting), 8 * width)
    mesh = RadialMesh.around(radius, 1.7 * width, extent, _COARSE)
    profile = scipy.special.expit((radius - mesh.radii) / width)
    profile[-1] = 0.0
    return mesh, false + chord * heights[best[0]] * profile
