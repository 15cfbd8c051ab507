"""A smooth stand-in for a potential that ripples, as a spline through a rounded table does."""

from typing import Any

import attrs
import numpy as np

from wallframework._numerics.tolerances import TOLERANCES
from wallframework.model.tabulated import TabulatedModel
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.scales import Noise
from wallframework.warning_codes import Code

_POINTS = {1: 128, 2: 48}  # along each axis, for so many fields


def smoothed_if_rough(potential: EffectivePotential) -> EffectivePotential | None:
    """The potential with a fit in place of the model's values, and a warning that says so.

    None if there is no need, or if the domain is no box of up to three dimensions.
    """
    domain, model, ripple = potential.domain, potential.model, potential.noise.ripple
    count = _POINTS.get(len(model.field_names))
    if (
        not potential.capabilities.black_box
        or potential.capabilities.fitted
        or ripple < TOLERANCES.smoothing * potential.scales.min_potential_scale
        or not (count and np.isfinite([domain.low, domain.high]).all())
    ):
        return None
    *fields, temperatures = grids = np.linspace(domain.low[:, 0], domain.high[:, 0], count).T
    points = np.array(np.meshgrid(*grids, indexing="ij"))
    values = potential.own_values(points.reshape(len(points), -1)).reshape(points.shape[1:])
    table = TabulatedModel(fields, temperatures, values, field_names=model.field_names)
    warning = Code.POTENTIAL_SMOOTHED.warning(
        f"V has a noise of about {ripple:.1e}, as a table with few digits has, and was smoothed. "
        "TabulatedModel does that better, from the table itself."
    )
    fit: dict[str, Any] = {
        "function": table.potential,
        "fit_errors": table._fit_errors,
        "label": "smoothed",
    }
    warnings = (*potential.warnings, warning)
    return attrs.evolve(potential, noise=Noise(), rotations=None, warnings=warnings, **fit)
