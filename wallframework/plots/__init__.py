"""Figures of a result. Each takes an optional matplotlib ``ax`` and returns the axes it drew on."""

from wallframework.plots.pressure import plot_pressure, plot_pseudopotential
from wallframework.plots.profiles import plot_fluid, plot_wall
from wallframework.plots.summary import plot_summary
from wallframework.plots.thermal import plot_action, plot_phases

__all__ = [
    "plot_action",
    "plot_fluid",
    "plot_phases",
    "plot_pressure",
    "plot_pseudopotential",
    "plot_summary",
    "plot_wall",
]
