"""A transition at its nucleation temperature: all that the wall and the fluid need."""

import functools
import itertools
from typing import Any

import attrs
import numpy as np
import scipy

from wallframework._numerics import Array
from wallframework.errors import InputError
from wallframework.phases.diagram import PhaseDiagram
from wallframework.phases.phase import Phase
from wallframework.potential.effective import EffectivePotential
from wallframework.thermo.equation_of_state import EquationOfState
from wallframework.thermo.fluid import Fluid
from wallframework.thermo.phase_fluid import PhaseFluid, phase_fluid

COLDEST_FLUID = 0.25  # of T_n: how far down the true phase is needed


@attrs.frozen(eq=False)
class Transition:
    """The two phases as fluids, and the temperature T_n far ahead of the wall."""

    nucleation_temperature: float
    false: Fluid
    true: Fluid
    vacuum_energy: float = 0.0
    #: The value of V from which pressures are counted. It is not zero where doubles would lose
    #: their differences beside the energy of a far heavier sector.
    zero: Any = 0.0
    #: The factor by which the wall's and the fluid's solvers divide their tolerances.
    accuracy: float = 1.0

    @classmethod
    def of_fluids(
        cls, given: EquationOfState, temperature: float, accuracy: float = 1.0
    ) -> "Transition":
        false, true = (
            given.false.around(temperature, "false"),
            given.true.around(temperature, "true"),
        )
        transition = cls(temperature, false, true, accuracy=accuracy)
        if (strength := transition.driving_pressure / transition.enthalpy) <= 1:
            return transition
        reheating = strength**0.5  # as the enthalpy grows faster than T²
        return cls(
            temperature,
            given.false.around(temperature, "false", reheating),
            given.true.around(temperature, "true", reheating),
            accuracy=accuracy,
        )

    @classmethod
    def of_phases(
        cls, diagram: PhaseDiagram, false: Phase, true: Phase, temperature: float
    ) -> "Transition":
        floor = COLDEST_FLUID * temperature
        ahead = [false, *_continuation(diagram, false, +1, temperature, [true])]
        behind = [*_continuation(diagram, true, -1, floor, ahead)[::-1], true]
        behind += _continuation(diagram, true, +1, floor, ahead)
        extended = diagram.potential.noise.extended
        zero = false.minima(np.array([temperature])).value[0] if extended else 0.0
        return cls(
            temperature,
            phase_fluid(ahead, temperature, "false", temperature, _parts(zero)),
            phase_fluid(behind, temperature, "true", floor, _parts(zero)),
            float(diagram.analysis.vacuum_energy - zero),
            zero,
            diagram.potential.accuracy,
        )

    @functools.cached_property
    def potential(self) -> EffectivePotential:
        """V(φ, T), which a bare equation of state does not have."""
        return _traced(self.false).phase.potential

    @property
    def has_potential(self) -> bool:
        return isinstance(self.false, PhaseFluid)

    def thermal(self, fields: Array, temperature: Array) -> tuple[Array, Array, Array]:
        """V from the transition's own zero, s and ∂s/∂T, at fixed fields."""
        value, entropy, capacity = self.potential.thermal(fields, temperature)
        return (value - self.zero).astype(float), entropy, capacity

    @functools.cached_property
    def zero_in_parts(self) -> tuple[float, float]:
        return _parts(self.zero)

    @functools.cached_property
    def phases(self) -> tuple[Phase, Phase]:
        """The false and the true one, over the ranges of their fluids."""
        return _traced(self.false).phase, _traced(self.true).phase

    def end_points(self, t_plus: Array, t_minus: Array) -> tuple[Array, Array]:
        """The fields ahead of and behind walls with these temperatures, each (n_fields, ...)."""
        false, true = self.phases
        return false.interpolate(t_plus), true.interpolate(t_minus)

    @functools.cached_property
    def driving_pressure(self) -> float:
        """p₋ − p₊ at T_n, in energy⁴."""
        return self.true.state(self.reference)[0] - self.false.state(self.reference)[0]

    @functools.cached_property
    def reference(self) -> float:
        """T_n, or the nearest temperature at which the true phase exists."""
        return min(
            max(self.nucleation_temperature, self.true.low.temperature), self.true.high.temperature
        )

    @functools.cached_property
    def pressure(self) -> float:
        """p₊ at T_n, in energy⁴."""
        return self.false.state(self.nucleation_temperature)[0]

    @functools.cached_property
    def enthalpy(self) -> float:
        """ω₊ at T_n, in energy⁴."""
        return self.nucleation_temperature * self.false.state(self.nucleation_temperature)[1]

    @property
    def energy_density(self) -> float:
        """e₊ at T_n, counted from the true vacuum, in energy⁴."""
        return self.enthalpy - self.pressure - self.vacuum_energy

    @property
    def alpha(self) -> float:
        """α = Δ(e − 3p) / 3ω₊ at T_n (arXiv:2511.22711, section 5)."""
        return self._strength(3.0)

    @property
    def pseudotrace_alpha(self) -> float:
        """α = Δ(e − p/c_s₋²) / 3ω₊ at T_n (arXiv:2010.09744)."""
        return self._strength(self.true.sound_speed(self.reference) ** -2)

    def _strength(self, weight: float) -> float:
        false, true = (self.reference * f.state(self.reference)[1] for f in (self.false, self.true))
        # The reference is T_n unless the true phase is no fluid there.
        return strength(false, true, self.driving_pressure, weight) * (false / self.enthalpy)

    def critical_temperature(self) -> float | None:
        """The nearest T at which the pressures are equal, on the side of T_n where it should be."""
        side = max if self.driving_pressure < 0 else min
        ends = (f.low if side is max else f.high for f in (self.false, self.true))
        furthest = side(end.temperature for end in ends)
        grid = (self.reference * (furthest / self.reference) ** (np.arange(41) / 40) ** 2).tolist()

        def gain(temperature: float) -> float:
            return self.true.state(temperature)[0] - self.false.state(temperature)[0]

        for near, far in itertools.pairwise(grid):
            if gain(far) * self.driving_pressure <= 0:
                return scipy.optimize.brentq(gain, near, far, xtol=1e-14 * near)
        return None


def strength(false: float, true: float, driving_pressure: float, weight: float) -> float:
    """α = Δ(e − weight · p) / 3ω₊, from the two enthalpies and p₋ − p₊."""
    return (false - true + (1 + weight) * driving_pressure) / (3 * false)


def _parts(value: Any) -> tuple[float, float]:
    return float(value), float(value - float(value))


def _traced(fluid: Fluid) -> PhaseFluid:
    if not isinstance(fluid, PhaseFluid):
        raise InputError("This needs a model's potential, and only an equation of state was given.")
    return fluid


def _continuation(
    diagram: PhaseDiagram, phase: Phase, side: int, floor: float, other: list[Phase]
) -> list[Phase]:
    """The phases that this one turns into without a jump, until it turns into the other side."""
    pieces: list[Phase] = []
    for _ in range(20):
        ends = phase.ends_above if side > 0 else phase.ends_below and phase.t_min > floor
        following = diagram.continuation(phase, side, floor) if ends else None
        if following is None or following is phase:
            break
        if any(diagram.belongs_to(piece, following.nodes).any() for piece in other):
            break
        pieces.append(phase := following)
    return pieces
