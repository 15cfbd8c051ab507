"""Follow a minimum in temperature until it ends, dozens of temperatures at a time.

Near an end, either the least curvature of V or 1/|dφ/dT|² is linear in T² and goes to zero. That
says where the end is, how to space the points on the way to it, and where to guess them.
"""

import math

import numpy as np

from wallframework.errors import NumericalError
from wallframework.model.minima import Minima, polish
from wallframework.model.potential import EffectivePotential
from wallframework.numerics import Array, length
from wallframework.phases.phase import Phase, resolution

END_PRECISION = 1e-6  # relative, in T²
_LONGEST_STEP = 0.22  # relative, in T²
_GRADING = 0.2  # of the distance to a singularity
_BATCH = 64


def trace_phase(potential: EffectivePotential, seed: Minima, low: float, high: float) -> Phase:
    """The phase through one minimum, between two temperatures at most."""
    nearby = seed.temperature * (1 + END_PRECISION / 8)
    guess = seed.fields + seed.drift * (nearby - seed.temperature)
    neighbour = polish(potential, guess, nearby, iterations=1)[0]
    below, ends_below = _follow(potential, neighbour, seed, low)
    above, ends_above = _follow(potential, neighbour, seed, high)
    below = [part.take(slice(None, None, -1)) for part in reversed(below)]
    return Phase(potential, Minima.join(*below, seed, *above), ends_below, ends_above)


def _follow(
    potential: EffectivePotential, neighbour: Minima, last: Minima, limit: float
) -> tuple[list[Minima], bool]:
    """The minima from ``last`` towards ``limit``, and whether the phase ended before it."""
    batches: list[Minima] = []
    trouble = math.inf  # the length in T² of the step that just failed
    for _ in range(300):
        here = float(last.temperature[0]) ** 2
        if last.temperature[0] == limit:
            return batches, False
        sign = math.copysign(1.0, limit - last.temperature[0])
        branch_point, softening = _singularities(potential, neighbour, last)
        ahead = min((sign * x for x in (branch_point, softening) if sign * x > 0), default=math.inf)
        if sign < 0 and min(ahead, trouble) < 0.1 * here and _rippled(potential, last):
            return batches, False
        if min(ahead, trouble) < END_PRECISION * here:
            return batches, True
        behind = -sign * branch_point if sign * branch_point < 0 else math.inf
        temperatures = _grid(here, limit, sign, ahead, behind, trouble)
        shift = temperatures**2 - here
        # φ = φ₀ + a √(branch_point − shift), written so that it tends to a straight line.
        lever = shift / (1 + np.sqrt(1 - shift / branch_point)) / math.sqrt(here)
        found, good = polish(potential, last.fields + last.drift * lever, temperatures)
        chain = Minima.join(last, found)
        good &= _linked(potential, chain)
        count = len(good) if good.all() else int(good.argmin())
        trouble = math.inf if good.all() else abs(np.diff(chain.temperature**2)[count])
        if count:
            batches.append(found.take(slice(count)))
            neighbour, last = (
                chain.take(slice(count - 1, count)),
                found.take(slice(count - 1, count)),
            )
    where = potential.describe(last.fields[:, 0], last.temperature[0])
    raise NumericalError("phases", f"the minimum at {where} cannot be followed. Is V smooth there?")


def _rippled(potential: EffectivePotential, point: Minima) -> bool:
    """Whether m² nears −(2πT)², past which Re J_B oscillates and its minima mean nothing."""
    ratios = potential.tachyons(point.fields[:, 0], float(point.temperature[0]))
    return potential.model.thermal_functions == "full" and bool((ratios < -3 * math.pi**2).any())


def _singularities(
    potential: EffectivePotential, other: Minima, last: Minima
) -> tuple[float, float]:
    """Signed distances in T² at which dφ/dT diverges and at which the curvature vanishes."""
    t_other, t_last = float(other.temperature[0]), float(last.temperature[0])

    def zero_of_line(at_other: float, at_last: float) -> float:
        change = at_other - at_last
        return at_last / change * (t_last**2 - t_other**2) if change else math.inf

    softening = zero_of_line(float(other.curvatures[0, 0]), float(last.curvatures[0, 0]))
    speeds = [float(length(point.drift)[0]) for point in (other, last)]
    if min(speeds) * t_last < 50 * resolution(potential, t_last):  # too slow to be near an end
        return math.inf, softening
    return zero_of_line((t_other / speeds[0]) ** 2, (t_last / speeds[1]) ** 2), softening


def _grid(
    here: float, limit: float, sign: float, ahead: float, behind: float, trouble: float
) -> Array:
    """Temperatures graded towards the end ``ahead`` and away from the one ``behind``."""
    # The nearer the end, the better it is predicted, and the closer this batch may go.
    margin = 0.0
    if ahead < math.inf and (end := here + sign * ahead) > 0:
        margin = min(ahead, end) * min(max(0.2 * math.sqrt(ahead / here), 1e-3), 0.1)
    margin = max(margin, END_PRECISION * here / 3) if ahead < here / 2 else margin
    gone = 0.0
    temperatures: list[float] = []
    while len(temperatures) < _BATCH and ahead - gone > margin and gone < 1.5 * trouble:
        room = _GRADING * min(ahead - gone, behind + gone)
        gone += min(_LONGEST_STEP * (here + sign * gone), room, trouble / 16)
        temperature = math.sqrt(here + sign * gone)
        if sign * (limit - temperature) <= END_PRECISION / 100 * limit:
            return np.array([*temperatures, limit])
        temperatures.append(temperature)
    return np.array(temperatures)


def _linked(potential: EffectivePotential, chain: Minima) -> Array:
    """Whether each minimum continues the one before it, rather than being another phase."""
    step, drift = np.diff(chain.temperature), chain.drift
    speed = length(drift)
    speed = np.maximum(speed[1:], speed[:-1])
    small = resolution(potential, chain.temperature[1:])
    miss = length(np.diff(chain.fields) - step * (drift[:, 1:] + drift[:, :-1]) / 2)
    steady = length(np.diff(drift)) <= 0.7 * speed + 25 * small / chain.temperature[1:]
    return steady & (miss <= 0.05 * np.abs(step) * speed + 0.1 * small)
