"""A process that computes one point at a time, and can be lost without losing anything else.

It is a fresh interpreter, not a fork or a ``multiprocessing`` child. So scripts need no
``__main__`` guard, and it can be started from a notebook or inside a Dask worker.
"""

import contextlib
import faulthandler
import importlib
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from typing import IO, Any

from wallframework.errors import ScanError
from wallframework.scan.job import Row

_START_LIMIT = 600.0  # seconds; a cluster's file system can make imports slow
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_WARM_UP = ("cosmoTransitions.pathDeformation", "scipy.special", "scipy.linalg")


class Worker:
    """The parent's handle. ``payload`` is a pickled `Job`."""

    def __init__(self, payload: bytes, time_limit: float) -> None:
        self._payload, self._time_limit = payload, time_limit
        self._process: subprocess.Popen | None = None
        self._closed = False

    def compute(self, point: int, values: Mapping[str, Any]) -> Row:
        for _ in range(2):  # the first death may have come from outside
            process = self._process or self._start()
            start = time.monotonic()
            try:
                return Row(*_exchange(process, (point, values)))
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                seconds, status = time.monotonic() - start, self._reap()
            if seconds >= self._time_limit:
                return Row.failure(
                    point, values, f"Timed out: the time limit is {self._time_limit:g} s.", seconds
                )
        how = f"signal {signal.strsignal(-status)}" if status < 0 else f"exit status {status}"
        return Row.failure(point, values, f"The point killed its worker, twice ({how}).", seconds)

    def interrupt(self) -> None:
        """End the process from another thread, and start no more."""
        self._closed = True
        if process := self._process:
            process.kill()

    def close(self) -> None:
        self.interrupt()
        self._reap()

    def _start(self) -> subprocess.Popen:
        if self._closed:
            raise ScanError("The scan was stopped.")
        path = os.pathsep.join(entry or os.getcwd() for entry in sys.path)
        self._process = process = subprocess.Popen(
            [sys.executable, "-P", "-c", "from wallframework.scan.worker import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_ONE_THREAD | os.environ | {"PYTHONPATH": path},
            start_new_session=True,  # so that Ctrl-C reaches the scan, and fails no point
        )
        try:
            problem = _exchange(process, (self._payload, self._time_limit))
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            problem = "it exited"
        if problem or self._closed:
            self._reap()
            raise ScanError(f"A worker cannot load the model and strategies: {problem}.")
        return process

    def _reap(self) -> int:
        process, self._process = self._process, None
        if process is None:
            return 0
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(1.0)  # for its own exit status, if it is on its way out
        process.kill()
        with contextlib.suppress(OSError), process:
            pass
        return process.wait()


def _exchange(process: subprocess.Popen, message: Any) -> Any:
    assert process.stdin and process.stdout
    _send(process.stdin, message)
    return pickle.load(process.stdout)


def _send(stream: IO[bytes], message: Any) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def serve() -> None:
    """The child's whole life. It ends when its parent does."""
    # The pipes move aside, so that a model that prints or reads cannot disturb them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    threading.Thread(target=_outlive_no_parent, args=(os.getppid(),), daemon=True).start()
    with contextlib.suppress(EOFError, BrokenPipeError), requests, replies:
        payload, time_limit = pickle.load(requests)
        # This watchdog is a C thread, so it also ends a point that hangs in compiled code.
        faulthandler.dump_traceback_later(_START_LIMIT, exit=True, file=nowhere)
        try:
            job = pickle.loads(payload)
            for module in _WARM_UP:  # not on the first point's clock
                importlib.import_module(module)
        except Exception as error:
            _send(replies, f"{type(error).__name__}: {error}")
            return
        reply = None
        while True:
            faulthandler.cancel_dump_traceback_later()
            _send(replies, reply)
            request = pickle.load(requests)
            faulthandler.dump_traceback_later(time_limit, exit=True, file=nowhere)
            reply = tuple(job.compute(*request))


def _outlive_no_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
