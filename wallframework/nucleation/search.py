"""The highest temperature at which S₃/T reaches its threshold.

The search follows g = √(threshold / (S₃/T)), which starts from zero at T_c and is nearly linear
there. Nucleation is at g = 1. S₃/T can be U-shaped, so every maximum of g on the way is examined.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from wallframework.errors import NumericalError
from wallframework.nucleation.rate import Exponent


class Sample(NamedTuple):
    temperature: float
    g: float
    slope: float  # dg/dT

    @classmethod
    def of(cls, exponent: Exponent, threshold: float, threshold_slope: float) -> "Sample":
        g = math.sqrt(threshold / exponent.value)
        slope = g / 2 * threshold_slope / threshold - g / 2 * exponent.slope / exponent.value
        return cls(exponent.temperature, g, slope)

    @property
    def crossing(self) -> float:
        """Where the tangent reaches g = 1, if it does so on cooling."""
        return self.temperature + (1 - self.g) / self.slope if self.slope < 0 else -math.inf


Sampler = Callable[[float], Sample]
_CLOSE = 3e-3  # in g; the tangent from there is good to its square


def highest_crossing(
    sample: Sampler, low: float, high: float, first: float, critical: bool
) -> Sample | None:
    """A sample next to the highest crossing in [low, high], or None if there is none.

    ``first`` is where to start. Unless ``high`` is ``critical``, g may exceed one there already.
    """
    above = Sample(high, 0.0, -math.inf) if critical else sample(high)
    if above.g >= 1:
        return above
    temperature = first if critical else _colder(above, low, high)
    for _ in range(200):
        here = sample(temperature)
        if here.g < 1 and above.slope < 0 <= here.slope:
            here = _summit(sample, here, above) or here
        if here.g >= 1 or (here.g > 1 - _CLOSE and _near(here, above, low)):
            return _between(sample, here, above)
        if temperature <= low:
            return None
        above, temperature = here, _colder(here, low, high)
    raise NumericalError(
        "nucleation", f"the search for T_n does not end, at T = {temperature:.9g}."
    )


def _near(here: Sample, above: Sample, low: float) -> bool:
    """Whether the tangent can be trusted: near a summit it reaches g = 1 where g does not."""
    distance = here.temperature - here.crossing
    return here.crossing > low and abs(above.slope / here.slope - 1) * distance < 0.02 * (
        above.temperature - here.temperature
    )


def _colder(here: Sample, low: float, high: float) -> float:
    """The next temperature: along the tangent, but never so far that a dip could be skipped."""
    temperature = here.temperature
    supercooling = max(high - temperature, 0.05 * (high - low))
    furthest = max(
        temperature * (0.7 if temperature > 0.1 * high else 0.4), temperature - 3 * supercooling
    )
    # The barrier vanishes at a spinodal point, so that point is approached and not jumped to.
    if temperature - low > 0.02 * min(high - low, low):
        furthest = max(furthest, low + 0.15 * (temperature - low))
    return max(here.crossing, furthest, low)


def _summit(sample: Sampler, cold: Sample, hot: Sample) -> Sample | None:
    """A sample with g ≥ 1 near the maximum between two samples, if there is one."""
    for _ in range(30):
        width = hot.temperature - cold.temperature
        # g is concave near its maximum, so it lies under both tangents.
        if (
            max(cold.g + cold.slope * width, hot.g - hot.slope * width) < 1
            or width < 1e-6 * hot.temperature
        ):
            break
        middle = sample(cold.temperature + width / 2)
        if middle.g >= 1:
            return middle
        cold, hot = (middle, hot) if middle.slope >= 0 else (cold, middle)
    return None


def _between(sample: Sampler, here: Sample, hot: Sample) -> Sample:
    """Newton's method for g = 1, kept inside its bracket."""
    cold = here
    for _ in range(60):
        if here is cold and here.g < 1:
            return here
        inside = cold.temperature <= here.crossing <= hot.temperature
        if (
            inside and abs(here.g - 1) < _CLOSE
        ) or hot.temperature - cold.temperature < 1e-10 * hot.temperature:
            return here
        here = sample(here.crossing if inside else (cold.temperature + hot.temperature) / 2)
        cold, hot = (here, hot) if here.g >= 1 else (cold, here)
    raise NumericalError("nucleation", f"T_n does not converge near T = {here.temperature:.9g}.")
