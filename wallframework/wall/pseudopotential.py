"""The strategies that turn a matched wall into V̂(φ) and a net pressure."""

import abc
import functools
import math
from collections.abc import Sequence

import attrs
import numpy as np
from numpy.polynomial import chebyshev

from wallframework import _kernels as kernels
from wallframework._numerics import Array
from wallframework.errors import InputError
from wallframework.hydro import interior
from wallframework.hydro.interior import Interior
from wallframework.hydro.matched_wall import MatchedWall
from wallframework.hydro.solver import HydroSolver
from wallframework.registry import Strategy
from wallframework.thermo.transition import Transition

_ORDERS = (32, 128, 512)
_TOLERANCE = 2e-5  # of the driving pressure, on the error of the quadrature of half the order


@attrs.frozen(eq=False)
class PseudopotentialProfile:
    """The pseudopotential V̂ and the fluid, along the straight line from φ₊ to φ₋.

    V̂, T and v are NaN where the flow has reached a sonic point.

    Parameters
    ----------
    wall : MatchedWall
        The wall that they belong to.
    fields : ndarray
        φ, of shape (n_fields, points), in the model's unit of energy.
    value : ndarray
        V̂, in energy⁴. It is zero at φ₊.
    temperature : ndarray
        T, in the model's unit of energy.
    velocity : ndarray
        The fluid's speed in the wall's frame.
    """

    wall: MatchedWall
    fields: Array
    value: Array
    temperature: Array
    velocity: Array

    @property
    def has_barrier(self) -> bool:
        """Whether V̂ has a maximum between its ends that is higher than both."""
        return bool(self.value[1:-1].max() > max(self.value[0], self.value[-1]))


class Pseudopotential(Strategy):
    """The strategy that gives the pseudopotential V̂(φ) of a wall, and the net pressure on it.

    A subclass must define both methods. A wall is stationary where the net pressure vanishes. Each
    method gets many walls at once, so that it can evaluate the potential in bulk.
    """

    @abc.abstractmethod
    def net_pressure(
        self, transition: Transition, hydro: HydroSolver, walls: Sequence[MatchedWall]
    ) -> Array:
        """Compute the net pressure on each wall.

        Parameters
        ----------
        transition : Transition
            The two phases as fluids, and T_n.
        hydro : HydroSolver
            The pipeline's solver of the fluid equations.
        walls : sequence of MatchedWall
            Matched walls of this transition.

        Returns
        -------
        ndarray
            One pressure for each wall, in energy⁴ and positive outwards. It is NaN if the flow
            reaches a sonic point inside the wall.
        """

    @abc.abstractmethod
    def profiles(
        self, transition: Transition, hydro: HydroSolver, walls: Sequence[MatchedWall], points: int
    ) -> list[PseudopotentialProfile]:
        """Compute V̂, T and v between the two phases.

        Parameters
        ----------
        transition : Transition
            The two phases as fluids, and T_n.
        hydro : HydroSolver
            The pipeline's solver of the fluid equations.
        walls : sequence of MatchedWall
            Matched walls of this transition.
        points : int
            The number of points from φ₊ to φ₋, with both of them.

        Returns
        -------
        list of PseudopotentialProfile
            One for each wall.
        """


