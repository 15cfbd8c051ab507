"""How much a result depends on the renormalisation scale."""

from collections.abc import Callable, Sequence
from typing import Generic, Protocol, TypeVar

import attrs
import numpy as np

from wallframework.errors import InputError, WallFrameworkError
from wallframework.history.outcome import Outcome
from wallframework.history.step import Step
from wallframework.model.base import ThermalModel
from wallframework.potential.analysis.analyse import PotentialAnalysis
from wallframework.warning_codes import Code, CodedWarning


class Run(Protocol):
    """A `WallVelocityResult`, which is built on this module."""

    @property
    def outcome(self) -> Outcome: ...

    @property
    def reason(self) -> str: ...

    @property
    def history(self) -> tuple[Step, ...]: ...


Result = TypeVar("Result", bound=Run)
Range = tuple[float, float] | None
VARIED = {
    "nucleation_temperature": "T_n",
    "alpha": "α",
    "beta_over_h": "β/H",
    "wall_velocity": "v_w",
}
_ALIGNED = 0.9  # the cosine between two jumps in field space that are of one kind


@attrs.frozen(eq=False, repr=False)
class ScaleUncertainty(Generic[Result]):
    """How much a result changes when the renormalisation scale μ is halved and doubled.

    The couplings are run at one loop, and the whole chain is computed again. This estimates the
    higher orders, and does not bound them. Each range is the least and the greatest value, or None
    if the quantity does not exist at all three scales.

    Attributes
    ----------
    nucleation_temperature : tuple of float or None
        The range of T_n, in the model's unit of energy.
    alpha : tuple of float or None
        The range of α.
    beta_over_h : tuple of float or None
        The range of β/H.
    wall_velocity : tuple of float or None
        The range of v_w. A runaway counts as 1.
    scales : tuple of float
        μ/2, μ and 2μ, in the model's unit of energy.
    results : tuple of WallVelocityResult
        The result at each scale.
    warnings : tuple of CodedWarning
        Whether the outcome or the phases change with μ.

    Examples
    --------
    >>> pipeline = wf.WallVelocityPipeline(nucleation_finder="fast")
    >>> result = pipeline.run(wf.load_model("conformal-u1"))
    >>> low, high = result.scale_uncertainty().nucleation_temperature
    >>> print(f"{low:.0f} {high:.0f}")
    90 94
    """

    nucleation_temperature: Range
    alpha: Range
    beta_over_h: Range
    wall_velocity: Range
    scales: tuple[float, ...]
    results: tuple[Result, ...]
    warnings: tuple[CodedWarning, ...]

    def __repr__(self) -> str:
        rows = [["μ", *(f"{scale:.6g}" for scale in self.scales)]]
        for name, symbol in VARIED.items():
            values = (_value(result, name) for result in self.results)
            rows.append([symbol, *("none" if v is None else f"{v:.6g}" for v in values)])
        lines = ["  " + "".join(f"{cell:<14}" for cell in row).rstrip() for row in rows]
        return "\n".join([*lines, *(f"  Warning: {warning}" for warning in self.warnings)])


def vary_scale(
    central: Result,
    analysis: PotentialAnalysis | None,
    run_all: Callable[[ThermalModel], Sequence[Result]],
) -> ScaleUncertainty[Result]:
    if analysis is None or not analysis.potential.capabilities.lagrangian:
        raise InputError(
            "The running of the couplings needs a model that a Lagrangian alone gives."
        )
    if not _has_step(central):
        raise InputError(f"There is no first-order transition to vary. {central.reason}")
    if central.history[-1].kind == "nucleation" and central.history[-1].nucleation is None:
        raise InputError("T_n moves with μ, so run without a nucleation_temperature first.")
    potential = analysis.potential
    vacuum = analysis.physical_vacuum.fields if analysis.physical_vacuum else None
    scales = tuple(factor * potential.mu for factor in (0.5, 1.0, 2.0))
    results, warnings = [central] * 3, []
    for index in (0, 2):
        try:
            steps = run_all(potential.model_at_scale(vacuum, scales[index]))
        except WallFrameworkError as error:
            error.add_note(f"This happened with the couplings run to μ = {scales[index]:.6g}.")
            raise
        results[index] = other = max(steps, key=lambda step: _likeness(step, central))
        where = f"At μ = {scales[index]:.6g}"
        if other.outcome != central.outcome:
            warnings.append(
                Code.SCALE_CHANGES_OUTCOME.warning(f"{where} the outcome is {other.outcome}.")
            )
        elif _likeness(other, central)[0] < 1:
            text = f"{where} the transition is between other phases."
            warnings.append(Code.SCALE_CHANGES_PHASES.warning(text))
    ranges = [_range([_value(result, name) for result in results]) for name in VARIED]
    return ScaleUncertainty(*ranges, scales, tuple(results), tuple(warnings))  # type: ignore[call-arg, arg-type]


def _has_step(result: Run) -> bool:
    return bool(result.history) and result.history[-1].is_first_order


def _likeness(step: Run, central: Run) -> tuple[float, float]:
    """By the direction of the jump, and then by its temperature."""
    if not _has_step(step):
        return -1.0, 0.0
    first, second = (_jump(result) for result in (step, central))
    cosine = float(first @ second / np.linalg.norm(first) / np.linalg.norm(second))
    ratio = step.history[-1].temperature / central.history[-1].temperature
    return min(cosine / _ALIGNED, 1.0), -abs(float(np.log(ratio)))


def _jump(result: Run) -> np.ndarray:
    step = result.history[-1]
    before, after = (
        np.abs(p.interpolate(np.array(step.temperature))) for p in (step.false, step.true)
    )
    return after - before


def _value(result: Run, name: str) -> float | None:
    runs_away = name == "wall_velocity" and result.outcome is Outcome.RUNAWAY
    return 1.0 if runs_away else getattr(result, name)


def _range(values: Sequence[float | None]) -> Range:
    known = [value for value in values if value is not None]
    return (min(known), max(known)) if len(known) == len(values) else None
