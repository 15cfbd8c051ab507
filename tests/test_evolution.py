"""One bubble in real time."""

import json
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from pytest import approx

from support import FAST, command, potential_model, quartic, quiet_scan, result_of, warns
from wallframework import (
    EquationOfState,
    InputError,
    LocalFriction,
    ModelError,
    NumericalError,
    WallFrameworkError,
    WallVelocityPipeline,
    load_model,
)

SLOW = {"d": 0.3, "e": 0.05, "lam": 0.1, "t0": 80, "light_dof": 60}


def speeds_at(bubble, *radii):
    return np.interp(radii, bubble.radius / bubble.radius[0], bubble.velocity)


@pytest.mark.parametrize(
    ("name", "parameters", "t_n", "eta", "speeds"),
    [
        ("sm-singlets", {"lambda_hs": 0.85}, 116.993, None, [0.4453, 0.4475, 0.4481]),
        ("sm-singlets", {"lambda_hs": 0.75}, 118.707, None, [0.4245, 0.4273, 0.4285]),
        ("quartic", SLOW, 83.046, None, [0.4145, 0.4167, 0.4177]),
        ("quartic", {"e": 0.05}, 110.755, 30, [0.4375, 0.4482, 0.4531]),
        ("quartic", {"e": 0.05}, 110.755, 10, [0.7994, 0.8367, 0.8514]),
    ],
)
def test_settling_walls_against_a_separate_solver(name, parameters, t_n, eta, speeds):
    pipeline = WallVelocityPipeline(friction=eta and LocalFriction(eta))
    bubble = pipeline.run(load_model(name, **parameters), t_n).evolve(40)
    assert bubble.fate == "settles"
    assert speeds_at(bubble, 10, 20, 40) == approx(speeds, abs=2e-3)
    assert abs(bubble.energy_drift) < 1e-5
    assert len(bubble.snapshots) <= 50


@pytest.mark.parametrize(
    ("name", "parameters", "t_n", "speed"),
    [
        ("quartic", {}, 103.858, 0.9824),
        ("quartic", {"e": 0.05}, 110.755, 0.9884),
        ("sm-singlets", {"n_singlets": 10, "lambda_hs": 0.95}, 104.259, 0.982),
    ],
)
def test_walls_that_miss_their_stationary_state(name, parameters, t_n, speed):
    """The first two are from a sixth-order solver, on meshes that resolve the thinned wall."""
    result = result_of(name, t_n, **parameters)
    assert result.outcome == "stationary" and warns(result, "may-run-away")
    bubble = result.evolve(10)
    assert (bubble.fate, bubble.wall) == ("runs_away", None)
    assert speeds_at(bubble, 10) == approx([speed], abs=2e-3)
    assert result.evolve().radius[-1] < 0.6 * bubble.radius[-1]


@pytest.mark.parametrize(
    "result",
    [
        lambda: result_of("quartic", 83.046, **SLOW),
        lambda: FAST.run(load_model("z2-singlet", m_s=80.796, lambda_hs=0.608, lambda_s=1.429)),
    ],
    ids=["one field", "two fields"],
)
def test_late_speeds_and_profiles_tend_to_the_stationary_ones(result):
    result = result()
    assert not warns(result, "may-run-away")
    bubble, fluid = result.evolve(30), result.fluid_profile(result.exact_wall_velocity)
    assert bubble.wall.velocity == result.exact_wall_velocity
    misses = np.abs(speeds_at(bubble, 10, 30) / result.exact_wall_velocity - 1)
    assert misses[1] < min(misses[0], 0.01)

    last, wall = bubble.snapshots[-1], fluid.wall
    xi = wall.velocity + np.array([0.3, 0.5, 0.7]) * (fluid.shock_position - wall.velocity)
    r = xi / wall.velocity * bubble.radius[-1]
    expected = np.interp(xi, fluid.xi, fluid.velocity)
    assert np.interp(r, last.r, last.velocity) == approx(expected, abs=0.05 * fluid.velocity.max())
    inside = np.searchsorted(last.r, 0.7 * bubble.radius[-1])
    heating = wall.t_plus - result.nucleation_temperature
    assert last.temperature[inside] == approx(wall.t_minus, abs=0.03 * heating)
    behind = np.abs(result.true_phase.fields(wall.t_minus))
    assert np.abs(last.fields[:, inside]) == approx(behind, abs=0.01 * behind.max())


