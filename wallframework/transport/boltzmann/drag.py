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
from wallframework.errors import NumericalError
from wallframework.hydro.matched_wall import MatchedWall, Regime
from wallframework.transport.boltzmann.diagnostics import FAST_WALLS, sector_warnings, wall_warnings
from wallframework.transport.boltzmann.estimate import NEAR, Estimate, distance, is_fast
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

_BEYOND_REACH = 5.0  # times the pressure on a luminal wall, which no friction exceeds
_LEAST = 1e-9  # of that
_STEP = 0.05  # the distance from which a solved wall is as good a start as a coarse solution
_ANCHORS = 6  # walls of each regime that are solved for a curve
_SPACED = 0.02  # the distance within which a solved wall serves as one of them
_BALANCED = 0.1  # of the driving pressure, by which the forces on a wall may fail to cancel
_DECOUPLED = 0.2  # of the enthalpy: a rest of the plasma that is a fluid of its own
_WEAK_LINK, _TIGHT_LINK = 1e-2, 1e2  # times the slowest rate, and the fastest


class Resolution(NamedTuple):
    size: Size
    spacing: float  # of the mesh, in asinh(z/L)

    @classmethod
    def at(cls, accuracy: float, is_ballistic: bool) -> "Resolution":
        """With hardly any collisions δf has sharp edges, and needs a larger basis."""
        factor = min(accuracy ** (1 / 3), 2.0)
        angular, radial = (16, 4) if is_ballistic else (8, 4)
        return cls(Size(round(angular * factor), round(radial * factor)), 0.45 / math.sqrt(factor))

    @property
    def finer(self) -> "Resolution":
        return Resolution(Size(3 * self.size.angular // 2, self.size.radial + 3), self.spacing)


COARSE = Resolution(Size(6, 3), 0.6)


@attrs.frozen(eq=False)
class BoltzmannDrag(Drag):
    """Solving a wall is costly, so a search runs on an `Estimate`, which its roots then refine."""

    plasma: Plasma
    particles: Sequence[Particle]
    scheme: Scheme
    resolution: Resolution
    rate_factor: float = 1.0
    #: A profile for the estimate. If it is given, a search solves no wall's own.
    profile: Profile | None = None
    _solved: dict[MatchedWall, Solved] = attrs.field(factory=dict, init=False)
    _estimates: dict[bool, Estimate] = attrs.field(factory=dict, init=False)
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
            anchors = [self.nearest(own[round(place)], _SPACED) for place in places]
            anchors += [solved for solved in self._solved.values() if solved.wall.regime is regime]
            known = {round(s.wall.velocity, 3): (s.wall.velocity, s.gain) for s in anchors}
            speeds, values = np.array(sorted(known.values())).T
            wanted = [walls[row].velocity for row in rows]
            gains[rows] = (
                scipy.interpolate.PchipInterpolator(speeds, values)(
                    np.clip(wanted, *speeds[[0, -1]])
                )
                if len(speeds) > 2
                else np.interp(wanted, speeds, values)
            )
        return gains

    def search_pressure(self, walls: Sequence[MatchedWall]) -> Array:
        return pressure_with(walls, np.array([*map(self._gain_for_the_search, walls)]))

    def refine(self, roots: Sequence[MatchedWall], samples: Sequence[MatchedWall]) -> bool:
        """Solve the walls at the roots, or else the one whose sign is most in doubt."""
        if self.profile is not None:
            return False
        near = NEAR / math.sqrt(self.transition.accuracy)
        roots, samples = (
            [w for w in walls if self._is_close(w) and self._estimate(w).gap(w) > near]
            for walls in (roots, samples)
        )
        if not roots:
            doubts = {w: self._estimate(w).certainty(w, _wanted(w)) for w in samples}
            roots = [
                wall for wall in sorted(doubts, key=doubts.__getitem__)[:1] if doubts[wall] < 1
            ]
        for wall in roots:
            self.at(wall)
        return bool(roots)

    def at(self, wall: MatchedWall) -> Solved:
        """The wall with its own profile, or with another's if that cannot be solved."""
        if wall not in self._solved:
            solved = self._with_own_profile(wall)
            if solved is None or not self._is_sound(solved):
                near = self._own_near(wall)
                solved = self._frozen(wall, near.profile if near else None, self._fine)
            self._solved[wall] = solved
            self._estimate(wall).anchor(wall, solved.gain)
        return self._solved[wall]

    def nearest(self, wall: MatchedWall, within: float = NEAR) -> Solved:
        """The solution that stands for a root of the search."""
        near = min(self._solved, key=lambda other: distance(other, wall), default=wall)
        return self.at(near if distance(near, wall) <= within else wall)

    def truncation(self, solved: Solved) -> float:
        """The relative error of σ, from a smaller and a larger basis."""
        solvers = self._fine, self._coarse, self._solver(self.resolution.finer)
        own, smaller, larger = (s.frozen(solved.wall, solved.profile).gain for s in solvers)
        # The error falls as a power of the size, and the larger basis keeps about half of it.
        return max(abs(smaller / own - 1), 2 * abs(larger / own - 1))

    def excess(self, wall: MatchedWall) -> float:
        """Roughly, the σ that would hold this wall steady, over the σ that it has."""
        return _wanted(wall) / self._rough(wall)

    def variant(self, **changes: Any) -> "BoltzmannDrag":
        return attrs.evolve(self, **changes)

    def warnings(self, solutions: Sequence[MatchedWall]) -> list[CodedWarning]:
        if not self.particles:
            text = "No particle's mass changes across the wall, so it has no friction beyond LTE."
            return [Code.NO_FRICTION.warning(text)]
        closed = self._rates(self.resolution).closed_sectors if self._rest_is_a_fluid else []
        notes = sector_warnings([self.particles[i].name for sector in closed for i in sector])
        for wall in solutions:
            if self._feels(wall) and wall.velocity < LUMINAL:
                notes += wall_warnings(self, self.nearest(wall), wall.velocity)
        if not solutions or any(map(is_fast, solutions)):
            notes.append(FAST_WALLS)
        return notes

    def _is_sound(self, solved: Solved) -> bool:
        """The field equation and the entropy give the net pressure by two independent routes."""
        equations = solved.equations
        work = equations.mesh.weights @ (solved.state.gradient**2).sum(axis=1)
        if not solved.gain > 0:
            return False
        # At a sonic point the fluid can take a jump, whose entropy is no friction.
        if solved.wall.regime is not Regime.DEFLAGRATION:
            smooth = self._frozen(solved.wall, solved.profile, self._coarse).gain
            if solved.gain > 2 * smooth:
                return False
        by_entropy = pressure_with([solved.wall], np.array([solved.gain]))[0]
        by_force = solved.friction * work * equations.unit**4
        allowed = _BALANCED * (self.transition.driving_pressure + abs(by_entropy))
        most = _BEYOND_REACH * self._luminal_gain(solved.wall)
        return bool(solved.gain < most and abs(by_force - by_entropy) <= allowed)

    def _feels(self, wall: MatchedWall) -> bool:
        return bool(self.particles) and wall.v_plus > 0

    def _is_close(self, wall: MatchedWall) -> bool:
        """Whether a friction within reach could hold this wall."""
        return (
            self._feels(wall)
            and wall.velocity < LUMINAL
            and 0 < _wanted(wall) <= 1.01 * _BEYOND_REACH * self._luminal_gain(wall)
        )

    def _gain_for_the_search(self, wall: MatchedWall) -> float:
        if not self._feels(wall):
            return 0.0
        most = _BEYOND_REACH * self._luminal_gain(wall)
        if not 0 < _wanted(wall) < 2 * most:
            return most / _BEYOND_REACH  # the sign of the net pressure is certain
        return min(self._estimate(wall)(wall), most)

    def _estimate(self, wall: MatchedWall) -> Estimate:
        return self._estimates.setdefault(is_fast(wall), Estimate(self._rough))

    def _rough(self, wall: MatchedWall) -> float:
        most = self._luminal_gain(wall)
        gain = self._frozen(wall, self.profile, self._coarse).gain
        return float(np.clip(gain, _LEAST * most, _BEYOND_REACH * most))

    def _luminal_gain(self, wall: MatchedWall) -> float:
        """σ from the pressure Σ N Δm² T²/24 of light particles, counted in both directions."""
        hottest = max(wall.t_plus, wall.t_minus)
        return self._luminal_pressure * hottest**2 * self.plasma.temperature**2 / wall.enthalpy_plus

    @functools.cached_property
    def _luminal_pressure(self) -> float:
        """Σ N Δm²/(24 T²), which is the same for every wall."""
        changes = np.ptp(self._masses(self.plasma.line), axis=1)
        return float(sum(p.dof * own for p, own in zip(self.particles, changes, strict=True)) / 24)

    def _masses(self, fields: Array) -> Array:
        return np.array([self.plasma.energies(p, fields, self.scheme) for p in self.particles])

    def _own_near(self, wall: MatchedWall) -> Solved | None:
        alike = [
            solved
            for solved in self._solved.values()
            if solved.has_own_profile and is_fast(solved.wall) == is_fast(wall)
        ]
        return min(alike, key=lambda solved: distance(solved.wall, wall), default=None)

    def _with_own_profile(self, wall: MatchedWall) -> Solved | None:
        near = self._own_near(wall)
        if near and distance(near.wall, wall) < _STEP:
            if solved := self._fine.solve(wall, near.profile):
                return solved
            near = None
        # In the coarse basis the first, long steps cost little.
        if (rough := self._coarse.solve(wall, near.profile if near else self.guess(wall))) is None:
            return None
        return self._fine.solve(wall, rough.profile, rough.friction)

    def _frozen(self, wall: MatchedWall, profile: Profile | None, solver: Solver) -> Solved:
        if profile is None and is_fast(wall) not in self._guesses:
            self._guesses[is_fast(wall)] = self.guess(wall)
        solved = solver.frozen(wall, profile or self._guesses[is_fast(wall)])
        if not math.isfinite(solved.gain):
            raise NumericalError(
                "friction",
                f"the Boltzmann equation has no finite solution at v_w = {wall.velocity:.6g}. "
                'friction="ballistic" gives the lower bound on v_w.',
            )
        return solved

    def guess(self, wall: MatchedWall) -> Profile:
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


def _wanted(wall: MatchedWall) -> float:
    """The σ that would make this wall stationary."""
    return math.expm1(wall.entropy_gain)
