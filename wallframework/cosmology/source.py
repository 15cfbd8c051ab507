"""From the meeting of the bubbles to the source of gravitational waves."""

import math

from wallframework.cosmology.growth import AT_PERCOLATION
from wallframework.cosmology.meeting import Meeting, Shell
from wallframework.gw.source import Source, thickness_of
from wallframework.hydro.matched_wall import Regime
from wallframework.warning_codes import Code, CodedWarning

_SIZEABLE = 0.1  # of the released energy


def source_of(
    meeting: Meeting, separation: float, beta_over_h: float
) -> tuple[Source, list[CodedWarning]]:
    cosmology, t_p = meeting.epoch.curve.cosmology, meeting.temperature
    (before, _), (after, _), shell = meeting.plasmas, meeting.reheating, meeting.shell
    energy = before.energy + cosmology.radiation_energy(t_p)
    entropy = after.entropy + cosmology.radiation_entropy(t_p)
    in_walls, warnings = (
        _share_of_walls(meeting, separation, energy) if meeting.runs_away else (0.0, [])
    )
    warnings += _runaway_warnings(meeting, separation, energy)
    true = shell.transition.true
    behind = min(after.temperature, shell.profile.wall.t_minus, true.high.temperature)
    sound_speed = true.sound_speed(max(behind, true.low.temperature))
    source = Source(
        alpha=meeting.alpha,
        beta_over_h=beta_over_h,
        separation=separation,
        wall_velocity=meeting.velocity,
        temperature=after.temperature * cosmology.unit,
        g_star=energy / (math.pi**2 / 30 * after.temperature**4),
        g_s=entropy / (2 * math.pi**2 / 45 * after.temperature**3),
        sound_speed=sound_speed,
        kinetic_fraction=(1 - in_walls)
        * shell.profile.kinetic_energy_fraction
        * before.energy
        / energy,
        wall_fraction=in_walls
        * min(0.75 * meeting.alpha * before.enthalpy, before.energy)
        / energy,
        plasma_share=before.energy / energy,
        thickness=_thickness(shell, sound_speed),
        profile=shell.profile,
        bubble_fraction=AT_PERCOLATION,
    )
    return source, [*shell.warnings, *warnings]


def _thickness(shell: Shell, sound_speed: float) -> float:
    """A rarefaction ends at ξ = c_s of the bubble's core, or of the source if the core is cold.

    A very strong detonation leaves a core far colder than T_p, which has none of the energy. The
    thermal potential is least reliable there, and next to a kink of V its c_s means nothing.
    """
    profile, transition = shell.profile, shell.transition
    if profile.wall.regime is Regime.DEFLAGRATION or profile.temperature[0] >= transition.reference:
        return thickness_of(profile)
    front = float(profile.xi[profile.velocity > 0].max())
    return max(front - sound_speed, thickness_of(profile) / 2)


def _runaway_warnings(meeting: Meeting, separation: float, energy: float) -> list[CodedWarning]:
    """Where the spectrum's wall runs away and the solver's does not, or the other way round."""
    if meeting.runs_away and meeting.walls and meeting.walls.chosen.settled:
        text = (
            "At T_p the stationary wall is so fast that its heated shell is thinner than a mean "
            "free path, or than can be resolved, and no leading-order friction is known to stop "
            "it. So the spectrum is that of a wall which runs away."
        )
        return [Code.TREATED_AS_RUNAWAY.warning(text)]
    if meeting.given != 1 or (share := _share_of_walls(meeting, separation, energy)[0]) < _SIZEABLE:
        return []
    text = (
        "With a given velocity, all the released energy goes into the fluid. But a wall that runs "
        f"away would keep {share:.0%} of it until it collides, which changes the spectrum. Leave "
        "velocity out to include that."
    )
    return [Code.WALL_ENERGY_NEGLECTED.warning(text)]


def _share_of_walls(
    meeting: Meeting, separation: float, energy: float
) -> tuple[float, list[CodedWarning]]:
    """κ_coll = (1 − P_LO/ΔV₀) min(1, γ_eq/γ*), with γ* = 2R*/3R₀ that of a free wall."""
    epoch = meeting.epoch
    if (limit := meeting.runaway_limit) is None:
        text = (
            "The wall runs away, but the energy that it carries is unknown without the masses of "
            "the particles in the plasma. Bubble collisions are left out of the spectrum."
        )
        return 0.0, [Code.COLLISIONS_UNKNOWN.warning(text)]
    if limit.terminal_gamma is None:
        return 0.0, [Code.RUNAWAY_STOPPED.warning(f"v_w = 1 is the result in LTE. {limit}")]
    own = meeting.exponent.profile
    bubble = own.with_action(own.action) if own else epoch.curve.rate.bounce(meeting.temperature)
    hubble_radius = epoch.curve.cosmology.planck_mass / math.sqrt(energy / 3)
    free_gamma = 2 * separation * hubble_radius / (3 * bubble.radius)
    unopposed = (
        1 - max(limit.leading_order / limit.vacuum_pressure, 0.0)
        if limit.vacuum_pressure > 0
        else 1.0
    )
    return unopposed * min(1.0, limit.terminal_gamma / free_gamma), []
