"""The Z₂-symmetric real singlet with thermal masses only, as in arXiv:1107.5441."""

from typing import Any

import attrs

from wallframework import Lagrangian, PotentialModel
from wallframework_models.z2_singlet import SM, singlet_lagrangian


@attrs.frozen(kw_only=True)
class Z2SingletHighT(PotentialModel):
    """A real singlet in the leading high-temperature approximation. In GeV.

    V = V_tree + T² (c_h h² + c_s s²)/2 − 107.75 π² T⁴/90, with the tree potential of `z2-singlet`.
    """

    m_s: float = 120.0
    lambda_hs: float = 0.9
    lambda_s: float = 1.0

    field_names = ("h", "s")
    light_dof = 107.75

    def potential(self, fields: Any, temperature: Any) -> Any:
        h, s = fields
        c_h, c_s = SM.higgs_debye + self.lambda_hs / 24, self.lambda_hs / 6 + self.lambda_s / 4
        singlet = self.m_s**2 + self.lambda_hs / 2 * (h * h - SM.vev**2) + c_s * temperature**2
        return (
            SM.tree_potential(h)
            + c_h * (temperature * h) ** 2 / 2
            + s * s * (singlet / 2 + self.lambda_s / 4 * s * s)
        )

    def collisions(self) -> Lagrangian:
        return singlet_lagrangian(self.m_s, self.lambda_hs, self.lambda_s)
