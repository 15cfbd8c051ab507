"""A scan's results as a table: in pandas, CSV or Parquet, or as a picture."""

import csv
import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs

from wallframework.errors import InputError, ScanError, optional_import, unknown_name
from wallframework.plots.scan import plot_scan
from wallframework.results.rendering import SCALARS
from wallframework.scan import store
from wallframework.scan.columns import PARAMETER, RESULT_COLUMNS
from wallframework.scan.extras import columns_of

_READ_AS_MORE_THAN_TEXT = re.compile(r"\s*[=+\-@\d.]|[\t\r]")


def load_scan(path: str | os.PathLike) -> "ScanResults":
    """The results in a scan file, finished or not."""
    with store.reading(path) as opened:
        return ScanResults(Path(path).absolute(), opened.metadata())


@attrs.frozen(repr=False)
class ScanResults:
    """A view of a scan file. ``metadata`` holds the model, its source's hash and the settings."""

    path: Path
    metadata: dict[str, Any]

    def counts(self) -> dict[str, int]:
        """The number of points with each outcome. A point without a result is "failed"."""
        with store.reading(self.path) as opened:
            return opened.counts()

    def to_dataframe(self) -> Any:
        """A pandas DataFrame, with a column for each parameter and each scalar result."""
        frame = optional_import("pandas", "tables").DataFrame(
            self._records(), columns=self._columns()
        )
        return frame.astype(dict.fromkeys(SCALARS, float)).set_index("point")

    def export(self, path: str | os.PathLike) -> None:
        """Write the same table as .csv or .parquet. An old file is replaced only by a whole one."""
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
        """A result over one or two parameters, with the outcomes marked. Returns the axes."""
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
        return [*RESULT_COLUMNS, *columns_of(self.metadata.get("extras", ()))]

    def _columns(self) -> list[str]:
        labels, outputs = self.metadata.get("labels", ()), self._outputs()
        columns = ["point"]
        for name in self._inputs():
            prefix = "input_" if name in labels else PARAMETER
            taken = (*columns, *outputs)
            columns.append(next(n for i in range(9) if (n := i * prefix + name) not in taken))
        return [*columns, *outputs]

    def _records(self) -> Iterator[list[Any]]:
        inputs, outputs = self._inputs(), self._outputs()
        with store.reading(self.path) as opened:
            for row in opened.rows():
                parameters = self.metadata["fixed"] | json.loads(row.parameters)
                result = json.loads(row.result) | row._asdict()
                result["warnings"] = " ".join(result.get("warnings", ()))
                for name, entry in result.get("extras", {}).items():
                    result |= entry | {f"{name}_notes": entry["notes"]}
                values = [parameters.get(name) for name in inputs]
                values = [json.dumps(v) if isinstance(v, list | dict) else v for v in values]
                yield [row.point, *values, *map(result.get, outputs)]

    def _write_csv(self, path: Path) -> None:
        # The byte-order mark tells a spreadsheet that Greek letters are UTF-8.
        with path.open("w", newline="", encoding="utf-8-sig") as file:
            writer = csv.writer(file)
            writer.writerow(self._columns())
            writer.writerows(map(_as_text, record) for record in self._records())

    def _write_parquet(self, path: Path) -> None:
        optional_import("pyarrow", "tables")
        frame = self.to_dataframe().reset_index()
        for name in frame.columns[frame.dtypes == "O"]:  # a Parquet column has one type
            if frame[name].dropna().map(type).nunique() > 1:
                frame[name] = frame[name].astype("string")
        frame.to_parquet(path, index=False)


def _as_text(value: Any) -> Any:
    """An apostrophe stops a spreadsheet from reading text as a formula, a number or a date."""
    return f"'{value}" if isinstance(value, str) and _READ_AS_MORE_THAN_TEXT.match(value) else value
