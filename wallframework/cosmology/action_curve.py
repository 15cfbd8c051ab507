"""S₃/T against T, from bounces that are solved only where bubbles matter."""

import math
from typing import Any

import attrs
import numpy as np
import scipy

from wallframework._numerics import Array
from wallframework.errors import NumericalError
from wallframework.nucleation.bounce.minimisation import Bounce
from wallframework.nucleation.bounce.solver import find_bounce
from wallframework.nucleation.criterion import HubbleCriterion
from wallframework.phases.pair import PhasePair
from wallframework.phases.trace import is_rippled
from wallframework.thermo.universe import Cosmology

_STRIDE = 15.0  # in S₃/T between bounces
_EARLY = 22.0  # in S₃/T above its value at percolation: bubbles before that fill 1e-6 of space
_NEAR, _FAR = 0.88, 0.6  # the least ratios of temperatures, where bubbles matter and where not
_MOST_BOUNCES = 300


@attrs.define(eq=False)
class ActionCurve:
    """It interpolates (S₃/T)^(−1/2), which is nearly linear in T, from its values and slopes."""

    pair: PhasePair
    cosmology: Cosmology
    bounces: list[Bounce]  # hottest first
    coldest: float

    @classmethod
    def starting(cls, pair: PhasePair, cosmology: Cosmology, near: float | None) -> "ActionCurve":
        """With one bounce at which bubbles are still negligible, found from a T ``near`` it."""
        low, high = _coldest_plasma(pair), pair.t_max
        first = near if near and low < near < high else high - 0.2 * min(high - low, 0.3 * high)
        curve = cls(pair, cosmology, [find_bounce(pair, first)], low)
        for _ in range(30):
            hottest = curve.bounces[0]
            lacking, room = -curve._lead(hottest), high - hottest.temperature
            falls = _slope(hottest) > 0
            if (falls and lacking <= 0) or room < 1e-5 * (high - low):
                return curve
            step = _change(hottest, lacking + 3) if falls else math.inf
            step = min(step, 0.7 * room, (1 / _NEAR - 1) * hottest.temperature)
            curve.bounces.insert(0, find_bounce(pair, hottest.temperature + step, hottest))
        raise NumericalError("percolation", f"S3/T does not rise towards T = {high:.6g}.")

    @property
    def temperatures(self) -> Array:
        return np.array([bounce.temperature for bounce in self.bounces])

    def matters(self, index: int) -> bool:
        """Whether bubbles have begun to count, at this bounce or the next."""
        return any(self._lead(bounce) < _STRIDE for bounce in self.bounces[: index + 1])

    @property
    def still_falls(self) -> bool:
        return _slope(self.bounces[-1]) > 0

    def extend(self) -> bool:
        """Add a colder bounce, unless the two phases are at their end."""
        last, low = self.bounces[-1], self.coldest
        temperature, lead = last.temperature, self._lead(last)
        if temperature - low < 2e-3 * min(self.pair.t_max - low, low):
            return False
        if len(self.bounces) > _MOST_BOUNCES:
            raise NumericalError(
                "percolation", f"S3/T cannot be followed below T = {temperature:.6g}."
            )
        drop = min(max(lead, _STRIDE), 0.8 * last.action / temperature)
        step = -_change(last, -drop) if _slope(last) > 0 else math.inf
        ratio = _NEAR if lead < 3 * _STRIDE else _FAR
        step = min(step, (1 - ratio) * temperature, 0.9 * (temperature - low))
        self.bounces.append(find_bounce(self.pair, temperature - step, last))
        return True

    def __call__(self, temperature: Array) -> Array:
        """S₃/T. Above the hottest bounce it is continued along its tangent, to infinity."""
        grid = self.temperatures[::-1]
        values = np.array([_action(bounce) ** -0.5 for bounce in self.bounces[::-1]])
        slopes = -(values**3) / 2 * np.array([_slope(bounce) for bounce in self.bounces[::-1]])
        inner: Any = values[-1]
        if len(grid) > 1:
            inner = scipy.interpolate.CubicHermiteSpline(grid, values, slopes)(
                temperature.clip(*grid[[0, -1]])
            )
        roots = inner + min(slopes[-1], 0.0) * np.maximum(temperature - grid[-1], 0.0)
        return np.maximum(roots * (temperature < self.pair.t_max), 1e-3) ** -2

    def log_rate(self, temperature: Array) -> Array:
        """ln Γ, with Γ = T⁴ (S₃/2πT)^(3/2) exp(−S₃/T)."""
        action = self(temperature)
        return 4 * np.log(temperature) + 1.5 * np.log(action / (2 * math.pi)) - action

    def _lead(self, bounce: Bounce) -> float:
        """By how much S₃/T must still fall before bubbles count. They fill space at Γ ~ β⁴."""
        temperature = bounce.temperature
        threshold = HubbleCriterion(cosmology=self.cosmology).threshold(self.pair, temperature)
        speed = max(temperature * _slope(bounce), 1.0)
        return _action(bounce) - (threshold - 4 * math.log(speed) + 4 + _EARLY)


def _coldest_plasma(pair: PhasePair) -> float:
    """The pair's end, or where the false phase stops being a fluid whose entropy tells the time."""
    nodes = pair.false.nodes
    inside = np.flatnonzero((pair.t_min <= nodes.temperature) & (nodes.temperature < pair.t_max))
    if (nodes.entropy[inside] > 0).all():
        return pair.t_min
    for index in inside[inside > inside[nodes.entropy[inside] <= 0].max()]:
        if not is_rippled(pair.potential, nodes.at(index)):
            return float(nodes.temperature[index])
    raise NumericalError("percolation", f"the false phase has no entropy below {pair.t_max:.6g}.")


def _action(bounce: Bounce) -> float:
    return bounce.action / bounce.temperature


def _slope(bounce: Bounce) -> float:
    return (bounce.action_slope - _action(bounce)) / bounce.temperature


def _change(bounce: Bounce, gain: float) -> float:
    """The change of T that raises S₃/T by this much."""
    action = _action(bounce)
    return 2 * action * (1 - math.sqrt(action / (action + gain))) / _slope(bounce)
