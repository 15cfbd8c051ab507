"""The temperature that the released energy leaves behind, from the conservation of energy."""

from typing import Any, NamedTuple

import numpy as np
import scipy

from wallframework._numerics import Array
from wallframework.errors import NumericalError
from wallframework.history.decay import Decay
from wallframework.phases.phase import Phase
from wallframework.potential.minima import Minima

_MOST_STEPS = 20
_CONSERVED = 1e-5  # of the energy density


class Plasma(NamedTuple):
    """One phase at one temperature. Energy and pressure are counted from the true vacuum."""

    temperature: float
    pressure: float
    entropy: float
    capacity: float  # ds/dT

    @classmethod
    def of(cls, phase: Phase, temperature: float, vacuum_energy: Any) -> "Plasma":
        here = phase.minima(np.array([temperature]))
        pressure = float(vacuum_energy - here.value[0])
        return cls(temperature, pressure, float(here.entropy[0]), float(here.capacity[0]))

    @property
    def enthalpy(self) -> float:
        return self.temperature * self.entropy

    @property
    def energy(self) -> float:
        return self.enthalpy - self.pressure

    @property
    def sound_speed_squared(self) -> float:
        return self.entropy / (self.temperature * self.capacity)


def reheated(decay: Decay, before: Plasma) -> tuple[Plasma, bool]:
    """The plasma with the same energy after the transition, and whether it is two phases mixed.

    The true phase is heated through every step that it takes. If one of them has more latent heat
    than is left, it ends halfway. If it leads back to the false phase, both coexist at T_c.
    """
    (false, true), pair = decay.tracks, decay.rate.pair
    phase, start = true.at(before.temperature), before.temperature
    for _ in range(_MOST_STEPS):
        if (found := _with_energy(phase, before, start, pair.vacuum_energy)) is not None:
            return found, False
        if not phase.ends_above:
            break
        following, start = decay.diagram.successor(phase, +1, decay.floor)[0], phase.t_max
        if false.holds(decay.diagram, following):
            start = min(start, pair.critical_temperature or start)
            return _mixture(
                true.at(start) if start < phase.t_min else phase, start, before, pair.vacuum_energy
            ), True
        start = max(start, following.t_min)
        if Plasma.of(following, start, pair.vacuum_energy).energy >= before.energy:
            return _mixture(following, start, before, pair.vacuum_energy), True
        phase = following
    raise NumericalError(
        "reheating",
        f"the true phase is known only up to T = {phase.t_max:.6g}, and holds less than the energy "
        "that the transition releases. Raise the model's temperature_range.",
    )


def _with_energy(phase: Phase, before: Plasma, start: float, vacuum_energy: Any) -> Plasma | None:
    """The state of this phase that is nearest to ``start`` and has that energy, if there is one."""

    def excess(minima: Minima) -> Array:
        vacuum = (minima.value - vacuum_energy).astype(float)
        return vacuum + minima.temperature * minima.entropy - before.energy

    def excess_at(temperature: float) -> float:
        return float(excess(phase.minima(np.array([temperature])))[0])

    grid, side = phase.nodes.temperature, 1 if excess_at(start) < 0 else -1
    crossed = grid[(side * (grid - start) > 0) & (side * excess(phase.nodes) > 0)]
    if not crossed.size:
        return None if side > 0 else _mixture(phase, phase.t_min, before, vacuum_energy)
    far = float(crossed[0 if side > 0 else -1])
    root = scipy.optimize.brentq(excess_at, start, far, xtol=1e-12 * start, rtol=1e-12)
    after = Plasma.of(phase, root, vacuum_energy)
    noise = 100 * float(phase.nodes.noise[grid.searchsorted(far)])
    if abs(after.energy - before.energy) > _CONSERVED * before.energy + noise:
        return _mixture(phase, root, before, vacuum_energy)  # on a kink of V, where e jumps
    return after


def _mixture(phase: Phase, temperature: float, before: Plasma, vacuum_energy: Any) -> Plasma:
    """At this phase's pressure, with as much of the other one as the energy needs."""
    own = Plasma.of(phase, temperature, vacuum_energy)
    return own._replace(entropy=(before.energy + own.pressure) / temperature)
