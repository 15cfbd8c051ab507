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
    """The lower or upper limit of the temperatures at which a `Fluid` is known.

    Parameters
    ----------
    temperature : float
        The limit, in the model's unit of energy.
    reason : str
        A clause for messages, such as "the table of the true phase ends at T = 3".
    physical : bool
        True at a spinodal point, where the phase ceases to exist. False if only our knowledge of it
        stops, so that a wall may lie beyond.
    """

    temperature: float
    reason: str
    physical: bool


@attrs.frozen(eq=False, kw_only=True)
class Fluid(abc.ABC):
    r"""One phase as a perfect fluid, given by its pressure p(T).

    $$s = \frac{dp}{dT}, \qquad \omega = T s, \qquad e = \omega - p,
    \qquad c_s^2 = \frac{s}{T\,ds/dT}$$

    A subclass must define `state`, for one temperature, as the fluid solvers call it that way. It
    may define `states`, `frozen_sound_speed` and `uncertainty`. Two fluids make an
    `EquationOfState`.

    Parameters
    ----------
    low : Limit, optional
        The lowest temperature at which it is known. By default zero.
    high : Limit, optional
        The highest one. By default there is none.
    kinks : tuple of float, optional
        The temperatures at which the sound speed jumps up on heating.
    table : ndarray, optional
        If p is a piecewise quintic, one row for each interval: its first temperature T_i, and the
        coefficients of p in ascending powers of T − T_i. The solvers then run in compiled code.

    Examples
    --------
    >>> class Radiation(wf.Fluid):
    ...     def state(self, temperature):
    ...         return temperature**4, 4 * temperature**3, 12 * temperature**2
    >>> print(f"{Radiation().sound_speed(2.0):.4f}")
    0.5774
    """

    low: Limit = Limit(0.0, "the temperature reaches zero", physical=True)
    high: Limit = Limit(math.inf, "the temperature has no bound", physical=False)
    kinks: tuple[float, ...] = ()
    table: Array | None = None

    @abc.abstractmethod
    def state(self, temperature: float) -> tuple[float, float, float]:
        """The pressure and its first two derivatives.

        Parameters
        ----------
        temperature : float
            T, in the model's unit of energy.

        Returns
        -------
        tuple of float
            p in energy⁴, s = dp/dT in energy³, and ds/dT in energy².
        """

    def states(self, temperatures: Array) -> Array:
        """`state` at many temperatures.

        Parameters
        ----------
        temperatures : ndarray
            M values of T, in the model's unit of energy.

        Returns
        -------
        ndarray
            The rows p, s and ds/dT, of shape (3, M).
        """
        return np.array([self.state(t) for t in temperatures.tolist()]).T

    def sound_speed(self, temperature: float) -> float:
        """The equilibrium sound speed, for which the fields follow their minimum.

        Parameters
        ----------
        temperature : float
            T, in the model's unit of energy.

        Returns
        -------
        float
            c_s in units of c. It is NaN below the fluid's range, where the T_n of a strongly
            supercooled transition may lie.
        """
        if temperature < self.low.temperature * (1 - _ROUNDING):
            return math.nan
        _, entropy, capacity = self.state(temperature)
        return math.sqrt(entropy / (temperature * capacity))

    def frozen_sound_speed(self, temperature: float) -> float:
        """The sound speed with the fields held fixed.

        Parameters
        ----------
        temperature : float
            T, in the model's unit of energy.

        Returns
        -------
        float
            c_s in units of c. It is infinite if ∂s/∂T at fixed fields is not positive.

        Raises
        ------
        InputError
            If the fluid has no potential behind it.
        """
        raise InputError("The frozen sound speed needs a potential: p(T) alone does not give it.")

    def uncertainty(self, temperature: float) -> tuple[float, float]:
        """The errors that the noise of the input leaves.

        Parameters
        ----------
        temperature : float
            T, in the model's unit of energy.

        Returns
        -------
        tuple of float
            The errors of p and of T² d²p/dT², both in energy⁴.
        """
        return 0.0, 0.0

    def smooth_parts(self) -> list["Fluid"]:
        """Cut this fluid at its ``kinks``.

        Returns
        -------
        list of Fluid
            The parts, coldest first.
        """
        if not self.kinks:
            return [self]
        cuts = [
            Limit(t, f"the sound speed jumps at T = {t:.6g}", physical=True) for t in self.kinks
        ]
        tops = [attrs.evolve(cut, temperature=math.nextafter(cut.temperature, 0)) for cut in cuts]
        ranges = zip([self.low, *cuts], [*tops, self.high], strict=True)
        return [attrs.evolve(self, low=low, high=high, kinks=()) for low, high in ranges]

    def is_sound(self, temperature: float) -> bool:
        """Whether the fluid has a positive entropy and a sound speed between 0 and 1.

        Parameters
        ----------
        temperature : float
            T, in the model's unit of energy.

        Returns
        -------
        bool
            True if 0 < s < T ds/dT.
        """
        _, entropy, capacity = self.state(temperature)
        return 0 < entropy < temperature * capacity

    def around(self, temperature: float, name: str, reheating: float = 1.0) -> "Fluid":
        """Limit this fluid to the range around a temperature in which 0 < c_s < 1.

        Parameters
        ----------
        temperature : float
            T, in the model's unit of energy.
        name : str
            "false" or "true", for messages.
        reheating : float, default 1.0
            The factor by which the latent heat could raise the temperature.

        Returns
        -------
        Fluid
            The same fluid with finite limits.

        Raises
        ------
        InputError
            If the temperature is outside the fluid's range.
        ModelError
            If the fluid has no sound speed there.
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
        curvature = (16 * (b + c - 2 * middle) - (a + d - 2 * middle)) / (12 * step * step)
        return middle, (8 * (c - b) - (d - a)) / (12 * step), curvature


@attrs.frozen(eq=False, kw_only=True)
class PiecewiseFluid(Fluid):
    """A quintic in T − T_i on each interval, which represents T⁴ exactly."""

    table: Array

    def state(self, temperature: float) -> tuple[float, float, float]:
        return kernels.fluids.state(self.table, temperature)

    def states(self, temperatures: Array) -> Array:
        return kernels.fluids.states(self.table, temperatures)
