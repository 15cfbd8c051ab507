"""A model that is known by its values on a grid."""

import functools
import numbers
import os
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from wallframework._io.tables import read_table
from wallframework._numerics import Array
from wallframework._numerics.digits import last_place
from wallframework._numerics.smoothing import DEGREE, SmoothFit, smooth
from wallframework.errors import InputError, unknown_name
from wallframework.model.base import FitErrors, PotentialModel
from wallframework.model.calls import require_positive

_COLUMNS = {
    "T": "T",
    "temperature": "T",
    "V": "V",
    "Veff": "V",
    "V_eff": "V",
    "potential": "V",
}


def _as_array(value: Any) -> Array:
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"A table needs arrays of numbers, not {value!r:.80}.") from None
    array.flags.writeable = False
    return array


def _as_grids(fields: Any) -> tuple[Array, ...]:
    if not np.iterable(fields) or isinstance(fields, str):
        raise InputError(f"fields must be one grid or a pair of them, not {fields!r}.")
    fields = list(fields)
    one = all(isinstance(entry, numbers.Real) for entry in fields)
    return tuple(map(_as_array, [fields] if one else fields))


@attrs.frozen(eq=False, slots=False, repr=False)
class TabulatedModel(PotentialModel):
    r"""A model that is given by V(φ, T) on a grid of one or two fields and T.

    A quintic spline is fitted with as few knots as the table's noise allows, and is never
    evaluated outside the grid.

    Parameters
    ----------
    fields : array_like or pair of array_like
        The grid of one field, or the grids of two, in any one unit of energy.
    temperatures : array_like
        The grid of T, in the same unit.
    values : array_like
        V in energy⁴, with one axis for each field and then one for T.
    field_names : sequence of str, optional
        By default "phi", or "phi1" and "phi2".
    light_dof : float, optional
        The massless degrees of freedom g whose $-g\pi^2T^4/90$ the table leaves out.
    even : bool or sequence of str, optional
        True if V is even in every field, or the names of the fields in which it is. The table then
        needs only their positive side.
    digits : int, optional
        The significant digits of V. By default the noise is measured from the values.
    noise : float or array_like, optional
        In place of ``digits``: the standard deviation of V in energy⁴, for all values or for each.

    Raises
    ------
    InputError
        If the values do not fill the grid, or an axis has fewer than six points.

    Examples
    --------
    >>> phi, t = np.linspace(0, 300, 60)[:, None], np.linspace(80, 130, 51)
    >>> v = 0.2 * (t**2 - 1e4) * phi**2 - 0.03 * t * phi**3 + phi**4 / 80
    >>> table = wf.TabulatedModel(phi.ravel(), t, v, light_dof=106.75)
    >>> print(f"{wf.WallVelocityPipeline().run(table).critical_temperature:.2f}")
    104.83
    """

    fields: tuple[Array, ...] = attrs.field(converter=_as_grids)
    temperatures: Array = attrs.field(converter=_as_array)
    values: Array = attrs.field(converter=_as_array)
    field_names: Sequence[str] = attrs.field(kw_only=True)
    light_dof: float = attrs.field(default=0.0, kw_only=True)
    even: bool | Sequence[str] = attrs.field(default=False, kw_only=True)
    digits: int | None = attrs.field(default=None, kw_only=True)
    noise: Any = attrs.field(default=None, kw_only=True)

    @field_names.default
    def _numbered(self) -> tuple[str, ...]:
        return ("phi",) if len(self.fields) == 1 else ("phi1", "phi2")

    def __attrs_post_init__(self) -> None:
        if len(self.fields) not in (1, 2) or len(self.field_names) != len(self.fields):
            raise InputError(
                f"A table has one or two fields, each with a name. This one has {len(self.fields)} "
                f"grids and the names {self.field_names!r}."
            )
        grids = (*self.fields, self.temperatures)
        for name, grid in zip((*self.field_names, "T"), grids, strict=True):
            if grid.ndim != 1 or not np.isfinite(grid).all() or len(set(grid)) < len(grid):
                raise InputError(f"The grid of {name} must be a list of distinct, finite numbers.")
        if self.temperatures.min(initial=0.0) < 0:
            raise InputError(f"The table has the negative T = {self.temperatures.min():.6g}.")
        if self.values.shape != (shape := tuple(map(len, grids))):
            raise InputError(
                f"values has shape {self.values.shape}, and the grids of "
                f"{', '.join(self.field_names)} and T need {shape}."
            )
        if not np.isfinite(self.values).all():
            index = np.argwhere(~np.isfinite(self.values))[0]
            where = _place((*self.field_names, "T"), grids, index)
            raise InputError(f"The table's V is {self.values[tuple(index)]} at {where}.")
        self._fit  # noqa: B018  (so that a bad table is refused here)

    @classmethod
    def from_file(cls, path: str | os.PathLike, **settings: Any) -> "TabulatedModel":
        """Read a table with one row for each grid point, in any order.

        Parameters
        ----------
        path : str or os.PathLike
            The file. Its columns are named ``T``, ``V`` and, for the fields, anything else.
        **settings
            The keyword arguments of the class. If there are further columns, ``field_names`` says
            which are fields.

        Returns
        -------
        TabulatedModel
            The model.

        Raises
        ------
        InputError
            If a column is missing, or the rows are no complete grid.
        """
        named = settings.pop("field_names", None)
        named = (named,) if isinstance(named, str) else named
        columns = _COLUMNS | {name: name for name in named or ()}
        table = read_table(path, columns, others="skip" if named else "read")
        names = tuple(named or (name for name in table if name not in ("T", "V")))
        if missing := [name for name in ("T", "V", *names) if name not in table]:
            raise InputError(f"{path} has no column {missing[0]!r}.")
        if len(names) not in (1, 2):
            raise InputError(
                f"{path} has the columns {', '.join(table)}. Besides T and V there must be one or "
                "two fields, or field_names= must say which they are."
            )
        axes = (*names, "T")
        grids, indices = zip(
            *(np.unique(_as_array(table[name]), return_inverse=True) for name in axes), strict=True
        )
        shape, count = tuple(map(len, grids)), len(table["V"])
        if np.prod(shape, dtype=float) > 2 * count:
            raise InputError(
                f"The {count} rows of {path} are no grid: they have "
                + " and ".join(f"{n} values of {a}" for n, a in zip(shape, axes, strict=True))
                + ", and every combination needs a row."
            )
        values = np.full(shape, np.nan)
        values[indices] = listed = _as_array(table["V"])
        if (clashing := np.flatnonzero(values[indices] != listed)).size:
            where = _place(axes, grids, [index[clashing[0]] for index in indices])
            raise InputError(f"{path} has two different rows for {where}.")
        if (absent := np.argwhere(np.isnan(values))).size:
            raise InputError(f"{path} has no row for {_place(axes, grids, absent[0])}.")
        return cls(grids[:-1], grids[-1], values, field_names=names, **settings)

    @property
    def field_ranges(self) -> list[tuple[float, float]]:  # type: ignore[override]
        """The ends of each field's grid, on both sides of zero if V is even in it."""
        return [
            (-float(np.abs(grid).max()), float(np.abs(grid).max()))
            if even
            else (float(grid.min()), float(grid.max()))
            for grid, even in zip(self.fields, self._even, strict=True)
        ]

    @property
    def temperature_range(self) -> tuple[float, float]:  # type: ignore[override]
        """The ends of the grid of T. In place of T = 0 it has a hundredth of the next value."""
        low, second, *_, high = np.sort(self.temperatures).tolist()
        return low or 1e-2 * second, high

    def potential(self, fields: Any, temperature: Any) -> Any:
        points = np.array(np.broadcast_arrays(*fields, temperature), dtype=float)
        flat = points.reshape(len(points), -1)
        low, high = np.array(
            [*self.field_ranges, (self.temperatures.min(), self.temperatures.max())]
        ).T
        inside = ((low <= flat.T) & (high >= flat.T)).all(axis=1)
        return np.where(inside, self._fit(flat), np.nan).reshape(points.shape[1:])

    def __repr__(self) -> str:
        axes = zip((*self.field_names, "T"), (*self.fields, self.temperatures), strict=True)
        spans = (
            f"{len(g)} values of {name} from {g.min():.6g} to {g.max():.6g}" for name, g in axes
        )
        return f"TabulatedModel({', '.join(spans)})"

    @property
    def _fit_errors(self) -> FitErrors:
        return self._uncertainty

    def _uncertainty(self, fields: Array, temperature: float) -> tuple[float, float]:
        points = np.vstack([fields, np.full(fields.shape[1], temperature)])
        value, second = (self._fit.error(points, [0] * len(fields) + [k]).max() for k in (0, 2))
        return float(value), float(second) * temperature**2

    @functools.cached_property
    def _even(self) -> list[bool]:
        if isinstance(self.even, bool | np.bool_):
            return [bool(self.even)] * len(self.fields)
        names = [self.even] if isinstance(self.even, str) else list(self.even)
        if unknown := [name for name in names if name not in self.field_names]:
            raise unknown_name("field in even=", unknown[0], self.field_names)
        return [name in names for name in self.field_names]

    @functools.cached_property
    def _fit(self) -> SmoothFit:
        values, noise, grids = self.values, self._stated_noise(), []
        for axis, (name, grid, even) in enumerate(
            zip(
                (*self.field_names, "T"),
                (*self.fields, self.temperatures),
                [*self._even, False],
                strict=True,
            )
        ):
            side = 1 if grid.max(initial=0.0) >= -grid.min(initial=0.0) else -1
            if even:
                self._require_even(name, axis, side * grid)
            order = np.argsort(grid := side * grid if even else grid)
            order = order[grid[order] >= 0] if even else order
            if len(order) <= DEGREE:
                raise InputError(f"The table needs six or more values of {name}, not {len(order)}.")
            grids.append(grid[order])
            values = values.take(order, axis)
            noise = None if noise is None else noise.take(order, axis)
        if not np.ptp(values):
            raise InputError("The table's V is the same in every row.")
        return smooth(grids, values, [*self._even, False], noise)

    def _require_even(self, name: str, axis: int, grid: Array) -> None:
        if len(grid) > 1 and np.abs(grid).min() > 1.01 * np.diff(np.sort(grid)).max():
            raise InputError(f"A table that is even in {name} must reach {name} = 0.")
        if grid.min(initial=0.0) < 0:
            order, behind = np.argsort(grid), np.flatnonzero(grid < 0)
            rows = np.moveaxis(self.values, axis, 0).reshape(len(grid), -1).T
            odd = [np.interp(-grid[behind], grid[order], row[order]) - row[behind] for row in rows]
            if np.abs(odd).max() > 0.05 * np.ptp(rows, axis=1).max():
                raise InputError(f"The table is not even in {name}: its two sides differ.")

    def _stated_noise(self) -> Array | None:
        if self.digits is not None:
            if self.noise is not None or not isinstance(self.digits, numbers.Integral):
                raise InputError("Give digits, as a whole number, or noise, and not both.")
            return last_place(self.values, int(require_positive("digits", self.digits))) / 12**0.5
        if self.noise is None:
            return None
        noise = _as_array(self.noise)
        if (
            noise.shape not in ((), self.values.shape)
            or not (np.isfinite(noise) & (noise >= 0)).all()
        ):
            raise InputError("noise must be one number or one for each value, and not negative.")
        return np.broadcast_to(noise, self.values.shape)


def _place(names: Sequence[str], grids: Sequence[Array], index: Any) -> str:
    rows = zip(names, grids, index, strict=True)
    return ", ".join(f"{name} = {grid[i]:.9g}" for name, grid, i in rows)
