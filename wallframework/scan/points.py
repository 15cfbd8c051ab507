"""The points of a scan. Grids and samples are generated as they are needed, in a fixed order."""

import abc
import hashlib
import itertools
import json
import math
import numbers
import warnings
from array import array
from collections.abc import Iterator, KeysView, Mapping, Sequence, ValuesView
from typing import Any

import attrs
import numpy as np
import scipy

from wallframework._io.plain import plain
from wallframework.errors import InputError, unknown_name

MOST_POINTS = 10_000_000
_CHUNK = 1024


def _require_count(what: str, count: Any) -> None:
    if not isinstance(count, numbers.Integral) or int(count) < 1:
        raise InputError(f"{what} must be a whole number, 1 or more, not {count!r}.")
    if int(count) > MOST_POINTS:
        raise InputError(
            f"{what} is {count:,}, past the limit of {MOST_POINTS:,} points. Split the scan."
        )


@attrs.frozen
class Axis:
    """A parameter's range, ends included, linear unless ``log``. A grid needs a ``count``."""

    start: float
    stop: float
    count: int | None = None
    log: bool = attrs.field(default=False, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if not all(
            isinstance(end, numbers.Real) and math.isfinite(end) for end in (self.start, self.stop)
        ):
            raise InputError(f"A range needs finite ends, not {self.start!r} and {self.stop!r}.")
        if self.log and self.start * self.stop <= 0:
            raise InputError(
                f"A logarithmic range cannot reach or cross zero: {self.start} to {self.stop}."
            )
        if self.count is not None:
            _require_count("The count of a range", self.count)

    def at(self, share: float) -> float:
        start, stop = self.start, self.stop
        value = start * (stop / start) ** share if self.log else start * (1 - share) + stop * share
        return float(f"{value:.14g}")  # so that 0.7:0.95:26 holds 0.85 itself


def _as_axes(axes: Mapping[str, Any]) -> dict[str, Axis | list[Any]]:
    if not isinstance(axes, Mapping) or not axes:
        raise InputError(
            f"Expected a dict of parameter to Axis, list or single value, not {axes!r}."
        )
    result: dict[str, Axis | list[Any]] = {}
    for name, axis in sorted(axes.items()):
        if not isinstance(axis, Axis):
            axis = axis.tolist() if hasattr(axis, "tolist") else axis
            axis = sorted(axis) if isinstance(axis, set | frozenset) else axis
            listed = isinstance(axis, list | tuple | range | Iterator | KeysView | ValuesView)
            axis = list(itertools.islice(axis, MOST_POINTS + 1)) if listed else [axis]
            if not axis:
                raise InputError(f"The parameter {name} has no values.")
        result[name] = axis
    return result


def _ends_and_middle(size: int) -> list[int]:
    return sorted({0, size // 2, size - 1})


class Points(abc.ABC):
    """Parameter values, one dict for each point."""

    @property
    @abc.abstractmethod
    def names(self) -> Sequence[str]: ...

    @abc.abstractmethod
    def __len__(self) -> int: ...

    @abc.abstractmethod
    def __iter__(self) -> Iterator[dict[str, Any]]: ...

    @abc.abstractmethod
    def identity(self) -> Any:
        """JSON data that changes whenever the points do."""

    def identity_beside(self, stored: Any) -> Any:
        """The same, in the form that a file's identity has."""
        return self.identity()

    def examples(self) -> list[dict[str, Any]]:
        """A few of the points, always the same."""
        return list(itertools.islice(self, 3))

    def listed(self) -> Mapping[str, Any]:
        """Each parameter's `Axis` or values."""
        return getattr(self, "axes", {})


@attrs.frozen
class Grid(Points):
    """Every combination. Each parameter has an `Axis` with a count, a list, or one value."""

    axes: dict[str, Axis | list[Any]] = attrs.field(converter=_as_axes)

    def __attrs_post_init__(self) -> None:
        for name, axis in self.axes.items():
            if isinstance(axis, Axis) and axis.count is None:
                raise InputError(f"The range of {name} needs a count to be part of a grid.")
        _require_count("The size of the grid", math.prod(self._sizes))

    @property
    def names(self) -> Sequence[str]:
        return list(self.axes)

    @property
    def _sizes(self) -> list[int]:
        return [
            int(axis.count or 0) if isinstance(axis, Axis) else len(axis)
            for axis in self.axes.values()
        ]

    def __len__(self) -> int:
        return math.prod(self._sizes)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return self._at(range(len(self)))

    def examples(self) -> list[dict[str, Any]]:
        return list(self._at(_ends_and_middle(len(self))))

    def _at(self, indices: Sequence[int]) -> Iterator[dict[str, Any]]:
        layout = list(zip(self.axes.items(), self._sizes, strict=True))[::-1]
        for remaining in indices:
            point = {}
            for (name, axis), size in layout:
                remaining, index = divmod(remaining, size)
                point[name] = (
                    axis.at(index / max(size - 1, 1)) if isinstance(axis, Axis) else axis[index]
                )
            yield point

    def identity(self) -> Any:
        return {"grid": plain(self.axes)}


@attrs.frozen
class Sample(Points):
    """``count`` seeded points, by ``method`` "random" or "sobol".

    Each parameter has an `Axis` without a count, a list to choose from, or one value.
    """

    axes: dict[str, Axis | list[Any]] = attrs.field(converter=_as_axes)
    count: int
    seed: int = attrs.field(default=0, kw_only=True)
    method: str = attrs.field(default="random", kw_only=True)

    def __attrs_post_init__(self) -> None:
        _require_count("The size of the sample", self.count)
        if self.method not in (known := ("random", "sobol")):
            raise unknown_name("sampling method", self.method, known)
        if not isinstance(self.seed, numbers.Integral) or self.seed < 0:
            raise InputError(f"The seed must be a whole number, 0 or more, not {self.seed!r}.")
        for name, axis in self.axes.items():
            if isinstance(axis, Axis) and axis.count is not None:
                raise InputError(f"The range of {name} takes no count in a sample.")

    @property
    def names(self) -> Sequence[str]:
        return list(self.axes)

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[dict[str, Any]]:
        size, rng = len(self.axes), np.random.default_rng(self.seed)
        sobol = scipy.stats.qmc.Sobol(size, seed=rng) if self.method == "sobol" else None
        for start in range(0, self.count, _CHUNK):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about totals that are not powers of two
                block = sobol.random(_CHUNK) if sobol else rng.random((_CHUNK, size))
            for shares in block[: self.count - start].tolist():
                yield {
                    name: axis.at(share) if isinstance(axis, Axis) else axis[int(share * len(axis))]
                    for (name, axis), share in zip(self.axes.items(), shares, strict=True)
                }

    def identity(self) -> Any:
        # The first point shows if a new NumPy or SciPy draws other numbers from the same seed.
        return {
            "sample": plain(attrs.asdict(self, recurse=False)),
            "first": plain(next(iter(self))),
        }


@attrs.frozen
class PointTable(Points):
    """Points given one by one, as columns. ``labels`` are further ones, for the results alone."""

    columns: dict[str, Sequence[Any]]
    labels: dict[str, Sequence[Any]] = attrs.field(factory=dict)

    def __attrs_post_init__(self) -> None:
        if self.columns:
            _require_count("The number of points", len(self))

    @classmethod
    def of_rows(cls, rows: Sequence[Mapping[str, Any]]) -> "PointTable":
        _require_count("The number of points", len(rows))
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
        rows = _ends_and_middle(len(self))
        return [{name: values[row] for name, values in self.columns.items()} for row in rows]

    def listed(self) -> Mapping[str, Any]:
        return self.columns

    def identity(self) -> Any:
        return self.identity_beside({})

    def identity_beside(self, stored: Any) -> Any:
        form = "table" if "table" in stored else "columns"  # version 0.1.0 wrote the slower one
        return {form: digest_of(self.columns, as_text=form == "table"), "rows": len(self)}


def digest_of(columns: Mapping[str, Sequence[Any]], as_text: bool = False) -> str:
    """The hash of each column's name and values, with numbers as bytes unless ``as_text``."""
    digest = hashlib.sha256()
    for name, values in sorted(columns.items()):
        digest.update(f"[{json.dumps(name)}, [".encode())
        for start in range(0, len(values), 64 * _CHUNK):
            chunk = values[start : start + 64 * _CHUNK]
            if not isinstance(chunk, array) or as_text:
                chunk = plain([float(v) if isinstance(v, numbers.Real) else v for v in chunk])
            if as_text or (isinstance(chunk, list) and any(type(v) is not float for v in chunk)):
                digest.update((", " * (start > 0) + json.dumps(chunk)[1:-1]).encode())
            else:
                digest.update(np.array(chunk, dtype="<f8").tobytes())
        digest.update(b"]]")
    return digest.hexdigest()
