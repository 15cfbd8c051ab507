"""From a model to its wall velocity."""

import functools
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from wallframework import diagnostics, history
from wallframework.errors import InputError, stage
from wallframework.history import Step
from wallframework.hydro.solver import HydroSolver, SelfSimilarHydro
from wallframework.model.base import ThermalModel
from wallframework.model.calls import require_positive
from wallframework.model.landscape import survey_landscape
from wallframework.nucleation.criterion import ActionCriterion
from wallframework.nucleation.finder import CosmoTransitionsFinder, FastFinder, NucleationFinder
from wallframework.phases.atlas import Atlas
from wallframework.phases.equation_of_state import EquationOfState
from wallframework.phases.phase import Phase
from wallframework.phases.traced_fluid import require_radiation
from wallframework.phases.transition import Transition
from wallframework.registry import resolve_strategy
from wallframework.results import Outcome, WallVelocityResult, described
from wallframework.wall.matcher import ProfileMatcher, ThreeBranchMatcher
from wallframework.wall.pseudopotential import (
    GradientFreePseudopotential,
    IsentropicPseudopotential,
    Pseudopotential,
)
from wallframework.wall.solver import Walls, runs_away, undecided
from wallframework.wall.stationary import CHOKED


def _finder(choice: NucleationFinder | str | None) -> NucleationFinder:
    return (
        CosmoTransitionsFinder() if choice is None else resolve_strategy(choice, NucleationFinder)
    )


def _hydro(choice: HydroSolver | str | None) -> HydroSolver:
    return SelfSimilarHydro() if choice is None else resolve_strategy(choice, HydroSolver)


def _method(choice: Pseudopotential | str | None) -> Pseudopotential | None:
    return None if choice is None else resolve_strategy(choice, Pseudopotential)


def _matcher(choice: ProfileMatcher | str | None) -> ProfileMatcher:
    return ThreeBranchMatcher() if choice is None else resolve_strategy(choice, ProfileMatcher)


@stage("phases")
def find_phases(model: ThermalModel) -> tuple[Phase, ...]:
    """Every phase of the model, hottest first, with copies under a symmetry merged."""
    return tuple(history.all_phases(Atlas(survey_landscape(model))))


