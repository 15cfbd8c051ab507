"""Walls from the Boltzmann equation. The references are WallGo 1.1.2's, in a converged basis."""

import functools
import json
import pickle

import attrs
import numpy as np
import pytest
from pytest import approx

import wallframework as wf
from stress_boltzmann import Singlet
from support import FAST, YUKAWA, lagrangian_model, quiet_scan, warns
from wallframework.cli import main
from wallframework.plots import plot_departure
from wallframework.transport.boltzmann.drag import Resolution
from wallframework.transport.boltzmann.mesh import Mesh
from wallframework.transport.collisions.basis import Size

TOP = wf.BoltzmannFriction(["top"], ["gluon"], "wallgo")


class Benchmark(wf.LagrangianModel):
    renormalisation, daisy, renormalisation_scale, physical_vacuum = "msbar", "none", 125.0, None

    def lagrangian(self):
        quarks = {"m_top": 173.0, "m_bottom": 0, "m_charm": 0, "m_tau": 0}
        sm = wf.StandardModel(
            vev=246.0, m_higgs=125.0, m_w=80.379, strong_coupling=1.2279920495, **quarks
        )
        s = wf.RealScalar("S", background="s")
        mass_squared = 120**2 + 0.9 * (abs(sm.higgs) ** 2 - 246**2 / 2)
        return sm.lagrangian(sm.potential + mass_squared / 2 * s**2 + s**4 / 4)


def run(model, friction="boltzmann", t_n=None, **options):
    return attrs.evolve(FAST, friction=friction, **options).run(model, t_n)


@functools.cache
def benchmark(**changes):
    return run(Benchmark(), attrs.evolve(TOP, **changes), 100.0)


def dark_sector(unit=1.0, spectators=0.0):
    def lagrangian():
        phi = wf.ComplexScalar("Phi", {wf.U1(1.0): 1}, background="phi", vev=100.0 * unit)
        potential = 0.06 * (abs(phi) ** 2 - 5000 * unit**2) ** 2
        return wf.Lagrangian(potential, spectator_dof=spectators)

    return lagrangian_model(lagrangian)


@pytest.mark.parametrize(
    ("speed", "expected"), [(0.1, 0.018635), (0.5, 0.09302), (0.9, 0.12521), (0.99, 0.1234)]
)
def test_the_friction_on_a_fixed_wall(speed, expected):
    """Of top quarks with m = 0.7 T (1 − tanh(zT/5)), in a fluid at rest."""
    rates = benchmark()._walls.drag._rates(Resolution(Size(12, 8), 0.3))
    gamma, radial = (1 - speed**2) ** -0.5, rates.kinetics.size.radial
    mesh = Mesh.around(5.0, 3000 * gamma, 3000 * gamma / min(1, 3 * speed), 0.3)
    masses, still = (0.7 * (1 - np.tanh(mesh.z / 5))) ** 2, 0 * mesh.z
    slope = mesh.derivative(masses[:, None], 1.96, 0.0)
    moments = rates.kinetics.moments(masses[None], still, still, speed, speed + still)
    local = slope[..., None] / 2 * moments.force[0]
    for degree, block in enumerate(rates.at(moments.roots).swapaxes(0, 1)):
        own = slice(degree * radial, (degree + 1) * radial)
        local[:, own, own] += block / gamma
    speeds, modes = np.linalg.eigh(moments.streaming[0])
    upwind = (modes * np.abs(speeds)[:, None]) @ modes.swapaxes(1, 2)
    delta = mesh.factorised(moments.streaming[0], local, upwind).solve(
        moments.sources[0, :, 2] * slope
    )
    friction = -6 * mesh.weights @ (slope * delta * moments.outputs[0, :, 2]).sum(axis=1)
    assert friction == approx(expected, rel=5e-3)


def test_wallgos_singlet():
    result = benchmark()
    assert result.wall_velocity == approx(0.453, abs=0.01)
    assert result.boltzmann.widths * 100 == approx([4.58, 3.17], rel=0.03)
    assert (result.solutions[0].t_plus, result.solutions[0].t_minus) == approx(
        (101.55, 100.03), abs=0.05
    )


