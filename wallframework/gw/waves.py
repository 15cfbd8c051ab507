"""A gravitational-wave spectrum, and what a detector sees of it."""

import functools
import math
import os
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, Self

import attrs
import numpy as np
import scipy

from wallframework._io.text import wrapped
from wallframework._numerics import Array
from wallframework.errors import InputError, NumericalError, WallFrameworkError
from wallframework.gw.detectors import Lisa, NoiseTable, Taiji, TianQin, signal_to_noise
from wallframework.gw.source import Detector, Source, SpectralShape, SpectrumModel
from wallframework.gw.templates import LisaTemplates
from wallframework.registry import resolve_strategy
from wallframework.thermo.universe import COLDEST
from wallframework.transport.bounds import VelocityBounds
from wallframework.warning_codes import Code, CodedWarning, as_warnings, codes_of

_VELOCITIES = 7  # between the bounds, since the spectrum is not monotonic in v_w
DETECTORS = {"lisa": Lisa(), "taiji": Taiji(), "tianqin": TianQin()}


class Origin(Protocol):
    """The `Percolation` that a spectrum comes from, which is built on this module."""

    @property
    def warnings(self) -> tuple[CodedWarning, ...]: ...

    @property
    def completes(self) -> bool: ...

    @property
    def _is_in_lte(self) -> bool: ...

    def velocity_bounds(self) -> VelocityBounds: ...

    def at_velocity(self, velocity: float) -> Self: ...

    def gravitational_waves(
        self, model: SpectrumModel | str | None = None
    ) -> "GravitationalWaves": ...


@attrs.frozen(eq=False, repr=False, slots=False)
class GravitationalWaves:
    """The spectrum of gravitational waves today, which is the sum of its `parts`.

    `Percolation.gravitational_waves` and `gravitational_waves` return this class.

    Attributes
    ----------
    source : Source
        The quantities that the spectrum was computed from.
    model : SpectrumModel
        The model that gave it.
    warnings : tuple of CodedWarning
        The reasons to doubt it, with those of the percolation.
    percolation : Percolation or None
        The percolation that it comes from. None for a spectrum from numbers.

    Examples
    --------
    >>> waves = wf.gravitational_waves(
    ...     alpha=0.1, beta_over_h=100, temperature=100, wall_velocity=0.9
    ... )
    >>> print(list(waves.parts), f"{waves.spectrum(1e-3):.1e}")
    ['sound', 'turbulence'] 5.3e-13
    """

    source: Source
    model: SpectrumModel
    warnings: tuple[CodedWarning, ...]
    percolation: Origin | None  # that it comes from, if any
    _shapes: Mapping[str, SpectralShape]
    _accuracy: float = 1.0

    @property
    def parts(self) -> dict[str, "GravitationalWaves"]:
        """Each alone, by name: "sound", "turbulence", and for a runaway "collisions"."""
        return {
            name: attrs.evolve(self, shapes={name: shape}) for name, shape in self._shapes.items()
        }

    def spectrum(self, frequency: Any) -> Any:
        """Give the energy density today, for each logarithmic interval of frequency.

        Parameters
        ----------
        frequency : float or array_like
            Frequencies today, in Hz.

        Returns
        -------
        float or ndarray
            h²Ω, of the same shape.

        Raises
        ------
        InputError
            If a frequency is not positive and finite.
        """
        frequency = np.asarray(frequency, dtype=float)
        if not ((frequency > 0) & (frequency < math.inf)).all():
            raise InputError(f"Frequencies must be positive and finite, in Hz, not {frequency}.")
        flat = frequency.ravel()
        return sum((shape(flat) for shape in self._shapes.values()), 0 * flat).reshape(
            frequency.shape
        )[()]

    @functools.cached_property
    def peak_frequency(self) -> float:
        """The frequency at which h²Ω is largest, in Hz."""
        grid = _around_the_peak(self.source, 12.0)
        best = grid[self.spectrum(np.exp(grid)).argmax()]
        found = scipy.optimize.minimize_scalar(
            lambda shift: -math.log(self.spectrum(math.exp(best + shift))),
            bounds=(-0.05, 0.05),
            options={"xatol": 1e-7},
        )
        return math.exp(best + found.x)

    @property
    def peak_amplitude(self) -> float:
        """The largest value of h²Ω."""
        return float(self.spectrum(self.peak_frequency))

    def snr(self, detector: Detector | str | os.PathLike = "lisa", years: float = 4.0) -> float:
        r"""Give the signal-to-noise ratio, with no foregrounds.

        $$\mathrm{SNR}^2 = T_\mathrm{obs}\int df\,\frac{\Omega^2}{\Omega_n^2},\qquad
        h^2\Omega_n = \frac{4\pi^2 f^3 S}{3H_{100}^2}$$

        Codes that have 2π² in Ω_n, as PTPlot does, give twice this SNR.

        Parameters
        ----------
        detector : Detector, str or path, optional
            ``"lisa"``, ``"taiji"``, ``"tianqin"``, a plugin's name, a `Detector`, or the file of a
            `NoiseTable`.
        years : float, optional
            The observation time T_obs, in years.

        Returns
        -------
        float
            The SNR.

        Raises
        ------
        InputError
            If the detector is unknown, or the time is not positive.
        """
        return signal_to_noise(self.spectrum, as_detector(detector), years)

    def snr_range(
        self, detector: Detector | str | os.PathLike = "lisa", years: float = 4.0
    ) -> tuple[float, float]:
        """Give the least and the greatest SNR for a v_w between its ballistic and its LTE bound.

        Parameters
        ----------
        detector : Detector, str or path, optional
            As for `snr`.
        years : float, optional
            The observation time, in years.

        Returns
        -------
        tuple of float
            The range over this spectrum and those of seven velocities between the bounds.

        Raises
        ------
        InputError
            If the spectrum comes from numbers, or the particles' masses are not known.
        """
        ratios = [waves.snr(detector, years) for waves in (self, *self._between_bounds)]
        return min(ratios), max(ratios)

    @functools.cached_property
    def _between_bounds(self) -> list["GravitationalWaves"]:
        if self.percolation is None:
            raise InputError("A spectrum from numbers has no bounds on its wall velocity.")
        lower, _, upper = self.percolation.velocity_bounds()
        velocities = np.linspace(lower, upper, _VELOCITIES) if lower < upper else ()
        others = (self.percolation.at_velocity(velocity) for velocity in velocities)
        return [found.gravitational_waves(self.model) for found in others if found.completes]

    def _range_in_lte(self) -> list[str]:
        """A velocity in LTE is only a bound, so its SNR must not stand alone."""
        if self.percolation is None or not self.percolation._is_in_lte:
            return []
        try:
            ranges = ((d.label, *self.snr_range(d)) for d in DETECTORS.values())
            text = ", ".join(f"{label} {low:.2g} to {high:.2g}" for label, low, high in ranges)
        except WallFrameworkError as error:
            return [wrapped(f"v_w is LTE's upper bound, and the SNR's range is unknown. {error}")]
        return [wrapped(f"v_w is LTE's upper bound. The SNR between the bounds on v_w: {text}")]

    def to_dict(self) -> dict[str, Any]:
        """Give the peak, the SNRs and the warnings as plain JSON data.

        Returns
        -------
        dict
            With the SNR of each built-in detector in four years, as ``"snr_lisa"`` and so on.
        """
        return {
            "peak_frequency": self.peak_frequency,
            "peak_amplitude": self.peak_amplitude,
            **{f"snr_{name}": self.snr(detector) for name, detector in DETECTORS.items()},
            "model": type(self.model).__name__,
            "warnings": list(map(str, self.warnings)),
            "warning_codes": codes_of(self.warnings),
        }

    def __repr__(self) -> str:
        data, known = self.to_dict(), getattr(self.percolation, "warnings", ())
        ratios = ", ".join(f"{d.label} {data[f'snr_{name}']:.3g}" for name, d in DETECTORS.items())
        own = [str(warning) for warning in self.warnings if warning not in known]
        if known:
            own.append("Those of the percolation apply too.")
        return "\n".join(
            [
                f"Gravitational waves, by {data['model']}: {', '.join(self._shapes)}",
                f"  peak             h²Ω = {self.peak_amplitude:.3g} "
                f"at {self.peak_frequency:.3g} Hz",
                f"  SNR in 4 years   {ratios} (Ω_n = 4π²f³S/3H²)",
                *self._range_in_lte(),
                *(wrapped(f"Warning: {w}") for w in own),
            ]
        )


