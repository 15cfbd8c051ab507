"""200 random points of every shipped model, and WallGo on the first 20 of each that have a wall.

A difference over 1e-2 is settled by the field equation. ``--no-wallgo`` skips the comparison.
"""

import argparse
import collections
import multiprocessing
import signal
import tempfile
from pathlib import Path
from typing import Any

from measure import print_table
from peers import wallgo_velocity
from sweep_ranges import RANGES, random_points
from wallframework import (
    WallFrameworkError,
    WallVelocityPipeline,
    effective_potential,
    load_model,
    scan,
)

POINTS, COMPARED, WALLGO_SECONDS = 200, 20, 120
OUTCOMES = ("stationary", "runaway", "no_nucleation", "no_first_order_transition", "failed")


def sweep(name: str) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        return scan(
            name, random_points(name, POINTS), Path(folder) / "sweep.db", progress=False
        ).to_dataframe()


def counts_row(name: str, frame: Any) -> list[object]:
    counts = collections.Counter(frame.outcome)
    for point, reason in frame.reason[frame.outcome == "failed"].items():
        print(f"{name}, point {point}: {reason}")
    return [f"`{name}`", *(counts[outcome] for outcome in OUTCOMES), f"{frame.seconds.max():.1f} s"]


def within_time_limit(function: Any, *arguments: Any) -> Any:
    """The function's value, or None if it raises or takes too long."""

    def give_up(*_: object) -> None:
        raise SystemExit  # which no `except Exception` swallows

    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(WALLGO_SECONDS)
    try:
        return function(*arguments)
    except (Exception, SystemExit):
        return None
    finally:
        signal.alarm(0)


def compare(task: tuple[str, dict[str, float]]) -> tuple[str, float, str]:
    """The verdict, the relative difference, and a line about any disagreement."""
    name, parameters = task
    model = load_model(name, **parameters)
    result = WallVelocityPipeline().run(model)
    t_n, ours = result.nucleation_temperature, result.exact_wall_velocity

    phases = result.false_phase.fields(t_n), result.true_phase.fields(t_n)
    # WallGo suggests T_c − T_n as its scale, which takes it minutes on a weak transition. So a
    # wider one comes first, and the suggested one only if that disagrees.
    suggested, theirs = result.critical_temperature - t_n, None
    for scale in dict.fromkeys((max(suggested, 0.02 * t_n), suggested)):
        answer = within_time_limit(wallgo_velocity, effective_potential(model), t_n, scale, *phases)
        theirs = theirs if answer is None else answer
        if theirs is not None and abs(theirs / ours - 1) <= 1e-2:
            break
    if theirs is None:
        return "no answer", 0.0, f"{name} {parameters}: WallGo raised, or ran out of time"
    if (difference := abs(theirs / ours - 1)) <= 1e-2:
        return "agree", difference, ""
    try:
        judge = result.exact_wall().velocity
    except WallFrameworkError as error:
        return (
            "unsettled",
            difference,
            f"{name} {parameters}: ours {ours:.6f}, WallGo {theirs:.6f}; {error}",
        )
    verdict = "ours" if abs(judge - ours) < abs(judge - theirs) else "theirs"
    return (
        verdict,
        difference,
        f"{name} {parameters}: ours {ours:.6f}, WallGo {theirs:.6f}, field equation {judge:.6f}",
    )


def comparison_row(name: str, frame: Any, pool: Any) -> list[object]:
    points = random_points(name, POINTS)
    chosen = frame.index[frame.exact_wall_velocity.notna()][:COMPARED]
    answers = pool.map(compare, [(name, points[index]) for index in chosen], 1)
    print(f"{name} compared", *(line for *_, line in answers if line), sep="\n", flush=True)
    verdicts = collections.Counter(verdict for verdict, *_ in answers)
    worst = max(
        (difference for verdict, difference, _ in answers if verdict == "agree"), default=0.0
    )
    return [
        f"`{name}`",
        verdicts["agree"],
        f"{worst:.0e}",
        *(verdicts[v] for v in ("ours", "theirs", "unsettled", "no answer")),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-wallgo", action="store_true")
    options = parser.parse_args()
    frames = {name: sweep(name) for name in RANGES}
    print_table(
        "Outcomes", ["model", *OUTCOMES, "slowest"], [counts_row(*item) for item in frames.items()]
    )
    if not options.no_wallgo:
        with multiprocessing.get_context("spawn").Pool() as pool:
            rows = [comparison_row(name, frame, pool) for name, frame in frames.items()]
        header = [
            "model",
            "within 1e-2",
            "worst of those",
            "settled for us",
            "settled for WallGo",
            "unsettled",
            "WallGo failed",
        ]
        print_table("Against WallGo", header, rows)


if __name__ == "__main__":
    main()
