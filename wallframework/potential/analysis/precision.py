"""Warnings that the rounding error of V may hide a transition."""

import numpy as np

from wallframework._numerics import Array, length
from wallframework._numerics.tolerances import TOLERANCES
from wallframework.potential.analysis.vacua import Vacua
from wallframework.potential.effective import EffectivePotential
from wallframework.warning_codes import Code, CodedWarning

_ADVICE = (
    "A far heavier sector, or a large constant in V, costs this precision. Run the light sector "
    "as a model of its own, with the heavy fields fixed at their vacuum values."
)


def hidden_sector_warnings(potential: EffectivePotential, vacua: Vacua) -> list[CodedWarning]:
    """Whether a whole sector may lie below the rounding error of V around these vacua."""
    for radius, direction in vacua.shape.unresolved:
        if not _is_goldstone(potential, vacua.minima.fields[:, :1], direction):
            text = (
                f"Along {_name(potential, direction)}, V shows no mass term, and its rounding "
                f"error hides its shape within {radius:.2g} of the vacuum. A transition at a "
                f"smaller field value would be missed. {_ADVICE}"
            )
            return [Code.SECTOR_UNRESOLVED.warning(text)]
    return []


def precision_warnings(potential: EffectivePotential, vacua: Vacua) -> list[CodedWarning]:
    """Whether the lightest sector is barely above the rounding error of V, or may lie below it."""
    if hidden := hidden_sector_warnings(potential, vacua):
        return hidden
    scales = potential.scales
    share = potential.noise.at_vacuum / scales.min_potential_scale
    if share < TOLERANCES.unresolved_sector:
        return []
    lightest = scales.axes[:, scales.potential_scales.argmin()]
    text = (
        f"The rounding error of V is {share:.0e} of its variation along "
        f"{_name(potential, lightest)}, so a first-order transition there may be missed, or pass "
        f"for a continuous one. {_ADVICE}"
    )
    return [Code.SECTOR_UNRESOLVED.warning(text)]


def _is_goldstone(potential: EffectivePotential, vacuum: Array, direction: Array) -> bool:
    """Whether a continuous symmetry explains why V has no mass term in this direction."""
    if not potential.rotations:
        return False
    tangents = potential.rotations.tangents(vacuum)[..., 0].T
    tangents = tangents[:, length(tangents) > TOLERANCES.same_vacuum * length(tangents).max()]
    along = tangents @ np.linalg.lstsq(tangents, direction, rcond=TOLERANCES.same_vacuum)[0]
    return bool(along @ along > 0.99)


def _name(potential: EffectivePotential, direction: Array) -> str:
    """The field that a direction mostly lies along."""
    return potential.model.field_names[int(np.abs(direction).argmax())]
