"""A transition at its nucleation temperature: all that the wall and the fluid need."""

import functools
import itertools
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np
import scipy

from wallframework._numerics import Array
from wallframework.errors import InputError
from wallframework.phases.diagram import PhaseDiagram
from wallframework.phases.phase import Phase
from wallframework.potential.effective import EffectivePotential
from wallframework.thermo.continuation import continuation
from wallframework.thermo.equation_of_state import EquationOfState
from wallframework.thermo.fluid import Fluid
from wallframework.thermo.fluid_pair import (
    FluidPair,
    in_parts,
    of_equation_of_state,
    of_pieces,
    reheating_temperature,
    with_weak_steps,
)
from wallframework.thermo.phase_fluid import PhaseFluid

COLDEST_FLUID = 0.25  # of T_n: how far down the true phase is needed


@attrs.frozen(eq=False)
class Transition:
    """The two phases as fluids, and the temperature T_n far ahead of the wall.

    Every strategy for the wall or the fluid gets one. The true phase need not be a fluid at T_n,
    but only at the temperatures behind the wall.

    Parameters
    ----------
    nucleation_temperature : float
        T_n, in the model's unit of energy.
    false : Fluid
        The metastable phase, ahead of the wall (+).
    true : Fluid
        The phase behind the wall (−).
    vacuum_energy : float, default 0.0
        V in the true vacuum, counted from ``zero``, in energy⁴.
    zero : float, default 0.0
        The value of V from which pressures are counted, in energy⁴. It is not zero where doubles
        would lose their differences beside the energy of a far heavier sector.
    accuracy : float, default 1.0
        The factor by which the solvers divide their tolerances.

    Examples
    --------
    >>> fluids = wf.EquationOfState.bag(a_false=3.0, a_true=2.7, epsilon=0.1)
    >>> transition = wf.Transition.of_fluids(fluids, 0.9)
    >>> print(f"{transition.alpha:.4f} {transition.critical_temperature():.4f}")
    0.0508 1.0000
    """

    nucleation_temperature: float
    false: Fluid
    true: Fluid
    vacuum_energy: float = 0.0
    zero: Any = 0.0
    accuracy: float = 1.0
    #: p and s of the true phase at T_n, if it exists there and is no fluid.
    _supercooled: tuple[float, float] | None = attrs.field(default=None, kw_only=True, repr=False)
    #: Makes the fluids for `through_weak_steps`.
    _extension: Callable[[], FluidPair | None] | None = attrs.field(
        default=None, kw_only=True, repr=False
    )
    #: False if a plugin's `ProfileMatcher` gives the walls.
    _built_in_matcher: bool = attrs.field(default=True, kw_only=True, repr=False)

    @classmethod
    def of_fluids(
        cls, given: EquationOfState, temperature: float, accuracy: float = 1.0
    ) -> "Transition":
        """Make the transition of an equation of state.

        Parameters
        ----------
        given : EquationOfState
            The two phases.
        temperature : float
            T_n, in the model's unit of energy.
        accuracy : float, default 1.0
            The factor by which the solvers divide their tolerances.

        Returns
        -------
        Transition
            With each fluid limited to the range in which it has a sound speed.

        Raises
        ------
        InputError
            If a phase is not known at T_n.
        ModelError
            If a phase has no sound speed where the wall needs it.
        """
        false, true, supercooled, _ = of_equation_of_state(given, temperature)
        return cls(temperature, false, true, accuracy=accuracy, supercooled=supercooled)

    @classmethod
    def of_phases(
        cls, diagram: PhaseDiagram, false: Phase, true: Phase, temperature: float
    ) -> "Transition":
        """Make the transition between two phases of a potential.

        Parameters
        ----------
        diagram : PhaseDiagram
            The model's phases. Each fluid goes on through their continuous transitions.
        false : Phase
            The metastable phase.
        true : Phase
            The phase that nucleates.
        temperature : float
            T_n, in the model's unit of energy.

        Returns
        -------
        Transition
            With each fluid limited to the range in which it has a sound speed.

        Raises
        ------
        ModelError
            If a phase has no sound speed where the wall needs it.
        """
        floor = COLDEST_FLUID * temperature
        ahead = [false, *continuation(diagram, false, +1, temperature, [true])]
        behind = [*continuation(diagram, true, -1, floor, ahead)[::-1], true]
        behind += continuation(diagram, true, +1, floor, ahead)
        pair = of_pieces(ahead, behind, temperature, floor)
        extension = functools.partial(with_weak_steps, diagram, ahead, behind, temperature, floor)
        return cls(
            temperature,
            pair.false,
            pair.true,
            float(diagram.analysis.vacuum_energy - pair.zero),
            pair.zero,
            diagram.potential.accuracy,
            supercooled=pair.supercooled,
            # With one field, a second step is a kink of V, and not that of another sector.
            extension=extension if false.nodes.size > 1 else None,
        )

    def through_weak_steps(self) -> "Transition | None":
        """Follow both fluids on heating through far weaker first-order steps, as crossovers.

        Returns
        -------
        Transition or None
            The same transition over a wider range of T, or None if there is no such step.
        """
        if self._extension is None or (pair := self._extension()) is None:
            return None
        return attrs.evolve(
            self, false=pair.false, true=pair.true, supercooled=pair.supercooled, extension=None
        )

    @functools.cached_property
    def potential(self) -> EffectivePotential:
        """The effective potential V(φ, T). An equation of state has none, and raises."""
        return _traced(self.false).phase.potential

    @property
    def has_potential(self) -> bool:
        """Whether the fluids come from a potential, and not from an equation of state."""
        return isinstance(self.false, PhaseFluid)

    def thermal(self, fields: Array, temperature: Array) -> tuple[Array, Array, Array]:
        """The potential and its derivatives in T, at fixed fields.

        Parameters
        ----------
        fields : ndarray
            φ, of shape (n_fields, M), in the model's unit of energy.
        temperature : ndarray
            T at each of the M points.

        Returns
        -------
        tuple of ndarray
            V counted from ``zero``, s = −∂V/∂T and ∂s/∂T.
        """
        value, entropy, capacity = self.potential.thermal(fields, temperature)
        return (value - self.zero).astype(float), entropy, capacity

    @functools.cached_property
    def zero_in_parts(self) -> tuple[float, float]:
        """``zero`` as the sum of two doubles, in energy⁴, for compiled code."""
        return in_parts(self.zero)

    @functools.cached_property
    def phases(self) -> tuple[Phase, Phase]:
        """The false and the true phase, over the ranges of their fluids."""
        return _traced(self.false).phase, _traced(self.true).phase

    def end_points(self, t_plus: Array, t_minus: Array) -> tuple[Array, Array]:
        """The fields ahead of a wall and behind it.

        Parameters
        ----------
        t_plus : ndarray
            The temperatures T₊ ahead, in the model's unit of energy.
        t_minus : ndarray
            The temperatures T₋ behind.

        Returns
        -------
        tuple of ndarray
            φ₊(T₊) and φ₋(T₋), each of shape (n_fields, ...).
        """
        false, true = self.phases
        return false.interpolate(t_plus), true.interpolate(t_minus)

    @functools.cached_property
    def driving_pressure(self) -> float:
        """The pressure difference p₋ − p₊ at T_n, in energy⁴."""
        _, false, true = self._compared
        return true[0] - false[0]

    @functools.cached_property
    def reference(self) -> float:
        """The temperature at which the true phase's sound speed is quoted.

        It is T_n, or the nearest one at which that phase exists. If the phase exists at T_n but is
        no fluid there, it is the temperature to which the latent heat reheats it.
        """
        if self._supercooled is None:
            return self._nearest
        # At the edge of its range the sound speed is 0 or 1, which says nothing about the wall.
        low, high = self.true.low.temperature, self.true.high.temperature
        return reheating_temperature(self.true, low, high, self.enthalpy - self.pressure) or high

    @property
    def _nearest(self) -> float:
        """The temperature in the range of the true phase's fluid that is nearest to T_n."""
        t_n = self.nucleation_temperature
        return min(max(t_n, self.true.low.temperature), self.true.high.temperature)

    @functools.cached_property
    def _compared(self) -> tuple[float, tuple[float, ...], tuple[float, ...]]:
        """The temperature at which the phases are compared, and p and s of each there."""
        t_n, nearest = self.nucleation_temperature, self._nearest
        if self._supercooled:
            return t_n, self.false.state(t_n), self._supercooled
        if self.false.low.temperature <= nearest <= self.false.high.temperature:
            return nearest, self.false.state(nearest), self.true.state(nearest)
        # The two never coexist, so the true phase is continued to T_n as radiation.
        pressure, entropy, _ = self.true.state(nearest)
        continued = entropy * (t_n / nearest) ** 3
        pressure += (t_n * continued - nearest * entropy) / 4
        return t_n, self.false.state(t_n), (pressure, continued)

    @functools.cached_property
    def pressure(self) -> float:
        """The false phase's pressure p₊ at T_n, in energy⁴."""
        return self.false.state(self.nucleation_temperature)[0]

    @functools.cached_property
    def enthalpy(self) -> float:
        """The false phase's enthalpy ω₊ at T_n, in energy⁴."""
        return self.nucleation_temperature * self.false.state(self.nucleation_temperature)[1]

    @property
    def energy_density(self) -> float:
        """The false phase's energy density e₊ at T_n, counted from the true vacuum, in energy⁴."""
        return self.enthalpy - self.pressure - self.vacuum_energy

    @property
    def alpha(self) -> float:
        r"""The strength $\alpha = \Delta(e - 3p)/3\omega_+$ at T_n (arXiv:2511.22711)."""
        return self._strength(3.0)

    @property
    def pseudotrace_alpha(self) -> float:
        r"""The strength $\Delta(e - p/c_{s-}^2)/3\omega_+$ at T_n (arXiv:2010.09744)."""
        return self._strength(self.true.sound_speed(self.reference) ** -2)

    def _strength(self, weight: float) -> float:
        temperature, ahead, behind = self._compared
        false, true = temperature * ahead[1], temperature * behind[1]
        return strength(false, true, self.driving_pressure, weight) * (false / self.enthalpy)

    def critical_temperature(self) -> float | None:
        """Find the nearest temperature at which the two pressures are equal.

        Returns
        -------
        float or None
            T_c in the model's unit of energy, or None if it is outside the range of a fluid.
        """
        side = max if self.driving_pressure < 0 else min
        ends = (f.low if side is max else f.high for f in (self.false, self.true))
        furthest = side(end.temperature for end in ends)
        start = self._nearest
        grid = (start * (furthest / start) ** (np.arange(41) / 40) ** 2).tolist()

        def gain(temperature: float) -> float:
            return self.true.state(temperature)[0] - self.false.state(temperature)[0]

        if start > self.false.high.temperature or gain(start) * self.driving_pressure < 0:
            return None  # it lies where one of the phases is no fluid
        for near, far in itertools.pairwise(grid):
            if gain(far) * self.driving_pressure <= 0:
                return scipy.optimize.brentq(gain, near, far, xtol=1e-14 * near)
        return None


def strength(false: float, true: float, driving_pressure: float, weight: float) -> float:
    """α = Δ(e − weight · p) / 3ω₊, from the two enthalpies and p₋ − p₊."""
    return (false - true + (1 + weight) * driving_pressure) / (3 * false)


def _traced(fluid: Fluid) -> PhaseFluid:
    if not isinstance(fluid, PhaseFluid):
        raise InputError("This needs a model's potential, and only an equation of state was given.")
    return fluid
