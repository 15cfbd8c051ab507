"""The equation of state of a traced phase, refined until interpolation costs no accuracy."""

import math
from typing import Any

import attrs
import numpy as np

from wallframework.errors import ModelError
from wallframework.numerics import Array
from wallframework.phases.fluid import Limit, PiecewiseFluid
from wallframework.phases.minima import Minima, polish
from wallframework.phases.phase import Phase
from wallframework.potential.effective import RADIATION

_TOLERANCE = 1e-6  # on ds/dT for the cubic rule; the quintic that is used does far better
_MOST_SPLITS = 300  # intervals in one round
_FEWEST_STATES = 1e-3  # massless ones: with less entropy than this there is no plasma


@attrs.frozen(eq=False, kw_only=True)
class TracedFluid(PiecewiseFluid):
    phase: Phase

    def uncertainty(self, temperature: float) -> tuple[float, float]:
        at = np.array([temperature])
        value, bend = self.phase.potential.uncertainty(self.phase.interpolate(at), temperature)
        nodes = self.phase.nodes
        return value + float(np.interp(temperature, nodes.temperature, nodes.noise)), bend

    def frozen_sound_speed(self, temperature: float) -> float:
        nodes = self.phase.nodes
        softness = nodes.temperature * nodes.frozen_capacity / nodes.entropy
        here = float(np.interp(temperature, nodes.temperature, softness))
        return here**-0.5 if here > 0 else math.inf


def require_radiation(point: Minima, name: str, fewest: float = _FEWEST_STATES) -> None:
    temperature, entropy = float(point.temperature[0]), float(point.entropy[0])
    states = entropy / (4 * RADIATION * temperature**3)
    if not (states > fewest and entropy < temperature * point.capacity[0]):
        raise ModelError(
            f"The {name} phase has no radiation pressure to speak of at T = {temperature:.6g}: "
            f"its entropy is that of {states + 0.0:.3g} massless states, with no sound speed "
            "between 0 and 1. Set light_dof on the model, or add −g π² T⁴ / 90 to its potential. "
            "If it is there, a high-temperature expansion has broken down."
        )


def traced_fluid(
    pieces: list[Phase], temperature: float, name: str, floor: float, zero: Any
) -> TracedFluid:
    """The fluid of phases that join continuously, coldest first, as far about T as it is sound.

    Its pressure is ``zero`` − V.
    """
    phase = _joined(pieces)
    needed = max(int(np.searchsorted(phase.nodes.temperature, floor)) - 1, 0)
    nodes = phase.nodes.take(slice(needed, None))
    anchor = int(np.abs(nodes.temperature - temperature).argmin())
    require_radiation(nodes.take([anchor]), name, _FEWEST_STATES if name == "false" else 0.0)
    unsound = np.flatnonzero(
        (nodes.entropy <= 0) | (nodes.entropy >= nodes.temperature * nodes.capacity)
    )
    first = unsound[unsound < anchor].max(initial=-1) + 1
    after = unsound[unsound > anchor].min(initial=len(nodes.value))

    def limit(index: int, cut: bool, ends: bool) -> Limit:
        end = float(nodes.temperature[index])
        text = "has no sound speed" if cut else "ceases to exist" if ends else "is not followed"
        return Limit(end, f"the {name} phase {text} past T = {end:.6g}", ends and not cut)

    low = limit(first, first > 0, phase.ends_below and not needed)
    high = limit(after - 1, after < len(nodes.value), phase.ends_above)
    if after - first < 2:
        raise ModelError(f"At T = {temperature:.6g}, {high.reason} and {low.reason}.")
    phase = _refined(attrs.evolve(phase, nodes=nodes.take(slice(first, after))))
    starts = phase.nodes.temperature[:-1].tolist()
    coefficients, kinks = _quintics(phase, zero)
    return TracedFluid(
        low=low, high=high, kinks=kinks, starts=starts, coefficients=coefficients, phase=phase
    )


def _joined(pieces: list[Phase]) -> Phase:
    nodes = pieces[0].nodes
    for piece in pieces[1:]:
        nodes = Minima.join(
            nodes, piece.nodes.take(piece.nodes.temperature > nodes.temperature[-1])
        )
    return Phase(pieces[0].potential, nodes, pieces[0].ends_below, pieces[-1].ends_above)


