"""The strategy that takes a wall out of equilibrium."""

import abc
from collections.abc import Sequence

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework.errors import NumericalError
from wallframework.hydro.matched_wall import MatchedWall
from wallframework.hydro.solver import HydroSolver
from wallframework.registry import Strategy
from wallframework.thermo.transition import Transition
from wallframework.warning_codes import CodedWarning


class Friction(Strategy):
    """The entropy that a wall makes. A stationary one has γ₊T₊ = (1 + σ) γ₋T₋, and LTE is σ = 0.

    The flux conditions, and so the matched walls, do not depend on it.
    """

    #: What a result calls the wall that it gives.
    solution = "solution with friction"

    @abc.abstractmethod
    def entropy_gain(
        self, transition: Transition, hydro: HydroSolver, walls: Sequence[MatchedWall]
    ) -> Array:
        """σ for each wall: the fraction by which it raises the entropy flux s γ v."""

    def acting_on(self, transition: Transition, hydro: HydroSolver) -> "Drag":
        return Drag(transition, hydro, self)


@attrs.frozen
class NoFriction(Friction):
    """Local thermal equilibrium."""

    def entropy_gain(
        self, transition: Transition, hydro: HydroSolver, walls: Sequence[MatchedWall]
    ) -> Array:
        return np.zeros(len(walls))


@attrs.frozen(eq=False)
class Drag:
    """A friction on the walls of one transition."""

    transition: Transition
    hydro: HydroSolver
    friction: Friction

    def entropy_gain(self, walls: Sequence[MatchedWall]) -> Array:
        gain = np.asarray(self.friction.entropy_gain(self.transition, self.hydro, walls), float)
        if gain.shape != (len(walls),) or (gain < 0).any():
            name = type(self.friction).__name__
            raise NumericalError("friction", f"{name} must return one σ ≥ 0 for each wall.")
        return gain

    def net_pressure(self, walls: Sequence[MatchedWall]) -> Array:
        """In energy⁴, positive outwards."""
        return pressure_with(walls, self.entropy_gain(walls))

    def search_pressure(self, walls: Sequence[MatchedWall]) -> Array:
        """The same near its roots. Elsewhere only its sign need be right."""
        return self.net_pressure(walls)

    def warnings(self, solutions: Sequence[MatchedWall]) -> list[CodedWarning]:
        return []


def pressure_with(walls: Sequence[MatchedWall], gain: Array) -> Array:
    """½ (ω₊ + ω₋) ln(γ₊T₊ / (1 + σ) γ₋T₋)."""
    rows = np.array([(w.enthalpy_plus + w.enthalpy_minus, w.entropy_gain) for w in walls]).T
    return rows[0] / 2 * (rows[1] - np.log1p(gain))
