"""wallframework, WallGo and CosmoTransitions on the same potentials. Every run gets a new model."""

import functools
import math
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from measure import median_times, peak_allocation, print_table
from peers import Potential, cosmotransitions_t_n, wallgo_velocity
from wallframework import PotentialModel, ThermalModel, WallVelocityPipeline, load_model

RADIATION = np.pi**2 / 90
RIGHT = 1e-3  # the error of v_w within which WallGo's fastest setting is looked for


class Case(NamedTuple):
    label: str
    name: str
    parameters: dict[str, float]
    t_n: float
    reference: float  # the exact velocity from an independent solver with symbolic derivatives

    def model(self) -> ThermalModel:
        return load_class(self.name)(**self.parameters)


load_class = functools.cache(lambda name: type(load_model(name)))
CASES = (
    Case("quartic, deflagration", "quartic", {"e": 0.03}, 103.5, 0.525129),
    Case("quartic, hybrid", "quartic", {"e": 0.05}, 108.0, 0.591119),
    Case("Yukawa", "yukawa", {"g": -1.2, "lam": 0.1, "y": 0.55}, 8.0, 0.434522),
    Case("paper's model", "sm-singlets", {}, 116.993, 0.448701),
    Case("Z₂ singlet, two fields", "z2-singlet-high-t", {}, 100.0, 0.583831),
)


def paper_potential(fields: Any, t: Any) -> Any:
    """The paper's potential written out, as a user of the peers would, with no layer of ours."""
    h2, lam, m_h2 = fields[0] ** 2, 0.27761, -8498.1
    value = lam / 8 * (h2 + 2 * m_h2 / lam) ** 2 - 114.75 * RADIATION * t**4
    for constant, slope, dof, c in (
        (m_h2, 1.5 * lam, 1, 1.5),
        (m_h2, lam / 2, 3, 1.5),
        (0.0625 * 80.379**2, 0.425, 8, 1.5),
        (0.0, (80.379 / 246) ** 2, 6, 5 / 6),
        (0.0, (91.1876 / 246) ** 2, 3, 5 / 6),
        (0.0, (173 / 246) ** 2, -12, 1.5),
        (0.0, (4.18 / 246) ** 2, -12, 1.5),
    ):
        m2 = constant + slope * h2
        value = value + dof * m2**2 * (np.log(np.abs(m2) / 80.379**2 + 1e-100) - c) / (
            64 * np.pi**2
        )
        thermal = (
            m2 * t**2 / 24 - t * np.maximum(m2, 0) ** 1.5 / (12 * np.pi)
            if dof > 0
            else -m2 * t**2 / 48
        )
        value = value + dof * thermal
    return value


def plain_potential(model: ThermalModel) -> Potential:
    if isinstance(model, PotentialModel):
        return lambda fields, t: model.potential(fields, t) - model.light_dof * RADIATION * t**4
    return paper_potential


def counted(function: Callable[..., Any], tally: list[int]) -> Callable[..., Any]:
    def wrapper(*arguments: Any) -> Any:
        tally[0] += 1
        return function(*arguments)

    return wrapper


def black_box(function: Callable[..., Any]) -> Callable[..., Any]:
    """The same numbers, from a method in which no polynomial can be recognised."""
    return lambda self, fields, *rest: function(self, np.copysign(fields, fields), *rest)


def wrapped(model: Any, wrap: Callable[[Callable[..., Any]], Callable[..., Any]]) -> Any:
    """A subclass with its potential wrapped."""
    method = "potential" if issubclass(model, PotentialModel) else "tree_potential"
    return type("Wrapped", (model,), {method: wrap(getattr(model, method))})


def our_calls(case: Case, pipeline: WallVelocityPipeline, t_n: float | None) -> int:
    tally = [0]
    counting = wrapped(load_class(case.name), lambda method: counted(method, tally))
    pipeline.run(counting(**case.parameters), t_n)
    return tally[0]


