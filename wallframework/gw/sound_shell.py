"""The sound shell model: waves from the fluid's own profile, with no fit."""

import functools
import math
from collections.abc import Sequence
from typing import Any, ClassVar

import attrs
import numpy as np
import scipy

from wallframework._numerics import TINY, Array
from wallframework.errors import InputError, unknown_name
from wallframework.gw.source import Source, SpectralShape
from wallframework.gw.templates import WithOtherParts, outside_range
from wallframework.hydro.fluid_profile import FluidProfile
from wallframework.warning_codes import Code, CodedWarning

_LIFETIMES = {
    "exponential": lambda t: np.exp(-t),
    "simultaneous": lambda t: t * t / 2 * np.exp(-(t**3) / 6),
}
_SPAN = 1e-2, 1e4  # of k R*. Beyond it the spectrum is a power law
#: v_w, and the α above which the simulations in PTtools' table find under a third of the power.
_SUPPRESSED = (0.44, 0.56), (0.0, 0.2)
_STEP = 0.004  # in ln q, which samples the ringing of a shell's transform
_SMOOTH = 3.0  # the q below which a transform's kernel is smooth on the profile's own mesh


@attrs.frozen(kw_only=True)
class SoundShell(WithOtherParts):
    r"""The sound shell model of Hindmarsh and Hijazi, arXiv:1909.10040, as implemented in PTtools.

    $$\Omega = F\,r\,H\tau\,P_\mathrm{gw}(kR_*),\qquad r = R_*H,\qquad
    H\tau = 1 - \left(1 + 2r/\sqrt K\right)^{-1/2}$$

    P_gw follows from the fluid profile, with no fit. The model is registered as ``"sound-shell"``.
    It has three known limits:

    - PTtools by default multiplies it by a factor from simulations (arXiv:1906.00480), which is not
      applied here. That factor is 0.4 to 0.5 for detonations, and below 0.03 at v_w = 0.24. Where
      it is below a third, the spectrum has the warning ``"slow-wall-suppression"``.
    - It is linear in the fluid's velocity. For a strong transition it can give the waves more
    energy
      than the fluid has, with the warning ``"exceeds-energy"``. Do not use such a spectrum.
    - Below its peak it rises as k⁹, which the expansion of the universe makes k³
    (arXiv:2308.12943).

    Parameters
    ----------
    turbulence : float, optional
        The share ε of the kinetic energy that becomes turbulent, from 0 to 1. It is not known.
    nucleation : str, optional
        The history of nucleation, ``"exponential"`` or ``"simultaneous"``.

    Raises
    ------
    InputError
        If either is not one of its allowed values.

    Examples
    --------
    >>> given = dict(alpha=0.06, beta_over_h=100, temperature=100, wall_velocity=0.25)
    >>> [w.code for w in wf.gravitational_waves(**given, model=wf.SoundShell()).warnings]
    ['slow-wall-suppression', 'infrared-slope']
    """

    _may_exceed_energy: ClassVar[bool] = True

    nucleation: str = "exponential"

    def __attrs_post_init__(self) -> None:
        if self.nucleation not in _LIFETIMES:
            raise unknown_name("kind of nucleation", self.nucleation, _LIFETIMES)

    def parts(self, source: Source) -> dict[str, SpectralShape]:
        if source.profile is None:
            raise InputError(
                "The sound shell model takes κ and the thickness from a profile, so give neither."
            )
        r, z = source.separation, np.geomspace(*_SPAN, 241)
        own = source.profile.kinetic_energy_fraction * source.plasma_share
        lifetime = (
            1
            - (1 + 2 * r / math.sqrt(source.kinetic_fraction / source.plasma_share + TINY)) ** -0.5
        )
        height = (
            source.redshift_factor
            * r
            * lifetime
            * (source.plasma_share * source.kinetic_fraction / own) ** 2
        )
        power = self.power(source.profile, source.sound_speed, z)
        frequency = z * source.hubble_today / (2 * math.pi * r)
        spline = scipy.interpolate.CubicSpline(np.log(frequency), np.log(height * power + TINY))
        return self._with_others(source, functools.partial(_continued, spline))

    def warnings(self, source: Source) -> Sequence[CodedWarning]:
        notes = outside_range(source, "The sound shell model", strongest=0.1, slowest=0.0)
        has_shock = source.profile is not None and source.profile.shock_position is not None
        if has_shock and source.alpha > np.interp(source.wall_velocity, *_SUPPRESSED):
            text = (
                "For a wall this slow or this strong, simulations find under a third of the sound "
                "shell model's power, and under 3 % at v_w = 0.24 (arXiv:1906.00480). PTtools "
                "applies that suppression by default. It is not applied here."
            )
            notes.append(Code.SLOW_WALL_SUPPRESSION.warning(text))
        text = "Below its peak the sound shell model falls as f⁹, and the true spectrum as f³."
        return [*notes, Code.INFRARED_SLOPE.warning(text)]

    def power(self, profile: FluidProfile, sound_speed: float, z: Array) -> Array:
        """Give the dimensionless power spectrum of the waves.

        Parameters
        ----------
        profile : FluidProfile
            The fluid around one bubble.
        sound_speed : float
            c_s of the plasma after the transition.
        z : ndarray
            Values of k R*.

        Returns
        -------
        ndarray
            P_gw at each.
        """
        low, high = (1 + sign * sound_speed for sign in (-1, 1))
        nodes, weights = scipy.special.roots_legendre(96)
        # In the logarithm, as a slow wall's P_v falls by orders of magnitude over the range.
        shares = low * (high / low) ** ((nodes + 1) / 2)
        weights = weights * shares * math.log(high / low) / 2
        first, second = (np.outer(z / (2 * sound_speed), s) for s in (shares, 2 - shares))
        y = np.geomspace(first.min(), first.max(), 300)
        velocity = scipy.interpolate.CubicSpline(
            np.log(y), np.log(self._velocity_power(profile, sound_speed, y))
        )
        kernel = ((shares - high) * (shares - low)) ** 2 / (shares * (2 - shares))
        integral = np.exp(velocity(np.log(first)) + velocity(np.log(second))) @ (weights * kernel)
        integral *= (z / (2 * sound_speed)) ** 3
        factor = 3 * (4 / 3) ** 2 * (sound_speed**-2 - 1) ** 2 / (8 * math.pi**3 * sound_speed)
        return factor * z**2 * integral

    def _velocity_power(self, profile: FluidProfile, sound_speed: float, y: Array) -> Array:
        """P_v(y) = b⁻⁶ ∫dt ν(t) t⁶ |A(yt/b)|², with b = (8π)^(1/3) v_w."""
        b, (first, last) = (8 * math.pi) ** (1 / 3) * profile.wall.velocity, (0.02, 40.0)
        q = np.exp(np.arange(math.log(y[0] * first / b), math.log(y[-1] * last / b), _STEP))
        t = np.minimum(np.outer(b / y, q), last)
        weights = _LIFETIMES[self.nucleation](t) * (t * t * t) ** 2 * t * (t < last)
        return _STEP / b**6 * weights @ _amplitude_squared(profile, sound_speed, q)


