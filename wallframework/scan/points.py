"""The points of a scan. Grids and samples are generated as they are needed, in a fixed order."""

import abc
import itertools
import math
import numbers
from collections.abc import Iterator, KeysView, Mapping, Sequence, ValuesView
from typing import Any

import attrs
import numpy as np
import scipy

from wallframework._io.plain import plain
from wallframework._io.quiet import ignoring_warnings
from wallframework.errors import InputError, unknown_name

MOST_POINTS = 10_000_000
_CHUNK = 1024


def require_count(what: str, count: Any) -> None:
    if not isinstance(count, numbers.Integral) or int(count) < 1:
        raise InputError(f"{what} must be a whole number, 1 or more, not {count!r}.")
    if int(count) > MOST_POINTS:
        raise InputError(
            f"{what} is {count:,}, past the limit of {MOST_POINTS:,} points. Split the scan."
        )


@attrs.frozen
class Axis:
    r"""The range of one parameter in a `Grid` or a `Sample`, with both ends included.

    At a share $s$ of the way from $a$ to $b$ the value is $a + s\,(b - a)$, or $a\,(b/a)^s$ on a
    logarithmic axis.

    Parameters
    ----------
    start, stop : float
        The ends $a$ and $b$, in the parameter's own unit.
    count : int, optional
        The number of evenly spaced values. A grid needs it, and a sample takes none.
    log : bool, default False
        Whether the spacing is even in the logarithm.

    Raises
    ------
    InputError
        If an end is not finite, a logarithmic range reaches zero, or the count is below 1.

    Examples
    --------
    >>> wf.Axis(1, 100, log=True).at(0.5)
    10.0
    """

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
            require_count("The count of a range", self.count)

    def at(self, share: float) -> float:
        """Give the value at a share of the way along the range.

        Parameters
        ----------
        share : float
            From 0 at the start to 1 at the stop.

        Returns
        -------
        float
            The parameter's value, rounded to 14 digits.
        """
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


def ends_and_middle(size: int) -> list[int]:
    return sorted({0, size // 2, size - 1})


class Points(abc.ABC):
    """Parameter values, one dict for each point."""

    @property
    @abc.abstractmethod
    def names(self) -> Sequence[str]:
        """The names of the scanned parameters."""

    @abc.abstractmethod
    def __len__(self) -> int: ...

    @abc.abstractmethod
    def __iter__(self) -> Iterator[dict[str, Any]]: ...

    @abc.abstractmethod
    def identity(self) -> Any:
        """Describe the points, so that a resumed scan can tell whether they are the same.

        Returns
        -------
        object
            JSON data that changes whenever the points do.
        """

    def identity_beside(self, stored: Any) -> Any:
        """Describe the points in the form that a scan's file has.

        Parameters
        ----------
        stored : object
            The `identity` in the file, which an older version may have written.

        Returns
        -------
        object
            JSON data that equals ``stored`` if the points are the same.
        """
        return self.identity()

    def examples(self) -> list[dict[str, Any]]:
        """Pick a few of the points, always the same.

        Returns
        -------
        list of dict
            At most three points.
        """
        return list(itertools.islice(self, 3))

    def listed(self) -> Mapping[str, Any]:
        """Give the range of each parameter.

        Returns
        -------
        mapping
            Each parameter's `Axis` or values.
        """
        return getattr(self, "axes", {})


@attrs.frozen
class Grid(Points):
    """Every combination of the parameters' values, as the points of a `scan`.

    Parameters
    ----------
    axes : dict
        For each parameter an `Axis` with a count, a list of values, or one value.

    Raises
    ------
    InputError
        If an axis has no count or no values, or the grid has over 10,000,000 points.

    Examples
    --------
    >>> grid = wf.Grid({"e": wf.Axis(0.02, 0.08, 4), "d": [0.1, 0.2]})
    >>> len(grid), next(iter(grid))
    (8, {'e': 0.02, 'd': 0.1})
    """

    axes: dict[str, Axis | list[Any]] = attrs.field(converter=_as_axes)

    def __attrs_post_init__(self) -> None:
        for name, axis in self.axes.items():
            if isinstance(axis, Axis) and axis.count is None:
                raise InputError(f"The range of {name} needs a count to be part of a grid.")
        require_count("The size of the grid", math.prod(self._sizes))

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
        return list(self._at(ends_and_middle(len(self))))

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
    """Points drawn at random for a `scan`. The same seed gives the same points.

    Parameters
    ----------
    axes : dict
        For each parameter an `Axis` without a count, a list to choose from, or one value.
    count : int
        The number of points, at most 10,000,000.
    seed : int, default 0
        The seed of the random numbers, 0 or more.
    method : {"random", "sobol"}, default "random"
        Independent uniform draws, or a scrambled Sobol sequence, which fills the ranges more
        evenly.

    Raises
    ------
    InputError
        If an axis has a count, or the count, the seed or the method is not one of those above.

    Examples
    --------
    >>> sample = wf.Sample({"lam": wf.Axis(0.03, 0.3, log=True)}, 64, seed=1, method="sobol")
    >>> all(0.03 <= point["lam"] <= 0.3 for point in sample)
    True
    """

    axes: dict[str, Axis | list[Any]] = attrs.field(converter=_as_axes)
    count: int
    seed: int = attrs.field(default=0, kw_only=True)
    method: str = attrs.field(default="random", kw_only=True)

    def __attrs_post_init__(self) -> None:
        require_count("The size of the sample", self.count)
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
            with ignoring_warnings():  # about totals that are not powers of two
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
