"""The kernels' cache on disk. It only saves time, so no fault in it may stop a run."""

import contextlib
import functools
import logging
import pickle
import zlib
from pathlib import Path
from typing import Any

from numba.core import caching

from wallframework._kernels.interrupts import interrupts_postponed

_CHECKSUM_BYTES = 4


class _CheckedFiles(caching.IndexDataCacheFile):
    """Each file ends in a checksum, since damaged machine code would crash or give wrong values."""

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:  # a damaged index counts as an empty one, and is written anew
            return {}

    def _load_data(self, name: str) -> Any:
        content = Path(self._data_path(name)).read_bytes()
        if _checksum(content[:-_CHECKSUM_BYTES]) != content[-_CHECKSUM_BYTES:]:
            return None
        return pickle.loads(content)

    def _dump(self, value: Any) -> bytes:
        content = super()._dump(value)
        return content + _checksum(content)  # pickle ignores what follows its data


class _Cache(caching.FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        with interrupts_postponed(), contextlib.suppress(Exception):  # then it is compiled anew
            return super().load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            super().save_overload(signature, result)
        except OSError as error:
            _warn_once(f"{self.cache_path} cannot be written ({error.strerror})")


def cache_of(function: Any) -> Any:
    """The cache of one kernel, which keeps nothing if there is no folder for it."""
    try:
        return _Cache(function)
    except (RuntimeError, OSError):
        _warn_once("there is no folder that it may write to")
        return caching.NullCache()


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECKSUM_BYTES)


@functools.cache
def _warn_once(cause: str) -> None:
    logging.getLogger(__name__).warning(
        "wallframework cannot keep its compiled kernels, as %s. The next run will compile them "
        "again, unless NUMBA_CACHE_DIR names a writable folder.",
        cause,
    )
