"""Equations of state given directly, with no potential behind them."""

import math
import os
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from wallframework._io.tables import read_table
from wallframework._numerics.smoothing import DEGREE, SmoothFit, smooth
from wallframework.errors import InputError
from wallframework.model.calls import require_positive
from wallframework.thermo.fluid import Fluid, FunctionFluid, Limit, PiecewiseFluid, PowerLawFluid

_COLUMNS = {
    "temperature": "temperature",
    "t": "temperature",
    "pressure": "pressure",
    "p": "pressure",
}


@attrs.frozen(eq=False)
class EquationOfState:
    """The pressure p(T) of a false and a true phase, with the vacuum energy included.

    Make one with a class method, and run it like a model, with a ``nucleation_temperature``. Energy
    densities are counted from a true vacuum with p = 0.

    Parameters
    ----------
    false : Fluid
        The metastable phase, ahead of the wall.
    true : Fluid
        The phase inside the bubble.
    name : str, optional
        What a result calls it.
    parameters : dict, optional
        The numbers that a result records with it.

    Examples
    --------
    >>> fluids = wf.EquationOfState.template(alpha=0.05, psi=0.9)
    >>> result = wf.WallVelocityPipeline().run(fluids, nucleation_temperature=1.0)
    >>> print(result.regime, f"{result.wall_velocity:.4f}")
    hybrid 0.5974
    """

    false: Fluid
    true: Fluid
    name: str = "equation of state"
    parameters: dict[str, float] = attrs.field(factory=dict)

    @classmethod
    def bag(cls, *, a_false: float, a_true: float, epsilon: float) -> "EquationOfState":
        r"""The bag model, $p_+ = a_+ T^4/3 - \epsilon$ and $p_- = a_- T^4/3$.

        Parameters
        ----------
        a_false : float
            a₊, which is π²/30 times the false phase's degrees of freedom.
        a_true : float
            a₋, the same for the true phase.
        epsilon : float
            The vacuum energy ε of the false phase, in energy⁴.

        Returns
        -------
        EquationOfState
            The two fluids.

        Raises
        ------
        InputError
            If an argument is not positive.
        """
        reference = require_positive("epsilon", epsilon) ** 0.25
        false, true = (
            PowerLawFluid(
                enthalpy=4 / 3 * require_positive(name, a) * epsilon,
                reference=reference,
                power=4.0,
                vacuum_energy=vacuum,
            )
            for name, a, vacuum in (("a_false", a_false, epsilon), ("a_true", a_true, 0.0))
        )
        return cls(false, true, "bag", {"a_false": a_false, "a_true": a_true, "epsilon": epsilon})

    @classmethod
    def template(
        cls,
        *,
        alpha: float,
        psi: float,
        temperature: float = 1.0,
        cs2_false: float = 1 / 3,
        cs2_true: float = 1 / 3,
    ) -> "EquationOfState":
        r"""The template model, whose sound speeds are constant (arXiv:2010.09744).

        $$p_\pm = \frac{\omega_\pm}{\mu_\pm}\left(\frac{T}{T_n}\right)^{\mu_\pm} - \epsilon_\pm,
        \qquad \mu_\pm = 1 + \frac{1}{c_{s\pm}^2}, \qquad \omega_+ = T_n^4, \qquad \epsilon_- = 0$$

        Parameters
        ----------
        alpha : float
            The pseudotrace strength at T_n.
        psi : float
            The ratio of enthalpies ω₋/ω₊ at T_n.
        temperature : float, default 1.0
            T_n, in the model's unit of energy.
        cs2_false : float, default 1/3
            The squared sound speed of the false phase.
        cs2_true : float, default 1/3
            That of the true phase.

        Returns
        -------
        EquationOfState
            The two fluids.

        Raises
        ------
        InputError
            If an argument is not positive, or a sound speed is not below 1.
        """
        given = {"alpha": alpha, "psi": psi, "temperature": temperature}
        given |= {"cs2_false": cs2_false, "cs2_true": cs2_true}
        for name, value in given.items():
            if require_positive(name, value) >= 1 and name.startswith("cs2"):
                raise InputError(
                    f"{name} is a squared sound speed and must be below 1, not {value}."
                )
        alpha, psi, temperature, cs2_false, cs2_true = map(float, given.values())
        mu, nu, enthalpy = 1 + 1 / cs2_false, 1 + 1 / cs2_true, temperature**4
        epsilon = enthalpy * (3 * alpha - 1 + nu / mu) / nu
        return cls(
            PowerLawFluid(
                enthalpy=enthalpy, reference=temperature, power=mu, vacuum_energy=epsilon
            ),
            PowerLawFluid(
                enthalpy=psi * enthalpy, reference=temperature, power=nu, vacuum_energy=0.0
            ),
            "template",
            given,
        )

    @classmethod
    def from_functions(
        cls, false: Callable[[float], float], true: Callable[[float], float]
    ) -> "EquationOfState":
        """Take the two pressures from smooth functions of T.

        Parameters
        ----------
        false : callable
            p(T) of the false phase, in energy⁴. It returns NaN where the phase does not exist.
        true : callable
            The same for the true phase.

        Returns
        -------
        EquationOfState
            The two fluids, with derivatives from finite differences.

        Raises
        ------
        InputError
            If either is no function.
        """
        if not (callable(false) and callable(true)):
            raise InputError("from_functions needs two functions p(T).")
        return cls(FunctionFluid(pressure=false), FunctionFluid(pressure=true), "functions")

    @classmethod
    def from_tables(cls, false: Any, true: Any) -> "EquationOfState":
        """Take the two pressures from tables.

        A quintic spline is fitted with as few knots as the noise of the rows allows. Nothing is
        extrapolated.

        Parameters
        ----------
        false : tuple of array_like, or path
            The false phase: a pair of arrays ``(T, p)``, or a file with the columns T and p. p is
            in energy⁴.
        true : tuple of array_like, or path
            The same for the true phase.

        Returns
        -------
        EquationOfState
            The two fluids.

        Raises
        ------
        InputError
            If a table has fewer than six rows, a repeated T or a value that is not finite.
        """
        return cls(_tabulated(false, "false"), _tabulated(true, "true"), "tables")


