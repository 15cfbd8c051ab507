"""What a table's first rows add to its header: row names, columns of remarks, and units."""

import itertools
import re
from collections.abc import Mapping, Sequence

import attrs

from wallframework._io.tables import cells
from wallframework._io.tables.header import Header
from wallframework._io.tables.numbers import looks_numeric
from wallframework._io.tables.rows import Kind
from wallframework._io.tables.units import as_units, is_energy, is_pure, unit_of
from wallframework.errors import InputError

_SAMPLE = 20  # rows that show what the columns hold


def with_row_names(header: Header, lines: Sequence[str]) -> Header:
    """The header, with a blank heading in front if each row starts with its name, as R's do."""
    rows = [line for line in lines[header.index + 1 :] if not cells.is_filler(line)][:_SAMPLE]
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


def without_remarks(
    header: Header, kinds: Sequence[Kind], columns: Mapping[str, str], lines: Sequence[str]
) -> list[Kind]:
    """The kinds, with any further column skipped that should hold numbers but starts with none."""
    below = (line for line in lines[header.index + 1 :] if not cells.is_filler(line))
    rows = [cells.split(line, header.separator) for line in itertools.islice(below, _SAMPLE)]
    numeric = {index for row in rows for index, cell in enumerate(row) if looks_numeric(cell)}
    further = {index for index, name in enumerate(header.names) if name not in columns.values()}
    return [
        "skip" if kind == "number" and index in further - numeric else kind
        for index, kind in enumerate(kinds)
    ]


def with_units(
    path: object, header: Header, kinds: Sequence[Kind], lines: Sequence[str]
) -> tuple[Header, int]:
    """The header with the units of a row below it, and the index of the line after both."""
    read = [index for index, kind in enumerate(kinds) if kind in ("number", "word")]
    units = list(header.units)
    for index in read:  # a column that has no set name, as a field has none, may state one too
        if not units[index] and is_energy(unit := unit_of(header.names[index])):
            units[index] = unit
    for number, line in enumerate(lines[header.index + 1 :], header.index + 2):
        comment = cells.COMMENT.match(line)
        row = cells.split(line[comment.end() if comment else 0 :], header.separator)
        row += [""] * (len(units) - len(row))
        stated = as_units([row[i] for i in read], bool(comment) or "number" not in kinds)
        if stated and not any(row[len(units) :]) and not _is_rule(line):
            for index, unit in zip(read, stated, strict=True):
                if units[index] and not is_pure(unit) and unit != units[index]:
                    raise InputError(
                        f"{path}, line {number}: column {header.names[index]} has two units, "
                        f"{units[index]!r} and {unit!r}."
                    )
                units[index] = units[index] or unit
            return attrs.evolve(header, units=units), number
        if not cells.is_filler(line):
            break
    return attrs.evolve(header, units=units), header.index + 1


def _is_rule(line: str) -> bool:
    return cells.is_filler(line) and not cells.is_comment(line)
