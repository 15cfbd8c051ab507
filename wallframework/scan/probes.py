"""What a model returns at fixed probes, which shows a change that no reading of its code can."""

import contextlib
import hashlib
import io
import math
import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from wallframework._io.quiet import ignoring_warnings
from wallframework._numerics import Array
from wallframework.model.base import PotentialModel, ThermalModel
from wallframework.model.species import Fermion, Vector
from wallframework.potential.domain import Domain
from wallframework.scan.spelling import Spelling, spelled
from wallframework.thermo.equation_of_state import EquationOfState

#: Numbers; text for what must match exactly; None for what is not repeatable.
Behaviour = list[float | str | None]

# The model's unit is unknown, so the probes span every scale from keV to Planck in GeV.
_SCALES = np.geomspace(1e-6, 1e18, 73)
_SAME = 1e-9  # far above the differences between machines, and far below any that matters
# Stored probes hold a hash of these, so a change to the list would refuse every older file.
_SETTINGS = (
    "field_names",
    "light_dof",
    "thermal_functions",
    "daisy",
    "renormalisation",
    "renormalisation_scale",
    "temperature_range",
    "field_ranges",
    "physical_vacuum",
)
_REDIRECTING = threading.RLock()  # threads that overlapped would leave the output redirected


def behaviour(build: Callable[[], Any], spelling: Spelling = "neutral") -> Behaviour:
    with (
        _REDIRECTING,
        contextlib.redirect_stdout(io.StringIO()),
        ignoring_warnings(),
        np.errstate(all="ignore"),
    ):
        try:
            model = build()
            if isinstance(model, EquationOfState):
                return [_rounded(_pressures, model, scale) for scale in _SCALES]
            return [_settings(model, spelling), *_values(model)]
        except Exception:  # such a point fails in the scan too, and may be mended and retried
            return []


def repeatable(first: Behaviour, second: Behaviour) -> Behaviour:
    return [a if _agree(a, b) else None for a, b in zip(first, second, strict=False)]


def is_telling(found: Sequence[Any]) -> bool:
    """Whether the model gave any number at all."""
    return any(isinstance(value, float) for value in found)


def agrees(expected: Sequence[Any], found: Sequence[Any]) -> bool:
    return len(expected) == len(found) and all(map(_agree, expected, found))


def _agree(expected: Any, found: Any) -> bool:
    if isinstance(expected, float) and isinstance(found, float):
        return math.isclose(expected, found, rel_tol=_SAME)
    return expected is None or expected == found


def _settings(model: ThermalModel, spelling: Spelling) -> str:
    def shown(value: Any) -> Any:
        if isinstance(value, list | tuple | np.ndarray):
            return [shown(entry) for entry in value]
        return value if value is None or isinstance(value, str) else f"{float(value):.9g}"

    text = spelled([shown(getattr(model, name, None)) for name in _SETTINGS], spelling)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _values(model: ThermalModel) -> Behaviour:
    size, gives_potential = len(model.field_names), isinstance(model, PotentialModel)
    # Irrational shares keep the probes off every symmetry's fixed points.
    shares = 0.1 + 0.8 * (
        np.outer(np.sqrt(np.arange(size + 1) + 2.1), np.arange(len(_SCALES)) + 1) % 1
    )
    points = _SCALES * (0.5 + shares)
    domain = Domain.stated_by(model, gives_potential)
    for axis, row in enumerate(points):
        low, high = domain.limit(axis, -1), domain.limit(axis, +1)
        if math.isfinite(high - low):
            row[:] = low + (high - low) * shares[axis]
        elif axis < size and math.isfinite(edge := min(low, high, key=abs)):
            row[:] = edge + row if edge == low else edge - row
    parts = [_potential] if gives_potential else [_tree, _masses]
    return [_rounded(part, model, point[:, None]) for part in parts for point in points.T]


def _rounded(function: Callable[..., Any], *arguments: Any) -> float | str:
    try:
        value = float(np.sum(np.real(function(*arguments))))
    except Exception:
        return "-"
    return float(f"{value:.12g}") if math.isfinite(value) else "-"


def _pressures(model: EquationOfState, temperature: float) -> float:
    def pressure(fluid: Any) -> float:
        low, high = fluid.low.temperature, fluid.high.temperature
        inside = (
            low + (high - low) * (math.log(temperature) % 1) if high < math.inf else temperature
        )
        return fluid.state(inside)[0]

    return pressure(model.false) + 2 * pressure(model.true)


def _potential(model: PotentialModel, point: Array) -> Any:
    return model.potential(point[:-1], point[-1])


def _tree(model: ThermalModel, point: Array) -> Any:
    return model.tree_potential(point[:-1]) + 2 * np.sum(model.counterterms(point[:-1]))


def _masses(model: ThermalModel, point: Array) -> Any:
    """One sum of m⁴ in which every number of every species counts, whatever their order."""
    total = 0.0
    for species in model.species(point[:-1]):
        rows = [[species.mass_squared]] if species.mass_matrix is None else species.mass_matrix
        screening = 0.0 if species.debye is None else np.sum(species.debye) * point[-1, 0] ** 2
        entries = [screening if m is None else np.sum(m) + screening for row in rows for m in row]
        weight = species.dof * (1 + isinstance(species, Fermion) + 2 * isinstance(species, Vector))
        total += weight * sum((entry + point[0, 0] ** 2) ** 2 for entry in entries)
    return total
