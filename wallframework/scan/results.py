"""A scan's results as a table: in pandas, CSV or Parquet, or as a picture."""

import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from wallframework.errors import InputError, ScanError, optional_import, unknown_name
from wallframework.plots.scan import plot_scan
from wallframework.results.rendering import SCALARS
from wallframework.scan import store
from wallframework.scan.columns import PARAMETER, RESULT_COLUMNS, notes_column
from wallframework.scan.export import write_csv, write_parquet
from wallframework.scan.stored_extras import stored_columns

_EXACT = 2**53  # a float holds every whole number up to this one


def load_scan(path: str | os.PathLike) -> "ScanResults":
    """Open the results in a scan file, finished or not.

    Neither the model nor the plugins that the scan used need to be installed.

    Parameters
    ----------
    path : str or path
        A file that `scan` wrote, in this version or an earlier one.

    Returns
    -------
    ScanResults
        A view of the file.

    Raises
    ------
    ScanError
        If the file is missing, is not a scan, or has a newer format.

    Examples
    --------
    >>> _ = wf.scan("quartic", {"e": [0.03]}, "saved.db", progress=False)
    >>> wf.load_scan("saved.db")
    Quartic: 1 of 1 points in saved.db (1 stationary)
    """
    with store.reading(path) as opened:
        return ScanResults(Path(path).absolute(), opened.metadata())


