"""T and v inside a wall, from the fluxes that are constant through it.

    c₂ = ω γ² v,        c₁ = c₂ v + ½ φ'² − V(φ, T)        (arXiv:2511.22711, section 2)

Each has a subsonic and a supersonic solution, which merge where the flow chokes. In terms of the
rapidity m of v, the fluxes below stay finite as v → 1.
"""

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from wallframework.errors import NumericalError
from wallframework.hydro.matched_wall import MatchedWall, Regime, rapidity
from wallframework.numerics import Array
from wallframework.phases.transition import Transition

_TOLERANCE = 1e-8  # on a Newton step in ln T, which is then applied
_FOLD = 2.0  # times T₊ − T₋: how much colder than a choked point a solution is looked for
_FOLD_ROUNDS = 8  # each of which narrows it sixteenfold
_COLDEST = 1e-2  # of T₊


class Interior(NamedTuple):
    """The fluid at points inside walls, each array (walls, points).

    Where the flow is ``choked`` there is no solution, and the arrays hold a near-sonic state.
    """

    temperature: Array
    velocity: Array
    enthalpy: Array
    value: Array  # V(φ, T)
    boost: Array  # ln(γT / γ₊T₊)
    choked: Array


class _Ahead(NamedTuple):
    """What fixes the fluxes, repeated for every point."""

    temperature: Array
    rapidity: Array
    enthalpy: Array
    value: Array


# From the state ahead and T, V, ω and m: a residual of slope (1 − v²/c_s²)/(1 + v²) in ln T.
Equation = Callable[[_Ahead, Array, Array, Array, Array], Array]


def with_gradient(
    transition: Transition, walls: Sequence[MatchedWall], fields: Array, gradient_energy: Any
) -> Interior:
    """Solve both flux equations at fields (n, walls, points), given ½ φ'² there."""
    kinetic = np.broadcast_to(gradient_energy, fields.shape[1:]).ravel()

    inside = _solve(transition, walls, fields, functools.partial(_momentum, kinetic))
    if len(walls) == 1 and kinetic.any() and walls[0].regime is not Regime.DETONATION:
        _cross_folds(transition, walls[0], fields[:, 0], kinetic, inside)
    return inside


def _momentum(
    kinetic: Array, ahead: _Ahead, _: Array, value: Array, enthalpy: Array, m: Array
) -> Array:
    inertia = ahead.enthalpy * np.sinh(ahead.rapidity) * np.sinh(m - ahead.rapidity) / np.cosh(m)
    return (inertia + kinetic - (value - ahead.value)) / enthalpy


def _cross_folds(
    transition: Transition, wall: MatchedWall, fields: Array, kinetic: Array, inside: Interior
) -> None:
    """Fill in the points of a subsonic wall that only seem to choke.

    Where a resummed m² passes through zero, the heat capacity diverges and the flow is supersonic
    over a sliver of T. Newton's method stops at the sliver, with the solution just beyond it.
    """
    if not (index := np.flatnonzero(inside.choked[0])).size:
        return
    front = (
        wall.t_plus,
        rapidity(wall.v_plus),
        wall.enthalpy_plus,
        -transition.false.state(wall.t_plus)[0],
    )
    ahead, hot = _Ahead(*map(np.array, front)), np.full(len(index), max(wall.t_plus, wall.t_minus))
    cold = inside.temperature[0, index] - _FOLD * abs(wall.t_plus - wall.t_minus)
    for _ in range(_FOLD_ROUNDS):
        grid = cold[:, None] + (hot - cold)[:, None] * np.linspace(0, 1, 17)
        flat = transition.thermal(np.repeat(fields[:, index], 17, axis=1), grid.ravel())
        value, enthalpy = flat[0].reshape(grid.shape), grid * np.abs(flat[1]).reshape(grid.shape)
        m = _rapidity(ahead, enthalpy)
        below = _momentum(kinetic[index, None], ahead, grid, value, enthalpy, m) < 0
        rows = np.flatnonzero(below.any(axis=1) & ~below[:, -1])
        if not rows.size:
            return
        last = 16 - below[rows, ::-1].argmax(axis=1)
        index, cold, hot = index[rows], grid[rows, last], grid[rows, last + 1]
    value, enthalpy, m = (part[rows, last] for part in (value, enthalpy, m))
    solved = (cold, np.tanh(m), enthalpy, value, _boost(ahead, cold, m), False)
    for column, found in zip(inside, solved, strict=True):
        column[0, index] = found


def isentropic(transition: Transition, walls: Sequence[MatchedWall], fields: Array) -> Interior:
    """Solve the energy flux together with γT = γ₊T₊, which conserves entropy."""
    return _solve(transition, walls, fields, lambda ahead, t, _v, _w, m: _boost(ahead, t, m))


def _turns_subsonic(transition: Transition, wall: MatchedWall) -> bool:
    """Whether a detonation ends below the frozen sound speed, which no smooth flow can cross."""
    if wall.regime is not Regime.DETONATION:
        return False
    return wall.v_minus < transition.true.frozen_sound_speed(wall.t_minus) * (1 - 1e-6)


