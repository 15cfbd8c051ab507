"""The one-loop potential: its terms, its derivatives and its schemes."""

import numpy as np
import pytest
from pytest import approx

from support import DEFAULT, RADIATION, mexican_hat, quartic, thermal_model
from wallframework import (
    CosmoTransitionsModel,
    Fermion,
    InputError,
    Scalar,
    StandardModelSector,
    TreeScalars,
    Vector,
    WallGoModel,
    available_models,
    effective_potential,
    j_boson,
    j_fermion,
    load_model,
)

PHI, T = np.array([30.0, 80.0, 140.0]), 60.0


def loop(m2, constant, thermal=j_boson, scale=100.0):
    vacuum = m2**2 * (np.log(np.abs(m2) / scale**2) - constant) / (64 * np.pi**2)
    return vacuum + T**4 * thermal(m2 / T**2)[0] / (2 * np.pi**2)


def beyond_tree(species, **settings):
    potential = effective_potential(thermal_model(mexican_hat, species, **settings))
    return potential([PHI], T) - mexican_hat([PHI]) + 100 * RADIATION * T**4


def test_each_kind_of_species_with_the_default_scheme():
    def species(x):
        return [
            Scalar("s", x[0] ** 2 - 5000, 2),
            Vector("v", x[0] ** 2 / 2),
            Fermion("f", x[0] ** 2 / 9, 4),
        ]

    expected = (
        2 * loop(PHI**2 - 5000, 1.5)
        + 3 * loop(PHI**2 / 2, 5 / 6)
        - 4 * loop(PHI**2 / 9, 1.5, j_fermion)
    )
    assert beyond_tree(species) == approx(expected, rel=1e-9)
    method = DEFAULT.run(thermal_model(mexican_hat, species)).method
    assert (method["thermal_functions"], method["daisy"], method["renormalisation"]) == (
        "full",
        "none",
        "msbar",
    )
    assert method["renormalisation_scale"] == approx(100)


def test_daisy_schemes_screen_the_longitudinal_mode_only():
    def species(x):
        return [Vector("v", x[0] ** 2 / 2, debye=0.3)]

    bare, screened = PHI**2 / 2, PHI**2 / 2 + 0.3 * T**2
    assert beyond_tree(species, daisy="parwani") == approx(
        2 * loop(bare, 0.5) + loop(screened, 1.5), rel=1e-9
    )
    ring = -T / (12 * np.pi) * (screened**1.5 - bare**1.5)
    assert beyond_tree(species, daisy="arnold-espinosa") == approx(
        3 * loop(bare, 5 / 6) + ring, rel=1e-9
    )


def test_given_scale_and_counterterms():
    values = beyond_tree(
        lambda x: [Scalar("s", x[0] ** 2)],
        renormalisation_scale=50.0,
        counterterms=lambda _, x: 7 * x[0] ** 2,
    )
    assert values == approx(loop(PHI**2, 1.5, scale=50.0) + 7 * PHI**2, rel=1e-9)


def test_mass_matrix_eigenvalues_and_tree_scalars_agree():
    def tree(x):
        return mexican_hat(x) + x[1] ** 2 * (500 + 0.2 * x[0] ** 2 + 0.1 * x[1] ** 2)

    def entries(x):
        return (
            0.03 * (3 * x[0] ** 2 - 1e4) + 0.4 * x[1] ** 2,
            0.8 * x[0] * x[1],
            1000 + 0.4 * x[0] ** 2 + 1.2 * x[1] ** 2,
        )

    def by_hand(x):
        a, b, d = entries(x)
        return [
            Scalar(str(sign), (a + d) / 2 + sign * np.hypot((a - d) / 2, b)) for sign in (1, -1)
        ]

    def as_matrix(x):
        a, b, d = entries(x)
        return [Scalar("pair", mass_matrix=[[a, b], [b, d]])]

    first, *others = (
        effective_potential(thermal_model(tree, species, 2)).derivatives(
            np.array([PHI, PHI[::-1]]), np.full(3, T)
        )
        for species in (by_hand, as_matrix, lambda x: [TreeScalars()])
    )
    for other in others:
        for expected, found in zip(first, other, strict=True):
            assert found == approx(expected, rel=1e-6)


