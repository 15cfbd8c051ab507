"""The state of the fluid on the two sides of a wall."""

import enum
import math

import attrs


class Regime(enum.StrEnum):
    """The kind of flow around a wall. Each member equals its name in lower case.

    Attributes
    ----------
    DEFLAGRATION : str
        A subsonic wall, with a shock ahead of it and the fluid at rest behind it.
    HYBRID : str
        A supersonic wall, with a shock ahead of it, a sonic outflow and a rarefaction wave.
    DETONATION : str
        A wall that runs into fluid at rest, and is followed by a rarefaction wave.
    """

    DEFLAGRATION = "deflagration"
    HYBRID = "hybrid"
    DETONATION = "detonation"


@attrs.frozen(cache_hash=True)
class MatchedWall:
    r"""A wall that conserves energy and momentum, and whose fluid profile has T = T_n far ahead.

    $$\omega_+\gamma_+^2 v_+ = \omega_-\gamma_-^2 v_-, \qquad
    \omega_+\gamma_+^2 v_+^2 + p_+ = \omega_-\gamma_-^2 v_-^2 + p_-$$

    It need not be stationary: that is a `Solution`.

    Parameters
    ----------
    velocity : float
        v_w, in the frame of the bubble's centre.
    regime : Regime
        The kind of flow around it.
    v_plus : float
        The fluid's speed just ahead of the wall, in the wall's frame.
    v_minus : float
        The same just behind it.
    t_plus : float
        The temperature just ahead of the wall, in the model's unit of energy.
    t_minus : float
        The same just behind it.
    enthalpy_plus : float
        ω = T s just ahead of the wall, in energy⁴.
    enthalpy_minus : float
        The same just behind it.

    Examples
    --------
    >>> fluids = wf.EquationOfState.template(alpha=0.05, psi=0.9)
    >>> wall = wf.WallVelocityPipeline().run(fluids, 1.0).wall_at(0.4)
    >>> print(wall.regime, f"{wall.v_plus:.3f} {wall.t_plus:.3f}")
    deflagration 0.325 1.040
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
