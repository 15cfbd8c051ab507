"""A result as text, as HTML and as JSON data."""

import html
from collections.abc import Iterable
from typing import Any

import attrs

from wallframework._io.plain import plain
from wallframework._io.text import wrapped
from wallframework.history.outcome import Outcome
from wallframework.results.data import ResultData
from wallframework.version import __version__
from wallframework.wall.stationary import Solution
from wallframework.warning_codes import codes_of

#: The scalar results, with the symbols under which they are printed.
SCALARS = {
    "wall_velocity": "v_w",
    "exact_wall_velocity": "v_w (exact)",
    "critical_temperature": "T_c",
    "nucleation_temperature": "T_n",
    "alpha": "α",
    "beta_over_h": "β/H",
    "pseudotrace_alpha": "α (pseudotrace)",
    "sound_speed_false": "c_s (false)",
    "sound_speed_true": "c_s (true)",
    "jouguet_velocity": "v_J",
    "kappa": "κ",
    "kinetic_energy_fraction": "K",
}
_HEADLINE = list(SCALARS)[:6]
_UPPER_BOUND = (
    'In LTE, v_w is an upper bound. friction="boltzmann" gives the true velocity, and '
    "velocity_bounds() a lower bound."
)
_SOLUTION_HEADER = ("solution", "stability", "v_w", "v+", "v-", "T+", "T-")


def headline(result: ResultData) -> list[tuple[str, str]]:
    shown = ((SCALARS[name], getattr(result, name)) for name in _HEADLINE)
    return [(label, f"{value:.6g}") for label, value in shown if value is not None]


def as_text(result: ResultData) -> str:
    lines = [f"{result.model_name}: {result.outcome}", f"  {result.reason}", ""]
    lines += [f"  {label:<16} {value}" for label, value in headline(result)]
    if result.boltzmann:
        lines += ["", repr(result.boltzmann)]
    if rows := _solution_rows(result):
        lines += ["", *("  " + "".join(f"{cell:<14}" for cell in row).rstrip() for row in rows)]
    if _is_a_bound(result):
        lines += ["", wrapped(_UPPER_BOUND)]
    for warning in result.warnings:
        text = wrapped(f"Warning: {warning}")
        lines += ["", text]
    return "\n".join(lines)


def as_html(result: ResultData) -> str:
    name, reason = html.escape(result.model_name), html.escape(result.reason)
    tables = _html_table(headline(result)) + _html_table(_solution_rows(result))
    if result.boltzmann:
        tables += f"<pre>{html.escape(repr(result.boltzmann))}</pre>"
    if _is_a_bound(result):
        tables += f"<p>{html.escape(_UPPER_BOUND)}</p>"
    warnings = "".join(f"<p>Warning: {html.escape(warning)}</p>" for warning in result.warnings)
    return f"<p><b>{name}: {result.outcome}</b>. {reason}</p>{tables}{warnings}"


def as_data(result: ResultData, with_errors: bool = True) -> dict[str, Any]:
    return plain(
        {
            "outcome": result.outcome,
            "reason": result.reason,
            "regime": result.regime,
            **{name: getattr(result, name) for name in SCALARS},
            "solutions": [attrs.asdict(solution) for solution in result.solutions],
            "exact_solutions": [attrs.asdict(solution) for solution in result.exact_solutions],
            **(
                {"boltzmann": result.boltzmann.to_dict()}
                if with_errors and result.boltzmann
                else {}
            ),
            "warnings": result.warnings,
            "warning_codes": codes_of(result.warnings),
            "model": result.model_name,
            "parameters": result._parameters,
            "method": result.method,
            "version": __version__,
        }
    )


def _is_a_bound(result: ResultData) -> bool:
    friction = result.method.get("friction", {"name": "NoFriction"})["name"]
    return result.outcome in (Outcome.STATIONARY, Outcome.RUNAWAY) and friction == "NoFriction"


def _solution_rows(result: ResultData) -> list[tuple[str, ...]]:
    return [_SOLUTION_HEADER, *map(_cells, result.solutions)] if result.solutions else []


def _cells(s: Solution) -> tuple[str, ...]:
    values = (s.velocity, s.v_plus, s.v_minus, s.t_plus, s.t_minus)
    return str(s.regime), "stable" if s.stable else "unstable", *(f"{v:.6g}" for v in values)


def _html_table(rows: Iterable[Iterable[str]]) -> str:
    cells = ("".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in rows)
    body = "".join(f"<tr>{row}</tr>" for row in cells)
    return body and f"<table>{body}</table>"
