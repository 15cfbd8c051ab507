"""How far below the LTE velocity the true one can be."""

from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from wallframework._io.text import wrapped
from wallframework.errors import NumericalError
from wallframework.transport.ballistic import BallisticFriction
from wallframework.transport.boltzmann.friction import BoltzmannFriction
from wallframework.transport.eigenstates import Eigenstates
from wallframework.transport.relaxation import RelaxationFriction, estimate_for
from wallframework.transport.runaway import RunawayLimit, runaway_limit
from wallframework.wall.friction import Friction
from wallframework.wall.walls import Walls, velocity_of
from wallframework.warning_codes import Code, CodedWarning, as_warnings

_ORDERED = 1e-3  # relative: more than the error of a root with friction


@attrs.frozen(repr=False)
class VelocityBounds:
    """The range of the wall velocity, between the greatest friction and none.

    Each velocity is that of the slowest stable wall, and is 1 if the wall runs away. The object
    unpacks as ``lower, estimate, upper``.

    Attributes
    ----------
    lower : float
        v_w with `BallisticFriction`.
    estimate : float or None
        v_w with `RelaxationFriction` or `BoltzmannFriction`. It is None, with a warning, if it
        could not be computed.
    upper : float
        v_w in local thermal equilibrium.
    runaway : RunawayLimit or None
        What stops the wall, if it runs away in local thermal equilibrium.
    warnings : tuple of CodedWarning
        Those of the estimate.
    method : str
        What gave the estimate: ``"relaxation times"`` or ``"Boltzmann"``.

    Examples
    --------
    >>> result = wf.WallVelocityPipeline().run(wf.load_model("sm-singlets"), 117.0)
    >>> lower, estimate, upper = result.velocity_bounds()
    >>> print(f"{lower:.2f} {estimate:.2f} {upper:.2f}")
    0.03 0.05 0.45
    """

    lower: float
    estimate: float | None
    upper: float
    runaway: RunawayLimit | None
    warnings: tuple[CodedWarning, ...] = attrs.field(converter=as_warnings)
    method: str = "relaxation times"

    def __iter__(self) -> Iterator[Any]:
        return iter((self.lower, self.estimate, self.upper))

    def __repr__(self) -> str:
        labels = ("lower bound (ballistic)", f"estimate ({self.method})", "upper bound (LTE)")
        shown = ("not found" if v is None else f"{v:.4g}" if v < 1 else "runs away" for v in self)
        notes = [*filter(None, [self.runaway]), *(f"Warning: {text}" for text in self.warnings)]
        return "\n".join(
            [f"  {label:<28} {text}" for label, text in zip(labels, shown, strict=True)]
            + [wrapped(n) for n in notes]
        )


def estimator(friction: Friction | None) -> RelaxationFriction | BoltzmannFriction:
    """What estimates v_w, for a pipeline with this friction."""
    return friction if isinstance(friction, BoltzmannFriction) else estimate_for(friction)


def velocity_bounds(
    walls: Walls, relaxation: RelaxationFriction | BoltzmannFriction
) -> VelocityBounds:
    is_estimate, species = (
        isinstance(relaxation, RelaxationFriction),
        estimate_for(relaxation).species,
    )

    def slowest(friction: Friction) -> tuple[float, Sequence[CodedWarning]]:
        is_solved = getattr(walls.drag, "friction", None) is friction and not is_estimate
        dragged = walls if is_solved else walls.with_friction(friction.acting_on, slowest_only=True)
        assert dragged.drag is not None
        settled = dragged.chosen.settled
        return velocity_of(dragged, dragged.chosen), dragged.drag.warnings(
            [settled] if settled else []
        )

    upper = velocity_of(walls, walls.exact)
    lower = slowest(BallisticFriction(species))[0]
    estimate: float | None
    try:
        estimate, warnings = slowest(relaxation)
    except NumericalError as error:
        text = f"The estimate could not be computed, and the two bounds do not need it. {error}"
        estimate, warnings = None, [Code.ESTIMATE_FAILED.warning(text)]
    # A solution of the Boltzmann equation warns by itself if it is below the ballistic one.
    middle = estimate if estimate and is_estimate else lower
    if not lower * (1 - _ORDERED) <= middle <= upper * (1 + _ORDERED):
        raise NumericalError(
            "friction",
            f"the ballistic v_w = {lower:.6g}, the estimate {estimate} and the LTE v_w = "
            f"{upper:.6g} are not in ascending order.",
        )
    limit = None
    if upper == 1:
        limit = runaway_limit(Eigenstates.of(walls.transition, species))
    method = "relaxation times" if is_estimate else "Boltzmann"
    return VelocityBounds(lower, estimate, upper, limit, warnings, method)
