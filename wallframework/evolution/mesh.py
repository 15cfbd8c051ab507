"""A bubble on a mesh that grows with it, and is refined as its wall thins."""

import math
from collections.abc import Callable

import attrs
import numpy as np
import scipy

from wallframework._numerics import Array, length
from wallframework.errors import NumericalError
from wallframework.evolution.layout import GHOSTS
from wallframework.evolution.potential_grid import PotentialGrid
from wallframework.evolution.snapshot import Snapshot

_COURANT = 0.8
_STIFFEST_WAVE = 2.55  # the greatest wave number of the differences, times the spacing
_AT_REST = 1e-6  # of the greatest disturbance
_MOST_WIDENINGS = 8


@attrs.define(eq=False)
class Mesh:
    grid: PotentialGrid
    spacing: float
    state: Array
    local: Array  # T, v, p, η and ∂V/∂φ
    heaviest: float  # the greatest mass of the fields
    time: float = 0.0
    work: float = 0.0  # cells times steps
    _widenings: int = 0

    @classmethod
    def at_rest(
        cls,
        grid: PotentialGrid,
        profile: Callable[[Array], Array],
        extent: float,
        spacing: float,
        heaviest: float,
    ) -> "Mesh":
        """The fields of a ``profile`` in r, with T = T_n and nothing moving."""
        transition, size = grid.transition, grid.axes.shape[1]
        r = np.abs(np.arange(-GHOSTS, math.ceil(extent / spacing) + 2 * GHOSTS) + 0.5) * spacing
        places = grid.axes.T @ (profile(np.minimum(r, extent)) - grid.origin) * (r < extent)
        local = np.zeros((size + 4, len(r)))
        local[0] = transition.nucleation_temperature
        state = np.vstack([places, np.zeros((size + 2, len(r)))])
        # From the grid itself, so that T starts at T_n to rounding.
        value, entropy = grid.thermal(places, transition.nucleation_temperature)
        state[-2] = value + local[0] * entropy
        mesh = cls(grid, spacing, state, local, heaviest)
        mesh._step(len(r) - 2 * GHOSTS, 0.0, 0)
        return mesh

    @property
    def r(self) -> Array:
        return (np.arange(self.state.shape[1] - GHOSTS) + 0.5) * self.spacing

    @property
    def places(self) -> Array:
        return self.state[: self.grid.axes.shape[1], GHOSTS:]

    @property
    def velocity(self) -> Array:
        return self.local[1, GHOSTS:]

    def cost(self, duration: float) -> float:
        return self._reach(duration) * self._steps(duration)

    def evolve(self, duration: float) -> None:
        count, steps = self._reach(duration), self._steps(duration)
        if (lacking := count + 3 * GHOSTS - self.state.shape[1]) > 0:
            more = (0, 0), (0, lacking + count // 4)
            self.state, self.local = (
                np.pad(part, more, "edge") for part in (self.state, self.local)
            )
        self._step(count, duration / steps, steps)
        self.time, self.work = self.time + duration, self.work + count * steps
        self.grid.require_inside(self.places, self.local[0, GHOSTS:])

    def refine(self, factor: float) -> None:
        old = (np.arange(self.state.shape[1]) - GHOSTS + 0.5) * self.spacing
        self.spacing /= factor
        new = (np.arange(int(len(old) * factor)) - GHOSTS + 0.5) * self.spacing
        rest = self.state[:, -1].copy()
        self.state = np.ascontiguousarray(
            scipy.interpolate.make_interp_spline(old, self.state, 7, axis=1)(
                new.clip(None, old[-1])
            )
        )
        self.state[:, -1] = rest
        self.local = np.array([np.interp(new, old, row) for row in self.local])

    def energy(self) -> float:
        """What the bubble and the flow around it hold, beyond the same volume of plasma at rest."""
        size = self.grid.axes.shape[1]
        weights = [-1 / 280, 4 / 105, -1 / 5, 4 / 5, 0, -4 / 5, 1 / 5, -4 / 105, 1 / 280]
        slopes = np.array([np.convolve(row, weights, "valid") for row in self.state[:size]])
        inner = self.state[:, GHOSTS:-GHOSTS]
        density = ((slopes / self.spacing) ** 2 + inner[size:-2] ** 2).sum(axis=0) / 2
        density += inner[-2] - self.state[-2, -1]
        return 4 * math.pi * self.spacing * float(density @ self.r[:-GHOSTS] ** 2)

    def snapshot(self, points: int) -> Snapshot:
        shown = slice(0, (count := self._reach(0.0)), math.ceil(count / points))
        temperature, velocity = self.local[:2, GHOSTS:][:, shown].copy()
        fields = self.grid.fields(self.places[:, shown])
        return Snapshot(self.time, self.r[shown], fields, temperature, velocity)

    def _reach(self, duration: float) -> int:
        """The cells that a disturbance can have entered by then."""
        sizes = length(self.places), np.abs(self.state[-1, GHOSTS:])
        last = max(np.flatnonzero(size > _AT_REST * size.max()).max(initial=0) for size in sizes)
        return int(last) + math.ceil(duration / self.spacing) + GHOSTS

    def _steps(self, duration: float) -> int:
        frequency = math.hypot(_STIFFEST_WAVE / self.spacing, self.heaviest)
        damping = 2 * self.local[3].max() / math.sqrt(1 - np.abs(self.local[1]).max() ** 2)
        return math.ceil(duration * max(frequency, damping) / (_COURANT * _STIFFEST_WAVE))

    def _step(self, count: int, dt: float, steps: int) -> None:
        from wallframework.evolution.kernel import advance  # only an evolution loads the kernel

        for _ in range(_MOST_WIDENINGS + 1):
            state, local = self.state.copy(), self.local.copy()
            if (
                cell := advance(state, local, count, self.spacing, dt, steps, self.grid.arrays)
            ) < 0:
                self.state, self.local = state, local
                return
            point = np.append(state[: self.grid.axes.shape[1], cell], local[0, cell])
            self.grid.require_inside(point[:-1, None], point[-1:])
            self._widenings += 1
            if self._widenings > _MOST_WIDENINGS or not (wider := self.grid.widened(point)):
                break
            self.grid = wider
        where = self.grid.transition.potential.describe(
            self.grid.fields(point[:-1, None])[:, 0], point[-1]
        )
        raise NumericalError(
            "evolution",
            f"at r = {(cell - GHOSTS + 0.5) * self.spacing:.4g} and t = {self.time:.4g}, near "
            f"{where}, no temperature gives the fluid its energy. V may have no sound speed there.",
        )
