"""The strategy that joins a wall to its fluid profile, so that T = T_n far ahead."""

import abc
import functools
import math
from collections.abc import Callable, Sequence

import attrs
import scipy

from wallframework._numerics import EPSILON
from wallframework._numerics.roots import Blocked, Jump, rising_root
from wallframework.errors import ModelError
from wallframework.hydro.matched_wall import MatchedWall, Regime, rapidity
from wallframework.hydro.shocks import Shock
from wallframework.hydro.solver import HydroSolver
from wallframework.registry import Strategy
from wallframework.thermo.transition import Transition
from wallframework.wall.branch import Branch, Obstacle
from wallframework.wall.junction import (
    detonation,
    detonation_speeds,
    luminal_mismatch,
    obstacle_at,
    subsonic_inflow,
)

_TOLERANCE = 1e-6  # of the heating, on a secant step that is then applied
_ROUNDING = 1e-14  # in ln T
_LUMINAL = 12.0  # the rapidity past which v_w is taken as tanh 12 = 1 − 8e-11
BELOW_JOUGUET = Obstacle("the wall is slower than the Jouguet velocity, which detonations need")
_NO_RAREFACTION = Obstacle(
    "the true phase's sound speed falls so fast on heating that no rarefaction wave can follow a "
    "hybrid"
)


class ProfileMatcher(Strategy):
    """The strategy that joins a wall to its fluid profile, so that T = T_n far ahead.

    A subclass must define `branches`. The pipeline then looks for the roots of the net pressure
    along each `Branch`.
    """

    @abc.abstractmethod
    def branches(self, transition: Transition, hydro: HydroSolver) -> Sequence[Branch]:
        """Make the one-parameter families of matched walls.

        Parameters
        ----------
        transition : Transition
            The two phases as fluids, and T_n.
        hydro : HydroSolver
            The pipeline's solver of the fluid equations.

        Returns
        -------
        sequence of Branch
            In the order in which a wall meets them as it accelerates from rest: usually
            deflagrations, hybrids and detonations.

        Raises
        ------
        ModelError
            If the transition is an inverse one, in which the fluid is sucked into the bubble.
        """


@attrs.frozen
class ThreeBranchMatcher(ProfileMatcher):
    """Deflagrations (v₋ = v_w), hybrids (v₋ = c_s) and detonations (v₊ = v_w, T₊ = T_n).

    These are the three kinds of solution of Espinosa et al., arXiv:1004.4187, for any equation of
    state. Deflagrations are parametrised by v_w². The other two are parametrised by T₋, which fixes
    the fluid on both sides of the wall.
    """

    def branches(self, transition: Transition, hydro: HydroSolver) -> Sequence[Branch]:
        fast = _Matching(transition, hydro).detonations()
        jouguet = -fast.positions[0] if fast and fast.before is BELOW_JOUGUET else math.inf
        found = []
        # Each smooth part of the true phase has a sonic point of its own.
        for part in transition.true.smooth_parts():
            if part.low.temperature < jouguet:
                found += _Matching(attrs.evolve(transition, true=part), hydro).subsonic(jouguet)
        return found + ([fast] if fast else [])


