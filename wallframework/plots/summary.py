"""One page with everything about a result."""

import textwrap
from typing import Any

from wallframework.errors import WallFrameworkError
from wallframework.plots.boltzmann import plot_departure
from wallframework.plots.pressure import plot_pressure, plot_pseudopotential
from wallframework.plots.profiles import plot_fluid, plot_wall
from wallframework.plots.style import page
from wallframework.plots.thermal import plot_action, plot_phases
from wallframework.results.result import WallVelocityResult

_PANELS = {
    "Phases": plot_phases,
    "Bounce action": plot_action,
    "Net pressure": plot_pressure,
    "Pseudopotential": plot_pseudopotential,
    "Exact wall": plot_wall,
    "Fluid": plot_fluid,
}


def plot_summary(result: WallVelocityResult) -> Any:
    """Plot the phases, the action, the pressure, V̂, the wall and the fluid on one page.

    Parameters
    ----------
    result : WallVelocityResult
        The result of a run.

    Returns
    -------
    matplotlib.figure.Figure
        Six panels. One that cannot be drawn says why. With `BoltzmannFriction`, δf replaces V̂.
    """
    figure = page(3, 2)
    panels: dict[str, Any] = _PANELS
    if result.boltzmann:  # V̂ belongs to LTE
        panels = {
            "Out of equilibrium" if draw is plot_pseudopotential else title: (
                plot_departure if draw is plot_pseudopotential else draw
            )
            for title, draw in _PANELS.items()
        }
    for ax, (title, draw) in zip(figure.subplots(3, 2).flat, panels.items(), strict=True):
        try:
            draw(result, ax=ax)
        except WallFrameworkError as error:
            ax.set_axis_off()
            ax.text(
                0.5,
                0.5,
                textwrap.fill(str(error), 50),
                ha="center",
                va="center",
                color="0.4",
                transform=ax.transAxes,
                parse_math=False,
            )
        ax.set_title(title)
    numbers = "    ".join(f"{label} = {value}" for label, value in result.headline())
    figure.suptitle(f"{result.model_name}: {result.outcome}\n{numbers}", fontsize="medium")
    return figure
