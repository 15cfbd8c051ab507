"""The nucleation rate against T, from bounces that are solved only where bubbles matter."""

import math
from typing import Any, NamedTuple

import attrs
import numpy as np
import scipy

from wallframework._numerics import Array
from wallframework.errors import NumericalError
from wallframework.nucleation.criterion import HubbleCriterion
from wallframework.nucleation.prefactor import log_quantum_prefactor, log_thermal_prefactor
from wallframework.nucleation.rate import Exponent, NucleationRate
from wallframework.phases.pair import PhasePair
from wallframework.phases.trace import is_rippled
from wallframework.thermo.universe import Cosmology

_STRIDE = 15.0  # in ln Γ between bounces
_EARLY = 22.0  # in ln Γ below its value at percolation: bubbles before that fill 1e-6 of space
_NEAR, _FAR = 0.88, 0.6  # the least ratios of temperatures, where bubbles matter and where not
_MOST_BOUNCES = 400
_TOLERANCE = 0.03  # on the interpolated ln Γ: twice the usual error of a coarse bounce
_HALVINGS = 5
_FORMING = 6.0  # in ln Γ below its value at T_p: most bubbles form within it


class Node(NamedTuple):
    """The rate at one temperature."""

    thermal: Exponent
    quantum: Exponent | None
    #: By how much ln Γ must still rise before bubbles count.
    deficit: float

    @property
    def temperature(self) -> float:
        return self.thermal.temperature

    @property
    def leading(self) -> Exponent:
        return max(filter(None, (self.thermal, self.quantum)), key=lambda part: part.log_rate)


