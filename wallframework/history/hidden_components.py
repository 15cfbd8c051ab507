"""Whether a component that a Lagrangian gives no background stays at zero along the history."""

from collections.abc import Sequence

import numpy as np

from wallframework.history.step import Step
from wallframework.phases.phase import Phase
from wallframework.potential.minima import Minima
from wallframework.warning_codes import Code, CodedWarning

_SAMPLES = 8  # in each phase, spread as its nodes are, which crowd where it changes
_UNSTABLE = 1e-4  # of T² + φ²: far more than the error of a minimum leaves of a Goldstone's m²


def instability_warnings(steps: Sequence[Step], final: Phase) -> list[CodedWarning]:
    """``final`` is the phase that the plasma is in after these steps."""
    potential = final.potential
    if not potential.capabilities.lagrangian:
        return []
    theory = potential.derivation.theory
    if not (hidden := np.setdiff1d(np.arange(len(theory.labels)), theory.backgrounds)).size:
        return []
    edges = [np.inf, *(step.temperature for step in steps), 0.0]
    phases = [*(step.false for step in steps), final]
    found = Minima.join(*map(_samples, phases, edges[1:], edges))
    points, temperature = theory.embedded(found.fields), found.temperature
    hessian = potential.hessian_in_all_components(found.fields, temperature)
    masses, eigenvectors = np.linalg.eigh(hessian[:, hidden[:, None], hidden])
    unstable = masses[:, 0] < -_UNSTABLE * (temperature**2 + (points**2).sum(axis=0))
    if not unstable.any():
        return []
    first = int(np.where(unstable, temperature, -1.0).argmax())
    label = theory.labels[hidden[np.abs(eigenvectors[first, :, 0]).argmax()]]
    return [
        Code.UNSTABLE_COMPONENT.warning(
            f"{label} has no background, but it is unstable at "
            f"{potential.describe(found.fields[:, first], temperature[first])}, where its m² is "
            f"{masses[first, 0]:.4g}. The true history may break a charge or CP, and differ "
            "from this one. Give that component a background."
        )
    ]


def _samples(phase: Phase, low: float, high: float) -> Minima:
    """Points of the phase in a range of T, with both limits, where an instability is likeliest."""
    temperature = phase.nodes.temperature
    inside = np.flatnonzero((low <= temperature) & (temperature <= high))
    chosen = np.unique(np.linspace(0, len(inside) - 1, min(_SAMPLES, len(inside))).round())
    return phase.nodes.take(inside[chosen.astype(int)])
