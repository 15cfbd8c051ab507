"""The particles that a wall changes the mass of: the model's own, or those that a user lists."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework.errors import InputError
from wallframework.hydro.matched_wall import MatchedWall
from wallframework.model.species import Fermion, Species
from wallframework.potential.masses import (
    HOW_TO_LIST,
    SpeciesFunction,
    checked_species,
    eigenvalues_of,
)
from wallframework.thermo.transition import Transition

#: A function of the fields, as `ThermalModel.species` is; or species with m² as (false, true).
Listed = SpeciesFunction | Sequence[Species] | None


@attrs.frozen(eq=False)
class Eigenstates:
    """One row for each mass eigenstate. Those of a matrix are in ascending order everywhere."""

    transition: Transition
    species: tuple[Species, ...]
    _evaluate: Callable[[Array], list[tuple[Species, Array]]] | None
    _ends: Array | None  # (eigenstates, 2), if m² is known in the two phases only

    @classmethod
    def of(cls, transition: Transition, listed: Listed) -> "Eigenstates":
        if listed is not None and not callable(listed):
            return cls(transition, tuple(listed), None, _listed_ends(listed))
        if not transition.has_potential:
            raise InputError(
                f"An equation of state has no masses, which friction needs. {HOW_TO_LIST}"
            )
        potential = transition.potential
        evaluate = functools.partial(eigenvalues_of, listed) if listed else potential.masses_squared
        at = np.array([transition.nucleation_temperature])
        if not (found := evaluate(transition.end_points(at, at)[1])):
            name = type(potential.model).__name__
            raise InputError(f"{name} lists no masses, which friction needs. {HOW_TO_LIST}")
        return cls(transition, tuple(s for s, rows in found for _ in rows), evaluate, None)

    @property
    def dof(self) -> Array:
        return np.array([[float(species.dof)] for species in self.species])

    @property
    def statistics(self) -> Array:
        """+1 for fermions and −1 for bosons."""
        return np.array([[1.0 if isinstance(s, Fermion) else -1.0] for s in self.species])

    def at_ends(self, walls: Sequence[MatchedWall]) -> tuple[Array, Array]:
        """m² (eigenstates, walls) ahead and behind."""
        return self.at_temperatures(*np.array([(w.t_plus, w.t_minus) for w in walls]).T)

    def at_temperatures(self, t_plus: Array, t_minus: Array) -> tuple[Array, Array]:
        if self._ends is not None:
            both = np.repeat(self._ends, len(t_plus), axis=1)
        else:
            both = self.along(np.hstack(self.transition.end_points(t_plus, t_minus)), np.empty(0))
        return both[:, : len(t_plus)], both[:, len(t_plus) :]

    def along(self, fields: Array, shares: Array) -> Array:
        """m² at fields that are these shares of the way. Two values are joined as φ² joins them."""
        if self._ends is not None:
            return self._ends[:, :1] + np.diff(self._ends) * shares**2
        assert self._evaluate is not None
        return np.concatenate([rows for _, rows in self._evaluate(fields)])


def _listed_ends(listed: Any) -> Array:
    try:
        ends = np.array([species.mass_squared for species in checked_species(listed)], dtype=float)
    except (TypeError, ValueError):
        ends = np.empty(0)
    if ends.shape[1:] != (2,) or not np.isfinite(ends).all():
        raise InputError(f"Each species needs its m² in both phases. {HOW_TO_LIST}")
    return ends
