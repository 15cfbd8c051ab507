"""What a scan file records about its physics, and the refusal to mix two kinds in one file."""

import inspect
import json
import numbers
from collections.abc import Collection, Mapping
from typing import Any

from wallframework._io.parameters import parameters_of
from wallframework._io.plain import described, plain
from wallframework.errors import ScanError
from wallframework.registry import name_of
from wallframework.scan.fingerprint import source_hash
from wallframework.scan.job import Job


def settings_of(job: Job, defaults: Mapping[str, Any], scanned: Collection[str]) -> dict[str, Any]:
    constant = {
        name: value
        for name, value in {**defaults, **job.fixed}.items()
        if name not in scanned and value is not inspect.Parameter.empty
    }
    strategies = parameters_of(job.pipeline)
    # JSON cannot show all of a user's strategy, or of an object passed as a parameter.
    objects = {k: v for k, v in sorted(constant.items()) if not isinstance(v, numbers.Number | str)}
    return {
        "model": name_of(job.model),
        "fixed": plain(constant),
        "strategies": {role: used and described(used) for role, used in strategies.items()},
        "source_hash": source_hash(job.model),
        "settings_source_hash": source_hash([job.pipeline, objects]),
    }


def require_same(path: object, stored: Mapping[str, Any], wanted: Mapping[str, Any]) -> None:
    for key, value in json.loads(json.dumps(wanted)).items():
        if stored.get(key) != value:
            adding = " --extend adds points to a finished scan." * (key in ("points", "scanned"))
            raise refusal(path, _difference(key, stored.get(key), value), adding)


def refusal(path: object, difference: str, advice: str = "") -> ScanError:
    return ScanError(
        f"{path} holds a scan with other settings: {difference}. Restore them to resume, or write "
        f"to another file.{advice}"
    )


def _difference(key: str, old: Any, new: Any) -> str:
    if (
        isinstance(old, dict)
        and isinstance(new, dict)
        and (old.keys() <= new.keys() or new.keys() <= old.keys())
    ):
        inner = next(name for name in old | new if old.get(name, ...) != new.get(name, ...))
        return _difference(f"{key}.{inner}", old.get(inner), new.get(inner))
    if key.endswith("source_hash"):
        return f"the source code has changed ({key})"
    return f"{key} was {json.dumps(old)[:200]} and is now {json.dumps(new)[:200]}"
