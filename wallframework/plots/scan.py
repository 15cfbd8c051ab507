"""A scan's result over one or two of its parameters."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from wallframework.errors import InputError
from wallframework.plots.style import COLOURS, axes, legend

_MARKS = {
    "stationary": ("o", COLOURS[0]),
    "runaway": ("^", COLOURS[1]),
    "no_expansion": ("v", COLOURS[4]),
    "no_nucleation": ("s", "0.45"),
    "no_first_order_transition": ("D", "0.75"),
    "failed": ("X", "red"),
}


def plot_scan(
    columns: Mapping[str, Sequence[Any]], x: str, y: str | None, result: str, ax: Any = None
) -> Any:
    """With one parameter, points that have no such result are marked along the lower edge."""
    try:
        values = np.array(columns[result], dtype=float)
    except ValueError:
        raise InputError(
            f"The column {result} holds text, so it cannot be the result to plot."
        ) from None
    ax, outcomes, known = axes(ax), np.array(columns["outcome"]), np.isfinite(values)
    across, up = np.array(columns[x]), np.array(columns[y]) if y else values
    size = float(np.clip(16000 / max(len(values), 1), 2, 24))
    limits = {"vmin": values[known].min(), "vmax": values[known].max()} if known.any() else {}
    coloured = None
    for outcome, (marker, colour) in _MARKS.items():
        valued, blank = (outcomes == outcome) & known, (outcomes == outcome) & ~known
        look = {"marker": marker, "s": size, "linewidths": 0, "label": outcome.replace("_", " ")}
        if valued.any() and y:
            coloured = ax.scatter(across[valued], up[valued], c=values[valued], **limits, **look)
        elif valued.any():
            ax.scatter(across[valued], up[valued], color=colour, **look)
        if blank.any() and y:
            ax.scatter(across[blank], up[blank], color=colour, **look)
        elif blank.any():
            ax.plot(
                across[blank],
                np.full(blank.sum(), 0.03),
                marker,
                color=colour,
                markersize=size**0.5,
                label=look["label"],
                transform=ax.get_xaxis_transform(),
            )
    if coloured is not None:
        ax.figure.colorbar(coloured, ax=ax, label=result)
    ax.set(xlabel=x, ylabel=y or result)
    if len(values):
        legend(ax, loc="lower left", bbox_to_anchor=(0, 1), ncols=3)
    return ax
