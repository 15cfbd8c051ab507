"""Units, as headings and a row below them state them."""

import logging
import re
from collections.abc import Sequence

from wallframework.errors import InputError

_ENERGY = r"([mkMGTP]?eV)(?:\s*(?:\^|\*\*)?\{?[-⁻]?[\d²³⁴]\}?)?"
_HERTZ = r"[nuµμmkMG]?Hz"
#: At the end of a heading: [unit], (unit), /unit, "in unit" or _unit. The (f) of S(f) is none.
UNIT = re.compile(
    r"(?<=[\w)])(?: *\[(?P<a>[^\]]*)\]| *\((?!f\))(?P<b>(?:[^()]|\([^()]*\))*)\)"
    rf"|(?: */ *| in )(?P<c>{_ENERGY}|{_HERTZ})(?!\w)|_(?P<d>{_HERTZ})(?!\w))"
)
_PURE = ("", "-", "–", "—", "1", "dimensionless", "unitless", "a.u.", "rad")
_NAMED = re.compile(r"eV(?![a-z])|(?i:hz)")


def unit_of(heading: str) -> str:
    match = UNIT.search(heading)
    return (match["a"] or match["b"] or match["c"] or match["d"] or "").strip() if match else ""


def is_energy(unit: str) -> bool:
    return _energy_in(unit) is not None


def is_pure(unit: str) -> bool:
    return unit.lower() in _PURE


def as_units(row: Sequence[str], strict: bool) -> list[str] | None:
    """The units that these cells state, or None if they are something else.

    With ``strict``, for a comment or for columns of words, one must name an energy or a frequency.
    """
    bracketed = [re.fullmatch(r"\[(.*)\]|\((.*)\)|in (.*)", cell) for cell in row]
    units = [
        (match[1] or match[2] or match[3] or "").strip() if match else cell
        for match, cell in zip(bracketed, row, strict=True)
    ]
    named = [bool(_NAMED.search(unit)) and not re.search(r"\w \w.* \w", unit) for unit in units]
    if strict:  # a remark may mention a unit too, or give a value in it
        named = [
            ok and not re.search(r"[=:]|^\d+\S* ", u) for ok, u in zip(named, units, strict=True)
        ]
    for unit, is_named, match in zip(units, named, bracketed, strict=True):
        if not (is_named or match or is_pure(unit) or unit in ("s", "1/s")):
            return None
    if any(named):
        return units
    # "1" and an empty cell could as well be a row of values.
    return units if not strict and set(row) - {"", "1"} else None


def require_one_unit(where: str, names: Sequence[str], units: Sequence[str]) -> None:
    """Nothing is converted, so a factor or a mixture of units would be a silent error."""
    for name, unit in zip(names, units, strict=True):
        if not is_energy(unit) and not is_pure(unit):
            raise InputError(
                f"{where}: column {name} has the unit {unit!r}. Nothing is converted, so give it "
                "in a power of the model's unit of energy."
            )
    energies = sorted({energy for unit in units if (energy := _energy_in(unit))})
    if len(energies) > 1:
        raise InputError(
            f"{where}: the columns mix {' and '.join(energies)}. Nothing is converted, so give "
            "them all in one unit of energy."
        )
    if energies and energies != ["GeV"]:
        logging.getLogger(__name__).warning(
            "%s: the table is in %s, which is taken as the model's unit of energy.",
            where,
            energies[0],
        )


def _energy_in(unit: str) -> str | None:
    match = re.fullmatch(_ENERGY, unit.replace("$", "").removeprefix("1/"))
    return match[1] if match else None
