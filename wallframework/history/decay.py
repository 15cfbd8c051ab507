"""One first-order step over all temperatures, through the continuous steps of both its phases."""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework._numerics.tolerances import TOLERANCES
from wallframework.errors import NoWallError, NumericalError
from wallframework.history.step import Step
from wallframework.history.surroundings import neighbouring_transitions
from wallframework.nucleation.rate import NucleationRate
from wallframework.nucleation.stage import NucleationStage
from wallframework.phases.diagram import PhaseDiagram
from wallframework.phases.pair import PhasePair, favoured_ranges
from wallframework.phases.phase import Phase
from wallframework.phases.sheets import is_slight, nodes_between, split_between
from wallframework.potential.minima import Minima, descend
from wallframework.thermo.transition import Transition

_MOST_STEPS = 20
_PAST_RIPPLE = (0.98, 0.95, 0.9, 0.8)  # of the T at which a phase was given up


@attrs.frozen(eq=False)
class Track:
    """Phases that the fields pass through, hottest first, and the T at which each next begins."""

    phases: tuple[Phase, ...]
    borders: tuple[float, ...] = ()

    def at(self, temperature: float) -> Phase:
        phase = self.phases[sum(temperature < border for border in self.borders)]
        is_in_a_gap = not phase.exists_at(temperature) and self.joined.exists_at(temperature)
        return self.joined if is_in_a_gap else phase

    def holds(self, diagram: PhaseDiagram, phase: Phase) -> bool:
        return any(diagram.belongs_to(own, phase.middle)[0] for own in self.phases)

    def colder(self, phase: Phase) -> "Track":
        return Track((*self.phases, phase), (*self.borders, self.phases[-1].t_min))

    def hotter(self, phase: Phase, border: float) -> "Track":
        return Track((phase, *self.phases), (border, *self.borders))

    @functools.cached_property
    def joined(self) -> Phase:
        """All as one minimum φ(T)."""
        first, last = self.phases[0], self.phases[-1]
        if first is last:
            return first
        ranges = itertools.pairwise([math.inf, *self.borders, 0.0])
        parts = [
            nodes_between(phase, low, high * (1 - 1e-12))
            for phase, (high, low) in zip(self.phases, ranges, strict=True)
        ]
        return Phase(first.potential, Minima.join(*parts[::-1]), last.ends_below, first.ends_above)


