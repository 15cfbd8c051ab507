"""How good the gradient-free approximation is for one wall."""

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework.wall.exact import ExactWall
from wallframework.wall.walls import Walls


@attrs.frozen(eq=False)
class Validity:
    """The measures of arXiv:2511.22711 (section 5, appendix B), along the exact wall's ``z``.

    delta_t_over_t: φ'²/(2T₀) ∂²T/∂φ'² at φ' = 0, with T₀ = T(φ, 0). NaN where T₀ has no solution.
    y_minus_one: Y − 1, with Y = 2/√(4 (γ² v)² + 1). It vanishes at v² = 1/3.
    c: Δφ / (T_n² L_w), which should be far below 10.
    velocity_difference: |v_w − v_exact| / v_exact, with v_exact from the field equation.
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
