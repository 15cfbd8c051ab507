"""NAME=VALUE words."""

import math
import re
from collections.abc import Sequence
from typing import Any

from wallframework._io.tables.numbers import looks_numeric, parse_number
from wallframework.errors import InputError
from wallframework.scan import Axis


def assignments(words: Sequence[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for word in words:
        name, equals, value = word.partition("=")
        if not (name and equals and value):
            raise InputError(f"Expected NAME=VALUE, with no spaces, not {word!r}.")
        if name in found:
            raise InputError(f"The parameter {name} is given twice.")
        found[name] = value
    return found


def single(text: str) -> Any:
    """A number if the text is one, with a decimal point; otherwise the text."""
    if "," in text or not looks_numeric(text):
        return text
    try:
        return parse_number(text)[0]
    except ValueError:
        return text


def several(name: str, text: str, default: Any = None) -> Axis | list[Any]:
    """start:stop[:count][:log], or a list with commas."""
    if ":" not in text:
        if "" in text.split(","):
            raise InputError(f"The list {name}={text} has an empty entry.")
        _require_no_decimal_comma(name, text, default)
        return [single(entry) for entry in text.split(",")]
    parts = text.split(":")
    log = parts[-1].lower() == "log"
    numbers = [single(part) for part in (parts[:-1] if log else parts)]
    if len(numbers) not in (2, 3) or any(isinstance(number, str) for number in numbers):
        raise InputError(
            f"Expected {name}=start:stop:count, or start:stop for a sample, each with an optional "
            f":log; not {text!r}."
        )
    count = numbers[2] if len(numbers) == 3 else None
    return Axis(
        float(numbers[0]),
        float(numbers[1]),
        int(count) if count is not None and count == int(count) else count,
        log=log,
    )


def _require_no_decimal_comma(name: str, text: str, default: Any) -> None:
    """Refuse what reads better as one number: by a leading zero, or by the parameter's default."""
    doubtful = re.search(r"(?:^|,)([+-]?\d+),(0\d[^,]*)", text)
    if (pair := re.fullmatch(r"([+-]?\d),(\d*[1-9])", text)) and type(default) is float and default:
        decimal, second = abs(float(text.replace(",", ".")) / default), abs(int(pair[2]) / default)
        if abs(math.log10(second)) >= 1 + abs(math.log10(decimal)) - 1e-9:
            doubtful = pair
    if doubtful:
        whole, fraction = doubtful.groups()
        raise InputError(
            f"In {name}={text}, commas separate values. For one number write {whole}.{fraction}, "
            f"and for two {whole}.0,{fraction.lstrip('0') or 0}."
        )
