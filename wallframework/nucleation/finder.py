"""The strategy that finds T_n and β/H."""

import abc
import functools
import math
import numbers
from collections.abc import Callable

import attrs
import numpy as np
import scipy

from wallframework._numerics import Array, length
from wallframework.errors import InputError, NumericalError
from wallframework.nucleation.bounce.continuation import BounceBranches
from wallframework.nucleation.bounce.cosmotransitions import cosmotransitions_action
from wallframework.nucleation.bounce.minimisation import MeshBounce
from wallframework.nucleation.bounce.solver import refine
from wallframework.nucleation.bounce.source import BounceSource
from wallframework.nucleation.bounce.thin_wall import is_inaccessible
from wallframework.nucleation.criterion import ActionCriterion, NucleationCriterion
from wallframework.nucleation.prefactor import prefactor_of
from wallframework.nucleation.rate import Exponent, NucleationRate
from wallframework.nucleation.search import Sample, highest_crossing
from wallframework.phases.pair import PhasePair
from wallframework.registry import Strategy
from wallframework.warning_codes import Code, CodedWarning, as_warnings

_TOLERANCE = 1e-3  # on g, before a last Newton step
_MOST_PATHS = 8
_AGREEMENT = 1e-2  # between the two solvers' actions
_Estimate = Callable[[float], Exponent]


@attrs.frozen(eq=False)
class Nucleation:
    r"""What a `NucleationFinder` returns: the nucleation temperature, and the rate's slope there.

    Parameters
    ----------
    temperature : float
        T_n, in the model's unit of energy.
    beta_over_h : float, optional
        $\beta/H = T\,d(S_3/T)/dT$ at T_n, which becomes the result's ``beta_over_h``.
        `Percolation` has another definition, $3c_s^2\,T\,dB/dT$ at T_p.
    centre : ndarray, optional
        The fields at the centre of the critical bubble. If several phases have a lower free energy
        than the false one, it decides which of them the bubble holds.
    warnings : sequence of str, optional
        They are added to the result's.
    """

    temperature: float
    beta_over_h: float | None = None
    centre: Array | None = None
    warnings: tuple[CodedWarning, ...] = attrs.field(default=(), converter=as_warnings)


class NucleationFinder(BounceSource, Strategy):
    """The strategy that finds the nucleation temperature T_n.

    A subclass must define `find`, which gets each pair of phases in which the plasma could decay.
    It may also define `action` or `bounce`. Percolation, `WallVelocityResult.evolve` and the plots
    then use those. If it defines neither, they use the built-in bounce solver, with the warning
    ``"built-in-bounce"``.

    To change only the action, derive from `FastFinder` instead, whose search then uses that action.

    Examples
    --------
    >>> class FixedSupercooling(wf.NucleationFinder):
    ...     def find(self, pair):
    ...         return wf.Nucleation(0.99 * pair.t_max)
    >>> pipeline = wf.WallVelocityPipeline(nucleation_finder=FixedSupercooling())
    >>> result = pipeline.run(wf.load_model("quartic"))
    >>> print(f"{result.nucleation_temperature / result.critical_temperature:.2f}")
    0.99
    """

    @abc.abstractmethod
    def find(self, pair: PhasePair) -> Nucleation | None:
        """Find the highest temperature at which bubbles nucleate.

        Parameters
        ----------
        pair : PhasePair
            The two phases. The true one has the lower free energy from ``pair.t_min`` to
            ``pair.t_max``.

        Returns
        -------
        Nucleation or None
            T_n in that range, or None if no bubbles nucleate in it.

        Raises
        ------
        NumericalError
            If the search fails. None must never stand for a failure.
        """


def _as_criterion(value: NucleationCriterion | float) -> NucleationCriterion:
    if isinstance(value, NucleationCriterion):
        return value
    if isinstance(value, numbers.Real):
        return ActionCriterion(value)
    raise InputError(f"criterion must be a value of S3/T or a NucleationCriterion, not {value!r}.")


