"""From a table's rows to its columns of values."""

import contextlib
import functools
import itertools
import os
import re
from array import array
from collections.abc import Callable, Collection, Mapping, MutableSequence, Sequence
from typing import Any, Literal, NamedTuple

import attrs

from wallframework._io.tables.header import Header, find_header, holds_a_table
from wallframework._io.tables.layout import with_row_names, with_units, without_remarks
from wallframework._io.tables.numbers import Reading, looks_numeric, parse_number, read_plain
from wallframework._io.tables.rows import Kind, RowReader
from wallframework._io.tables.summaries import sums_up
from wallframework._io.tables.text import HEAD, read_lines
from wallframework._io.tables.units import require_one_unit
from wallframework.errors import InputError, unknown_name

ROW_NAMES = "row"
_CHUNK = 10_000  # rows whose text is held at a time
_CODE = re.compile(r"^\+|^0\d", re.MULTILINE)  # such as 007, which is a name and not a number


class Table(NamedTuple):
    """Each column's values, the unit that it states if any, and the lines above the first row."""

    columns: dict[str, Sequence[Any]]
    units: dict[str, str]
    preamble: list[str]


def read_table(
    path: str | os.PathLike,
    columns: Mapping[str, str],
    text: Collection[str] = (),
    others: Literal["refuse", "read", "skip"] = "refuse",
) -> dict[str, list[Any]]:
    """The values of each column that the file has, all in powers of one unit of energy.

    ``columns`` maps every accepted heading to its column's name. Those named in ``text`` may hold
    words, and the rest must hold numbers. ``others`` says what to do with any further column.
    """

    def kind(name: str) -> Kind:
        if name in columns.values():
            return "word" if name in text else "number"
        if name and others == "refuse":
            raise unknown_name("column", name, columns)
        return "number" if name and others == "read" else "skip"

    table = read_columns(path, columns, lambda names: [kind(name) for name in names])
    return {name: list(values) for name, values in table.columns.items()}


def read_columns(
    path: str | os.PathLike,
    columns: Mapping[str, str],
    choose: Callable[[Sequence[str]], Sequence[Kind]],
    *,
    any_units: bool = False,
    as_released: bool = False,
) -> Table:
    """The same in compact arrays, with the kind of each column chosen from all their names.

    With ``any_units`` the caller checks and converts the units. `RowReader` has ``as_released``.
    """
    is_wanted = functools.partial(holds_a_table, columns=columns)
    with contextlib.closing(read_lines(path, is_wanted)) as lines:
        head = list(itertools.islice(lines, HEAD))
        header = with_row_names(find_header(path, head, columns), head)
        where = f"{path}, line {header.index + 1}"
        try:
            kinds = without_remarks(header, choose(header.names), columns, head)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        header, start = with_units(path, header, kinds, head)
        if not any_units:
            require_one_unit(f"{path}, line {start}", header.names, header.units)
        table = _Table(path, header, kinds)
        reader = RowReader(path, header, kinds, columns, any_units, as_released)
        rows, first = reader.rows(itertools.chain(head, lines), start), 0
        while chunk := list(itertools.islice(rows, _CHUNK)):
            first = first or chunk[0][0]
            table.add(*zip(*chunk, strict=True))
    for line in table.drop_statistics(reader.statistics):
        reader.notice(line, "sums up the other rows, and is left out")
    units = dict(zip(header.names, header.units, strict=True))
    return Table(table.finished(), units, head[: first - 1])


