"""Spectra from the four numbers alone, with α from 1e-8 to 1e12, against the bag model's fits."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from stress_checks import Complaint, Fault
from stress_cosmology import against_energy
from stress_families import Rng, spread
from wallframework import Cosmology, NoWallError, gravitational_waves

_SOUND = 3**-0.5


def numbers(rng: Rng) -> dict[str, Any]:
    """The arguments of `gravitational_waves`, as Python's or NumPy's floats."""
    alpha = spread(rng, 1e-8, 1e12) if rng.random() < 0.6 else spread(rng, 1e-3, 3)
    speeds = [1.0, rng.uniform(0.05, 1), 1 - spread(rng, 1e-9, 0.1), jouguet_velocity(alpha)]
    given = {
        "alpha": alpha,
        "beta_over_h": spread(rng, 3, 1e7),
        "temperature": spread(rng, 1e-3, 1e8),
        "wall_velocity": speeds[rng.choice(4, p=[0.3, 0.4, 0.2, 0.1])],
    }
    kind = [float, np.float64, np.float32][rng.integers(3)]
    model = str(rng.choice(["lisa-templates", "lisa-2019", "sound-shell"], p=[0.5, 0.3, 0.2]))
    return {name: kind(value) for name, value in given.items()} | {"model": model}


def jouguet_velocity(alpha: float) -> float:
    return min((1 + math.sqrt(alpha * (2 + 3 * alpha))) / (math.sqrt(3) * (1 + alpha)), 1.0)


def fitted_efficiency(alpha: float, v: float) -> float:
    """κ to 15 % for α from 1e-3 to 10 (arXiv:1004.4187, appendix A), and at v_w = 1 for any."""
    root, v_j = math.sqrt(alpha), jouguet_velocity(alpha)
    slow = v**1.2 * 6.9 * alpha / (1.36 - 0.037 * root + alpha)
    sonic = alpha**0.4 / (0.017 + (0.997 + alpha) ** 0.4)
    jouguet = root / (0.135 + math.sqrt(0.98 + alpha))
    luminal = alpha / (0.73 + 0.083 * root + alpha)
    if v == 1:
        return luminal
    if v < _SOUND:
        return (
            _SOUND**2.2 * slow * sonic / ((_SOUND**2.2 - v**2.2) * sonic + v * _SOUND**1.2 * slow)
        )
    if v < v_j:
        slope = -0.9 * math.log(root / (1 + root))
        rest = jouguet - sonic - (v_j - _SOUND) * slope
        return sonic + (v - _SOUND) * slope + ((v - _SOUND) / (v_j - _SOUND)) ** 3 * rest
    near, far = (v_j - 1) ** 3, (v - 1) ** 3
    below = (near - far) * v_j**2.5 * jouguet + far * luminal
    return near * (v_j / v) ** 2.5 * jouguet * luminal / below


def against_fits(given: dict[str, Any], rng: Rng, seen: list[Any]) -> Iterator[Complaint]:
    alpha, velocity = float(given["alpha"]), float(given["wall_velocity"])
    try:
        seen.append(waves := gravitational_waves(**given))
    except NoWallError as error:
        # The strongest transition with a slow wall has α near (1 − v_w)^(−1.3)/3.
        if velocity >= jouguet_velocity(alpha) or alpha < 0.25 * (1 - velocity) ** -0.9:
            yield Fault.LAW, f"{error} But a flow exists at α = {alpha}, v_w = {velocity}"
        return
    yield from against_energy(waves)
    kappa = waves.source.kinetic_fraction * (1 + alpha) / alpha
    fit, tolerance = fitted_efficiency(alpha, velocity), 0.03 if velocity == 1 else 0.25
    holds = velocity == 1 or (1e-3 < alpha < 10 and velocity > 0.2)
    if holds and abs(kappa / fit - 1) > tolerance:
        yield Fault.LAW, f"κ = {kappa}, not near {fit}, at α = {alpha}, v_w = {velocity}"
    unit = spread(rng, 1e-9, 1e9)
    plain = {name: value if name == "model" else float(value) for name, value in given.items()}
    plain |= {"temperature": plain["temperature"] / unit, "cosmology": Cosmology(unit=unit)}
    if abs((snr := gravitational_waves(**plain).snr()) / waves.snr() - 1) > 1e-6:
        yield Fault.LAW, f"SNR = {waves.snr()} became {snr} with Python floats in another unit"
