"""The fluid around the wall, from equations of state alone and from models."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import simpson, solve_ivp
from scipy.optimize import brentq

from support import DEFAULT, FAST, YUKAWA, result_of
from wallframework import (
    EquationOfState,
    InputError,
    ModelError,
    NoWallError,
    NumericalError,
    WallVelocityPipeline,
    load_model,
)
from wallframework._kernels import self_similar


def template(alpha, psi, **speeds):
    return DEFAULT.run(EquationOfState.template(alpha=alpha, psi=psi, **speeds), 1.0)


def bag_pressures(psi):
    return (lambda t: t**4 - (1 - psi)), (lambda t: psi * t**4)


@pytest.mark.parametrize(
    ("alpha", "psi", "velocity"),
    [(0.04, 0.90, 0.51356792), (0.05, 0.90, 0.59741829), (0.10, 0.85, 0.65312869)],
)
def test_template(alpha, psi, velocity):
    """From HydroGrav's tests."""
    assert template(alpha, psi).wall_velocity == approx(velocity, rel=1e-5)


def test_template_without_a_wall():
    assert template(0.02, 0.90).outcome == "no_expansion"
    assert template(0.30, 0.90).outcome == "runaway"


@pytest.mark.parametrize(
    ("psi", "t_n", "velocity"),
    [
        (0.9, 0.8, 0.714738),
        (0.9, 0.9, 0.6018),
        (0.8, 0.6, 0.87429),
        (0.8, 0.9, 0.5619),
        (0.9, 0.7, None),
    ],
)
def test_bag_as_constants_functions_and_tables(psi, t_n, velocity):
    """From WallGo's tests."""
    grid = np.linspace(0.05, 3, 60)
    forms = (
        EquationOfState.bag(a_false=3, a_true=3 * psi, epsilon=1 - psi),
        EquationOfState.from_functions(*bag_pressures(psi)),
        EquationOfState.from_tables(*((grid, p(grid)) for p in bag_pressures(psi))),
    )
    results = [DEFAULT.run(form, t_n) for form in forms]
    assert {result.outcome for result in results} == {"stationary" if velocity else "runaway"}
    assert results[0].wall_velocity == (velocity and approx(velocity, rel=1e-3))
    assert np.ptp([result.wall_velocity or 0 for result in results]) < 1e-6
    assert [result.critical_temperature for result in results] == approx([1, 1, 1])


@pytest.mark.parametrize(
    ("false", "true", "kappas"),
    [
        (3, 3, [0.18896878, 0.41124208, 0.23408969]),
        (3, 4, [0.16679036, 0.28645206, 0.11564567]),
        (4, 3, [0.2058207, 0.47932218, 0.23408969]),
    ],
)
def test_kappa(false, true, kappas):
    """Giese et al., arXiv:2010.09744, by way of PTtools' tests."""
    result = template(0.1, 0.9, cs2_false=1 / false, cs2_true=1 / true)
    assert result.pseudotrace_alpha == approx(0.1)
    assert (result.sound_speed_false, result.sound_speed_true) == approx((false**-0.5, true**-0.5))
    assert [result.fluid_profile(v).kappa for v in (0.4, 0.6, 0.8)] == approx(kappas, rel=1e-3)


