"""Friction, the bounds on v_w and runaways, against separate solvers and their own limits."""

import json
import math
import pickle

import attrs
import matplotlib.pyplot as plt
import numpy as np
import pytest
from pytest import approx

from support import DEFAULT, command, quiet_scan, result_of, warns
from wallframework import (
    BallisticFriction,
    EquationOfState,
    Fermion,
    InputError,
    LocalFriction,
    RelaxationFriction,
    Vector,
    WallVelocityPipeline,
    load_model,
)
from wallframework.plots import plot_pressure
from wallframework.transport.ballistic import pressure_parts, state_pressure

TOY = load_model("quartic", e=0.05), 110.755
WALLGO = {"daisy": "none", "renormalisation": "msbar"}


def with_friction(friction, model, t_n=None):
    return WallVelocityPipeline(friction=friction, nucleation_finder="fast").run(model, t_n)


@pytest.mark.parametrize(
    "row",  # m₋, statistics, v₊, v₋, T₋; reflected, entering, leaving (HydrodynamicsFOPT)
    [
        [1, 1, 0, 0, 1, 0.00660317, 0.004974973, 0.004974973],
        [1, 1, 0.5, 0.5, 1, 0.007332657, 0.01047169, 0.001706046],
        [1, -1, 0.5, 0.5, 1, 0.01595278, 0.014364, 0.001971459],
        [2, 1, 0.4, 0.45, 0.98, 0.04020274, 0.02143155, 0.002289135],
    ],
)
def test_the_ballistic_pressure_of_one_state(row):
    mass, statistics, v_plus, v_minus, t_minus = np.array(row[:5], float)[:, None]
    ahead, behind = (
        (0 * mass, 1 + 0 * mass, np.arctanh(v_plus)),
        (mass, t_minus, np.arctanh(v_minus)),
    )
    assert np.ravel(pressure_parts(statistics, ahead, behind)) == approx(row[5:], rel=1e-6)
    mirrored = ((m, t, -y) for m, t, y in (behind, ahead))
    assert state_pressure(statistics, *mirrored) == approx(-sum(row[5:]), rel=1e-6)


def test_the_ballistic_pressure_tends_to_the_leading_order():
    sides = ((np.full(2, mass), np.ones(2), np.full(2, 15.0)) for mass in (0.0, 3.0))
    assert state_pressure(np.array([-1, 1]), *sides) == approx([9 / 24, 9 / 48], rel=1e-5)


@pytest.mark.parametrize(("eta", "speed"), [(30, 0.4577), (10, 0.8650)])
def test_local_friction_against_a_real_time_solver(eta, speed):
    result = with_friction(LocalFriction(eta), *TOY)
    (wall,) = (s for s in result.solutions if s.stable and abs(s.velocity - speed) < 0.05)
    assert wall.velocity == approx(speed, rel=3e-3)
    assert result.exact_wall_velocity == DEFAULT.run(*TOY).exact_wall_velocity
    assert result.exact_wall().velocity == result.wall_velocity
    in_lte = result.exact_wall(result.exact_solutions[0])
    assert in_lte.velocity == approx(result.exact_wall_velocity, rel=1e-5)
    profile = result.exact_wall(wall)
    boost = profile.fluid_velocity / np.sqrt(1 - profile.fluid_velocity**2)
    made = eta * (boost * profile.gradient[0]) ** 2 / profile.temperature
    flux = wall.enthalpy_plus / wall.t_plus * boost[-1]
    assert made[1:] @ np.diff(profile.z) / flux == approx(math.expm1(wall.entropy_gain), rel=0.02)
    curve = result.pressure_curve([0.98 * wall.velocity, 1.02 * wall.velocity])
    assert curve.pressure[0] > 0 > curve.pressure[1]


def test_local_friction_as_a_function_and_for_two_fields():
    model = load_model("z2-singlet-high-t")
    constant = with_friction(LocalFriction(20), model, 100.0)
    same = with_friction(LocalFriction(lambda fields, t: 20 + 0 * t), model, 100.0)
    weaker = with_friction(LocalFriction(lambda f, t: 20 * (f[0] / 246) ** 2), model, 100.0)
    assert same.wall_velocity == approx(constant.wall_velocity, rel=1e-6)
    assert constant.wall_velocity < weaker.wall_velocity < constant.exact_wall_velocity
    assert pickle.loads(pickle.dumps(weaker)).wall_velocity == weaker.wall_velocity


@pytest.mark.parametrize(
    "row",  # T_n, φ, α, Ψ, c_s² behind and ahead, L; ballistic, estimate (HydrodynamicsFOPT, run)
    [
        [
            121.48,
            176.004133,
            0.004777443,
            0.987738407,
            0.330791663,
            0.333341914,
            0.03708611,
            0.26063,
            0.33845,
        ],
        [
            97.93,
            213.786762,
            0.013642861,
            0.973951836,
            0.327985008,
            0.333045444,
            0.02848578,
            0.47464,
            0.52341,
        ],
    ],
)
def test_the_estimate_against_hydrodynamicsfopt(row):
    t_n, phi, alpha, psi, behind, ahead, width, *expected = row
    fluid = EquationOfState.template(
        alpha=alpha, psi=psi, temperature=t_n, cs2_false=ahead, cs2_true=behind
    )
    share = 90 / (4 * math.pi**2 * 107.75)  # the template's enthalpy is T⁴
    species = [
        Fermion("top", (0, (173 * phi / 246) ** 2), 12 * share),
        Vector("W", (0, (80.34 * phi / 246) ** 2), 9 * share),
    ]
    bounds = DEFAULT.run(fluid, t_n).velocity_bounds(
        RelaxationFriction(species=species, width=width)
    )
    assert [bounds.lower, bounds.estimate] == approx(expected, rel=0.02)


