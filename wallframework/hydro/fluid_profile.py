"""The fluid around a whole bubble, and the kinetic energy that it holds."""

import math

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework._numerics.roots import Blocked, rising_root
from wallframework.errors import NoWallError, NumericalError, stage
from wallframework.hydro.matched_wall import MatchedWall, Regime, rapidity
from wallframework.hydro.self_similar import Flow, spherical_flow
from wallframework.hydro.shocks import FlowPoint, Shock, planar_front
from wallframework.thermo.fluid import Fluid
from wallframework.thermo.transition import Transition

_LUMINAL = 7.5  # a rapidity of the outflow past which the profile changes by under 1e-6
_FAINT = 0.1  # of the rapidity at the wall: a slower tail may end in a discontinuity
_STEADY = 0.03  # the relative change of c_s² at which a kink of V begins to be felt
_SMALL = 0.05  # of the kinetic energy: the most for which c_s may be taken as constant
_NEGLIGIBLE = 1e-5  # of the kinetic energy
_ROUNDING = 1e-3  # by which K may exceed 1, which it tends to in a very strong transition
_CONSERVED = 1e-2  # of the energy that the bubble has released, on the balance of a profile


@attrs.frozen(eq=False)
class FluidProfile:
    r"""The fluid around a whole bubble, against ξ = r/t, in the frame of its centre.

    $$\rho = \frac{3}{v_w^3}\int \omega\gamma^2 v^2 \xi^2\,d\xi, \qquad
    \kappa = \frac{4\rho}{3\bar\alpha\,\omega_n}, \qquad K = \frac{\rho}{e_n}$$

    Here $\bar\alpha$ is the pseudotrace strength (arXiv:2010.09744). In the planar approximation,
    $\rho = \int \omega\gamma^2 v^2 d\xi / v_w$.

    Parameters
    ----------
    wall : MatchedWall
        The wall that drives the flow.
    xi : ndarray
        ξ from 0 to 1. It never decreases, and holds the position of a discontinuity twice.
    velocity : ndarray
        The fluid's velocity v, in units of c.
    temperature : ndarray
        T, in the model's unit of energy.
    enthalpy : ndarray
        ω, in energy⁴.
    pressure : ndarray
        p, in energy⁴.
    shock_position : float or None
        ξ of the shock. A detonation has none.
    kappa : float
        The efficiency κ.
    kinetic_energy_fraction : float
        K.

    Raises
    ------
    NumericalError
        If K is not between 0 and 1.

    Examples
    --------
    >>> fluids = wf.EquationOfState.template(alpha=0.1, psi=0.9)
    >>> profile = wf.WallVelocityPipeline().run(fluids, 1.0).fluid_profile(0.4)
    >>> print(f"{profile.kappa:.3f}")
    0.189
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

    def __attrs_post_init__(self) -> None:
        # Checked here, so that it holds for the profile of any `HydroSolver`.
        if not 0 <= self.kinetic_energy_fraction <= 1 + _ROUNDING:
            raise NumericalError(
                "fluid profile",
                f"the kinetic energy fraction at v_w = {self.wall.velocity:.6g} is K = "
                f"{self.kinetic_energy_fraction:.6g}, but energy conservation needs 0 ≤ K ≤ 1. "
                "An equation of state must have p = 0 in the true vacuum. If it does, the fluid "
                "profile was not integrated accurately enough.",
            )


@stage("fluid profile")
def build_profile(
    transition: Transition, wall: MatchedWall, planar: bool, check_energy: bool
) -> FluidProfile:
    t_n, accuracy = transition.nucleation_temperature, transition.accuracy
    inner, outer = _at_the_wall(wall)
    behind, ahead = (
        Flow(*np.array([[wall.velocity], [0.0], [t], [0.0]])) for t in (wall.t_minus, t_n)
    )
    true, core, shock_position = transition.true, wall.t_minus, None
    if wall.regime is not Regime.DEFLAGRATION and inner.rapidity > 0:
        if planar:
            behind, core = _planar_rarefaction(true, inner)
        else:
            behind, core, true = _rarefaction(true, inner, accuracy)
        behind = Flow(*(row[::-1] for row in behind))
    if wall.regime is not Regime.DETONATION and outer.rapidity > 0:
        ahead = _compression(Shock(transition.false, t_n), outer, planar, accuracy)
        shock_position = float(ahead.xi[-1])
    behind.xi[-1] = ahead.xi[0] = wall.velocity

    # The fluid is at rest from the centre to the rarefaction, and from the shock on.
    dimensions, edge = 1 if planar else 3, behind.xi[0]
    centre = [[0.0, edge], [0.0, 0.0], [core, core], [edge**dimensions, 0.0]]
    far = [[ahead.xi[-1], 1.0], [0.0, 0.0], [t_n, t_n], [0.0, 0.0]]
    inside = _with_state(true, np.hstack([centre, behind]))
    outside = _with_state(transition.false, np.hstack([ahead, far]))
    xi, eta, temperature, volumes, enthalpy, pressure = np.hstack([inside, outside])

    bubble = wall.velocity**dimensions
    kinetic = float(volumes @ (enthalpy * np.sinh(eta) ** 2))
    thermal = float(volumes @ (enthalpy - transition.enthalpy - (pressure - transition.pressure)))
    if check_energy:
        _require_conservation(transition, wall, kinetic, thermal, bubble)
    density = kinetic / bubble if kinetic else 0.0
    if transition.alpha > 1 and rapidity(wall.velocity) > _LUMINAL:
        # 1 − v_w has few digits left, and so has the volume of the thin shell that holds nearly
        # all the energy. That error cancels against the same one in the profile's total energy.
        density /= 1 + (kinetic + thermal) / (bubble * transition.energy_density)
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


def _at_the_wall(wall: MatchedWall) -> tuple[FlowPoint, FlowPoint]:
    """The fluid just behind the wall and just ahead of it."""
    speed = rapidity(wall.velocity)
    inner, outer = (
        FlowPoint(speed - rapidity(v), rapidity(v), t)
        for v, t in ((wall.v_minus, wall.t_minus), (wall.v_plus, wall.t_plus))
    )
    if wall.regime is Regime.DETONATION and speed > _LUMINAL:
        # Here v₋ no longer tells its rapidity m, but the energy flux, ω sinh 2m, does.
        compression = wall.enthalpy_minus / wall.enthalpy_plus
        outflow = math.asinh(math.sinh(2 * speed) / compression) / 2
        inner = FlowPoint(speed - outflow, outflow, wall.t_minus)
        if outflow > _LUMINAL or wall.velocity == 1:
            inner = FlowPoint(math.log(compression) / 2, _LUMINAL, wall.t_minus)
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


def _compression(shock: Shock, start: FlowPoint, planar: bool, accuracy: float) -> Flow:
    if shock.lead(*start) >= 0:  # at the Jouguet velocity the shock sits on the wall
        return Flow.uniform(start, start)
    if planar:
        return Flow.uniform(start, planar_front(shock, start))
    return spherical_flow(shock.fluid, start, shock.temperature, accuracy)


def _rarefaction(fluid: Fluid, start: FlowPoint, accuracy: float) -> tuple[Flow, float, Fluid]:
    """The flow, T in the bubble's core, and the fluid that it was solved with."""
    flow = spherical_flow(fluid, start, None, accuracy)
    if _share_below_range(fluid, flow) > _NEGLIGIBLE:
        raise NoWallError(f"The rarefaction wave cools the plasma until {fluid.low.reason}.")
    if flow.rapidity[-1] > _FAINT * min(start.rapidity, 1.0):
        # Where c_s grows fast on cooling, as next to a kink of V, a rarefaction steepens while the
        # fluid still moves. If little energy is left there, it goes on with a constant c_s.
        smooth = _above_the_kinks(fluid, flow)
        whole = spherical_flow(smooth, start, None, accuracy)
        if _share_below_range(smooth, whole) < _SMALL:
            fluid, flow = smooth, whole
    eta, temperature = float(flow.rapidity[-1]), float(flow.temperature[-1])
    speed = fluid.sound_speed(max(temperature, fluid.low.temperature))
    return flow, temperature * math.exp(-eta * speed), fluid


