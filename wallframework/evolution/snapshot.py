"""A bubble at one time."""

import attrs

from wallframework._numerics import Array


@attrs.frozen(eq=False)
class Snapshot:
    """The fields and the fluid of a `Bubble` at one time.

    Attributes
    ----------
    time : float
        The time since nucleation, in 1/energy.
    r : ndarray
        The distance from the bubble's centre, in 1/energy.
    fields : ndarray
        φ(r), of shape (n_fields, points), in the model's unit of energy.
    temperature : ndarray
        T(r), in the model's unit of energy.
    velocity : ndarray
        The fluid's outward velocity, in units of c.
    """

    time: float
    r: Array
    fields: Array
    temperature: Array
    velocity: Array
