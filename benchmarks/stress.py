"""Seeded random models, checked against closed forms, brute force, and other ways to write them.

Each is followed from its phases to the SNR. A point is refused if any of its runs raises. It is
flagged if a check fails and the result warns of that kind of error, and silently wrong if it does
not. The exit status is 1 if any point is silently wrong, or more than 0.3 % are refused.
"""

import argparse
import collections
import functools
import itertools
import multiprocessing
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from measure import print_table
from stress_checks import (
    ADMISSIONS,
    Complaint,
    against_bounds,
    against_brute_force,
    against_closed_form,
    against_variant,
)
from stress_cosmology import (
    Signal,
    against_continuity,
    against_laws,
    against_same_signal,
    signals_of,
)
from stress_extremes import EXTREMES
from stress_families import FAMILIES, Case, Nudged, Rng
from stress_lagrangians import lagrangians
from stress_numbers import against_fits, numbers
from stress_percolation import Thermodynamics, against_double_integral
from stress_variants import Variant, draw_variant, with_spectator
from wallframework import (
    Cosmology,
    CosmoTransitionsFinder,
    FastFinder,
    HubbleCriterion,
    WallFrameworkError,
    WallVelocityPipeline,
)

#: The first seed of each group of families, and for how many basic points it has one.
_GROUPS = (
    (0, FAMILIES, 1),
    (1_000_000, (lagrangians,), 10),
    (2_000_000, EXTREMES, 8),
    (3_000_000, (numbers,), 10),
)
_EVERY_FAMILY = [*dict.fromkeys(family for _, families, _ in _GROUPS for family in families)]
VERDICTS = ("right", "flagged", "refused", "silently wrong")
MOST_REFUSED = 0.003
#: The share of the points that gets each costly check.
_SHARES = {"rewritten": 0.3, "integral": 0.12, "spectator": 0.08, "line": 0.02}
_LINE = 0.03  # of the way to another random point of the family


class Report(NamedTuple):
    seed: int
    family: str
    fields: int
    verdict: str
    detail: str
    seconds: float


def family_of(seed: int) -> Callable[[Rng], Any]:
    families = next(families for first, families, _ in _GROUPS[::-1] if seed >= first)
    return families[seed % len(families)]


@attrs.define
class Examination:
    """One point's checks, with the run that is being checked and all that it has returned."""

    seed: int
    thorough: bool  # whether every costly check is made
    label: str = "as drawn"
    fields: int = 0
    seen: list[Any] = attrs.field(factory=list)
    finder: type[FastFinder] = FastFinder

    def checks(self) -> Iterator[Iterator[Complaint]]:
        """Each is made only if those before it pass."""
        rng = np.random.default_rng(self.seed)
        case = family_of(self.seed)(rng)
        if not isinstance(case, Case):
            yield against_fits(case, rng, self.seen)
            return
        self.fields = case.size
        self.finder = CosmoTransitionsFinder if rng.random() < 0.1 else FastFinder
        results = self.run(case, Variant(self.label, case.model()))
        variant = draw_variant(case, results, rng)
        if case.exact is None:
            yield against_brute_force(case, results, rng)
        else:
            yield against_closed_form(case, results)
        if case.tree:
            yield against_bounds(results)
        self.seen += (signals := signals_of(results))
        yield from map(against_laws, signals)
        rng = np.random.default_rng([self.seed, 1])
        due = {name: rng.random() < share or self.thorough for name, share in _SHARES.items()}
        yield from self.rewritten(case, results, signals if due["rewritten"] else [], variant)
        if not signals:
            return
        result, found, _ = signals[rng.integers(len(signals))]
        velocity = rng.choice([1.0, rng.uniform(0.2, 1)]) if found.completes else 1.0
        if due["integral"]:
            self.label, self.seen[:] = f"at v_w = {velocity}", [*results, *signals]
            yield against_double_integral(Thermodynamics(result), result.percolation(velocity))
        if due["spectator"] and found.temperature:
            t_c = result.nucleation_rate.pair.t_max
            yield from self.rewritten(case, results, signals, with_spectator(case, found, t_c, rng))
        if due["line"]:
            yield against_continuity(signals[0], self.along_a_line)

    def rewritten(
        self, case: Case, results: Sequence[Any], signals: Sequence[Signal], variant: Variant
    ) -> Iterator[Iterator[Complaint]]:
        # An earlier rewriting's warnings excuse nothing.
        self.seen[:] = [*results, *signals]
        others = self.run(case, variant)
        yield against_variant(results, others, variant)
        if variant.digits or not signals:  # a table does not know the vacuum energy at T = 0
            return
        if case.size == 1 < len(variant.model.field_names):
            # The default v_w is gradient-free for one field only, and differs by a few per cent.
            drawn = Variant(variant.label, case.model())
            signals = signals_of(self.run(case, drawn, pseudopotential="isentropic"))
        self.seen += (*signals, *(theirs := signals_of(others)))
        yield against_same_signal(signals, theirs)

    def along_a_line(self, position: float) -> list[Signal]:
        case = family_of(self.seed)(Nudged(self.seed, _LINE * position))
        results = self.run(case, Variant(f"at {position} along a line", case.model()))
        self.seen += (signals := signals_of(results[:1]))
        return signals

    def run(self, case: Case, variant: Variant, **options: Any) -> Sequence[Any]:
        self.label = variant.label
        cosmology = attrs.evolve(case.cosmology or Cosmology(), unit=1 / variant.unit)
        criterion = HubbleCriterion(cosmology=cosmology) if case.cosmology else 140.0
        pipeline = WallVelocityPipeline(
            nucleation_finder=self.finder(criterion), cosmology=cosmology, **options
        )
        self.seen += (results := pipeline.run_all(variant.model))
        return results

    def verdict(self) -> tuple[str, str]:
        complaints = next(filter(None, map(list, self.checks())), None)
        if not complaints:
            return "right", ""
        codes = {warning.code for item in self.seen for warning in item.warnings}
        for fault, text in complaints:
            if not codes & ADMISSIONS.get(fault, set()):
                return "silently wrong", text
        return "flagged", complaints[0][1]


