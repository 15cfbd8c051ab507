"""From a file to its lines, one at a time."""

import codecs
import csv
import io
import logging
import os
import warnings
from collections.abc import Generator, Iterator
from typing import IO, Any

from wallframework.errors import InputError, optional_import

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = (b"\xd0\xcf\x11\xe0", b"PAR1", b"SQLite format", b"\x1f\x8b")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\x1a\x00"))


def read_lines(path: str | os.PathLike) -> Generator[str, None, None]:
    """Bytes of an unknown code page become U+FFFD, which matters only if a cell holds one."""
    try:
        with open(path, "rb") as file:
            start = file.peek(4096)[:4096]
            if start.startswith(b"PK\x03\x04"):
                yield from _sheet_lines(path, file)
                return
            if start.startswith(_BINARY):
                raise InputError(f"{path} is not a text file. Save the table as CSV or .xlsx.")
            with io.TextIOWrapper(file, _encoding(start), errors="replace") as text:
                for line in text:
                    line = line.rstrip("\n")
                    plain = line.isascii() and "\x00" not in line and "\x1a" not in line
                    yield line if plain else line.translate(_INVISIBLE)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error


def _encoding(start: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if start.startswith(mark)), "utf-8")
    if encoding == "utf-8" and start.count(0) > len(start) // 4:  # UTF-16 without its mark
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return encoding


def _sheet_lines(path: object, file: IO[bytes]) -> Iterator[str]:
    """The rows of a workbook's first sheet that holds any, with tabs between their cells."""
    openpyxl = optional_import("openpyxl", "tables")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
        used = [s for s in book.worksheets if any(any(map(_cell, row)) for row in s.values)]
        if len(used) > 1:
            logging.getLogger(__name__).warning("%s: only %r is read.", path, used[0].title)
        width = 0
        for row in used[0].values if used else ():
            width, line = max(width, len(row)), io.StringIO()
            cells = [*map(_cell, row), *[""] * (width - len(row))]
            csv.writer(line, delimiter="\t", lineterminator="").writerow(cells)
            yield line.getvalue()
    except Exception as error:  # a damaged archive fails in many ways
        raise InputError(f"{path} is no readable .xlsx workbook: {error}.") from error


def _cell(value: Any) -> str:
    if isinstance(value, float):
        text = repr(value)
        return text if "e" in text else f"{text}e0"  # so that 1.234 cannot be taken for 1234
    return "" if value is None else " ".join(str(value).split())
