"""The Z₂-symmetric real singlet; see Espinosa, Konstandin and Riva, arXiv:1107.5441."""

from typing import Any

import attrs

from wallframework import (
    Lagrangian,
    RealScalar,
    Scalar,
    Species,
    StandardModelSector,
    ThermalModel,
)
from wallframework_models._sector import as_lagrangian

SM = StandardModelSector(m_bottom=0.0)


@attrs.frozen(kw_only=True)
class Z2Singlet(ThermalModel):
    """A real singlet at one loop, with a two-step history (0, 0) → (0, s) → (h, 0). In GeV.

    V = λ (h² − v²)²/4 + (m_s² + lambda_hs (h² − v²)/2) s²/2 + lambda_s s⁴/4.
    """

    m_s: float = 120.0
    lambda_hs: float = 0.9
    lambda_s: float = 1.0
    daisy: str = "arnold-espinosa"
    renormalisation: str = "on-shell"
    renormalisation_scale: float = 125.0

    field_names = ("h", "s")
    light_dof = SM.light_dof

    def tree_potential(self, fields: Any) -> Any:
        h, s = fields
        return SM.tree_potential(h) + s * s * (
            self._singlet_mass_squared(h) / 2 + self.lambda_s / 4 * s * s
        )

    def species(self, fields: Any) -> list[Species]:
        h, s = fields
        portal, mixing = self.lambda_hs / 2 * s * s, self.lambda_hs * h * s
        higgs = SM.quartic * (3 * h * h - SM.vev**2) + portal
        singlet = self._singlet_mass_squared(h) + 3 * self.lambda_s * s * s
        debye = [SM.higgs_debye + self.lambda_hs / 24, self.lambda_hs / 6 + self.lambda_s / 4]
        return [
            Scalar("Higgs, singlet", mass_matrix=[[higgs, mixing], [mixing, singlet]], debye=debye),
            SM.goldstones(h, extra_mass_squared=portal, extra_debye=self.lambda_hs / 24),
            *SM.gauge_bosons(h),
            *SM.quarks(h),
        ]

    def collisions(self) -> Lagrangian:
        return singlet_lagrangian(self.m_s, self.lambda_hs, self.lambda_s)

    def _singlet_mass_squared(self, h: Any) -> Any:
        return self.m_s**2 + self.lambda_hs / 2 * (h * h - SM.vev**2)


def singlet_lagrangian(m_s: float, lambda_hs: float, lambda_s: float) -> Lagrangian:
    sm, s = as_lagrangian(SM), RealScalar("S", background="s")
    mass_squared = m_s**2 + lambda_hs * (abs(sm.higgs) ** 2 - sm.vev**2 / 2)
    return sm.lagrangian(sm.potential + mass_squared / 2 * s**2 + lambda_s / 4 * s**4)
