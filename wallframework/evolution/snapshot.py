"""A bubble at one time."""

import attrs

from wallframework._numerics import Array


@attrs.frozen(eq=False)
class Snapshot:
    time: float
    r: Array
    fields: Array
    temperature: Array
    velocity: Array
