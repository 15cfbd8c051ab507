"""Solving one wall's equations, from the profile of a wall nearby."""

import math
from collections.abc import Callable
from typing import NamedTuple

import attrs
import numpy as np
import scipy

from wallframework._numerics import Array, length
from wallframework.hydro.matched_wall import MatchedWall
from wallframework.thermo.transition import Transition
from wallframework.transport.boltzmann.ansatz import solve_with_ansatz
from wallframework.transport.boltzmann.equations import (
    Equations,
    Evaluation,
    Responds,
    Sides,
    State,
)
from wallframework.transport.boltzmann.iteration import iterate
from wallframework.transport.boltzmann.mesh import Mesh
from wallframework.transport.boltzmann.relaxation_rates import Rates

_PATHS, _NEAREST, _FURTHEST = (
    30.0,
    30.0,
    1e5,
)  # the mesh's reach: in free paths, and its limits in widths
_WIDTHS = 1.2  # the ratio between the widths that meshes are made for


class Profile(NamedTuple):
    """The fields (points, n) against z, in the model's unit, with the true phase first."""

    z: Array
    fields: Array

    @property
    def width(self) -> float:
        """L = Δφ/(2 max|φ'|), with Δφ the length of the path."""
        steps = length(np.diff(self.fields.T))
        return float(steps.sum() / (2 * (steps / np.diff(self.z)).max()))

    def centred(self) -> "Profile":
        """With z = 0 halfway along the path."""
        travelled = np.append(0.0, np.cumsum(length(np.diff(self.fields.T))))
        return Profile(self.z - np.interp(travelled[-1] / 2, travelled, self.z), self.fields)


@attrs.frozen(eq=False)
class Solved:
    wall: MatchedWall
    equations: Equations
    unknowns: Array
    evaluation: Evaluation
    friction: float  # η, in the equations' unit
    has_own_profile: bool = False

    @property
    def gain(self) -> float:
        """σ."""
        return float(self.evaluation.gains.sum())

    @property
    def state(self) -> State:
        return self.equations.split(self.unknowns)

    @property
    def profile(self) -> Profile:
        z, fields = self.equations.mesh.continuous(self.state.fields)
        return Profile(z / self.equations.unit, fields * self.equations.unit)

    @property
    def departure(self) -> Array:
        """The root mean square of χ = δf/f(1 ± f), (species, points).

        Where a species is heavy and rare, it is taken against its density on its lighter side.
        """
        roots = self.evaluation.moments.roots
        c = self.state.coefficients.swapaxes(0, 1).reshape(roots.shape[:4])
        density = self.equations.kinetics.leading_entry(roots)[..., 0] ** 2
        moments = (c[..., None, :] @ roots)[..., 0, :]
        squares = (moments**2).sum(axis=(2, 3)) * density / density.max(axis=1, keepdims=True) ** 2
        return np.sqrt(squares) * self.equations.kinetics.unit_coefficient


@attrs.frozen(eq=False)
class Solver:
    transition: Transition
    rates: Rates
    masses: Callable[[Array], Array]
    unit: float
    spacing: float

    def frozen(self, wall: MatchedWall, start: Profile) -> Solved:
        """With the fields and the fluid as they are guessed. That is linear, and never singular."""
        equations, unknowns = self._set_up(wall, start, "δf")
        here = equations.evaluate(unknowns, 0.0)
        unknowns = unknowns - here.linearised().solve(here.residual)
        return Solved(wall, equations, unknowns, equations.evaluate(unknowns, 0.0), 0.0)

    def solve(self, wall: MatchedWall, start: Profile, friction: float = 0.0) -> Solved | None:
        """None if it does not converge. A wall that ends up far from its mesh gets another."""
        for _ in range(3):
            has_ansatz = self.rates.kinetics.scheme.tanh_ansatz
            equations, unknowns = self._set_up(wall, start, "fluid" if has_ansatz else "fields")
            with np.errstate(all="ignore"):
                root = (solve_with_ansatz if has_ansatz else iterate)(equations, unknowns, friction)
            if root is None:
                return None
            solved = Solved(wall, equations, *root, has_own_profile=True)
            start, friction = solved.profile, solved.friction
            if 0.6 < start.width * self.unit / equations.width < 1.8:
                return solved
        return None

    def _set_up(
        self, wall: MatchedWall, start: Profile, responds: Responds
    ) -> tuple[Equations, Array]:
        transition, unit, start = self.transition, self.unit, start.centred()
        false, true = transition.phases
        ends = [
            p.minima(np.array([t])).fields for p, t in ((false, wall.t_plus), (true, wall.t_minus))
        ]
        sides = Sides.of(wall, np.hstack(ends), unit)
        width = _WIDTHS ** round(math.log(start.width * unit, _WIDTHS))
        path = _PATHS * math.cosh(sides.frame) / self.rates.slowest
        # Ahead of a slow wall, particles diffuse much further than one free path.
        reaches = np.array([path, path * max(1.0, 1 / (3 * wall.v_plus))])
        behind, ahead = reaches.clip(_NEAREST * width, _FURTHEST * width)
        mesh = Mesh.around(width, behind, ahead, self.spacing)
        equations = Equations(
            transition, self.rates, self.masses, unit, sides, mesh, width, responds
        )

        spline = scipy.interpolate.PchipInterpolator(start.z * unit, start.fields / unit)
        fields = spline(mesh.z.clip(spline.x[0], spline.x[-1]))
        behind, ahead = spline(spline.x[[0, -1]])
        share = ((fields - ahead) @ (behind - ahead) / ((behind - ahead) ** 2).sum())[:, None]
        fields += share * (sides.fields[0] - behind) + (1 - share) * (sides.fields[1] - ahead)
        unknowns = np.zeros((len(mesh.z), equations.size))
        state = equations.split(unknowns)
        state.fields[:], state.gradient[:] = fields, mesh.derivative(fields, *sides.fields)
        state.fluid[:] = self._guessed_fluid(sides, fields, share[:, 0])
        return equations, unknowns

    def _guessed_fluid(self, sides: Sides, fields: Array, share: Array) -> Array:
        """T follows the entropy that the fields have released, and v keeps the energy flux."""

        def entropy(warmth: Array) -> Array:
            at = self.unit * fields.T, self.unit * np.exp(warmth)
            return self.transition.potential.thermal(*at)[1].astype(float)

        released = entropy(np.full(len(fields), sides.warmth.mean()))
        released -= released[-1]
        is_monotonic = abs(released[0]) > 0.8 * np.abs(released).max()
        share = (released / released[0] if is_monotonic else share**2).clip(0.0, 1.0)
        warmth = sides.warmth[1] + np.subtract(*sides.warmth) * share
        enthalpy = entropy(warmth) * np.exp(warmth)
        enthalpy = np.maximum(enthalpy, enthalpy[[0, -1]].min() / 2)
        rapidity = np.arcsinh(math.sinh(2 * sides.rapidity[1]) * enthalpy[-1] / enthalpy) / 2
        return np.column_stack([warmth, rapidity])