@attrs.frozen(eq=False)
class Decay:
    """The last of these steps, with its phases followed down to ``floor``.

    Bubbles that nucleated before a continuous step go on growing after it. So the false phase
    counts from the last first-order step on, and both phases count until they become unstable.
    """

    diagram: PhaseDiagram
    steps: Sequence[Step]
    nucleation: NucleationStage
    floor: float
    #: Whether the true phase is followed across the ripples of a cold one-loop V, which is costly.
    crosses_ripples: bool = False

    @classmethod
    def of(
        cls, diagram: PhaseDiagram, steps: Sequence[Step], nucleation: NucleationStage
    ) -> "Decay":
        return cls(diagram, steps, nucleation, min(diagram.analysis.coldest, steps[-1].false.t_min))

    @property
    def step(self) -> Step:
        return self.steps[-1]

    def supercooled(self) -> "Decay | None":
        """The same down to the lowest temperature that is ever followed, if that is colder."""
        lowest = self.diagram.analysis.supercooled
        return attrs.evolve(self, floor=lowest) if lowest < 0.9 * self.floor else None

    @property
    def loses_true_phase(self) -> bool:
        """Whether the true phase was followed less far down than the false one."""
        false, true = (track.phases[-1] for track in self.tracks)
        is_limit = true.t_min == self.rate.pair.t_min and not true.ends_below
        return is_limit and true.t_min > max(false.t_min, self.floor)

    def across_ripples(self) -> "Decay | None":
        """The same with the true phase followed on, if it was given up before the false one."""
        if self.crosses_ripples or not self.loses_true_phase:
            return None
        return attrs.evolve(self, crosses_ripples=True)

    @functools.cached_property
    def rate(self) -> NucleationRate:
        if (pair := self._pair(*self.tracks)) is None:
            raise NoWallError("The true phase has the lower free energy at no temperature.")
        return self.nucleation.rate(pair)

    def exponents(self, temperatures: Iterable[float]) -> Array:
        """S₃/T in every range where the true phase is the favoured one, and NaN elsewhere."""
        rates = [*map(self.nucleation.rate, self._ranges(*self.tracks))]

        def exponent(t: float) -> float:
            inside = (rate for rate in rates if rate.pair.t_min < t < rate.pair.t_max)
            return next((rate.action(t) / t for rate in inside), math.nan)

        return np.array([*map(exponent, temperatures)])

    def transition_at(self, temperature: float) -> tuple[Transition, Iterator[Transition]]:
        """The two phases as fluids at this T, and the same with the true phase's neighbours."""
        false, true = (track.at(temperature) for track in self.tracks)
        neighbours = neighbouring_transitions(
            self.diagram, Step("nucleation", temperature, false, true)
        )
        return Transition.of_phases(self.diagram, false, true, temperature), neighbours

    @functools.cached_property
    def tracks(self) -> tuple[Track, Track]:
        """Those of the false and of the true phase."""
        false, true = (Track((self._followed(p),)) for p in (self.step.false, self.step.true))
        for earlier in itertools.takewhile(_is_smooth, reversed(self.steps[:-1])):
            false = false.hotter(earlier.false, earlier.temperature)
        for _ in range(_MOST_STEPS):
            if (pair := self._pair(false, true)) is None:
                break
            hottest = true.phases[0]
            if pair.t_max == hottest.t_max and (phase := self._next(hottest, +1, false, True)):
                true = true.hotter(phase, hottest.t_max)
            elif _stops(false, pair) and (phase := self._next(false.phases[-1], -1, true, False)):
                false = false.colder(phase)
            elif _stops(true, pair) and (phase := self._colder_true(true.phases[-1], false)):
                true = true.colder(phase)
            else:
                break
        return false, true

    def _followed(self, phase: Phase) -> Phase:
        if phase.ends_below or phase.t_min <= self.floor:
            return phase
        # Traced from another point, a rippled phase may be given up sooner.
        return min(self.diagram.phase_through(phase.middle, self.floor), phase, key=_coldest)

    def _colder_true(self, phase: Phase, false: Track) -> Phase | None:
        return self._next(phase, -1, false, True) or self._past_ripple(phase, false)

    def _past_ripple(self, phase: Phase, false: Track) -> Phase | None:
        """The next sheet of a phase that was given up where Re J_B oscillates at negative m².

        The fields shift only slightly there, so the bubbles hold the same phase as before.
        """
        lowest = max(self.floor, false.phases[-1].t_min)
        if not self.crosses_ripples or phase.ends_below or phase.t_min <= lowest:
            return None
        potential, end = phase.potential, phase.end(-1)
        for ratio in _PAST_RIPPLE:
            colder = np.maximum(ratio * end.temperature, lowest)
            landing, arrived = descend(potential, end.fields, colder, 0.01)
            if not (arrived[0] and is_slight(potential, end.fields[:, 0], landing.fields[:, 0])):
                return None
            try:
                following = self.diagram.phase_through(landing, self.floor)
            except NumericalError:  # percolation raises if it needs the phase below this T
                return None
            if following.t_min < phase.t_min:
                return following
        return None

    def _ranges(self, false: Track, true: Track) -> list[PhasePair]:
        return favoured_ranges(false.joined, true.joined, self.diagram.analysis.vacuum_energy)

    def _pair(self, false: Track, true: Track) -> PhasePair | None:
        """The range that the step belongs to, from where the plasma entered the false phase."""
        if not (ranges := self._ranges(false, true)):
            return None
        step = self.step
        inside = step.pair.t_max * (1 - TOLERANCES.phase_end) if step.pair else step.temperature
        inside = inside if step.kind == "stalled" else step.temperature
        pair = next((p for p in ranges if p.t_min <= inside <= p.t_max), ranges[0])
        entered = [earlier.temperature for earlier in self.steps[:-1] if earlier.is_first_order]
        top = min([pair.t_max, *entered])
        return attrs.evolve(pair, t_max=top) if top > pair.t_min else pair

    def _next(self, phase: Phase, side: int, other: Track, may_jump: bool) -> Phase | None:
        """The phase past a spinodal point or a continuous step, unless it is the ``other`` one.

        Inside the bubbles the fields may jump. If they do so outside, no bubbles are needed.
        """
        if not (phase.ends_above if side > 0 else phase.ends_below):
            return None
        following, continuous = self.diagram.successor(phase, side, self.floor)
        reaches_on = following.t_max > phase.t_max if side > 0 else following.t_min < phase.t_min
        if not reaches_on or other.holds(self.diagram, following):
            return None
        if continuous:
            return self._beside(following, phase, other) if side < 0 else following
        return following if may_jump or _are_sheets_at_the_end(phase, following) else None

    def _beside(self, phase: Phase, parent: Phase, other: Track) -> Phase:
        """If a step breaks a symmetry, the equivalent minimum that is nearest to the other side."""
        # A phase may have been traced through the step, and is then its parent when hot.
        broken = min(phase.middle.temperature[0], (phase.t_min + parent.t_min) / 2)
        at = np.array([max(broken, other.joined.t_min)])
        if at[0] >= parent.t_min:
            return phase
        own = phase.minima(at)
        nearest = self.diagram.analysis.discrete.nearest_equivalent(
            own, other.joined.interpolate(at)
        )
        equivalent, end = self.diagram.phase_through(nearest, self.floor), parent.end(-1)
        start = equivalent.interpolate(end.temperature)
        joins = phase.potential.scales.separation(start, end.fields, end.temperature)[0] < 2
        return equivalent if joins and equivalent.t_min < parent.t_min else phase


def _coldest(phase: Phase) -> float:
    return phase.t_min


def _is_smooth(step: Step) -> bool:
    return not step.is_first_order


def _stops(track: Track, pair: PhasePair) -> bool:
    return track.phases[-1].t_min == pair.t_min


def _are_sheets_at_the_end(phase: Phase, following: Phase) -> bool:
    before = phase.interpolate(np.array(phase.t_min * (1 + TOLERANCES.past_end)))
    after = following.interpolate(np.array(phase.t_min))
    return split_between(phase.potential, before, after, phase.t_min) is not None
