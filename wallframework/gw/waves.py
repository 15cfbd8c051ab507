"""A gravitational-wave spectrum, from a model's percolation or from four numbers."""

import functools
import math
import os
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
import scipy

from wallframework._io.text import wrapped
from wallframework._numerics import Array
from wallframework.cosmology.fluids import bag_profile, checked_velocity
from wallframework.errors import InputError
from wallframework.gw.detectors import Lisa, NoiseTable, Taiji, TianQin, signal_to_noise
from wallframework.gw.source import Detector, Source, SpectralShape, SpectrumModel
from wallframework.gw.templates import LisaTemplates
from wallframework.hydro.fluid_profile import FluidProfile
from wallframework.model.calls import require_positive
from wallframework.registry import resolve_strategy
from wallframework.thermo.universe import COLDEST, Cosmology

DETECTORS = {"lisa": Lisa(), "taiji": Taiji(), "tianqin": TianQin()}


@attrs.frozen(eq=False, repr=False, slots=False)
class GravitationalWaves:
    """The spectrum today, which is the sum of its `parts`."""

    source: Source
    model: SpectrumModel
    warnings: tuple[str, ...]
    percolation: Any  # that it comes from, if any
    _shapes: Mapping[str, SpectralShape]

    @property
    def parts(self) -> dict[str, "GravitationalWaves"]:
        """Each alone, by name: "sound", "turbulence", and for a runaway "collisions"."""
        return {
            name: attrs.evolve(self, shapes={name: shape}) for name, shape in self._shapes.items()
        }

    def spectrum(self, frequency: Any) -> Any:
        """h²Ω at frequencies in Hz."""
        frequency = np.asarray(frequency, dtype=float)
        if not ((frequency > 0) & (frequency < math.inf)).all():
            raise InputError(f"Frequencies must be positive and finite, in Hz, not {frequency}.")
        flat = frequency.ravel()
        return sum((shape(flat) for shape in self._shapes.values()), 0 * flat).reshape(
            frequency.shape
        )[()]

    @functools.cached_property
    def peak_frequency(self) -> float:
        """In Hz."""
        grid = math.log(self.source.hubble_today / self.source.separation) + np.linspace(
            -12, 12, 481
        )
        best = grid[self.spectrum(np.exp(grid)).argmax()]
        found = scipy.optimize.minimize_scalar(
            lambda shift: -math.log(self.spectrum(math.exp(best + shift))),
            bounds=(-0.05, 0.05),
            options={"xatol": 1e-7},
        )
        return math.exp(best + found.x)

    @property
    def peak_amplitude(self) -> float:
        """h²Ω there."""
        return float(self.spectrum(self.peak_frequency))

    def snr(self, detector: Detector | str | os.PathLike = "lisa", years: float = 4.0) -> float:
        """√(T_obs ∫ df (Ω/Ω_n)²), with h²Ω_n = 4π² f³ S/3H₁₀₀², and no foregrounds.

        ``detector`` is "lisa", "taiji", "tianqin", a plugin's name, a `Detector`, or the path of
        a `NoiseTable`. Codes that have 2π² in Ω_n, as PTPlot does, give twice this SNR.
        """
        return signal_to_noise(self.spectrum, as_detector(detector), years)

    def to_dict(self) -> dict[str, Any]:
        return {
            "peak_frequency": self.peak_frequency,
            "peak_amplitude": self.peak_amplitude,
            **{f"snr_{name}": self.snr(detector) for name, detector in DETECTORS.items()},
            "model": type(self.model).__name__,
            "warnings": list(self.warnings),
        }

    def __repr__(self) -> str:
        data, known = self.to_dict(), getattr(self.percolation, "warnings", ())
        ratios = ", ".join(f"{d.label} {data[f'snr_{name}']:.3g}" for name, d in DETECTORS.items())
        own = [
            *(w for w in self.warnings if w not in known),
            *["Those of the percolation apply too."] * bool(known),
        ]
        return "\n".join(
            [
                f"Gravitational waves, by {data['model']}: {', '.join(self._shapes)}",
                f"  peak             h²Ω = {self.peak_amplitude:.3g} "
                f"at {self.peak_frequency:.3g} Hz",
                f"  SNR in 4 years   {ratios} (Ω_n = 4π²f³S/3H²)",
                *(wrapped(f"Warning: {w}") for w in own),
            ]
        )


