"""Massless scalar electrodynamics: Coleman and Weinberg, Phys. Rev. D 7 (1973) 1888."""

import math

import attrs

from wallframework import U1, ComplexScalar, Lagrangian, LagrangianModel


@attrs.frozen(kw_only=True)
class ConformalU1(LagrangianModel):
    """A dark U(1) that its own loops break, in equilibrium with ``spectator_dof`` other states.

    V = λ|Φ|⁴. At μ = g vev, λ = g⁴/16π² puts the minimum of the vector's loop at φ = vev.
    """

    g: float = attrs.field(default=0.9, validator=attrs.validators.gt(0))
    vev: float = attrs.field(default=1000.0, validator=attrs.validators.gt(0))
    spectator_dof: float = 106.75
    daisy: str = "arnold-espinosa"

    renormalisation = "msbar"

    def lagrangian(self) -> Lagrangian:
        phi = ComplexScalar("Phi", {U1(self.g, "dark photon"): 1}, background="phi")
        potential = self.g**4 / (16 * math.pi**2) * abs(phi) ** 4
        return Lagrangian(potential, spectator_dof=self.spectator_dof, scale=self.g * self.vev)
