"""How many digits numbers were saved with, read from the numbers themselves."""

import numpy as np

from wallframework._numerics import EPSILON, Array

_MOST_DIGITS = 14  # past this, decimal rounding cannot be told from binary


def last_place(values: Array, digits: int | None = None) -> Array:
    """The unit of each value's last digit, for a fixed count of significant digits or decimals."""
    size = np.abs(values)
    if not size.any():
        return size
    leading = 10.0 ** np.floor(np.log10(np.where(size > 0, size, size[size > 0].min())))
    if digits is not None:
        return leading * 10.0 ** (1 - digits)
    single = np.float32(0).dtype
    with np.errstate(over="ignore"):
        binary = float(np.finfo(single).eps) if (values.astype(single) == values).all() else EPSILON
    unit = binary * size
    for top in (leading, leading.max()):
        for count in range(_MOST_DIGITS):
            multiples = size / (place := top / 10.0**count)
            if (np.abs(multiples - np.round(multiples)) <= 8 * EPSILON * multiples).all():
                unit = np.maximum(unit, place)
                break
    return unit


def unrounded_grid(grid: Array) -> tuple[Array, Array]:
    """The even or geometric grid of which this is a rounding, if any; and each point's error."""
    place, count = last_place(grid), len(grid)
    regular = [np.linspace(grid[0], grid[-1], count)]
    if grid[0] > 0:
        regular.append(np.geomspace(grid[0], grid[-1], count))
    # Points that were picked by hand have few digits because they are exact.
    if place.max() > 0.02 * np.diff(grid).mean():
        return grid, np.zeros(count)
    for candidate in regular:
        if (np.abs(candidate - grid) <= 0.51 * place + 4 * EPSILON * np.abs(grid).max()).all():
            return candidate, np.zeros(count)
    return grid, place / 12**0.5