@pytest.mark.parametrize("name", available_models())
def test_derivatives_against_differences(name):
    potential = effective_potential(load_model(name))
    size = len(potential.model.field_names)
    point = potential.scales.max_field_scale * np.array([*[0.77, 0.31, 0.59][:size], 0.43])[:, None]
    step = 1e-5 * potential.scales.max_field_scale

    def at(x):
        return potential.derivatives(x[:-1], x[-1])

    for axis, unit in enumerate(np.eye(size + 1)[..., None]):
        above, below = at(point + step * unit), at(point - step * unit)
        assert at(point).gradient[axis] == approx(
            (above.value - below.value) / (2 * step), rel=1e-6
        )
        assert at(point).hessian[axis] == approx(
            (above.gradient - below.gradient) / (2 * step), rel=1e-5
        )


def test_hessian_is_right_where_eigenvalues_cross():
    def species(x):
        return [Scalar("pair", mass_matrix=[[3000 + x[0] ** 2, 40 * x[0]], [40 * x[0], 3000]])]

    potential = effective_potential(thermal_model(mexican_hat, species))
    below, here, above = potential([[-0.01, 0, 0.01]], T)
    found = potential.derivatives(np.zeros((1, 1)), np.array([T])).hessian[0, 0, 0]
    assert found == approx((above - 2 * here + below) / 1e-4, rel=1e-5)


@pytest.mark.parametrize("mixing", [0.0, 8.0])
def test_on_shell_keeps_the_vacuum_its_masses_and_the_symmetry(mixing):
    def tree(x):
        excess = x[0] ** 2 - 1e4
        return (
            0.03 * excess**2
            + x[1] ** 2 * (3000 + 0.1 * excess + 0.1 * x[1] ** 2)
            + mixing * excess * x[1]
        )

    def species(x):
        return [TreeScalars(), Vector("A", x[0] ** 2), Fermion("f", (x[0] / 2) ** 2, 4)]

    potential = effective_potential(thermal_model(tree, species, 2, renormalisation="on-shell"))
    local = potential.derivatives(np.array([[100.0], [0.0]]), np.array([1e-3]))
    assert local.gradient[:2, 0] == approx([0, 0], abs=1e-2)
    assert local.hessian[:2, :2, 0] == approx(
        np.array([[2400, 200 * mixing], [200 * mixing, 6000]]), abs=1e-2
    )
    assert potential([70.0, 20.0], T) == approx(potential([-70.0, 20.0], T), rel=1e-10)


def test_on_shell_with_goldstones_is_the_textbook_formula():
    """m⁴ (ln(m²/m₀²) − 3/2) + 2 m² m₀², with the Higgs mass in a Goldstone's logarithm."""

    def species(x):
        return [Vector("A", x[0] ** 2), Scalar("G", 0.03 * (x[0] ** 2 - 1e4), 3)]

    potential = effective_potential(thermal_model(mexican_hat, species, renormalisation="on-shell"))
    gauge, goldstone = PHI**2, 0.03 * (PHI**2 - 1e4)
    expected = 3 * (gauge**2 * (np.log(gauge / 1e4) - 1.5) + 2e4 * gauge)
    expected += 3 * goldstone**2 * (np.log(np.abs(goldstone) / 600) - 1.5)
    found = potential([PHI], 1e-3) - mexican_hat([PHI])
    assert np.diff(found) == approx(np.diff(expected) / (64 * np.pi**2), rel=1e-6)


def test_standard_model_sector_has_all_states_and_its_own_thermal_mass():
    sm = StandardModelSector()
    model = thermal_model(
        lambda x: sm.tree_potential(x[0]), lambda x: sm.species(x[0]), light_dof=sm.light_dof
    )
    potential, hot = effective_potential(model), 1e5
    assert potential([0.0], hot) == approx(-106.75 * RADIATION * hot**4, rel=1e-5)
    curvature = potential.derivatives(np.zeros((1, 1)), np.array([hot])).hessian[0, 0, 0]
    assert curvature / hot**2 == approx(sm.higgs_debye, rel=1e-3)


