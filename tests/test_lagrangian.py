"""What is derived from a Lagrangian, against textbooks, hand-written models and BSMPT."""

import json
import math
import pickle

import attrs
import numpy as np
import pytest
from pytest import approx

from support import FAST, command, doubts, lagrangian_model, quiet_scan, warning, warns
from wallframework import (
    SU,
    U1,
    ComplexScalar,
    DiracFermion,
    FromVacuum,
    Lagrangian,
    ModelError,
    RealScalar,
    StandardModel,
    StandardModelSector,
    WeylFermion,
    effective_potential,
    find_phases,
    load_model,
)
from wallframework_models.two_doublets import TwoDoublets

SECTOR = StandardModelSector()
G, G_PRIME, Y_TOP = SECTOR.g2, SECTOR.g_prime, math.sqrt(2) * 173 / 246
GAUGE = (3 * G**2 + G_PRIME**2) / 16


def standard(m_bottom=4.18):
    """With the inputs of the hand-written models."""
    masses = {"m_higgs": 125, "m_w": 80.379, "m_top": 173, "m_charm": 0, "m_tau": 0}
    return StandardModel(vev=246, m_bottom=m_bottom, **masses)


def debye(model):
    theory = model.derivation.theory
    diagonals = np.concatenate([np.diag(theory.scalar_debye), np.diag(theory.vector_debye)])
    return dict(zip((*theory.labels, *theory.gauge.labels), diagonals, strict=True))


def z2_singlet():
    sm, s = standard(0), RealScalar("S", background="s")
    mass_squared = 120**2 + 0.9 * (abs(sm.higgs) ** 2 - 246**2 / 2)
    return sm.lagrangian(sm.potential + mass_squared * s**2 / 2 + s**4 / 4, scale=125)


def singlets():
    sm, s = standard(), ComplexScalar("S", copies=4)
    higgs = 0.27761 / 2 * (abs(sm.higgs) ** 2 - 8498.1 / 0.27761) ** 2
    mass_squared = 0.0625 * 80.379**2 + 0.85 * abs(sm.higgs) ** 2
    return sm.lagrangian(higgs + mass_squared * abs(s) ** 2, scale=80.379)


def inert_doublet():
    sm = standard()
    h, phi, mu_squared = sm.higgs, sm.doublet("Phi"), 66**2 - 0.01 * 246**2
    lambda_45 = (66**2 - 300**2) / 246**2
    return sm.lagrangian(
        sm.potential
        + (mu_squared + 0.01 * abs(phi) ** 2 + (0.02 - 2 * lambda_45) * abs(h) ** 2) * abs(phi) ** 2
        + lambda_45 * (abs(h.dagger @ phi) ** 2 + ((h.dagger @ phi) ** 2).real)
    )


def dark_u1(fermion_charge=0):
    phi = ComplexScalar("Phi", {(u1 := U1(0.7)): 1}, background="phi")
    spectators = [DiracFermion("chi", {u1: fermion_charge})] * bool(fermion_charge)
    return Lagrangian(0.03 * (abs(phi) ** 2 - 5000) ** 2, spectators=spectators)


def test_the_textbook_debye_masses():
    found = debye(lagrangian_model(z2_singlet))
    assert found["h"] == approx(GAUGE + Y_TOP**2 / 4 + SECTOR.quartic / 2 + 0.9 / 24)
    assert found["Re H[0]"] == approx(found["h"])
    assert found["s"] == approx(1 / 4 + 0.9 / 6)
    assert (found["W1"], found["B"]) == approx((11 * G**2 / 6, 11 * G_PRIME**2 / 6))
    assert found["gluon8"] == approx(2 * 1.145**2)

    model, sm = load_model("2hdm"), StandardModel()
    found, g, g_prime = debye(model), sm.weak.coupling, sm.hypercharge.coupling
    shared = (2 * model.lambda_3 + model.lambda_4) / 12 + (3 * g**2 + g_prime**2) / 16
    masses = sm.m_top**2 + sm.m_bottom**2 + sm.m_charm**2 + sm.m_tau**2 / 3
    assert found["h1"] == approx(model.lambda_1 / 4 + shared)
    assert found["h2"] == approx(
        model.lambda_2 / 4 + shared + masses / model.physical_vacuum[1] ** 2 / 2
    )
    assert (found["W3"], found["B"]) == approx((2 * g**2, 2 * g_prime**2))

    found = debye(lagrangian_model(lambda: dark_u1(2)))
    assert (found["phi"], found["A"]) == approx((0.01 + 0.49 / 4, 0.49 / 3 * (1 + 2**2)))
    found = debye(load_model("dark-su2", g=1.0, lam=0.1))
    assert (found["phi"], found["X2"]) == approx((0.05 + 3 / 16, 5 / 6))


