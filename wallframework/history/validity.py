"""Where the potential cannot be trusted at a first-order step."""

import math

import numpy as np

from wallframework.history.step import Step
from wallframework.model.particles import particle_of
from wallframework.model.species import TOP, Scalar, Species, Vector
from wallframework.phases.phase import Phase
from wallframework.thermo.transition import Transition
from wallframework.warning_codes import Code, CodedWarning

_HEAVY = 1.5  # m/T, by which the cut J_B has lost nine tenths of its rise from m = 0
_DECOUPLED = 10.0  # m/T, past which a species should be absent from the plasma
_IMAGINARY = 0.01  # of the latent heat
_END_POINT = 0.0983  # the x at which the lattice's line of first-order transitions ends
_DIFFERENT = 0.01
_QCD = 0.15 / 173  # T of the QCD transition over the top quark's mass, so that no unit enters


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


def negative_mass_warnings(step: Step, transition: Transition) -> list[CodedWarning]:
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
    text = (
        f"m² is negative for {', '.join(names)} in the {' and '.join(phases)} phase at T_n. The "
        f"real part of V is used; the imaginary part is about {max(shares.values()):.0%} of the "
        "latent heat."
    )
    return [Code.NEGATIVE_MASS_SQUARED.warning(text)]


def expansion_warnings(false: Phase, true: Phase, temperature: float) -> list[CodedWarning]:
    if false.potential.model.thermal_functions != "high-temperature":
        return []
    masses = _masses(false, true, temperature)
    heaviest, name, phase = max(
        ((abs(m2), species.name, phase) for phase, species, m2 in masses), default=(0.0, "", "")
    )
    if (ratio := math.sqrt(heaviest) / temperature) < _HEAVY:
        return []
    text = (
        f"The high-temperature expansion is used, but {name} has m/T = {ratio:.2f} in the {phase} "
        "phase. "
        'Set thermal_functions = "full".'
    )
    return [Code.HIGH_TEMPERATURE_EXPANSION.warning(text)]


def daisy_warnings(step: Step, transition: Transition) -> list[CodedWarning]:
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
    text = (
        f"{name} is far heavier than T_n, yet its Arnold-Espinosa term makes {min(share, 1):.0%} "
        'of the entropy, which the sound speed feels. Use daisy="parwani", or give it no debye.'
    )
    return [Code.HEAVY_DAISY.warning(text)]


def perturbativity_warnings(step: Step) -> list[CodedWarning]:
    if (x := expansion_parameter(step)) < _END_POINT:
        return []
    text = (
        "This transition is too weak for perturbation theory, and is probably a crossover or of "
        f"second order. Its jump corresponds to x = λ₃/g₃² = {x:.2g} in the SU(2) Higgs model, "
        f"where the lattice finds no first-order transition above x = {_END_POINT} "
        "(hep-lat/9805013)."
    )
    return [Code.NON_PERTURBATIVE.warning(text)]


def expansion_parameter(step: Step) -> float:
    r"""The $x = \lambda_3/g_3^2$ of the SU(2) Higgs model with the step's Ginzburg number.

    That number, $\Delta\phi^2/(mT)$, compares the jump with the thermal fluctuations in one
    correlation volume, whatever makes the barrier. At leading order the SU(2) model has
    $\Delta\phi^2/(mT) = \sqrt{2}/(8\pi x^{3/2})$. It is zero if the masses are not known.
    """
    if step.kind != "nucleation" or not step.true.potential.capabilities.thermal_masses:
        return 0.0
    at = np.array([step.temperature])
    true = step.true.minima(at)
    jump = (true.fields - step.false.interpolate(at))[:, 0]
    # 1/m² is taken along the jump, so that a heavy field which merely follows does not count.
    softness = float(((true.basis[..., 0].T @ jump) ** 2 / np.abs(true.curvatures[:, 0])).sum())
    ginzburg = math.sqrt(softness * float(jump @ jump)) / step.temperature
    return (math.sqrt(2) / (8 * math.pi * ginzburg)) ** (2 / 3)


def qcd_warnings(false: Phase, true: Phase, temperature: float, name: str) -> list[CodedWarning]:
    """Whether the quarks are still massless below the temperature at which they condense."""
    if not false.potential.capabilities.thermal_masses:
        return []
    top = {"false": 0.0, "true": 0.0}
    for phase, species, mass_squared in _masses(false, true, temperature):
        if particle_of(species) == TOP:
            top[phase] = max(top[phase], math.sqrt(abs(mass_squared)))
    if max(temperature, top["false"]) >= _QCD * top["true"]:
        return []
    text = (
        f"At {name} = {temperature:.3g}, which is below about 150 MeV, the electroweak symmetry is "
        "still unbroken. The QCD condensate would break it first, and can trigger the transition "
        "(arXiv:1704.04955). That is not included, so the supercooling may be overestimated."
    )
    return [Code.QCD_CONDENSATE.warning(text)]


def validity_warnings(step: Step, transition: Transition) -> list[CodedWarning]:
    return [
        *perturbativity_warnings(step),
        *negative_mass_warnings(step, transition),
        *expansion_warnings(step.false, step.true, step.temperature),
        *daisy_warnings(step, transition),
        *qcd_warnings(step.false, step.true, step.temperature, "T_n"),
    ]
