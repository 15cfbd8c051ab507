"""The strategy that gives the prefactor A of the nucleation rate, Γ = A exp(−S₃/T)."""

import abc
import math
from typing import Any

import attrs
import numpy as np

from wallframework.nucleation.bounce.profile import Bounce
from wallframework.phases.pair import PhasePair
from wallframework.registry import Strategy


class Prefactor(Strategy):
    r"""The strategy that gives the prefactor in $\Gamma = A\,e^{-S_3/T}$.

    A subclass must define `log_prefactor`. It enters `NucleationRate.log_rate`, `HubbleCriterion`
    and percolation. A criterion that is a fixed S₃/T does not depend on it.

    Examples
    --------
    >>> class FourthPower(wf.Prefactor):
    ...     def log_prefactor(self, pair, bounce):
    ...         return 4 * np.log(bounce.temperature)
    >>> pipeline = wf.WallVelocityPipeline(prefactor=FourthPower())
    """

    @abc.abstractmethod
    def log_prefactor(self, pair: PhasePair, bounce: Bounce) -> float:
        """Give the logarithm of the prefactor.

        Parameters
        ----------
        pair : PhasePair
            The false and the true phase, with their potential.
        bounce : Bounce
            The critical bubble, with its temperature and action.

        Returns
        -------
        float
            ln A, with A in the fourth power of the model's unit of energy.
        """


@attrs.frozen
class DimensionalPrefactor(Prefactor):
    r"""The usual estimate, $A = T^4 (S_3/2\pi T)^{3/2}$. Registered as ``"dimensional"``.

    It has the translational zero modes, and T in place of the other modes' scale (Linde, Nucl.
    Phys. B216 (1983) 421).
    """

    def log_prefactor(self, pair: PhasePair, bounce: Bounce) -> float:
        return float(log_thermal_prefactor(bounce.temperature, bounce.action / bounce.temperature))


def log_thermal_prefactor(temperature: Any, exponent: Any) -> Any:
    """ln(T⁴ (B/2π)^(3/2)), for B = S₃/T."""
    return 4 * np.log(temperature) + 1.5 * np.log(exponent / (2 * math.pi))


def log_quantum_prefactor(radius: Any, exponent: Any) -> Any:
    """ln(R⁻⁴ (B/2π)²), for B = S₄ (Callan and Coleman, Phys. Rev. D 16 (1977) 1762)."""
    return -4 * np.log(radius) + 2 * np.log(exponent / (2 * math.pi))


@attrs.frozen(eq=False)
class DecayChannel(PhasePair):
    """A pair that carries the pipeline's prefactor through a finder's `find`."""

    prefactor: Prefactor

    @classmethod
    def of(cls, pair: PhasePair, prefactor: Prefactor) -> "DecayChannel":
        return cls(*(getattr(pair, field.name) for field in attrs.fields(PhasePair)), prefactor)  # type: ignore[call-arg]


def prefactor_of(pair: PhasePair) -> Prefactor:
    return pair.prefactor if isinstance(pair, DecayChannel) else DimensionalPrefactor()
