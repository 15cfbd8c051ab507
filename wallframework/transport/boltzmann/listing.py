"""A model's matrix elements, for people to read."""

from collections.abc import Sequence

import numpy as np

from wallframework._numerics import length
from wallframework.errors import InputError, stage, unknown_name
from wallframework.model.base import ThermalModel
from wallframework.model.calls import require_positive
from wallframework.model.matrix_elements import MatrixElements
from wallframework.potential.schemes import analyse_model
from wallframework.transport.boltzmann.plasma import Plasma
from wallframework.transport.boltzmann.schemes import DEFAULT, SCHEMES


@stage("matrix elements")
def matrix_elements(
    model: ThermalModel,
    temperature: float | None = None,
    *,
    interactions: Sequence[str] | None = None,
    scheme: str = DEFAULT,
) -> MatrixElements:
    """Derive a model's leading-logarithm 2 → 2 matrix elements and thermal masses.

    The species are the mass eigenstates of the vacuum, and the vertices those of the symmetric
    point. `BoltzmannWall.matrix_elements` gives those that a run has used.

    Parameters
    ----------
    model : ThermalModel
        A `LagrangianModel`, or a model with a method ``collisions``.
    temperature : float, optional
        In the model's unit of energy. Only cubic couplings and the scalars' own masses depend on
        it. By default it is the size of the vacuum's fields.
    interactions : list of str, optional
        As for `BoltzmannFriction`.
    scheme : {"asymptotic", "wallgo"}, optional
        As for `BoltzmannFriction`.

    Returns
    -------
    MatrixElements
        Print it to see each process.

    Raises
    ------
    InputError
        If the model does not give its interactions.

    Examples
    --------
    >>> elements = wf.matrix_elements(wf.load_model("real-singlet"), interactions=["gluon"])
    >>> print(f"{elements.thermal_masses['gluon']:.2f}")
    1.31
    """
    if not isinstance(model, ThermalModel):
        raise InputError(f"matrix_elements needs a ThermalModel, not {type(model).__name__}.")
    if scheme not in SCHEMES:
        raise unknown_name("scheme", scheme, SCHEMES)
    analysis = analyse_model(model, None, 1.0)
    vacuum = (analysis.physical_vacuum or analysis.vacua).fields[:, :1].astype(float)
    if temperature is None:
        temperature = float(length(vacuum)[0]) or analysis.lightest
    names = [interactions] if isinstance(interactions, str) else interactions
    plasma = Plasma.of(
        analysis.potential,
        np.zeros_like(vacuum),
        vacuum,
        require_positive("temperature", temperature),
        names,
    )
    return plasma.elements(SCHEMES[scheme], None)
