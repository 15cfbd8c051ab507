"""The scan file: one SQLite database, which is whole after any interruption.

It uses SQLite's rollback journal, which unlike its write-ahead log works on a cluster's shared
file system and leaves a single file to copy.
"""

import collections
import contextlib
import errno
import json
import logging
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from wallframework.errors import ScanError
from wallframework.scan.backlog import Backlog
from wallframework.scan.row import Row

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
_PATIENCE, _MOMENT = 120_000, 2000  # milliseconds to wait for a writer, and for a reader


@attrs.frozen
class Store:
    path: Path
    connection: sqlite3.Connection
    backlog: Backlog

    def metadata(self) -> dict[str, Any]:
        """Empty for a file that is still blank."""
        if self.is_blank():
            return {}
        rows = self.connection.execute("SELECT key, value FROM metadata").fetchall()
        return {key: json.loads(value) for key, value in rows} | self.backlog.metadata

    def counts(self) -> dict[str, int]:
        if self.backlog.rows:
            return dict(collections.Counter(row.outcome for row in self.rows()))
        query = "SELECT outcome, COUNT(*) FROM points GROUP BY outcome"
        return dict(self.connection.execute(query).fetchall())

    def rows(self, start: int = 0, stop: int = 2**62) -> Iterator[Row]:
        query = "SELECT * FROM points WHERE point >= ? AND point < ? ORDER BY point LIMIT ?"
        while start < stop:
            page = self.connection.execute(query, (start, stop, _PAGE)).fetchall()
            end = page[-1][0] + 1 if len(page) == _PAGE else stop
            rows = {row[0]: Row(*row) for row in page}
            rows |= {point: row for point, row in self.backlog.rows.items() if start <= point < end}
            yield from (rows[point] for point in sorted(rows))
            start = end

    def record(self, metadata: Mapping[str, Any]) -> None:
        """Create the file with these entries, or change those that differ."""
        stored, metadata = self.metadata(), json.loads(json.dumps(metadata))
        if not stored:
            self.backlog.clear()  # of an earlier file of this name
            self._write(metadata, (), _SCHEMA)
        elif changed := {k: v for k, v in metadata.items() if k not in stored or stored[k] != v}:
            self.save((), changed)

    def save(self, rows: Sequence[Row], metadata: Mapping[str, Any] = {}) -> None:
        """Into the file, with all that waits. While a reader holds the file, these wait too."""
        waiting = self.backlog
        self._wait(0 if waiting and rows else _MOMENT)
        try:
            self._write({**waiting.metadata, **metadata}, rows)
        except sqlite3.OperationalError as error:
            if _code(error) != sqlite3.SQLITE_BUSY:
                raise
            try:
                waiting.add(metadata, rows)
            except OSError as problem:
                raise _cannot_write(waiting.path, problem.strerror) from problem
        else:
            if waiting:
                waiting.clear()
        finally:
            self._wait(_PATIENCE)

    def is_blank(self) -> bool:
        return not self._pragma("application_id") and not self._pragma("schema_version")

    def require_ours(self) -> None:
        if self._pragma("application_id") != _APPLICATION_ID:
            raise _not_a_scan(self.path)
        if (version := self._pragma("user_version")) > FORMAT_VERSION:
            raise ScanError(
                f"{self.path} has the newer format {version}, and this wallframework reads up to "
                f"{FORMAT_VERSION}. Upgrade wallframework."
            )

    def _write(
        self, metadata: Mapping[str, Any], rows: Sequence[Row], schema: Sequence[str] = ()
    ) -> None:
        self.connection.execute("BEGIN EXCLUSIVE")
        with self.connection as connection:
            for statement in schema:
                connection.execute(statement)
            entries = [(key, json.dumps(value)) for key, value in metadata.items()]
            connection.executemany("INSERT OR REPLACE INTO metadata VALUES (?, ?)", entries)
            connection.executemany(
                "INSERT OR REPLACE INTO points VALUES (?, ?, ?, ?, ?, ?)",
                [*self.backlog.rows.values(), *rows],
            )

    def _wait(self, milliseconds: int) -> None:
        self._pragma(f"busy_timeout = {milliseconds}")

    def _pragma(self, name: str) -> int:
        return self.connection.execute(f"PRAGMA {name}").fetchall()[0][0]


