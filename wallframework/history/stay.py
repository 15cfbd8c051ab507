"""The plasma's stay in one phase, and the ways out of it."""

from collections.abc import Sequence

import attrs
import numpy as np

from wallframework.errors import NumericalError
from wallframework.history.step import Step
from wallframework.nucleation.finder import Nucleation, NucleationFinder
from wallframework.numerics import length
from wallframework.numerics.tolerances import TOLERANCES
from wallframework.phases.atlas import Atlas
from wallframework.phases.minima import descend
from wallframework.phases.pair import PhasePair, favoured_ranges
from wallframework.phases.phase import Phase
from wallframework.phases.sheets import are_sheets, is_slight


@attrs.frozen(eq=False)
class Stay:
    """A phase that is entered at the temperature ``top``, with the phases that coexist with it."""

    atlas: Atlas
    phase: Phase
    top: float
    rivals: Sequence[Phase]
    #: Where a sheet of the same phase becomes the deeper one, which no real barrier guards.
    handover: PhasePair | None
    #: The ranges above that in which a rival is the deeper phase, hottest first.
    exits: Sequence[PhasePair]

    @classmethod
    def survey(cls, atlas: Atlas, phase: Phase, top: float, floor: float) -> "Stay":
        """With the rivals followed down to ``floor``."""
        rivals = atlas.rivals(phase, top, floor)
        sheets = [rival for rival in rivals if are_sheets(phase, rival)]
        handover = next(iter(_open_ranges(atlas, phase, sheets, top, 0.0)), None)
        return cls.among(atlas, phase, top, [r for r in rivals if r not in sheets], handover)

    @classmethod
    def among(
        cls,
        atlas: Atlas,
        phase: Phase,
        top: float,
        rivals: Sequence[Phase],
        handover: PhasePair | None = None,
    ) -> "Stay":
        exits = _open_ranges(atlas, phase, rivals, top, handover.t_max if handover else 0.0)
        return cls(atlas, phase, top, rivals, handover, exits)

    def lasts_to(self, temperature: float) -> bool:
        """Whether the plasma is still here at this temperature, unless bubbles took it away."""
        handed_over = self.handover is not None and self.handover.t_max > temperature
        return bool(self.phase.exists_at(temperature)) and not handed_over

    def exits_above(self, temperature: float) -> list[PhasePair]:
        return [pair for pair in self.exits if pair.t_max > temperature]

    def leave(self, finder: NucleationFinder) -> Step | None:
        """The hottest nucleation, or a stalled step; None if no rival is ever the deeper phase."""
        best: tuple[Nucleation, PhasePair] | None = None
        for pair in self.exits:
            # Only a nucleation hotter than the best so far matters.
            floor = max(pair.t_min, best[0].temperature) if best else pair.t_min
            if _is_open(floor, pair.t_max) and (
                found := finder.find(attrs.evolve(pair, t_min=floor))
            ):
                if not pair.t_min <= found.temperature <= pair.t_max:
                    raise NumericalError(
                        "nucleation",
                        f"{type(finder).__name__} gave T_n = {found.temperature:.9g}, but the true "
                        f"phase is the deeper one from {pair.t_min:.9g} to {pair.t_max:.9g} only.",
                    )
                best = best if best and best[0].temperature >= found.temperature else (found, pair)
        if best:
            found, pair = best
            content = self._content(found, pair)
            if content is self.phase or are_sheets(self.phase, content):
                self._require_departure(found)
            elif content not in self.rivals:
                # The survey missed it. This ends, since the atlas holds only so many phases.
                others = (r for r in self.rivals if not self.atlas.belongs_to(r, content.middle)[0])
                rivals = [*others, content]
                wider = Stay.among(self.atlas, self.phase, self.top, rivals, self.handover)
                return wider.leave(finder)
            pair = next((p for p in self._open_at(found.temperature) if p.true is content), pair)
            return Step("nucleation", found.temperature, self.phase, pair.true, pair, found)
        if self.exits:
            first, coldest = self.exits[0], min(pair.t_min for pair in self.exits)
            return Step("stalled", coldest, self.phase, first.true, first)
        return None

    def _require_departure(self, found: Nucleation) -> None:
        """A bubble that holds the next sheet of this phase must not pass for one of a rival."""
        potential, start = self.atlas.potential, self.phase.interpolate(np.array(found.temperature))
        if found.centre is not None and is_slight(potential, start, found.centre):
            raise NumericalError(
                "nucleation",
                f"the cheapest bubble at {potential.describe(start, found.temperature)} only "
                "crosses a kink of V, and stays in the phase. Pass nucleation_temperature "
                "yourself.",
            )

    def _open_at(self, temperature: float) -> list[PhasePair]:
        return [pair for pair in self.exits if pair.t_min <= temperature <= pair.t_max]

    def _content(self, found: Nucleation, aim: PhasePair) -> Phase:
        """Of several phases in a row, the bubble holds the one to which its centre rolls."""
        if found.centre is None:
            return aim.true
        atlas, at, centre = self.atlas, np.array([found.temperature]), found.centre[:, None]
        if len(self._open_at(found.temperature)) < 2:
            way = centre + (aim.true.interpolate(at) - centre) * np.linspace(0, 0.95, 32)
            if (np.diff(atlas.potential.values(way, at.repeat(32))) <= 0).all():
                return aim.true
        landing, arrived = descend(atlas.potential, centre, at, 0.01)
        if not arrived[0] or landing.value[0] >= self.phase.minima(at).value[0]:
            return aim.true
        start = self.phase.interpolate(at)
        for known in (aim.true, *self.rivals, self.phase):
            # The survey may have met only a far copy, and the wall leads to the near one.
            if atlas.belongs_to(known, landing)[0] and (
                length(known.interpolate(at) - start)[0] < 2 * length(landing.fields - start)[0]
            ):
                return known
        return atlas.phase_through(landing, min(atlas.landscape.coldest, self.phase.t_min))


def _is_open(low: float, high: float) -> bool:
    return low < high * (1 - TOLERANCES.phase_end)


def _open_ranges(
    atlas: Atlas, phase: Phase, rivals: Sequence[Phase], top: float, bottom: float
) -> list[PhasePair]:
    pairs = [
        attrs.evolve(pair, t_min=max(pair.t_min, bottom), t_max=min(pair.t_max, top))
        for rival in rivals
        for pair in favoured_ranges(phase, rival, atlas.landscape.vacuum_energy)
    ]
    return sorted((p for p in pairs if _is_open(p.t_min, p.t_max)), key=lambda p: -p.t_max)
