"""The field profiles of walls that are not in equilibrium, for frictions that depend on them."""

from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from wallframework._numerics import EPSILON, Array, length
from wallframework.errors import NumericalError
from wallframework.hydro.interior import Interior
from wallframework.hydro.matched_wall import MatchedWall, Regime, rapidity
from wallframework.wall.field_equation import FieldProfile, relax
from wallframework.wall.friction import Drag, pressure_with
from wallframework.wall.stationary import LUMINAL
from wallframework.wall.wall_guess import guess_wall
from wallframework.warning_codes import Code, CodedWarning

_TAIL = 0.0  # a sonic tail makes no entropy, and under friction it need not be monotonic
_DOUBT = 2.5  # the factor by which another wall's profile may misjudge a friction


class Cells(NamedTuple):
    """A wall on its mesh, from behind to ahead. T and γv are those of the cells between points."""

    fields: Array
    shares: Array  # of the way from the false phase
    widths: Array
    temperature: Array
    speed: Array  # γv, over that ahead of the wall

    @classmethod
    def of(
        cls, wall: MatchedWall, z: Array, fields: Array, fluid: Interior | None = None
    ) -> "Cells":
        """With no ``fluid``, T and γv go as φ² between their two ends."""
        way = np.append(np.cumsum(length(np.diff(fields))[::-1])[::-1], 0.0)
        shares = way / way[0]
        if fluid is None:
            temperature = wall.t_plus + (wall.t_minus - wall.t_plus) * shares**2
            enthalpy = wall.enthalpy_plus * (1 - shares**2) + wall.enthalpy_minus * shares**2
        else:
            temperature, enthalpy = fluid.temperature, fluid.enthalpy
        speed = relative_speed(wall, enthalpy)
        return cls(fields, shares, np.diff(z), middles(temperature), middles(speed))


def middles(values: Array) -> Array:
    return (values[..., 1:] + values[..., :-1]) / 2


def relative_speed(wall: MatchedWall, enthalpy: Array) -> Array:
    """γv/γ₊v₊ where the enthalpy is this, from ω sinh 2y = constant. It is finite at rest."""
    # In a cold plasma, rounding can leave no enthalpy inside the wall.
    y, ratio = rapidity(wall.v_plus), 1 / np.maximum(enthalpy / wall.enthalpy_plus, EPSILON)
    return ratio * np.cosh(y) / np.cosh(np.arcsinh(np.sinh(2 * y) * ratio) / 2)


def per_entropy_flux(wall: MatchedWall) -> float:
    """(γ₊v₊)² / s₊γ₊v₊."""
    return float(np.sinh(rapidity(wall.v_plus))) * wall.t_plus / wall.enthalpy_plus


