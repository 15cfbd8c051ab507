"""What a run returns."""

import pickle
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import attrs

from wallframework._io.parameters import parameters_of
from wallframework._numerics import Array
from wallframework.cosmology.epoch import Epoch
from wallframework.cosmology.percolation import Percolation, percolate
from wallframework.errors import InputError, NoWallError, stage
from wallframework.evolution.bubble import Bubble, Start, evolve
from wallframework.gw.parameters import checked_velocity
from wallframework.history.decay import Decay
from wallframework.model.base import ThermalModel
from wallframework.nucleation.rate import NucleationRate
from wallframework.potential.analysis.analyse import PotentialAnalysis
from wallframework.potential.snapshot import Snapshot
from wallframework.registry import resolve_strategy
from wallframework.results import rendering
from wallframework.results.wall_methods import WallMethods
from wallframework.thermo.universe import Cosmology, as_cosmology
from wallframework.transport.boltzmann.friction import BoltzmannFriction
from wallframework.transport.bounds import VelocityBounds, estimator, velocity_bounds
from wallframework.transport.eigenstates import Eigenstates
from wallframework.transport.relaxation import RelaxationFriction, estimate_for
from wallframework.transport.runaway import RunawayLimit, runaway_limit
from wallframework.uncertainty.scale import ScaleUncertainty, vary_scale
from wallframework.wall.friction import Friction
from wallframework.wall.solver import WallSolver
from wallframework.wall.walls import Walls


