"""The mass eigenvalues of species that a user lists beside a potential."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from wallframework._kernels import eigensystem
from wallframework._numerics import Array
from wallframework.errors import InputError
from wallframework.model import calls
from wallframework.model.species import Species, TreeScalars

#: From fields (n, M) to the species, as `ThermalModel.species`.
SpeciesFunction = Callable[[Array], Sequence[Species]]
HOW_TO_LIST = (
    'List them as species=[Fermion("top", (m2_false, m2_true), 12), ...], or as a function of the '
    "fields like ThermalModel.species. A PotentialModel may also have that method itself."
)


def eigenvalues_of(function: SpeciesFunction, fields: Array) -> list[tuple[Species, Array]]:
    """Each species with its m² (eigenstates, M), in ascending order."""
    found = []
    for species in checked_species(calls.call(function, fields)):
        rows = [[species.mass_squared]] if species.mass_matrix is None else species.mass_matrix
        matrix = np.array([[m + 0 * fields[0] for m in row] for row in rows], dtype=float)
        if not np.isfinite(matrix).all():
            raise InputError(f"The squared mass of species {species.name!r} is not finite.")
        found.append((species, eigensystem(matrix)[0]))
    return found


def checked_species(listed: Any) -> Sequence[Species]:
    if not isinstance(listed, Sequence) or not all(isinstance(s, Species) for s in listed):
        raise InputError(
            f"Expected a list of Scalar, Fermion and Vector, not {listed!r}. {HOW_TO_LIST}"
        )
    for species in listed:
        if isinstance(species, TreeScalars):
            raise InputError(
                "TreeScalars gets its masses from the one-loop scheme. Here, list them as a Scalar "
                "with a mass_matrix."
            )
        species.validate()
    return listed
