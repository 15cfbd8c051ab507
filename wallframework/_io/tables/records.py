"""Joining the lines of a row whose quoted cell holds a line break."""

import collections
import re
from collections.abc import Iterable, Iterator

from wallframework._io.tables import cells

_MOST_LINES = 1000  # of one row
_OPENING = re.compile(r'(?:^|(?<=[,;\t| ]))"')
_REST_OF_CELL = re.compile(r'(?:[^"]|"")*+"')
_AFTER_A_CELL = re.compile(r"$|[,;\t| ]")


def joined_lines(lines: Iterable[str]) -> Iterator[str]:
    """Each row as one line. Empty lines follow a joined one, so that all keep their numbers."""
    source, ahead = iter(lines), collections.deque[str]()
    while (line := ahead.popleft() if ahead else next(source, None)) is not None:
        if '"' not in line or _is_remark(line) or not _ends_inside_quotes(line, False):
            yield line
            continue
        count = _further_lines(source, ahead)
        yield "\n".join([line, *(ahead.popleft() for _ in range(count))])
        yield from [""] * count


def _is_remark(line: str) -> bool:
    return cells.is_comment(line) and not re.search(r'^\s*"|[,;\t|]"', line)


def _further_lines(source: Iterator[str], ahead: collections.deque[str]) -> int:
    """How many more belong to the row: none if the quotation mark was a stray one."""
    for index in range(_MOST_LINES):
        if index == len(ahead):
            if (line := next(source, None)) is None:
                break
            ahead.append(line)
        inside = _ends_inside_quotes(ahead[index], True)
        if not inside:
            return 0 if inside is None else index + 1
    return 0


def _ends_inside_quotes(line: str, inside: bool) -> bool | None:
    """For a line that starts inside a quoted cell or not. None if its quotes are not CSV's."""
    position = 0
    while True:  # each turn moves on by a quoted cell
        if not inside:
            if not (opening := _OPENING.search(line, position)):
                return False
            position = opening.end()
        if not (rest := _REST_OF_CELL.match(line, position)):
            return True
        position, inside = rest.end(), False
        if not _AFTER_A_CELL.match(line, position):
            return None
