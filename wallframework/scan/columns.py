"""The columns of a scan's results, and what those of a table of points mean."""

import json
import logging
import os
import re
from array import array
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from wallframework._io.plain import plain
from wallframework._io.tables import ROW_NAMES, Kind, near_miss, read_columns
from wallframework._io.tables.header import column_of
from wallframework._io.tables.numbers import looks_numeric, parse_number
from wallframework.errors import InputError
from wallframework.results.rendering import SCALARS
from wallframework.scan.job import GIVEN_TEMPERATURE
from wallframework.scan.point_table import PointTable

RESULT_COLUMNS = (
    *("outcome", "regime", *SCALARS, "pseudopotential"),
    *("reason", "warnings", "warning_codes", "seconds"),
)
#: The columns of the extras in version 0.2.0, whose files do not list them.
RELEASED_EXTRAS = {
    "evolve": ("fate", "settled_velocity"),
    "percolation": (
        "completes",
        *(f"{stage}_temperature" for stage in ("percolation", "completion", "reheating")),
        *(f"percolation_{n}" for n in ("separation", "alpha", "beta_over_h", "wall_velocity")),
    ),
    "gw": ("peak_frequency", "peak_amplitude", "snr_lisa", "snr_taiji", "snr_tianqin"),
    "bounds": ("lower_velocity", "estimated_velocity", "upper_velocity", "terminal_gamma"),
    "scale_uncertainty": tuple(
        f"{name}_{end}"
        for name in ("nucleation_temperature", "alpha", "beta_over_h", "wall_velocity")
        for end in ("low", "high")
    ),
    "exact_wall": ("field_equation_velocity", "wall_width"),
}
PARAMETER = "parameter_"  # in front of a parameter that has a result's name
_NOTES = "_notes"
_OURS = (
    *("point", *RESULT_COLUMNS),
    *(column for name, own in RELEASED_EXTRAS.items() for column in (*own, name + _NOTES)),
)
_MARKS_OF_AN_EXPORT = {"outcome", "wall_velocity", "critical_temperature"}
_ALSO_TEMPERATURE = ("T_n", "T_nuc", "T_nucleation")


