"""Ratios that need no peer: curves, the field equation, a cold start, more fields and species."""

import statistics
from collections.abc import Iterator
from typing import Any

import attrs

from against_peers import CASES, Case
from measure import median_times, print_table, whole_process
from wallframework import PotentialModel, Scalar, ThermalModel, WallVelocityPipeline
from wallframework_models.quartic import Quartic

DEFAULT, FAST = WallVelocityPipeline(), WallVelocityPipeline(nucleation_finder="fast")


def follow_ups(case: Case) -> list[str]:
    result = DEFAULT.run(case.model(), case.t_n)
    jobs = [
        lambda: DEFAULT.run(case.model(), case.t_n),
        lambda: result.pressure_curve(200),
        result.exact_wall,
    ]
    run, curve, exact = median_times(jobs, [7, 2, 1])
    return [case.label, f"{curve / run:.1f}", f"{exact / run:.1f}"]


def cold_start() -> list[list[str]]:
    command = "import wallframework.cli as c; c.main(['run', 'sm-singlets'])"
    codes = {
        "importing NumPy, SciPy and the bounce": "import cosmoTransitions.pathDeformation",
        "`wallframework run sm-singlets`": command,
    }
    rounds = [[whole_process(code) for code in codes.values()] for _ in range(9)]
    times = [statistics.median(runs[i][0] for runs in rounds) for i in range(2)]
    return [
        [label, f"{times[i]:.2f} s", f"{times[i] / times[0]:.2f}", f"{rounds[-1][i][1]:.0f}"]
        for i, label in enumerate(codes)
    ]


@attrs.frozen
class ManyFields(PotentialModel):
    """The quartic toy, and fields that it drags along, so that the path is curved in all."""

    count: int
    light_dof = 106.75

    @property
    def field_names(self) -> list[str]:
        return [f"phi{index}" for index in range(self.count)]

    def potential(self, fields: Any, temperature: Any) -> Any:
        dragged = sum(
            500 * k * (fields[k] - 5e-4 * fields[0] ** 2) ** 2 for k in range(1, self.count)
        )
        return Quartic().potential(fields[:1], temperature) + dragged


@attrs.frozen
class ManySpecies(ThermalModel):
    """Eight scalar states, listed as this many species."""

    count: int
    field_names = ("phi",)
    light_dof = 106.75

    def tree_potential(self, fields: Any) -> Any:
        return 0.03 * (fields[0] ** 2 - 1e4) ** 2

    def species(self, fields: Any) -> list[Scalar]:
        return [
            Scalar(str(k), (0.4 + 1e-4 * k) * fields[0] ** 2, 8 / self.count)
            for k in range(self.count)
        ]


def growth(model: Any, counts: tuple[int, ...]) -> Iterator[list[str]]:
    temperatures = {count: FAST.run(model(count)).nucleation_temperature for count in counts}
    for label, given in (("with T_n given", temperatures), ("with the `fast` finder", {})):
        times = median_times(
            [lambda n=n, given=given: FAST.run(model(n), given.get(n)) for n in counts],
            [3] * len(counts),
        )
        yield [
            label,
            f"{times[0] * 1e3:.0f} ms",
            *(f"{time / times[0]:.1f}×" for time in times[1:]),
        ]


def main() -> None:
    print_table(
        "In units of one run with T_n given",
        ["potential", "200-point curve", "field equation"],
        map(follow_ups, CASES),
    )
    print_table("From cold", ["process", "time", "ratio", "peak MB"], cold_start())
    for title, model, counts in (
        ("fields", ManyFields, (1, 2, 3, 4, 5)),
        ("species", ManySpecies, (7, 21, 70)),
    ):
        print_table(
            f"Cost against the number of {title}", [title, *map(str, counts)], growth(model, counts)
        )


if __name__ == "__main__":
    main()
