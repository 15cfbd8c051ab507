"""The phases and the bounce action against temperature."""

import itertools
from typing import Any

import numpy as np

from wallframework.errors import InputError
from wallframework.history import all_phases
from wallframework.phases.diagram import PhaseDiagram
from wallframework.plots.style import COLOURS, axes, legend
from wallframework.results.result import WallVelocityResult

_DASHES = ("-", "--", "-.", ":")


def plot_phases(result: WallVelocityResult, ax: Any = None) -> Any:
    """Plot the fields of every phase against T, with a dot at each spinodal point.

    Parameters
    ----------
    result : WallVelocityResult
        The result of a run.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If the result is of an equation of state, which has no fields.
    """
    if (analysis := result._analysis) is None:
        raise InputError("An equation of state has no fields to plot.")
    phases, names = all_phases(PhaseDiagram(analysis)), analysis.potential.model.field_names
    ax = axes(ax)
    spinodals = [p.t_max for p in phases if p.ends_above]
    spinodals += [p.t_min for p in phases if p.ends_below]
    top = 1.25 * max(spinodals, default=phases[0].t_max / 6)
    for number, (phase, colour) in enumerate(zip(phases, itertools.cycle(COLOURS)), start=1):
        grid = np.union1d(
            phase.nodes.temperature, np.linspace(phase.t_min, min(phase.t_max, top), 100)
        )
        grid = grid[phase.exists_at(grid) & (grid <= top)]
        dots = [
            index
            for index, is_spinodal in ((0, phase.ends_below), (-1, phase.ends_above))
            if is_spinodal
        ]
        for field, dashes in zip(phase.fields(grid), itertools.cycle(_DASHES)):
            ax.plot(
                grid,
                field,
                dashes,
                color=colour,
                label=f"phase {number}" if dashes == "-" else None,
            )
            ax.plot(grid[dots], field[dots], "o", color=colour, markersize=3)
    for name, dashes in zip(names if len(names) > 1 else (), itertools.cycle(_DASHES)):
        ax.plot([], [], dashes, color="0.3", label=name)
    _mark_temperatures(ax, result)
    ax.set(xlabel="$T$", ylabel=names[0] if len(names) == 1 else "fields", xlim=(0, top))
    legend(ax)
    return ax


def plot_action(result: WallVelocityResult, ax: Any = None) -> Any:
    """Plot S₃/T against T, from the result's `NucleationRate`.

    Parameters
    ----------
    result : WallVelocityResult
        The result of a run.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If the result has no pair of phases.
    """
    false, true = result.false_phase, result.true_phase
    if false is None or true is None:
        raise InputError("This result has no pair of phases, so it has no bounce.")
    top = result.critical_temperature or min(false.t_max, true.t_max)
    t_n = result.nucleation_temperature
    reach = 2.5 * (top - t_n) if t_n and t_n < top else top - max(false.t_min, true.t_min)
    temperatures = top - min(reach, 0.98 * top) * np.linspace(0.3, 0.99, 24) ** 2
    actions, ax = result.action_over_temperature(temperatures), axes(ax)
    ax.semilogy(temperatures, actions, color=COLOURS[0])
    criterion = (result.method.get("nucleation_finder") or {}).get("criterion", {})
    if "value" in criterion:
        ax.axhline(
            criterion["value"],
            color=COLOURS[1],
            linewidth=0.8,
            label=f"criterion, {criterion['value']:g}",
        )
    _mark_temperatures(ax, result)
    ax.set(xlabel="$T$", ylabel="$S_3/T$")
    if np.isfinite(actions).any() and (rate := result.nucleation_rate) and rate.warnings:
        ax.set_title("from the built-in bounce", fontsize="small")
    ax.ticklabel_format(axis="x", useOffset=False)
    if ax.get_legend_handles_labels()[0]:
        legend(ax)
    return ax


def _mark_temperatures(ax: Any, result: WallVelocityResult) -> None:
    for temperature, label, dashes in (
        (result.critical_temperature, "$T_c$", "-"),
        (result.nucleation_temperature, "$T_n$", ":"),
    ):
        if temperature:
            ax.axvline(
                temperature, color="0.5", linestyle=dashes, linewidth=0.8, zorder=0, label=label
            )
