"""What a Lagrangian, the bounds, a bubble's fate and its gravitational waves cost."""

import json
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from against_peers import load_class
from measure import median_times, print_table, whole_process
from wallframework import WallVelocityPipeline

FAST = WallVelocityPipeline(nucleation_finder="fast")
MODELS = ("sm-singlets", "inert-doublet", "z2-singlet", "2hdm")
ONE_FIELD = ("quartic", "yukawa", "sm-singlets", "sm-h6", "dark-u1", "dark-su2")
TWO_FIELDS = ("z2-singlet", "z2-singlet-high-t", "real-singlet")
#: TransitionListener's own LISA benchmark.
LAMBDAS, M12_SQUARED, TAN_BETA = (0.28894, 0.26237, 5.809583, -2.17494, -2.2417), 1573.171, 21.3949


def in_plain_runs(name: str) -> list[str]:
    model = load_class(name)
    percolation = FAST.run(model()).percolation()
    jobs = [
        lambda: FAST.run(model()),
        lambda: FAST.run(load_class("z2-singlet")()),
        lambda: FAST.run(model()).velocity_bounds(),
        lambda: FAST.run(model()).percolation().gravitational_waves().snr(),
        lambda: percolation.gravitational_waves("sound-shell").peak_frequency,
    ]
    run, singlet, bounds, snr, shell = median_times(jobs, [5, 5, 2, 2, 1])
    ratios = (f"{ratio:.1f}" for ratio in (run / singlet, bounds / run, snr / run))
    return [f"`{name}`", f"{run * 1e3:.0f} ms", *ratios, f"{shell:.2f} s"]


def fates(label: str, names: tuple[str, ...]) -> list[str]:
    results = [FAST.run(load_class(name)()) for name in names]
    times = median_times([result.evolve for result in results], [1] * len(names))
    code = f"import wallframework.cli as c; c.main(['evolve', {names[times.index(max(times))]!r}])"
    return [
        label,
        f"{statistics.median(times):.2f} s",
        f"{max(times):.2f} s",
        f"{whole_process(code)[1]:.0f}",
    ]


def against_transitionlistener(command: str) -> Iterator[list[str]]:
    """It runs as a program, with its standard 2HDM and no plots. Its imports are not counted."""
    python = str(Path(command).resolve().with_name("python"))
    code = "import transitionlistener.interface.cli as c; print(c.__file__)"
    start = time.perf_counter()
    found = subprocess.run([python, "-c", code], capture_output=True, text=True, check=True)
    imports = time.perf_counter() - start
    couplings = {f"lambda{k}": value for k, value in enumerate(LAMBDAS, start=1)}
    settings = {
        "Modelfile": str(Path(found.stdout.split()[-1]).parents[1] / "models/TL_2HDM.py"),
        "Potential": "R2HDM",
        "Scan": "SinglePoint",
        "Parameters": couplings
        | {"m12_sq_GeV2": M12_SQUARED, "tan_beta": TAN_BETA, "yukawa_type": 1, "v_GeV": 246.22},
        "timeout": -1,
        "format": "txt",
        "output_path": "out",
        "description": "benchmark",
        "plot_description": "benchmark",
        "additional_plots": {},
    }
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "point.yaml").write_text(json.dumps(settings))
        start = time.perf_counter()
        subprocess.run([command, "-c", "point.yaml"], cwd=folder, capture_output=True, check=True)
        theirs = time.perf_counter() - start - imports

    def ours() -> float:
        lambdas = {f"lambda_{k}": value for k, value in enumerate(LAMBDAS, start=1)}
        model = load_class("2hdm")(**lambdas, m12_squared=M12_SQUARED, tan_beta=TAN_BETA)
        return FAST.run(model).percolation().gravitational_waves().snr()

    (mine,) = median_times([ours], [3])
    yield [f"{mine:.2f} s", f"{theirs:.0f} s", f"**{theirs / mine:.0f}×**"]


def main() -> None:
    print_table(
        "From the model, with the `fast` finder",
        ["model", "plain run", "over `z2-singlet`'s", "to the bounds", "to the SNR", "sound shell"],
        map(in_plain_runs, MODELS),
    )
    print_table(
        "A bubble's fate",
        ["fields", "median", "longest", "peak MB of the process"],
        (fates(*row) for row in (("one", ONE_FIELD), ("two", TWO_FIELDS))),
    )
    if command := shutil.which("tl"):
        print_table(
            "From a 2HDM to its SNR",
            ["ours", "TransitionListener", "ratio"],
            against_transitionlistener(command),
        )


if __name__ == "__main__":
    main()
