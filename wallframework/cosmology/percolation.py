"""When the bubbles meet, how far apart they are, and how hot they leave the plasma."""

import math
from typing import Any

import attrs
import numpy as np
import scipy

from wallframework._io.text import wrapped
from wallframework._numerics import length
from wallframework.cosmology.epoch import Epoch
from wallframework.cosmology.fluids import checked_velocity, fluid_profile
from wallframework.cosmology.growth import COMPLETE, PERCOLATED, Growth
from wallframework.errors import InputError, NoWallError, NumericalError
from wallframework.gw import waves as signal
from wallframework.gw.source import Source, SpectrumModel
from wallframework.hydro.fluid_profile import FluidProfile
from wallframework.nucleation.bounce.minimisation import Bounce
from wallframework.nucleation.bounce.solver import find_bounce, refine
from wallframework.thermo.transition import Transition
from wallframework.thermo.universe import Cosmology
from wallframework.transport.bounds import VelocityBounds, velocity_bounds
from wallframework.transport.eigenstates import Eigenstates
from wallframework.transport.relaxation import RelaxationFriction
from wallframework.transport.runaway import runaway_limit

SHOWN = {
    "temperature": "T_p",
    "completion_temperature": "T (complete)",
    "reheating_temperature": "T_reh",
    "separation": "R* H",
    "alpha": "α",
    "beta_over_h": "β/H",
    "wall_velocity": "v_w",
}
_MATTERS = 0.1  # the change of R* by the heated shells that is worth a warning


@attrs.frozen(eq=False)
class _AtPercolation:
    epoch: Epoch
    transition: Transition
    bounce: Bounce
    profile: FluidProfile
    runs_away: bool
    relaxation: RelaxationFriction
    shell: bool


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Percolation:
    """The transition when 29 % of space is in the true phase. It is complete at 99 %.

    Temperatures are in the model's unit. ``separation`` is R* H, with R*⁻³ the density of bubbles.
    It, ``alpha``, ``beta_over_h`` = 3c_s² T d(S₃/T)/dT and ``wall_velocity`` are those at T_p. All
    are None if the bubbles never percolate. ``completes`` needs the false volume to shrink, too.
    """

    completes: bool
    reason: str
    cosmology: Cosmology
    temperature: float | None = None
    completion_temperature: float | None = None
    reheating_temperature: float | None = None
    separation: float | None = None
    alpha: float | None = None
    beta_over_h: float | None = None
    wall_velocity: float | None = None
    warnings: tuple[str, ...] = ()
    _state: _AtPercolation | None = None

    def gravitational_waves(
        self, model: SpectrumModel | str | None = None
    ) -> signal.GravitationalWaves:
        """The spectrum today: by "lisa-templates", "lisa-2019", "sound-shell" or a plugin."""
        source, warnings = _source(self, self._require())
        return signal.waves_of(source, model, (*self.warnings, *warnings), self)

    def velocity_bounds(self) -> VelocityBounds:
        """Those at T_p."""
        state = self._require()
        walls = state.epoch.moment(state.transition.nucleation_temperature).walls
        return velocity_bounds(walls.in_equilibrium, state.relaxation)

    def at_velocity(self, velocity: float) -> "Percolation":
        """The same with another, fixed v_w. The bounces are not solved again."""
        state = self._require()
        return percolate(state.epoch, checked_velocity(velocity), state.shell, state.relaxation)

    def to_dict(self) -> dict[str, Any]:
        names = ("completes", "reason", *SHOWN)
        return {name: getattr(self, name) for name in names} | {"warnings": list(self.warnings)}

    def __repr__(self) -> str:
        values = ((label, getattr(self, name)) for name, label in SHOWN.items())
        lines = [f"  {label:<16} {value:.6g}" for label, value in values if value is not None]
        notes = (wrapped(f"Warning: {w}") for w in self.warnings)
        return "\n".join([f"Percolation: {self.reason}", *lines, *notes])

    def _require(self) -> _AtPercolation:
        if self._state is None:
            raise NoWallError(f"The bubbles never meet. {self.reason}")
        return self._state


