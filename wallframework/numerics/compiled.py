"""Kernels that numba compiles once, and keeps on disk."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(**options: Any) -> Callable[[Function], Function]:
    """Division by zero gives infinity, as in NumPy, and NaN is always kept."""
    njit: Any = numba.njit
    settings = {"error_model": "numpy", "fastmath": {"contract", "arcp"}} | options

    def decorate(function: Function) -> Function:
        try:
            return njit(cache=True, **settings)(function)
        except RuntimeError:  # there is no folder to keep it in
            return njit(**settings)(function)

    return decorate
