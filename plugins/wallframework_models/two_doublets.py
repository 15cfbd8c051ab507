"""The CP-conserving two-Higgs-doublet model, reviewed by Branco et al., arXiv:1106.0034."""

import math
from typing import Any

import attrs

from wallframework import FromVacuum, InputError, Lagrangian, LagrangianModel, StandardModel

#: The doublet that gives mass to the down-type quarks, and that for the leptons.
_TYPES = {
    (1, "i"): (2, 2),
    (2, "ii"): (1, 1),
    (3, "iii", "x", "lepton-specific"): (2, 1),
    (4, "iv", "y", "flipped"): (1, 2),
}


def _partners(yukawa_type: Any) -> tuple[int, int]:
    for names, partners in _TYPES.items():
        if str(yukawa_type).lower().removesuffix(".0") in map(str, names):
            return partners
    raise InputError(f"yukawa_type must be I, II, X or Y, or 1 to 4; not {yukawa_type!r}.")


@attrs.frozen(kw_only=True)
class TwoDoublets(LagrangianModel):
    """Two Higgs doublets with a softly broken Z₂. In GeV.

    ``yukawa_type`` is I, II, X (lepton-specific) or Y (flipped). The default point is the example
    of BSMPT (arXiv:1803.02846).
    """

    lambda_1: float = 2.740594787
    lambda_2: float = 0.2423556498
    lambda_3: float = 5.534491052
    lambda_4: float = -2.585467181
    lambda_5: float = -2.225991025
    m12_squared: float = 7738.56
    tan_beta: float = attrs.field(default=4.63286, validator=attrs.validators.gt(0))
    yukawa_type: str | int = attrs.field(default="I", validator=lambda *given: _partners(given[2]))
    daisy: str = "arnold-espinosa"

    def lagrangian(self) -> Lagrangian:
        sm, beta = StandardModel(), math.atan(self.tan_beta)
        h1 = sm.doublet("H1", background="h1", vev=sm.vev * math.cos(beta))
        h2 = sm.doublet("H2", background="h2", vev=sm.vev * math.sin(beta))
        mixed = h1.dagger @ h2
        potential = (
            FromVacuum("m11_squared") * abs(h1) ** 2
            + FromVacuum("m22_squared") * abs(h2) ** 2
            - self.m12_squared * (mixed + mixed.dagger)
            + self.lambda_1 / 2 * abs(h1) ** 4
            + self.lambda_2 / 2 * abs(h2) ** 4
            + self.lambda_3 * abs(h1) ** 2 * abs(h2) ** 2
            + self.lambda_4 * abs(mixed) ** 2
            + self.lambda_5 / 2 * (mixed**2 + mixed.dagger**2)
        )
        down, leptons = ((h1, h2)[number - 1] for number in _partners(self.yukawa_type))
        return sm.lagrangian(
            potential + self.further_terms(h1, h2), up=h2, down=down, leptons=leptons
        )

    def further_terms(self, h1: Any, h2: Any) -> Any:
        """What an extension adds to the potential."""
        return 0

    @classmethod
    def from_masses(
        cls,
        *,
        m_heavy: float,
        m_odd: float,
        m_charged: float,
        tan_beta: float,
        m12_squared: float,
        cos_beta_minus_alpha: float = 0.0,
        m_light: float = 125.09,
        yukawa_type: str | int = "I",
    ) -> "TwoDoublets":
        """From tree-level masses in GeV, and angles (Gunion and Haber, arXiv:hep-ph/0207010)."""
        if not (abs(cos_beta_minus_alpha) <= 1 and tan_beta > 0):
            raise InputError("cos(β − α) must lie between −1 and 1, and tan β must be positive.")
        beta, v2 = math.atan(tan_beta), StandardModel().vev ** 2
        alpha = beta - math.acos(cos_beta_minus_alpha)
        sin, cos, sin_b, cos_b = math.sin(alpha), math.cos(alpha), math.sin(beta), math.cos(beta)
        soft, heavy, light = m12_squared / (sin_b * cos_b), m_heavy**2, m_light**2
        return cls(
            lambda_1=(heavy * cos**2 + light * sin**2 - soft * sin_b**2) / (v2 * cos_b**2),
            lambda_2=(heavy * sin**2 + light * cos**2 - soft * cos_b**2) / (v2 * sin_b**2),
            lambda_3=((heavy - light) * sin * cos / (sin_b * cos_b) + 2 * m_charged**2 - soft) / v2,
            lambda_4=(soft + m_odd**2 - 2 * m_charged**2) / v2,
            lambda_5=(soft - m_odd**2) / v2,
            m12_squared=m12_squared,
            tan_beta=tan_beta,
            yukawa_type=yukawa_type,
        )
