"""When bubbles count as nucleated."""

import abc
import math
from typing import Any

import attrs

from wallframework._io.parameters import IF_GIVEN
from wallframework.errors import InputError
from wallframework.model.calls import require_positive
from wallframework.phases.pair import PhasePair

PLANCK_MASS = 2.435e18  # reduced, in GeV


def _positive(_: object, attribute: Any, value: float) -> None:
    require_positive(attribute.name, value)


class NucleationCriterion(abc.ABC):
    @abc.abstractmethod
    def threshold(self, pair: PhasePair, temperature: float) -> float:
        """The value of S₃/T at or below which bubbles nucleate at this temperature."""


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

    planck_mass: float = attrs.field(default=PLANCK_MASS, validator=_positive)
    cosmology: Any = attrs.field(default=None, kw_only=True, metadata=IF_GIVEN)

    def __attrs_post_init__(self) -> None:
        if self.cosmology is not None and not hasattr(self.cosmology, "radiation_energy"):
            raise InputError(f"cosmology must be a Cosmology, not {self.cosmology!r}.")
        if self.cosmology and self.planck_mass != PLANCK_MASS:
            raise InputError("Give the unit of energy once: by planck_mass, or by the cosmology.")

    def threshold(self, pair: PhasePair, temperature: float) -> float:
        return self.threshold_at(temperature, pair.energy_density(temperature))

    def threshold_at(self, temperature: float, energy_density: float) -> float:
        """The same for a given e, in energy⁴."""
        planck_mass = self.planck_mass
        if self.cosmology:
            planck_mass /= self.cosmology.unit
            energy_density += self.cosmology.radiation_energy(temperature)
        density = max(energy_density, 1e-30 * temperature**4) / temperature**4
        budget = 2 * math.log(3 / density) + 4 * math.log(planck_mass / temperature)
        action = max(budget, 1.0)
        for _ in range(12):  # a contraction, by 3/(2 S₃/T) each time
            action = max(budget + 1.5 * math.log(action / (2 * math.pi)), 1.0)
        return action
