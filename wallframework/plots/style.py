"""What all figures share. Nothing here changes matplotlib's global settings."""

import os
from typing import Any

from wallframework.errors import InputError, optional_import

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
COLUMN = (4.8, 3.4)  # inches


def axes(ax: Any) -> Any:
    if ax is None:
        ax = optional_import("matplotlib.pyplot", "plot").subplots(
            figsize=COLUMN, layout="constrained"
        )[1]
    ax.tick_params(direction="in", which="both")
    return ax


def page(rows: float, columns: float) -> Any:
    """A figure that needs no display, with room for this many panels."""
    size = (COLUMN[0] * columns, COLUMN[1] * rows)
    return optional_import("matplotlib.figure", "plot").Figure(figsize=size, layout="constrained")


def save(figure: Any, path: str | os.PathLike) -> None:
    try:
        figure.savefig(path, dpi=130)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot save the figure as {path}: {error}") from error


def legend(ax: Any, *twins: Any, **options: Any) -> None:
    """One entry for each label, also across twin axes."""
    entries: dict[str, Any] = {}
    for source in (ax, *twins):
        for handle, label in zip(*source.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    entries = dict(
        sorted(entries.items(), key=lambda item: not item[0].startswith("$"))
    )  # curves first
    (twins[-1] if twins else ax).legend(
        entries.values(), entries, fontsize="small", framealpha=0.85, edgecolor="none", **options
    )


def scientific(ax: Any) -> None:
    ax.ticklabel_format(axis="y", scilimits=(-3, 4), useMathText=True, useOffset=False)
