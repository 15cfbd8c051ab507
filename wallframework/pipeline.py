"""From a model to its wall velocity."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from wallframework import history
from wallframework._io.parameters import IF_GIVEN
from wallframework._io.plain import described
from wallframework.errors import InputError, stage
from wallframework.history import Step, outcome
from wallframework.history import diagnostics as notes
from wallframework.history.decay import Decay
from wallframework.history.hidden_components import instability_warnings
from wallframework.history.validity import validity_warnings
from wallframework.hydro.solver import HydroSolver, SelfSimilarHydro
from wallframework.model.base import ThermalModel
from wallframework.model.calls import require_positive
from wallframework.nucleation.finder import CosmoTransitionsFinder, NucleationFinder
from wallframework.nucleation.prefactor import DimensionalPrefactor, Prefactor
from wallframework.nucleation.stage import NucleationStage
from wallframework.phases.diagram import PhaseDiagram
from wallframework.phases.phase import Phase
from wallframework.potential.minima import Minima
from wallframework.potential.schemes import PotentialScheme, analyse_model, as_scheme
from wallframework.potential.snapshot import Snapshot, private_copy
from wallframework.registry import resolve_strategy
from wallframework.results.result import WallVelocityResult
from wallframework.thermo.equation_of_state import EquationOfState
from wallframework.thermo.noise import noise_warnings
from wallframework.thermo.phase_fluid import require_radiation
from wallframework.thermo.transition import Transition
from wallframework.thermo.universe import Cosmology, as_cosmology
from wallframework.wall.friction import Friction, NoFriction
from wallframework.wall.matcher import ProfileMatcher, ThreeBranchMatcher
from wallframework.wall.pseudopotential import (
    Pseudopotential,
)
from wallframework.wall.solver import WallSolver
from wallframework.warning_codes import CodedWarning

_DIMENSIONAL = DimensionalPrefactor()
_HIGHEST_ACCURACY = 1000  # past it, the tolerances would be below the rounding of doubles


@attrs.frozen(eq=False)
class _Findings:
    """What is known of a point before its walls are."""

    model: ThermalModel | EquationOfState
    method: Mapping[str, Any]
    steps: tuple[Step, ...]
    critical_temperature: float | None
    warnings: tuple[CodedWarning, ...] = ()
    diagram: PhaseDiagram | None = None

    def warning(self, *more: CodedWarning) -> "_Findings":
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


def _prefactor(choice: Prefactor | str | None) -> Prefactor:
    return _DIMENSIONAL if choice is None else resolve_strategy(choice, Prefactor)


def _accuracy(given: float) -> float:
    if isinstance(given, bool) or not (
        isinstance(given, numbers.Real) and 1 <= given <= _HIGHEST_ACCURACY
    ):
        raise InputError(f"accuracy must be a number from 1 to {_HIGHEST_ACCURACY}, not {given!r}.")
    return float(given)


@stage("phases")
def find_phases(
    model: ThermalModel, potential: PotentialScheme | str | None = None
) -> tuple[Phase, ...]:
    """Every phase of the model, hottest first, with its copies and its sheets made one."""
    return tuple(
        history.all_phases(PhaseDiagram(analyse_model(private_copy(model), as_scheme(potential))))
    )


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
    cosmology: Cosmology | None = attrs.field(
        default=None, converter=as_cosmology, metadata=IF_GIVEN
    )
    potential: PotentialScheme | None = attrs.field(
        default=None, converter=as_scheme, metadata=IF_GIVEN
    )
    prefactor: Prefactor = attrs.field(
        default=_DIMENSIONAL, converter=_prefactor, metadata=IF_GIVEN
    )
    accuracy: float = attrs.field(default=1.0, converter=_accuracy, metadata=IF_GIVEN)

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
            transition = Transition.of_fluids(model, t_n, self.accuracy)
            found = _Findings(model, {}, (), transition.critical_temperature())
            return self._with_walls(found, transition, ())
        diagram = self._diagram(model := private_copy(model))
        if phases is not None:
            step = history.chosen_step(diagram, self._nucleation, phases, t_n)
            return self._result(model, diagram, [step])
        if t_n is not None:
            return self._result(
                model, diagram, list(history.cool(diagram, self._nucleation.quick, t_n))
            )
        steps = []
        for step in history.cool(diagram, self._nucleation):
            steps.append(step)
            if step.is_first_order:
                break
        return self._result(model, diagram, steps)

    @stage("phases and nucleation")
    def run_all(self, model: ThermalModel) -> tuple[WallVelocityResult, ...]:
        """A result for each first-order step, hottest first, or the one that says there is none."""
        diagram = self._diagram(model := private_copy(model))
        steps = list(history.cool(diagram, self._nucleation))
        ends = [i + 1 for i, step in enumerate(steps) if step.is_first_order] or [len(steps)]
        return tuple(self._result(model, diagram, steps[:end], steps[end:]) for end in ends)

    @stage("phases and nucleation")
    def cooling_history(self, model: ThermalModel) -> tuple[Step, ...]:
        """Every change of phase, hottest first. No fluid is solved, so no radiation is needed."""
        analysis = analyse_model(private_copy(model), self.potential, self.accuracy)
        return tuple(history.cool(PhaseDiagram(analysis), self._nucleation))

    @property
    def _nucleation(self) -> NucleationStage:
        return NucleationStage(self.nucleation_finder, self.prefactor, self.cosmology)

    @property
    def _wall_solver(self) -> WallSolver:
        return WallSolver(
            self.hydro_solver, self.profile_matcher, self.pseudopotential, self.friction
        )

    @property
    def _further_settings(self) -> dict[str, Any]:
        """Those that are recorded only if they were given."""
        given = {"scheme": self.potential, "prefactor": self.prefactor}
        found: dict[str, Any] = {
            k: described(v) for k, v in given.items() if v not in (None, _DIMENSIONAL)
        }
        return found | ({} if self.accuracy == 1 else {"accuracy": self.accuracy})

    def _diagram(self, model: ThermalModel) -> PhaseDiagram:
        analysis = analyse_model(model, self.potential, self.accuracy)
        require_radiation(analysis.hottest, "high-temperature")
        return PhaseDiagram(analysis)

    def _result(
        self,
        model: ThermalModel,
        diagram: PhaseDiagram,
        steps: Sequence[Step],
        rest: Iterable[Step] | None = None,
    ) -> WallVelocityResult:
        """The result of the last of these steps. The ``rest`` of the history may be known."""
        analysis, step = diagram.analysis, steps[-1] if steps else None
        phase = history.occupied_after(step) if step else diagram.hot_phase(*[analysis.coldest] * 2)
        given = step is not None and step.kind == "nucleation" and step.nucleation is None
        finder = None if given else described(self.nucleation_finder)
        found = _Findings(
            model,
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
        rest = history.cool(diagram, self._nucleation.quick, after=step) if rest is None else rest
        later = notes.later_history_warnings(analysis, step, phase, rest)
        if step is None or step.kind != "nucleation":
            stalling = self._nucleation.stalling_warnings(step.pair) if step and step.pair else []
            verdict = outcome.without_bubbles(diagram, steps, phase)
            return self._assembled(found.warning(*stalling, *later), verdict)
        transition = Transition.of_phases(diagram, step.false, step.true, step.temperature)
        found = found.warning(
            *validity_warnings(step, transition),
            *(step.nucleation.warnings if step.nucleation else ()),
            *later,
        )
        if step.nucleation:
            found = found.warning(*self._nucleation.criterion_warnings(transition))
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
        found = found.warning(*noise_warnings(transition))
        walls = self._wall_solver.solve(transition, neighbours)
        found = found.warning(*walls.warnings) if walls else found
        chosen = walls.method if walls else self._wall_solver.method_for(transition)
        strategies: dict[str, Any] = {
            "hydro_solver": self.hydro_solver,
            "profile_matcher": self.profile_matcher,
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

    def _assembled(
        self, found: _Findings, verdict: outcome.Verdict, **more: Any
    ) -> WallVelocityResult:
        nucleation = found.steps[-1].nucleation if found.steps else None
        diagram, decay, snapshot = found.diagram, None, None
        if diagram and found.steps and (step := found.steps[-1]).is_first_order:
            decay = Decay.of(diagram, found.steps, self._nucleation)
            snapshot = Snapshot.of(
                diagram.potential, Minima.join(step.true.middle, step.false.middle)
            )
        return WallVelocityResult(
            outcome=verdict.outcome,
            reason=verdict.reason,
            model=found.model,
            method={**found.method, **self._further_settings},
            critical_temperature=found.critical_temperature,
            beta_over_h=nucleation.beta_over_h if nucleation else None,
            warnings=found.warnings,
            history=found.steps,
            decay=decay,
            analysis=diagram.analysis if diagram else None,
            solver=self._wall_solver,
            rerun=self.run_all,
            snapshot=snapshot,
            **more,
        )
