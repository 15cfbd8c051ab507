"""Continuous symmetries among the fields: minima on a ring are one phase."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import ortho_group

from support import (
    DEFAULT,
    FAST,
    potential_model,
    quartic,
    result_of,
    same_transition,
    thermal_model,
    z2,
)
from wallframework import Scalar, TreeScalars, Vector, find_phases


def radius(fields):
    return np.sqrt((fields * fields).sum(axis=0))


@pytest.mark.parametrize("size", [3, 5])
@pytest.mark.parametrize("seed", range(2))
def test_a_ring_at_intermediate_temperatures_only(size, seed):
    basis = ortho_group.rvs(size, random_state=seed) if seed else np.eye(size)

    def potential(fields, t):
        x = basis @ fields + 40.0 * seed
        return z2([x[0], radius(x[1:])], t)

    model = potential_model(potential, size)
    same_transition(DEFAULT.run(model), result_of("z2-singlet-high-t"))
    assert len(find_phases(model)) == 3


def test_a_ring_of_vacua():
    result = FAST.run(potential_model(lambda x, t: quartic(radius(x), t), 2))
    same_transition(result, FAST.run(potential_model(lambda x, t: quartic(x[0], t))))
    assert result.exact_wall().velocity == approx(result.exact_wall_velocity, rel=1e-5)


def test_a_step_from_one_ring_to_a_wider_one_goes_straight_out():
    def radial(r, t):
        return quartic(r - 300, t) + 1e13 / (r * r + 1) ** 2

    expected = FAST.run(
        potential_model(lambda x, t: radial(np.abs(x[0]), t), temperature_range=(60, 150))
    )
    model = potential_model(lambda x, t: radial(radius(x), t), 2, temperature_range=(60, 150))
    same_transition(FAST.run(model), expected)


@pytest.mark.parametrize("scheme", ["msbar", "on-shell"])
def test_goldstones_as_fields_equal_goldstones_as_species(scheme):
    def tree(x):
        return 0.01 * ((x * x).sum(axis=0) - 1e4) ** 2

    def model(size, *extra):
        def species(x):
            square = (x * x).sum(axis=0)
            goldstone = Scalar("G", 0.04 * (square - 1e4), 2 - size, debye=0.17)
            return [Vector("A", 0.64 * square, debye=0.21), TreeScalars(debye=0.17), goldstone]

        return thermal_model(tree, species, size, daisy="parwani", renormalisation=scheme)

    same_transition(FAST.run(model(2)), FAST.run(model(1)))
