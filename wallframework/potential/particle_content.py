"""What a potential can tell of the particles behind it, as far as its `Capabilities` go."""

import abc
from typing import TYPE_CHECKING

import numpy as np

from wallframework._numerics import EPSILON, Array
from wallframework.errors import InputError
from wallframework.model.base import ThermalModel
from wallframework.model.lagrangian.model import Derivation
from wallframework.model.species import Species


class ParticleContent(abc.ABC):
    """The part of an `EffectivePotential` that gives its masses and its Lagrangian."""

    __slots__ = ()

    if TYPE_CHECKING:  # a field of the subclass

        @property
        def model(self) -> ThermalModel: ...

    @abc.abstractmethod
    def spectrum(self, fields: Array, temperature: float) -> list[tuple[Species, Array]]:
        """List the thermal masses that run in the loops, at one point.

        Parameters
        ----------
        fields : ndarray
            The fields, of shape (n,), in energy.
        temperature : float
            T, in energy.

        Returns
        -------
        list of (Species, ndarray)
            Each species with its eigenvalues of m²(φ, T), in energy². It is empty if they are not
            known.
        """

    @abc.abstractmethod
    def masses_squared(self, fields: Array) -> list[tuple[Species, Array]]:
        """List the masses of the particles at T = 0.

        Parameters
        ----------
        fields : ndarray
            The fields, of shape (n, M), in energy.

        Returns
        -------
        list of (Species, ndarray)
            Each species with its eigenvalues of m²(φ), of shape (eigenstates, M), in energy². It is
            empty if they are not known.
        """

    def tachyons(self, fields: Array, temperature: float) -> Array:
        """Find the negative squared masses at one point, where V has an imaginary part.

        Parameters
        ----------
        fields : ndarray
            The fields, of shape (n,), in energy.
        temperature : float
            T, in energy.

        Returns
        -------
        ndarray
            The negative eigenvalues of m²/T² in the `spectrum`.
        """
        ratios = [
            masses[masses < -1e3 * EPSILON * np.abs(masses).max() - 1e-12 * temperature**2]
            for _, masses in self.spectrum(fields, temperature)
        ]
        return np.concatenate([np.empty(0), *ratios]) / temperature**2

    @property
    def mu(self) -> float:
        """The renormalisation scale μ, in energy, if the `capabilities` include ``loops``."""
        raise self._lacks("loops")

    @property
    def derivation(self) -> Derivation:
        """All that follows from the Lagrangian, if the `capabilities` include ``lagrangian``."""
        raise self._lacks("Lagrangian")

    def hessian_in_all_components(self, fields: Array, temperature: Array) -> Array:
        """Evaluate ∂²V in every real scalar of the Lagrangian, also those with no background.

        Parameters
        ----------
        fields : ndarray
            The fields, of shape (n, M), in energy.
        temperature : ndarray
            T, of shape (M,), in energy.

        Returns
        -------
        ndarray
            The Hessians, of shape (M, N, N) for N real scalars, in energy².

        Raises
        ------
        InputError
            If the potential does not follow from a Lagrangian.
        """
        raise self._lacks("Lagrangian")

    def model_at_scale(self, vacuum: Array | None, scale: float) -> ThermalModel:
        """Run the Lagrangian's couplings to another renormalisation scale, at one loop.

        Parameters
        ----------
        vacuum : ndarray or None
            The vacuum, of shape (n, 1) and in energy, whose on-shell conditions are to be kept.
        scale : float
            The new μ, in energy.

        Returns
        -------
        ThermalModel
            The same physics, written at that μ.

        Raises
        ------
        InputError
            If the potential does not follow from a Lagrangian.
        """
        raise self._lacks("Lagrangian")

    def _lacks(self, what: str) -> InputError:
        return InputError(f"The potential of {type(self.model).__name__} has no {what}.")
