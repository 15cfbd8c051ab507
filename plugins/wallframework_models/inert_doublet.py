"""The inert doublet model; see Blinov, Profumo and Stefaniak, arXiv:1504.05949."""

from typing import Any

import attrs

from wallframework import (
    ComplexScalar,
    Lagrangian,
    Scalar,
    Species,
    StandardModelSector,
    ThermalModel,
)
from wallframework_models._sector import as_lagrangian

SM = StandardModelSector()


@attrs.frozen(kw_only=True)
class InertDoublet(ThermalModel):
    """A second doublet Φ, odd under a Z₂, that is assumed to take no expectation value. In GeV.

    V ⊃ μ₂²|Φ|² + λ₂|Φ|⁴ + λ₃|H|²|Φ|² + λ₄|H†Φ|² + λ₅ Re (H†Φ)², given here by the masses of the
    even, odd and charged states and by λ_L = (λ₃ + λ₄ + λ₅)/2.
    """

    m_even: float = 66.0
    m_odd: float = 300.0
    m_charged: float = 300.0
    lambda_l: float = 0.01
    lambda_2: float = 0.01
    daisy: str = "parwani"
    renormalisation: str = "on-shell"

    field_names = ("h",)
    light_dof = SM.light_dof

    def tree_potential(self, fields: Any) -> Any:
        return SM.tree_potential(fields[0])

    def species(self, fields: Any) -> list[Species]:
        (h,) = fields
        mu_squared = self.m_even**2 - self.lambda_l * SM.vev**2
        states = (("even", self.m_even, 1), ("odd", self.m_odd, 1), ("charged", self.m_charged, 2))
        # Each state has m² = μ₂² + slope · h², and the slopes add up to 2λ₃ + λ₄.
        slopes = [(name, (mass**2 - mu_squared) / SM.vev**2, dof) for name, mass, dof in states]
        portal = sum(slope * dof for _, slope, dof in slopes) / 12
        debye = (3 * SM.g2**2 + SM.g_prime**2) / 16 + self.lambda_2 / 2 + portal
        return [
            *SM.species(h, extra_debye=portal, extra_doublets=1),
            *(
                Scalar(f"inert {name}", mu_squared + slope * h * h, dof, debye=debye)
                for name, slope, dof in slopes
            ),
        ]

    def collisions(self) -> Lagrangian:
        sm = as_lagrangian(SM)
        h, phi = sm.higgs, ComplexScalar("inert", {sm.weak: 2, sm.hypercharge: 0.5})
        mu_squared, mixed = self.m_even**2 - self.lambda_l * sm.vev**2, h.dagger @ phi
        lambda_3 = 2 * (self.m_charged**2 - mu_squared) / sm.vev**2
        lambda_4 = (self.m_even**2 + self.m_odd**2 - 2 * self.m_charged**2) / sm.vev**2
        lambda_5 = (self.m_even**2 - self.m_odd**2) / sm.vev**2
        return sm.lagrangian(
            sm.potential
            + (mu_squared + lambda_3 * abs(h) ** 2 + self.lambda_2 * abs(phi) ** 2) * abs(phi) ** 2
            + lambda_4 * abs(mixed) ** 2
            + lambda_5 * (mixed**2).real
        )
