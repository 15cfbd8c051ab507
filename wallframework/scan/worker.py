"""A process that computes one point at a time, and can be lost without losing anything else.

It is a fresh interpreter, not a fork or a ``multiprocessing`` child. So scripts need no
``__main__`` guard, and it can be started from a notebook or inside a Dask worker.
"""

import contextlib
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from typing import Any, NamedTuple

from wallframework.errors import ScanError
from wallframework.scan import probes
from wallframework.scan.child import START_LIMIT, end_processes, send
from wallframework.scan.row import FAILED, Row, Task

_POOLS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")
_ONE_THREAD = {f"{pool}_NUM_THREADS": "1" for pool in _POOLS} | {"VECLIB_MAXIMUM_THREADS": "1"}
_GLANCE = 0.05  # seconds between looks at a deadline


class Assignment(NamedTuple):
    """A packed `Job`, and how its model must behave at some packed parameter values."""

    parcel: bytes
    time_limit: float
    expected: tuple[tuple[bytes, probes.Behaviour], ...] = ()


class LostError(Exception):
    """The process died or ran out of time. The message is the reason for a row."""


class _Process(subprocess.Popen):
    """It is ended if a reply is late. One thread watches them all, as a thread for each is slow."""

    def __init__(self) -> None:
        path = os.pathsep.join(entry or os.getcwd() for entry in sys.path)
        super().__init__(
            [sys.executable, "-P", "-c", "from wallframework.scan.child import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": path},
            start_new_session=True,  # so that Ctrl-C reaches the scan, and fails no point
        )
        self._deadline = math.inf
        threading.Thread(target=self._watch, daemon=True).start()

    def exchange(self, message: Any, limit: float) -> Any:
        assert self.stdin and self.stdout
        self._deadline = time.monotonic() + limit
        try:
            send(self.stdin, (message, limit))
            return pickle.load(self.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            raise LostError from None
        finally:
            self._deadline = math.inf

    def _watch(self) -> None:
        while self.returncode is None:  # until it is reaped
            if time.monotonic() > self._deadline:
                end_processes(self.pid)
                return
            time.sleep(_GLANCE)


class Worker:
    """The parent's handle."""

    def __init__(self, assignment: Assignment) -> None:
        self.assignment = assignment
        self._process: _Process | None = None
        self._closed = False

    def compute(self, task: Task) -> Row:
        """The point, and then each of its extras, under a time limit of its own."""
        row = task.row or self._row("compute", task)
        for name in task.extras if row.outcome != FAILED else ():
            row = self._row("add_extra", task._replace(extras=(name,), row=row))
        return row

    def call(self, method: str, argument: Any, limit: float, attempts: int = 1) -> Any:
        """A method of the job, in the process."""
        for _ in range(attempts):
            process = self._process or self._start()
            start = time.monotonic()
            with contextlib.suppress(LostError):
                return process.exchange((method, argument), limit)
            seconds, status = time.monotonic() - start, self._reap()
            if seconds >= limit:
                raise LostError(f"Timed out: the time limit is {limit:g} s.")
        how = f"signal {signal.strsignal(-status)}" if status < 0 else f"exit status {status}"
        raise LostError(f"The point killed its worker, twice ({how}).")

    def interrupt(self) -> None:
        """End the process from another thread, and start no more."""
        self._closed = True
        if process := self._process:
            end_processes(process.pid)

    def close(self) -> None:
        self.interrupt()
        self._reap()

    def _row(self, method: str, task: Task) -> Row:
        if self._process is None:  # not on the point's clock
            self._start()
        start = time.monotonic()
        try:  # twice, since the first death may have come from outside
            return self.call(method, task, self.assignment.time_limit, attempts=2)
        except LostError as error:
            return task.failure(str(error), time.monotonic() - start)

    def _start(self) -> _Process:
        if self._closed:
            raise ScanError("The scan was stopped.")
        self._process = process = _Process()
        try:
            problem = process.exchange(self.assignment.parcel, START_LIMIT)
            for values, expected in () if problem else self.assignment.expected:
                found = process.exchange(("behaviour", values), START_LIMIT)
                if not probes.agrees(expected, found):
                    problem = (
                        "the model behaves differently there. Has a file that it reads or imports "
                        "changed, or is it missing? The rows so far are intact"
                    )
        except LostError:
            problem = "it exited"
        if problem or self._closed:
            self._reap()
            raise ScanError(f"A worker cannot load the model and strategies: {problem}.")
        return process

    def _reap(self) -> int:
        process, self._process = self._process, None
        if process is None:
            return 0
        end_processes(process.pid)  # one that is on its way out keeps its own exit status
        with contextlib.suppress(OSError), process:
            pass
        return process.wait()
