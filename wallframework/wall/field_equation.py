"""The static field equation on one mesh, for one matched wall.

    φ'' + η φ' = ∂V/∂φ(φ, T(φ, φ')),        φ → φ± as z → ±∞

η is the friction that would hold this wall steady, and is solved for with the profile. A true
stationary wall needs none. Lengths are in units of a rough width, and fields in units of Δφ.

Where a scalar's m² passes through zero, ∂V/∂φ has a cusp that no mesh resolves. So the force
along the path is taken from the work done between mesh points, ∫ ∂V/∂φ dφ = ΔV + ∫ s dT, which a
cusp does not spoil (a discrete gradient; Gonzalez, J. Nonlinear Sci. 6 (1996) 449).
"""

from collections.abc import Callable
from typing import Protocol

import attrs
import numpy as np
import scipy

from wallframework._numerics import TINY, Array, apply, length
from wallframework.errors import NumericalError
from wallframework.hydro.interior import Interior
from wallframework.hydro.matched_wall import MatchedWall
from wallframework.hydro.solver import HydroSolver
from wallframework.potential.effective import Derivatives
from wallframework.potential.minima import polish
from wallframework.thermo.transition import Transition

_FLICKER = 1e-4  # of Δφ
_WORK_NOISE = 1e5  # times the rounding of V: the least work in a cell that is used
_LEAST_DAMPING = 2e-3  # behind a hybrid nothing else restores the fields


#: How the friction varies through a wall, from its fields and fluid.
FrictionProfile = Callable[[MatchedWall, Array, Interior], Array]


class Medium(Protocol):
    @property
    def transition(self) -> Transition: ...

    @property
    def hydro(self) -> HydroSolver: ...


def end_points(walls: Medium, wall: MatchedWall) -> tuple[Array, Array]:
    """φ₊ and φ₋ as columns, solved for and not interpolated; and the least m² at each."""
    transition = walls.transition
    rough = np.column_stack(transition.end_points(np.array(wall.t_plus), np.array(wall.t_minus)))
    found = polish(transition.potential, rough, np.array([wall.t_plus, wall.t_minus]))[0]
    return found.fields, found.curvatures[0]


@attrs.frozen(eq=False)
class FieldProfile:
    """Fields (n, points) at x = z/``width``, with the true phase first. x = 0 is a mesh point."""

    x: Array
    fields: Array
    width: float
    friction: float = 0.0

    @property
    def gradient(self) -> Array:
        """dφ/dz."""
        return np.gradient(self.fields, self.x, axis=1) / self.width

    def halved(self) -> "FieldProfile":
        """The same on a mesh twice as fine. Meshes are even in asinh x."""
        old = np.arcsinh(self.x)
        new = np.linspace(old[0], old[-1], 2 * len(old) - 1)
        fields = scipy.interpolate.CubicSpline(old, self.fields, axis=1)(new)
        return attrs.evolve(self, x=np.sinh(new), fields=fields)

    def fluid(self, walls: Medium, wall: MatchedWall) -> Interior:
        energy = (self.gradient**2).sum(axis=0) / 2
        inside = walls.hydro.interior(walls.transition, [wall], self.fields[:, None], energy)
        return Interior(*(part[0] for part in inside))


def relax(
    walls: Medium,
    wall: MatchedWall,
    start: FieldProfile,
    damping: float = 0.0,
    shape: FrictionProfile | None = None,
) -> FieldProfile:
    """Newton's method. ``damping`` starts it as implicit steps of a dissipative evolution."""
    ends = end_points(walls, wall)[0]
    chord = ends[:, 0] - ends[:, 1]
    share = (
        chord
        @ (start.fields - start.fields[:, :1])
        / (chord @ (start.fields[:, -1] - start.fields[:, 0]))
    )
    fields = start.fields + (ends[:, 1:] - start.fields[:, :1]) * (1 - share)
    profile = attrs.evolve(start, fields=fields + (ends[:, :1] - start.fields[:, -1:]) * share)
    centre, amplitude, last = int(np.abs(start.x).argmin()) - 1, float(length(chord)), np.inf
    importance = 1 / (1 + (start.x[1:-1] / 4) ** 4)  # the far tails carry no energy
    for _ in range(120):
        residual, blocks, weight = _linearised(walls, wall, profile, shape)
        blocks[1] -= (damping + _LEAST_DAMPING) * np.eye(len(chord))[..., None]
        drift = weight * profile.gradient[:, 1:-1] * profile.width
        step, per_friction = _solve_tridiagonal(blocks, -residual, -drift)
        # The friction is whatever keeps the middle of the wall at x = 0.
        friction = -(chord @ step[:, centre]) / (chord @ per_friction[:, centre])
        step += friction * per_friction
        size = float((length(step) * importance).max()) / amplitude
        if not np.isfinite(size):
            break
        # At a kink of V, full steps can cycle.
        fraction = min(1.0, 0.1 * amplitude / (length(step).max() + 1e-30 * amplitude)) * (
            0.5 if size > 0.7 * last and not damping else 1.0
        )
        fields = profile.fields + np.pad(fraction * step, ((0, 0), (1, 1)))
        if len(chord) == 1:  # one field is monotonic, and past φ₋ the flow may turn sonic
            fields = np.clip(fields, ends.min(), ends.max())
        profile = attrs.evolve(
            profile, fields=fields, friction=profile.friction + fraction * friction
        )
        # Across a fold of T(φ) the last steps flicker between its two sides.
        flickers = size < _FLICKER and size > 0.7 * last
        if (size < 1e-6 or flickers) and not damping:
            return profile
        damping, last = (damping / 2 if size < 0.05 else damping) * (damping > 1e-3), size
    raise NumericalError(
        "exact wall",
        f"the field equation does not converge near v_w = {wall.velocity:.6g}. "
        "exact_wall_velocity, from the entropy condition, does not depend on it.",
    )


