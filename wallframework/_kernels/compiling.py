"""Kernels that numba compiles once, and keeps on disk.

A kernel that Python calls has one signature, from its annotations, so it is compiled only once
whatever the layout of its arrays. Kernels are plain loops, as array expressions compile slowly.
"""

import contextlib
import functools
import inspect
import logging
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

import numba
from numba.core import event

from wallframework._kernels import assistant
from wallframework._numerics import Array

Function = TypeVar("Function", bound=Callable[..., Any])
_types: Any = numba.types


def _array(kind: Any, dimensions: int) -> Any:
    return _types.Array(kind, dimensions, "A", readonly=True)


Vector = Annotated[Array, _array(_types.float64, 1)]
Matrix = Annotated[Array, _array(_types.float64, 2)]
Stack = Annotated[Array, _array(_types.float64, 3)]
Stacks = Annotated[Array, _array(_types.float64, 4)]
Two = Annotated[tuple[float, float], _types.UniTuple(_types.float64, 2)]
Marks = Annotated[Array, _array(_types.boolean, 2)]
IndexTable = Annotated[Array, _array(_types.int64, 2)]
Three = Annotated[tuple[float, float, float], _types.UniTuple(_types.float64, 3)]
#: These are contiguous.
Callback = Annotated[Array, _types.int64[::1]]
ContiguousMatrix = Annotated[Array, _types.Array(_types.float64, 2, "C", readonly=True)]
Integers = Annotated[Array, _types.Array(_types.int64, 2, "C", readonly=True)]
_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from wallframework\.([\w.]+) import", re.MULTILINE)
_UNWRAPPED: Any = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_LONGEST_WAIT = 120  # seconds, for another process to compile a kernel
_SCALARS = {float: _types.float64, int: _types.int64, bool: _types.boolean}


class _Notice(event.Listener):
    """Says once that kernels of ours are being compiled, and gets help."""

    given = False

    def on_start(self, event: Any) -> None:
        module = event.data["dispatcher"].py_func.__module__
        if module.startswith("wallframework.") and not self.given:
            self.given = True
            logging.getLogger(__name__).warning(
                "wallframework is compiling its kernels. That is done once, in about half a minute."
            )
            if module.startswith("wallframework._kernels."):
                assistant.start()

    def on_end(self, event: Any) -> None:
        return


event.register("numba:compile", _Notice())


@functools.cache
def _stamp(module: str) -> int:
    """A checksum of a module of ours and of those that it imports."""
    file = _PACKAGE.joinpath(*module.split(".")).with_suffix(".py")
    if not file.is_file():
        return 0
    source = file.read_text("utf-8")
    return zlib.crc32(f"{source}{[*map(_stamp, _IMPORT.findall(source))]}".encode())


def _cached(compiler: Any, *signature: Any, **options: Any) -> Callable[[Function], Function]:
    """Division by zero gives infinity, as in NumPy, and NaN is always kept."""
    options = {"error_model": "numpy"} | options

    def decorate(function: Function) -> Function:
        # numba would notice a change in the function's own file only, and not in what it calls.
        function.__qualname__ += f"_{_stamp(function.__module__.partition('.')[2]):x}"
        try:
            return compiler(*signature, cache=True, **options)(function)
        except RuntimeError:  # there is no folder to keep it in
            return compiler(*signature, **options)(function)

    return decorate


def compiled(*signature: Any, **options: Any) -> Callable[[Function], Function]:
    return _cached(numba.njit, *signature, no_cfunc_wrapper=True, **options)


def kernel(function: Function) -> Function:
    """For Python to call."""
    hints = [parameter.annotation for parameter in inspect.signature(function).parameters.values()]
    return compiled(tuple(_SCALARS.get(hint) or hint.__metadata__[0] for hint in hints))(function)


def in_turns(dispatcher: Any) -> Any:
    """For a kernel that is compiled when it is called: one process does it, and the others wait."""

    def call(*arguments: Any) -> Any:
        if not dispatcher.overloads and (folder := dispatcher.stats.cache_path):
            import filelock  # takes as long as ten runs

            lock = filelock.FileLock(Path(folder, "compiling.lock"), timeout=_LONGEST_WAIT)
            with contextlib.suppress(OSError), lock:  # without the lock, each compiles for itself
                dispatcher.compile(tuple(map(numba.typeof, arguments)))
        return dispatcher(*arguments)

    return call


def c_function(function: Callable[[Any], None]) -> Any:
    """For kernels to call by its ``address``, so that it is not compiled into each of them."""
    return _cached(numba.cfunc, _types.void(_types.CPointer(_types.int64)))(function)


def inner(function: Function, **options: Any) -> Function:
    """For kernels to call. numba would compile it anew for every constant that it is handed."""
    dispatcher: Any = numba.njit(**_UNWRAPPED, **options)(function)
    specialise = dispatcher.get_call_template
    dispatcher.get_call_template = lambda given, named: specialise([*map(_general, given)], named)
    return dispatcher


def _general(kind: Any) -> Any:
    return kind.copy(layout="A") if isinstance(kind, _types.Array) else _types.unliteral(kind)


def helper(function: Function) -> Function:
    """The same if it allocates nothing, and so need not count references to its arrays."""
    return inner(function, _nrt=False)
