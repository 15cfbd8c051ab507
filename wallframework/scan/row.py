"""A point that waits to be computed, and the row that comes of it."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from wallframework.warning_codes import Code, CodedWarning, codes_of

FAILED = "failed"
#: What the entry of an extra holds besides its columns.
ENTRY_KEYS = (FAILED, "notes", "warning_codes")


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

    def with_extra(
        self, name: str, values: Mapping[str, Any], notes: Sequence[str], seconds: float
    ) -> "Row":
        """The row with one more extra. Of its notes, only the warnings have codes."""
        result = json.loads(self.result)
        extras = result.setdefault("extras", {})
        others = [entry["notes"] for other, entry in extras.items() if other != name]
        said = " ".join(["", self.reason, *result.get("warnings", ()), *others, ""])
        codes = codes_of(note for note in notes if isinstance(note, CodedWarning))
        new = [note for note in notes if f" {note} " not in said]
        extras[name] = {**values, "notes": " ".join(new), "warning_codes": codes}
        if Code.EXTRA_FAILED in codes:
            extras[name][FAILED] = True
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
                row = row.with_extra(name, {}, [failure_of(name, reason)], seconds)
            return row
        reason = reason.encode(errors="backslashreplace").decode()
        return Row(self.point, self.parameters, FAILED, reason, seconds, "{}")


def failure_of(extra: str, reason: str) -> CodedWarning:
    return Code.EXTRA_FAILED.warning(f"Failed. The extra {extra} has no values: {reason}")
