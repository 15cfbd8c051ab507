"""Newton's method on all the equations of one wall."""

import math
from typing import NamedTuple

import numpy as np

from wallframework._numerics import TINY, Array, length
from wallframework.transport.boltzmann.equations import Equations, Evaluation
from wallframework.transport.boltzmann.mesh import Factors

TOLERANCE = 3e-4  # relative, on σ; and ten times that on the fields
MOST_STEPS, MEMORY = 40, 5


class Root(NamedTuple):
    unknowns: Array
    evaluation: Evaluation
    friction: float


def iterate(equations: Equations, unknowns: Array, friction: float) -> Root | None:
    """Newton steps with a Jacobian that is kept while it serves, and Anderson's acceleration."""
    sides, tolerance = equations.sides, TOLERANCE / equations.transition.accuracy
    chord = np.subtract(*sides.fields)
    amplitude, stepper = float(length(chord)), None
    history: list[tuple[Array, Array, Array]] = []
    before, last = math.inf, math.inf
    for count in range(MOST_STEPS):
        if not _is_allowed(equations, unknowns):
            return None
        here = equations.evaluate(unknowns, friction)
        if not np.isfinite(here.residual).all():
            return None
        stepper = stepper or _Stepper.of(equations, here.linearised(), unknowns, chord)
        step = stepper(here.residual)
        change = equations.split(step[:-1].reshape(unknowns.shape))
        # Far from the wall nothing depends on the fields, and behind a hybrid they settle slowly.
        importance = 1 / (1 + (equations.mesh.z / (4 * equations.width)) ** 4)[:, None]
        errors = np.hstack([change.fields / amplitude, change.fluid]) * importance
        size, gain = float(np.abs(errors).max()), float(here.gains.sum())
        # Once the fields' steps cycle at a kink of V, nothing more is gained.
        relaxed = 1.0 if count < 20 else max(equations.transition.accuracy, 10.0)
        if (
            size < 10 * tolerance * relaxed
            and abs(gain - before) <= tolerance * relaxed * abs(gain) + TINY
        ):
            return Root(unknowns, here, friction)
        if not math.isfinite(size):
            return None
        largest = max(
            np.abs(change.fields).max() / (0.25 * amplitude),
            np.abs(change.fluid[:, 0]).max() / 0.1,
            np.abs(change.fluid[:, 1] / equations.split(unknowns).fluid[:, 1]).max() / 0.3,
        )
        point = np.append(unknowns, friction)
        if largest > 1 or (size > last and history and size > 30 * tolerance):
            history.clear()
            stepper, point = None, point + step / max(largest, 1.0 if size < last else 2.0)
        else:
            history.append((point, step, errors.ravel()))
            point = accelerated(history[-MEMORY:])
            if size > 0.1:
                stepper, history = None, []
        unknowns, friction, before, last = (
            point[:-1].reshape(unknowns.shape),
            float(point[-1]),
            gain,
            size,
        )
    return None


def _is_allowed(equations: Equations, unknowns: Array) -> bool:
    warmth, rapidity = equations.split(unknowns).fluid.T
    return bool(
        np.abs(warmth - equations.sides.warmth.mean()).max() < 1 + np.ptp(equations.sides.warmth)
        and rapidity.min() > 0
    )


class _Stepper(NamedTuple):
    """Newton's step in the unknowns and in η, which keeps the middle of the wall at z = 0."""

    equations: Equations
    factors: Factors
    per_friction: Array
    chord: Array

    @classmethod
    def of(
        cls, equations: Equations, factors: Factors, unknowns: Array, chord: Array
    ) -> "_Stepper":
        push = np.zeros_like(unknowns)
        equations.split(push).fields[:] = equations.split(unknowns).gradient
        return cls(equations, factors, factors.solve(push), chord)

    def __call__(self, residual: Array) -> Array:
        step, centre = -self.factors.solve(residual), self.equations.mesh.centre
        own, unit = (
            self.equations.split(x).fields[centre] @ self.chord for x in (step, self.per_friction)
        )
        return np.append(step - own / unit * self.per_friction, -own / unit)


def accelerated(history: list[tuple[Array, Array, Array]]) -> Array:
    """The mixture of the last steps whose error is least."""
    points, steps, errors = map(np.array, zip(*history, strict=True))
    weights = np.linalg.lstsq((errors[:-1] - errors[-1]).T, -errors[-1], rcond=1e-8)[0]
    moved = points + steps
    return moved[-1] + weights @ (moved[:-1] - moved[-1])
