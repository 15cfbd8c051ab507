"""The model of Münzenberg and Tamarit, arXiv:2511.22711, section 4."""

from typing import Any

import attrs

from wallframework import (
    ComplexScalar,
    Lagrangian,
    Scalar,
    Species,
    StandardModelSector,
    ThermalModel,
)
from wallframework_models._sector import as_lagrangian


class _LightStates:
    """Like a property, but the class itself also gives a number, for subclasses to build on."""

    def __get__(self, model: Any, _: Any = None) -> float:
        return StandardModelSector.light_dof + (0.0 if model is None else model.extra_dof)


@attrs.frozen(kw_only=True)
class StandardModelSinglets(ThermalModel):
    """The Standard Model with N complex singlets: the paper's model. In GeV.

    V = m_H² |H|² + λ |H|⁴/2 + m_S² |S|² + λ_S |S|⁴/2 + λ_HS |S|² |H|².

    The paper does not give λ (``lambda_h``) and m_H² (``m_h_squared``). The defaults are fitted to
    its three critical temperatures. ``lambda_s`` enters the singlets' Debye mass only.

    ``extra_dof`` counts further massless degrees of freedom (bosons + 7/8 fermions), so that
    g* = 106.75 + 2N + ``extra_dof``. With 5.25 the paper's printed velocities are reproduced.
    """

    n_singlets: int = attrs.field(default=4, validator=attrs.validators.ge(0))
    lambda_hs: float = 0.85
    lambda_s: float = 0.0
    m_s_squared: float = 0.0625 * 80.379**2
    lambda_h: float = attrs.field(default=0.27761, validator=attrs.validators.gt(0))
    m_h_squared: float = attrs.field(default=-8498.1, validator=attrs.validators.lt(0))
    thermal_functions: str = "high-temperature"
    daisy: str = "none"
    renormalisation: str = "msbar"
    renormalisation_scale: float = 80.379
    extra_dof: float = attrs.field(default=0.0, validator=attrs.validators.ge(0))

    field_names = ("h",)
    light_dof = _LightStates()

    def tree_potential(self, fields: Any) -> Any:
        (h,) = fields
        return self.lambda_h / 8 * (h * h + 2 * self.m_h_squared / self.lambda_h) ** 2

    def species(self, fields: Any) -> list[Species]:
        (h,) = fields
        sm, n, half = StandardModelSector(), self.n_singlets, h * h / 2
        debye = sm.higgs_debye + (self.lambda_h / 2 - sm.quartic) / 2 + n * self.lambda_hs / 12
        singlet_debye = self.lambda_hs / 6 + (n + 1) * self.lambda_s / 12
        return [
            Scalar("Higgs", self.m_h_squared + 3 * self.lambda_h * half, 1, debye=debye),
            Scalar("Goldstones", self.m_h_squared + self.lambda_h * half, 3, debye=debye),
            Scalar(
                "singlets", self.m_s_squared + self.lambda_hs * half, 2 * n, debye=singlet_debye
            ),
            *sm.gauge_bosons(h),
            *sm.quarks(h),
        ]

    def collisions(self) -> Lagrangian:
        sm = as_lagrangian(StandardModelSector())
        higgs = abs(sm.higgs) ** 2
        potential = self.m_h_squared * higgs + self.lambda_h / 2 * higgs**2
        if self.n_singlets:
            singlets = abs(ComplexScalar("singlets", copies=self.n_singlets)) ** 2
            mass_squared = self.m_s_squared + self.lambda_hs * higgs
            potential += mass_squared * singlets + self.lambda_s / 2 * singlets**2
        return sm.lagrangian(potential)