def wallgo_job(case: Case, t_n: float | None, tally: list[int]) -> Callable[[], float]:
    """WallGo with its best temperature scale, on which its time depends strongly."""
    known = WallVelocityPipeline().run(case.model(), t_n)
    t_n, t_c = known.nucleation_temperature, known.critical_temperature
    phases = known.false_phase.fields(t_n), known.true_phase.fields(t_n)
    potential = counted(plain_potential(case.model()), tally)

    def seconds(job: Callable[[], float]) -> float:
        start = time.perf_counter()
        try:
            right = abs(job() / known.exact_wall_velocity - 1) < RIGHT
        except Exception:  # a scale that is too wide makes it raise
            right = False
        return time.perf_counter() - start if right else math.inf

    scales = (t_c - t_n, t_n / 100, t_n / 30, t_n / 10, t_n / 5)
    jobs = [functools.partial(wallgo_velocity, potential, t_n, scale, *phases) for scale in scales]
    best = min(jobs, key=seconds)
    tally[0] = 0
    return best


def given_temperature(case: Case) -> list[str]:
    pipeline, tally = WallVelocityPipeline(), [0]
    theirs = wallgo_job(case, case.t_n, tally)

    plain = load_class(case.name)
    boxed = wrapped(plain, black_box)

    def ours(model: Any = plain) -> float:
        return pipeline.run(model(**case.parameters), case.t_n).exact_wall_velocity

    errors = [abs(job() / case.reference - 1) for job in (ours, theirs)]
    calls = our_calls(case, pipeline, case.t_n), tally[0]
    mine, in_a_box, peer = median_times([ours, lambda: ours(boxed), theirs], [15, 15, 1])
    return [
        case.label,
        f"{mine * 1e3:.1f} ms / {peer:.2f} s",
        f"**{peer / mine:.0f}×**",
        f"{peak_allocation(ours):.1f} / {peak_allocation(theirs):.1f}",
        "{} / {}".format(*calls),
        "{:.0e} / {:.0e}".format(*errors),
        f"{peer / in_a_box:.0f}×",
    ]


def whole_pipeline(case: Case, vacuum: list[float], t_max: float) -> Iterator[list[str]]:
    tally = [0]
    pipelines = {
        name: WallVelocityPipeline(nucleation_finder=name) for name in ("cosmotransitions", "fast")
    }
    known = pipelines["cosmotransitions"].run(case.model())
    wall = wallgo_job(case, None, tally)

    def theirs() -> float:
        # Without the radiation, whose T⁴ drowns its differences and makes it lose phases.
        t_n = cosmotransitions_t_n(counted(case.model().potential, tally), vacuum, t_max)
        wall()
        return t_n

    jobs = [
        lambda p=pipeline: p.run(case.model()).nucleation_temperature
        for pipeline in pipelines.values()
    ]
    supercooling = known.critical_temperature - known.nucleation_temperature
    errors = [abs(job() - known.nucleation_temperature) / supercooling for job in (*jobs, theirs)]
    calls, memory = tally[0], peak_allocation(theirs)
    *times, peer = median_times([*jobs, theirs], [5, 10, 1])
    for (name, pipeline), job, mine, error in zip(
        pipelines.items(), jobs, times, errors, strict=False
    ):
        yield [
            f"{case.label}, `{name}`",
            f"{mine * 1e3:.0f} ms / {peer:.1f} s",
            f"**{peer / mine:.0f}×**",
            f"{peak_allocation(job):.1f} / {memory:.1f}",
            f"{our_calls(case, pipeline, None)} / {calls}",
            f"{error:.0e} / {errors[-1]:.0e}",
        ]


def main() -> None:
    header = ["time", "ratio", "peak MB", "calls of V"]
    print_table(
        "With T_n given: ours / WallGo",
        ["potential", *header, "error of v_w", "ratio as a black box"],
        map(given_temperature, CASES),
    )
    rows = [
        *whole_pipeline(CASES[0], [283.0], 300.0),
        *whole_pipeline(CASES[-1], [246.0, 0.0], 150.0),
    ]
    print_table(
        "From the model: ours / findAllTransitions and WallGo",
        ["potential, finder", *header, "shift of T_n"],
        rows,
    )


if __name__ == "__main__":
    main()
