"""The scan file: one SQLite database, which is whole after any interruption.

It uses SQLite's rollback journal, which unlike its write-ahead log works on a cluster's shared
file system and leaves a single file to copy.
"""

import contextlib
import json
import os
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from wallframework.errors import ScanError
from wallframework.scan.job import FAILED, Row

FORMAT_VERSION = 1
_APPLICATION_ID = 0x57414C4C  # "WALL"
_SCHEMA = (
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
    "CREATE TABLE metadata (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "CREATE TABLE points (point INTEGER PRIMARY KEY, parameters TEXT NOT NULL,"
    " outcome TEXT NOT NULL, reason TEXT NOT NULL, seconds REAL NOT NULL, result TEXT NOT NULL)",
)
_PAGE = 2000  # rows read at a time, so that a reader never holds up the writer for long
_MAY_CHANGE = ("version", "time_limit")


@attrs.frozen
class Store:
    path: Path
    connection: sqlite3.Connection

    def metadata(self) -> dict[str, Any]:
        rows = self.connection.execute("SELECT key, value FROM metadata").fetchall()
        return {key: json.loads(value) for key, value in rows}

    def counts(self) -> dict[str, int]:
        return dict(
            self.connection.execute("SELECT outcome, COUNT(*) FROM points GROUP BY outcome")
        )

    def rows(self) -> Iterator[Row]:
        query, last = "SELECT * FROM points WHERE point > ? ORDER BY point LIMIT ?", -1
        while page := self.connection.execute(query, (last, _PAGE)).fetchall():
            yield from map(Row._make, page)
            last = page[-1][0]

    def finished(self, start: int, stop: int, with_failed: bool) -> set[int]:
        query = "SELECT point FROM points WHERE point >= ? AND point < ? AND (? OR outcome != ?)"
        return {
            point for (point,) in self.connection.execute(query, (start, stop, with_failed, FAILED))
        }

    def save(self, rows: Sequence[Row]) -> None:
        with self._transaction():
            self.connection.executemany(
                "INSERT OR REPLACE INTO points VALUES (?, ?, ?, ?, ?, ?)", rows
            )

    def is_blank(self) -> bool:
        return not self._pragma("application_id") and not self._pragma("schema_version")

    def create(self, metadata: Mapping[str, Any]) -> None:
        with self._transaction():
            for statement in _SCHEMA:
                self.connection.execute(statement)
            entries = [(key, json.dumps(value)) for key, value in metadata.items()]
            self.connection.executemany("INSERT INTO metadata VALUES (?, ?)", entries)

    def require_ours(self) -> None:
        if self._pragma("application_id") != _APPLICATION_ID:
            raise ScanError(f"{self.path} is not a wallframework scan. It was left as it is.")
        if (version := self._pragma("user_version")) > FORMAT_VERSION:
            raise ScanError(
                f"{self.path} has the newer format {version}, and this wallframework reads up to "
                f"{FORMAT_VERSION}. Upgrade wallframework."
            )

    def require_same(self, metadata: Mapping[str, Any]) -> None:
        stored = self.metadata()
        for key, value in json.loads(json.dumps(metadata)).items():
            if key not in _MAY_CHANGE and stored.get(key) != value:
                raise ScanError(
                    f"{self.path} holds a scan with other settings: "
                    f"{_difference(key, stored.get(key), value)}. Restore them to resume, or "
                    "write to another file."
                )

    def _pragma(self, name: str) -> int:
        return self.connection.execute(f"PRAGMA {name}").fetchone()[0]

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[None]:
        self.connection.execute("BEGIN IMMEDIATE")
        with self.connection:
            yield


def _difference(key: str, old: Any, new: Any) -> str:
    if isinstance(old, dict) and isinstance(new, dict) and old.keys() == new.keys():
        inner = next(name for name in old if old[name] != new[name])
        return _difference(f"{key}.{inner}", old[inner], new[inner])
    if key.endswith("source_hash"):
        return f"the source code has changed ({key})"
    return f"{key} was {json.dumps(old)[:200]} and is now {json.dumps(new)[:200]}"


@contextlib.contextmanager
def _connected(path: Path) -> Iterator[Store]:
    try:
        with contextlib.closing(
            sqlite3.connect(path, timeout=120, isolation_level=None)
        ) as connection:
            yield Store(path, connection)
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code == sqlite3.SQLITE_NOTADB:
            raise ScanError(f"{path} is not a wallframework scan. It was left as it is.") from error
        if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            raise ScanError(
                f"Cannot write to {path}: {error}. Is the disk or the quota full? The points "
                "saved so far are intact, and the same command resumes."
            ) from error
        raise ScanError(f"Cannot use {path}: {error}.") from error


@contextlib.contextmanager
def reading(path: str | os.PathLike) -> Iterator[Store]:
    if not Path(path).is_file():
        raise ScanError(f"There is no scan file {path}.")
    with _connected(Path(path)) as store:
        store.require_ours()
        yield store


@contextlib.contextmanager
def writing(path: str | os.PathLike, metadata: Mapping[str, Any]) -> Iterator[Store]:
    """The file, new or with these same settings, for this process alone."""
    import filelock

    path = Path(path)
    if not path.resolve().parent.is_dir() or path.is_dir():
        raise ScanError(f"Cannot write to {path}: it must be a file in a folder that exists.")
    # The system releases this lock when its holder dies, so a killed scan leaves none behind.
    lock = filelock.FileLock(f"{path.resolve()}.lock", timeout=0)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise ScanError(
            f"Another scan is writing to {path}. Wait for it, or write to another file."
        ) from None
    except OSError as error:
        raise ScanError(f"Cannot write beside {path}: {error.strerror}.") from error
    try:
        with _connected(path) as store:
            if store.is_blank() and path.stat().st_size == 0:
                store.create(metadata)
            store.require_ours()
            store.require_same(metadata)
            yield store
    finally:
        lock.release()