def _linearised(
    walls: Medium, wall: MatchedWall, profile: FieldProfile, shape: FrictionProfile | None
) -> tuple[Array, Array, Array | float]:
    """At the inner points: the residual, its derivatives at three points, the friction's shape."""
    whole, fields, area = profile.fluid(walls, wall), profile.fields, profile.width**2
    inside, gradient = Interior(*(part[1:-1] for part in whole)), profile.gradient[:, 1:-1]
    everywhere, errors = walls.transition.potential.derivatives_with_errors(
        fields, whole.temperature
    )
    local = Derivatives(*(part[..., 1:-1] for part in everywhere))
    behind, ahead = np.diff(profile.x)[:-1], np.diff(profile.x)[1:]
    span = behind + ahead
    second = np.array([2 / (behind * span), -2 / (behind * ahead), 2 / (ahead * span)])
    first = np.array(
        [-ahead / (behind * span), (ahead - behind) / (behind * ahead), behind / (ahead * span)]
    )
    weight = shape(wall, fields, whole)[1:-1] if shape else 1.0
    weights = second + profile.friction * weight * first
    moves = np.diff(fields)
    tangent = (moves[:, :-1] / behind + moves[:, 1:] / ahead) * span / 4
    # In the tails the work is lost in the rounding of V, and the plain force takes over.
    peak = np.abs((local.gradient[:-1] * tangent).sum(axis=0)).max()
    least = _WORK_NOISE * errors.value.max() / peak * length(tangent).max()
    trust = 1 / (1 + (least / (length(tangent) + 1e-50 * least + TINY)) ** 4)
    dual = trust * tangent / ((tangent * tangent).sum(axis=0) + TINY)
    force = local.gradient[:-1]
    force = force + dual * (_work(everywhere, whole) - (force * tangent).sum(axis=0))
    residual = weights[2] * moves[:, 1:] - weights[0] * moves[:, :-1] - area * force

    # The derivatives of the momentum flux in T, φ and φ' give those of T(φ, φ').
    entropy, capacity, v2 = -local.gradient[-1], -local.hessian[-1, -1], inside.velocity**2
    coupling = local.hessian[:-1, -1]
    by_temperature = (entropy - v2 * inside.temperature * capacity) / (1 + v2)
    by_field = inside.temperature * coupling * v2 / (1 + v2) - local.gradient[:-1]
    response = (area * coupling / np.where(inside.choked, np.inf, by_temperature))[:, None]
    blocks = first[:, None, None] * response * gradient / profile.width
    blocks[1] += response * by_field - area * local.hessian[:-1, :-1]
    if rotations := walls.transition.potential.rotations:  # or the wall is free to turn
        blocks[1] -= area * rotations.gauge_fixing(fields[:, 1:-1])
    _match_secants(blocks, fields, -area * everywhere.gradient[:-1], trust)
    return residual, blocks + weights[:, None, None] * np.eye(len(fields))[..., None], weight


def _work(local: Derivatives, fluid: Interior) -> Array:
    """Half of ∫ ∂V/∂φ dφ over the two cells around each inner point.

    With the energy flux c₂, s dT = ω d ln γT − c₂ dv. That form holds also where the cusp makes
    T(φ) fold back, and skip the fold between two points.
    """
    flux = fluid.enthalpy[0] * fluid.velocity[0] / (1 - fluid.velocity[0] ** 2)
    heat = (fluid.enthalpy[1:] + fluid.enthalpy[:-1]) / 2 * np.diff(fluid.boost)
    cells = np.diff(local.value).astype(float) + heat - flux * np.diff(fluid.velocity)
    return (cells[1:] + cells[:-1]) / 2


def _match_secants(blocks: Array, fields: Array, force: Array, trust: Array) -> None:
    """Make the force's derivatives give its change between points, which a cusp prevents.

    The cusp lies along one direction, so a symmetric update of rank one removes it.
    """
    shift = np.gradient(fields, axis=1)
    count = blocks.shape[-1]
    predicted = sum(apply(block, shift[:, k : k + count]) for k, block in enumerate(blocks))
    miss, shift = np.gradient(force, axis=1)[:, 1:-1] - predicted, shift[:, 1:-1]
    overlap = (miss * shift).sum(axis=0)
    usable = np.abs(overlap) > 0.05 * length(miss) * length(shift)
    blocks[1] += miss[:, None] * miss * trust / np.where(usable, overlap, np.inf)


def _solve_tridiagonal(blocks: Array, *sides: Array) -> Array:
    """Solve a system of blocks (3, n, n, points) for each right-hand side (n, points)."""
    size, count = sides[0].shape
    reach = 2 * size - 1
    bands = np.zeros((2 * reach + 1, count + 2, size))
    for shift, row, column in np.ndindex(3, size, size):
        band = reach + (1 - shift) * size + row - column
        bands[band, shift : shift + count, column] = blocks[shift, row, column]
    right = np.array([side.T.ravel() for side in sides]).T
    solved = scipy.linalg.solve_banded(
        (reach, reach), bands[:, 1:-1].reshape(len(bands), -1), right, check_finite=False
    )
    return solved.reshape(count, size, -1).T
