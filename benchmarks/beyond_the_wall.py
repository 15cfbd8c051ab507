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
G, VEV = 0.7, 0.1  # TransitionListener's own example, in GeV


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
    """It runs as a program, with its default settings and no plots. Its imports are not counted."""
    python = str(Path(command).resolve().with_name("python"))
    code = "import transitionlistener.interface.cli as c; print(c.__file__)"
    start = time.perf_counter()
    found = subprocess.run([python, "-c", code], capture_output=True, text=True, check=True)
    imports = time.perf_counter() - start
    settings = {
        "Modelfile": str(
            Path(found.stdout.split()[-1]).parents[1] / "models/TL_conformal_dark_u1.py"
        ),
        "Potential": "specific_potential",
        "Scan": "SinglePoint",
        "Parameters": {"g": G, "v_GeV": VEV, "y": 0.01},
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
        model = load_class("conformal-u1")(g=G, vev=VEV, spectator_dof=10.75)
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
            "From a conformal U(1) to its SNR",
            ["ours", "TransitionListener", "ratio"],
            against_transitionlistener(command),
        )


if __name__ == "__main__":
    main()
