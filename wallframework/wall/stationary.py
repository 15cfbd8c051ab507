"""Stationary walls: the roots of the net pressure along the matched branches."""

import functools
import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np
import scipy

from wallframework.errors import NumericalError
from wallframework.hydro.matched_wall import MatchedWall, Regime
from wallframework.hydro.solver import HydroSolver
from wallframework.thermo.transition import Transition
from wallframework.wall.branch import Obstacle, SampledBranch
from wallframework.wall.pseudopotential import IsentropicPseudopotential, Pseudopotential

SONIC_POINT = Obstacle(
    "the flow reaches a sonic point inside the wall, so T(φ) has no real solution"
)
_PRECISION = 1e-7  # of the driving pressure, which makes it about that of v_w too
_RESIDUAL = 1e-4  # the most that a root may keep
LUMINAL = 1 - 1e-6  # a v_w past which T₋, by which detonations are followed, hardly tells γ


@attrs.frozen
class Solution(MatchedWall):
    """A stationary wall: a `MatchedWall` on which the net pressure vanishes.

    Parameters
    ----------
    velocity : float
        v_w, in the frame of the bubble's centre.
    regime : Regime
        The kind of flow around it.
    v_plus : float
        The fluid's speed just ahead of the wall, in the wall's frame.
    v_minus : float
        The same just behind it.
    t_plus : float
        The temperature just ahead of the wall, in the model's unit of energy.
    t_minus : float
        The same just behind it.
    enthalpy_plus : float
        ω = T s just ahead of the wall, in energy⁴.
    enthalpy_minus : float
        The same just behind it.
    stable : bool
        Whether the net pressure falls as the wall speeds up.
    residual : float
        The net pressure that is left, as a fraction of p₋ − p₊ at T_n.
    """

    stable: bool
    residual: float


@attrs.frozen(eq=False)
class Balance:
    """What the net pressure does along all branches, by one method."""

    solutions: tuple[Solution, ...]  # slowest first
    pushed_back: bool  # whether it is negative anywhere
    obstacles: tuple[Obstacle, ...]  # met after the first wall, in order

    @property
    def settled(self) -> Solution | None:
        return next((solution for solution in self.solutions if solution.stable), None)


@attrs.frozen(eq=False)
class NetPressure:
    """A net pressure on walls, each computed once. Its roots are found to ``precision``."""

    transition: Transition
    hydro: HydroSolver
    pressure: Callable[[Sequence[MatchedWall]], Any]
    name: str
    precision: float = _PRECISION
    #: Whether the pressures of several walls at once are rough, and only that of one is right.
    rough_in_bulk: bool = False
    _confirmed: set[MatchedWall] = attrs.field(factory=set, init=False)
    _known: dict[MatchedWall, float] = attrs.field(factory=dict, init=False)

    @classmethod
    def of(
        cls, transition: Transition, hydro: HydroSolver, method: Pseudopotential
    ) -> "NetPressure":
        pressure = functools.partial(method.net_pressure, transition, hydro)
        return cls(transition, hydro, pressure, type(method).__name__)

    def measure(self, samples: Sequence[MatchedWall | Obstacle]) -> None:
        walls = [s for s in samples if isinstance(s, MatchedWall) and s not in self._known]
        if walls:
            pressures = np.asarray(self.pressure(walls), dtype=float)
            if pressures.shape != (len(walls),):
                raise NumericalError(
                    "pressure", f"{self.name} must return one pressure for each wall."
                )
            self._confirmed.update(walls if len(walls) == 1 else ())
            self._known.update(zip(walls, pressures.tolist(), strict=True))

    @property
    def meets_sonic_point(self) -> bool:
        return any(map(math.isnan, self._known.values()))

    def confirm_changes(self, branch: SampledBranch) -> None:
        """Measure again, alone, the walls on both sides of each change of sign."""
        for _ in branch.samples if self.rough_in_bulk else ():
            pairs = (ends for _, _, *ends in branch.spans() if self(ends[0]) * self(ends[1]) <= 0)
            if not (pending := [w for pair in pairs for w in pair if w not in self._confirmed]):
                return
            for wall in dict.fromkeys(pending):
                del self._known[wall]
                self.measure([wall])

    def __call__(self, sample: MatchedWall | Obstacle) -> float:
        if isinstance(sample, Obstacle):
            return math.nan
        if (pressure := self._known.get(sample)) is None:
            self.measure([sample])
            return self._known[sample]
        return pressure