def _defects(phase: Phase) -> tuple[Array, Array]:
    """What Δp lacks of the integral of the cubic through s and ds/dT, and how much it may."""
    nodes = phase.nodes
    width, entropy, capacity = np.diff(nodes.temperature), nodes.entropy, nodes.capacity
    integral = width * ((entropy[1:] + entropy[:-1]) / 2 - width * np.diff(capacity) / 12)
    defect = -np.diff(nodes.value).astype(float) - integral
    floor = nodes.noise[1:] * (30 + 3e3 * width / nodes.temperature[1:])
    allowed = _TOLERANCE * width**2 * np.minimum(capacity[1:], capacity[:-1]) + floor
    return np.where(np.abs(defect) > floor, defect, 0.0), allowed


def _refined(phase: Phase) -> Phase:
    grid, before = phase.nodes.temperature, np.full(len(phase.nodes.value) - 1, np.inf)
    for _ in range(5):
        defect, allowed = _defects(phase)
        parent = np.searchsorted(grid, phase.nodes.temperature[:-1], side="right") - 1
        grid = phase.nodes.temperature
        excess, error = np.abs(defect) / allowed, np.abs(defect) / np.diff(grid)
        # An error that did not shrink lies in the derivatives of V, or at one of a few kinks.
        promising = error < 0.3 * before[parent]
        promising[np.argsort(np.where(promising, 0.0, -error / phase.nodes.entropy[1:]))[:6]] = True
        coarse, before = np.flatnonzero((excess > 2) & promising), error
        coarse = coarse[np.argsort(-excess[coarse])[:_MOST_SPLITS]]
        if not coarse.size:
            break
        parts = np.minimum(np.ceil(np.cbrt(excess[coarse])), 8).astype(int)
        positions = [
            i + k / n
            for i, n in zip(coarse.tolist(), parts.tolist(), strict=True)
            for k in range(1, n)
        ]
        temperatures = np.interp(positions, np.arange(len(grid)), grid)
        guess = phase.interpolate(temperatures)
        found, good = polish(phase.potential, guess, temperatures)
        good &= phase.potential.scales.separation(found.fields, guess, temperatures) < 1
        good &= (found.entropy > 0) & (found.entropy < temperatures * found.capacity)
        nodes = Minima.join(phase.nodes, found.take(good))
        phase = attrs.evolve(phase, nodes=nodes.take(np.argsort(nodes.temperature)))
    return phase


def _quintics(phase: Phase, zero: Any) -> tuple[list[list[float]], tuple[float, ...]]:
    """The coefficients on each interval, and the temperatures at which ds/dT jumps down."""
    nodes = phase.nodes
    defect, allowed = _defects(phase)
    width = np.diff(nodes.temperature)
    secant, left, right = np.diff(nodes.entropy) / width, nodes.capacity[:-1], nodes.capacity[1:]
    # Across a kink or a second-order point a polynomial would ring, so s is drawn straight.
    wiggle = np.abs(2 * secant - left - right) + 8 * np.abs(defect) / width**2
    kinked = (np.abs(defect) > 1e3 * allowed) | (wiggle > 0.5 * np.minimum(left, right))
    falls = kinked & (right < 0.95 * left)
    falls[:-1] &= ~falls[1:]
    kinks = tuple(nodes.temperature[1:-1][falls[:-1]].tolist())
    straight = np.maximum(secant, np.minimum(left, right) / 2)
    secant, left, right = (np.where(kinked, straight, slope) for slope in (secant, left, right))
    bump = np.where(kinked, 0.0, defect) / width**2
    columns = [
        (zero - nodes.value[:-1]).astype(float),
        nodes.entropy[:-1],
        left / 2,
        ((3 * secant - 2 * left - right) / 3 + 10 * bump) / width,
        ((left + right - 2 * secant) / 4 - 15 * bump) / width**2,
        6 * bump / width**3,
    ]
    return np.array(columns).T.tolist(), kinks
