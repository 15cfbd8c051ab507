"""What the Boltzmann equation costs, in plain runs of the same model."""

import functools

import wallframework as wf
from measure import median_times, peak_allocation, print_table

MODELS = ("z2-singlet", "real-singlet", "inert-doublet", "sm-h6", "dark-u1", "dark-su2")


def main() -> None:
    pipelines = wf.WallVelocityPipeline(), wf.WallVelocityPipeline(friction="boltzmann")
    rows = []
    for name in MODELS:
        jobs = [functools.partial(pipeline.run, wf.load_model(name)) for pipeline in pipelines]
        memory = peak_allocation(jobs[1])
        plain, full = median_times(jobs, [5, 1], rounds=1)
        rows.append([f"`{name}`", f"{full:.1f} s", f"{full / plain:.0f}", f"{memory:.0f} MB"])
    print_table("The Boltzmann equation", ["model", "time", "in plain runs", "allocated"], rows)


if __name__ == "__main__":
    main()
