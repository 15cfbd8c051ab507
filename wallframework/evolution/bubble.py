"""From the critical bubble to its fate, checked on a finer mesh and from other starts."""

import math
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from wallframework._io.text import wrapped
from wallframework._kernels import eigensystem
from wallframework._numerics import Array, length
from wallframework.errors import InputError, NumericalError
from wallframework.evolution.course import Course
from wallframework.evolution.fate import Fate, Judge
from wallframework.evolution.mesh import Mesh
from wallframework.evolution.potential_grid import PotentialGrid
from wallframework.evolution.snapshot import Snapshot
from wallframework.hydro.matched_wall import MatchedWall
from wallframework.model.calls import require_positive
from wallframework.nucleation.bounce.profile import Bounce
from wallframework.nucleation.rate import NucleationRate
from wallframework.transport.local import LocalFriction
from wallframework.wall.friction import Friction
from wallframework.wall.stationary import Solution
from wallframework.wall.walls import Walls
from wallframework.warning_codes import Code, CodedWarning, as_warnings

THINNEST = 300.0  # the starting radius over the wall's width
_COARSE, _FINE = 3.0, 4.5  # cells in the wall's width
_OTHER_STRETCHES = (0.4, 3.0)  # times the excess of the one that is asked for


@attrs.frozen(eq=False, repr=False)
class Bubble:
    """The growth of one bubble in real time, as `WallVelocityResult.evolve` returns it.

    Attributes
    ----------
    fate : Fate
        What becomes of it. Two meshes must agree on that.
    reason : str
        The same in words, with the numbers.
    time : ndarray
        The time since nucleation, in 1/energy.
    radius : ndarray
        Where the fields are halfway between the phases at T_n, in 1/energy. At the start, it is
        where they have fallen to half of their central value.
    velocity : ndarray
        The wall's speed, in units of c.
    snapshots : tuple of Snapshot
        The fields and the fluid at some of those times.
    energy_drift : float
        The change of the total energy, over the energy of plasma that would fill the bubble.
    wall : Solution or None
        The stationary wall that it settles to, if it does.
    warnings : tuple of CodedWarning
        Whether the fate depends on the start, or the evolution was cut short.
    """

    fate: Fate
    reason: str
    time: Array
    radius: Array
    velocity: Array
    snapshots: tuple[Snapshot, ...]
    energy_drift: float
    wall: Solution | None
    warnings: tuple[CodedWarning, ...] = attrs.field(converter=as_warnings)

    def __repr__(self) -> str:
        lines = [
            f"The bubble {self.fate.phrase}.",
            self.reason,
            f"The energy drifts by {abs(self.energy_drift):.0e}.",
        ]
        lines += [f"Warning: {warning}" for warning in self.warnings]
        return "\n".join(wrapped(line, 2 * (k > 0)) for k, line in enumerate(lines))


@attrs.frozen(eq=False)
class Start:
    """A critical bubble, with what its evolution needs."""

    bounce: Bounce
    grid: PotentialGrid
    judge: Judge
    width: float
    heaviest: float
    true_fields: Array
    accuracy: float
    warnings: tuple[CodedWarning, ...]

    @classmethod
    def of(cls, walls: Walls, rate: NucleationRate, friction: Friction | None) -> "Start":
        if friction is not None and not isinstance(friction, LocalFriction):
            raise InputError("A bubble evolves in LTE or with a LocalFriction, and with no other.")
        transition, pair = walls.transition, rate.pair
        bounce = rate.bounce(transition.nucleation_temperature)
        false, true = (
            p.minima(np.array([bounce.temperature])).fields for p in (pair.false, pair.true)
        )
        samples = [s for b in walls.branches for s in b.samples if isinstance(s, MatchedWall)]
        hottest = max(max(wall.t_plus, wall.t_minus) for wall in samples)
        warm = np.linspace(transition.reference, max(wall.t_minus for wall in samples), 4)
        behind = transition.end_points(warm, warm)[1]
        path = np.hstack([false, bounce.fields[:, ::-1], true, behind])
        at = np.full(path.shape[1], bounce.temperature)
        grid = PotentialGrid.around(transition, friction, path.astype(float), hottest)
        hessian = pair.potential.derivatives(path, at).hessian[:-1, :-1]
        masses = eigensystem(np.einsum("ia,ijm,jb->abm", grid.axes, hessian, grid.axes))[0]
        r = np.linspace(0, bounce.radii[-1], 4001)
        steps = length(np.diff(bounce.profile(r))).astype(float)
        width = float(steps.sum() / (2 * steps.max()) * r[1])
        if (thinness := r[steps.argmax()] / width) > THINNEST:
            raise NumericalError(
                "evolution",
                f"the critical bubble is {thinness:.0f} times as wide as its wall, and the limit "
                f"is {THINNEST:g}.",
            )
        heaviest, warnings = 1.5 * math.sqrt(masses.max()), rate._profile_warnings
        return cls(
            bounce, grid, Judge.of(walls), width, heaviest, true, transition.accuracy, warnings
        )

    def course(
        self, stretch: float, cells: float, radii: float | None, report: Callable[[float], None]
    ) -> Course:
        bounce, grid = self.bounce, self.grid
        cells *= self.accuracy ** (1 / 6)  # the differences are of sixth order

        def profile(r: Array) -> Array:
            return bounce.profile(r / stretch)

        mesh = Mesh.at_rest(
            grid, profile, stretch * bounce.radii[-1], self.width / cells, self.heaviest
        )
        chord = grid.axes.T @ (self.true_fields - grid.origin)[:, 0].astype(float)
        return Course(mesh, chord, cells).run(self.judge, radii, report)


