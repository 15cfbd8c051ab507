"""A phase: one minimum of the potential, over the temperatures at which it exists."""

import functools
from typing import Any

import attrs
import numpy as np

from wallframework import _kernels as kernels
from wallframework._numerics import Array
from wallframework.errors import InputError
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.minima import Minima, polish

_BEFORE_SPINODAL = 8  # nodes, over which the m² that vanishes there has fallen several times


@attrs.frozen(eq=False, repr=False)
class Phase:
    r"""A phase: one local minimum φ(T) of the effective potential, followed in temperature.

    $$\partial_i V = 0, \qquad \frac{d\phi_i}{dT} = -[(V'')^{-1}]_{ij}\,\partial_j\partial_T V$$

    A phase may be stable or metastable. It exists up to a spinodal point, where the Hessian $V''$
    gets a zero eigenvalue. It is known between `t_min` and `t_max`, and is never extrapolated.
    Phases come from `find_phases`, and from a result's ``false_phase``, ``true_phase`` and
    ``history``.

    Attributes
    ----------
    potential : EffectivePotential
        The potential of which it is a minimum.
    nodes : Minima
        The points at which it was solved for, coldest first.
    ends_below : bool
        True if `t_min` is a spinodal point, or a second-order transition. False if the phase was
        merely followed no further.
    ends_above : bool
        The same for `t_max`.
    sheets : tuple of Phase
        The pieces that it was joined from, if a spurious barrier splits its minimum where a
        scalar's m² changes sign. At each temperature it takes the one of lowest free energy.

    Examples
    --------
    >>> result = wf.WallVelocityPipeline().run(wf.load_model("quartic"), 104.0)
    >>> broken = result.true_phase
    >>> print(f"spinodal point at T = {broken.t_max:.1f}", broken.ends_above)
    spinodal point at T = 105.5 True
    >>> print(broken.fields(100.0).round(1))
    [180.]
    """

    potential: EffectivePotential
    nodes: Minima
    ends_below: bool
    ends_above: bool
    sheets: tuple["Phase", ...] = ()

    @functools.cached_property
    def t_min(self) -> float:
        """The lowest temperature at which the phase is known, in the model's unit of energy."""
        return float(self.nodes.temperature[0])

    @functools.cached_property
    def t_max(self) -> float:
        """The highest temperature at which the phase is known, in the model's unit of energy."""
        return float(self.nodes.temperature[-1])

    @functools.cached_property
    def middle(self) -> Minima:
        """One point well inside the phase, by which to recognise it.

        It is where m² is largest, away from the spinodal points: near those, a kink of V can make
        m² large while another sheet is close.
        """
        curvatures, grid = self.nodes.curvatures, self.nodes.temperature
        stiffness = (curvatures.T / curvatures.max(axis=1)).min(axis=1)
        margin = 0.1 * (grid[-1] - grid[0])
        near_spinodal = (grid < grid[0] + margin * self.ends_below) | (
            grid > grid[-1] - margin * self.ends_above
        )
        return self.nodes.at((stiffness - near_spinodal).argmax())

    def end(self, side: int) -> Minima:
        """Give the point at one limit of the phase's range.

        Parameters
        ----------
        side : int
            +1 for `t_max`, and −1 for `t_min`.

        Returns
        -------
        Minima
            That one point.
        """
        return self.nodes.at(-1 if side > 0 else 0)

    def softening(self, side: int) -> Array:
        """Find the direction in field space that turns unstable at a spinodal point.

        It is that of the m² which falls fastest, since a light spectator's may be smaller still.

        Parameters
        ----------
        side : int
            +1 for `t_max`, and −1 for `t_min`.

        Returns
        -------
        ndarray
            A unit vector, of shape (n_fields, 1).
        """
        if self.nodes.size == 1:
            return np.ones((1, 1))
        end, back = self.end(side), min(_BEFORE_SPINODAL, len(self.nodes) - 1)
        before = self.nodes.at(-1 - back if side > 0 else back)
        overlaps = (before.basis[..., 0].T @ end.basis[..., 0]) ** 2
        ratios = end.curvatures[:, 0] / (before.curvatures[:, 0] @ overlaps)
        ratios[before.curvatures[:, 0] <= 2 * before.curvature_noise[:, 0]] = np.inf
        return end.basis[:, int(ratios.argmin()) if ratios.min() < 0.9 else 0]

    def exists_at(self, temperature: Any) -> Any:
        """Tell whether the phase is known at some temperatures.

        Parameters
        ----------
        temperature : float or ndarray
            T, in the model's unit of energy.

        Returns
        -------
        bool or ndarray
            Whether `t_min` ≤ T ≤ `t_max`.
        """
        return (self.t_min <= temperature) & (temperature <= self.t_max)

    def fields(self, temperature: Any) -> Array:
        """Solve for the minimum φ(T), to about 1e-6.

        Parameters
        ----------
        temperature : array_like
            T, in the model's unit of energy.

        Returns
        -------
        ndarray
            The fields, of shape (n_fields, ...), in the same unit.

        Raises
        ------
        InputError
            If a temperature is outside the range from `t_min` to `t_max`.
        ModelError
            If the model has changed since the phase was found.
        """
        temperature = np.asarray(temperature, dtype=float)
        if not self.exists_at(temperature).all():
            raise InputError(
                f"The phase is known from T = {self.t_min:.9g} to {self.t_max:.9g} only, "
                f"not at {temperature}."
            )
        self.potential.require_unchanged()
        flat = temperature.ravel()
        fields = self.interpolate(flat)
        if flat.size:
            # Near a spinodal point Newton's method may leave the phase, but the nodes are dense.
            found, good = polish(self.potential, fields, flat)
            good &= self.potential.scales.separation(found.fields, fields, flat) < 2
            fields = self.potential.domain.clip(np.where(good, found.fields, fields))
        return fields.reshape(len(fields), *temperature.shape)

    def interpolate(self, temperature: Array) -> Array:
        """Interpolate φ(T) between the nodes, which is faster than `fields` and less accurate.

        Parameters
        ----------
        temperature : ndarray
            T, in the model's unit of energy. Outside the phase's range, φ is held constant.

        Returns
        -------
        ndarray
            The cubic Hermite interpolant, of shape (n_fields, ...), in the same unit.
        """
        nodes, at = self.nodes, np.asarray(temperature, dtype=float)
        fields = kernels.phases.interpolate(nodes.table, nodes.size, at.ravel())
        return fields if at.ndim == 1 else fields.reshape(nodes.size, *at.shape)

    def minima(self, temperature: Array) -> Minima:
        """Solve for the minimum, with its free energy, entropy and masses.

        Parameters
        ----------
        temperature : ndarray
            T, of shape (M,), in the model's unit of energy. It must lie in the phase's range.

        Returns
        -------
        Minima
            One point for each temperature.
        """
        return polish(self.potential, self.interpolate(temperature), temperature)[0]

    def __repr__(self) -> str:
        ends = (
            self.potential.describe(self.nodes.fields[:, i], self.nodes.temperature[i])
            for i in (-1, 0)
        )
        return "Phase(from {} down to {})".format(*ends)
