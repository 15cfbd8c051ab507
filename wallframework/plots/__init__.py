"""Figures. Those of one panel take an optional matplotlib ``ax``, and return their axes."""

from wallframework.plots.boltzmann import plot_departure
from wallframework.plots.evolution import animate_evolution, plot_evolution
from wallframework.plots.pressure import plot_pressure, plot_pseudopotential
from wallframework.plots.profiles import plot_fluid, plot_wall
from wallframework.plots.summary import plot_summary
from wallframework.plots.thermal import plot_action, plot_phases
from wallframework.plots.waves import plot_spectrum

__all__ = [
    "animate_evolution",
    "plot_action",
    "plot_departure",
    "plot_evolution",
    "plot_fluid",
    "plot_phases",
    "plot_pressure",
    "plot_pseudopotential",
    "plot_spectrum",
    "plot_summary",
    "plot_wall",
]
