"""When the bubbles meet, how far apart they are, and how hot they leave the plasma."""

import math
from typing import Any

import attrs

from wallframework._io.text import wrapped
from wallframework.cosmology.epoch import Epoch
from wallframework.cosmology.growth import COMPLETE, PERCOLATED, Growth
from wallframework.cosmology.meeting import Meeting
from wallframework.cosmology.source import source_of
from wallframework.errors import NoWallError, NumericalError, stage
from wallframework.gw.parameters import checked_velocity
from wallframework.gw.source import SpectrumModel
from wallframework.gw.waves import GravitationalWaves, waves_of
from wallframework.thermo.universe import Cosmology
from wallframework.transport.bounds import VelocityBounds, velocity_bounds
from wallframework.transport.relaxation import estimate_for
from wallframework.warning_codes import Code, CodedWarning, as_warnings, codes_of

SHOWN = {
    "temperature": "T_p",
    "completion_temperature": "T (complete)",
    "reheating_temperature": "T_reh",
    "separation": "R* H",
    "alpha": "α",
    "beta_over_h": "β/H",
    "wall_velocity": "v_w",
}
_MATTERS = 0.1  # the change of R* by the heated shells that is worth a warning


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Percolation:
    """The transition when 29 % of space is in the true phase. It is complete at 99 %.

    Temperatures are in the model's unit. ``separation`` is R* H, with R*⁻³ the density of bubbles.
    It, ``alpha``, ``beta_over_h`` = 3c_s² T d(S₃/T)/dT and ``wall_velocity`` are those at T_p. All
    are None if the bubbles never percolate. ``completes`` needs the false volume to shrink, too.
    """

    completes: bool
    reason: str
    cosmology: Cosmology
    temperature: float | None = None
    completion_temperature: float | None = None
    reheating_temperature: float | None = None
    separation: float | None = None
    alpha: float | None = None
    beta_over_h: float | None = None
    wall_velocity: float | None = None
    warnings: tuple[CodedWarning, ...] = attrs.field(default=(), converter=as_warnings)
    _meeting: Meeting | None = None
    _heated_shell: bool = False

    @stage("gravitational waves")
    def gravitational_waves(self, model: SpectrumModel | str | None = None) -> GravitationalWaves:
        """The spectrum today: by "lisa-templates", "lisa-2019", "sound-shell" or a plugin."""
        if not self.completes:
            raise NoWallError(f"There is no spectrum, as the false phase survives. {self.reason}")
        assert self.separation is not None and self.beta_over_h is not None
        source, warnings = source_of(self._require(), self.separation, self.beta_over_h)
        return waves_of(
            source, model, (*self.warnings, *warnings), self, self._require().epoch.curve.accuracy
        )

    @stage("friction")
    def velocity_bounds(self) -> VelocityBounds:
        """Those at T_p."""
        meeting = self._require()
        walls = meeting.epoch.walls_at(meeting.temperature)
        return velocity_bounds(walls.in_equilibrium, estimate_for(meeting.epoch.solver.friction))

    @stage("percolation")
    def at_velocity(self, velocity: float) -> "Percolation":
        """The same with another, fixed v_w. The bounces are not solved again."""
        return percolate(self._require().epoch, checked_velocity(velocity), self._heated_shell)

    def to_dict(self) -> dict[str, Any]:
        names = ("completes", "reason", *SHOWN)
        return {name: getattr(self, name) for name in names} | {
            "warnings": list(map(str, self.warnings)),
            "warning_codes": codes_of(self.warnings),
        }

    def __repr__(self) -> str:
        values = ((label, getattr(self, name)) for name, label in SHOWN.items())
        lines = [f"  {label:<16} {value:.6g}" for label, value in values if value is not None]
        notes = (wrapped(f"Warning: {w}") for w in self.warnings)
        return "\n".join([f"Percolation: {self.reason}", *lines, *notes])

    def _require(self) -> Meeting:
        if self._meeting is None:
            raise NoWallError(f"The bubbles never meet. {self.reason}")
        return self._meeting


