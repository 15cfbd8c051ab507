"""The field equation against the entropy condition, which it does not impose."""

import numpy as np
import pytest
from pytest import approx

from support import FAST, YUKAWA, result_of, thermal_model, warns
from wallframework import (
    Fermion,
    NoWallError,
    Scalar,
    WallVelocityPipeline,
    effective_potential,
    load_model,
)

POINTS = [
    ("sm-singlets", 116.993, {"lambda_hs": 0.85}),
    ("sm-singlets", 107.0, {"n_singlets": 8, "lambda_hs": 0.744}),  # the wall crosses m² = 0
    ("quartic", 103.5, {"e": 0.03}),
    ("quartic", 108.0, {"e": 0.05}),
    ("quartic", 102.0, {"e": 0.05}),
    ("yukawa", 8.0, YUKAWA),
    ("z2-singlet-high-t", 104.0, {}),
    ("z2-singlet-high-t", 100.0, {}),
]


@pytest.mark.parametrize(("name", "t_n", "parameters"), POINTS)
def test_equals_the_isentropic_velocity(name, t_n, parameters):
    result = result_of(name, t_n, **parameters)
    for solution, exact in zip(result.solutions, result.exact_solutions, strict=True):
        wall = result.exact_wall(solution)
        assert wall.velocity == approx(exact.velocity, rel=1e-5)
        boosted = wall.temperature / np.sqrt(1 - wall.fluid_velocity**2)
        assert np.ptp(boosted) < 1e-3 * np.ptp(wall.temperature)


def test_the_isentropic_pseudopotential_is_the_gradient_energy():
    result = WallVelocityPipeline(pseudopotential="isentropic").run(
        load_model("yukawa", **YUKAWA), 8.0
    )
    wall, profile = result.exact_wall(), result.pseudopotential(points=513)
    expected = np.interp(wall.fields[0], profile.fields[0], profile.value)
    assert wall.gradient[0] ** 2 / 2 == approx(expected, abs=1e-4 * expected.max())


def test_the_gradient_free_pseudopotential_is_its_defining_integral():
    result = result_of("quartic", 103.5, e=0.03)
    profile, potential = result.pseudopotential(0.3, points=513), effective_potential(result.model)
    force = (
        potential(profile.fields + 1e-3, profile.temperature)
        - potential(profile.fields - 1e-3, profile.temperature)
    ) / 2e-3
    integral = np.cumsum(np.diff(profile.fields[0]) * (force[1:] + force[:-1]) / 2)
    assert profile.value[1:] == approx(integral, abs=1e-4 * np.abs(integral).max())
    assert -profile.value[-1] == approx(result.pressure_curve([0.3]).pressure[0])


def test_the_path_of_two_fields_is_curved():
    wall = result_of("z2-singlet-high-t", 104.0).exact_wall()
    chord = np.linalg.norm(wall.fields[:, 0] - wall.fields[:, -1])
    assert wall.path_length > 1.02 * chord


def test_says_so_where_there_is_no_smooth_wall():
    with pytest.raises(NoWallError, match="no stable wall"):
        result_of("quartic", 110.0, e=0.075).exact_wall()
    # This detonation ends below the frozen sound speed, and above the equilibrium one.
    result = result_of("yukawa", g=-2.1594699, lam=0.4701342, y=0.4494133, m=0.2509578)
    with pytest.raises(NoWallError, match="sonic point"):
        result.exact_wall(result.exact_solutions[-1])
    # Here the gradient-free method has a root that the field equation has not.
    result = result_of("yukawa", g=-1.2, lam=0.2, y=0.3, m=0.3)
    assert warns(result, "outcomes-differ")
    with pytest.raises(NoWallError, match="artefact"):
        result.exact_wall()


@pytest.mark.parametrize(("lam", "y"), [(1.165, 0.712), (1.128, 0.825), (1.066, 1.005)])
def test_a_weak_wall_that_crosses_the_kinks_of_resummed_scalars(lam, y):
    debye = 2 * lam + y**2 / 6
    model = thermal_model(
        lambda x: lam * (x[0] ** 2 - 1e4) ** 2,
        lambda x: [
            Fermion("quark", (y * x[0]) ** 2, dof=4),
            Scalar("sigma", 4 * lam * (3 * x[0] ** 2 - 1e4), debye=debye),
            Scalar("pions", 4 * lam * (x[0] ** 2 - 1e4), dof=3, debye=debye),
        ],
        daisy="parwani",
        renormalisation="on-shell",
    )
    result = FAST.run(model)
    wall = result.exact_wall()
    assert wall.velocity == approx(result.exact_wall_velocity, rel=1e-5)
    boosted = wall.temperature / np.sqrt(1 - wall.fluid_velocity**2)
    assert np.ptp(boosted) < 1e-3 * np.ptp(wall.temperature)


def test_with_a_friction_the_default_is_the_wall_with_that_friction():
    model = load_model(
        "real-singlet", m_s=237.02, sin_theta=-0.1237, a2=2.1676, b3=-66.43, b4=2.635
    )
    result = WallVelocityPipeline(nucleation_finder="fast", friction="relaxation").run(model)
    assert result.exact_wall().velocity == result.wall_velocity == approx(0.6615, rel=1e-3)


@pytest.mark.parametrize(("name", "t_n", "parameters"), [POINTS[1], POINTS[4]])
def test_a_higher_accuracy_tightens_it(name, t_n, parameters):
    result = WallVelocityPipeline(accuracy=100).run(load_model(name, **parameters), t_n)
    wall = result.exact_wall(result.exact_solutions[0])
    assert wall.velocity == approx(result.exact_wall_velocity, rel=1e-8)
