"""Keeping a result independent of what the user does to the model afterwards."""

import copy
from typing import Any, TypeVar

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework.errors import ModelError, WallFrameworkError
from wallframework.potential.effective import EffectivePotential, Potential
from wallframework.potential.minima import Minima

Model = TypeVar("Model")
#: The settings that are read after a run, and those that a change of μ reads as well.
_SETTINGS = "field_names", "thermal_functions", "daisy", "temperature_range", "field_ranges"
_RUNNING_SETTINGS = "light_dof", "field_scale", "phase_guesses"
#: For each sample: its share of the way between two minima, and its offset in field scales.
_SHARES = np.array([0.0, 0.37, 0.71, 1.0, 0.13, 0.52, 0.94])
_ASIDE = np.array([0.0, 0.0, 0.0, 0.0, 0.3, 0.5, 0.7])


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
    """A record of all that a potential still asks its model for.

    It shows the changes that no copy prevents: of a class, of a global, of a closure's variable,
    or of the copy itself. What is compiled no longer asks the model, and is not recorded.
    """

    potential: EffectivePotential
    fields: Array  # the points (n, M) at which V and the masses are sampled
    temperature: Array
    tolerance: float  # on V, from its noise
    values: Array | None
    inputs: dict[str, Any]  # by what an error calls them

    @classmethod
    def of(cls, potential: EffectivePotential, minima: Minima) -> "Snapshot":
        """Sample around the first and the last of these minima, unless that has been done."""
        if isinstance(potential.guard, Snapshot):
            return potential.guard
        fields, temperature, values = minima.fields, minima.temperature, None
        if not potential.compiled or _calls_species(potential):
            fields, temperature = _sample_points(potential, minima)
        if not potential.compiled:
            values = potential.values(fields, temperature, strict=False)
        tolerance = 100 * (float(minima.noise.max()) + potential.noise.ripple)
        return cls(potential, fields, temperature, tolerance, values, _inputs(potential, fields))

    def require_unchanged(self) -> None:
        """Raise a `ModelError` if the model no longer gives what it gave."""
        now = _inputs(self.potential, self.fields)
        changed = [name for name, before in self.inputs.items() if now.get(name) != before]
        if not changed and self.values is not None:
            values = self.potential.values(self.fields, self.temperature, strict=False)
            if not np.allclose(values, self.values, 1e-12, self.tolerance, equal_nan=True):
                changed.append("potential")
        if changed:
            raise ModelError(
                f"{type(self.potential.model).__name__} has changed since this result was "
                f"computed, in its {' and '.join(changed)}. Run it again, or undo the change."
            )

    __call__ = require_unchanged


def guarded(potential: Potential, vacua: Minima) -> Potential:
    """The potential with a working `require_unchanged`, if it still calls its model for V."""
    if potential.compiled:
        return potential
    return attrs.evolve(potential, guard=Snapshot.of(potential, vacua))


def _sample_points(potential: EffectivePotential, minima: Minima) -> tuple[Array, Array]:
    """Some lie off the line between the minima, on which a spectator's mass would not show."""
    first, last, scales = minima.fields[:, :1], minima.fields[:, -1:], potential.scales
    phases = np.outer(np.arange(len(first)) + 1.3, np.arange(len(_SHARES)))
    fields = first + (last - first) * _SHARES + scales.displace(_ASIDE * np.cos(phases))
    temperature = np.where(_ASIDE > 0, scales.warm * (0.5 + _SHARES), minima.temperature[0])
    return potential.domain.reflect(fields), temperature.clip(*potential.domain.temperatures)


def _calls_species(potential: EffectivePotential) -> bool:
    """Whether its masses come from a function of their own, and do not show in V."""
    return potential.capabilities.masses and not potential.capabilities.loops


def _inputs(potential: EffectivePotential, fields: Array) -> dict[str, Any]:
    """What later stages read besides V, as plain values that can be compared."""
    from_lagrangian = potential.capabilities.lagrangian
    names = _SETTINGS + _RUNNING_SETTINGS if from_lagrangian else _SETTINGS
    found = {name: _frozen(getattr(potential.model, name)) for name in names}
    if from_lagrangian:
        theory = potential.derivation.theory
        couplings = theory.potential.coefficients, theory.gauge.couplings, theory.yukawas
        found["Lagrangian"] = [part.tobytes() for part in couplings]
    if _calls_species(potential):
        found["species"] = _masses(potential, fields)
    return found


def _masses(potential: EffectivePotential, fields: Array) -> Any:
    try:
        with np.errstate(all="ignore"):
            listed = potential.masses_squared(fields)
    except WallFrameworkError:  # only the methods that need masses are to raise this
        return None
    return [(type(s).__name__, s.dof, s.particle, masses.tolist()) for s, masses in listed]


def _frozen(setting: Any) -> Any:
    """Nested tuples in place of lists and arrays, which could be changed in place."""
    if isinstance(setting, np.ndarray):
        setting = setting.tolist()
    return tuple(map(_frozen, setting)) if isinstance(setting, list | tuple) else setting
