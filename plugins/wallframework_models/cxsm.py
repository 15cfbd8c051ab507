"""The Standard Model with a complex singlet: Barger et al., arXiv:0811.0393."""

import attrs

from wallframework import (
    ComplexScalar,
    FromVacuum,
    Lagrangian,
    LagrangianModel,
    ModelError,
    StandardModel,
)


@attrs.frozen(kw_only=True)
class ComplexSinglet(LagrangianModel):
    """A complex singlet S = (s + i a)/√2, whose U(1) only ``b1`` breaks. In GeV.

    V = m² |H|²/2 + lam |H|⁴/4 + delta2 |H|²|S|²/2 + b2 |S|²/2 + d2 |S|⁴/4 + b1 (S² + h.c.)/4. The
    vacuum (v, v_s) fixes m², and also b1 unless v_s is zero. The default point is from the tests
    of BSMPT (arXiv:2404.19037).
    """

    v: float = attrs.field(default=245.3412067, validator=attrs.validators.gt(0))
    v_s: float = 0.0
    lam: float = 0.52
    delta2: float = 0.55
    b2: float = -8859.0
    d2: float = 0.5
    b1: float = 0.0
    daisy: str = "arnold-espinosa"

    def lagrangian(self) -> Lagrangian:
        if self.v_s and self.b1:
            raise ModelError("With a v_s the vacuum fixes b1, so leave b1 out.")
        sm = StandardModel()
        h = sm.doublet("H", background="h", vev=self.v)
        s = ComplexScalar("S", background=("s", "a"), vev=(self.v_s, 0.0))
        potential = (
            FromVacuum("m_squared") / 2 * abs(h) ** 2
            + self.lam / 4 * abs(h) ** 4
            + self.delta2 / 2 * abs(h) ** 2 * abs(s) ** 2
            + self.b2 / 2 * abs(s) ** 2
            + self.d2 / 4 * abs(s) ** 4
            + (FromVacuum("b1") if self.v_s else self.b1) / 4 * (s**2 + s.dagger**2)
        )
        return sm.lagrangian(potential, up=h, down=h, leptons=h, scale=self.v)
