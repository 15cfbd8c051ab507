"""The Standard Model's inputs, and the tree-level couplings that follow from them."""

import math
from typing import NamedTuple

import attrs


class Input(NamedTuple):
    """One input's default in each of two conventions."""

    rounded: float  # as in arXiv:2511.22711: those of `StandardModelSector`
    bsmpt: float  # as in arXiv:1803.02846: those of `StandardModel`


#: Masses in GeV.
VEV = Input(246.0, 246.21965)
M_HIGGS = Input(125.0, 125.09)
M_W = Input(80.379, 80.385)
M_Z = Input(91.1876, 91.1876)
M_TOP = Input(173.0, 172.5)
M_BOTTOM = Input(4.18, 4.92)
M_CHARM = Input(0.0, 1.51)
M_TAU = Input(0.0, 1.77682)
#: g_s at μ = v, from α_s(m_Z) = 0.118.
STRONG_COUPLING = 1.145


@attrs.frozen(kw_only=True, slots=False)
class TreeLevelCouplings:
    """The relations between the inputs and the couplings, which both classes share."""

    vev: float
    m_higgs: float
    m_w: float
    m_z: float

    @property
    def quartic(self) -> float:
        r"""The Higgs quartic coupling, $\lambda = m_h^2/2v^2$."""
        return self.m_higgs**2 / (2 * self.vev**2)

    @property
    def g2(self) -> float:
        """The SU(2) coupling, $g = 2m_W/v$."""
        return 2 * self.m_w / self.vev

    @property
    def g_prime(self) -> float:
        r"""The hypercharge coupling, $g' = 2\sqrt{m_Z^2 - m_W^2}/v$."""
        return 2 * math.sqrt(self.m_z**2 - self.m_w**2) / self.vev