@attrs.frozen(repr=False)
class ScanResults:
    """A view of a scan file, as `scan` and `load_scan` return it.

    Each method reads the rows afresh, so it also shows those that a running scan has added.

    Attributes
    ----------
    path : Path
        The scan file.
    metadata : dict
        The model's name and source hash, the points, the fixed parameters, the strategies, and the
        extras with their columns.
    """

    path: Path
    metadata: dict[str, Any]

    def counts(self) -> dict[str, int]:
        """Count the finished points by their outcome.

        Returns
        -------
        dict of str to int
            The number of rows with each `Outcome`. A point without a result is ``"failed"``.

        Raises
        ------
        ScanError
            If the file can no longer be read.
        """
        with store.reading(self.path) as opened:
            return opened.counts()

    def to_dataframe(self) -> Any:
        """Give the finished points as a table.

        Returns
        -------
        pandas.DataFrame
            One row for each point, with the columns of the parameters, the labels, the scalar
            results and the extras. Temperatures are in the model's unit of energy, and velocities
            in units of $c$. A cell is empty where a row has no such value.

        Raises
        ------
        InputError
            If pandas is not installed.
        ScanError
            If the file can no longer be read.
        """
        pandas, columns = optional_import("pandas", "tables"), self._columns()
        records = list(self._records())
        large = {i for r in records for i, v in enumerate(r) if type(v) is int and abs(v) > _EXACT}
        if large:  # beside a gap or a float, pandas would round such a number, a seed perhaps
            frame = pandas.DataFrame(records, columns=columns, dtype=object)
            for index, name in enumerate(columns):
                values = frame[name].tolist()
                if index not in large or all(type(v) is int and abs(v) < 2**63 for v in values):
                    frame[name] = values
        else:
            frame = pandas.DataFrame(records, columns=columns)
        return frame.astype(dict.fromkeys(SCALARS, float)).set_index("point")

    def export(self, path: str | os.PathLike) -> None:
        """Write the table of `to_dataframe` to a file. An old one is replaced only by a whole one.

        Parameters
        ----------
        path : str or path
            A name that ends in ``.csv`` or ``.parquet``. Parquet needs the ``tables`` extra.

        Raises
        ------
        InputError
            If the name has another ending, or is that of the scan itself.
        ScanError
            If the file cannot be written.
        """
        path = Path(path)
        writers = {".csv": self._write_csv, ".parquet": self._write_parquet}
        if path.suffix.lower() not in writers:
            raise InputError(f"Cannot export to {path}: its name must end in .csv or .parquet.")
        if path.exists() and path.samefile(self.path):
            raise InputError(f"Cannot export to {path}: it is the scan itself.")
        partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
        try:
            writers[path.suffix.lower()](partial)
            partial.replace(path)
        except OSError as error:
            raise ScanError(f"Cannot write {path}: {error.strerror or error}.") from error
        finally:
            partial.unlink(missing_ok=True)

    def plot(
        self, x: str, y: str | None = None, *, result: str = "wall_velocity", ax: Any = None
    ) -> Any:
        """Plot a result over one or two parameters, with the outcomes marked.

        Parameters
        ----------
        x : str
            The column along the horizontal axis.
        y : str, optional
            The column along the vertical axis. With it, the result is shown as a colour.
        result : str, default "wall_velocity"
            The column to show.
        ax : matplotlib.axes.Axes, optional
            The axes to draw in. By default they are those of a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn in.

        Raises
        ------
        InputError
            If there is no such column, or matplotlib is not installed.
        """
        columns = self._columns()
        wanted = [name for name in (x, y, result, "outcome") if name]
        if unknown := [name for name in wanted if name not in columns]:
            raise unknown_name("column", unknown[0], columns)
        indices = [columns.index(name) for name in wanted]
        rows = [[record[i] for i in indices] for record in self._records()]
        return plot_scan(
            {name: [row[i] for row in rows] for i, name in enumerate(wanted)}, x, y, result, ax=ax
        )

    def __repr__(self) -> str:
        counts = self.counts()
        tally = ", ".join(f"{count} {outcome}" for outcome, count in counts.items())
        done = f"{sum(counts.values())} of {self.metadata['size']} points"
        return f"{self.metadata['model']}: {done} in {self.path.name}" + (
            f" ({tally})" if tally else ""
        )

    def _inputs(self) -> list[str]:
        return [
            *self.metadata["scanned"],
            *self.metadata["fixed"],
            *self.metadata.get("labels", ()),
        ]

    def _outputs(self) -> list[str]:
        extras = stored_columns(self.metadata).items()
        return [*RESULT_COLUMNS, *(c for name, own in extras for c in (*own, notes_column(name)))]

    def _columns(self) -> list[str]:
        labels, outputs = self.metadata.get("labels", ()), self._outputs()
        columns = ["point"]
        for name in self._inputs():
            prefix = "input_" if name in labels else PARAMETER
            taken = (*columns, *outputs)
            columns.append(next(n for i in range(9) if (n := i * prefix + name) not in taken))
        return [*columns, *outputs]

    def _records(self) -> Iterator[list[Any]]:
        inputs, extras = self._inputs(), stored_columns(self.metadata)
        with store.reading(self.path) as opened:
            for row in opened.rows():
                parameters = self.metadata["fixed"] | json.loads(row.parameters)
                outputs = _outputs_of(json.loads(row.result) | row._asdict(), extras)
                yield [row.point, *map(_cell, (*map(parameters.get, inputs), *outputs))]

    def _write_csv(self, path: Path) -> None:
        write_csv(path, self._columns(), self._records())

    def _write_parquet(self, path: Path) -> None:
        write_parquet(path, self.to_dataframe().reset_index())


def _outputs_of(result: dict[str, Any], extras: Mapping[str, list[str]]) -> list[Any]:
    entries = result.get("extras", {})
    codes = [code for part in (result, *entries.values()) for code in part.get("warning_codes", ())]
    result["warnings"] = " ".join(result.get("warnings", ()))
    result["warning_codes"] = " ".join(dict.fromkeys(codes))
    values = [result.get(name) for name in RESULT_COLUMNS]
    for name, columns in extras.items():
        values += map(entries.get(name, {}).get, (*columns, "notes"))
    return values


def _cell(value: Any) -> Any:
    if isinstance(value, str) and not value.isascii():  # a file's name may hold stray bytes
        return value.encode(errors="backslashreplace").decode()
    return json.dumps(value) if isinstance(value, list | dict) else value
