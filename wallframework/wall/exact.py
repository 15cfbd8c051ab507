"""The exact wall: the matched wall whose field equation needs no friction.

No ansatz is made, and the entropy condition is not imposed: it follows from the field equation.
"""

import contextlib
import math
from collections.abc import Iterator

import attrs
import numpy as np

from wallframework._numerics import Array, length
from wallframework._numerics.roots import Blocked, rising_root
from wallframework.errors import InputError, NoWallError, NumericalError, stage
from wallframework.hydro.matched_wall import MatchedWall, Regime
from wallframework.wall.branch import Obstacle, SampledBranch
from wallframework.wall.field_equation import FieldProfile, relax
from wallframework.wall.pseudopotential import IsentropicPseudopotential
from wallframework.wall.stationary import Solution
from wallframework.wall.wall_guess import guess_wall
from wallframework.wall.walls import Walls

_TOLERANCE = 1e-6  # between successive extrapolations of v_w to a fine mesh
_HALVINGS = 6
_SONIC_POINT = "the flow reaches a sonic point inside it"


@attrs.frozen(eq=False)
class ExactWall:
    r"""The profile of a stationary wall, from the field equation with no ansatz.

    $$\varphi'' = \frac{\partial V}{\partial\varphi}\bigl(\varphi, T(\varphi, \varphi')\bigr),
    \qquad \varphi \to \varphi_\pm \text{ as } z \to \pm\infty$$

    A friction adds its own term (arXiv:2511.22711, section 2, has the equation without one).

    Attributes
    ----------
    wall : MatchedWall
        The fluid on its two sides.
    z : ndarray
        The coordinate across the wall, in 1/energy. It grows towards the false phase.
    fields : ndarray
        φ(z), of shape (n_fields, points). It is also the wall's path in field space.
    gradient : ndarray
        dφ/dz, of the same shape, in energy².
    temperature : ndarray
        T(z), in the model's unit of energy.
    fluid_velocity : ndarray
        The fluid's speed in the wall's frame.
    width : float
        L_w = Δφ / (2 max|φ'|), in 1/energy, where Δφ is `path_length`.

    Examples
    --------
    >>> result = wf.WallVelocityPipeline().run(wf.load_model("quartic", e=0.03), 103.5)
    >>> wall = result.exact_wall()
    >>> print(f"{wall.velocity:.3f} {wall.width * 103.5:.1f}")
    0.525 9.8
    """

    wall: MatchedWall
    z: Array
    fields: Array
    gradient: Array
    temperature: Array
    fluid_velocity: Array
    width: float

    @property
    def velocity(self) -> float:
        """The wall's velocity v_w, in units of c."""
        return self.wall.velocity

    @property
    def path_length(self) -> float:
        """The length Δφ of the wall's path in field space, in the model's unit of energy."""
        return float(length(np.diff(self.fields)).sum())


@stage("exact wall")
def solve_exact_wall(walls: Walls, near: Solution) -> ExactWall:
    """The smooth wall on the same branch as ``near``, which serves as the first guess only."""
    twins = [
        s
        for s in walls.exact.solutions
        if s.stable == near.stable
        and (s.regime is Regime.DETONATION) == (near.regime is Regime.DETONATION)
    ]
    twin = min(twins, key=lambda twin: abs(twin.velocity - near.velocity), default=None)
    obstruction = (
        _obstruction(walls, twin)
        if twin
        else "this root is an artefact of the chosen method, as no wall there conserves entropy"
    )
    if obstruction or not twin:
        raise NoWallError(f"There is no smooth wall near v_w = {near.velocity:.6g}: {obstruction}.")
    if near.regime is twin.regime and near is not twin:  # the search stays on one branch
        # Close to a sonic point, only walls next to the true one have a profile at all.
        with contextlib.suppress(NumericalError):
            return _solve_from(walls, near)
    return _solve_from(walls, twin)


def _solve_from(walls: Walls, start: Solution) -> ExactWall:
    profile = relax(walls, start, guess_wall(walls, start), damping=1.0)
    return _extrapolate(walls, *_locate(walls, start), profile)


def _locate(walls: Walls, near: Solution) -> tuple[SampledBranch, float]:
    for branch in walls.branches:
        for position, sample in zip(branch.positions, branch.samples, strict=True):
            if isinstance(sample, MatchedWall) and (sample.velocity, sample.t_minus) == (
                near.velocity,
                near.t_minus,
            ):
                return branch.copy(), position
    raise InputError("That solution is not one of this result's.")


