"""What a scan file records about its physics, and the refusal to mix two kinds in one file."""

import inspect
import json
import numbers
from collections.abc import Collection, Mapping
from typing import Any

from wallframework._io.parameters import parameters_of
from wallframework._io.plain import described, plain
from wallframework.errors import ScanError
from wallframework.pipeline import WallVelocityPipeline
from wallframework.registry import model_parameters, name_of
from wallframework.scan import probes, released
from wallframework.scan.fingerprint import is_hash_of, is_shipped, own_source_hash, source_hash
from wallframework.scan.job import Job


def settings_of(job: Job, defaults: Mapping[str, Any], scanned: Collection[str]) -> dict[str, Any]:
    constant = _constant(job, defaults, scanned)
    return {
        "model": name_of(job.model),
        "fixed": plain(constant),
        "strategies": strategies_of(job.pipeline),
        "source_hash": source_hash(job.model),
        "own_source_hash": own_source_hash(job.model),
        "settings_source_hash": own_source_hash(_objects(job, constant)),
    }


def strategies_of(pipeline: WallVelocityPipeline) -> dict[str, Any]:
    return {role: used and described(used) for role, used in parameters_of(pipeline).items()}


def resumed(
    path: object,
    stored: Mapping[str, Any],
    job: Job,
    defaults: Mapping[str, Any],
    varied: Collection[str] = (),
) -> dict[str, Any]:
    """The file's metadata, brought up to date, if the job may go on with it.

    ``varied`` are parameters that the new points set, although the file may hold them fixed. If the
    source hash comes back changed, the probes have yet to show that the model is the same.
    """
    wanted = settings_of(job, defaults, stored["scanned"])
    gained = {
        name: plain(default)
        for name, default in model_parameters(job.model).items()
        if name not in (*stored["fixed"], *stored["scanned"])
        and default is not inspect.Parameter.empty
    }
    updated = {**stored, "fixed": stored["fixed"] | gained}
    wanted["fixed"] |= {name: updated["fixed"][name] for name in varied if name in updated["fixed"]}
    require_same(path, updated, {key: wanted[key] for key in ("model", "fixed", "strategies")})
    if not is_hash_of(stored["source_hash"], job.model):
        if not _may_be_the_same(stored, job.model, wanted["own_source_hash"], bool(gained)):
            raise refusal(path, "the source code has changed (source_hash)")
        updated["source_hash"] = wanted["source_hash"]
    objects = _objects(job, _constant(job, defaults, [*stored["scanned"], *gained]))
    held = stored["settings_source_hash"]
    if held != own_source_hash(objects) and not is_hash_of(held, objects):
        raise refusal(path, "the source code has changed (settings_source_hash)")
    if gained:
        updated["settings_source_hash"] = wanted["settings_source_hash"]
    return updated | {"own_source_hash": wanted["own_source_hash"]}


def _may_be_the_same(stored: Mapping[str, Any], model: Any, own_hash: str, gained: bool) -> bool:
    """Whether a change of code has a harmless cause: a new parameter, or a release of ours."""
    if not any(probes.is_telling(probe["behaviour"]) for probe in stored.get("probes", ())):
        return released.behaves_as_released(model, stored["source_hash"])
    if gained:
        return True
    if "own_source_hash" in stored:
        return stored["own_source_hash"] == own_hash
    return is_shipped(model) or released.uses_changed_shipped_code(model)


def _constant(job: Job, defaults: Mapping[str, Any], scanned: Collection[str]) -> dict[str, Any]:
    return {
        name: value
        for name, value in {**defaults, **job.fixed}.items()
        if name not in scanned and value is not inspect.Parameter.empty
    }


def _objects(job: Job, constant: Mapping[str, Any]) -> list[Any]:
    """JSON cannot show all of a user's strategy, or of an object passed as a parameter."""
    objects = {k: v for k, v in sorted(constant.items()) if not isinstance(v, numbers.Number | str)}
    return [job.pipeline, objects]


def require_same(path: object, stored: Mapping[str, Any], wanted: Mapping[str, Any]) -> None:
    for key, value in json.loads(json.dumps(wanted)).items():
        if stored.get(key) != value:
            adding = key in ("points", "scanned")
            advice = " --extend adds points to a finished scan." if adding else ""
            raise refusal(path, _difference(key, stored.get(key), value), advice)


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
    return f"{key} was {json.dumps(old)[:200]} and is now {json.dumps(new)[:200]}"
