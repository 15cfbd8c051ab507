"""The state of the fluid on the two sides of a wall."""

import enum
import math

import attrs


class Regime(enum.StrEnum):
    DEFLAGRATION = "deflagration"
    HYBRID = "hybrid"
    DETONATION = "detonation"


@attrs.frozen(cache_hash=True)
class MatchedWall:
    """A wall whose fluxes balance and whose waves give T = T_n far ahead.

    ``velocity`` is v_w, in the frame of the bubble's centre. ``v_plus`` (ahead) and ``v_minus``
    (behind) are magnitudes of the fluid's velocity in the wall's frame. Temperatures are in the
    model's unit of energy, and the enthalpies ω = T s in its fourth power.
    """

    velocity: float
    regime: Regime
    v_plus: float
    v_minus: float
    t_plus: float
    t_minus: float
    enthalpy_plus: float
    enthalpy_minus: float

    @property
    def entropy_gain(self) -> float:
        """ln(γ₊T₊ / γ₋T₋), the growth of the entropy flux s γ v across the wall."""
        if self.regime is Regime.DETONATION:  # from the energy flux, which stays exact as v → 1
            boost = self.enthalpy_minus * self.v_minus / (self.enthalpy_plus * self.v_plus)
        else:
            boost = (1 - self.v_minus**2) / (1 - self.v_plus**2)
        return math.log(self.t_plus / self.t_minus * math.sqrt(boost))


def rapidity(velocity: float) -> float:
    return math.atanh(1 - 2**-53 if velocity >= 1 else velocity)
