"""What percolation, reheating and the spectrum must satisfy. Each check yields its complaints."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy

from stress_checks import Complaint, Fault
from stress_percolation import Thermodynamics
from wallframework import GravitationalWaves, Percolation

#: On the logarithm of each. The SNR goes as up to the fifth power of R* H.
TOLERANCES = {"T_p": 1e-4, "R* H": 5e-3, "T_reh": 1e-4, "SNR": 5e-2}
_MOST_HALVINGS = 8


class Signal(NamedTuple):
    """One first-order step, followed as far as it goes."""

    result: Any
    percolation: Percolation
    waves: GravitationalWaves | None

    @property
    def warnings(self) -> tuple[Any, ...]:
        return (*self.result.warnings, *(self.waves or self.percolation).warnings)

    def warns(self, code: str) -> bool:
        return any(warning.code == code for warning in self.warnings)

    def logarithms(self) -> dict[str, float]:
        """Of the quantities that it has, with temperatures in GeV."""
        found, unit = self.percolation, self.percolation.cosmology.unit
        if found.temperature is None:
            return {}
        values = {
            "T_p": found.temperature * unit,
            "R* H": found.separation,
            "T_reh": found.reheating_temperature * unit,
            "SNR": self.waves and self.waves.snr("lisa"),
        }
        return {name: math.log(value) for name, value in values.items() if value}

    def tolerances(self) -> dict[str, float]:
        """Where the rate changes slowly, an error of 0.02 in S₃/T moves T_p by more."""
        slack = 0.02 / max(abs(self.percolation.beta_over_h or 0.0), 1.0)
        return {name: tolerance + slack for name, tolerance in TOLERANCES.items()}


def signals_of(results: Sequence[Any]) -> list[Signal]:
    found = [(r, r.percolation()) for r in results if r.nucleation_rate is not None]
    return [Signal(r, p, p.gravitational_waves() if p.completes else None) for r, p in found]


def against_laws(signal: Signal) -> Iterator[Complaint]:
    result, found, waves = signal
    if found.temperature is None:
        return
    order = [found.completion_temperature, found.temperature, result.critical_temperature]
    if (known := [t for t in order if t is not None]) != sorted(known):
        yield Fault.LAW, f"T_completion, T_p, T_c = {order} are out of order"
    if not (0 < found.wall_velocity <= 1 and 0 < found.separation < math.inf):
        yield Fault.LAW, f"v_w = {found.wall_velocity} and R* H = {found.separation}"
    yield from _against_reheating(Thermodynamics(result), found)
    if waves:
        yield from against_energy(waves)


def _against_reheating(plasma: Thermodynamics, found: Percolation) -> Iterator[Complaint]:
    """A phase other than the false one holds the same energy at T_reh, or two phases share it."""
    pair, t_p, t_reh = plasma.pair, found.temperature, found.reheating_temperature

    def energies(phases: Any, t: float) -> list[float]:
        return [float(plasma.energy(p.fields(t), t)) for p in phases if p.exists_at(t)]

    before = float(plasma.energy(pair.false.interpolate(np.array(t_p)), t_p))
    released = abs(before - float(plasma.energy(pair.true.interpolate(np.array(t_p)), t_p)))
    allowed = 1e-3 * released + 1e-8 * before + plasma.rounding(t_p)
    for phases in ([pair.true], None):
        if any(abs(e - before) < allowed for e in energies(phases or plasma.phases, t_reh)):
            return
    # A mixture lies at a temperature where one phase hands over to another.
    t_c, sides = plasma.result.critical_temperature or 0.0, (t_reh * 0.999, t_reh * 1.001)
    ends = [t_c, *(t for phase in plasma.phases for t in (phase.t_min, phase.t_max))]
    near = [e for t in (*sides, t_reh) for e in energies(plasma.phases, t)]
    if not (any(sides[0] < t < sides[1] for t in ends) and near and min(near) < before < max(near)):
        own = energies(plasma.phases, t_reh)
        yield Fault.REHEATING, f"e = {before:.9g} at T_p, but {own} at T_reh = {t_reh}"


def against_energy(waves: GravitationalWaves) -> Iterator[Complaint]:
    source = waves.source
    available = source.kinetic_fraction + source.wall_fraction
    if not (source.kinetic_fraction >= 0 <= source.wall_fraction and 0 < available < 1 + 1e-4):
        yield Fault.LAW, f"K = {source.kinetic_fraction}, and {source.wall_fraction} in the walls"
    logs = math.log(waves.peak_frequency) + np.linspace(-12, 12, 500)
    today = scipy.integrate.trapezoid(waves.spectrum(np.exp(logs)), logs)
    # Radiation today has h²Ω = 2.47e-5 in photons, with g = 2 and g_s = 3.91.
    then = today / (2.47e-5 * source.g_star / 2 * (3.91 / source.g_s) ** (4 / 3))
    if not then < 1.02 * available:
        yield Fault.SPECTRUM, f"the waves have {then:.3g} of the energy, of {available:.3g}"
    if not 0 < waves.snr("lisa") < math.inf:
        yield Fault.LAW, f"SNR = {waves.snr('lisa')}"


def against_same_signal(signals: Sequence[Signal], others: Sequence[Signal]) -> Iterator[Complaint]:
    for signal, other in zip(signals, others, strict=True):
        own, found, tolerances = signal.logarithms(), other.logarithms(), signal.tolerances()
        if own.keys() != found.keys():
            yield Fault.PERCOLATION, f"{signal.percolation.reason} / {other.percolation.reason}"
            continue
        if signal.warns("collisions-unknown") != other.warns("collisions-unknown"):
            own.pop("SNR")  # a bare V does not say what the walls carry
        for name, value in own.items():
            if abs(found[name] - value) > tolerances[name]:
                text = f"{name} = {math.exp(value):.7g} became {math.exp(found[name]):.7g}"
                yield Fault.PERCOLATION, text


def against_continuity(
    start: Signal, along: Callable[[float], Sequence[Signal]]
) -> Iterator[Complaint]:
    """Halve a line of models towards its sharpest bend, until it is straight or shows a jump.

    ``along`` gives the signals at a position from 0 to 1. The history may change on the way, and
    v_w jumps where the wall begins to run away. Neither is a fault.
    """

    def kind(signal: Signal) -> Any:
        found = signal.percolation
        return len(signal.result.history), found.completes, found.wall_velocity == 1

    def at(position: float) -> dict[str, float] | None:
        signals = along(position)
        return signals[0].logarithms() if signals and kind(signals[0]) == kind(start) else None

    (left, first), (right, last) = (0.0, start.logarithms()), (1.0, at(1.0))
    tolerances = start.tolerances()
    for _ in range(_MOST_HALVINGS):
        if not (first and last and (middle := at((left + right) / 2))):
            return
        bends = {k: abs(first[k] + last[k] - 2 * middle[k]) / tolerances[k] for k in first}
        if bends[name := max(bends, key=bends.get)] < 2:
            return
        if abs(middle[name] - first[name]) > abs(last[name] - middle[name]):
            right, last = (left + right) / 2, middle
        else:
            left, first = (left + right) / 2, middle
    jump = f"from {math.exp(first[name]):.7g} to {math.exp(last[name]):.7g}"
    yield Fault.PERCOLATION, f"{name} jumps {jump}, between {left} and {right}"