def _amplitude_squared(profile: FluidProfile, sound_speed: float, q: Array) -> Array:
    """|A|² = (f'² + c_s² l²)/4, from the transforms of v and of λ = (e − e_n + ωv²)/ω_n."""
    energy = profile.enthalpy * (1 + profile.velocity**2) - profile.pressure
    every = np.array([profile.xi, profile.velocity, (energy - energy[-1]) / profile.enthalpy[-1]])
    at_jump = np.diff(every[0], prepend=-1) * np.diff(every[0], append=2) == 0
    xi, v, excess = every[:, at_jump | (np.arange(every.shape[1]) % 5 == 0) | (every[1] == 0)]
    widths = np.diff(xi)
    slow, fast = q[q < _SMOOTH], q[q >= _SMOOTH]
    plain, weighted, density = _fourier(xi, np.array([v, xi * v, xi * excess]), fast)
    slope, level = (weighted.real - plain.imag / fast) / fast, density.imag / fast
    nodes, weights = scipy.special.roots_legendre(4)
    shares = (nodes + 1) / 2
    xi, v, excess = (
        np.ravel(row[:-1, None] + np.diff(row)[:, None] * shares) for row in (xi, v, excess)
    )
    volumes = xi**2 * np.outer(widths, weights / 2).ravel()
    # That is smooth in q too, so a few values of it will do.
    few = np.linspace(0, _SMOOTH, 25)
    near = [
        scipy.special.spherical_jn(k, np.outer(few, xi)) @ (volumes * row)
        for k, row in ((1, v), (0, excess))
    ]
    near_slope, near_level = scipy.interpolate.CubicSpline(few, near, axis=1)(slow)
    squares = np.append(near_slope, slope) ** 2 + (sound_speed * np.append(near_level, level)) ** 2
    return 4 * math.pi**2 * squares


def _fourier(xi: Array, rows: Array, q: Array) -> Array:
    """∫ y exp(iqξ) dξ, exact for rows that are linear between the points, and jump at some."""
    widths = np.diff(xi)
    wide = widths > 1e-9
    slopes = np.where(wide, np.diff(rows) / np.where(wide, widths, 1.0), 0.0)
    ends = rows * np.diff(wide.astype(float), prepend=0, append=0)
    kinks = np.diff(slopes, prepend=0, append=0)
    phases = np.outer(xi, q)
    both = np.vstack([ends, kinks])
    of_steps, of_kinks = np.split(both @ np.cos(phases) + 1j * (both @ np.sin(phases)), 2)
    return 1j * of_steps / q - of_kinks / q**2


def _continued(spline: Any, frequency: Array) -> Array:
    log = np.log(frequency)
    inside = log.clip(spline.x[0], spline.x[-1])
    return np.exp(spline(inside) + np.where(log < inside, 9, -3) * (log - inside))