@attrs.frozen
class GradientFreePseudopotential(Pseudopotential):
    r"""The pseudopotential of arXiv:2511.22711 (section 3), for one field.

    $$\hat V(\varphi) = \int_{\varphi_+}^{\varphi}
    \frac{\partial V}{\partial\varphi'}\bigl(\varphi', T(\varphi')\bigr)\,d\varphi'
    = \omega\ln\frac{\gamma T}{\gamma_+T_+} - \int\ln\frac{\gamma T}{\gamma_+T_+}\,d\omega$$

    T(φ) solves the flux equations without the field's gradient energy. The net pressure is V̂(φ₊) −
    V̂(φ₋). The second form follows by parts. It needs no derivative in φ, and leaves only a small
    correction to the quadrature.

    Examples
    --------
    >>> pipeline = wf.WallVelocityPipeline(pseudopotential=wf.GradientFreePseudopotential())
    >>> result = pipeline.run(wf.load_model("quartic", e=0.03), 103.5)
    >>> print(f"{result.wall_velocity:.3f} {result.exact_wall_velocity:.3f}")
    0.524 0.525
    """

    def net_pressure(
        self, transition: Transition, hydro: HydroSolver, walls: Sequence[MatchedWall]
    ) -> Array:
        pressures, pending = [math.nan] * len(walls), list(range(len(walls)))
        tolerance = _TOLERANCE / transition.accuracy
        for order in _ORDERS:
            batch, rough = [walls[index] for index in pending], []
            inner = self._inner(transition, hydro, batch, order)[1]
            ends = np.array([(w.enthalpy_plus, w.enthalpy_minus, -w.entropy_gain) for w in batch])
            choked = inner.choked.astype(bool, copy=False)
            found = kernels.pressure.net(inner.boost, inner.enthalpy, choked, ends, _forms(order))
            for index, (fine, coarse) in zip(pending, found.tolist(), strict=True):
                pressures[index] = fine
                if abs(fine - coarse) > tolerance * (transition.driving_pressure + abs(fine)):
                    rough.append(index)
            if not (pending := rough):
                break
        return np.array(pressures)

    def profiles(
        self, transition: Transition, hydro: HydroSolver, walls: Sequence[MatchedWall], points: int
    ) -> list[PseudopotentialProfile]:
        fields, inner = self._inner(transition, hydro, walls, points - 1)
        inside = inner._replace(
            temperature=_with_ends(inner.temperature, [(w.t_plus, w.t_minus) for w in walls]),
            velocity=_with_ends(inner.velocity, [(w.v_plus, w.v_minus) for w in walls]),
            choked=_with_ends(inner.choked, [(False, False)] * len(walls)) > 0,
        )
        boost = np.where(inner.choked, np.nan, inner.boost)
        value = _integrate(
            _with_ends(boost, [(0.0, -w.entropy_gain) for w in walls]),
            _with_ends(inner.enthalpy, [(w.enthalpy_plus, w.enthalpy_minus) for w in walls]),
        )
        return _profiles(walls, fields, value, inside)

    def _inner(
        self, transition: Transition, hydro: HydroSolver, walls: Sequence[MatchedWall], order: int
    ) -> tuple[Array, Interior]:
        """The fields, and the fluid between their ends. Behind a hybrid, T(φ) is singular."""
        fields = _lines(transition, walls, order)
        if len(fields) > 1:
            raise InputError(
                f"The gradient-free pseudopotential is defined for one field, not {len(fields)}. "
                'Use pseudopotential="isentropic".'
            )
        return fields, hydro.interior(transition, walls, fields[..., 1:-1])


def _with_ends(inner: Array, ends: Sequence[tuple[float, float]]) -> Array:
    whole = np.empty((len(inner), inner.shape[1] + 2))
    whole[:, 1:-1], whole[:, :: inner.shape[1] + 1] = inner, ends
    return whole


@attrs.frozen
class IsentropicPseudopotential(Pseudopotential):
    r"""The pseudopotential of a flow that conserves entropy, for any number of fields.

    $$\hat V(\varphi) = V(\varphi, T) - c_2 v + c_1, \qquad
    P = \frac{\omega_+ + \omega_-}{2}\ln\frac{\gamma_+T_+}{\gamma_-T_-}$$

    Here $c_1$ and $c_2$ are the fluxes of momentum and energy. T(φ) and v(φ) follow from $c_2$ and
    γT = γ₊T₊. The net pressure P equals V̂(φ₊) − V̂(φ₋) to first order, and needs no potential. It
    vanishes exactly where entropy is conserved, which is the condition for a stationary wall in
    local thermal equilibrium.
    """

    def net_pressure(
        self, transition: Transition, hydro: HydroSolver, walls: Sequence[MatchedWall]
    ) -> Array:
        return np.array([(w.enthalpy_plus + w.enthalpy_minus) / 2 * w.entropy_gain for w in walls])

    def profiles(
        self, transition: Transition, hydro: HydroSolver, walls: Sequence[MatchedWall], points: int
    ) -> list[PseudopotentialProfile]:
        fields = _lines(transition, walls, points - 1)
        inside = interior.isentropic(transition, walls, fields)
        return _profiles(walls, fields, isentropic_value(transition, walls, inside), inside)


