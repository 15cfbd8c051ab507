"""The most friction there can be: that of particles which do not scatter inside the wall."""

import functools
import math
from collections.abc import Sequence

import attrs
import numpy as np

from wallframework._numerics import TINY, Array
from wallframework.hydro.matched_wall import MatchedWall, rapidity
from wallframework.hydro.solver import HydroSolver
from wallframework.potential.thermal_functions import j_boson, j_fermion
from wallframework.thermo.transition import Transition
from wallframework.transport.eigenstates import Eigenstates, Listed
from wallframework.wall.friction import Drag, Friction, pressure_with

#: A mass, a temperature and the rapidity with which the fluid moves towards the heavy side.
Side = tuple[Array, Array, Array]
_TAIL = 45.0  # momenta, in units of the boosted T, past which no particle is left
_LOG_STEP = 0.3
_LADDER = np.exp(-_LOG_STEP * np.arange(76))  # down to 1e-10 of that


@attrs.frozen
class BallisticFriction(Friction):
    """The greatest possible friction, which gives a lower bound on v_w (arXiv:2411.13641).

    Each particle crosses the wall or is reflected, without a collision, and each side has its own
    matched v and T, as in the code HydrodynamicsFOPT. The wall is stationary where the particles'
    pressure equals the gain in V at T = 0. What V holds beyond that and ideal gases of the
    ``species`` stays in equilibrium: daisy terms, negative m², and the error of a truncated
    expansion.

    Parameters
    ----------
    species : callable or sequence of Species, optional
        By default the model's own. Otherwise a function of the fields like `ThermalModel.species`,
        or species whose m² is a pair (false phase, true phase), in energy².

    Examples
    --------
    >>> pipeline = wf.WallVelocityPipeline(friction=wf.BallisticFriction())
    >>> print(f"{pipeline.run(wf.load_model('sm-singlets'), 117.0).wall_velocity:.3f}")
    0.034
    """

    species: Listed = None

    solution = "lower bound, with ballistic friction,"

    def entropy_gain(
        self, transition: Transition, hydro: HydroSolver, walls: Sequence[MatchedWall]
    ) -> Array:
        return self.acting_on(transition, hydro).entropy_gain(walls)

    def acting_on(self, transition: Transition, hydro: HydroSolver) -> Drag:
        return _BallisticDrag(transition, hydro, self, Eigenstates.of(transition, self.species))


@attrs.frozen(eq=False)
class _BallisticDrag(Drag):
    eigenstates: Eigenstates

    def entropy_gain(self, walls: Sequence[MatchedWall]) -> Array:
        return ballistic_gains(self.eigenstates, walls)[0].sum(axis=0)

    def net_pressure(self, walls: Sequence[MatchedWall]) -> Array:
        gains, pressure = ballistic_gains(self.eigenstates, walls)
        return np.where(gains.any(axis=0), pressure, pressure_with(walls, np.zeros(len(walls))))


def ballistic_gains(eigenstates: Eigenstates, walls: Sequence[MatchedWall]) -> tuple[Array, Array]:
    """σ by eigenstate and by wall, which is never negative; and the net pressure."""
    rows = [
        (
            w.t_plus,
            w.t_minus,
            rapidity(w.v_plus),
            rapidity(w.v_minus),
            w.enthalpy_plus,
            w.entropy_gain,
        )
        for w in walls
    ]
    t_plus, t_minus, y_plus, y_minus, enthalpy, gain = np.array(rows).T
    ahead, behind = (np.maximum(m2, 0.0) for m2 in eigenstates.at_ends(walls))
    pressures = state_pressure(
        eigenstates.statistics, (ahead**0.5, t_plus, y_plus), (behind**0.5, t_minus, y_minus)
    )
    mean = (t_plus + t_minus) / 2
    static, latent = gas_differences(eigenstates, ahead, behind, mean)
    drive, whole_latent = _phase_differences(eigenstates.transition, t_plus, t_minus, mean)
    # T varies through the wall. The gases are rid of that, and the rest feels it as in LTE.
    heating = pressure_with(walls, np.zeros(len(walls))) - drive
    shares = latent / np.where(
        np.abs(whole_latent) > np.abs(latent.sum(axis=0)), whole_latent, latent.sum(axis=0) + TINY
    )
    excess = eigenstates.dof * pressures - static + shares * heating
    net = drive + heating - excess.sum(axis=0)
    total, weights = np.maximum(np.expm1(gain) - net / enthalpy, 0.0), np.maximum(excess, 0.0)
    return total * weights / (weights.sum(axis=0) + TINY), net


