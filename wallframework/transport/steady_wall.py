"""The field profile of a stationary wall, in LTE or with a friction."""

from wallframework.errors import NoWallError
from wallframework.hydro.matched_wall import MatchedWall
from wallframework.transport.boltzmann.drag import BoltzmannDrag
from wallframework.transport.boltzmann.wall import profile_of
from wallframework.transport.profiles import ProfileDrag
from wallframework.wall.exact import ExactWall, finished, solve_exact_wall
from wallframework.wall.field_equation import relax
from wallframework.wall.friction import NoFriction
from wallframework.wall.stationary import Solution
from wallframework.wall.validity import Validity, measure_validity
from wallframework.wall.walls import Walls


def steady_wall(walls: Walls, solution: Solution | None) -> ExactWall:
    """That of one of the solutions. By default the stable one, or else the stable one in LTE."""
    solution = solution or walls.chosen.settled or _stable_in_lte(walls)
    if walls.drag and any(solution in sheet.chosen.solutions for sheet in walls.sheets):
        return _with_friction(walls.sheet_of(solution), solution)
    return solve_exact_wall(walls.sheet_of(solution), solution)


def validity_of(walls: Walls, solution: Solution | None) -> Validity:
    """The gradient-free approximation is one of LTE, so by default it is judged on that wall."""
    solution = solution or (None if walls.drag else walls.chosen.settled) or _stable_in_lte(walls)
    return measure_validity(
        walls.sheet_of(solution), steady_wall(walls, solution), solution.velocity
    )


def _stable_in_lte(walls: Walls) -> Solution:
    if (wall := walls.in_equilibrium.exact.settled) is None:
        raise NoWallError("There is no stable wall in LTE, smooth or not: the wall runs away.")
    return wall


def _with_friction(walls: Walls, wall: MatchedWall) -> ExactWall:
    """A friction that does not say where it acts is spread as a constant η would be."""
    if isinstance(walls.drag, BoltzmannDrag) and walls.drag.particles:
        return profile_of(walls.drag, wall)
    own = isinstance(walls.drag, ProfileDrag)
    drag = walls.drag if own else ProfileDrag(walls.transition, walls.hydro, NoFriction())
    assert isinstance(drag, ProfileDrag)
    finer = relax(walls, wall, drag.profile(wall).halved(), shape=drag.friction_shape)
    return finished(walls, wall, finer)
