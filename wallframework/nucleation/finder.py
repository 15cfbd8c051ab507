"""The strategy that finds T_n and β/H."""

import abc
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
from wallframework.nucleation.bounce.minimisation import Bounce
from wallframework.nucleation.bounce.solver import find_bounce, refine
from wallframework.nucleation.bounce.thin_wall import is_inaccessible
from wallframework.nucleation.criterion import ActionCriterion, NucleationCriterion
from wallframework.nucleation.search import Sample, highest_crossing
from wallframework.phases.pair import PhasePair
from wallframework.registry import Strategy

_TOLERANCE = 1e-3  # on g, before a last Newton step
_MOST_VALLEYS = 8
_AGREEMENT = 1e-2  # between the two solvers' actions


@attrs.frozen(eq=False)
class Nucleation:
    """T_n, and β/H = T d(S₃/T)/dT there.

    ``centre`` holds the fields at the centre of the critical bubble. If several phases lie
    downhill, it decides which one the bubble holds.
    """

    temperature: float
    beta_over_h: float | None = None
    centre: Array | None = None
    warnings: tuple[str, ...] = ()


class NucleationFinder(Strategy):
    """T_n and β/H from the bounce action."""

    @abc.abstractmethod
    def find(self, pair: PhasePair) -> Nucleation | None:
        """The hottest nucleation between ``pair.t_min`` and ``pair.t_max``, or None if none."""

    def action(self, pair: PhasePair, temperature: float) -> float:
        """S₃ at this temperature, in the model's unit of energy."""
        return refine(pair.potential, find_bounce(pair, temperature)).action


def _as_criterion(value: NucleationCriterion | float) -> NucleationCriterion:
    if isinstance(value, NucleationCriterion):
        return value
    if isinstance(value, numbers.Real):
        return ActionCriterion(value)
    raise InputError(f"criterion must be a value of S3/T or a NucleationCriterion, not {value!r}.")


@attrs.frozen
class FastFinder(NucleationFinder):
    """The highest T at which S₃/T meets the ``criterion``, by a spectral Newton bounce solver.

    ``criterion`` is a value of S₃/T, or a `NucleationCriterion` such as `HubbleCriterion`.
    """

    criterion: NucleationCriterion = attrs.field(default=ActionCriterion(), converter=_as_criterion)

    def find(self, pair: PhasePair) -> Nucleation | None:
        if is_inaccessible(pair):
            return None
        branches = BounceBranches(pair)
        for _ in range(_MOST_VALLEYS):
            try:
                found = self._search(pair, branches.cheapest)
            except NumericalError:
                if not branches.follow_another():
                    raise
            else:
                if not branches.follow_another():
                    return found
        raise NumericalError(
            "nucleation",
            f"over {_MOST_VALLEYS} paths through field space compete. Pass "
            "nucleation_temperature yourself.",
        )

    def _search(self, pair: PhasePair, bounce_at: Callable[[float], Bounce]) -> Nucleation | None:
        def rough(temperature: float) -> Sample:
            bounce = bounce_at(temperature)
            return self._sample(pair, temperature, bounce.action, bounce.action_slope)

        low, high = _usable_range(pair)
        critical = pair.t_max == pair.critical_temperature
        first = _thin_wall_estimate(pair, self.criterion, low, high) if critical else high
        found = highest_crossing(rough, low, high, first, critical)
        return (
            None if found is None else self._settle(pair, found.temperature, low, high, bounce_at)
        )

    def _settle(
        self,
        pair: PhasePair,
        temperature: float,
        low: float,
        high: float,
        bounce_at: Callable[[float], Bounce],
    ) -> Nucleation:
        """Newton steps with the accurate action, from close to the crossing."""
        rough = bounce_at(temperature)
        crossing = self._sample(pair, temperature, rough.action, rough.action_slope).crossing
        temperature = crossing if low <= crossing <= high else temperature
        for _ in range(8):
            bounce = refine(pair.potential, bounce_at(temperature))
            action, warnings = self._accurate(pair, bounce)
            # An error in the profile is of second order in S₃, but of first in its slope.
            slope = bounce.action_slope
            here = self._sample(pair, temperature, action, slope)
            beta = slope - action / temperature
            if temperature == high and here.g > 1:
                early = (
                    f"S3/T = {action / temperature:.4g} is past the criterion already at T = "
                    f"{high:.6g}, where the two phases first coexist. T_n is taken there."
                )
                return Nucleation(
                    pair.t_max, beta if beta > 0 else None, bounce.fields[:, 0], (*warnings, early)
                )
            if abs(here.g - 1) < _TOLERANCE + bounce.noise and here.slope < 0:
                return Nucleation(
                    min(max(here.crossing, low), high), beta, bounce.fields[:, 0], warnings
                )
            if not here.slope < 0:
                break
            temperature = min(max(here.crossing, low), high)
        problem = (
            "only grazes the criterion, so T_n is not defined to any accuracy"
            if abs(here.g - 1) < 10 * _TOLERANCE
            else "jumps past the criterion, as it does where two paths through field space compete"
        )
        raise NumericalError(
            "nucleation",
            f"near T = {temperature:.9g}, S3/T = {action / temperature:.6g} {problem}. Pass "
            "nucleation_temperature yourself.",
        )

    def _accurate(self, pair: PhasePair, bounce: Bounce) -> tuple[float, tuple[str, ...]]:
        """S₃ and any warnings, given a converged bounce."""
        return bounce.action, ()

    def _sample(self, pair: PhasePair, temperature: float, action: float, slope: float) -> Sample:
        return Sample.of(temperature, action, slope, self.criterion.threshold(pair, temperature))


@attrs.frozen
class CosmoTransitionsFinder(FastFinder):
    """T_n from CosmoTransitions' bounce action (arXiv:1109.4189), tightly converged.

    The fast solver says where to look, so that CosmoTransitions solves only one or two bounces.
    It also checks each of them, and its more accurate profile gives the slope for β/H.
    """

    def action(self, pair: PhasePair, temperature: float) -> float:
        return self._accurate(pair, refine(pair.potential, find_bounce(pair, temperature)))[0]

    def _accurate(self, pair: PhasePair, bounce: Bounce) -> tuple[float, tuple[str, ...]]:
        try:
            action = cosmotransitions_action(pair.potential, bounce)
            if abs(action / bounce.action - 1) < _AGREEMENT:
                return action, ()
            problem = f"gives S3/T = {action / bounce.temperature:.5g}"
        except NumericalError as error:
            problem = f"fails ({error.args[1]})"
        warning = (
            f"At T = {bounce.temperature:.6g} CosmoTransitions {problem}. The fast solver's "
            f"converged S3/T = {bounce.action / bounce.temperature:.5g} is used."
        )
        return bounce.action, (warning,)


def falling_action(pair: PhasePair) -> float | None:
    """S₃/T at the pair's coldest, if it still falls there and the phases were not followed."""
    if pair.t_min not in [p.t_min for p in (pair.false, pair.true) if not p.ends_below]:
        return None
    if is_inaccessible(pair):
        return None
    temperature = min(1.01 * pair.t_min, (pair.t_min + pair.t_max) / 2)
    bounce = find_bounce(pair, temperature)
    return (
        bounce.action / temperature if bounce.action_slope > bounce.action / temperature else None
    )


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
