"""The matched walls of a transition, with the stationary ones among them."""

from collections.abc import Callable, Sequence
from typing import Protocol

import attrs

from wallframework._numerics import Array
from wallframework.errors import InputError, NoWallError, NumericalError
from wallframework.hydro.matched_wall import MatchedWall, Regime
from wallframework.hydro.solver import HydroSolver
from wallframework.thermo.transition import Transition
from wallframework.wall.branch import Obstacle, SampledBranch
from wallframework.wall.junction import obstacle_at
from wallframework.wall.matcher import ProfileMatcher
from wallframework.wall.pseudopotential import IsentropicPseudopotential, Pseudopotential
from wallframework.wall.stationary import (
    SONIC_POINT,
    Balance,
    NetPressure,
    find_balance,
    held_at_jouguet,
)
from wallframework.warning_codes import CodedWarning, as_warnings

_MOST_SEARCHES = 25
_WITH_FRICTION = 1e-5  # of the driving pressure: a profile's own error is not far below


class Resistance(Protocol):
    """A friction on the walls of one transition."""

    def net_pressure(self, walls: Sequence[MatchedWall]) -> Array: ...

    def search_pressure(self, walls: Sequence[MatchedWall]) -> Array: ...

    def refine(self, roots: Sequence[MatchedWall], samples: Sequence[MatchedWall]) -> bool: ...

    def warnings(self, solutions: Sequence[MatchedWall]) -> Sequence[CodedWarning]: ...


