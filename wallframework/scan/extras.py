"""The costly results that a scan computes only on request."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from wallframework.cosmology.percolation import SHOWN
from wallframework.errors import NoWallError, unknown_name
from wallframework.gw.waves import DETECTORS
from wallframework.results.result import WallVelocityResult
from wallframework.uncertainty.scale import VARIED


class Extra(NamedTuple):
    """``compute`` gives a value for each of the columns, and warnings."""

    columns: tuple[str, ...]
    compute: Callable[[WallVelocityResult], tuple[Sequence[Any], Sequence[str]]]


def _exact_wall(result: WallVelocityResult) -> tuple[Sequence[Any], Sequence[str]]:
    wall = result.exact_wall()
    return (wall.velocity, wall.width), ()


def _scale_uncertainty(result: WallVelocityResult) -> tuple[Sequence[Any], Sequence[str]]:
    if result.true_phase is None:
        raise NoWallError(result.reason)
    varied = result.scale_uncertainty()
    return [
        end for name in VARIED for end in getattr(varied, name) or (None, None)
    ], varied.warnings


def _bounds(result: WallVelocityResult) -> tuple[Sequence[Any], Sequence[str]]:
    bounds = result.velocity_bounds()
    limit = bounds.runaway
    return (*bounds, limit and limit.terminal_gamma), (
        *bounds.warnings,
        *[str(limit)] * bool(limit),
    )


def _evolution(result: WallVelocityResult) -> tuple[Sequence[Any], Sequence[str]]:
    bubble = result.evolve()
    undecided = [bubble.reason] * (bubble.fate == "undecided")
    return (str(bubble.fate), bubble.wall and bubble.wall.velocity), (*undecided, *bubble.warnings)


def _percolation(result: WallVelocityResult) -> tuple[Sequence[Any], Sequence[str]]:
    found = result.percolation()
    return [found.completes, *(getattr(found, name) for name in SHOWN)], found.warnings or [
        found.reason
    ] * (not found.completes)


def _waves(result: WallVelocityResult) -> tuple[Sequence[Any], Sequence[str]]:
    data = result.percolation().gravitational_waves().to_dict()
    return [data[name] for name in _WAVES], data["warnings"]


_WAVES = ("peak_frequency", "peak_amplitude", *(f"snr_{name}" for name in DETECTORS))
_AT_PERCOLATION = tuple(
    name if name.endswith("_temperature") else f"percolation_{name}" for name in SHOWN
)
EXTRAS = {
    "evolve": Extra(("fate", "settled_velocity"), _evolution),
    "percolation": Extra(("completes", *_AT_PERCOLATION), _percolation),
    "gw": Extra(_WAVES, _waves),
    "bounds": Extra(
        ("lower_velocity", "estimated_velocity", "upper_velocity", "terminal_gamma"), _bounds
    ),
    "scale_uncertainty": Extra(
        tuple(f"{name}_{end}" for name in VARIED for end in ("low", "high")), _scale_uncertainty
    ),
    "exact_wall": Extra(("field_equation_velocity", "wall_width"), _exact_wall),
}


def as_extras(names: str | Iterable[str]) -> tuple[str, ...]:
    given = [names] if isinstance(names, str) else list(names)
    chosen = {str(name).replace("-", "_") for name in given}
    if unknown := sorted(chosen - set(EXTRAS)):
        raise unknown_name("extra result", unknown[0], EXTRAS)
    return tuple(name for name in EXTRAS if name in chosen)


def columns_of(names: Iterable[str]) -> list[str]:
    """Each has a column of notes too: its warnings, or why it has no values."""
    known = [name for name in names if name in EXTRAS]
    return [column for name in known for column in (*EXTRAS[name].columns, f"{name}_notes")]
