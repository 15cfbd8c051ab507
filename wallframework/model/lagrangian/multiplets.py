"""The fields of a Lagrangian."""

import math
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from wallframework._numerics import Array
from wallframework._numerics.polynomials import Polynomial
from wallframework.errors import ModelError
from wallframework.model.lagrangian.atoms import Atom, Index
from wallframework.model.lagrangian.base import Multiplet
from wallframework.model.lagrangian.expression import Expression
from wallframework.model.lagrangian.groups import Group

_CHIRALITY = Index("chirality", 2)


class RealScalar(Multiplet):
    r"""A real scalar multiplet, with the kinetic term $(D\phi)^2/2$.

    Parameters
    ----------
    name : str
        Its name, which no other multiplet may have.
    charges : dict, optional
        Its charge under each `U1`, and its representation under each `SU` (see
        `SU.representation`). By default it is a singlet.
    background : str or dict, optional
        The name of the background field that its last component may take, which for an adjoint is
        a diagonal one; or a dict of such names to the indices of components.
    vev : float or sequence of float, optional
        The value of each background field in the physical vacuum, in energy. If any multiplet has
        one, the background fields of those without are zero in that vacuum.
    copies : int, optional
        The number of identical multiplets, up to 320. They get one more index, which ``@`` sums
        over like the others.

    Raises
    ------
    ModelError
        If its representation is not real, an argument is invalid, or the multiplet is too large.

    Examples
    --------
    >>> s = wf.RealScalar("S", background="s")
    >>> 0.25 * s**4
    0.25 S^4
    """

    def __init__(
        self,
        name: str,
        charges: Mapping[Group, Any] | None = None,
        *,
        background: Any = (),
        vev: float | Sequence[float] | None = None,
        copies: int = 1,
    ) -> None:
        super().__init__(name, charges, copies=copies)
        if self.parts == 1 and any(r.generators.real.any() for r in self.representations.values()):
            raise ModelError(f"{name} is real, but its charges are not: make it a ComplexScalar.")
        self.backgrounds = self._backgrounds(background)
        values = [] if vev is None else np.ravel(vev).tolist()
        finite = all(isinstance(v, numbers.Real) and math.isfinite(v) for v in values)
        if not finite or (vev is not None and len(values) != len(self.backgrounds)):
            raise ModelError(f"The vev of {name} needs a number for each background, not {vev!r}.")
        self.vevs = dict(zip(self.backgrounds, values, strict=False))

    def real_generators(self, group: Group) -> Array:
        r"""Make the generators $\theta^a$ of $\delta\phi = \theta^a\phi$ on its real components.

        Parameters
        ----------
        group : U1 or SU
            One of the groups under which it is charged.

        Returns
        -------
        numpy.ndarray
            Antisymmetric matrices, of shape (gauge bosons, real components, real components).
        """
        return -self.generators(group).imag

    def labels(self) -> list[str]:
        """Name its real components.

        Returns
        -------
        list of str
            The name of each component, or of its background field if it has one.
        """
        named = [f"{self.name}{list(place) if place else ''}" for place in self.places]
        labels = named if self.parts == 1 else [f"{p} {n}" for n in named for p in ("Re", "Im")]
        for name, index in self.backgrounds.items():
            labels[index] = name
        return labels

    def _backgrounds(self, given: Any) -> dict[str, int]:
        """Each name with its real component."""
        names, last = [given] if isinstance(given, str) else given, len(self.places) - 1
        try:
            if not isinstance(given, Mapping):
                given = dict(zip(names, [last, (last, "imag")][: len(names)], strict=True))
            found = {}
            for name, place in given.items():
                index, part = place if isinstance(place, tuple) else (place, "real")
                offset = ("real", "imag")[: self.parts].index(part)
                found[name] = self.parts * range(len(self.places))[index] + offset
        except (TypeError, ValueError, IndexError):
            found = {"": -1}
        if len(set(found.values())) < len(found) or not all(
            isinstance(n, str) and n for n in found
        ):
            raise ModelError(
                f"The background of {self.name} must be a name, or a dict of names to its "
                f'components 0 to {last}, each with "imag" for an imaginary part; not {given!r}.'
            )
        return found


