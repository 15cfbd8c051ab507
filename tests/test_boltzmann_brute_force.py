"""The Galerkin solver of the Boltzmann equation, against one that follows particles on a grid."""

import functools

import attrs
import numpy as np
import pytest
import scipy

import wallframework as wf
from brute_force_boltzmann import (
    Background,
    Collisions,
    occupation,
    sampled_collision_matrix,
    solve,
)
from support import DEFAULT
from wallframework.transport.boltzmann.drag import Resolution
from wallframework.transport.collisions.basis import Radial, Size
from wallframework.transport.collisions.integrals import collision_matrix


@attrs.frozen(kw_only=True)
class Singlet(wf.LagrangianModel):
    """The first benchmark of arXiv:2411.04970."""

    renormalisation, renormalisation_scale, daisy, physical_vacuum = "msbar", 125.0, "none", None

    def lagrangian(self):
        sm = wf.StandardModel(
            vev=246.0,
            m_higgs=125.0,
            m_w=80.379,
            m_top=173.0,
            m_bottom=0,
            m_charm=0,
            m_tau=0,
            strong_coupling=1.2279920495,
        )
        s = wf.RealScalar("S", background="s")
        mass = 120.0**2 + 0.9 * (abs(sm.higgs) ** 2 - 246**2 / 2)
        return sm.lagrangian(sm.potential + mass * s**2 / 2 + s**4 / 4)


@functools.cache
def singlet():
    return DEFAULT.run(Singlet(), 100.0)._walls


@functools.cache
def dark_u1():
    return DEFAULT.run(wf.load_model("dark-u1", g=1.2, lam=0.15))._walls


@functools.cache
def top_drag(factor=1.0):
    friction = wf.BoltzmannFriction(["top"], ["gluon"], "wallgo", collision_factor=factor)
    return friction.acting_on(singlet().transition, singlet().hydro)


@functools.cache
def dark_drag():
    friction = wf.BoltzmannFriction(["dark photon", "phi"])
    return friction.acting_on(dark_u1().transition, dark_u1().hydro)


def collisions_of(drag, size):
    return Collisions(
        drag.particles,
        drag.plasma.elements(drag.scheme, None),
        size,
        drag.scheme.massive,
        drag.rate_factor,
        drag.plasma._abundances(drag.scheme, drag.particles),
    )


def extrapolated(background, collisions):
    """The pressures and the entropies. The grid's error falls as the square of its steps."""
    coarse, fine = (np.array(solve(background, collisions, fineness)) for fineness in (1, 2))
    return fine + (fine - coarse) / 3


def by_brute_force(drag, solved, size):
    equations = solved.equations
    columns = np.column_stack([solved.state.fluid, solved.evaluation.masses.T])
    z, values = equations.mesh.continuous(columns)
    warmth, rapidity, *masses = values.T
    background = Background(
        z, np.array(masses), np.exp(warmth), rapidity, equations.width, equations.sides.frame
    )
    return extrapolated(background, collisions_of(drag, size))


def by_galerkin(solved):
    equations, evaluation = solved.equations, solved.evaluation
    d_00 = np.einsum("szb,zsb->zs", evaluation.moments.outputs[:, :, 2], solved.state.coefficients)
    slopes = equations.mesh.derivative(evaluation.masses.T, *equations._outer_masses)
    pressures = -equations.kinetics.dof / 2 * (equations.mesh.weights @ (slopes * d_00))
    return np.array([pressures, evaluation.gains * equations._entropy_flux])


def with_more_angles(drag, solved):
    resolution = Resolution(Size(24, drag.resolution.size.radial), drag.resolution.spacing)
    return drag.variant(resolution=resolution).at(solved.wall)


def fixed_wall(speed):
    """m = 0.7 (1 − tanh(z/5)), in a fluid that does not respond."""
    z, rapidity = 5 * np.sinh(np.linspace(-6.5, 6.5, 200)), np.arctanh(speed)
    masses = (0.7 * (1 - np.tanh(z / 5)))[None] ** 2
    return Background(z, masses, 1 + 0 * z, rapidity + 0 * z, 5.0, rapidity)