def percolate(
    epoch: Epoch, velocity: float | None, shell: bool, relaxation: RelaxationFriction
) -> Percolation:
    cosmology, free = epoch.curve.cosmology, epoch.growth(velocity, 0.0)
    if (t_p := free.reaching(PERCOLATED, free.temperature)) is None:
        return Percolation(completes=False, reason=_never(epoch, free), cosmology=cosmology)
    transition, profile, warnings = _fluid_at(epoch, t_p, velocity)
    growth = free
    if blocked := _blocked(epoch, profile, t_p):
        heated = epoch.growth(velocity, blocked, COMPLETE if shell else PERCOLATED)
        if not shell:
            warnings += _shell_warnings(free, heated)
        elif (t_p := heated.reaching(PERCOLATED, heated.temperature)) is None:
            return Percolation(completes=False, reason=_never(epoch, heated), cosmology=cosmology)
        else:
            growth, (transition, profile, warnings) = heated, _fluid_at(epoch, t_p, velocity)
    pair = epoch.curve.pair
    nearest = min(epoch.curve.bounces, key=lambda bounce: abs(bounce.temperature - t_p))
    bounce = refine(pair.potential, find_bounce(pair, t_p, nearest))
    reheated, completion = _reheated(transition), growth.reaching(COMPLETE, growth.temperature)
    completes = completion is not None and growth.shrinks_at(COMPLETE)
    if not growth.shrinks_at(PERCOLATED):
        warnings.append(
            "At T_p the false phase's volume still grows: expansion outruns the bubbles."
        )
    if pair.critical_temperature and reheated > pair.critical_temperature:
        warnings.append(
            f"T_reh exceeds T_c = {pair.critical_temperature:.6g}. So the latent heat stalls the "
            "walls before the transition ends, which is left out here and weakens the signal."
        )
    reason = "The transition completes."
    if not completes:
        reason = (
            "The bubbles percolate, but the false phase's volume never dwindles."
            if completion
            else f"The bubbles percolate. {_never(epoch, growth)}"
        )
    speed, bubbles = profile.wall.velocity, growth.reaching(PERCOLATED, growth.bubbles)
    runs_away = velocity is None and not epoch.moment(t_p).walls.chosen.settled
    assert bubbles is not None
    return Percolation(
        completes=completes,
        reason=reason,
        cosmology=cosmology,
        temperature=t_p,
        completion_temperature=completion,
        reheating_temperature=reheated,
        separation=bubbles ** (-1 / 3),
        alpha=transition.alpha,
        beta_over_h=3
        * transition.false.sound_speed(t_p) ** 2
        * (bounce.action_slope - bounce.action / t_p),
        wall_velocity=1.0 if runs_away else velocity or speed,
        warnings=(
            *warnings,
            *([] if completes else [reason]),
            *_missing_radiation(cosmology, transition),
        ),
        state=_AtPercolation(epoch, transition, bounce, profile, runs_away, relaxation, shell),
    )


def _fluid_at(
    epoch: Epoch, temperature: float, velocity: float | None
) -> tuple[Transition, FluidProfile, list[str]]:
    if velocity is not None:
        transition = epoch.transition_at(temperature)
        return transition, *fluid_profile(transition, velocity, epoch.hydro)
    walls, warnings = moment = epoch.moment(temperature)
    if wall := walls.chosen.settled:
        return walls.transition, walls.hydro.profile(walls.transition, wall), list(warnings)
    profile, more = fluid_profile(walls.transition, moment.velocity, walls.hydro)
    return walls.transition, profile, [*warnings, *more]


def _never(epoch: Epoch, growth: Growth) -> str:
    pair, share = epoch.curve.pair, -math.expm1(-growth.filled[-1])
    if epoch.curve.coldest > pair.t_min and epoch.curve.still_falls:
        raise NumericalError(
            "percolation",
            f"S3/T is still falling at T = {epoch.curve.coldest:.6g}, when the bubbles fill "
            f"{share:.3g} of space. Below that, V gives the false phase no positive entropy.",
        )
    if any(phase.ends_below and phase.t_min == pair.t_min for phase in (pair.false, pair.true)):
        raise NumericalError(
            "percolation",
            f"one of the two phases ends at T = {pair.t_min:.6g}, when the bubbles fill "
            f"{share:.2%} of space. What they do in the phase that follows is not computed.",
        )
    return (
        f"The transition never completes: down to T = {growth.temperature[-1]:.3g} the bubbles "
        f"fill {share:.3g} of space."
    )


def _blocked(epoch: Epoch, profile: FluidProfile, temperature: float) -> float:
    """f = (3/v_w³) ∫ ξ² (1 − Γ(T(ξ))/Γ(T)) dξ over the heated shell (arXiv:2205.04097)."""
    speed = profile.wall.velocity
    if profile.shock_position is None:
        return 0.0
    ahead = np.flatnonzero(profile.xi == speed)[-1]
    rates = epoch.curve.log_rate(np.append(profile.temperature[ahead:], temperature))
    lost = -np.expm1(np.minimum(rates[:-1] - rates[-1], 0.0))
    return float(scipy.integrate.trapezoid(lost, profile.xi[ahead:] ** 3)) / speed**3