@pytest.mark.parametrize("daisy", ["none", "parwani", "arnold-espinosa"])
@pytest.mark.parametrize(
    ("name", "lagrangian", "settings"),
    [
        ("sm-singlets", singlets, {"thermal_functions": "high-temperature"}),
        ("z2-singlet", z2_singlet, {}),
        ("inert-doublet", inert_doublet, {}),
        ("dark-u1", dark_u1, {"light_dof": 106.75}),
    ],
)
def test_the_same_potential_as_by_hand(name, lagrangian, settings, daisy):
    scheme = {"daisy": daisy, "renormalisation": "msbar"}
    by_hand = effective_potential(load_model(name, **scheme))
    scale = by_hand.renormalisation_scale
    derived = lagrangian_model(lagrangian, renormalisation_scale=scale, **scheme, **settings)
    rng = np.random.default_rng(0)
    points = rng.uniform(-300, 300, (len(derived.field_names), 50)), rng.uniform(30, 300, 50)
    assert effective_potential(derived)(*points) == approx(by_hand(*points), rel=1e-10)


def test_the_same_on_shell_transition_as_by_hand():
    """At μ = m_h the two treatments of the Goldstones' logarithm are one."""
    derived, by_hand = FAST.run(lagrangian_model(z2_singlet)), FAST.run(load_model("z2-singlet"))
    for name in ("critical_temperature", "nucleation_temperature", "wall_velocity"):
        assert getattr(derived, name) == approx(getattr(by_hand, name), rel=1e-6)


def test_benchmarks_of_bsmpt():
    """From the tests of BSMPT 3 (arXiv:2404.19037), which finds T_c by bisection to about 1e-3."""
    result = FAST.run(load_model("2hdm"))
    assert result.critical_temperature == approx(152.673, rel=2e-3)
    fields = np.abs(result.true_phase.fields(result.critical_temperature))
    assert fields == approx([53.566, 183.871], abs=0.02 * 191.5)

    couplings = {"lam": 0.51678182, "delta2": -0.037398337, "b2": -370585.407, "d2": 2.5701754}
    result = FAST.run(load_model("cxsm", v=246.21965, v_s=540.51152, **couplings))
    assert result.critical_temperature == approx(159.13, rel=2e-3)
    fields = np.abs(result.true_phase.fields(result.critical_temperature))
    assert fields[1:] == approx([538.7, 0], abs=0.02 * 538.7)

    result = FAST.run(load_model("cxsm"))  # its BP3
    assert result.critical_temperature == approx(126.022, rel=2e-3)
    assert result.nucleation_temperature == approx(121.087, rel=5e-4)
    assert len(find_phases(result.model)) == 3  # the ring is one of them


def test_the_benchmark_of_transitionlistener():
    """Its electroweak vacuum is not the deepest at tree level."""
    lambdas = [0.28894, 0.26237, 5.809583, -2.17494, -2.2417]
    given = {f"lambda_{k}": value for k, value in enumerate(lambdas, start=1)}
    result = FAST.run(load_model("2hdm", **given, m12_squared=1573.171, tan_beta=21.3949))
    assert result.critical_temperature == approx(97.44, rel=5e-3)
    assert result.nucleation_temperature == approx(37.70, rel=1e-2)


