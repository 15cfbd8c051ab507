"""A friction term in the field equation."""

import math
import numbers
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework.errors import InputError
from wallframework.hydro.interior import Interior
from wallframework.hydro.matched_wall import MatchedWall
from wallframework.hydro.solver import HydroSolver
from wallframework.model import calls
from wallframework.thermo.transition import Transition
from wallframework.transport.profiles import (
    Cells,
    ProfileDrag,
    middles,
    per_entropy_flux,
    relative_speed,
)
from wallframework.wall.friction import Drag, Friction


@attrs.frozen
class LocalFriction(Friction):
    r"""A friction term in the field equation (Ignatius et al., arXiv:astro-ph/9309059).

    $$\Box\varphi + \frac{\partial V}{\partial\varphi} + \eta\,u^\mu\partial_\mu\varphi = 0, \qquad
    \sigma = \frac{1}{s_+\gamma_+v_+}\int\frac{\eta\,(\gamma v\varphi')^2}{T}\,dz$$

    The wall's profile is solved with no ansatz.

    Parameters
    ----------
    eta : float or callable
        η in the model's unit of energy: a number, or a function ``eta(fields, temperature)`` of
        whole arrays.

    Raises
    ------
    InputError
        If η is negative or not finite.

    Examples
    --------
    >>> pipeline = wf.WallVelocityPipeline(friction=wf.LocalFriction(10.0))
    >>> print(f"{pipeline.run(wf.load_model('quartic', e=0.03), 103.5).wall_velocity:.3f}")
    0.479
    """

    eta: float | Callable[[Array, Array], Any] = attrs.field()

    @eta.validator
    def _not_negative(self, _: Any, eta: Any) -> None:
        number = isinstance(eta, numbers.Real) and not isinstance(eta, bool)
        if not (callable(eta) or (number and 0 <= eta < math.inf)):
            raise InputError(
                "eta must be a finite number that is not negative, or a function of the fields "
                f"and T, not {eta!r}."
            )

    def at(self, fields: Array, temperature: Array) -> Array:
        """Evaluate η.

        Parameters
        ----------
        fields : ndarray
            φ, of shape (n_fields, M), in the model's unit of energy.
        temperature : ndarray
            T at each of the M points.

        Returns
        -------
        ndarray
            η at each point, in the model's unit of energy.

        Raises
        ------
        InputError
            If a value is negative or not finite.
        """
        if not callable(self.eta):
            return np.full(len(temperature), float(self.eta))
        names = [f"field {index}" for index in range(len(fields))]
        raw = calls.call(self.eta, fields, temperature)
        values = calls.as_values(raw, "eta", names, fields, temperature) + 0 * temperature
        if not (is_valid := (values >= 0) & (values < math.inf)).all():
            index = is_valid.argmin()
            where = calls.describe_point(names, fields[:, index], temperature[index])
            raise InputError(
                f"eta must be finite and not negative, but is {values[index]:.6g} at {where}."
            )
        return values

    def entropy_gain(
        self, transition: Transition, hydro: HydroSolver, walls: Sequence[MatchedWall]
    ) -> Array:
        return self.acting_on(transition, hydro).entropy_gain(walls)

    def acting_on(self, transition: Transition, hydro: HydroSolver) -> Drag:
        if not transition.has_potential:
            raise InputError("LocalFriction acts on fields, and an equation of state has none.")
        return _LocalDrag(transition, hydro, self)


@attrs.frozen(eq=False)
class _LocalDrag(ProfileDrag):
    friction: LocalFriction

    def near_equilibrium(self, wall: MatchedWall, cells: Cells) -> Array:
        eta = self.friction.at(middles(cells.fields), cells.temperature)
        tension = (np.diff(cells.fields) ** 2).sum(axis=0) / cells.widths
        return np.array(
            [per_entropy_flux(wall) * (eta * cells.speed**2 / cells.temperature) @ tension]
        )

    def friction_shape(self, wall: MatchedWall, fields: Array, fluid: Interior) -> Array:
        eta = self.friction.at(fields, fluid.temperature)
        return relative_speed(wall, fluid.enthalpy) * (eta / eta.mean() if eta.any() else 1.0)
