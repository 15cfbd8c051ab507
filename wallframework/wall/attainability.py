"""A cheap test of whether a bubble gets to its stationary wall, fitted by benchmarks/reach.py.

A young wall overshoots its stationary speed, and escapes if it gets near the speed of sound. It
overshoots less if it is thin, and if it moves more fluid.
"""

import math
import operator

import numpy as np

from wallframework._kernels import eigensystem
from wallframework.thermo.transition import Transition
from wallframework.wall.walls import Walls
from wallframework.warning_codes import Code, CodedWarning

#: The border in v_w/c_s: a constant, and the slopes in ln(thinness) and in ln(Δp/ω).
BORDER = (0.6836, 0.1174, 0.0049)
ULTRARELATIVISTIC = 0.995  # the v_w at which γ = 10
_THICK = 7.0  # the thinness where there is no potential: 95 % of the fitted walls are thinner


def attainability_warnings(walls: Walls) -> list[CodedWarning]:
    if (wall := walls.exact.settled or walls.chosen.settled) is None:
        return []
    if wall.velocity > ULTRARELATIVISTIC:
        text = (
            "This stationary wall is ultrarelativistic, so the plasma is unlikely to stay in local "
            "equilibrium across it, and it may run away. runaway_limit() tells whether the "
            "leading-order friction stops it."
        )
        return [Code.MAY_RUN_AWAY.warning(text)]
    mach, terms = features(walls.transition, wall.velocity)
    if mach < min(sum(map(operator.mul, BORDER, terms)), 1.0):
        return []
    return [
        Code.MAY_RUN_AWAY.warning(
            f"This stationary wall may never be reached: at {mach:.2f} of the sound speed, a "
            "bubble in LTE often runs away before its heated shell has formed. evolve() decides it."
        )
    ]


def features(transition: Transition, velocity: float) -> tuple[float, tuple[float, float, float]]:
    """v_w over the true phase's c_s, and what multiplies each of `BORDER`."""
    thinness = max(_thinness(transition), 1.0) if transition.has_potential else _THICK
    drive = transition.driving_pressure / transition.enthalpy
    mach = velocity / transition.true.sound_speed(transition.reference)
    return mach, (1.0, math.log(thinness), math.log(drive))


def _thinness(transition: Transition) -> float:
    """(m₊ + m₋) |Δφ|/√Δp, which grows with the critical bubble's radius over its wall's width.

    1/m² is taken along Δφ, so that neither a spectator nor a heavy field that follows counts.
    """
    at = np.array([transition.nucleation_temperature, transition.reference])
    ends = np.concatenate(transition.end_points(at[:1], at[1:]), axis=1)
    chord = ends[:, 1] - ends[:, 0]
    curvatures, basis = eigensystem(transition.potential.derivatives(ends, at).hessian[:-1, :-1])
    # A flat direction would make the wall infinitely thick, and rounding may tilt Δφ into it.
    squared = float(chord @ chord)
    least = 1e-3 * transition.driving_pressure / squared
    softness = np.add.reduce((basis.T @ chord).T ** 2 / np.maximum(curvatures, least))
    return (
        squared * sum(s**-0.5 for s in softness.tolist()) / math.sqrt(transition.driving_pressure)
    )
