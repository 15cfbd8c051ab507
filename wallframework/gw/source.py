"""What a spectrum model and a detector are, and what they are given."""

import abc
import math
from collections.abc import Callable, Mapping, Sequence

import attrs

from wallframework._numerics import Array
from wallframework.hydro.fluid_profile import FluidProfile
from wallframework.registry import Strategy

#: From frequencies today, in Hz, to h²Ω.
SpectralShape = Callable[[Array], Array]
_HUBBLE_100 = 3.2408e-18  # Hz


@attrs.frozen(kw_only=True, eq=False)
class Source:
    """A transition, as gravitational waves see it. Fractions are of the universe's whole energy."""

    alpha: float
    beta_over_h: float
    separation: float  # R* H
    wall_velocity: float
    temperature: float  # after reheating, in GeV
    g_star: float
    g_s: float
    sound_speed: float
    kinetic_fraction: float  # K of one bubble
    wall_fraction: float  # in walls that still accelerate when they collide
    plasma_share: float  # of the fluid that the walls move
    thickness: float  # of its shell, in ξ
    profile: FluidProfile | None = attrs.field(repr=False)

    @property
    def hubble_today(self) -> float:
        """The Hubble rate at the transition, redshifted to today, in Hz."""
        return (
            1.65e-5
            * self.temperature
            / 100
            * (self.g_star / 100) ** 0.5
            * (100 / self.g_s) ** (1 / 3)
        )

    @property
    def dilution(self) -> float:
        """h²F, which turns Ω then into h²Ω today."""
        return 1.64e-5 * self.g_star / 100 * (100 / self.g_s) ** (4 / 3)


class SpectrumModel(Strategy):
    """From a source to its spectrum."""

    @abc.abstractmethod
    def parts(self, source: Source) -> Mapping[str, SpectralShape]:
        """h²Ω(f) of each part that is there, by name: "sound", "turbulence" or "collisions"."""

    def warnings(self, source: Source) -> Sequence[str]:
        """Where this source is outside the range that the model was made for."""
        return ()


class Detector(Strategy):
    """A detector's noise, between the two frequencies of its ``band``, in Hz."""

    band: tuple[float, float] = (1e-5, 1.0)

    @property
    def label(self) -> str:
        return type(self).__name__

    @abc.abstractmethod
    def strain_noise(self, frequency: Array) -> Array:
        """The one-sided power spectral density S(f), averaged over the sky, in 1/Hz."""

    def noise(self, frequency: Array) -> Array:
        """h²Ω_n = 4π² f³ S / 3H₁₀₀², as in BSMPT. PTPlot has half of it, and so twice the SNR."""
        return 4 * math.pi**2 * frequency**3 * self.strain_noise(frequency) / (3 * _HUBBLE_100**2)
