"""Rows that sum up the others, which spreadsheets put below a table."""

import math
import re
import statistics
from collections.abc import Sequence
from typing import Any

_TOTAL = (
    r"(?:grand |sub-?)?total[es]?|sum(?:s|me|a)?|gesamt(?:summe|ergebnis)?|somme|итого|合[计計]"
)
_STATISTIC = r"mean|average|avg|mittelwert|moyenne|median|min(?:imum)?|max(?:imum)?"
_TITLE = re.compile(rf"(?:(?P<total>{_TOTAL})|{_STATISTIC})\.?\s*(?:\(.*\))?\s*:?", re.IGNORECASE)
_MEASURES = {"med": statistics.median, "min": min, "max": max}
_ROUNDING = 5e-3  # a spreadsheet saves the digits that it shows


def title_of(cells: Sequence[str]) -> re.Match | None:
    """The word among these cells that marks a summary. Its group "total" is set for a sum."""
    return next(filter(None, map(_TITLE.fullmatch, cells)), None)


def sums_up(title: str, value: float, above: Sequence[float]) -> bool:
    """Whether the value is the statistic of this title, of at least two others."""
    measure: Any = _MEASURES.get(title[:3].lower(), statistics.fmean)
    return len(above) > 1 and math.isclose(value, measure(above), rel_tol=_ROUNDING)
