"""The stages of a run in their order, from the phase diagram to the result."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import attrs

from wallframework import history
from wallframework._io.parameters import parameters_of
from wallframework._io.plain import described
from wallframework.errors import stage
from wallframework.history import Step, outcome
from wallframework.history import diagnostics as notes
from wallframework.history.decay import Decay
from wallframework.history.hidden_components import instability_warnings
from wallframework.history.validity import validity_warnings
from wallframework.model.base import ThermalModel
from wallframework.nucleation.stage import NucleationStage
from wallframework.phases.diagram import PhaseDiagram
from wallframework.potential.minima import Minima
from wallframework.potential.schemes import PotentialScheme, analyse_model
from wallframework.potential.snapshot import Snapshot, private_copy
from wallframework.results.result import WallVelocityResult
from wallframework.thermo.equation_of_state import EquationOfState
from wallframework.thermo.noise import noise_warnings
from wallframework.thermo.phase_fluid import require_radiation
from wallframework.thermo.transition import Transition
from wallframework.wall.solver import WallSolver
from wallframework.warning_codes import CodedWarning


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


@attrs.frozen(eq=False)
class Chain:
    """A pipeline's strategies, grouped by the stage that uses them."""

    scheme: PotentialScheme | None
    nucleation: NucleationStage
    solver: WallSolver
    accuracy: float
    #: What a result records only if the user gave it.
    further_settings: Mapping[str, Any]
    #: The same strategies on another model, for the scale uncertainty.
    rerun: Callable[[ThermalModel], Sequence[WallVelocityResult]]

    def phase_diagram(self, model: ThermalModel) -> PhaseDiagram:
        analysis = analyse_model(private_copy(model), self.scheme, self.accuracy)
        require_radiation(analysis.hottest, "high-temperature")
        return PhaseDiagram(analysis)

    def result_of_fluids(self, model: EquationOfState, t_n: float) -> WallVelocityResult:
        transition = Transition.of_fluids(model, t_n, self.accuracy)
        found = _Findings(model, {}, (), transition.critical_temperature())
        return self._with_walls(found, transition, ())

    def result_of_step(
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
        finder = None if given else described(self.nucleation.finder)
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
        rest = history.cool(diagram, self.nucleation.quick, after=step) if rest is None else rest
        later = notes.later_history_warnings(analysis, step, phase, rest)
        if step is None or step.kind != "nucleation":
            channels = (step.pair, *step._later_channels) if step and step.pair else ()
            stalling = [w for pair in channels for w in self.nucleation.stalling_warnings(pair)]
            verdict = outcome.without_bubbles(diagram, steps, phase)
            return self._assembled(found.warning(*stalling, *later), verdict)
        transition = Transition.of_phases(diagram, step.false, step.true, step.temperature)
        found = found.warning(
            *validity_warnings(step, transition),
            *(step.nucleation.warnings if step.nucleation else ()),
            *later,
        )
        if step.nucleation:
            found = found.warning(*self.nucleation.criterion_warnings(transition))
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
        walls = self.solver.solve(transition, neighbours)
        found = found.warning(*walls.warnings) if walls else found
        chosen = walls.method if walls else self.solver.method_for(transition)
        strategies: dict[str, Any] = {
            "hydro_solver": self.solver.hydro,
            "profile_matcher": self.solver.matcher,
            "pseudopotential": chosen,
        }
        strategies |= {"friction": self.solver.friction} if self.solver.friction else {}
        method = {**found.method, **{role: described(used) for role, used in strategies.items()}}
        t_n = transition.nucleation_temperature
        true_sound_speed = transition.true.sound_speed(t_n)
        return self._assembled(
            attrs.evolve(found, method=method),
            outcome.with_bubbles(walls, self.solver.friction),
            nucleation_temperature=t_n,
            alpha=transition.alpha,
            pseudotrace_alpha=transition.pseudotrace_alpha,
            sound_speed_false=transition.false.sound_speed(t_n),
            sound_speed_true=None if math.isnan(true_sound_speed) else true_sound_speed,
            walls=walls,
        )

    def _assembled(
        self, found: _Findings, verdict: outcome.Verdict, **more: Any
    ) -> WallVelocityResult:
        nucleation = found.steps[-1].nucleation if found.steps else None
        diagram, decay, snapshot = found.diagram, None, None
        if diagram and found.steps and (step := found.steps[-1]).is_first_order:
            decay = Decay.of(diagram, found.steps, self.nucleation)
            snapshot = Snapshot.of(
                diagram.potential, Minima.join(step.true.middle, step.false.middle)
            )
        if isinstance(model := found.model, EquationOfState):
            parameters = model.parameters
        else:  # the user may change this copy, so it is not the one that the potential reads
            parameters, model = parameters_of(model), private_copy(model)
        return WallVelocityResult(
            outcome=verdict.outcome,
            reason=verdict.reason,
            model=model,
            parameters={name: private_copy(value) for name, value in parameters.items()},
            method={**found.method, **self.further_settings},
            critical_temperature=found.critical_temperature,
            beta_over_h=nucleation.beta_over_h if nucleation else None,
            warnings=found.warnings,
            history=found.steps,
            decay=decay,
            analysis=diagram.analysis if diagram else None,
            solver=self.solver,
            rerun=self.rerun,
            snapshot=snapshot,
            **more,
        )
