"""The critical bubble, as plugins give and receive it."""

import functools
import math
from typing import Any

import attrs
import numpy as np
import scipy

from wallframework._numerics import Array, length
from wallframework.errors import InputError


def _as_array(values: Any) -> Array:
    return np.asarray(values, dtype=float)


@attrs.frozen(eq=False)
class Bounce:
    r"""The critical bubble at one temperature: the O(3) solution of the bounce equation.

    $$\phi_i'' + \frac{2}{r}\phi_i' = \frac{\partial V}{\partial\phi_i},\qquad
    S_3 = 4\pi\int r^2\left(\tfrac12\phi'^2 + V - V_\mathrm{false}\right)dr$$

    Parameters
    ----------
    temperature : float
        T, in the model's unit of energy.
    action : float
        S₃, in the same unit.
    radii : ndarray
        Ascending radii in 1/energy, from 0 to where the fields are in the false phase.
    fields : ndarray
        φ(r), of shape (n_fields, len(radii)).

    Raises
    ------
    InputError
        If the radii do not ascend, or the fields do not have their shape.
    """

    temperature: float
    action: float
    radii: Array = attrs.field(converter=_as_array, repr=False)
    fields: Array = attrs.field(converter=_as_array, repr=False)

    def __attrs_post_init__(self) -> None:
        radii, fields = self.radii, self.fields
        fits = radii.ndim == 1 and fields.ndim == 2 and fields.shape[1] == len(radii) > 3
        if not (fits and (np.diff(radii) > 0).all() and math.isfinite(fields.sum())):
            raise InputError(
                "A Bounce needs four or more ascending radii, and finite fields of shape "
                f"(n_fields, len(radii)). These have the shapes {radii.shape} and {fields.shape}."
            )

    @property
    def radius(self) -> float:
        """The radius at which the fields have fallen halfway from the centre, in 1/energy."""
        heights = length(self.fields - self.fields[:, -1:])
        last = int(np.flatnonzero(heights > heights[0] / 2)[-1])
        return float(
            np.interp(-heights[0] / 2, -heights[last : last + 2], self.radii[last : last + 2])
        )

    def profile(self, radii: Any) -> Array:
        """Interpolate the fields.

        Parameters
        ----------
        radii : array_like
            Radii in 1/energy. Beyond the last known one, the fields stay in the false phase.

        Returns
        -------
        ndarray
            φ(r), of shape (n_fields, ...).
        """
        return self._spline(np.clip(radii, self.radii[0], self.radii[-1]))

    @functools.cached_property
    def _spline(self) -> Any:
        return scipy.interpolate.CubicSpline(self.radii, self.fields, axis=1)
