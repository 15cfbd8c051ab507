"""The field equation as a boundary-value problem, with the full T(φ, φ').

    φ'' = ∂V/∂φ(φ, T(φ, φ')),        φ → φ± as z → ±∞

The wall's position along its matched branch is the eigenvalue. No ansatz is made and the entropy
condition is not used, so agreement with the isentropic velocity tests both.
"""

import math
from typing import Any

import attrs
import numpy as np
import scipy

from wallframework.errors import NoWallError, NumericalError
from wallframework.hydro.interior import Interior
from wallframework.hydro.matched_wall import MatchedWall, Regime
from wallframework.model.minima import polish
from wallframework.numerics import Array, length
from wallframework.wall.branch import Obstacle
from wallframework.wall.solver import Walls
from wallframework.wall.wall_guess import guess_wall

_TOLERANCE = 1e-6  # on the collocation residual
_DECAY_LENGTHS = 14.0
_SONIC_TAIL = 400.0  # widths: behind a hybrid the fields arrive only as 1/z²


@attrs.frozen(eq=False)
class ExactWall:
    """A solution of the field equation, against z (1/energy), which grows towards the false phase.

    ``fields`` and ``gradient`` are φ and φ', each (n_fields, points): ``fields`` is also the
    wall's path in field space. ``fluid_velocity`` is in the wall's frame. ``width`` is
    L_w = Δφ / (2 max|φ'|), with Δφ the length of that path.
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
        """v_w."""
        return self.wall.velocity

    @property
    def path_length(self) -> float:
        return float(length(np.diff(self.fields)).sum())


def solve_exact_wall(walls: Walls, near: MatchedWall) -> ExactWall:
    """The smooth wall on the same branch as ``near``, which serves as the first guess only."""
    failure = None
    for bend in (0.8, 0.0) if len(walls.transition.potential.model.field_names) > 1 else (0.0,):
        try:
            return _Problem(walls, near, bend).solve()
        except NumericalError as error:
            failure = error
    assert failure
    raise failure


class _Problem:
    """Unknowns: u = (φ − φ₊)/Δφ, du/dx with x = z/width, and a weighted ∫(u − guess) that pins x = 0."""

    def __init__(self, walls: Walls, near: MatchedWall, bend: float) -> None:
        self.walls, self.near, self.potential = walls, near, walls.transition.potential
        self.branch = next(b for b in walls.branches if b.branch.regime is near.regime).copy()
        solved = [
            (x, s)
            for x, s in zip(self.branch.positions, self.branch.samples, strict=True)
            if isinstance(s, MatchedWall)
        ]
        self.start = min(
            solved,
            key=lambda item: (
                abs(item[1].velocity - near.velocity) + abs(item[1].t_minus / near.t_minus - 1)
            ),
        )[0]
        self.limits = solved[0][0], solved[-1][0]
        self.unit = min(self.limits[1] - self.limits[0], abs(self.start))
        self._ends: dict[MatchedWall, Array] = {}
        ends = self.ends(near)
        self.origin, self.amplitude = ends[:, :1], float(length(ends[:, 1] - ends[:, 0]))
        self.size = len(ends)
        z, fields, self.width = guess_wall(walls, near, ends, bend)
        self.guess = scipy.interpolate.PchipInterpolator(
            z / self.width, (fields - self.origin) / self.amplitude, axis=1
        )
        self.span = z[0] / self.width, z[-1] / self.width

    def wall(self, parameter: Array) -> MatchedWall:
        position = min(
            max(self.start + self.unit * float(parameter[0]), self.limits[0]), self.limits[1]
        )
        found = self.branch.at(position)
        if isinstance(found, Obstacle):
            raise NumericalError(
                "exact wall", f"the search left the matched branch: {found.reason}."
            )
        return found

    def ends(self, wall: MatchedWall) -> Array:
        """φ₊ and φ₋ as columns, solved for and not interpolated."""
        if wall not in self._ends:
            rough = np.column_stack(
                self.walls.transition.end_points(np.array(wall.t_plus), np.array(wall.t_minus))
            )
            self._ends[wall] = polish(self.potential, rough, np.array([wall.t_plus, wall.t_minus]))[
                0
            ].fields
        return self._ends[wall]

    def fluid(self, y: Array, wall: MatchedWall) -> tuple[Array, Interior]:
        fields = self.origin + self.amplitude * y[: self.size]
        energy = (self.amplitude / self.width) ** 2 * (y[self.size : -1] ** 2).sum(axis=0) / 2
        inside = self.walls.hydro.interior(self.walls.transition, [wall], fields[:, None], energy)
        return fields, Interior(*(part[0] for part in inside))

    def template(self, x: Array) -> tuple[Array, Array]:
        inside = np.clip(x, *self.span)
        return self.guess(inside), self.guess(inside, 1) * (inside == x)

    def slopes(self, x: Array, y: Array, parameter: Array) -> Array:
        fields, inside = self.fluid(y, self.wall(parameter))
        force = self.potential.derivatives(fields, inside.temperature).gradient[:-1]
        shift = ((y[: self.size] - self.template(x)[0]) * self._direction).sum(axis=0) * _window(x)
        return np.vstack([y[self.size : -1], force * self.width**2 / self.amplitude, shift])

    def jacobian(self, x: Array, y: Array, parameter: Array) -> tuple[Array, Array]:
        size = self.size
        fields, inside = self.fluid(y, self.wall(parameter))
        local = self.potential.derivatives(fields, inside.temperature)
        entropy, capacity, v2 = -local.gradient[-1], -local.hessian[-1, -1], inside.velocity**2
        coupling = local.hessian[:-1, -1]
        # Derivatives of the momentum flux in T, φ and φ' give those of T(φ, φ').
        by_temperature = (entropy - v2 * inside.temperature * capacity) / (1 + v2)
        by_field = inside.temperature * coupling * v2 / (1 + v2) - local.gradient[:-1]
        by_gradient = (self.amplitude / self.width) ** 2 * y[size:-1]
        response = np.where(inside.choked, 0.0, -coupling / by_temperature) * self.width**2
        matrix = np.zeros((len(y), len(y), len(x)))
        matrix[np.arange(size), size + np.arange(size)] = 1.0
        matrix[size:-1, :size] = (
            local.hessian[:-1, :-1] * self.width**2 + response[:, None] * by_field
        )
        matrix[size:-1, size:-1] = response[:, None] * by_gradient / self.amplitude
        matrix[-1, :size] = self._direction * _window(x)
        step = self._step(parameter)
        change = self.slopes(x, y, parameter + step) - self.slopes(x, y, parameter)
        return matrix, change[:, None] / step

    def boundary(self, behind: Array, ahead: Array, parameter: Array) -> Array:
        ends = (self.ends(self.wall(parameter)) - self.origin) / self.amplitude
        size = self.size
        return np.concatenate(
            [behind[:size] - ends[:, 1], ahead[:size] - ends[:, 0], behind[-1:], ahead[-1:]]
        )

    def boundary_jacobian(
        self, behind: Array, ahead: Array, parameter: Array
    ) -> tuple[Array, Array, Array]:
        size, step = self.size, self._step(parameter)
        by_behind, by_ahead = np.zeros((2, 2 * size + 2, 2 * size + 1))
        by_behind[:size, :size] = by_ahead[size : 2 * size, :size] = np.eye(size)
        by_behind[-2, -1] = by_ahead[-1, -1] = 1.0
        change = self.boundary(behind, ahead, parameter + step) - self.boundary(
            behind, ahead, parameter
        )
        return by_behind, by_ahead, change[:, None] / step

    def solve(self) -> ExactWall:
        x = self._mesh()
        y = np.vstack([*self.template(x), np.zeros(len(x))])
        solution: Any = None
        parameter = np.zeros(1)
        # A fixed mesh first: refining one around a profile that is still wrong wastes its nodes.
        for tolerance, nodes, tries in ((1e-2, len(x), 8), (_TOLERANCE, 6000, 1)):
            for _ in range(tries):
                with np.errstate(all="ignore"):
                    solution = scipy.integrate.solve_bvp(
                        self.slopes,
                        self.boundary,
                        x,
                        y,
                        parameter,
                        fun_jac=self.jacobian,
                        bc_jac=self.boundary_jacobian,
                        tol=tolerance,
                        max_nodes=nodes,
                    )
                x, y, parameter = solution.x, solution.y, solution.p
                if solution.status != 1:
                    break
        wall = self.wall(parameter)
        fields, inside = self.fluid(y, wall)
        self._verify(solution, inside)
        gradient = y[self.size : -1] * self.amplitude / self.width
        peak = x[length(gradient).argmax()] + np.linspace(-0.2, 0.2, 401)
        steepest = length(solution.sol(peak)[self.size : -1]).max() * self.amplitude / self.width
        width = float(length(np.diff(fields)).sum() / (2 * steepest))
        return ExactWall(
            wall, x * self.width, fields, gradient, inside.temperature, inside.velocity, width
        )

    def _verify(self, solution: Any, inside: Interior) -> None:
        # At a kink of V the residual never falls, but the interval that holds it shrinks.
        error = float(solution.rms_residuals @ np.minimum(np.diff(solution.x), 1.0))
        position = self.start + self.unit * solution.p[0]
        escaping = np.abs(solution.y[self.size : -1, [0, -1]]).max()
        if inside.choked.any() and error < 1e-2:
            raise NoWallError(
                f"There is no smooth wall near v_w = {self.near.velocity:.6g}: the flow chokes inside it."
            )
        if not (
            error < 30 * _TOLERANCE
            and escaping < 1e-3
            and self.limits[0] <= position <= self.limits[1]
        ):
            raise NumericalError(
                "exact wall",
                f"the field equation does not converge near v_w = {self.near.velocity:.6g} (residual {error:.1e}). "
                "exact_wall_velocity, from the entropy condition, does not depend on it.",
            )

    def _mesh(self) -> Array:
        temperatures = np.array([self.near.t_plus, self.near.t_minus])
        masses = np.sqrt(
            np.abs(polish(self.potential, self.ends(self.near), temperatures)[0].curvatures[0])
        )
        ahead, behind = np.maximum(_DECAY_LENGTHS / (masses * self.width), _DECAY_LENGTHS)
        if self.near.regime is not Regime.DETONATION:  # the outflow softens the fields' return
            sonic = self.walls.transition.true.sound_speed(self.near.t_minus)
            behind = min(
                behind / math.sqrt(max(1 - (self.near.v_minus / sonic) ** 2, 1e-9)),
                max(behind, _SONIC_TAIL),
            )
        return np.sinh(np.linspace(-math.asinh(behind), math.asinh(ahead), 300))

    def _step(self, parameter: Array) -> float:
        return 1e-5 if self.start + self.unit * (parameter[0] + 1e-5) < self.limits[1] else -1e-5

    @property
    def _direction(self) -> Array:
        ends = self.ends(self.near)
        return (ends[:, 1:] - ends[:, :1]) / self.amplitude


def _window(x: Array) -> Array:
    return np.exp(-x * x)
