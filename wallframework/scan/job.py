"""What a scan does with each point, and the row that comes of it."""

import json
import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import attrs

from wallframework.errors import WallFrameworkError
from wallframework.pipeline import WallVelocityPipeline
from wallframework.registry import build_model
from wallframework.results.plain import plain
from wallframework.results.rendering import SCALARS

FAILED = "failed"
GIVEN_TEMPERATURE = "nucleation_temperature"
_KEPT = ("regime", *SCALARS, "solutions", "warnings", "version")


class Row(NamedTuple):
    """One row of the table ``points``. ``parameters`` and ``result`` are JSON objects."""

    point: int
    parameters: str
    outcome: str
    reason: str
    seconds: float
    result: str

    @classmethod
    def failure(cls, point: int, values: Mapping[str, Any], reason: str, seconds: float) -> "Row":
        reason = reason.encode(errors="backslashreplace").decode()
        return cls(point, json.dumps(plain(values)), FAILED, reason, seconds, "{}")


@attrs.frozen(eq=False)
class Job:
    model: Callable[..., Any]
    fixed: Mapping[str, Any]
    pipeline: WallVelocityPipeline

    def compute(self, point: int, values: Mapping[str, Any]) -> Row:
        start = time.perf_counter()
        try:
            parameters = {**self.fixed, **values}
            temperature = parameters.pop(GIVEN_TEMPERATURE, None)
            result = self.pipeline.run(build_model(self.model, parameters), temperature).to_dict()
        except Exception as error:  # whatever one point does, the scan goes on
            name = "" if isinstance(error, WallFrameworkError) else "Unexpected "
            reason = f"{name}{type(error).__name__}: {error}"
            return Row.failure(point, values, reason, time.perf_counter() - start)
        kept = {name: result[name] for name in _KEPT}
        kept["pseudopotential"] = result["method"].get("pseudopotential", {}).get("name")
        seconds = time.perf_counter() - start
        return Row(
            point,
            json.dumps(plain(values)),
            result["outcome"],
            result["reason"],
            seconds,
            json.dumps(kept),
        )
