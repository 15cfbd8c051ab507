"""The Standard Model, for Lagrangians to build on."""

import functools
import math
from typing import Any

import attrs

from wallframework.errors import ModelError
from wallframework.model import inputs
from wallframework.model.lagrangian.expression import Expression
from wallframework.model.lagrangian.groups import SU, U1
from wallframework.model.lagrangian.lagrangian import Lagrangian
from wallframework.model.lagrangian.multiplets import ComplexScalar, WeylFermion

# Of one generation: colours, weak components, hypercharge, and whether it is right-handed.
_FERMIONS = {
    "Q": (3, 2, 1 / 6, False),
    "u": (3, 1, 2 / 3, True),
    "d": (3, 1, -1 / 3, True),
    "L": (1, 2, -1 / 2, False),
    "e": (1, 1, -1, True),
}


@attrs.frozen(kw_only=True, slots=False)
class StandardModel(inputs.TreeLevelCouplings):
    """The Standard Model's gauge group, fermions and Higgs doublet, in GeV.

    Couplings follow from the masses at tree level, and hold at μ = ``vev``. The defaults are those
    of BSMPT (arXiv:1803.02846). Lighter fermions are massless, and Q = T₃ + Y.
    """

    vev: float = inputs.VEV.bsmpt
    m_higgs: float = inputs.M_HIGGS.bsmpt
    m_w: float = inputs.M_W.bsmpt
    m_z: float = inputs.M_Z.bsmpt
    m_top: float = inputs.M_TOP.bsmpt
    m_bottom: float = inputs.M_BOTTOM.bsmpt
    m_charm: float = inputs.M_CHARM.bsmpt
    m_tau: float = inputs.M_TAU.bsmpt
    #: g_s at μ = vev, from α_s(m_Z) = 0.118. It enters the running only.
    strong_coupling: float = inputs.STRONG_COUPLING

    #: The doublet H = (0, h/√2).
    higgs: ComplexScalar = attrs.field(init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        object.__setattr__(self, "higgs", self.doublet("H", background="h", vev=self.vev))

    @functools.cached_property
    def colour(self) -> SU:
        return SU(3, self.strong_coupling, "gluon")

    @functools.cached_property
    def weak(self) -> SU:
        return SU(2, self.g2, "W")

    @functools.cached_property
    def hypercharge(self) -> U1:
        return U1(self.g_prime, "B")

    @functools.cached_property
    def fermions(self) -> dict[str, WeylFermion]:
        """By name, from Q1, u1, d1, L1 and e1 to e3."""
        return {
            f"{name}{generation}": WeylFermion(
                f"{name}{generation}",
                {self.colour: colours, self.weak: weak, self.hypercharge: charge},
                right_handed=right,
            )
            for generation in (3, 2, 1)
            for name, (colours, weak, charge, right) in _FERMIONS.items()
        }

    @property
    def potential(self) -> Expression:
        """λ (H†H − v²/2)², with λ = m_h²/2v²."""
        return self.quartic * (abs(self.higgs) ** 2 - self.vev**2 / 2) ** 2

    def doublet(self, name: str, **options: Any) -> ComplexScalar:
        """A scalar with the Higgs's charges. The options are those of `ComplexScalar`."""
        return ComplexScalar(name, {self.weak: 2, self.hypercharge: 1 / 2}, **options)

    def lagrangian(
        self,
        potential: Any,
        yukawas: Any = 0,
        *,
        up: ComplexScalar | None = None,
        down: ComplexScalar | None = None,
        leptons: ComplexScalar | None = None,
        **options: Any,
    ) -> Lagrangian:
        """The Standard Model's fermions with this whole potential, and any further Yukawa terms.

        ``up``, ``down`` and ``leptons`` are the doublets whose vevs give them their masses, by
        default `higgs`. The options are those of `Lagrangian`.
        """
        own, terms = self.fermions, []
        for mass, left, given, right in (
            (self.m_top, "Q3", up, "u3"),
            (self.m_bottom, "Q3", down, "d3"),
            (self.m_charm, "Q2", up, "u2"),
            (self.m_tau, "L3", leptons, "e3"),
        ):
            doublet = given or self.higgs
            if not (vev := math.hypot(*doublet.vevs.values())):
                raise ModelError(f"{doublet.name} needs a vev, to give {right} its mass.")
            scalar = doublet.tilde if right.startswith("u") else doublet
            if mass:
                terms.append(math.sqrt(2) * mass / vev * own[left].bar @ scalar @ own[right])
        spectators = (*own.values(), *options.pop("spectators", ()))
        extra = list(yukawas) if isinstance(yukawas, list | tuple) else [yukawas]
        options.setdefault("scale", self.vev)
        return Lagrangian(potential, [*terms, *extra], spectators=spectators, **options)
