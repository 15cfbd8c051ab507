"""Phases, the cooling history, and each outcome."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from support import (
    DEFAULT,
    FAST,
    Z2,
    mexican_hat,
    potential_model,
    quartic,
    result_of,
    same_transition,
    thermal_model,
    warns,
)
from wallframework import (
    Fermion,
    InputError,
    ModelError,
    NumericalError,
    Scalar,
    StandardModelSector,
    TreeScalars,
    Vector,
    WallVelocityPipeline,
    effective_potential,
    find_phases,
    load_model,
)
from wallframework.phases.diagram import PhaseDiagram


def test_a_phase_knows_where_it_ends():
    symmetric, broken, *_ = find_phases(load_model("quartic"))
    assert (symmetric.t_min, symmetric.ends_below, symmetric.ends_above) == (
        approx(100, rel=1e-5),
        True,
        False,
    )
    assert (broken.t_max, broken.ends_above) == (
        approx(100 / np.sqrt(1 - 9 * 0.03**2 / 0.08), rel=1e-5),
        True,
    )
    with pytest.raises(InputError, match="known from"):
        broken.fields(106.0)


def test_copies_are_merged_in_a_rotated_basis():
    basis = np.array([[0.8, 0.6], [-0.6, 0.8]])
    phases = find_phases(potential_model(lambda x, t: Z2.potential(basis @ x, t), 2))
    assert len(phases) == 3
    assert np.abs(basis @ phases[-1].fields(phases[-1].t_min)) == approx([246, 0], abs=1e-3)


def test_second_order_step_then_first_order_step():
    second, first = result_of("z2-singlet-high-t").history
    assert (second.kind, first.kind) == ("continuous", "nucleation")
    assert second.temperature == approx(np.sqrt((0.45 * 246**2 - 120**2) / 0.4), rel=1e-5)


@pytest.mark.parametrize("tadpole", [0.0, 1e3])
def test_no_first_order_transition(tadpole):
    result = DEFAULT.run(potential_model(lambda x, t: quartic(x[0], t, e=0) - tadpole * x[0]))
    assert result.outcome == "no_first_order_transition"
    assert len(result.history) == (0 if tadpole else 1)
    assert result.wall_velocity is result.critical_temperature is result.alpha is None


def test_no_nucleation():
    result = result_of("sm-h6", cutoff=520)
    assert (result.outcome, result.nucleation_temperature) == ("no_nucleation", None)
    assert result.critical_temperature > 0


def test_no_expansion_above_the_critical_temperature():
    result = result_of("quartic", 105.0)
    assert (result.outcome, result.wall_velocity) == ("no_expansion", None)
    assert result.critical_temperature == approx(104.828484, rel=1e-6)


def test_just_below_the_critical_temperature_the_wall_is_slow():
    """There the gradient-free pressure is negative even at rest, which must not hide the wall."""
    t_c = 100 / np.sqrt(1 - 0.03**2 / 0.01)
    near, nearer = (result_of("quartic", t_c * (1 - gap)) for gap in (4e-8, 1e-8))
    assert near.wall_velocity == approx(2 * nearer.wall_velocity, rel=1e-2)
    assert near.warnings[0].code == "isentropic-fallback"
    with pytest.raises(NumericalError, match="isentropic"):
        WallVelocityPipeline(pseudopotential="gradient-free").run(
            near.model, near.nucleation_temperature
        )


@pytest.mark.parametrize(
    ("parameters", "outcome"),
    [
        ({"d": 0.445, "lam": 0.1507, "e": 0.2394, "light_dof": 6.38}, "stationary"),
        ({"d": 0.440, "lam": 0.01068, "e": 0.0659, "light_dof": 97.1}, "runaway"),
    ],
)
def test_a_wall_with_no_gradient_free_temperature_gets_the_isentropic_answer(parameters, outcome):
    model = load_model("quartic", **parameters)
    result, exact = (
        WallVelocityPipeline(pseudopotential=name).run(model) for name in (None, "isentropic")
    )
    assert result.outcome == exact.outcome == outcome
    assert result.wall_velocity == approx(exact.wall_velocity)
    assert warns(result, "isentropic-fallback")
    with pytest.raises(ModelError, match="no frozen sound speed"):
        WallVelocityPipeline(hydro_solver="frozen").run(model)


def two_steps(x, t):
    """Two decoupled quartic toys, with transitions near T = 104 and T = 52."""
    return quartic(x[0], t) + quartic(2 * x[1], 2 * t, states=0) / 16


def test_every_step_and_the_phase_occupied_at_a_given_temperature():
    model = potential_model(two_steps, 2)
    first, second = FAST.run_all(model)
    assert first.nucleation_temperature == approx(
        result_of("quartic").nucleation_temperature, rel=1e-6
    )
    assert second.nucleation_temperature == approx(first.nucleation_temperature / 2, rel=1e-6)
    assert FAST.run(model).wall_velocity == first.wall_velocity
    given = FAST.run(model, second.nucleation_temperature)
    assert given.wall_velocity == approx(second.wall_velocity, rel=1e-6)
    assert given.warnings[0].code == "earlier-reheating-neglected"


def test_picking_a_pair_of_phases():
    expected = result_of("z2-singlet-high-t")
    _, singlet, higgs = find_phases(Z2)
    for phases in ((singlet, higgs), ([0, 90], [200, 0])):
        assert DEFAULT.run(Z2, phases=phases).wall_velocity == approx(
            expected.wall_velocity, rel=1e-5
        )
        assert DEFAULT.run(Z2, 100.0, phases=phases).wall_velocity == approx(0.583831, rel=1e-5)
    with pytest.raises(InputError, match="not two phases"):
        DEFAULT.run(Z2, 100.0, phases=([200, 0], [-200, 0]))


def test_a_transition_with_no_critical_temperature():
    """The true phase is born, already the deeper one, from a second-order step of another."""

    def with_curved_path(x, t):
        return (
            quartic(x[0], t, e=0.05)
            + x[1] ** 2
            * (0.2 * (t**2 - 114**2) + 0.5 * x[1] ** 2 + 3000 * np.exp(-((x[0] / 60) ** 2)))
            / 2
        )

    result = FAST.run(potential_model(with_curved_path, 2))
    step = result.history[-1]
    assert step.pair.critical_temperature is None
    assert step.true.t_max == approx(114, rel=1e-4)
    assert result.nucleation_temperature < 114
    assert result.outcome == "stationary"


def test_a_jump_at_a_mass_threshold_is_not_the_transition():
    result = result_of("z2-singlet", daisy="none", renormalisation="msbar")
    assert [step.kind for step in result.history] == ["continuous", "threshold", "nucleation"]
    assert result.critical_temperature == approx(108.22, rel=1e-3)
    assert result.warnings[0].code == "spurious-jump"


@pytest.mark.parametrize(
    ("n_singlets", "coupling"),
    [
        (9, 0.79675641),
        (7, 0.93774255),
        (9, 0.88766218),
        (10, 0.94678274),
        (5, 0.87202311),
        (5, 0.92),
        (11, 0.71313131313131),
        (5, 1.230303030303),
    ],
)
def test_true_phases_that_break_into_sheets(n_singlets, coupling):
    result = FAST.run(load_model("sm-singlets", n_singlets=n_singlets, lambda_hs=coupling))
    assert [s.regime for s in result.solutions if s.stable] == ["deflagration"]
    assert not warns(result, "immediate-nucleation")
    again = FAST.run(result.model, result.nucleation_temperature)
    assert again.wall_velocity == approx(result.wall_velocity, rel=1e-6)


def test_a_kinked_potential_given_by_its_values_alone():
    """Differences of V are rough at its kinks, which must cost neither accuracy nor much time."""
    model = load_model("sm-singlets", n_singlets=8, lambda_hs=0.7)
    potential, calls = effective_potential(model), []

    def values(x, t):
        calls.append(t.size)
        return potential.values(x, t, strict=False)

    assert FAST.run(potential_model(values)).wall_velocity == approx(
        FAST.run(model).wall_velocity, rel=1e-5
    )
    assert sum(calls) < 1e6


def test_a_light_transition_beside_a_far_heavier_vacuum():
    def tree(x):
        return mexican_hat(x) + 0.05 * (x[-1] ** 2 - 3000.0**2) ** 2 * (len(x) - 1)

    def species(x):
        light = [Vector("A", (0.7 * x[0]) ** 2), Scalar("phi", 0.03 * (3 * x[0] ** 2 - 1e4))]
        return light + [Scalar("partner", 0.5 * x[-1] ** 2, 4)] * (len(x) - 1)

    alone, both = (
        FAST.run_all(thermal_model(tree, species, n, renormalisation_scale=100.0)) for n in (1, 2)
    )
    assert both[-1].exact_wall_velocity == approx(alone[0].exact_wall_velocity, rel=1e-5)


@pytest.mark.parametrize("y", [0.3, 1.0])
def test_the_temperature_inside_a_wall_converges_across_kinks(y):
    """A linear sigma model, whose resummed scalars turn massless inside the wall."""
    debye = 2 + y**2 / 6
    model = thermal_model(
        lambda x: (x[0] ** 2 - 1e4) ** 2,
        lambda x: [
            Fermion("quark", (y * x[0]) ** 2, dof=4),
            Scalar("sigma", 4 * (3 * x[0] ** 2 - 1e4), debye=debye),
            Scalar("pions", 4 * (x[0] ** 2 - 1e4), dof=3, debye=debye),
        ],
        daisy="parwani",
        renormalisation="on-shell",
    )
    result = FAST.run(model)
    isentropic = WallVelocityPipeline(pseudopotential="isentropic")
    expected = isentropic.run(model, result.nucleation_temperature).wall_velocity
    assert result.wall_velocity == approx(expected, rel=1e-2)


@pytest.mark.parametrize("e", [4e-4, 4.5e-4])
def test_a_jump_that_is_only_just_resolved_keeps_its_true_t_n(e):
    """Δφ/T is below 0.02 at T_c and above it at the false phase's end."""
    model = load_model("quartic", d=0.01, e=e, lam=0.05)
    result = FAST.run(model)
    assert result.critical_temperature == approx(100 / np.sqrt(1 - e**2 / (0.05 * 0.01)), rel=1e-8)
    assert result.action_over_temperature([result.nucleation_temperature]) == approx(
        [140], rel=1e-3
    )


