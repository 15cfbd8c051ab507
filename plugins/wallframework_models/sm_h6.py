"""The Standard Model with a low cut-off: Grojean, Servant and Wells, arXiv:hep-ph/0407019."""

from typing import Any

import attrs

from wallframework import (
    Lagrangian,
    Scalar,
    Species,
    StandardModelSector,
    ThermalModel,
)
from wallframework_models._sector import as_lagrangian

SM = StandardModelSector()


@attrs.frozen(kw_only=True)
class StandardModelH6(ThermalModel):
    """The Standard Model with an |H|⁶ term. In GeV.

    V = λ (|H|² − v²/2)² + (|H|² − v²/2)³ / cutoff², which keeps v and m_h at tree level.
    """

    cutoff: float = attrs.field(default=650.0, validator=attrs.validators.gt(0))
    daisy: str = "parwani"
    renormalisation: str = "on-shell"

    field_names = ("h",)
    light_dof = SM.light_dof

    def tree_potential(self, fields: Any) -> Any:
        (h,) = fields
        return SM.tree_potential(h) + (h * h - SM.vev**2) ** 3 / (8 * self.cutoff**2)

    def species(self, fields: Any) -> list[Species]:
        (h,) = fields
        excess, strength = h * h - SM.vev**2, 0.75 / self.cutoff**2
        debye = -strength * SM.vev**2  # from the operator's share of the quartic coupling
        higgs = SM.quartic * (3 * h * h - SM.vev**2) + strength * excess * (excess + 4 * h * h)
        return [
            Scalar("Higgs", higgs, 1, debye=SM.higgs_debye + debye),
            SM.goldstones(h, extra_mass_squared=strength * excess**2, extra_debye=debye),
            *SM.gauge_bosons(h),
            *SM.quarks(h),
        ]

    def collisions(self) -> Lagrangian:
        sm = as_lagrangian(SM)
        excess = abs(sm.higgs) ** 2 - sm.vev**2 / 2
        return sm.lagrangian(sm.potential + excess**3 / self.cutoff**2)
