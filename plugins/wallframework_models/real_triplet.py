"""A real triplet of SU(2): Patel and Ramsey-Musolf, arXiv:1212.5652."""

import attrs

from wallframework import Lagrangian, LagrangianModel, RealScalar, StandardModel


@attrs.frozen(kw_only=True)
class RealTriplet(LagrangianModel):
    """A Z₂-odd triplet Σ with no hypercharge, and no vev today. In GeV.

    V = V_SM + (m_sigma² + a2 (|H|² − v²/2)) Σ²/2 + b4 Σ⁴/4.
    """

    m_sigma: float = 255.0
    a2: float = 2.3
    b4: float = 0.25
    daisy: str = "arnold-espinosa"

    def lagrangian(self) -> Lagrangian:
        sm = StandardModel()
        sigma = RealScalar("Sigma", {sm.weak: "adjoint"}, background="sigma")
        mass_squared = self.m_sigma**2 + self.a2 * (abs(sm.higgs) ** 2 - sm.vev**2 / 2)
        square = sigma @ sigma
        return sm.lagrangian(sm.potential + mass_squared / 2 * square + self.b4 / 4 * square**2)
