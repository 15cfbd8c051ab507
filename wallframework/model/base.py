"""The classes that users subclass."""

import abc
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from wallframework._numerics import Array
from wallframework.model.species import Species

#: From points (n, M) and T to the errors of V and of T² ∂²V/∂T² there.
FitErrors = Callable[[Array, float], tuple[float, float]]


class ThermalModel(abc.ABC):
    """A model, given by its tree potential and its particles. Any one unit of energy will do.

    Its effective potential is, in Landau gauge and taking the real part,

        V = V_tree + V_ct + Σ ± n m⁴ (ln(m²/μ²) − c) / 64π² + Σ ± n T⁴ J(m²/T²) / 2π²
            − light_dof π² T⁴ / 90

    (arXiv:2511.22711, section 4), with the lower sign for fermions. Methods get ``fields`` of
    shape (n_fields, ...): unpack the first axis and let the rest broadcast.

    Each setting below may be a class attribute, a property or a parameter of the model.
    """

    #: One name for each real, canonically normalised background field.
    field_names: Sequence[str]
    #: Effective massless states that `species` does not list (bosons + 7/8 fermions).
    light_dof: float = 0.0
    #: "full", or "high-temperature" for the expansion cut after the term linear in T.
    thermal_functions: str = "full"
    #: "none", "parwani" or "arnold-espinosa".
    daisy: str = "none"
    #: "msbar", or "on-shell" to keep the tree-level vacuum and its masses.
    renormalisation: str = "msbar"
    #: μ. By default, the field value of the tree-level vacuum.
    renormalisation_scale: float | None = None
    #: Optional hint: the rough distance in field space between phases.
    field_scale: float | None = None
    #: Optional: the lowest and highest temperature at which V is defined. It is never left.
    temperature_range: tuple[float, float] | None = None
    #: Optional: the same for each field, as (low, high), with None for no limit.
    field_ranges: Sequence[tuple[float | None, float | None]] | None = None
    #: Optional: the vacuum at which on-shell conditions hold, and in which the history should end.
    physical_vacuum: Sequence[float] | None = None
    #: Optional hint: points in field space from which to look for more phases.
    phase_guesses: Sequence[Sequence[float]] = ()

    _own_scheme: ClassVar[str] = "one-loop"

    @abc.abstractmethod
    def tree_potential(self, fields: Array) -> Any:
        """V_tree(φ), in energy⁴."""

    def species(self, fields: Array) -> Sequence[Species]:
        """The particles whose masses depend on the fields."""
        return ()

    def counterterms(self, fields: Array) -> Any:
        """Finite counterterms V_ct(φ), in energy⁴, added to the MS-bar potential."""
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
    """A model given by its whole effective potential V(φ, T)."""

    _own_scheme: ClassVar[str] = "given"

    @abc.abstractmethod
    def potential(self, fields: Array, temperature: Array) -> Any:
        """V(φ, T) in energy⁴, with the radiation term −g π² T⁴ / 90, since p = −V.

        A ``light_dof`` set on the model adds that many massless states on top.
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
