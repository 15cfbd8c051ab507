"""The rows below a header, each with one cell for each of its columns."""

import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

import attrs

from wallframework._io.tables import cells
from wallframework._io.tables.header import Header, is_row_of_units, require_one_unit
from wallframework._io.tables.numbers import looks_numeric
from wallframework.errors import InputError

Row = tuple[int, list[str]]  # its line's number, and its cells
_NUMBER_FIRST = frozenset("0123456789")


def with_row_names(header: Header, lines: Sequence[str]) -> Header:
    """The header, with a blank heading in front if each row starts with its name, as R's do."""
    rows = [line for line in lines[header.index + 1 :] if not cells.is_filler(line)][:20]
    separator = header.separator
    if separator is None and rows:  # one column, beside which a row's name needs a separator
        quoted = re.match(r'\s*"[^"]*"([,;\t ])\s*\S', rows[0])
        separator = quoted[1] if quoted else "\t" if "\t" in rows[0].strip() else " "
    split = [cells.split(line, separator) for line in rows]
    if not rows or any(len(row) != len(header.names) + 1 or not row[-1] for row in split):
        return header
    names = [row[0] for row in split]
    counted = any(names == [str(i + first) for i in range(len(rows))] for first in (0, 1))
    if not (
        all(re.match(r'\s*"', line) and '"' not in line.rstrip()[-1] for line in rows)
        or not any(map(looks_numeric, names))
        or (counted and len(rows) > 1 and separator != ",")
    ):
        return header
    return attrs.evolve(
        header, separator=separator, names=["", *header.names], units=["", *header.units]
    )


def read_rows(
    path: object, lines: Iterable[str], header: Header, columns: Mapping[str, str]
) -> Iterator[Row]:
    """``lines`` are all of the file's. A later header may put the columns in another order."""
    separator, width, order = header.separator, len(header.names), None
    below = itertools.islice(enumerate(lines, 1), header.index + 1, None)
    for number, line in below:
        if line.lstrip(" -")[:1] not in _NUMBER_FIRST:
            if again := _repeated(path, number, line, header, columns):
                order = None if again == header.names else [again.index(n) for n in header.names]
                continue
            if cells.is_filler(line):
                continue
        row = cells.split(line, separator)
        if len(row) != width:
            row = _fitted(path, number, line, row, header)
        if separator is None and re.fullmatch(r"\d{1,3} \d\S*", row[0]):
            raise InputError(
                f"{path}, line {number}: {row[0]!r} could be one number, or a row's name and a "
                "number. Remove the space, or give each column a heading."
            )
        if number == header.index + 2 and is_row_of_units(row):
            units = [cell.strip("[]()") for cell in row]
            require_one_unit(path, attrs.evolve(header, index=number - 1, units=units))
            continue
        yield number, [row[i] for i in order] if order else row


def _repeated(
    path: object, number: int, line: str, first: Header, columns: Mapping[str, str]
) -> list[str] | None:
    """The columns of a line that is a header again, as in files that were joined."""
    again = Header.of(number - 1, line, first.separator, columns)
    if again is None:
        return None
    names = [""] * (len(first.names) - len(again.names) == 1 and not first.names[0]) + again.names
    if len(names) != len(first.names) or set(again.further(columns)) - set(first.names):
        return None
    same = sorted(names) == sorted(first.names)
    if same and (names == first.names or again.commented == first.commented):
        both = attrs.evolve(
            again,
            allowed=first.allowed,
            names=first.names + again.names,
            units=first.units + again.units,
        )
        require_one_unit(path, both)
        return names
    raise InputError(
        f"{path}, line {number}: this header differs from the one on line {first.index + 1}. "
        "Remove it, or split the file there."
    )


def _fitted(path: object, number: int, line: str, row: list[str], header: Header) -> list[str]:
    width = len(header.names)
    while len(row) > width and not row[-1]:
        row.pop()
    if header.separator == "\t" and len(row) != width:  # lined up by eye
        row = [cell for cell in row if cell] if "\t" in line else cells.split(line, " ")
    if len(row) != width:
        hint = " A decimal comma needs quotes or another separator." if len(row) > width else ""
        raise InputError(f"{path}, line {number}: {len(row)} values for {width} columns.{hint}")
    return row
