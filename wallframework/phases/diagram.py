"""The search for phases: which coexist with a given one, and what follows a spinodal point."""

import math

import attrs
import numpy as np

from wallframework._numerics import Array, length
from wallframework._numerics.tolerances import TOLERANCES
from wallframework.errors import NumericalError
from wallframework.phases.phase import Phase
from wallframework.phases.survey import other_minima, survey_temperatures
from wallframework.phases.trace import trace_phase
from wallframework.potential.analysis.analyse import PotentialAnalysis
from wallframework.potential.analysis.instabilities import edge_reached, no_minimum
from wallframework.potential.analysis.symmetry import same_state
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.minima import Minima, descend

_MOST_PHASES = 40
_ACROSS_SPINODAL = np.arange(-30, 31) / 6  # resolutions


@attrs.frozen(eq=False)
class PhaseDiagram:
    """Finds the phases of one potential, and remembers them so that none is traced twice.

    Each method follows phases down to a ``floor`` at least, as far as the model allows.
    """

    analysis: PotentialAnalysis
    _traced: list[tuple[Phase, float]] = attrs.field(factory=list, init=False)
    #: For a phase that a continuous step led to, the one that it came from.
    _hotter: dict[Phase, Phase] = attrs.field(factory=dict, init=False)
    _surveyed: dict[tuple[Phase, float, float], list[Phase]] = attrs.field(factory=dict, init=False)

    @property
    def potential(self) -> EffectivePotential:
        return self.analysis.potential

    @property
    def hottest(self) -> float:
        return float(self.analysis.hottest.temperature[0])

    def hot_phase(self, floor: float, coexisting_floor: float) -> Phase:
        """The phase in which the history starts: the stable one at the highest temperature."""
        phase, top = self.phase_through(self.analysis.hottest, floor), np.array([self.hottest])
        coexisting = [
            r for r in self.coexisting(phase, self.hottest, coexisting_floor) if r.exists_at(top)
        ]
        return min([phase, *coexisting], key=lambda candidate: candidate.nodes.value[-1])

    def phase_through(self, minimum: Minima, floor: float) -> Phase:
        """The phase that holds this minimum."""
        floor = max(floor, self.analysis.temperature_range[0])
        temperature = float(minimum.temperature[0])
        for phase, traced_to in self._traced:
            is_candidate = (phase.ends_below or traced_to <= floor) and phase.exists_at(temperature)
            if is_candidate and _lies_on(phase, minimum)[0]:
                return phase
        if len(self._traced) > 3 * _MOST_PHASES:
            where = self.potential.describe(minimum.fields[:, 0], minimum.temperature[0])
            raise NumericalError(
                "phases",
                f"too many minima, the last at {where}. If V is noisy, use TabulatedModel.",
            )
        phase = trace_phase(
            self.potential, minimum, min(floor, temperature), max(self.hottest, temperature)
        )
        self._traced.append((phase, floor))
        return phase

    def successor(self, phase: Phase, side: int, floor: float) -> tuple[Phase, bool]:
        """The phase past the upper (+1) or lower (−1) spinodal point, and if φ is continuous."""
        landing, continuous = self._landing(phase, side, floor)
        following = self.phase_through(landing, floor)
        touch = math.isclose(phase.t_min, following.t_max, rel_tol=10 * TOLERANCES.phase_end)
        if continuous and touch and side < 0:
            self._hotter[following] = phase
        return following, continuous

    def continuation(self, phase: Phase, side: int, floor: float) -> Phase | None:
        """The successor, if the fields reach it without a jump."""
        if side > 0 and (known := self._hotter.get(phase)):
            return known
        values = _along_unstable_direction(phase, side, _ACROSS_SPINODAL)
        slopes = values[1:] - values[:-1]
        if (slopes[:29] > 0).all() or (slopes[31:] < 0).all():  # most jumps show in this one call
            return None
        landing, continuous = self._landing(phase, side, floor)
        return self.phase_through(landing, floor) if continuous else None

    def _landing(self, phase: Phase, side: int, floor: float) -> tuple[Minima, bool]:
        potential, end, precision = self.potential, phase.end(side), TOLERANCES.phase_end
        t_end, (low, high) = float(end.temperature[0]), self.analysis.temperature_range
        beyond = max(
            t_end * (1 + side * TOLERANCES.past_end), min(floor, t_end * (1 - 2 * precision))
        )
        seeds = end.fields + _resolved_step(phase, side) * np.array([0.1, -0.1])
        found, bounded = descend(potential, seeds, np.full(2, min(max(beyond, low), high)), 0.01)
        for lost in map(found.take, np.argwhere(~bounded)):
            if not (bounded.any() and edge_reached(potential, lost.fields)):
                raise no_minimum(potential, lost)
        found = found.take(bounded)
        equivalent = found.take(same_state(self.potential, found, found.at(found.value.argmin())))
        landing = self.analysis.discrete.nearest_equivalent(equivalent, end.fields, tie=1.0)
        if potential.scales.separation(landing.fields, end.fields, t_end)[0] < 1:
            return landing, True
        # The step is a jump if the new minimum was there already, apart from the old one.
        before = end.temperature * (1 - side * 10 * precision)
        earlier, own = descend(potential, landing.fields, before, 0.01)[0], phase.minima(before)
        near = potential.scales.separation(earlier.fields, own.fields, before) < 1
        return landing, bool((near | same_state(self.potential, earlier, own))[0])

    def coexisting(self, phase: Phase, top: float, floor: float) -> list[Phase]:
        """The phases that coexist with this one below ``top``, up to symmetries."""
        if (phase, top, floor) not in self._surveyed:
            self._surveyed[phase, top, floor] = self._coexisting(phase, top, floor)
        return self._surveyed[phase, top, floor]

    def _coexisting(self, phase: Phase, top: float, floor: float) -> list[Phase]:
        analysis = self.analysis
        here = phase.minima(survey_temperatures(analysis, phase.t_min, min(top, phase.t_max)))
        found, owner = other_minima(analysis, here)
        coexisting: list[Phase] = []
        while owner.size and len(coexisting) < _MOST_PHASES:
            lower = found.value < here.value[owner]
            if not lower.any() and found.temperature.max() < 0.1 * self.potential.scales.warm:
                break  # only the ripples of a cold one-loop potential at negative m² are left
            best = int(np.lexsort((found.value, -found.temperature, ~lower))[0])
            equivalent = found.take(
                (owner == owner[best]) & same_state(self.potential, found, found.at(best))
            )
            seed = analysis.discrete.nearest_equivalent(equivalent, here.fields[:, [owner[best]]])
            coexisting.append(self.phase_through(seed, floor))
            left = ~self.belongs_to(coexisting[-1], found)
            left[best] = False
            for other in self._favoured_successors(coexisting[-1], phase, top, floor):
                if other not in coexisting:
                    coexisting.append(other)
                    left &= ~self.belongs_to(other, found)
            found, owner = found.take(left), owner[left]
        # Noise at one temperature can make the phase, or an equivalent one, look like another.
        return [
            other_phase
            for other_phase in dict.fromkeys(coexisting)
            if not self._is_equivalent(other_phase, phase)
        ]

    def _is_equivalent(self, other: Phase, phase: Phase) -> bool:
        """Whether two phases are the same up to a symmetry.

        That is judged at several temperatures, as a kink may spoil the entropy at one.
        """
        shared = phase.exists_at(other.nodes.temperature).nonzero()[0]
        quartiles = shared[len(shared) * np.arange(1, 4) // 4] if len(shared) > 3 else shared[:0]
        alike = self.belongs_to(phase, Minima.join(other.middle, other.nodes.take(quartiles)))
        return bool(alike[0] or alike[1:].sum() >= 2)

    def _favoured_successors(
        self, other_phase: Phase, occupied: Phase, top: float, floor: float
    ) -> list[Phase]:
        """What follows a coexisting phase whose spinodal point lies below the occupied one in V.

        Such phases have a still lower free energy, and may exist over too short a range of T for
        the survey to have met them.
        """
        successors = []
        for side in (+1, -1):
            phase = other_phase
            for _ in range(5):
                end = phase.end(side)
                matters = occupied.t_min < end.temperature[0] < min(top, occupied.t_max)
                if not (matters and (phase.ends_above if side > 0 else phase.ends_below)):
                    break
                own = occupied.minima(end.temperature)
                if end.value[0] >= own.value[0] or same_state(self.potential, own, end)[0]:
                    break
                successors.append(phase := self.successor(phase, side, floor)[0])
        return [successor for successor in successors if successor is not occupied]

    def belongs_to(self, phase: Phase, minima: Minima) -> Array:
        """Which of the minima lie on the phase, or on a symmetry-equivalent one."""
        if (result := _lies_on(phase, minima)).all():
            return result
        doubtful = ~result & phase.exists_at(minima.temperature)
        if doubtful.any():
            others = minima.take(doubtful)
            result[doubtful] = same_state(self.potential, phase.minima(others.temperature), others)
        return result


def _resolved_step(phase: Phase, side: int) -> Array:
    """One resolution (n, 1) along the direction that turns unstable at a spinodal point."""
    end, direction = phase.end(side), phase.softening(side)
    scales = phase.potential.scales
    return direction / length(
        scales.along(direction) / scales.resolution(end.fields, end.temperature)
    )


def _along_unstable_direction(phase: Phase, side: int, distances: Array) -> Array:
    """V just past a spinodal point, at so many resolutions along the unstable direction.

    It is minimised in the other directions, to second order.
    """
    end, stride = phase.end(side), _resolved_step(phase, side)
    beyond = np.full(len(distances), end.temperature[0] * (1 + side * 2 * TOLERANCES.phase_end))
    points = end.fields + stride * distances
    if len(points) == 1:
        return phase.potential.values(points, beyond)
    local, basis = phase.potential.derivatives(points, beyond), end.basis[..., 0]
    across = np.abs(basis.T @ stride)[:, 0] < 0.5 * length(stride)
    forces = basis.T[across] @ local.gradient[:-1]
    return local.value - (forces * forces / (2 * end.curvatures[across])).sum(axis=0)


def _lies_on(phase: Phase, minima: Minima) -> Array:
    at = minima.temperature
    near = phase.potential.scales.separation(phase.interpolate(at), minima.fields, at) < 0.5
    return phase.exists_at(at) & near
