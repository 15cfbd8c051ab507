"""The thermal functions J_B and J_F of y = m²/T², each with its first two derivatives in y."""

from typing import Any

import numpy as np

from wallframework import _kernels as kernels
from wallframework._numerics import Array
from wallframework._numerics.thermal_series import Kind


def j_boson(y: Any) -> Array:
    r"""Evaluate the bosonic thermal function and its first two derivatives.

    $$J_B(y) = \mathrm{Re}\int_0^\infty dk\,k^2 \ln\left(1 - e^{-\sqrt{k^2 + y}}\right)$$

    Each bosonic degree of freedom adds $T^4 J_B(m^2/T^2)/2\pi^2$ to V (arXiv:2511.22711, section
    4). The second derivative diverges at y = 0, and is given a finite value there.

    Parameters
    ----------
    y : array_like
        m²/T², of either sign.

    Returns
    -------
    ndarray
        J_B, dJ_B/dy and d²J_B/dy², stacked along a new first axis. They are dimensionless.

    Examples
    --------
    >>> print(f"{wf.j_boson(0.0)[0]:.5f} {-(np.pi**4) / 45:.5f}")
    -2.16465 -2.16465
    """
    return thermal_function(Kind.BOSON, y)


def j_fermion(y: Any) -> Array:
    r"""Evaluate the fermionic thermal function and its first two derivatives.

    $$J_F(y) = \mathrm{Re}\int_0^\infty dk\,k^2 \ln\left(1 + e^{-\sqrt{k^2 + y}}\right)$$

    Each fermionic degree of freedom adds $-T^4 J_F(m^2/T^2)/2\pi^2$ to V (arXiv:2511.22711,
    section 4). The second derivative diverges at y = 0, and is given a finite value there.

    Parameters
    ----------
    y : array_like
        m²/T², of either sign.

    Returns
    -------
    ndarray
        J_F, dJ_F/dy and d²J_F/dy², stacked along a new first axis. They are dimensionless.

    Examples
    --------
    >>> print(f"{wf.j_fermion(0.0)[0]:.5f} {7 * np.pi**4 / 360:.5f}")
    1.89407 1.89407
    """
    return thermal_function(Kind.FERMION, y)


def thermal_function(kind: Kind, y: Any) -> Array:
    y = np.asarray(y, dtype=float)
    return kernels.thermal.evaluate(int(kind), y.ravel()).reshape(3, *y.shape)