def as_detector(choice: Any) -> Detector:
    if isinstance(choice, os.PathLike) or (isinstance(choice, str) and os.path.splitext(choice)[1]):
        return NoiseTable.from_file(choice)
    built_in = DETECTORS.get(choice.lower()) if isinstance(choice, str) else None
    return built_in or resolve_strategy(choice, Detector)


def waves_of(
    source: Source,
    model: SpectrumModel | str | None,
    warnings: Iterable[CodedWarning],
    percolation: Origin | None = None,
    accuracy: float = 1.0,
) -> GravitationalWaves:
    model = LisaTemplates() if model is None else resolve_strategy(model, SpectrumModel)
    notes = [*warnings, *as_warnings(model.warnings(source))]
    if source.temperature < COLDEST:
        text = "Below 1 MeV, the Standard Model's g* and g_s are kept at their values there."
        notes.append(Code.BELOW_ONE_MEV.warning(text))
    waves = GravitationalWaves(source, model, (), percolation, model.parts(source), accuracy)
    return attrs.evolve(waves, warnings=as_warnings([*notes, *_energy_warnings(waves)]))


def _energy_warnings(waves: GravitationalWaves) -> list[CodedWarning]:
    """The waves take their energy from the fluid and the walls. More than all there is raises."""
    source, name = waves.source, type(waves.model).__name__
    grid = _around_the_peak(source, 6.0)  # which holds all but a per cent of the energy
    spectrum = waves.spectrum(np.exp(grid))
    if not (spectrum >= 0).all():
        raise NumericalError("gravitational waves", f"{name} gives a negative or undefined h²Ω.")
    carried = float(scipy.integrate.trapezoid(spectrum, grid)) / source.redshift_factor
    if carried <= (available := source.kinetic_fraction + source.wall_fraction):
        return []
    text = (
        f"{name} puts {carried:.3g} of the universe's energy into gravitational waves, but the "
        f"fluid and the walls have only {available:.3g}. It does not hold at α = "
        f"{source.alpha:.3g}, v_w = {source.wall_velocity:.3g} and R* H = {source.separation:.3g}."
    )
    if carried > 1 and not waves.model._may_exceed_energy:
        raise NumericalError("gravitational waves", text)
    return [Code.EXCEEDS_ENERGY.warning(text)]


def _around_the_peak(source: Source, span: float) -> Array:
    """ln f, within this span of the frequency that belongs to R*."""
    return math.log(source.hubble_today / source.separation) + np.linspace(
        -span, span, round(40 * span) + 1
    )