@attrs.frozen(eq=False)
class ProfileDrag(Drag):
    """Each wall's profile solves the field equation, with what friction holds it steady.

    That is costly, so a search uses another wall's profile wherever the sign is beyond doubt.
    """

    _profiles: dict[MatchedWall, FieldProfile] = attrs.field(factory=dict, init=False)
    _sonic: set[MatchedWall] = attrs.field(factory=set, init=False)
    _unsolved: set[MatchedWall] = attrs.field(factory=set, init=False)
    _guesses: dict[bool, FieldProfile] = attrs.field(factory=dict, init=False)

    def near_equilibrium(self, wall: MatchedWall, cells: Cells) -> Array:
        """The part of σ that depends on the profile, in any shape that `combined` takes."""
        raise NotImplementedError

    def combined(self, walls: Sequence[MatchedWall], near: Array) -> Array:
        """σ (..., walls), from those parts (..., walls, parts)."""
        return near[..., 0]

    def friction_shape(self, wall: MatchedWall, fields: Array, fluid: Interior) -> Array:
        return relative_speed(wall, fluid.enthalpy)

    def entropy_gain(self, walls: Sequence[MatchedWall]) -> Array:
        """NaN where the field equation has no solution that can be found."""
        near = [self._near_or_nan(wall) for wall in walls]
        return self.combined(walls, np.array(near))

    def search_pressure(self, walls: Sequence[MatchedWall]) -> Array:
        """One wall that is asked for alone is near a root, and is always solved."""
        rough = np.array([self.near_equilibrium(w, self._borrowed(w, walls)) for w in walls])
        factors = np.array([1 / _DOUBT, 1.0, _DOUBT])[:, None, None]
        most, pressure, least = pressure_with(walls, self.combined(walls, factors * rough))
        doubtful = ((most > 0) & (least < 0)) | (len(walls) == 1)
        slow = np.array([wall.velocity < LUMINAL for wall in walls])
        for index in np.flatnonzero(doubtful & slow & (most != least)).tolist():
            if np.isfinite(solved := self.net_pressure([walls[index]])[0]):
                pressure[index] = solved
        return pressure

    def warnings(self, solutions: Sequence[MatchedWall]) -> list[CodedWarning]:
        """Raises if the slowest of these stable walls has no profile."""
        notes = []
        for wall in solutions:
            where = f"v_w = {wall.velocity:.4g}"
            if _among(wall, self._unsolved):
                if wall is solutions[0]:
                    raise _no_profile(wall)
                text = (
                    f"The wall at {where} is only approximate: its field profile did not converge, "
                    "so that of a wall nearby gives its friction."
                )
                notes.append(Code.BORROWED_PROFILE.warning(text))
            elif _among(wall, self._sonic):
                text = (
                    f"Inside the wall at {where} the flow reaches the speed of sound, so no smooth "
                    "profile exists. Its friction is taken with a sonic flow there."
                )
                notes.append(Code.SONIC_POINT.warning(text))
        slowest = solutions[0].velocity if solutions else 1.0
        if passed := [wall.velocity for wall in self._unsolved if wall.velocity < slowest]:
            text = (
                f"At v_w = {min(passed):.4g} no profile could be solved, and the friction may be "
                "enough to stop the wall there."
            )
            notes.append(Code.UNSOLVED_PROFILE.warning(text))
        return notes

    def cells(self, wall: MatchedWall) -> Cells:
        profile = self.profile(wall)
        fluid = profile.fluid(self, wall)
        # In a hybrid's sonic tail, rounding alone decides whether a point is past the sonic one.
        steep = length(profile.gradient) > 0.05 * length(profile.gradient).max()
        if (fluid.choked.astype(bool) & steep).any():
            self._sonic.add(wall)
        return Cells.of(wall, profile.x * profile.width, profile.fields, fluid)

    def profile(self, wall: MatchedWall) -> FieldProfile:
        if wall in self._unsolved:
            raise _no_profile(wall)
        if wall not in self._profiles:
            near = self._nearest(wall)
            try:
                if near is None or near.regime is not wall.regime:
                    raise NumericalError("friction", "no wall nearby has been solved")
                found = relax(self, wall, self._profiles[near], shape=self.friction_shape)
            except NumericalError:
                found = self._from_scratch(wall)
            self._profiles[wall] = found
        return self._profiles[wall]

    def _from_scratch(self, wall: MatchedWall) -> FieldProfile:
        try:
            return relax(self, wall, guess_wall(self, wall, _TAIL), 1.0, self.friction_shape)
        except NumericalError as error:
            self._unsolved.add(wall)
            raise _no_profile(wall) from error

    def _near_or_nan(self, wall: MatchedWall) -> Array:
        try:
            return self.near_equilibrium(wall, self.cells(wall))
        except NumericalError:
            return np.nan * self.near_equilibrium(wall, self._borrowed(wall, [wall]))

    def _nearest(self, wall: MatchedWall) -> MatchedWall | None:
        def distance(other: MatchedWall) -> tuple[bool, float]:
            return other.regime is not wall.regime, abs(other.velocity - wall.velocity)

        return min(self._profiles, key=distance, default=None)

    def _borrowed(self, wall: MatchedWall, among: Sequence[MatchedWall]) -> Cells:
        """The profile of the nearest wall on the same side of the sound speed, or a guess."""
        near, fast = self._nearest(wall), _is_fast(wall)
        if near and _is_fast(near) == fast:
            profile = self._profiles[near]
        else:
            if fast not in self._guesses:
                kin = (other for other in among if _is_fast(other) == fast)
                self._guesses[fast] = guess_wall(
                    self, min(kin, key=lambda w: abs(w.entropy_gain)), _TAIL
                )
            profile = self._guesses[fast]
        return Cells.of(wall, profile.x[::4] * profile.width, profile.fields[:, ::4])


def _is_fast(wall: MatchedWall) -> bool:
    return wall.regime is Regime.DETONATION


def _among(wall: MatchedWall, others: set[MatchedWall]) -> bool:
    return any((wall.velocity, wall.t_minus) == (o.velocity, o.t_minus) for o in others)


def _no_profile(wall: MatchedWall) -> NumericalError:
    return NumericalError(
        "friction",
        f"the field equation does not converge near v_w = {wall.velocity:.6g}, where its profile "
        'decides the friction. friction="ballistic" and LTE need no profile.',
    )
