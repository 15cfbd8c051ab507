"""Percolation by brute force: a shooting bounce and a direct double integral.

Of wallframework it uses values of V, the phases' positions and the vacuum energy. With more than
one field it also takes the rate, so that only the integral is its own.
"""

import functools
import math
from collections.abc import Iterator
from typing import Any

import attrs
import numba
import numpy as np
import scipy

from stress_checks import Complaint, Fault
from wallframework import Percolation, find_phases

PERCOLATED, COMPLETE = -math.log(1 - 0.28957), math.log(100)  # values of I = −ln P_false
_SPHERE = {3: 4 * math.pi, 4: 2 * math.pi**2}
_NEAR = 1e-3  # the offset from the true phase at which a thin wall's shot starts


@attrs.frozen(slots=False)
class Thermodynamics:
    """The plasma of one result, from differences of V."""

    result: Any

    @functools.cached_property
    def pair(self) -> Any:
        return self.result.nucleation_rate.pair

    @functools.cached_property
    def phases(self) -> Any:
        return find_phases(self.result.model)

    def entropy(self, fields: Any, t: Any) -> Any:
        near, far = (
            self.pair.potential(fields, t * (1 - h)) - self.pair.potential(fields, t * (1 + h))
            for h in (1e-3, 2e-3)
        )
        return np.asarray((8 * near - far) / (12e-3 * t), dtype=float)

    def energy(self, fields: Any, t: Any) -> Any:
        vacuum = self.pair.potential(fields, t) - self.pair.vacuum_energy
        return np.asarray(vacuum, dtype=float) + t * self.entropy(fields, t)

    def rounding(self, t: float) -> float:
        """Of the energy density. A heavy sector's vacuum energy leaves differences few digits."""
        return 1e-12 * abs(float(self.pair.potential(self.pair.false.interpolate(np.array(t)), t)))

    def hubble_rate(self, t: Any, cosmology: Any) -> Any:
        energy = self.energy(self.pair.false.interpolate(t), t) + cosmology.radiation_energy(t)
        return np.sqrt(8 * math.pi * energy / 3) * cosmology.unit / 1.220910e19


@numba.njit(cache=True)
def _force(x, knots, pieces):
    """dV/dx and d²V/dx² of a cubic spline."""
    index = min(max(np.searchsorted(knots, x) - 1, 0), len(knots) - 2)
    a, b, c, step = pieces[0, index], pieces[1, index], pieces[2, index], x - knots[index]
    return (3 * a * step + 2 * b) * step + c, 6 * a * step + 2 * b


@numba.njit(cache=True)
def _shot(aim, d, knots, pieces, barrier):
    """Whether it overshoots, ∫ r^(d−1) x'² dr, and the radius at half height.

    The centre is at x = 1/(1 + e^(−aim)). If that is too near the true phase, x = 1, the shot
    starts further out.
    """
    x, v, r = 1 / (1 + math.exp(-aim)), 0.0, 0.0
    if x > 1 - _NEAR:
        mass = math.sqrt(abs(_force(1.0, knots, pieces)[1]))
        x, r = 1 - _NEAR, (aim - math.log(1 / _NEAR - 1)) / mass
        v = -_NEAR * mass * mass * r / math.sqrt(d * d + (d - 1) * mass * r + (mass * r) ** 2)
    centre, kinetic, radius = x, 0.0, 0.0
    least = abs(_force(barrier, knots, pieces)[1])
    for _ in range(200_000):
        force, curvature = _force(x, knots, pieces)
        h = 0.03 / math.sqrt(max(abs(curvature), abs(force) / max(x, barrier), least))
        if r == 0:
            r, v = 1e-2 * h, 1e-2 * h * force / d
        h = min(h, 0.3 * r, 0.03 * max(x, barrier) / (abs(v) + 1e-300))
        a1 = force - (d - 1) * v / r
        v2 = v + h / 2 * a1
        a2 = _force(x + h / 2 * v, knots, pieces)[0] - (d - 1) * v2 / (r + h / 2)
        v3 = v + h / 2 * a2
        a3 = _force(x + h / 2 * v2, knots, pieces)[0] - (d - 1) * v3 / (r + h / 2)
        v4 = v + h * a3
        a4 = _force(x + h * v3, knots, pieces)[0] - (d - 1) * v4 / (r + h)
        middle = 2 * (r + h / 2) ** (d - 1) * (v2 * v2 + v3 * v3)
        kinetic += h / 6 * (r ** (d - 1) * v * v + middle + (r + h) ** (d - 1) * v4 * v4)
        x += h / 6 * (v + 2 * v2 + 2 * v3 + v4)
        v, r = v + h / 6 * (a1 + 2 * a2 + 2 * a3 + a4), r + h
        if radius == 0 and x < centre / 2:
            radius = r - (x - centre / 2) / v
        if x < 0 or v > 0:
            break
    return x < 0, kinetic, radius