@attrs.frozen(kw_only=True)
class WallVelocityPipeline:
    """Four strategies, each an instance or a registered name.

    With no ``pseudopotential``, one field gets the gradient-free one and anything else the
    isentropic one, which also steps in, with a warning, where the gradient-free one has no answer.
    """

    nucleation_finder: NucleationFinder = attrs.field(default=None, converter=_finder)
    hydro_solver: HydroSolver = attrs.field(default=None, converter=_hydro)
    pseudopotential: Pseudopotential | None = attrs.field(default=None, converter=_method)
    profile_matcher: ProfileMatcher = attrs.field(default=None, converter=_matcher)

    @stage("phases and nucleation")
    def run(
        self,
        model: ThermalModel | EquationOfState,
        nucleation_temperature: float | None = None,
        *,
        phases: Sequence[Any] | None = None,
    ) -> WallVelocityResult:
        """The first first-order step of the cooling history, and its walls.

        nucleation_temperature: T_n, which skips the bounce. The false phase is then the one
            that the history occupies there.
        phases: (false, true) instead of the history's, each from `find_phases` or a point in
            field space near the phase.
        """
        t_n = nucleation_temperature
        t_n = None if t_n is None else require_positive("nucleation_temperature", t_n)
        if isinstance(model, EquationOfState):
            if t_n is None or phases is not None:
                raise InputError(
                    "An equation of state needs a nucleation_temperature, and takes no phases."
                )
            return self._of_fluids(model, t_n)
        atlas = _plasma(model)
        if phases is not None:
            return self._result(atlas, self._chosen_step(atlas, phases, t_n))
        if t_n is not None:
            quick = FastFinder(getattr(self.nucleation_finder, "criterion", ActionCriterion()))
            return self._result(atlas, history.phases_at(atlas, t_n, quick))
        return next(self._results(atlas))

    @stage("phases and nucleation")
    def run_all(self, model: ThermalModel) -> tuple[WallVelocityResult, ...]:
        """A result for every first-order step, hottest first; or the one that says there is none."""
        return tuple(self._results(_plasma(model)))

    @stage("phases and nucleation")
    def cooling_history(self, model: ThermalModel) -> tuple[Step, ...]:
        """Every change of phase, hottest first. It solves no fluid, so it needs no radiation term."""
        return tuple(history.cool(Atlas(survey_landscape(model)), self.nucleation_finder))

    def _results(self, atlas: Atlas) -> Iterator[WallVelocityResult]:
        steps: list[Step] = []
        for step in history.cool(atlas, self.nucleation_finder):
            steps.append(step)
            if step.is_first_order:
                yield self._result(atlas, steps)
        if not any(step.is_first_order for step in steps):
            yield self._result(atlas, steps)

    def _chosen_step(self, atlas: Atlas, phases: Sequence[Any], t_n: float | None) -> list[Step]:
        if not isinstance(phases, Sequence | np.ndarray) or len(phases) != 2:
            raise InputError(f"phases must be a pair (false, true), not {phases!r}.")
        false, true = (history.chosen_phase(atlas, choice, t_n) for choice in phases)
        if atlas.belongs_to(false, true.middle)[0]:
            raise InputError(
                f"There are not two phases: both choices lead to {false}, or to a copy."
            )
        if t_n is not None:
            return [Step("nucleation", t_n, false, true)]
        step = history.leave(atlas, false, [true], false.t_max, self.nucleation_finder)
        if step is None:
            raise InputError(f"{true} is at no temperature deeper than {false} while both exist.")
        return [step]

    def _result(self, atlas: Atlas, steps: Sequence[Step]) -> WallVelocityResult:
        potential = atlas.potential
        record = functools.partial(
            WallVelocityResult,
            model=potential.model,
            history=tuple(steps),
            finder=self.nucleation_finder,
        )
        choices = potential.choices() | {"nucleation_finder": described(self.nucleation_finder)}
        warnings = [*atlas.landscape.warnings, *diagnostics.history_warnings(steps)]
        if not steps or steps[-1].kind != "nucleation":
            outcome, reason = _without_bubbles(atlas, steps)
            pair = steps[-1].pair if steps else None
            critical = pair.critical_temperature if pair else None
            warnings += diagnostics.stalling_warnings(pair) if pair else []
            return record(
                outcome=outcome,
                reason=reason,
                method=choices,
                critical_temperature=critical,
                warnings=tuple(warnings),
            )
        step = steps[-1]
        transition = Transition.of_phases(atlas, step.false, step.true, step.temperature)
        warnings += diagnostics.negative_mass_warnings(step, transition)
        warnings += diagnostics.expansion_warnings(step.false, step.true, step.temperature)
        if step.nucleation:
            warnings += step.nucleation.warnings
            if isinstance(getattr(self.nucleation_finder, "criterion", None), ActionCriterion):
                warnings += diagnostics.vacuum_warnings(transition)
        else:
            choices["nucleation_finder"] = None
        neighbours = functools.partial(history.neighbouring_transitions, atlas, step)
        critical = transition.critical_temperature()
        if critical is None and transition.driving_pressure > 0:
            critical = next(
                filter(None, (other.critical_temperature() for other in neighbours())), None
            )
        elif critical is None:  # T_c lies below T_n, where the phases may not have been followed
            pairs = history.whole_ranges(atlas, step)
            critical = pairs[0].critical_temperature if pairs else None
        beta = step.nucleation.beta_over_h if step.nucleation else None
        record = functools.partial(record, critical_temperature=critical, beta_over_h=beta)
        return self._with_walls(record, transition, neighbours(), choices, warnings)

    def _of_fluids(self, given: EquationOfState, t_n: float) -> WallVelocityResult:
        transition = Transition.of_fluids(given, t_n)
        record = functools.partial(
            WallVelocityResult, model=given, critical_temperature=transition.critical_temperature()
        )
        return self._with_walls(record, transition, iter(()), {}, [])

    @stage("wall velocity")
    def _with_walls(
        self,
        record: Any,
        transition: Transition,
        neighbours: Iterator[Transition],
        choices: dict[str, Any],
        warnings: list[str],
    ) -> WallVelocityResult:
        t_n, walls = transition.nucleation_temperature, None
        if transition.driving_pressure <= 0:
            outcome, reason = (
                Outcome.NO_EXPANSION,
                f"The true phase does not have the higher pressure at T_n = {t_n:.6g}, so its bubbles shrink.",
            )
        else:
            walls = self._solve(transition, neighbours, warnings)
            warnings += diagnostics.wall_warnings(walls)
            if settled := walls.chosen.settled:
                outcome, reason = (
                    Outcome.STATIONARY,
                    f"The stationary LTE solution is a {settled.regime} with v_w = {settled.velocity:.6g}.",
                )
            elif runs_away(walls, walls.chosen):
                outcome, reason = (
                    Outcome.RUNAWAY,
                    "The net pressure is outward at every velocity, so nothing stops the wall in LTE.",
                )
            else:
                raise undecided(walls, walls.chosen)
        strategies = {
            "hydro_solver": self.hydro_solver,
            "profile_matcher": self.profile_matcher,
            "pseudopotential": walls.method if walls else self._method_for(transition),
        }
        return record(
            outcome=outcome,
            reason=reason,
            method=choices | {role: described(strategy) for role, strategy in strategies.items()},
            nucleation_temperature=t_n,
            alpha=transition.alpha,
            pseudotrace_alpha=transition.pseudotrace_alpha,
            sound_speed_false=transition.false.sound_speed(t_n),
            sound_speed_true=transition.true.sound_speed(t_n),
            warnings=tuple(warnings),
            walls=walls,
        )

    def _solve(
        self, transition: Transition, neighbours: Iterator[Transition], warnings: list[str]
    ) -> Walls:
        solve = functools.partial(
            Walls.solve,
            hydro=self.hydro_solver,
            matcher=self.profile_matcher,
            method=self._method_for(transition),
        )
        walls = solve(transition)
        if not walls.exact.settled and (walls.exact.pushed_back or walls.jouguet_velocity is None):
            for other in neighbours:
                if (beyond := solve(other)).exact.settled:
                    walls, wall = beyond, beyond.exact.settled
                    where = other.potential.describe(
                        other.end_points(np.array(wall.t_plus), np.array(wall.t_minus))[1]
                    )
                    warnings.append(
                        f"The phase that nucleates does not exist at T₋. The wall ends in the one next to it, at {where}."
                    )
                    break
        elif (
            walls.lacks_a_detonation
            and transition.has_potential
            and transition.potential.has_thresholds
        ):
            for other in neighbours:
                walls = walls.joined(solve(other))
                if walls.beyond[-1].exact.solutions:
                    break
        answered = walls.chosen.settled or runs_away(walls, walls.chosen)
        if not answered and walls.exact.settled and self.pseudopotential is None:
            cause = (
                "its flow chokes"
                if CHOKED in walls.chosen.obstacles and not walls.chosen.pushed_back
                else "its error exceeds the driving pressure"
            )
            warnings.append(
                f"The gradient-free pressure has no stable root, as {cause}. The isentropic pseudopotential is used."
            )
            return walls.by_entropy()
        return walls

    def _method_for(self, transition: Transition) -> Pseudopotential:
        one_field = transition.has_potential and len(transition.potential.model.field_names) == 1
        return self.pseudopotential or (
            GradientFreePseudopotential() if one_field else IsentropicPseudopotential()
        )


def _plasma(model: ThermalModel) -> Atlas:
    landscape = survey_landscape(model)
    require_radiation(landscape.hottest, "high-temperature")
    return Atlas(landscape)


def _without_bubbles(atlas: Atlas, steps: Sequence[Step]) -> tuple[Outcome, str]:
    if steps and (last := steps[-1]).kind == "stalled":
        ending = (
            ", where the false phase becomes unstable"
            if last.false.ends_below and last.temperature <= last.false.t_min
            else ""
        )
        return (
            Outcome.NO_NUCLEATION,
            f"A deeper phase exists, but no bubbles nucleate down to T = {last.temperature:.6g}{ending}.",
        )
    changes = ", ".join(f"{step.temperature:.6g}" for step in steps)
    how = (
        f"changes phase at T = {changes}, continuously or too weakly to resolve (Δφ/T < 0.02)"
        if steps
        else "stays in one phase"
    )
    return (
        Outcome.NO_FIRST_ORDER_TRANSITION,
        f"From T = {atlas.hottest:.3g} down to {atlas.landscape.coldest:.3g} the plasma {how}.",
    )
