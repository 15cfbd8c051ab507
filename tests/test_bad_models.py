"""Mistakes in a model get an error that names the cause, from a run and from the checks."""

import math
import pickle

import numpy as np
import pytest

from support import DEFAULT, mexican_hat, potential_model, quartic, thermal_model
from wallframework import (
    Fermion,
    InputError,
    ModelError,
    NumericalError,
    Scalar,
    Vector,
    available_models,
    load_model,
)
from wallframework.testing import ModelContract
from wallframework.testing.checks import check_model


def with_species(species, **settings):
    return thermal_model(mexican_hat, species, **settings)


REFUSED = {
    r"species 'A' is NaN at x = .*, T = ": with_species(
        lambda x: [Vector("A", np.sqrt(x[0] - 50) ** 4 + x[0] ** 2)]
    ),
    r"species 'A' has shape .* x = .*, T = ": with_species(
        lambda x: [Vector("A", np.stack([x[0], x[0]]))]
    ),
    r"potential is NaN at x = .*, T = ": potential_model(
        lambda x, t: quartic(x[0], t) + np.sqrt(np.hypot(x[0] - 130, 10 * (t - 104)) - 30)
    ),
    "tree potential is NaN": thermal_model(lambda x: np.nan * x[0]),
    "tree potential is unbounded below": thermal_model(lambda x: -mexican_hat(x)),
    "unbounded below: it falls": thermal_model(
        lambda x: mexican_hat(x) + x[1] ** 4 - x[0] ** 2 * x[1] ** 2, n_fields=2
    ),
    "The potential is unbounded below": potential_model(
        lambda x, t: quartic(x[0], t) - 0.1 * x[0] ** 4
    ),
    "potential is unbounded": with_species(lambda x: [Fermion("f", 4 * x[0] ** 2, 12)]),
    "no radiation pressure": potential_model(lambda x, t: quartic(x[0], t, states=0)),
    "whole arrays": potential_model(lambda x, t: math.sqrt(x[0] ** 2)),
    r"raised KeyError: 'mass'\.$": with_species(lambda x: [Vector("A", {}["mass"])]),
    "axis=0": with_species(lambda x: [Vector("A", np.sum(x**2))]),
    "dof=-4": with_species(lambda x: [Fermion("f", x[0] ** 2, -4)]),
    "real and symmetric": with_species(
        lambda x: [Scalar("m", mass_matrix=[[1e3, x[0]], [0, 1e3]])]
    ),
    "needs debye": with_species(lambda x: [Vector("A", x[0] ** 2)], daisy="parwani"),
    "Known: none, parwani, arnold-espinosa": with_species(lambda x: [], daisy="yes"),
    "field_names must be a tuple": with_species(lambda x: [], field_names="phi"),
    "must return a list": with_species(lambda x: None),
    "flat along y": potential_model(lambda x, t: quartic(x[0], t), 2),
    "renormalisation_scale": thermal_model(lambda x: x[0] ** 4),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_run_refuses(cause):
    with pytest.raises(ModelError, match=cause):
        DEFAULT.run(REFUSED[cause])
    assert any(finding.problem for finding in check_model(REFUSED[cause]))


SUSPECT = {
    "species 'A' grows as φ^1.0": with_species(lambda x: [Vector("A", 50 * np.abs(x[0]))]),
    "species 'A' grows as φ^4.0": with_species(lambda x: [Vector("A", 1e-5 * x[0] ** 4)]),
    "grows as T^3.0": potential_model(lambda x, t: quartic(x[0], t, states=0) - 1e3 * t**3),
    "has m/T": with_species(
        lambda x: [Vector("A", (1.1 * x[0]) ** 2)], thermal_functions="high-temperature"
    ),
}


@pytest.mark.parametrize("cause", SUSPECT)
def test_the_checks_say_what_to_change(cause):
    assert any(cause in (finding.problem or "") for finding in check_model(SUSPECT[cause]))


def test_the_contract_fails_for_a_bad_model():
    contract = type("Contract", (ModelContract,), {"model": REFUSED["no radiation pressure"]})()
    with pytest.raises(AssertionError, match="light_dof"):
        contract.test_radiation_pressure()


@pytest.mark.parametrize("name", available_models())
class TestShippedModels(ModelContract):
    @pytest.fixture(autouse=True)
    def _model(self, name):
        self.model = load_model(name)

    def test_default_point_has_a_wall(self):
        supercools = type(self.model).__name__ == "ConformalU1"  # at any coupling
        assert DEFAULT.run(self.model).outcome == ("runaway" if supercools else "stationary")


@pytest.mark.parametrize("t_n", [90.0, 106.0, 1e6])
def test_a_temperature_without_two_phases(t_n):
    with pytest.raises(InputError, match="not two phases"):
        DEFAULT.run(load_model("quartic"), t_n)


@pytest.mark.parametrize("t_n", [0, -1.0, math.nan, math.inf, "100"])
def test_a_temperature_that_is_none(t_n):
    with pytest.raises(InputError, match="positive, finite"):
        DEFAULT.run(load_model("quartic"), t_n)


def test_errors_survive_pickling():
    error = pickle.loads(pickle.dumps(NumericalError("matching", "no root")))
    assert (error.stage, str(error)) == ("matching", "matching: no root")
