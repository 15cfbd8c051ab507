"""Published and independent values.

"Prototype" is a separate solver with symbolic derivatives. The tolerances are its own accuracy:
1e-5 for the entropy condition, 1e-4 for the gradient-free method, 1e-6 for T_c. Values from other
codes' test suites are good to 1e-3.
"""

import warnings

import mpmath as mp
import numpy as np
import pytest
from pytest import approx

from support import DEFAULT, FAST, RADIATION, YUKAWA, potential_model, result_of, warning, warns
from wallframework import CosmoTransitionsModel, load_model

# λ_HS: the paper's T_n and T_c (arXiv:2511.22711); the prototype's T_c, T_n and β/H; and its
# (gradient-free, exact) velocities of the deflagration and the detonation at the paper's T_n.
PAPER = {
    0.75: (
        118.707,
        118.915,
        118.91407,
        118.70679,
        1.330e5,
        (0.428861, 0.429582),
        (0.806946, 0.807843),
    ),
    0.80: (
        117.795,
        118.096,
        118.09636,
        117.79602,
        9.07e4,
        (0.439434, 0.440363),
        (0.769331, 0.770330),
    ),
    0.85: (
        116.993,
        117.409,
        117.40814,
        116.99165,
        6.48e4,
        (0.447537, 0.448701),
        (0.745846, 0.746979),
    ),
}


@pytest.mark.parametrize("pipeline", [DEFAULT, FAST])
@pytest.mark.parametrize("coupling", PAPER)
def test_paper_temperatures(coupling, pipeline):
    paper_t_n, paper_t_c, t_c, t_n, beta, *_ = PAPER[coupling]
    result = pipeline.run(load_model("sm-singlets", n_singlets=4, lambda_hs=coupling))
    assert result.critical_temperature == approx(t_c, rel=1e-6)
    assert result.critical_temperature == approx(paper_t_c, abs=0.004)
    assert result.nucleation_temperature == approx(t_n, abs=0.002)
    assert result.nucleation_temperature == approx(paper_t_n, abs=0.004)
    assert result.beta_over_h == approx(beta, rel=0.01)
    assert not warns(result, "bounce-solvers-disagree")


def test_ten_singlets():
    result = result_of("sm-singlets", n_singlets=10, lambda_hs=0.70)
    assert result.critical_temperature == approx(106.37393, rel=1e-6)
    assert result.nucleation_temperature == approx(103.96958, abs=0.002)
    assert result.beta_over_h == approx(1.048e4, rel=0.01)


@pytest.mark.parametrize("coupling", PAPER)
def test_paper_velocities(coupling):
    t_n, *_, slow, fast = PAPER[coupling]
    result = result_of("sm-singlets", t_n, lambda_hs=coupling)
    assert [(s.regime, s.stable) for s in result.solutions] == [
        ("deflagration", True),
        ("detonation", False),
    ]
    assert [s.velocity for s in result.solutions] == approx([slow[0], fast[0]], rel=1e-4)
    assert [s.velocity for s in result.exact_solutions] == approx([slow[1], fast[1]], rel=1e-5)
    assert result.wall_velocity == result.solutions[0].velocity


def test_paper_point_in_detail():
    result = result_of("sm-singlets", 116.993, lambda_hs=0.85)
    assert result.alpha == approx(0.00376364, rel=1e-5)
    assert result.solutions[0].v_plus == approx(0.43814, rel=1e-4)
    assert result.solutions[0].t_plus == approx(117.6809, rel=1e-6)
    curve = result.pressure_curve([0.10, 0.30, 0.50, 0.71, 0.85, 0.99])
    assert curve.pressure == approx([334766, 232620, -253788, -38980, 65626, 106520], rel=1e-3)
    assert result.exact_wall().width == approx(0.0843, rel=1e-2)
    validity = result.validity()
    assert (validity.c, validity.max_delta_t_over_t) == approx((0.0955, 6.4e-5), rel=1e-2)
    assert validity.velocity_difference == approx(1 - 0.447537 / 0.448701, rel=1e-2)


@pytest.mark.parametrize(
    ("e", "t_n", "t_c", "regime", "gradient_free", "exact"),
    [
        (0.03, 103.5, 104.828484, "deflagration", 0.524205, 0.525129),
        (0.05, 108.0, 115.470054, "hybrid", 0.589387, 0.591119),
        (0.05, 102.0, 115.470054, "hybrid", 0.649224, 0.650727),
    ],
)
def test_quartic(e, t_n, t_c, regime, gradient_free, exact):
    result = result_of("quartic", t_n, e=e)
    assert (result.outcome, result.regime) == ("stationary", regime)
    assert result.critical_temperature == approx(t_c, rel=1e-6)
    assert result.wall_velocity == approx(gradient_free, rel=1e-4)
    assert result.exact_wall_velocity == approx(exact, rel=1e-5)


def test_quartic_runaway_has_no_false_root_past_jouguet():
    result = result_of("quartic", 110.0, e=0.075)
    assert (result.outcome, result.solutions, result.exact_solutions) == ("runaway", (), ())
    assert result.wall_velocity is result.regime is result.exact_wall_velocity is None
    assert result.wall_at(0.794).regime == "detonation"


def test_yukawa():
    result = result_of("yukawa", 8.0, **YUKAWA)
    assert result.critical_temperature == approx(8.490869, rel=1e-6)
    assert result.wall_velocity == approx(0.410458, rel=1e-4)
    assert result.exact_wall_velocity == approx(0.434522, rel=1e-5)
    assert "-5.5%" in warning(result, "velocities-differ")