@attrs.frozen
class Columns:
    """For a model with these ``defaults``. An ``open_ended`` one takes any parameter."""

    defaults: Mapping[str, Any]
    open_ended: bool

    def read(self, path: str | os.PathLike, as_released: bool = False) -> PointTable:
        headings: list[str] = []

        def kinds(names: Sequence[str]) -> list[Kind]:
            headings.extend(names)
            meanings = self._meanings(names)
            return [self._kind(name, meanings, _is_export(names)) for name in names]

        table = read_columns(path, self._known, kinds, as_released=as_released)
        return self._table(path, table.columns, headings)

    def of_frame(self, frame: Any) -> PointTable:
        """A named index is a column like any other."""
        named = [(str(name), frame.iloc[:, i]) for i, name in enumerate(frame.columns)]
        for level, name in enumerate(frame.index.names):
            values = frame.index.get_level_values(level)
            if name is None and values.dtype.kind not in "iu":
                named.append((ROW_NAMES + "_" * level, values))
            elif name is not None and not (name in frame and np.array_equal(frame[name], values)):
                named.append((str(name), values))
        columns: dict[str, Sequence[Any]] = {}
        for heading, values in named:
            if (name := column_of(heading, self._known) or heading) in columns:
                raise InputError(f"The DataFrame has the column {name} twice.")
            columns[name] = _compact(values)
        return self._table("The DataFrame", columns, list(columns))

    @property
    def _known(self) -> dict[str, str]:
        names = [*self.defaults, GIVEN_TEMPERATURE]
        return {name: name for name in (*names, *(PARAMETER + n for n in names if n in _OURS))}

    def _meanings(self, names: Sequence[str]) -> dict[str, str | None]:
        """Each column's parameter, or None for a label. The results of an export are left out."""
        export, meanings = _is_export(names), dict[str, str | None]()
        of_extras = set(_of_extras(names)) - set(self._known)
        for name in names:
            if export and (name in of_extras or self._is_result(name)):
                continue
            if name in self._known:
                meanings[name] = name if name in self.defaults else name.removeprefix(PARAMETER)
            else:
                meanings[name] = name if self.open_ended and name else None
        given = [name for name in meanings.values() if name]
        if twice := {name for name in given if given.count(name) > 1}:
            raise InputError(f"the column {twice.pop()} appears twice.")
        absent = [name for name in (*self.defaults, GIVEN_TEMPERATURE) if name not in given]
        absent += _ALSO_TEMPERATURE if GIVEN_TEMPERATURE in absent else ()
        for name, meaning in meanings.items():
            if name and not meaning and not export and (meant := near_miss(name, absent)):
                meant = GIVEN_TEMPERATURE if meant in _ALSO_TEMPERATURE else meant
                raise InputError(
                    f"Unknown column {name!r}. Did you mean {meant!r}? If it is only a label, "
                    f"call it label_{name}."
                )
        return meanings

    def _is_result(self, name: str) -> bool:
        """An export's headings may have been restyled, but a parameter's case is its own."""
        return name in _OURS or (name not in self._known and _plain(name) in _OURS)

    def _kind(self, name: str, meanings: Mapping[str, str | None], export: bool) -> Kind:
        if name not in meanings:
            return "skip"
        if (parameter := meanings[name]) is None:
            return "label"
        default = self.defaults.get(parameter, 0.0 if parameter == GIVEN_TEMPERATURE else "")
        if type(default) in (int, float):
            return "number"
        return "label" if export else "word" if isinstance(default, str | bool) else "number"

    def _table(
        self, source: Any, read: Mapping[str, Sequence[Any]], names: Sequence[str]
    ) -> PointTable:
        meanings = self._meanings(names) | ({} if ROW_NAMES in names else {ROW_NAMES: None})
        columns, labels = {}, {}
        for name, values in read.items():
            if name not in meanings:
                continue
            if _is_export(names) and isinstance(values, list):
                values = [_unmarked(value, bool(meanings[name])) for value in values]
            if (parameter := meanings[name]) is None:
                labels[name.removeprefix("'") if _is_export(names) else name] = values
            elif not (_is_export(names) and self._shows_default(parameter, values)):
                columns[parameter] = values
        if not columns:
            raise InputError(f"{source} has no column for any of {', '.join(self.defaults)}.")
        if labels:
            logging.getLogger(__name__).warning(
                "%s: not parameters, and only carried into the results: %s.",
                source,
                ", ".join(labels),
            )
        return PointTable(columns, labels)

    def _shows_default(self, name: str, values: Sequence[Any]) -> bool:
        """An export can only show a default such as None or an object, and not hold it."""
        default = self.defaults.get(name, 0.0)
        return not isinstance(default, int | float | str) and all(
            value == plain(default) for value in values
        )


def notes_column(extra: str) -> str:
    """The column for an extra's warnings, or for why it has no values."""
    return extra + _NOTES


def _of_extras(names: Sequence[str]) -> Sequence[str]:
    """In an export the extras follow the seconds, and each ends with its notes."""
    plain_names = [*map(_plain, names), "seconds"]
    after = names[plain_names.index("seconds") + 1 :]
    ends = [index + 1 for index, name in enumerate(after) if _plain(name).endswith(_NOTES)]
    return after[: max(ends, default=0)]


def _is_export(names: Sequence[str]) -> bool:
    return set(map(_plain, names)) >= _MARKS_OF_AN_EXPORT


def _plain(heading: str) -> str:
    return re.sub(r"[\s-]+", "_", heading).casefold()


def _compact(values: Any) -> Sequence[Any]:
    numbers = values.to_numpy()
    if numbers.dtype == float and np.isfinite(numbers).all():
        return array("d", numbers.tobytes())
    missing = values.isna().tolist()
    return [None if gap else value for value, gap in zip(values.tolist(), missing, strict=True)]


def _unmarked(value: Any, is_parameter: bool) -> Any:
    """What an exported cell stands for."""
    if not isinstance(value, str):
        return value
    if value.startswith("'") or not is_parameter:
        return value.removeprefix("'")
    if value.startswith(("[", "{")):
        try:
            return json.loads(value)
        except ValueError:
            return value
    return parse_number(value)[0] if looks_numeric(value) else value