def _boost(ahead: _Ahead, temperature: Array, m: Array) -> Array:
    return np.log(temperature / ahead.temperature * np.cosh(m) / np.cosh(ahead.rapidity))


def _rapidity(ahead: _Ahead, enthalpy: Array) -> Array:
    """The m that carries the energy flux."""
    return np.arcsinh(np.sinh(2 * ahead.rapidity) * ahead.enthalpy / enthalpy) / 2


def _bent(newton: Array, slope: Array, v2: Array, softness: Array) -> Array:
    """Newton's step, taken to the root of the parabola, as it crawls near the sonic point."""
    growth, inertia = 1 + softness, 1 + v2
    bend = growth * (1 + 2 * growth * v2 * (1 - v2) / (slope * inertia * inertia * inertia))
    discriminant = 1 + 2 * newton * bend
    return np.where(discriminant > 0, 2 * newton / (1 + np.sqrt(np.abs(discriminant))), newton)


def _solve(
    transition: Transition, walls: Sequence[MatchedWall], fields: Array, equation: Equation
) -> Interior:
    """Newton's method in ln T, kept on the side of the sonic point where each wall's flow is."""
    potential, shape = transition.potential, fields.shape[1:]
    rows = [
        (
            w.t_plus,
            rapidity(w.v_plus),
            w.enthalpy_plus,
            -transition.false.state(w.t_plus)[0],
            w.t_minus,
            -1 if w.regime is Regime.DETONATION else 1,
        )
        for w in walls
    ]
    *front, t_minus, side = np.repeat(np.array(rows).T, shape[1], axis=1)
    ahead = _Ahead(*front)
    first, last = transition.end_points(ahead.temperature[:: shape[1]], t_minus[:: shape[1]])
    depth = ((fields - first[..., None]) ** 2).sum(axis=0) / ((last - first) ** 2).sum(axis=0)[
        :, None
    ]
    temperature = (
        ahead.temperature + (t_minus - ahead.temperature) * np.minimum(depth.ravel(), 1) * 0.9
    )
    points = fields.reshape(len(fields), -1)
    noise = potential.noise.at_vacuum + potential.noise.of_radiation(temperature)
    tolerance = _TOLERANCE + 1e4 * (noise + potential.noise.of_value(ahead.value)) / ahead.enthalpy
    good = np.full(temperature.shape, np.nan)  # the last T on the right side of the sonic point
    bad, hopeless = good.copy(), np.zeros(temperature.shape, dtype=bool)
    longest, last_step = np.full(temperature.shape, 0.3), np.zeros(temperature.shape)
    for count in range(120):
        value, entropy, capacity = transition.thermal(points, temperature)
        positive = entropy > 0
        entropy = np.where(positive, entropy, ahead.enthalpy / temperature)
        enthalpy, softness = temperature * entropy, temperature * capacity / entropy
        m = _rapidity(ahead, enthalpy)
        residual, v2 = equation(ahead, temperature, value, enthalpy, m), np.tanh(m) ** 2
        slope = (1 - v2 * softness) / (1 + v2)
        right = (slope * side > 0) & positive
        usable = np.where(right, slope, np.inf)
        step = _bent(-residual / usable, usable, v2, softness)
        if count > 8:  # at a kink of V the steps can cycle, so each reversal halves them
            longest = np.where(step * last_step < 0, np.abs(last_step) / 2, longest)
        step = last_step = step.clip(-longest, longest)
        solved = right & (np.abs(step) <= tolerance)
        choked = np.zeros(solved.shape, dtype=bool)
        target = temperature * np.exp(step)
        if not solved.all():
            good, bad = np.where(right, temperature, good), np.where(right, bad, temperature)
            hopeless = np.where(right, hopeless, (residual > 0) | ~positive)
            crosses = right & ((target - bad) * (temperature - bad) <= 0)
            # Near its minimum the residual is convex, so a tangent that overshoots proves no root.
            choked = ~solved & (
                (crosses & hopeless & (np.abs(slope) < 0.2))
                | (np.abs(good - bad) < tolerance * good)
                # Where V is negative enough, even a fluid at T = 0 would carry too much momentum.
                | (temperature < _COLDEST * ahead.temperature)
            )
            retreat = np.where(np.isnan(good), temperature * (1 + 0.1 * side), (good + bad) / 2)
            target = np.where(right & ~crosses, target, retreat)
        if (solved | choked).all():
            step *= solved
            choked |= np.repeat([_turns_subsonic(transition, w) for w in walls], shape[1]) & (
                depth.ravel() > 0.9
            )
            value = value - enthalpy * step
            temperature, enthalpy = temperature * (1 + step), enthalpy * (1 + (1 + softness) * step)
            m = _rapidity(ahead, enthalpy)
            columns = (
                temperature,
                np.tanh(m),
                enthalpy,
                value,
                _boost(ahead, temperature, m),
                choked,
            )
            return Interior(*(column.reshape(shape) for column in columns))
        temperature = np.where(choked, temperature, target)
    index = int((solved | choked).argmin())
    where = potential.describe(points[:, index], temperature[index])
    raise NumericalError(
        "hydrodynamics", f"the temperature inside the wall does not converge at {where}."
    )
