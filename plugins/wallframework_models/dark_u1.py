"""The Abelian Higgs model as a dark sector; see Breitbach et al., arXiv:1811.11175."""

from typing import Any

import attrs

from wallframework import U1, ComplexScalar, Lagrangian, Scalar, Species, ThermalModel, Vector


@attrs.frozen(kw_only=True)
class DarkU1(ThermalModel):
    """A dark Higgs of unit charge and its photon, in equilibrium with ``light_dof`` other states.

    V = lam (φ² − vev²)²/4, and the dark photon has m = g φ.
    """

    g: float = 0.7
    lam: float = 0.03
    vev: float = 100.0
    light_dof: float = 106.75
    daisy: str = "arnold-espinosa"
    renormalisation: str = "on-shell"

    field_names = ("phi",)

    def tree_potential(self, fields: Any) -> Any:
        (phi,) = fields
        return self.lam / 4 * (phi**2 - self.vev**2) ** 2

    def species(self, fields: Any) -> list[Species]:
        (phi,) = fields
        debye = self.lam / 3 + self.g**2 / 4
        return [
            Vector("dark photon", (self.g * phi) ** 2, 3, debye=self.g**2 / 3),
            Scalar("dark Higgs", self.lam * (3 * phi**2 - self.vev**2), 1, debye=debye),
            Scalar("Goldstone", self.lam * (phi**2 - self.vev**2), 1, debye=debye),
        ]

    def collisions(self) -> Lagrangian:
        phi = ComplexScalar("Phi", {U1(self.g, "dark photon"): 1}, background="phi")
        return Lagrangian(self.lam * (abs(phi) ** 2 - self.vev**2 / 2) ** 2)
