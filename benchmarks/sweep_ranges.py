"""Seeded random points of each shipped model, in ranges where it is perturbative and bounded."""

import numpy as np

#: Uniform ranges. Parameters that are not listed keep their defaults.
RANGES: dict[str, dict[str, tuple[float, float]]] = {
    "dark-u1": {"g": (0.5, 1.0), "lam": (0.02, 0.08)},
    "inert-doublet": {
        "m_even": (60, 150),
        "m_odd": (220, 380),
        "m_charged": (220, 380),
        "lambda_l": (0.0, 0.05),
    },
    "quartic": {"d": (0.1, 0.4), "e": (0.005, 0.07), "lam": (0.04, 0.15), "light_dof": (40, 110)},
    "sm-h6": {"cutoff": (570, 900)},
    "sm-singlets": {"n_singlets": (4, 10), "lambda_hs": (0.70, 0.95)},
    "yukawa": {"g": (-2.3, -1.8), "lam": (0.45, 0.7), "y": (0.35, 0.5), "m": (0.1, 0.3)},
    "z2-singlet": {"m_s": (80, 140), "lambda_hs": (0.6, 1.1), "lambda_s": (0.8, 1.5)},
    "z2-singlet-high-t": {"m_s": (80, 140), "lambda_hs": (0.6, 1.1), "lambda_s": (0.8, 1.5)},
}


def random_points(name: str, count: int, seed: int = 2511) -> list[dict[str, float]]:
    rng = np.random.default_rng(seed)

    def draw(parameter: str, low: float, high: float) -> float:
        if parameter == "n_singlets":
            return int(rng.integers(int(low), int(high) + 1))
        return float(rng.uniform(low, high))

    return [{key: draw(key, *span) for key, span in RANGES[name].items()} for _ in range(count)]