@attrs.frozen
class FastFinder(NucleationFinder):
    """Finds the highest T at which $S_3/T$ meets a criterion. Registered as ``"fast"``.

    The bounce is found by Newton's method on spectral elements, as the minimum of the reduced
    action of Coleman, Glaser and Martin, Commun. Math. Phys. 58 (1978) 211. That holds for any
    number of fields and for thin walls. A subclass may override `action` or `bounce`, which the
    search then uses.

    Parameters
    ----------
    criterion : float or NucleationCriterion, optional
        A value of S₃/T, by default 140, or a criterion such as `HubbleCriterion`.

    Raises
    ------
    InputError
        If the criterion is neither a positive number nor a `NucleationCriterion`.

    Examples
    --------
    >>> pipeline = wf.WallVelocityPipeline(nucleation_finder=wf.FastFinder(130))
    >>> result = pipeline.run(wf.load_model("quartic"))
    >>> print(f"{result.action_over_temperature([result.nucleation_temperature])[0]:.1f}")
    130.0
    """

    criterion: NucleationCriterion = attrs.field(default=ActionCriterion(), converter=_as_criterion)

    def find(self, pair: PhasePair) -> Nucleation | None:
        if is_inaccessible(pair):
            return None
        rate = NucleationRate(pair, self, prefactor_of(pair))
        if rate._has_own_action:
            return self._search(rate, functools.cache(rate._estimate))
        branches = BounceBranches(pair)
        for _ in range(_MOST_PATHS):
            try:
                found = self._search(rate, lambda t: rate._thermal(branches.cheapest(t)))
            except NumericalError:
                if not branches.follow_another():
                    raise
            else:
                if not branches.follow_another():
                    return found
        raise NumericalError(
            "nucleation",
            f"over {_MOST_PATHS} tunnelling paths compete. Pass nucleation_temperature yourself.",
        )

    @property
    def _uses_built_in_action(self) -> bool:
        return type(self).find is FastFinder.find

    def _search(self, rate: NucleationRate, estimate: _Estimate) -> Nucleation | None:
        def rough(temperature: float) -> Sample:
            return self._sample(pair, estimate(temperature))

        pair = rate.pair
        low, high = _usable_range(pair)
        critical = pair.t_max == pair.critical_temperature
        first = _thin_wall_estimate(pair, self.criterion, low, high) if critical else high
        found = highest_crossing(rough, low, high, first, critical)
        return None if found is None else self._settle(rate, found.temperature, estimate)

    def _settle(self, rate: NucleationRate, temperature: float, estimate: _Estimate) -> Nucleation:
        """Newton steps with the accurate action, from close to the crossing."""
        pair, (low, high) = rate.pair, _usable_range(rate.pair)
        crossing = self._sample(pair, estimate(temperature)).crossing
        temperature = crossing if low <= crossing <= high else temperature
        for count in range(8):
            exponent, warnings = self._accurate(rate, estimate(temperature))
            here, beta = self._sample(pair, exponent), temperature * exponent.slope
            centre = exponent.profile.fields[:, 0] if exponent.profile else None
            if temperature == high and here.g > 1:
                early = Code.IMMEDIATE_NUCLEATION.warning(
                    f"S3/T = {exponent.value:.4g} is below the criterion already at T = "
                    f"{high:.6g}, where the two phases first coexist. T_n is taken there."
                )
                return Nucleation(
                    pair.t_max, beta if beta > 0 else None, centre, (*warnings, early)
                )
            # The last step leaves the square of this, and the action's own error sets a floor.
            tolerance = _TOLERANCE / (pair.potential.accuracy**0.5 if count < 3 else 1.0)
            if abs(here.g - 1) < tolerance + exponent.noise and here.slope < 0:
                return Nucleation(min(max(here.crossing, low), high), beta, centre, warnings)
            if not here.slope < 0:
                break
            temperature = min(max(here.crossing, low), high)
        problem = (
            "only grazes the criterion, so T_n is not defined to any accuracy"
            if abs(here.g - 1) < 10 * _TOLERANCE
            else "jumps past the criterion, as it does where two tunnelling paths compete"
        )
        raise NumericalError(
            "nucleation",
            f"near T = {temperature:.9g}, S3/T = {exponent.value:.6g} {problem}. Pass "
            "nucleation_temperature yourself.",
        )

    def _accurate(
        self, rate: NucleationRate, estimate: Exponent
    ) -> tuple[Exponent, tuple[CodedWarning, ...]]:
        if estimate.profile is None:
            return estimate, ()
        # An error in the profile is of second order in S₃, but of first in its slope.
        bounce = refine(rate.pair.potential, estimate.profile)
        action, warnings = self._confirmed_action(rate.pair, bounce)
        return rate._thermal(bounce, action), warnings

    def _sample(self, pair: PhasePair, exponent: Exponent) -> Sample:
        slope = self.criterion._slope(pair, exponent.temperature)
        return Sample.of(exponent, self.criterion._threshold_for(pair, exponent), slope)


