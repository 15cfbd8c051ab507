"""The compiled inner loops. Each module is loaded, and numba with it, when it is first used."""

import gc
import importlib
from typing import TYPE_CHECKING, Any

from wallframework._kernels import assistant
from wallframework._numerics import Array

if TYPE_CHECKING:
    from wallframework._kernels import (
        axes,
        callback,
        eigen,
        fluids,
        folds,
        formula,
        interior,
        loops,
        minima,
        modes,
        phases,
        pressure,
        scales,
        self_similar,
        shots,
        survey,
        thermal,
        tracing,
    )

__all__ = [
    "axes",
    "callback",
    "eigen",
    "fluids",
    "folds",
    "formula",
    "interior",
    "loops",
    "minima",
    "modes",
    "phases",
    "pressure",
    "scales",
    "self_similar",
    "shots",
    "survey",
    "thermal",
    "tracing",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(name)
    if name in globals():
        return globals()[name]
    collecting = gc.isenabled()
    gc.disable()  # numba makes many objects, and all of them last
    try:
        module = importlib.import_module(f"{__name__}.{name}")
        while assistant.own_share:
            importlib.import_module(f"{__name__}.{assistant.own_share.pop()}")
        return module
    finally:
        if collecting:
            gc.enable()


def eigensystem(matrices: Array) -> tuple[Array, Array]:
    """Ascending eigenvalues (k, M) and eigenvectors (k, k, M), in columns, of (k, k, M)."""
    return __getattr__("eigen").solve(matrices.astype(float, copy=False))


def load() -> None:
    """Have them all compiled and in memory."""
    for name in ("formula", *__all__):  # meanwhile, the assistant compiles others
        __getattr__(name)
