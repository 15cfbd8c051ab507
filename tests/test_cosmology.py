"""Percolation and gravitational waves, against separate solvers and published codes."""

import json
import math
import pickle

import attrs
import matplotlib.pyplot as plt
import numpy as np
import pytest
from pytest import approx

from support import (
    FAST,
    command,
    lagrangian_model,
    potential_model,
    quiet_scan,
    warning,
    warns,
)
from wallframework import (
    U1,
    ComplexScalar,
    Cosmology,
    Detector,
    FastFinder,
    HubbleCriterion,
    InputError,
    Lagrangian,
    LocalFriction,
    NoiseTable,
    NoWallError,
    SoundShell,
    SpectrumModel,
    WallVelocityPipeline,
    gravitational_waves,
    load_model,
)
from wallframework.gw.detectors import Lisa
from wallframework.gw.parameters import bag_profile
from wallframework.plots import plot_spectrum

SOURCE = {"alpha": 0.1, "beta_over_h": 100, "temperature": 100, "wall_velocity": 0.9}


def polynomial(d, e, a, lam, t0_squared):
    def potential(fields, t):
        (x,) = fields
        return x * x * (d * (t * t - t0_squared) - (a + e * t) * x + lam * x * x / 4)

    return FAST.run(potential_model(potential, light_dof=106.75))


@pytest.mark.parametrize(
    "row",  # a separate solver: the potential, v_w; T_p, completion, T_reh; R* H, α, β/H
    [
        [0.2, 0.03, 0, 0.05, 10000, 1.0, 103.7336, 103.7188, 104.2059, 2.4298e-4, 0.0051454, 17719],
        [0.4, 0.08, 0, 0.05, 10000, 1.0, 111.9267, 111.8344, 117.9216, 1.3991e-3, 0.072413, 3110.7],
        [0.1, 0, 10, 0.1, 100, 1.0, 87.5740, 87.3860, 88.5791, 3.6438e-3, 0.016003, 1173.5],
        [0.2, 0, 10, 0.1, -625, 1.0, 52.5262, 52.3255, 56.1603, 6.4874e-3, 0.12299, 658.25],
        [0.2, 0, 10, 0.1, -2025, 1.0, 28.9950, 28.2742, 38.1386, 4.2018e-2, 1.1404, 90.313],
        [0.2, 0, 10, 0.1, -625, 0.5, 52.3662, 52.1603, 56.0311, 3.3392e-3, 0.12506, 639.09],
        [0.2, 0, 10, 0.1, -2116, 1.0, 24.6543, 23.2409, 36.1470, 9.485e-2, 2.2151, 25.928],
    ],
)
def test_percolation_against_a_separate_solver(row):
    p = polynomial(*row[:5]).percolation(velocity=row[5])
    assert [p.temperature, p.completion_temperature, p.reheating_temperature] == approx(
        row[6:9], rel=2e-4
    )
    assert [p.separation, p.alpha, p.beta_over_h] == approx(row[9:], rel=5e-3)
    assert (p.completes, p.wall_velocity) == (True, row[5])


def test_a_transition_that_never_reaches_140_and_one_that_never_completes():
    result = polynomial(0.2, 0, 10, 0.1, -2116)
    assert (result.outcome, result.percolation().temperature) == (
        "no_nucleation",
        approx(24.6543, rel=2e-4),
    )
    never = polynomial(0.2, 0, 10, 0.1, -2209).percolation(1.0)
    assert (never.completes, never.temperature) == (False, None)
    assert f"fill {-math.expm1(-0.158):.3g} of space" in never.reason
    with pytest.raises(NoWallError, match="never completes"):
        never.gravitational_waves()


def test_the_percolation_of_bsmpt():
    p = FAST.run(load_model("cxsm")).percolation(0.95)  # its BP3
    assert (p.temperature, p.beta_over_h) == (approx(120.767, rel=1e-3), approx(7658.9, rel=0.02))


@pytest.mark.parametrize("friction", [None, LocalFriction(30)])
def test_the_velocity_is_the_pipelines_own(friction):
    pipeline, model = attrs.evolve(FAST, friction=friction), load_model("quartic", e=0.05)
    p = (result := pipeline.run(model)).percolation()
    assert p.wall_velocity == approx(pipeline.run(model, p.temperature).wall_velocity, rel=1e-5)
    assert p.separation == approx(result.percolation(p.wall_velocity).separation, rel=0.02)
    assert p.temperature == approx(pipeline.run(model, 113.0).percolation().temperature, rel=1e-5)
    assert pickle.loads(pickle.dumps(result)).percolation().temperature == p.temperature


def test_a_false_phase_whose_entropy_oscillates_when_cold():
    """Its Goldstones have m² < 0, so Re J_B swings about once T ≪ |m|."""

    def lagrangian():
        phi = ComplexScalar("Phi", {U1(1.2, "A"): 1}, background="phi", vev=5)
        return Lagrangian(0.03 * (abs(phi) ** 2 - 12.5) ** 2, spectator_dof=70)

    found = FAST.run(lagrangian_model(lagrangian)).percolation()
    assert (found.completes, found.temperature) == (False, None)


