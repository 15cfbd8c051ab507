"""J_B and J_F against their defining integrals, evaluated in arbitrary precision."""

import mpmath as mp
import numpy as np
import pytest

from wallframework import j_boson, j_fermion


def integral(y, sign):
    """Re ∫ k² ln(1 + sign · exp(−√(k² + y))) dk, split at each logarithmic singularity."""
    points = [mp.mpf(0)]
    if y < 0:
        poles = np.arange(0 if sign < 0 else 1, float(mp.sqrt(-y) / mp.pi), 2)
        points += sorted({mp.sqrt(-y - (n * mp.pi) ** 2) for n in poles} | {mp.sqrt(-y)})
    decay = mp.exp(-mp.sqrt(max(y, 0)))

    def integrand(k):
        value = mp.re(mp.log1p(sign * mp.exp(-mp.sqrt(k * k + y))))
        return k * k * value / decay if mp.isfinite(value) else 0

    return decay * mp.quad(integrand, [*points, *(points[-1] + x for x in (1, 10, 50, 300))])


@pytest.mark.parametrize(("function", "sign"), [(j_boson, -1), (j_fermion, 1)])
@pytest.mark.parametrize(
    "y", [-1000, -850, -45, -12, -4.1, -3.9, -1e-3, 1e-3, 1, 3.9, 4.1, 40, 1e4]
)
def test_value_and_two_derivatives(function, sign, y):
    with mp.workdps(32):
        step = mp.mpf(10) ** -7 * min(abs(y), 1)
        below, here, above = (integral(mp.mpf(y) + k * step, sign) for k in (-1, 0, 1))
        expected = [here, (above - below) / (2 * step), (above - 2 * here + below) / step**2]
    np.testing.assert_allclose(function(y), np.array(expected, dtype=float), rtol=1e-8)


def test_massless_limits():
    np.testing.assert_allclose(j_boson(0.0)[:2], [-(np.pi**4) / 45, np.pi**2 / 12], rtol=1e-13)
    np.testing.assert_allclose(
        j_fermion(0.0)[:2], [7 * np.pi**4 / 360, -(np.pi**2) / 24], rtol=1e-13
    )


@pytest.mark.parametrize("function", [j_boson, j_fermion])
def test_extreme_arguments_in_one_array(function):
    values = function(np.array([[-1e14, 0.0], [1e7, 1e300]]))
    assert values.shape == (3, 2, 2)
    assert np.isfinite(values).all()
    assert not values[:, 1].any()
