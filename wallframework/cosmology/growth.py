"""How the true phase fills an expanding universe (Guth and Weinberg, Phys. Rev. D 23 (1981) 876).

I(t) = (4π/3) ∫dt' Γ a'³ (∫_t'^t v_w dt''/a'')³,        P_false = exp(−I),        a³ s constant
"""

import math
from collections.abc import Callable

import attrs
import numpy as np

from wallframework._numerics import TINY, Array
from wallframework.cosmology.rate_curve import RateCurve
from wallframework.errors import NumericalError

AT_PERCOLATION = 0.28957  # the share of space that is in the true phase
PERCOLATED, COMPLETE = -math.log(1 - AT_PERCOLATION), math.log(100)  # values of I
_STEPS = 96  # between two bounces


@attrs.frozen(eq=False)
class Growth:
    """Against falling T. ``bubbles`` is their number density over H³."""

    temperature: Array
    expansion: Array  # ln a
    filled: Array  # I
    bubbles: Array

    @classmethod
    def of(cls, curve: RateCurve, velocity: Callable[[Array], Array], blocked: float) -> "Growth":
        """Each bubble stops nucleation in ``blocked`` times its volume of false phase."""
        nodes, pair = curve.temperatures, curve.pair
        steps = round(_STEPS * curve.accuracy**0.25)  # the bounces are closer too
        temperature = np.interp(
            np.arange(steps * (len(nodes) - 1) + 1) / steps, range(len(nodes)), nodes
        )
        value, entropy, _ = pair.potential.thermal(pair.false.interpolate(temperature), temperature)
        if not (entropy > 0).all():
            where = temperature[(entropy > 0).argmin()]
            raise NumericalError("percolation", f"the false phase has no entropy at {where:.6g}.")
        energy = (value - pair.vacuum_energy).astype(float) + temperature * entropy
        hubble = curve.cosmology.hubble_rate(temperature, np.maximum(energy, 0.0))
        expansion = np.log(entropy[0] / entropy) / 3
        # Lengths are comoving, and in units of the first Hubble radius.
        rate, scale = hubble / hubble[0], np.exp(expansion)
        distance = _running(velocity(temperature) / (scale * rate), expansion)
        births = np.exp((curve.log_rate(temperature) - 4 * math.log(hubble[0])).clip(-500, 300))
        births *= scale**3 / rate
        if blocked:
            births = _suppressed(births, expansion, distance, blocked)
        filled = _running(births, expansion)
        for factor in (1, 2, 4 * math.pi):
            filled = factor * _running(filled, distance)
        bubbles = _running(births * np.exp(-filled), expansion) / (scale * rate) ** 3
        return cls(temperature, expansion, filled, bubbles)

    def reaching(self, level: float, values: Array) -> float | None:
        """One of these arrays where I reaches a level, if it does."""
        if self.filled[-1] < level:
            return None
        logs = np.log(self.filled + TINY), np.log(values + TINY)
        return math.exp(np.interp(math.log(level), *logs))

    def shrinks_at(self, level: float) -> bool:
        """Whether the false phase's physical volume falls there: dI/dt > 3H."""
        return (self.reaching(level, np.gradient(self.filled, self.expansion)) or 0.0) > 3


def _running(values: Array, positions: Array) -> Array:
    """The running integral of what is not negative, exact where that is exponential."""
    first, second = values[:-1] + TINY, values[1:] + TINY
    growth = np.log(second) - np.log(first)
    curved = (np.abs(growth) > 1e-4) & (np.abs(growth) < 20)
    means = np.where(curved, (second - first) / np.where(curved, growth, 1.0), (first + second) / 2)
    return np.append(0.0, np.cumsum(means * np.diff(positions)))


def _suppressed(births: Array, expansion: Array, distance: Array, blocked: float) -> Array:
    """Less those in a heated shell, which covers 1 − exp(−blocked I) of the false phase."""
    weights, kept = np.gradient(expansion), births.copy()
    for index in range(1, len(kept)):
        volumes = 4 * math.pi / 3 * (distance[index] - distance[:index]) ** 3
        kept[index] *= math.exp(-blocked * float((kept[:index] * weights[:index]) @ volumes))
    return kept