def test_more_collisions_lead_to_local_equilibrium():
    assert benchmark(collision_factor=10).wall_velocity == approx(0.588, abs=0.01)
    limit = benchmark(collision_factor=1e4)
    assert limit.wall_velocity == approx(limit.exact_wall_velocity, abs=1e-3)


def test_fewer_collisions_slow_the_wall_and_converge_less_well():
    slowed = benchmark(collision_factor=0.1)
    assert slowed.wall_velocity < benchmark().wall_velocity - 0.05
    assert slowed.boltzmann.truncation_error > benchmark().boltzmann.truncation_error


def test_wallgos_yukawa_model():
    """There the cubic coupling enters the collisions as −1.2 T, and here as the model has it."""
    model = wf.load_model("yukawa", **YUKAWA)
    elements = wf.matrix_elements(model, 1.0, scheme="wallgo")
    species = {"species": lambda self, f: [wf.Fermion("psi", (self.m + self.y * f[0]) ** 2, 4)]}
    listed = type("Listed", (type(model),), species)(**YUKAWA)
    result = run(listed, wf.BoltzmannFriction(scheme="wallgo", matrix_elements=elements), 8.0)
    assert result.wall_velocity == approx(0.23, abs=0.01)


def test_the_result_reports_its_species_and_errors():
    result = benchmark(scheme="asymptotic")
    data = json.loads(json.dumps(result.to_dict()))["boltzmann"]
    low, high = data["scheme_range"]
    assert (
        low < result.wall_velocity < benchmark().wall_velocity < high < result.exact_wall_velocity
    )
    assert data["variations"]["scheme wallgo"] == approx(benchmark().wall_velocity, abs=0.02)
    assert data["shares"] == {"top": approx(1)}
    assert "scheme range" in repr(result) and "upper bound" not in repr(result)
    finer = run(Benchmark(), attrs.evolve(TOP, scheme="asymptotic"), 100.0, accuracy=4)
    assert abs(finer.wall_velocity - result.wall_velocity) < 2 * data["truncation_error"] < 0.02
    assert pickle.loads(pickle.dumps(result)).boltzmann.shares == result.boltzmann.shares


def test_the_other_methods_use_the_friction():
    result = benchmark(scheme="asymptotic")
    velocity, wall = result.wall_velocity, result.exact_wall()
    assert result.velocity_bounds().estimate == velocity
    assert FAST.run(Benchmark(), 100.0).velocity_bounds(TOP).estimate == approx(0.453, abs=0.01)
    below, above = result.pressure_curve([velocity - 0.01, velocity + 0.01]).pressure
    assert below > 0 > above
    assert wall.temperature[[0, -1]] == approx([wall.wall.t_minus, wall.wall.t_plus], rel=1e-4)
    assert wall.fields[:, 0] == approx(result.true_phase.fields(wall.wall.t_minus), abs=0.05)
    delta = result.boltzmann.distribution("top", [1.0, 3.0], 0.5)
    assert delta.shape == (len(result.boltzmann.z), 2)
    assert np.abs(delta[[0, -1]]).max() < 1e-4 * np.abs(delta).max()
    assert plot_departure(result).get_legend().get_texts()[0].get_text() == "top: 100%"


def test_a_dark_sector_alone_in_any_unit():
    result, scaled = run(dark_sector()), run(dark_sector(1e-6))
    assert len(result.boltzmann.species) > 1
    assert 0 < result.wall_velocity < result.exact_wall_velocity
    assert scaled.wall_velocity == approx(result.wall_velocity, rel=2e-3)


def test_a_sector_that_scatters_on_nothing_else_says_so():
    model = dark_sector(spectators=100.0)
    every = list(wf.matrix_elements(model).thermal_masses)
    assert warns(run(model, wf.BoltzmannFriction(every)), "decoupled-sector")


