"""Each strategy replaced by a user's own, and the forms of a result."""

import json
import pickle

import attrs
import numpy as np
import pytest
from pytest import approx

import wallframework as wf
from support import DEFAULT, potential_model, quartic, result_of

QUARTIC = wf.load_model("quartic")


def test_own_nucleation_finder():
    class OneBelowCritical(wf.NucleationFinder):
        def find(self, pair):
            return wf.Nucleation(pair.critical_temperature - 1.328484, beta_over_h=7.0)

    result = wf.WallVelocityPipeline(nucleation_finder=OneBelowCritical()).run(QUARTIC)
    assert (result.nucleation_temperature, result.beta_over_h) == (approx(103.5), 7.0)
    assert result.exact_wall_velocity == approx(0.525129, rel=1e-5)
    assert result.method["nucleation_finder"] == {"name": "OneBelowCritical"}


def test_own_hydro_solver():
    class NoHeating(wf.SelfSimilarHydro):
        def overheating(self, transition, velocity, v_plus, t_plus):
            return np.log(t_plus / transition.nucleation_temperature) - 0.5 * (velocity - v_plus)

    result = wf.WallVelocityPipeline(hydro_solver=NoHeating()).run(QUARTIC, 104.5)
    wall = result.solutions[0]
    assert np.log(wall.t_plus / 104.5) == approx(0.5 * (wall.velocity - wall.v_plus), rel=1e-6)
    assert 0 < result.to_dict()["kappa"] == result.kappa < 1


def test_only_the_built_in_matching_must_conserve_energy():
    class NoHeating(wf.SelfSimilarHydro):
        def overheating(self, transition, velocity, v_plus, t_plus):
            return np.log(t_plus / transition.nucleation_temperature) - 0.5 * (velocity - v_plus)

    class Approximate(wf.ProfileMatcher):
        def branches(self, transition, hydro):
            return wf.ThreeBranchMatcher().branches(transition, NoHeating())

    by_solver = wf.WallVelocityPipeline(hydro_solver=NoHeating()).run(QUARTIC, 104.5)
    by_matcher = wf.WallVelocityPipeline(profile_matcher=Approximate()).run(QUARTIC, 104.5)
    assert by_matcher.kappa == approx(by_solver.kappa)
    with pytest.raises(wf.NumericalError, match="does not conserve energy"):
        wf.SelfSimilarHydro().profile(by_solver._walls.transition, by_solver.wall_at())


def test_own_profile_matcher():
    class SlowWallsOnly(wf.ProfileMatcher):
        def branches(self, transition, hydro):
            return [
                b
                for b in wf.ThreeBranchMatcher().branches(transition, hydro)
                if b.regime != "detonation"
            ]

    result = wf.WallVelocityPipeline(profile_matcher=SlowWallsOnly()).run(
        wf.load_model("sm-singlets"), 116.993
    )
    assert [solution.velocity for solution in result.solutions] == approx([0.447537], rel=1e-4)


def own_pressure(function):
    class Own(wf.IsentropicPseudopotential):
        def net_pressure(self, transition, hydro, walls):
            return [transition.driving_pressure * function(wall.velocity) for wall in walls]

    return wf.WallVelocityPipeline(pseudopotential=Own()).run(QUARTIC, 103.5)


def test_own_pseudopotential():
    result = own_pressure(lambda v: 0.3 - v)
    assert (result.wall_velocity, result.exact_wall_velocity) == approx((0.3, 0.525129), rel=1e-5)


def test_two_roots_between_samples_are_both_found():
    result = own_pressure(lambda v: (v - 0.44) * (v - 0.45))
    assert [(s.velocity, s.stable) for s in result.solutions] == [
        (approx(0.44, abs=1e-4), True),
        (approx(0.45, abs=1e-4), False),
    ]


@pytest.mark.parametrize(
    "function", [lambda v: 1 if v < 0.3 else -1, lambda v: 0.6 - v, lambda v: np.nan]
)
def test_a_jump_or_a_gap_is_neither_a_root_nor_a_runaway(function):
    with pytest.raises(wf.NumericalError):
        own_pressure(function)


def test_a_wrong_strategy_lists_the_right_ones():
    with pytest.raises(wf.InputError, match="Known: frozen, planar, spherical"):
        wf.WallVelocityPipeline(hydro_solver="fast")
    with pytest.raises(wf.InputError, match="one field, not 2"):
        wf.WallVelocityPipeline(pseudopotential="gradient-free").run(
            wf.load_model("z2-singlet-high-t"), 100.0
        )


def test_result_is_frozen_plain_and_printable():
    result = result_of("sm-singlets", 116.993, lambda_hs=0.85)
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        result.alpha = 1.0
    data = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert (data["model"], data["parameters"]["lambda_hs"], data["version"]) == (
        "StandardModelSinglets",
        0.85,
        wf.__version__,
    )
    assert (data["wall_velocity"], data["beta_over_h"]) == (result.wall_velocity, None)
    for text in (str(result), result._repr_html_()):
        assert "0.447537" in text
        assert "unstable" in text
        assert "m² is negative" in text


def test_result_of_a_local_class_pickles_whole():
    result = DEFAULT.run(potential_model(lambda x, t: quartic(x[0], t)), 103.5)
    copy = pickle.loads(pickle.dumps(result))
    assert copy.to_dict() == result.to_dict()
    assert copy.pressure_curve([0.3]).pressure == result.pressure_curve([0.3]).pressure


def test_impossible_requests():
    with pytest.raises(wf.InputError, match="between 0 and 1"):
        result_of("quartic", 103.5).wall_at(1.5)
    with pytest.raises(wf.NoWallError, match="No wall expands"):
        result_of("quartic", 105.0).pressure_curve()
