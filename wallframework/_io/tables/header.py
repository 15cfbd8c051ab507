"""A table's header: where it is, what separates it, and which column each heading means."""

import difflib
import logging
import re
from collections.abc import Collection, Mapping, Sequence

import attrs

from wallframework._io.tables import cells
from wallframework._io.tables.numbers import looks_numeric
from wallframework.errors import InputError, unknown_name

_SEPARATORS = (";", "\t", ",", "|", " ")
_ENERGY = r"([mkMGTP]?eV)(?:\s*(?:\^|\*\*)?\{?[-⁻]?[\d²³⁴]\}?)?"
_UNIT = re.compile(
    rf"(?<=\w)(?: *\[(?P<a>[^\]]*)\]| *\((?P<b>[^)]*)\)| */ *(?P<c>{_ENERGY})(?!\w))"
)
_PURE = ("", "-", "1", "dimensionless", "a.u.", "rad")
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
    allowed: Collection[str] = ()  # further units, which need no converting

    @classmethod
    def of(
        cls, index: int, line: str, separator: str | None, columns: Mapping[str, str]
    ) -> "Header | None":
        """The line as a header, if it names a column and holds no number."""
        comment = cells.COMMENT.match(line)  # numpy.savetxt writes the header as a comment
        text = _UNIT.sub(lambda m: m[0].translate(_HIDDEN), line[comment.end() if comment else 0 :])
        headings = [cell.translate(_SHOWN) for cell in cells.split(text, separator)]
        while headings and not headings[-1]:
            headings.pop()
        found = [column_of(heading, columns) for heading in headings]
        if not any(found) or any(map(looks_numeric, headings)):
            return None
        names = [name or heading for name, heading in zip(found, headings, strict=True)]
        units = [_unit(h) if name else "" for name, h in zip(found, headings, strict=True)]
        return cls(index, separator, names, units, bool(comment))

    def further(self, columns: Mapping[str, str]) -> list[str]:
        return [name for name in self.names if name and name not in columns.values()]


def find_header(
    path: object, lines: Sequence[str], columns: Mapping[str, str], units: Collection[str]
) -> Header:
    """The last header before the first row of data. One that is no comment comes first."""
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
    if found is None:
        raise _why_no_header(path, lines, columns)
    if repeated := {name for name in found.names if name and found.names.count(name) > 1}:
        raise InputError(
            f"{path}, line {found.index + 1}: the column {repeated.pop()} appears twice."
        )
    require_one_unit(path, found := attrs.evolve(found, allowed=units))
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


def require_one_unit(path: object, header: Header) -> None:
    """Nothing is converted, so a factor or a mixture of units would be a silent error."""
    where, energies = f"{path}, line {header.index + 1}", set()
    for name, unit in zip(header.names, header.units, strict=True):
        if unit in header.allowed:
            continue
        if header.allowed and unit:
            raise InputError(
                f"{where}: column {name} has the unit {unit!r}. Nothing is converted. "
                f"Known: {', '.join(header.allowed)}."
            )
        if energy := re.fullmatch(_ENERGY, unit.replace("$", "").removeprefix("1/")):
            energies.add(energy[1])
        elif unit.lower() not in _PURE:
            raise InputError(
                f"{where}: column {name} has the unit {unit!r}. Nothing is converted, so give it "
                "in a power of the model's unit of energy."
            )
    if len(energies) > 1:
        raise InputError(
            f"{where}: the columns mix {' and '.join(sorted(energies))}. Nothing is converted, so "
            "give them all in one unit of energy."
        )
    if energies - {"GeV"}:
        logging.getLogger(__name__).warning(
            "%s is in %s, which is taken as the model's unit of energy.", path, energies.pop()
        )


def is_row_of_units(row: Sequence[str]) -> bool:
    units = [cell.strip("[]()") for cell in row]
    energies = [bool(re.fullmatch(_ENERGY, unit)) for unit in units]
    return any(energies) and all(e or u in ("", "-") for e, u in zip(energies, units, strict=True))


def near_miss(heading: str, known: Collection[str]) -> str | None:
    """The known name of which this heading is probably a misspelling."""

    def bare(text: str) -> str:
        return re.sub(r"(.)\1+", r"\1", re.sub(r"[\W_]", "", _UNIT.sub("", text)).casefold())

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


def _unit(heading: str) -> str:
    match = _UNIT.search(heading)
    return (match["a"] or match["b"] or match["c"] or "").strip() if match else ""


def column_of(heading: str, columns: Mapping[str, str]) -> str | None:
    """The column that a heading means. Case counts only where two columns differ by it alone."""
    for text in (heading, _UNIT.sub("", heading, count=1)):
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
