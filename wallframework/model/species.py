"""The particles that run in the loops."""

import math
import numbers
from typing import Any

import attrs

from wallframework._io.parameters import IF_GIVEN
from wallframework.errors import ModelError

PARTICLES = TOP, WEAK_BOSON, OTHER = "top", "weak-boson", "other"


@attrs.frozen
class Species:
    """Particles with a field-dependent mass. Use `Scalar`, `Fermion` or `Vector`.

    mass_squared: m²(φ), in energy², with the shape of one field or constant.
    dof: real degrees of freedom, always positive; for a matrix, those of each eigenstate.
    mass_matrix: instead of ``mass_squared``, the rows of a real symmetric matrix of m².
    debye: c in the thermal mass Π = c T², used by the daisy schemes. For a matrix, one
        number for each row, or a matrix.
    particle: "top", "weak-boson" or "other", which decides its collision rate. By default a fermion
        called "t" or "top" is the top quark, and a vector called "W" or "Z" a weak boson.
    """

    name: str
    mass_squared: Any = None
    dof: float = 1
    mass_matrix: Any = attrs.field(default=None, kw_only=True)
    debye: Any = attrs.field(default=None, kw_only=True)
    particle: str | None = attrs.field(default=None, kw_only=True, metadata=IF_GIVEN)

    def validate(self) -> None:
        if (self.mass_squared is None) == (self.mass_matrix is None):
            raise ModelError(f"Species {self.name!r} needs one of mass_squared and mass_matrix.")
        if self.particle not in (None, *PARTICLES):
            raise ModelError(
                f"Species {self.name!r} has particle={self.particle!r}. Known: "
                f"{', '.join(PARTICLES)}."
            )
        self._validate_dof()

    def _validate_dof(self) -> None:
        if not (isinstance(self.dof, numbers.Real) and math.isfinite(self.dof) and self.dof >= 0):
            raise ModelError(
                f"Species {self.name!r} has dof={self.dof!r}. Give a number that is not negative: "
                "the class of the species sets the sign."
            )


@attrs.frozen
class Scalar(Species):
    """Spin 0. A real scalar has ``dof=1``."""


@attrs.frozen
class Fermion(Species):
    """Spin 1/2. A Weyl fermion has ``dof=2``, a Dirac fermion 4 and a quark 12."""

    dof: float = attrs.field(default=None)


@attrs.frozen
class Vector(Species):
    """Spin 1, in Landau gauge, with ``dof=3`` for each boson.

    A third of ``dof`` is longitudinal, and only that third takes the Debye mass.
    """

    dof: float = 3


@attrs.frozen
class TreeScalars(Scalar):
    """The fluctuations of the model's own fields: m²_ij = ∂²V_tree/∂φ_i∂φ_j, found for you."""

    # attrs moves a redefined field last, so those after it are repeated to keep their order.
    name: str = "tree scalars"
    mass_squared: Any = None
    dof: float = 1

    def validate(self) -> None:
        if self.mass_squared is not None or self.mass_matrix is not None:
            raise ModelError("TreeScalars takes its masses from the tree potential.")
        self._validate_dof()