def shooting_bounce(potential: Any, false: float, true: float, d: int) -> tuple[float, float]:
    """The O(d) action and radius of a function V(φ) of one field, by bisection."""

    def rise(x: Any) -> Any:
        return np.asarray(potential(false + x * (true - false)) - potential(false), dtype=float)

    rough = np.geomspace(1e-12, 1, 400)
    barrier = rough[rise(rough).argmax()]
    knots = barrier * np.sinh(np.linspace(-0.02, math.asinh(1.02 / barrier), 700))
    pieces = scipy.interpolate.CubicSpline(knots, rise(knots) / (true - false) ** 2).c
    low, high = math.log(barrier), 1e4
    for _ in range(52):
        overshoots, kinetic, radius = _shot(aim := (low + high) / 2, d, knots, pieces, barrier)
        low, high = (low, aim) if overshoots else (aim, high)
    return _SPHERE[d] / d * kinetic * (true - false) ** 2, radius


def _log_rate(result: Any, t: float) -> float:
    pair = result.nucleation_rate.pair
    if len(result.model.field_names) > 1:
        return result.nucleation_rate.log_rate(t)
    ends = pair.false.fields(t)[0], pair.true.fields(t)[0]
    (s3, _), (s4, radius) = (
        shooting_bounce(lambda phi: pair.potential([phi], t), *ends, d) for d in (3, 4)
    )
    thermal = 4 * math.log(t) + 1.5 * math.log(s3 / t / (2 * math.pi)) - s3 / t
    if radius * t > 1:  # the O(4) bounce does not fit into the period 1/T
        return thermal
    return np.logaddexp(thermal, 2 * math.log(s4 / (2 * math.pi * radius**2)) - s4)


def _sampled_rate(plasma: Thermodynamics, coldest: float, cosmology: Any) -> tuple[Any, Any]:
    """T and ln Γ, from the coldest up to where bubbles are negligible."""
    grid, logs, counts, step = [], [], [], 0.02 * (plasma.pair.t_max - coldest)
    t = coldest
    for _ in range(200):
        grid.append(t)
        logs.append(_log_rate(plasma.result, t))
        counts.append(logs[-1] - 4 * math.log(plasma.hubble_rate(np.array(t), cosmology)))
        if len(grid) > 1:
            change = abs(counts[-1] - counts[-2])
            step *= min(max(3.0, 0.2 * (max(counts) - counts[-1])) / (change + 1e-9), 2.0)
        if len(grid) > 4 and counts[-1] < max(counts) - 30:
            break
        step = min(step, 0.15 * t, 0.3 * (plasma.pair.t_max - t))
        t += step
    grid, logs = np.array(grid), np.array(logs)
    for _ in range(5):  # the rate has a cusp at a continuous step of the false phase
        counts = logs - 4 * np.log(plasma.hubble_rate(grid, cosmology))
        middles = (grid[1:] + grid[:-1]) / 2
        kinds = scipy.interpolate.CubicSpline, scipy.interpolate.Akima1DInterpolator
        inside = grid[:-1] + np.outer([0.25, 0.75], np.diff(grid))
        smooth, local = (kind(grid, logs)(inside) for kind in kinds)
        added = middles[
            (abs(smooth - local).max(axis=0) > 0.01) & (counts[:-1] > counts.max() - 15)
        ]
        places = grid.searchsorted(added)
        logs = np.insert(logs, places, [_log_rate(plasma.result, t) for t in added.tolist()])
        grid = np.insert(grid, places, added)
    return grid, logs


