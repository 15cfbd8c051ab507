"""A point that waits to be computed, and the row that comes of it."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

FAILED = "failed"


class Row(NamedTuple):
    """One row of the table ``points``. ``parameters`` and ``result`` are JSON objects."""

    point: int
    parameters: str
    outcome: str
    reason: str
    seconds: float
    result: str

    def lacks(self, extras: Sequence[str], retry_failed: bool) -> tuple[str, ...]:
        if not extras or self.outcome == FAILED:
            return ()
        held = json.loads(self.result).get("extras", {})
        return tuple(n for n in extras if n not in held or (retry_failed and held[n].get(FAILED)))

    def with_extra(self, name: str, entry: Mapping[str, Any], seconds: float) -> "Row":
        result = json.loads(self.result)
        result.setdefault("extras", {})[name] = entry
        return self._replace(result=json.dumps(result), seconds=self.seconds + seconds)


class Task(NamedTuple):
    """``values`` are packed for a worker, and ``parameters`` shows them. A ``row`` is kept."""

    point: int
    values: bytes
    parameters: str
    extras: tuple[str, ...] = ()
    row: Row | None = None

    def failure(self, reason: str, seconds: float) -> Row:
        """The row that says so, or the one that is there with its extras marked."""
        if row := self.row:
            for name in self.extras:
                row = row.with_extra(name, failed_extra(reason), seconds)
            return row
        reason = reason.encode(errors="backslashreplace").decode()
        return Row(self.point, self.parameters, FAILED, reason, seconds, "{}")


def failed_extra(reason: str) -> dict[str, Any]:
    return {FAILED: True, "notes": f"Failed. {reason}".encode(errors="backslashreplace").decode()}
