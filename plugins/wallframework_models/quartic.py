"""The textbook high-temperature potential, reviewed by Quirós, arXiv:hep-ph/9901312."""

from typing import Any

import attrs

from wallframework import PotentialModel


@attrs.frozen(kw_only=True)
class Quartic(PotentialModel):
    """A one-field toy with a thermal cubic term.

    V = d (T² − t0²) φ² − e T φ³ + lam φ⁴/4 − light_dof π² T⁴/90.
    """

    d: float = 0.2
    e: float = 0.03
    lam: float = 0.05
    t0: float = 100.0
    light_dof: float = 106.75

    field_names = ("phi",)

    def potential(self, fields: Any, temperature: Any) -> Any:
        (phi,) = fields
        mass_term = self.d * (temperature**2 - self.t0**2)
        return phi**2 * (mass_term - self.e * temperature * phi + self.lam / 4 * phi**2)