@attrs.frozen
class CosmoTransitionsFinder(FastFinder):
    """Finds T_n with the bounce action of CosmoTransitions (arXiv:1109.4189). It is the default.

    The solver of `FastFinder` says where to look, so that CosmoTransitions solves only one or two
    bounces. It also checks each of them, and its more accurate profile gives β/H. If the two
    actions differ by over 1 %, its own is used, with the warning ``"bounce-solvers-disagree"``.

    Parameters
    ----------
    criterion : float or NucleationCriterion, optional
        A value of S₃/T, by default 140, or a criterion such as `HubbleCriterion`.
    """

    def _confirmed_action(
        self, pair: PhasePair, bounce: MeshBounce
    ) -> tuple[float, tuple[CodedWarning, ...]]:
        try:
            action = cosmotransitions_action(pair.potential, bounce)
            if abs(action / bounce.action - 1) < _AGREEMENT:
                return action, ()
            problem = f"gives S3/T = {action / bounce.temperature:.5g}"
        except NumericalError as error:
            problem = f"fails ({error.args[1]})"
        warning = Code.BOUNCE_SOLVERS_DISAGREE.warning(
            f"At T = {bounce.temperature:.6g} CosmoTransitions {problem}. The fast solver's "
            f"converged S3/T = {bounce.action / bounce.temperature:.5g} is used."
        )
        return bounce.action, (warning,)


def _usable_range(pair: PhasePair) -> tuple[float, float]:
    """The pair's range, a little inside any end at which the bounce degenerates."""
    low, high = pair.t_min, pair.t_max
    margin = 1e-3 * min(high - low, low)
    return low + margin, high - 1e-3 * margin


def _thin_wall_estimate(
    pair: PhasePair, criterion: NucleationCriterion, low: float, high: float
) -> float:
    """T_n from S₃ = 16π σ³ / 3ΔV², with the tension σ along the straight line at T_c."""
    at = np.array([high])
    false, true = pair.false.interpolate(at), pair.true.interpolate(at)
    shares = np.linspace(0, 1, 17)
    value, entropy, _ = pair.potential.thermal(false + (true - false) * shares, np.full(17, high))
    tension = (
        scipy.integrate.trapezoid(np.sqrt(2 * np.abs(value - value[0]).astype(float)), shares)
        * length(true - false)[0]
    )
    gain = tension * math.sqrt(
        16 * math.pi * tension / (3 * high * criterion.threshold(pair, high))
    )
    supercooling = gain / abs(entropy[0] - entropy[-1])
    return high - float(
        np.clip(
            supercooling, 0.01 * min(high - low, 0.3 * high), min(0.5 * (high - low), 0.3 * high)
        )
    )
