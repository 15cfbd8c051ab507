"""Nothing that a user does to a model after a run silently changes what its result gives."""

import pickle
import threading

import numpy as np
import pytest
from pytest import approx

from support import FAST, quartic
from wallframework import (
    U1,
    ComplexScalar,
    Lagrangian,
    LagrangianModel,
    ModelError,
    PotentialModel,
    ThermalModel,
    Vector,
    effective_potential,
)
from wallframework.potential.schemes import analyse_model


def base_of(shared):
    """Its coupling is a product of factors, each of which a user can change in another way."""

    class Base:
        field_names, of_class = ("x",), 1.0

        def __init__(self):
            self.of_instance, self.array = 1.0, np.ones(1)

        @property
        def factor(self):
            return float(self.of_class * self.of_instance * self.array[0] * shared["global"])

    return Base


def polynomial(base):
    class Model(base, PotentialModel):
        def potential(self, fields, t):
            return quartic(fields[0], t, e=0.03 * self.factor)

        def species(self, fields):
            return [Vector("W", (0.4 * self.factor * fields[0]) ** 2, dof=9)]

    return Model()


def black_box(base):
    class Model(type(polynomial(base))):
        def potential(self, fields, t):
            return quartic(np.abs(fields[0]), t, e=0.03 * self.factor)

    return Model()


def not_copyable(base):
    model = black_box(base)
    model.lock = threading.Lock()
    return model


def one_loop(base):
    class Model(base, ThermalModel):
        light_dof = 100.0

        def tree_potential(self, fields):
            return 0.01 * (fields[0] ** 2 - 1e4) ** 2

        def species(self, fields):
            return [Vector("W", np.abs(0.8 * self.factor * fields[0]) ** 2)]

    return Model()


def from_lagrangian(base):
    class Model(base, LagrangianModel):
        def lagrangian(self):
            phi = ComplexScalar("P", {U1(0.7 * self.factor, "W"): 1}, background="x", vev=100.0)
            return Lagrangian(0.03 * (abs(phi) ** 2 - 5e3) ** 2, spectator_dof=100.0)

    return Model()


def change_and_analyse(model, result, shared):
    shared["global"] = 1.1
    analyse_model(result.model)


CHANGES = {
    "instance": lambda model, result, shared: setattr(model, "of_instance", 1.1),
    "array": lambda model, result, shared: model.array.fill(1.1),
    "class": lambda model, result, shared: setattr(type(model), "of_class", 1.1),
    "global": lambda model, result, shared: shared.update({"global": 1.1}),
    "setting": lambda model, result, shared: setattr(type(model), "daisy", "parwani"),
    "light_dof": lambda model, result, shared: setattr(type(model), "light_dof", 30.0),
    "result.model": lambda model, result, shared: setattr(result.model, "of_instance", 1.1),
    "derived again": change_and_analyse,
}


def questions(result):
    t_n = result.nucleation_temperature
    yield lambda: result.true_phase.fields(0.9 * t_n)[0]
    yield lambda: result.wall_at(0.3).t_plus
    yield lambda: result.action_over_temperature([1.001 * t_n])[0]
    yield lambda: result.runaway_limit().leading_order
    if isinstance(result.model, LagrangianModel):
        yield lambda: result.scale_uncertainty().alpha


@pytest.mark.parametrize("make", [polynomial, black_box, not_copyable, one_loop, from_lagrangian])
def test_a_later_change_of_the_model_is_harmless_or_refused(make):
    expected = [ask() for ask in questions(FAST.run(make(base_of({"global": 1.0}))))]
    for name, change in CHANGES.items():
        shared = {"global": 1.0}
        result = FAST.run(model := make(base_of(shared)))
        change(model, result, shared)
        for ask, answer in zip(questions(result), expected, strict=True):
            try:
                assert ask() == approx(answer, rel=1e-9), name
            except ModelError as error:
                assert "has changed since" in str(error)
                assert name not in ("instance", "result.model")
                assert name != "array" or make is not_copyable


def test_a_result_reports_the_parameters_of_its_run():
    result = FAST.run(model := polynomial(base_of({"global": 1.0})))
    for changed in (model, result.model):
        changed.of_instance = 2.0
        changed.array.fill(2.0)
    result.to_dict()["parameters"]["array"].clear()
    parameters = result.to_dict()["parameters"]
    assert (parameters["of_instance"], parameters["array"]) == (1.0, [1.0])


def test_a_rate_that_was_kept_refuses_a_changed_model():
    result = FAST.run(black_box(base_of(shared := {"global": 1.0})))
    rate, shared["global"] = result.nucleation_rate, 1.1
    for method in (rate.action, rate.bounce, rate.log_rate):
        with pytest.raises(ModelError, match="has changed since"):
            method(result.nucleation_temperature)


def test_a_change_that_shows_off_the_line_between_the_phases_only():
    class Model(PotentialModel):
        field_names, mass = ("x", "y"), 100.0

        def potential(self, fields, t):
            return quartic(np.abs(fields[0]), t) + (self.mass * fields[1]) ** 2

    result = FAST.run(Model())
    Model.mass = 50.0
    with pytest.raises(ModelError, match="in its potential"):
        result.wall_at(0.3)
    Model.mass = 100.0
    assert result.wall_at(0.3).t_plus > result.nucleation_temperature


@pytest.mark.parametrize("make", [polynomial, black_box, from_lagrangian])
def test_a_pickled_result_does_not_take_itself_for_changed(make):
    result = FAST.run(make(base_of({"global": 1.0})))
    restored = pickle.loads(pickle.dumps(result))
    for before, after in zip(questions(result), questions(restored), strict=True):
        assert after() == approx(before(), rel=1e-9)


def test_an_effective_potential_keeps_the_parameters_that_it_was_built_with():
    potential = effective_potential(model := black_box(base_of({"global": 1.0})))
    model.of_instance = 2.0
    assert potential([50.0], 100.0) == approx(quartic(50.0, 100.0), rel=1e-14)
