"""Detectors in space, a user's own, and what they see of a spectrum."""

import math
import os
from typing import Any

import attrs
import numpy as np
import scipy

from wallframework._io.tables import read_table
from wallframework._numerics import Array
from wallframework.errors import InputError
from wallframework.gw.source import Detector, SpectralShape
from wallframework.model.calls import require_positive

_YEAR, _LIGHT = 365.25 * 86400, 299_792_458.0  # s, and m/s
_HEADINGS = {"f": "frequency", "freq": "frequency", "frequency": "frequency"}
_HEADINGS |= {"s": "psd", "s_n": "psd", "sn": "psd", "psd": "psd", "asd": "asd"}


@attrs.frozen
class Lisa(Detector):
    """LISA's science requirement (ESA-L3-EST-SCI-RS-001), as implemented in BSMPT."""

    label = "LISA"

    def strain_noise(self, frequency: Array) -> Array:
        acceleration = 5.76e-48 * (1 + (4e-4 / frequency) ** 2) / (2 * math.pi * frequency) ** 4
        return 10 / 3 * (acceleration + 3.6e-41) * (1 + (frequency / 0.025) ** 2)


@attrs.frozen
class Taiji(Detector):
    """Arms of 3e9 m, with the noise that GWSpace has (arXiv:2309.15020)."""

    def strain_noise(self, frequency: Array) -> Array:
        position = 6.4e-23 * (1 + (2e-3 / frequency) ** 4)
        acceleration = 9e-30 * (1 + (4e-4 / frequency) ** 2) * (1 + (frequency / 8e-3) ** 4)
        return _triangle(frequency, 3e9, position, acceleration)


@attrs.frozen
class TianQin(Detector):
    """Arms of √3 · 1e8 m, with the noise that GWSpace has (arXiv:2309.15020)."""

    def strain_noise(self, frequency: Array) -> Array:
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
    """S(f) in 1/Hz at frequencies in Hz, joined by power laws. Outside them it sees nothing."""

    def __init__(self, frequencies: Any, psd: Any) -> None:
        try:
            rows = np.array([frequencies, psd], dtype=float)
        except (TypeError, ValueError):
            rows = np.empty(0)
        if rows.ndim != 2 or rows.shape[1] < 2:
            raise InputError(
                "A noise table needs two equally long arrays, f and S, of two rows or more."
            )
        for column, row in np.argwhere(~((rows > 0) & (rows < math.inf)))[:1]:
            raise InputError(
                f"A noise table must be positive and finite, but row {row + 1} has "
                f"{'fS'[column]} = {rows[column, row]:g}."
            )
        self.frequencies, self.psd = rows[:, rows[0].argsort()]
        for repeated in self.frequencies[1:][np.diff(self.frequencies) == 0][:1]:
            raise InputError(f"The noise table has f = {repeated:g} twice.")
        self.band = float(self.frequencies[0]), float(self.frequencies[-1])

    @classmethod
    def from_file(cls, path: str | os.PathLike) -> "NoiseTable":
        """From the columns ``f``, and ``S`` or its root ``asd``."""
        table = read_table(
            path, _HEADINGS, others="skip", units=("Hz", "1/Hz", "Hz^-1", "1/sqrt(Hz)", "Hz^-1/2")
        )
        if "frequency" not in table or ("psd" in table) == ("asd" in table):
            raise InputError(f"{path} needs a column f, and one of S and asd.")
        noise = np.array(table.get("psd") or table["asd"], dtype=float)
        return cls(table["frequency"], noise if "psd" in table else noise * np.abs(noise))

    def strain_noise(self, frequency: Array) -> Array:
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
