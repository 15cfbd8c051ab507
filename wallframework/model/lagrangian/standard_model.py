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
    r"""The Standard Model's gauge group, fermions and Higgs doublet, in GeV.

    The couplings follow from the masses at tree level, and hold at $\mu = v$:

    $$\lambda = \frac{m_h^2}{2v^2},\quad g = \frac{2m_W}{v},\quad
    g' = \frac{2\sqrt{m_Z^2 - m_W^2}}{v},\quad y_f = \frac{\sqrt{2}\,m_f}{v}$$

    The defaults are those of BSMPT (arXiv:1803.02846). Lighter fermions are massless, and the
    electric charge is $Q = T_3 + Y$.

    Parameters
    ----------
    vev : float, optional
        The Higgs field's value $v$ in the vacuum, in GeV.
    m_higgs : float, optional
        The mass of the Higgs boson, in GeV.
    m_w : float, optional
        The mass of the W boson, in GeV.
    m_z : float, optional
        The mass of the Z boson, in GeV.
    m_top : float, optional
        The mass of the top quark, in GeV.
    m_bottom : float, optional
        The mass of the bottom quark, in GeV.
    m_charm : float, optional
        The mass of the charm quark, in GeV.
    m_tau : float, optional
        The mass of the tau lepton, in GeV.
    strong_coupling : float, optional
        $g_s$ at $\mu = v$, by default from $\alpha_s(m_Z) = 0.118$. It enters the running only.

    Attributes
    ----------
    higgs : ComplexScalar
        The doublet $H = (0, h/\sqrt{2})$.

    Examples
    --------
    The Standard Model with a real singlet:

    >>> sm, s = wf.StandardModel(), wf.RealScalar("S", background="s")
    >>> lagrangian = sm.lagrangian(sm.potential + 0.45 * abs(sm.higgs) ** 2 * s**2 + s**4 / 4)
    """

    vev: float = inputs.VEV.bsmpt
    m_higgs: float = inputs.M_HIGGS.bsmpt
    m_w: float = inputs.M_W.bsmpt
    m_z: float = inputs.M_Z.bsmpt
    m_top: float = inputs.M_TOP.bsmpt
    m_bottom: float = inputs.M_BOTTOM.bsmpt
    m_charm: float = inputs.M_CHARM.bsmpt
    m_tau: float = inputs.M_TAU.bsmpt
    strong_coupling: float = inputs.STRONG_COUPLING

    higgs: ComplexScalar = attrs.field(init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        object.__setattr__(self, "higgs", self.doublet("H", background="h", vev=self.vev))

    @functools.cached_property
    def colour(self) -> SU:
        """The colour group SU(3), whose bosons are called "gluon"."""
        return SU(3, self.strong_coupling, "gluon")

    @functools.cached_property
    def weak(self) -> SU:
        """The weak group SU(2), whose bosons are called "W"."""
        return SU(2, self.g2, "W")

    @functools.cached_property
    def hypercharge(self) -> U1:
        """The hypercharge group U(1), whose boson is called "B"."""
        return U1(self.g_prime, "B")

    @functools.cached_property
    def fermions(self) -> dict[str, WeylFermion]:
        """The fifteen fermion multiplets by name, from Q1, u1, d1, L1 and e1 to e3."""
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
        r"""The Higgs potential $\lambda\,(H^\dagger H - v^2/2)^2$, in GeV⁴."""
        return self.quartic * (abs(self.higgs) ** 2 - self.vev**2 / 2) ** 2

    def doublet(self, name: str, **options: Any) -> ComplexScalar:
        """Make a scalar with the charges of the Higgs doublet.

        Parameters
        ----------
        name : str
            Its name.
        **options
            ``background``, ``vev`` and ``copies``, as for `ComplexScalar`.

        Returns
        -------
        ComplexScalar
            A weak doublet of hypercharge 1/2.
        """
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
        """Join the Standard Model's fermions and Yukawa terms with a potential.

        Parameters
        ----------
        potential : Expression
            The whole scalar potential in GeV⁴, including the Higgs doublet's.
        yukawas : Expression or list of Expression, optional
            Any further mass terms and Yukawa terms.
        up, down, leptons : ComplexScalar, optional
            The doublets whose vevs give these fermions their masses, by default `higgs`.
        **options
            ``spectators``, ``spectator_dof`` and ``scale``, as for `Lagrangian`. The scale is
            ``vev`` by default.

        Returns
        -------
        Lagrangian
            With all three generations of fermions.

        Raises
        ------
        ModelError
            If a doublet that must give a mass has no vev.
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
