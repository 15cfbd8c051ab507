"""What a run returns."""

import functools
import math
import numbers
import pickle
from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import numpy as np

from wallframework._io.parameters import parameters_of
from wallframework._numerics import Array
from wallframework.cosmology.fluids import checked_velocity
from wallframework.cosmology.percolation import Percolation, percolate
from wallframework.errors import InputError, NoWallError, stage
from wallframework.evolution.bubble import Bubble, Start, evolve
from wallframework.history import Step, whole_ranges
from wallframework.hydro.fluid_profile import FluidProfile
from wallframework.hydro.matched_wall import MatchedWall, Regime
from wallframework.model.base import ThermalModel
from wallframework.phases.diagram import PhaseDiagram
from wallframework.phases.pair import PhasePair
from wallframework.phases.phase import Phase
from wallframework.results import rendering
from wallframework.results.epochs import epoch_of
from wallframework.results.outcome import Outcome
from wallframework.thermo.equation_of_state import EquationOfState
from wallframework.thermo.universe import Cosmology
from wallframework.transport.bounds import VelocityBounds, velocity_bounds
from wallframework.transport.eigenstates import Eigenstates
from wallframework.transport.local import LocalFriction
from wallframework.transport.profiles import wall_with_friction
from wallframework.transport.relaxation import RelaxationFriction
from wallframework.transport.runaway import RunawayLimit, runaway_limit
from wallframework.uncertainty.scale import ScaleUncertainty, vary_scale
from wallframework.wall.exact import ExactWall, solve_exact_wall
from wallframework.wall.pressure_curve import PressureCurve, pressure_curve
from wallframework.wall.pseudopotential import PseudopotentialProfile
from wallframework.wall.solver import Walls
from wallframework.wall.stationary import Solution
from wallframework.wall.validity import Validity, measure_validity