def test_the_spectrum_follows_from_the_true_velocity():
    model = wf.load_model("dark-u1")
    result = run(model, wf.BoltzmannFriction(["dark photon"]))
    found = result.percolation()
    assert found.wall_velocity == approx(result.wall_velocity, rel=0.2)
    in_lte = FAST.run(model).percolation().gravitational_waves()
    low, high = in_lte.snr_range()
    assert low <= found.gravitational_waves().snr() < in_lte.snr() <= high
    assert "between the bounds" in repr(in_lte)


def test_the_command_line_and_scans(capsys, tmp_path):
    flags = ["--friction", "boltzmann", "--out-of-equilibrium", "dark photon"]
    assert main(["run", "dark-u1", *flags]) == 0
    assert "friction from    dark photon 100%" in capsys.readouterr().out
    pipeline = attrs.evolve(FAST, friction=wf.BoltzmannFriction(["dark photon"]))
    scan = quiet_scan(
        "dark-u1", {"g": [0.7]}, tmp_path / "s.db", pipeline=pipeline, extras="boltzmann"
    )
    row = scan.to_dataframe().iloc[0]
    assert row.scheme_velocity_low <= row.wall_velocity <= row.scheme_velocity_high < 0.5


@pytest.mark.parametrize("name", ["z2-singlet", "inert-doublet", "sm-singlets", "sm-h6", "dark-u1"])
def test_a_shipped_models_lagrangian_has_the_models_own_masses(name):
    model = wf.load_model(name)
    fields = np.array([[170.0], [60.0]])[: len(model.field_names)]
    derived = lagrangian_model(
        model.collisions, renormalisation="msbar", physical_vacuum=None, renormalisation_scale=100.0
    )
    own, other = (
        sorted(
            mass
            for species, rows in wf.effective_potential(one).masses_squared(fields)
            if isinstance(species, wf.Scalar)
            for mass in np.repeat(rows.ravel(), int(species.dof))
        )
        for one in (model, derived)
    )
    assert own == approx(other, rel=1e-6)


@pytest.mark.parametrize(
    ("model", "friction", "cause"),
    [
        ("quartic", "boltzmann", "collisions"),
        ("dark-u1", wf.BoltzmannFriction(["top"]), "dark photon"),
        ("dark-u1", wf.BoltzmannFriction(interactions=["gluon"]), "quartic"),
    ],
)
def test_bad_input_names_its_cause(model, friction, cause):
    with pytest.raises(wf.InputError, match=cause):
        run(wf.load_model(model), friction)


def with_elements(name="Q", amplitude=lambda s, t, u: (s * s + u * u) / (t - 0.5) ** 2, **options):
    def species(fields):
        return [
            wf.Fermion("Q", 0.25 * fields[0] ** 2, 12),
            wf.Fermion("T", 0.1 * fields[0] ** 2, 4),
        ]

    processes = [wf.Process((own, "g"), (own, "g"), amplitude) for own in (name, "T")]
    model = type("Listed", (type(wf.load_model("quartic")),), {"species": lambda _, f: species(f)})
    friction = wf.BoltzmannFriction(matrix_elements=wf.MatrixElements(processes, **options))
    return run(model(), friction)


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        ({"name": "q"}, "no process of Q"),
        ({"thermal_masses": {"q": 0.1}}, "thermal_masses"),
        ({"amplitude": lambda s, t, u: s * t / (t - 0.5) ** 2}, "negative"),
        ({"amplitude": lambda s, t, u: s * s / (t + 1.4) ** 2}, "pole"),
        ({"amplitude": lambda s, t, u: s * s / t**2}, "diverges"),
    ],
)
def test_mistakes_in_ones_own_matrix_elements_are_refused(mistake, cause):
    with pytest.raises(wf.InputError, match=cause):
        with_elements(**mistake)


def test_a_runaway_is_not_given_with_confidence():
    result = run(Singlet(120.0, 1.05, 1.0), wf.BoltzmannFriction(["top"]))
    assert result.outcome == "runaway" and warns(result, "fast-wall-uncertain")
    assert not warns(benchmark(), "fast-wall-uncertain")
