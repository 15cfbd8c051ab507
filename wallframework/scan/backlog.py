"""What a scan could not write yet, because a reader held its file.

It waits beside the file, one JSON value to a line, and counts as part of the scan until merged.
"""

import contextlib
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from wallframework.scan.row import Row


@attrs.define
class Backlog:
    path: Path
    rows: dict[int, Row] = attrs.field(factory=dict)
    metadata: dict[str, Any] = attrs.field(factory=dict)

    @classmethod
    def beside(cls, scan: Path) -> "Backlog":
        backlog = cls(Path(f"{scan.resolve()}.pending"))
        with contextlib.suppress(FileNotFoundError), backlog.path.open(encoding="ascii") as file:
            for line in file:
                with contextlib.suppress(ValueError):  # a line that a kill cut short
                    metadata, rows = json.loads(line)
                    backlog._hold(metadata, [Row(*row) for row in rows])
        return backlog

    def __bool__(self) -> bool:
        return bool(self.rows or self.metadata)

    def add(self, metadata: Mapping[str, Any], rows: Sequence[Row]) -> None:
        with self.path.open("a", encoding="ascii") as file:
            file.write(f"\n{json.dumps([metadata, rows])}\n")
            file.flush()
            os.fsync(file.fileno())
        self._hold(metadata, rows)

    def clear(self) -> None:
        self.path.unlink(missing_ok=True)
        self.rows, self.metadata = {}, {}

    def _hold(self, metadata: Mapping[str, Any], rows: Sequence[Row]) -> None:
        self.metadata.update(metadata)
        self.rows.update((row.point, row) for row in rows)
