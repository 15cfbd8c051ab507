"""From a file to its lines, one at a time."""

import codecs
import csv
import io
import itertools
import logging
import os
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import IO, Any

from wallframework._io.quiet import ignoring_warnings
from wallframework._io.tables.records import joined_lines
from wallframework.errors import InputError, optional_import

HEAD = 5000  # lines in which the header is looked for
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = (b"\xd0\xcf\x11\xe0", b"PAR1", b"SQLite format", b"\x1f\x8b")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\x1a\x00"))


def read_lines(
    path: str | os.PathLike, is_wanted: Callable[[Sequence[str]], bool]
) -> Generator[str, None, None]:
    """Those of a text file, or of a workbook's first sheet whose first lines are wanted.

    Bytes of an unknown code page become U+FFFD, which matters only if a cell holds one.
    """
    try:
        with open(path, "rb") as file:
            start = file.peek(4096)[:4096]
            if start.startswith(b"PK\x03\x04"):
                yield from _workbook_lines(path, file, is_wanted)
                return
            if start.startswith(_BINARY):
                raise InputError(f"{path} is not a text file. Save the table as CSV or .xlsx.")
            with io.TextIOWrapper(file, _encoding(start), errors="replace") as text:
                yield from joined_lines(map(_visible, text))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error


def _visible(line: str) -> str:
    line = line.rstrip("\n")
    plain = line.isascii() and "\x00" not in line and "\x1a" not in line
    return line if plain else line.translate(_INVISIBLE)


def _encoding(start: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if start.startswith(mark)), "utf-8")
    if encoding == "utf-8" and start.count(0) > len(start) // 4:  # UTF-16 without its mark
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return encoding


def _workbook_lines(
    path: object, file: IO[bytes], is_wanted: Callable[[Sequence[str]], bool]
) -> Iterator[str]:
    openpyxl = optional_import("openpyxl", "tables")
    try:
        with ignoring_warnings():  # about styles and extensions
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
        used = [s for s in book.worksheets if any(line.strip('\t"') for line in _sheet_lines(s))]
        if len(used) > 1:
            wanted = (s for s in used if is_wanted([*itertools.islice(_sheet_lines(s), HEAD)]))
            used = [next(wanted, used[0])]
            logging.getLogger(__name__).warning("%s: only %r is read.", path, used[0].title)
        for sheet in used:
            yield from _sheet_lines(sheet)
    except Exception as error:  # a damaged archive fails in many ways
        raise InputError(f"{path} is no readable .xlsx workbook: {error}.") from error


def _sheet_lines(sheet: Any) -> Iterator[str]:
    """The rows, with tabs between their cells."""
    rows, width = sheet.values, 0
    while True:  # until the rows run out
        with ignoring_warnings():  # it reads the sheet as it goes
            row = next(rows, None)
        if row is None:
            return
        width, line = max(width, len(row)), io.StringIO()
        cells = [*map(_cell, row), *[""] * (width - len(row))]
        csv.writer(line, delimiter="\t", lineterminator="").writerow(cells)
        yield line.getvalue()


def _cell(value: Any) -> str:
    if isinstance(value, float):
        text = repr(value)
        return text if "e" in text else f"{text}e0"  # so that 1.234 cannot be taken for 1234
    return "" if value is None else " ".join(str(value).split())
