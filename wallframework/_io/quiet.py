"""Silencing a library's Python warnings in one thread, while the others keep theirs."""

import contextlib
import threading
import warnings
from collections.abc import Iterator
from typing import Any

import attrs


@attrs.define(eq=False)
class _InThread:
    """Takes the place of a filter's pattern, and matches every warning of one thread."""

    thread: int | None
    pattern = ""  # as a compiled pattern has, for code that lists the filters

    def match(self, _: str) -> bool:
        return threading.get_ident() == self.thread


@contextlib.contextmanager
def ignoring_warnings() -> Iterator[None]:
    """Ignore the warnings that this thread gives inside the block.

    `warnings.catch_warnings` puts back the filters that it found, so two threads that overlap in it
    leave all warnings switched off for good. This adds one filter and removes that one.
    """
    matcher = _InThread(threading.get_ident())
    entry = ("ignore", matcher, Warning, None, 0)
    filters: Any = warnings.filters
    try:
        filters.insert(0, entry)
        yield
    finally:
        matcher.thread = None  # in case another thread has copied the filters meanwhile
        with contextlib.suppress(ValueError):
            filters.remove(entry)