def percolate(epoch: Epoch, velocity: float | None, heated_shell: bool) -> Percolation:
    growth, warnings = epoch.growth(velocity, 0.0), list[CodedWarning]()
    meeting = _meeting(epoch, growth, velocity)
    if meeting and (blocked := _blocked(meeting, heated_shell, warnings)):
        heated = epoch.growth(velocity, blocked, COMPLETE if heated_shell else PERCOLATED)
        if heated_shell:
            growth, meeting = heated, _meeting(epoch, heated, velocity)
        else:
            warnings += _shell_warnings(growth, heated)
    cosmology, warnings = epoch.curve.cosmology, [*epoch.curve.rate.warnings, *warnings]
    if meeting is None:
        reason = _never(epoch, growth)
        warnings.append(Code.INCOMPLETE_TRANSITION.warning(reason))
        return Percolation(completes=False, reason=reason, cosmology=cosmology, warnings=warnings)

    completion = growth.reaching(COMPLETE, growth.temperature)
    completes = completion is not None and growth.shrinks_at(COMPLETE)
    warnings += [*(meeting.walls.warnings if meeting.walls else ()), *_warnings(meeting, growth)]
    reason = "The transition completes."
    if not completes:
        why = "But the false phase's volume never shrinks." if completion else _never(epoch, growth)
        warnings.append(
            Code.INCOMPLETE_TRANSITION.warning(reason := f"The bubbles percolate. {why}")
        )
    _require_order(meeting, completion)
    t_p, bubbles = meeting.temperature, growth.reaching(PERCOLATED, growth.bubbles)
    assert bubbles is not None
    return Percolation(
        completes=completes,
        reason=reason,
        cosmology=cosmology,
        temperature=t_p,
        completion_temperature=completion,
        reheating_temperature=meeting.reheating[0].temperature,
        separation=bubbles ** (-1 / 3),
        alpha=meeting.alpha,
        beta_over_h=3 * meeting.plasmas[0].sound_speed_squared * t_p * meeting.exponent.slope,
        wall_velocity=meeting.velocity,
        warnings=warnings,
        meeting=meeting,
        heated_shell=heated_shell,
    )


def _meeting(epoch: Epoch, growth: Growth, velocity: float | None) -> Meeting | None:
    t_p = growth.reaching(PERCOLATED, growth.temperature)
    return None if t_p is None else Meeting(epoch, t_p, velocity)


def _blocked(meeting: Meeting, needed: bool, warnings: list[CodedWarning]) -> float:
    """T_p needs no fluid profile, unless the heated shells are asked for."""
    try:
        blocked = meeting.blocked
    except NoWallError as error:
        if needed:
            raise
        text = f"{error} So T_p and R* hold for this v_w, but there is no spectrum."
        warnings.append(Code.NO_FLUID_PROFILE.warning(text))
        return 0.0
    return blocked


def _require_order(meeting: Meeting, completion: float | None) -> None:
    """T_completion ≤ T_p ≤ T_c, and reheating conserves the energy."""
    t_p, critical = meeting.temperature, meeting.epoch.curve.pair.t_max
    before, after = meeting.plasmas[0], meeting.reheating[0]
    if not (completion or 0.0) <= t_p <= critical:
        raise NumericalError(
            "percolation",
            f"T_p = {t_p:.9g} does not lie between the temperature of completion, {completion}, "
            f"and {critical:.9g}, where the true phase becomes the favoured one.",
        )
    if not math.isclose(after.energy, before.energy, rel_tol=1e-3):
        raise NumericalError(
            "reheating",
            f"the energy density changes from {before.energy:.6g} to {after.energy:.6g}.",
        )


def _never(epoch: Epoch, growth: Growth) -> str:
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
    filled = f"down to T = {growth.temperature[-1]:.3g} the bubbles fill {share:.3g} of space"
    if curve.still_rises:
        return (
            f"The transition has not completed: {filled}. S3/T is still falling there, at the "
            "lowest temperature that was followed."
        )
    return f"The transition never completes: {filled}, those of quantum tunnelling included."


def _shell_warnings(free: Growth, heated: Growth) -> list[CodedWarning]:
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


def _warnings(meeting: Meeting, growth: Growth) -> list[CodedWarning]:
    notes, curve, t_p = [], meeting.epoch.curve, meeting.temperature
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