@pytest.mark.parametrize(
    ("kind", "bottom", "tau"), [("I", 1, 1), (2, 0, 0), ("x", 1, 0), ("flipped", 0, 1)]
)
def test_two_doublets_from_masses_in_each_type(kind, bottom, tau):
    masses = {"m_heavy": 300, "m_odd": 420, "m_charged": 400}
    model = TwoDoublets.from_masses(
        **masses, tan_beta=2, m12_squared=3e4, cos_beta_minus_alpha=0.1, yukawa_type=kind
    )
    spectrum = effective_potential(model).spectrum(np.array(model.physical_vacuum), 0.0)
    heavy = np.concatenate(
        [m for species, m in spectrum if "1" in species.name[:7] and species.dof < 3]
    )
    assert np.sqrt(np.sort(heavy)[2:]) == approx([125.09, 300, 400, 420])
    for name, doublet in (("Q3, d3", bottom), ("L3, e3", tau)):
        (species,) = (s for s in model.species(np.eye(2)) if s.name == name)
        assert np.flatnonzero(species.mass_squared).tolist() == [doublet]


def test_own_generators_adjoints_and_complex_masses():
    def lagrangian(representation):
        su2 = SU(2, 0.8)
        h, sigma = (
            ComplexScalar("H", {su2: representation}),
            RealScalar("Sigma", {su2: 3}, background="x"),
        )
        psi, n = DiracFermion("psi", {su2: 2}), WeylFermion("N")
        potential = 0.4 * ((sigma.matrix @ sigma.matrix).trace - 5e3) ** 2 + 1e4 * abs(h) ** 2
        masses = 50 * psi.bar @ psi + 0.6 * psi.bar @ sigma.matrix @ psi + (30 + 40j) / 2 * n * n
        return Lagrangian(potential + 20 * h.dagger @ sigma.matrix @ h, masses)

    pauli = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
    for given in ("fundamental", pauli / 2):
        listed = lagrangian_model(lambda given=given: lagrangian(given)).species(np.array([100.0]))
        found = sorted((float(s.mass_squared), s.dof) for s in listed)
        expected = [
            (0, 2),
            (20**2, 4),
            (50**2, 2),
            (80**2, 4),
            (80**2, 6),
            (8e3, 1),
            (9e3, 2),
            (11e3, 2),
        ]
        assert sorted((round(m, 6), dof) for m, dof in found) == expected


def test_a_component_with_no_background_that_turns_unstable_is_named():
    def lagrangian(background):
        sm, s = standard(0), ComplexScalar("S", background=background)
        mass_squared = 120**2 + 0.9 * (abs(sm.higgs) ** 2 - 246**2 / 2)
        return sm.lagrangian(
            sm.potential + mass_squared * abs(s) ** 2 + abs(s) ** 4 + 1e3 * (s**2).real
        )

    assert "Im S" in warning(
        FAST.run(lagrangian_model(lambda: lagrangian("s"))), "unstable-component"
    )
    assert not warns(
        FAST.run(lagrangian_model(lambda: lagrangian(("s", "a")))), "unstable-component"
    )
    assert not doubts(FAST.run(load_model("real-triplet")))


def test_counterterms_keep_a_symmetry_that_is_written_in_components():
    def lagrangian():
        s, a = RealScalar("S", background="s", vev=100), RealScalar("A", background="a")
        return Lagrangian(0.3 * (s**2 + a**2 - 1e4) ** 2, spectator_dof=50)

    potential = effective_potential(lagrangian_model(lagrangian))
    assert potential([[90, 0, 54], [0, 90, 72]], 20.0) == approx(
        float(potential([90, 0], 20.0)), rel=1e-10
    )


