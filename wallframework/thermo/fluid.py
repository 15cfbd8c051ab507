"""The thermodynamics of one phase: p(T) and its first two derivatives."""

import abc
import math
from collections.abc import Callable

import attrs
import numpy as np

from wallframework import _kernels as kernels
from wallframework._numerics import EPSILON, Array
from wallframework.errors import InputError, ModelError, WallFrameworkError

_SPAN = (0.05, 1e3)  # of T_n: the range in which a fluid with no limits of its own is used
_ROUNDING = 1e-9  # relative, in T


@attrs.frozen
class Limit:
    """An end of a fluid's range. It is ``physical`` if the phase itself ends there."""

    temperature: float
    reason: str
    physical: bool


@attrs.frozen(eq=False, kw_only=True)
class Fluid(abc.ABC):
    """One phase as a perfect fluid. Scalar arithmetic, because the fluid solvers call it most."""

    low: Limit = Limit(0.0, "the temperature reaches zero", physical=True)
    high: Limit = Limit(math.inf, "the temperature has no bound", physical=False)
    #: Temperatures at which the sound speed jumps up on heating.
    kinks: tuple[float, ...] = ()
    #: If p is piecewise: for each interval its start, and its coefficients in ascending powers.
    table: Array | None = None

    @abc.abstractmethod
    def state(self, temperature: float) -> tuple[float, float, float]:
        """Pressure p (energy⁴), entropy density s = dp/dT, and ds/dT."""

    def states(self, temperatures: Array) -> Array:
        """The same as rows (3, M), for many temperatures."""
        return np.array([self.state(t) for t in temperatures.tolist()]).T

    def sound_speed(self, temperature: float) -> float:
        """c_s = √(s / (T ds/dT)), with the fields following their minimum."""
        if temperature < self.low.temperature * (1 - _ROUNDING):
            return math.nan
        _, entropy, capacity = self.state(temperature)
        return math.sqrt(entropy / (temperature * capacity))

    def frozen_sound_speed(self, temperature: float) -> float:
        """The same with the fields held fixed, and infinite if their ∂s/∂T is not positive."""
        raise InputError("The frozen sound speed needs a potential: p(T) alone does not give it.")

    def uncertainty(self, temperature: float) -> tuple[float, float]:
        """The errors of p and of T² d²p/dT², in energy⁴, that the input's own noise leaves."""
        return 0.0, 0.0

    def smooth_parts(self) -> list["Fluid"]:
        """This fluid cut at its kinks, coldest first."""
        if not self.kinks:
            return [self]
        cuts = [
            Limit(t, f"the sound speed jumps at T = {t:.6g}", physical=True) for t in self.kinks
        ]
        tops = [attrs.evolve(cut, temperature=math.nextafter(cut.temperature, 0)) for cut in cuts]
        ranges = zip([self.low, *cuts], [*tops, self.high], strict=True)
        return [attrs.evolve(self, low=low, high=high, kinks=()) for low, high in ranges]

    def is_sound(self, temperature: float) -> bool:
        _, entropy, capacity = self.state(temperature)
        return 0 < entropy < temperature * capacity

    def around(self, temperature: float, name: str, reheating: float = 1.0) -> "Fluid":
        """This fluid, limited to the range about T_n in which 0 < c_s < 1.

        ``reheating`` is the factor by which the latent heat could raise the temperature.
        """
        if not self.low.temperature <= temperature <= self.high.temperature:
            raise InputError(
                f"T_n = {temperature:.9g} is outside the range of the {name} phase, "
                f"{self.low.temperature:.9g} to {self.high.temperature:.9g}."
            )
        if not self.is_sound(temperature):
            _, entropy, capacity = self.state(temperature)
            raise ModelError(
                f"The {name} phase has dp/dT = {entropy:.6g} and d²p/dT² = {capacity:.6g} at "
                f"T = {temperature:.6g}, so it has no sound speed between 0 and 1. The pressure "
                "must be finite and include the radiation term."
            )
        low = self._limit(temperature, self.low, _SPAN[0] * temperature, name)
        high = self._limit(temperature, self.high, _SPAN[1] * reheating * temperature, name)
        return attrs.evolve(self, low=low, high=high)

    def _limit(self, start: float, own: Limit, furthest: float, name: str) -> Limit:
        if not min(start, furthest) <= own.temperature <= max(start, furthest):
            own = Limit(
                furthest, f"the {name} phase is not followed past T = {furthest:.6g}", False
            )
        good = start
        for bad in np.geomspace(start, own.temperature, 60).tolist():
            if not self.is_sound(bad):
                for _ in range(30):
                    middle = (good + bad) / 2
                    good, bad = (middle, bad) if self.is_sound(middle) else (good, middle)
                reason = f"the {name} phase has no sound speed between 0 and 1 past T = {good:.6g}"
                return Limit(good, reason, physical=False)
            good = bad
        return own


@attrs.frozen(eq=False, kw_only=True)
class PowerLawFluid(Fluid):
    """p = ω₀ (T/T₀)^μ / μ − ε, whose sound speed is constant: c_s² = 1/(μ − 1)."""

    enthalpy: float
    reference: float
    power: float
    vacuum_energy: float

    @classmethod
    def continuing(cls, fluid: Fluid, temperature: float, sound_speed: float) -> "PowerLawFluid":
        """The one with this sound speed that has another fluid's p and s at a temperature."""
        (pressure, entropy, _), power = fluid.state(temperature), 1 + sound_speed**-2
        enthalpy = temperature * entropy
        return cls(
            enthalpy=enthalpy,
            reference=temperature,
            power=power,
            vacuum_energy=enthalpy / power - pressure,
        )

    def state(self, temperature: float) -> tuple[float, float, float]:
        enthalpy = self.enthalpy * (temperature / self.reference) ** self.power
        entropy = enthalpy / temperature
        return (
            enthalpy / self.power - self.vacuum_energy,
            entropy,
            (self.power - 1) * entropy / temperature,
        )


@attrs.frozen(eq=False, kw_only=True)
class FunctionFluid(Fluid):
    """A user's p(T), with five-point differences."""

    pressure: Callable[[float], float]

    def state(self, temperature: float) -> tuple[float, float, float]:
        step = 2 * EPSILON**0.2 * temperature
        try:
            with np.errstate(all="ignore"):
                a, b, middle, c, d = (
                    float(self.pressure(temperature + k * step)) for k in range(-2, 3)
                )
        except WallFrameworkError:
            raise
        except (ValueError, ArithmeticError):  # how math.sqrt and interpolators say "out of range"
            return math.nan, math.nan, math.nan
        except Exception as error:
            raise ModelError(f"p(T) raised {error!r} at T = {temperature:.6g}.") from error
        bend = (16 * (b + c - 2 * middle) - (a + d - 2 * middle)) / (12 * step * step)
        return middle, (8 * (c - b) - (d - a)) / (12 * step), bend


@attrs.frozen(eq=False, kw_only=True)
class PiecewiseFluid(Fluid):
    """A quintic in T − T_i on each interval, which represents T⁴ exactly."""

    table: Array

    def state(self, temperature: float) -> tuple[float, float, float]:
        return kernels.fluids.state(self.table, temperature)

    def states(self, temperatures: Array) -> Array:
        return kernels.fluids.states(self.table, temperatures)
