"""Ratios that need no peer: curves, the field equation, the finders, more fields and species."""

import time
from collections.abc import Iterator
from typing import Any

import attrs

from against_peers import CASES, Case, load_class
from measure import median_times, print_table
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


def finders(name: str) -> list[str]:
    """The model's share is timed by a subclass, whose clock costs little beside its arrays."""
    model, spent = load_class(name), [0.0]

    def timed(method: Any) -> Any:
        def wrapper(*arguments: Any) -> Any:
            start = time.perf_counter()
            values = method(*arguments)
            spent[0] += time.perf_counter() - start
            return values

        return wrapper

    own = {"potential", "tree_potential", "species", "lagrangian"} & set(vars(model))
    clocked = type("Clocked", (model,), {key: timed(getattr(model, key)) for key in own})
    jobs = [lambda: FAST.run(model()), lambda: DEFAULT.run(model()), lambda: FAST.run(clocked())]
    fast, default, whole = median_times(jobs, [5, 5, 5])
    return [
        f"`{name}`",
        f"{fast * 1e3:.0f} ms",
        f"{default / fast:.1f}",
        f"{spent[0] / 15 / whole:.0%}",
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
    """Eight real scalars, listed as this many species."""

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
    print_table(
        "The two finders",
        ["model", "`fast`", "the default over it", "share in the model"],
        map(finders, ("quartic", "sm-singlets", "inert-doublet", "z2-singlet", "2hdm")),
    )
    for title, model, counts in (
        ("fields", ManyFields, (1, 2, 3, 4, 5)),
        ("species", ManySpecies, (7, 21, 70)),
    ):
        print_table(
            f"Cost against the number of {title}", [title, *map(str, counts)], growth(model, counts)
        )


if __name__ == "__main__":
    main()
