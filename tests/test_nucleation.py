"""The two bounce solvers, the search for T_n, and the criteria."""

import attrs
import numpy as np
import pytest
from pytest import approx

from support import (
    DEFAULT,
    FAST,
    doubts,
    potential_model,
    quartic,
    result_of,
    thermal_model,
    warning,
)
from wallframework import (
    CosmoTransitionsFinder,
    FastFinder,
    HubbleCriterion,
    NumericalError,
    Vector,
    WallVelocityPipeline,
    available_models,
    load_model,
)
from wallframework.nucleation import finder
from wallframework.nucleation.bounce import cosmotransitions as cosmo_bounce
from wallframework.nucleation.bounce.solver import find_bounce, refine


def first_step(model):
    return FAST.run(model).history[-1]


@pytest.mark.parametrize("name", available_models())
def test_fast_action_equals_cosmotransitions(name):
    step = first_step(load_model(name))
    bounce = refine(step.pair.potential, find_bounce(step.pair, step.temperature))
    action = cosmo_bounce.cosmotransitions_action(step.pair.potential, bounce)
    assert bounce.action == approx(action, rel=1e-3)
    gap = 0.01 * bounce.action / bounce.action_slope
    below, above = (
        CosmoTransitionsFinder().action(step.pair, step.temperature + side * gap)
        for side in (-1, 1)
    )
    assert bounce.action_slope == approx((above - below) / (2 * gap), rel=1e-2)
    assert bounce.action / step.temperature == approx(140, rel=1e-4)


def test_fast_action_equals_a_path_deformed_from_the_straight_line():
    from cosmoTransitions.pathDeformation import fullTunneling

    step = first_step(load_model("z2-singlet-high-t"))
    potential, t = step.pair.potential, step.temperature
    solution = fullTunneling(
        np.array([step.true.fields(t), step.false.fields(t)]),
        lambda x: potential(np.moveaxis(x, -1, 0), t) - potential(step.false.fields(t), t),
        lambda x: potential.derivatives(x.T, np.full(len(x), t)).gradient[:-1].T,
        V_spline_samples=400,
        tunneling_findProfile_params={"xtol": 1e-8, "phitol": 1e-7},
        deformation_deform_params={"fRatioConv": 2e-3, "verbose": False},
    )
    assert FastFinder().action(step.pair, t) == approx(solution.action, rel=1e-3)


@pytest.mark.parametrize("gap", [1e-5, 1e-7])
def test_very_thin_walls_reach_the_thin_wall_formula(gap):
    pair = first_step(load_model("quartic")).pair
    t = pair.critical_temperature * (1 - gap)
    phi = pair.true.fields(t)[0]
    tension = np.sqrt(0.05 / 2) * phi**3 / 6
    gain = pair.potential([0.0], t) - pair.potential([phi], t)
    expected = approx(16 * np.pi * tension**3 / (3 * gain**2), rel=1e-4 + 200 * gap)
    assert FastFinder().action(pair, t) == expected
    assert CosmoTransitionsFinder().action(pair, t) == approx(
        FastFinder().action(pair, t), rel=1e-2
    )


def test_beta_is_the_slope_of_the_action():
    result = result_of("quartic")
    t = result.nucleation_temperature
    below, above = result.action_over_temperature([t - 1e-2, t + 1e-2])
    assert result.beta_over_h == approx(t * (above - below) / 2e-2, rel=2e-3)


def test_beta_for_a_false_phase_that_has_just_broken_a_symmetry():
    couplings = np.array([[0.146, 0.522, 0.219], [0.522, 0.396, 0.121], [0.219, 0.121, 0.491]])
    cold, thermal = np.array([[0.146, 0.116, 0.212], [0.467, 0.287, 0.849]])[..., None]

    def potential(x, t):
        return (x**2 * (couplings @ x**2 / 4 + (thermal * t**2 - cold) / 2)).sum(axis=0)

    result = DEFAULT.run(potential_model(potential, 3, light_dof=100.0))
    below, above = result.action_over_temperature(
        result.nucleation_temperature * np.array([0.9995, 1.0005])
    )
    assert result.beta_over_h == approx((above - below) / 1e-3, rel=2e-3)


def test_u_shaped_action_gives_the_highest_crossing_or_none():
    model = load_model("sm-h6", cutoff=530)
    result = FAST.run(model)
    temperatures = np.linspace(10, 76, 34)
    actions = result.action_over_temperature(temperatures)
    assert actions[0] > 140 > actions.min()
    assert (actions[temperatures > result.nucleation_temperature] > 140).all()
    for factor, nucleates in ((1.003, True), (0.99, False)):
        found = WallVelocityPipeline(nucleation_finder=FastFinder(factor * actions.min())).run(
            model
        )
        assert (found.outcome != "no_nucleation") == nucleates
        assert not nucleates or found.nucleation_temperature > temperatures[actions.argmin()]