@attrs.define(eq=False)
class RateCurve:
    """It interpolates B^(−1/2), which is nearly linear in T, from its values and slopes."""

    rate: NucleationRate
    cosmology: Cosmology
    coldest: float
    nodes: list[Node] = attrs.field(factory=list)  # hottest first
    #: Whether every bounce is refined until it converges. Most models' coarse ones are good enough.
    refines: bool = False

    @classmethod
    def starting(
        cls, rate: NucleationRate, cosmology: Cosmology, near: float | None
    ) -> "RateCurve":
        """With one bounce at which bubbles are still negligible, found from a T ``near`` it."""
        low, high = _coldest_plasma(rate.pair), rate.pair.t_max
        first = near if near and low < near < high else high - 0.2 * min(high - low, 0.3 * high)
        curve = cls(rate, cosmology, low)
        curve.nodes.append(curve._node(first, None))
        for _ in range(curve._most_nodes):
            hottest = curve.nodes[0]
            room, falls = high - hottest.temperature, hottest.thermal.slope > 0
            if (falls and hottest.deficit >= 0) or room < 1e-5 * (high - low):
                return curve
            step = math.inf
            if falls and hottest.leading.slope > 0:
                step = _change(hottest.leading, 3 - hottest.deficit)
            step = curve._fineness * min(step, (1 / _NEAR - 1) * hottest.temperature)
            hotter = curve._node(hottest.temperature + min(step, 0.7 * room), hottest)
            curve.nodes[:0] = [hotter, *curve._between(hotter, hottest)]
        raise NumericalError("percolation", f"S3/T does not rise towards T = {high:.6g}.")

    @property
    def pair(self) -> PhasePair:
        return self.rate.pair

    @property
    def accuracy(self) -> float:
        return self.pair.potential.accuracy

    @property
    def temperatures(self) -> Array:
        return np.array([node.temperature for node in self.nodes])

    def matters(self, index: int) -> bool:
        """Whether bubbles have begun to count, at this bounce or the next."""
        return any(node.deficit < _STRIDE for node in self.nodes[: index + 1])

    @property
    def still_rises(self) -> bool:
        """Whether thermal nucleation is still gaining at the coldest bounce."""
        return self.nodes[-1].thermal.slope > 0

    def extend(self) -> bool:
        """Add a colder bounce, unless the two phases coexist no further."""
        last, low = self.nodes[-1], self.coldest
        temperature, leading = last.temperature, last.leading
        if temperature - low < 2e-3 * min(self.pair.t_max - low, low):
            return False
        if len(self.nodes) > 2 * self._most_nodes:
            raise NumericalError(
                "percolation", f"S3/T cannot be followed below T = {temperature:.6g}."
            )
        drop = min(max(last.deficit, _STRIDE), 0.8 * leading.value)
        step = -_change(leading, -drop) if leading.slope > 0 else math.inf
        ratio = _NEAR if last.deficit < 3 * _STRIDE else _FAR
        step = self._fineness * min(step, (1 - ratio) * temperature)
        colder = self._node(temperature - min(step, 0.9 * (temperature - low)), last)
        self.nodes += [*self._between(last, colder), colder]
        return True

    def follow(self, rate: NucleationRate) -> None:
        """Go on with the same rate, which is now known down to a lower temperature."""
        self.rate, self.coldest = rate, _coldest_plasma(rate.pair)

    def leading_at(self, temperature: float) -> Exponent:
        """The converged bounce of the process that makes most bubbles there."""
        nearest = min(self.nodes, key=lambda node: abs(node.temperature - temperature))
        leading = self._node(temperature, nearest).leading
        return leading if self.refines else self.rate._converged(leading)

    def correct_by(self, converged: Exponent) -> bool:
        """Refine every bounce if the curve misses this converged one, and say whether it did."""
        is_quantum = converged.profile is not None and converged.profile.mesh.dimensions == 4
        known = [node.quantum if is_quantum else node.thermal for node in self.nodes[::-1]]
        if self.refines or not any(known):
            return False
        # The slope sets R*, so its error counts over the range of T in which most bubbles form.
        temperature = converged.temperature
        span = _FORMING / max(abs(converged.slope), 100 / temperature)
        at = temperature + 1e-3 * span * np.array([0.0, 1.0])
        value, hotter = _interpolated([*filter(None, known)], at, self.pair.t_max)
        miss = abs(value - converged.value) + abs(1e3 * (hotter - value) - span * converged.slope)
        if miss < self._allowed(converged):
            return False
        self.refines = True
        self.nodes = [self._node(node.temperature, node) for node in self.nodes]
        return True

    def log_rate(self, temperature: Array) -> Array:
        """ln Γ. Above the hottest bounce, B is continued along its tangent to infinity."""
        thermal = [node.thermal for node in self.nodes[::-1]]
        exponent = _interpolated(thermal, temperature, self.pair.t_max)
        grid, values, _, logs, _ = zip(*thermal, strict=True)
        beyond_usual = np.array(logs) - log_thermal_prefactor(np.array(grid), np.array(values))
        log = log_thermal_prefactor(temperature, exponent) - exponent
        log += np.interp(temperature, grid, beyond_usual)
        if not (quantum := [node.quantum for node in self.nodes[::-1] if node.quantum]):
            return log
        exponent = _interpolated(quantum, temperature, self.pair.t_max)
        known = [(q.temperature, q.profile.radius) for q in quantum if q.profile]
        radius = np.interp(temperature, *np.array(known).T)
        counts = np.interp(temperature, grid, [n.quantum is not None for n in self.nodes[::-1]]) > 0
        return np.logaddexp(
            log, np.where(counts, log_quantum_prefactor(radius, exponent) - exponent, -np.inf)
        )

    @property
    def _fineness(self) -> float:
        return self.accuracy**-0.25  # the interpolation is cubic

    @property
    def _most_nodes(self) -> int:
        return round(_MOST_BOUNCES / self._fineness)

    def _allowed(self, exponent: Exponent) -> float:
        """The error in B that is let pass. The kinks of a one-loop V keep it from falling fast."""
        return _TOLERANCE / self.accuracy**0.5 + 2 * exponent.value * exponent.noise

    def _between(self, hot: Node, cold: Node, halvings: int = _HALVINGS) -> list[Node]:
        """The further bounces that the interpolation needs, hottest first.

        S₃/T has a cusp at a continuous step of the false phase, and a kink where two tunnelling
        paths compete. Either makes the slopes at two bounces disagree with their values.
        """
        is_thermal = hot.leading is hot.thermal or cold.leading is cold.thermal
        if not (halvings and is_thermal and min(hot.deficit, cold.deficit) < 0):
            return []
        ends = [cold.thermal, hot.thermal]
        allowed = max(map(self._allowed, ends))
        if _departure_from_a_parabola(*ends) < allowed:
            return []
        middle = self._node((hot.temperature + cold.temperature) / 2, cold)
        expected = _interpolated(ends, np.array(middle.temperature), self.pair.t_max)
        sides = (hot.thermal, middle.thermal), (middle.thermal, cold.thermal)
        # A cusp can pass through the expected value, but then leaves one half as rough as before.
        roughness = max(_departure_from_a_parabola(*side) for side in sides)
        if abs(expected - middle.thermal.value) < allowed and roughness < 10 * allowed:
            return []
        return [
            *self._between(hot, middle, halvings - 1),
            middle,
            *self._between(middle, cold, halvings - 1),
        ]

    def _node(self, temperature: float, near: Node | None) -> Node:
        thermal = self.rate._estimate(temperature, near.thermal if near else None)
        quantum = self.rate._quantum(thermal, near.quantum if near else None)
        if self.refines:
            thermal = self.rate._converged(thermal)
            quantum = quantum and self.rate._converged(quantum)
        threshold = HubbleCriterion(cosmology=self.cosmology)._threshold_for(self.pair, thermal)
        deficit = thermal.value - threshold + self._margin(thermal)
        if quantum:
            needed = 4 * self.cosmology._log_hubble_rate(
                temperature, self.pair.energy_density(temperature)
            )
            deficit = min(deficit, needed - quantum.log_rate + self._margin(quantum))
        return Node(thermal, quantum, deficit)

    def _margin(self, exponent: Exponent) -> float:
        """ln(Γ/H⁴) at which bubbles begin to count. They fill space at Γ ~ β⁴."""
        speed = max(exponent.temperature * exponent.slope, 1.0)
        return 4 * math.log(speed) - 4 - _EARLY - math.log(self.accuracy)


