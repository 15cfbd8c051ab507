"""Detectors in space, a user's own, and what they see of a spectrum."""

import math
import os
from typing import Any

import attrs
import numpy as np
import scipy

from wallframework._numerics import Array
from wallframework.errors import InputError
from wallframework.gw.noise_file import read_noise
from wallframework.gw.source import Detector, SpectralShape
from wallframework.model.calls import require_positive

_YEAR, _LIGHT = 365.25 * 86400, 299_792_458.0  # s, and m/s


@attrs.frozen
class Lisa(Detector):
    r"""LISA's science requirement (ESA-L3-EST-SCI-RS-001). Registered as ``"lisa"``.

    With $f$ in Hz and $S$ in 1/Hz, as implemented in BSMPT,

    $$S(f) = \frac{10}{3}\left[\frac{5.76 \times 10^{-48}}{(2\pi f)^4}
    \left(1 + \left(\frac{4 \times 10^{-4}}{f}\right)^2\right) + 3.6 \times 10^{-41}\right]
    \left[1 + \left(\frac{f}{0.025}\right)^2\right]$$
    """

    label = "LISA"

    def strain_noise(self, frequency: Array) -> Array:
        """Give the one-sided power spectral density of the strain noise, averaged over the sky.

        Parameters
        ----------
        frequency : ndarray
            Frequencies in Hz.

        Returns
        -------
        ndarray
            $S(f)$ in 1/Hz.
        """
        acceleration = 5.76e-48 * (1 + (4e-4 / frequency) ** 2) / (2 * math.pi * frequency) ** 4
        return 10 / 3 * (acceleration + 3.6e-41) * (1 + (frequency / 0.025) ** 2)


@attrs.frozen
class Taiji(Detector):
    r"""Taiji, with the noise that GWSpace has (arXiv:2309.15020). Registered as ``"taiji"``.

    $$S(f) = \frac{10}{3L^2}\left[S_x + \frac{4 S_a}{(2\pi f)^4}\right]
    \left[1 + 0.6\left(\frac{2\pi f L}{c}\right)^2\right]$$

    The arms are $L = 3 \times 10^9$ m long. With $f$ in mHz, the noise of position is
    $S_x = 6.4 \times 10^{-23}\,[1 + (2/f)^4]$ m²/Hz, and that of acceleration is
    $S_a = 9 \times 10^{-30}\,[1 + (0.4/f)^2]\,[1 + (f/8)^4]$ m²/(s⁴ Hz).
    """

    def strain_noise(self, frequency: Array) -> Array:
        """Give the one-sided power spectral density of the strain noise, averaged over the sky.

        Parameters
        ----------
        frequency : ndarray
            Frequencies in Hz.

        Returns
        -------
        ndarray
            $S(f)$ in 1/Hz.
        """
        position = 6.4e-23 * (1 + (2e-3 / frequency) ** 4)
        acceleration = 9e-30 * (1 + (4e-4 / frequency) ** 2) * (1 + (frequency / 8e-3) ** 4)
        return _triangle(frequency, 3e9, position, acceleration)


@attrs.frozen
class TianQin(Detector):
    r"""TianQin, with the noise that GWSpace has (arXiv:2309.15020). Registered as ``"tianqin"``.

    $S(f)$ has the same form as for `Taiji`, with arms of $L = \sqrt{3} \times 10^8$ m,
    $S_x = 10^{-24}$ m²/Hz and $S_a = 10^{-30}\,(1 + 0.1\,\mathrm{mHz}/f)$ m²/(s⁴ Hz).
    """

    def strain_noise(self, frequency: Array) -> Array:
        """Give the one-sided power spectral density of the strain noise, averaged over the sky.

        Parameters
        ----------
        frequency : ndarray
            Frequencies in Hz.

        Returns
        -------
        ndarray
            $S(f)$ in 1/Hz.
        """
        return _triangle(frequency, math.sqrt(3) * 1e8, 1e-24, 1e-30 * (1 + 1e-4 / frequency))


def _triangle(frequency: Array, arm: float, position: Any, acceleration: Array) -> Array:
    angular = 2 * math.pi * frequency
    return (
        10
        / 3
        * (position + 4 * acceleration / angular**4)
        * (1 + 0.6 * (angular * arm / _LIGHT) ** 2)
        / arm**2
    )


