"""Why a transition does not complete, and the reasons to doubt a percolation."""

import math

from wallframework.cosmology.epoch import Epoch
from wallframework.cosmology.growth import PERCOLATED, Growth
from wallframework.cosmology.meeting import Meeting
from wallframework.errors import NumericalError
from wallframework.history.validity import qcd_warnings
from wallframework.warning_codes import Code, CodedWarning

_MATTERS = 0.1  # the relative change of R* that is worth a warning


def why_incomplete(epoch: Epoch, growth: Growth) -> str:
    """The reason why the bubbles stop short of filling space, if that is physics."""
    curve, pair, share = epoch.curve, epoch.curve.pair, -math.expm1(-growth.filled[-1])
    if curve.coldest > pair.t_min and curve.still_rises:
        raise NumericalError(
            "percolation",
            f"S3/T is still falling at T = {curve.coldest:.6g}, when the bubbles fill "
            f"{share:.3g} of space. Below that, V gives the false phase no positive entropy.",
        )
    if any(phase.ends_below and phase.t_min == pair.t_min for phase in (pair.false, pair.true)):
        raise NumericalError(
            "percolation",
            f"one of the two phases reaches its spinodal point at T = {pair.t_min:.6g}, when the "
            f"bubbles fill {share:.2%} of space. The fields then roll, which is not computed.",
        )
    if curve.still_rises and epoch.decay.loses_true_phase:
        raise NumericalError(
            "percolation",
            f"the true phase cannot be followed below T = {pair.t_min:.6g}, where S3/T is still "
            f"falling and the bubbles fill {share:.3g} of space. So it is not known whether the "
            "transition completes. Is V smooth there, and the minimum inside the model's domain?",
        )
    filled = f"down to T = {growth.temperature[-1]:.3g} the bubbles fill {share:.3g} of space"
    if curve.still_rises:
        return (
            f"The transition is not complete at the lowest temperature that was followed: "
            f"{filled}. S3/T is still falling there."
        )
    return f"The transition never completes: {filled}, those of quantum tunnelling included."


def shell_warnings(free: Growth, heated: Growth) -> list[CodedWarning]:
    before, after = (growth.reaching(PERCOLATED, growth.bubbles) for growth in (free, heated))
    assert before is not None
    factor = (before / (after or heated.bubbles[-1])) ** (1 / 3)
    if factor < 1 + _MATTERS:
        return []
    text = (
        f"The heated shells suppress nucleation, which would make R* {factor:.2f} times as large. "
        "heated_shell=True includes that."
    )
    return [Code.HEATED_SHELLS.warning(text)]


def _competing_bounces(epoch: Epoch) -> list[CodedWarning]:
    """The search for T_n and percolation both solve the bounce at T_n, from different guesses."""
    found, rate = epoch.decay.step.nucleation, epoch.curve.rate
    if not (found and found.beta_over_h and rate.finder._uses_built_in_action):
        return []
    again = next((n.thermal for n in epoch.curve.nodes if n.temperature == found.temperature), None)
    if again is None:
        return []
    slope = again.temperature * again.slope
    if math.isclose(slope, found.beta_over_h, rel_tol=_MATTERS, abs_tol=1.0):
        return []
    text = (
        "At T_n the bounce equation has two solutions, with T d(S3/T)/dT = "
        f"{found.beta_over_h:.4g} and {slope:.4g}, as it can where a one-loop V has a kink. "
        "Percolation may not have followed the one of lower action, so R* is uncertain by about "
        "their ratio."
    )
    return [Code.COMPETING_BOUNCES.warning(text)]


def meeting_warnings(meeting: Meeting, growth: Growth) -> list[CodedWarning]:
    notes, curve, t_p = _competing_bounces(meeting.epoch), meeting.epoch.curve, meeting.temperature
    notes += qcd_warnings(curve.pair.false, curve.pair.true, t_p, "T_p")
    if not growth.shrinks_at(PERCOLATED):
        text = "At T_p the false phase's volume still grows: the expansion outruns the bubbles."
        notes.append(Code.FALSE_VOLUME_GROWS.warning(text))
    (after, mixed), critical = meeting.reheating, curve.pair.critical_temperature
    if critical and (after.temperature > critical or (mixed and after.temperature == critical)):
        text = (
            f"Reheating reaches T_c = {critical:.6g}. So the latent heat stalls the walls before "
            "the transition ends, which is left out here and weakens the signal."
        )
        notes.append(Code.REHEATING_ABOVE_CRITICAL.warning(text))
    if meeting.exponent.profile and meeting.exponent.profile.mesh.dimensions == 4:
        text = (
            "At T_p most bubbles form by quantum tunnelling, and β/H is the slope of S4. The "
            "prefactor of that rate is only a dimensional estimate."
        )
        notes.append(Code.QUANTUM_TUNNELLING.warning(text))
    cosmology = curve.cosmology
    dof = 0.75 * meeting.plasmas[0].enthalpy / (math.pi**2 / 30 * t_p**4)
    if not cosmology.radiation and dof <= 0.5 * cosmology.g_star(t_p):
        text = (
            f"The plasma has {dof:.3g} light degrees of freedom, fewer than the Standard Model at "
            f'{t_p * cosmology.unit:.3g} GeV. Cosmology(radiation="standard-model") adds those.'
        )
        notes.append(Code.MISSING_RADIATION.warning(text))
    return notes
