"""From a model to its wall velocity."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from wallframework import history
from wallframework._io.parameters import IF_GIVEN
from wallframework._io.plain import described
from wallframework.errors import InputError, stage
from wallframework.history import Step
from wallframework.history import diagnostics as notes
from wallframework.history.hidden_components import instability_warnings
from wallframework.hydro.solver import HydroSolver, SelfSimilarHydro
from wallframework.model.base import ThermalModel
from wallframework.model.calls import require_positive
from wallframework.nucleation.criterion import ActionCriterion, NucleationCriterion
from wallframework.nucleation.finder import CosmoTransitionsFinder, FastFinder, NucleationFinder
from wallframework.phases.diagram import PhaseDiagram
from wallframework.phases.phase import Phase
from wallframework.potential.schemes import analyse_model
from wallframework.registry import resolve_strategy
from wallframework.results import diagnostics, outcome
from wallframework.results.result import WallVelocityResult
from wallframework.thermo import noise as accuracy
from wallframework.thermo.equation_of_state import EquationOfState
from wallframework.thermo.phase_fluid import require_radiation
from wallframework.thermo.transition import Transition
from wallframework.thermo.universe import Cosmology
from wallframework.wall.attainability import attainability_warnings
from wallframework.wall.friction import Friction, NoFriction
from wallframework.wall.matcher import ProfileMatcher, ThreeBranchMatcher
from wallframework.wall.pseudopotential import (
    GradientFreePseudopotential,
    IsentropicPseudopotential,
    Pseudopotential,
)
from wallframework.wall.solver import Walls

_ROUNDING = 1e-14  # of the enthalpy: a driving pressure below it is none


@attrs.frozen(eq=False)
class _Findings:
    """What is known of a point before its walls are."""

    model: ThermalModel | EquationOfState
    method: Mapping[str, Any]
    steps: tuple[Step, ...]
    critical_temperature: float | None
    warnings: tuple[str, ...] = ()
    diagram: PhaseDiagram | None = None

    def warning(self, *more: str) -> "_Findings":
        return attrs.evolve(self, warnings=(*self.warnings, *more)) if more else self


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


def _friction(choice: Friction | str | None) -> Friction | None:
    friction = None if choice is None else resolve_strategy(choice, Friction)
    return None if isinstance(friction, NoFriction) else friction


def _cosmology(given: Cosmology | None) -> Cosmology | None:
    if given is not None and not isinstance(given, Cosmology):
        raise InputError(f"cosmology must be a Cosmology, not {given!r}.")
    return given


@stage("phases")
def find_phases(model: ThermalModel) -> tuple[Phase, ...]:
    """Every phase of the model, hottest first, with its copies and its sheets made one."""
    return tuple(history.all_phases(PhaseDiagram(analyse_model(model))))


@attrs.frozen(kw_only=True)
class WallVelocityPipeline:
    """Five strategies, each an instance or a registered name.

    With no ``pseudopotential``, one field gets the gradient-free one and anything else the
    isentropic one, which also steps in, with a warning, where the gradient-free one has no answer.
    With no ``friction`` the wall is in local thermal equilibrium. A friction is added to the
    entropy condition, and the pseudopotential then only draws V̂. The ``cosmology`` is the one
    that `percolation` uses.
    """

    nucleation_finder: NucleationFinder = attrs.field(default=None, converter=_finder)
    hydro_solver: HydroSolver = attrs.field(default=None, converter=_hydro)
    pseudopotential: Pseudopotential | None = attrs.field(default=None, converter=_method)
    profile_matcher: ProfileMatcher = attrs.field(default=None, converter=_matcher)
    friction: Friction | None = attrs.field(default=None, converter=_friction, metadata=IF_GIVEN)
    cosmology: Cosmology | None = attrs.field(default=None, converter=_cosmology, metadata=IF_GIVEN)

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
            found = _Findings(model, {}, (), transition.critical_temperature())
            return self._with_walls(found, transition, ())
        diagram = _plasma(model)
        if phases is not None:
            step = history.chosen_step(diagram, self.nucleation_finder, phases, t_n)
            return self._result(diagram, [step])
        if t_n is not None:
            return self._result(diagram, list(history.cool(diagram, self._quick_finder, t_n)))
        steps = []
        for step in history.cool(diagram, self.nucleation_finder):
            steps.append(step)
            if step.is_first_order:
                break
        return self._result(diagram, steps)

    @stage("phases and nucleation")
    def run_all(self, model: ThermalModel) -> tuple[WallVelocityResult, ...]:
        """A result for each first-order step, hottest first, or the one that says there is none."""
        diagram = _plasma(model)
        steps = list(history.cool(diagram, self.nucleation_finder))
        ends = [i + 1 for i, step in enumerate(steps) if step.is_first_order] or [len(steps)]
        return tuple(self._result(diagram, steps[:end], steps[end:]) for end in ends)

    @stage("phases and nucleation")
    def cooling_history(self, model: ThermalModel) -> tuple[Step, ...]:
        """Every change of phase, hottest first. No fluid is solved, so no radiation is needed."""
        return tuple(history.cool(PhaseDiagram(analyse_model(model)), self.nucleation_finder))

    @property
    def _criterion(self) -> NucleationCriterion | None:
        return getattr(self.nucleation_finder, "criterion", None)

    @property
    def _quick_finder(self) -> NucleationFinder:
        """For steps of the history that only decide which phase is occupied."""
        return FastFinder(self._criterion or ActionCriterion())

    def _result(
        self, diagram: PhaseDiagram, steps: Sequence[Step], rest: Iterable[Step] | None = None
    ) -> WallVelocityResult:
        """The result of the last of these steps. The ``rest`` of the history may be known."""
        analysis, step = diagram.analysis, steps[-1] if steps else None
        phase = history.occupied_after(step) if step else diagram.hot_phase(*[analysis.coldest] * 2)
        given = step is not None and step.kind == "nucleation" and step.nucleation is None
        finder = None if given else described(self.nucleation_finder)
        found = _Findings(
            diagram.potential.model,
            diagram.potential.choices() | {"nucleation_finder": finder},
            tuple(steps),
            step.pair.critical_temperature if step and step.pair else None,
            (
                *notes.potential_warnings(analysis),
                *notes.history_warnings(analysis, steps),
                *instability_warnings(steps, phase),
            ),
            diagram,
        )
        rest = history.cool(diagram, self._quick_finder, after=step) if rest is None else rest
        later = notes.later_history_warnings(analysis, step, phase, rest)
        if step is None or step.kind != "nucleation":
            stalling = notes.stalling_warnings(step.pair) if step and step.pair else []
            verdict = outcome.without_bubbles(diagram, steps, phase)
            return self._assembled(found.warning(*stalling, *later), verdict)
        transition = Transition.of_phases(diagram, step.false, step.true, step.temperature)
        found = found.warning(
            *diagnostics.negative_mass_warnings(step, transition),
            *diagnostics.expansion_warnings(step.false, step.true, step.temperature),
            *diagnostics.daisy_warnings(step, transition),
            *(step.nucleation.warnings if step.nucleation else ()),
            *later,
        )
        if step.nucleation and isinstance(criterion := self._criterion, ActionCriterion):
            found = found.warning(
                *diagnostics.criterion_warnings(transition, criterion.value, self.cosmology)
            )
        critical = history.critical_temperature(diagram, step, transition)
        return self._with_walls(
            attrs.evolve(found, critical_temperature=critical),
            transition,
            history.neighbouring_transitions(diagram, step),
        )

    @stage("wall velocity")
    def _with_walls(
        self, found: _Findings, transition: Transition, neighbours: Iterable[Transition]
    ) -> WallVelocityResult:
        found = found.warning(*accuracy.noise_warnings(transition))
        walls, warnings = self._solved(transition, neighbours)
        hydro, matcher, found = self.hydro_solver, self.profile_matcher, found.warning(*warnings)
        chosen = walls.method if walls else self._method_for(transition)
        strategies: dict[str, Any] = {
            "hydro_solver": hydro,
            "profile_matcher": matcher,
            "pseudopotential": chosen,
        }
        strategies |= {"friction": self.friction} if self.friction else {}
        method = {**found.method, **{role: described(used) for role, used in strategies.items()}}
        t_n = transition.nucleation_temperature
        return self._assembled(
            attrs.evolve(found, method=method),
            outcome.with_bubbles(walls, self.friction),
            nucleation_temperature=t_n,
            alpha=transition.alpha,
            pseudotrace_alpha=transition.pseudotrace_alpha,
            sound_speed_false=transition.false.sound_speed(t_n),
            sound_speed_true=transition.true.sound_speed(t_n),
            walls=walls,
        )

    def _solved(
        self, transition: Transition, neighbours: Iterable[Transition] = ()
    ) -> tuple[Walls | None, list[str]]:
        """The walls, if anything drives them, and their warnings."""
        if transition.driving_pressure <= _ROUNDING * transition.enthalpy:
            return None, []
        strategies = self.hydro_solver, self.profile_matcher, self._method_for(transition)
        walls, on_sheets = outcome.across_sheets(
            lambda t: Walls.solve(t, *strategies), transition, neighbours
        )
        if self.friction:
            walls = walls.with_friction(self.friction.acting_on)
            return walls, on_sheets * bool(walls.nucleated) + diagnostics.friction_warnings(walls)
        walls, on_method = (walls, []) if self.pseudopotential else outcome.with_fallback(walls)
        on_walls = [*diagnostics.wall_warnings(walls), *attainability_warnings(walls)]
        return walls, [*on_sheets, *on_method, *on_walls]

    def _assembled(
        self, found: _Findings, verdict: outcome.Verdict, **more: Any
    ) -> WallVelocityResult:
        nucleation = found.steps[-1].nucleation if found.steps else None
        return WallVelocityResult(
            outcome=verdict.outcome,
            reason=verdict.reason,
            model=found.model,
            method=found.method,
            critical_temperature=found.critical_temperature,
            beta_over_h=nucleation.beta_over_h if nucleation else None,
            warnings=found.warnings,
            history=found.steps,
            pipeline=self,
            diagram=found.diagram,
            **more,
        )

    def _method_for(self, transition: Transition) -> Pseudopotential:
        one_field = transition.has_potential and len(transition.potential.model.field_names) == 1
        return self.pseudopotential or (
            GradientFreePseudopotential()
            if one_field and not self.friction
            else IsentropicPseudopotential()
        )


def _plasma(model: ThermalModel) -> PhaseDiagram:
    analysis = analyse_model(model)
    require_radiation(analysis.hottest, "high-temperature")
    return PhaseDiagram(analysis)
