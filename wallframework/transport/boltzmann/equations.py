"""The Boltzmann equations, the two conservation laws and the field equations of one wall.

    −φ'' + ∂V/∂φ + Σ (N/2) (∂m²/∂φ) ∫ d³p δf/((2π)³ E) = η φ'
    T^zν of the fluid and the fields + Σ N ∫ d³p p^z p^ν δf/((2π)³ E) = constant

η is whatever holds this wall steady, and is zero for a stationary one. All of it is one system of
first order, because δf and the fluid's T and v overlap when most of the plasma is out of
equilibrium. Energies are in units of T_n.
"""

import functools
import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import attrs
import numpy as np

from wallframework._numerics import TINY, Array, length
from wallframework.hydro.matched_wall import MatchedWall, rapidity
from wallframework.thermo.transition import Transition
from wallframework.transport.boltzmann.kinetics import Kinetics, Moments
from wallframework.transport.boltzmann.mesh import Factors, Mesh
from wallframework.transport.boltzmann.relaxation_rates import Rates
from wallframework.transport.collisions.basis import Size

#: What is solved for: δf alone, δf and the fluid, or both and the fields.
Responds = Literal["δf", "fluid", "fields"]
_LUMINAL = 7.0  # a rapidity past which nothing changes by more than 1e-6
_MIXING, _ORDER = 0.5, 8  # of the filter: its rate in 1/width, and how sharply it sets in
_STEP = 1e-5  # of the distance between the phases, for ∂m²/∂φ


class Sides(NamedTuple):
    """The rapidities, ln T and the fields, each behind the wall and ahead of it."""

    rapidity: Array
    warmth: Array
    fields: Array  # (2, n)

    @classmethod
    def of(cls, wall: MatchedWall, fields: Array, unit: float) -> "Sides":
        ahead = min(rapidity(wall.v_plus), _LUMINAL)
        # The energy flux gives the other one, also where v₋ has no digits left.
        behind = math.asinh(math.sinh(2 * ahead) * wall.enthalpy_plus / wall.enthalpy_minus) / 2
        warmth = np.log(np.array([wall.t_minus, wall.t_plus]) / unit)
        return cls(np.array([behind, ahead]), warmth, fields.T[::-1].astype(float) / unit)

    @property
    def frame(self) -> float:
        """The wall's rapidity in the frame of the momenta."""
        return float(self.rapidity.mean())


class State(NamedTuple):
    """Views of the unknowns at each point."""

    coefficients: Array  # (points, species, basis)
    fluid: Array  # (points, 2): ln T and the rapidity
    fields: Array
    gradient: Array


class Evaluation(NamedTuple):
    """The equations at one state."""

    residual: Array
    #: σ, split into the work that is done on each species.
    gains: Array
    masses: Array  # m²/T², (species, points)
    moments: Moments
    force: Array  # ∂V/∂φ and the friction, (points, n)
    hessian: Array
    linearised: Callable[[], Factors]


