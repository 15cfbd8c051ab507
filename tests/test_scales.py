"""Fields and phases whose scales lie far apart."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import ortho_group

from support import (
    DEFAULT,
    FAST,
    QUARTIC_T_C,
    doubts,
    lagrangian_model,
    needs_long_doubles,
    potential_model,
    quartic,
    result_of,
    same_transition,
    thermal_model,
    warns,
)
from wallframework import (
    U1,
    ComplexScalar,
    FastFinder,
    Fermion,
    HubbleCriterion,
    Lagrangian,
    Scalar,
    TreeScalars,
    Vector,
    WallFrameworkError,
    WallVelocityPipeline,
    effective_potential,
    load_model,
)
from wallframework.potential.analysis import noise, vacua


def two_sectors(far):
    def tree(x):
        return 0.01 * (x[0] ** 2 - 1e4) ** 2 + sum(0.02 * (b**2 - far**2) ** 2 for b in x[1:])

    def species(x):
        return [Vector("A", (0.8 * x[0]) ** 2), *(Vector("B", (0.3 * b) ** 2) for b in x[1:])]

    return thermal_model(tree, species, 2 if far else 1, renormalisation_scale=100.0)


@pytest.mark.parametrize(
    ("far", "accuracy"),
    [
        (3e3, 1e-5),
        pytest.param(5e4, 1e-5, marks=needs_long_doubles),
        pytest.param(1e6, 1e-3, marks=needs_long_doubles),
    ],
)
def test_a_heavy_sector_leaves_a_light_one_alone(far, accuracy):
    same_transition(FAST.run_all(two_sectors(far))[-1], FAST.run(two_sectors(0)), accuracy)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("far", [1e3, 3e6])
def test_a_decoupled_vacuum_leaves_the_hubble_rate_alone(far, seed):
    basis = ortho_group.rvs(2, random_state=seed) if seed else np.eye(2)

    def potential(fields, t):
        phi, heavy = basis @ fields
        return quartic(phi, t) + 0.3 * (heavy**2 - far**2) ** 2

    pipeline = WallVelocityPipeline(nucleation_finder=FastFinder(HubbleCriterion()))
    found, expected = (
        pipeline.run(potential_model(potential, 2)),
        pipeline.run(load_model("quartic")),
    )
    same_transition(found, expected)
    assert found.beta_over_h == approx(expected.beta_over_h, rel=1e-4)
    assert not doubts(found)


def test_the_vacuum_energy_is_that_at_zero_temperature_in_any_range():
    def potential(x, t):
        return (0.3 * t**2 - 4e3) * x[0] ** 2 - 0.02 * x[0] ** 4 + x[0] ** 6 / 1e6

    free, limited = (
        FAST.run(potential_model(potential, light_dof=100.0, temperature_range=span)).history[-1]
        for span in (None, (20.0, 300.0))
    )
    square = (0.04 + np.sqrt(0.04**2 + 12 * 4e-3)) / 6e-6
    assert free.pair.vacuum_energy == approx(potential([square**0.5], 0.0), rel=1e-9)
    assert limited.pair.vacuum_energy == approx(free.pair.vacuum_energy, rel=1e-5)


@pytest.mark.parametrize("mass", [20.0, 1.0, 0.01])
def test_a_light_field_that_follows_a_curved_valley(mass):
    def potential(x, t):
        return quartic(np.abs(x[0]), t) + (mass * x[1] - x[0] ** 2 / 4) ** 2 / 2

    found = FAST.run(potential_model(potential, 2))
    assert found.critical_temperature == approx(QUARTIC_T_C, rel=1e-7)
    # The bubble does best with a field that follows freely, and no worse than with a frozen one.
    frozen = FAST.run(load_model("quartic", lam=0.05 + 1 / 8)).nucleation_temperature
    assert frozen < found.nucleation_temperature < result_of("quartic").nucleation_temperature
    assert mass > 0.1 or found.nucleation_temperature == approx(frozen, rel=1e-5)


@pytest.mark.parametrize(("mass", "lam"), [(1e-4, 0.0), (1e-3, 0.1), (1.0, 1e-5)])
def test_a_light_spectator_changes_nothing(mass, lam):
    basis = ortho_group.rvs(2, random_state=1)

    def potential(fields, t):
        phi, light = basis @ fields
        return quartic(phi, t) + light**2 * (mass**2 + lam * light**2)

    same_transition(FAST.run(potential_model(potential, 2)), FAST.run(load_model("quartic")))


@needs_long_doubles
def test_a_descent_settles_along_a_field_whose_curvature_is_within_the_noise():
    basis = ortho_group.rvs(3, random_state=1)

    def potential(fields, t):
        phi, heavy, light = basis @ fields
        frozen = (t**6 + 5e4**6) ** (1 / 6)
        return quartic(phi, t) + 1e12 * quartic(heavy / 1e3, frozen / 1e3) + (light / 1e3) ** 2

    last = FAST.run_all(potential_model(potential, 3))[-1]
    assert last.critical_temperature == approx(QUARTIC_T_C, rel=1e-6)


def conformal(g):
    return thermal_model(
        lambda x: 0 * x[0],
        lambda x: [Vector("A", (g * x[0]) ** 2, debye=g * g / 3)],
        light_dof=106.75,
        daisy="arnold-espinosa",
        renormalisation_scale=g * 1e3 * np.exp(-1 / 6),
    )


def test_supercooling_against_a_separate_shooting_bounce():
    result = DEFAULT.run(conformal(0.5))
    assert (result.outcome, result.nucleation_temperature) == ("runaway", approx(0.008813, 2e-4))


def test_the_history_goes_as_cold_as_the_action_keeps_falling():
    result = FAST.run(conformal(0.44))
    t_n = result.nucleation_temperature
    assert t_n < 1e-6 * result.critical_temperature
    assert result.action_over_temperature([t_n]) == approx([140], rel=1e-3)
    assert FAST.run(result.model, t_n).alpha == approx(result.alpha, rel=1e-6)
    # The daisy term of the heavy vector is all of the entropy, and goes as T².
    assert result.sound_speed_true == approx(0.5**0.5, rel=1e-3)
    assert warns(result, "heavy-daisy")


@pytest.mark.parametrize("far", [2e3, pytest.param(1e5, marks=needs_long_doubles)])
def test_an_instability_far_beyond_a_light_field_is_not_mentioned(far):
    def tree(x):
        return 0.03 * (x[0] ** 2 - 246.0**2) ** 2 + 0.005 * (x[-1] ** 2 - far**2) ** 2

    def species(x):
        return [Vector("A", (0.8 * x[-1]) ** 2), Fermion("top", (0.7 * x[0]) ** 2, 12)]

    settings = {"renormalisation": "on-shell"}
    both = FAST.run(thermal_model(tree, species, 2, **settings))
    alone = thermal_model(
        lambda x: 0.005 * (x[0] ** 2 - far**2) ** 2, lambda x: species(x)[:1], **settings
    )
    assert both.critical_temperature == approx(FAST.run(alone).critical_temperature, rel=1e-6)
    assert not warns(both, "unbounded-direction")


@pytest.mark.parametrize(("cutoff", "warned"), [(2e3, True), (1e5, False)])
def test_only_an_instability_near_the_phases_is_mentioned(cutoff, warned):
    model = potential_model(lambda x, t: quartic(x[0], t) - x[0] ** 6 / (80 * cutoff**2))
    assert warns(FAST.run(model), "unbounded-direction") == warned


def test_tree_scalars_far_outside_the_vacuum():
    """A negative portal drives the second field out like T, to thousands of times its scale."""

    def tree(x):
        a, b = x * x
        return 0.01 * (a - 1e4) ** 2 + b * (3e3 - 0.05 * a + 0.5 * b)

    def written(x):
        a, b = x * x
        mixing = -0.2 * x[0] * x[1]
        rows = [[0.04 * (3 * a - 1e4) - 0.1 * b, mixing], [mixing, 6e3 - 0.1 * a + 6 * b]]
        return Scalar("own", mass_matrix=rows)

    def model(scalars):
        def species(x):
            return [
                scalars(x),
                Vector("A", (0.8 * x[0]) ** 2),
                Scalar("X", 1e6 - 0.4 * x[1] ** 2 + x[0] ** 2 / 1e3, 20),
            ]

        return thermal_model(
            tree, species, 2, thermal_functions="high-temperature", renormalisation_scale=1e3
        )

    point = np.array([[3e4], [2e5]]), np.array([1e5])
    expected, found = (
        effective_potential(model(scalars)).derivatives(*point)
        for scalars in (written, lambda _: TreeScalars())
    )
    assert found.gradient == approx(expected.gradient, rel=1e-7)
    assert found.hessian == approx(expected.hessian, rel=1e-5)


@pytest.mark.parametrize(
    ("t0", "warned"), [(1e-3, True), (100.0, False), (1e3, False), (1e8, True)]
)
def test_an_action_of_140_far_from_the_electroweak_scale(t0, warned):
    model = load_model("quartic", t0=t0)
    assert warns(FAST.run(model), "criterion-scale") == warned
    assert not doubts(WallVelocityPipeline(nucleation_finder=FastFinder(100)).run(model))


@pytest.mark.parametrize("n_fields", [2, 3])
@pytest.mark.parametrize("well", [lambda u: 1 - np.exp(-u), lambda u: u / (1 + u)])
def test_a_rotated_spectator_beside_a_field_that_heat_makes_very_stiff(well, n_fields):
    def history(basis):
        def potential(fields, t):
            phi, *spectators = basis @ fields
            u = (phi / 80) ** 2
            cold = 1e7 * u * (0.25 - 0.6 * u + 0.3 * u**2 + 0.02 * u**3)
            return cold + 0.3 * t**4 * well(5 * u) + sum(y**2 * (5e3 + y**2) for y in spectators)

        return FAST.cooling_history(potential_model(potential, n_fields, light_dof=100.0))

    (expected,), (found,) = map(history, (np.eye(n_fields), ortho_group.rvs(n_fields, 1, 1)))
    assert found.kind == expected.kind
    assert found.pair.critical_temperature == approx(expected.pair.critical_temperature, rel=1e-6)


def under_a_heavy_loop(far):
    return thermal_model(
        lambda x: 0.01 * (x[0] ** 2 - 1e4) ** 2,
        lambda x: [Vector("A", (0.8 * x[0]) ** 2), Scalar("S", far**2 + 0 * x[0])],
        renormalisation_scale=100.0,
    )


def two_broken_symmetries(far):
    def lagrangian():
        light = ComplexScalar("A", {U1(0.8, "a"): 1}, background="x", vev=100.0)
        heavy = ComplexScalar("B", {U1(0.3, "b"): 1}, background="y", vev=far)
        potential = (abs(light) ** 2 - 5e3) ** 2 + 2 * (abs(heavy) ** 2 - far**2 / 2) ** 2
        return Lagrangian(0.04 * potential, spectator_dof=100.0)

    return lagrangian_model(lagrangian)


@pytest.mark.parametrize("long_doubles", [True, False])
@pytest.mark.parametrize("far", [5e5, 1e7, 1e10])
@pytest.mark.parametrize("model", [two_sectors, under_a_heavy_loop, two_broken_symmetries])
def test_a_sector_that_rounding_hides_is_never_lost_in_silence(
    model, far, long_doubles, monkeypatch
):
    if not long_doubles:
        for module in (noise, vacua):
            monkeypatch.setattr(module, "with_extended_precision", lambda *_: None)
    try:
        results = FAST.run_all(model(far))
    except WallFrameworkError as error:
        assert "rounding" in str(error)
    else:
        found = any(30 < (result.critical_temperature or 0) < 200 for result in results)
        assert found or warns(results[0], "sector-unresolved")


def test_a_goldstone_direction_is_not_taken_for_a_hidden_sector():
    ring = potential_model(lambda x, t: quartic(np.hypot(*x), t), 2)
    assert not warns(FAST.run(ring), "sector-unresolved")
