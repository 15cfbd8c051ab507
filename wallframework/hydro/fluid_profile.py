"""The fluid around a whole bubble, and the kinetic energy that it holds."""

import math
from collections.abc import Callable

import attrs
import numpy as np
import scipy

from wallframework import _kernels as kernels
from wallframework._numerics import Array
from wallframework._numerics.roots import Blocked, rising_root
from wallframework.errors import NoWallError, NumericalError, stage
from wallframework.hydro.matched_wall import MatchedWall, Regime, rapidity
from wallframework.hydro.shocks import Shock, WavePoint, planar_front
from wallframework.thermo.fluid import Fluid
from wallframework.thermo.transition import Transition

_POINTS = 601  # in each wave
_LUMINAL = 7.5  # a rapidity past which the profile changes by under 1e-6


@attrs.frozen(eq=False)
class FluidProfile:
    """The fluid against ξ = r/t, from 0 to 1, in the frame of the bubble's centre.

    ``xi`` never decreases, and holds a discontinuity's position twice. ``shock_position`` is None
    for a detonation. With the kinetic energy density ρ = (3/v_w³) ∫ ω γ² v² ξ² dξ (in the planar
    approximation, ∫ ω γ² v² dξ / v_w), ``kappa`` is 4ρ / (3 α ω_n) for the pseudotrace α, and
    ``kinetic_energy_fraction`` is ρ / e_n (arXiv:2010.09744).
    """

    wall: MatchedWall
    xi: Array
    velocity: Array
    temperature: Array
    enthalpy: Array
    pressure: Array
    shock_position: float | None
    kappa: float
    kinetic_energy_fraction: float


@stage("fluid profile")
def build_profile(transition: Transition, wall: MatchedWall, planar: bool) -> FluidProfile:
    t_n, speed = transition.nucleation_temperature, rapidity(wall.velocity)
    inner, outer = (
        WavePoint(speed - rapidity(v), rapidity(v), t)
        for v, t in ((wall.v_minus, wall.t_minus), (wall.v_plus, wall.t_plus))
    )
    if wall.regime is Regime.DETONATION and speed > _LUMINAL:  # v₋ no longer tells its rapidity
        outflow = math.asinh(math.sinh(2 * _LUMINAL) * wall.enthalpy_plus / wall.enthalpy_minus) / 2
        inner = WavePoint(_LUMINAL - outflow, outflow, wall.t_minus)
    behind, ahead = (np.array([[wall.velocity], [0.0], [t]]) for t in (wall.t_minus, t_n))
    core, shock_position = wall.t_minus, None
    if wall.regime is not Regime.DEFLAGRATION and inner.rapidity > 0:
        behind, core = (_planar_rarefaction if planar else _rarefaction)(transition.true, inner)
        behind = behind[:, ::-1]
    if wall.regime is not Regime.DETONATION and outer.rapidity > 0:
        ahead = _compression(Shock(transition.false, t_n), outer, planar)
        shock_position = float(ahead[0, -1])
    behind[0, -1] = ahead[0, 0] = wall.velocity

    inside = _with_state(transition.true, [0.0, 0.0, core], [behind[0, 0], 0.0, core], behind)
    outside = _with_state(transition.false, ahead, [ahead[0, -1], 0.0, t_n], [1.0, 0.0, t_n])
    dimensions = 1 if planar else 3
    kinetic = _kinetic(inside[:, 2:], dimensions) + _kinetic(outside[:, :-2], dimensions)
    kinetic = kinetic / wall.velocity**dimensions if kinetic else 0.0
    xi, velocity, temperature, enthalpy, pressure = np.hstack([inside, outside])
    return FluidProfile(
        wall,
        np.maximum.accumulate(xi),
        velocity,
        temperature,
        enthalpy,
        pressure,
        shock_position,
        4 * kinetic / (3 * transition.pseudotrace_alpha * transition.enthalpy),
        kinetic / transition.energy_density,
    )


def _with_state(fluid: Fluid, *parts: Array | list[float]) -> Array:
    """Rows of ξ, v, T, ω and p, from columns of ξ, η and T."""
    xi, eta, temperature = np.column_stack(parts)
    pressure, entropy, _ = np.array([fluid.state(t) for t in temperature.tolist()]).T
    return np.array([xi, np.tanh(eta), temperature, temperature * entropy, pressure])