@pytest.mark.parametrize(
    ("t_n", "regime", "exact"), [(104.0, "deflagration", 0.454185), (100.0, "hybrid", 0.583831)]
)
def test_z2_singlet_at_high_temperature(t_n, regime, exact):
    result = result_of("z2-singlet-high-t", t_n)
    assert result.critical_temperature == approx(104.475466, rel=1e-6)
    assert (result.regime, result.wall_velocity) == (regime, approx(exact, rel=1e-5))
    assert result.method["pseudopotential"]["name"] == "IsentropicPseudopotential"


def test_z2_singlet_at_one_loop():
    """From WallGo's test suite."""
    result = result_of("z2-singlet", 100.0, daisy="none", renormalisation="msbar")
    found = result.critical_temperature, result.jouguet_velocity, result.wall_velocity
    assert found == approx((108.22, 0.644230, 0.620323), rel=1e-3)


@pytest.mark.parametrize("pipeline", [DEFAULT, FAST])
def test_one_field_nucleation(pipeline):
    """From PhaseTracer's test suite. The potential has no radiation, and the bounce needs none."""
    model = potential_model(
        lambda x, t: (0.1 * t**2 - 100) * x[0] ** 2 - 10 * x[0] ** 3 + 0.1 * x[0] ** 4
    )
    (step,) = pipeline.cooling_history(model)
    assert step.pair.critical_temperature == approx(59.160798, rel=1e-6)
    assert step.temperature == approx(57.36036, rel=1e-3)


def test_cosmotransitions_model1():
    """From PhaseTracer's test suite. CosmoTransitions by itself gives T_n = 84.2382."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it may compute its tables on import
        from cosmoTransitions.examples.testModel1 import model1
    result = DEFAULT.run(CosmoTransitionsModel(model1(), light_dof=100))
    assert [step.kind for step in result.history] == ["continuous", "nucleation"]
    assert result.critical_temperature == approx(109.40841, rel=1e-3)
    assert result.nucleation_temperature == approx(84.19019, rel=1e-3)


@pytest.mark.parametrize("n_singlets", range(4, 11))
def test_every_point_of_the_papers_range_has_a_wall(n_singlets):
    couplings = np.linspace(0.70, 0.95, 6)
    results = [
        DEFAULT.run(load_model("sm-singlets", n_singlets=n_singlets, lambda_hs=c))
        for c in couplings
    ]
    assert {result.regime for result in results} == {"deflagration"}
    assert [r.wall_velocity for r in results] == approx(
        [r.exact_wall_velocity for r in results], rel=0.02
    )
    assert (np.diff([result.alpha for result in results]) > 0).all()


def test_very_weak_transition():
    """As α → 0 the wave ahead is the sound of a spherical piston, which has a closed form."""
    result = result_of("quartic", e=0.0045)
    assert result.alpha == approx(1e-4, rel=0.05)
    assert result.exact_wall().velocity == approx(result.exact_wall_velocity, rel=1e-5)
    wall, t_n = result.exact_solutions[0], result.nucleation_temperature
    v = wall.velocity
    outflow = (v - wall.v_plus) / (1 - v * wall.v_plus)
    assert wall.t_plus / t_n - 1 == approx(2 * v * outflow / (1 + np.sqrt(3) * v), rel=2e-3)
    assert wall.enthalpy_plus == approx(4 * 106.75 * RADIATION * wall.t_plus**4, rel=1e-10)


def test_very_weak_transition_against_sixty_digits():
    """The entropy condition on the quartic's closed-form pressures, sharing no code with ours.

    The wave ahead is taken as sound, which is right to O(α).
    """
    d, e, lam, states = 0.22, 0.0089, 0.1024, 51.8
    result = result_of("quartic", d=d, e=e, lam=lam, light_dof=states)
    t_n, ours = mp.mpf(result.nucleation_temperature), result.exact_solutions[0]

    def false(t):
        return states * mp.pi**2 / 90 * t**4

    def true(t):
        mass = d * (t**2 - 10**4)
        phi = (3 * e * t + mp.sqrt(9 * (e * t) ** 2 - 8 * lam * mass)) / (2 * lam)
        return false(t) - phi**2 * (mass - e * t * phi + lam * phi**2 / 4)

    def conditions(v_w, v_plus, t_plus, t_minus):
        sides = (false, t_plus, v_plus), (true, t_minus, v_w)
        ahead, behind = (t * mp.diff(p, t) * v / (1 - v * v) for p, t, v in sides)
        outflow = (v_w - v_plus) / (1 - v_w * v_plus)
        return [
            ahead / behind - 1,
            (ahead * v_plus + false(t_plus)) / (behind * v_w + true(t_minus)) - 1,
            t_plus**2 * (1 - v_w**2) / (t_minus**2 * (1 - v_plus**2)) - 1,
            t_plus / t_n - 1 - 2 * v_w * outflow / (1 + mp.sqrt(3) * v_w),
        ]

    with mp.workdps(60):
        root = mp.findroot(
            conditions, (ours.velocity, ours.v_plus, ours.t_plus, ours.t_minus), tol=1e-40
        )
    assert result.alpha == approx(2e-4, rel=0.1)
    assert ours.velocity == approx(float(root[0]), rel=2 * result.alpha)