@contextlib.contextmanager
def reading(path: str | os.PathLike) -> Iterator[Store]:
    if not (path := Path(path)).is_file():
        raise ScanError(f"There is no scan file {path}.")
    with contextlib.ExitStack() as stack:
        source = path
        if not _opens_in_place(path):
            source = Path(stack.enter_context(tempfile.TemporaryDirectory())) / path.name
            _copy(path.resolve(), source)
        store = stack.enter_context(_connected(path, source))
        store.require_ours()
        yield store


@contextlib.contextmanager
def writing(path: str | os.PathLike) -> Iterator[Store]:
    """The file, which may be blank, for this process alone."""
    with _locked(path := Path(path)):
        existed = path.exists()
        try:
            with _connected(path, path) as store:
                if not store.is_blank() or path.stat().st_size:
                    store.require_ours()
                yield store
                if store.backlog:
                    store.save(())
                if store.backlog:
                    logging.getLogger(__name__).warning(
                        "Another program holds %s open, so its last rows wait in %s. wallframework "
                        "reads both, and the same command merges them.",
                        path,
                        store.backlog.path.name,
                    )
        finally:
            if not existed and path.exists() and not path.stat().st_size:
                path.unlink()


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    import filelock

    if not path.resolve().parent.is_dir() or path.is_dir():
        raise ScanError(f"Cannot write to {path}: it must be a file in a folder that exists.")
    if path.exists() and not os.access(path, os.W_OK):
        raise ScanError(f"Cannot write to {path}: it is read-only. Resume a writable copy.")
    if _lacks_locks(path):
        raise ScanError(
            f"Cannot write to {path}: its file system has no file locks, which keep a scan whole. "
            "Write to a local disk and copy the file afterwards, or mount it with locks."
        )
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
        yield
    finally:
        lock.release()


def _lacks_locks(path: Path) -> bool:
    """Tried on a scratch file, since SQLite and filelock report the lack as a busy file."""
    try:
        import fcntl

        with tempfile.TemporaryFile(dir=path.resolve().parent) as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            fcntl.flock(file, fcntl.LOCK_UN)
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except ImportError:  # Windows always has them
        return False
    except OSError as error:
        return error.errno in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)
    return False


def _opens_in_place(path: Path) -> bool:
    """Not without locks, nor if a killed scan's journal cannot be rolled back where it is."""
    try:
        with contextlib.closing(sqlite3.connect(path, timeout=_MOMENT / 1000)) as connection:
            connection.execute("PRAGMA schema_version").fetchall()
    except sqlite3.OperationalError as error:
        return _code(error) == sqlite3.SQLITE_BUSY and not _lacks_locks(path)
    except sqlite3.Error:  # it is damaged, which is said when it is read
        pass
    return True


def _copy(path: Path, copy: Path) -> None:
    try:
        shutil.copyfile(path, copy)
        with contextlib.suppress(FileNotFoundError):
            shutil.copyfile(f"{path}-journal", f"{copy}-journal")
    except OSError as error:
        raise ScanError(f"Cannot read {path}: {error.strerror}.") from error


@contextlib.contextmanager
def _connected(path: Path, source: Path) -> Iterator[Store]:
    try:
        connection = sqlite3.connect(source, timeout=_PATIENCE / 1000, isolation_level=None)
        with contextlib.closing(connection):
            yield Store(path, connection, Backlog.beside(path))
    except sqlite3.Error as error:
        if _code(error) == sqlite3.SQLITE_NOTADB:
            raise _not_a_scan(path) from error
        if _code(error) in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            raise _cannot_write(path, error) from error
        raise ScanError(f"Cannot use {path}: {error}.") from error


def _code(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def _not_a_scan(path: Path) -> ScanError:
    return ScanError(f"{path} is not a wallframework scan. It was left as it is.")


def _cannot_write(path: Path, cause: object) -> ScanError:
    return ScanError(
        f"Cannot write to {path}: {cause}. Is the disk or the quota full? The points saved so far "
        "are intact, and the same command resumes."
    )
