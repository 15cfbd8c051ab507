"""Timing, memory and counting, shared by the benchmarks."""

import statistics
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterable, Sequence
from typing import Any


def median_times(
    jobs: Sequence[Callable[[], Any]], repeats: Sequence[int], rounds: int = 3
) -> list[float]:
    """Seconds for each job. They take turns, so that a slow spell of the machine hits all."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds):
        for job, count, taken in zip(jobs, repeats, times, strict=True):
            for _ in range(count):
                start = time.perf_counter()
                job()
                taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in times]


def peak_allocation(job: Callable[[], Any]) -> float:
    """The most MB that Python and NumPy hold at once for the job."""
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def whole_process(code: str, env: dict[str, str] | None = None) -> tuple[float, float]:
    """Seconds and peak resident MB of a fresh interpreter that runs this code. Linux only."""
    report = "\nprint(next(l for l in open('/proc/self/status') if 'VmHWM' in l).split()[1])"
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-P", "-c", code + report],
        env=env,
        capture_output=True,
        text=True,
        check=True,
    )
    return time.perf_counter() - start, int(done.stdout.split()[-1]) / 1024


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
