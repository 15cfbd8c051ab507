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
from wallframework.hydro.shocks import FlowPoint, Shock, planar_front, spherical_residual
from wallframework.registry import Strategy
from wallframework.thermo.fluid import Fluid
from wallframework.thermo.transition import Transition


class HydroSolver(Strategy):
    """The strategy that solves the fluid equations, inside the wall and around the bubble.

    A subclass must define all four methods. To change only one, subclass `SelfSimilarHydro`.
    Velocities are in units of c, and temperatures in the model's unit of energy.
    """

    @abc.abstractmethod
    def sonic_speed(self, fluid: Fluid, temperature: float) -> float:
        """The outflow speed v₋ of hybrids and of the Jouguet detonation.

        Parameters
        ----------
        fluid : Fluid
            The true phase.
        temperature : float
            T₋, just behind the wall.

        Returns
        -------
        float
            The sound speed that bounds the outflow.
        """

    @abc.abstractmethod
    def overheating(
        self, transition: Transition, velocity: float, v_plus: float, t_plus: float
    ) -> float:
        r"""The temperature residual of the boundary condition $T_\infty = T_n$.

        Integrate the self-similar flow from the wall, where the fluid has $(v_+, T_+)$, to the
        shock. The residual vanishes for a matched wall. It must increase with $T_+$, and decrease
        with $v_w$.

        Parameters
        ----------
        transition : Transition
            The two phases as fluids, and T_n.
        velocity : float
            v_w, in the frame of the bubble's centre.
        v_plus : float
            The fluid's speed just ahead of the wall, in the wall's frame.
        t_plus : float
            The temperature just ahead of the wall.

        Returns
        -------
        float
            Approximately $\ln(T_\infty/T_n)$.

        Raises
        ------
        NumericalError
            If the flow cannot be integrated.
        """

    @abc.abstractmethod
    def interior(
        self,
        transition: Transition,
        walls: Sequence[MatchedWall],
        fields: Array,
        gradient_energy: Any = 0.0,
    ) -> Interior:
        """Solve the conservation of energy and momentum for T and v inside walls.

        Parameters
        ----------
        transition : Transition
            The two phases as fluids, and T_n.
        walls : sequence of MatchedWall
            Matched walls of this transition.
        fields : ndarray
            φ, of shape (n_fields, walls, points), in the model's unit of energy.
        gradient_energy : float or ndarray, default 0.0
            ½ φ'² at those points, in energy⁴.

        Returns
        -------
        Interior
            The fluid at each point.
        """

    @abc.abstractmethod
    def profile(self, transition: Transition, wall: MatchedWall) -> FluidProfile:
        """Solve for the fluid around the whole bubble.

        Parameters
        ----------
        transition : Transition
            The two phases as fluids, and T_n.
        wall : MatchedWall
            A matched wall of this transition.

        Returns
        -------
        FluidProfile
            v, T and ω against ξ = r/t, with the kinetic energy.

        Raises
        ------
        NoWallError
            If the flow leaves the range of temperatures in which a phase is a fluid.
        NumericalError
            If K exceeds 1, or if the built-in matching gives a flow that does not conserve energy.
        """


@attrs.frozen(kw_only=True)
class SelfSimilarHydro(HydroSolver):
    r"""Self-similar fluid profiles with exact shock conditions (arXiv:2511.22711, appendix A).

    $$\frac{2v}{\xi} = \gamma^2 (1 - v\xi)\left(\frac{\mu^2}{c_s^2} - 1\right)\frac{dv}{d\xi},
    \qquad \frac{d\ln T}{dv} = \gamma^2\mu, \qquad \mu = \frac{\xi - v}{1 - \xi v}$$

    Parameters
    ----------
    geometry : {"spherical", "planar"}, default "spherical"
        "planar" drops the term 2v/ξ.
    sound_speed : {"equilibrium", "frozen"}, default "equilibrium"
        The one that bounds the outflow v₋: with the fields following their minimum, or held fixed.
        The flow around the wall always obeys the equilibrium equation of state.

    Raises
    ------
    InputError
        If a name is unknown.

    Examples
    --------
    >>> pipeline = wf.WallVelocityPipeline(hydro_solver=wf.SelfSimilarHydro(geometry="planar"))
    >>> result = pipeline.run(wf.EquationOfState.template(alpha=0.04, psi=0.9), 1.0)
    >>> print(f"{result.wall_velocity:.3f}")
    0.490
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
            return spherical_residual(fluid, t_n, FlowPoint(eta, m, t_plus), transition.accuracy)
        shock, point = Shock(fluid, t_n), FlowPoint(eta, m, t_plus)
        if eta > 0 and shock.lead(*point) < 0:
            point = planar_front(shock, point)
        return shock.residual(*point)

    def interior(
        self,
        transition: Transition,
        walls: Sequence[MatchedWall],
        fields: Array,
        gradient_energy: Any = 0.0,
    ) -> Interior:
        return interior.with_gradient(transition, walls, fields, gradient_energy)

    def profile(self, transition: Transition, wall: MatchedWall) -> FluidProfile:
        # A plugin's matching may be approximate by design, and then need not conserve energy.
        is_built_in = self._has_built_in_matching and transition._built_in_matcher
        return build_profile(transition, wall, self.geometry == "planar", is_built_in)

    @property
    def _has_built_in_matching(self) -> bool:
        return all(
            getattr(getattr(self, name), "__func__", None) is getattr(SelfSimilarHydro, name)
            for name in ("overheating", "sonic_speed")
        )
