"""What a user should know about a point: the sources of a result's warnings."""

import math
from collections.abc import Sequence

import numpy as np

from wallframework.history import Step
from wallframework.model.landscape import Landscape
from wallframework.model.species import Scalar, Species
from wallframework.nucleation.bounce import find_bounce
from wallframework.phases.pair import PhasePair
from wallframework.phases.phase import Phase
from wallframework.phases.transition import Transition
from wallframework.wall.solver import Walls, runs_away
from wallframework.wall.stationary import Balance

_HEAVY = 1.5  # m/T, by which the cut J_B has lost nine tenths of its rise from m = 0
_IMAGINARY = 0.01  # of the latent heat
_NOISY = 3e-5
_DIFFERENT = 0.01


def _masses(false: Phase, true: Phase, temperature: float) -> list[tuple[str, Species, float]]:
    """Every eigenvalue of m² in the two phases, with its phase's name and its species."""
    return [
        (name, species, mass_squared)
        for name, phase in (("false", false), ("true", true))
        for species, eigenvalues in phase.potential.spectrum(
            phase.interpolate(np.array(temperature)), temperature
        )
        for mass_squared in eigenvalues.tolist()
    ]


def negative_mass_warnings(step: Step, transition: Transition) -> list[str]:
    latent = 3 * abs(transition.alpha) * transition.enthalpy
    shares: dict[str, float] = {}
    names: dict[str, None] = {}
    for phase, species, mass_squared in _masses(step.false, step.true, step.temperature):
        if mass_squared < 0 and isinstance(species, Scalar):
            mass = math.sqrt(-mass_squared)
            imaginary = species.dof * mass**3 * (mass / 64 + step.temperature / 12) / math.pi
            shares[phase] = shares.get(phase, 0.0) + imaginary / latent
            names[species.name] = None
    if not (phases := [phase for phase, share in shares.items() if share >= _IMAGINARY]):
        return []
    return [
        f"m² is negative for {', '.join(names)} in the {' and '.join(phases)} phase at T_n. The "
        f"real part of V is used; the imaginary part is about {max(shares.values()):.0%} of the "
        "latent heat."
    ]


def expansion_warnings(false: Phase, true: Phase, temperature: float) -> list[str]:
    if false.potential.model.thermal_functions != "high-temperature":
        return []
    masses = _masses(false, true, temperature)
    heaviest, name, phase = max(
        ((abs(m2), species.name, phase) for phase, species, m2 in masses), default=(0.0, "", "")
    )
    if (ratio := math.sqrt(heaviest) / temperature) < _HEAVY:
        return []
    return [
        f"The high-temperature expansion is used, but {name} has m/T = {ratio:.2f} in the {phase} "
        "phase. "
        'Set thermal_functions = "full".'
    ]


def history_warnings(landscape: Landscape, steps: Sequence[Step]) -> list[str]:
    notes = [
        f"At T = {step.temperature:.6g} the fields jump where a scalar's m² passes through zero. "
        "That is an artefact of the one-loop real part, and is not counted as a transition."
        for step in steps
        if step.kind == "threshold"
    ]
    if earlier := [step for step in steps[:-1] if step.is_first_order]:
        notes.append(
            f"This follows a first-order step at T = {earlier[-1].temperature:.6g}, whose "
            "reheating is neglected."
        )
    elif not landscape.restored:
        start = landscape.hottest
        notes.append(
            "Heating does not restore the symmetry: the history starts at "
            f"{landscape.potential.describe(start.fields[:, 0], start.temperature[0])}. If this "
            "is not the step that you want, run_all gives the later ones."
        )
    return notes


def stalling_warnings(pair: PhasePair) -> list[str]:
    """Say so if the search for T_n met the end of its range, rather than the end of the story."""
    limits = [p.t_min for p in (pair.false, pair.true) if not p.ends_below]
    if pair.t_min not in limits:
        return []
    temperature = min(1.01 * pair.t_min, (pair.t_min + pair.t_max) / 2)
    bounce = find_bounce(pair, temperature)
    if bounce.action_slope < bounce.action / temperature:
        return []
    return [
        f"S3/T = {bounce.action / temperature:.4g} is still falling at T = {pair.t_min:.3g}, the "
        "lowest temperature that was followed, so bubbles may nucleate below it. "
        "temperature_range on the model moves that limit."
    ]


def vacuum_warnings(transition: Transition) -> list[str]:
    """A fixed S₃/T assumes that radiation sets the Hubble rate."""
    ratio = transition.energy_density / (0.75 * transition.enthalpy) - 1
    if ratio < 1:
        return []
    return [
        f"Vacuum energy is {ratio:.3g} times the radiation's at T_n, so a fixed S3/T is "
        "unreliable: use HubbleCriterion (Γ = H⁴). Whether the transition completes is not "
        "checked."
    ]


def noise_warnings(transition: Transition) -> list[str]:
    t_n, scales = transition.nucleation_temperature, transition.potential.scales
    noise = scales.noise(scales.field, t_n) / max(abs(transition.driving_pressure), 1e-300)
    if noise < _NOISY:
        return []
    return [
        f"The rounding error of V is {noise:.0e} of the pressure that drives the wall, and the "
        "results are no more accurate than that. A large constant in V, or the loop of a very "
        "heavy species, costs such digits."
    ]


def wall_warnings(walls: Walls) -> list[str]:
    chosen, exact = walls.chosen.settled, walls.exact.settled
    notes = []
    if chosen and exact:
        if abs(difference := chosen.velocity / exact.velocity - 1) > _DIFFERENT:
            notes.append(
                f"wall_velocity differs by {difference:+.1%} from the entropy condition's "
                f"{exact.velocity:.6g}, which is exact in local thermal equilibrium."
            )
    elif _verdict(walls, walls.chosen) != _verdict(walls, walls.exact):
        notes.append(
            "The outcomes differ: the chosen pseudopotential gives "
            f"{_verdict(walls, walls.chosen)}, and the entropy condition, which is exact in local "
            f"thermal equilibrium, {_verdict(walls, walls.exact)}."
        )
    if not chosen and not exact:
        reasons = [
            o.reason
            for o in walls.exact.obstacles
            if walls.jouguet_velocity is None or "Jouguet" not in o.reason
        ]
        if reasons:
            notes.append(
                "The runaway passes velocities at which no wall can be matched: "
                f"{'; '.join(reasons)}."
            )
    return notes


def _verdict(walls: Walls, balance: Balance) -> str:
    if settled := balance.settled:
        return f"a stationary wall at v_w = {settled.velocity:.6g}"
    return "a runaway" if runs_away(walls, balance) else "no answer"
