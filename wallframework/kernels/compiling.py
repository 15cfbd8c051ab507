"""Kernels that numba compiles once, and keeps on disk.

A kernel that Python calls has one signature, from its annotations, so it is compiled only once
whatever the layout of its arrays. numba notices a change only in a kernel's own file: after
editing one that others call, delete the folder's __pycache__.
"""

import inspect
import logging
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import numba
from numba.core import event

from wallframework.numerics import Array

Function = TypeVar("Function", bound=Callable[..., Any])
_types: Any = numba.types


def _array(kind: Any, dimensions: int, readonly: bool = True) -> Any:
    return _types.Array(kind, dimensions, "A", readonly=readonly)


Vector = Annotated[Array, _array(_types.float64, 1)]
Matrix = Annotated[Array, _array(_types.float64, 2)]
Stack = Annotated[Array, _array(_types.float64, 3)]
Stacks = Annotated[Array, _array(_types.float64, 4)]
Indices = Annotated[Array, _array(_types.int64, 1)]
IndexTable = Annotated[Array, _array(_types.int64, 2)]
Three = Annotated[tuple[float, float, float], _types.UniTuple(_types.float64, 3)]
Four = Annotated[tuple[float, float, float, float], _types.UniTuple(_types.float64, 4)]
#: These are written to.
Filled = Annotated[Array, _array(_types.float64, 2, readonly=False)]
FilledStack = Annotated[Array, _array(_types.float64, 3, readonly=False)]
Flags = Annotated[Array, _array(_types.boolean, 1, readonly=False)]
_SCALARS = {float: _types.float64, int: _types.int64, bool: _types.boolean}


class _Notice(event.Listener):
    """Says once that kernels of ours are being compiled."""

    given = False

    def on_start(self, event: Any) -> None:
        ours = event.data["dispatcher"].py_func.__module__.startswith("wallframework.")
        if ours and not self.given:
            self.given = True
            logging.getLogger(__name__).warning(
                "wallframework is compiling its kernels. That takes some seconds, and is done once."
            )

    def on_end(self, event: Any) -> None:
        return


event.register("numba:compile", _Notice())


def compiled(*signature: Any, **options: Any) -> Callable[[Function], Function]:
    """Division by zero gives infinity, as in NumPy, and NaN is always kept."""
    njit: Any = numba.njit
    settings = {"error_model": "numpy", "no_cfunc_wrapper": True} | options

    def decorate(function: Function) -> Function:
        try:
            return njit(*signature, cache=True, **settings)(function)
        except RuntimeError:  # there is no folder to keep it in
            return njit(*signature, **settings)(function)

    return decorate


def kernel(function: Function) -> Function:
    """For Python to call."""
    hints = [parameter.annotation for parameter in inspect.signature(function).parameters.values()]
    return compiled(tuple(_SCALARS.get(hint) or hint.__metadata__[0] for hint in hints))(function)


def helper(function: Function) -> Function:
    """For kernels to call. It allocates nothing, and so need not count references to its arrays."""
    options: Any = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(_nrt=False, **options)(function)  # type: ignore[call-overload]
