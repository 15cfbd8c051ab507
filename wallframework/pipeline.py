"""From a model to its wall velocity."""

import functools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from wallframework import diagnostics, history, outcome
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
from wallframework.results import WallVelocityResult, described
from wallframework.wall.matcher import ProfileMatcher, ThreeBranchMatcher
from wallframework.wall.pseudopotential import (
    GradientFreePseudopotential,
    IsentropicPseudopotential,
    Pseudopotential,
)
from wallframework.wall.solver import Walls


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
            transition = Transition.of_fluids(model, t_n)
            return WallVelocityResult(
                model=model,
                critical_temperature=transition.critical_temperature(),
                **self._of_walls(transition, (), {}, []),
            )
        atlas = _plasma(model)
        if phases is not None:
            return self._result(atlas, self._chosen_step(atlas, phases, t_n))
        if t_n is not None:
            quick = FastFinder(getattr(self.nucleation_finder, "criterion", ActionCriterion()))
            return self._result(atlas, history.phases_at(atlas, t_n, quick))
        return next(self._results(atlas))

    @stage("phases and nucleation")
    def run_all(self, model: ThermalModel) -> tuple[WallVelocityResult, ...]:
        """A result for each first-order step, hottest first, or the one that says there is none."""
        return tuple(self._results(_plasma(model)))

    @stage("phases and nucleation")
    def cooling_history(self, model: ThermalModel) -> tuple[Step, ...]:
        """Every change of phase, hottest first. No fluid is solved, so no radiation is needed."""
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
        """The result of the last of these steps."""
        step, finder = steps[-1] if steps else None, self.nucleation_finder
        record = functools.partial(
            WallVelocityResult, model=atlas.potential.model, history=tuple(steps), finder=finder
        )
        method = atlas.potential.choices() | {"nucleation_finder": described(finder)}
        warnings = [
            *atlas.landscape.warnings,
            *diagnostics.history_warnings(atlas.landscape, steps),
        ]
        if step is None or step.kind != "nucleation":
            pair = step.pair if step else None
            verdict, reason = outcome.without_bubbles(atlas, steps)
            return record(
                outcome=verdict,
                reason=reason,
                method=method,
                critical_temperature=pair.critical_temperature if pair else None,
                warnings=(*warnings, *(diagnostics.stalling_warnings(pair) if pair else ())),
            )
        transition = Transition.of_phases(atlas, step.false, step.true, step.temperature)
        warnings += diagnostics.negative_mass_warnings(step, transition)
        warnings += diagnostics.expansion_warnings(step.false, step.true, step.temperature)
        warnings += diagnostics.noise_warnings(transition)
        if step.nucleation:
            warnings += step.nucleation.warnings
            if isinstance(getattr(finder, "criterion", None), ActionCriterion):
                warnings += diagnostics.vacuum_warnings(transition)
        else:
            method["nucleation_finder"] = None
        return record(
            critical_temperature=history.critical_temperature(atlas, step, transition),
            beta_over_h=step.nucleation.beta_over_h if step.nucleation else None,
            **self._of_walls(
                transition, history.neighbouring_transitions(atlas, step), method, warnings
            ),
        )

    @stage("wall velocity")
    def _of_walls(
        self,
        transition: Transition,
        neighbours: Iterable[Transition],
        method: dict[str, Any],
        warnings: list[str],
    ) -> dict[str, Any]:
        """The attributes of a result that follow from its transition."""
        t_n, walls = transition.nucleation_temperature, None
        hydro, matcher, chosen = (
            self.hydro_solver,
            self.profile_matcher,
            self._method_for(transition),
        )
        if transition.driving_pressure > 1e-14 * transition.enthalpy:  # more than rounding
            solve = functools.partial(Walls.solve, hydro=hydro, matcher=matcher, method=chosen)
            walls, on_sheets = outcome.across_sheets(solve, transition, neighbours)
            walls, on_method = (walls, []) if self.pseudopotential else outcome.with_fallback(walls)
            warnings = [*warnings, *on_sheets, *on_method, *diagnostics.wall_warnings(walls)]
            chosen = walls.method
        verdict, reason = outcome.with_bubbles(walls)
        strategies = {"hydro_solver": hydro, "profile_matcher": matcher, "pseudopotential": chosen}
        return {
            "outcome": verdict,
            "reason": reason,
            "method": method | {role: described(used) for role, used in strategies.items()},
            "nucleation_temperature": t_n,
            "alpha": transition.alpha,
            "pseudotrace_alpha": transition.pseudotrace_alpha,
            "sound_speed_false": transition.false.sound_speed(t_n),
            "sound_speed_true": transition.true.sound_speed(t_n),
            "warnings": tuple(warnings),
            "walls": walls,
        }

    def _method_for(self, transition: Transition) -> Pseudopotential:
        one_field = transition.has_potential and len(transition.potential.model.field_names) == 1
        return self.pseudopotential or (
            GradientFreePseudopotential() if one_field else IsentropicPseudopotential()
        )


def _plasma(model: ThermalModel) -> Atlas:
    landscape = survey_landscape(model)
    require_radiation(landscape.hottest, "high-temperature")
    return Atlas(landscape)
