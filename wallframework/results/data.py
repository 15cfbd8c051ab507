"""The numbers of a result, which need no further solving."""

import functools
from collections.abc import Mapping
from typing import Any

import attrs

from wallframework.errors import InputError, NoWallError, stage
from wallframework.history import Step
from wallframework.history.outcome import Outcome
from wallframework.hydro.fluid_profile import FluidProfile
from wallframework.hydro.matched_wall import MatchedWall, Regime
from wallframework.model.base import ThermalModel
from wallframework.phases.phase import Phase
from wallframework.thermo.equation_of_state import EquationOfState
from wallframework.transport.boltzmann.wall import BoltzmannWall, boltzmann_wall
from wallframework.wall.stationary import Solution
from wallframework.wall.walls import Walls
from wallframework.warning_codes import CodedWarning, as_warnings


@attrs.frozen(kw_only=True, eq=False, repr=False, getstate_setstate=False)
class ResultData:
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
    warnings: tuple[CodedWarning, ...] = attrs.field(default=(), converter=as_warnings)
    history: tuple[Step, ...] = ()
    _walls: Walls | None = None
    #: The model's, as they were in the run.
    _parameters: Mapping[str, Any] = attrs.field(factory=dict)

    @property
    def solutions(self) -> tuple[Solution, ...]:
        """Every stationary wall by the chosen pseudopotential or friction, slowest first."""
        return tuple(s for sheet in self._sheets for s in sheet.chosen.solutions)

    @property
    def exact_solutions(self) -> tuple[Solution, ...]:
        """Every stationary wall in LTE, from the entropy condition, slowest first."""
        return tuple(s for sheet in self._sheets for s in sheet.exact.solutions)

    @property
    def wall_velocity(self) -> float | None:
        """v_w of the slowest stable wall among the `solutions`. None if there is none."""
        return self._settled.velocity if self._settled else None

    @property
    def regime(self) -> Regime | None:
        """Whether that wall is a deflagration, a hybrid or a detonation."""
        return self._settled.regime if self._settled else None

    @property
    def exact_wall_velocity(self) -> float | None:
        """v_w of the slowest stable solution of γ₊T₊ = γ₋T₋, which is exact in LTE."""
        return next(
            (solution.velocity for solution in self.exact_solutions if solution.stable), None
        )

    @property
    def jouguet_velocity(self) -> float | None:
        """v_w of the detonation with a sonic outflow. None if its T₋ is past the spinodal point."""
        return self._walls.jouguet_velocity if self._walls else None

    @property
    def kappa(self) -> float | None:
        """The efficiency κ at `wall_velocity`, as `FluidProfile` defines it."""
        return self._own_fluid.kappa if self._own_fluid else None

    @property
    def kinetic_energy_fraction(self) -> float | None:
        """The fluid's share K of the energy at `wall_velocity`, as `FluidProfile` defines it."""
        return self._own_fluid.kinetic_energy_fraction if self._own_fluid else None

    @functools.cached_property
    def boltzmann(self) -> BoltzmannWall | None:
        """With `BoltzmannFriction`, the species, their δf and the errors of v_w. Otherwise None."""
        return boltzmann_wall(self._walls)

    @property
    def false_phase(self) -> Phase | None:
        """The metastable phase outside the bubbles. None if there is no first-order step."""
        return self._step.false if self._step else None

    @property
    def true_phase(self) -> Phase | None:
        """The phase inside the bubbles. None if there is no first-order step."""
        return self._step.true if self._step else None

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
        """The name of the model's class, or that of the equation of state."""
        return (
            self.model.name
            if isinstance(self.model, EquationOfState)
            else type(self.model).__name__
        )

    @functools.cached_property
    def _own_fluid(self) -> FluidProfile | None:
        try:
            walls, wall = self._located(None)
            with stage("fluid profile"):
                return walls.hydro.profile(walls.transition, wall)
        except NoWallError:
            return None

    def _located(self, velocity: float | None) -> tuple[Walls, MatchedWall]:
        walls = self._require_walls()
        if velocity is not None:
            return walls.at_velocity(as_velocities([velocity])[0])
        if self._settled is None:
            raise NoWallError(f"There is no stationary wall, so give a velocity. {self.reason}")
        return walls, self._settled

    def _require_walls(self) -> Walls:
        if self._walls is None:
            raise NoWallError(f"No wall expands at this point. {self.reason}")
        return self._walls


def as_velocities(velocities: Any) -> list[float]:
    try:
        return [float(velocity) for velocity in velocities]
    except (TypeError, ValueError):
        raise InputError(f"Expected wall velocities between 0 and 1, not {velocities!r}.") from None
