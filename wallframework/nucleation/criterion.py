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
    @abc.abstractmethod
    def threshold(self, pair: PhasePair, temperature: float) -> float:
        """The value of S₃/T at or below which bubbles nucleate at this temperature."""

    def _threshold_for(self, pair: PhasePair, exponent: Exponent) -> float:
        """The same, given the rate there with its prefactor."""
        return self.threshold(pair, exponent.temperature)


@attrs.frozen
class ActionCriterion(NucleationCriterion):
    """S₃/T = ``value``. 140 suits the electroweak scale while radiation dominates."""

    value: float = attrs.field(default=140.0, validator=_positive)

    def threshold(self, pair: PhasePair, temperature: float) -> float:
        return self.value


@attrs.frozen
class HubbleCriterion(NucleationCriterion):
    """Γ = H⁴, with Γ = T⁴ (S₃/2πT)^(3/2) exp(−S₃/T) and H² = e / 3M².

    e is the false phase's energy density, vacuum energy included, and M the reduced Planck mass
    in the model's unit of energy. The default is in GeV. A ``cosmology`` gives the unit instead,
    and radiation that adds to e.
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
        """The same for a given e, in energy⁴."""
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
