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

    Parameters
    ----------
    name : str
        What warnings and `RelaxationFriction` call it.
    mass_squared : float or ndarray, optional
        m²(φ), in energy²: a constant, or an array with the shape of one field.
    dof : float, optional
        The real degrees of freedom of each eigenstate. They are positive for fermions too.
    mass_matrix : sequence of sequences, optional
        In place of ``mass_squared``: the rows of a real symmetric matrix of m², in energy².
    debye : float or array_like, optional
        The c of the thermal mass Π = c T², which the daisy resummation uses. A matrix takes one c
        for each row, or a matrix of them.
    particle : str, optional
        ``"top"``, ``"weak-boson"`` or ``"other"``, which decides its collision rate. By default a
        fermion called "t" or "top" is the top quark, and a vector called "W" or "Z" a weak boson.
    """

    name: str
    mass_squared: Any = None
    dof: float = 1
    mass_matrix: Any = attrs.field(default=None, kw_only=True)
    debye: Any = attrs.field(default=None, kw_only=True)
    particle: str | None = attrs.field(default=None, kw_only=True, metadata=IF_GIVEN)

    def validate(self) -> None:
        """Check the declaration. Every run does this.

        Raises
        ------
        ModelError
            If the mass is not given exactly once, ``dof`` is negative, or ``particle`` is unknown.
        """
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
    """Particles of spin 0.

    Parameters
    ----------
    name : str
        What warnings and `RelaxationFriction` call it.
    mass_squared : float or ndarray, optional
        m²(φ), in energy²: a constant, or an array with the shape of one field.
    dof : float, optional
        The real degrees of freedom of each eigenstate: 1 for a real scalar, which is the default.
    mass_matrix : sequence of sequences, optional
        In place of ``mass_squared``: the rows of a real symmetric matrix of m², in energy².
    debye : float or array_like, optional
        The c of the thermal mass Π = c T², which the daisy resummation uses. A matrix takes one c
        for each row, or a matrix of them.
    particle : str, optional
        ``"top"``, ``"weak-boson"`` or ``"other"``, which decides its collision rate. By default a
        fermion called "t" or "top" is the top quark, and a vector called "W" or "Z" a weak boson.

    Examples
    --------
    Two real fields that mix, with their thermal masses:

    >>> mixed = wf.Scalar("h, s", mass_matrix=[[4.0, 1.0], [1.0, 9.0]], debye=[0.4, 0.2])
    """


@attrs.frozen
class Fermion(Species):
    """Particles of spin 1/2. For a mass matrix M, give M†M.

    Parameters
    ----------
    name : str
        What warnings and `RelaxationFriction` call it.
    mass_squared : float or ndarray, optional
        m²(φ), in energy²: a constant, or an array with the shape of one field.
    dof : float
        The real degrees of freedom of each eigenstate: 2 for Weyl, 4 for Dirac, 12 for a quark.
    mass_matrix : sequence of sequences, optional
        In place of ``mass_squared``: the rows of a real symmetric matrix of m², in energy².
    debye : float or array_like, optional
        The c of the thermal mass Π = c T², which the daisy resummation uses. A matrix takes one c
        for each row, or a matrix of them.
    particle : str, optional
        ``"top"``, ``"weak-boson"`` or ``"other"``, which decides its collision rate. By default a
        fermion called "t" or "top" is the top quark, and a vector called "W" or "Z" a weak boson.

    Examples
    --------
    >>> quark = wf.Fermion("heavy quark", mass_squared=173.0**2, dof=12, particle="top")
    """

    dof: float = attrs.field(default=None)


@attrs.frozen
class Vector(Species):
    """Particles of spin 1, in Landau gauge. Only the longitudinal third takes the Debye mass.

    Parameters
    ----------
    name : str
        What warnings and `RelaxationFriction` call it.
    mass_squared : float or ndarray, optional
        m²(φ), in energy²: a constant, or an array with the shape of one field.
    dof : float, optional
        The real degrees of freedom of each eigenstate: 3 for one boson, which is the default.
    mass_matrix : sequence of sequences, optional
        In place of ``mass_squared``: the rows of a real symmetric matrix of m², in energy².
    debye : float or array_like, optional
        The c of the thermal mass Π = c T², which the daisy resummation uses. A matrix takes one c
        for each row, or a matrix of them.
    particle : str, optional
        ``"top"``, ``"weak-boson"`` or ``"other"``, which decides its collision rate. By default a
        fermion called "t" or "top" is the top quark, and a vector called "W" or "Z" a weak boson.
    """

    dof: float = 3


@attrs.frozen
class TreeScalars(Scalar):
    r"""The fluctuations of the model's own background fields.

    Their mass matrix is the Hessian of the tree potential, which is computed for you:

    $$m_{ij}^2 = \frac{\partial^2 V_\mathrm{tree}}{\partial\phi_i\,\partial\phi_j}$$

    Parameters
    ----------
    name : str, optional
        What warnings and `RelaxationFriction` call it.
    mass_squared : None
        Must not be given.
    dof : float, optional
        The real degrees of freedom of each eigenstate. By default 1.
    mass_matrix : None
        Must not be given.
    debye : float or array_like, optional
        The c of the thermal mass Π = c T², which the daisy resummation uses. A matrix takes one c
        for each row, or a matrix of them.
    particle : str, optional
        ``"top"``, ``"weak-boson"`` or ``"other"``, which decides its collision rate. By default a
        fermion called "t" or "top" is the top quark, and a vector called "W" or "Z" a weak boson.
    """

    # attrs moves a redefined field last, so those after it are repeated to keep their order.
    name: str = "tree scalars"
    mass_squared: Any = None
    dof: float = 1

    def validate(self) -> None:
        if self.mass_squared is not None or self.mass_matrix is not None:
            raise ModelError("TreeScalars takes its masses from the tree potential.")
        self._validate_dof()
