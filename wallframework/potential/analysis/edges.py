"""The edges of the domain of a model that states none: where it raises, is NaN, or is constant.

Tables and running couplings have such edges. They are looked for along lines over sixty decades,
since the model's unit is not known yet.
"""

import functools
import math
from collections.abc import Callable

import attrs
import numpy as np

from wallframework._numerics import Array
from wallframework.errors import ModelError
from wallframework.potential.domain import Domain, Edge
from wallframework.potential.effective import EffectivePotential, Potential

_DOUBLINGS = 100
_HINTED = 9  # doublings either side of a model's field_scale
_HALVINGS = 36
_FLAT = "Beyond that V does not change: it is flat, as a spline is outside its table."
Line = Callable[[Array], Array]  # from positions on it to points (n + 1, M)


def within_its_edges(potential: Potential) -> Potential:
    return attrs.evolve(potential, domain=find_domain(potential))


def find_domain(potential: EffectivePotential) -> Domain:
    """The potential's domain, narrowed to the box in which the model gives numbers."""
    anchor = _valid_point(potential)
    temperature_axis = len(anchor) - 1
    if thermal := potential.capabilities.black_box:
        potential = _narrowed(potential, anchor, [temperature_axis], flat=False)
        low, high = potential.domain.temperatures
        if low or high < np.inf:
            anchor[-1] = np.clip(anchor[-1], min(2 * low, (low + high) / 2), (low + high) / 2)
    potential = _narrowed(potential, anchor, list(range(temperature_axis)), flat=thermal)
    domain = potential.domain
    if thermal and np.isfinite([domain.low[:-1], domain.high[:-1]]).all():
        anchor[:-1] = 0.3 * domain.low[:-1] + 0.7 * domain.high[:-1]
        anchor[-1] = _changing_temperature(potential, anchor)
        potential = _narrowed(potential, anchor, [temperature_axis], flat=True)
    return potential.domain


def _ladder(potential: EffectivePotential, spacing: float) -> Array:
    if hint := potential.model.field_scale:
        return hint * 2.0 ** np.arange(-_HINTED, _HINTED + spacing / 2, spacing)
    return 2.0 ** np.arange(-_DOUBLINGS, _DOUBLINGS + spacing / 2, spacing)


def _lenient(potential: EffectivePotential, points: Array) -> Array:
    """What the model gives, with NaN wherever it raises."""
    values, pending = np.full(points.shape[1], np.nan), [np.arange(points.shape[1])]
    for indices in pending:  # a failed batch is halved, so there are under twice as many as points
        try:
            with np.errstate(all="ignore"):
                values[indices] = potential.own_values(points[:, indices])
        except ModelError:
            pending += np.array_split(indices, 2) if len(indices) > 1 else []
    return values


