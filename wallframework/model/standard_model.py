"""The Standard Model, for extensions to build on."""

from typing import Any

import attrs

from wallframework.model import inputs
from wallframework.model.species import TOP, WEAK_BOSON, Fermion, Scalar, Species, Vector


@attrs.frozen(kw_only=True)
class StandardModelSector(inputs.TreeLevelCouplings):
    r"""The Standard Model's tree potential and species, for a `ThermalModel` that extends it.

    The Higgs background is $H = (0, h/\sqrt{2})$. A model lists these `species` beside its own,
    and sets its ``light_dof`` to this one's. The thermal masses are the one-loop ones, and each
    method takes what an extension adds to them. The defaults are those of arXiv:2511.22711.

    Parameters
    ----------
    vev : float, optional
        The Higgs field's vacuum expectation value v, in GeV.
    m_higgs : float, optional
        The Higgs mass, in GeV.
    m_w : float, optional
        The W mass, in GeV.
    m_z : float, optional
        The Z mass, in GeV.
    m_top : float, optional
        The top quark's mass, in GeV.
    m_bottom : float, optional
        The bottom quark's mass, in GeV.

    Attributes
    ----------
    light_dof : float
        The 69.75 of the 106.75 degrees of freedom that `species` does not list.

    Examples
    --------
    >>> sm = wf.StandardModelSector()
    >>> [species.name for species in sm.species(246.0)]
    ['Higgs', 'Goldstones', 'W', 'Z, photon', 'top', 'bottom']
    """

    vev: float = inputs.VEV.rounded
    m_higgs: float = inputs.M_HIGGS.rounded
    m_w: float = inputs.M_W.rounded
    m_z: float = inputs.M_Z.rounded
    m_top: float = inputs.M_TOP.rounded
    m_bottom: float = inputs.M_BOTTOM.rounded

    #: g* = 106.75 less the 16 bosonic and 24 fermionic degrees of freedom that `species` lists.
    light_dof = 106.75 - 16 - 7 / 8 * 24

    @property
    def higgs_debye(self) -> float:
        r"""The Higgs doublet's $\Pi/T^2 = (3g^2 + g'^2)/16 + (y_t^2 + y_b^2)/4 + \lambda/2$."""
        yukawas = 2 * (self.m_top**2 + self.m_bottom**2) / self.vev**2
        return (3 * self.g2**2 + self.g_prime**2) / 16 + yukawas / 4 + self.quartic / 2

    def tree_potential(self, h: Any) -> Any:
        r"""Give the Higgs potential, $\lambda(h^2 - v^2)^2/4$.

        Parameters
        ----------
        h : float or ndarray
            The Higgs background, in GeV.

        Returns
        -------
        float or ndarray
            V_tree, in GeV⁴.
        """
        return self.quartic / 4 * (h * h - self.vev**2) ** 2

    def species(
        self, h: Any, *, extra_debye: float = 0.0, extra_doublets: int = 0
    ) -> list[Species]:
        """List the heavy particles, for an extension that leaves the Higgs potential alone.

        Parameters
        ----------
        h : float or ndarray
            The Higgs background, in GeV.
        extra_debye : float, optional
            What the extension adds to the Higgs doublet's Π/T².
        extra_doublets : int, optional
            The number of further scalar doublets that screen the gauge bosons.

        Returns
        -------
        list of Species
            The Higgs, the Goldstones, W, Z and the photon, and the top and bottom quarks.
        """
        return [
            Scalar(
                "Higgs",
                self.quartic * (3 * h * h - self.vev**2),
                1,
                debye=self.higgs_debye + extra_debye,
            ),
            self.goldstones(h, extra_debye=extra_debye),
            *self.gauge_bosons(h, extra_doublets=extra_doublets),
            *self.quarks(h),
        ]

    def goldstones(
        self, h: Any, *, extra_mass_squared: Any = 0.0, extra_debye: float = 0.0
    ) -> Scalar:
        r"""Give the three Goldstone bosons, with $m^2 = \lambda(h^2 - v^2)$.

        Parameters
        ----------
        h : float or ndarray
            The Higgs background, in GeV.
        extra_mass_squared : float or ndarray, optional
            What the extension's fields add to m², in GeV².
        extra_debye : float, optional
            What the extension adds to Π/T².

        Returns
        -------
        Scalar
            One species with three degrees of freedom.
        """
        mass_squared = self.quartic * (h * h - self.vev**2) + extra_mass_squared
        return Scalar("Goldstones", mass_squared, 3, debye=self.higgs_debye + extra_debye)

    def gauge_bosons(self, h: Any, *, extra_doublets: int = 0) -> list[Species]:
        r"""List the electroweak gauge bosons, with $\Pi = (11 + n)g^2T^2/6$ for n further doublets.

        Parameters
        ----------
        h : float or ndarray
            The Higgs background, in GeV.
        extra_doublets : int, optional
            The number n of further scalar doublets.

        Returns
        -------
        list of Species
            The W, and the Z and the photon as one mass matrix.
        """
        g, g_prime, quarter = self.g2, self.g_prime, h * h / 4
        screening = (11 + extra_doublets) / 6
        mixing = -g * g_prime * quarter
        return [
            Vector("W", g * g * quarter, 6, debye=screening * g * g, particle=WEAK_BOSON),
            Vector(
                "Z, photon",
                mass_matrix=[[g * g * quarter, mixing], [mixing, g_prime**2 * quarter]],
                debye=[screening * g * g, screening * g_prime**2],
                particle=WEAK_BOSON,
            ),
        ]

    def quarks(self, h: Any) -> list[Species]:
        """List the quarks whose masses are not neglected.

        Parameters
        ----------
        h : float or ndarray
            The Higgs background, in GeV.

        Returns
        -------
        list of Species
            The top and the bottom quark.
        """
        share = (h / self.vev) ** 2
        return [
            Fermion("top", self.m_top**2 * share, 12, particle=TOP),
            Fermion("bottom", self.m_bottom**2 * share, 12),
        ]
