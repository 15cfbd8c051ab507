"""A table's header: where it is, what separates it, and which column each heading means."""

import difflib
import re
from collections.abc import Collection, Mapping, Sequence

import attrs

from wallframework._io.tables import cells
from wallframework._io.tables.numbers import looks_numeric
from wallframework._io.tables.units import UNIT, unit_of
from wallframework.errors import InputError, unknown_name

_SEPARATORS = (";", "\t", ",", "|", " ")
_HIDDEN = str.maketrans(" ,;", "\x01\x02\x03")  # inside a unit they separate nothing
_SHOWN = str.maketrans("\x01\x02\x03", " ,;")


@attrs.frozen
class Header:
    """``names`` has "" for a blank heading, and the heading itself for a further column."""

    index: int  # of its line
    separator: str | None
    names: list[str]
    units: list[str]
    commented: bool

    @classmethod
    def of(
        cls, index: int, line: str, separator: str | None, columns: Mapping[str, str]
    ) -> "Header | None":
        """The line as a header, if it names a column and holds no number."""
        comment = cells.COMMENT.match(line)  # numpy.savetxt writes the header as a comment
        text = line[comment.end() if comment else 0 :].replace("\n", " ")
        if comment and '"' in comment[0] and not text.startswith('"'):  # the mark is inside quotes
            text = text.replace('"', "", 1)
        text = UNIT.sub(lambda match: match[0].translate(_HIDDEN), text)
        headings = [cell.translate(_SHOWN) for cell in cells.split(text, separator)]
        while headings and not headings[-1]:
            headings.pop()
        found = [column_of(heading, columns) for heading in headings]
        if not any(found) or any(map(looks_numeric, headings)):
            return None
        names = [name or heading for name, heading in zip(found, headings, strict=True)]
        units = [unit_of(h) if name else "" for name, h in zip(found, headings, strict=True)]
        return cls(index, separator, names, units, bool(comment))

    def further(self, columns: Mapping[str, str]) -> list[str]:
        return [name for name in self.names if name and name not in columns.values()]


def find_header(path: object, lines: Sequence[str], columns: Mapping[str, str]) -> Header:
    found = _last_header(lines, columns)
    if found is None:
        raise _why_no_header(path, lines, columns)
    if repeated := {name for name in found.names if name and found.names.count(name) > 1}:
        raise InputError(
            f"{path}, line {found.index + 1}: the column {repeated.pop()} appears twice."
        )
    return found


def holds_a_table(lines: Sequence[str], columns: Mapping[str, str]) -> bool:
    """Whether there is a header with a row of numbers below it."""
    found = _last_header(lines, columns)
    return found is not None and any(_is_row_of(found, line) for line in lines[found.index + 1 :])


def _last_header(lines: Sequence[str], columns: Mapping[str, str]) -> Header | None:
    """The last one before the first row of data. One that is no comment comes first."""
    found: Header | None = None
    for index, line in enumerate(lines):
        readings = filter(None, (Header.of(index, line, s, columns) for s in (None, *_SEPARATORS)))
        header = max(readings, key=lambda h: _merit(h, columns), default=None)
        if found and _is_row_of(found, line) and (header is None or cells.is_data(line)):
            break
        if header and (found is None or _replaces(header, found, lines[index + 1 :], columns)):
            found = header
        elif cells.is_data(line) or (found and not found.commented and _is_row_of(found, line)):
            break
    return found


def _merit(header: Header, columns: Mapping[str, str]) -> int:
    return sum(map(bool, header.names)) - len(header.further(columns))


def _is_row_of(header: Header, line: str) -> bool:
    return not cells.is_filler(line) and any(
        map(looks_numeric, cells.split(line, header.separator))
    )


def _replaces(new: Header, old: Header, rest: Sequence[str], columns: Mapping[str, str]) -> bool:
    """Titles and remarks may mention a column too, but they seldom fit the rows."""
    row = next((line for line in rest if _is_row_of(new, line) or _is_row_of(old, line)), "")

    def rank(header: Header) -> tuple[bool, bool, bool]:
        fits = len(cells.split(row.rstrip(";, \t"), header.separator)) - len(header.names) in (0, 1)
        return fits, not header.commented, not header.further(columns)

    return rank(new) >= rank(old)


def near_miss(heading: str, known: Collection[str]) -> str | None:
    """The known name of which this heading is probably a misspelling."""

    def bare(text: str) -> str:
        return re.sub(r"(.)\1+", r"\1", re.sub(r"[\W_]", "", UNIT.sub("", text)).casefold())

    own = bare(heading)
    for name in known:
        other = bare(name)
        short, long = sorted((own, other), key=len)
        if (
            difflib.SequenceMatcher(None, own, other).ratio() >= 0.75
            or (len(short) > 2 and long.startswith(short))
            or (len(own) == len(other) == 2 and own[0] == other[0] and not other.isalpha())
        ):
            return name
    return None


def column_of(heading: str, columns: Mapping[str, str]) -> str | None:
    """The column that a heading means. Case counts only where two columns differ by it alone."""
    for text in (heading, UNIT.sub("", heading, count=1)):
        if text in columns:
            return columns[text]
        key = re.sub(r"[\s-]+", "_", text).casefold()
        if (
            len(matches := {name for known, name in columns.items() if known.casefold() == key})
            == 1
        ):
            return matches.pop()
    return None


def _why_no_header(path: object, lines: Sequence[str], columns: Mapping[str, str]) -> InputError:
    first_row = next((i for i, line in enumerate(lines) if cells.is_data(line)), 50)
    for index, line in reversed(list(enumerate(lines[:first_row]))):
        headings = cells.words(re.sub("[#%]", " ", line))
        if unknown := [cell for cell in headings if not column_of(cell, columns)]:
            guess = next((cell for cell in unknown if near_miss(cell, columns)), unknown[0])
            return InputError(f"{path}, line {index + 1}: {unknown_name('column', guess, columns)}")
        if headings:
            return InputError(f"{path}, line {index + 1}: the header mixes several separators.")
    return InputError(
        f"{path}, line 1: a header must name the columns, from {', '.join(sorted(columns))}."
    )
