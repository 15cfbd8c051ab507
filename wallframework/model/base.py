"""The classes that users subclass."""

import abc
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from wallframework._numerics import Array
from wallframework.model.species import Species

#: From points (n, M) and T to the errors of V and of T² ∂²V/∂T² there.
FitErrors = Callable[[Array, float], tuple[float, float]]


class ThermalModel(abc.ABC):
    r"""A model that is given by its tree potential and its particles' masses.

    Any one unit of energy will do. The effective potential is that of `OneLoop`, in Landau gauge
    and with the real part taken (arXiv:2511.22711, section 4):

    $$V = V_\mathrm{tree} + V_\mathrm{ct} + \sum_i \pm n_i\left[
    \frac{m_i^4}{64\pi^2}\left(\ln\frac{m_i^2}{\mu^2} - c_i\right)
    + \frac{T^4}{2\pi^2} J_i\left(\frac{m_i^2}{T^2}\right)\right]
    - g_\mathrm{light}\frac{\pi^2 T^4}{90}$$

    A subclass must define ``field_names`` and `tree_potential`. It may define `species`,
    `counterterms` and the settings below, each as a class attribute, a property or a parameter.
    The methods get ``fields`` of shape (n_fields, ...): unpack the first axis, and let the rest
    broadcast. `LagrangianModel` has other defaults, and derives several settings.

    Attributes
    ----------
    field_names : sequence of str
        One name for each real, canonically normalised background field.
    light_dof : float
        The massless degrees of freedom (bosons + 7/8 fermions) that `species` does not list. By
        default 0. The wall velocity depends on their pressure.
    thermal_functions : str
        ``"full"`` (the default), or ``"high-temperature"`` for the expansion of $J_i$, cut after
        the term linear in T.
    daisy : str
        The resummation of thermal masses: ``"none"`` (the default), ``"parwani"`` or
        ``"arnold-espinosa"``.
    renormalisation : str
        ``"msbar"`` (the default), or ``"on-shell"`` to keep the tree-level vacuum and its masses.
    renormalisation_scale : float or None
        μ, in energy. By default the field value of the tree-level vacuum, or its mass if that is 0.
    field_scale : float or None
        A hint: the rough distance between phases in field space, in energy. A periodic V needs it.
    temperature_range : tuple of float or None
        The lowest and highest T at which V holds. V is never evaluated outside it.
    field_ranges : sequence of tuple or None
        The same as (low, high) for each field, with None for no limit.
    physical_vacuum : sequence of float or None
        The fields of the vacuum in which the on-shell conditions hold and the cooling history
        should end. By default the conditions hold in the global minimum of the tree potential.
    phase_guesses : sequence of sequences
        A hint: points in field space from which to look for more phases.

    Examples
    --------
    >>> class AbelianHiggs(wf.ThermalModel):
    ...     field_names = ("phi",)
    ...     light_dof = 106.75
    ...
    ...     def tree_potential(self, fields):
    ...         return 0.03 / 4 * (fields[0] ** 2 - 100**2) ** 2
    ...
    ...     def species(self, fields):
    ...         return [wf.Vector("A", mass_squared=(0.8 * fields[0]) ** 2, dof=3)]
    >>> print(f"{wf.WallVelocityPipeline().run(AbelianHiggs()).critical_temperature:.1f}")
    54.5
    """

    field_names: Sequence[str]
    light_dof: float = 0.0
    thermal_functions: str = "full"
    daisy: str = "none"
    renormalisation: str = "msbar"
    renormalisation_scale: float | None = None
    field_scale: float | None = None
    temperature_range: tuple[float, float] | None = None
    field_ranges: Sequence[tuple[float | None, float | None]] | None = None
    physical_vacuum: Sequence[float] | None = None
    phase_guesses: Sequence[Sequence[float]] = ()

    _own_scheme: ClassVar[str] = "one-loop"

    @abc.abstractmethod
    def tree_potential(self, fields: Array) -> Any:
        """Give the tree-level potential.

        Parameters
        ----------
        fields : ndarray
            The background fields, of shape (n_fields, ...), in the model's unit of energy.

        Returns
        -------
        ndarray
            V_tree(φ) in energy⁴, with the shape of one field.
        """

    def species(self, fields: Array) -> Sequence[Species]:
        """List the particles whose masses depend on the fields.

        Parameters
        ----------
        fields : ndarray
            The background fields, of shape (n_fields, ...), in the model's unit of energy.

        Returns
        -------
        sequence of Species
            The same particles in the same order at every call. By default none.
        """
        return ()

    def counterterms(self, fields: Array) -> Any:
        """Give finite counterterms of your own, which are added to the MS-bar potential.

        Parameters
        ----------
        fields : ndarray
            The background fields, of shape (n_fields, ...), in the model's unit of energy.

        Returns
        -------
        float or ndarray
            V_ct(φ), in energy⁴. By default zero.
        """
        return 0.0

    def collisions(self) -> Any:
        """Give the interactions that the Boltzmann equation needs. A `LagrangianModel` has them.

        Returns
        -------
        Lagrangian or MatrixElements or None
            A Lagrangian with the model's fields as its backgrounds, from which the species, their
            masses and their matrix elements are derived. Or the matrix elements of the model's own
            `species`. By default None, so that `BoltzmannFriction` is refused.
        """
        return None

    def _start_afresh(self) -> None:  # noqa: B027
        """Called before each run, for a model that keeps what it has derived."""


class PotentialModel(ThermalModel):
    """A model that is given by its whole effective potential V(φ, T).

    A subclass must define ``field_names`` and `potential`. It may set ``light_dof`` and the ranges
    and hints of `ThermalModel`, and define `species` to give a friction its masses. No loops are
    added.

    Examples
    --------
    >>> class Toy(wf.PotentialModel):
    ...     field_names = ("phi",)
    ...     light_dof = 106.75
    ...
    ...     def potential(self, fields, t):
    ...         (phi,) = fields
    ...         return 0.2 * (t**2 - 1e4) * phi**2 - 0.03 * t * phi**3 + phi**4 / 80
    >>> print(f"{wf.WallVelocityPipeline().run(Toy()).critical_temperature:.2f}")
    104.83
    """

    _own_scheme: ClassVar[str] = "given"

    @abc.abstractmethod
    def potential(self, fields: Array, temperature: Array) -> Any:
        r"""Give the effective potential, which is the free energy density.

        The pressure is −V, so V needs its radiation term $-g\pi^2T^4/90$. Write it out, or set
        ``light_dof``, which adds that many degrees of freedom.

        Parameters
        ----------
        fields : ndarray
            The background fields, of shape (n_fields, ...), in the model's unit of energy.
        temperature : ndarray
            T in the same unit, which broadcasts with one field.

        Returns
        -------
        ndarray
            V(φ, T) in energy⁴, with the shape of one field.
        """

    def tree_potential(self, fields: Array) -> Any:
        return self.potential(fields, 0.0 * fields[0])

    @property
    def _lists_masses(self) -> bool:
        """Whether `_masses` is known, as it is for the models of some other codes."""
        return False

    def _masses(self, fields: Array, temperature: Array) -> Sequence[Species]:
        """The bosons at one point, each with its m² there, thermal mass included."""
        return ()

    @property
    def _fit_errors(self) -> FitErrors | None:
        """How to find the errors of V, if it is a fit to a table."""
        return None
