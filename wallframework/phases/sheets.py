"""Minima that are one phase, split into *sheets* by a barrier that is not physical.

Re (m²)^(3/2) has infinite curvature where a scalar's m² passes through zero, which makes such a
barrier. So does the noise of a table.
"""

import enum
import math
from collections.abc import Sequence

import numpy as np

from wallframework._numerics import Array
from wallframework._numerics.tolerances import TOLERANCES
from wallframework.phases.pair import favoured_ranges
from wallframework.phases.phase import Phase
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.minima import Minima

_SHARES = np.linspace(0, 1, 9)


class Split(enum.Enum):
    """What makes the barrier: a scalar's m² that changes sign, or noise."""

    THRESHOLD = enum.auto()
    NOISE = enum.auto()


def is_slight(potential: EffectivePotential, first: Array, second: Array) -> bool:
    """Whether a jump is small against the field that jumps. One from zero never is."""
    scales = potential.scales
    ends = scales.along(np.array([second - first, first - scales.centre]).T)
    # Spectators change a sector's field scales, so only a far heavier axis gets its own unit.
    own = scales.field_scales[np.abs(ends[:, :1] / scales.field_scales).argmax()]
    jump, start = (ends / np.maximum(scales.field_scales, TOLERANCES.heavier_axis * own)).T
    return bool(jump @ jump <= TOLERANCES.sheet_jump * abs(jump @ start))


def split_between(
    potential: EffectivePotential, first: Array, second: Array, temperature: float
) -> Split | None:
    """What splits two minima (n,) of one phase, or None if they are two phases."""
    line = first[:, None] + (second - first)[:, None] * _SHARES
    if (error := potential.uncertainty(line, temperature)[0]) and np.ptp(
        potential.values(line, np.full(len(_SHARES), temperature))
    ) < TOLERANCES.significance * error:
        return Split.NOISE
    if potential.capabilities.thermal_masses and is_slight(potential, first, second):
        counts = {len(potential.tachyons(point, temperature)) for point in (first, second)}
        return Split.THRESHOLD if len(counts) > 1 else None
    return None


def are_sheets(phase: Phase, other: Phase) -> bool:
    """Whether two coexisting minima are sheets of one phase."""
    if (
        phase.potential.table and not phase.potential.capabilities.thermal_masses
    ):  # V itself is a polynomial
        return False
    low, high = max(phase.t_min, other.t_min), min(phase.t_max, other.t_max)
    shared = np.array((low + high) / 2)
    first, second = phase.interpolate(shared), other.interpolate(shared)
    return split_between(phase.potential, first, second, float(shared)) is not None


def with_sheets_joined(phases: Sequence[Phase]) -> list[Phase]:
    """The phases, hottest first, with the sheets of each made one."""
    groups: list[list[Phase]] = []
    for phase in sorted(phases, key=lambda phase: -phase.t_max):
        group = next((g for g in groups if any(_adjoin(sheet, phase) for sheet in g)), None)
        if group is None:
            groups.append([phase])
        else:
            group.append(phase)
    return [group[0] if len(group) == 1 else _joined(group) for group in groups]


def _adjoin(hotter: Phase, colder: Phase) -> bool:
    """Sheets overlap. Phases that merely touch are joined by a second-order step."""
    overlap = min(hotter.t_max, colder.t_max) / max(hotter.t_min, colder.t_min) - 1
    return overlap > 10 * TOLERANCES.phase_end and are_sheets(hotter, colder)


def _joined(sheets: list[Phase]) -> Phase:
    """From sheets, hottest first. Each takes over where its free energy becomes the lower."""
    current, top, parts = sheets[0], math.inf, []
    for sheet in sheets[1:]:
        ranges = [pair.t_max for pair in favoured_ranges(current, sheet, 0.0)]
        if not ranges and sheet.t_min >= current.t_min:
            continue
        handover = min(ranges[0] if ranges else current.t_min, top)
        if sheet.exists_at(handover) and current.exists_at(handover):
            parts.append(nodes_between(current, handover, top))
            current, top = sheet, handover * (1 - 1e-12)
    nodes = Minima.join(nodes_between(current, 0.0, top), *reversed(parts))
    return Phase(current.potential, nodes, current.ends_below, sheets[0].ends_above, tuple(sheets))


def nodes_between(phase: Phase, low: float, high: float) -> Minima:
    """The phase's nodes in a range, with one on each of its limits that the phase reaches."""
    grid = phase.nodes.temperature
    limits = [phase.minima(np.array([t])) for t in {low, high} if phase.exists_at(t)]
    nodes = Minima.join(phase.nodes.take((low < grid) & (grid < high)), *limits)
    return nodes.take(np.argsort(nodes.temperature))