def with_terms(potential=lambda *_: 0, yukawas=lambda *_: 0, vev=246.0):
    def lagrangian():
        sm = standard()
        h, other = sm.doublet("H", background="h", vev=vev), sm.doublet("K")
        own = 0.13 * (abs(h) ** 2 - 246**2 / 2) ** 2 + 1e4 * abs(other) ** 2
        terms = yukawas(sm.fermions, h)
        return sm.lagrangian(own + potential(h, other), terms, up=h, down=h, leptons=h)

    return lagrangian


@pytest.mark.parametrize(
    ("lagrangian", "cause"),
    [
        (with_terms(lambda h, k: (h.dagger @ k) ** 2), r"not real, because of the term \(H†K\)\^2"),
        (with_terms(lambda h, k: 1j * abs(k) ** 4), r"not real.*K†K"),
        (with_terms(lambda h, k: abs(h @ k) ** 2), r"not gauge invariant.*H K.* under W\."),
        (with_terms(lambda h, k: (h.tilde.dagger @ k).real), r"not gauge invariant.*under B\."),
        (with_terms(lambda h, k: abs(k[0]) ** 2), r"K\[0\].*under W"),
        (
            with_terms(yukawas=lambda f, h: 0.1 * f["Q1"].bar @ h @ f["u1"]),
            r"0.1 Q1†H u1 breaks the charge of B",
        ),
        (with_terms(yukawas=lambda f, h: f["e1"].bar * f["e2"]), "no Lorentz scalar"),
        (with_terms(vev=200.0), r"no stationary point.*dV/d\(h\).*from H†H"),
        (with_terms(lambda h, k: -2e4 * abs(k) ** 2), r"no minimum.*K\[.\] has m² = -10000"),
        (with_terms(lambda h, k: 50 * (h.dagger @ k).real), r"pulls Re K\[1\] away from zero"),
        (with_terms(lambda h, k: abs(k) ** 3), r"test_lagrangian.py, line \d+.*even power"),
        (with_terms(lambda h, k: k * k), "join them with @"),
        (with_terms(lambda h, k: math.nan * abs(k) ** 2), "finite number"),
        (with_terms(lambda h, k: FromVacuum("x") ** 2 * abs(h) ** 2), "not linear"),
        (lambda: Lagrangian(abs(ComplexScalar("S")) ** 4), "background="),
        (lambda: RealScalar("S", {U1(1.0): 1}), "make it a ComplexScalar"),
        (lambda: ComplexScalar("S", {SU(3, 1.0): 6}), "list of its generators"),
        (lambda: ComplexScalar("S", {SU(2, 1.0): np.ones((3, 2, 2))}), "Hermitian matrices with"),
    ],
)
def test_a_mistake_is_named(lagrangian, cause):
    with pytest.raises(ModelError, match=cause):
        FAST.run(lagrangian_model(lagrangian))


def test_a_changed_parameter_is_never_stale():
    model = lagrangian_model(
        lambda: Lagrangian(abs(ComplexScalar("S", background="s")) ** 4 * model.lam)
    )
    for model.lam in (1.0, 2.0):
        assert model.tree_potential([2.0]) == approx(4 * model.lam)


def test_describe_scan_and_pickle(tmp_path):
    code, text, _ = command("describe", "2hdm")
    assert (code, "125.09, 208.109" in text, "h1 → -h1, h2 → -h2" in text) == (0, True, True)
    data = json.loads(command("describe", "dark-su2", "--json")[1])
    assert [(s["dof"], *s["masses_squared"]) for s in data["species"]][-1] == approx((9, 3600))
    assert command("describe", "quartic")[0] == 2
    result = FAST.run(model := load_model("dark-su2", g=1.1))
    scanned = quiet_scan("dark-su2", {"g": [1.1]}, tmp_path / "s.db", extras="scale_uncertainty")
    row = scanned.to_dataframe().iloc[0]
    assert row.wall_velocity == result.wall_velocity
    assert (row.alpha_low, row.alpha_high) == pickle.loads(
        pickle.dumps(result)
    ).scale_uncertainty().alpha
    assert attrs.evolve(model) == model
