"""Keeping a result independent of what the user does to the model afterwards."""

import copy
from typing import TypeVar

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework.errors import ModelError
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.minima import Minima

Model = TypeVar("Model")


def private_copy(model: Model) -> Model:
    """A copy that shares nothing that can be changed, or as little as the model allows."""
    for way in (copy.deepcopy, copy.copy):
        try:
            return way(model)
        except Exception:  # it may hold an open file, a lock or a compiled library
            continue
    return model


@attrs.frozen(eq=False)
class Snapshot:
    """V at a few points, which shows a change that no copy prevents: of a class, or of a global."""

    potential: EffectivePotential
    fields: Array
    temperature: Array
    values: Array
    tolerance: float

    @classmethod
    def of(cls, potential: EffectivePotential, minima: Minima) -> "Snapshot | None":
        """Between these minima. None if V no longer calls the model at all."""
        if potential.compiled:
            return None
        shares = np.array([0.0, 0.37, 0.71, 1.0])
        fields = minima.fields[:, :1] + (minima.fields[:, -1:] - minima.fields[:, :1]) * shares
        temperature = np.full(len(shares), minima.temperature[0])
        values = potential.values(fields, temperature, strict=False)
        tolerance = 100 * (float(minima.noise.max()) + potential.noise.ripple)
        return cls(potential, fields, temperature, values, tolerance)

    def require_unchanged(self) -> None:
        now = self.potential.values(self.fields, self.temperature, strict=False)
        if not np.allclose(now, self.values, rtol=1e-12, atol=self.tolerance, equal_nan=True):
            raise ModelError(
                f"{type(self.potential.model).__name__} has changed since this result was "
                "computed: its potential now has other values. Run it again."
            )
