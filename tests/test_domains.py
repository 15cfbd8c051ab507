"""Models that are defined in a range only, whether they say so or not."""

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import RectBivariateSpline, interp1d

from support import (
    DEFAULT,
    FAST,
    QUARTIC_T_C,
    doubts,
    mexican_hat,
    potential_model,
    quartic,
    result_of,
    same_transition,
    thermal_model,
    warning,
    warns,
    z2,
)
from wallframework import InputError, ModelError, TreeScalars, Vector, effective_potential
from wallframework.testing.checks import check_model


def guarded(function, *ranges):
    """The function, which fails the test if any argument leaves its range."""

    def checked(fields, *temperature):
        for values, (low, high) in zip([*fields, *temperature], ranges, strict=True):
            if values.min() < low or values.max() > high:
                pytest.fail(f"evaluated at {values.min()} to {values.max()}")
        return function(fields, *temperature)

    return checked


@pytest.mark.parametrize("fields", [(0.0, 400.0), (-30.0, 230.0), (0.0, np.inf)])
@pytest.mark.parametrize("span", [(90.0, 120.0), (101.0, 300.0)])
def test_stated_ranges_are_never_left(fields, span):
    potential = guarded(lambda x, t: quartic(x[0], t), fields, span)
    result = DEFAULT.run(potential_model(potential, field_ranges=[fields], temperature_range=span))
    same_transition(result, result_of("quartic"))
    assert result.exact_wall().velocity == approx(result.exact_wall_velocity, rel=1e-5)
    assert not doubts(result)
    assert not any(finding.problem for finding in check_model(result.model))


def test_two_fields_with_their_phases_on_the_edges():
    ranges = [(0.0, 400.0), (0.0, 300.0)]
    potential = guarded(z2, *ranges, (60.0, 250.0))
    model = potential_model(potential, 2, field_ranges=ranges, temperature_range=(60.0, 250.0))
    same_transition(DEFAULT.run(model), result_of("z2-singlet-high-t"))


def test_a_one_loop_model_within_its_field_range():
    def species(x):
        return [Vector("A", (0.8 * x[0]) ** 2), TreeScalars()]

    span, settings = (0.0, 300.0), {"renormalisation": "on-shell"}
    model = thermal_model(
        guarded(mexican_hat, span), guarded(species, span), field_ranges=[span], **settings
    )
    same_transition(FAST.run(model), FAST.run(thermal_model(mexican_hat, species, **settings)))


def test_what_lies_outside_a_stated_range_is_refused_by_name():
    def model(**ranges):
        return potential_model(lambda x, t: quartic(x[0], t), **ranges)

    with pytest.raises(InputError, match="temperature_range ends at T = 120"):
        effective_potential(model(temperature_range=(90, 120)))([0.0], 130.0)
    with pytest.raises(InputError, match="below the model's temperature_range"):
        FAST.run(model(temperature_range=(103, 120)), 102.0)
    with pytest.raises(ModelError, match="field_ranges ends at x = 60"):
        FAST.run(model(field_ranges=[(-10, 60)]))
    for ranges in ((0, 400), [(400, 0)], [(0, 1), (0, 1)], [("a", 1)]):
        with pytest.raises(ModelError, match="field_ranges needs one"):
            FAST.run(model(field_ranges=ranges))


@pytest.mark.parametrize("raises", [True, False])
def test_the_end_of_a_running_coupling_is_found(raises):
    logs = np.linspace(np.log(30), np.log(400), 30)
    running = interp1d(logs, 0.05 + 0.004 * (logs - np.log(QUARTIC_T_C)), bounds_error=raises)
    model = potential_model(
        lambda x, t: quartic(x[0], t) + (running(np.log(t)) - 0.05) * x[0] ** 4 / 4
    )
    result = FAST.run(model)
    assert result.critical_temperature == approx(QUARTIC_T_C, rel=1e-7)
    assert "T = 30." in warning(result, "domain-edge")


def test_a_logarithm_that_is_nan_at_zero_and_below():
    def potential(x, t):
        return 0.1 * (t * x[0]) ** 2 + 0.04 * x[0] ** 4 * (np.log(x[0] / 100) - 0.25)

    result = FAST.run(potential_model(potential, light_dof=500.0))
    assert result.critical_temperature == approx(100 * np.exp(-0.25) * 0.2**0.5, rel=1e-6)
    assert "x = 0." in warning(result, "domain-edge")


def splined(fields, digits=17):
    temperatures = np.linspace(80, 130, 150)
    table = quartic(fields[:, None], temperatures)
    spline = RectBivariateSpline(
        fields, temperatures, np.vectorize(lambda v: float(f"{v:.{digits}g}"))(table)
    )
    return potential_model(lambda x, t: spline.ev(x[0], t))


@pytest.mark.parametrize("start", [0.0, -50.0])
def test_a_spline_that_is_flat_outside_its_table(start):
    result = FAST.run(splined(np.linspace(start, 350, 150)))
    same_transition(result, result_of("quartic"))
    assert "T = 130." in warning(result, "domain-edge")


def test_a_spline_through_rounded_values_is_smoothed():
    result = FAST.run(splined(np.linspace(-350, 350, 180), digits=6))
    same_transition(result, result_of("quartic"), 1e-3)
    assert warns(result, "potential-smoothed")


@pytest.mark.parametrize("span", [None, (200.0, 400.0), (100.0, 1e3)])
def test_a_polyakov_loop_starts_in_the_deeper_hot_minimum(span):
    """The polynomial potential of Ratti, Thaler and Weise, arXiv:hep-ph/0506234."""

    def b2(t):
        return np.polyval([-7.44, 2.625, -1.95, 6.75], 270 / t)

    def potential(x, t):
        loop = x[0] / 270
        return t**4 * loop**2 * (-b2(t) / 2 - loop / 4 + 1.875 * loop**2)

    result = FAST.run(potential_model(potential, light_dof=100.0, temperature_range=span))
    assert b2(result.critical_temperature) == approx(-1 / 60, rel=1e-6)
    assert result.false_phase.fields(result.critical_temperature) > 0
