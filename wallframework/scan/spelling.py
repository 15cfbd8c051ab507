"""NumPy's scalars as text. NumPy 1 prints ``0.2`` where NumPy 2 prints ``np.float64(0.2)``.

Hashes use the neutral spelling, which is Python's own. Versions 0.1.0 and 0.2.0 used that of the
installed NumPy, so their files are compared in all three.
"""

import copy
import dataclasses
import types
from typing import Any, Literal

import numpy as np

Spelling = Literal["neutral", "numpy-1", "numpy-2"]
SPELLINGS: tuple[Spelling, ...] = ("neutral", "numpy-1", "numpy-2")
_MOST_DEPTH = 10


def spelled(value: Any, spelling: Spelling) -> str:
    """The ``repr`` of a value, whichever NumPy is installed."""
    return repr(respelled(value, spelling))


def respelled(value: Any, spelling: Spelling, depth: int = 0) -> Any:
    """A copy of a value that prints the NumPy scalars inside it in this spelling."""

    def inner(item: Any) -> Any:
        return respelled(item, spelling, depth + 1)

    if isinstance(value, np.number | np.bool_ | np.character):
        return _Verbatim(_scalar(value, spelling))
    if depth >= _MOST_DEPTH:
        return value
    if type(value) is dict:
        return {inner(key): inner(item) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(map(inner, value))
    if isinstance(value, types.SimpleNamespace):
        return type(value)(**{name: inner(item) for name, item in vars(value).items()})
    if dataclasses.is_dataclass(value) and type(value).__str__ is object.__str__:
        value = copy.copy(value)
        for field in dataclasses.fields(value):
            if hasattr(value, field.name):
                object.__setattr__(value, field.name, inner(getattr(value, field.name)))
    return value


@dataclasses.dataclass(frozen=True, repr=False)
class _Verbatim:
    text: str

    def __repr__(self) -> str:
        return self.text


def _scalar(value: Any, spelling: Spelling) -> str:
    if spelling == "neutral" and isinstance(value, np.inexact):
        return repr(float(value) if isinstance(value, np.floating) else complex(value))
    text = repr(value.item()) if isinstance(value, np.character) else str(value)
    if spelling != "numpy-2":
        return text
    if isinstance(value, np.bool_):
        return f"np.{text}_"
    if isinstance(value, np.longdouble | np.clongdouble):
        return f"np.{type(value).__name__}({text.strip('()')!r})"
    return f"np.{type(value).__name__}({text.strip('()')})"
