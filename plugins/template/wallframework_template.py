"""A plugin with one model."""

from typing import Any

import attrs

import wallframework
from wallframework import Scalar, Species, ThermalModel


@attrs.frozen(kw_only=True)
class TemplateScalar(ThermalModel):
    """A real scalar whose barrier comes from other scalars that it gives mass to."""

    lam: float = 0.1
    portal: float = 1.0
    vev: float = 100.0

    field_names = ("phi",)
    light_dof = 106.75
    renormalisation = "on-shell"

    def tree_potential(self, fields: Any) -> Any:
        (phi,) = fields
        return self.lam / 4 * (phi**2 - self.vev**2) ** 2

    def species(self, fields: Any) -> list[Species]:
        (phi,) = fields
        return [Scalar("partners", mass_squared=self.portal * phi**2 / 2, dof=4)]


@wallframework.hookimpl
def wallframework_models() -> dict[str, type[ThermalModel]]:
    return {"template-scalar": TemplateScalar}
