"""Writing a scan's table as CSV or Parquet, such that other programs read every cell as it is."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from wallframework.errors import optional_import

# A spreadsheet would read these as a formula, a number or a date, or drop the apostrophe.
_READ_AS_MORE_THAN_TEXT = re.compile(r"\s*[=+\-@\d.]|[\t\r']")
_NEEDS_QUOTES = re.compile(r'[,"\r\n#!]|//')  # the last three would begin a comment
_WHOLE_NUMBERS = range(-(2**63), 2**63)  # those that Parquet has a type for


def write_csv(path: Path, columns: Sequence[str], records: Iterable[Sequence[Any]]) -> None:
    # The byte-order mark tells a spreadsheet that Greek letters are UTF-8.
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        file.write(_line(columns))
        file.writelines(map(_line, records))


def write_parquet(path: Path, frame: Any) -> None:
    """A column whose values have no Parquet type in common is written as text."""
    optional_import("pyarrow", "tables")
    for name in frame.columns[frame.dtypes == "O"]:
        values = frame[name].dropna().tolist()
        too_large = any(type(value) is int and value not in _WHOLE_NUMBERS for value in values)
        if too_large or len(set(map(type, values))) > 1:
            frame[name] = frame[name].map(str, na_action="ignore").astype("string")
    frame.to_parquet(path, index=False)


def _line(values: Sequence[Any]) -> str:
    return ",".join(map(_cell, values)) + "\r\n"


def _cell(value: Any) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = f"'{value}" if _READ_AS_MORE_THAN_TEXT.match(value) else value
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
