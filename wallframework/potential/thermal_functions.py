"""The thermal functions of y = m²/T², each with its first two derivatives in y.

    J_B(y) = Re ∫ k² ln(1 − exp(−√(k² + y))) dk,    J_F(y) = Re ∫ k² ln(1 + exp(−√(k² + y))) dk

as in arXiv:2511.22711, section 4. Fermions enter the potential with −J_F. At y = 0, where the
second derivatives diverge, they are given a finite value: there they multiply (dm²/dφ)² = 0.
"""

from typing import Any

import numpy as np

from wallframework import _kernels as kernels
from wallframework._numerics import Array
from wallframework._numerics.thermal_series import Kind


def j_boson(y: Any) -> Array:
    """J_B, dJ_B/dy and d²J_B/dy², stacked along a new first axis. Dimensionless."""
    return thermal_function(Kind.BOSON, y)


def j_fermion(y: Any) -> Array:
    """J_F, dJ_F/dy and d²J_F/dy², stacked along a new first axis. Dimensionless."""
    return thermal_function(Kind.FERMION, y)


def thermal_function(kind: Kind, y: Any) -> Array:
    y = np.asarray(y, dtype=float)
    return kernels.thermal.evaluate(int(kind), y.ravel()).reshape(3, *y.shape)
