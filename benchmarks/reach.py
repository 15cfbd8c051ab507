"""Fit and test the warning that a stationary wall may never be reached, by evolving bubbles.

A miss is worse than a false alarm, so the threshold on v_w/c_s is as low as 12 % of false alarms
allow on the first seeds. Misses and false alarms are then counted on other seeds.
"""

import argparse
import multiprocessing
from typing import NamedTuple

import numpy as np

from measure import print_table
from sweep_ranges import RANGES
from wallframework import FastFinder, WallFrameworkError, WallVelocityPipeline, load_model
from wallframework.results.diagnostics import REACHED_BELOW

MODELS = RANGES | {
    "dark-su2": {"g": (1.0, 1.6), "lam": (0.025, 0.08), "spectator_dof": (10, 110)},
    "real-singlet": {"m_s": (170, 280), "sin_theta": (0.02, 0.2), "a2": (1.2, 2.4)},
}


class Evolved(NamedTuple):
    mach: float  # v_w over the true phase's sound speed at T_n
    fate: str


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
        return Evolved(result.exact_wall_velocity / result.sound_speed_true, result.evolve().fate)
    except WallFrameworkError:
        return Evolved(np.nan, "refused")


def speeds(points: list[Evolved], fate: str) -> np.ndarray:
    return np.array([point.mach for point in points if point.fate == fate])


def row(label: str, points: list[Evolved]) -> list[object]:
    runaway, settling = speeds(points, "runs_away"), speeds(points, "settles")
    return [
        label,
        len(runaway),
        len(settling),
        len(points) - len(runaway) - len(settling),
        f"{np.quantile(settling, 0.88):.3f}",
        f"{(runaway < REACHED_BELOW).mean():.1%}",
        f"{(settling >= REACHED_BELOW).mean():.1%}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["fit", "test"])
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    samples = {"fit": range(1150), "test": range(3000, 3800)}
    with multiprocessing.get_context("spawn").Pool(options.workers) as pool:
        print_table(
            f"A warning from v_w/c_s = {REACHED_BELOW}",
            ["points", "run away", "settle", "other", "fitted", "misses", "false alarms"],
            (
                row(label, [point for point in pool.map(evolved, seeds, 2) if point])
                for label, seeds in samples.items()
                if options.only in (None, label)
            ),
        )


if __name__ == "__main__":
    main()