def test_a_sheet_that_is_traced_onto_its_own_phase_is_no_transition():
    sm = StandardModelSector()

    def tree(fields):
        h, s = fields
        gap = h**2 - sm.vev**2
        singlet = s**2 * (296.55**2 / 2 - 110.95 * s / 3 + 0.7528 * s**2 / 4)
        return sm.tree_potential(h) + gap * s * (2.3734 * s / 4 - 98.04 / 2) + singlet

    def species(fields):
        h, s = fields
        goldstones = sm.goldstones(h, extra_mass_squared=s * (2.3734 * s / 2 - 98.04))
        return [TreeScalars(), goldstones, *sm.gauge_bosons(h), *sm.quarks(h)]

    result = FAST.run(thermal_model(tree, species, 2, renormalisation="on-shell"))
    assert [step.kind for step in result.history] == ["threshold"]


def test_a_short_mixed_phase_is_crossed_continuously():
    """With λ_hs² just below 4 λ_h λ_s, there is no barrier between the two axes."""
    model = load_model("z2-singlet-high-t", m_s=125.0, lambda_hs=0.7861, lambda_s=1.2032)
    assert FAST.run(model).outcome == "no_first_order_transition"
    assert {step.kind for step in FAST.cooling_history(model)} == {"continuous"}


