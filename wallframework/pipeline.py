"""From a model to its wall velocity."""

import numbers
from collections.abc import Sequence
from typing import Any

import attrs

from wallframework import history
from wallframework._chain import Chain
from wallframework._io.parameters import IF_GIVEN
from wallframework._io.plain import described
from wallframework.errors import InputError, stage
from wallframework.history import Step
from wallframework.hydro.solver import HydroSolver, SelfSimilarHydro
from wallframework.model.base import ThermalModel
from wallframework.model.calls import require_positive
from wallframework.nucleation.finder import CosmoTransitionsFinder, NucleationFinder
from wallframework.nucleation.prefactor import DimensionalPrefactor, Prefactor
from wallframework.nucleation.stage import NucleationStage
from wallframework.phases.diagram import PhaseDiagram
from wallframework.phases.phase import Phase
from wallframework.potential.schemes import PotentialScheme, analyse_model, as_scheme
from wallframework.potential.snapshot import private_copy
from wallframework.registry import resolve_strategy
from wallframework.results.result import WallVelocityResult
from wallframework.thermo.equation_of_state import EquationOfState
from wallframework.thermo.universe import Cosmology, as_cosmology
from wallframework.wall.friction import Friction, NoFriction
from wallframework.wall.matcher import ProfileMatcher, ThreeBranchMatcher
from wallframework.wall.pseudopotential import Pseudopotential
from wallframework.wall.solver import WallSolver

_DIMENSIONAL = DimensionalPrefactor()
_HIGHEST_ACCURACY = 1000  # past it, the tolerances would be below the rounding of doubles


def _finder(choice: NucleationFinder | str | None) -> NucleationFinder:
    return (
        CosmoTransitionsFinder() if choice is None else resolve_strategy(choice, NucleationFinder)
    )


def _hydro(choice: HydroSolver | str | None) -> HydroSolver:
    return SelfSimilarHydro() if choice is None else resolve_strategy(choice, HydroSolver)


def _pseudopotential(choice: Pseudopotential | str | None) -> Pseudopotential | None:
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
    """Find every phase of a model, and trace it in temperature.

    Symmetry-equivalent minima are one phase. So are the sheets into which a kink of the one-loop
    potential splits a phase.

    Parameters
    ----------
    model : ThermalModel
        The model.
    potential : PotentialScheme or str, optional
        The scheme, or its registered name. By default the model's own.

    Returns
    -------
    tuple of Phase
        The phases, hottest first. Two of them can be passed to `WallVelocityPipeline.run`.

    Raises
    ------
    ModelError
        If the potential is unbounded below, or the model gives values that are not finite.

    Examples
    --------
    >>> symmetric, broken, *_ = wf.find_phases(wf.load_model("quartic"))
    >>> print(f"The spinodal points are at T = {symmetric.t_min:.1f} and {broken.t_max:.1f}.")
    The spinodal points are at T = 100.0 and 105.5.
    """
    return tuple(
        history.all_phases(PhaseDiagram(analyse_model(private_copy(model), as_scheme(potential))))
    )


