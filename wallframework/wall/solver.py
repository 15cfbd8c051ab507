"""The one solver of the wall, which the pipeline calls at T_n and percolation at each T."""

from collections.abc import Iterable, Sequence

import attrs
import numpy as np

from wallframework.hydro.fluid_profile import FluidProfile
from wallframework.hydro.matched_wall import MatchedWall
from wallframework.hydro.solver import HydroSolver, SelfSimilarHydro
from wallframework.thermo.fluid import PowerLawFluid
from wallframework.thermo.transition import Transition
from wallframework.wall.attainability import attainability_warnings
from wallframework.wall.branch import SampledBranch
from wallframework.wall.diagnostics import friction_warnings, wall_warnings
from wallframework.wall.friction import Friction
from wallframework.wall.matcher import ProfileMatcher, ThreeBranchMatcher
from wallframework.wall.pseudopotential import (
    GradientFreePseudopotential,
    IsentropicPseudopotential,
    Pseudopotential,
)
from wallframework.wall.stationary import SONIC_POINT, Balance
from wallframework.wall.walls import Walls, runs_away
from wallframework.warning_codes import Code

_ROUNDING = 1e-14  # of the enthalpy: a driving pressure below it is none


@attrs.frozen
class WallSolver:
    """The four strategies that take a transition to its stationary walls."""

    hydro: HydroSolver = attrs.field(factory=SelfSimilarHydro)
    matcher: ProfileMatcher = attrs.field(factory=ThreeBranchMatcher)
    pseudopotential: Pseudopotential | None = None
    friction: Friction | None = None

    def solve(
        self,
        transition: Transition,
        neighbours: Iterable[Transition] = (),
        slowest_only: bool = False,
    ) -> Walls | None:
        """The walls with their warnings, or None if no pressure drives them.

        ``neighbours`` lead to the phases into which the true one jumps on heating or cooling.
        With ``slowest_only``, a friction is not applied to walls faster than the first stable one.
        """
        if transition.driving_pressure <= _ROUNDING * transition.enthalpy:
            return None
        walls = self._across_sheets(self._marked(transition), map(self._marked, neighbours))
        if self.friction:
            walls = walls.with_friction(self.friction.acting_on, slowest_only)
            kept = walls.warnings if walls.nucleated else ()
            return attrs.evolve(walls, warnings=(*kept, *friction_warnings(walls)))
        walls = walls if self.pseudopotential else _with_fallback(walls)
        more = (*wall_warnings(walls), *attainability_warnings(walls))
        return attrs.evolve(walls, warnings=(*walls.warnings, *more))

    def fluid_at(self, transition: Transition, velocity: float) -> FluidProfile:
        """The fluid around a wall whose v_w is given, whether or not that wall is stationary."""
        transition = self._marked(transition)
        branches = tuple(map(SampledBranch, self.matcher.branches(transition, self.hydro)))
        unsought = Balance((), False, ())
        walls = Walls(
            transition, self.hydro, IsentropicPseudopotential(), branches, unsought, unsought
        )
        return self.hydro.profile(transition, walls.at_velocity(velocity)[1])

    def method_for(self, transition: Transition) -> Pseudopotential:
        """By default gradient-free for one field in LTE, and otherwise isentropic."""
        if self.pseudopotential:
            return self.pseudopotential
        one_field = transition.has_potential and len(transition.potential.model.field_names) == 1
        if one_field and not self.friction:
            return GradientFreePseudopotential()
        return IsentropicPseudopotential()

    def _marked(self, transition: Transition) -> Transition:
        """The transition, which tells the fluid's solver if a plugin matches its walls."""
        if type(self.matcher) is ThreeBranchMatcher:
            return transition
        return attrs.evolve(transition, built_in_matcher=False)

    def _across_sheets(self, transition: Transition, neighbours: Iterable[Transition]) -> Walls:
        """The walls, with those that end in a neighbouring phase if T₋ passes a spinodal point."""
        strategies = self.hydro, self.matcher, self.method_for(transition)
        walls = Walls.solve(transition, *strategies)
        further = []
        if not walls.exact.settled and (walls.exact.pushed_back or walls.jouguet_velocity is None):
            for other in neighbours:
                further.append(beyond := Walls.solve(other, *strategies))
                if beyond.exact.settled:
                    return _ending_in(beyond, beyond.exact.settled, walls)
        elif walls.lacks_a_detonation and _has_sheets(transition):
            for other in neighbours:
                walls = walls.joined(Walls.solve(other, *strategies))
                if walls.beyond[-1].exact.solutions:
                    break
        if walls.exact.settled:
            return walls
        limit = walls.false_phase_limit
        meets_a_step = further or (limit and limit.physical)
        if meets_a_step and (extended := transition.through_weak_steps()):
            step = min(transition.false.high.temperature, transition.true.high.temperature)
            warning = Code.WEAK_STEP_SMOOTHED.warning(
                "The wall heats the plasma through a far weaker first-order transition, near T = "
                f"{step:.6g}. The equation of state treats that one as a crossover."
            )
            return attrs.evolve(Walls.solve(extended, *strategies), warnings=(warning,))
        walls = _with_detonations(walls, further)
        if limit and not limit.physical and self._may_settle_beyond(walls):
            return attrs.evolve(walls, unexplored=limit)
        return walls

    def _may_settle_beyond(self, walls: Walls) -> bool:
        """Whether a seeming runaway stops if the false phase goes on with a constant c_s."""
        if not runs_away(walls, walls.exact):
            return False
        given, t_n = walls.transition, walls.transition.nucleation_temperature
        false = PowerLawFluid.continuing(given.false, t_n, given.false.sound_speed(t_n))
        reheating = max(given.driving_pressure / given.enthalpy, 1.0) ** 0.5
        continued = attrs.evolve(given, false=false.around(t_n, "false", reheating))
        found = Walls.solve(continued, self.hydro, self.matcher, IsentropicPseudopotential())
        return found.exact.settled is not None