def template_point_with_velocity(v_w, psi_plus, cs2, cb2):
    """(α, ψ) at T_n for which v_w is stationary, by the template model's own equations.

    Given ψ at T₊, the junction and entropy conditions fix v₊ and α₊. The wave then gives T_n.
    """
    mu, nu, v_minus = 1 + 1 / cs2, 1 + 1 / cb2, min(v_w, cb2**0.5)

    def energy_flux(v_plus):  # with T₋/T₊ = γ₊/γ₋
        boost = (1 - v_minus**2) / (1 - v_plus**2)
        return v_plus * boost - psi_plus * v_minus * boost ** (nu / 2)

    v_plus = brentq(energy_flux, 1e-6, v_minus)
    alpha_plus = (v_minus - v_plus) * (1 - v_plus * v_minus / cb2) / (3 * v_minus * (1 - v_plus**2))

    def relative(xi, v):
        return (xi - v) / (1 - xi * v)

    def wave(log_v, y):
        v, xi = np.exp(log_v), y[0]
        return [
            xi * (1 - v * xi) * (relative(xi, v) ** 2 / cs2 - 1) / (2 * (1 - v * v)),
            v * mu * relative(xi, v) / (1 - v * v),
        ]

    def shock(log_v, y):
        return relative(y[0], np.exp(log_v)) * y[0] - cs2

    shock.terminal, start = True, np.log(relative(v_w, v_plus))
    if shock(start, [v_w]) > 0:
        return None
    solution = solve_ivp(
        wave, (start, start - 25), [v_w, 0.0], events=shock, rtol=1e-11, atol=1e-13
    )
    (xi, log_enthalpy), v = solution.y[:, -1], np.exp(solution.t[-1])
    behind = relative(xi, v)
    enthalpy_n = np.exp(log_enthalpy) * behind * (1 - xi**2) / (xi * (1 - behind**2))  # over ω₊
    offset = (mu - nu) / (3 * mu)
    return offset + (alpha_plus - offset) / enthalpy_n, psi_plus * enthalpy_n ** (nu / mu - 1)


def test_random_template_points_against_the_template_equations():
    rng, compared = np.random.default_rng(1), 0
    for _ in range(40):
        v_w, psi_plus = rng.uniform(0.05, 0.75), 1 - 10 ** rng.uniform(-2.5, -0.4)
        cs2, cb2 = np.sort(rng.uniform(0.25, 1 / 3, 2))[::-1]
        if point := template_point_with_velocity(v_w, psi_plus, cs2, cb2):
            assert template(*point, cs2_false=cs2, cs2_true=cb2).wall_velocity == approx(
                v_w, rel=1e-5
            )
            compared += 1
    assert compared > 30


@pytest.mark.parametrize(("hydro", "dimensions"), [("spherical", 3), ("planar", 1)])
@pytest.mark.parametrize(
    ("model", "t_n", "velocities"),
    [
        (load_model("quartic", e=0.05), 102.0, (0.05, 0.4, 0.62, 0.8)),
        (load_model("yukawa", **YUKAWA), 8.0, (0.3, 0.9)),
        (load_model("sm-singlets"), 116.993, (0.45, 0.75)),
        (EquationOfState.template(alpha=1.0, psi=0.6, cs2_true=0.28), 1.0, (0.8, 0.99)),
    ],
)
def test_energy_is_conserved_over_the_whole_bubble(model, t_n, velocities, hydro, dimensions):
    result = WallVelocityPipeline(hydro_solver=hydro).run(model, t_n)
    for velocity in velocities:
        fluid = result.fluid_profile(velocity)
        energy = fluid.enthalpy / (1 - fluid.velocity**2) - fluid.pressure
        excess, volume = energy - energy[-1], fluid.xi**dimensions
        total = np.diff(volume) @ (excess[1:] + excess[:-1]) / 2
        released = 3 * result.alpha * fluid.enthalpy[-1] * velocity**dimensions
        assert abs(total) < 1e-4 * released
        assert fluid.temperature[-1] == t_n
        assert (fluid.shock_position is None) == (fluid.wall.regime == "detonation")


def test_kinetic_energy_fraction_of_the_bag_model():
    result = template(0.1, 0.85)
    assert result.kinetic_energy_fraction == approx(result.kappa * 0.1 / 1.1, rel=1e-12)
    fluid = result.fluid_profile(0.4)
    wave = slice(*np.flatnonzero(fluid.velocity)[[0, -1]])
    density = (fluid.enthalpy * fluid.velocity**2 / (1 - fluid.velocity**2) * fluid.xi**2)[wave]
    assert fluid.kappa == approx(4 * simpson(density, x=fluid.xi[wave]) / (0.1 * 0.4**3), rel=1e-3)


def test_jouguet_velocity_of_the_bag_model():
    expected = (1 + np.sqrt(0.1 * (2 + 0.3))) / (np.sqrt(3) * 1.1)
    assert template(0.1, 0.85).jouguet_velocity == approx(expected, rel=1e-10)


