"""The fluid around a whole bubble, and the kinetic energy that it holds."""

import math

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework._numerics.roots import Blocked, rising_root
from wallframework.errors import NoWallError, NumericalError, stage
from wallframework.hydro.matched_wall import MatchedWall, Regime, rapidity
from wallframework.hydro.self_similar import Flow, spherical_flow
from wallframework.hydro.shocks import Shock, WavePoint, planar_front
from wallframework.thermo.fluid import Fluid
from wallframework.thermo.transition import Transition

_LUMINAL = 7.5  # a rapidity of the outflow past which the profile changes by under 1e-6
_NEGLIGIBLE = 1e-5  # of the kinetic energy
_CONSERVED = 1e-2  # of the energy that the bubble has released, on the balance of a profile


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
    t_n, accuracy = transition.nucleation_temperature, transition.accuracy
    inner, outer = _at_the_wall(wall)
    behind, ahead = (
        Flow(*np.array([[wall.velocity], [0.0], [t], [0.0]])) for t in (wall.t_minus, t_n)
    )
    core, shock_position = wall.t_minus, None
    if wall.regime is not Regime.DEFLAGRATION and inner.rapidity > 0:
        true = transition.true
        behind, core = (
            _planar_rarefaction(true, inner) if planar else _rarefaction(true, inner, accuracy)
        )
        behind = Flow(*(row[::-1] for row in behind))
    if wall.regime is not Regime.DETONATION and outer.rapidity > 0:
        ahead = _compression(Shock(transition.false, t_n), outer, planar, accuracy)
        shock_position = float(ahead.xi[-1])
    behind.xi[-1] = ahead.xi[0] = wall.velocity

    # The fluid is at rest from the centre to the rarefaction, and from the shock on.
    dimensions, edge = 1 if planar else 3, behind.xi[0]
    centre = [[0.0, edge], [0.0, 0.0], [core, core], [edge**dimensions, 0.0]]
    far = [[ahead.xi[-1], 1.0], [0.0, 0.0], [t_n, t_n], [0.0, 0.0]]
    inside = _with_state(transition.true, np.hstack([centre, behind]))
    outside = _with_state(transition.false, np.hstack([ahead, far]))
    xi, eta, temperature, volumes, enthalpy, pressure = np.hstack([inside, outside])

    bubble = wall.velocity**dimensions
    kinetic = float(volumes @ (enthalpy * np.sinh(eta) ** 2))
    thermal = float(volumes @ (enthalpy - transition.enthalpy - (pressure - transition.pressure)))
    _require_conservation(transition, wall, kinetic, thermal, bubble)
    density = kinetic / bubble if kinetic else 0.0
    return FluidProfile(
        wall,
        np.maximum.accumulate(xi),
        np.tanh(eta),
        temperature,
        enthalpy,
        pressure,
        shock_position,
        4 * density / (3 * transition.pseudotrace_alpha * transition.enthalpy),
        density / transition.energy_density,
    )


def _at_the_wall(wall: MatchedWall) -> tuple[WavePoint, WavePoint]:
    """The fluid just behind the wall and just ahead of it."""
    speed = rapidity(wall.velocity)
    inner, outer = (
        WavePoint(speed - rapidity(v), rapidity(v), t)
        for v, t in ((wall.v_minus, wall.t_minus), (wall.v_plus, wall.t_plus))
    )
    if wall.regime is Regime.DETONATION and speed > _LUMINAL:
        # Here v₋ no longer tells its rapidity m, but the energy flux, ω sinh 2m, does.
        compression = wall.enthalpy_minus / wall.enthalpy_plus
        outflow = math.asinh(math.sinh(2 * speed) / compression) / 2
        inner = WavePoint(speed - outflow, outflow, wall.t_minus)
        if outflow > _LUMINAL or wall.velocity == 1:
            inner = WavePoint(math.log(compression) / 2, _LUMINAL, wall.t_minus)
    return inner, outer


def _require_conservation(
    transition: Transition, wall: MatchedWall, kinetic: float, thermal: float, bubble: float
) -> None:
    """The flow's kinetic energy is what the rest of its energy has lost."""
    released = bubble * max(abs(transition.alpha), abs(transition.pseudotrace_alpha))
    # The matching leaves T wrong by this much, in all of the volume inside the shock.
    mismatch = 1e-5 * min(abs(transition.alpha), 0.1) * max(wall.velocity**2, 1e-2) + 1e-12
    noise = 10 * transition.false.uncertainty(wall.t_plus)[0]
    allowed = transition.enthalpy * (_CONSERVED * released + mismatch) + noise
    if not abs(kinetic + thermal) <= allowed:
        raise NumericalError(
            "fluid profile",
            f"the flow around the wall at v_w = {wall.velocity:.9g} does not conserve energy: it "
            f"gains {kinetic:.6g} in motion, and loses {-thermal:.6g} otherwise.",
        )


def _with_state(fluid: Fluid, rows: Array) -> Array:
    """The rows of a `Flow`, followed by ω and p."""
    pressure, entropy = _continued_states(fluid, rows[2])
    return np.vstack([rows, rows[2] * entropy, pressure])


def _continued_states(fluid: Fluid, temperature: Array) -> tuple[Array, Array]:
    """p and s, with a constant sound speed below the fluid's range, as the flow was solved."""
    known = np.maximum(temperature, fluid.low.temperature)
    pressure, entropy, capacity = fluid.states(known)
    power = known * capacity / entropy
    cooled = entropy * (temperature / known) ** power
    return pressure + (temperature * cooled - known * entropy) / (1 + power), cooled


def _compression(shock: Shock, start: WavePoint, planar: bool, accuracy: float) -> Flow:
    if shock.lead(*start) >= 0:  # at the Jouguet velocity the shock sits on the wall
        return Flow.uniform(start, start)
    if planar:
        return Flow.uniform(start, planar_front(shock, start))
    return spherical_flow(shock.fluid, start, shock.temperature, accuracy)


def _rarefaction(fluid: Fluid, start: WavePoint, accuracy: float) -> tuple[Flow, float]:
    """The flow, and T in the bubble's core."""
    flow = spherical_flow(fluid, start, None, accuracy)
    eta, temperature = float(flow.rapidity[-1]), float(flow.temperature[-1])
    coldest = fluid.low.temperature
    if temperature < coldest:
        # Behind a very strong detonation the core is cold, and has none of the kinetic energy.
        energies = flow.volumes * _continued_states(fluid, flow.temperature)[1] * flow.temperature
        energies *= np.sinh(flow.rapidity) ** 2
        if energies[flow.temperature < coldest].sum() > _NEGLIGIBLE * energies.sum():
            raise NoWallError(f"The rarefaction wave cools the plasma until {fluid.low.reason}.")
    return flow, temperature * math.exp(-eta * fluid.sound_speed(max(temperature, coldest)))


def _planar_rarefaction(fluid: Fluid, start: WavePoint) -> tuple[Flow, float]:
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
    return Flow.uniform(start, front(core)[1]), core