def as_detector(choice: Any) -> Detector:
    if isinstance(choice, os.PathLike) or (isinstance(choice, str) and os.path.splitext(choice)[1]):
        return NoiseTable.from_file(choice)
    built_in = DETECTORS.get(choice.lower()) if isinstance(choice, str) else None
    return built_in or resolve_strategy(choice, Detector)


def waves_of(
    source: Source, model: Any, warnings: tuple[str, ...], percolation: Any = None
) -> GravitationalWaves:
    model = LisaTemplates() if model is None else resolve_strategy(model, SpectrumModel)
    if source.temperature < COLDEST:
        warnings += (
            "Below 1 MeV, the Standard Model's g* and g_s are kept at their values there.",
        )
    return GravitationalWaves(
        source, model, (*warnings, *model.warnings(source)), percolation, model.parts(source)
    )


def thickness_of(profile: FluidProfile) -> float:
    """Of the shell in which the fluid moves, in ξ."""
    moving: Array = profile.xi[profile.velocity > 0]
    return float(np.ptp(moving))


def gravitational_waves(
    *,
    alpha: float,
    beta_over_h: float,
    temperature: float,
    wall_velocity: float,
    model: SpectrumModel | str | None = None,
    g_star: float | None = None,
    kappa: float | None = None,
    thickness: float | None = None,
    kappa_collisions: float = 0.0,
    cosmology: Cosmology | None = None,
) -> GravitationalWaves:
    """The spectrum of a bag-model transition, with R* = (8π)^(1/3) max(v_w, c_s)/β.

    temperature: that after the transition, in the unit of the ``cosmology``, by default GeV.
    g_star: by default the Standard Model's g* and g_s there.
    kappa, thickness: of the fluid's shell. By default they are those of its solved profile.
    kappa_collisions: the share of the vacuum energy that the walls themselves carry.
    """
    cosmology, velocity, sound = cosmology or Cosmology(), checked_velocity(wall_velocity), 3**-0.5
    given = {
        "alpha": alpha,
        "beta_over_h": beta_over_h,
        "temperature": temperature,
        "g_star": g_star,
        "kappa": kappa,
        "thickness": thickness,
    }
    for name, value in given.items():
        if value is not None or name in ("alpha", "beta_over_h", "temperature"):
            require_positive(name, value)
    if not 0 <= kappa_collisions <= 1 or cosmology.radiation:
        raise InputError(
            "kappa_collisions must lie between 0 and 1, and with numbers alone g_star counts all "
            "radiation: a cosmology gives the unit only."
        )
    profile = None if kappa and thickness else bag_profile(alpha, velocity)
    if profile:
        kappa, thickness = (
            kappa or (1 - kappa_collisions) * profile.kappa,
            thickness or thickness_of(profile),
        )
    assert kappa is not None and thickness is not None
    source = Source(
        alpha=alpha,
        beta_over_h=beta_over_h,
        separation=(8 * math.pi) ** (1 / 3) * max(velocity, sound) / beta_over_h,
        wall_velocity=velocity,
        temperature=temperature * cosmology.unit,
        g_star=g_star or float(cosmology.g_star(temperature)),
        g_s=g_star or float(cosmology.g_s(temperature)),
        sound_speed=sound,
        kinetic_fraction=kappa * alpha / (1 + alpha),
        wall_fraction=kappa_collisions * alpha / (1 + alpha),
        plasma_share=1.0,
        thickness=thickness,
        profile=profile,
    )
    return waves_of(source, model, ())
