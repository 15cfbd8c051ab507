"""The numerical figures of arXiv:2511.22711, computed afresh."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy
from tqdm import tqdm

from wallframework._io.plain import plain
from wallframework.errors import InputError, WallFrameworkError
from wallframework.evolution.fate import Fate
from wallframework.pipeline import WallVelocityPipeline
from wallframework.plots import plot_pressure, plot_pseudopotential
from wallframework.plots.style import COLOURS, axes, legend, page, save, scientific
from wallframework.registry import load_model
from wallframework.results.result import WallVelocityResult
from wallframework.wall.validity import y_minus_one

#: λ_HS and the paper's T_n in GeV, for N = 4.
PAPER_POINTS = {0.75: 118.707, 0.80: 117.795, 0.85: 116.993}
PAPER_RANGE = [(n, coupling / 100) for n in range(4, 11) for coupling in range(70, 96, 5)]
_STYLES = {
    "deflagration": ("o", COLOURS[0]),
    "hybrid": ("s", COLOURS[2]),
    "detonation": ("^", COLOURS[1]),
}
_FATES = {
    Fate.SETTLES: ("o", COLOURS[0]),
    Fate.RUNS_AWAY: ("^", COLOURS[1]),
    Fate.COLLAPSES: ("v", COLOURS[2]),
    Fate.UNDECIDED: ("x", "0.4"),
}
_PRESSURE_LABEL = r"net outward pressure $\Delta\hat V$ [GeV$^4$]"


def reproduce(
    folder: str | os.PathLike, points: list[tuple[int, float]] = PAPER_RANGE
) -> list[Path]:
    """Write each figure, and the numbers behind them as numbers.json. Returns the files."""
    folder = Path(folder)
    page(1, 1)  # fail before the work if there is no matplotlib
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from error
    curves = {
        speed: {c: _paper_point(c, speed) for c in PAPER_POINTS}
        for speed in ("spherical", "frozen")
    }
    main = curves["spherical"][0.85]
    rows: list[dict[str, Any]] = []
    fates: list[dict[str, Any]] = []
    figures: dict[str, Callable[[], Any]] = {
        "pseudopotential": lambda: _pseudopotentials(main),
        "velocity_difference": lambda: _against_alpha(
            rows, "velocity_difference", r"$\Delta v_w / v_\mathrm{exact}$"
        ),
        "temperature_correction": lambda: _temperature_correction(main),
        "validity_parameter": lambda: _against_alpha(
            rows, "c", r"$\mathcal{C} = \Delta\phi / (T_n^2 L_w)$"
        ),
        "net_pressure": lambda: _net_pressures(curves["spherical"]),
        "sound_speeds": lambda: _sound_speeds(curves["spherical"][0.85], curves["frozen"][0.85]),
        "y_factor": _y_factor,
        "fates": lambda: _fate_map(fates),
    }
    with tqdm(total=len(points) + len(figures), unit="step") as bar:
        for n_singlets, coupling in points:
            bar.set_description(f"N = {n_singlets}, λ_HS = {coupling:.2f}")
            point = {"n_singlets": n_singlets, "lambda_hs": coupling}
            result = WallVelocityPipeline().run(load_model("sm-singlets", **point))
            rows += _measured(point, result)
            fates.append(point | _fate(result))
            bar.update()
        for name, draw in figures.items():
            bar.set_description(name)
            save(draw(), folder / f"{name}.png")
            bar.update()
    numbers = {
        "paper_points": [result.to_dict() for result in curves["spherical"].values()],
        "range": rows,
        "fates": fates,
    }
    (folder / "numbers.json").write_text(json.dumps(plain(numbers), indent=1))
    return [*(folder / f"{name}.png" for name in figures), folder / "numbers.json"]


def _paper_point(coupling: float, hydro: str) -> WallVelocityResult:
    model = load_model("sm-singlets", lambda_hs=coupling)
    return WallVelocityPipeline(hydro_solver=hydro).run(model, PAPER_POINTS[coupling])


def _measured(point: dict[str, Any], result: WallVelocityResult) -> list[dict[str, Any]]:
    """A row for each stationary wall. One without a smooth solution keeps the reason instead."""
    rows = []
    for solution in result.solutions:
        row = point | {
            "alpha": result.alpha,
            "regime": solution.regime,
            "velocity": solution.velocity,
        }
        try:
            validity = result.validity(solution)
            rows.append(
                row
                | {
                    name: getattr(validity, name)
                    for name in ("velocity_difference", "c", "max_delta_t_over_t")
                }
            )
        except WallFrameworkError as error:
            rows.append(row | {"problem": str(error)})
    return rows


def _fate(result: WallVelocityResult) -> dict[str, Any]:
    try:
        bubble = result.evolve()
        fate, reason = bubble.fate, bubble.reason
    except WallFrameworkError as error:
        fate, reason = Fate.UNDECIDED, str(error)
    return {"velocity": result.exact_wall_velocity, "fate": fate, "reason": reason}


def _fate_map(points: list[dict[str, Any]]) -> Any:
    figure = page(1.3, 1.3)
    ax = axes(figure.subplots())
    for fate, (marker, colour) in _FATES.items():
        if chosen := [(p["lambda_hs"], p["n_singlets"]) for p in points if p["fate"] == fate]:
            ax.plot(*zip(*chosen, strict=True), marker, color=colour, label=fate.replace("_", " "))
    for point in points:
        label = f"{point['velocity']:.2f}" if point["velocity"] else "none"
        at = point["lambda_hs"], point["n_singlets"]
        ax.annotate(label, at, (6, -3), textcoords="offset points", fontsize=8)
    ax.set(xlabel=r"$\lambda_{HS}$", ylabel="$N$", title="Fate, and the stationary $v_w$")
    ax.margins(x=0.1, y=0.16)
    legend(ax, loc="upper center", ncols=len(_FATES))
    return figure


def _pseudopotentials(result: WallVelocityResult) -> Any:
    """At the stationary walls, and at the two other v₊ that the paper shows beside each."""
    slow, fast = (solution.velocity for solution in result.solutions)
    lower, upper = (
        scipy.optimize.brentq(lambda v, wanted=v_plus: result.wall_at(v).v_plus - wanted, 0.3, 0.5)
        for v_plus in (0.400, 0.470)
    )
    figure = page(1, 2)
    panels = {"Deflagrations": (lower, slow, upper), "Detonations": (0.680, fast, 0.930)}
    for ax, (title, velocities) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        plot_pseudopotential(result, velocities, ax).set(
            title=title, xlabel="$h$ [GeV]", ylabel=r"$\hat V$ [GeV$^4$]"
        )
    return figure


def _against_alpha(rows: list[dict[str, Any]], measure: str, label: str) -> Any:
    figure = page(1, 1)
    ax = axes(figure.subplots())
    for regime, (marker, colour) in _STYLES.items():
        if chosen := [
            (row["alpha"], row[measure])
            for row in rows
            if row["regime"] == regime and measure in row
        ]:
            ax.loglog(*zip(*chosen, strict=True), marker, color=colour, markersize=4, label=regime)
    ax.set(xlabel=r"$\alpha$", ylabel=label, xlim=(1e-3, 1e-1))
    legend(ax)
    return figure


def _temperature_correction(result: WallVelocityResult) -> Any:
    figure = page(1, 1)
    ax = axes(figure.subplots())
    for solution in result.solutions:
        validity = result.validity(solution)
        ax.plot(
            validity.z,
            validity.delta_t_over_t,
            color=_STYLES[solution.regime][1],
            label=solution.regime,
        )
    ax.set(xlim=(-0.35, 0.35), xlabel="$z$ [GeV$^{-1}$]", ylabel=r"$\delta T / T$")
    scientific(ax)
    legend(ax)
    return figure


def _net_pressures(results: dict[float, WallVelocityResult]) -> Any:
    figure = page(2.3, 2)
    panels = figure.subplot_mosaic([["curve"] * 3, list(map(str, results))], height_ratios=(1.5, 1))
    for (coupling, result), colour in zip(results.items(), COLOURS, strict=False):
        label = rf"$\lambda_{{HS}}$ = {coupling:.2f}"
        plot_pressure(
            result,
            panels["curve"],
            colour=colour,
            label=label,
            shade=coupling == max(results),
            bounds=False,
        )
        plot_pseudopotential(result, (0.3, 0.48, 0.9), panels[str(coupling)]).set(
            title=label, xlabel="$h$ [GeV]", ylabel=r"$\hat V$ [GeV$^4$]"
        )
    panels["curve"].set(
        ylabel=_PRESSURE_LABEL, title=r"$N = 4$; regimes shaded for $\lambda_{HS}$ = 0.85"
    )
    return figure


def _sound_speeds(equilibrium: WallVelocityResult, frozen: WallVelocityResult) -> Any:
    figure = page(1, 2)
    for ax, result, name in zip(
        figure.subplots(1, 2), (equilibrium, frozen), ("Equilibrium", "Frozen"), strict=True
    ):
        plot_pressure(result, ax, bounds=False).set(
            title=f"{name} sound speed", ylabel=_PRESSURE_LABEL
        )
    return figure


def _y_factor() -> Any:
    figure = page(1, 1)
    ax, sonic = axes(figure.subplots()), 3**-0.5
    for speeds in (np.linspace(0, sonic - 1e-3, 300), np.linspace(sonic + 1e-3, 1, 300)):
        ax.plot(speeds, y_minus_one(speeds), color=COLOURS[0], label="$Y - 1$")
        ax.plot(speeds, 1 / y_minus_one(speeds), "--", color=COLOURS[1], label="$1/(Y - 1)$")
    ax.axvline(sonic, color="0.6", linewidth=0.8, label="$c_s$")
    ax.axhline(0, color="0.4", linewidth=0.6)
    ax.set(xlim=(0, 1), ylim=(-8, 8), xlabel="$v$", ylabel="$Y - 1$ and its inverse")
    legend(ax)
    return figure
