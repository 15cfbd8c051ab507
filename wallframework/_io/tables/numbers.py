"""Numbers as spreadsheets, Fortran and Mathematica write them."""

import math
import re
from array import array
from collections.abc import Sequence
from typing import NamedTuple

_PARTS = re.compile(
    r"(?P<sign>[+-]?)(?P<digits>[\d.,' ]*\d[.,]?)(?:`+[\d.]*)?"
    r"(?:(?:[ed]|\*\^)(?P<exponent>[+-]?\d+))?",
    re.IGNORECASE | re.ASCII,
)
_ONE_GROUP = re.compile(r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$", re.MULTILINE)
_LOOKALIKES = str.maketrans("\u2212\u00a0\u202f\u2009\u2019", "-   '")
_PLAIN = re.compile(r"[-+\d.,eE\n]*", re.ASCII)


class Reading(NamedTuple):
    """Numbers, with the decimal marks that they use beyond doubt.

    ``doubtful`` holds, for each mark, the first cell in which it could also separate thousands.
    Such a cell is read as a decimal.
    """

    values: Sequence[int | float]
    marks: set[str]
    doubtful: dict[str, int]


def _parts(text: str) -> re.Match | None:
    return _PARTS.fullmatch(text.translate(_LOOKALIKES).strip())


def looks_numeric(text: str) -> bool:
    return _parts(text) is not None


def parse_number(text: str) -> tuple[int | float, str | None, bool]:
    """The value, its decimal mark and whether that is doubtful. A ValueError says what is wrong."""
    match = _parts(text)
    if match is None:
        raise ValueError(f"{text!r} is not a finite number")
    digits = match["digits"]
    marks = [character for character in digits if character in ".,"]
    mark = marks[-1] if marks and marks.count(marks[-1]) == 1 else None
    whole, fraction = digits.rsplit(mark, 1) if mark else (digits, "")
    grouped = re.fullmatch(r"\d*|[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*", whole)
    if not grouped or not re.fullmatch(r"\d*", fraction):
        raise ValueError(f"{text!r} is not a number")
    plain = match["sign"] + re.sub(r"\D", "", whole)
    if mark is None and match["exponent"] is None:
        return int(plain), None, False
    value = float(f"{plain}.{fraction}e{match['exponent'] or 0}")
    if not math.isfinite(value):
        raise ValueError(f"{text!r} is too large")
    return value, mark, match["exponent"] is None and bool(_ONE_GROUP.match(digits))


def read_plain(cells: Sequence[str]) -> Reading | None:
    """Many cells at once, if each is a plain finite number. `parse_number` is ten times slower."""
    text = "\n".join(cells)
    mark = "," if "," in text else "."
    if not _PLAIN.fullmatch(text) or (mark == "," and "." in text):
        return None
    try:
        if not re.search("[.,eE]", text):
            return Reading(array("q", map(int, cells)), set(), {})
        values = array("d", map(float, text.replace(",", ".").split("\n")))
    except (ValueError, OverflowError):
        return None
    if not math.isfinite(max(values) - min(values)):
        return None
    doubts = [match.start() for match in _ONE_GROUP.finditer(text)]
    marks = {mark} if text.count(mark) > len(doubts) else set()
    return Reading(values, marks, {mark: text.count("\n", 0, doubts[0])} if doubts else {})
