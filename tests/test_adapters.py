"""Models of other codes, however they take their arguments, and with their masses."""

import pickle

import numpy as np
import pytest
from pytest import approx

from support import (
    FAST,
    potential_model,
    quartic,
    result_of,
    same_transition,
    thermal_model,
    warns,
)
from wallframework import (
    CosmoTransitionsModel,
    Scalar,
    Vector,
    WallGoModel,
    effective_potential,
    load_model,
)


class OneTemperature:
    Ndim = 1

    def Vtot(self, X, T):
        return quartic(X[..., 0], T if T > 0 else 0.0)


class NoNewAxis(OneTemperature):
    def Vtot(self, X, T):
        shares = np.stack([X[..., 0] ** 2] * 3, axis=-1) / T**2
        return quartic(X[..., 0], T) + (shares.sum(axis=-1) * T**2 - 3 * X[..., 0] ** 2)


class FirstTemperature(OneTemperature):
    def Vtot(self, X, T):
        return quartic(X[..., 0], np.ravel(T)[0])


class OnePoint(OneTemperature):
    def Vtot(self, X, T):
        (phi,) = X
        return quartic(float(phi), float(T))


@pytest.mark.parametrize("kind", [OneTemperature, NoNewAxis, FirstTemperature, OnePoint])
def test_a_model_that_takes_no_arrays(kind):
    result = FAST.run(CosmoTransitionsModel(kind(), light_dof=0))
    same_transition(result, result_of("quartic"))
    assert FAST.run(pickle.loads(pickle.dumps(result.model)), 103.5).outcome == "stationary"


def test_an_adapter_takes_ranges():
    model = CosmoTransitionsModel(
        OneTemperature(), light_dof=0, temperature_range=(90, 120), field_ranges=[(0, 300)]
    )
    assert FAST.run(model).false_phase.t_max == 120


NATIVE = load_model("z2-singlet", daisy="none", renormalisation="msbar")


def masses(potential, point, temperature):
    listed = potential.spectrum(np.ravel(point), float(temperature))
    return np.concatenate([values for _, values in listed]), 1.0, 1.5


def test_the_masses_of_a_model_tell_a_threshold_from_the_transition():
    potential = effective_potential(NATIVE)

    class Generic:
        Ndim = 2

        def Vtot(self, X, T):
            return potential(np.moveaxis(X, -1, 0), T)

        def boson_massSq(self, X, T):
            return masses(potential, X, T)

    class Effective:
        fieldCount = 2

        def evaluate(self, fields, temperature):
            return potential([fields.getField(0), fields.getField(1)], temperature)

        def bosonInformation(self, fields):
            return masses(potential, fields, 1.0)

    span = {"temperature_range": (40.0, 400.0)}
    for model in (
        CosmoTransitionsModel(Generic(), light_dof=0, **span),
        WallGoModel(Effective(), **span),
    ):
        result = FAST.run(model)
        assert result.critical_temperature == approx(108.22, rel=1e-3)
        assert warns(result, "spurious-jump")


def test_a_bare_potential_says_that_a_stronger_step_follows():
    model = potential_model(effective_potential(NATIVE), 2, temperature_range=(40.0, 400.0))
    assert warns(FAST.run(model), "stronger-step-follows")
    assert FAST.run_all(model)[-1].critical_temperature == approx(108.22, rel=1e-3)


def test_a_bare_potential_doubts_a_slight_jump_after_a_stronger_one():
    native = thermal_model(
        lambda x: 0.111934 * x[0] ** 2 * (x[0] ** 2 / 4 - 45**2 / 2),
        lambda x: [
            Vector("A", (0.447519 * x[0]) ** 2, 24, debye=0.200273),
            Scalar("h", 0.111934 * (3 * x[0] ** 2 - 45**2)),
        ],
        daisy="none",
        renormalisation="on-shell",
    )
    (real,) = FAST.run_all(native)
    first, slight = FAST.run_all(potential_model(effective_potential(native), 1, light_dof=0.0))
    assert first.critical_temperature == approx(real.critical_temperature, rel=1e-6)
    assert not warns(first, "possible-artefact")
    assert warns(slight, "possible-artefact")
