"""Lagrangians that are refused for their size or for a vev that nothing holds, and their docs."""

import doctest
import importlib

import numpy as np
import pytest
from pytest import approx

import wallframework as wf
from support import lagrangian_model
from wallframework import (
    SU,
    U1,
    ComplexScalar,
    DiracFermion,
    FromVacuum,
    Lagrangian,
    ModelError,
    RealScalar,
    WeylFermion,
    effective_potential,
)


def broken_u1(more=0, yukawas=0, **options):
    phi = ComplexScalar("Phi", {U1(0.7): 1}, background="phi", vev=100)
    potential = 0.03 * (abs(phi) ** 2 - 5000) ** 2 + more
    return Lagrangian(potential, yukawas, spectator_dof=100, **options)


def norms(kind, count, **options):
    return sum(abs(kind(f"S{k}", **options)) ** 2 for k in range(count))


@pytest.mark.parametrize(
    ("lagrangian", "cause"),
    [
        (lambda: SU(13, 0.5), r"SU\(13\) has 13 components .* at most 12"),
        (lambda: ComplexScalar("S", {SU(2, 0.5): 10**6}), "at most 160"),
        (lambda: ComplexScalar("S", {SU(2, 0.5): np.zeros((3, 161, 161))}), "at most 160"),
        (lambda: RealScalar("S", copies=10**9), "copies, and at most 320"),
        (lambda: ComplexScalar("S", {SU(2, 0.5): 100}, copies=100), "S has 20000 real scalar"),
        (lambda: DiracFermion("f", {SU(3, 0.5): 8}, copies=100), "f has 1600 Weyl fermion"),
        (lambda: broken_u1(norms(RealScalar, 4, copies=100)), "402 real scalar components"),
        (lambda: broken_u1(0, norms(WeylFermion, 3, copies=100)), "with a mass .* at most 256"),
        (
            lambda: broken_u1(spectators=[WeylFermion(f"f{k}", copies=300) for k in range(4)]),
            "1200 Weyl fermion components, and at most 1024",
        ),
        (
            lambda: broken_u1(spectators=[WeylFermion(n, {SU(12, 1, n): 12}) for n in "XY"]),
            "287 gauge bosons, and at most 200",
        ),
        (
            lambda: broken_u1(sum(RealScalar(n, background=n) ** 2 for n in "abcdefghijklmnop")),
            "17 background fields, and at most 16",
        ),
        (lambda: broken_u1(abs(RealScalar("S", copies=150)) ** 8), "to multiply out"),
    ],
)
def test_what_is_too_large_is_refused_with_its_limit(lagrangian, cause):
    with pytest.raises(ModelError, match=cause):
        effective_potential(lagrangian_model(lagrangian))


def test_a_hundred_singlets_are_accepted():
    def lagrangian():
        square = abs(RealScalar("S", copies=100)) ** 2
        return broken_u1(1e4 * square + 0.01 * square**2)

    model = lagrangian_model(lagrangian)
    assert max(species.dof for species in model.species(np.array([100.0]))) == 100
    hessians = effective_potential(model).hessian_in_all_components(
        np.full((1, 5), 100.0), np.full(5, 1e-3)
    )
    assert hessians[:, 0, 0] == approx(2e4, rel=1e-6)


def conformal(quartic):
    def lagrangian():
        phi = ComplexScalar("Phi", {U1(0.4): 2}, background="phi", vev=1e4)
        return Lagrangian(quartic * abs(phi) ** 4, spectator_dof=100, scale=0.8e4)

    return lagrangian_model(lagrangian, renormalisation="msbar")


def test_a_vev_that_the_tree_potential_does_not_hold_is_refused():
    with pytest.raises(ModelError, match=r"flat along phi.*FromVacuum gives lam = 0\."):
        effective_potential(conformal(FromVacuum("lam")))


def test_a_vev_that_the_loops_hold_is_accepted():
    potential = effective_potential(conformal(0.8**4 / (16 * np.pi**2)))
    assert potential([[0.95e4, 1e4, 1.05e4]], 1.0).argmin() == 1


@pytest.mark.parametrize(
    "name", ["expression", "groups", "lagrangian", "model", "multiplets", "standard_model"]
)
def test_the_examples_in_the_docstrings(name):
    module = importlib.import_module(f"wallframework.model.lagrangian.{name}")
    failed, attempted = doctest.testmod(module, extraglobs={"wf": wf, "np": np})
    assert attempted and not failed