def conformal(g, scale=1000.0):
    quartic = 3 * g**4 / (64 * np.pi**2) * (1 / 3 - np.log(g**2))
    return thermal_model(
        lambda x: quartic * x[0] ** 4,
        lambda x: [Vector("A", (g * x[0]) ** 2)],
        renormalisation_scale=scale,
    )


def test_strong_supercooling_warns_about_the_criterion():
    result = DEFAULT.run(conformal(0.6))
    assert result.outcome == "runaway"
    assert result.nucleation_temperature < 0.01 * result.critical_temperature
    assert [note.code for note in result.warnings] == ["vacuum-domination"]


def test_the_end_of_the_search_range_is_named():
    result = FAST.run(conformal(0.3))
    assert result.outcome == "no_nucleation"
    assert result.warnings[0].code == "action-still-falling"


@pytest.mark.parametrize("scale", [1e3, 1e12])
def test_hubble_criterion(scale):
    result = WallVelocityPipeline(nucleation_finder=FastFinder(HubbleCriterion())).run(
        conformal(1.0, scale)
    )
    t = result.nucleation_temperature
    (action,) = result.action_over_temperature([t])
    density = np.pi**2 / 30 * 103 * t**4 + 3 * scale**4 / (128 * np.pi**2)
    log_rate = 4 * np.log(t) + 1.5 * np.log(action / (2 * np.pi)) - action
    assert log_rate == approx(2 * np.log(density / (3 * 2.435e18**2)), abs=0.01)
    assert not doubts(result)


def test_a_failure_of_cosmotransitions_is_reported(monkeypatch):
    def failing(*_):
        raise NumericalError("nucleation", "NaN")

    monkeypatch.setattr(finder, "cosmotransitions_action", failing)
    result = DEFAULT.run(load_model("quartic"))
    assert "NaN" in warning(result, "bounce-solvers-disagree")
    assert result.wall_velocity == FAST.run(result.model).wall_velocity


def test_a_stricter_criterion_needs_more_supercooling():
    strict = attrs.evolve(DEFAULT, nucleation_finder=CosmoTransitionsFinder(100)).run(
        load_model("quartic")
    )
    assert strict.action_over_temperature([strict.nucleation_temperature]) == approx(
        [100], rel=1e-4
    )


@pytest.mark.parametrize(("vev", "coupling"), [(1e3, 300), (1e4, 300), (1e6, 30), (1e6, 300)])
def test_a_deeper_phase_in_the_other_vacuum_of_a_heavy_field_is_out_of_reach(vev, coupling):
    def potential(x, t):
        return (
            quartic(x[0], t) + 0.1 * (x[1] ** 2 - vev**2) ** 2 + coupling * x[1] / vev * x[0] ** 2
        )

    result = FAST.run(potential_model(potential, 2))
    heavy = result.history[0].false.fields(result.nucleation_temperature)[1]
    mass = np.sign(heavy) * coupling
    alone = FAST.run(potential_model(lambda x, t: quartic(x[0], t) + mass * x[0] ** 2))
    assert result.nucleation_temperature == approx(alone.nucleation_temperature, rel=1e-5)


def test_a_ridge_on_the_straight_line_alone_walls_nothing_off():
    def valley(stiffness):
        return potential_model(
            lambda x, t: quartic(x[0], t) + stiffness * (x[1] - x[0] ** 2 / 400) ** 2, 2
        )

    soft, stiff = (FAST.run(valley(k)).nucleation_temperature for k in (1e5, 1e9))
    assert stiff == approx(soft, rel=1e-5)


def two_valleys(wider):
    """A hill on the straight line parts two valleys, of which the ``wider`` side's is lower."""

    def potential(x, t):
        phi, side = x
        hill = np.exp(-(((phi - 60) / 35) ** 2))
        bend = 30 * hill
        return (
            quartic(phi, t)
            + (side**2 - bend**2) ** 2
            + 200 * side**2 * (1 - hill) ** 4
            + 6e4 * hill**2 * wider(side)
        )

    return potential_model(potential, 2)


def test_of_two_valleys_the_cheaper_is_taken():
    """The straight line slopes down into the valley that is the higher one."""

    def tilt(side):
        return np.tanh(side / 15) ** 3 - 0.2 * np.tanh(side / 5) * np.exp(-((side / 10) ** 2))

    result = FAST.run(two_valleys(tilt))
    t_n, pair = result.nucleation_temperature, result.history[-1].pair
    assert find_bounce(pair, t_n).fields[1].min() < -10
    # Walling off the other valley changes nothing, and walling off this one costs action.
    without_other, without_this = (
        FAST.run(
            two_valleys(lambda side, sign=sign: tilt(side) + np.maximum(sign * side / 10, 0) ** 4)
        )
        for sign in (1, -1)
    )
    assert t_n == approx(without_other.nucleation_temperature, rel=1e-5)
    assert t_n > without_this.nucleation_temperature * 1.001
