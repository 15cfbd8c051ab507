"""Numbers as spreadsheets, Fortran and Mathematica write them."""

import math
import re
from collections.abc import Iterable

_PARTS = re.compile(
    r"(?P<sign>[+-]?)(?P<digits>[\d.,' ]*\d[.,]?)(?:`+[\d.]*)?"
    r"(?:(?:[ed]|\*\^)(?P<exponent>[+-]?\d+))?",
    re.IGNORECASE | re.ASCII,
)
_ONE_GROUP = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_LOOKALIKES = str.maketrans("\u2212\u00a0\u202f\u2009\u2019", "-   '")


def _parts(text: str) -> re.Match | None:
    return _PARTS.fullmatch(text.translate(_LOOKALIKES).strip())


def _is_doubtful(match: re.Match) -> bool:
    """Whether the one mark could separate thousands as well as decimals."""
    return match["exponent"] is None and _ONE_GROUP.fullmatch(match["digits"]) is not None


def _decimal_mark(digits: str) -> str | None:
    marks = [character for character in digits if character in ".,"]
    return marks[-1] if marks and marks.count(marks[-1]) == 1 else None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells use beyond doubt."""
    matches = (match for cell in cells if (match := _parts(cell)) and not _is_doubtful(match))
    return {mark for match in matches if (mark := _decimal_mark(match["digits"]))}


def looks_numeric(text: str) -> bool:
    return _parts(text) is not None


def parse_number(text: str, marks: set[str]) -> int | float:
    """The value, given the `decimal_marks` of its table. A ValueError says what is wrong."""
    match = _parts(text)
    if match is None:
        raise ValueError(f"{text!r} is not a finite number")
    digits = match["digits"]
    mark = _decimal_mark(digits)
    if _is_doubtful(match) and (marks != {","} if mark == "," else "," in marks):
        whole, decimal = re.sub("[.,]", "", digits), digits.replace(",", ".")
        raise ValueError(f"{text!r} could be {whole} or {decimal}. Write {whole} or {decimal}0")
    whole, fraction = digits.rsplit(mark, 1) if mark else (digits, "")
    grouped = re.fullmatch(r"\d*|[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*", whole)
    if not grouped or not re.fullmatch(r"\d*", fraction):
        raise ValueError(f"{text!r} is not a number")
    plain = match["sign"] + re.sub(r"\D", "", whole)
    if mark is None and match["exponent"] is None:
        return int(plain)
    value = float(f"{plain}.{fraction}e{match['exponent'] or 0}")
    if not math.isfinite(value):
        raise ValueError(f"{text!r} is too large")
    return value
