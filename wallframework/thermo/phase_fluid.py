"""The equation of state of a traced phase, refined until interpolation costs no accuracy."""

import functools
import itertools
import math

import attrs
import numpy as np

from wallframework import _kernels as kernels
from wallframework._numerics import Array
from wallframework.errors import ModelError
from wallframework.phases.phase import Phase
from wallframework.potential.effective import RADIATION
from wallframework.potential.minima import Minima, polish
from wallframework.thermo.fluid import Fluid, Limit, PiecewiseFluid

_FEWEST_DOF = 1e-3  # massless degrees of freedom: with less entropy than this there is no plasma


@attrs.frozen(eq=False, kw_only=True)
class PhaseFluid(PiecewiseFluid):
    """The fluid of a traced ``phase``."""

    phase: Phase

    def uncertainty(self, temperature: float) -> tuple[float, float]:
        at = np.array([temperature])
        value, curvature = self.phase.potential.uncertainty(self.phase.interpolate(at), temperature)
        nodes = self.phase.nodes
        return value + float(np.interp(temperature, nodes.temperature, nodes.noise)), curvature

    def frozen_sound_speed(self, temperature: float) -> float:
        here = float(np.interp(temperature, self.phase.nodes.temperature, self._frozen_softness))
        return here**-0.5 if here > 0 else math.inf

    @functools.cached_property
    def _frozen_softness(self) -> Array:
        nodes = self.phase.nodes
        return nodes.temperature * nodes.frozen_capacity / nodes.entropy


def require_radiation(point: Minima, name: str, fewest: float = _FEWEST_DOF) -> None:
    temperature, entropy = float(point.temperature[0]), float(point.entropy[0])
    dof = entropy / (4 * RADIATION * temperature**3)
    if not (dof > fewest and entropy < temperature * point.capacity[0]):
        raise ModelError(
            f"The {name} phase has no radiation pressure to speak of at T = {temperature:.6g}: "
            f"its entropy is that of {dof + 0.0:.3g} massless degrees of freedom, with no sound "
            "speed between 0 and 1. Set light_dof on the model, or add −g π² T⁴ / 90 to its "
            "potential. If it is there, a high-temperature expansion has broken down."
        )


def phase_fluid(
    pieces: list[Phase],
    temperature: float,
    name: str,
    floor: float,
    zero: tuple[float, float],
    false: Fluid | None = None,
) -> PhaseFluid:
    """The fluid of phases that join continuously, coldest first, over one range with 0 < c_s < 1.

    That range is the one around T, unless this is the true phase and the latent heat of the
    ``false`` one takes it to another. The pressure is ``zero`` − V, with the former in two parts.
    """
    phase = joined(pieces)
    needed = max(int(phase.nodes.temperature.searchsorted(floor)) - 1, 0)
    nodes = phase.nodes.take(slice(needed, None))
    anchor = int(np.abs(nodes.temperature - temperature).argmin())
    if _is_near_unsound(nodes, temperature) and phase.exists_at(temperature):
        nodes = _with_nodes_around(phase, nodes, temperature)
        anchor = int(np.abs(nodes.temperature - temperature).argmin())
    if false is not None:
        anchor = _behind_the_wall(nodes, anchor, false, temperature, zero)
    require_radiation(nodes.at(anchor), name, _FEWEST_DOF if name == "false" else 0.0)
    unsound = (~_is_sound(nodes)).nonzero()[0].tolist()
    first = max((index + 1 for index in unsound if index < anchor), default=0)
    after = min((index for index in unsound if index > anchor), default=len(nodes))

    def limit(index: int, cut: bool, is_spinodal: bool) -> Limit:
        end = float(nodes.temperature[index])
        text = (
            "has no sound speed" if cut else "ceases to exist" if is_spinodal else "is not followed"
        )
        return Limit(end, f"the {name} phase {text} past T = {end:.6g}", is_spinodal and not cut)

    low = limit(first, first > 0, phase.ends_below and not needed)
    high = limit(after - 1, after < len(nodes), phase.ends_above)
    if after - first < 2:
        raise ModelError(
            f"The {name} phase is a fluid over no range of temperatures near T = "
            f"{temperature:.6g}: {high.reason}. Check the thermal masses and the daisy scheme."
        )
    phase = _refined(_with_nodes(phase, nodes.take(slice(first, after))), pieces)
    table, kinks = kernels.fluids.quintics(phase.nodes.table, *zero)
    return PhaseFluid(low=low, high=high, kinks=tuple(kinks.tolist()), table=table, phase=phase)


def joined(pieces: list[Phase]) -> Phase:
    """Phases that follow each other on heating, as one."""
    if len(pieces) == 1:
        return pieces[0]
    nodes = pieces[0].nodes
    for piece in pieces[1:]:
        nodes = Minima.join(
            nodes, piece.nodes.take(piece.nodes.temperature > nodes.temperature[-1])
        )
    return Phase(pieces[0].potential, nodes, pieces[0].ends_below, pieces[-1].ends_above)


def _is_near_unsound(nodes: Minima, temperature: float) -> bool:
    """Whether a node next to this temperature has no sound speed."""
    index = int(nodes.temperature.searchsorted(temperature))
    return not _is_sound(nodes)[max(index - 1, 0) : index + 1].all()


def _behind_the_wall(
    nodes: Minima, anchor: int, false: Fluid, t_n: float, zero: tuple[float, float]
) -> int:
    """A node of the range in which the true phase is needed, given the ``anchor`` at T_n.

    Behind the wall of a supercooled transition, the plasma has about the false phase's energy.
    """
    is_sound, (pressure, entropy, _) = _is_sound(nodes), false.state(t_n)
    if is_sound[max(anchor - 1, 0) :].all():
        return anchor
    values = (nodes.value - zero[0] - zero[1]).astype(float)
    is_supercooled = -values[anchor] - pressure > t_n * entropy
    is_in_a_range = is_sound[anchor] and is_sound[max(anchor - 1, 0) : anchor + 2].sum() > 1
    usable = anchor + np.flatnonzero(is_sound[anchor:-1] & is_sound[anchor + 1 :])
    if (is_in_a_range and not is_supercooled) or not usable.size:
        return anchor
    energies = (values + nodes.temperature * nodes.entropy)[usable]
    return int(usable[max(int((energies < t_n * entropy - pressure).sum()) - 1, 0)])


def _with_nodes_around(phase: Phase, nodes: Minima, temperature: float) -> Minima:
    """The fluid may end between T and the nearest node, so that interval is divided."""
    grid = nodes.temperature
    index = min(max(int(grid.searchsorted(temperature)), 1), len(grid) - 1)
    inner = [np.linspace(grid[k], temperature, 9) for k in (index - 1, index)]
    nodes = Minima.join(nodes, phase.minima(np.setdiff1d(inner, grid)))
    return nodes.take(nodes.temperature.argsort())


def _refined(phase: Phase, pieces: list[Phase]) -> Phase:
    """With more nodes where interpolation needs them, but none across a weak first-order step."""
    grid = errors = np.empty(0)
    for _ in range(5):
        temperatures, errors = kernels.fluids.splits(
            phase.nodes.table, grid, errors, phase.potential.accuracy
        )
        for cold, hot in itertools.pairwise(pieces):
            if not cold.ends_above:
                inside = (cold.t_max < temperatures) & (temperatures < hot.t_min)
                temperatures = temperatures[~inside]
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
