"""Seeded random models, checked against closed forms, brute force, and other ways to write them.

A point is refused if either of its runs raises. It is flagged if a check fails and the result
warns of the cause, and silently wrong if it does not. The exit status is 1 if any point is
silently wrong, or more than one in a thousand is refused.
"""

import argparse
import collections
import multiprocessing
import sys
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from measure import print_table
from stress_checks import against_bounds, against_brute_force, against_closed_form, against_variant
from stress_families import FAMILIES, Case, Rng
from stress_lagrangians import lagrangians
from stress_variants import draw_variant
from wallframework import WallFrameworkError, WallVelocityPipeline

FIRST_LAGRANGIAN = 1_000_000  # seed. They come on top, one for every ten other points
_EVERY_FAMILY = (*FAMILIES, lagrangians)
VERDICTS = ("right", "flagged", "refused", "silently wrong")
#: The warnings that say that a result may be off in the ways that are checked.
_ADMISSIONS = {
    "noisy-input",
    "jump-within-noise",
    "possible-artefact",
    "action-still-falling",
    "outcomes-differ",
}
_DEFAULT, _FAST = WallVelocityPipeline(), WallVelocityPipeline(nucleation_finder="fast")


class Report(NamedTuple):
    seed: int
    family: str
    fields: int
    verdict: str
    detail: str
    seconds: float


def family_of(seed: int) -> Callable[[Rng], Case]:
    return lagrangians if seed >= FIRST_LAGRANGIAN else FAMILIES[seed % len(FAMILIES)]


def examine(seed: int, strict: bool = False) -> Report:
    start, rng, family = (
        time.perf_counter(),
        np.random.default_rng(seed),
        family_of(seed),
    )
    case, label = family(rng), "as drawn"
    pipeline = _DEFAULT if rng.random() < 0.1 else _FAST

    def report(verdict: str, detail: str = "") -> Report:
        seconds = time.perf_counter() - start
        return Report(seed, family.__name__, case.size, verdict, f"{label}: {detail}", seconds)

    try:
        results = judged = pipeline.run_all(case.model())
        variant = draw_variant(case, results, rng)
        problems = list(
            against_brute_force(case, results, rng)
            if case.exact is None
            else against_closed_form(case, results)
        )
        problems += against_bounds(results) if case.tree else ()
        if not problems:
            label = variant.label
            others = pipeline.run_all(variant.model)
            judged, problems = (*results, *others), list(against_variant(results, others, variant))
    except WallFrameworkError as error:
        if strict:
            raise
        return report("refused", f"{type(error).__name__}: {error}")
    if strict:
        print(*judged, *(step for result in judged for step in result.history), sep="\n")
    if not problems:
        return report("right")
    admitted = any(w.code in _ADMISSIONS for result in judged for w in result.warnings)
    return report("flagged" if admitted else "silently wrong", problems[0])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=10_000)
    parser.add_argument("--first", type=int, default=0, help="the first point's seed")
    parser.add_argument("--family", choices=[family.__name__ for family in _EVERY_FAMILY])
    parser.add_argument("--show", type=int, metavar="SEED", help="print one point's results")
    options = parser.parse_args()
    if options.show is not None:
        print(examine(options.show, strict=True))
        return 0
    seeds = range(options.first, options.first + options.points)
    seeds = [*seeds, *(FIRST_LAGRANGIAN + seed // 10 for seed in seeds[::10])]
    seeds = [seed for seed in seeds if options.family in (None, family_of(seed).__name__)]
    reports = []
    with multiprocessing.get_context("spawn").Pool() as pool:
        for report in pool.imap_unordered(examine, seeds, 5):
            reports.append(report)
            if report.verdict != "right":
                print(
                    f"{report.seed} {report.family}, {report.verdict}, {report.detail}", flush=True
                )
    groups = {
        f"`{f.__name__}`": [r for r in reports if r.family == f.__name__] for f in _EVERY_FAMILY
    }
    rows = [_row(name, group) for name, group in (groups | {"all": reports}).items() if group]
    print_table("Random models", ["family", "fields", *VERDICTS, "median time"], rows)
    counts = collections.Counter(report.verdict for report in reports)
    return int(counts["silently wrong"] > 0 or counts["refused"] > max(len(reports) / 1000, 1))


def _row(name: str, reports: list[Report]) -> list[object]:
    counts = collections.Counter(report.verdict for report in reports)
    fields = sorted({report.fields for report in reports})
    span = str(fields[0]) if len(fields) == 1 else f"{fields[0]}–{fields[-1]}"
    median = np.median([report.seconds for report in reports])
    return [name, span, *(counts[verdict] for verdict in VERDICTS), f"{median:.2f} s"]


if __name__ == "__main__":
    sys.exit(main())
