"""The layout of a table: its header, its separator and its rows."""

import csv
import os
import re
from collections.abc import Collection, Mapping
from typing import Any, Literal

from wallframework.errors import InputError, unknown_name
from wallframework.tables.numbers import decimal_marks, looks_numeric, parse_number
from wallframework.tables.text import read_lines

# A spreadsheet's #N/A, #DIV/0! or ##### in the first column starts no comment.
_COMMENT = re.compile(r'\s*"?(?!#N/A|#[A-Z/0]+[!?]|#+"?[,;\t]"?[-+.\d])(?:#+|%+|//|!|\(\*)')
_TRAILING_COMMENT = re.compile(r'\s+(?:#|//|!)[^"]*$')
_SEPARATORS = (";", "\t", ",", "|", " ")


def read_table(
    path: str | os.PathLike,
    columns: Mapping[str, str],
    text: Collection[str] = (),
    others: Literal["refuse", "read", "skip"] = "refuse",
) -> dict[str, list[Any]]:
    """The values of each column that the file has.

    ``columns`` maps every accepted heading to its column's name. Those named in ``text`` may hold
    words, and the rest must hold numbers. ``others`` says what to do with any further column.
    """
    lines, wanted = read_lines(path), set(columns.values())
    if others != "refuse":
        words = (
            w for line in lines[:50] if not _is_data(line) for w in re.split(r'[\s;,|"#%]+', line)
        )
        columns = {
            w: w for w in words if w and not looks_numeric(w) and not _column(w, columns)
        } | dict(columns)
    start, separator, names = _header(path, lines, columns)
    rows = []
    for number, line in enumerate(lines[start + 1 :], start + 2):
        if _is_filler(line) or _headings(line, separator, columns) == names:
            continue
        cells = _split(line, separator)
        if separator == "\t" and len(cells) != len(names):  # lined up by eye
            cells = _split(line, " ")
        if len(cells) != len(names):
            hint = (
                " A decimal comma needs quotes or another separator."
                if len(cells) > len(names)
                else ""
            )
            raise InputError(
                f"{path}, line {number}: {len(cells)} values for {len(names)} columns.{hint}"
            )
        rows.append((number, cells))
    if not rows:
        raise InputError(f"{path} has no rows below its header on line {start + 1}.")
    marks = decimal_marks(cell for _, cells in rows for cell in cells)
    table: dict[str, list[Any]] = {}
    for index, name in enumerate(names):
        column = [(number, row[index]) for number, row in rows]
        if name in wanted or (name and others == "read"):
            table[name] = [_value(path, n, name, cell, marks, name in text) for n, cell in column]
        elif not name and any(cell and not (index == 0 and cell.isdigit()) for _, cell in column):
            # Empty margins, and the row numbers that pandas and R write, are no loss.
            raise InputError(
                f"{path}, line {start + 1}: column {index + 1} has values but no name."
            )
    return table


def _value(path: object, line: int, name: str, cell: str, marks: set[str], words: bool) -> Any:
    try:
        if not cell:
            raise ValueError("the value is missing")
        if "\ufffd" in cell:
            raise ValueError(f"{cell!r} is in an unknown encoding. Save the file as UTF-8")
        return cell if words and not looks_numeric(cell) else parse_number(cell, marks)
    except ValueError as error:
        raise InputError(f"{path}, line {line}, column {name}: {error}.") from None


def _is_filler(line: str) -> bool:
    return bool(_COMMENT.match(line)) or not re.sub(r'[\s;,|"]|[-=]{3,}', "", line)


def _split(line: str, separator: str | None) -> list[str]:
    """The cells, without empty ones at the end. With no separator the line is one cell."""
    line = _TRAILING_COMMENT.sub("", line)
    if separator is None:
        return [line.strip().rstrip(";,").strip('"').strip()]
    if separator == " ":
        line = re.sub(r"[ \t]+", " ", line.strip())
    try:
        cells = [
            cell.strip()
            for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        ]
    except csv.Error:
        return [line]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _column(heading: str, columns: Mapping[str, str]) -> str | None:
    """The column that a heading means. Case counts only where two columns differ by it alone."""
    if heading in columns:
        return columns[heading]
    key = re.sub(r"[\s-]+", "_", heading).casefold()
    matches = {name for known, name in columns.items() if known.casefold() == key}
    return matches.pop() if len(matches) == 1 else None


def _headings(line: str, separator: str | None, columns: Mapping[str, str]) -> list[str] | None:
    """The columns, with "" for a blank heading, if every cell of the line is a heading."""
    if re.match(r"\s*[-+.\d]", line):
        return None
    comment = _COMMENT.match(line)  # numpy.savetxt writes the header as a comment
    cells = _split(line[comment.end() :] if comment else line, separator)
    names = [cell and _column(cell, columns) for cell in cells]
    return None if None in names or not any(names) else [name or "" for name in names]


def _is_data(line: str) -> bool:
    cells = [cell for cell in re.split(r'[\s;,|"]+', line) if cell]
    return not _is_filler(line) and all(map(looks_numeric, cells))


def _header(
    path: object, lines: list[str], columns: Mapping[str, str]
) -> tuple[int, str | None, list[str]]:
    """Line index, separator and columns of the last header before the first row of data."""
    found = None
    for index, line in enumerate(lines):
        readings = ((s, _headings(line, s, columns)) for s in (None, *_SEPARATORS))
        reading = next(((s, names) for s, names in readings if names), None)
        if reading and not (found and _COMMENT.match(line) and not _COMMENT.match(lines[found[0]])):
            found = (index, *reading)
        elif _is_data(line) or (
            found and not _is_filler(line) and not _COMMENT.match(lines[found[0]])
        ):
            break
    if found is None:
        raise _why_no_header(path, lines, columns)
    if repeated := {name for name in found[2] if name and found[2].count(name) > 1}:
        raise InputError(f"{path}, line {found[0] + 1}: the column {repeated.pop()} appears twice.")
    return found


def _why_no_header(path: object, lines: list[str], columns: Mapping[str, str]) -> InputError:
    first_row = next((i for i, line in enumerate(lines) if _is_data(line)), min(len(lines), 50))
    candidates = [
        (index, [cell for cell in re.split(r'[\s;,|"#%]+', line) if cell])
        for index, line in enumerate(lines[:first_row])
    ]
    candidates = [(index, cells) for index, cells in candidates if cells]
    if candidates:
        index, cells = max(
            candidates,
            key=lambda c: (sum(bool(_column(x, columns)) for x in c[1]) / len(c[1]), c[0]),
        )
        if unknown := [cell for cell in cells if not _column(cell, columns)]:
            return InputError(
                f"{path}, line {index + 1}: {unknown_name('column', unknown[0], columns)}"
            )
        return InputError(f"{path}, line {index + 1}: the header mixes several separators.")
    return InputError(
        f"{path}, line 1: a header must name the columns, from {', '.join(sorted(columns))}."
    )
