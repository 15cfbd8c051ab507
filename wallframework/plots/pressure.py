"""The net pressure, and the pseudopotential behind it."""

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np

from wallframework._numerics import length
from wallframework.errors import NoWallError
from wallframework.plots.bounds import bounds_if_known
from wallframework.plots.style import COLOURS, axes, legend, scientific
from wallframework.results.result import WallVelocityResult
from wallframework.transport.bounds import VelocityBounds
from wallframework.wall.pressure_curve import PressureCurve

_SHADES = {"deflagration": "#E3EFF8", "hybrid": "#F9E3B5", "detonation": "#E4F3EA"}


def plot_pressure(
    result: WallVelocityResult,
    ax: Any = None,
    *,
    colour: str = COLOURS[0],
    label: str | None = None,
    shade: bool = True,
    bounds: VelocityBounds | bool = True,
) -> Any:
    """Plot the net outward pressure against v_w.

    Stable roots are filled and unstable ones open. The curve is dashed where V̂ has no barrier.

    Parameters
    ----------
    result : WallVelocityResult
        The result of a run.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default in a new figure.
    colour : str, optional
        Of the curve.
    label : str, optional
        Of the curve, in the legend.
    shade : bool, optional
        Whether to mark the regimes and the gaps. Turn it off for a second curve on the same axes.
    bounds : VelocityBounds or bool, optional
        The bounds to draw as a band. By default the result's own, if ``shade`` is on and the model
        has masses.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from wallframework.plots import plot_pressure
    >>> result = wf.WallVelocityPipeline().run(wf.load_model("quartic"))
    >>> plot_pressure(result).figure.savefig("pressure.png")
    """
    curve, ax = _detailed_curve(result), axes(ax)
    if shade:
        _shade(ax, curve)
    if known := bounds_if_known(result) if bounds is True and shade else bounds:
        _band(ax, known)
    ax.axhline(0, color="0.4", linewidth=0.6)
    # The pressure jumps at the Jouguet velocity, so no line joins a detonation to a slower wall.
    styles = [
        (regime == "detonation", barrier is False)
        for regime, barrier in zip(curve.regime, curve.has_barrier, strict=True)
    ]
    for (fast, dashed), run in itertools.groupby(range(len(styles)), styles.__getitem__):
        span = list(run)
        span += (
            [span[-1] + 1] if span[-1] + 1 < len(styles) and styles[span[-1] + 1][0] == fast else []
        )
        ax.plot(
            curve.velocity[span],
            curve.pressure[span],
            "--" if dashed else "-",
            color=colour,
            label=None if dashed else label,
        )
    if any(dashed for _, dashed in styles):
        ax.plot([], [], "--", color="0.3", label=r"no barrier in $\hat V$")
    for solution in result.solutions:
        ax.plot(
            solution.velocity,
            0,
            "o",
            color=colour,
            markerfacecolor=colour if solution.stable else "white",
            zorder=3,
        )
        ax.plot(
            [],
            [],
            "o",
            color="0.3",
            markerfacecolor="0.3" if solution.stable else "white",
            label="stable" if solution.stable else "unstable",
        )
    ax.set(xlim=(0, 1), xlabel="$v_w$", ylabel="net outward pressure")
    if "friction" in result.method and (top := np.nanmax(curve.pressure)) > 0:
        ax.set_ylim(max(ax.get_ylim()[0], -4 * top), 1.25 * top)  # it may diverge as v_w → 1
    scientific(ax)
    legend(ax)
    return ax


def _band(ax: Any, bounds: Any) -> None:
    if isinstance(bounds, VelocityBounds) and bounds.lower < 1:
        look = {"color": COLOURS[1], "solid_capstyle": "butt", "zorder": 2}
        ax.plot(
            [bounds.lower, bounds.upper],
            [0, 0],
            linewidth=9,
            alpha=0.35,
            label="ballistic to LTE",
            **look,
        )
        if bounds.estimate is not None:
            ax.plot(bounds.estimate, 0, "D", markersize=4, label="estimate", **look)


def _detailed_curve(result: WallVelocityResult) -> PressureCurve:
    """A curve with more points wherever its regime or its style changes."""
    curve = result.pressure_curve(np.linspace(0, 1, 161))
    kinds = list(zip(curve.regime, curve.has_barrier, strict=True))
    changes = [i for i in range(len(kinds) - 1) if kinds[i] != kinds[i + 1]]
    extra = [np.linspace(curve.velocity[i], curve.velocity[i + 1], 13) for i in changes]
    return (
        result.pressure_curve(np.unique(np.concatenate([curve.velocity, *extra])))
        if extra
        else curve
    )


def _shade(ax: Any, curve: PressureCurve) -> None:
    edges = np.concatenate([[0], (curve.velocity[1:] + curve.velocity[:-1]) / 2, [1]])
    kinds = [
        regime if np.isfinite(p) else None
        for regime, p in zip(curve.regime, curve.pressure, strict=True)
    ]
    for kind, run in itertools.groupby(range(len(kinds)), kinds.__getitem__):
        span = list(run)
        look = (
            {"facecolor": _SHADES[kind]}
            if kind
            else {"facecolor": "none", "edgecolor": "0.75", "hatch": "///"}
        )
        ax.axvspan(
            edges[span[0]],
            edges[span[-1] + 1],
            linewidth=0,
            label=str(kind or "no solution"),
            **look,
        )


def plot_pseudopotential(
    result: WallVelocityResult, velocities: Iterable[float] | None = None, ax: Any = None
) -> Any:
    """Plot the pseudopotential V̂ between the two phases, at several wall velocities.

    Parameters
    ----------
    result : WallVelocityResult
        The result of a run.
    velocities : iterable of float, optional
        The values of v_w. By default the stationary one, a slower and a faster one.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    if velocities is None:
        speed = result.wall_velocity
        profiles = []
        for velocity in (
            (0.9 * speed, speed, speed + 0.06 * min(speed, 1 - speed)) if speed else (0.3, 0.5, 0.9)
        ):
            try:
                profiles.append(result.pseudopotential(velocity))
            except NoWallError:
                continue
        profiles = profiles or [result.pseudopotential(1.0)]
    else:
        profiles = [result.pseudopotential(velocity) for velocity in velocities]
    ax = axes(ax)
    names: Any = getattr(result.model, "field_names", ())
    for profile, colour in zip(profiles, itertools.cycle(COLOURS)):
        fields, speed = profile.fields, profile.wall.velocity
        position = fields[0] if len(names) == 1 else length(fields - fields[:, :1])
        stationary = any(abs(speed - solution.velocity) < 1e-6 for solution in result.solutions)
        label = f"$v_w$ = {speed:.3f}" + (" (stationary)" if stationary else "")
        ax.plot(
            position,
            profile.value,
            "-" if profile.has_barrier else "--",
            color=colour,
            linewidth=2.2 if stationary else 1.3,
            label=label,
        )
    ax.axhline(0, color="0.4", linewidth=0.6)
    ax.set(
        xlabel=names[0] if len(names) == 1 else "distance along the straight line",
        ylabel=r"$\hat V$",
    )
    scientific(ax)
    legend(ax)
    return ax
