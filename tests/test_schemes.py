"""Potential schemes that a plugin writes."""

import attrs
import numpy as np
import pytest

from support import FAST, potential_model, quartic, same_transition
from wallframework import (
    InputError,
    ModelError,
    OneLoop,
    PluginError,
    PotentialScheme,
    Vector,
    WallVelocityPipeline,
    load_model,
    potential_from_function,
)

DARK = load_model("dark-u1")


def run(build, model=DARK):
    scheme = type("Plugin", (PotentialScheme,), {"build": lambda _, model: build(model)})()
    return WallVelocityPipeline(nucleation_finder="fast", potential=scheme).run(model)


def test_a_polynomial_runs_compiled_and_gives_the_models_masses():
    calls = []

    def potential(fields, t):
        calls.append(t)
        return quartic(fields[0], t, states=0)

    result = run(lambda model: potential_from_function(model, potential, light_dof=106.75))
    assert len(calls) < 6
    bounds = result.velocity_bounds()
    same_transition(result, FAST.run(load_model("quartic")))
    assert 0 < bounds.lower < bounds.upper


def test_any_function_may_come_with_its_own_masses():
    def lower_bound(coupling):
        def build(model):
            return potential_from_function(
                model,
                lambda fields, t: quartic(np.abs(fields[0]), t),
                species=lambda fields: [Vector("W", (coupling * fields[0]) ** 2, dof=9)],
            )

        return run(build).velocity_bounds().lower

    assert lower_bound(0.8) < lower_bound(0.4)


@pytest.mark.parametrize("name", ["dark-u1", "dark-su2"])
def test_a_scheme_may_pass_a_changed_model_to_the_one_loop_scheme(name):
    model = load_model(name)
    result = run(lambda model: OneLoop().build(attrs.evolve(model, daisy="parwani")), model)
    expected = FAST.run(load_model(name, daisy="parwani"))
    same_transition(result, expected, rel=1e-12)
    assert result.velocity_bounds().lower == expected.velocity_bounds().lower
    assert (result.method["daisy"], result.model.daisy) == ("parwani", "arnold-espinosa")


def given(function, **options):
    return lambda model: potential_from_function(model, function, **options)


TWO_FIELDS = potential_model(lambda x, t: quartic(x[0], t) + x[1] ** 2, 2)
BAD = {
    "must return an EffectivePotential": (PluginError, lambda model: None),
    r"Plugin\.build raised KeyError: 'g' \(test_schemes": (PluginError, lambda model: {}["g"]),
    "must keep the model's fields": (
        PluginError,
        lambda _: potential_from_function(TWO_FIELDS, TWO_FIELDS.potential),
    ),
    "needs the model first": (InputError, lambda model: potential_from_function(quartic, model)),
    "needs functions": (InputError, given(1.0)),
    "light_dof must be": (InputError, given(quartic, light_dof=-1)),
    "raised TypeError": (ModelError, given(lambda fields: fields[0] ** 2)),
    "has shape": (ModelError, given(lambda fields, t: np.stack([t, t]))),
    "no radiation pressure": (ModelError, given(lambda x, t: quartic(x[0], t, states=0))),
    "no loops can be added": (InputError, lambda _: OneLoop().build(TWO_FIELDS)),
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_scheme_gets_an_error_that_names_the_cause(cause):
    error, build = BAD[cause]
    with pytest.raises(error, match=cause):
        run(build)


def test_a_scheme_that_does_not_suit_the_model():
    with pytest.raises(InputError, match="needs a PotentialModel"):
        WallVelocityPipeline(potential="given").run(DARK)
