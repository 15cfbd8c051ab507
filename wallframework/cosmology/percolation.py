"""When the bubbles meet, how far apart they are, and how hot they leave the plasma."""

import math
from typing import Any

import attrs

from wallframework._io.text import wrapped
from wallframework.cosmology.diagnostics import meeting_warnings, shell_warnings, why_incomplete
from wallframework.cosmology.epoch import Epoch
from wallframework.cosmology.growth import COMPLETE, PERCOLATED, Growth
from wallframework.cosmology.meeting import Meeting
from wallframework.cosmology.source import source_of
from wallframework.errors import NoWallError, NumericalError, stage
from wallframework.gw.parameters import checked_velocity
from wallframework.gw.source import SpectrumModel
from wallframework.gw.waves import GravitationalWaves, waves_of
from wallframework.thermo.universe import Cosmology
from wallframework.transport.bounds import VelocityBounds, estimator, velocity_bounds
from wallframework.wall.friction import NoFriction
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


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Percolation:
    r"""The transition when 29 % of space is in the true phase. It is complete at 99 %.

    $$P_\mathrm{false} = e^{-I},\qquad I(t) = \frac{4\pi}{3}\int^t dt'\,\Gamma\,a(t')^3
    \left(\int_{t'}^t \frac{v_w\,dt''}{a(t'')}\right)^3$$

    The false phase expands adiabatically, and Γ is the `NucleationRate` (Guth and Weinberg, Phys.
    Rev. D 23 (1981) 876). `WallVelocityResult.percolation` returns this class. Temperatures are in
    the model's unit of energy. Every number is None if the bubbles never percolate.

    Attributes
    ----------
    completes : bool
        Whether the true phase fills 99 % of space, while the false phase's volume shrinks.
    reason : str
        The same as a sentence, with the cause if it does not.
    cosmology : Cosmology
        The unit of energy and the further radiation that were used.
    temperature : float or None
        The percolation temperature T_p.
    completion_temperature : float or None
        T of the false phase when 1 % of space is left in it.
    reheating_temperature : float or None
        T_reh, at which the true phase has the energy density that the false one has at T_p.
    separation : float or None
        R* H at T_p, where R*⁻³ is the number density of bubbles.
    alpha : float or None
        The strength α = Δ(e − 3p)/3ω at T_p.
    beta_over_h : float or None
        $\beta/H = 3c_s^2\,T\,dB/dT$ at T_p, with the false phase's c_s. B is S₃/T, or S₄ if
        quantum tunnelling makes most bubbles. A result's ``beta_over_h`` has another definition,
        $T\,d(S_3/T)/dT$ at T_n.
    wall_velocity : float or None
        v_w at T_p, which is 1 for a runaway.
    warnings : tuple of CodedWarning
        The reasons to doubt these numbers.

    Examples
    --------
    >>> found = wf.WallVelocityPipeline().run(wf.load_model("quartic")).percolation(velocity=1.0)
    >>> print(f"T_p = {found.temperature:.2f}, R* H = {found.separation:.1e}")
    T_p = 103.73, R* H = 2.4e-04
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
        """Give the spectrum of gravitational waves today.

        Parameters
        ----------
        model : SpectrumModel or str, optional
            A spectrum model, or its registered name: ``"lisa-templates"`` (the default),
            ``"lisa-2019"``, ``"sound-shell"`` or a plugin's.

        Returns
        -------
        GravitationalWaves
            The spectrum, from the fluid profile at T_p.

        Raises
        ------
        NoWallError
            If the transition does not complete, or no fluid profile exists at this v_w.
        """
        if not self.completes:
            raise NoWallError(f"There is no spectrum, as the false phase survives. {self.reason}")
        assert self.separation is not None and self.beta_over_h is not None
        source, warnings = source_of(self._require(), self.separation, self.beta_over_h)
        return waves_of(
            source, model, (*self.warnings, *warnings), self, self._require().epoch.curve.accuracy
        )

    @stage("friction")
    def velocity_bounds(self) -> VelocityBounds:
        """Give the bounds on the wall velocity at T_p.

        Returns
        -------
        VelocityBounds
            The ballistic lower bound, an estimate, and the upper bound of local equilibrium.

        Raises
        ------
        NoWallError
            If the bubbles never percolate.
        """
        meeting = self._require()
        walls = meeting.epoch.walls_at(meeting.temperature)
        return velocity_bounds(walls.in_equilibrium, estimator(meeting.epoch.solver.friction))

    @stage("percolation")
    def at_velocity(self, velocity: float) -> "Percolation":
        """Repeat the percolation with a fixed wall velocity. No bounce is solved again.

        Parameters
        ----------
        velocity : float
            v_w, in (0, 1].

        Returns
        -------
        Percolation
            That of the same transition at this v_w.

        Raises
        ------
        InputError
            If the velocity is out of its range.
        NoWallError
            If the bubbles never percolate at the present velocity.
        """
        return percolate(self._require().epoch, checked_velocity(velocity), self._heated_shell)

    def to_dict(self) -> dict[str, Any]:
        """Give the numbers and the warnings as plain JSON data.

        Returns
        -------
        dict
            Each attribute but the cosmology by its name, and ``"warning_codes"``.
        """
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

    @property
    def _is_in_lte(self) -> bool:
        meeting = self._require()
        return meeting.given is None and isinstance(
            meeting.epoch.solver.friction, NoFriction | None
        )

    def _require(self) -> Meeting:
        if self._meeting is None:
            raise NoWallError(f"The bubbles never meet. {self.reason}")
        return self._meeting


def percolate(epoch: Epoch, velocity: float | None, heated_shell: bool) -> Percolation:
    growth, warnings = epoch.growth(velocity, 0.0), list[CodedWarning]()
    meeting = _meeting(epoch, growth, velocity)
    if meeting and epoch.curve.correct_by(meeting.exponent):
        meeting = _meeting(epoch, growth := epoch.growth(velocity, 0.0), velocity)
    if meeting and (blocked := _blocked(meeting, heated_shell, warnings)):
        heated = epoch.growth(velocity, blocked, COMPLETE if heated_shell else PERCOLATED)
        if heated_shell:
            growth, meeting = heated, _meeting(epoch, heated, velocity)
        else:
            warnings += shell_warnings(growth, heated)
    cosmology, warnings = epoch.curve.cosmology, [*epoch.curve.rate.warnings, *warnings]
    if meeting is None:
        reason = why_incomplete(epoch, growth)
        warnings.append(Code.INCOMPLETE_TRANSITION.warning(reason))
        return Percolation(completes=False, reason=reason, cosmology=cosmology, warnings=warnings)

    completion = growth.reaching(COMPLETE, growth.temperature)
    completes = completion is not None and growth.shrinks_at(COMPLETE)
    warnings += [
        *(meeting.walls.warnings if meeting.walls else ()),
        *meeting_warnings(meeting, growth),
    ]
    reason = "The transition completes."
    if not completes:
        why = (
            "The expansion outruns them, so the false phase's volume never shrinks."
            if completion
            else why_incomplete(epoch, growth)
        )
        reason = f"The bubbles percolate, but the false phase survives. {why}"
        warnings.append(Code.INCOMPLETE_TRANSITION.warning(reason))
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
