"""A bubble in real time, beside the stationary walls."""

import itertools
import os
from typing import Any

import numpy as np

from wallframework.errors import InputError, NoWallError, optional_import
from wallframework.evolution.bubble import Bubble
from wallframework.plots.style import COLOURS, axes, legend, page, scientific
from wallframework.results.result import WallVelocityResult


def plot_evolution(result: WallVelocityResult, bubble: Bubble) -> Any:
    """Plot a bubble's v_w(t) and its last profiles, beside those of the stationary walls.

    Parameters
    ----------
    result : WallVelocityResult
        The result of a run.
    bubble : Bubble
        From that result's ``evolve``.

    Returns
    -------
    matplotlib.figure.Figure
        Four panels: the wall velocity, the fields, and the fluid's velocity and temperature.
    """
    figure = page(2, 2)
    _draw(figure, result, bubble, bubble.snapshots[-1])
    return figure


def animate_evolution(result: WallVelocityResult, bubble: Bubble, path: str | os.PathLike) -> None:
    """Write the figure of `plot_evolution` as an animation, with a frame for each snapshot.

    Parameters
    ----------
    result : WallVelocityResult
        The result of a run.
    bubble : Bubble
        From that result's ``evolve``.
    path : str or os.PathLike
        The GIF file to write.

    Raises
    ------
    InputError
        If the file cannot be written.
    """
    figure = page(2, 2)
    writer = optional_import("matplotlib.animation", "plot").PillowWriter(fps=8)
    try:
        with writer.saving(figure, os.fspath(path), dpi=70):
            _draw(figure, result, bubble, bubble.snapshots[-1], moving=True)
            figure.draw_without_rendering()
            figure.set_layout_engine("none")
            final = [(line, line.get_xdata()) for ax in figure.axes[2:] for line in ax.lines[1:]]
            for snapshot in bubble.snapshots:
                _move(figure, bubble, snapshot)
                size = np.interp(snapshot.time, bubble.time, bubble.radius) / bubble.radius[-1]
                for line, r in final:
                    line.set_xdata(size * r)
                writer.grab_frame()
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot save the animation as {path}: {error}") from error


def _draw(
    figure: Any, result: WallVelocityResult, bubble: Bubble, snapshot: Any, moving: bool = False
) -> None:
    speed, fields, velocity, temperature = map(axes, figure.subplots(2, 2).flat)
    figure.suptitle(f"{result.model_name}: the bubble {bubble.fate.phrase}")
    speed.plot(bubble.time / bubble.radius[0], bubble.velocity, color=COLOURS[0], label="$v_w(t)$")
    speed.plot([], [], "o", color=COLOURS[0])
    for wall in result.solutions if "friction" in result.method else result.exact_solutions:
        style, label = ("-", "stable wall") if wall.stable else ("--", "unstable wall")
        speed.axhline(wall.velocity, color=COLOURS[1], linestyle=style, linewidth=1, label=label)
    if result.jouguet_velocity:
        speed.axhline(
            result.jouguet_velocity, color="0.5", linestyle=":", linewidth=1, label="Jouguet"
        )
    speed.set(
        xlabel="$t$ / starting radius", ylabel="$v_w$", ylim=(min(0, bubble.velocity.min()), 1.02)
    )
    for name, row, colour in zip(
        getattr(result.model, "field_names", ()), snapshot.fields, itertools.cycle(COLOURS)
    ):
        fields.plot(snapshot.r, row, color=colour, label=name)
    for ax, values in ((velocity, snapshot.velocity), (temperature, snapshot.temperature)):
        ax.plot(snapshot.r, values, color=COLOURS[0], label="evolved")
    if fluid := _self_similar(result, bubble):
        r = fluid.xi / fluid.wall.velocity * bubble.radius[-1]
        for ax, values in ((velocity, fluid.velocity), (temperature, fluid.temperature)):
            ax.plot(r, values, "--", color=COLOURS[1], linewidth=1, label="self-similar")
    for ax, label, name in (
        (fields, "fields", "fields"),
        (velocity, "fluid velocity", "velocity"),
        (temperature, "$T$", "temperature"),
    ):
        ax.set(xlabel="$r$", ylabel=label, xlim=(0, 1.05 * max(snapshot.r[-1], bubble.radius[-1])))
        if moving:
            every = np.concatenate([getattr(s, name).ravel() for s in bubble.snapshots])
            low, high = np.percentile(every, [0.05, 100])
            high = max(high, ax.dataLim.ymax)
            ax.set_ylim(low - 0.05 * (high - low), high + 0.05 * (high - low))
        scientific(ax)
    for ax in figure.axes:
        legend(ax, loc="lower right" if ax is speed else "upper right")


def _move(figure: Any, bubble: Bubble, snapshot: Any) -> None:
    speed, fields, velocity, temperature = figure.axes
    now = np.interp([snapshot.time], bubble.time, bubble.velocity)
    speed.lines[1].set_data([snapshot.time / bubble.radius[0]], now)
    for line, row in zip(fields.lines, snapshot.fields, strict=True):
        line.set_data(snapshot.r, row)
    for ax, values in ((velocity, snapshot.velocity), (temperature, snapshot.temperature)):
        ax.lines[0].set_data(snapshot.r, values)


def _self_similar(result: WallVelocityResult, bubble: Bubble) -> Any:
    """Scaled to the bubble's last radius."""
    try:
        speed = bubble.wall.velocity if bubble.wall else float(bubble.velocity[-1])
        return result.fluid_profile(speed) if speed > 0 else None
    except NoWallError:
        return None
