"""What a spectrum model and a detector are, and what they are given."""

import abc
import math
from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework.errors import NumericalError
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
    bubble_fraction: float = 1.0  # of all bubbles that will form, which ``separation`` counts

    def __attrs_post_init__(self) -> None:
        shares = self.kinetic_fraction, self.wall_fraction
        if not (min(shares) >= 0 and sum(shares) <= self.plasma_share * (1 + 1e-4)):
            raise NumericalError(
                "gravitational waves",
                f"the fluid has {shares[0]:.6g} of the energy and the walls {shares[1]:.6g}, but "
                f"only {self.plasma_share:.6g} of it takes part in the transition.",
            )

    @property
    def inverse_duration(self) -> float:
        r"""The β/H of the exponential nucleation that makes as many bubbles.

        That is $(8\pi/x)^{1/3}\max(v_w, c_s)/(R_* H)$, with x the ``bubble_fraction``.
        """
        final = self.separation * self.bubble_fraction ** (1 / 3)
        return (8 * math.pi) ** (1 / 3) * max(self.wall_velocity, self.sound_speed) / final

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
    def redshift_factor(self) -> float:
        """h²F, which turns Ω then into h²Ω today."""
        return 1.64e-5 * self.g_star / 100 * (100 / self.g_s) ** (4 / 3)

    @property
    def dilution(self) -> float:
        """Another name for `redshift_factor`."""
        return self.redshift_factor


def thickness_of(profile: FluidProfile) -> float:
    """Of the shell in which the fluid moves, in ξ."""
    return float(np.ptp(profile.xi[profile.velocity > 0]))


class SpectrumModel(Strategy):
    """From a source to its spectrum."""

    #: Whether it is known to overshoot outside its range, so that this is warned of and no error.
    _may_exceed_energy: ClassVar[bool] = False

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