def test_the_papers_gap_with_each_sound_speed():
    equilibrium = result_of("sm-singlets", 116.993, lambda_hs=0.85)
    frozen = WallVelocityPipeline(hydro_solver="frozen").run(load_model("sm-singlets"), 116.993)
    assert equilibrium.sound_speed_true == approx(0.540, abs=5e-4)
    assert 117.85 < equilibrium.true_phase.t_max < 117.88
    assert frozen.wall_velocity == approx(equilibrium.wall_velocity, rel=1e-6)
    speeds = [0.3, 0.56, 0.58, 0.62, 0.8]
    plain, narrow = equilibrium.pressure_curve(speeds), frozen.pressure_curve(speeds)
    assert plain.regime == ("deflagration", None, None, None, "detonation")
    assert narrow.regime == ("deflagration", "deflagration", "hybrid", None, "detonation")
    assert narrow.has_barrier == (True, False, False, None, True)
    (gap,) = plain.gaps
    assert (gap.start, gap.stop) == (0.56, 0.62)
    assert "ceases to exist" in gap.reason
    with pytest.raises(NoWallError, match="ceases to exist"):
        equilibrium.fluid_profile(0.62)


def test_a_table_that_is_too_short_is_no_runaway():
    grid = np.linspace(0.7, 0.85, 30)
    short = EquationOfState.from_tables(*((grid, p(grid)) for p in bag_pressures(0.9)))
    with pytest.raises(NumericalError, match=r"table of the .* phase ends"):
        DEFAULT.run(short, 0.8)


def test_bad_equations_of_state():
    bag = EquationOfState.bag(a_false=3, a_true=2, epsilon=1)
    with pytest.raises(InputError, match="needs a nucleation_temperature"):
        DEFAULT.run(bag)
    with pytest.raises(InputError, match="needs a model's potential"):
        WallVelocityPipeline(pseudopotential="gradient-free").run(bag, 1.0)
    with pytest.raises(InputError, match="frozen sound speed needs a potential"):
        WallVelocityPipeline(hydro_solver="frozen").run(bag, 1.0)
    with pytest.raises(ModelError, match="radiation"):
        DEFAULT.run(EquationOfState.from_functions(lambda t: -1.0, lambda t: t**4), 1.0)
    with pytest.raises(InputError, match="six or more rows"):
        EquationOfState.from_tables(([1, 2], [1, 2]), ([1, 2], [1, 2]))


def test_weak_shocks_where_the_sound_speed_changes_fast():
    """The false phase ends just above T_n. The pressure must be smooth in v_w all the same."""
    model = load_model("z2-singlet", m_s=102.0, lambda_hs=0.61259355, lambda_s=1.36897339)
    result = FAST.run_all(model)[1]
    assert result.wall_velocity == approx(0.191125, rel=1e-5)
    curve = result.pressure_curve(np.linspace(0.3, 0.48, 37))
    assert (np.diff(curve.pressure, 2) < 0).all()


def test_a_shock_condition_that_jumps_is_located_inside_its_step(monkeypatch):
    def lead(fluid, shock, limits, point):
        return 0.008 if point[0] < -0.29 else -0.001 - 0.04 * (point[0] + 0.29)

    monkeypatch.setattr(self_similar, "slopes", lambda *_: (1.0, 0.0))
    monkeypatch.setattr(self_similar, "_lead_at", lead)
    end, _ = self_similar.front(None, None, None, (0.0, 0.0, 0.0), -1.0, 1e-7, None)
    assert end == approx((-0.29, -0.29, 0.0))


def test_hybrids_that_end_below_the_false_phases_sound_speed():
    """By separate matching, the pressure is outward on all three branches."""
    fluid = EquationOfState.template(alpha=0.00474, psi=0.99, cs2_true=0.247)
    assert DEFAULT.run(fluid, 1.0).outcome == "runaway"


@pytest.mark.parametrize("alpha", [1e8, 1e15, 1e24])
def test_walls_too_fast_for_a_float_to_tell_from_light(alpha):
    assert DEFAULT.run(EquationOfState.template(alpha=alpha, psi=0.9), 1.0).outcome == "runaway"
