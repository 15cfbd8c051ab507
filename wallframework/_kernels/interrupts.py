"""Making Ctrl-C arrive as KeyboardInterrupt, also where compiled code calls back into Python."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from typing import Any


def original_error(error: SystemError) -> BaseException:
    """What a signal raised while numba was turning a kernel's result into Python objects.

    numba goes on regardless, and Python then reports a SystemError with that as its cause.
    """
    cause: BaseException = error
    while isinstance(cause, SystemError) and cause.__cause__ is not None:
        cause = cause.__cause__
    return cause


@contextlib.contextmanager
def interrupts_postponed() -> Iterator[None]:
    """Hold Ctrl-C back until a short block ends. LLVM's calls into Python would swallow it."""
    arrived: list[tuple[Any, ...]] = []
    with _handled_by(lambda *arguments: arrived.append(arguments)):
        yield
    if arrived:
        signal.raise_signal(signal.SIGINT)


@contextlib.contextmanager
def interrupts_kept() -> Iterator[None]:
    """Let Ctrl-C stop a long block at once, and raise it again if the block swallowed it."""
    usual: Any = signal.getsignal(signal.SIGINT)
    raised: list[BaseException] = []

    def handle(*arguments: Any) -> None:
        try:
            usual(*arguments)
        except BaseException as error:
            raised.append(error)
            raise

    try:
        with _handled_by(handle):
            yield
    finally:
        if raised:
            raise raised[0] from None


@contextlib.contextmanager
def _handled_by(handler: Callable[..., Any]) -> Iterator[None]:
    usual = signal.getsignal(signal.SIGINT)
    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        yield  # Python raises nothing for Ctrl-C here
        return
    try:
        signal.signal(signal.SIGINT, handler)
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
