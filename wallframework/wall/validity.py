"""How good the gradient-free approximation is for one wall."""

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework.wall.exact import ExactWall
from wallframework.wall.walls import Walls


@attrs.frozen(eq=False)
class Validity:
    r"""How good the gradient-free approximation is for one wall.

    These are the measures of arXiv:2511.22711 (section 5 and appendix B), along the exact wall:

    $$\frac{\delta T}{T} = \frac{\varphi'^2}{2T_0}\frac{\partial^2 T}{\partial\varphi'^2}, \qquad
    Y = \frac{2}{\sqrt{4\gamma^4 v^2 + 1}}, \qquad C = \frac{\Delta\varphi}{T_n^2 L_w}$$

    Attributes
    ----------
    z : ndarray
        The coordinate across the wall, in 1/energy.
    delta_t_over_t : ndarray
        δT/T at φ' = 0. It is NaN where T₀ = T(φ, 0) has no solution.
    y_minus_one : ndarray
        Y − 1, which vanishes at v² = 1/3.
    max_delta_t_over_t : float
        The greatest |δT/T|.
    c : float
        C, which should be far below 10.
    velocity_difference : float
        |v_w − v_exact| / v_exact, with v_exact from the field equation.
    """

    z: Array = attrs.field(repr=False)
    delta_t_over_t: Array = attrs.field(repr=False)
    y_minus_one: Array = attrs.field(repr=False)
    max_delta_t_over_t: float
    c: float
    velocity_difference: float


def y_minus_one(velocity: Array) -> Array:
    """Y − 1 = (1 − 3v²)/(1 + v²)."""
    return (1 - 3 * velocity**2) / (1 + velocity**2)


def measure_validity(walls: Walls, exact: ExactWall, velocity: float) -> Validity:
    inside = walls.hydro.interior(walls.transition, [exact.wall], exact.fields[:, None])
    temperature, v2 = inside.temperature[0], inside.velocity[0] ** 2
    _, entropy, capacity = walls.transition.potential.thermal(exact.fields, temperature)
    stiffness = (entropy - v2 * temperature * capacity) / (1 + v2)
    shift = np.where(
        inside.choked[0], np.nan, -(exact.gradient**2).sum(axis=0) / (2 * temperature * stiffness)
    )
    return Validity(
        exact.z,
        shift,
        y_minus_one(exact.fluid_velocity),
        float(np.nanmax(np.abs(shift))),
        exact.path_length / (walls.transition.nucleation_temperature**2 * exact.width),
        abs(velocity / exact.velocity - 1),
    )
