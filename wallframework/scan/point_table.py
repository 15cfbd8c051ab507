"""Points that are given one by one, and the hash by which a scan file recognises them."""

import hashlib
import json
import numbers
import sys
from array import array
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from wallframework._io.plain import plain
from wallframework.errors import InputError
from wallframework.scan.points import Points, ends_and_middle, require_count

_CHUNK = 65_536  # values that are hashed at a time


@attrs.frozen
class PointTable(Points):
    """Points given one by one, as columns. ``labels`` are further ones, for the results alone."""

    columns: dict[str, Sequence[Any]]
    labels: dict[str, Sequence[Any]] = attrs.field(factory=dict)

    def __attrs_post_init__(self) -> None:
        if self.columns:
            require_count("The number of points", len(self))

    @classmethod
    def of_rows(cls, rows: Sequence[Mapping[str, Any]]) -> "PointTable":
        require_count("The number of points", len(rows))
        for index, row in enumerate(rows):
            if not isinstance(row, Mapping) or set(row) != set(rows[0]):
                raise InputError(
                    f"Point {index} must be a dict with the same keys as the first, not {row!r}."
                )
        return cls({name: [row[name] for row in rows] for name in rows[0]})

    @property
    def names(self) -> Sequence[str]:
        return sorted(self.columns)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), []))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (
            dict(zip(self.columns, row, strict=True))
            for row in zip(*self.columns.values(), strict=True)
        )

    def examples(self) -> list[dict[str, Any]]:
        rows = ends_and_middle(len(self))
        return [{name: values[row] for name, values in self.columns.items()} for row in rows]

    def listed(self) -> Mapping[str, Any]:
        return self.columns

    def identity(self) -> Any:
        return self.identity_beside({})

    def identity_beside(self, stored: Any) -> Any:
        form = "table" if "table" in stored else "columns"  # version 0.1.0 wrote the slower one
        return {form: digest_of(self.columns, as_text=form == "table"), "rows": len(self)}


def _fits_a_float(value: Any) -> bool:
    too_large = isinstance(value, int) and abs(value) > sys.float_info.max
    return isinstance(value, numbers.Real) and not too_large


def digest_of(columns: Mapping[str, Sequence[Any]], as_text: bool = False) -> str:
    """The hash of each column's name and values, with numbers as bytes unless ``as_text``."""
    digest = hashlib.sha256()
    for name, values in sorted(columns.items()):
        digest.update(f"[{json.dumps(name)}, [".encode())
        for start in range(0, len(values), _CHUNK):
            chunk = values[start : start + _CHUNK]
            if not isinstance(chunk, array) or as_text:
                chunk = plain([float(v) if _fits_a_float(v) else v for v in chunk])
            if as_text or (isinstance(chunk, list) and any(type(v) is not float for v in chunk)):
                digest.update((", " * (start > 0) + json.dumps(chunk)[1:-1]).encode())
            else:
                digest.update(np.array(chunk, dtype="<f8").tobytes())
        digest.update(b"]]")
    return digest.hexdigest()
