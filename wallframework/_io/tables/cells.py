"""From a line to its cells, and which lines hold none."""

import csv
import re

from wallframework._io.tables.numbers import looks_numeric

COMMENT = re.compile(r'\s*"?(?:#+|%+|//|!|\(\*)')
_TRAILING_COMMENT = re.compile(r' +(?:#|//|!)(?![A-Z/0]+[!?]?\s*$)[^"]*$|\t(?:#|//|!) [^"\t]*$')
_ERROR_CELL = re.compile(r"#[¡¿]?[^\W\d_][\w/.]*[!?]?|#{3,}")


def split(line: str, separator: str | None, whole: bool = False) -> list[str]:
    """The cells, without a comment at the end unless ``whole``. With no separator there is one."""
    if separator and not ('"' in line or "#" in line or "!" in line or "//" in line):
        return line.split() if separator == " " else list(map(str.strip, line.split(separator)))
    line = line if whole else _TRAILING_COMMENT.sub("", line)
    if separator is None:
        return [line.strip().rstrip(";,").strip('"').strip()]
    if separator == " ":
        line = re.sub(r"[ \t]+", " ", line.strip())
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def words(line: str) -> list[str]:
    """The cells, whatever separates them."""
    return [cell for cell in re.split(r'[\s;,|"]+', line) if cell]


def is_error_cell(cell: str) -> bool:
    """#N/A, #DIV/0! or #####, in any spreadsheet's language."""
    return bool(_ERROR_CELL.fullmatch(cell)) and cell == cell.upper()


def is_comment(line: str) -> bool:
    """A row whose first cell is a spreadsheet's error starts with # too."""
    if not COMMENT.match(line):
        return False
    first, *rest = words(line)
    if not is_error_cell(first):
        return True
    if not rest:
        return not first.strip("#")
    numbers = [looks_numeric(cell) or is_error_cell(cell) for cell in rest]
    tight = not line.partition(first)[2].startswith(" ")  # a separator follows at once
    return not (all(numbers) or (tight and any(numbers)))


def is_filler(line: str) -> bool:
    return is_comment(line) or not re.sub(r'[\s;,|"]|[-=]{3,}|^```\w*', "", line)


def is_data(line: str) -> bool:
    return not is_filler(line) and all(looks_numeric(c) or is_error_cell(c) for c in words(line))