def examine(seed: int, thorough: bool = False, show: bool = False) -> Report:
    start, point = time.process_time(), Examination(seed, thorough)
    try:
        verdict, detail = point.verdict()
    except WallFrameworkError as error:
        if show:
            raise
        verdict, detail = "refused", f"{type(error).__name__}: {error}"
    finally:
        for item in point.seen if show else ():
            parts = item[1:] if isinstance(item, Signal) else (item, *getattr(item, "history", ()))
            print(*parts, sep="\n")
    seconds, name = time.process_time() - start, family_of(seed).__name__
    return Report(seed, name, point.fields, verdict, f"{point.label}: {detail}", seconds)


def seeds_of(first: int, points: int) -> list[int]:
    """So many seeds, with the groups in their proportions."""
    seeds = (
        start + seed // every
        for seed in itertools.count(first)
        for start, _, every in _GROUPS
        if seed % every == 0
    )
    return list(itertools.islice(seeds, points))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=10_000)
    parser.add_argument("--first", type=int, default=0, help="the first point's seed")
    parser.add_argument("--family", nargs="+", choices=[f.__name__ for f in _EVERY_FAMILY])
    parser.add_argument("--processes", type=int, help="by default one for each core")
    parser.add_argument("--thorough", action="store_true", help="every check on every point")
    parser.add_argument("--show", type=int, metavar="SEED", help="print one point's results")
    options = parser.parse_args()
    if options.show is not None:
        print(examine(options.show, options.thorough, show=True))
        return 0
    seeds = seeds_of(options.first, options.points)
    if options.family:
        seeds = [seed for seed in seeds if family_of(seed).__name__ in options.family]
    reports, job = [], functools.partial(examine, thorough=options.thorough)
    with multiprocessing.get_context("spawn").Pool(options.processes) as pool:
        for report in pool.imap_unordered(job, seeds, 2):
            reports.append(report)
            if report.verdict != "right":
                print(
                    f"{report.seed} {report.family}, {report.verdict}, {report.detail}", flush=True
                )
    groups = {
        f"`{f.__name__}`": [r for r in reports if r.family == f.__name__] for f in _EVERY_FAMILY
    }
    rows = [_row(name, group) for name, group in (groups | {"all": reports}).items() if group]
    print_table("Random models", ["family", "fields", *VERDICTS, "mean time"], rows)
    counts = collections.Counter(report.verdict for report in reports)
    allowed = max(MOST_REFUSED * len(reports), 1)  # one refusal says nothing of a short run's rate
    return int(counts["silently wrong"] > 0 or counts["refused"] > allowed)


def _row(name: str, reports: list[Report]) -> list[object]:
    counts = collections.Counter(report.verdict for report in reports)
    fields = sorted({report.fields for report in reports})
    span = str(fields[0]) if len(fields) == 1 else f"{fields[0]}–{fields[-1]}"
    mean = np.mean([report.seconds for report in reports])
    return [name, span, *(counts[verdict] for verdict in VERDICTS), f"{mean:.2f} s"]


if __name__ == "__main__":
    sys.exit(main())