@attrs.frozen(kw_only=True)
class WallVelocityPipeline:
    """The chain of strategies that takes a model to its bubble walls.

    Each strategy is given as an instance or by its registered name. A pipeline is immutable, and
    can run any number of models.

    Parameters
    ----------
    nucleation_finder : NucleationFinder or str, optional
        Finds T_n, and gives the bounce to every later stage. By default ``"cosmotransitions"``.
    hydro_solver : HydroSolver or str, optional
        Solves the fluid equations. By default ``"spherical"``.
    pseudopotential : Pseudopotential or str, optional
        Gives the net pressure on a wall. By default ``"gradient-free"`` for one field, and
        ``"isentropic"`` for several or, with a warning, where the former has no answer.
    profile_matcher : ProfileMatcher or str, optional
        Joins the wall to the fluid profile around it. By default ``"three-branch"``.
    friction : Friction or str, optional
        The entropy that the wall produces. By default none, which is local thermal equilibrium
        (LTE). With a friction, the pseudopotential only draws V̂.
    cosmology : Cosmology, optional
        The unit of energy and any further radiation, for `WallVelocityResult.percolation`. By
        default that of the finder's `HubbleCriterion`, or else GeV and none.
    potential : PotentialScheme or str, optional
        Builds V(φ, T) from the model. By default the model's own scheme.
    prefactor : Prefactor or str, optional
        The prefactor of the nucleation rate. By default ``"dimensional"``.
    accuracy : float, optional
        A factor from 1 to 1000 that divides the numerical tolerances, to check convergence. It
        changes neither the thresholds that define a phase, nor Newton iterations that already end
        at the rounding error.

    Raises
    ------
    InputError
        If a name is not registered, or an object is no strategy of its kind.

    Examples
    --------
    >>> pipeline = wf.WallVelocityPipeline(nucleation_finder="fast")
    >>> result = pipeline.run(wf.load_model("sm-singlets", n_singlets=4, lambda_hs=0.85))
    >>> print(result.outcome, result.regime, f"{result.wall_velocity:.3f}")
    stationary deflagration 0.448
    """

    nucleation_finder: NucleationFinder = attrs.field(default=None, converter=_finder)
    hydro_solver: HydroSolver = attrs.field(default=None, converter=_hydro)
    pseudopotential: Pseudopotential | None = attrs.field(default=None, converter=_pseudopotential)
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
        """Cool a model down to its first first-order step, and solve for the walls of that step.

        Parameters
        ----------
        model : ThermalModel or EquationOfState
            The model. The run works on a copy of it.
        nucleation_temperature : float, optional
            T_n in the model's unit of energy, which skips the bounce. The false phase is then the
            one that the plasma occupies there. An equation of state needs it.
        phases : sequence, optional
            (false, true) in place of the cooling history's. Each is a `Phase` from `find_phases`,
            or a point in field space near the phase.

        Returns
        -------
        WallVelocityResult
            The transition and its walls. Its ``outcome`` says whether there are any.

        Raises
        ------
        InputError
            If T_n or the phases do not suit the model.
        ModelError
            If no transition can be computed for the model, as when V is unbounded below.
        NumericalError
            If a solver fails. A failure is never returned as an outcome.

        Examples
        --------
        >>> result = wf.WallVelocityPipeline().run(wf.load_model("quartic"), 103.5)
        >>> print(f"{result.critical_temperature:.2f} {result.exact_wall_velocity:.4f}")
        104.83 0.5251
        """
        chain, t_n = self._chain, nucleation_temperature
        t_n = None if t_n is None else require_positive("nucleation_temperature", t_n)
        if isinstance(model, EquationOfState):
            if t_n is None or phases is not None:
                raise InputError(
                    "An equation of state needs a nucleation_temperature, and takes no phases."
                )
            return chain.result_of_fluids(model, t_n)
        diagram = chain.phase_diagram(model)
        if phases is not None:
            step = history.chosen_step(diagram, chain.nucleation, phases, t_n)
            return chain.result_of_step(model, diagram, [step])
        if t_n is not None:
            return chain.result_of_step(
                model, diagram, list(history.cool(diagram, chain.nucleation.quick, t_n))
            )
        steps = []
        for step in history.cool(diagram, chain.nucleation):
            steps.append(step)
            if step.is_first_order:
                break
        return chain.result_of_step(model, diagram, steps)

    @stage("phases and nucleation")
    def run_all(self, model: ThermalModel) -> tuple[WallVelocityResult, ...]:
        """Solve for the walls of every first-order step of the cooling history.

        Parameters
        ----------
        model : ThermalModel
            The model. The run works on a copy of it.

        Returns
        -------
        tuple of WallVelocityResult
            One for each first-order step, hottest first, or one that says that there is none.

        Raises
        ------
        ModelError
            If no transition can be computed for the model.
        NumericalError
            If a solver fails at any step.
        """
        chain = self._chain
        diagram = chain.phase_diagram(model)
        steps = list(history.cool(diagram, chain.nucleation))
        ends = [i + 1 for i, step in enumerate(steps) if step.is_first_order] or [len(steps)]
        return tuple(chain.result_of_step(model, diagram, steps[:end], steps[end:]) for end in ends)

    @stage("phases and nucleation")
    def cooling_history(self, model: ThermalModel) -> tuple[Step, ...]:
        """List the changes of phase that the plasma goes through as it cools.

        No fluid is solved, so the model needs no radiation pressure.

        Parameters
        ----------
        model : ThermalModel
            The model.

        Returns
        -------
        tuple of Step
            Every step, of first order or not, hottest first.

        Examples
        --------
        >>> steps = wf.WallVelocityPipeline().cooling_history(wf.load_model("z2-singlet-high-t"))
        >>> [step.kind for step in steps]
        ['continuous', 'nucleation']
        """
        analysis = analyse_model(private_copy(model), self.potential, self.accuracy)
        return tuple(history.cool(PhaseDiagram(analysis), self._chain.nucleation))

    @property
    def _chain(self) -> Chain:
        given = {"scheme": self.potential, "prefactor": self.prefactor}
        settings: dict[str, Any] = {
            k: described(v) for k, v in given.items() if v not in (None, _DIMENSIONAL)
        }
        if self.accuracy != 1:
            settings["accuracy"] = self.accuracy
        return Chain(
            self.potential,
            NucleationStage(self.nucleation_finder, self.prefactor, self.cosmology),
            WallSolver(
                self.hydro_solver, self.profile_matcher, self.pseudopotential, self.friction
            ),
            self.accuracy,
            settings,
            self.run_all,
        )
