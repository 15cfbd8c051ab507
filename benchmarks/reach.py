"""Fit and test the warning that a stationary wall may never be reached, by evolving bubbles.

The border's slopes are from a logistic regression on the first seeds. A miss is worse than a false
alarm, so its constant is as low as 8 % of false alarms allow there. Both are then counted on other
seeds.
"""

import argparse
import multiprocessing
from typing import NamedTuple

import numpy as np
import scipy

from measure import print_table
from sweep_ranges import RANGES
from wallframework import FastFinder, WallFrameworkError, WallVelocityPipeline, load_model
from wallframework.wall.attainability import features

MODELS = RANGES | {
    "dark-su2": {"g": (1.0, 1.6), "lam": (0.025, 0.08), "spectator_dof": (10, 110)},
    "real-singlet": {"m_s": (170, 280), "sin_theta": (0.02, 0.2), "a2": (1.2, 2.4)},
}


class Evolved(NamedTuple):
    fate: str
    warned: bool = False
    features: tuple[float, ...] = ()


def evolved(seed: int) -> Evolved | None:
    """None for a point that has no stationary wall."""
    rng, name = np.random.default_rng(seed), sorted(MODELS)[seed % len(MODELS)]
    parameters = {
        key: int(rng.integers(low, high + 1)) if key == "n_singlets" else rng.uniform(low, high)
        for key, (low, high) in MODELS[name].items()
    }
    # Other actions than 140 stand in for other energy scales, with thinner and thicker walls.
    action = 140.0 if rng.random() < 0.5 else np.exp(rng.uniform(np.log(60), np.log(600)))
    pipeline = WallVelocityPipeline(nucleation_finder=FastFinder(float(action)))
    try:
        result = pipeline.run(load_model(name, **parameters))
        if result.exact_wall_velocity is None:
            return None
        mach, terms = features(result._walls.transition, result.exact_wall_velocity)
        warned = any(warning.code == "may-run-away" for warning in result.warnings)
        return Evolved(result.evolve().fate, warned, (mach, *terms))
    except WallFrameworkError:
        return Evolved("refused")


def fitted(points: list[Evolved]) -> list[float]:
    rows = np.array([point.features for point in points])
    sides = np.array([1 if point.fate == "runs_away" else -1 for point in points])
    weights = scipy.optimize.minimize(
        lambda w: np.logaddexp(0, -sides * (rows @ w)).sum(), np.zeros(rows.shape[1])
    ).x
    slopes = -weights[2:] / weights[0]
    return [np.quantile((rows[:, 0] - rows[:, 2:] @ slopes)[sides < 0], 0.92), *slopes]


def row(label: str, points: list[Evolved]) -> list[object]:
    runaway, settling = ([p for p in points if p.fate == f] for f in ("runs_away", "settles"))
    return [
        label,
        len(runaway),
        len(settling),
        len(points) - len(runaway) - len(settling),
        f"{np.mean([not point.warned for point in runaway]):.1%}",
        f"{np.mean([point.warned for point in settling]):.1%}",
        ", ".join(f"{value:.4f}" for value in fitted(runaway + settling)),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["fit", "test"])
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    samples = {"fit": range(1150), "test": range(4000, 4700)}
    with multiprocessing.get_context("spawn").Pool(options.workers) as pool:
        print_table(
            "The warning that a wall may never be reached",
            ["points", "run away", "settle", "other", "misses", "false alarms", "fitted border"],
            (
                row(label, [point for point in pool.map(evolved, seeds, 2) if point])
                for label, seeds in samples.items()
                if options.only in (None, label)
            ),
        )


if __name__ == "__main__":
    main()
