"""When bubbles count as nucleated."""

import abc
import functools
import math
from typing import Any

import attrs

from wallframework._io.parameters import IF_GIVEN
from wallframework.errors import InputError
from wallframework.model.calls import require_positive
from wallframework.nucleation.prefactor import log_thermal_prefactor
from wallframework.nucleation.rate import Exponent
from wallframework.phases.pair import PhasePair
from wallframework.thermo.universe import REDUCED_PLANCK_MASS, Cosmology, as_cosmology


def _positive(_: object, attribute: Any, value: float) -> None:
    require_positive(attribute.name, value)


class NucleationCriterion(abc.ABC):
    """The condition on $S_3/T$ that defines the nucleation temperature.

    A subclass must define `threshold`. Percolation depends on no criterion.

    Examples
    --------
    >>> class Logarithmic(wf.NucleationCriterion):
    ...     def threshold(self, pair, temperature):
    ...         return 140 - 4 * np.log(temperature / 100)
    >>> finder = wf.FastFinder(Logarithmic())
    """

    @abc.abstractmethod
    def threshold(self, pair: PhasePair, temperature: float) -> float:
        """Give the value of S₃/T at or below which bubbles nucleate.

        Parameters
        ----------
        pair : PhasePair
            The false and the true phase.
        temperature : float
            T, in the model's unit of energy.

        Returns
        -------
        float
            That value of S₃/T. It must be positive, and vary slowly with T.
        """

    def _threshold_for(self, pair: PhasePair, exponent: Exponent) -> float:
        """The same, given the rate there with its prefactor."""
        return self.threshold(pair, exponent.temperature)

    def _slope(self, pair: PhasePair, temperature: float) -> float:
        """d(threshold)/dT. After strong supercooling it is not small beside d(S₃/T)/dT."""
        step = 1e-3 * min(temperature, pair.t_max - pair.t_min)
        step = step if temperature + step < pair.t_max else -step
        return (self.threshold(pair, temperature + step) - self.threshold(pair, temperature)) / step


@attrs.frozen
class ActionCriterion(NucleationCriterion):
    """A fixed S₃/T.

    Parameters
    ----------
    value : float, optional
        The default, 140, suits the electroweak scale while radiation dominates.
    """

    value: float = attrs.field(default=140.0, validator=_positive)

    def threshold(self, pair: PhasePair, temperature: float) -> float:
        return self.value


@attrs.frozen
class HubbleCriterion(NucleationCriterion):
    r"""One bubble for each Hubble volume and Hubble time.

    $$\Gamma = A\,e^{-S_3/T} = H^4,\qquad H^2 = \frac{e}{3M^2}$$

    Here e is the false phase's energy density with its vacuum energy, and A is the pipeline's
    `Prefactor`. Use this criterion far from the electroweak scale, and for strong supercooling.

    Parameters
    ----------
    planck_mass : float, optional
        The reduced Planck mass M, in the model's unit of energy. The default is in GeV.
    cosmology : Cosmology, optional
        Gives the unit of energy instead, and radiation that adds to e.

    Raises
    ------
    InputError
        If both are given, or the Planck mass is not positive.

    Examples
    --------
    >>> radiation = 106.75 * np.pi**2 / 30 * 100.0**4
    >>> print(f"{wf.HubbleCriterion().threshold_at(100.0, radiation):.0f}")
    151
    """

    planck_mass: float = attrs.field(default=REDUCED_PLANCK_MASS, validator=_positive)
    cosmology: Cosmology | None = attrs.field(default=None, kw_only=True, metadata=IF_GIVEN)

    def __attrs_post_init__(self) -> None:
        as_cosmology(self.cosmology)
        if self.cosmology and not math.isclose(self.planck_mass, REDUCED_PLANCK_MASS, rel_tol=1e-3):
            raise InputError("Give the unit of energy once: by planck_mass, or by the cosmology.")

    def threshold(self, pair: PhasePair, temperature: float) -> float:
        return self.threshold_at(temperature, pair.energy_density(temperature))

    def threshold_at(self, temperature: float, energy_density: float) -> float:
        """Give the S₃/T at which Γ = H⁴, with the `DimensionalPrefactor`.

        Parameters
        ----------
        temperature : float
            T, in the model's unit of energy.
        energy_density : float
            The plasma's e, in the fourth power of that unit.

        Returns
        -------
        float
            That value of S₃/T.
        """
        return _exponent_at(
            temperature, 4 * self._universe._log_hubble_rate(temperature, energy_density)
        )

    def _threshold_for(self, pair: PhasePair, exponent: Exponent) -> float:
        temperature, usual = exponent.temperature, self.threshold(pair, exponent.temperature)
        if not (
            shift := exponent.log_prefactor - log_thermal_prefactor(temperature, exponent.value)
        ):
            return usual
        return _exponent_at(temperature, log_thermal_prefactor(temperature, usual) - usual - shift)

    @functools.cached_property
    def _universe(self) -> Cosmology:
        given = self.cosmology or Cosmology()
        return attrs.evolve(given, unit=given.unit * (REDUCED_PLANCK_MASS / self.planck_mass))


def _exponent_at(temperature: float, log_rate: float) -> float:
    """The S₃/T at which ln Γ, with the dimensional prefactor, has this value."""
    exponent = 2 * math.pi
    for _ in range(10):  # a contraction, by 3/(2 S₃/T) each time
        exponent = max(float(log_thermal_prefactor(temperature, exponent)) - log_rate, 1.0)
    return exponent