def test_a_wall_that_overshoots_and_settles():
    result = FAST.run(load_model("sm-singlets", n_singlets=7, lambda_hs=0.85))
    bubble = result.evolve()
    assert bubble.fate == "settles"
    assert bubble.velocity.max() > result.exact_wall_velocity


def test_a_strong_shock():
    pipeline = WallVelocityPipeline(nucleation_finder="fast", friction=LocalFriction(300.0))
    result = pipeline.run(load_model("quartic", d=0.4, e=0.1, light_dof=40))
    bubble = result.evolve(20)
    assert result.alpha > 0.1 and result.regime != "detonation"
    assert bubble.fate == "settles"
    early, late = speeds_at(bubble, 10, 20)  # surface tension slows it, as 1/R
    assert 2 * late - early == approx(result.wall_velocity, rel=0.01)
    assert abs(bubble.energy_drift) < 1e-5


def test_the_unit_of_energy_changes_nothing():
    fine, coarse = (
        FAST.run(load_model("quartic", **SLOW | {"t0": 80 * unit})).evolve(5) for unit in (1, 1e9)
    )
    assert speeds_at(fine, 2, 5) == approx(speeds_at(coarse, 2, 5), abs=1e-4)


def test_a_bubble_that_starts_too_small_collapses():
    result = result_of("quartic", 83.046, **SLOW)
    assert result.evolve(stretch=0.9).fate == "collapses"
    assert result.evolve(1.5).fate == "undecided"


def test_a_state_outside_the_domain_is_named():
    """The stationary detonation stays inside it, but the young one is hotter."""
    model = potential_model(lambda f, t: quartic(f[0], t), temperature_range=(50, 104.7))
    result = WallVelocityPipeline(friction=LocalFriction(2.0)).run(
        model, 103.858, phases=([0], [140])
    )
    with pytest.raises(ModelError, match=r"The bubble reaches .*T = .* outside V's domain"):
        result.evolve(10)


def test_refusals():
    result = result_of("quartic", 103.858)
    for options in ({"radii": 1}, {"radii": np.nan}, {"stretch": -1}):
        with pytest.raises(InputError, match=next(iter(options))):
            result.evolve(**options)
    with pytest.raises(NumericalError, match="times as wide as its wall, and the limit"):
        result_of("quartic", result.critical_temperature * (1 - 2e-5)).evolve()
    with pytest.raises(InputError, match="LocalFriction"):
        WallVelocityPipeline(friction="ballistic").run(load_model("z2-singlet"), 116.0).evolve()
    with pytest.raises(WallFrameworkError, match="needs fields"):
        FAST.run(EquationOfState.template(alpha=0.05, psi=0.9), 1.0).evolve()


def test_the_command(tmp_path):
    files = ["--plot", str(tmp_path / "a.png"), "--gif", str(tmp_path / "a.gif")]
    status, out, _ = command("evolve", "quartic", "--json", *files)
    assert (status, json.loads(out)["evolution"]["fate"]) == (0, "runs_away")
    with Image.open(tmp_path / "a.gif") as animation, Image.open(tmp_path / "a.png") as plot:
        assert animation.n_frames > 10 and plot.width > 500


def test_scans(tmp_path):
    points = [SLOW, SLOW | {"e": 0.09}]
    rows = quiet_scan(load_model("quartic"), points, tmp_path / "s.db", extras=["evolve"])
    assert list(rows.to_dataframe()["fate"]) == ["settles", "runs_away"]


def test_a_plain_run_leaves_the_kernel_alone():
    code = (
        "import sys, wallframework as wf; wf.WallVelocityPipeline().run(wf.load_model('quartic'));"
        "sys.exit('wallframework.evolution.kernel' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
