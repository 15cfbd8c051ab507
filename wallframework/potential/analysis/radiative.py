"""The vacua of a model whose tree potential has none, as in Coleman and Weinberg's."""

import numpy as np

from wallframework._numerics import Array, length
from wallframework._numerics.tolerances import TOLERANCES
from wallframework.errors import UnboundedError
from wallframework.potential.analysis.vacua import Vacua, find_vacua
from wallframework.potential.effective import EffectivePotential
from wallframework.warning_codes import Code, CodedWarning

_TREE_UNBOUNDED = "The tree potential is unbounded below"


def radiative_vacua(
    potential: EffectivePotential, unbounded: UnboundedError | None
) -> Vacua | None:
    """The vacua of the one-loop potential. None if it has no scale.

    An MS-bar quartic may be negative at μ, so that the tree potential is ``unbounded``. That error
    stands only if the loops do not stabilise V before their logarithms grow large.
    """
    try:
        vacua = find_vacua(potential)
    except UnboundedError as error:
        if unbounded is None:
            raise
        raise UnboundedError(
            f"{_TREE_UNBOUNDED}, and at μ = {potential.mu:.6g} the loops do not make a stable "
            f"vacuum. {error} Loops of fermions destabilise V at fields far above μ."
        ) from None
    if vacua is None:
        if unbounded:
            raise unbounded
        return None
    if unbounded:
        _require_stabilised(vacua, unbounded)
    return vacua._replace(warnings=(*vacua.warnings, *_logarithm_warnings(vacua)))


def _require_stabilised(vacua: Vacua, unbounded: UnboundedError) -> None:
    potential, vacuum = vacua.potential, vacua.minima.fields[:, :1]
    # An instability that the loops cause, as the top's does, is no fault of the tree potential.
    if vacua.unbounded_at is not None and _tree_falls(potential, vacuum, vacua.unbounded_at):
        raise unbounded
    furthest = vacua.minima.fields[:, length(vacua.minima.fields).argmax()]
    if (ratio := float(length(furthest)) / potential.mu) > TOLERANCES.radiative_limit:
        raise UnboundedError(
            f"{_TREE_UNBOUNDED}, and the loops make a vacuum only at "
            f"{potential.describe(furthest)}, which is {ratio:.2g} times μ. One loop does not hold "
            "there. Check the signs of the quartic couplings. If that vacuum is meant, give the "
            "couplings at a renormalisation_scale near the masses in it."
        )


def _tree_falls(potential: EffectivePotential, vacuum: Array, point: Array) -> bool:
    """Whether the tree potential is lower at the point (n, 1) than in the vacuum."""
    points = np.vstack([np.hstack([vacuum, point]), np.full(2, potential.scales.warm)])
    at_vacuum, at_point = potential.own_values(points)
    return not at_point > at_vacuum


def _logarithm_warnings(vacua: Vacua) -> list[CodedWarning]:
    """The loops are the whole of such a vacuum, so it is only as good as their ln(m²/μ²)."""
    potential, vacuum = vacua.potential, vacua.minima.fields[:, :1]
    if not vacua.shape.sectors:
        return []
    squares = (float(masses.max()) for _, masses in potential.masses_squared(vacuum))
    ratio = max([0.0, *squares]) ** 0.5 / potential.mu
    if not ratio or 1 / TOLERANCES.large_logarithm < ratio < TOLERANCES.large_logarithm:
        return []
    text = (
        f"The loops make the vacuum, at {potential.describe(vacuum[:, 0])}. Its heaviest particle "
        f"has m/μ = {ratio:.2g}, so their logarithms are large and higher orders matter. Give the "
        f"couplings at a renormalisation_scale near {ratio * potential.mu:.3g}."
    )
    return [Code.LARGE_LOGARITHM.warning(text)]
