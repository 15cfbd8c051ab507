"""Seeded random Lagrangians through the Boltzmann equation.

A wall must lie below LTE's, make entropy, conserve energy and momentum, and keep its velocity in
other units and in a larger basis, to within the error that it reports. The exit status is 1 if any
point is silently wrong, or more than 3 % are refused.
"""

import argparse
import collections
import multiprocessing
import sys
import time
from collections.abc import Iterator

import attrs
import numpy as np

import wallframework as wf
from measure import print_table
from stress_families import spread
from stress_lagrangians import RandomLagrangian

VERDICTS = ("right", "flagged", "refused", "silently wrong")
MOST_REFUSED = 0.03
#: Warnings that admit that the velocity is not to be trusted.
_ADMISSIONS = {"borrowed-profile", "nonlinear-departure", "fast-wall-uncertain"}
_DRAWS = 30  # for a model that has a wall at all
_LTE = wf.WallVelocityPipeline(nucleation_finder="fast")


@attrs.frozen
class Singlet(wf.LagrangianModel):
    """The Standard Model with a singlet, in the range of two-step transitions."""

    m_s: float
    portal: float
    quartic: float

    def lagrangian(self) -> wf.Lagrangian:
        sm, s = wf.StandardModel(), wf.RealScalar("S", background="s")
        mass_squared = self.m_s**2 + self.portal * (abs(sm.higgs) ** 2 - sm.vev**2 / 2)
        return sm.lagrangian(sm.potential + mass_squared / 2 * s**2 + self.quartic * s**4 / 4)


@attrs.frozen
class DarkSector(wf.LagrangianModel):
    """A U(1) with few other particles or none, so that most of the plasma leaves equilibrium."""

    g: float
    lam: float
    vev: float
    spectators: float

    def lagrangian(self) -> wf.Lagrangian:
        phi = wf.ComplexScalar("Phi", {wf.U1(self.g): 1}, background="phi", vev=self.vev)
        potential = self.lam * (abs(phi) ** 2 - self.vev**2 / 2) ** 2
        return wf.Lagrangian(potential, spectator_dof=self.spectators)


def draw(seed: int, rng: np.random.Generator) -> wf.LagrangianModel:
    if seed % 6 == 0:
        m_s = rng.uniform(70, 130)
        return Singlet(m_s, (m_s / 174) ** 2 + rng.uniform(0.3, 0.6), rng.uniform(0.7, 1.2))
    if seed % 6 == 1:
        g = rng.uniform(0.6, 1.3)
        return DarkSector(
            g, g**4 * spread(rng, 0.03, 0.2), spread(rng, 1e-2, 1e4), rng.choice([0, 4])
        )
    return RandomLagrangian(
        int(rng.integers(2**32)),
        str(rng.choice(["arnold-espinosa", "parwani"])),
        str(rng.choice(["on-shell", "msbar"])),
    )


def with_a_wall(seed: int) -> wf.WallVelocityResult:
    rng = np.random.default_rng(seed)
    for _ in range(_DRAWS):
        try:
            result = _LTE.run(draw(seed, rng))
        except wf.WallFrameworkError:  # the other stress test's business
            continue
        if result.outcome in ("stationary", "runaway"):
            return result
    raise RuntimeError(f"No model of seed {seed} has a wall.")


def complaints(result: wf.WallVelocityResult, thorough: bool) -> Iterator[str]:
    wall, upper = result.boltzmann, result.exact_wall_velocity or 1.0
    assert wall is not None
    if wall.velocity > upper * (1 + 1e-3):
        yield f"v_w = {wall.velocity} is above LTE's {upper}"
    if not wall.shares:
        return
    inside = result.exact_wall()
    matched = inside.wall
    ends = np.array([matched.t_minus, matched.t_plus])
    if np.abs(inside.temperature[[0, -1]] / ends - 1).max() > 1e-3 + 0.1 * np.ptp(ends) / ends[0]:
        yield f"T tends to {inside.temperature[[0, -1]]}, and the conservation laws give {ends}"
    if thorough:
        finer = attrs.evolve(_LTE, friction="boltzmann", accuracy=3).run(result.model).boltzmann
        assert finer is not None
        if abs(finer.velocity - wall.velocity) > 2 * wall.truncation_error + 0.01 * wall.velocity:
            yield f"v_w = {wall.velocity} ± {wall.truncation_error} becomes {finer.velocity}"


def examine(seed: int) -> tuple[int, str, str, str, float]:
    model, start = with_a_wall(seed).model, time.process_time()
    seconds = 0.0
    try:
        result = attrs.evolve(_LTE, friction="boltzmann").run(model)
        seconds, codes = time.process_time() - start, {w.code for w in result.warnings}
        if admitted := codes & _ADMISSIONS:
            verdict, detail = "flagged", ", ".join(admitted)
        else:
            detail = next(complaints(result, thorough=seed % 5 == 0), "")
            verdict = "silently wrong" if detail else "right"
        detail += f" ({result.regime}, v_w = {result.wall_velocity})"
    except wf.WallFrameworkError as error:
        verdict, detail = "refused", str(error)
    return seed, type(model).__name__, verdict, detail, seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=300)
    parser.add_argument("--first", type=int, default=0, help="the first point's seed")
    parser.add_argument("--processes", type=int, help="by default one for each core")
    options = parser.parse_args()
    counts: dict[str, collections.Counter[str]] = collections.defaultdict(collections.Counter)
    times = collections.defaultdict(list)
    seeds = range(options.first, options.first + options.points)
    with multiprocessing.get_context("spawn").Pool(options.processes) as pool:
        for seed, family, verdict, detail, seconds in pool.imap_unordered(examine, seeds):
            for name in (family, "all"):
                counts[name][verdict] += 1
                times[name].append(seconds)
            if verdict != "right":
                print(f"{seed} {family}, {verdict}, {detail}", flush=True)
    rows = [
        [name, *(counts[name][verdict] for verdict in VERDICTS), f"{np.median(times[name]):.1f} s"]
        for name in sorted(counts)
    ]
    print_table("The Boltzmann equation", ["family", *VERDICTS, "median time"], rows)
    total = counts["all"]
    return int(total["silently wrong"] > 0 or total["refused"] > MOST_REFUSED * options.points)


if __name__ == "__main__":
    sys.exit(main())
