"""The finder and the prefactor together, as the cooling history uses them."""

import math

import attrs

from wallframework.nucleation.bounce.thin_wall import is_inaccessible
from wallframework.nucleation.criterion import ActionCriterion, HubbleCriterion, NucleationCriterion
from wallframework.nucleation.finder import FastFinder, Nucleation, NucleationFinder
from wallframework.nucleation.prefactor import DecayChannel, Prefactor
from wallframework.nucleation.rate import Exponent, NucleationRate
from wallframework.phases.pair import PhasePair
from wallframework.phases.trace import is_rippled
from wallframework.thermo.transition import Transition
from wallframework.thermo.universe import Cosmology
from wallframework.warning_codes import Code, CodedWarning

_OTHER_SCALE = 0.15  # of S₃/T: about a factor of a hundred in T_n


@attrs.frozen
class NucleationStage:
    finder: NucleationFinder
    prefactor: Prefactor
    given_cosmology: Cosmology | None = None

    def find(self, pair: PhasePair) -> Nucleation | None:
        return self.finder.find(DecayChannel.of(pair, self.prefactor))

    def rate(self, pair: PhasePair) -> NucleationRate:
        return NucleationRate(pair, self.finder, self.prefactor)

    @property
    def criterion(self) -> NucleationCriterion | None:
        return getattr(self.finder, "criterion", None)

    @property
    def cosmology(self) -> Cosmology:
        """The pipeline's, or else that of its `HubbleCriterion`."""
        if self.given_cosmology is None and isinstance(self.criterion, HubbleCriterion):
            return self.criterion._universe
        return self.given_cosmology or Cosmology()

    @property
    def quick(self) -> "NucleationStage":
        """For steps of the history that only decide which phase the plasma is in."""
        if self.finder._overrides("action") or self.finder._overrides("bounce"):
            return self
        return attrs.evolve(self, finder=FastFinder(self.criterion or ActionCriterion()))

    def at_the_coldest(self, pair: PhasePair) -> Exponent | None:
        """S₃/T where the two phases were followed no further, though both still exist."""
        unfinished = [phase.t_min for phase in (pair.false, pair.true) if not phase.ends_below]
        if pair.t_min not in unfinished or is_inaccessible(pair):
            return None
        return self.rate(pair)._estimate(min(1.01 * pair.t_min, (pair.t_min + pair.t_max) / 2))

    def is_still_falling(self, pair: PhasePair) -> bool:
        coldest = self.at_the_coldest(pair)
        return coldest is not None and coldest.slope > 0

    def stalling_warnings(self, pair: PhasePair) -> list[CodedWarning]:
        """The ways in which bubbles may form after all, though none met the criterion."""
        if (thermal := self.at_the_coldest(pair)) is None:
            return []
        notes = []
        if thermal.slope > 0:
            text = (
                f"S3/T = {thermal.value:.4g} is still falling at T = {pair.t_min:.3g}, the lowest "
                "temperature that was followed, so bubbles may nucleate below it. "
                + _what_limits(pair)
            )
            notes.append(Code.ACTION_STILL_FALLING.warning(text))
        at = thermal.temperature
        needed = 4 * self.cosmology._log_hubble_rate(at, pair.energy_density(at))
        # S₄ exceeds S₃ R, so for most points its bounce need not be solved.
        bubble = thermal.profile
        if bubble is None or bubble.action * bubble.radius < -4 * math.log(bubble.radius) - needed:
            quantum = self.rate(pair)._quantum(thermal)
            if quantum and quantum.log_rate > needed:
                text = (
                    "No bubbles nucleate thermally, but the false vacuum decays by quantum "
                    f"tunnelling: with S4 = {quantum.value:.4g} its rate exceeds H⁴. percolation() "
                    "includes that rate."
                )
                notes.append(Code.QUANTUM_TUNNELLING.warning(text))
        return notes

    def criterion_warnings(self, transition: Transition) -> list[CodedWarning]:
        """A fixed S₃/T assumes that radiation dominates, and 140 the electroweak scale."""
        if not isinstance(criterion := self.criterion, ActionCriterion):
            return []
        cosmology, t_n = self.given_cosmology, transition.nucleation_temperature
        radiation = 0.75 * transition.enthalpy
        spectators = cosmology.radiation_energy(t_n) if cosmology else 0.0
        ratio = (transition.energy_density - radiation) / (radiation + spectators)
        if ratio >= 1:
            text = (
                f"The vacuum energy is {ratio:.3g} times that of the radiation at T_n, so a fixed "
                "S3/T is unreliable. Use HubbleCriterion (Γ = H⁴), and percolation() to see "
                "whether the transition completes."
            )
            return [Code.VACUUM_DOMINATION.warning(text)]
        needed = HubbleCriterion(cosmology=cosmology).threshold_at(t_n, transition.energy_density)
        if criterion != ActionCriterion() or abs(needed / criterion.value - 1) < _OTHER_SCALE:
            return []
        unit = "the cosmology's unit" if cosmology else "GeV"
        text = (
            f"S3/T = {criterion.value:g} suits the electroweak scale. If T_n = {t_n:.3g} is in "
            f"{unit}, Γ = H⁴ needs S3/T = {needed:.0f}. Use HubbleCriterion, with a Cosmology for "
            "the unit."
        )
        return [Code.CRITERION_SCALE.warning(text)]


def _what_limits(pair: PhasePair) -> str:
    phase = pair.false if pair.false.t_min == pair.t_min else pair.true
    if is_rippled(pair.potential, phase.end(-1)):
        return (
            "There a scalar's negative m² nears −(2πT)², past which the one-loop potential does "
            "not hold. If that scalar is a spectator of this transition, run the model without it."
        )
    return "Set temperature_range on the model to move that limit."
