"""A gravitational-wave spectrum, over what detectors can see."""

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np

from wallframework._numerics import Array
from wallframework.gw.detectors import sensitivity
from wallframework.gw.waves import DETECTORS, GravitationalWaves, as_detector
from wallframework.plots.bounds import bounds_if_known
from wallframework.plots.style import COLOURS, axes, legend


def plot_spectrum(
    waves: GravitationalWaves,
    ax: Any = None,
    *,
    detectors: Iterable[Any] = tuple(DETECTORS),
    years: float = 4.0,
    threshold: float = 10.0,
    band: bool = True,
) -> Any:
    """Plot h²Ω against frequency, over the detectors' power-law-integrated sensitivities.

    Parameters
    ----------
    waves : GravitationalWaves
        The spectrum.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default in a new figure.
    detectors : iterable, optional
        Each as for `GravitationalWaves.snr`. By default LISA, Taiji and TianQin.
    years : float, optional
        The observation time, in years.
    threshold : float, optional
        The SNR of a power law that touches a detector's curve.
    band : bool, optional
        Whether to shade the spectra of every v_w between the bounds at T_p, if the model has
        masses.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    ax, found = axes(ax), [as_detector(detector) for detector in detectors]
    ends = [
        waves.peak_frequency / 100,
        waves.peak_frequency * 100,
        *(f for d in found for f in d.band),
    ]
    frequency, lowest = np.geomspace(min(ends), max(ends), 400), waves.peak_amplitude
    for detector, colour in zip(found, itertools.cycle(COLOURS[2:6])):
        own = np.geomspace(*detector.band, 200)
        curve = sensitivity(detector, own, years, threshold)
        ax.fill_between(own, curve, 1.0, color=colour, alpha=0.1, linewidth=0)
        ax.plot(
            own,
            curve,
            color=colour,
            linewidth=1,
            label=detector.label,
        )
        lowest = min(lowest, curve.min())
    if band and (spectra := _between_bounds(waves, frequency)) is not None:
        ax.fill_between(
            frequency,
            spectra.min(axis=0),
            spectra.max(axis=0),
            color=COLOURS[0],
            alpha=0.25,
            linewidth=0,
            label="$v_w$: ballistic to LTE",
        )
    ax.plot(
        frequency,
        waves.spectrum(frequency),
        color=COLOURS[0],
        linewidth=2,
        label=f"$v_w$ = {waves.source.wall_velocity:.3g}",
    )
    for (name, part), style in zip(waves.parts.items(), itertools.cycle(("--", ":", "-."))):
        if 1e-3 * lowest < part.peak_amplitude < 0.99 * waves.peak_amplitude:
            ax.plot(
                frequency,
                part.spectrum(frequency),
                style,
                color=COLOURS[0],
                linewidth=1,
                label=name,
            )
    top = max(1e-7, 30 * waves.peak_amplitude)
    ax.set(
        xscale="log",
        yscale="log",
        xlim=frequency[[0, -1]],
        ylim=(1e-3 * lowest, top),
        xlabel="$f$ [Hz]",
        ylabel=r"$h^2\Omega_\mathrm{GW}$",
    )
    legend(ax, loc="upper center", ncols=2)
    return ax


def _between_bounds(waves: GravitationalWaves, frequency: Array) -> Array | None:
    if waves.percolation is None or bounds_if_known(waves.percolation) is None:
        return None
    spectra = [other.spectrum(frequency) for other in waves._between_bounds]
    return np.array(spectra) if spectra else None
