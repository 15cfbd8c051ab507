"""One change of phase."""

import attrs

from wallframework.nucleation.finder import Nucleation
from wallframework.phases.pair import PhasePair
from wallframework.phases.phase import Phase


@attrs.frozen(eq=False)
class Step:
    """One change of phase. ``kind`` is one of

    "continuous": a second-order step at ``temperature``;
    "threshold": a small jump between two sheets of one phase, which is not counted as a
        transition. It is an artefact of a scalar's m² passing through zero, or of noise in V;
    "nucleation": a first-order step, with T_n = ``temperature``;
    "stalled": a deeper phase existed but no bubbles nucleated, down to ``temperature``.
    """

    kind: str
    temperature: float
    false: Phase
    true: Phase
    pair: PhasePair | None = attrs.field(default=None, repr=False)
    nucleation: Nucleation | None = attrs.field(default=None, repr=False)

    @property
    def is_first_order(self) -> bool:
        return self.kind in ("nucleation", "stalled")


def occupied_after(step: Step) -> Phase:
    """The phase that the plasma is in. After a stalled step it falls only if its phase ends."""
    stuck = step.kind == "stalled" and not step.false.ends_below
    return step.false if stuck else step.true
