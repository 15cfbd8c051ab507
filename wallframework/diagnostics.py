"""What a user should know about a point: the sources of a result's warnings."""

import math
from collections.abc import Sequence

import numpy as np

from wallframework.history import Step
from wallframework.model.species import Scalar
from wallframework.numerics import Array
from wallframework.phases.transition import Transition
from wallframework.wall.solver import Walls, runs_away
from wallframework.wall.stationary import Balance

_HEAVY = 2.0  # m/T; the cut expansion of J_B has lost half of its value there
_IMAGINARY = 0.01  # of the latent heat
_DIFFERENT = 0.01


def _spectra(transition: Transition) -> list[tuple[str, list]]:
    potential, t_n = transition.potential, transition.nucleation_temperature
    points: tuple[Array, Array] = transition.end_points(np.array(t_n), np.array(t_n))
    return [
        (name, potential.spectrum(point, t_n))
        for name, point in zip(("false", "true"), points, strict=True)
    ]


def mass_warnings(transition: Transition) -> list[str]:
    spectra = _spectra(transition)
    return [*_negative_masses(transition, spectra), *_heavy_species(transition, spectra)]


def expansion_warnings(transition: Transition) -> list[str]:
    return _heavy_species(transition, _spectra(transition))


def _negative_masses(transition: Transition, spectra: list[tuple[str, list]]) -> list[str]:
    t_n = transition.nucleation_temperature
    latent = 3 * abs(transition.alpha) * transition.enthalpy
    shares, names = {}, {}
    for phase, spectrum in spectra:
        for species, eigenvalues in spectrum:
            for mass in (
                math.sqrt(-x) for x in eigenvalues.tolist() if x < 0 and isinstance(species, Scalar)
            ):
                imaginary = species.dof * (
                    mass**4 / (64 * math.pi) + t_n * mass**3 / (12 * math.pi)
                )
                shares[phase] = shares.get(phase, 0.0) + imaginary / latent
                names[species.name] = None
    if max(shares.values(), default=0.0) < _IMAGINARY:
        return []
    phases = " and ".join(phase for phase, share in shares.items() if share >= _IMAGINARY)
    return [
        f"m² is negative for {', '.join(names)} in the {phases} phase at T_n. The real part of V is used; "
        f"the imaginary part is about {max(shares.values()):.0%} of the latent heat."
    ]


def _heavy_species(transition: Transition, spectra: list[tuple[str, list]]) -> list[str]:
    if transition.potential.model.thermal_functions != "high-temperature":
        return []
    ratio, name, phase = max(
        (
            (
                math.sqrt(np.abs(eigenvalues).max()) / transition.nucleation_temperature,
                species.name,
                phase,
            )
            for phase, spectrum in spectra
            for species, eigenvalues in spectrum
        ),
        default=(0.0, "", ""),
    )
    if ratio < _HEAVY:
        return []
    return [
        f"The high-temperature expansion is used, but {name} has m/T = {ratio:.2f} in the {phase} phase. "
        'Set thermal_functions = "full".'
    ]


def history_warnings(steps: Sequence[Step]) -> list[str]:
    notes = [
        f"At T = {step.temperature:.6g} the fields jump where a scalar's m² passes through zero. That is an "
        "artefact of the one-loop real part, and is not counted as a transition."
        for step in steps
        if step.kind == "threshold"
    ]
    if earlier := [step for step in steps[:-1] if step.is_first_order]:
        notes.append(
            f"This follows a first-order step at T = {earlier[-1].temperature:.6g}, whose reheating is neglected."
        )
    return notes


def vacuum_warnings(transition: Transition) -> list[str]:
    """A fixed S₃/T assumes that radiation sets the Hubble rate."""
    ratio = transition.energy_density / (0.75 * transition.enthalpy) - 1
    if ratio < 1:
        return []
    return [
        f"Vacuum energy is {ratio:.3g} times the radiation's at T_n, so a fixed S3/T is unreliable: use "
        "HubbleCriterion (Γ = H⁴). Whether the transition completes is not checked."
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
    elif _verdict(walls.chosen) != _verdict(walls.exact):
        notes.append(
            f"The outcomes differ: the chosen pseudopotential gives {_verdict(walls.chosen)}, and the entropy "
            f"condition, which is exact in local thermal equilibrium, {_verdict(walls.exact)}."
        )
    if not chosen and not exact:
        reasons = [
            o.reason
            for o in walls.exact.obstacles
            if walls.jouguet_velocity is None or "Jouguet" not in o.reason
        ]
        if reasons:
            notes.append(
                f"The runaway passes velocities at which no wall can be matched: {'; '.join(reasons)}."
            )
    return notes


def _verdict(balance: Balance) -> str:
    if settled := balance.settled:
        return f"a stationary wall at v_w = {settled.velocity:.6g}"
    return "a runaway" if runs_away(balance) else "no answer"
