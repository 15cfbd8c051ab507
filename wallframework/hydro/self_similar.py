"""The self-similar flow on one side of a wall, on a fine mesh and with its energy."""

import math
from typing import NamedTuple

import numpy as np

from wallframework import _kernels as kernels
from wallframework._numerics import Array
from wallframework.errors import NumericalError
from wallframework.hydro.shocks import FlowPoint
from wallframework.thermo.fluid import Fluid

_TOLERANCE = 2e-10  # of each step, so that a cubic between its ends is good to 1e-7
_POINTS = 600  # at least, in each flow
_MOST_STEPS = 5000


class Flow(NamedTuple):
    """From the wall outwards. ∫ f d(ξ^d) is ``volumes`` · f, for d dimensions."""

    xi: Array
    rapidity: Array  # η, of the fluid
    temperature: Array
    volumes: Array

    @classmethod
    def uniform(cls, first: FlowPoint, last: FlowPoint) -> "Flow":
        """A planar flow, which is constant between its ends."""
        eta, m, temperature = np.array([first, last]).T
        xi = np.tanh(eta + m)
        return cls(xi, eta, temperature, np.full(2, abs(xi[1] - xi[0]) / 2))


def spherical_flow(fluid: Fluid, start: FlowPoint, t_n: float | None, accuracy: float) -> Flow:
    """A compression up to its shock into the fluid at ``t_n``, or a rarefaction if that is None."""
    eta, m, temperature = start
    trail = np.empty((_MOST_STEPS + 1, 5))
    reference, coldest = (t_n, t_n) if t_n else (temperature, fluid.low.temperature)
    limits = reference, coldest, fluid.high.temperature
    point = math.log(eta), m, math.log(temperature / reference)
    arguments = limits, point, t_n is not None, max(_TOLERANCE / accuracy, 1e-13), trail
    if fluid.table is not None:
        count = kernels.self_similar.flow_in_table(fluid.table, *arguments)
    else:
        count = kernels.self_similar.flow(fluid, *arguments)
    if count < 2:
        raise NumericalError(
            "hydrodynamics",
            f"the fluid profile from v = {math.tanh(eta):.6g}, T = {temperature:.6g} cannot be "
            "integrated.",
        )
    log_eta, (relative, warmth), weights, relative_slope = _refined(trail[:count])
    rapidity = np.exp(log_eta)
    # In rapidities, because next to a luminal wall ξ itself has no digits left.
    total = rapidity + relative
    xi = np.tanh(total)
    volumes = weights * (rapidity + relative_slope) * 3 * (xi / np.cosh(total)) ** 2
    return Flow(xi, rapidity, reference * np.exp(warmth), volumes if t_n else -volumes)


def _refined(trail: Array) -> tuple[Array, Array, Array, Array]:
    """ln η, (m, ln T), Simpson's weights and dm/d ln η, on a finer mesh within the steps."""
    steps = len(trail) - 1
    parts = 2 * max(math.ceil(_POINTS / 2 / steps), 2)
    x, widths = np.arange(parts) / parts, np.diff(trail[:, 0])[:, None]
    values, slopes = trail[:, 1:3].T[..., None], trail[:, 3:].T[..., None]
    rise, first, last = np.diff(values, axis=1), widths * slopes[:, :-1], widths * slopes[:, 1:]
    square, cube = 3 * rise - 2 * first - last, first + last - 2 * rise
    inner = values[:, :-1] + x * (first + x * (square + x * cube))
    slope = (first + x * (2 * square + 3 * x * cube))[0] / np.where(widths, widths, 1.0)
    simpson = np.where(np.arange(parts) % 2, 4.0, 2.0) - (x == 0)
    weights = np.append(widths * simpson, 0.0)
    weights[parts::parts] += widths[:, 0]
    return (
        np.append(trail[:-1, :1] + widths * x, trail[-1, 0]),
        np.column_stack([inner.reshape(2, -1), trail[-1, 1:3]]),
        weights / (3 * parts),
        np.append(slope, trail[-1, 3]),
    )
