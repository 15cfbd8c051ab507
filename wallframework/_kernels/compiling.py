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
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any, TypeVar

import numba
from numba.core import ccallback, compiler_lock, event, registry, typeinfer

from wallframework._kernels import assistant
from wallframework._kernels.cache import cache_of
from wallframework._kernels.interrupts import interrupts_kept, original_error
from wallframework._numerics import Array

Function = TypeVar("Function", bound=Callable[..., Any])
_types: Any = numba.types
_config: Any = numba.config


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
# Division by zero gives infinity, as in NumPy, and NaN is always kept.
_ARITHMETIC = {"error_model": "numpy"}
_OPTIONS = {**_ARITHMETIC, "nopython": True, "no_cfunc_wrapper": True}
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


def _stamped_cache(function: Any) -> Any:
    # numba would notice a change in the function's own file only, and not in what it calls.
    function.__qualname__ += f"_{_stamp(function.__module__.partition('.')[2]):x}"
    return cache_of(function)


@contextlib.contextmanager
def _compiling() -> Iterator[None]:
    """Kernels use addresses and cannot run as Python, so NUMBA_DISABLE_JIT does not reach them."""
    with interrupts_kept(), compiler_lock.global_compiler_lock:
        _config.reload_config()  # now, so that the compiler does not undo the next step
        disabled, _config.DISABLE_JIT = _config.DISABLE_JIT, 0
        try:
            if disabled:
                _warn_of_disabled_jit()
            yield
        finally:
            _config.DISABLE_JIT = disabled


@functools.cache
def _warn_of_disabled_jit() -> None:
    logging.getLogger(__name__).warning(
        "NUMBA_DISABLE_JIT is set. It applies to your own functions, but wallframework's kernels "
        "cannot run as plain Python, so they stay compiled."
    )


class _Dispatcher(registry.CPUDispatcher):
    """What `numba.njit` makes of a function, but safe from Ctrl-C and NUMBA_DISABLE_JIT."""

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        try:
            return super().__call__(*arguments, **named)
        except SystemError as error:
            raise original_error(error) from None

    def compile(self, signature: Any) -> Any:
        with _compiling():
            return super().compile(signature)


def _dispatcher(function: Any, **options: Any) -> Any:
    return _Dispatcher(function, locals={}, targetoptions=_OPTIONS | options)


def compiled(signature: Any = None, **options: Any) -> Callable[[Function], Function]:
    """Compile a function at once for this signature, or with none when it is first called."""

    def decorate(function: Function) -> Function:
        cache = _stamped_cache(function)
        dispatcher = _dispatcher(function, **options)
        dispatcher._cache = cache
        if signature is not None:
            with typeinfer.register_dispatcher(dispatcher):
                dispatcher.compile(signature)
            dispatcher.disable_compile()
        return dispatcher

    return decorate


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
            # Without the lock, each process compiles for itself.
            with contextlib.suppress(OSError, NotImplementedError), lock:
                dispatcher.compile(tuple(map(numba.typeof, arguments)))
        return dispatcher(*arguments)

    return call


def c_function(function: Callable[[Any], None]) -> Any:
    """For kernels to call by its ``address``, so that it is not compiled into each of them."""
    signature = (_types.CPointer(_types.int64),), _types.void
    result: Any = ccallback.CFunc(function, signature, locals={}, options=dict(_ARITHMETIC))
    result._cache = _stamped_cache(function)
    with _compiling():
        result.compile()
    return result


def inner(function: Function, **options: Any) -> Function:
    """For kernels to call. numba would compile it anew for every constant that it is handed."""
    dispatcher: Any = _dispatcher(function, no_cpython_wrapper=True, **options)
    specialise = dispatcher.get_call_template
    dispatcher.get_call_template = lambda given, named: specialise([*map(_general, given)], named)
    return dispatcher


def _general(kind: Any) -> Any:
    return kind.copy(layout="A") if isinstance(kind, _types.Array) else _types.unliteral(kind)


def helper(function: Function) -> Function:
    """The same if it allocates nothing, and so need not count references to its arrays."""
    return inner(function, _nrt=False)
