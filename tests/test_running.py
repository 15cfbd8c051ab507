"""The one-loop running, against known β functions and V's independence of μ."""

import math

import numpy as np
import pytest
from pytest import approx

from support import FAST, lagrangian_model
from wallframework import (
    U1,
    ComplexScalar,
    InputError,
    Lagrangian,
    ModelError,
    RealScalar,
    StandardModel,
    WeylFermion,
    effective_potential,
    load_model,
)
from wallframework.model.lagrangian.model import Derivation, RunningModel
from wallframework.model.lagrangian.running import anomalous_dimension, run_to

LOOP = 16 * math.pi**2


def couplings_and_rates(model):
    start, step = model.renormalisation_scale, 1e-4
    low, high = (model.running_couplings(start * math.exp(s)) for s in (-step, step))
    rates = {name: LOOP * (high[name] - low[name]) / (2 * step) for name in low}
    return model.running_couplings(start), rates


def test_the_standard_models_beta_functions():
    """As in Buttazzo et al., arXiv:1307.3536, with g' for hypercharge."""
    sm = StandardModel(m_bottom=0, m_charm=0, m_tau=0)
    at, rates = couplings_and_rates(lagrangian_model(lambda: sm.lagrangian(sm.potential)))
    g, b, s, y, lam = (at[name] for name in ("W", "B", "gluon", "Q3†H~ u3", "(H†H)^2"))
    field = 3 * y**2 - 9 / 4 * g**2 - 3 / 4 * b**2
    assert rates == approx(
        {
            "W": -19 / 6 * g**3,
            "B": 41 / 6 * b**3,
            "gluon": -7 * s**3,
            "Q3†H~ u3": y * (9 / 2 * y**2 - 8 * s**2 - 9 / 4 * g**2 - 17 / 12 * b**2),
            "H†H": at["H†H"] * (12 * lam + 2 * field),
            "(H†H)^2": 24 * lam**2
            - 6 * y**4
            + 3 / 8 * (2 * g**4 + (g**2 + b**2) ** 2)
            + 4 * lam * field,
        }
    )


def test_the_beta_functions_of_two_doublets():
    """Of type II, as in Branco et al., arXiv:1106.0034, appendix A."""
    model = load_model("2hdm", yukawa_type="II", tan_beta=30, m12_squared=3000)
    at, rates = couplings_and_rates(model)
    l1, l2, l3, l4, l5 = (getattr(model, f"lambda_{k}") for k in range(1, 6))
    g2, b2, top, bottom, charm, tau = (
        abs(at[name]) ** 2
        for name in ("W", "B", "Q3†H2~ u3", "Q3†H1 d3", "Q2†H2~ u2", "(L3†H1) e3")
    )
    first, second = (y - (9 * g2 + 3 * b2) / 4 for y in (3 * bottom + tau, 3 * top + 3 * charm))
    shared, both = 4 * l3**2 + 4 * l3 * l4 + 2 * l4**2 + 2 * l5**2, 2 * (first + second)
    gauge, mixing = 9 / 4 * g2**2 + 3 / 4 * b2**2, 3 / 2 * g2 * b2
    expected = {
        "W": -3 * g2**1.5,
        "B": 7 * b2**1.5,
        "(H1†H1)^2": (
            12 * l1**2 + shared + gauge + mixing + 4 * l1 * first - 12 * bottom**2 - 4 * tau**2
        )
        / 2,
        "(H2†H2)^2": (
            12 * l2**2 + shared + gauge + mixing + 4 * l2 * second - 12 * (top**2 + charm**2)
        )
        / 2,
        "(H1†H1) (H2†H2)": (l1 + l2) * (6 * l3 + 2 * l4)
        + shared
        - 4 * l3 * l4
        + gauge
        - mixing
        + l3 * both
        - 12 * top * bottom,
        "(H1†H2) (H2†H1)": l4 * (2 * (l1 + l2) + 8 * l3 + 4 * l4 + both)
        + 8 * l5**2
        + 2 * mixing
        + 12 * top * bottom,
        "Re[(H1†H2)^2]": l5 * (2 * (l1 + l2) + 8 * l3 + 12 * l4 + both),
        "Re[H1†H2]": at["Re[H1†H2]"] * (2 * l3 + 4 * l4 + 6 * l5 + both / 2),
    }
    assert {name: rates[name] for name in expected} == approx(expected, rel=1e-6)


def test_the_potential_does_not_depend_on_the_scale_at_one_loop():
    """What is left must be of two loops: it falls as the square of a loop's size."""

    def change(size):
        def lagrangian():
            u1 = U1(size)
            phi, s = (
                ComplexScalar("Phi", {u1: 2}, background="phi"),
                RealScalar("S", background="s"),
            )
            psi, n = WeylFermion("psi", {u1: -1}), WeylFermion("N")
            quartics = abs(phi) ** 4 + 0.5 * s**4 + 0.7 * abs(phi) ** 2 * s**2
            potential = size**2 * quartics + size * s * (20 * abs(phi) ** 2 + 9 * s**2)
            yukawas = size * (0.9 * phi * psi * psi + 0.8 * s * n * n) + (30 + 10j) * n * n
            potential += 3e3 * s**2 - 1e4 * abs(phi) ** 2 + 3e-8 * size**4 * abs(phi) ** 6
            return Lagrangian(potential, yukawas, spectator_dof=10, scale=100)

        model = lagrangian_model(lagrangian, renormalisation="msbar", daisy="none")
        theory, fields = model.derivation.theory, np.array([[90.0, 40, 120], [-30, 70, 10]]) / size
        rate = anomalous_dimension(theory)[np.ix_(*[theory.backgrounds] * 2)]
        run = effective_potential(RunningModel(model, Derivation(run_to(theory, 100, 200))))
        moved = fields - math.log(2) / LOOP * rate @ fields
        reference = effective_potential(model)(fields, 1e-3)
        frozen = lagrangian_model(
            lagrangian, renormalisation="msbar", daisy="none", renormalisation_scale=200
        )
        left, unrun = (
            run(moved, 1e-3) - reference,
            effective_potential(frozen)(fields, 1e-3) - reference,
        )
        return np.abs(left).max() / np.abs(unrun).max()

    assert change(0.02) < 1e-3
    assert change(0.04) / change(0.02) == approx(4, rel=0.05)


def test_scale_uncertainty():
    result = FAST.run(load_model("cxsm"))
    varied = result.scale_uncertainty()
    assert varied.scales == approx(245.3412067 * np.array([0.5, 1, 2]))
    for name in ("nucleation_temperature", "alpha", "beta_over_h", "wall_velocity"):
        low, high = getattr(varied, name)
        assert 0.5 * high < low <= getattr(result, name) <= high
        assert low < high
    assert (varied.warnings, "β/H" in repr(varied)) == ((), True)


def test_what_cannot_be_varied_is_refused():
    with pytest.raises(InputError, match="Lagrangian alone"):
        FAST.run(load_model("dark-u1")).scale_uncertainty()
    with pytest.raises(InputError, match="without a nucleation_temperature"):
        FAST.run(load_model("dark-su2"), 41.0).scale_uncertainty()
    with pytest.raises(ModelError, match="too strong"):
        load_model("2hdm").running_couplings(1e6)
