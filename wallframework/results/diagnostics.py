"""What a user should know about a point: the sources of a result's warnings."""

import math

import numpy as np

from wallframework.history import Step
from wallframework.model.species import Scalar, Species, Vector
from wallframework.nucleation.criterion import ActionCriterion, HubbleCriterion
from wallframework.phases.phase import Phase
from wallframework.thermo.transition import Transition
from wallframework.thermo.universe import Cosmology
from wallframework.wall.solver import Walls, runs_away
from wallframework.wall.stationary import LUMINAL, Balance

_HEAVY = 1.5  # m/T, by which the cut J_B has lost nine tenths of its rise from m = 0
_DECOUPLED = 10.0  # m/T, past which a species should be absent from the plasma
_IMAGINARY = 0.01  # of the latent heat
_OTHER_SCALE = 0.15  # of S₃/T: about a factor of a hundred in T_n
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
    if not transition.potential.capabilities.thermal_masses:
        return []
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


def daisy_warnings(step: Step, transition: Transition) -> list[str]:
    """The Arnold-Espinosa term of a heavy boson tends to −m Π T/8π, where it should vanish."""
    if step.false.potential.model.daisy != "arnold-espinosa":
        return []
    t_n, (share, name) = step.temperature, (0.0, "")
    for phase, species, mass_squared in _masses(step.false, step.true, t_n):
        if species.debye is not None and mass_squared > (_DECOUPLED * t_n) ** 2:
            screened = species.dof / (3 if isinstance(species, Vector) else 1)
            entropy = (
                3
                * screened
                * np.abs(species.debye).max()
                * mass_squared**0.5
                * t_n**2
                / (8 * math.pi)
            )
            fluid = transition.false if phase == "false" else transition.true
            share, name = max(
                (share, name),
                (entropy / fluid.state(max(t_n, fluid.low.temperature))[1], species.name),
            )
    if share < _DIFFERENT:
        return []
    return [
        f"{name} is far heavier than T_n, yet its Arnold-Espinosa term makes {min(share, 1):.0%} "
        'of the entropy, which the sound speed feels. Use daisy="parwani", or give it no debye.'
    ]


def criterion_warnings(
    transition: Transition, threshold: float, cosmology: Cosmology | None
) -> list[str]:
    """A fixed S₃/T assumes that radiation sets the Hubble rate, and 140 the electroweak scale."""
    t_n, radiation = transition.nucleation_temperature, 0.75 * transition.enthalpy
    spectators = cosmology.radiation_energy(t_n) if cosmology else 0.0
    ratio = (transition.energy_density - radiation) / (radiation + spectators)
    if ratio >= 1:
        return [
            f"Vacuum energy is {ratio:.3g} times the radiation's at T_n, so a fixed S3/T is "
            "unreliable: use HubbleCriterion (Γ = H⁴). percolation() tells whether "
            "the transition completes."
        ]
    needed = HubbleCriterion(cosmology=cosmology).threshold_at(t_n, transition.energy_density)
    if threshold != ActionCriterion().value or abs(needed / threshold - 1) < _OTHER_SCALE:
        return []
    unit = "the cosmology's unit" if cosmology else "GeV"
    return [
        f"S3/T = {threshold:g} suits the electroweak scale. If T_n = {t_n:.3g} is in {unit}, "
        f"Γ = H⁴ needs S3/T = {needed:.0f}: use HubbleCriterion, with a Cosmology for the unit."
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


def friction_warnings(walls: Walls) -> list[str]:
    assert walls.drag is not None
    stable = [solution for solution in walls.chosen.solutions if solution.stable]
    notes = walls.drag.warnings(stable)
    if stable and stable[0].velocity == walls.jouguet_velocity:
        notes.append(
            "The wall is held at the Jouguet velocity: hybrids are pushed on, and detonations back."
        )
    if len(stable) > 1 and stable[-1].velocity < LUMINAL:
        notes.append(
            f"A faster wall is stable too, at v_w = {stable[-1].velocity:.6g}. A bubble may reach "
            "it before its heated shell has formed."
        )
    return notes


def _verdict(walls: Walls, balance: Balance) -> str:
    if settled := balance.settled:
        return f"a stationary wall at v_w = {settled.velocity:.6g}"
    return "a runaway" if runs_away(walls, balance) else "no answer"