@attrs.define
class _Table:
    path: object
    header: Header
    kinds: Sequence[Kind]
    count: int = 0
    values: dict[int, MutableSequence[Any]] = attrs.field(factory=dict)
    marks: set[str] = attrs.field(factory=set)
    doubtful: dict[str, tuple[str, str]] = attrs.field(factory=dict)  # a cell, and where it is

    def add(self, lines: Sequence[int], rows: Sequence[list[str]]) -> None:
        self.count += len(rows)
        for index, column in enumerate(zip(*rows, strict=True)):
            name, kind = self.header.names[index], self.kinds[index]
            if not name and index and any(column):
                raise InputError(
                    f"{self.path}, line {self.header.index + 1}: column {index + 1} has values "
                    "but no name."
                )
            if kind == "label":
                self.values.setdefault(index, []).extend(column)
            elif kind != "skip":
                places = (f"{self.path}, line {line}, column {name}" for line in lines)
                reading = read_plain(column) or _read_each(column, list(places), kind == "word")
                self.marks |= reading.marks
                for mark, row in reading.doubtful.items():
                    place = f"{self.path}, line {lines[row]}, column {name}"
                    self.doubtful.setdefault(mark, (column[row], place))
                self.values[index] = _joined(self.values.get(index), reading.values)

    def drop_statistics(self, titled: Sequence[tuple[int, int, str]]) -> list[int]:
        """Remove the last rows if they are what their titles say of the others. Gives their lines.

        A point may well be called "mean" or "max" too, so the title alone does not decide.
        """
        numbers = [self.values[i] for i in self.values if self.kinds[i] == "number"]
        footer = [
            entry for k, entry in enumerate(titled, -len(titled)) if entry[0] == self.count + k
        ]
        dropped = []
        for row, line, title in reversed(footer):
            if numbers and all(sums_up(title, n[row], n[: footer[0][0]]) for n in numbers):
                for values in self.values.values():
                    del values[row]
                dropped.append(line)
        return dropped

    def finished(self) -> dict[str, Sequence[Any]]:
        if not self.count:
            line = self.header.index + 1
            raise InputError(f"{self.path} has no rows below its header on line {line}.")
        # Semicolons are used where the comma is decimal, so there a point needs proof too.
        expected = self.marks or ({","} if self.header.separator == ";" else {"."})
        for mark, (cell, place) in self.doubtful.items():
            if expected != {mark} or (mark == "," and not self.marks):
                whole, decimal = re.sub("[.,]", "", cell), cell.replace(",", ".")
                raise InputError(
                    f"{place}: {cell!r} could be {whole} or {decimal}. Write {whole} or {decimal}0."
                )
        table: dict[str, Sequence[Any]] = {}
        for index, values in self.values.items():
            name = self.header.names[index]
            if self.kinds[index] != "label":
                table[name] = values
            elif name or not all(cell.isdigit() or not cell for cell in values):
                table[name or ROW_NAMES] = _labels(values, expected)
        return table


def _read_each(cells: Sequence[str], places: Sequence[str], words: bool) -> Reading:
    values: list[Any] = []
    reading = Reading(values, set(), {})
    for index, cell in enumerate(cells):
        try:
            if not cell:
                raise ValueError("the value is missing")
            if "\ufffd" in cell:
                raise ValueError(f"{cell!r} is in an unknown encoding. Save the file as UTF-8")
            if words and not looks_numeric(cell):
                values.append(cell)
                continue
            value, mark, doubtful = parse_number(cell)
        except ValueError as error:
            raise InputError(f"{places[index]}: {error}.") from None
        values.append(value)
        if mark and doubtful:
            reading.doubtful.setdefault(mark, index)
        elif mark:
            reading.marks.add(mark)
    return reading


def _joined(old: Any, new: Any) -> MutableSequence[Any]:
    """Both in one sequence: an array where they allow it, which takes a quarter of the memory."""
    if isinstance(new, list) and len(new) == _CHUNK and all(type(v) is float for v in new):
        new = array("d", new)
    if old is None:
        return new
    if isinstance(old, array) and isinstance(new, array) and old.typecode != new.typecode:
        old, new = array("d", old), array("d", new)
    elif isinstance(old, array) and isinstance(new, list):
        old = old if old.typecode == "d" and all(type(v) is float for v in new) else list(old)
    old.extend(new)
    return old


def _labels(cells: Sequence[str], marks: set[str]) -> Sequence[Any]:
    """Numbers if all are, beyond doubt; and otherwise the text as it stands."""
    filled = [cell for cell in cells if cell]
    reading = read_plain(filled) if filled and not _CODE.search("\n".join(filled)) else None
    if reading is None or set(reading.doubtful) - marks - reading.marks:
        return [cell or None for cell in cells]
    numbers = iter(reading.values)
    whole = len(filled) == len(cells)
    return reading.values if whole else [next(numbers) if cell else None for cell in cells]
