"""The life of a worker's process. It ends, with all that it has started, when its parent does."""

import contextlib
import faulthandler
import importlib
import os
import pickle
import signal
import threading
import time
import traceback
from typing import IO, Any

from wallframework import _kernels as kernels
from wallframework.model.own_code import located
from wallframework.scan.shipping import unpack

START_LIMIT = 600.0  # seconds; a cluster's file system can make imports slow
_GRACE = 5.0  # seconds past a limit, after which the parent that enforces it must be gone
_LONGEST = 1e8  # seconds; the watchdog takes no more
_WARM_UP = ("cosmoTransitions.pathDeformation", "scipy.special", "scipy.linalg")


def send(stream: IO[bytes], message: Any) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def end_processes(leader: int) -> None:
    """Kill a worker with its descendants, and with the orphans in its process group."""
    import psutil

    with contextlib.suppress(psutil.Error):
        worker = psutil.Process(leader)
        if leader != os.getpid():
            worker.suspend()  # so that it starts no more of them
        for descendant in worker.children(recursive=True):
            with contextlib.suppress(psutil.Error):
                descendant.kill()
    with contextlib.suppress(OSError):
        if hasattr(os, "killpg"):
            os.killpg(leader, signal.SIGKILL)
        else:
            os.kill(leader, signal.SIGTERM)


def serve() -> None:
    # The pipes move aside, so that a model that prints or reads cannot disturb them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere, pipes = os.open(os.devnull, os.O_RDWR), (requests.fileno(), replies.fileno())
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    if hasattr(os, "register_at_fork"):  # a fork that held them open would hide this one's death
        os.register_at_fork(after_in_child=lambda: [os.dup2(nowhere, pipe) for pipe in pipes])
    threading.Thread(target=_outlive_no_parent, args=(os.getppid(),), daemon=True).start()
    try:
        _answer(requests, replies, nowhere)
    except (EOFError, BrokenPipeError):
        end_processes(os.getpid())
    except SystemExit as stop:  # at once: the parent must not wait for the model's threads
        os._exit(stop.code if isinstance(stop.code, int) else 1)
    except BaseException:
        traceback.print_exc()
    os._exit(1)


def _answer(requests: IO[bytes], replies: IO[bytes], nowhere: int) -> None:
    job = None
    while True:  # until the parent closes the pipe
        message, limit = pickle.load(requests)
        # This watchdog is a C thread, so it also ends a point that hangs in compiled code.
        faulthandler.dump_traceback_later(min(limit + _GRACE, _LONGEST), exit=True, file=nowhere)
        if job is None:
            job, reply = _load(message)
        else:
            reply = getattr(job, message[0])(message[1])
        faulthandler.cancel_dump_traceback_later()
        send(replies, reply)


def _load(parcel: bytes) -> tuple[Any, str | None]:
    """The job, or why there is none."""
    try:
        for module in _WARM_UP:  # not on the first point's clock
            importlib.import_module(module)
        kernels.load()  # the first worker compiles them for all the others
        return unpack(parcel), None
    except Exception as error:
        return None, located(error)


def _outlive_no_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    end_processes(os.getpid())
