"""Follow a minimum in temperature until it ends, dozens of temperatures at a time.

Near an end, either the least curvature of V or 1/|dφ/dT|² is linear in T² and goes to zero. That
says where the end is, how to space the points on the way to it, and where to guess them.
"""

import math
from collections.abc import Generator
from typing import Any

import numpy as np

from wallframework import kernels
from wallframework.errors import NumericalError
from wallframework.numerics import Array, length
from wallframework.numerics.tolerances import TOLERANCES
from wallframework.phases.minima import Minima, is_inside, polish
from wallframework.phases.phase import Phase
from wallframework.potential.effective import EffectivePotential

_EDGE_PRECISION = 1e-3  # relative, in T², on where a phase leaves the domain


#: Yields guesses and their temperatures, and is sent the minima with whether each was reached.
Follower = Generator[tuple[Array, Array], tuple[Minima, Array], tuple[list[Minima], bool]]


def trace_phase(potential: EffectivePotential, seed: Minima, low: float, high: float) -> Phase:
    """The phase through one minimum, between two temperatures at most."""
    inwards = -1 if seed.temperature[0] == high else 1
    nearby = seed.temperature * (1 + inwards * TOLERANCES.phase_end)
    guess = seed.fields + seed.drift * (nearby - seed.temperature)
    neighbour = polish(potential, guess, nearby, iterations=1)[0]
    followers = [_follow(potential, neighbour, seed, limit) for limit in (low, high)]
    (below, ends_below), (above, ends_above) = _in_step(potential, followers)
    below = [part.take(slice(None, None, -1)) for part in reversed(below)]
    return Phase(potential, Minima.join(*below, seed, *above), ends_below, ends_above)


def _in_step(potential: EffectivePotential, followers: list[Follower]) -> list[Any]:
    """What each returns. A call of the model costs far more than a point, so they share calls."""
    results: dict[Follower, Any] = {}
    answers: dict[Follower, Any] = dict.fromkeys(followers)
    while answers:  # each follower is bounded
        requests = {}
        for follower, answer in answers.items():
            try:
                requests[follower] = follower.send(answer)
            except StopIteration as stop:
                results[follower] = stop.value
        answers, start = {}, 0
        if requests:
            guesses, temperatures = (
                np.concatenate(part, axis=-1) for part in zip(*requests.values(), strict=True)
            )
            found, good = polish(potential, guesses, temperatures)
        for follower, (_, own) in requests.items():
            share = slice(start, start := start + len(own))
            answers[follower] = found.take(share), good[share]
    return [results[follower] for follower in followers]


def _follow(
    potential: EffectivePotential, neighbour: Minima, last: Minima, limit: float
) -> Follower:
    """The minima from ``last`` towards ``limit``, and whether the phase ended before it."""
    batches: list[Minima] = []
    trouble = math.inf  # the length in T² of the step that just failed
    for _ in range(300):
        here = float(last.temperature[0]) ** 2
        if last.temperature[0] == limit:
            return batches, False
        sign = math.copysign(1.0, limit - last.temperature[0])
        branch_point, *softenings = _singularities(potential, neighbour, last)
        ahead = min(
            (sign * x for x in (branch_point, *softenings) if sign * x > 0), default=math.inf
        )
        if sign < 0 and min(ahead, trouble) < 0.1 * here and is_rippled(potential, last):
            return batches, False
        if min(ahead, trouble) < TOLERANCES.phase_end * here:
            return batches, True
        behind = -sign * branch_point if sign * branch_point < 0 else math.inf
        temperatures = kernels.phases.grid(here, limit, sign, ahead, behind, trouble)
        shift = temperatures**2 - here
        # φ = φ₀ + a √(branch_point − shift), written so that it tends to a straight line.
        lever = shift / (1 + np.sqrt(1 - shift / branch_point)) / math.sqrt(here)
        found, good = yield last.fields + last.drift * lever, temperatures
        chain = Minima.join(last, found)
        good &= _linked(potential, chain)
        inside = is_inside(potential, found)
        leaves = good[first := int((good & inside).argmin())] and not inside[first]
        good &= inside
        count = len(good) if good.all() else first
        trouble = math.inf if good.all() else abs(np.diff(chain.temperature**2)[count])
        if count:
            batches.append(found.take(slice(count)))
            neighbour, last = (part.take(slice(count - 1, count)) for part in (chain, found))
        if leaves and trouble < _EDGE_PRECISION * here:
            return batches, False
    where = potential.describe(last.fields[:, 0], last.temperature[0])
    raise NumericalError("phases", f"the minimum at {where} cannot be followed. Is V smooth there?")


def is_rippled(potential: EffectivePotential, point: Minima) -> bool:
    """Whether m² nears −(2πT)², past which Re J_B oscillates and its minima mean nothing."""
    ratios = potential.tachyons(point.fields[:, 0], float(point.temperature[0]))
    return potential.model.thermal_functions == "full" and bool((ratios < -3 * math.pi**2).any())


def _singularities(potential: EffectivePotential, other: Minima, last: Minima) -> list[float]:
    """Signed distances in T² at which dφ/dT diverges, and at which each curvature vanishes."""
    t_other, t_last = float(other.temperature[0]), float(last.temperature[0])

    def zero_of_line(at_other: float, at_last: float, noise: float = 0.0) -> float:
        change = at_other - at_last
        return at_last / change * (t_last**2 - t_other**2) if abs(change) > noise else math.inf

    noise = other.curvature_noise + last.curvature_noise
    modes = np.concatenate([other.curvatures, last.curvatures, noise], axis=1)
    softenings = [zero_of_line(*mode) for mode in modes.tolist()]
    scales = potential.scales
    drifts = scales.along(np.concatenate([other.drift, last.drift], axis=1))
    speeds = length(drifts / scales.resolution(last.fields, t_last)).tolist()
    if min(speeds) * t_last < 50:  # too slow to be near an end
        return [math.inf, *softenings]
    return [zero_of_line((t_other / speeds[0]) ** 2, (t_last / speeds[1]) ** 2), *softenings]


def _linked(potential: EffectivePotential, chain: Minima) -> Array:
    """Whether each minimum continues the one before it, rather than being another phase."""
    scales, temperature = potential.scales, chain.temperature
    resolution = scales.resolution(chain.fields, temperature)
    return kernels.phases.linked(
        temperature, scales.along(chain.fields), scales.along(chain.drift), resolution
    )
