"""The wall, and the fluid around it."""

import itertools
from typing import Any

import numpy as np

from wallframework._numerics import length
from wallframework.plots.style import COLOURS, axes, legend, scientific
from wallframework.results.result import WallVelocityResult
from wallframework.wall.stationary import Solution


def plot_wall(result: WallVelocityResult, solution: Solution | None = None, ax: Any = None) -> Any:
    """Plot the fields across a stationary wall, with the temperature on a second axis.

    Parameters
    ----------
    result : WallVelocityResult
        The result of a run.
    solution : Solution, optional
        Which wall, as for `WallVelocityResult.exact_wall`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    wall, ax = result.exact_wall(solution), axes(ax)
    speed = length(wall.gradient)
    first, last = np.flatnonzero(speed > 3e-3 * speed.max())[[0, -1]]
    shown = slice(first, last + 1)
    for name, field, colour in zip(
        getattr(result.model, "field_names", ()), wall.fields, itertools.cycle(COLOURS)
    ):
        ax.plot(wall.z[shown], field[shown], color=colour, label=name)
    ax.set(xlabel="$z$", ylabel="fields")
    legend(
        ax, _temperature_axis(ax, wall.z[shown], wall.temperature[shown], "$T$"), loc="center right"
    )
    return ax


def plot_fluid(result: WallVelocityResult, velocity: float | None = None, ax: Any = None) -> Any:
    """Plot the fluid's velocity against ξ = r/t, with T/T_n on a second axis.

    Parameters
    ----------
    result : WallVelocityResult
        The result of a run.
    velocity : float, optional
        v_w, between 0 and 1. By default the result's `wall_velocity`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    fluid, ax = result.fluid_profile(velocity), axes(ax)
    ax.plot(fluid.xi, fluid.velocity, color=COLOURS[0], label="$v$")
    ax.axvline(
        fluid.wall.velocity,
        color="0.6",
        linewidth=0.8,
        zorder=0,
        label=f"wall ({fluid.wall.regime})",
    )
    if fluid.shock_position is not None:
        ax.axvline(
            fluid.shock_position,
            color=COLOURS[1],
            linestyle=":",
            linewidth=1.0,
            zorder=0,
            label="shock",
        )
    moving = np.append(fluid.xi[fluid.velocity > 0], fluid.wall.velocity)
    margin = max(0.6 * np.ptp(moving), 0.02)
    ax.set(
        xlabel=r"$\xi = r/t$",
        ylabel="fluid velocity",
        xlim=(max(moving.min() - margin, 0), min(moving.max() + margin, 1)),
    )
    scientific(ax)
    legend(
        ax,
        _temperature_axis(ax, fluid.xi, fluid.temperature / fluid.temperature[-1], "$T/T_n$"),
        loc="upper right" if fluid.wall.regime == "deflagration" else "upper left",
    )
    return ax


def _temperature_axis(ax: Any, position: Any, temperature: Any, label: str) -> Any:
    twin = axes(ax.twinx())
    twin.plot(position, temperature, "--", color="0.2", linewidth=1.0, label=label)
    twin.set_ylabel(label)
    scientific(twin)
    return twin
