"""The nucleation rate between two phases, which every stage takes its bounces from."""

import math
import numbers
from collections.abc import Callable
from typing import Any, NamedTuple

import attrs
import numpy as np

from wallframework.errors import InputError, NumericalError
from wallframework.nucleation.bounce.minimisation import MeshBounce
from wallframework.nucleation.bounce.profile import Bounce
from wallframework.nucleation.bounce.solver import find_bounce, refine
from wallframework.nucleation.bounce.source import BounceSource
from wallframework.nucleation.prefactor import (
    DimensionalPrefactor,
    Prefactor,
    log_quantum_prefactor,
    log_thermal_prefactor,
)
from wallframework.phases.pair import PhasePair
from wallframework.warning_codes import Code, CodedWarning

_STEP = 0.02  # of the distance to the nearer end of the pair's range, for a finder's dS₃/dT
_THERMAL = 1.0  # T times the bubble's radius, above which S₄ is over twice S₃/T


class Exponent(NamedTuple):
    """B in Γ = A exp(−B) at one temperature: S₃/T, or S₄ for quantum tunnelling."""

    temperature: float
    value: float
    slope: float  # dB/dT
    log_prefactor: float
    profile: MeshBounce | None  # if the built-in solver gave it

    @property
    def log_rate(self) -> float:
        return self.log_prefactor - self.value

    @property
    def noise(self) -> float:
        return self.profile.noise if self.profile else 0.0


def _tunnelling(bounce: MeshBounce) -> Exponent:
    log = float(log_quantum_prefactor(bounce.radius, bounce.action))
    return Exponent(bounce.temperature, bounce.action, bounce.action_slope, log, bounce)


