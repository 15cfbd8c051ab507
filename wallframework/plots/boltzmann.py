"""The species that are out of equilibrium."""

import itertools
from typing import Any

import numpy as np

from wallframework.errors import InputError
from wallframework.plots.style import COLOURS, axes, legend
from wallframework.results.result import WallVelocityResult


def plot_departure(result: WallVelocityResult, ax: Any = None) -> Any:
    """Plot each species' δf across the wall, with its share of the friction.

    The z axis is linear within the wall, which is shaded, and logarithmic in the tails.

    Parameters
    ----------
    result : WallVelocityResult
        The result of a run with `BoltzmannFriction`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If the run had another friction.
    """
    if (wall := result.boltzmann) is None:
        raise InputError('δf needs a wall from a run with friction="boltzmann".')
    departure, ax = wall.departure, axes(ax)
    z = wall.z * result.nucleation_temperature
    width = float(np.nanmax(wall.widths) * result.nucleation_temperature)
    styles = itertools.product(("-", "--"), COLOURS)
    for (name, share), (line, colour) in zip(wall.shares.items(), styles, strict=False):
        ax.plot(z, departure[name], line, color=colour, label=f"{name}: {share:.0%}")
    largest = np.max(list(departure.values()), axis=0)
    reach = np.abs(z[largest > 0.01 * largest.max()]).max()
    ax.axvspan(-width, width, color="0.92", zorder=0)
    ax.set_xscale("symlog", linthresh=10 ** np.ceil(np.log10(width)))
    ax.set(xlim=(-reach, reach), ylim=(0, None))
    ax.set(xlabel="$z\\,T_n$ (false phase to the right)", ylabel=r"rms of $\delta f/f(1 \pm f)$")
    legend(ax, title="share of the friction", title_fontsize="small")
    return ax