def gas_differences(
    eigenstates: Eigenstates, ahead: Array, behind: Array, temperature: Array
) -> tuple[Array, Array]:
    """The pressure and the entropy density that each ideal gas loses behind the wall."""
    y, fermion = np.array([ahead, behind]) / temperature**2, eigenstates.statistics[:, 0] > 0
    j = np.empty((3, *y.shape))
    j[:, :, fermion], j[:, :, ~fermion] = j_fermion(y[:, fermion]), -j_boson(y[:, ~fermion])
    unit = eigenstates.dof * temperature**3 / (2 * math.pi**2)
    entropy = 4 * j[0] - 2 * y * j[1]
    return unit * temperature * (j[0, 0] - j[0, 1]), unit * (entropy[0] - entropy[1])


def _phase_differences(
    transition: Transition, t_plus: Array, t_minus: Array, mean: Array
) -> tuple[Array, Array]:
    """p₋ − p₊ and s₊ − s₋ at the mean temperature, with the fields as they are at the wall."""
    if transition.has_potential:
        fields = np.hstack(transition.end_points(t_plus, t_minus))
        value, entropy, _ = np.reshape(transition.thermal(fields, np.tile(mean, 2)), (3, 2, -1))
        return value[0] - value[1], entropy[0] - entropy[1]
    false, true = (
        np.array([f.state(t) for t in mean.tolist()]).T for f in (transition.false, transition.true)
    )
    return true[0] - false[0], false[1] - true[1]


def state_pressure(statistics: Array, ahead: Side, behind: Side) -> Array:
    """The pressure of one degree of freedom in energy⁴, whichever side it is heavier on."""
    gains = behind[0] >= ahead[0]
    sign = np.where(gains, 1.0, -1.0)
    light, heavy = (
        (
            np.where(gains, a[0], b[0]),
            np.where(gains, a[1], b[1]),
            sign * np.where(gains, a[2], b[2]),
        )
        for a, b in ((ahead, behind), (behind, ahead))
    )
    return sign * sum(pressure_parts(statistics, light, heavy))


def pressure_parts(statistics: Array, light: Side, heavy: Side) -> tuple[Array, Array, Array]:
    """Of the particles that are reflected, that enter the heavy side, and that leave it."""
    gap = ((heavy[0] - light[0]) * (heavy[0] + light[0]))[..., None]
    first, second = (
        (m[..., None], t[..., None], y[..., None]) for m, t, y in (light, (*heavy[:2], -heavy[2]))
    )
    a, (nodes, weights) = statistics[..., None], _gauss()
    top = np.minimum(np.sqrt(gap), _greatest_momentum(*first))
    k = top * nodes**2
    reflected = (2 * top * nodes * k * k * _flux(a, k, *first)) @ weights / (2 * math.pi**2)

    def crossing(side: Side, entering: bool) -> Array:
        """In the logarithm of the momentum q on the heavy side, by the trapezoid rule."""
        q = _greatest_momentum(*side) * _LADDER
        k = np.sqrt(q * q + gap)
        terms = q * q * gap / (k + q) * _flux(a, k if entering else q, *side)
        return terms.sum(axis=-1) * _LOG_STEP / (4 * math.pi**2)

    return reflected, crossing(first, True), crossing(second, False)


def _greatest_momentum(mass: Array, temperature: Array, y: Array) -> Array:
    return np.exp(y) * (_TAIL * temperature + 2 * mass)


def _flux(a: Array, k: Array, mass: Array, temperature: Array, y: Array) -> Array:
    """(aT/γ) ln(1 + a exp(−γ(E − vk)/T)), in light-cone form so that v may reach one."""
    forwards = np.hypot(k, mass) + k + TINY
    energy = (np.exp(-y) * forwards + np.exp(y) * mass * mass / forwards) / (2 * temperature)
    log = np.where(a > 0, np.log1p(np.exp(-energy)), -np.log(TINY - np.expm1(-energy)))
    return temperature / np.cosh(y) * log


@functools.cache
def _gauss() -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(32)
    return (nodes.real + 1) / 2, weights.real / 2
