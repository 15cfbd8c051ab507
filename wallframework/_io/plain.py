"""Values as plain JSON data."""

import math
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import attrs
import numpy as np

from wallframework._io.parameters import parameters_of


def described(strategy: object) -> dict[str, Any]:
    return {"name": type(strategy).__name__, **plain(parameters_of(strategy))}


def plain(value: Any) -> Any:
    """A value as JSON data. Objects become their class's name and parameters."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Fraction | Decimal):
        value = float(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, str):
        return str(value)
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, complex):
        return str(value)
    return (
        described(value)
        if attrs.has(type(value))
        else getattr(value, "__qualname__", type(value).__name__)
    )