def _interpolated(known: list[Exponent], temperature: Array, hottest: float) -> Array:
    """B, from bounces that are listed coldest first."""
    grid, values, slopes = np.array([exponent[:3] for exponent in known]).T
    roots = values**-0.5
    slopes = -(roots**3) / 2 * slopes
    inner: Any = roots[-1]
    if len(grid) > 1:
        spline = scipy.interpolate.CubicHermiteSpline(grid, roots, slopes)
        inner = spline(temperature.clip(grid[0], grid[-1]))
    continued = inner + min(slopes[-1], 0.0) * np.maximum(temperature - grid[-1], 0.0)
    return np.maximum(np.where(temperature < hottest, continued, 0.0), 1e-3) ** -2


def _departure_from_a_parabola(first: Exponent, second: Exponent) -> float:
    """By how much B changes otherwise than the mean slope of B^(−1/2) at two bounces predicts."""
    mean_slope = -sum(end.slope * end.value**-1.5 for end in (first, second)) / 4
    predicted = mean_slope * (second.temperature - first.temperature)
    miss = second.value**-0.5 - first.value**-0.5 - predicted
    return 2 * abs(miss) * min(first.value, second.value) ** 1.5


def _coldest_plasma(pair: PhasePair) -> float:
    """The pair's lowest T, or where the false phase loses the entropy that tells the time."""
    nodes = pair.false.nodes
    inside = np.flatnonzero((pair.t_min <= nodes.temperature) & (nodes.temperature < pair.t_max))
    if (nodes.entropy[inside] > 0).all():
        return pair.t_min
    for index in inside[inside > inside[nodes.entropy[inside] <= 0].max()]:
        if not is_rippled(pair.potential, nodes.at(index)):
            return float(nodes.temperature[index])
    raise NumericalError("percolation", f"the false phase has no entropy below {pair.t_max:.6g}.")


def _change(exponent: Exponent, gain: float) -> float:
    """The change of T that raises B by this much."""
    value = exponent.value
    return 2 * value * (1 - math.sqrt(value / (value + gain))) / exponent.slope