@attrs.frozen(eq=False, kw_only=True)
class TabulatedFluid(PiecewiseFluid):
    fit: SmoothFit

    def uncertainty(self, temperature: float) -> tuple[float, float]:
        value, curvature = (
            float(self.fit.error(np.array([[temperature]]), [k])[0]) for k in (0, 2)
        )
        return value, curvature * temperature**2


def _tabulated(table: Any, name: str) -> TabulatedFluid:
    if isinstance(table, str | os.PathLike):
        read = read_table(table, _COLUMNS, others="skip")
        if missing := set(_COLUMNS.values()) - set(read):
            raise InputError(f"{table} has no column {missing.pop()!r}.")
        table = read["temperature"], read["pressure"]
    try:
        temperature, pressure = np.array(table, dtype=float)
        order = np.argsort(temperature, axis=0)
    except (TypeError, ValueError):
        raise InputError(
            f"The {name} phase's table must be a file or two equally long arrays (T, p)."
        ) from None
    temperature, pressure = temperature[order], pressure[order]
    if len(temperature) < 6 or not np.isfinite(temperature + pressure).all() or temperature[0] < 0:
        raise InputError(f"The {name} phase's table needs six or more rows of finite p at T ≥ 0.")
    if not np.diff(temperature).all():
        repeated = temperature[np.diff(temperature).argmin()]
        raise InputError(f"The {name} phase's table has T = {repeated:.9g} twice.")
    if not np.ptp(pressure):
        raise InputError(f"The {name} phase's table has the same p in every row.")
    fit = smooth([temperature], pressure, [False])
    low, high = (
        Limit(float(end), f"the table of the {name} phase ends at T = {end:.6g}", physical=False)
        for end in temperature[[0, -1]]
    )
    starts = np.unique(fit.axes[0].knots)[:-1]
    coefficients = np.array([fit(starts[None], [k]) / math.factorial(k) for k in range(DEGREE + 1)])
    pieces = np.ascontiguousarray(np.vstack([starts, coefficients]).T)
    return TabulatedFluid(low=low, high=high, table=pieces, fit=fit)
