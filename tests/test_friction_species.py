"""Which particles push on a wall, and with which relaxation times."""

import numpy as np
import pytest
from pytest import approx

from support import FAST, lagrangian_model, result_of, thermal_model, warns
from wallframework import (
    SU,
    U1,
    ComplexScalar,
    EquationOfState,
    Fermion,
    InputError,
    Lagrangian,
    NumericalError,
    RelaxationFriction,
    Scalar,
    Vector,
    WeylFermion,
    effective_potential,
)
from wallframework.model.particles import particle_of


def dark_photon(heavy_dof):
    def species(fields):
        heavy = Scalar("heavy", 2e4**2 + 0.5 * fields[0] ** 2, heavy_dof)
        return [Vector("A", (0.95 * fields[0]) ** 2, 3), heavy]

    return thermal_model(
        lambda fields: 0.0155 / 4 * (fields[0] ** 2 - 1e6) ** 2, species, renormalisation="on-shell"
    )


def test_a_species_far_heavier_than_t_does_not_stop_a_runaway():
    result = FAST.run(dark_photon(4))
    t_n, limit = result.nucleation_temperature, result.runaway_limit()
    mass = 0.95 * result.true_phase.fields(t_n)[0]
    assert limit.leading_order == approx(3 * mass**2 * t_n**2 / 24, rel=1e-6)
    assert not limit.stopped
    assert tuple(result.velocity_bounds()) == (1, 1, 1)


def bounds_with(*species, **options):
    result = FAST.run(EquationOfState.template(alpha=0.01, psi=0.975), 1.0)
    return result.velocity_bounds(RelaxationFriction(species=species, width=5.0, **options))


def test_nor_does_it_change_the_ballistic_bound_or_the_estimate():
    light, heavy = Fermion("top", (0.0, 0.3), 12), Scalar("heavy", (150**2, 150**2 + 50), 4)
    alone, both = (bounds_with(*listed, times=30.0) for listed in ([light], [light, heavy]))
    assert alone.lower < alone.estimate < alone.upper < 1
    assert tuple(both) == approx(tuple(alone), rel=1e-6)


def test_a_species_declares_which_particle_it_is():
    masses = 0.0, 0.3
    for kind, name, particle in ((Fermion, "top", "top"), (Vector, "W", "weak-boson")):
        declared = bounds_with(kind("x", masses, 6, particle=particle))
        assert tuple(declared) == tuple(bounds_with(kind(name, masses, 6)))
    for other in (Scalar("T", masses), Fermion("top", masses, 12, particle="other")):
        with pytest.raises(InputError, match="relaxation time"):
            bounds_with(other)


def test_a_lagrangian_tells_them_by_their_quantum_numbers():
    def lagrangian():
        colour, weak, hyper = SU(3, 1.2, "a"), SU(2, 0.65, "b"), U1(0.35, "c")
        higgs = ComplexScalar("S", {weak: 2, hyper: 1 / 2}, background="h")
        left = WeylFermion("f", {colour: 3, weak: 2, hyper: 1 / 6})
        right = WeylFermion("k", {colour: 3, hyper: 2 / 3}, right_handed=True)
        singlet = WeylFermion("T")
        potential = -7800 * abs(higgs) ** 2 + 0.13 * abs(higgs) ** 4
        yukawas = [left.bar @ higgs.tilde @ right, 50 * singlet @ singlet]
        return Lagrangian(potential, yukawas, spectator_dof=50, scale=246)

    spectrum = effective_potential(lagrangian_model(lagrangian)).spectrum(np.array([246.0]), 100.0)
    known = [(type(s), particle_of(s)) for s, _ in spectrum if particle_of(s) != "other"]
    assert set(known) == {(Fermion, "top"), (Vector, "weak-boson")}
    assert sum(s.dof * len(m2) for s, m2 in spectrum if particle_of(s) == "top") == 12


def test_both_bounds_survive_a_failed_estimate():
    class Failing(RelaxationFriction):
        def acting_on(self, transition, hydro):
            raise NumericalError("friction", "the field equation does not converge.")

    result = result_of("sm-singlets", 116.993, lambda_hs=0.85)
    bounds, whole = result.velocity_bounds(Failing()), result.velocity_bounds()
    assert tuple(bounds) == (whole.lower, None, whole.upper)
    assert warns(bounds, "estimate-failed")