def test_the_grid_gives_the_pressure_of_free_particles():
    speed, mass = 0.5, 1.4
    gamma = 1 / np.sqrt(1 - speed**2)

    def density(energy, along):
        """∫ f dω over all p_⊥, at fixed P."""
        return np.log1p(np.exp(-gamma * (energy + speed * along))) / gamma

    def reflected(k):
        return 2 * k * k * density(k, -k)

    def passing(inside):
        k = np.hypot(inside, mass)
        return inside * (k - inside) * (density(k, -k) + density(k, inside))

    def in_equilibrium(p):
        """The gas's pressure ahead of the wall, less that behind it."""
        energy = np.hypot(p, mass)
        return 2 / 3 * p**4 * (occupation(p, True) / p - occupation(energy, True) / energy)

    parts = (reflected, mass), (passing, 60), (in_equilibrium, 60)
    bounced, passed, static = (scipy.integrate.quad(part, 0, top)[0] for part, top in parts)
    collisions = attrs.evolve(collisions_of(top_drag(), Size(2, 3)), factor=0.0)
    assert extrapolated(fixed_wall(speed), collisions)[0, 0] == pytest.approx(
        12 * (bounced + passed - static) / (4 * np.pi**2), rel=2e-3
    )


@pytest.mark.parametrize(("speed", "pressure"), [(0.1, 0.018635), (0.9, 0.12521)])
def test_the_grid_gives_the_friction_of_top_quarks_on_a_fixed_wall(speed, pressure):
    """The values are those of a converged expansion in moments, and are good to 0.05 %."""
    found = extrapolated(fixed_wall(speed), collisions_of(top_drag(), Size(8, 5)))
    assert found[0, 0] == pytest.approx(pressure, rel=2e-3)


@pytest.mark.parametrize(("factor", "speed", "error"), [(1.0, 0.45, 0.01), (0.1, 0.373, 0.04)])
def test_the_friction_of_top_quarks_on_the_singlet_wall(factor, speed, error):
    """The rarer the collisions, the more Legendre polynomials δf needs."""
    drag = top_drag(factor)
    solved = drag.at(singlet().at_velocity(speed)[1])
    finer = with_more_angles(drag, solved)
    expected = by_brute_force(drag, finer, Size(8, 5))
    assert finer.has_own_profile
    assert by_galerkin(finer) == pytest.approx(expected, rel=5e-3)
    assert by_galerkin(solved) == pytest.approx(expected, rel=error)
    assert abs(by_galerkin(solved)[1, 0] / expected[1, 0] - 1) < drag.truncation(solved)


def test_with_a_tenth_of_the_collisions_the_singlet_wall_is_slower_than_in_wallgo():
    """WallGo's basis with N = 11 gives v_w = 0.373. The grid holds the wall steady at 0.326."""
    drag, wall = top_drag(0.1), singlet().at_velocity(0.326)[1]
    solved = drag.at(wall)
    gain = by_brute_force(drag, solved, Size(8, 5))[1, 0] / solved.equations._entropy_flux
    assert gain == pytest.approx(np.expm1(wall.entropy_gain), rel=0.01)


def test_the_friction_of_a_dark_photon_and_a_dark_higgs():
    """The photon streams freely, so it converges slowly, and the reported error must say so.

    Both solvers have the same number of radial functions in the collisions, since the scheme's
    rates for a massive boson depend on it.
    """
    drag = dark_drag()
    solved = drag.at(dark_u1().at_velocity(0.1)[1])
    assert solved.has_own_profile
    expected = by_brute_force(drag, solved, drag.resolution.size)
    photon, higgs = np.abs(by_galerkin(solved) / expected - 1).max(axis=0)
    assert higgs < 0.01
    assert photon < drag.truncation(solved) < 0.1


@pytest.mark.parametrize("names", [["phi"], ["phi", "Goldstone"]])
def test_the_collision_matrix_of_a_dark_higgs_against_sampling(names):
    """The radial functions are screened, or else the quartic coupling's part would diverge."""
    drag, size = dark_drag(), Size(4, 3)
    elements = drag.plasma.elements(drag.scheme, None)
    species = dict.fromkeys(names, Radial(size.radial, False, elements.thermal_masses["phi"]))
    bosons = [particle.name for particle in drag.plasma.particles]
    matrix = collision_matrix(elements, species, size)
    sampled = sampled_collision_matrix(elements, bosons, species, size.angular, seed=1)
    scales = np.sqrt(np.einsum("lanan->lan", matrix))
    errors = (sampled - matrix) / (scales[..., None, None] * scales[:, None, None])
    assert np.abs(errors).max() < 2e-3  # the sampling scatters by 6e-4