def _share_below_range(fluid: Fluid, flow: Flow) -> float:
    """Of the kinetic energy. Behind a very strong detonation the core is cold, and has none."""
    if not (is_cold := flow.temperature < fluid.low.temperature).any():
        return 0.0
    energies = flow.volumes * _continued_states(fluid, flow.temperature)[1] * flow.temperature
    energies *= np.sinh(flow.rapidity) ** 2
    return float(energies[is_cold].sum() / energies.sum())


def _above_the_kinks(fluid: Fluid, flow: Flow) -> Fluid:
    """The fluid down to where its sound speed departs from that at the wall."""
    temperature = np.maximum(flow.temperature, fluid.low.temperature)
    _, entropy, capacity = fluid.states(temperature)
    squares = entropy / (temperature * capacity)
    is_steady = np.cumprod(np.abs(squares / squares[0] - 1) < _STEADY)
    coldest = float(temperature[is_steady.sum() - 1])
    return attrs.evolve(fluid, low=attrs.evolve(fluid.low, temperature=coldest))


def _planar_rarefaction(fluid: Fluid, start: FlowPoint) -> tuple[Flow, float]:
    """One discontinuous front, as in appendix A of arXiv:2511.22711."""
    eta, _, temperature = start

    def front(core: float) -> tuple[Shock, FlowPoint]:
        shock = Shock(fluid, core)
        return shock, planar_front(shock, FlowPoint(eta, 0.0, temperature))

    def residual(core: float) -> float:
        shock, point = front(core)
        return -shock.residual(*point)

    guess, limits = temperature * math.exp(-eta / 2), (fluid.low.temperature, temperature)
    try:
        core = rising_root(
            residual, guess, 1 / temperature, limits, 1e-9 * eta * temperature, "hydrodynamics"
        )
    except Blocked:
        raise NoWallError(
            f"The rarefaction front cools the plasma until {fluid.low.reason}."
        ) from None
    return Flow.uniform(start, front(core)[1]), core