@attrs.frozen(eq=False)
class Equations:
    transition: Transition
    rates: Rates
    masses: Callable[[Array], Array]  # from fields (n, M) in energy to m²/T² (species, M)
    unit: float
    sides: Sides
    mesh: Mesh
    width: float
    responds: Responds
    _speeds: list[Array] = attrs.field(factory=list, init=False)

    @property
    def kinetics(self) -> Kinetics:
        return self.rates.kinetics

    @property
    def size(self) -> int:
        return self._kinetic + 2 + 2 * self.sides.fields.shape[1]

    def split(self, unknowns: Array) -> State:
        fluid, count = self._kinetic, self.sides.fields.shape[1]
        coefficients = unknowns[:, :fluid].reshape(len(unknowns), len(self.kinetics.particles), -1)
        return State(
            coefficients,
            unknowns[:, fluid : fluid + 2],
            unknowns[:, fluid + 2 : -count],
            unknowns[:, -count:],
        )

    def evaluate(self, unknowns: Array, friction: float) -> Evaluation:
        state, mesh, sides, kinetics = self.split(unknowns), self.mesh, self.sides, self.kinetics
        c, (warmth, y) = state.coefficients.swapaxes(0, 1), state.fluid.T
        gamma, speed, boost = math.cosh(sides.frame), math.tanh(sides.frame), sides.frame - y
        masses, slopes = self._masses_and_slopes(state.fields)
        moments = kinetics.moments(masses, warmth, boost, speed, np.sinh(y) / gamma)
        rates = self.rates.at(moments.roots) * (np.exp(2 * warmth) / gamma)[:, None, None, None]
        self._add_phase_mixing(rates, moments.roots)
        upwind = self._upwind(moments)

        outer = np.column_stack([sides.warmth, sides.rapidity, self._outer_masses])
        gradients = mesh.derivative(np.column_stack([state.fluid, masses.T]), *outer)
        drives = np.stack(np.broadcast_arrays(*gradients.T[:2], gradients.T[2:]), axis=-1)
        flat = (len(y), -1)
        streams, jumps = _apply(moments.streaming, c), mesh.jump(state.coefficients.reshape(flat))
        transport = drives[..., 2:] / 2 * _apply(moments.force, c) - _apply(
            moments.sources.swapaxes(2, 3), drives
        )
        transport += _apply(upwind, jumps.reshape(state.coefficients.shape).swapaxes(0, 1))
        boltzmann = transport.swapaxes(0, 1).reshape(flat) + mesh.derivative(
            streams.swapaxes(0, 1).reshape(flat)
        )
        by_multipole = state.coefficients.reshape(len(y), -1, *kinetics.size).swapaxes(1, 2)
        collided = _apply(rates, by_multipole.reshape(len(y), kinetics.size.angular, -1))
        boltzmann += collided.reshape(by_multipole.shape).swapaxes(1, 2).reshape(flat)

        sums = kinetics.dof[:, None, None] * _apply(moments.outputs, c)
        fluxes, in_fluid, in_fields, force, hessian = self._fluid_and_fields(state)
        force = force + np.einsum("sz,szi->zi", sums[..., 2], slopes) / 2
        both = mesh.derivative(np.hstack([state.gradient, state.fields]), *self._outer_fields)
        waves = mesh.jump(np.hstack([state.gradient, state.fields]), *self._outer_fields)
        count = state.fields.shape[1]
        motion = np.hstack(
            [
                force - both[:, :count] - friction * state.gradient + waves[:, count:] / self.width,
                state.gradient - both[:, count:] + waves[:, :count] * self.width,
            ]
        )
        conservation = fluxes + sums[..., :2].sum(axis=0) - self._fluxes
        residual = np.hstack([boltzmann, conservation, motion])
        residual[:, self._active :] = 0.0

        # The entropy that the fluid gains is the work of the source on δf.
        cosh, sinh = np.cosh(boost), np.sinh(boost)
        powers = (
            cosh * sums[..., 0] - sinh * sums[..., 1],
            sinh * sums[..., 0] - cosh * sums[..., 1],
            np.sinh(y) / (2 * gamma) * sums[..., 2],
        )
        work = -sum(power * drives[..., k] for k, power in enumerate(powers)) / np.exp(warmth)
        gains = gamma * work @ mesh.weights / self._entropy_flux

        def linearised() -> Factors:
            return self._linearised(
                moments, rates, upwind, drives, slopes, friction, in_fluid, in_fields, hessian
            )

        return Evaluation(residual, gains, masses, moments, force, hessian[..., :-1], linearised)

    def _linearised(
        self,
        moments: Moments,
        rates: Array,
        upwind: Array,
        drives: Array,
        slopes: Array,
        friction: float,
        in_fluid: Array,
        in_fields: Array,
        hessian: Array,
    ) -> Factors:
        """Without the change of the moments themselves, which is of first order in δf."""
        kinetics, points, k = self.kinetics, len(self.mesh.z), self._kinetic
        count, basis = slopes.shape[2], kinetics.size.total
        fluid, fields, gradient = (
            slice(k, k + 2),
            slice(k + 2, k + 2 + count),
            slice(k + 2 + count, None),
        )
        flux, local, penalty = np.zeros((3, points, self.size, self.size))
        index = np.arange(k).reshape(-1, *kinetics.size)
        for degree in range(kinetics.size.angular):
            alike = index[:, degree].ravel()
            local[:, alike[:, None], alike] = rates[:, degree]
        for s, dof in enumerate(kinetics.dof):
            own = slice(s * basis, (s + 1) * basis)
            flux[:, own, own], penalty[:, own, own] = moments.streaming[s], upwind[s]
            local[:, own, own] += drives[s, :, 2, None, None] / 2 * moments.force[s]
            flux[:, own, fluid] = -moments.sources[s, :, :2].swapaxes(1, 2)
            flux[:, own, fields] = -moments.sources[s, :, 2, :, None] * slopes[s, :, None]
            local[:, fluid, own] = dof * moments.outputs[s, :, :2]
            local[:, fields, own] = dof / 2 * slopes[s, :, :, None] * moments.outputs[s, :, 2, None]
        local[:, fluid, fluid], local[:, fluid, k + 2 :] = in_fluid, in_fields
        identity = np.eye(count)
        if self.responds != "fields":
            local[:, self._active :] = np.eye(self.size)[self._active :]
        else:
            local[:, fields, fields], local[:, fields, k] = (
                hessian[:, :, :count],
                hessian[:, :, count],
            )
            local[:, fields, gradient], local[:, gradient, gradient] = (
                -friction * identity,
                identity,
            )
            flux[:, fields, gradient] = flux[:, gradient, fields] = -identity
            penalty[:, fields, fields], penalty[:, gradient, gradient] = (
                identity / self.width,
                identity * self.width,
            )
        return self.mesh.factorised(flux, local, penalty)

    def _fluid_and_fields(self, state: State) -> tuple[Array, Array, Array, Array, Array]:
        """T^zν/γ in equilibrium, with its derivatives in the fluid and in (φ, φ'); and ∂V/∂φ,
        with its derivatives in φ and ln T.
        """
        unit, potential, frame = self.unit, self.transition.potential, self.sides.frame
        (warmth, y), fields = state.fluid.T, unit * state.fields.T
        t, gamma, speed = np.exp(warmth), math.cosh(frame), math.tanh(frame)
        value, gradient, hessian = potential.derivatives(fields, unit * t)
        if potential.rotations:  # or the wall is free to turn
            hessian[:-1, :-1] += potential.rotations.gauge_fixing(fields)
        gradient, hessian = gradient.T / unit**3, hessian.transpose(2, 0, 1) / unit**2
        enthalpy = -t * gradient[:, -1]
        stress = (state.gradient**2).sum(axis=1) / 2 - (value - self._zero).astype(float) / unit**4
        velocity = np.stack([np.cosh(frame - y), np.sinh(frame - y)], axis=1)
        flow, normal = -(np.sinh(y) / gamma)[:, None] * velocity, np.array([speed, 1.0])
        turning = (
            -(np.cosh(y)[:, None] * velocity - np.sinh(y)[:, None] * velocity[:, ::-1]) / gamma
        )
        heating = (
            flow * (enthalpy - t * t * hessian[:, -1, -1])[:, None] + enthalpy[:, None] * normal
        )
        mixed = t[:, None] * hessian[:, -1, :-1]
        by_field = -flow[..., None] * mixed[:, None] - normal[:, None] * gradient[:, None, :-1]
        return (
            flow * enthalpy[:, None] + stress[:, None] * normal,
            np.stack([heating, turning * enthalpy[:, None]], axis=2),
            np.concatenate([by_field, normal[:, None] * state.gradient[:, None]], axis=2),
            gradient[:, :-1],
            np.concatenate([hessian[:, :-1, :-1], mixed[..., None]], axis=2),
        )

    def _masses_and_slopes(self, fields: Array) -> tuple[Array, Array]:
        count, step = fields.shape[1], _STEP * float(length(np.subtract(*self.sides.fields)))
        shifts = step * np.vstack([np.zeros(count), np.eye(count), -np.eye(count)])
        points = (fields[None] + shifts[:, None]).reshape(-1, count)
        values = self.masses(self.unit * points.T).reshape(-1, len(shifts), len(fields))
        slopes = (values[:, 1 : count + 1] - values[:, count + 1 :]) / (2 * step)
        return values[:, 0], slopes.swapaxes(1, 2)

    def _add_phase_mixing(self, rates: Array, roots: Array) -> None:
        """Damp the highest multipoles at the rate at which they would pass into higher ones.

        Without collisions they are otherwise reflected, and resonate with a slow wall. This is the
        filter of McClarren and Hauck, J. Comput. Phys. 229 (2010) 5597. It spares l < 2.
        """
        angular, radial = self.kinetics.size
        degrees = (np.arange(angular) - 1).clip(0) / (angular - 2)
        damping = _MIXING * degrees**_ORDER / np.hypot(self.width, self.mesh.z)[:, None]
        for index, own in enumerate(roots):
            block = slice(index * radial, (index + 1) * radial)
            rates[..., block, block] += damping[..., None, None] * (own @ own.swapaxes(2, 3))

    def _upwind(self, moments: Moments) -> Array:
        """|A|, which damps a jump between cells as an upwind flux does. Middles have no jump.

        Its speeds are those of the first state: they only have to be roughly right.
        """
        ends, size = np.arange(len(self.mesh.z)) % 3 != 1, self.kinetics.size
        roots, upwind = moments.roots[:, ends], np.zeros_like(moments.streaming)
        if not self._speeds:
            inverse = np.linalg.inv(roots)
            speeds, modes = np.linalg.eigh(_between(inverse, moments.streaming[:, ends], size))
            self._speeds.append((modes * np.abs(speeds)[..., None, :]) @ modes.swapaxes(2, 3))
        upwind[:, ends] = _between(roots, self._speeds[0], size)
        return upwind

    @property
    def _active(self) -> int:
        return {"δf": self._kinetic, "fluid": self._kinetic + 2, "fields": self.size}[self.responds]

    @property
    def _kinetic(self) -> int:
        return len(self.kinetics.particles) * self.kinetics.size.total

    @functools.cached_property
    def _outer_masses(self) -> Array:
        return self.masses(self.unit * self.sides.fields.T).T

    @functools.cached_property
    def _outer_fields(self) -> Array:
        return np.hstack([0 * self.sides.fields, self.sides.fields])

    @functools.cached_property
    def _ahead(self) -> tuple[Array, Array, Array]:
        at = self.unit * np.exp(self.sides.warmth[1:])
        return self.transition.potential.thermal(self.unit * self.sides.fields[1:].T, at)

    @property
    def _zero(self) -> Array:
        return self._ahead[0][0]

    @functools.cached_property
    def _entropy_flux(self) -> float:
        return float(self._ahead[1][0]) / self.unit**3 * math.sinh(self.sides.rapidity[1]) + TINY

    @functools.cached_property
    def _fluxes(self) -> Array:
        """Those far ahead of the wall."""
        sides = self.sides
        boost, flux = (
            sides.frame - sides.rapidity[1],
            self._entropy_flux * math.exp(sides.warmth[1]),
        )
        return -flux / math.cosh(sides.frame) * np.array([math.cosh(boost), math.sinh(boost)])


def _apply(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[..., None])[..., 0]


def _between(blocks: Array, matrices: Array, size: Size) -> Array:
    """L M Lᵀ for a symmetric M, where L is made of the diagonal blocks (..., l, n, n)."""
    for _ in range(2):
        rows = blocks @ matrices.reshape(*matrices.shape[:-2], *size, -1)
        matrices = rows.reshape(matrices.shape).swapaxes(-1, -2)
    return matrices
