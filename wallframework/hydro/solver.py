"""The strategy that solves the fluid equations."""

import abc
import math
from collections.abc import Sequence
from typing import Any

import attrs

from wallframework._numerics import Array
from wallframework.errors import ModelError, unknown_name
from wallframework.hydro import interior
from wallframework.hydro.fluid_profile import FluidProfile, build_profile
from wallframework.hydro.interior import Interior
from wallframework.hydro.matched_wall import MatchedWall, rapidity
from wallframework.hydro.shocks import Shock, WavePoint, planar_front, spherical_excess
from wallframework.registry import Strategy
from wallframework.thermo.fluid import Fluid
from wallframework.thermo.transition import Transition


class HydroSolver(Strategy):
    """The fluid equations: T and v inside the wall, self-similar waves, and shocks."""

    @abc.abstractmethod
    def sonic_speed(self, fluid: Fluid, temperature: float) -> float:
        """The outflow speed v₋ of hybrids and of the Jouguet detonation."""

    @abc.abstractmethod
    def overheating(
        self, transition: Transition, velocity: float, v_plus: float, t_plus: float
    ) -> float:
        """About ln(T/T_n) far ahead of a wall at speed v_w with (v₊, T₊) just ahead of it.

        It must be zero for a matched wall, rise with T₊ and fall with v_w.
        """

    @abc.abstractmethod
    def interior(
        self,
        transition: Transition,
        walls: Sequence[MatchedWall],
        fields: Array,
        gradient_energy: Any = 0.0,
    ) -> Interior:
        """The fluid at ``fields`` (n_fields, walls, points), where ½ φ'² is ``gradient_energy``."""

    @abc.abstractmethod
    def profile(self, transition: Transition, wall: MatchedWall) -> FluidProfile:
        """The fluid around the whole bubble."""


@attrs.frozen(kw_only=True)
class SelfSimilarHydro(HydroSolver):
    """Self-similar waves with true shock conditions (arXiv:2511.22711, appendix A).

    geometry: "spherical", or "planar" to drop the v/ξ term.
    sound_speed: the one that bounds the outflow v₋. "equilibrium" lets the fields follow their
        minimum; "frozen" holds them fixed. Waves always obey the equilibrium equation of state.
    """

    geometry: str = "spherical"
    sound_speed: str = "equilibrium"

    def __attrs_post_init__(self) -> None:
        if self.geometry not in (known := ("spherical", "planar")):
            raise unknown_name("geometry", self.geometry, known)
        if self.sound_speed not in (known := ("equilibrium", "frozen")):
            raise unknown_name("sound speed", self.sound_speed, known)

    def sonic_speed(self, fluid: Fluid, temperature: float) -> float:
        if self.sound_speed == "equilibrium":
            return fluid.sound_speed(temperature)
        if math.isinf(speed := fluid.frozen_sound_speed(temperature)):
            raise ModelError(
                f"There is no frozen sound speed at T = {temperature:.6g}: at fixed fields the "
                "entropy falls with T. A high-temperature expansion may have broken down."
            )
        return speed

    def overheating(
        self, transition: Transition, velocity: float, v_plus: float, t_plus: float
    ) -> float:
        fluid, t_n, m = transition.false, transition.nucleation_temperature, rapidity(v_plus)
        eta = max(rapidity(velocity) - m, 0.0)
        if self.geometry == "spherical":
            return spherical_excess(fluid, t_n, WavePoint(eta, m, t_plus), transition.accuracy)
        shock, point = Shock(fluid, t_n), WavePoint(eta, m, t_plus)
        if eta > 0 and shock.lead(*point) < 0:
            point = planar_front(shock, point)
        return shock.excess(*point)

    def interior(
        self,
        transition: Transition,
        walls: Sequence[MatchedWall],
        fields: Array,
        gradient_energy: Any = 0.0,
    ) -> Interior:
        return interior.with_gradient(transition, walls, fields, gradient_energy)

    def profile(self, transition: Transition, wall: MatchedWall) -> FluidProfile:
        return build_profile(transition, wall, self.geometry == "planar")