def _shell_warnings(free: Growth, heated: Growth) -> list[str]:
    before, after = (growth.reaching(PERCOLATED, growth.bubbles) for growth in (free, heated))
    assert before is not None
    factor = (before / (after or heated.bubbles[-1])) ** (1 / 3)
    if factor < 1 + _MATTERS:
        return []
    return [
        f"The heated shells suppress nucleation, which would make R* {factor:.2f} times as large. "
        "heated_shell=True includes that."
    ]


def _reheated(transition: Transition) -> float:
    """e_true(T_reh) = e_false(T_p). Past the true phase's end, its heat capacity is continued."""
    true, energy = transition.true, transition.energy_density + transition.vacuum_energy

    def excess(temperature: float) -> float:
        pressure, entropy, _ = true.state(temperature)
        return temperature * entropy - pressure - energy

    low, high = true.low.temperature, true.high.temperature
    if excess(high) < 0:
        return high * (1 - excess(high) / (3 * high * true.state(high)[1]))
    return scipy.optimize.brentq(excess, low, high, xtol=1e-13 * low) if excess(low) < 0 else low


def _missing_radiation(cosmology: Cosmology, transition: Transition) -> list[str]:
    temperature = transition.nucleation_temperature
    states = 0.75 * transition.enthalpy / (math.pi**2 / 30 * temperature**4)
    if cosmology.radiation or states > 0.5 * cosmology.g_star(temperature):
        return []
    return [
        f"The plasma has {states:.3g} light states, fewer than the Standard Model's at "
        f'{temperature * cosmology.unit:.3g} GeV. Cosmology(radiation="standard-model") adds those.'
    ]


def _source(result: Percolation, state: _AtPercolation) -> tuple[Source, list[str]]:
    transition, cosmology, reheated = (
        state.transition,
        result.cosmology,
        result.reheating_temperature,
    )
    assert (
        reheated and result.separation and result.wall_velocity and result.beta_over_h is not None
    )
    t_p, true = transition.nucleation_temperature, transition.true
    energy = transition.energy_density + cosmology.radiation_energy(t_p)
    known = min(reheated, true.high.temperature)
    entropy = true.state(known)[1] * (reheated / known) ** 3 + cosmology.radiation_entropy(t_p)
    walls, warnings = _share_of_walls(result, state, energy) if state.runs_away else (0.0, [])
    source = Source(
        alpha=transition.alpha,
        beta_over_h=result.beta_over_h,
        separation=result.separation,
        wall_velocity=result.wall_velocity,
        temperature=reheated * cosmology.unit,
        g_star=energy / (math.pi**2 / 30 * reheated**4),
        g_s=entropy / (2 * math.pi**2 / 45 * reheated**3),
        sound_speed=true.sound_speed(min(reheated, state.profile.wall.t_minus, known)),
        kinetic_fraction=(1 - walls)
        * state.profile.kinetic_energy_fraction
        * transition.energy_density
        / energy,
        wall_fraction=walls * 0.75 * transition.alpha * transition.enthalpy / energy,
        plasma_share=transition.energy_density / energy,
        thickness=signal.thickness_of(state.profile),
        profile=state.profile,
    )
    return source, warnings


def _share_of_walls(
    result: Percolation, state: _AtPercolation, energy: float
) -> tuple[float, list[str]]:
    """κ_coll = (1 − P_LO/ΔV₀) min(1, γ_eq/γ*), with γ* = 2R*/3R₀ that of a free wall."""
    try:
        limit = runaway_limit(Eigenstates.of(state.transition, state.relaxation.species))
    except InputError:
        return 0.0, [
            "The wall runs away. With no masses its energy is unknown, so collisions are left out."
        ]
    if limit.terminal_gamma is None:
        return 0.0, [f"v_w = 1 is that of LTE. {limit}"]
    bounce = state.bounce
    heights = length(bounce.fields - bounce.false.fields)
    start = float(bounce.mesh.radii[np.flatnonzero(heights > heights[0] / 2)[-1]])
    assert result.separation is not None
    free = (
        2 * result.separation * result.cosmology.planck_mass / math.sqrt(energy / 3) / (3 * start)
    )
    return (1 - limit.leading_order / limit.vacuum_pressure) * min(
        1.0, limit.terminal_gamma / free
    ), []
