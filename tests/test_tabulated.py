"""Potentials and equations of state from tables."""

import pickle

import numpy as np
import pytest
from pytest import approx

from support import (
    DEFAULT,
    FAST,
    mexican_hat,
    quartic,
    result_of,
    same_transition,
    thermal_model,
    warns,
    z2,
)
from wallframework import (
    EquationOfState,
    InputError,
    NumericalError,
    TabulatedModel,
    Vector,
    effective_potential,
)

PHI, T = np.linspace(-40, 300, 60), np.linspace(80, 130, 50)


def rounded(values, digits):
    return np.vectorize(lambda value: float(f"{value:.{digits}g}"))(values)


@pytest.mark.parametrize(("digits", "accuracy"), [(17, 1e-6), (10, 1e-6), (6, 1e-3)])
def test_a_table_is_as_accurate_as_its_digits_and_says_so(digits, accuracy):
    result = DEFAULT.run(TabulatedModel(PHI, T, rounded(quartic(PHI[:, None], T), digits)))
    same_transition(result, result_of("quartic"), accuracy)
    assert result.sound_speed_true == approx(result_of("quartic").sound_speed_true, rel=accuracy)
    assert warns(result, "noisy-input") == (digits == 6)
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_noise_that_no_digits_explain_is_measured():
    noise = 300 * np.random.default_rng(0).normal(size=(len(PHI), len(T)))
    result = FAST.run(TabulatedModel(PHI, T, quartic(PHI[:, None], T) + noise))
    same_transition(result, result_of("quartic"), 1e-3)
    assert warns(result, "noisy-input")


def test_an_even_one_loop_potential_from_its_positive_side():
    model = thermal_model(mexican_hat, lambda x: [Vector("A", (0.8 * x[0]) ** 2)])
    phi, t = np.linspace(0, 140, 100), np.geomspace(30, 90, 70)
    table = TabulatedModel(phi, t, effective_potential(model)([phi[:, None]], t), even=True)
    assert table.field_ranges == [(-140, 140)]
    same_transition(FAST.run(table), FAST.run(model), 1e-4)


def test_two_fields_from_a_file_in_any_order(tmp_path):
    h, s, t = np.meshgrid(np.linspace(0, 300, 12), np.linspace(0, 220, 10), np.linspace(60, 220, 9))
    rows = np.column_stack([part.ravel() for part in (t, h, s, z2([h, s], t))])
    np.savetxt(tmp_path / "v.dat", np.random.default_rng(0).permutation(rows), header="T h s V")
    model = TabulatedModel.from_file(tmp_path / "v.dat", even=True)
    assert model.field_names == ("h", "s")
    same_transition(DEFAULT.run(model), result_of("z2-singlet-high-t"))


def test_columns_that_are_not_fields_may_hold_anything(tmp_path):
    grid = [(phi, t) for phi in range(0, 300, 30) for t in range(80, 130, 5)]
    rows = [f"{phi},checked,{t},nan,{quartic(phi, t)!r}" for phi, t in grid]
    (tmp_path / "v.csv").write_text("\n".join(["phi,note,T,ImV,V", *rows]))
    model = TabulatedModel.from_file(tmp_path / "v.csv", field_names="phi")
    assert model.values.ravel().tolist() == [quartic(*point) for point in grid]


@pytest.mark.parametrize("seed", range(4))
def test_noise_does_not_make_a_second_order_transition_first_order(seed):
    noise = 2e3 * np.random.default_rng(seed).normal(size=(len(PHI), len(T)))
    phi = np.linspace(0, 300, len(PHI))
    model = TabulatedModel(phi, T, quartic(phi[:, None], T, e=0) + noise, even=True)
    assert FAST.run(model).outcome == "no_first_order_transition"


def test_a_barrier_within_the_noise_is_no_transition():
    table = quartic(PHI[:, None], T, e=0.004)
    assert FAST.run(TabulatedModel(PHI, T, table)).outcome == "stationary"
    result = FAST.run(TabulatedModel(PHI, T, table, noise=3e3))
    assert result.outcome == "no_first_order_transition"
    assert warns(result, "jump-within-noise")


BAD_FILES = {
    "no column 'V'": lambda rows: ("phi T U", rows),
    "no row for phi = -40, T = 80": lambda rows: ("phi T V", rows[1:]),
    "two different rows for phi = -40, T = 80": lambda rows: (
        "phi T V",
        np.vstack([rows, [-40, 80, 1]]),
    ),
    "are no grid": lambda rows: ("phi T V", rows + np.arange(len(rows))[:, None] / 7),
    "field_names= must say": lambda rows: ("phi T V a b", np.hstack([rows, rows[:, :2]])),
}


@pytest.mark.parametrize("cause", BAD_FILES)
def test_a_bad_file_is_refused(cause, tmp_path):
    phi, t = (part.ravel() for part in np.meshgrid(PHI[::8], T[::8], indexing="ij"))
    header, rows = BAD_FILES[cause](np.column_stack([phi, t, quartic(phi, t)]))
    np.savetxt(tmp_path / "v.dat", rows, header=header)
    with pytest.raises(InputError, match=cause):
        TabulatedModel.from_file(tmp_path / "v.dat")


def test_bad_arrays_are_refused():
    table = quartic(PHI[:, None], T)
    for cause, arguments, settings in (
        ("has shape", (PHI, T, table.T), {}),
        ("is nan at phi = -40", (PHI, T, table * np.nan), {}),
        ("six or more values of T", (PHI, T[:5], table[:, :5]), {}),
        ("not even in phi", (PHI - 130, T, table), {"even": True}),
        ("must reach phi = 0", (PHI + 100, T, table), {"even": True}),
        ("Unknown field", (PHI, T, table), {"even": ["h"]}),
        ("not both", (PHI, T, table), {"digits": 6, "noise": 1.0}),
    ):
        with pytest.raises(InputError, match=cause):
            TabulatedModel(*arguments, **settings)


def bag_tables(rows, digits):
    t = np.linspace(60, 160, rows)
    pressures = 35 * t**4 / 3 - 6.5e7, 11 * t**4
    return EquationOfState.from_tables(*(rounded([t, p], digits) for p in pressures))


@pytest.mark.parametrize("rows", [30, 1000])
def test_a_rounded_equation_of_state_is_smoothed(rows):
    expected = DEFAULT.run(EquationOfState.bag(a_false=35, a_true=33, epsilon=6.5e7), 98.0)
    result = DEFAULT.run(bag_tables(rows, 6), 98.0)
    assert result.wall_velocity == approx(expected.wall_velocity, rel=1e-4)
    assert result.sound_speed_true == approx(3**-0.5, rel=1e-4)
    assert warns(result, "noisy-input")


def test_an_equation_of_state_that_is_lost_in_its_noise_is_refused():
    with pytest.raises(NumericalError, match="lost in the noise"):
        DEFAULT.run(bag_tables(11, 2), 98.0)
