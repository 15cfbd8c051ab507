"""Whether a component that a Lagrangian gives no background stays at zero along the history."""

from collections.abc import Sequence

import numpy as np

from wallframework.history import Step
from wallframework.model.lagrangian.model import LagrangianModel
from wallframework.phases.from_lagrangian import is_derived
from wallframework.phases.minima import Minima
from wallframework.phases.phase import Phase
from wallframework.potential.all_components import loop_derivatives
from wallframework.potential.one_loop import OneLoopPotential

_SAMPLES = 8  # in each phase, spread as its nodes are, which crowd where it changes
_UNSTABLE = 1e-4  # of T² + φ²: far more than the error of a minimum leaves of a Goldstone's m²


def instability_warnings(steps: Sequence[Step], final: Phase) -> list[str]:
    """``final`` is the phase that the plasma is in after these steps."""
    potential, model = final.potential, final.potential.model
    if not is_derived(potential):
        return []
    assert isinstance(potential, OneLoopPotential) and isinstance(model, LagrangianModel)
    theory = model.derivation.theory
    if not (hidden := np.setdiff1d(np.arange(len(theory.labels)), theory.backgrounds)).size:
        return []
    edges = [np.inf, *(step.temperature for step in steps), 0.0]
    phases = [*(step.false for step in steps), final]
    found = Minima.join(*map(_samples, phases, edges[1:], edges))
    points, temperature = theory.embedded(found.fields), found.temperature
    hessian = loop_derivatives(model, theory, points, temperature, potential.renormalisation_scale)[
        1
    ]
    for part in filter(None, (theory.potential, potential.full_counterterms)):
        hessian += part.tensor(2, points)
    masses, states = np.linalg.eigh(hessian[:, hidden[:, None], hidden])
    unstable = masses[:, 0] < -_UNSTABLE * (temperature**2 + (points**2).sum(axis=0))
    if not unstable.any():
        return []
    first = int(np.where(unstable, temperature, -1.0).argmax())
    label = theory.labels[hidden[np.abs(states[first, :, 0]).argmax()]]
    return [
        f"{label} has no background, but it is unstable at "
        f"{potential.describe(found.fields[:, first], temperature[first])}, where its m² is "
        f"{masses[first, 0]:.4g}. The true history may break a charge or CP, and differ from this "
        "one. Give that component a background."
    ]


def _samples(phase: Phase, low: float, high: float) -> Minima:
    """With the nodes just inside both ends of its stay, where it is likeliest to be unstable."""
    temperature = phase.nodes.temperature
    inside = np.flatnonzero((low <= temperature) & (temperature <= high))
    chosen = np.unique(np.linspace(0, len(inside) - 1, min(_SAMPLES, len(inside))).round())
    return phase.nodes.take(inside[chosen.astype(int)])