def isentropic_value(
    transition: Transition, walls: Sequence[MatchedWall], inside: Interior
) -> Array:
    """V − c₂ v + c₁. As γT is constant, c₂ (v − v₊) = ω₊ v₊ (1 − T²/T₊²) / (v + v₊)."""
    rows = [
        (w.t_plus, w.v_plus, w.enthalpy_plus, transition.false.state(w.t_plus)[0]) for w in walls
    ]
    t_plus, v_plus, enthalpy, pressure = np.array(rows).T[..., None]
    share = v_plus / np.where(v_plus > 0, inside.velocity + v_plus, 1.0)
    return inside.value + pressure - enthalpy * share * (1 - (inside.temperature / t_plus) ** 2)


def _lines(transition: Transition, walls: Sequence[MatchedWall], order: int) -> Array:
    """Chebyshev points (n_fields, walls, order + 1) from φ₊ to φ₋ of each wall."""
    temperatures = np.array([(w.t_plus, w.t_minus) for w in walls])
    false, true = (phase.nodes for phase in transition.phases)
    shares = _calculus(order)[0]
    return kernels.pressure.lines(false.table, true.table, false.size, temperatures, shares)


def _integrate(boost: Array, enthalpy: Array) -> Array:
    """The running integral of ω d(boost). NaN from the first point at which ``boost`` is."""
    _, derivative, antiderivative = _calculus(boost.shape[1] - 1)
    known = np.cumprod(np.isfinite(boost), axis=1).astype(bool)
    slope = (enthalpy - enthalpy[:, :1]) @ derivative.T
    correction = np.where(known, boost * slope, 0.0) @ antiderivative.T
    if not known.all():  # a spectral rule cannot stop half-way; the trapezoid rule can
        steps = np.diff(enthalpy) * (boost[:, 1:] + boost[:, :-1]) / 2
        partial = np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0)))
        correction = np.where(known[:, -1:], correction, partial)
    return enthalpy * boost - correction


@functools.cache
def _calculus(order: int) -> tuple[Array, Array, Array]:
    """Chebyshev points in [0, 1], and the matrices that differentiate and integrate there."""
    nodes = chebyshev.chebpts2(order + 1)
    to_series = np.linalg.inv(chebyshev.chebvander(nodes, order))
    derivative = chebyshev.chebvander(nodes, order - 1) @ chebyshev.chebder(to_series)
    return (
        (nodes + 1) / 2,
        derivative,
        chebyshev.chebvander(nodes, order + 1) @ chebyshev.chebint(to_series, lbnd=-1),
    )


@functools.cache
def _forms(order: int) -> Array:
    """The matrices F with b F ω = ∫ b dω, from all points and from every second one."""
    forms = np.zeros((2, order + 1, order + 1))
    for form, stride in zip(forms, (1, 2), strict=True):
        _, derivative, antiderivative = _calculus(order // stride)
        form[::stride, ::stride] = antiderivative[-1, :, None] * derivative
    return forms


def _profiles(
    walls: Sequence[MatchedWall], fields: Array, value: Array, inside: Interior
) -> list[PseudopotentialProfile]:
    rows = np.where(inside.choked, np.nan, [value, inside.temperature, inside.velocity])
    return [PseudopotentialProfile(wall, fields[:, i], *rows[:, i]) for i, wall in enumerate(walls)]
