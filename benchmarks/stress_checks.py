"""What a right answer must satisfy. Each check yields its complaints.

The minimiser here uses values of V alone, and nothing of wallframework's own search.
"""

import enum
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from stress_families import Case, Rng
from stress_variants import Variant
from wallframework import effective_potential, find_phases

#: Relative. Those of a table are wider, as it has lost digits and lies between grid points.
TOLERANCES = {
    "critical_temperature": 1e-5,
    "nucleation_temperature": 1e-4,
    "exact_wall_velocity": 1e-3,
}
TABLE_FACTOR = 10.0


class Fault(enum.Enum):
    """A kind of error."""

    STEPS = "a step is missing, is spurious, or has another outcome"
    PHASES = "a minimum of V is missing"
    VALUE = "T_c, T_n or v_w is off"
    PERCOLATION = "T_p, R* H, T_reh or the SNR is off"
    REHEATING = "reheating does not conserve energy"
    SPECTRUM = "the waves have more energy than their source"
    LAW = "a bound or a limit fails"


Complaint = tuple[Fault, str]
#: The warnings that tell a user of that very kind of error. Nothing excuses the other kinds.
ADMISSIONS = {
    Fault.STEPS: {
        "jump-within-noise",
        "possible-artefact",
        "action-still-falling",
        "outcomes-differ",
    },
    Fault.VALUE: {"noisy-input"},
    Fault.PERCOLATION: {"noisy-input", "competing-bounces"},
    Fault.SPECTRUM: {"exceeds-energy"},
}


def brute_force(potential: Any, starts: Any, temperatures: Any, size: float, rng: Rng) -> Any:
    """The least V near each start (n, M): the best of a random cloud, which shrinks as it fails."""
    best, lowest = starts.copy(), potential(starts, temperatures)
    width, index = np.full(len(temperatures), size), np.arange(len(temperatures))
    for _ in range(22 + 6 * len(starts)):
        steps = rng.normal(size=(len(starts), 8 * len(starts), len(temperatures)))
        cloud = best[:, None] + width * steps
        values = potential(cloud, temperatures)
        pick = values.argmin(axis=0)
        better = values[pick, index] < lowest
        best[:, better], lowest[better] = (
            cloud[:, pick, index][:, better],
            values[pick, index][better],
        )
        width *= np.where(better, 0.8, 0.4)
    return lowest


def against_closed_form(case: Case, results: Sequence[Any]) -> Iterator[Complaint]:
    found = [result.critical_temperature for result in results]
    if len(found) != len(case.exact) or None in found:
        yield Fault.STEPS, f"T_c = {found}, not {[t_c for t_c, _ in case.exact]}"
        return
    for result, (t_c, distance) in zip(results, case.exact, strict=True):
        if abs(result.critical_temperature / t_c - 1) > TOLERANCES["critical_temperature"]:
            yield Fault.VALUE, f"T_c = {result.critical_temperature}, not {t_c}"
        elif (
            distance
            and abs((got := np.linalg.norm(result.true_phase.fields(t_c))) / distance - 1) > 1e-4
        ):
            yield Fault.VALUE, f"the true phase is at |φ| = {got}, not {distance}"


def against_brute_force(case: Case, results: Sequence[Any], rng: Rng) -> Iterator[Complaint]:
    model = case.model()
    potential, phases = effective_potential(model), find_phases(model)
    for result in results:
        t_c, pair = result.critical_temperature, (result.false_phase, result.true_phase)
        if t_c and all(
            phase.exists_at(t_c) and phase.exists_at(t_c * (1 - 1e-6)) for phase in pair
        ):
            at = t_c * np.array([1, 1, 1 - 1e-6, 1 - 1e-6])
            starts = np.column_stack([p.fields(t) for p, t in zip(pair * 2, at, strict=True)])
            jump = np.linalg.norm(starts[:, 0] - starts[:, 1])
            false, true, *cooler = brute_force(potential, starts, at, 1e-3 * jump, rng)
            slope = cooler[0] - cooler[1] - false + true  # a heavy sector may round it to zero
            if (
                slope
                and abs(error := 1e-6 * (false - true) / slope) > TOLERANCES["critical_temperature"]
            ):
                yield Fault.VALUE, f"the phases are degenerate {error:.1e} from T_c = {t_c}"
    # The deepest minimum anywhere must be a phase, and be the occupied one if nothing jumps.
    temperatures = case.scale * np.exp(rng.uniform(np.log(0.1), np.log(1.5), 5))
    cloud = (
        case.scale
        * rng.uniform(-1.6, 1.6, (case.size, 150 * case.size, 1))
        * (rng.random((case.size, 150 * case.size, 1)) < 0.7)
    )
    starts = cloud[:, potential(cloud, temperatures).argmin(axis=0), 0]
    deepest = brute_force(potential, starts, temperatures, 0.2 * case.scale, rng)
    smooth = results[0].outcome == "no_first_order_transition"
    for t, value in zip(temperatures, deepest, strict=True):
        known = [potential(phase.fields(t), t) for phase in phases if phase.exists_at(t)]
        slack = 1e-9 * case.scale**4
        if min(phase.t_min for phase in phases) < t < phases[0].t_max and not (
            known and min(known) < value + slack
        ):
            yield Fault.PHASES, f"at T = {t:.6g} a minimum lies below every phase"
        steps = results[0].history
        if smooth and steps:
            occupied = next((s.false for s in steps if s.temperature < t), steps[-1].true)
            if occupied.exists_at(t) and potential(occupied.fields(t), t) > value + slack:
                yield Fault.STEPS, f"at T = {t:.6g} a deeper minimum exists, but no transition"


def against_bounds(results: Sequence[Any]) -> Iterator[Complaint]:
    for result in results:
        if result.outcome in ("stationary", "runaway"):
            lower, estimate, upper = result.velocity_bounds()
            if not (0 < lower <= estimate * (1 + 1e-4) and estimate <= upper * (1 + 1e-4)):
                yield Fault.LAW, f"the bounds {lower}, {estimate}, {upper} are out of order"


def against_variant(
    results: Sequence[Any], others: Sequence[Any], variant: Variant
) -> Iterator[Complaint]:
    if (first := [r.outcome for r in results]) != (second := [r.outcome for r in others]):
        yield Fault.STEPS, f"the outcomes {[*map(str, first)]} became {[*map(str, second)]}"
        return
    for result, other in zip(results, others, strict=True):
        for name, tolerance in TOLERANCES.items():
            own, found = getattr(result, name), getattr(other, name)
            found = found and found / (variant.unit if name.endswith("temperature") else 1)
            tolerance *= TABLE_FACTOR if variant.digits else 1
            if (own is None) != (found is None) or (own and abs(found / own - 1) > tolerance):
                yield Fault.VALUE, f"{name} = {own} became {found}"
