"""A hidden SU(2) that one doublet breaks: Hambye, arXiv:0811.0172."""

import attrs

from wallframework import SU, ComplexScalar, Lagrangian, LagrangianModel


@attrs.frozen(kw_only=True)
class DarkSU2(LagrangianModel):
    """A dark SU(2) with one doublet, in equilibrium with ``spectator_dof`` other states.

    V = lam (|Φ|² − vev²/2)², and the three vectors have m = g φ/2.
    """

    g: float = 1.2
    lam: float = 0.03
    vev: float = 100.0
    spectator_dof: float = 106.75
    daisy: str = "arnold-espinosa"

    def lagrangian(self) -> Lagrangian:
        phi = ComplexScalar("Phi", {SU(2, self.g): "fundamental"}, background="phi", vev=self.vev)
        potential = self.lam * (abs(phi) ** 2 - self.vev**2 / 2) ** 2
        return Lagrangian(potential, spectator_dof=self.spectator_dof)