def find_balance(
    branches: Sequence[SampledBranch], net: NetPressure, slowest_only: bool = False
) -> Balance:
    """``slowest_only`` ends the search at the first branch that has a stable wall."""
    if not slowest_only:
        net.measure([sample for branch in branches for sample in branch.samples])
    transition = net.transition
    small = net.precision / transition.accuracy * transition.driving_pressure
    small += 1e-15 * transition.enthalpy
    solutions: list[Solution] = []
    course: list[float | Obstacle | None] = []
    for branch in branches:
        if slowest_only and any(solution.stable for solution in solutions):
            break
        net.measure(branch.samples)
        _look_near_sonic_point(branch, net)
        _look_into_dips(branch, net)
        net.confirm_changes(branch)
        for left, right, first, second in branch.spans():
            before, after = net(first), net(second)
            if (before > 0) != (after > 0) and not math.isnan(before + after):
                root = branch.root(net, left, right, small)
                if isinstance(root, MatchedWall) and not math.isnan(net(root)):
                    solutions.append(_checked(root, net, stable=before > 0))
        course.append(branch.branch.before if course else None)
        for sample in branch.samples:
            obstacle = sample if isinstance(sample, Obstacle) else SONIC_POINT
            course.append(obstacle if math.isnan(pressure := net(sample)) else pressure)
        course.append(branch.branch.after)
    pressures = [entry for entry in course if isinstance(entry, float)]
    start = course.index(pressures[0]) if pressures else 0
    return Balance(
        tuple(sorted(solutions, key=lambda solution: solution.velocity)),
        not pressures or min(pressures) <= 0,
        tuple(dict.fromkeys(entry for entry in course[start:] if isinstance(entry, Obstacle))),
    )


def held_at_jouguet(branches: Sequence[SampledBranch], net: NetPressure) -> list[Solution]:
    """The wall between hybrids that are pushed on and detonations that are pushed back.

    A friction jumps there, as the shock has merged with the wall. It takes the value between.
    """
    for slow, fast in itertools.pairwise(branches):
        last, first = slow.samples[-1], fast.samples[0]
        if isinstance(last, MatchedWall) and isinstance(first, MatchedWall):
            meet = (
                first.regime is Regime.DETONATION
                and abs(first.velocity - last.velocity) < _RESIDUAL
            )
            if meet and net(last) > 0 > net(first):
                residual = net(first) / net.transition.driving_pressure
                return [_solution(first, True, residual)]
    return []


def _look_near_sonic_point(branch: SampledBranch, net: NetPressure) -> None:
    """A root may hide between the last wall that the method can treat and the first it cannot."""
    for _, _, first, second in branch.spans() if net.meets_sonic_point else ():
        if math.isnan(net(first)) != math.isnan(net(second)):
            sonic, free = (first, second) if math.isnan(net(first)) else (second, first)
            there, here = IsentropicPseudopotential().net_pressure(
                net.transition, net.hydro, [sonic, free]
            )
            # The exact pressure, which has no sonic point, tells whether this one could change
            # sign.
            if there * net(free) <= 0 or abs(there) < 3 * abs(net(free) - here):
                branch.resolve_edges(lambda sample: not math.isnan(net(sample)))
                return


def _look_into_dips(branch: SampledBranch, net: NetPressure) -> None:
    """Two roots may hide where the pressure turns back just short of zero."""
    positions, values = branch.positions[:], [net(sample) for sample in branch.samples]
    for i in range(1, len(values) - 1):
        sign = math.copysign(1.0, values[i])
        left, middle, right = (sign * value for value in values[i - 1 : i + 2])
        if middle < left and middle < right and middle < max(left, right) - middle:
            scipy.optimize.minimize_scalar(
                lambda x, sign=sign, worst=left: np.nan_to_num(sign * net(branch.at(x)), nan=worst),
                bounds=(positions[i - 1], positions[i + 1]),
                options={"xatol": 1e-3 * (positions[i + 1] - positions[i - 1])},
            )


def _checked(wall: MatchedWall, net: NetPressure, stable: bool) -> Solution:
    """A change of sign can be a jump, so a root counts only if its pressure is really small."""
    residual = net(wall) / net.transition.driving_pressure
    if abs(residual) <= _RESIDUAL:
        return _solution(wall, stable, residual)
    noise = 1e-13 * wall.enthalpy_plus + 3 * net.transition.false.uncertainty(wall.t_plus)[0]
    allowed = max(_RESIDUAL, 100 * net.precision) + noise / net.transition.driving_pressure
    if abs(residual) > allowed and wall.velocity < 2 * LUMINAL - 1:
        raise NumericalError(
            "pressure",
            f"the net pressure jumps through zero at v_w = {wall.velocity:.6g}, T₋ = "
            f"{wall.t_minus:.6g} (residual {residual:.1e} of the driving pressure). Is the "
            "potential smooth there?",
        )
    return _solution(wall, stable, residual)


def _solution(wall: MatchedWall, stable: bool, residual: float) -> Solution:
    return Solution(**attrs.asdict(wall, recurse=False), stable=stable, residual=residual)
