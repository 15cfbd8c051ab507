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
    r"""The strategy that takes a wall out of equilibrium, by the entropy that it produces.

    $$\gamma_+T_+ = (1 + \sigma)\,\gamma_-T_-$$

    This is the condition for a stationary wall, and σ = 0 is local thermal equilibrium. The matched
    walls do not depend on σ.

    A subclass must define `entropy_gain`. It may define `acting_on`, to keep work between calls or
    to give warnings, and may set ``solution``.

    Attributes
    ----------
    solution : str
        What a result calls the wall that this friction gives.

    Examples
    --------
    >>> class Linear(wf.Friction):
    ...     def entropy_gain(self, transition, hydro, walls):
    ...         return np.array([0.005 * wall.v_plus for wall in walls])
    >>> fluids = wf.EquationOfState.template(alpha=0.05, psi=0.9)
    >>> print(f"{wf.WallVelocityPipeline(friction=Linear()).run(fluids, 1.0).wall_velocity:.3f}")
    0.574
    """

    solution = "solution with friction"

    @abc.abstractmethod
    def entropy_gain(
        self, transition: Transition, hydro: HydroSolver, walls: Sequence[MatchedWall]
    ) -> Array:
        """Compute the fraction σ by which each wall raises the entropy flux s γ v.

        Parameters
        ----------
        transition : Transition
            The two phases as fluids, and T_n.
        hydro : HydroSolver
            The pipeline's solver of the fluid equations.
        walls : sequence of MatchedWall
            Matched walls of this transition.

        Returns
        -------
        ndarray
            One σ ≥ 0 for each wall, or NaN where it is unknown.
        """

    def acting_on(self, transition: Transition, hydro: HydroSolver) -> "Drag":
        """Bind this friction to one transition.

        Parameters
        ----------
        transition : Transition
            The two phases as fluids, and T_n.
        hydro : HydroSolver
            The pipeline's solver of the fluid equations.

        Returns
        -------
        Drag
            What the search for stationary walls calls.

        Raises
        ------
        InputError
            If the transition lacks what the friction needs, such as masses or a potential.
        """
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
    """A `Friction` on the walls of one transition, as `Friction.acting_on` returns it.

    Every method has a default that follows from `Friction.entropy_gain`. A subclass may keep what
    the walls of one transition share, and override any of them.

    Parameters
    ----------
    transition : Transition
        The two phases as fluids, and T_n.
    hydro : HydroSolver
        The pipeline's solver of the fluid equations.
    friction : Friction
        The strategy that made it.
    """

    transition: Transition
    hydro: HydroSolver
    friction: Friction

    def entropy_gain(self, walls: Sequence[MatchedWall]) -> Array:
        """Compute the fraction σ by which each wall raises the entropy flux.

        Parameters
        ----------
        walls : sequence of MatchedWall
            Matched walls of this transition.

        Returns
        -------
        ndarray
            One σ for each wall.

        Raises
        ------
        NumericalError
            If the friction does not give one σ ≥ 0 for each wall.
        """
        gain = np.asarray(self.friction.entropy_gain(self.transition, self.hydro, walls), float)
        if gain.shape != (len(walls),) or (gain < 0).any():
            name = type(self.friction).__name__
            raise NumericalError("friction", f"{name} must return one σ ≥ 0 for each wall.")
        return gain

    def net_pressure(self, walls: Sequence[MatchedWall]) -> Array:
        r"""Compute the net pressure on each wall, with the friction.

        $$P = \frac{\omega_+ + \omega_-}{2}\ln\frac{\gamma_+T_+}{(1 + \sigma)\,\gamma_-T_-}$$

        Parameters
        ----------
        walls : sequence of MatchedWall
            Matched walls of this transition.

        Returns
        -------
        ndarray
            P for each wall, in energy⁴ and positive outwards.
        """
        return pressure_with(walls, self.entropy_gain(walls))

    def search_pressure(self, walls: Sequence[MatchedWall]) -> Array:
        """Compute the net pressure for the search for its roots, which may be cheaper.

        Far from a root only its sign must be right. A wall that is passed alone must get its true
        pressure.

        Parameters
        ----------
        walls : sequence of MatchedWall
            Matched walls of this transition.

        Returns
        -------
        ndarray
            One pressure for each wall, in energy⁴ and positive outwards.
        """
        return self.net_pressure(walls)

    def refine(self, roots: Sequence[MatchedWall], samples: Sequence[MatchedWall]) -> bool:
        """Improve a rough `search_pressure` where a search has shown that it matters.

        Parameters
        ----------
        roots : sequence of MatchedWall
            The stationary walls that the search has found.
        samples : sequence of MatchedWall
            All the walls that it has looked at.

        Returns
        -------
        bool
            Whether the pressure has changed, so that the search must be repeated. By default not.
        """
        return False

    def warnings(self, solutions: Sequence[MatchedWall]) -> list[CodedWarning]:
        """Say where this friction is not to be trusted.

        Parameters
        ----------
        solutions : sequence of MatchedWall
            The stable walls, slowest first. There are none if the wall runs away.

        Returns
        -------
        list of CodedWarning
            The warnings for the result.
        """
        return []


def pressure_with(walls: Sequence[MatchedWall], gain: Array) -> Array:
    """½ (ω₊ + ω₋) ln(γ₊T₊ / (1 + σ) γ₋T₋)."""
    rows = np.array([(w.enthalpy_plus + w.enthalpy_minus, w.entropy_gain) for w in walls]).T
    return rows[0] / 2 * (rows[1] - np.log1p(gain))