@attrs.frozen(eq=False)
class Walls:
    """The matched branches of a transition, and their balance by two methods."""

    transition: Transition
    hydro: HydroSolver
    method: Pseudopotential
    branches: tuple[SampledBranch, ...]
    chosen: Balance
    exact: Balance
    #: The same for further sheets of the true phase, with only the solutions that this one lacks.
    beyond: tuple["Walls", ...] = ()
    #: The walls of the phase that nucleates, if the wall in LTE leads into this other one.
    nucleated: "Walls | None" = None
    #: The friction, if ``chosen`` is the balance with one.
    drag: Resistance | None = None
    warnings: tuple[CodedWarning, ...] = attrs.field(default=(), converter=as_warnings)
    #: The limit of the false phase's known range, if a stable wall probably lies beyond it.
    unexplored: Obstacle | None = None

    @classmethod
    def solve(
        cls,
        transition: Transition,
        hydro: HydroSolver,
        matcher: ProfileMatcher,
        method: Pseudopotential,
    ) -> "Walls":
        branches = tuple(SampledBranch(branch) for branch in matcher.branches(transition, hydro))
        # The exact roots cost nothing but the matching, and bracket the other method's tightly.
        exact = find_balance(
            branches, NetPressure.of(transition, hydro, IsentropicPseudopotential())
        )
        same = type(method) is IsentropicPseudopotential
        chosen = (
            exact if same else find_balance(branches, NetPressure.of(transition, hydro, method))
        )
        return cls(transition, hydro, method, branches, chosen, exact)

    def with_friction(
        self, acting_on: Callable[[Transition, HydroSolver], Resistance], slowest_only: bool = False
    ) -> "Walls":
        """The same branches, with the balance under a friction as the chosen one."""
        if self.nucleated:  # a slower wall heats less, and may stay on that sheet
            first = self.nucleated.with_friction(acting_on, slowest_only)
            if first.chosen.settled:
                empty = attrs.evolve(self.exact, solutions=())
                return attrs.evolve(
                    first, beyond=(attrs.evolve(self, chosen=empty, nucleated=None),)
                )
        drag, branches = (
            acting_on(self.transition, self.hydro),
            tuple(b.copy() for b in self.branches),
        )
        for _ in range(_MOST_SEARCHES):
            chosen = self._balance_with(drag, branches, slowest_only)
            samples = [s for b in branches for s in b.samples if isinstance(s, MatchedWall)]
            if slowest_only and chosen.settled:
                samples = [s for s in samples if s.velocity < chosen.settled.velocity]
            if not drag.refine(chosen.solutions, samples):
                break
        else:
            raise NumericalError(
                "friction",
                f"the stationary walls still move after {_MOST_SEARCHES} refinements, at v_w = "
                f"{[round(solution.velocity, 4) for solution in chosen.solutions]}.",
            )
        known = any(s.regime is Regime.DETONATION for s in chosen.solutions)
        beyond = [] if slowest_only else [sheet.with_friction(acting_on) for sheet in self.beyond]
        for index, sheet in enumerate(beyond):
            fast = [
                s for s in sheet.chosen.solutions if s.regime is Regime.DETONATION and not known
            ]
            beyond[index] = attrs.evolve(
                sheet, chosen=attrs.evolve(sheet.chosen, solutions=tuple(fast))
            )
        return attrs.evolve(self, branches=branches, chosen=chosen, beyond=tuple(beyond), drag=drag)

    def _balance_with(
        self, drag: Resistance, branches: Sequence[SampledBranch], slowest_only: bool
    ) -> Balance:
        net = NetPressure(
            self.transition, self.hydro, drag.search_pressure, "friction", _WITH_FRICTION, True
        )
        found = find_balance(branches, net, slowest_only)
        if slowest_only and found.settled:
            return found
        every = (*found.solutions, *held_at_jouguet(branches, net))
        return attrs.evolve(found, solutions=tuple(sorted(every, key=lambda s: s.velocity)))

    def net_pressure(self, walls: Sequence[MatchedWall]) -> Array:
        """By the chosen method, or with the friction."""
        if self.drag:
            return self.drag.net_pressure(walls)
        return self.method.net_pressure(self.transition, self.hydro, walls)

    @property
    def in_equilibrium(self) -> "Walls":
        """The sheet that holds the stable wall in LTE, or this one."""
        return next((sheet for sheet in self.sheets if sheet.exact.settled), self)

    @property
    def sheets(self) -> tuple["Walls", ...]:
        return (self, *self.beyond)

    @property
    def lacks_a_detonation(self) -> bool:
        """Whether a spinodal point of the true phase may hide a stationary detonation."""
        if any(solution.regime is Regime.DETONATION for solution in self.exact.solutions):
            return False
        fast = self.branches[-1].branch if self.branches else None
        return fast is None or fast.after is not None or self.jouguet_velocity is None

    @property
    def luminal(self) -> MatchedWall | None:
        """The detonation with v_w = 1, if this sheet has it."""
        last = self.branches[-1].samples[-1] if self.branches else None
        return last if isinstance(last, MatchedWall) and last.velocity == 1 else None

    @property
    def false_phase_limit(self) -> Obstacle | None:
        """The upper limit of the false phase's range, if some wall would heat it past that."""
        limit = obstacle_at(self.transition.false.high)
        is_met = any(limit in (*b.samples, b.branch.after) for b in self.branches)
        return limit if is_met else None

    def joined(self, other: "Walls") -> "Walls":
        """These walls, and the detonations of another sheet."""

        def new_ones(own: Balance, balance: Balance) -> Balance:
            known = any(s.regime is Regime.DETONATION for s in own.solutions)
            fast = [
                s
                for s in balance.solutions
                if s.regime is Regime.DETONATION and not (known or s.stable)
            ]
            return attrs.evolve(balance, solutions=tuple(fast))

        other = attrs.evolve(
            other,
            chosen=new_ones(self.chosen, other.chosen),
            exact=new_ones(self.exact, other.exact),
        )
        return attrs.evolve(self, beyond=(*self.beyond, other))

    def by_entropy(self) -> "Walls":
        """The same, with the isentropic pseudopotential as the chosen method."""
        beyond = tuple(sheet.by_entropy() for sheet in self.beyond)
        return attrs.evolve(
            self, method=IsentropicPseudopotential(), chosen=self.exact, beyond=beyond
        )

    def sheet_of(self, solution: MatchedWall) -> "Walls":
        return next(
            (s for s in self.beyond if solution in s.chosen.solutions + s.exact.solutions), self
        )

    @property
    def jouguet_velocity(self) -> float | None:
        """The speed of the detonation whose outflow is sonic, if the true phase reaches it."""
        for branch in self.branches:
            first = branch.samples[0]
            if isinstance(first, MatchedWall) and first.regime is Regime.DETONATION:
                sonic = self.hydro.sonic_speed(self.transition.true, first.t_minus)
                return first.velocity if abs(first.v_minus / sonic - 1) < 1e-4 else None
        return None

    def at_velocities(
        self, velocities: list[float]
    ) -> list[tuple["Walls", MatchedWall | Obstacle]]:
        """The wall at each v_w with its sheet, or why there is none."""
        found = [(self, entry) for entry in self._own_at(velocities)]
        for sheet in self.beyond:
            missing = [i for i, (_, entry) in enumerate(found) if isinstance(entry, Obstacle)]
            for index, entry in zip(
                missing, sheet._own_at([velocities[i] for i in missing]), strict=True
            ):
                if isinstance(entry, MatchedWall):
                    found[index] = sheet, entry
        return found

    def _own_at(self, velocities: list[float]) -> list[MatchedWall | Obstacle]:
        """Where branches overlap in v_w, the one that an accelerating wall meets first counts."""
        branches = [branch.copy() for branch in self.branches]
        spans = [(branch, *span) for branch in branches for span in branch.spans()]
        found: list[MatchedWall | Obstacle] = []
        for velocity in velocities:
            if not 0 <= velocity <= 1:
                raise InputError(f"A wall velocity lies between 0 and 1, and {velocity} does not.")
            # In a very strong transition every detonation has v_w = 1 to rounding.
            if velocity == 1 and spans and spans[-1][-1].velocity == 1:
                found.append(spans[-1][-1])
                continue
            for branch, left, right, first, second in spans:
                if (
                    min(first.velocity, second.velocity) - 1e-12
                    <= velocity
                    <= max(first.velocity, second.velocity) + 1e-12
                ):
                    found.append(branch.at_velocity(velocity, left, right))
                    break
            else:
                found.append(self._gap_at(velocity))
        return found

    def at_velocity(self, velocity: float) -> tuple["Walls", MatchedWall]:
        ((sheet, found),) = self.at_velocities([velocity])
        if isinstance(found, Obstacle):
            raise NoWallError(f"There is no wall at v_w = {velocity:.6g}: {found.reason}.")
        return sheet, found

    def _gap_at(self, velocity: float) -> Obstacle:
        """What stops the nearest slower wall from speeding up, and the next from slowing down."""
        entries = [
            entry
            for sampled in self.branches
            for entry in (sampled.branch.before, *sampled.samples, sampled.branch.after)
            if entry is not None
        ]
        speeds = [(e.velocity, i) for i, e in enumerate(entries) if isinstance(e, MatchedWall)]
        reasons = []
        if slower := [(round(v, 6), i) for v, i in speeds if v < velocity]:
            reasons += [e.reason for e in entries[max(slower)[1] :] if isinstance(e, Obstacle)][:1]
        if faster := [(v, i) for v, i in speeds if v > velocity]:
            reasons += [e.reason for e in entries[: min(faster)[1]] if isinstance(e, Obstacle)][-1:]
        return Obstacle("; ".join(dict.fromkeys(reasons)) or "the fluxes cannot be matched")