def test_the_heated_shell():
    result = FAST.run(load_model("sm-singlets", lambda_hs=0.65))
    free, heated = result.percolation(0.2), result.percolation(0.2, heated_shell=True)
    assert f"{heated.separation / free.separation:.2f}" in warning(free, "heated-shells")
    assert warns(free, "reheating-above-critical")
    assert heated.temperature < free.temperature and not warns(heated, "heated-shells")
    fast = [result.percolation(1.0, heated_shell=shell).separation for shell in (False, True)]
    assert fast[0] == fast[1]


def test_the_same_spectrum_in_any_unit():
    frequencies, expected = np.geomspace(1e-4, 1, 9), None
    for unit in (1.0, 1e-3, 1e6):
        criterion = HubbleCriterion(cosmology=Cosmology(unit=unit))
        pipeline = WallVelocityPipeline(nucleation_finder=FastFinder(criterion))
        waves = (
            pipeline.run(load_model("dark-u1", vev=100 / unit)).percolation().gravitational_waves()
        )
        expected = waves.spectrum(frequencies) if expected is None else expected
        assert waves.spectrum(frequencies) == approx(expected, rel=2e-3, abs=0)


def test_radiation_that_does_not_touch_the_wall():
    result = FAST.run(load_model("dark-u1", light_dof=1.0))
    alone, together = (
        result.percolation(cosmology=Cosmology(radiation=r)) for r in (0, "standard-model")
    )
    assert warns(alone, "missing-radiation") and not warns(together, "missing-radiation")
    assert together.wall_velocity == approx(alone.wall_velocity, rel=0.02)
    sources = [p.gravitational_waves().source for p in (alone, together)]
    assert sources[1].g_star - sources[0].g_star == approx(
        Cosmology().g_star(together.temperature), rel=0.1
    )
    assert sources[1].kinetic_fraction == approx(
        sources[0].kinetic_fraction * sources[1].plasma_share, rel=0.1
    )
    hotter = Cosmology(radiation=100, temperature_ratio=10)
    thresholds = [
        HubbleCriterion(cosmology=c).threshold_at(1.0, 100 * math.pi**2 / 30)
        for c in (None, hotter)
    ]
    assert thresholds[0] - thresholds[1] == approx(2 * math.log(1e4), rel=0.02)


def test_the_standard_models_states():
    universe = Cosmology(unit="MeV")
    assert universe.g_star([2.0, 1e4, 1e8]) == approx([10.75, 86.25, 106.75], rel=0.04)
    assert 1.05 < universe.g_star(160.0) / universe.g_s(160.0) < 1.09


@pytest.mark.parametrize(
    ("given", "peaks", "snr"),  # TransitionListener 2.1.0 and PTPlot, run
    [
        (
            SOURCE | {"g_star": 106.75, "kappa": 0.154533},
            [
                [6.855e-4, 6.6528e-13],
                [8.841e-4, 4.135e-17],
                [1.834e-4, 6.631e-13],
                [9.9704e-4, 5.3066e-13],
            ],
            8.333,
        ),
        (
            SOURCE
            | {
                "alpha": 0.05,
                "beta_over_h": 500,
                "wall_velocity": 0.4,
                "g_star": 100,
                "kappa": 0.109451,
            },
            [
                [6.131e-3, 2.4797e-15],
                [6.800e-3, 9.600e-20],
                [9.078e-4, 7.438e-15],
                [7.6870e-3, 2.0174e-15],
            ],
            0.08323,
        ),
    ],
)
def test_the_templates(given, peaks, snr):
    given = given | {"thickness": abs(given["wall_velocity"] - 3**-0.5), "kappa_collisions": 1.0}
    parts = [
        *gravitational_waves(**given).parts.values(),
        gravitational_waves(**given, model="lisa-2019").parts["sound"],
    ]
    for part, peak, tolerance in zip(parts, peaks, (0.01, 0.02, 0.01, 0.01), strict=True):
        assert [part.peak_frequency, part.peak_amplitude] == approx(peak, rel=tolerance, abs=0)
    assert parts[0].snr("lisa", years=3) == approx(snr, rel=0.01)


