"""The compiled inner loops. Each module is loaded, and numba with it, when it is first used."""

import importlib
from typing import TYPE_CHECKING, Any

from wallframework.numerics import Array

if TYPE_CHECKING:
    from wallframework.kernels import eigen, loops, minima, phases, scales, thermal, waves

__all__ = ["eigen", "loops", "minima", "phases", "scales", "thermal", "waves"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(name)
    return globals().get(name) or importlib.import_module(f"{__name__}.{name}")


def eigensystem(matrices: Array) -> tuple[Array, Array]:
    """Ascending eigenvalues (k, M) and eigenvectors (k, k, M), in columns, of (k, k, M)."""
    return __getattr__("eigen").solve(matrices.astype(float, copy=False))


def load() -> None:
    """Have them all compiled and in memory."""
    for name in __all__:
        __getattr__(name)