@attrs.frozen(eq=False)
class _Matching:
    transition: Transition
    hydro: HydroSolver

    def subsonic(self, jouguet: float) -> list[Branch]:
        """Deflagrations, then hybrids up to the Jouguet detonation's T₋ if the phase gets there."""
        slow, sonic = self.deflagrations()
        found, top = [slow] if slow else [], self.transition.true.high
        hottest, after = (
            (jouguet, None) if jouguet <= top.temperature else (top.temperature, obstacle_at(top))
        )
        if sonic is None or sonic >= hottest:
            return found
        if self._concavity(sonic) < 0 and (
            edge := _first_zero(self._concavity, sonic, 0.1 * (hottest - sonic), hottest, 1.5)
        ):
            hottest, after = edge - 1e-3 * (edge - sonic), self._no_rarefaction
        positions = [sonic + (hottest - sonic) * share for share in (0.0, 0.15, 0.5)]
        return [*found, Branch(Regime.HYBRID, [*positions, hottest], self.hybrid, after=after)]

    def _concavity(self, t_minus: float) -> float:
        """Negative where a rarefaction wave can spread behind a sonic outflow: −d(η + m_s)/dη."""
        low, high = self.transition.true.low.temperature, self.transition.true.high.temperature
        step = min(1e-5 * t_minus, 0.1 * (high - t_minus) + 1e-8 * t_minus)
        cold, hot = max(t_minus - step, low), min(t_minus + step, high)
        before, after = self._sonic_speed(cold), self._sonic_speed(hot)
        speed, fall = (before + after) / 2, before - after
        return speed * t_minus * fall / ((hot - cold) * (1 - speed * speed)) - 1

    @property
    def _no_rarefaction(self) -> Obstacle:
        # In a table, the cause may be noise.
        return attrs.evolve(_NO_RAREFACTION, physical=self.transition.has_potential)

    def deflagrations(self) -> tuple[Branch | None, float | None]:
        """The branch, and the T₋ from which hybrids go on, each if there is one."""
        true, after = self.transition.true, None
        sonic: float | None
        solved = {}
        try:
            sonic = self._t_minus(self._sonic_speed, self.transition.reference, 0.5)
            fastest = self._sonic_speed(sonic)
            solved[fastest**2] = sonic
        except Jump as jump:  # at a kink, the sound speed itself jumps past the outflow
            sonic, fastest = jump.position, self._sonic_speed(jump.position)
        except Blocked as blocked:
            if blocked.side < 0 and blocked.cause is None:  # even the coldest outflow is too hot
                return None, true.low.temperature
            # The branch stops short of the speed of sound. Sampling finds where.
            sonic, fastest = None, self._sonic_speed(self.transition.reference)
            after = self._explain(blocked)
        positions = [fastest**2 * share for share in (0.0, 0.6, 0.85, 1.0)]
        solve = functools.partial(self.deflagration, solved)
        return Branch(Regime.DEFLAGRATION, positions, solve, after=after), sonic

    def deflagration(
        self, solved: dict[float, float], speed_squared: float, guess: MatchedWall | None
    ) -> MatchedWall | Obstacle:
        """``solved`` holds the values of T₋ that are known already, by v_w²."""
        speed = math.sqrt(speed_squared)
        try:
            start = guess.t_minus if guess else self.transition.reference
            t_minus = solved.get(speed_squared) or self._t_minus(lambda _: speed, start, speed)
            if speed > self._sonic_speed(t_minus) * (1 + 1e-4):
                return Obstacle("the fluid would leave the wall faster than sound")
            inflow = subsonic_inflow(self.transition, speed, t_minus)
        except Blocked as blocked:
            return self._explain(blocked)
        except Jump as jump:
            return Obstacle(f"the equation of state jumps at T = {jump.position:.6g}", False)
        return self._checked(self._wall(speed, Regime.DEFLAGRATION, inflow, (speed, t_minus)))

    def hybrid(self, t_minus: float, guess: MatchedWall | None) -> MatchedWall | Obstacle:
        if self._concavity(t_minus) >= 0:
            return self._no_rarefaction
        v_minus = self._sonic_speed(t_minus)
        try:
            v_plus, t_plus = inflow = subsonic_inflow(self.transition, v_minus, t_minus)
        except Blocked as blocked:
            return self._explain(blocked)
        heating = math.log(t_plus / self.transition.nucleation_temperature)
        slowest = rapidity(v_plus)

        def residual(speed: float) -> float:
            return -self.hydro.overheating(self.transition, math.tanh(speed), v_plus, t_plus)

        start = slowest + heating * self._push(guess) if guess else rapidity(v_minus)
        if not 0.5 * heating < start - slowest < 3 * heating:
            start = slowest + 1.5 * heating
        # Near the speed of light, a velocity's last digit is a wide step in its rapidity.
        rounding = 10 * _ROUNDING + EPSILON * math.cosh(min(slowest + 3 * heating, _LUMINAL)) ** 2
        try:
            tolerance = _TOLERANCE / self.transition.accuracy * min(abs(heating), 1.0) + rounding
            found = rising_root(residual, start, 0.6, (slowest, _LUMINAL), tolerance, "matching")
        except Blocked as blocked:
            if blocked.side < 0:
                return Obstacle("no shock ahead of the wall leaves the plasma at T_n")
            # The fluid on both sides of a hybrid follows from T₋ alone, however fast it is.
            return self._wall(math.tanh(_LUMINAL), Regime.HYBRID, inflow, (v_minus, t_minus))
        speed = max(math.tanh(found), v_plus)
        if speed < v_minus * (1 - 1e-4):
            return Obstacle("the fluid behind the wall would have to flow inwards")
        return self._checked(self._wall(speed, Regime.HYBRID, inflow, (v_minus, t_minus)))

    def _push(self, wall: MatchedWall) -> float:
        """The fluid's rapidity ahead of a wall over its heating, which hybrids nearly share."""
        heating = math.log(wall.t_plus / self.transition.nucleation_temperature)
        return (rapidity(wall.velocity) - rapidity(wall.v_plus)) / heating if heating else 0.0

    def detonations(self) -> Branch | None:
        transition, true = self.transition, self.transition.true
        t_n, hottest = transition.nucleation_temperature, true.high.temperature
        luminal = transition.reference
        if luminal_mismatch(transition, luminal) >= 0 and luminal <= t_n:
            raise ModelError(
                f"At T_n = {t_n:.6g} the true phase holds more energy than the false one, so the "
                "fluid is sucked into the bubble. Such inverse transitions are not supported."
            )
        if reaches_light := luminal_mismatch(transition, luminal) < 0:
            found = _first_zero(
                lambda t: luminal_mismatch(transition, t), luminal, 1e-7 * t_n, hottest, 8.0
            )
            if found is None:
                return None
            luminal = found

        def subsonic(t_minus: float) -> float:
            return self._sonic_speed(t_minus) - detonation_speeds(transition, t_minus)[1]

        if subsonic(luminal) >= 0:
            return None
        jouguet = _first_zero(subsonic, luminal, 0.1 * (luminal - t_n), hottest, 1.5)
        slowest = jouguet or hottest
        ratio = (luminal - t_n) / (slowest - t_n)
        inner = [t_n + (slowest - t_n) * ratio ** (k / 6) for k in range(1, 6)]
        return Branch(
            Regime.DETONATION,
            [-t for t in (slowest, *inner, luminal)],  # T₋ falls as v_w grows
            functools.partial(self.detonation, luminal if reaches_light else math.nan),
            before=BELOW_JOUGUET if jouguet else obstacle_at(true.high),
            after=obstacle_at(true.low) if luminal == true.low.temperature else None,
        )

    def detonation(self, luminal: float, position: float, _: MatchedWall | None) -> MatchedWall:
        wall = detonation(self.transition, -position)
        if -position == luminal:  # in a weak transition, rounding would leave it short of one
            return attrs.evolve(wall, velocity=1.0, v_plus=1.0, v_minus=1.0)
        return wall

    def _sonic_speed(self, t_minus: float) -> float:
        return self.hydro.sonic_speed(self.transition.true, t_minus)

    def _t_minus(self, speed_at: Callable[[float], float], guess: float, about: float) -> float:
        """The T₋ at which a deflagration with v_w = ``speed_at(T₋)`` leaves T_n far ahead."""
        transition, true = self.transition, self.transition.true

        def residual(t_minus: float) -> float:
            speed = speed_at(t_minus)
            return self.hydro.overheating(
                transition, speed, *subsonic_inflow(transition, speed, t_minus)
            )

        heating = min(abs(transition.alpha), 0.1) * max(about * about, 1e-2)
        tolerance = (_TOLERANCE / transition.accuracy * heating + _ROUNDING) * guess
        limits = true.low.temperature, true.high.temperature
        return rising_root(residual, guess, 1 / guess, limits, tolerance, "matching")

    def _explain(self, blocked: Blocked) -> Obstacle:
        if isinstance(blocked.cause, Obstacle):
            return blocked.cause
        true = self.transition.true
        return obstacle_at(true.high if blocked.side > 0 else true.low)

    def _checked(self, wall: MatchedWall) -> MatchedWall | Obstacle:
        # Past the Jouguet velocity the equations still solve, with the shock behind the wall.
        m = rapidity(wall.v_plus)
        if self._shock.lead(rapidity(wall.velocity) - m, m, wall.t_plus) > 1e-5:
            return Obstacle("the shock would lie behind the wall")
        if wall.v_plus > wall.velocity:
            return Obstacle(
                "the fluid ahead of the wall would have to flow inwards", physical=False
            )
        return wall

    @functools.cached_property
    def _shock(self) -> Shock:
        return Shock(self.transition.false, self.transition.nucleation_temperature)

    def _wall(
        self, speed: float, regime: Regime, ahead: tuple[float, float], behind: tuple[float, float]
    ) -> MatchedWall:
        """From v and T on each side."""
        (v_plus, t_plus), (v_minus, t_minus) = ahead, behind
        false, true = self.transition.false, self.transition.true
        enthalpies = t_plus * false.state(t_plus)[1], t_minus * true.state(t_minus)[1]
        return MatchedWall(speed, regime, v_plus, v_minus, t_plus, t_minus, *enthalpies)


def _first_zero(
    function: Callable[[float], float], start: float, step: float, end: float, growth: float
) -> float | None:
    """The first T above ``start`` at which a negative function reaches zero, if before ``end``."""
    for _ in range(400):
        # Shorter steps near the end, where the sound speed changes fast if it is a spinodal point.
        far = end if end - start < 1e-6 * end else start + min(step, 0.3 * (end - start))
        if function(far) >= 0:
            return scipy.optimize.brentq(function, start, far, xtol=1e-16 * far)
        if far == end:
            break
        start, step = far, step * growth
    return None