@pytest.mark.parametrize(
    ("nucleation", "row"),  # PTtools 0.10.0, run: v_w, α, and P_gw at k R* = 1, 3, 10, 30
    [
        ("exponential", [0.44, 0.0046, 1.576e-11, 2.395e-10, 1.152e-10, 6.836e-12]),
        ("exponential", [0.5, 0.1, 8.757e-7, 1.990e-5, 1.616e-5, 1.187e-6]),
        ("exponential", [0.7, 0.1, 8.610e-8, 3.296e-6, 5.188e-6, 4.657e-6]),
        ("exponential", [0.9, 0.1, 1.311e-7, 3.672e-6, 1.512e-6, 7.157e-8]),
        ("simultaneous", [0.9, 0.1, 1.004e-10, 4.352e-7, 2.217e-6, 1.901e-7]),
    ],
)
def test_the_sound_shell_model(nucleation, row):
    model, z = SoundShell(nucleation=nucleation), np.array([1.0, 3, 10, 30])
    assert model.power(bag_profile(row[1], row[0]), 3**-0.5, z) == approx(row[2:], rel=0.02, abs=0)
    waves = gravitational_waves(
        **SOURCE | {"alpha": row[1], "wall_velocity": row[0]}, g_star=100, model=model
    )
    r, energy = waves.source.separation, waves.source.kinetic_fraction
    expected = 1.64e-5 * r * (1 - (1 + 2 * r / energy**0.5) ** -0.5) * np.array(row[2:])
    assert waves.parts["sound"].spectrum(1.65e-5 / (2 * math.pi) * z / r) == approx(
        expected, rel=0.02, abs=0
    )


def test_a_hybrid_has_a_shell_and_a_runaway_has_collisions():
    hybrid = gravitational_waves(**SOURCE | {"wall_velocity": 3**-0.5 + 1e-3})
    assert hybrid.source.thickness == approx(
        hybrid.source.profile.shock_position - 3**-0.5, rel=1e-3
    )
    waves = FAST.run(load_model("conformal-u1", g=0.7)).percolation().gravitational_waves()
    assert list(waves.parts) == ["sound", "turbulence", "collisions"]
    assert warns(waves, "outside-fit-range")


def test_detectors(tmp_path):
    frequencies = np.geomspace(1e-5, 1, 300)
    assert Lisa().noise(np.array([1e-3, 1e-2])) == approx([1.8085e-11, 1.7621e-10], rel=1e-4, abs=0)
    waves, psd = gravitational_waves(**SOURCE), Lisa().strain_noise(frequencies)
    np.savetxt(
        path := tmp_path / "noise.txt", np.c_[frequencies, psd**0.5][::-1], header="f [Hz]  asd"
    )
    assert [waves.snr(path), waves.snr(NoiseTable(frequencies, psd))] == approx(
        [waves.snr("LISA")] * 2, rel=1e-3
    )
    assert waves.snr("tianqin") < waves.snr("lisa") < waves.snr("taiji")

    class Flat(SpectrumModel, Detector):
        band = (1.0, 2.0)

        def parts(self, source):
            return {"sound": self.noise}

        def strain_noise(self, frequency):
            return 1e-40 + 0 * frequency

    assert gravitational_waves(**SOURCE, model=Flat()).snr(Flat(), 1) == approx(3.15576e7**0.5)


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: FAST.run(load_model("quartic")).percolation(0), r"\(0, 1\]"),
        (lambda: gravitational_waves(**SOURCE | {"wall_velocity": 1.01}), r"\(0, 1\]"),
        (lambda: gravitational_waves(**SOURCE | {"alpha": -1}), "alpha"),
        (lambda: gravitational_waves(**SOURCE).snr("lsa"), "Did you mean 'lisa'"),
        (lambda: gravitational_waves(**SOURCE).snr(years=0), "years"),
        (lambda: NoiseTable([1, 2], [1e-40, 0]), "row 2 has S = 0"),
        (lambda: NoiseTable([1, 1], [1, 1]), "twice"),
        (lambda: Cosmology(unit="mev"), "Known: GeV, MeV"),
        (lambda: Cosmology(radiation=-1), "radiation must be"),
        (lambda: HubbleCriterion(1e21, cosmology=Cosmology()), "once"),
    ],
)
def test_bad_input(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt()


def test_command_line_plot_and_scan(tmp_path):
    pipeline = attrs.evolve(FAST, cosmology=Cosmology(unit="TeV"))
    waves = pipeline.run(load_model("dark-u1", g=0.9)).percolation().gravitational_waves()
    data = json.loads(
        command(
            "run", "dark-u1", "--gw", "g=0.9", "--json", "--unit=TeV", "--nucleation-finder=fast"
        )[1]
    )
    assert data["gravitational_waves"]["snr_lisa"] == approx(waves.snr())
    results = quiet_scan(
        "dark-u1", {"g": [0.9]}, tmp_path / "s.db", pipeline=pipeline, extras=["gw", "percolation"]
    )
    row = results.to_dataframe().iloc[0]
    assert [row.snr_lisa, row.percolation_temperature] == approx(
        [waves.snr(), waves.percolation.temperature]
    )
    ax = plot_spectrum(waves)
    assert {"LISA", "$v_w$: ballistic to LTE"} <= {
        text.get_text() for text in ax.get_legend().get_texts()
    }
    plt.close(ax.figure)
