"""The equation of state of a traced phase, refined until interpolation costs no accuracy."""

import functools
import math

import attrs
import numpy as np

from wallframework import _kernels as kernels
from wallframework._numerics import Array
from wallframework.errors import ModelError
from wallframework.phases.phase import Phase
from wallframework.potential.effective import RADIATION
from wallframework.potential.minima import Minima, polish
from wallframework.thermo.fluid import Limit, PiecewiseFluid

_FEWEST_STATES = 1e-3  # massless ones: with less entropy than this there is no plasma


@attrs.frozen(eq=False, kw_only=True)
class PhaseFluid(PiecewiseFluid):
    phase: Phase

    def uncertainty(self, temperature: float) -> tuple[float, float]:
        at = np.array([temperature])
        value, bend = self.phase.potential.uncertainty(self.phase.interpolate(at), temperature)
        nodes = self.phase.nodes
        return value + float(np.interp(temperature, nodes.temperature, nodes.noise)), bend

    def frozen_sound_speed(self, temperature: float) -> float:
        here = float(np.interp(temperature, self.phase.nodes.temperature, self._frozen_softness))
        return here**-0.5 if here > 0 else math.inf

    @functools.cached_property
    def _frozen_softness(self) -> Array:
        nodes = self.phase.nodes
        return nodes.temperature * nodes.frozen_capacity / nodes.entropy


def require_radiation(point: Minima, name: str, fewest: float = _FEWEST_STATES) -> None:
    temperature, entropy = float(point.temperature[0]), float(point.entropy[0])
    states = entropy / (4 * RADIATION * temperature**3)
    if not (states > fewest and entropy < temperature * point.capacity[0]):
        raise ModelError(
            f"The {name} phase has no radiation pressure to speak of at T = {temperature:.6g}: "
            f"its entropy is that of {states + 0.0:.3g} massless states, with no sound speed "
            "between 0 and 1. Set light_dof on the model, or add −g π² T⁴ / 90 to its potential. "
            "If it is there, a high-temperature expansion has broken down."
        )


def phase_fluid(
    pieces: list[Phase], temperature: float, name: str, floor: float, zero: tuple[float, float]
) -> PhaseFluid:
    """The fluid of phases that join continuously, coldest first, as far about T as it is sound.

    Its pressure is ``zero`` − V, with the former in two parts.
    """
    phase = _joined(pieces)
    needed = max(int(phase.nodes.temperature.searchsorted(floor)) - 1, 0)
    nodes = phase.nodes.take(slice(needed, None))
    anchor = int(np.abs(nodes.temperature - temperature).argmin())
    if not _is_sound(nodes)[anchor] and phase.exists_at(temperature):
        nodes = _with_nodes_around(phase, nodes, temperature)
        anchor = int(np.abs(nodes.temperature - temperature).argmin())
    require_radiation(nodes.at(anchor), name, _FEWEST_STATES if name == "false" else 0.0)
    unsound = (~_is_sound(nodes)).nonzero()[0].tolist()
    first = max((index + 1 for index in unsound if index < anchor), default=0)
    after = min((index for index in unsound if index > anchor), default=len(nodes))

    def limit(index: int, cut: bool, ends: bool) -> Limit:
        end = float(nodes.temperature[index])
        text = "has no sound speed" if cut else "ceases to exist" if ends else "is not followed"
        return Limit(end, f"the {name} phase {text} past T = {end:.6g}", ends and not cut)

    low = limit(first, first > 0, phase.ends_below and not needed)
    high = limit(after - 1, after < len(nodes), phase.ends_above)
    if after - first < 2:
        raise ModelError(f"At T = {temperature:.6g}, {high.reason} and {low.reason}.")
    phase = _refined(_with_nodes(phase, nodes.take(slice(first, after))))
    table, kinks = kernels.fluids.quintics(phase.nodes.table, *zero)
    return PhaseFluid(low=low, high=high, kinks=tuple(kinks.tolist()), table=table, phase=phase)


def _joined(pieces: list[Phase]) -> Phase:
    if len(pieces) == 1:
        return pieces[0]
    nodes = pieces[0].nodes
    for piece in pieces[1:]:
        nodes = Minima.join(
            nodes, piece.nodes.take(piece.nodes.temperature > nodes.temperature[-1])
        )
    return Phase(pieces[0].potential, nodes, pieces[0].ends_below, pieces[-1].ends_above)


def _with_nodes_around(phase: Phase, nodes: Minima, temperature: float) -> Minima:
    """The fluid may end between T and the nearest node, so that interval is divided."""
    grid = nodes.temperature
    index = min(max(int(grid.searchsorted(temperature)), 1), len(grid) - 1)
    inner = [np.linspace(grid[k], temperature, 9) for k in (index - 1, index)]
    nodes = Minima.join(nodes, phase.minima(np.setdiff1d(inner, grid)))
    return nodes.take(nodes.temperature.argsort())


def _refined(phase: Phase) -> Phase:
    grid = errors = np.empty(0)
    for _ in range(5):
        temperatures, errors = kernels.fluids.splits(
            phase.nodes.table, grid, errors, phase.potential.accuracy
        )
        if not temperatures.size:
            break
        grid, guess = phase.nodes.temperature, phase.interpolate(temperatures)
        found, good = polish(phase.potential, guess, temperatures)
        good &= phase.potential.scales.separation(found.fields, guess, temperatures) < 1
        nodes = Minima.join(phase.nodes, found.take(good & _is_sound(found)))
        phase = _with_nodes(phase, nodes.take(nodes.temperature.argsort()))
    return phase


def _with_nodes(phase: Phase, nodes: Minima) -> Phase:
    return Phase(phase.potential, nodes, phase.ends_below, phase.ends_above)


def _is_sound(nodes: Minima) -> Array:
    """Whether 0 < c_s < 1."""
    return (nodes.entropy > 0) & (nodes.entropy < nodes.temperature * nodes.capacity)
