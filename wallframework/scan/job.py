"""What a worker does with each point."""

import json
import math
import re
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs

from wallframework.errors import NoWallError, ScanError, WallFrameworkError
from wallframework.model.own_code import located
from wallframework.pipeline import WallVelocityPipeline
from wallframework.registry import build_model
from wallframework.results.rendering import SCALARS, as_data
from wallframework.results.result import WallVelocityResult
from wallframework.scan import probes
from wallframework.scan.extras import Requested
from wallframework.scan.row import Row, Task, failure_of
from wallframework.scan.shipping import unpack
from wallframework.scan.spelling import Spelling
from wallframework.warning_codes import as_warnings, codes_of

GIVEN_TEMPERATURE = "nucleation_temperature"
_KEPT = ("regime", *SCALARS, "solutions", "version")
_BETWEEN_SENTENCES = re.compile(r"(?<=\.) (?=[A-Z])")
_SAME_WALL = 1e-4  # the accuracy that results are tested to


@attrs.frozen(eq=False)
class Job:
    model: Callable[..., Any]
    fixed: Mapping[str, Any]
    pipeline: WallVelocityPipeline
    extras: Mapping[str, Requested] = attrs.field(factory=dict)
    _latest: dict[bytes, WallVelocityResult] = attrs.field(factory=dict, init=False)

    def compute(self, task: Task) -> Row:
        start = time.perf_counter()
        try:
            found = self._run(task.values)
            result, warnings = as_data(found, with_errors=False), as_warnings(found.warnings)
        except Exception as error:  # whatever one point does, the scan goes on
            return task.failure(_reason(error), time.perf_counter() - start)
        kept = {name: result[name] for name in _KEPT}
        kept |= {"warnings": warnings, "warning_codes": codes_of(warnings)}
        kept["pseudopotential"] = result["method"].get("pseudopotential", {}).get("name")
        verdict = result["outcome"], result["reason"]
        seconds = time.perf_counter() - start
        return Row(task.point, task.parameters, *verdict, seconds, json.dumps(kept))

    def add_extra(self, task: Task) -> Row:
        """The task's row, with the one extra that it names."""
        assert task.row is not None
        (name,), start = task.extras, time.perf_counter()
        values: Mapping[str, Any] = {}
        notes: Sequence[str]
        try:
            result = self._latest.get(task.values) or self._run(task.values)
            _require_same(result, task.row)
            values, notes = self.extras[name].compute(result)
        except NoWallError as error:  # it often ends with the row's own reason
            notes = _BETWEEN_SENTENCES.split(str(error))
        except Exception as error:
            notes = [failure_of(name, _reason(error))]
        return task.row.with_extra(name, values, notes, time.perf_counter() - start)

    def behaviour(self, values: bytes, spelling: Spelling = "neutral") -> probes.Behaviour:
        return probes.behaviour(lambda: self._build(values)[0], spelling)

    def _build(self, values: bytes) -> tuple[Any, float | None]:
        parameters = {**self.fixed, **unpack(values)}
        temperature = parameters.pop(GIVEN_TEMPERATURE, None)
        return build_model(self.model, parameters), temperature

    def _run(self, values: bytes) -> WallVelocityResult:
        self._latest.clear()
        return self._latest.setdefault(values, self.pipeline.run(*self._build(values)))


def _reason(error: Exception) -> str:
    if isinstance(error, WallFrameworkError):
        return f"{type(error).__name__}: {error}"
    return f"Unexpected {located(error)}"


def _require_same(result: WallVelocityResult, row: Row) -> None:
    """An extra must not be put beside numbers that it does not belong to."""
    stored = json.loads(row.result)
    for name in ("nucleation_temperature", "wall_velocity"):
        old, new = stored.get(name), getattr(result, name)
        if not math.isclose(old or 0.0, new or 0.0, rel_tol=_SAME_WALL):
            raise ScanError(
                f"This row has {name} = {old} from version {stored.get('version')}, but it is now "
                f"{new}. Scan to a new file."
            )