@pytest.mark.parametrize(
    "options",
    [{"thermal_functions": "full"}, {"daisy": "arnold-espinosa"}, {"renormalisation": "on-shell"}],
)
def test_options_of_the_papers_model(options):
    result = DEFAULT.run(load_model("sm-singlets", **options))
    assert options.items() <= result.method.items()
    assert result.outcome == "stationary"
    assert abs(result.critical_temperature - 117.408) > 0.5


def test_wallgo_adapter():
    class Effective:
        fieldCount = 1

        def evaluate(self, fields, temperature):
            return quartic(fields.getField(0), temperature) + 0j

    assert DEFAULT.run(WallGoModel(Effective()), 103.5).exact_wall_velocity == approx(
        0.525129, rel=1e-5
    )


def test_adapter_for_a_real_wallgo_potential():
    wallgo = pytest.importorskip("WallGo")

    class Effective(wallgo.EffectivePotential):
        fieldCount, effectivePotentialError = 1, 1e-15

        def evaluate(self, fields, temperature):
            return quartic(wallgo.Fields(fields).getField(0), temperature)

    assert DEFAULT.run(WallGoModel(Effective()), 103.5).exact_wall_velocity == approx(
        0.525129, rel=1e-5
    )


def test_cosmotransitions_adapter_asks_for_the_light_states():
    class Generic:
        Ndim = 1

        def Vtot(self, X, T):
            return quartic(X[..., 0], T, states=0)

    with pytest.raises(InputError, match="light_dof"):
        CosmoTransitionsModel(Generic())
    result = DEFAULT.run(CosmoTransitionsModel(Generic(), light_dof=106.75), 103.5)
    assert result.exact_wall_velocity == approx(0.525129, rel=1e-5)


@pytest.mark.parametrize("kind", [Scalar, Fermion, Vector, TreeScalars])
def test_every_species_takes_its_arguments_in_the_same_order(kind):
    species = kind("name", 2.0, 6)
    assert (species.name, species.mass_squared, species.dof) == ("name", 2.0, 6)


def hat(x):
    return 0.03 * (x[0] ** 2 - 1e4) ** 2


@pytest.mark.parametrize(
    ("mass_squared", "is_traced"),
    [
        (lambda x: (0.7 * x) ** 2 + 50 - x**4 / 1e7 + np.float64(1e-14) * x**6, True),
        (lambda x: np.square(x) / 2 + np.zeros_like(x), True),
        (lambda x: (0.7 * np.sqrt(x * x + 4) / 2) ** 2 + np.hypot(x, 3.0) ** 2 / 9, True),
        (lambda x: np.sqrt(1e9 - x * x) ** 2 / 1e9, False),
        (lambda x: 30 * np.sqrt(x * x + 4), False),
        (lambda x: 0.5 * np.minimum(x * x, 1e12), False),
        (lambda x: np.where(x == 1e9, 0.0, 0.5 * x * x), False),
        (lambda x: 0.5 * np.abs(x) ** 2, False),
        (lambda x: 0.5 * (x * x) ** 1.01, False),
        (lambda x: 0.5 * x**4 / (1 + x * x), False),
        (lambda x: (0.4 if x.dtype == object else 0.5) * x * x, False),
    ],
)
def test_only_polynomials_are_read_off_a_model(mass_squared, is_traced):
    def model(wrapper):
        return thermal_model(
            lambda x: hat(wrapper(x)), lambda x: [Vector("A", mass_squared(x[0])), TreeScalars()]
        )

    traced, sampled = (effective_potential(model(f)) for f in (lambda x: x, np.abs))
    assert (bool(traced.table), sampled.table) == (is_traced, None)
    fields = [np.linspace(1, 200, 9)]
    assert traced(fields, 60.0) == approx(sampled(fields, 60.0), rel=1e-10)


def test_a_polynomial_is_not_multiplied_out_where_that_loses_digits():
    shifted = thermal_model(lambda x: hat(x - 300), lambda x: [Vector("A", (x[0] - 300) ** 2)])
    assert effective_potential(shifted).table is None