def _kinetic(wave: Array, dimensions: int) -> float:
    """∫ ω γ² v² d(ξ^dimensions): the trapezoid rule, with Richardson's correction."""
    xi, v, _, enthalpy, _ = wave
    density, volume = enthalpy * v * v / (1 - v * v), xi**dimensions
    fine = scipy.integrate.trapezoid(density, volume)
    if len(xi) < _POINTS:
        return float(fine)
    return float(fine + (fine - scipy.integrate.trapezoid(density[::2], volume[::2])) / 3)


def _compression(shock: Shock, start: WavePoint, planar: bool) -> Array:
    if shock.lead(*start) >= 0:  # at the Jouguet velocity the shock sits on the wall
        return _columns(start)
    if planar:
        return _columns(start, planar_front(shock, start))
    return _spherical_wave(shock.fluid, start, shock.temperature, shock.lead)


def _rarefaction(fluid: Fluid, start: WavePoint) -> tuple[Array, float]:
    def folding(_: float, m: float, temperature: float) -> float:
        # Where c_s grows fast on cooling, the wave's faint tail steepens into a jump.
        return fluid.sound_speed(max(temperature, fluid.low.temperature)) - math.tanh(m) - 1e-9

    wave = _spherical_wave(fluid, start, fluid.low.temperature, folding)
    _, eta, temperature = wave[:, -1]
    if temperature < fluid.low.temperature:
        raise NoWallError(f"The rarefaction wave cools the plasma until {fluid.low.reason}.")
    return wave, temperature * math.exp(-eta * fluid.sound_speed(temperature))


def _planar_rarefaction(fluid: Fluid, start: WavePoint) -> tuple[Array, float]:
    """One discontinuous front, as in appendix A of arXiv:2511.22711."""
    eta, _, temperature = start

    def front(core: float) -> tuple[Shock, WavePoint]:
        shock = Shock(fluid, core)
        return shock, planar_front(shock, WavePoint(eta, 0.0, temperature))

    def chill(core: float) -> float:
        shock, point = front(core)
        return -shock.excess(*point)

    guess, limits = temperature * math.exp(-eta / 2), (fluid.low.temperature, temperature)
    try:
        core = rising_root(
            chill, guess, 1 / temperature, limits, 1e-9 * eta * temperature, "hydrodynamics"
        )
    except Blocked:
        raise NoWallError(
            f"The rarefaction front cools the plasma until {fluid.low.reason}."
        ) from None
    return _columns(start, front(core)[1]), core


def _columns(*points: WavePoint) -> Array:
    return np.array([(math.tanh(eta + m), eta, t) for eta, m, t in points]).T


def _spherical_wave(
    fluid: Fluid, start: WavePoint, coldest: float, end: Callable[..., float]
) -> Array:
    """Columns of ξ, η and T, from the wall until ``end`` rises through zero or the wave fades."""
    eta, m, temperature = start
    limits = temperature, coldest, fluid.high.temperature

    def event(log_eta: float, y: Array) -> float:
        return end(math.exp(log_eta), y[0], temperature * math.exp(y[1]))

    event.terminal, event.direction = True, 1  # type: ignore[attr-defined]
    solution = scipy.integrate.solve_ivp(
        lambda log_eta, y: kernels.self_similar.slopes(fluid, limits, log_eta, *y.tolist()),
        (math.log(eta), kernels.self_similar.faded(eta, m) - 3),
        [m, 0.0],
        method="DOP853",
        events=event,
        dense_output=True,
        rtol=1e-9,
        atol=1e-10 * min(eta, 1.0),
        first_step=0.1 * min(m / eta, 1.0),
        max_step=1.5,
    )
    if not solution.success:
        raise NumericalError("hydrodynamics", f"the fluid profile fails: {solution.message}")
    # Most of the energy is next to the wall, so the points crowd there.
    log_eta = solution.t[0] + (solution.t[-1] - solution.t[0]) * np.linspace(0, 1, _POINTS) ** 2
    relative, warmth = solution.sol(log_eta)
    return np.array(
        [np.tanh(np.exp(log_eta) + relative), np.exp(log_eta), temperature * np.exp(warmth)]
    )
