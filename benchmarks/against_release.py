"""This checkout against release 0.2.0, which is taken from git. Each runs in its own processes."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from measure import print_table, whole_process

RELEASE = "532ef4e"
KERNELS = ("wallframework._kernels", "wallframework.kernels")  # here, and in the release
HERE = Path(__file__).resolve().parent
MODELS = ("sm-singlets", "z2-singlet", "inert-doublet", "2HDM, by its masses")
SCAN = "scan z2-singlet m_s=100:130:30 lambda_hs=0.8:1:20 --nucleation-finder fast --workers 2"


def environment(root: Path) -> dict[str, str]:
    return os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (root, root / "plugins", HERE)))}


def time_models() -> None:
    """Print a median for each model. This uses only what both versions have."""
    from doublets_by_hand import DoubletsByHand
    from measure import median_times
    from wallframework import WallVelocityPipeline, load_model

    pipeline = WallVelocityPipeline(nucleation_finder="fast")
    classes = [*(type(load_model(name)) for name in MODELS[:-1]), DoubletsByHand]
    jobs = [lambda model=model: pipeline.run(model()).exact_wall_velocity for model in classes]
    print(*(job() for job in jobs), *median_times(jobs, [1] * len(jobs), 5))


def models(roots: list[Path]) -> Iterator[list[str]]:
    command = [sys.executable, "-P", "-c", "import against_release as a; a.time_models()"]
    rounds = [
        [subprocess.check_output(command, env=environment(root)).split() for root in roots]
        for _ in range(3)
    ]
    for k, name in enumerate(MODELS):
        new, old = (
            statistics.median(float(runs[side][len(MODELS) + k]) for runs in rounds)
            for side in (0, 1)
        )
        shift = abs(float(rounds[0][0][k]) / float(rounds[0][1][k]) - 1)
        label = f"`{name}`" if " " not in name else name
        yield [label, f"{new * 1e3:.1f} / {old * 1e3:.1f} ms", f"{new / old:.2f}", f"{shift:.0e}"]


def scan_rate(root: Path) -> float:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "wallframework", *SCAN.split(), "--out", "scan.db"]
        start = time.perf_counter()
        subprocess.run(command, env=environment(root), cwd=folder, capture_output=True, check=True)
        return 600 / (time.perf_counter() - start)


def processes(roots: list[Path]) -> Iterator[list[str]]:
    new, old = map(scan_rate, roots)
    yield ["a scan of `z2-singlet`", f"{new:.1f} / {old:.1f} points/s", f"{old / new:.2f}", ""]
    code = "import sys, wallframework.cli as c; sys.argv[1:] = 'run', 'sm-singlets'; c.main()"
    rounds = [[whole_process(code, environment(root)) for root in roots] for _ in range(9)]
    new, old = (statistics.median(runs[side][0] for runs in rounds) for side in (0, 1))
    memory = " / ".join(f"{peak:.0f}" for _, peak in rounds[-1])
    label = "`wallframework run sm-singlets`"
    yield [label, f"{new:.2f} / {old:.2f} s, {memory} MB", f"{new / old:.2f}", ""]
    with tempfile.TemporaryDirectory() as empty:
        first, peak = whole_process(code, environment(roots[0]) | {"NUMBA_CACHE_DIR": empty})
    yield ["its first run, which compiles", f"{first:.0f} s, {peak:.0f} MB", "", ""]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=HERE.parent)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        roots = [HERE.parent, Path(folder)]
        for root, package in zip(
            roots, KERNELS, strict=True
        ):  # so that no timing includes compiling
            whole_process(f"import {package} as kernels; kernels.load()", environment(root))
        print_table(
            "This version / release 0.2.0",
            ["job", "cost", "ratio of times", "change of v_w"],
            (row for rows in (models, processes) for row in rows(roots)),
        )


if __name__ == "__main__":
    main()
