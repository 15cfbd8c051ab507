"""One change of phase."""

import attrs

from wallframework.nucleation.finder import Nucleation
from wallframework.phases.pair import PhasePair
from wallframework.phases.phase import Phase


@attrs.frozen(eq=False)
class Step:
    """One change of phase in the cooling history.

    Attributes
    ----------
    kind : str
        One of the following.

        - ``"nucleation"``: a first-order transition, with T_n = ``temperature``.
        - ``"stalled"``: the false phase was metastable, but no bubbles nucleated down to
          ``temperature``.
        - ``"continuous"``: a second-order transition at ``temperature``.
        - ``"threshold"``: a small jump within one phase, which is not counted as a transition. It
          is an artefact of a scalar's m² passing through zero, or of noise in V.
    temperature : float
        T, in the model's unit of energy.
    false : Phase
        The phase before the step.
    true : Phase
        The phase after it. For a stalled step, the phase that the bubbles would have held.
    pair : PhasePair or None
        For a first-order step, the range of T in which the false phase can decay, with T_c.
    nucleation : Nucleation or None
        What the `NucleationFinder` found. It is None if T_n was given, or no bubbles nucleated.

    Examples
    --------
    >>> pipeline = wf.WallVelocityPipeline(nucleation_finder="fast")
    >>> [step.kind for step in pipeline.cooling_history(wf.load_model("z2-singlet-high-t"))]
    ['continuous', 'nucleation']
    """

    kind: str
    temperature: float
    false: Phase
    true: Phase
    pair: PhasePair | None = attrs.field(default=None, repr=False)
    nucleation: Nucleation | None = attrs.field(default=None, repr=False)
    #: For a stalled step, the decay channels that open below that of ``pair``.
    _later_channels: tuple[PhasePair, ...] = attrs.field(default=(), kw_only=True, repr=False)

    @property
    def is_first_order(self) -> bool:
        """Whether a barrier separates the two phases, whether or not bubbles nucleate."""
        return self.kind in ("nucleation", "stalled")


def occupied_after(step: Step) -> Phase:
    """The phase that the plasma is in. If no bubbles form, it leaves only at a spinodal point."""
    stuck = step.kind == "stalled" and not step.false.ends_below
    return step.false if stuck else step.true
