"""The fluid around a wall whose velocity is given."""

import numbers
from typing import Any

from wallframework.errors import InputError, NoWallError
from wallframework.hydro.fluid_profile import FluidProfile
from wallframework.hydro.solver import HydroSolver, SelfSimilarHydro
from wallframework.thermo.equation_of_state import EquationOfState
from wallframework.thermo.transition import Transition
from wallframework.wall.branch import SampledBranch
from wallframework.wall.matcher import ThreeBranchMatcher
from wallframework.wall.pseudopotential import IsentropicPseudopotential
from wallframework.wall.solver import Walls
from wallframework.wall.stationary import Balance


def checked_velocity(velocity: Any) -> float:
    if isinstance(velocity, bool) or not (
        isinstance(velocity, numbers.Real) and 0 < float(velocity) <= 1
    ):
        raise InputError(f"A wall velocity must lie in (0, 1], not {velocity!r}.")
    return float(velocity)


def fluid_profile(
    transition: Transition, velocity: float, hydro: HydroSolver
) -> tuple[FluidProfile, list[str]]:
    """With a warning, if only constant sound speeds allow such a wall."""
    try:
        return _profile(transition, velocity, hydro), []
    except NoWallError as error:
        t_n, at = transition.nucleation_temperature, transition.reference
        template = EquationOfState.template(
            alpha=transition.pseudotrace_alpha,
            psi=at * transition.true.state(at)[1] / transition.enthalpy,
            temperature=t_n,
            cs2_false=transition.false.sound_speed(t_n) ** 2,
            cs2_true=transition.true.sound_speed(at) ** 2,
        )
        warning = f"{error} The fluid around it is taken with constant sound speeds."
        return _profile(Transition.of_fluids(template, t_n), velocity, hydro), [warning]


def bag_profile(alpha: float, velocity: float) -> FluidProfile:
    bag = Transition.of_fluids(EquationOfState.template(alpha=alpha, psi=1.0), 1.0)
    return _profile(bag, velocity, SelfSimilarHydro())


def _profile(transition: Transition, velocity: float, hydro: HydroSolver) -> FluidProfile:
    branches = tuple(map(SampledBranch, ThreeBranchMatcher().branches(transition, hydro)))
    unsought = Balance((), False, ())
    walls = Walls(transition, hydro, IsentropicPseudopotential(), branches, unsought, unsought)
    return hydro.profile(transition, walls.at_velocity(velocity)[1])
