"""Where V has no minimum: it is unbounded below, or falls past an edge of its domain."""

import numpy as np

from wallframework._numerics import Array, length
from wallframework._numerics.tolerances import TOLERANCES
from wallframework.errors import ModelError, UnboundedError
from wallframework.model import calls
from wallframework.potential.analysis.rays import Rays
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.minima import Minima
from wallframework.warning_codes import Code, CodedWarning


def no_minimum(potential: EffectivePotential, ends: Minima) -> ModelError:
    """The error for descents that ended at these points without reaching a minimum."""
    end = ends.at(ends.value.argmin())
    if edge := edge_reached(potential, end.fields):
        where = potential.describe(
            end.fields[:, 0], end.temperature[0] if potential.capabilities.thermal else None
        )
        return ModelError(f"The fields roll out of the model's domain at {where}. {edge}")
    return UnboundedError(unbounded_message(potential, end.fields[:, 0]))


def edge_reached(potential: EffectivePotential, point: Array) -> str | None:
    """What to say of the edge of the domain beside a point (n, 1), if there is one."""
    domain, size = potential.domain, length(potential.scales.axes.T * potential.scales.field_scales)
    axis, side = domain.nearest_edge(point, size[:, None])
    if abs(domain.limit(axis, side) - point[axis, 0]) < size[axis]:
        return domain.advice(potential.model.field_names, axis, side)
    return None


def instabilities(
    potential: EffectivePotential, rays: Rays
) -> tuple[Array | None, tuple[CodedWarning, ...]]:
    """Look along the rays for directions in which V falls below every vacuum and keeps falling.

    Returns the point (n, 1) where that starts, if it is near enough to mention, and a warning if V
    falls towards an edge of the domain. One that is very near raises. Loops of heavy fermions make
    most potentials unbounded somewhere, which is harmless far from the vacua.
    """
    scales = potential.scales
    points, at_edge = rays.unbounded_from(-scales.min_potential_scale)
    if not points.size:
        return None, ()
    distance = scales.distance(points - scales.centre[:, None])
    nearest, warnings = None, []
    for index in np.argsort(distance):
        point = points[:, [index]]
        if distance[index] > TOLERANCES.far_instability:
            break
        if at_edge[index] and (
            edge := edge_reached(
                potential, potential.domain.clip(point + 4 * (point - rays.centre[:, None]))
            )
        ):
            warnings.append(
                Code.MINIMUM_OUTSIDE_DOMAIN.warning(
                    f"V falls below its lowest minimum towards {potential.describe(point[:, 0])}, "
                    f"so a phase may lie outside the domain. {edge}"
                )
            )
        elif distance[index] <= TOLERANCES.near_instability:
            raise UnboundedError(unbounded_message(potential, point[:, 0]))
        elif nearest is None:
            nearest = point
    return nearest, tuple(warnings[:1])


def unbounded_message(potential: EffectivePotential, point: Array) -> str:
    kind = "potential" if potential.capabilities.thermal else "tree potential"
    where = calls.describe_point(potential.model.field_names, point)
    return (
        f"The {kind} is unbounded below: it falls without end in the direction of {where}. "
        "Check the signs and sizes of the highest couplings. If the model holds in a range only, "
        "set field_ranges or temperature_range on it."
    )
