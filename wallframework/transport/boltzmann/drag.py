"""The friction of the Boltzmann equation on the walls of one transition."""

import contextlib
import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np
import scipy

from wallframework._numerics import Array
from wallframework.errors import InputError, ModelError, NumericalError
from wallframework.hydro.matched_wall import MatchedWall, Regime
from wallframework.transport.ballistic import BallisticFriction
from wallframework.transport.boltzmann.plasma import Plasma
from wallframework.transport.boltzmann.relaxation_rates import Rates
from wallframework.transport.boltzmann.schemes import Scheme
from wallframework.transport.boltzmann.solver import Profile, Solved, Solver
from wallframework.transport.collisions.basis import Size
from wallframework.transport.collisions.particles import Particle
from wallframework.wall.field_equation import relax
from wallframework.wall.friction import Drag, pressure_with
from wallframework.wall.stationary import LUMINAL
from wallframework.wall.wall_guess import guess_wall
from wallframework.warning_codes import Code, CodedWarning

_BEYOND_REACH = 10.0  # times the pressure on a luminal wall, which no friction exceeds
_DOUBT = 1.7  # the factor by which a fixed profile in the coarse basis may misjudge σ
#: Distances between walls, in ln v₊. Within the first, a solved wall corrects the coarse σ. Within
#: the second, that corrected σ is as good as a solution.
_ALIKE, _NEAR = 0.3, 0.01
_ANCHORS = 6  # walls of each regime that are solved for a curve
_BALANCED = 0.1  # of the driving pressure, by which the forces on a wall may fail to cancel
_LINEAR = 0.5  # the largest χ = δf/f(1 ± f) at which the collisions are nearly linear in it
_DECOUPLED = 0.2  # of the enthalpy: a rest of the plasma that is a fluid of its own
_WEAK_LINK, _TIGHT_LINK = 1e-2, 1e2  # times the slowest rate, and the fastest


class Resolution(NamedTuple):
    size: Size
    spacing: float  # of the mesh, in asinh(z/L)

    @classmethod
    def at(cls, accuracy: float) -> "Resolution":
        """The truncation error falls about as the cube of the basis's two sizes."""
        factor = min(accuracy ** (1 / 3), 2.0)
        return cls(Size(round(8 * factor), round(4 * factor)), 0.45 / math.sqrt(factor))

    @property
    def finer(self) -> "Resolution":
        return Resolution(Size(self.size.angular + 4, self.size.radial + 1), 0.85 * self.spacing)


COARSE = Resolution(Size(6, 3), 0.6)


