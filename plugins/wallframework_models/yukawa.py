"""A real scalar and a Dirac fermion: the first example of WallGo, arXiv:2411.04970."""

from typing import Any

import attrs

from wallframework import DiracFermion, Lagrangian, PotentialModel, RealScalar


@attrs.frozen(kw_only=True)
class Yukawa(PotentialModel):
    """A scalar with a Yukawa coupling, at high temperature. Its false phase is off the origin.

    V = (g + 4 y m) T² φ/24 + (m_phi² + (lam + 4 y²) T²/24) φ²/2 + g φ³/6 + lam φ⁴/24
    − 4.5 π² T⁴/90, where m is the fermion's mass.
    """

    g: float = -2.0
    lam: float = 0.5
    y: float = 0.5
    m: float = 0.3
    m_phi: float = 1.0

    field_names = ("phi",)
    light_dof = 4.5

    def potential(self, fields: Any, temperature: Any) -> Any:
        (phi,) = fields
        thermal = temperature**2 / 24
        tadpole = (self.g + 4 * self.y * self.m) * thermal
        mass_squared = self.m_phi**2 + (self.lam + 4 * self.y**2) * thermal
        return phi * (tadpole + phi * (mass_squared / 2 + phi * (self.g / 6 + phi * self.lam / 24)))

    def collisions(self) -> Lagrangian:
        phi, psi = RealScalar("phi", background="phi"), DiracFermion("psi")
        potential = self.m_phi**2 * phi**2 / 2 + self.g * phi**3 / 6 + self.lam * phi**4 / 24
        return Lagrangian(potential, (self.m + self.y * phi) * psi.bar @ psi)
