"""Two Higgs doublets and a real singlet: Mühlleitner et al., arXiv:1612.01309."""

from typing import Any

import attrs

from wallframework import FromVacuum, InputError, RealScalar
from wallframework_models.two_doublets import TwoDoublets


@attrs.frozen(kw_only=True)
class TwoDoubletsAndSinglet(TwoDoublets):
    """The N2HDM: `2hdm` with a Z₂-odd real singlet that has the vev ``v_s``. In GeV.

    It adds m_s² s²/2 + lambda_6 s⁴/8 + (lambda_7 |H₁|² + lambda_8 |H₂|²) s²/2.
    """

    lambda_6: float = 1.0
    lambda_7: float = 0.2
    lambda_8: float = 0.05
    v_s: float = attrs.field(default=300.0, validator=attrs.validators.gt(0))

    def further_terms(self, h1: Any, h2: Any) -> Any:
        s = RealScalar("S", background="s", vev=self.v_s)
        portals = self.lambda_7 * abs(h1) ** 2 + self.lambda_8 * abs(h2) ** 2
        return (FromVacuum("m_s_squared") + portals) * s**2 / 2 + self.lambda_6 / 8 * s**4

    @classmethod
    def from_masses(cls, **_: Any) -> TwoDoublets:
        raise InputError("The singlet mixes with the doublets, so give this model's couplings.")
