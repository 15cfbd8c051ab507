"""The energy of the fluid around a bubble: its limits, and the checks that every profile gets."""

import attrs
import numpy as np
import pytest
from pytest import approx

from support import DEFAULT
from wallframework import (
    EquationOfState,
    NoWallError,
    NumericalError,
    SelfSimilarHydro,
    WallVelocityPipeline,
    load_model,
)


def luminal_fraction(alpha):
    result = DEFAULT.run(EquationOfState.template(alpha=alpha, psi=1.0), 1.0)
    return result.fluid_profile(1.0).kinetic_energy_fraction


@pytest.mark.parametrize("alpha", [1e4, 1e6, 1e9, 1e12])
def test_a_very_strong_wall_turns_all_vacuum_energy_into_motion(alpha):
    assert luminal_fraction(alpha) == approx(alpha / (1 + alpha), abs=2 / alpha + 1e-5)


@pytest.mark.parametrize("alpha", [1e-4, 1e-6, 1e-8])
def test_a_weak_luminal_wall(alpha):
    assert luminal_fraction(alpha) / alpha**2 == approx(1.39, abs=5e-3)


def noisy_tables():
    grid, noise = (
        np.linspace(0.3, 3, 300),
        1 + 1e-6 * np.random.default_rng(0).normal(size=(2, 300)),
    )
    return EquationOfState.from_tables(
        (grid, (grid**4 - 0.1) * noise[0]), (grid, 0.9 * grid**4 * noise[1])
    )


KINKED = EquationOfState.from_functions(
    lambda t: t**4 - 0.1, lambda t: 0.9 * t**4 + 0.05 * max(0.92**2 - t**2, 0) ** 2
)


@pytest.mark.parametrize(
    ("model", "t_n", "hydro"),
    [
        (EquationOfState.template(alpha=1e-6, psi=1 - 2e-6), 1.0, "spherical"),
        (EquationOfState.template(alpha=0.2, psi=0.7, cs2_true=0.25), 1.0, "planar"),
        (noisy_tables(), 0.9, "spherical"),
        (KINKED, 0.9, "spherical"),
        (load_model("sm-singlets"), 116.993, "frozen"),
    ],
)
def test_the_check_of_energy_conservation_passes_every_true_profile(model, t_n, hydro):
    result, solved = WallVelocityPipeline(hydro_solver=hydro).run(model, t_n), 0
    jouguet, sound = result.jouguet_velocity or 0.7, result.sound_speed_true
    for velocity in (
        1e-6,
        1e-2,
        0.4,
        (sound + jouguet) / 2,
        jouguet - 1e-6,
        jouguet + 1e-6,
        0.9,
        1,
    ):
        try:
            solved += 0 <= result.fluid_profile(velocity).kinetic_energy_fraction <= 1
        except NoWallError:
            continue
    assert solved >= 5


def test_a_plugins_profile_cannot_hold_more_than_all_the_energy():
    class Generous(SelfSimilarHydro):
        def profile(self, transition, wall):
            return attrs.evolve(super().profile(transition, wall), kinetic_energy_fraction=5.0)

    fluid = EquationOfState.template(alpha=0.1, psi=0.85)
    result = WallVelocityPipeline(hydro_solver=Generous()).run(fluid, 1.0)
    with pytest.raises(NumericalError, match="K = 5"):
        result.fluid_profile()
