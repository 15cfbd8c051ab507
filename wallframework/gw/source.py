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
    """A transition as a `SpectrumModel` sees it. Fractions are of the universe's whole energy.

    Attributes
    ----------
    alpha : float
        The strength α.
    beta_over_h : float
        `Percolation.beta_over_h`, or the β/H that was given. It may be negative after strong
        supercooling, so a spectrum should use ``separation`` or `inverse_duration`.
    separation : float
        R* H, the mean distance between bubbles over the Hubble radius.
    wall_velocity : float
        v_w.
    temperature : float
        T after reheating, in GeV.
    g_star : float
        The effective degrees of freedom of the energy at that T.
    g_s : float
        Those of the entropy.
    sound_speed : float
        c_s behind the wall.
    kinetic_fraction : float
        K, the fraction in the fluid's motion, from the profile of one bubble.
    wall_fraction : float
        The fraction in walls that still accelerate when they collide.
    plasma_share : float
        The fraction in the plasma that the walls move. The rest is decoupled radiation.
    thickness : float
        Of the shell in which the fluid moves, in ξ = r/t.
    profile : FluidProfile or None
        The fluid around one bubble. None if κ and the thickness were given as numbers.
    bubble_fraction : float
        The share of all bubbles that have nucleated when ``separation`` is taken.

    Raises
    ------
    NumericalError
        If the fluid and the walls have more energy than the plasma.
    """

    alpha: float
    beta_over_h: float
    separation: float
    wall_velocity: float
    temperature: float
    g_star: float
    g_s: float
    sound_speed: float
    kinetic_fraction: float
    wall_fraction: float
    plasma_share: float
    thickness: float
    profile: FluidProfile | None = attrs.field(repr=False)
    bubble_fraction: float = 1.0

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
    r"""The strategy that turns a `Source` into a spectrum $h^2\Omega(f)$.

    A subclass must define `parts`, and may define `warnings`. Both get the `Source`. A spectrum
    that has more energy than the fluid and the walls gets the warning ``"exceeds-energy"``. One
    that is negative, or has more energy than the universe, raises a `NumericalError`.

    Examples
    --------
    >>> class LogNormal(wf.SpectrumModel):
    ...     def parts(self, source):
    ...         peak = source.hubble_today / source.separation
    ...         height = source.redshift_factor * (source.kinetic_fraction * source.separation) ** 2
    ...         return {"sound": lambda f: height * np.exp(-np.log(f / peak) ** 2)}
    >>> waves = wf.gravitational_waves(
    ...     alpha=0.1, beta_over_h=100, temperature=100, wall_velocity=0.9, model=LogNormal()
    ... )
    >>> print(f"{waves.peak_frequency:.1e} Hz")
    6.3e-04 Hz
    """

    #: Whether it is known to overshoot outside its range, so that this is warned of and no error.
    _may_exceed_energy: ClassVar[bool] = False

    @abc.abstractmethod
    def parts(self, source: Source) -> Mapping[str, SpectralShape]:
        """Give each contribution to the spectrum.

        Parameters
        ----------
        source : Source
            The transition.

        Returns
        -------
        mapping of str to callable
            By a name such as "sound", "turbulence" or "collisions", a function from an array of
            frequencies today, in Hz, to h²Ω today.
        """

    def warnings(self, source: Source) -> Sequence[str]:
        """Say where the source lies outside the range that this model was made for.

        Parameters
        ----------
        source : Source
            The transition.

        Returns
        -------
        sequence of str
            Sentences, or `CodedWarning` objects. By default there are none.
        """
        return ()


class Detector(Strategy):
    """The strategy that gives a detector's noise.

    A subclass must define `strain_noise`. It may set ``band``, and override `label` and `noise`.

    Attributes
    ----------
    band : tuple of float
        The lowest and the highest frequency that the SNR integrates over, in Hz.

    Examples
    --------
    >>> class Flat(wf.Detector):
    ...     band = (1e-3, 1e-1)
    ...     def strain_noise(self, frequency):
    ...         return np.full_like(frequency, 1e-40)
    >>> print(f"{Flat().noise(np.array([1e-2]))[0]:.2e}")
    1.25e-10
    """

    band: tuple[float, float] = (1e-5, 1.0)

    @property
    def label(self) -> str:
        """The name in plots and printed results."""
        return type(self).__name__

    @abc.abstractmethod
    def strain_noise(self, frequency: Array) -> Array:
        """Give the one-sided power spectral density of the noise, averaged over the sky.

        Parameters
        ----------
        frequency : ndarray
            Frequencies in Hz.

        Returns
        -------
        ndarray
            S(f), in 1/Hz.
        """

    def noise(self, frequency: Array) -> Array:
        r"""Give the noise as an energy density, $h^2\Omega_n = 4\pi^2 f^3 S/3H_{100}^2$.

        That is BSMPT's convention. PTPlot has half of it, and so twice the SNR.

        Parameters
        ----------
        frequency : ndarray
            Frequencies in Hz.

        Returns
        -------
        ndarray
            h²Ω_n.
        """
        return 4 * math.pi**2 * frequency**3 * self.strain_noise(frequency) / (3 * _HUBBLE_100**2)
