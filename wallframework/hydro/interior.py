"""T and v inside a wall, from the fluxes that are constant through it.

    c₂ = ω γ² v,        c₁ = c₂ v + ½ φ'² − V(φ, T)        (arXiv:2511.22711, section 2)

Each has a subsonic and a supersonic solution, which merge at the sonic point.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from wallframework import _kernels as kernels
from wallframework._numerics import Array
from wallframework.errors import NumericalError
from wallframework.hydro.matched_wall import MatchedWall, Regime
from wallframework.thermo.transition import Transition

_NO_GRADIENT = np.empty((0, 0))


class Interior(NamedTuple):
    """The fluid at points inside walls. Each array has the shape (walls, points).

    Parameters
    ----------
    temperature : ndarray
        T, in the model's unit of energy.
    velocity : ndarray
        The fluid's speed in the wall's frame.
    enthalpy : ndarray
        ω = T s, in energy⁴.
    value : ndarray
        V(φ, T), counted from the transition's ``zero``, in energy⁴.
    boost : ndarray
        ln(γT / γ₊T₊), which is zero where entropy is conserved.
    choked : ndarray of bool
        True where the flow has reached a sonic point, so that the flux equations have no solution.
        The other arrays then hold a nearly sonic state.
    """

    temperature: Array
    velocity: Array
    enthalpy: Array
    value: Array
    boost: Array
    choked: Array


def with_gradient(
    transition: Transition, walls: Sequence[MatchedWall], fields: Array, gradient_energy: Any
) -> Interior:
    """Solve both flux equations at fields (n, walls, points), given ½ φ'² there."""
    kinetic, table = np.full(fields.shape[1:], gradient_energy, float), _table(transition, walls)
    rows = _solve(transition, table, fields, kinetic)
    may_fold = len(walls) == 1 and walls[0].regime is not Regime.DETONATION and rows[-1].any()
    if may_fold and kinetic.any():
        choked = rows[-1] > 0
        there = fields[:, 0, choked], kinetic[:, choked], transition.zero_in_parts, rows[:, choked]
        rows[:, choked] = transition.potential.serve(kernels.folds.cross, table, *there)
    return _shaped(rows, fields)


def isentropic(transition: Transition, walls: Sequence[MatchedWall], fields: Array) -> Interior:
    """Solve the energy flux together with γT = γ₊T₊, which conserves entropy."""
    return _shaped(_solve(transition, _table(transition, walls), fields, _NO_GRADIENT), fields)


def _shaped(rows: Array, fields: Array) -> Interior:
    rows = rows.reshape(len(rows), *fields.shape[1:])
    return Interior(rows[0], rows[1], rows[2], rows[3], rows[4], rows[5] > 0)


def _table(transition: Transition, walls: Sequence[MatchedWall]) -> Array:
    def row(wall: MatchedWall) -> tuple[float, ...]:
        ahead = (
            wall.t_plus,
            wall.v_plus,
            wall.enthalpy_plus,
            -transition.false.state(wall.t_plus)[0],
        )
        if wall.regime is not Regime.DETONATION:
            return *ahead, wall.t_minus, 1.0, False
        # No smooth flow can cross the frozen sound speed.
        sonic = transition.true.frozen_sound_speed(wall.t_minus)
        return *ahead, wall.t_minus, -1.0, wall.v_minus < sonic * (1 - 1e-6)

    return np.array([row(wall) for wall in walls])


def _solve(transition: Transition, table: Array, fields: Array, kinetic: Array) -> Array:
    potential, (false, true) = transition.potential, transition.phases
    noise = potential.noise.at_vacuum, potential.noise.of_radiation(1.0), potential.noise.of_unit
    phases = false.nodes.table, true.nodes.table, transition.zero_in_parts
    rows, lost = potential.serve(kernels.interior.solve, table, fields, kinetic, *phases, noise)
    if lost >= 0:
        where = potential.describe(fields.reshape(len(fields), -1)[:, lost], rows[0, lost])
        raise NumericalError(
            "hydrodynamics",
            f"the temperature inside the wall does not converge at {where}. Try "
            "pseudopotential='isentropic', which does not need it.",
        )
    return rows
