"""Which rows a call of `scan` is about, and which of them are still to be computed."""

import contextlib
import itertools
import json
import numbers
import os
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from wallframework._io.plain import plain
from wallframework.errors import InputError, ScanError
from wallframework.registry import name_of
from wallframework.scan.fingerprint import source_hash
from wallframework.scan.inputs import Factory
from wallframework.scan.job import Job
from wallframework.scan.point_table import digest_of
from wallframework.scan.points import MOST_POINTS, Points
from wallframework.scan.row import FAILED, Row, Task
from wallframework.scan.settings import refusal, require_same, resumed, settings_of
from wallframework.scan.shipping import pack_values
from wallframework.scan.spelling import SPELLINGS, Spelling, respelled
from wallframework.scan.store import Store, reading

#: Marks a file that was begun after version 0.2.0, which read tables more leniently.
STRICT_TABLES = "strict_tables"


@attrs.frozen(eq=False)
class Plan:
    """The given points, or the ``chosen`` ones, are the rows from ``start`` on."""

    factory: Factory
    metadata: dict[str, Any]  # as the file will hold it
    points: Points | None = None
    start: int = 0
    chosen: Any = None  # whether each is new, in an extension
    constant: dict[str, Any] = attrs.field(factory=dict)  # here, but varied in earlier rows

    @classmethod
    def of(
        cls, store: Store, job: Job, factory: Factory, points: Points | None, extend: bool
    ) -> "Plan":
        stored = store.metadata()
        if points is None:
            metadata = resumed(store.path, stored, job, factory.defaults)
            _require_shown(store.path, stored, "give its points again")
            return cls(factory, metadata)
        identity = points.identity_beside(stored.get("points", {}))
        own = {"scanned": list(points.names), "points": identity}
        if stored and extend and any(stored[key] != _as_json(own[key]) for key in own):
            return cls._extension(store, job, factory, points)
        hidden = {
            "objects": _objects_hash_beside(points, stored.get("objects")),
            "labels_hash": _labels_hash(points),
        }
        fresh = {"size": len(points), "labels": list(_labels(points))}
        if not stored:
            settings = settings_of(job, factory.defaults, points.names)
            return cls(factory, settings | own | hidden | fresh | {STRICT_TABLES: True}, points)
        require_same(store.path, stored, {"model": name_of(job.model)} | own)
        metadata = resumed(store.path, stored, job, factory.defaults)
        require_same(store.path, stored, {k: v for k, v in hidden.items() if k in stored})
        return cls(factory, hidden | fresh | metadata, points)

    @classmethod
    def _extension(cls, store: Store, job: Job, factory: Factory, points: Points) -> "Plan":
        stored, path = store.metadata(), store.path
        _require_shown(
            path, {"objects": stored.get("objects") or _objects_hash(points)}, "scan anew"
        )
        stored = resumed(path, stored, job, factory.defaults, points.names)
        scanned, fixed = stored["scanned"], stored["fixed"]
        available = {**factory.defaults, **job.fixed}
        for name in {*points.names, *scanned}:
            if name not in {*scanned, *fixed} or name not in {*points.names, *available}:
                raise refusal(path, f"only one of it and the new points sets {name}")
        constant = {name: available[name] for name in scanned if name not in points.names}
        identity = _as_json({"points": points.identity(), "constant": plain(constant)})
        extensions = stored.get("extensions", [])
        known = next((e for e in extensions if e["identity"] == identity), None)
        if not known and (done := sum(store.counts().values())) < stored["size"]:
            raise ScanError(
                f"{path} has {done} of its {stored['size']} points. Finish it, with the command "
                "that began it, before you extend it."
            )
        plan = cls(
            factory, stored, points, known["start"] if known else stored["size"], None, constant
        )
        chosen = plan._new_points(store)
        if not known and chosen.any():
            size = stored["size"] + int(chosen.sum())
            if size > MOST_POINTS:
                raise ScanError(f"{path} would pass the limit of {MOST_POINTS:,} points.")
            stored = stored | {
                "size": size,
                "extensions": [*extensions, {"identity": identity, "start": plan.start}],
                "labels": list(dict.fromkeys([*stored.get("labels", ()), *_labels(points)])),
            }
        return attrs.evolve(plan, metadata=stored, chosen=chosen)

    def examples(self, store: Store) -> list[dict[str, Any]]:
        """The parameter values at which the model is probed: those in the file, if it has any."""
        if self.metadata.get("probes") and not self.metadata.get("objects"):
            return [self.factory.typed(probe["values"]) for probe in self.metadata["probes"]]
        if self.points is None or self.chosen is not None:
            return [self._values_of(row) for row in itertools.islice(store.rows(), 3)]
        return [self.factory.typed(values) for values in self.points.examples()]

    def tasks(self, store: Store, extras: Sequence[str], retry_failed: bool) -> Iterator[Task]:
        rows, stop = store.rows(self.start), self.start
        row = next(rows, None)
        for stop, (index, given) in enumerate(self._own_points(), start=self.start + 1):
            held = row if row and row.point == stop - 1 else None
            row = next(rows, None) if held else row
            if held is None or _wants(held, extras, retry_failed):
                values = self.factory.typed(given | self.constant)
                labels = {name: column[index] for name, column in _labels(self.points).items()}
                text = json.dumps({name: shown(v) for name, v in (values | labels).items()})
                yield _task(stop - 1, values, text, held, extras, retry_failed)
        if extras or retry_failed:
            for row in itertools.chain(store.rows(0, self.start), store.rows(stop)):
                if _wants(row, extras, retry_failed):
                    values = self._values_of(row)
                    yield _task(row.point, values, row.parameters, row, extras, retry_failed)

    def _own_points(self) -> Iterator[tuple[int, dict[str, Any]]]:
        numbered = enumerate(self.points or ())
        return numbered if self.chosen is None else itertools.compress(numbered, self.chosen)

    def _values_of(self, row: Row) -> dict[str, Any]:
        labels, values = self.metadata.get("labels", ()), json.loads(row.parameters)
        return self.factory.typed({k: v for k, v in values.items() if k not in labels})

    def _new_points(self, store: Store) -> Any:
        fixed = self.metadata["fixed"]
        names = [*self.metadata["scanned"], *fixed]

        def key(values: Mapping[str, Any]) -> str:
            full = fixed | values
            return json.dumps([_as_float(plain(full[name])) for name in names])

        old = {key(json.loads(row.parameters)) for row in store.rows(0, self.start)}
        given = (self.factory.typed(values | self.constant) for values in self.points or ())
        return np.fromiter((key(values) not in old for values in given), bool)


