"""What a run returns."""

import numbers
import pickle
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from wallframework._io.parameters import parameters_of
from wallframework._numerics import Array
from wallframework.cosmology.epoch import Epoch
from wallframework.cosmology.percolation import Percolation, percolate
from wallframework.errors import InputError, NoWallError, stage
from wallframework.evolution.bubble import Bubble, Start, evolve
from wallframework.gw.parameters import checked_velocity
from wallframework.history.decay import Decay
from wallframework.hydro.fluid_profile import FluidProfile
from wallframework.hydro.matched_wall import MatchedWall
from wallframework.model.base import ThermalModel
from wallframework.nucleation.rate import NucleationRate
from wallframework.potential.analysis.analyse import PotentialAnalysis
from wallframework.potential.snapshot import Snapshot
from wallframework.results import rendering
from wallframework.results.data import ResultData, as_velocities
from wallframework.thermo.universe import Cosmology, as_cosmology
from wallframework.transport.bounds import VelocityBounds, velocity_bounds
from wallframework.transport.eigenstates import Eigenstates
from wallframework.transport.relaxation import RelaxationFriction, estimate_for
from wallframework.transport.runaway import RunawayLimit, runaway_limit
from wallframework.transport.steady_wall import steady_wall, validity_of
from wallframework.uncertainty.scale import ScaleUncertainty, vary_scale
from wallframework.wall.exact import ExactWall
from wallframework.wall.pressure_curve import PressureCurve, pressure_curve
from wallframework.wall.pseudopotential import PseudopotentialProfile
from wallframework.wall.solver import WallSolver
from wallframework.wall.stationary import Solution
from wallframework.wall.validity import Validity
from wallframework.wall.walls import Walls


@attrs.frozen(kw_only=True, eq=False, repr=False, getstate_setstate=False)
class WallVelocityResult(ResultData):
    """One transition and its walls. A quantity that is not defined or not computed is None.

    Temperatures are in the model's unit of energy, and velocities in units of c. Sound speeds
    and both α are at T_n. The methods reuse the matched branches, and recompute no transition.
    """

    _decay: Decay | None = None
    _analysis: PotentialAnalysis | None = None
    _solver: WallSolver = attrs.field(factory=WallSolver)
    #: The same chain of strategies on another model.
    _rerun: Callable[[ThermalModel], Sequence["WallVelocityResult"]] | None = None
    _snapshot: Snapshot | None = None
    _percolations: dict[Any, Percolation] = attrs.field(factory=dict, init=False)

    @property
    def nucleation_rate(self) -> NucleationRate | None:
        """S₃, the critical bubble and Γ of this step at any T. None if there is no such step."""
        return self._require_decay().rate if self._decay else None

    @stage("matching")
    def wall_at(self, velocity: float | None = None) -> MatchedWall:
        """The matched wall at any v_w, by default at `wall_velocity`."""
        return self._located(velocity)[1]

    @stage("pressure curve")
    def pressure_curve(self, velocities: int | Iterable[float] = 200) -> PressureCurve:
        """The net pressure at the given v_w, or at this many between 0 and 1."""
        if isinstance(velocities, numbers.Integral):
            velocities = (np.arange(int(velocities)) + 0.5) / max(int(velocities), 1)
        return pressure_curve(self._require_walls(), as_velocities(velocities))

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
        """The field equation's wall near one of the `solutions`, by default the stable one.

        A solution with friction gives the profile that this friction holds steady.
        """
        return steady_wall(self._require_walls(), solution)

    @stage("validity")
    def validity(self, solution: Solution | None = None) -> Validity:
        """The paper's measures of the gradient-free approximation, for one of the `solutions`."""
        return validity_of(self._require_walls(), solution)

    def action_over_temperature(self, temperatures: Iterable[float]) -> Array:
        """S₃/T from the false phase to the true one; NaN where the true one is not deeper."""
        if self._decay is None:
            raise InputError("This result has no pair of phases, so it has no bounce.")
        return self._require_decay().exponents(temperatures)

    @stage("friction")
    def velocity_bounds(self, relaxation: RelaxationFriction | None = None) -> VelocityBounds:
        """The ballistic lower bound on v_w, an estimate, and the upper bound of LTE.

        ``relaxation`` gives relaxation times or masses. By default they are the pipeline's.
        """
        relaxation = relaxation or estimate_for(self._solver.friction)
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
        walls = self._require_walls()
        if self._decay is None:
            raise InputError(
                "A bubble's evolution needs fields, and an equation of state has none."
            )
        return evolve(
            Start.of(walls, self._decay.rate, self._solver.friction), radii, stretch, progress
        )

    def runaway_limit(self) -> RunawayLimit:
        """Whether the leading-order pressure stops a very fast wall, and if not its terminal γ."""
        return runaway_limit(
            Eigenstates.of(
                self._require_walls().transition, estimate_for(self._solver.friction).species
            )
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
        velocity, decay = (
            None if velocity is None else checked_velocity(velocity),
            self._require_decay(),
        )
        key = velocity, as_cosmology(cosmology) or decay.nucleation.cosmology, bool(heated_shell)
        if key not in self._percolations:
            self._percolations[key] = percolate(
                Epoch.of(decay, self._solver, key[1]), velocity, key[2]
            )
        return self._percolations[key]

    def scale_uncertainty(self) -> "ScaleUncertainty[WallVelocityResult]":
        """The ranges of T_n, α, β/H and v_w when μ is halved and doubled, for a Lagrangian."""
        self._require_unchanged()
        assert self._rerun is not None
        return vary_scale(self, self._analysis, self._rerun)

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

    def _require_decay(self) -> Decay:
        if self._decay is None:
            raise NoWallError(f"This needs a model's first-order step. {self.reason}")
        self._require_unchanged()
        return self._decay

    def _require_walls(self) -> Walls:
        self._require_unchanged()
        return super()._require_walls()

    def _require_unchanged(self) -> None:
        if self._snapshot:
            self._snapshot.require_unchanged()

    def headline(self) -> list[tuple[str, str]]:
        """The symbols and values that a printed result shows."""
        return rendering.headline(self)


def _restore(state: bytes) -> WallVelocityResult:
    return WallVelocityResult(**pickle.loads(state))
