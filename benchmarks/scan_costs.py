"""A scan's speed-up with two workers, its overhead for each point, and its memory."""

import tempfile
import time
from pathlib import Path
from typing import Any

from measure import print_table, whole_process
from wallframework import Axis, Grid, Outcome, WallVelocityPipeline, WallVelocityResult, scan


class Trivial(WallVelocityPipeline):
    """Computes nothing, so that all that is left is the scan itself."""

    def run(self, model: Any, *_: Any, **__: Any) -> WallVelocityResult:
        return WallVelocityResult(outcome=Outcome.RUNAWAY, reason="", model=model, method={})


def timed_scan(count: int, workers: int, pipeline: WallVelocityPipeline) -> float:
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        points = Grid({"e": Axis(0.02, 0.05, count)})
        results = scan(
            "quartic",
            points,
            Path(folder) / "scan.db",
            pipeline=pipeline,
            workers=workers,
            progress=False,
        )
        seconds = time.perf_counter() - start
        if "failed" in results.counts():
            raise RuntimeError(results)
        return seconds


def trivial_row(count: int) -> list[str]:
    code = (
        f"import sys; sys.path.append({str(Path(__file__).parent)!r}); import scan_costs as s\n"
        f"s.timed_scan({count}, 1, s.Trivial())"
    )
    seconds, memory = whole_process(code)
    return [f"{count:,}", f"{seconds:.1f} s", f"{seconds / count * 1e3:.2f}", f"{memory:.0f}"]


def main() -> None:
    pipeline, count = WallVelocityPipeline(), 200
    rounds = [[timed_scan(count, workers, pipeline) for workers in (1, 2)] for _ in range(3)]
    one, two = (3 * count / sum(times) for times in zip(*rounds, strict=True))
    print_table(
        "Scans of `quartic`, start-up included",
        ["one worker", "two workers", "ratio"],
        [[f"{one:.1f} points/s", f"{two:.1f} points/s", f"{two / one:.2f}"]],
    )
    header = ["points", "whole process", "ms for each point", "peak MB of the scanning process"]
    print_table(
        "Scans that compute nothing, with one worker",
        header,
        map(trivial_row, (10**3, 10**4, 10**5)),
    )


if __name__ == "__main__":
    main()