def runs_away(walls: Walls, balance: Balance) -> bool:
    """Whether it is established that nothing stops the wall.

    The net pressure must be outward on every matched wall, and every gap between them must have a
    physical cause. Detonations that end in a neighbouring phase count too.
    """
    if walls.unexplored:
        return False
    if SONIC_POINT in balance.obstacles and not runs_away(walls, walls.exact):
        return False  # the root may be where this method cannot look
    if walls.luminal is None:
        for sheet in walls.beyond:
            if (
                sheet.luminal
                and (sheet.exact if balance is walls.exact else sheet.chosen).pushed_back
            ):
                return False
    return not balance.pushed_back and all(obstacle.physical for obstacle in balance.obstacles)


def velocity_of(walls: Walls, balance: Balance) -> float:
    """v_w of the slowest stable wall, or 1 for a runaway."""
    if balance.settled:
        return balance.settled.velocity
    if runs_away(walls, balance):
        return 1.0
    raise undecided(walls, balance)


def undecided(walls: Walls, balance: Balance) -> NumericalError:
    """The error for a wall that neither settles nor provably runs away."""
    obstacles = dict.fromkeys(filter(None, (walls.unexplored, *balance.obstacles)))
    reasons = "; ".join(obstacle.reason for obstacle in obstacles) or "no slow wall can be matched"
    exact = None if walls.drag else walls.exact.settled
    advice = f' pseudopotential="isentropic" gives v_w = {exact.velocity:.6g}.' if exact else ""
    if not exact and not all(obstacle.physical for obstacle in obstacles):
        advice = " Give the phases a sound speed over a wider range of temperatures."
    return NumericalError(
        "wall velocity",
        f"at T_n = {walls.transition.nucleation_temperature:.6g} the net pressure has no stable "
        f"root, and a runaway is not established either, because {reasons}.{advice}",
    )
