"""A weak first step, such as the Standard Model's, must not hide the transition that follows it."""

import numpy as np
import pytest
from pytest import approx

from support import FAST, lagrangian_model, potential_model, thermal_model, warns
from wallframework import U1, ComplexScalar, StandardModel, StandardModelSector, Vector, load_model
from wallframework.history.validity import expansion_parameter

G, LAM = 0.8, 0.03
CODES = "non-perturbative", "stronger-step-follows"


def by_lagrangian(vev, renormalisation, named):
    def lagrangian():
        sm, phi = StandardModel(), ComplexScalar("P", {U1(G, "X"): 1}, background="p", vev=vev)
        return sm.lagrangian(sm.potential + LAM * (abs(phi) ** 2 - vev**2 / 2) ** 2)

    unnamed = {} if named else {"physical_vacuum": None}
    return lagrangian_model(lagrangian, renormalisation=renormalisation, **unnamed)


def by_masses(vev, renormalisation, named):
    sm = StandardModelSector()
    return thermal_model(
        lambda x: sm.tree_potential(x[0]) + LAM / 4 * (x[1] ** 2 - vev**2) ** 2,
        lambda x: [*sm.species(x[0]), Vector("X", (G * x[1]) ** 2, debye=G**2 / 3)],
        2,
        light_dof=sm.light_dof,
        daisy="arnold-espinosa",
        renormalisation=renormalisation,
        renormalisation_scale=sm.vev,
        physical_vacuum=(sm.vev, vev) if named else None,
    )


@pytest.mark.parametrize("model", [by_lagrangian, by_masses])
@pytest.mark.parametrize(("renormalisation", "named"), [("on-shell", True), ("msbar", False)])
@pytest.mark.parametrize("vev", [5.0, 35.0, 250.0, 2000.0])
def test_the_standard_model_does_not_hide_a_dark_transition(vev, renormalisation, named, model):
    result = FAST.run(model(vev, renormalisation, named))
    dark_comes_later = vev < 300
    assert [warns(result, code) for code in CODES] == [dark_comes_later] * 2


@pytest.mark.parametrize("name", ["dark-u1", "dark-su2", "sm-h6", "z2-singlet", "conformal-u1"])
def test_a_strong_transition_gets_neither_warning(name):
    result = FAST.run(load_model(name))
    assert not any(warns(result, code) for code in CODES)


@pytest.mark.parametrize("m_higgs", [70.0, 75.0, 80.0])
def test_the_standard_model_is_near_the_lattice_end_point_for_a_light_higgs(m_higgs):
    sm = StandardModel(m_higgs=m_higgs)
    (step,) = FAST.cooling_history(lagrangian_model(lambda: sm.lagrangian(sm.potential)))
    assert expansion_parameter(step) == approx(0.0983, rel=0.2)


def cubic(phi, t, t0, e):
    return 0.2 * (t**2 - t0**2) * phi**2 - e * t * np.abs(phi) ** 3 + 0.05 * phi**4 / 4


@pytest.mark.parametrize("given", [False, True])
def test_a_stronger_step_of_a_field_with_a_small_vacuum_value(given):
    def potential(x, t):
        return cubic(x[0], t, 100.0, 0.02) + 25 * cubic(x[1], t, 15.0, 0.04)

    model = potential_model(potential, 2, light_dof=200.0)
    first, second = FAST.run_all(model)
    assert second.nucleation_temperature < 0.2 * first.nucleation_temperature
    result = FAST.run(model, first.nucleation_temperature if given else None)
    assert warns(result, "stronger-step-follows")


def test_a_stronger_step_out_of_a_phase_that_cools_into_the_vacuum():
    """A second field takes a value for a while, from T ≈ 75 to 35, over a tree-level barrier."""

    def potential(x, t):
        u, tilt = (x[1] / 250) ** 2, 0.3 - 1.0 * np.exp(-(((t - 55) / 25) ** 2))
        own = 2e5 * u * ((u - 1) ** 2 + tilt + 0.1 * (t / 100) ** 4)
        return cubic(x[0], t, 100.0, 0.03) + own

    model = potential_model(potential, 2, light_dof=300.0)
    assert len([step for step in FAST.cooling_history(model) if step.is_first_order]) > 1
    assert warns(FAST.run(model), "stronger-step-follows")
