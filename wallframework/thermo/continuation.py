"""The phases that one turns into on heating or cooling, and which make one fluid with it."""

import numpy as np

from wallframework.phases.diagram import PhaseDiagram
from wallframework.phases.phase import Phase
from wallframework.potential.minima import Minima

_MOST_STEPS = 20
_WEAK = 2e-3  # the greatest Δs/s of a step that is treated as a crossover
_NEGLIGIBLE = 0.1  # and its greatest latent heat, over that of the transition itself
_SPREAD = 10.0  # ΔT/T of that crossover over Δs/s, which keeps c_s within a few %


def continuation(
    diagram: PhaseDiagram, phase: Phase, side: int, floor: float, other: list[Phase]
) -> list[Phase]:
    """The phases that this one turns into without a jump, until it turns into the other side."""
    pieces: list[Phase] = []
    for _ in range(_MOST_STEPS):
        ends = phase.ends_above if side > 0 else phase.ends_below and phase.t_min > floor
        following = diagram.continuation(phase, side, floor) if ends else None
        if following is None or following is phase or _is_among(diagram, following, other):
            break
        pieces.append(phase := following)
    return pieces


def through_weak_steps(
    diagram: PhaseDiagram, pieces: list[Phase], other: list[Phase], t_n: float, latent_heat: float
) -> list[Phase]:
    """These pieces, followed on heating through every first-order step that is weak.

    The two phases of such a step are cut off on either side of it. Interpolation between them
    then spreads its latent heat over a narrow range of T, as in a crossover.
    """
    for _ in range(_MOST_STEPS):
        if not (cold := pieces[-1]).ends_above:
            break
        hot = diagram.successor(cold, +1, t_n)[0]
        if not hot.t_min <= cold.t_max < hot.t_max or _is_among(diagram, hot, other):
            break
        before = cold.end(+1)
        after = hot.minima(before.temperature)
        entropy, jump = float(before.entropy[0]), abs(float((after.entropy - before.entropy)[0]))
        if jump > min(_WEAK * entropy, _NEGLIGIBLE * latent_heat / cold.t_max):
            break
        width = _SPREAD * jump / entropy
        start = max(cold.t_max * (1 - width), min(t_n, cold.t_max))
        stop = cold.t_max * (1 + width)
        if not cold.t_min < start < stop < hot.t_max:
            break
        beyond = continuation(diagram, hot, +1, t_n, other)
        pieces = [*pieces[:-1], _cut(cold, start, +1), _cut(hot, stop, -1), *beyond]
    return pieces


def _is_among(diagram: PhaseDiagram, phase: Phase, others: list[Phase]) -> bool:
    return any(diagram.belongs_to(other, phase.nodes).any() for other in others)


def _cut(phase: Phase, temperature: float, side: int) -> Phase:
    """The phase without what lies above (+1) or below (−1) this temperature."""
    kept = phase.nodes.take(side * (phase.nodes.temperature - temperature) < 0)
    edge = phase.minima(np.array([temperature]))
    if side > 0:
        return Phase(phase.potential, Minima.join(kept, edge), phase.ends_below, False)
    return Phase(phase.potential, Minima.join(edge, kept), False, phase.ends_above)
