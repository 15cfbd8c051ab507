"""A real singlet with no symmetry, as Chen, Dawson and Lewis write it: arXiv:1410.5488."""

import math

import attrs

from wallframework import FromVacuum, Lagrangian, LagrangianModel, RealScalar, StandardModel


@attrs.frozen(kw_only=True)
class RealSinglet(LagrangianModel):
    """A real singlet that mixes with the Higgs, shifted so that it has no vev. In GeV.

    V = −μ²|H|² + λ|H|⁴ + a1 |H|² s/2 + a2 |H|² s²/2 + b1 s + b2 s²/2 + b3 s³/3 + b4 s⁴/4, where
    the vacuum, the second mass ``m_s`` and the mixing angle fix μ², λ, a1, b1 and b2.
    """

    m_s: float = 240.0
    sin_theta: float = attrs.field(
        default=0.1, validator=[attrs.validators.ge(-1), attrs.validators.le(1)]
    )
    a2: float = 2.2
    b3: float = -20.0
    b4: float = 2.0
    daisy: str = "arnold-espinosa"

    def lagrangian(self) -> Lagrangian:
        sm, s = StandardModel(), RealScalar("S", background="s", vev=0.0)
        norm, sin, splitting = abs(sm.higgs) ** 2, self.sin_theta, self.m_s**2 - sm.m_higgs**2
        lam = (sm.m_higgs**2 + splitting * sin**2) / (2 * sm.vev**2)
        a1 = -2 * splitting * sin * math.sqrt(1 - sin**2) / sm.vev
        b2 = self.m_s**2 - splitting * sin**2 - self.a2 * sm.vev**2 / 2
        return sm.lagrangian(
            (-FromVacuum("mu_squared") + lam * norm + a1 / 2 * s + self.a2 / 2 * s**2) * norm
            + FromVacuum("b1") * s
            + b2 / 2 * s**2
            + self.b3 / 3 * s**3
            + self.b4 / 4 * s**4
        )
