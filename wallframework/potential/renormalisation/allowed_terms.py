"""The terms that counterterms may be made of, so that they keep the symmetries of a model.

No symmetry group is looked for. Whatever is built from a model's couplings by contracting their
indices has all of their symmetries, as the terms of the renormalisation group do. The *hard*
couplings are the dimensionless ones: the quartic parts of V and of Σ n Tr m⁴, and the quadratic
part of Σ n Tr m². The other quadratic and cubic parts are *soft*.
"""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import attrs
import numpy as np

from wallframework._numerics import EPSILON, TINY, Array
from wallframework.potential.one_loop import OneLoopPotential
from wallframework.potential.renormalisation.mass_sums import LOOP, SQUARES, TREE, MassSums
from wallframework.potential.renormalisation.origin import Origin, find_origin, scattered
from wallframework.potential.renormalisation.tensors import Measured, Space, coordinates

_STEP = 0.25  # of the greatest field scale. Differences of quartics are exact, so it can be wide
_DIRECTION_ERROR = 1e-10  # of a singlet's direction, which comes from a gradient


class Terms(NamedTuple):
    linear: Space
    quadratic: Space
    cubic: Space
    quartic: Space


@attrs.frozen(eq=False, slots=False)
class AllowedTerms:
    """Ever wider sets of terms, in the coordinates ``axes.T @ (fields − origin.point)``.

    In all of them the quartic terms have the symmetries of the hard couplings, and only singlets
    have linear terms.
    """

    sums: MassSums
    origin: Origin
    axes: Array

    @classmethod
    def of(cls, potential: OneLoopPotential, middle: Array, axes: Array) -> "AllowedTerms":
        """``middle`` (n, 1) is the mean of the symmetry-equivalent vacua."""
        return cls(sums := MassSums.of(potential), find_origin(sums, middle), axes)

    @functools.cached_property
    def couplings(self) -> tuple[Measured, ...]:
        """The parts of degree two, three and four of V and of each sum of masses."""
        return _couplings(self.sums, self.origin, self.axes)

    @property
    def tree_quartic(self) -> float:
        """The length of the tensor of the tree potential's fourth derivatives."""
        radius = self.sums.potential.scales.max_field_scale
        return 2 * float(np.linalg.norm(self.couplings[2].coordinates[TREE])) / radius**2

    def widening(self) -> Iterator[Terms]:
        """The sets from the narrowest to the widest, each made only when it is asked for."""
        yield self.hard
        yield self.soft
        yield self.soft._replace(quadratic=self.any_soft.quadratic)
        yield self.any_soft

    @functools.cached_property
    def hard(self) -> Terms:
        """Those that have the symmetries of the hard couplings, with any singlets as factors."""
        size = len(self.axes)
        quadratic = Space.isotropic(size)
        if not quadratic.is_whole:
            squares = Measured(*(part[SQUARES] for part in self.couplings[0]))
            quadratic = self._closed([quadratic.measured, squares])
        if quadratic.is_whole:
            quartic = Space.whole(size, 4)
        else:
            own = self._quartic_couplings
            products = quadratic.contracted(quadratic, 0), quadratic.contracted(own, 1)
            quartic = Space.spanned_by(size, 4, [own.measured, own.contracted(own, 2), *products])
        singlets = self.origin.singlets.T @ self.axes
        linear = Space(size, 1, singlets, np.full(len(singlets), _DIRECTION_ERROR))
        cubic = Space.empty(size, 3)
        if len(singlets):
            products = quadratic.measured, linear.contracted(linear, 0)
            quadratic = Space.spanned_by(size, 2, products)
            cubic = Space.spanned_by(size, 3, [linear.contracted(quadratic, 0)])
        return Terms(linear, quadratic, cubic, quartic)

    @functools.cached_property
    def soft(self) -> Terms:
        """Those, and the quadratic and cubic terms that the soft couplings bring."""
        hard, size = self.hard, len(self.axes)
        quadratic = self._closed([hard.quadratic.measured, self.couplings[0]])
        cubic = Space.spanned_by(size, 3, [self.couplings[1]])
        if len(cubic.basis) or len(hard.linear.basis):
            products = quadratic.contracted(cubic, 1), hard.linear.contracted(quadratic, 0)
            cubic = Space.spanned_by(size, 3, [cubic.measured, *products])
        return hard._replace(quadratic=quadratic, cubic=cubic)

    @functools.cached_property
    def any_soft(self) -> Terms:
        """Those, and every quadratic and cubic term."""
        size = len(self.axes)
        return self.hard._replace(quadratic=Space.whole(size, 2), cubic=Space.whole(size, 3))

    @functools.cached_property
    def _quartic_couplings(self) -> Space:
        return Space.spanned_by(len(self.axes), 4, [self.couplings[2]])

    def _closed(self, parts: list[Measured]) -> Space:
        """These quadratic terms, and all that follow by contraction with them or with quartics."""
        size, space = len(self.axes), Space.spanned_by(len(self.axes), 2, parts)
        for _ in range(size * size):
            if space.is_whole:
                break
            products = space.contracted(space, 1), self._quartic_couplings.contracted(space, 2)
            wider = Space.spanned_by(size, 2, [space.measured, *products])
            if len(wider.basis) <= len(space.basis):
                break
            space = wider
        return space


def _couplings(sums: MassSums, origin: Origin, axes: Array) -> tuple[Measured, ...]:
    """From a quadratic fit to the Hessians, whose residual gives the errors.

    So a function that is no quartic polynomial has large errors and is not used. That can only
    leave the counterterms with more symmetry than they need.
    """
    potential, size = sums.potential, len(axes)
    radius, count = potential.scales.max_field_scale, (size + 1) * (size + 2) + 4
    offsets = radius * origin.projector @ scattered(size, count)
    points = potential.domain.reflect(origin.point + offsets)
    _, hessians, sizes = (part[:LOOP] for part in sums.derivatives(points, _STEP * radius))
    frame = axes.T @ origin.projector
    samples = (frame @ hessians.transpose(3, 0, 1, 2) @ frame.T).reshape(count, -1)
    x = frame @ (points - origin.point) / radius
    design = np.vstack([np.ones(count), x, (x[:, None] * x).reshape(-1, count)]).T
    fitted, _, rank, strengths = np.linalg.lstsq(design, samples, rcond=1e-8)
    residuals = (design @ fitted - samples).reshape(count, len(sizes), -1)
    errors = np.sqrt((residuals**2).sum(axis=(0, 2))) / strengths[rank - 1]
    errors += 10 * EPSILON * (sizes / radius + np.abs(hessians).max(axis=(1, 2, 3))) + TINY
    parts = np.split(fitted.T, [1, 1 + size], axis=1)
    return tuple(
        Measured(coordinates(part.reshape(len(sizes), *[size] * degree)), errors)
        for degree, part in enumerate(parts, start=2)
    )