def _ending_in(beyond: Walls, wall: MatchedWall, nucleated: Walls) -> Walls:
    """The walls of a neighbouring phase, in place of those of the phase that nucleates."""
    fields = beyond.transition.end_points(np.array(wall.t_plus), np.array(wall.t_minus))[1]
    warning = Code.NEIGHBOURING_PHASE.warning(
        "The wall heats the plasma past the spinodal point of the phase that nucleates. So it ends "
        f"in the neighbouring phase, at {beyond.transition.potential.describe(fields)}."
    )
    return attrs.evolve(beyond, nucleated=nucleated, warnings=(warning,))


def _with_detonations(walls: Walls, further: Sequence[Walls]) -> Walls:
    """If even the fastest wall leaves the phase that nucleates, a neighbour has the detonations."""
    if walls.luminal:
        return walls
    for beyond in further:
        if beyond.luminal:
            is_empty = not any(branch.spans() for branch in walls.branches)
            return _ending_in(beyond, beyond.luminal, walls) if is_empty else walls.joined(beyond)
    return walls


def _has_sheets(transition: Transition) -> bool:
    return transition.has_potential and transition.potential.capabilities.thermal_masses


def _with_fallback(walls: Walls) -> Walls:
    """The isentropic answer, if there is one and the gradient-free method has none."""
    chosen, exact = (b.settled or runs_away(walls, b) for b in (walls.chosen, walls.exact))
    if chosen or not exact:
        return walls
    if SONIC_POINT in walls.chosen.obstacles and not walls.chosen.pushed_back:
        cause = "its flow reaches a sonic point inside the wall"
    else:
        cause = "its own error is larger than the pressure"
    warning = Code.ISENTROPIC_FALLBACK.warning(
        f"The gradient-free pressure has no stable root, because {cause}. The isentropic "
        "pseudopotential is used instead."
    )
    return attrs.evolve(walls.by_entropy(), warnings=(*walls.warnings, warning))
