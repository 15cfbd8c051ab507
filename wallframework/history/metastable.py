"""The range of T over which the plasma occupies one phase, and that phase's decay channels."""

from collections.abc import Sequence

import attrs
import numpy as np

from wallframework._numerics import length
from wallframework._numerics.tolerances import TOLERANCES
from wallframework.errors import NumericalError
from wallframework.history.step import Step
from wallframework.nucleation.finder import Nucleation
from wallframework.nucleation.stage import NucleationStage
from wallframework.phases.diagram import PhaseDiagram
from wallframework.phases.pair import PhasePair, favoured_ranges
from wallframework.phases.phase import Phase
from wallframework.phases.sheets import are_sheets, is_slight
from wallframework.potential.minima import descend


@attrs.frozen(eq=False)
class MetastableRange:
    """A phase that is entered at the temperature ``top``, with the phases that coexist with it."""

    diagram: PhaseDiagram
    phase: Phase
    top: float
    coexisting: Sequence[Phase]
    #: Where a sheet of the same phase takes over, with no physical barrier between.
    handover: PhasePair | None
    #: The decay channels: the ranges above that in which another phase has the lower free energy,
    #: hottest first.
    channels: Sequence[PhasePair]

    @classmethod
    def survey(
        cls, diagram: PhaseDiagram, phase: Phase, top: float, floor: float
    ) -> "MetastableRange":
        """Search for the coexisting phases, and follow them down to ``floor``."""
        coexisting = diagram.coexisting(phase, top, floor)
        sheets = [other_phase for other_phase in coexisting if are_sheets(phase, other_phase)]
        handover = next(iter(_open_ranges(diagram, phase, sheets, top, 0.0)), None)
        return cls.among(diagram, phase, top, [r for r in coexisting if r not in sheets], handover)

    @classmethod
    def among(
        cls,
        diagram: PhaseDiagram,
        phase: Phase,
        top: float,
        coexisting: Sequence[Phase],
        handover: PhasePair | None = None,
    ) -> "MetastableRange":
        """With only these coexisting phases."""
        channels = _open_ranges(
            diagram, phase, coexisting, top, handover.t_max if handover else 0.0
        )
        return cls(diagram, phase, top, coexisting, handover, channels)

    def lasts_to(self, temperature: float) -> bool:
        """Whether the plasma is still here at this temperature, unless bubbles took it away."""
        handed_over = self.handover is not None and self.handover.t_max > temperature
        return bool(self.phase.exists_at(temperature)) and not handed_over

    def channels_above(self, temperature: float) -> list[PhasePair]:
        return [pair for pair in self.channels if pair.t_max > temperature]

    def leave(self, nucleation: NucleationStage) -> Step | None:
        """The hottest nucleation, or a stalled step. None if the phase is never metastable."""
        best: tuple[Nucleation, PhasePair] | None = None
        for pair in self.channels:
            # Only a nucleation hotter than the best so far matters.
            floor = max(pair.t_min, best[0].temperature) if best else pair.t_min
            if _is_open(floor, pair.t_max) and (
                found := nucleation.find(attrs.evolve(pair, t_min=floor))
            ):
                if not pair.t_min <= found.temperature <= pair.t_max:
                    raise NumericalError(
                        "nucleation",
                        f"{type(nucleation.finder).__name__} gave T_n = {found.temperature:.9g}, "
                        f"but the true phase has the lower free energy only from {pair.t_min:.9g} "
                        f"to {pair.t_max:.9g}.",
                    )
                best = best if best and best[0].temperature >= found.temperature else (found, pair)
        if best:
            found, pair = best
            content = self._content(found, pair)
            if content is self.phase or are_sheets(self.phase, content):
                self._require_departure(found)
            elif content not in self.coexisting:
                # The survey missed it. The diagram limits its number of phases, and so this
                # recursion.
                others = (
                    r for r in self.coexisting if not self.diagram.belongs_to(r, content.middle)[0]
                )
                coexisting = [*others, content]
                wider = MetastableRange.among(
                    self.diagram, self.phase, self.top, coexisting, self.handover
                )
                return wider.leave(nucleation)
            pair = next((p for p in self._open_at(found.temperature) if p.true is content), pair)
            return Step("nucleation", found.temperature, self.phase, pair.true, pair, found)
        if self.channels:
            first, coldest = self.channels[0], min(pair.t_min for pair in self.channels)
            later = tuple(self.channels[1:])
            return Step("stalled", coldest, self.phase, first.true, first, later_channels=later)
        return None

    def _require_departure(self, found: Nucleation) -> None:
        """A bounce that ends on the next sheet of this phase must not pass for a decay of it."""
        potential, start = (
            self.diagram.potential,
            self.phase.interpolate(np.array(found.temperature)),
        )
        if found.centre is not None and is_slight(potential, start, found.centre):
            raise NumericalError(
                "nucleation",
                f"at T = {found.temperature:.6g} the bounce of lowest action ends in the false "
                f"phase itself, near {potential.describe(start)}, across a spurious barrier where "
                "a scalar's m² changes sign. T_n could not be determined. Pass "
                "nucleation_temperature= to skip the bounce.",
            )

    def _open_at(self, temperature: float) -> list[PhasePair]:
        return [pair for pair in self.channels if pair.t_min <= temperature <= pair.t_max]

    def _content(self, found: Nucleation, aim: PhasePair) -> Phase:
        """Of several phases in a row, the bubble holds the one to which its centre rolls."""
        if found.centre is None:
            return aim.true
        diagram, at, centre = self.diagram, np.array([found.temperature]), found.centre[:, None]
        if len(self._open_at(found.temperature)) < 2:
            way = centre + (aim.true.interpolate(at) - centre) * np.linspace(0, 0.95, 32)
            if (np.diff(diagram.potential.values(way, at.repeat(32))) <= 0).all():
                return aim.true
        landing, arrived = descend(diagram.potential, centre, at, 0.01)
        if not arrived[0] or landing.value[0] >= self.phase.minima(at).value[0]:
            return aim.true
        start = self.phase.interpolate(at)
        for known in (aim.true, *self.coexisting, self.phase):
            # The survey may have met only a distant equivalent minimum, and not the nearest.
            if diagram.belongs_to(known, landing)[0] and (
                length(known.interpolate(at) - start)[0] < 2 * length(landing.fields - start)[0]
            ):
                return known
        return diagram.phase_through(landing, min(diagram.analysis.coldest, self.phase.t_min))


def _is_open(low: float, high: float) -> bool:
    return low < high * (1 - TOLERANCES.phase_end)


def _open_ranges(
    diagram: PhaseDiagram, phase: Phase, coexisting: Sequence[Phase], top: float, bottom: float
) -> list[PhasePair]:
    pairs = [
        attrs.evolve(pair, t_min=max(pair.t_min, bottom), t_max=min(pair.t_max, top))
        for other_phase in coexisting
        for pair in favoured_ranges(phase, other_phase, diagram.analysis.vacuum_energy)
    ]
    return sorted((p for p in pairs if _is_open(p.t_min, p.t_max)), key=lambda p: -p.t_max)
