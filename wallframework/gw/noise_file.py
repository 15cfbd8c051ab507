"""A detector's noise from a table, in whichever units the table states."""

import logging
import os
import re
from collections.abc import Sequence

import numpy as np

from wallframework._io.tables import Kind, read_columns
from wallframework._numerics import Array
from wallframework.errors import InputError

_HEADINGS = {
    **dict.fromkeys(("f", "freq", "frequency"), "f"),
    **dict.fromkeys(("s", "s_n", "sn", "s(f)", "s_n(f)", "sn(f)"), "S"),
    "psd": "psd",
    "asd": "asd",
}
_PREFIXES = {"": 1.0, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "m": 1e-3, "k": 1e3, "M": 1e6}
_HERTZ = rf"(?P<prefix>[{''.join(_PREFIXES)}]?)Hz"
#: Each power of a frequency, as it is written once spaces, brackets and "strain" are taken out.
_POWERS = (
    (1.0, rf"{_HERTZ}|1/s|s\^?-1"),
    (-1.0, rf"1?/{_HERTZ}|s"),
    (-1.0, rf"{_HERTZ}\^?-1"),
    (-0.5, rf"1?/(?:sqrt|rt|√){_HERTZ}"),
    (-0.5, rf"1?/{_HERTZ}\^(?:1/2|0?\.5)"),
    (-0.5, rf"{_HERTZ}\^?-(?:1/2|0?\.5)"),
)
_PLAINER = str.maketrans({"⁻": "-", "−": "-", "¹": "1", "²": "2", "½": "1/2", "ᐟ": "/"})
_DECORATION = re.compile(r"(?i:strain)(?:\^?2)?|\\(?:mathrm|text|rm)|[\s(){}$\\*]")
_REMARK = re.compile(
    rf"(?i:\b(?:f|freq\w*|units?)\b\W*(?:(?:is|are|given|in|units|of)\W+)*){_HERTZ}\b"
)
_EXPECTED = {
    "f": ((1.0,), "Hz, or a multiple such as mHz"),
    "S": ((-1.0, -0.5), "1/Hz, or 1/sqrt(Hz) for its root"),
    "psd": ((-1.0,), "1/Hz, or call the column asd if it holds the root"),
    "asd": ((-0.5,), "1/sqrt(Hz), or call the column S if it holds the square"),
}


def read_noise(path: str | os.PathLike) -> tuple[Array, Array]:
    """The frequencies in Hz, and the power spectral density in 1/Hz."""
    table = read_columns(path, _HEADINGS, _kinds, any_units=True)
    given = [name for name in table.columns if name != "f"]
    if "f" not in table.columns or len(given) != 1:
        raise InputError(f"{path} needs a column f, and one of S and asd.")
    if not table.units["f"]:
        _refuse_unit_in_remark(path, table.preamble)
    _, hertz = _unit(path, "f", table.units["f"])
    if hertz == _PREFIXES["M"]:  # a program that capitalises headings turns mHz into this
        logging.getLogger(__name__).warning("%s is read in megahertz. Millihertz is mHz.", path)
    power, per = _unit(path, given[0], table.units[given[0]])
    noise = np.array(table.columns[given[0]], dtype=float)
    psd = noise if power == -1 else noise * np.abs(noise)  # a negative one is refused later
    return np.array(table.columns["f"], dtype=float) * hertz, psd / per


def _kinds(names: Sequence[str]) -> list[Kind]:
    return ["number" if name in _EXPECTED else "skip" for name in names]


def _unit(path: object, column: str, unit: str) -> tuple[float, float]:
    """The power of a frequency that the unit is, and that frequency in Hz."""
    powers, advice = _EXPECTED[column]
    if not unit:
        return powers[0], 1.0
    text = _DECORATION.sub("", unit.translate(_PLAINER).replace("**", "^"))
    text = re.sub(r"(?i)(?<!m)hz", "Hz", text)  # once its case is lost, "mhz" is milli or mega
    for power, pattern in _POWERS:
        if power in powers and (match := re.fullmatch(pattern, text)):
            return power, _PREFIXES[match["prefix"] or ""]
    raise InputError(f"{path}: column {column} has the unit {unit!r}. Give it in {advice}.")


def _refuse_unit_in_remark(path: object, lines: Sequence[str]) -> None:
    for number, line in enumerate(lines, 1):
        if (match := _REMARK.search(line)) and match["prefix"]:
            unit = f"{match['prefix']}Hz"
            raise InputError(
                f"{path}, line {number} mentions frequencies in {unit}, but the column f states no "
                f"unit. Write its heading as 'f [{unit}]' or 'f [Hz]'."
            )