@attrs.frozen(kw_only=True, eq=False, repr=False, getstate_setstate=False)
class WallVelocityResult:
    """One transition and its walls. A quantity that is not defined or not computed is None.

    Temperatures are in the model's unit of energy, and velocities in units of c. Sound speeds
    and both α are at T_n. The methods reuse the matched branches, and recompute no transition.
    """

    outcome: Outcome
    reason: str
    model: ThermalModel | EquationOfState
    method: Mapping[str, Any]
    critical_temperature: float | None = None
    nucleation_temperature: float | None = None
    alpha: float | None = None
    pseudotrace_alpha: float | None = None
    beta_over_h: float | None = None
    sound_speed_false: float | None = None
    sound_speed_true: float | None = None
    warnings: tuple[str, ...] = ()
    history: tuple[Step, ...] = ()
    _walls: Walls | None = None
    _pipeline: Any = None  # the one that gave it, which lies in a higher layer
    _diagram: PhaseDiagram | None = None

    @property
    def solutions(self) -> tuple[Solution, ...]:
        """Every stationary wall by the chosen method, slowest first."""
        return tuple(s for sheet in self._sheets for s in sheet.chosen.solutions)

    @property
    def exact_solutions(self) -> tuple[Solution, ...]:
        """The same by the entropy condition."""
        return tuple(s for sheet in self._sheets for s in sheet.exact.solutions)

    @property
    def wall_velocity(self) -> float | None:
        """v_w of the slowest stable solution by the chosen method."""
        return self._settled.velocity if self._settled else None

    @property
    def regime(self) -> Regime | None:
        return self._settled.regime if self._settled else None

    @property
    def exact_wall_velocity(self) -> float | None:
        """v_w of the slowest stable solution of γ₊T₊ = γ₋T₋."""
        return next(
            (solution.velocity for solution in self.exact_solutions if solution.stable), None
        )

    @property
    def jouguet_velocity(self) -> float | None:
        """The speed of the detonation with a sonic outflow. None if the true phase ends first."""
        return self._walls.jouguet_velocity if self._walls else None

    @property
    def kappa(self) -> float | None:
        """The efficiency κ at `wall_velocity`; see `FluidProfile`."""
        return self._own_fluid.kappa if self._own_fluid else None

    @property
    def kinetic_energy_fraction(self) -> float | None:
        """K = ρ_kinetic / e_n at `wall_velocity`; see `FluidProfile`."""
        return self._own_fluid.kinetic_energy_fraction if self._own_fluid else None

    @property
    def false_phase(self) -> Phase | None:
        return self._step.false if self._step else None

    @property
    def true_phase(self) -> Phase | None:
        return self._step.true if self._step else None

    @stage("matching")
    def wall_at(self, velocity: float | None = None) -> MatchedWall:
        """The matched wall at any v_w, by default at `wall_velocity`."""
        return self._located(velocity)[1]

    @stage("pressure curve")
    def pressure_curve(self, velocities: int | Iterable[float] = 200) -> PressureCurve:
        """The net pressure at the given v_w, or at this many between 0 and 1."""
        if isinstance(velocities, numbers.Integral):
            velocities = (np.arange(int(velocities)) + 0.5) / max(int(velocities), 1)
        return pressure_curve(self._require_walls(), _as_velocities(velocities))

    @stage("pseudopotential")
    def pseudopotential(
        self, velocity: float | None = None, points: int = 129
    ) -> PseudopotentialProfile:
        """V̂(φ), T(φ) and v(φ) at any v_w, by default at `wall_velocity`."""
        if not (isinstance(points, numbers.Integral) and 3 <= points <= 2049):
            raise InputError(f"points must be a whole number from 3 to 2049, not {points!r}.")
        walls, wall = self._located(velocity)
        return walls.method.profiles(walls.transition, walls.hydro, [wall], points)[0]

    @stage("fluid profile")
    def fluid_profile(self, velocity: float | None = None) -> FluidProfile:
        """v(ξ), T(ξ), ω(ξ), κ and K at any v_w, by default at `wall_velocity`."""
        walls, wall = self._located(velocity)
        return walls.hydro.profile(walls.transition, wall)

    def exact_wall(self, solution: Solution | None = None) -> ExactWall:
        """The field equation's wall near one of the `solutions`, by default the stable one in LTE.

        A solution with friction gives the profile that this friction holds steady.
        """
        walls = self._require_walls()
        if walls.drag and solution in self.solutions:
            return wall_with_friction(walls.sheet_of(solution), solution)
        start = (
            solution
            or (None if walls.drag else self._settled)
            or walls.in_equilibrium.exact.settled
        )
        if start is None:
            raise NoWallError(f"There is no stable wall, smooth or not. {self.reason}")
        return solve_exact_wall(walls.sheet_of(start), start)

    @stage("validity")
    def validity(self, solution: Solution | None = None) -> Validity:
        """The paper's measures of the gradient-free approximation, for one of the `solutions`."""
        walls = self._require_walls()
        wall = (
            solution
            or (walls.in_equilibrium.exact.settled if walls.drag else None)
            or self.wall_at()
        )
        return measure_validity(walls.sheet_of(wall), self.exact_wall(solution), wall.velocity)

    def action_over_temperature(self, temperatures: Iterable[float]) -> Array:
        """S₃/T from the false phase to the true one; NaN where the true one is not deeper."""
        if self._step is None or self._diagram is None:
            raise InputError("This result has no pair of phases, so it has no bounce.")
        pairs = whole_ranges(PhaseDiagram(self._diagram.analysis), self._step)
        finder = self._pipeline.nucleation_finder
        return np.array(
            [
                next((finder.action(p, t) / t for p in pairs if p.t_min < t < p.t_max), math.nan)
                for t in temperatures
            ]
        )

    @stage("friction")
    def velocity_bounds(self, relaxation: RelaxationFriction | None = None) -> VelocityBounds:
        """The ballistic lower bound on v_w, an estimate, and the upper bound of LTE.

        ``relaxation`` gives relaxation times or masses. By default they are the pipeline's.
        """
        relaxation = relaxation or self._relaxation
        if not isinstance(relaxation, RelaxationFriction):
            raise InputError(f"Expected a RelaxationFriction, not {relaxation!r}.")
        return velocity_bounds(self._require_walls().in_equilibrium, relaxation)

    @stage("evolution")
    def evolve(
        self, radii: float | None = None, *, stretch: float = 1.05, progress: bool = False
    ) -> Bubble:
        """The critical bubble's growth in real time, in LTE or with the pipeline's `LocalFriction`.

        radii: go on until it is this many times its starting radius, and not only to its fate.
        stretch: the factor by which it starts wider than the critical one, at rest and at T_n.
        """
        return evolve(self._start(), radii, stretch, progress)

    def runaway_limit(self) -> RunawayLimit:
        """Whether the leading-order pressure stops a very fast wall, and if not its terminal γ."""
        return runaway_limit(
            Eigenstates.of(self._require_walls().transition, self._relaxation.species)
        )

    @stage("percolation")
    def percolation(
        self,
        velocity: float | None = None,
        *,
        cosmology: Cosmology | None = None,
        heated_shell: bool = False,
    ) -> Percolation:
        """When this step's bubbles meet. That depends on no nucleation criterion and no given T_n.

        velocity: a fixed v_w. By default it is the pipeline's at each T, and 1 for a runaway.
        cosmology: by default that of the pipeline, or of its `HubbleCriterion`.
        heated_shell: whether the hot plasma ahead of a slow wall suppresses nucleation.
        """
        velocity = None if velocity is None else checked_velocity(velocity)
        if self._step is None or self._diagram is None:
            raise NoWallError(f"Percolation needs a model's first-order step. {self.reason}")
        epoch = epoch_of(self._pipeline, self._diagram, self._step, cosmology)
        return percolate(epoch, velocity, heated_shell, self._relaxation)

    def scale_uncertainty(self) -> ScaleUncertainty:
        """The ranges of T_n, α, β/H and v_w when μ is halved and doubled, for a Lagrangian."""
        return vary_scale(
            self, self._diagram.analysis if self._diagram else None, self._pipeline.run_all
        )

    def to_dict(self) -> dict[str, Any]:
        """The result as plain JSON data, with the model, its parameters, the method and version."""
        return rendering.as_data(self)

    def __repr__(self) -> str:
        return rendering.as_text(self)

    def _repr_html_(self) -> str:
        return rendering.as_html(self)

    def __reduce__(self) -> tuple[Any, ...]:
        # Models are often written in a notebook or a function, where pickle cannot find them.
        import cloudpickle

        return _restore, (cloudpickle.dumps(parameters_of(self)),)

    @property
    def _relaxation(self) -> RelaxationFriction:
        own = self._pipeline.friction
        listed = getattr(own, "species", None)
        return own if isinstance(own, RelaxationFriction) else RelaxationFriction(species=listed)

    @property
    def _sheets(self) -> tuple[Walls, ...]:
        return self._walls.sheets if self._walls else ()

    @property
    def _settled(self) -> Solution | None:
        return self._walls.chosen.settled if self._walls else None

    @property
    def _step(self) -> Step | None:
        return self.history[-1] if self.history and self.history[-1].is_first_order else None

    @property
    def model_name(self) -> str:
        return (
            self.model.name
            if isinstance(self.model, EquationOfState)
            else type(self.model).__name__
        )

    @functools.cached_property
    def _own_fluid(self) -> FluidProfile | None:
        try:
            return self.fluid_profile()
        except NoWallError:
            return None

    def _located(self, velocity: float | None) -> tuple[Walls, MatchedWall]:
        walls = self._require_walls()
        if velocity is not None:
            return walls.at_velocity(_as_velocities([velocity])[0])
        if self._settled is None:
            raise NoWallError(f"There is no stationary wall, so give a velocity. {self.reason}")
        return walls, self._settled

    def _start(self) -> Start:
        walls, step, friction = self._require_walls(), self._step, self._pipeline.friction
        if step is None:
            raise InputError(
                "A bubble's evolution needs fields, and an equation of state has none."
            )
        if friction and not isinstance(friction, LocalFriction):
            raise InputError("A bubble evolves in LTE or with a LocalFriction, and with no other.")
        t_n = step.temperature
        return Start.of(walls, PhasePair(step.false, step.true, t_n, t_n, None, 0.0), friction)

    def _require_walls(self) -> Walls:
        if self._walls is None:
            raise NoWallError(f"No wall expands at this point. {self.reason}")
        return self._walls

    def headline(self) -> list[tuple[str, str]]:
        """The symbols and values that a printed result shows."""
        return rendering.headline(self)


def _restore(state: bytes) -> WallVelocityResult:
    return WallVelocityResult(**pickle.loads(state))


def _as_velocities(velocities: Any) -> list[float]:
    try:
        return [float(velocity) for velocity in velocities]
    except (TypeError, ValueError):
        raise InputError(f"Expected wall velocities between 0 and 1, not {velocities!r}.") from None