def evolve(start: Start, radii: Any, stretch: Any, progress: bool) -> Bubble:
    from tqdm import tqdm

    if radii is not None and require_positive("radii", radii) <= 1:
        raise InputError(f"radii is the growth of the radius, and must exceed 1, not {radii!r}.")
    stretch = require_positive("stretch", stretch)
    others = [max(1 + factor * (stretch - 1), stretch / 2) for factor in _OTHER_STRETCHES]
    plan = [
        (stretch, _FINE, radii),
        (stretch, _COARSE, None),
        *((s, _COARSE, None) for s in others),
    ]
    with tqdm(total=len(plan), unit="mesh", disable=not progress, leave=False) as bar:

        def run(stretch: float, cells: float, radii: float | None) -> Course:
            def report(size: float) -> None:
                bar.set_postfix_str(f"{size:.1f} starting radii", refresh=False)
                bar.update(0)

            bar.miniters = 0
            course = start.course(stretch, cells, radii, report)
            bar.update()
            return course

        fine = run(*plan[0])
        coarse, *varied = (
            [run(*entry) for entry in plan[1:]] if fine.fate is not Fate.UNDECIDED else [fine]
        )
    return _assembled(fine, coarse, dict(zip(others, varied, strict=False)), [*start.warnings])


def _assembled(
    fine: Course, coarse: Course, varied: dict[float, Course], warnings: list[CodedWarning]
) -> Bubble:
    time, radius, velocity = fine.track()
    state = f"At {radius[-1] / radius[0]:.3g} starting radii its speed is {velocity[-1]:.4g}."
    fate = fine.fate
    if fate is Fate.UNDECIDED:
        why = fine.limit or "radii ended the evolution"
        reason = f"It has neither settled nor run away when {why}. {state}"
    elif _outcome(coarse) != _outcome(fine):
        fate = Fate.UNDECIDED
        reason = f"It {_outcome(fine)}, but on a coarser mesh it {_outcome(coarse)}."
    else:
        reason = (
            f"It {_outcome(fine)}." if fate is Fate.COLLAPSES else f"It {_outcome(fine)}. {state}"
        )
        if fine.limit:
            text = f"It was not followed to the end, as {fine.limit}."
            warnings.append(Code.EVOLUTION_CUT_SHORT.warning(text))
        for stretch, other in varied.items():
            if other.fate is not Fate.UNDECIDED and _outcome(other) != _outcome(fine):
                text = (
                    f"The fate depends on the start: stretched by {stretch:.3g}, it "
                    f"{_outcome(other)}."
                )
                warnings.append(Code.FATE_DEPENDS_ON_START.warning(text))
    wall = fine.wall if fate is Fate.SETTLES else None
    return Bubble(
        fate,
        reason,
        time,
        radius,
        velocity,
        tuple(fine.snapshots),
        fine.drift,
        wall,
        tuple(warnings),
    )


def _outcome(course: Course) -> str:
    if course.wall:
        return f"settles to the {course.wall.regime} with v_w = {course.wall.velocity:.6g}"
    return course.fate.phrase