@attrs.frozen(eq=False)
class NucleationRate:
    r"""The rate per volume at which bubbles of the true phase nucleate in the false one.

    $$\Gamma = A\,e^{-S_3/T} + R^{-4}\left(\frac{S_4}{2\pi}\right)^2 e^{-S_4}$$

    The first term is thermal. Its action and critical bubble are the pipeline's
    `NucleationFinder`'s, and A is its `Prefactor`'s. The second is quantum tunnelling through the
    O(4) bounce of radius R. It counts only where the critical bubble is smaller than 1/T.

    The search for T_n, percolation, `WallVelocityResult.evolve` and the plots all use this class.

    Attributes
    ----------
    pair : PhasePair
        The two phases. The rate is known from ``pair.t_min`` to ``pair.t_max``.
    finder : NucleationFinder
        Gives S₃ and the critical bubble.
    prefactor : Prefactor
        Gives A.

    Examples
    --------
    >>> result = wf.WallVelocityPipeline().run(wf.load_model("quartic"))
    >>> t_n = result.nucleation_temperature
    >>> print(f"{result.nucleation_rate.action(t_n) / t_n:.1f}")
    140.0
    """

    pair: PhasePair
    finder: BounceSource
    prefactor: Prefactor

    def action(self, temperature: Any) -> Any:
        """Give the bounce action.

        Parameters
        ----------
        temperature : float or array_like
            T, in the model's unit of energy.

        Returns
        -------
        float or ndarray
            S₃, in the same unit.

        Raises
        ------
        InputError
            If the true phase does not have the lower free energy at that temperature.
        ModelError
            If the model has changed since the run.
        """
        return self._at_each(self._action, temperature)

    def bounce(self, temperature: float) -> Bounce:
        """Give the critical bubble.

        Parameters
        ----------
        temperature : float
            T, in the model's unit of energy.

        Returns
        -------
        Bounce
            Its profile φ(r) and its action.

        Raises
        ------
        InputError
            If the true phase does not have the lower free energy at that temperature.
        ModelError
            If the model has changed since the run.
        """
        self.pair.potential.require_unchanged()
        bounce = self.finder.bounce(self.pair, temperature := self._inside(temperature))
        size = len(self.pair.potential.model.field_names)
        if not (isinstance(bounce, Bounce) and len(bounce.fields) == size):
            raise self._bad("bounce", f"a Bounce in {size} fields", bounce, temperature)
        if self.finder._overrides("action"):
            return attrs.evolve(bounce, action=self._action(temperature))
        return bounce

    def log_rate(self, temperature: Any) -> Any:
        """Give the logarithm of the rate.

        Parameters
        ----------
        temperature : float or array_like
            T, in the model's unit of energy.

        Returns
        -------
        float or ndarray
            ln Γ, with Γ in the fourth power of that unit.

        Raises
        ------
        InputError
            If the true phase does not have the lower free energy at that temperature.
        ModelError
            If the model has changed since the run.
        """
        return self._at_each(self._log_rate, temperature)

    @property
    def warnings(self) -> tuple[CodedWarning, ...]:
        """A warning if the finder defines only ``find``, so that S₃ is the built-in solver's."""
        if self._has_own_action or self.finder._uses_built_in_action:
            return ()
        return (self._built_in("action", "action or bounce"),)

    @property
    def _profile_warnings(self) -> tuple[CodedWarning, ...]:
        """The same for a stage that needs the bubble's profile."""
        if self._has_own_action and not self.finder._overrides("bounce"):
            return (self._built_in("critical bubble", "bounce"),)
        return self.warnings

    @property
    def _has_own_action(self) -> bool:
        return self.finder._overrides("action") or self.finder._overrides("bounce")

    def _estimate(self, temperature: float, near: Exponent | None = None) -> Exponent:
        """S₃/T, mostly to 1e-4, which searches and integrals need, from a bounce ``near`` it."""
        if not self._has_own_action:
            return self._thermal(
                find_bounce(self.pair, temperature, near.profile if near else None)
            )
        pair = self.pair
        step = _STEP * min(pair.t_max - temperature, temperature - pair.t_min, 0.3 * temperature)
        # B^(−1/2) is nearly linear in T, also next to T_c.
        colder, value, hotter = (
            (self._action(t) / t) ** -0.5
            for t in (temperature - step, temperature, temperature + step)
        )
        slope = -(hotter - colder) / (step * value**3)
        log = self._log_prefactor(temperature, value**-2, lambda: self.bounce(temperature))
        return Exponent(temperature, value**-2, slope, log, None)

    def _converged(self, estimate: Exponent) -> Exponent:
        if estimate.profile is None:
            return estimate
        bounce = refine(self.pair.potential, estimate.profile)
        return self._thermal(bounce) if bounce.mesh.dimensions == 3 else _tunnelling(bounce)

    def _thermal(self, bounce: MeshBounce, action: float | None = None) -> Exponent:
        """From a bounce of the built-in solver, or with another solver's action for it."""
        temperature, action = bounce.temperature, action or bounce.action
        value = action / temperature
        log = self._log_prefactor(temperature, value, lambda: bounce.with_action(action))
        return Exponent(
            temperature, value, (bounce.action_slope - value) / temperature, log, bounce
        )

    def _quantum(self, thermal: Exponent, near: Exponent | None = None) -> Exponent | None:
        """S₄ at the same temperature, unless the bubble is too large for tunnelling to matter."""
        temperature = thermal.temperature
        if thermal.profile is None:
            if thermal.slope > 0 and near is None:  # thermal nucleation is still gaining
                return None
        elif temperature * thermal.profile.radius > _THERMAL:
            return None
        guess = near.profile if near else None
        return _tunnelling(find_bounce(self.pair, temperature, guess, dimensions=4))

    def _log_prefactor(
        self, temperature: float, value: float, bounce: Callable[[], Bounce]
    ) -> float:
        if type(self.prefactor) is DimensionalPrefactor:  # which needs no profile
            return float(log_thermal_prefactor(temperature, value))
        log = self.prefactor.log_prefactor(self.pair, bounce())
        if not (isinstance(log, numbers.Real) and math.isfinite(log)):
            raise NumericalError(
                "nucleation",
                f"{type(self.prefactor).__name__}.log_prefactor must return a finite number, but "
                f"at T = {temperature:.6g} it gave {log!r}.",
            )
        return float(log)

    def _log_rate(self, temperature: float) -> float:
        thermal = self._estimate(temperature)
        if thermal.profile is not None:
            bounce = refine(self.pair.potential, thermal.profile)
            thermal = self._thermal(bounce, self.finder._confirmed_action(self.pair, bounce)[0])
        if quantum := self._quantum(thermal):
            quantum = self._converged(quantum)
        return float(np.logaddexp(thermal.log_rate, quantum.log_rate if quantum else -math.inf))

    def _action(self, temperature: float) -> float:
        action = self.finder.action(self.pair, temperature)
        if not (isinstance(action, numbers.Real) and 0 < float(action) < math.inf):
            raise self._bad("action", "a positive, finite S3", action, temperature)
        return float(action)

    def _at_each(self, function: Callable[[float], float], temperature: Any) -> Any:
        self.pair.potential.require_unchanged()
        given = np.asarray(temperature)
        values = [function(self._inside(t)) for t in given.ravel().tolist()]
        return np.reshape(values, given.shape) if given.ndim else values[0]

    def _inside(self, temperature: Any) -> float:
        low, high = self.pair.t_min, self.pair.t_max
        if not (isinstance(temperature, numbers.Real) and low <= float(temperature) <= high):
            raise InputError(
                f"The true phase has the lower free energy from T = {low:.9g} to {high:.9g}, so "
                f"there is no bounce at T = {temperature!r}."
            )
        return float(temperature)

    def _bad(self, method: str, wanted: str, given: Any, temperature: float) -> NumericalError:
        return NumericalError(
            "nucleation",
            f"{type(self.finder).__name__}.{method} must return {wanted}, but at T = "
            f"{temperature:.6g} it gave {given!r}.",
        )

    def _built_in(self, what: str, methods: str) -> CodedWarning:
        return Code.BUILT_IN_BOUNCE.warning(
            f"{type(self.finder).__name__} does not define {methods}, so the built-in solver's "
            f"{what} is used here. It may disagree with that finder's T_n."
        )