def test_a_phase_that_the_survey_misses_is_found_when_the_fields_fall_into_it(monkeypatch):
    expected = result_of("quartic", e=0.03).nucleation_temperature
    monkeypatch.setattr(PhaseDiagram, "coexisting", lambda *_: [])
    assert FAST.run(load_model("quartic", e=0.03)).nucleation_temperature == approx(expected, 1e-5)


def test_a_given_t_n_finds_a_true_phase_that_lies_far_outside_of_its_vacuum():
    def potential(fields, t):
        (phi,) = fields
        cubic = 13.76 * phi**3 + 0.1235 * t * np.abs(phi) ** 3
        return -2.26 * t**2 * phi + (502 + 0.0883 * t**2) * phi**2 - cubic + 0.1056 * phi**4

    model = potential_model(potential, light_dof=100.0)
    whole = FAST.run(model)
    assert FAST.run(model, whole.nucleation_temperature).alpha == approx(whole.alpha, rel=1e-6)


def test_the_fields_of_a_phase_through_a_fast_crossover():
    def slope(phi, t):
        return 1.1 * phi**3 - 6 * phi**2 + (0.5 * t * t - 3e4) * phi - t * t / 2

    def potential(x, t):
        phi = x[0]
        return 1.1 * phi**4 / 4 - 2 * phi**3 + (0.5 * t * t - 3e4) * phi**2 / 2 - t * t * phi / 2

    temperatures = np.geomspace(60, 600, 120).reshape(3, 40)
    expected = np.vectorize(lambda t: brentq(slope, 0, 500, args=(t,)))(temperatures)
    phase = find_phases(potential_model(potential, light_dof=100.0))[0]
    assert phase.fields(temperatures)[0] == approx(expected, rel=1e-7)


def test_the_sheets_of_a_phase_are_listed_as_one():
    model = load_model("z2-singlet", daisy="none", renormalisation="msbar")
    result = result_of("z2-singlet", daisy="none", renormalisation="msbar")
    threshold = result.history[1].temperature
    _, singlet, higgs, *_ = find_phases(model)
    assert singlet.t_max > threshold > result.nucleation_temperature > singlet.t_min
    for side, sheet in ((1.0001, result.history[1].false), (0.9999, result.history[1].true)):
        assert singlet.fields(side * threshold) == approx(sheet.fields(side * threshold), abs=1e-4)
    for t_n in (None, result.nucleation_temperature):
        picked = DEFAULT.run(model, t_n, phases=(singlet, higgs))
        same_transition(picked, result)
