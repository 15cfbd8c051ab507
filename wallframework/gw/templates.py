"""The fitted spectra of the LISA Cosmology Working Group."""

import functools
import math
import numbers
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework.errors import InputError
from wallframework.gw.source import Source, SpectralShape, SpectrumModel
from wallframework.warning_codes import Code, CodedWarning

_OF_MANY = 0.6  # the kinetic energy of many bubbles over that of one


@attrs.frozen(kw_only=True)
class WithOtherParts(SpectrumModel):
    """A model of sound waves, with the turbulence and collisions of arXiv:2403.03723 beside it.

    ``turbulence`` is the share ε of the kinetic energy that turns turbulent, which is unknown.
    """

    turbulence: float = attrs.field(default=0.1)

    @turbulence.validator
    def _is_a_share(self, _: Any, share: Any) -> None:
        if not (isinstance(share, numbers.Real) and 0 <= float(share) <= 1):
            raise InputError(f"turbulence is a share between 0 and 1, not {share!r}.")

    def _with_others(self, source: Source, sound: SpectralShape) -> dict[str, SpectralShape]:
        parts, r, hubble = (
            {"sound": sound} if source.kinetic_fraction else {},
            source.separation,
            source.hubble_today,
        )
        if energy := self.turbulence * _OF_MANY * source.kinetic_fraction:
            breaks = (
                math.sqrt(3 * energy / source.plasma_share) * hubble / (4 * r),
                2.2 * hubble / r,
            )
            height = source.redshift_factor * 4.37e-3 * (energy * r) ** 2
            parts["turbulence"] = functools.partial(
                _double_broken, height, breaks, (3, 1, -8 / 3), (4, 2.15)
            )
        if source.wall_fraction:
            # The fit is in β, which only exponential nucleation has. R* always exists.
            speed = source.inverse_duration
            height = source.redshift_factor * 0.05 * (source.wall_fraction / speed) ** 2
            parts["collisions"] = functools.partial(_collisions, height, 0.11 * hubble * speed)
        return parts


@attrs.frozen(kw_only=True)
class LisaTemplates(WithOtherParts):
    r"""The double broken power law of arXiv:2403.03723, as implemented in TransitionListener.

    With r = R* H, and Δ the shell's thickness over max(v_w, c_s), the slopes 3, 1 and −3 of the
    sound waves meet at $0.2\,H_{0*}/r$ and $0.5\,H_{0*}/r\Delta$. Their integral is

    $$\int h^2\Omega\,d\ln f = 0.11\,h^2F\,K^2\,r\,\min\left(1, \frac{r}{\sqrt{3K/4}}\right),$$

    where K is 0.6 of one bubble's kinetic fraction. Turbulence and bubble collisions are that
    paper's too. This is the default model, registered as ``"lisa-templates"``.

    Parameters
    ----------
    turbulence : float, optional
        The share ε of the kinetic energy that becomes turbulent, from 0 to 1. It is not known.

    Examples
    --------
    >>> model = wf.LisaTemplates(turbulence=0)
    >>> given = dict(alpha=0.1, beta_over_h=100, temperature=100, wall_velocity=0.9)
    >>> list(wf.gravitational_waves(**given, model=model).parts)
    ['sound']
    """

    def parts(self, source: Source) -> dict[str, SpectralShape]:
        r, energy = source.separation, _OF_MANY * source.kinetic_fraction
        width = source.thickness / max(source.wall_velocity, source.sound_speed)
        breaks = 0.2 * source.hubble_today / r, 0.5 * source.hubble_today / (r * width)
        ratio = breaks[1] / breaks[0]
        height = source.redshift_factor * 0.11 * energy**2 * r * _lifetime(source, energy)
        height *= (math.sqrt(2) + 2 * ratio / (1 + ratio**2)) / math.pi
        return self._with_others(
            source, functools.partial(_double_broken, height, breaks, (3, 1, -3), (2, 4))
        )

    def warnings(self, source: Source) -> Sequence[CodedWarning]:
        return outside_range(source, "The LISA template", strongest=0.5, slowest=0.3)


@attrs.frozen(kw_only=True)
class Lisa2019(WithOtherParts):
    r"""The single peak of arXiv:1910.13125 with its erratum, as implemented in PTPlot.

    $$h^2\Omega = 4.06\times10^{-7}\left(\frac{100}{g}\right)^{1/3} K^2\,r\,
    \min\left(1, \frac{r}{\sqrt{3K/4}}\right) s^3\left(\frac{7}{4 + 3s^2}\right)^{7/2}$$

    Here r = R* H, s = f/f_p, and f_p = 2.6e-5 Hz (T/100 GeV) (g/100)^(1/6)/r. Turbulence and
    bubble collisions are those of `LisaTemplates`. It is registered as ``"lisa-2019"``.

    Parameters
    ----------
    turbulence : float, optional
        The share ε of the kinetic energy that becomes turbulent, from 0 to 1. It is not known.
    """

    def parts(self, source: Source) -> dict[str, SpectralShape]:
        r, energy = source.separation, source.kinetic_fraction
        redshift = 0.678**2 * 3.57e-5 * source.redshift_factor / 1.64e-5
        height = 3 * 0.687 * redshift * 0.012 * energy**2 * r * _lifetime(source, energy)
        peak = 2.6e-5 / 1.65e-5 * source.hubble_today / r
        return self._with_others(source, functools.partial(_single_peak, height, peak))

    def warnings(self, source: Source) -> Sequence[CodedWarning]:
        notes = outside_range(source, "The 2019 formula", strongest=0.1, slowest=0.3)
        if abs(source.wall_velocity - source.sound_speed) < 0.1:
            text = "The 2019 formula has one peak, but a wall this near the sound speed gives two."
            notes.append(Code.DOUBLE_PEAK.warning(text))
        return notes


def outside_range(
    source: Source, name: str, strongest: float, slowest: float
) -> list[CodedWarning]:
    limits = (
        (f"α ≤ {strongest:g}", source.alpha, source.alpha > strongest),
        (f"v_w ≥ {slowest:g}", source.wall_velocity, source.wall_velocity < slowest),
        ("R* H ≪ 1", source.separation, source.separation > 0.3),
    )
    if not (passed := [f"{limit} (here {value:.3g})" for limit, value, fails in limits if fails]):
        return []
    return [Code.OUTSIDE_FIT_RANGE.warning(f"{name} holds only for {' and '.join(passed)}.")]


def _lifetime(source: Source, energy: float) -> float:
    """Hτ = min(1, r/U), with U² = 3K/4 in the plasma that moves."""
    speed = math.sqrt(0.75 * energy / source.plasma_share)
    return source.separation / max(speed, source.separation)


def _double_broken(
    height: float, breaks: Any, slopes: Any, sharpness: Any, frequency: Array
) -> Array:
    """``height`` is the value at the second break."""

    def log_shape(log: Any) -> Any:
        joints = zip(np.log(breaks), np.diff(slopes), sharpness, strict=True)
        return slopes[0] * log + sum(n / a * np.logaddexp(0, a * (log - at)) for at, n, a in joints)

    return height * np.exp(log_shape(np.log(frequency)) - log_shape(math.log(breaks[1])))


def _single_peak(height: float, peak: float, frequency: Array) -> Array:
    return height * (frequency / peak) ** 3 * (7 / (4 + 3 * (frequency / peak) ** 2)) ** 3.5


def _collisions(height: float, peak: float, frequency: Array) -> Array:
    power = (frequency / peak) ** 1.2
    return height * power**2 * (2 / (1 + power)) ** 4
