"""A user's model whose constants are NumPy scalars, which NumPy 1 and 2 print differently."""

import numpy as np

from wallframework import PotentialModel

D, SIGN, IS_ON = np.float64(0.2), np.int64(-1), np.True_
QUARTIC = np.float32(0.05)


class NumpyModel(PotentialModel):
    field_names = np.array(["phi"])
    light_dof = 106.75

    def __init__(self, options, weights=None):
        self.e = options["e"]

    def potential(self, fields, t):
        (phi,) = fields
        cubic = SIGN * self.e * t * phi**3 if IS_ON else 0.0
        return D * (t**2 - 1e4) * phi**2 + cubic + float(QUARTIC) * phi**4 / 4