class ComplexScalar(RealScalar):
    r"""A complex scalar multiplet, with the kinetic term $|D\Phi|^2$.

    Each component is $(x + iy)/\sqrt{2}$, with canonical real fields $x$ and $y$.

    Parameters
    ----------
    name : str
        Its name, which no other multiplet may have.
    charges : dict, optional
        Its charge under each `U1`, and its representation under each `SU` (see
        `SU.representation`). By default it is a singlet.
    background : str, pair of str or dict, optional
        The name of $x$ in its last component, so that a doublet is $(0, h/\sqrt{2})$; or two names,
        for $x$ and $y$; or a dict of names to the index of a component, or to ``(index, "imag")``.
    vev : float or sequence of float, optional
        The value of each background field in the physical vacuum, in energy. If any multiplet has
        one, the background fields of those without are zero in that vacuum.
    copies : int, optional
        The number of identical multiplets, up to 320. They get one more index, which ``@`` sums
        over like the others.

    Raises
    ------
    ModelError
        If an argument is invalid, or the multiplet is too large.

    Examples
    --------
    >>> phi = wf.ComplexScalar("Phi", {wf.SU(2, 0.65): 2}, background="h", vev=246.0)
    >>> phi.labels()
    ['Re Phi[0]', 'Im Phi[0]', 'h', 'Im Phi[1]']
    """

    parts = 2

    def real_generators(self, group: Group) -> Array:
        """Make the generators on the real and imaginary part of each component in turn.

        Parameters
        ----------
        group : U1 or SU
            One of the groups under which it is charged.

        Returns
        -------
        numpy.ndarray
            Antisymmetric matrices, of shape (gauge bosons, real components, real components).
        """
        own = self.generators(group)
        blocks = np.array([[-own.imag, -own.real], [own.real, -own.imag]])
        return blocks.transpose(2, 3, 0, 4, 1).reshape(len(own), 2 * own.shape[1], -1)

    def _component(self, index: int) -> Polynomial:
        real, imaginary = ((self.name, 2 * index),), ((self.name, 2 * index + 1),)
        return Polynomial({real: math.sqrt(0.5) + 0j, imaginary: math.sqrt(0.5) * 1j})


class WeylFermion(Multiplet):
    """A two-component fermion multiplet.

    Parameters
    ----------
    name : str
        Its name, which no other multiplet may have.
    charges : dict, optional
        Its charge under each `U1`, and its representation under each `SU` (see
        `SU.representation`). By default it is a singlet.
    right_handed : bool, optional
        Whether it is right-handed. By default it is left-handed.
    copies : int, optional
        The number of identical multiplets, up to 320. They get one more index, which ``@`` sums
        over like the others.

    Raises
    ------
    ModelError
        If an argument is invalid, or the multiplet is too large.

    Examples
    --------
    A Majorana mass of 50:

    >>> n = wf.WeylFermion("N")
    >>> 50 / 2 * n @ n
    25 N^2
    """

    is_fermion = True

    def __init__(
        self,
        name: str,
        charges: Mapping[Group, Any] | None = None,
        *,
        right_handed: bool = False,
        copies: int = 1,
    ) -> None:
        super().__init__(name, charges, copies=copies)
        self.right_handed = [right_handed] * len(self.places)

    @property
    def bar(self) -> Expression:
        r"""The conjugate $\bar\psi$, which joins a fermion of the other hand in a mass term."""
        return self.dagger

    def left_handed_generators(self, group: Group) -> Array:
        """Make the generators with each right-handed component replaced by its conjugate.

        Parameters
        ----------
        group : U1 or SU
            One of the groups under which it is charged.

        Returns
        -------
        numpy.ndarray
            Hermitian matrices, of shape (gauge bosons, components, components).
        """
        own = self.generators(group)
        return np.where(self.right_handed, -own.conj(), own)

    def _component(self, index: int) -> Polynomial:
        return super()._component(~index if self.right_handed[index] else index)


class DiracFermion(WeylFermion):
    """A left-handed and a right-handed fermion multiplet with the same charges.

    Parameters
    ----------
    name : str
        Its name, which no other multiplet may have.
    charges : dict, optional
        Its charge under each `U1`, and its representation under each `SU` (see
        `SU.representation`). By default it is a singlet.
    copies : int, optional
        The number of identical multiplets, up to 320. They get one more index, which ``@`` sums
        over like the others.

    Raises
    ------
    ModelError
        If an argument is invalid, or the multiplet is too large.

    Examples
    --------
    >>> psi, s = wf.DiracFermion("psi", {wf.U1(0.3): 1}), wf.RealScalar("S", background="s")
    >>> yukawas = (30 + 0.5 * s) * psi.bar @ psi
    """

    parts = 2

    def __init__(
        self, name: str, charges: Mapping[Group, Any] | None = None, *, copies: int = 1
    ) -> None:
        super().__init__(name, charges, copies=copies)
        self.indices += (_CHIRALITY,)
        self.places = [(*place, hand) for place in self.places for hand in (0, 1)]
        self.right_handed = [bool(place[-1]) for place in self.places]

    @property
    def bar(self) -> Expression:
        r"""The conjugate $\bar\psi = \psi^\dagger\gamma^0$, which exchanges the two chiralities."""
        ((atom,),) = self.dagger.terms
        entries = {(1 - place[0], *place[1:]): entry for place, entry in atom.entries.items()}
        name = f"{self.name}†γ⁰"
        swapped = Atom(name, f"γ⁰{self.name}", atom.indices, entries, atom.multiplets)
        return Expression({(swapped,): 1 + 0j}, atom.indices)
