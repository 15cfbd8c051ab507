"""The search for phases: which exist beside a given one, and what follows where one ends."""

import attrs
import numpy as np

from wallframework.errors import ModelError, NumericalError
from wallframework.model.landscape import Landscape
from wallframework.model.minima import Minima, descend
from wallframework.model.potential import EffectivePotential
from wallframework.model.rays import directions
from wallframework.numerics import Array, eigen, length
from wallframework.phases.phase import Phase, resolution
from wallframework.phases.symmetry import nearest_copy, nearest_images, same_state
from wallframework.phases.trace import END_PRECISION, trace_phase

_BEYOND = 1e-4  # how far past its end, relative in T, a phase's successor is looked for
_MOST_PHASES = 40


@attrs.frozen(eq=False)
class Atlas:
    """Finds the phases of one landscape, and remembers them so that none is traced twice."""

    landscape: Landscape
    _traced: list[tuple[Phase, float]] = attrs.field(factory=list, init=False)

    @property
    def potential(self) -> EffectivePotential:
        return self.landscape.potential

    @property
    def hottest(self) -> float:
        return float(self.landscape.hottest.temperature[0])

    def hot_phase(self, floor: float | None = None) -> Phase:
        """The phase in which the history starts."""
        return self.phase_through(self.landscape.hottest, floor or self.landscape.coldest)

    def phase_through(self, minimum: Minima, floor: float) -> Phase:
        """The phase that holds this minimum, followed down to ``floor`` at most."""
        for phase, traced_to in self._traced:
            if (phase.ends_below or traced_to <= floor) and _lies_on(phase, minimum)[0]:
                return phase
        if len(self._traced) > 3 * _MOST_PHASES:
            where = self.potential.describe(minimum.fields[:, 0], minimum.temperature[0])
            raise NumericalError("phases", f"too many separate minima, the last at {where}.")
        temperature = float(minimum.temperature[0])
        phase = trace_phase(
            self.potential, minimum, min(floor, temperature), max(self.hottest, temperature)
        )
        self._traced.append((phase, floor))
        return phase

    def successor(self, phase: Phase, side: int, floor: float) -> tuple[Phase, bool]:
        """Where the fields go past the upper (+1) or lower (−1) end, and whether continuously."""
        landing, continuous = self._landing(phase, side, floor)
        return self.phase_through(landing, floor), continuous

    def continuation(self, phase: Phase, side: int, floor: float) -> Phase | None:
        """The successor, if the fields reach it without a jump."""
        end = phase.end(side)
        distances = resolution(self.potential, end.temperature) * np.arange(-30, 31) / 6
        beyond = np.full(len(distances), end.temperature[0] * (1 + side * 2 * END_PRECISION))
        slopes = np.diff(self.potential.values(end.fields + end.soft_direction * distances, beyond))
        if (slopes[:29] > 0).all() or (slopes[31:] < 0).all():  # most jumps show in this one call
            return None
        landing, continuous = self._landing(phase, side, floor)
        return self.phase_through(landing, floor) if continuous else None

    def _landing(self, phase: Phase, side: int, floor: float) -> tuple[Minima, bool]:
        end = phase.end(side)
        t_end, small = float(end.temperature[0]), resolution(self.potential, end.temperature[0])
        beyond = max(t_end * (1 + side * _BEYOND), min(floor, t_end * (1 - 2 * END_PRECISION)))
        nudge = 0.1 * small * end.soft_direction * np.array([1, -1])
        found, bounded = descend(self.potential, end.fields + nudge, np.full(2, beyond), 0.01)
        if not bounded.all():
            raise ModelError(
                "The potential is unbounded below: nothing stops the fields when the phase at "
                f"{self.potential.describe(end.fields[:, 0], t_end)} ends."
            )
        landing = nearest_copy(
            self.potential, found, int(found.value.argmin()), end.fields, tie=1.0
        )
        if length(landing.fields - end.fields)[0] < small:
            return landing, True
        # The step is a jump if the new minimum was there already, apart from the old one.
        before = end.temperature * (1 - side * 10 * END_PRECISION)
        earlier = descend(self.potential, landing.fields, before, 0.01)[0]
        own = phase.minima(before)
        near = length(earlier.fields - own.fields) < small
        return landing, bool((near | same_state(self.potential, earlier, own))[0])

    def rival_minima(self, here: Minima) -> list[Minima]:
        """The other minima at the temperature of ``here``, deepest first, without copies."""
        found, owner = self._other_minima(here)
        rivals = []
        for _ in range(min(len(owner), _MOST_PHASES)):
            if not found.value.size:
                break
            rivals.append(
                nearest_copy(self.potential, found, int(found.value.argmin()), here.fields)
            )
            found = found.take(~same_state(self.potential, found, rivals[-1]))
        return rivals

    def rivals(self, phase: Phase, top: float) -> list[Phase]:
        """The phases that coexist with this one below ``top``, without copies."""
        here = phase.minima(self._survey_temperatures(phase.t_min, min(top, phase.t_max)))
        found, owner = self._other_minima(here)
        rivals: list[Phase] = []
        while owner.size and len(rivals) < _MOST_PHASES:
            deeper = found.value < here.value[owner]
            if not deeper.any() and found.temperature.max() < 0.1 * self._warm:
                break  # only the ripples of a cold one-loop potential at negative m² are left
            best = int(np.lexsort((found.value, -found.temperature, ~deeper))[0])
            seed = nearest_copy(self.potential, found, best, here.fields[:, owner])
            rivals.append(self.phase_through(seed, self.landscape.coldest))
            left = ~self.belongs_to(rivals[-1], found)
            left[best] = False
            for other in self._heirs(rivals[-1], phase, top):
                if other not in rivals:
                    rivals.append(other)
                    left &= ~self.belongs_to(other, found)
            found, owner = found.take(left), owner[left]
        # Noise at one temperature can make the phase, or a copy of it, look like another.
        return [rival for rival in rivals if not self.belongs_to(phase, rival.middle)[0]]

    def _heirs(self, rival: Phase, occupied: Phase, top: float) -> list[Phase]:
        """The phases that follow a rival which ends while it is the deeper one.

        They are deeper still, and may be too short-lived for the survey to have met them.
        """
        heirs = []
        for side in (+1, -1):
            phase = rival
            for _ in range(5):
                end = phase.end(side)
                matters = occupied.t_min < end.temperature[0] < min(top, occupied.t_max)
                if not (matters and (phase.ends_above if side > 0 else phase.ends_below)):
                    break
                own = occupied.minima(end.temperature)
                if end.value[0] >= own.value[0] or same_state(self.potential, own, end)[0]:
                    break
                heirs.append(phase := self.successor(phase, side, self.landscape.coldest)[0])
        return [heir for heir in heirs if heir is not occupied]

    def belongs_to(self, phase: Phase, minima: Minima) -> Array:
        """Which of the minima lie on the phase, or on a copy of it under a symmetry."""
        result = _lies_on(phase, minima)
        doubtful = ~result & phase.exists_at(minima.temperature)
        if doubtful.any():
            others = minima.take(doubtful)
            result[doubtful] = same_state(self.potential, phase.minima(others.temperature), others)
        return result

    @property
    def _warm(self) -> float:
        scales = self.potential.scales
        return min(scales.depth**0.25, scales.field)

    def _survey_temperatures(self, low: float, high: float) -> Array:
        """Dense where T is comparable to the potential's own scales, and sparse far below."""
        low, high = low * (1 + 10 * END_PRECISION), high * (1 - 10 * END_PRECISION)
        temperatures = [high]
        while temperatures[-1] > low:
            temperatures.append(
                temperatures[-1] / (1.4 if temperatures[-1] > 0.1 * self._warm else 4)
            )
        inner = np.geomspace(low, high, 4)[1:-1].tolist() if len(temperatures) < 5 else []
        return np.array([*temperatures[:-1], *inner, min(low, high)])

    def _other_minima(self, here: Minima) -> tuple[Minima, Array]:
        """Minima that differ from ``here``, each with the index of its temperature."""
        seeds, owner = self._seeds(here)
        found, bounded = descend(self.potential, seeds, here.temperature[owner], 0.1)
        own = here.take(owner)
        found = nearest_images(self.landscape, found, own.fields, bounded)
        apart = length(found.fields - own.fields) > resolution(self.potential, own.temperature)
        keep = bounded & apart & (found.curvatures[0] > 0) & ~same_state(self.potential, found, own)
        return found.take(keep), owner[keep]

    def _seeds(self, here: Minima) -> tuple[Array, Array]:
        """The vacua, the user's guesses, and the dips of V along rays from ``here``."""
        potential, scales = self.potential, self.potential.scales
        size, count = here.fields.shape
        known = np.column_stack([self.landscape.vacua.fields, *potential.model.phase_guesses])
        rays = np.broadcast_to(directions(size)[:, :, None], (size, 2 * size * size, count))
        fixed = np.broadcast_to(known[:, :, None], (*known.shape, count))
        if size > 1:
            # Rays along the principal axes of V do not depend on the user's basis.
            basis = eigen(potential.derivatives(here.fields, here.temperature).hessian[:-1, :-1])[1]
            rays = np.einsum("ijm,jr->irm", basis, directions(size))
            centre = scales.centre[:, None, None]
            fixed = np.concatenate(
                [fixed, 2 * centre - fixed, centre + 0.5 * scales.field * rays], axis=1
            )
        nearest = resolution(potential, here.temperature) / 2
        radii = (
            nearest
            * (3 * scales.field / nearest) ** np.linspace(0, 1, 32 if size == 1 else 16)[:, None]
        )
        points = here.fields[:, None, None] + rays[:, :, None] * radii
        temperatures = np.broadcast_to(here.temperature, points.shape[1:])
        values = potential.values(points.reshape(size, -1), temperatures.ravel())
        slopes = np.diff(values.reshape(temperatures.shape), axis=1)
        ray, index, owner = np.nonzero((slopes[:, :-1] < 0) & (slopes[:, 1:] > 0))
        seeds = np.hstack([points[:, ray, index + 1, owner], fixed.reshape(size, -1)])
        return seeds, np.concatenate([owner, np.tile(np.arange(count), fixed.shape[1])])


def _lies_on(phase: Phase, minima: Minima) -> Array:
    distance = length(phase.interpolate(minima.temperature) - minima.fields)
    near = distance < resolution(phase.potential, minima.temperature) / 2
    return phase.exists_at(minima.temperature) & near