def double_integral(
    plasma: Thermodynamics, coldest: float, velocity: float, cosmology: Any
) -> tuple[Any, Any, Any]:
    """Falling T, and at each I and the number of bubbles in a volume H⁻³."""
    grid, logs = _sampled_rate(plasma, coldest, cosmology)
    t = np.interp(np.linspace(len(grid) - 1, 0, 700), range(len(grid)), grid)
    entropy, hubble = (
        plasma.entropy(plasma.pair.false.interpolate(t), t),
        plasma.hubble_rate(t, cosmology),
    )
    a, unit = np.cbrt(entropy[0] / entropy), hubble[0]
    running = functools.partial(scipy.integrate.cumulative_trapezoid, initial=0)
    time = running(unit / hubble, np.log(a))
    distance = running(velocity / a, time)
    log_rate = scipy.interpolate.CubicSpline(np.log(grid), logs)(np.log(t))
    births = np.exp(log_rate - 4 * math.log(unit)) * a**3
    radii = np.maximum(distance[:, None] - distance, 0.0)
    filled = 4 * math.pi / 3 * radii**3 @ (births * np.gradient(time))
    return t, filled, running(births * np.exp(-filled), time) * (unit / (a * hubble)) ** 3


def against_double_integral(plasma: Thermodynamics, found: Percolation) -> Iterator[Complaint]:
    """For a percolation at a fixed v_w, or at v_w = 1 if the bubbles never meet."""
    pair, cosmology = plasma.pair, found.cosmology
    if found.temperature is None:
        if len(plasma.result.model.field_names) == 1 and pair.t_min < 0.5 * pair.t_max:
            coldest = max(1.1 * pair.t_min, 0.01 * pair.t_max)
            if (filled := double_integral(plasma, coldest, 1.0, cosmology)[1][-1]) > 0.4:
                yield Fault.PERCOLATION, f"the bubbles never meet, though I reaches {filled:.3g}"
        return
    levels = {PERCOLATED: found.temperature, COMPLETE: found.completion_temperature}
    levels = {level: t for level, t in levels.items() if t and t > pair.t_min}
    if not levels:  # colder than the result's own phases were followed
        return
    t_p = found.temperature
    enthalpy = t_p * plasma.entropy(pair.false.interpolate(np.array(t_p)), t_p)
    if plasma.rounding(t_p) * abs(found.beta_over_h) > 1e-2 * enthalpy:
        return  # differences of V cannot tell the time
    t, filled, bubbles = double_integral(
        plasma, min(levels.values()), found.wall_velocity, cosmology
    )

    def at(temperature: float, values: Any) -> float:
        return math.exp(np.interp(-temperature, -t, np.log(values + 1e-300)))

    for level, temperature in levels.items():
        # An error of 3e-4 in S₃/T changes I by 5 %.
        if abs(math.log(at(temperature, filled) / level)) > 0.05:
            own = at(temperature, filled)
            yield Fault.PERCOLATION, f"at T = {temperature}, I is {own:.4g} and not {level:.4g}"
    own = at(found.temperature, bubbles * PERCOLATED / (filled + 1e-100)) ** (-1 / 3)
    if abs(found.separation / own - 1) > 0.01:
        yield Fault.PERCOLATION, f"R* H = {found.separation}, not {own}"