def points_for(out: str | os.PathLike, factory: Factory, given: Any) -> Points:
    """The points. A table is read as an older version did, if that began the scan from it."""
    if isinstance(given, str | os.PathLike):
        with contextlib.suppress(InputError, ScanError):  # what is wrong is said later
            with reading(out) as store:
                stored = store.metadata()
            if STRICT_TABLES not in stored:
                points = factory.points(given, as_released=True)
                known = [stored, *(entry["identity"] for entry in stored.get("extensions", ()))]
                if any(e["points"] == points.identity_beside(e["points"]) for e in known):
                    return points
    return factory.points(given)


def shown(value: Any, spelling: Spelling = "neutral") -> Any:
    """As JSON data. An object that JSON cannot hold is shown as it prints, if that tells more."""
    if _is_shown_whole(value) or attrs.has(type(value)) or " at 0x" in repr(value):
        return plain(value)
    return str(value if isinstance(value, np.generic) else respelled(value, spelling))


def _wants(row: Row, extras: Sequence[str], retry_failed: bool) -> bool:
    return retry_failed if row.outcome == FAILED else bool(row.lacks(extras, retry_failed))


def _task(
    point: int, values: Any, text: str, row: Row | None, extras: Sequence[str], retry_failed: bool
) -> Task:
    if row is None or row.outcome == FAILED:
        return Task(point, pack_values(values), text, tuple(extras))
    return Task(point, pack_values(values), text, row.lacks(extras, retry_failed), row)


def _labels(points: Points | None) -> Mapping[str, Sequence[Any]]:
    return getattr(points, "labels", {})


def _labels_hash(points: Points) -> str | None:
    return digest_of(_labels(points)) if _labels(points) else None


def _is_shown_whole(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(map(_is_shown_whole, value))
    numeric = isinstance(value, numbers.Number) and not isinstance(value, complex)
    return numeric or value is None or isinstance(value, str | np.bool_)


def _objects_hash(points: Points, spelling: Spelling = "neutral") -> str | None:
    """Of the values that the file can show, but cannot give back."""
    lists = (values for values in points.listed().values() if isinstance(values, list))
    objects = [value for values in lists for value in values if not _is_shown_whole(value)]
    if not objects:
        return None
    return source_hash([objects, [shown(value, spelling) for value in objects]], spelling)


def _objects_hash_beside(points: Points, stored: str | None) -> str | None:
    """The same, in the spelling that a file's hash has."""
    if stored and any(stored == _objects_hash(points, spelling) for spelling in SPELLINGS):
        return stored
    return _objects_hash(points)


def _require_shown(path: object, metadata: Mapping[str, Any], advice: str) -> None:
    if metadata.get("objects"):
        raise ScanError(f"The points of {path} hold objects that it cannot give back: {advice}.")


def _as_json(value: Any) -> Any:
    return json.loads(json.dumps(value))


def _as_float(value: Any) -> Any:
    return float(value) if type(value) is int and abs(value) < 2**53 else value
