"""The methods of a result that look at one of its walls."""

import numbers
from collections.abc import Iterable

import attrs
import numpy as np

from wallframework.errors import InputError, stage
from wallframework.hydro.fluid_profile import FluidProfile
from wallframework.hydro.matched_wall import MatchedWall
from wallframework.results.data import ResultData, as_velocities
from wallframework.transport.steady_wall import steady_wall, validity_of
from wallframework.wall.exact import ExactWall
from wallframework.wall.pressure_curve import PressureCurve, pressure_curve
from wallframework.wall.pseudopotential import PseudopotentialProfile
from wallframework.wall.stationary import Solution
from wallframework.wall.validity import Validity


@attrs.frozen(kw_only=True, eq=False, repr=False, getstate_setstate=False)
class WallMethods(ResultData):
    @stage("matching")
    def wall_at(self, velocity: float | None = None) -> MatchedWall:
        """Match the fluid to a wall of any velocity, stationary or not.

        Parameters
        ----------
        velocity : float, optional
            v_w, between 0 and 1. By default the result's `wall_velocity`.

        Returns
        -------
        MatchedWall
            The fluid's velocity and temperature on both sides of the wall.

        Raises
        ------
        NoWallError
            If no matched wall has this velocity, or if none is given and there is no stationary
            wall.

        Examples
        --------
        >>> result = wf.WallVelocityPipeline().run(wf.load_model("quartic"))
        >>> wall = result.wall_at(0.3)
        >>> print(wall.regime, f"{wall.v_plus:.3f} {wall.t_plus:.1f}")
        deflagration 0.295 104.1
        """
        return self._located(velocity)[1]

    @stage("pressure curve")
    def pressure_curve(self, velocities: int | Iterable[float] = 200) -> PressureCurve:
        """Compute the net outward pressure on the wall against its velocity.

        Parameters
        ----------
        velocities : int or iterable of float, optional
            The values of v_w, or how many to spread evenly between 0 and 1.

        Returns
        -------
        PressureCurve
            The pressure in energy⁴, with the regimes and the gaps between them.

        Raises
        ------
        NoWallError
            If no bubble expands at this point.
        """
        if isinstance(velocities, numbers.Integral):
            velocities = (np.arange(int(velocities)) + 0.5) / max(int(velocities), 1)
        return pressure_curve(self._require_walls(), as_velocities(velocities))

    @stage("pseudopotential")
    def pseudopotential(
        self, velocity: float | None = None, points: int = 129
    ) -> PseudopotentialProfile:
        """Compute the pseudopotential V̂(φ) across a wall, with T(φ) and v(φ).

        Parameters
        ----------
        velocity : float, optional
            v_w, between 0 and 1. By default the result's `wall_velocity`.
        points : int, optional
            The number of points between the two phases, from 3 to 2049.

        Returns
        -------
        PseudopotentialProfile
            V̂ in energy⁴, along the straight line from the false phase to the true one.

        Raises
        ------
        NoWallError
            If no matched wall has this velocity, or if none is given and there is no stationary
            wall.
        """
        if not (isinstance(points, numbers.Integral) and 3 <= points <= 2049):
            raise InputError(f"points must be a whole number from 3 to 2049, not {points!r}.")
        walls, wall = self._located(velocity)
        return walls.method.profiles(walls.transition, walls.hydro, [wall], points)[0]

    @stage("fluid profile")
    def fluid_profile(self, velocity: float | None = None) -> FluidProfile:
        """Solve the self-similar flow around a bubble.

        Parameters
        ----------
        velocity : float, optional
            v_w, between 0 and 1. By default the result's `wall_velocity`.

        Returns
        -------
        FluidProfile
            v, T and ω against ξ = r/t, with the efficiency κ and the kinetic energy fraction K.

        Raises
        ------
        NoWallError
            If no matched wall has this velocity, or if none is given and there is no stationary
            wall.

        Examples
        --------
        >>> result = wf.WallVelocityPipeline().run(wf.load_model("quartic"))
        >>> fluid = result.fluid_profile(0.9)
        >>> print(fluid.wall.regime, f"{fluid.kappa:.2g}")
        detonation 0.0071
        """
        walls, wall = self._located(velocity)
        return walls.hydro.profile(walls.transition, wall)

    def exact_wall(self, solution: Solution | None = None) -> ExactWall:
        """Solve the field equation for the profile of a stationary wall, with no ansatz.

        Parameters
        ----------
        solution : Solution, optional
            One of the `solutions` or `exact_solutions`. By default the slowest stable one of the
            `solutions`, so with a friction it is the wall that this friction holds steady.

        Returns
        -------
        ExactWall
            φ(z), T(z) and v(z), with the wall's width and velocity.

        Raises
        ------
        NoWallError
            If there is no stable wall.
        NumericalError
            If the profile does not converge, as when the wall splits in two.
        """
        return steady_wall(self._require_walls(), solution)

    @stage("validity")
    def validity(self, solution: Solution | None = None) -> Validity:
        """Measure the error of the gradient-free approximation, as arXiv:2511.22711 does.

        Parameters
        ----------
        solution : Solution, optional
            One of the `solutions`. By default the slowest stable wall in LTE.

        Returns
        -------
        Validity
            δT/T, the parameter C, and the relative error of v_w.

        Raises
        ------
        NoWallError
            If there is no stable wall in LTE.
        """
        return validity_of(self._require_walls(), solution)
