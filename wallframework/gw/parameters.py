"""A spectrum from the four numbers that papers quote, with no model behind them."""

import math
import numbers
from typing import Any

from wallframework.errors import InputError
from wallframework.gw.source import Source, SpectrumModel, thickness_of
from wallframework.gw.waves import GravitationalWaves, waves_of
from wallframework.hydro.fluid_profile import FluidProfile
from wallframework.model.calls import require_positive
from wallframework.thermo.equation_of_state import EquationOfState
from wallframework.thermo.transition import Transition
from wallframework.thermo.universe import Cosmology, as_cosmology
from wallframework.wall.solver import WallSolver


def checked_velocity(velocity: Any) -> float:
    if isinstance(velocity, bool) or not (
        isinstance(velocity, numbers.Real) and 0 < float(velocity) <= 1
    ):
        raise InputError(f"A wall velocity must lie in (0, 1], not {velocity!r}.")
    return float(velocity)


def bag_profile(alpha: float, velocity: float) -> FluidProfile:
    bag = Transition.of_fluids(EquationOfState.template(alpha=alpha, psi=1.0), 1.0)
    return WallSolver().fluid_at(bag, velocity)


def gravitational_waves(
    *,
    alpha: float,
    beta_over_h: float,
    temperature: float,
    wall_velocity: float,
    model: SpectrumModel | str | None = None,
    g_star: float | None = None,
    kappa: float | None = None,
    thickness: float | None = None,
    kappa_collisions: float = 0.0,
    cosmology: Cosmology | None = None,
) -> GravitationalWaves:
    r"""Give the spectrum of a bag-model transition from its thermal parameters.

    The mean distance between bubbles is $R_* = (8\pi)^{1/3}\max(v_w, c_s)/\beta$, and the fluid's
    share of the energy is $K = \kappa\alpha/(1 + \alpha)$.

    Parameters
    ----------
    alpha : float
        The strength α.
    beta_over_h : float
        The inverse duration β/H.
    temperature : float
        T after the transition, in the unit of the ``cosmology``, by default GeV.
    wall_velocity : float
        v_w, in (0, 1].
    model : SpectrumModel or str, optional
        The spectrum model, or its registered name. By default ``"lisa-templates"``.
    g_star : float, optional
        The effective degrees of freedom. By default the Standard Model's g* and g_s at that T.
    kappa : float, optional
        The efficiency κ. By default that of the solved fluid profile.
    thickness : float, optional
        Of the fluid's shell, in ξ = r/t. By default that of the solved fluid profile.
    kappa_collisions : float, optional
        The share of the vacuum energy that the walls themselves carry.
    cosmology : Cosmology, optional
        Gives the unit of energy.

    Returns
    -------
    GravitationalWaves
        The spectrum today.

    Raises
    ------
    InputError
        If a number is out of its range, or the shares of the energy add up to more than one.
    NoWallError
        If no fluid profile exists, as for a slow wall with α above 1/3.

    Examples
    --------
    >>> waves = wf.gravitational_waves(
    ...     alpha=0.1, beta_over_h=100, temperature=100, wall_velocity=0.9
    ... )
    >>> print(f"{waves.peak_frequency:.2g} Hz, SNR {waves.snr('lisa'):.2g}")
    0.00068 Hz, SNR 10
    """
    cosmology, velocity = as_cosmology(cosmology) or Cosmology(), checked_velocity(wall_velocity)
    alpha, temperature = (
        require_positive("alpha", alpha),
        require_positive("temperature", temperature),
    )
    beta_over_h, sound_speed = require_positive("beta_over_h", beta_over_h), 3**-0.5
    g_star, kappa, thickness = (
        None if value is None else require_positive(name, value)
        for name, value in (("g_star", g_star), ("kappa", kappa), ("thickness", thickness))
    )
    if not (isinstance(kappa_collisions, numbers.Real) and 0 <= kappa_collisions <= 1):
        raise InputError(f"kappa_collisions must lie between 0 and 1, not {kappa_collisions!r}.")
    if cosmology.radiation:
        raise InputError(
            "Here g_star counts all radiation, so the cosmology can give only the unit."
        )
    released = alpha / (1 + alpha)
    if kappa and (share := (kappa + kappa_collisions) * released) > 1 + 1e-4:
        raise InputError(
            f"kappa and kappa_collisions give the fluid and the walls {share:.6g} times the whole "
            "energy of the universe."
        )
    profile = None if kappa and thickness else bag_profile(alpha, velocity)
    if profile:
        kappa = kappa or (1 - float(kappa_collisions)) * profile.kappa
        thickness = thickness or thickness_of(profile)
    assert kappa is not None and thickness is not None
    source = Source(
        alpha=alpha,
        beta_over_h=beta_over_h,
        separation=(8 * math.pi) ** (1 / 3) * max(velocity, sound_speed) / beta_over_h,
        wall_velocity=velocity,
        temperature=temperature * cosmology.unit,
        g_star=g_star or float(cosmology.g_star(temperature)),
        g_s=g_star or float(cosmology.g_s(temperature)),
        sound_speed=sound_speed,
        kinetic_fraction=kappa * released,
        wall_fraction=float(kappa_collisions) * released,
        plasma_share=1.0,
        thickness=thickness,
        profile=profile,
    )
    return waves_of(source, model, ())
