"""One bubble on one mesh, from its start until its fate is certain."""

import math
from collections.abc import Callable

import attrs
import numpy as np

from wallframework._numerics import Array, length
from wallframework.evolution.fate import Fate, Judge
from wallframework.evolution.mesh import Mesh
from wallframework.evolution.snapshot import Snapshot
from wallframework.wall.stationary import Solution

MOST_WORK = 3e8  # cells times steps, on one mesh: about a minute for one field
MOST_CELLS = 400_000
MOST_RADII = 100.0  # at which a wall that has not settled is given up
_RECORDS, _SNAPSHOTS, _SNAPSHOT_POINTS = 2048, 48, 2000
_INTERVAL = 0.025  # of the bubble's age plus its starting radius, between looks at it
_THINNED, _REFINEMENT = 0.85, 1.4
_GONE = 0.1  # of the starting field: a bubble below it has collapsed


@attrs.define(eq=False)
class Course:
    mesh: Mesh
    chord: Array  # the true phase at T_n, in the grid's coordinates
    cells_per_width: float
    records: list[tuple[float, float, bool]] = attrs.field(factory=list)
    snapshots: list[Snapshot] = attrs.field(factory=list)
    fate: Fate = Fate.UNDECIDED
    wall: Solution | None = None
    limit: str | None = None  # that ended it early
    drift: float = 0.0

    def __attrs_post_init__(self) -> None:
        self._height = float(self._shares()[0])
        self._start = self._crossing(self._height / 2)
        self._energy, self._faint = self.mesh.energy(), 0.0
        self.records.append((0.0, self._start, False))
        self.snapshots.append(self.mesh.snapshot(_SNAPSHOT_POINTS))

    _height: float = attrs.field(init=False)
    _start: float = attrs.field(init=False)
    _energy: float = attrs.field(init=False)
    _faint: float = attrs.field(init=False)

    def track(self) -> tuple[Array, Array, Array]:
        """Time, radius and speed."""
        time, radius, _ = np.array(self.records).T
        velocity = np.gradient(radius, time, edge_order=2) if len(time) > 2 else 0 * time
        velocity[0] = 0.0
        return time, radius, velocity.clip(-1.0, 1.0)

    def run(self, judge: Judge, radii: float | None, report: Callable[[float], None]) -> "Course":
        mesh = self.mesh
        while self.limit is None:  # each round adds to the work, which is limited
            size = self.records[-1][1] / self._start
            if self.fate is Fate.COLLAPSES or (
                size >= radii if radii else self.fate is not Fate.UNDECIDED
            ):
                break
            duration = _INTERVAL * (mesh.time + 2 * self._start)
            if not radii and size > MOST_RADII:
                self.limit = f"it has grown {MOST_RADII:g}-fold"
            elif mesh.work + mesh.cost(duration) > MOST_WORK or mesh.state.shape[1] > MOST_CELLS:
                self.limit = f"the mesh reached its limit of {MOST_WORK:.0e} cells times steps"
            else:
                mesh.evolve(duration)
                self._look(judge)
                report(self.records[-1][1] / self._start)
        if self.snapshots[-1].time < mesh.time:
            self.snapshots.append(mesh.snapshot(_SNAPSHOT_POINTS))
        volume = 4 * math.pi / 3 * max(radius for _, radius, _ in self.records) ** 3
        self.drift = (mesh.energy() - self._energy) / (volume * mesh.grid.transition.energy_density)
        return self

    def _look(self, judge: Judge) -> None:
        mesh, shares = self.mesh, self._shares()
        height = float(shares.max())
        # The level moves smoothly from half the starting field to half the way between the phases.
        blend = math.sin(min(mesh.time / self._start, 1.0) * math.pi / 2) ** 2
        level = (1 - blend) * min(self._height, height) / 2 + blend * min(0.5, height / 1.5)
        radius, steepest = self._crossing(level), float(length(np.diff(mesh.places)).max())
        width = float(length(np.diff(mesh.places[:, self._around(radius)])).max())
        cells = height * float(np.linalg.norm(self.chord)) / (2 * (width or steepest))
        ahead = np.abs(mesh.velocity[int(radius / mesh.spacing + 4 * cells) :]).max(initial=0.0)
        self.records.append((mesh.time, radius, bool(ahead < 0.05 * np.abs(mesh.velocity).max())))
        self._keep()
        self._faint = self._faint if height < _GONE * self._height else mesh.time
        if mesh.time - self._faint > self._start:
            self.fate = Fate.COLLAPSES
        elif self.fate is Fate.UNDECIDED and len(self.records) > 8:
            _, radii, velocity = self.track()
            is_detonation = np.array([flag for *_, flag in self.records])
            self.fate, self.wall = judge.verdict(radii / self._start, velocity, is_detonation)
        if cells < _THINNED * self.cells_per_width and radius > self._start:
            mesh.refine(_REFINEMENT)

    def _keep(self) -> None:
        """Memory must not grow with the number of steps, so old entries are thinned out."""
        if self.mesh.time > self.snapshots[-1].time + self.mesh.time / _SNAPSHOTS:
            self.snapshots.append(self.mesh.snapshot(_SNAPSHOT_POINTS))
        if len(self.snapshots) > _SNAPSHOTS:
            times = np.array([snapshot.time for snapshot in self.snapshots])
            del self.snapshots[int((times[2:] - times[:-2]).argmin()) + 1]
        if len(self.records) > _RECORDS:
            del self.records[1:-1:2]

    def _shares(self) -> Array:
        return self.chord @ self.mesh.places / (self.chord @ self.chord)

    def _around(self, radius: float) -> slice:
        middle, reach = int(radius / self.mesh.spacing), int(3 * self.cells_per_width)
        return slice(max(middle - reach, 0), middle + reach)

    def _crossing(self, level: float) -> float:
        """The outermost r at which the fields are at this level, from a quintic through them."""
        shares = self._shares() - level
        if not (inside := np.flatnonzero(shares > 0)).size:
            return 0.0
        first = max(int(inside[-1]) - 2, 0)
        fit = np.polyfit(np.arange(6), shares[first : first + 6], 5)
        fine = inside[-1] - first + np.linspace(0, 1, 33)
        return float(first + np.interp(0.0, -np.polyval(fit, fine), fine) + 0.5) * self.mesh.spacing
