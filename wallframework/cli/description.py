"""What `wallframework describe` says about a model."""

import math
from typing import Any

import numpy as np

from wallframework._io.plain import plain
from wallframework.errors import InputError
from wallframework.model.base import ThermalModel
from wallframework.model.species import Fermion, Scalar, Vector
from wallframework.potential.schemes import analyse_model

_SPINS = ((Scalar, "scalar"), (Vector, "vector"), (Fermion, "fermion"))
_MASSLESS = 1e-7  # of the largest m²


def describe_model(model: ThermalModel) -> dict[str, Any]:
    """The tree-level spectrum in the vacuum, and the Debye masses, as JSON data."""
    analysis = analyse_model(model)
    if not (potential := analysis.potential).capabilities.loops:
        raise InputError(
            f"{type(model).__name__} gives V alone, so it has no spectrum to describe."
        )
    vacuum = (analysis.physical_vacuum or analysis.vacua).fields[:, 0].astype(float)
    if model.renormalisation == "on-shell" and model.physical_vacuum is not None:
        given = np.array(model.physical_vacuum, dtype=float)
        vacuum = given if np.allclose(given, vacuum, atol=1e-5 * np.abs(given).max()) else vacuum
    vacuum[np.abs(vacuum) < 1e-7 * np.abs(vacuum).max()] = 0.0
    spectrum = potential.spectrum(vacuum, 0.0)
    floor = _MASSLESS * max((np.abs(masses).max() for _, masses in spectrum), default=0.0)
    species = [
        {
            "name": listed.name,
            "spin": next(spin for kind, spin in _SPINS if isinstance(listed, kind)),
            "dof": listed.dof,
            "masses_squared": np.where(np.abs(masses) > floor, masses, 0.0),
            "debye": listed.debye,
        }
        for listed, masses in spectrum
    ]
    derived = potential.derivation if potential.capabilities.lagrangian else None
    return plain(
        {
            "model": type(model).__name__,
            "vacuum": dict(zip(model.field_names, vacuum, strict=True)),
            "species": species,
            "light_dof": model.light_dof,
            "method": potential.choices(),
            "from_vacuum": derived.theory.solved if derived else {},
            "symmetries": _symmetries(model.field_names, derived.symmetries) if derived else [],
            "warnings": analysis.warnings,
        }
    )


def description_text(data: dict[str, Any]) -> str:
    def listing(values: dict[str, float]) -> str:
        return ", ".join(f"{name} = {value:.6g}" for name, value in values.items())

    method = data["method"]
    rows = [("species", "spin", "dof each", "tree-level masses", "Debye mass², in T²")]
    for entry in data["species"]:
        rows.append(
            (
                entry["name"],
                entry["spin"],
                f"{entry['dof']:g}",
                ", ".join(map(_mass, entry["masses_squared"])),
                _debye(entry["debye"]),
            )
        )
    widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)]
    facts = {
        "vacuum": listing(data["vacuum"]),
        "fixed by it": listing(data["from_vacuum"]),
        "symmetries": "; ".join(data["symmetries"]),
        "light dof": f"{data['light_dof']:g}",
        "scheme": "{renormalisation} at μ = {renormalisation_scale:.6g}, daisy {daisy}".format(
            **method
        ),
    }
    return "\n".join(
        [
            data["model"],
            *(f"  {label:<14}{text}" for label, text in facts.items() if text),
            "",
            *("  " + "".join(map(str.ljust, row, widths)).rstrip() for row in rows),
            *(f"\n  Warning: {warning}" for warning in data["warnings"]),
        ]
    )


def _mass(mass_squared: float) -> str:
    size = f"{math.sqrt(abs(mass_squared)):.6g}"
    return f"{size}i" if mass_squared < 0 else size


def _debye(value: Any) -> str:
    if value is None:
        return ""
    if (array := np.atleast_1d(value)).ndim == 2 and (array == np.diag(np.diag(array))).all():
        array = np.diag(array)
    return "; ".join(", ".join(f"{c:.6g}" for c in row) for row in np.atleast_2d(array))


def _symmetries(names: Any, symmetries: Any) -> list[str]:
    found = []
    for generator in symmetries.generators:
        moved = [
            name for name, row in zip(names, generator, strict=True) if np.abs(row).max() > 1e-6
        ]
        found.append(f"rotations of {', '.join(moved)}")
    group = [np.eye(len(names))]
    for reflection in symmetries.discrete:  # only those that the earlier ones do not generate
        if not any((reflection == known).all() for known in group):
            group += [reflection @ known for known in group] + [
                known @ reflection for known in group
            ]
            images = [
                ("-" if row.min() < 0 else "") + names[np.abs(row).argmax()] for row in reflection
            ]
            found.append(
                ", ".join(f"{a} → {b}" for a, b in zip(names, images, strict=True) if a != b)
            )
    return found