def _valid_point(potential: EffectivePotential) -> Array:
    """One point (n + 1, 1) at which V is a number: at the origin if possible."""
    size, domain = len(potential.model.field_names), potential.domain
    middle = potential.model.field_scale or 1.0  # of the decades that are tried
    start = domain.clip(np.array([[0.0]] * size + [[middle]]))
    if np.isfinite(_lenient(potential, start))[0]:
        return start
    ladder = _ladder(potential, 1 / 8)
    for ratio in (0.0, 1.0, -1.0):
        points = np.unique(domain.clip(np.array([ratio * ladder] * size + [ladder])), axis=1)
        if (valid := np.flatnonzero(np.isfinite(_lenient(potential, points)))).size:
            return points[:, [valid[len(valid) // 2]]]
    potential.values(np.repeat(start[:-1], 2, axis=1), np.repeat(start[-1], 2))  # names the cause
    raise ModelError(
        "The potential is not finite at any field value or temperature that was tried. Set "
        "field_scale on the model to the rough size of its fields."
    )


def _changing_temperature(potential: EffectivePotential, anchor: Array) -> float:
    """A temperature at which V depends on T, apart from the radiation term."""
    ladder = np.unique(np.clip(_ladder(potential, 1), *potential.domain.temperatures))
    changes = np.flatnonzero(np.diff(_lenient(potential, _line(anchor, len(anchor) - 1)(ladder))))
    if not changes.size:
        return float(anchor[-1, 0])
    ladder = np.geomspace(ladder[changes[0]], ladder[changes[-1] + 1], 65)
    changes = np.flatnonzero(np.diff(_lenient(potential, _line(anchor, len(anchor) - 1)(ladder))))
    return float(ladder[changes[len(changes) // 2]])


def _line(anchor: Array, axis: int) -> Line:
    def points(positions: Array) -> Array:
        result = np.repeat(anchor, len(positions), axis=1)
        result[axis] = positions
        return result

    return points


def _narrowed(
    potential: EffectivePotential, anchor: Array, axes: list[int], flat: bool
) -> EffectivePotential:
    """The potential with the edges that show along these axes through the anchor."""
    domain, ladder, walks = potential.domain, _ladder(potential, 2), []
    for axis in axes:
        start, is_field = float(anchor[axis, 0]), axis < len(anchor) - 1
        marks = np.concatenate([-ladder[::-1], [0.0], ladder]) if is_field else ladder
        for side in (-1, 1):
            if np.isinf(domain.limit(axis, side)):
                ahead = marks[side * (marks - start) > 0][::side]
                walks.append((axis, side, np.concatenate([[start], ahead])))
    if not walks:
        return potential
    sampled = _lenient(potential, np.hstack([_line(anchor, axis)(x) for axis, _, x in walks]))
    splits = np.cumsum([len(x) for *_, x in walks])[:-1]
    for (axis, side, positions), values in zip(walks, np.split(sampled, splits), strict=True):
        line = _line(anchor, axis)
        if (failed := np.flatnonzero(~np.isfinite(values))).size:
            is_defined = functools.partial(_is_defined, potential, line)
            inner, outer = _bisect(is_defined, *positions[failed[0] - 1 : failed[0] + 1])
            edge = Edge(axis, side, _cause(potential, line(np.array([outer]))))
            domain = domain.with_edge(edge, inner)
        elif (
            flat and (position := _flat_edge(potential, line, positions, values, axis)) is not None
        ):
            domain = domain.with_edge(Edge(axis, side, _FLAT), position)
    return attrs.evolve(potential, domain=domain)


def _is_defined(potential: EffectivePotential, line: Line, position: float) -> bool:
    return bool(np.isfinite(_lenient(potential, line(np.array([position]))))[0])


def _flat_edge(
    potential: EffectivePotential, line: Line, positions: Array, values: Array, axis: int
) -> float | None:
    """Where V becomes constant, unless it merely fades into its own rounding."""

    def differs(position: float) -> bool:
        return bool(_lenient(potential, line(np.array([position])))[0] != values[-1])

    if len(values) < 3 or np.ptp(values[-3:]):
        return None
    if not (changing := np.flatnonzero(values != values[-1])).size:
        # Flat from the anchor on: an edge, if V changes on the other side.
        return (
            float(positions[0])
            if axis < len(potential.scales.centre) and any(map(differs, -positions[1::8]))
            else None
        )
    inner = _bisect(differs, *positions[changing[-1] : changing[-1] + 2])[0]
    nearby = inner + math.copysign(0.1 * inner, positions[0] - inner)
    change = _lenient(potential, line(np.array([nearby])))[0] - values[-1]
    return inner if abs(change) > 1e-10 * abs(values[-1]) else None


def _bisect(is_inside: Callable[[float], bool], inner: float, outer: float) -> tuple[float, float]:
    if not inner:  # the next point is already as near to zero as any that is sampled
        return inner, outer
    for _ in range(_HALVINGS):
        middle = (inner + outer) / 2
        inner, outer = (middle, outer) if is_inside(middle) else (inner, middle)
    return inner, outer


def _cause(potential: EffectivePotential, point: Array) -> str:
    try:
        potential.values(point[:-1], point[-1])
    except ModelError as error:
        return f"Beyond that: {_first_sentence(error)}"
    return "Beyond that V is not finite."


def _first_sentence(error: Exception) -> str:
    return str(error).split(". ")[0].rstrip(".") + "."