def test_the_bounds_enclose_wallgos_boltzmann_solutions():
    bounds = result_of("z2-singlet", 100.0, **WALLGO).velocity_bounds()
    assert bounds.upper == approx(0.62037, rel=1e-3)
    assert bounds.lower < 0.373 < 0.452 < 0.588 < bounds.upper
    assert bounds.lower < bounds.estimate < bounds.upper
    assert bounds.warnings[0].code == "guessed-relaxation-times"


@pytest.mark.parametrize("name", ["sm-singlets", "z2-singlet"])
def test_the_limits(name):
    plain = result_of(name)
    point, (lower, estimate, upper) = (
        (plain.model, plain.nucleation_temperature),
        plain.velocity_bounds(),
    )
    for friction, expected in (
        (LocalFriction(0), upper),
        (LocalFriction(1e-5), upper),
        (RelaxationFriction(1e-6), upper),
        (RelaxationFriction(math.inf), lower),
        ("relaxation", estimate),
        ("ballistic", lower),
    ):
        assert with_friction(friction, *point).wall_velocity == approx(expected, rel=1e-4)
    assert "estimate" in with_friction("relaxation", *point).reason
    assert with_friction("none", *point).to_dict() == with_friction(None, *point).to_dict()


@pytest.mark.parametrize("daisy", ["none", "parwani", "arnold-espinosa"])
@pytest.mark.parametrize("name", ["sm-singlets", "dark-u1"])
def test_a_wall_at_rest_feels_the_difference_of_pressures(name, daisy):
    result = with_friction("ballistic", load_model(name, daisy=daisy))
    t_n, potential = result.nucleation_temperature, result.true_phase.potential
    false, true = (potential(p.fields(t_n), t_n) for p in (result.false_phase, result.true_phase))
    assert result.pressure_curve([0.0]).pressure[0] == approx(false - true, rel=0.02)


def test_listed_masses():
    species = lambda fields: [Vector("W", 0.1 * fields[0] ** 2, 9)]  # noqa: E731
    with pytest.raises(InputError, match="lists no masses"):
        result_of("quartic").velocity_bounds()
    listing = attrs.make_class(
        "Listing", [], (type(TOY[0]),), class_body={"species": staticmethod(species)}
    )
    given = with_friction(BallisticFriction(species), *TOY)
    assert with_friction("ballistic", listing(e=0.05), TOY[1]).wall_velocity == given.wall_velocity
    assert given.velocity_bounds().lower == approx(given.wall_velocity)


def test_a_runaway_and_what_stops_it():
    result = result_of("conformal-u1", g=0.7)
    limit, t_n = result.velocity_bounds().runaway, result.nucleation_temperature
    mass = 0.7 * abs(result.true_phase.fields(t_n)[0])
    assert limit.leading_order == approx(3 * mass**2 * t_n**2 / 24, rel=0.01)
    assert limit.vacuum_pressure == approx(3 * mass**4 / (128 * math.pi**2), rel=0.05)
    excess = limit.vacuum_pressure - limit.leading_order
    assert limit.terminal_gamma == approx(excess / (3 * 0.49 * mass * t_n**3))
    assert "order of magnitude" in str(limit)
    assert (result_of("z2-singlet").runaway_limit().stopped, tuple(result.velocity_bounds())) == (
        True,
        (1, 1, 1),
    )


def test_a_slow_and_a_fast_wall_coexist():
    result = with_friction(LocalFriction(1.0), *TOY)
    assert [s.regime == "detonation" for s in result.solutions if s.stable] == [False, True]
    assert warns(result, "faster-stable-wall")


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: LocalFriction(-1), "not negative"),
        (lambda: LocalFriction(math.nan), "not negative"),
        (
            lambda: with_friction(LocalFriction(lambda f, t: 50 - f[0]), *TOY),
            "not negative, but is",
        ),
        (lambda: RelaxationFriction({"top": -1}), "not negative"),
        (lambda: result_of("sm-singlets").velocity_bounds(RelaxationFriction({"tip": 1})), "'top'"),
        (
            lambda: with_friction("ballistic", EquationOfState.template(alpha=0.05, psi=0.9), 1.0),
            "no masses",
        ),
        (
            lambda: with_friction(
                LocalFriction(1), EquationOfState.template(alpha=0.05, psi=0.9), 1.0
            ),
            "has none",
        ),
    ],
)
def test_bad_input(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt()


def test_command_line_plot_and_scan(tmp_path):
    result = result_of("dark-u1")
    bounds = result.velocity_bounds()
    data = json.loads(command("run", "dark-u1", "--bounds", "--json")[1])["velocity_bounds"]
    assert [data[name] for name in ("lower", "estimate", "upper")] == approx(list(bounds))
    assert (
        "lower bound (ballistic)" in command("run", "dark-u1", "--bounds", "--tau=dark photon=5")[1]
    )
    assert (
        "0.4576"
        in command("run", "quartic", "e=0.05", "--eta=30", "--nucleation-temperature=110.755")[1]
    )
    assert command("run", "quartic", "--eta=-1")[0] == 2
    ax = plot_pressure(result)
    (band,) = (line for line in ax.lines if line.get_label() == "ballistic to LTE")
    assert list(band.get_xdata()) == [bounds.lower, bounds.upper]
    plt.close(ax.figure)
    pipeline = WallVelocityPipeline(friction="ballistic")
    row = (
        quiet_scan("dark-u1", {"g": [0.7]}, tmp_path / "s.db", pipeline=pipeline, extras="bounds")
        .to_dataframe()
        .iloc[0]
    )
    assert [row.wall_velocity, row.estimated_velocity] == approx(
        [bounds.lower, bounds.estimate], rel=1e-4
    )