@attrs.frozen(eq=False)
class BoltzmannDrag(Drag):
    """Solving a wall is costly, so a search does it only where the net pressure's sign is in doubt.

    Elsewhere the ballistic bound decides, or else the Boltzmann equation on a fixed profile.
    """

    plasma: Plasma
    particles: Sequence[Particle]
    scheme: Scheme
    resolution: Resolution
    rate_factor: float = 1.0
    #: Walls that another drag has solved, whose profiles this one starts from.
    solved_by_others: Sequence[Solved] = ()
    #: Whether to keep their profiles, and solve no wall's own.
    is_rough: bool = False
    _solved: dict[MatchedWall, Solved | None] = attrs.field(factory=dict, init=False)
    _calibrations: dict[Solved, float] = attrs.field(factory=dict, init=False)
    _guesses: dict[bool, Profile] = attrs.field(factory=dict, init=False)

    def entropy_gain(self, walls: Sequence[MatchedWall]) -> Array:
        """Along a long row of walls, σ is interpolated between a few that are solved."""
        gains, most = np.zeros(len(walls)), round(_ANCHORS * self.transition.accuracy ** (1 / 3))
        for regime in Regime:
            rows = [i for i, w in enumerate(walls) if w.regime is regime and self._feels(w)]
            own = sorted((walls[row] for row in rows), key=lambda wall: wall.velocity)
            if len({wall.velocity for wall in own}) <= most:
                gains[rows] = [self.at(walls[row]).gain for row in rows]
                continue
            places = (1 - np.cos(np.linspace(0, np.pi, most))) / 2 * (len(own) - 1)
            anchors = [self.at(own[round(place)]) for place in places]
            anchors += [solved for solved in self._own if solved.wall.regime is regime]
            known = {round(s.wall.velocity, 3): (s.wall.velocity, s.gain) for s in anchors}
            speeds, values = np.array(sorted(known.values())).T
            wanted = [walls[row].velocity for row in rows]
            gains[rows] = (
                scipy.interpolate.Akima1DInterpolator(speeds, values)(
                    np.clip(wanted, *speeds[[0, -1]])
                )
                if len(speeds) > 2
                else np.interp(wanted, speeds, values)
            )
        return gains

    def search_pressure(self, walls: Sequence[MatchedWall]) -> Array:
        return pressure_with(walls, np.array([*map(self._gain_for_the_search, walls)]))

    def at(self, wall: MatchedWall) -> Solved:
        """The wall with its own profile, or with another's if that cannot be solved."""
        return self._own_at(wall) or self._with_frozen_profile(wall, self._fine)

    def nearest(self, wall: MatchedWall) -> Solved:
        """The solution that stands for a root of the search."""
        near = self._solved_near(wall, self._own)
        return near[0] if near and _distance(near[0].wall, wall) <= _NEAR else self.at(wall)

    def truncation(self, solved: Solved) -> float:
        """The largest relative change of σ in a smaller and in a larger basis."""
        solvers = self._fine, self._coarse, self._solver(self.resolution.finer)
        own, *others = (solver.frozen(solved.wall, solved.profile).gain for solver in solvers)
        return max(abs(other / own - 1) for other in others)

    def excess(self, wall: MatchedWall) -> float:
        """Roughly, the σ that would hold this wall steady, over the σ that it has."""
        return math.expm1(wall.entropy_gain) / self._with_frozen_profile(wall, self._coarse).gain

    def variant(self, **changes: Any) -> "BoltzmannDrag":
        return attrs.evolve(self, **changes)

    def warnings(self, solutions: Sequence[MatchedWall]) -> list[CodedWarning]:
        notes = self._plasma_warnings()
        for wall in (wall for wall in solutions if self._feels(wall) and wall.velocity < LUMINAL):
            solved, where = self.nearest(wall), f"v_w = {wall.velocity:.4g}"
            if not solved.has_own_profile:
                text = (
                    f"The wall at {where} is only approximate: its field profile did not converge, "
                    "as happens where the flow reaches a sonic point. Its friction is that of a "
                    "fixed profile, and may be off by a quarter."
                )
                notes.append(Code.BORROWED_PROFILE.warning(text))
            notes += self._bound_warnings(solved, where)
            if (departure := solved.departure.max(axis=1)).max() > _LINEAR:
                name = self.particles[int(departure.argmax())].name
                text = (
                    f"In the wall at {where}, δf of {name} reaches {departure.max():.2g} times its "
                    "equilibrium distribution. The collision terms are linearised in δf, so this "
                    "velocity is unreliable."
                )
                notes.append(Code.NONLINEAR_DEPARTURE.warning(text))
        return notes

    def _is_balanced(self, solved: Solved) -> bool:
        """The field equation and the entropy give the net pressure by two independent routes."""
        equations = solved.equations
        work = equations.mesh.weights @ (solved.state.gradient**2).sum(axis=1)
        by_entropy = pressure_with([solved.wall], np.array([solved.gain]))[0]
        by_force = solved.friction * work * equations.unit**4
        allowed = _BALANCED * (self.transition.driving_pressure + abs(by_entropy))
        return bool(solved.gain > 0 and abs(by_force - by_entropy) <= allowed)

    def _bound_warnings(self, solved: Solved, where: str) -> list[CodedWarning]:
        try:
            most = BallisticFriction().entropy_gain(self.transition, self.hydro, [solved.wall])[0]
        except (InputError, ModelError):  # the potential does not list its masses
            return []
        if solved.gain <= most:
            return []
        text = (
            f"The wall at {where} is slower than the ballistic bound. That happens if particles "
            "diffuse far ahead of a slow wall and pile up there, or if δf is not small."
        )
        return [Code.OUTSIDE_BOUNDS.warning(text)]

    def _plasma_warnings(self) -> list[CodedWarning]:
        if not self.particles:
            text = "No particle's mass changes across the wall, so it has no friction beyond LTE."
            return [Code.NO_FRICTION.warning(text)]
        if not (self._rest_is_a_fluid and (closed := self._rates(self.resolution).closed_sectors)):
            return []
        names = ", ".join(self.particles[index].name for sector in closed for index in sector)
        text = (
            f"No process joins {names} to the rest of the plasma. The two are taken to exchange "
            "heat and momentum far from the wall only, over distances that are small against the "
            "bubble."
        )
        return [Code.DECOUPLED_SECTOR.warning(text)]

    def _feels(self, wall: MatchedWall) -> bool:
        return bool(self.particles) and wall.v_plus > 0

    def _gain_for_the_search(self, wall: MatchedWall) -> float:
        if not self._feels(wall):
            return 0.0
        wanted = math.expm1(wall.entropy_gain)  # the σ that would make this wall stationary
        most = self._luminal_gain(wall)
        if not 0 < wanted < _BEYOND_REACH * most:
            return most / 10
        if solved := self._solved.get(wall):
            return solved.gain
        near = self._solved_near(wall, self._own)
        rough, doubt = self._with_frozen_profile(wall, self._coarse).gain, _DOUBT
        if near and (distance := _distance(near[0].wall, wall)) < _ALIKE:
            # Weighted so that σ does not jump halfway between two solved walls.
            weights = [1 / (_distance(solved.wall, wall) + 1e-9) ** 3 for solved in near]
            rough *= float(np.average([*map(self._calibration, near)], weights=weights))
            if distance <= _NEAR:
                return rough
            doubt = _DOUBT ** (0.05 + (0.2 if _is_fast(wall) else 0.7) * distance / _ALIKE)
        if any(_distance(other, wall) <= _NEAR for other, own in self._solved.items() if not own):
            return max(rough, 0.0)  # its neighbour has no profile either
        in_doubt = wanted < doubt * rough < doubt**2 * wanted or rough <= 0
        if (
            in_doubt
            and wall.velocity < LUMINAL
            and not self.is_rough
            and (own := self._own_at(wall))
        ):
            return own.gain
        return max(rough, 0.0)

    def _luminal_gain(self, wall: MatchedWall) -> float:
        """σ from the pressure Σ N Δm² T²/24 of light particles, counted in both directions."""
        changes = np.ptp(self._masses(self.plasma.line), axis=1)
        pressure = (
            sum(p.dof * change for p, change in zip(self.particles, changes, strict=True)) / 24
        )
        return (
            float(pressure)
            * max(wall.t_plus, wall.t_minus) ** 2
            * self.plasma.temperature**2
            / wall.enthalpy_plus
        )

    def _masses(self, fields: Array) -> Array:
        return np.array([self.plasma.energies(p, fields, self.scheme) for p in self.particles])

    def _calibration(self, solved: Solved) -> float:
        """A solved wall's σ, over what the coarse basis gives on its profile."""
        if solved not in self._calibrations:
            rough = self._coarse.frozen(solved.wall, solved.profile).gain
            self._calibrations[solved] = solved.gain / rough if rough > 0 else 1.0
        return self._calibrations[solved]

    @property
    def _own(self) -> list[Solved]:
        return [solved for solved in self._solved.values() if solved]

    def _solved_near(self, wall: MatchedWall, among: Sequence[Solved]) -> list[Solved]:
        """Those on the same side of the sound speed, nearest first."""
        alike = (solved for solved in among if _is_fast(solved.wall) == _is_fast(wall))
        return sorted(alike, key=lambda solved: _distance(solved.wall, wall))

    def _own_at(self, wall: MatchedWall) -> Solved | None:
        if wall not in self._solved:
            solved = self._with_own_profile(wall)
            self._solved[wall] = solved if solved and self._is_balanced(solved) else None
        return self._solved[wall]

    def _with_own_profile(self, wall: MatchedWall) -> Solved | None:
        near = self._solved_near(wall, [*self._own, *self.solved_by_others])
        if near and (solved := self._fine.solve(wall, near[0].profile)):
            return solved
        # In the coarse basis the first, long steps cost little.
        if (rough := self._coarse.solve(wall, self._guess(wall))) is None:
            return None
        return (
            rough
            if self.resolution == COARSE
            else self._fine.solve(wall, rough.profile, rough.friction)
        )

    def _with_frozen_profile(self, wall: MatchedWall, solver: Solver) -> Solved:
        near = self._solved_near(wall, [*self._own, *self.solved_by_others])
        if not near and _is_fast(wall) not in self._guesses:
            self._guesses[_is_fast(wall)] = self._guess(wall)
        solved = solver.frozen(wall, near[0].profile if near else self._guesses[_is_fast(wall)])
        if not math.isfinite(solved.gain):
            raise NumericalError(
                "friction",
                f"the Boltzmann equation has no finite solution at v_w = {wall.velocity:.6g}. "
                'friction="ballistic" gives the lower bound on v_w.',
            )
        return solved

    def _guess(self, wall: MatchedWall) -> Profile:
        guess = guess_wall(self, wall, 0.0)
        if len(guess.fields) > 1:  # a path through several fields is only roughly known
            with contextlib.suppress(NumericalError):
                guess = relax(self, wall, guess, 1.0)
        return Profile(guess.x * guess.width, guess.fields.T.astype(float))

    @functools.cached_property
    def _fine(self) -> Solver:
        return self._solver(self.resolution)

    @functools.cached_property
    def _coarse(self) -> Solver:
        return self._fine if self.resolution == COARSE else self._solver(COARSE)

    @functools.cached_property
    def _rest_is_a_fluid(self) -> bool:
        own = sum(p.dof * (7 / 8 if p.is_fermion else 1) for p in self.particles)
        radiation = own * 2 * math.pi**2 / 45 * self.plasma.temperature**4
        return radiation < (1 - _DECOUPLED) * self.transition.enthalpy

    def _solver(self, resolution: Resolution) -> Solver:
        rates = self._rates(resolution).scaled(self.rate_factor)
        # With no other fluid beside it, a closed sector's own energy and momentum define T and v.
        link = (
            _WEAK_LINK * min(rates.slowest, 1e-2)
            if self._rest_is_a_fluid
            else _TIGHT_LINK * (1 + np.abs(rates.total).max(initial=0.0))
        )
        rates = rates.with_conserved_modes_relaxed(link)
        return Solver(
            self.transition, rates, self._masses, self.plasma.temperature, resolution.spacing
        )

    def _rates(self, resolution: Resolution) -> Rates:
        return self.plasma.rates(tuple(self.particles), self.scheme, resolution.size)


def _is_fast(wall: MatchedWall) -> bool:
    return wall.regime is Regime.DETONATION


def _distance(first: MatchedWall, second: MatchedWall) -> float:
    """Hybrids of very different v_w can have nearly the same flow through the wall."""
    return max(
        abs(math.log(first.v_plus / second.v_plus)),
        abs(math.log(first.v_minus / second.v_minus)),
        3 * abs(math.log(first.t_minus / second.t_minus)),
    )
