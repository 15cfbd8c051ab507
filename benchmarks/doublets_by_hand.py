"""A type-I 2HDM by its masses, so that release 0.1.0 can run it too."""

import math
from typing import Any

from wallframework import Scalar, Species, StandardModelSector, ThermalModel

SM = StandardModelSector(m_bottom=0.0)
L1, L2, L3, L4, L5 = 2.740594787, 0.2423556498, 5.534491052, -2.585467181, -2.225991025
SOFT, TAN_BETA, L345 = 7738.56, 4.63286, L3 + L4 + L5
V1, V2 = (SM.vev * side / math.hypot(1, TAN_BETA) for side in (1, TAN_BETA))
M11 = SOFT * TAN_BETA - (L1 * V1**2 + L345 * V2**2) / 2
M22 = SOFT / TAN_BETA - (L2 * V2**2 + L345 * V1**2) / 2
SHARED = (2 * L3 + L4) / 12 + (3 * SM.g2**2 + SM.g_prime**2) / 16
DEBYE = [L1 / 4 + SHARED, L2 / 4 + SHARED + (SM.m_top / V2) ** 2 / 2]


class DoubletsByHand(ThermalModel):
    field_names = ("h1", "h2")
    light_dof = SM.light_dof
    daisy = "arnold-espinosa"
    renormalisation = "on-shell"

    def tree_potential(self, fields: Any) -> Any:
        a, b = fields * fields
        quartic = (L1 * a * a + L2 * b * b + 2 * L345 * a * b) / 8
        return (M11 * a + M22 * b) / 2 - SOFT * fields[0] * fields[1] + quartic

    def species(self, fields: Any) -> list[Species]:
        (a, b), mixed = fields * fields, fields[0] * fields[1]

        def pair(name: str, dof: int, own: float, other: float, mixing: float) -> Scalar:
            off = mixing * mixed - SOFT
            first, second = (
                M11 + (own * L1 * a + other * b) / 2,
                M22 + (own * L2 * b + other * a) / 2,
            )
            return Scalar(name, mass_matrix=[[first, off], [off, second]], dof=dof, debye=DEBYE)

        return [
            pair("even", 1, 3, L345, L345),
            pair("odd", 1, 1, L3 + L4 - L5, L5),
            pair("charged", 2, 1, L3, (L4 + L5) / 2),
            *SM.gauge_bosons((a + b) ** 0.5, extra_doublets=1),
            *SM.quarks(fields[1] * SM.vev / V2),
        ]