@attrs.frozen(kw_only=True, eq=False, repr=False, getstate_setstate=False)
class WallVelocityResult(WallMethods):
    r"""One transition and its walls, as `WallVelocityPipeline.run` returns them.

    Temperatures are in the model's unit of energy, and velocities in units of c. A quantity that
    is not defined or not computed is None. The methods reuse what the run has solved. A result
    can be pickled within one installation; to keep it, store `to_dict`.

    Attributes
    ----------
    outcome : Outcome
        What happens at this point. Read it first.
    reason : str
        The same as a sentence.
    model : ThermalModel or EquationOfState
        What was run. A `ThermalModel` is a copy, and changing it does not change the result.
    method : mapping
        The settings of the potential, and the strategies with their parameters.
    critical_temperature : float or None
        T_c, at which the two phases have the same free energy.
    nucleation_temperature : float or None
        T_n, at which the nucleation criterion is met.
    alpha : float or None
        The strength $\alpha = \Delta(e - 3p)/3\omega_+$ at T_n, with Δ false minus true.
    pseudotrace_alpha : float or None
        The strength $\Delta(e - p/c_{s-}^2)/3\omega_+$ at T_n, with the true phase's sound speed.
        If that phase is no fluid at T_n, its sound speed is taken at the reheating temperature.
    beta_over_h : float or None
        $\beta/H = T\,d(S_3/T)/dT$ at T_n. None if T_n was given.
    sound_speed_false : float or None
        The equilibrium sound speed of the false phase at T_n.
    sound_speed_true : float or None
        The same of the true phase. None if that phase is no fluid at T_n.
    warnings : tuple of CodedWarning
        What limits the result. Each is a sentence with a stable ``code``.
    history : tuple of Step
        The changes of phase down to this one.

    Examples
    --------
    >>> result = wf.WallVelocityPipeline().run(wf.load_model("quartic"))
    >>> print(result.outcome, f"{result.nucleation_temperature:.2f} {result.alpha:.4f}")
    stationary 103.86 0.0050
    >>> [warning.code for warning in result.warnings]
    ['may-run-away']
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
        """S₃, the critical bubble and Γ at any T. None if there is no first-order step."""
        return self._require_decay().rate if self._decay else None

    def action_over_temperature(self, temperatures: Iterable[float]) -> Array:
        """Compute the exponent of the thermal nucleation rate.

        Parameters
        ----------
        temperatures : iterable of float
            Values of T, in the model's unit of energy.

        Returns
        -------
        ndarray
            S₃/T. It is NaN where the true phase does not have the lower free energy.

        Raises
        ------
        InputError
            If the result has no pair of phases.
        """
        if self._decay is None:
            raise InputError("This result has no pair of phases, so it has no bounce.")
        return self._require_decay().exponents(temperatures)

    @stage("friction")
    def velocity_bounds(
        self, relaxation: RelaxationFriction | BoltzmannFriction | str | None = None
    ) -> VelocityBounds:
        """Bound the wall velocity from both sides, and estimate it.

        Parameters
        ----------
        relaxation : RelaxationFriction, BoltzmannFriction or str, optional
            What gives the estimate, such as ``"boltzmann"``. A `RelaxationFriction` gives times, or
            the masses of a model that has none. By default it is the pipeline's friction if that
            is one of the two, and otherwise the model's relaxation times.

        Returns
        -------
        VelocityBounds
            The ballistic lower bound, the estimate, and the upper bound of LTE.

        Raises
        ------
        InputError
            If the particles' masses are not known.
        NoWallError
            If no bubble expands at this point.

        Examples
        --------
        >>> result = wf.WallVelocityPipeline().run(wf.load_model("z2-singlet"))
        >>> lower, estimate, upper = result.velocity_bounds()
        >>> print(f"{lower:.2f} {estimate:.2f} {upper:.2f}")
        0.33 0.40 0.62
        """
        given = (
            resolve_strategy(relaxation, Friction) if isinstance(relaxation, str) else relaxation
        )
        given = given or estimator(self._solver.friction)
        if not isinstance(given, RelaxationFriction | BoltzmannFriction):
            raise InputError(
                f"Expected a RelaxationFriction or a BoltzmannFriction, not {relaxation!r}."
            )
        return velocity_bounds(self._require_walls().in_equilibrium, given)

    @stage("evolution")
    def evolve(
        self, radii: float | None = None, *, stretch: float = 1.05, progress: bool = False
    ) -> Bubble:
        """Grow the critical bubble in real time, to see whether its wall settles.

        The plasma is in LTE, or has the pipeline's `LocalFriction`.

        Parameters
        ----------
        radii : float, optional
            Go on until the radius has grown by this factor. By default, until the fate is certain.
        stretch : float, optional
            The factor by which the bubble starts wider than the critical one, at rest and at T_n.
        progress : bool, optional
            Whether to show a progress bar.

        Returns
        -------
        Bubble
            Its fate, and its radius and velocity against time.

        Raises
        ------
        InputError
            If the result is of an equation of state, which has no fields.
        NoWallError
            If no bubble expands at this point.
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
        """Compare the vacuum's pressure with the friction on a wall of γ ≫ 1.

        Returns
        -------
        RunawayLimit
            Whether the leading-order friction stops the wall, and if not its terminal γ.

        Raises
        ------
        InputError
            If the particles' masses are not known.
        """
        species = estimate_for(self._solver.friction).species
        return runaway_limit(Eigenstates.of(self._require_walls().transition, species))

    @stage("percolation")
    def percolation(
        self,
        velocity: float | None = None,
        *,
        cosmology: Cosmology | None = None,
        heated_shell: bool = False,
    ) -> Percolation:
        """Integrate the nucleation rate until the bubbles of this step meet.

        No nucleation criterion enters, so this also works if the outcome is ``no_nucleation``.

        Parameters
        ----------
        velocity : float, optional
            A fixed v_w. By default it is the pipeline's at each T, and 1 for a runaway.
        cosmology : Cosmology, optional
            By default that of the pipeline, or of its `HubbleCriterion`.
        heated_shell : bool, optional
            Whether the hot plasma ahead of a slow wall suppresses nucleation.

        Returns
        -------
        Percolation
            T_p, the reheating temperature and R* H, from which the gravitational waves follow.

        Raises
        ------
        NoWallError
            If there is no first-order step, or the result is of an equation of state.

        Examples
        --------
        >>> result = wf.WallVelocityPipeline().run(wf.load_model("z2-singlet"))
        >>> percolation = result.percolation()
        >>> print(percolation.completes, f"{percolation.temperature:.1f}")
        True 115.9
        """
        velocity = None if velocity is None else checked_velocity(velocity)
        decay = self._require_decay()
        cosmology = as_cosmology(cosmology) or decay.nucleation.cosmology
        if (key := (velocity, cosmology, bool(heated_shell))) not in self._percolations:
            epoch = Epoch.of(decay, self._solver, cosmology)
            self._percolations[key] = percolate(epoch, velocity, bool(heated_shell))
        return self._percolations[key]

    def scale_uncertainty(self) -> "ScaleUncertainty[WallVelocityResult]":
        """Repeat the run with the couplings run to half and to twice the renormalisation scale.

        Returns
        -------
        ScaleUncertainty
            The ranges of T_n, α, β/H and v_w.

        Raises
        ------
        InputError
            If the model is not given by a Lagrangian alone.
        """
        self._require_unchanged()
        assert self._rerun is not None
        return vary_scale(self, self._analysis, self._rerun)

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to plain data.

        Returns
        -------
        dict
            The numbers and warnings, and the model, parameters, method and version, ready for JSON.
        """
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
            raise NoWallError(
                f"This needs a first-order step of a model with fields. {self.reason}"
            )
        self._require_unchanged()
        return self._decay

    def _require_walls(self) -> Walls:
        self._require_unchanged()
        return super()._require_walls()

    def _require_unchanged(self) -> None:
        if self._snapshot:
            self._snapshot.require_unchanged()

    def headline(self) -> list[tuple[str, str]]:
        """List the main numbers, as a printed result shows them.

        Returns
        -------
        list of tuple
            Each symbol with its value, both as text.
        """
        return rendering.headline(self)


def _restore(state: bytes) -> WallVelocityResult:
    return WallVelocityResult(**pickle.loads(state))
