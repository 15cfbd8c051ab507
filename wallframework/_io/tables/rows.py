"""The rows below a header, each with one cell for each of its columns."""

import itertools
import logging
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal

import attrs

from wallframework._io.tables import cells, summaries
from wallframework._io.tables.header import Header
from wallframework._io.tables.numbers import looks_numeric
from wallframework._io.tables.units import require_one_unit
from wallframework.errors import InputError

#: What a column holds: numbers; numbers or words; anything, also nothing; or it is not read.
Kind = Literal["number", "word", "label", "skip"]
Row = tuple[int, list[str]]  # its line's number, and its cells
_NUMBER_FIRST = frozenset("0123456789")
_SPACED_COMMENT = re.compile(r'\s+(?:#+|//|!)(?:\s[^"]*)?$')
_MOST_NOTICES = 5  # of each kind, for one file


@attrs.define
class RowReader:
    """Tells a table's rows from the comments, totals and repeated headers among them.

    ``as_released`` reads as version 0.2.0 did, so that the scans it began find their points again.
    """

    path: object
    header: Header
    kinds: Sequence[Kind]
    columns: Mapping[str, str]
    any_units: bool
    as_released: bool
    #: The index, line and title of each row that is called a mean or the like, and may be one.
    statistics: list[tuple[int, int, str]] = attrs.field(factory=list)
    _notices: list[str] = attrs.field(factory=list)

    def rows(self, lines: Iterable[str], start: int) -> Iterator[Row]:
        """``lines`` are all of the file's. A later header may put the columns in another order."""
        header, order, count = self.header, None, 0
        free = [index for index, kind in enumerate(self.kinds) if kind in ("label", "skip")]
        for number, line in itertools.islice(enumerate(lines, 1), start, None):
            text_first = line.lstrip(" -")[:1] not in _NUMBER_FIRST
            if text_first:
                if again := self._repeated(number, line):
                    same = again == header.names
                    order = None if same else [again.index(name) for name in header.names]
                    continue
                if cells.is_filler(line) and not self._is_marked_row(number, line, order):
                    continue
            row = self._split(line, order) if free else cells.split(line, header.separator)
            if (text_first or free) and not self.as_released:
                title = summaries.title_of(self._titles(row, free, order))
                if title and (title["total"] or not self._is_complete(row, order)):
                    self.notice(number, "sums up the other rows, and is left out")
                    continue
                if title:
                    self.statistics.append((count, number, title[0]))
            if len(row) != len(header.names):
                row = _fitted(self.path, number, line, row, header)
            if header.separator is None and re.fullmatch(r"\d{1,3} \d\S*", row[0]):
                raise InputError(
                    f"{self.path}, line {number}: {row[0]!r} could be one number, or a row's name "
                    "and a number. Remove the space, or give each column a heading."
                )
            count += 1
            yield number, [row[i] for i in order] if order else row

    def notice(self, number: int, text: str) -> None:
        if self._notices.count(text) < _MOST_NOTICES:
            self._notices.append(text)
            logging.getLogger(__name__).warning("%s: line %d %s.", self.path, number, text)

    def _kinds_in(self, order: Sequence[int] | None) -> Sequence[Kind]:
        return [self.kinds[order.index(i)] for i in range(len(order))] if order else self.kinds

    def _split(self, line: str, order: Sequence[int] | None) -> list[str]:
        """A comment's mark inside a label, as in "run #2", belongs to the label."""
        row, width = cells.split(line, self.header.separator), len(self.kinds)
        if self.as_released or not ("#" in line or "!" in line or "//" in line):
            return row
        # First without a comment whose mark stands between spaces, and then as it is.
        for text in (_SPACED_COMMENT.sub("", line), line):
            other = cells.split(text, self.header.separator, whole=True)
            if len(other) == width and self._is_complete(other, order):
                return other
        return row

    def _titles(self, row: list[str], free: list[int], order: Sequence[int] | None) -> list[str]:
        """The cells in which a summary's title may stand: the first one, and any label."""
        places = [order[index] for index in free] if order else free
        if self._kinds_in(order)[0] == "number":
            places = [0, *places]
        return [row[index] for index in places if index < len(row)]

    def _is_complete(self, row: Sequence[str], order: Sequence[int] | None) -> bool:
        """Whether the row has a value for every column that needs one."""
        if len(row) < len(self.kinds) or any(row[len(self.kinds) :]):
            return False
        return all(
            looks_numeric(cell) if kind == "number" else bool(cell) or kind != "word"
            for cell, kind in zip(row, self._kinds_in(order), strict=False)
        )

    def _is_marked_row(self, number: int, line: str, order: Sequence[int] | None) -> bool:
        """Whether a line that starts like a comment is a row whose label does, such as "#2"."""
        first, mark = self._kinds_in(order)[0], cells.COMMENT.match(line)
        row = self._split(line, order)
        if first == "number" or not mark or not self._is_complete(row, order):
            return False
        if not any(map(looks_numeric, row[1:])):
            return False
        rest, quoted = line[mark.end() :], '"' in mark[0]
        is_numbered = not self.header.names[0] and not quoted and row[0][1:].isdigit()
        if self.as_released or (not quoted and (is_numbered or first == "word" or rest[0] == " ")):
            self.notice(number, "is taken as a comment. If it is a row, put its name in quotes")
            return False
        if first == "skip" and not quoted:  # a wrong guess would change a result, with no trace
            raise InputError(
                f"{self.path}, line {number}: {row[0]!r} could name a row or begin a comment. Put "
                "the name in quotes, or a space after the comment's mark."
            )
        if not quoted:
            self.notice(number, "is taken as a row. If it is a comment, put a space after its mark")
        return True

    def _repeated(self, number: int, line: str) -> list[str] | None:
        """The columns of a line that is a header again, as in files that were joined."""
        first, where = self.header, f"{self.path}, line {number}"
        again = Header.of(number - 1, line, first.separator, self.columns)
        if again is None:
            return None
        blank = [""] if len(first.names) - len(again.names) == 1 and not first.names[0] else []
        names, units = blank + again.names, blank + again.units
        if len(names) != len(first.names) or set(again.further(self.columns)) - set(first.names):
            return None
        same = sorted(names) == sorted(first.names)
        if same and self.any_units:  # the caller converts all rows alike
            stated = dict(zip(first.names, first.units, strict=True))
            same = all(unit in ("", stated[name]) for name, unit in zip(names, units, strict=True))
        elif same:
            require_one_unit(where, first.names + names, first.units + units)
        if same and (names == first.names or again.commented == first.commented):
            return names
        raise InputError(
            f"{where}: this header differs from the one on line {first.index + 1}. Remove it, or "
            "split the file there."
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
