"""The Standard Model, for extensions to build on."""

from typing import Any

import attrs

from wallframework.model import inputs
from wallframework.model.species import TOP, WEAK_BOSON, Fermion, Scalar, Species, Vector


@attrs.frozen(kw_only=True)
class StandardModelSector(inputs.TreeLevelCouplings):
    """Standard Model inputs in GeV, and their tree-level couplings and species.

    The Higgs background is H = (0, h/√2), with V = −m_h² h²/4 + λ h⁴/4. A model lists `species`
    and its own, and sets its ``light_dof`` to this one's. The thermal masses are the standard
    one-loop ones; each method takes what an extension adds to them.
    """

    vev: float = inputs.VEV.rounded
    m_higgs: float = inputs.M_HIGGS.rounded
    m_w: float = inputs.M_W.rounded
    m_z: float = inputs.M_Z.rounded
    m_top: float = inputs.M_TOP.rounded
    m_bottom: float = inputs.M_BOTTOM.rounded

    #: g* = 106.75 less the 16 bosonic and 24 fermionic states that `species` lists.
    light_dof = 106.75 - 16 - 7 / 8 * 24

    @property
    def higgs_debye(self) -> float:
        """c in Π = c T² for the Higgs doublet: (3g² + g'²)/16 + (y_t² + y_b²)/4 + λ/2."""
        yukawas = 2 * (self.m_top**2 + self.m_bottom**2) / self.vev**2
        return (3 * self.g2**2 + self.g_prime**2) / 16 + yukawas / 4 + self.quartic / 2

    def tree_potential(self, h: Any) -> Any:
        """λ (h² − v²)² / 4, in GeV⁴."""
        return self.quartic / 4 * (h * h - self.vev**2) ** 2

    def species(
        self, h: Any, *, extra_debye: float = 0.0, extra_doublets: int = 0
    ) -> list[Species]:
        """The Higgs, Goldstones, W, Z, top and bottom, for an extension that leaves V(h) alone."""
        return [
            Scalar(
                "Higgs",
                self.quartic * (3 * h * h - self.vev**2),
                1,
                debye=self.higgs_debye + extra_debye,
            ),
            self.goldstones(h, extra_debye=extra_debye),
            *self.gauge_bosons(h, extra_doublets=extra_doublets),
            *self.quarks(h),
        ]

    def goldstones(
        self, h: Any, *, extra_mass_squared: Any = 0.0, extra_debye: float = 0.0
    ) -> Scalar:
        mass_squared = self.quartic * (h * h - self.vev**2) + extra_mass_squared
        return Scalar("Goldstones", mass_squared, 3, debye=self.higgs_debye + extra_debye)

    def gauge_bosons(self, h: Any, *, extra_doublets: int = 0) -> list[Species]:
        """W, Z and photon, with Π = 11 g² T²/6, and g² T²/6 more for each further doublet."""
        g, g_prime, quarter = self.g2, self.g_prime, h * h / 4
        screening = (11 + extra_doublets) / 6
        mixing = -g * g_prime * quarter
        return [
            Vector("W", g * g * quarter, 6, debye=screening * g * g, particle=WEAK_BOSON),
            Vector(
                "Z, photon",
                mass_matrix=[[g * g * quarter, mixing], [mixing, g_prime**2 * quarter]],
                debye=[screening * g * g, screening * g_prime**2],
                particle=WEAK_BOSON,
            ),
        ]

    def quarks(self, h: Any) -> list[Species]:
        share = (h / self.vev) ** 2
        return [
            Fermion("top", self.m_top**2 * share, 12, particle=TOP),
            Fermion("bottom", self.m_bottom**2 * share, 12),
        ]
