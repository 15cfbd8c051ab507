"""The matrix elements of a Lagrangian, and the collision operator that they give."""

import attrs
import numpy as np
import pytest
from pytest import approx

import wallframework as wf
from support import YUKAWA, lagrangian_model
from wallframework.transport.collisions.basis import Radial, Size, momenta, occupation_weight
from wallframework.transport.collisions.integrals import collision_matrix

RADIAL = 6


def operator(elements, names, nodes=None):
    """K (l, S·n, S·n) for these species."""
    species = {name: Radial(RADIAL, name in elements.fermions) for name in names}
    matrix = collision_matrix(elements, species, Size(3, RADIAL), nodes=nodes)
    return matrix.reshape(3, *[len(names) * RADIAL] * 2)


def expansion(function):
    p = np.linspace(0.5, 9, 20)
    return np.linalg.lstsq(Radial(RADIAL, True)(p).T, function(p), rcond=None)[0]


def four_rates(elements, name, dof):
    """Of χ = 1, p, p_z and p_z² − p²/3, with all other species in equilibrium."""
    matrix, (p, weights) = operator(elements, [name], 40), momenta(RADIAL)
    rates = []
    for degree, power in ((0, 0), (0, 1), (1, 1), (2, 2)):
        chi = expansion(lambda p, power=power: p**power)
        norm = dof * weights @ (occupation_weight(p, True) * p ** (2 * power))
        rates.append(chi @ matrix[degree] @ chi / norm)
    return rates


def broken_scalar():
    phi = wf.RealScalar("phi", background="phi", vev=100.0)
    return (phi**2 - 1e4) ** 2 / 24


def viscosity(matrix, dofs, fermions):
    p, weights = momenta(RADIAL)
    source = np.concatenate(
        [
            dof * Radial(RADIAL, True)(p) @ (weights * p * occupation_weight(p, is_fermion))
            for dof, is_fermion in zip(dofs, fermions, strict=True)
        ]
    )
    return source @ np.linalg.solve(matrix, source) / 15


def random_lagrangian(seed):
    rng = np.random.default_rng(seed)
    group, charge = wf.SU(int(rng.integers(2, 4)), rng.uniform(0.4, 1)), wf.U1(rng.uniform(0.2, 1))
    charges = {group: "fundamental", charge: 0.5}
    phi = wf.ComplexScalar("Phi", charges, background="phi", vev=100.0)
    s = wf.RealScalar("S", background="s")
    left, right = wf.WeylFermion("L", charges), wf.WeylFermion("R", right_handed=True)
    excess, (lam, portal, cubic, y, phase) = abs(phi) ** 2 - 5000, rng.uniform(0.1, 0.5, 5)
    potential = lam * excess**2 + (1e4 + portal * excess) * s**2 + 30 * cubic * s**3 + s**4 / 4
    yukawas = y * left.bar @ phi @ right + np.exp(5j * phase) * (20 + y * s) * right * right
    return wf.Lagrangian(potential, yukawas, spectator_dof=50, scale=100)


@pytest.mark.parametrize("seed", range(4))
def test_the_operator_is_symmetric_and_positive_and_conserves_energy_and_momentum(seed):
    elements = wf.matrix_elements(
        lagrangian_model(lambda: random_lagrangian(seed), renormalisation="msbar")
    )
    names = list(elements.thermal_masses)
    matrix = operator(elements, names, 16)
    scale = np.abs(matrix).max()
    assert matrix == approx(matrix.swapaxes(1, 2), abs=1e-12 * scale)
    number, energy = (np.tile(expansion(f), len(names)) for f in (np.ones_like, lambda p: p))
    for degree, conserved in ((0, number), (0, energy), (1, energy)):
        assert np.abs(matrix[degree] @ conserved).max() < 1e-9 * scale
    values = np.linalg.eigvalsh(matrix) / scale
    assert values.min() > -1e-10
    assert (values[1:] < 1e-10).sum(axis=1).tolist() == [1, 0]


def test_the_rates_of_the_top_quark():
    def standard_model():
        sm = wf.StandardModel(m_bottom=0, m_charm=0, m_tau=0, strong_coupling=1.2279920495)
        return sm.lagrangian(sm.potential)

    model = lagrangian_model(standard_model)
    elements = wf.matrix_elements(model, interactions=["gluon"], scheme="wallgo")
    expected = [0.01532532, 0.01221963, 0.02400511, 0.03349075]
    assert four_rates(elements, "top", 12) == approx(expected, rel=1e-3)
    assert "top + gluon → top + gluon" in repr(elements)


def test_the_rates_of_a_fermion_with_a_yukawa_coupling():
    """The reference has a cubic coupling of −1.2 T."""
    g, lam, y, _ = YUKAWA.values()

    def lagrangian():
        phi = wf.RealScalar("phi", background="phi")
        psi = wf.DiracFermion("psi")
        return wf.Lagrangian(
            phi**2 / 2 + g * phi**3 / 6 + lam * phi**4 / 24, y * phi * psi.bar @ psi
        )

    derived = wf.matrix_elements(lagrangian_model(lagrangian), 1.0, scheme="wallgo")
    rates = four_rates(derived, "psi", 4)
    assert rates == approx([1.94793e-4, 1.11799e-4, 1.18438e-4, 1.00220e-4], rel=1e-3)


@pytest.mark.parametrize(("flavours", "expected"), [(0, 27.126), (3, 106.664), (6, 147.627)])
def test_the_leading_log_viscosity_of_qcd(flavours, expected):
    """η g⁴ ln(1/g)/T³ of Arnold, Moore and Yaffe, hep-ph/0010177."""

    def at(g):
        quarks = wf.DiracFermion("q", {wf.SU(3, g, "gluon"): 3}, copies=max(flavours, 1))
        model = lagrangian_model(lambda: wf.Lagrangian(broken_scalar(), spectators=[quarks]))
        elements = wf.matrix_elements(model, interactions=["gluon"])
        names = ["gluon", *elements.fermions][: 1 + bool(flavours)]
        kept = [process for process in elements.processes if set(process.legs) <= set(names)]
        return operator(attrs.evolve(elements, processes=kept), names, 64)[2] / g**4

    per_logarithm, count = (at(1e-3) - at(2e-3)) / np.log(2), 1 + bool(flavours)
    found = viscosity(per_logarithm, [16, 12 * flavours][:count], [False, True][:count])
    assert found == approx(expected, rel=2e-3)


def test_the_viscosity_of_a_scalar():
    """η λ²/T³ for V = λφ⁴/24, from the same paper."""
    elements = wf.matrix_elements(lagrangian_model(lambda: wf.Lagrangian(broken_scalar())))
    assert viscosity(operator(elements, ["phi"], 40)[2], [1], [False]) == approx(3033.54, rel=2e-3)


def test_bad_matrix_elements_are_refused():
    def amplitude(s, t, u):
        return s**2 / (u - 1) ** 2

    process = wf.Process(("a", "b"), ("a", "c"), amplitude)
    with pytest.raises(wf.InputError, match="given twice"):
        wf.MatrixElements([process, wf.Process(("a", "c"), ("a", "b"), amplitude)])
    with pytest.raises(wf.InputError, match="u-channel"):
        operator(wf.MatrixElements([process]), ["a"])
    with pytest.raises(wf.InputError, match="collisions"):
        wf.matrix_elements(wf.load_model("quartic"))