class NoiseTable(Detector):
    """A detector given by a table of its noise.

    The rows are joined by power laws. Outside them the detector sees nothing.

    Parameters
    ----------
    frequencies : array_like
        Two or more distinct frequencies in Hz, in any order.
    psd : array_like
        The one-sided power spectral density $S(f)$ of the strain noise there, in 1/Hz.

    Raises
    ------
    InputError
        If the arrays differ in length, a value is not positive and finite, or a frequency is
        given twice.

    Examples
    --------
    >>> detector = wf.NoiseTable([1e-4, 1e-2, 1], [1e-34, 1e-40, 1e-36])
    >>> print(f"{detector.strain_noise(1e-3):.3g}")
    1e-37
    """

    def __init__(self, frequencies: Any, psd: Any) -> None:
        try:
            rows = np.array([frequencies, psd], dtype=float)
        except (TypeError, ValueError):
            rows = np.empty(0)
        if rows.ndim != 2 or rows.shape[1] < 2:
            raise InputError(
                "A noise table needs two equally long arrays, f and S, of two rows or more."
            )
        if len(invalid := np.argwhere(~((rows > 0) & (rows < math.inf)))):
            column, row = invalid[0]
            raise InputError(
                f"A noise table must be positive and finite, but row {row + 1} has "
                f"{'fS'[column]} = {rows[column, row]:g}."
            )
        self.frequencies, self.psd = rows[:, rows[0].argsort()]
        if len(repeated := self.frequencies[1:][np.diff(self.frequencies) == 0]):
            raise InputError(f"The noise table has f = {repeated[0]:g} twice.")
        self.band = float(self.frequencies[0]), float(self.frequencies[-1])

    @classmethod
    def from_file(cls, path: str | os.PathLike) -> "NoiseTable":
        """Read a noise table from a text file or a workbook.

        Parameters
        ----------
        path : str or path
            A table with the columns ``f``, and ``S`` or its root ``asd``. They are in Hz, 1/Hz and
            1/√Hz, unless a heading or a row below it states another unit, as ``f [mHz]`` does. A
            column ``S`` in 1/√Hz is taken as the root.

        Returns
        -------
        NoiseTable
            The detector, converted to Hz and 1/Hz.

        Raises
        ------
        InputError
            If the file cannot be read, a column is missing, or a unit does not suit its column.
        """
        return cls(*read_noise(path))

    def strain_noise(self, frequency: Array) -> Array:
        """Give the one-sided power spectral density of the strain noise, averaged over the sky.

        Parameters
        ----------
        frequency : ndarray
            Frequencies in Hz.

        Returns
        -------
        ndarray
            $S(f)$ in 1/Hz. It is infinite outside the table.
        """
        logs = np.log(self.frequencies), np.log(self.psd)
        return np.exp(np.interp(np.log(frequency), *logs, left=math.inf, right=math.inf))


def signal_to_noise(shape: SpectralShape, detector: Detector, years: float) -> float:
    """SNR² = T_obs ∫ df (Ω/Ω_n)²."""
    frequency = _frequencies(detector)
    noise = np.asarray(detector.noise(frequency))
    if not (noise > 0).all():
        raise InputError(
            f"The noise of {type(detector).__name__} must be positive in all of its band."
        )
    integral = scipy.integrate.trapezoid(
        frequency * (shape(frequency) / noise) ** 2, np.log(frequency)
    )
    return math.sqrt(require_positive("years", years) * _YEAR * integral)


def sensitivity(detector: Detector, frequency: Array, years: float, threshold: float) -> Array:
    """The envelope of the power laws that reach this SNR (Thrane and Romano, arXiv:1310.5300)."""
    pivot, envelope = math.sqrt(math.prod(detector.band)), np.zeros(len(frequency))
    for slope in np.linspace(-8, 8, 129):
        unit = signal_to_noise(lambda f, slope=slope: (f / pivot) ** slope, detector, years)  # type: ignore[misc]
        envelope = np.maximum(envelope, threshold / unit * (frequency / pivot) ** slope)
    return envelope


def _frequencies(detector: Detector) -> Array:
    grid = np.geomspace(*detector.band, 1500).clip(*detector.band)
    return np.union1d(grid, getattr(detector, "frequencies", grid))
