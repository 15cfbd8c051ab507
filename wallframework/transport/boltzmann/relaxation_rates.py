"""The collision operator of the species that leave equilibrium, as rates at which modes relax."""

import collections
import functools
import math
from collections.abc import Mapping

import attrs
import numpy as np

from wallframework._numerics import Array, connected
from wallframework.model.matrix_elements import MatrixElements, Process
from wallframework.transport.boltzmann.kinetics import Kinetics
from wallframework.transport.collisions.integrals import collision_matrix

_CONSERVED = 1e-10  # of the fastest rate: a slower mode is not relaxed at all


@attrs.frozen(eq=False)
class Rates:
    """K between basis functions that are orthonormal for massless particles, in units of T.

    It is kept in parts (parts, l, S·n, S·n), one for each set of species that scatter together.
    Each part conserves what its processes do, so each can be weighted by their abundance.
    """

    kinetics: Kinetics
    parts: Array
    members: Array  # (parts, species): whether it takes part

    @classmethod
    def of(
        cls,
        kinetics: Kinetics,
        elements: MatrixElements,
        abundances: Mapping[str, float],
        nodes: int,
    ) -> "Rates":
        names, size = [particle.name for particle in kinetics.particles], kinetics.size
        radials = dict(zip(names, kinetics.radials, strict=True))
        together: dict[tuple[bool, ...], list[Process]] = collections.defaultdict(list)
        for process in elements.processes:
            if any(members := tuple(name in process.legs for name in names)):
                together[members].append(process)
        maps = (
            np.linalg.inv(kinetics.massless_roots)
            / np.sqrt(kinetics.colliding_dof)[:, None, None, None]
        )
        parts = np.zeros((len(together), size.angular, *[len(names), size.radial] * 2))
        for part, (members, processes) in zip(parts, together.items(), strict=True):
            own = np.flatnonzero(members)
            species = {names[index]: radials[names[index]] for index in own}
            matrix = collision_matrix(
                attrs.evolve(elements, processes=processes), species, size, abundances, nodes
            )
            for (i, a), (j, b) in ((x, y) for x in enumerate(own) for y in enumerate(own)):
                part[:, a, :, b] = maps[a] @ matrix[:, i, :, j] @ maps[b].swapaxes(1, 2)
        flat = parts.reshape(len(parts), size.angular, *[len(names) * size.radial] * 2)
        return cls(kinetics, flat, np.array(list(together), bool).reshape(-1, len(names)))

    def scaled(self, factor: float) -> "Rates":
        return attrs.evolve(self, parts=factor * self.parts)

    @functools.cached_property
    def total(self) -> Array:
        return self.parts.sum(axis=0)

    @functools.cached_property
    def slowest(self) -> float:
        """The least rate that is not zero."""
        values = np.linalg.eigvalsh(self.total[:2])
        return float(values[values > _CONSERVED * values.max()].min(initial=math.inf))

    @functools.cached_property
    def closed_sectors(self) -> list[Array]:
        """The sets of species that scatter, but pass no momentum to any particle in equilibrium."""
        sectors = []
        for members in connected(self.members.T @ self.members):
            mode = self._conserved_mode(members, 1)
            own = np.flatnonzero(mode)
            scale = np.abs(self.total[1][np.ix_(own, own)]).max()
            if scale and mode @ self.total[1] @ mode <= _CONSERVED * scale:
                sectors.append(members)
        return sectors

    def with_conserved_modes_relaxed(self, link: float) -> "Rates":
        """2 → 2 scattering may conserve a number, and a closed sector's energy and momentum.

        The processes that change a number are taken to be as fast as the slowest one that is kept,
        which they are up to a logarithm. Energy and momentum pass to the rest of the plasma at the
        rate ``link``.
        """
        parts, members = list(self.parts), list(self.members)
        count, radial = len(self.kinetics.particles), self.kinetics.size.radial
        for sector in connected(self.members.T @ self.members):
            inside = np.isin(np.arange(count), sector)
            own = np.ix_(*[np.flatnonzero(inside.repeat(radial))] * 2)
            values, modes = np.linalg.eigh(self.total[0][own])
            if not (conserved := values <= _CONSERVED * values[-1]).any() or conserved.all():
                continue
            part, rate = np.zeros_like(self.total), values[~conserved][0]
            part[0][own] = rate * modes[:, conserved] @ modes[:, conserved].T
            if any(closed[0] == sector[0] for closed in self.closed_sectors):
                for degree, counted in ((0, rate), (1, 0.0)):
                    mode = self._conserved_mode(sector, degree)
                    part[degree] += (link - counted) * np.outer(mode, mode)
            parts.append(part)
            members.append(inside)
        return attrs.evolve(
            self,
            parts=np.reshape(parts, (-1, *self.total.shape)),
            members=np.reshape(members, (-1, count)),
        )

    def at(self, roots: Array) -> Array:
        """K (point, l, S·n, S·n) for one state of each species, from `Moments.roots`.

        Each moment of a massive particle relaxes as the same moment of a massless one does. The
        roots are triangular, so that the same numbers and the same momentum are conserved. Two
        species scatter on each other as often as the rarer one allows.
        """
        kinetics, (count, points, angular, radial, _) = self.kinetics, roots.shape
        own, massless = (
            kinetics.leading_entry(x) for x in (roots, kinetics.massless_roots[:, None])
        )
        density, dof = (own / massless) ** 2, kinetics.colliding_dof
        if kinetics.scheme.massive:  # a vector's third polarisation scatters like the other two
            dof = kinetics.dof
        abundance = density * (dof / kinetics.colliding_dof)[:, None, None]
        weights = np.where(self.members[..., None, None], abundance, np.inf).min(axis=1)
        summed = weights.T @ self.parts.swapaxes(0, 1).reshape(
            angular, len(self.parts), (count * radial) ** 2
        )
        maps = (
            roots * np.sqrt(kinetics.colliding_dof[:, None, None] / density)[..., None, None]
        ).transpose(2, 1, 0, 3, 4)
        rows = maps / dof[:, None, None] @ summed.reshape(angular, points, count, radial, -1)
        columns = rows.reshape(angular, points, -1, count, radial).swapaxes(2, 3) @ maps.swapaxes(
            3, 4
        )
        return columns.transpose(1, 0, 3, 2, 4).reshape(points, angular, count * radial, -1)

    def _conserved_mode(self, members: Array, degree: int) -> Array:
        """The energy (l = 0) or the momentum (l = 1) of these species, as a unit vector."""
        mode = np.zeros((len(self.kinetics.particles), self.kinetics.size.radial))
        mode[members] = self.kinetics.momentum_modes[members, degree]
        return mode.ravel() / np.linalg.norm(mode)
