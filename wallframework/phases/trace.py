"""Trace a minimum in temperature, up to its spinodal points."""

import math

from wallframework import _kernels as kernels
from wallframework._kernels.layout import FOLLOWED, SPINODAL, STOPPED
from wallframework.errors import NumericalError
from wallframework.phases.phase import Phase
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.minima import Minima


def trace_phase(potential: EffectivePotential, seed: Minima, low: float, high: float) -> Phase:
    """The phase through one minimum, between ``low`` and ``high`` or its spinodal points.

    The method is predictor-corrector continuation: dφ/dT = −V''⁻¹ ∂²V/∂φ∂T predicts the minimum at
    the next temperatures, and Newton's method corrects it.
    """
    table, fates, near_spinodal = potential.serve(
        kernels.tracing.trace,
        seed.table,
        low,
        high,
        potential.accuracy**-0.25,  # the interpolation is cubic
        potential.scales.geometry,
        potential.domain.box,
    )
    nodes, (below, above) = Minima.of(potential, table), fates.tolist()
    suspects = nodes.temperature.searchsorted(near_spinodal).tolist()
    if suspects and is_rippled(potential, nodes.at(suspects[-1])):
        first = next(index for index in suspects if is_rippled(potential, nodes.at(index)))
        nodes, below = nodes.take(slice(first, None)), STOPPED
    if FOLLOWED in (below, above):
        last = nodes.at(0 if below == FOLLOWED else -1)
        where = potential.describe(last.fields[:, 0], last.temperature[0])
        raise NumericalError(
            "phases",
            f"the minimum at {where} cannot be followed. Is V smooth there? If the model is not "
            "meant for that temperature, set temperature_range on it.",
        )
    return Phase(potential, nodes, below == SPINODAL, above == SPINODAL)


def is_rippled(potential: EffectivePotential, point: Minima) -> bool:
    """Whether m² nears −(2πT)², past which Re J_B oscillates and its minima mean nothing."""
    if potential.model.thermal_functions != "full" or not potential.capabilities.thermal_masses:
        return False
    ratios = potential.tachyons(point.fields[:, 0], float(point.temperature[0]))
    return bool((ratios < -3 * math.pi**2).any())