def _obstruction(walls: Walls, wall: Solution) -> str | None:
    """Why no smooth wall exists, where that can be proved: on one, ½φ'² is the isentropic V̂."""
    transition = walls.transition
    if wall.regime is not Regime.DETONATION and wall.v_minus > transition.true.sound_speed(
        wall.t_minus
    ) * (1 + 1e-4):
        return "the outflow is faster than the equilibrium sound speed, so φ₋ is a maximum of V̂"
    if len(transition.potential.model.field_names) == 1:
        value = (
            IsentropicPseudopotential().profiles(transition, walls.hydro, [wall], 65)[0].value[1:-1]
        )
        if np.isnan(value).any():
            return _SONIC_POINT
        if value.min() < -1e-3 * value.max():
            return "V̂ dips below its ends on the way, so the wall splits in two"
    return None


def _extrapolate(
    walls: Walls, branch: SampledBranch, position: float, profile: FieldProfile
) -> ExactWall:
    """The wall on the first mesh that gives v_w to the tolerance.

    A higher ``accuracy`` refines further, until rounding or a kink of V limits the gain. The best
    wall that meets the default tolerance is then the answer.
    """
    best, least, goal = None, math.inf, _TOLERANCE / walls.transition.accuracy
    try:
        for level, wall, finer, change in _refinements(walls, branch, position, profile):
            if best and change >= least:
                break
            if change < _TOLERANCE * (1 if level < _HALVINGS else 10):
                best, least = finished(walls, wall, relax(walls, wall, finer)), change
            if change < goal:
                break
    except NumericalError:
        if best is None:
            raise
    if best is None:
        raise NumericalError(
            "exact wall",
            f"v_w = {wall.velocity:.7g} still changes by {change:.1e} on the finest mesh. "
            "exact_wall_velocity, from the entropy condition, does not depend on it.",
        )
    return best


def _refinements(
    walls: Walls, branch: SampledBranch, position: float, profile: FieldProfile
) -> Iterator[tuple[int, MatchedWall, FieldProfile, float]]:
    """The frictionless wall on ever finer meshes, without their error, which goes as h².

    Each comes with the number of halvings, its profile and the relative change of its v_w.
    """
    unit = min(branch.positions[-1] - branch.positions[0], abs(position))
    limits = branch.positions[0], branch.positions[-1]

    def wall_at(position: float) -> MatchedWall:
        if isinstance(wall := branch.at(position), Obstacle):
            raise NumericalError(
                "exact wall", f"the search left the matched branch: {wall.reason}."
            )
        return wall

    def friction(position: float) -> float:
        nonlocal profile
        profile = relax(walls, wall_at(position), profile)
        return profile.friction

    step = math.copysign(1e-3 * unit, sum(limits) / 2 - position)
    slope = (friction(position + step) - friction(position)) / step
    sign, previous, changes = math.copysign(1.0, slope), None, [math.inf]
    for level in range(_HALVINGS + 1):
        coarse, profile = position, profile.halved() if level else profile
        try:
            position = rising_root(
                lambda x: sign * friction(x),
                position,
                abs(slope),
                limits,
                1e-4 * unit / math.sqrt(walls.transition.accuracy),
                "exact wall",
            )
        except Blocked:
            raise NumericalError(
                "exact wall", f"the search ran off the end of the {branch.branch.regime} branch."
            ) from None
        if level:
            wall = wall_at(min(max(position + (position - coarse) / 3, limits[0]), limits[1]))
            changes.append(abs(wall.velocity / previous.velocity - 1) if previous else math.inf)
            # At a kink of V the error is erratic, so one agreement may be chance.
            yield level, wall, profile, max(changes[-2:])
            previous = wall


def finished(walls: Walls, wall: MatchedWall, profile: FieldProfile) -> ExactWall:
    inside, gradient = profile.fluid(walls, wall), profile.gradient
    if inside.choked.any():
        raise NoWallError(
            f"There is no smooth wall near v_w = {wall.velocity:.6g}: {_SONIC_POINT}."
        )
    speed = length(gradient)
    if speed[[0, -1]].max() > 1e-3 * speed.max():
        raise NumericalError(
            "exact wall", f"near v_w = {wall.velocity:.6g} the fields do not come to rest."
        )
    width = float(length(np.diff(profile.fields)).sum() / (2 * speed.max()))
    return ExactWall(
        wall,
        profile.x * profile.width,
        profile.fields,
        gradient,
        inside.temperature,
        inside.velocity,
        width,
    )
