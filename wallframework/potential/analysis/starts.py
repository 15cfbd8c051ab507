"""Where the search for vacua begins, when nothing is known but the model."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import attrs
import numpy as np

from wallframework._numerics import Array, length
from wallframework._numerics.tolerances import TOLERANCES
from wallframework.errors import UnboundedError
from wallframework.potential.analysis.instabilities import unbounded_message
from wallframework.potential.analysis.measured_scales import require_dependence
from wallframework.potential.analysis.rays import Rays, cast_from_origin, directions
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.scales import Scales


class Start(NamedTuple):
    """Where a search begins: a potential with rough scales, points (n, M), and a temperature."""

    potential: EffectivePotential
    seeds: Array
    temperature: float
    coldest: float = 0.0  # below it, V was seen to have no minimum


def starts(potential: EffectivePotential) -> Iterator[Start]:
    """The starts to try, coldest first: a fit or a table may have no minimum when cold."""
    low, high = potential.domain.temperatures
    looks = [(TOLERANCES.cold, low)]
    if low:
        looks += [(TOLERANCES.cold, t) for t in np.geomspace(low, min(high, 100 * low), 6)[1:]]
    elif potential.capabilities.black_box:
        looks += [(0.1, low), (0.5, low)]
    unbounded_at, started = None, False
    for warmth, coldest in looks:
        rays = cast_from_origin(potential, warmth, coldest)
        ray, index = rays.dips()
        order = index.argsort(kind="stable")
        ray, index = ray[order], index[order]
        if ray.size:
            seeds, variation = rays.points(ray, index), np.abs(rays.rise[ray, index]).max()
        elif (rung := _rung_without_dips(potential, rays)) is not None:
            index = np.array([rung])
            seeds = rays.centre[:, None] + 0.1 * rays.radii[rung] * directions(len(rays.centre))
            variation = np.nanmax(np.abs(rays.rise[:, rung]), initial=0.0)
        else:
            points = rays.unbounded_from(0.0)[0]
            unbounded_at = (
                points[:, length(points).argmin()]
                if unbounded_at is None and points.size
                else unbounded_at
            )
            continue
        if not variation > 0:
            require_dependence(potential, rays)
            continue
        scales = Scales.isotropic(rays.centre, float(rays.radii[index[-1]]), float(variation))
        # Far apart, minima on a ray may be artefacts of the temperature at which each was seen.
        rungs = itertools.pairwise([-len(rays.radii), *index.tolist()])
        for radius in [rays.radii[rung] for before, rung in rungs if rung > before + 3][:3]:
            started = True
            temperature = warmth * min(radius, variation**0.25 / warmth**0.5)
            temperature = float(min(max(temperature, coldest), high))
            limit = 0.0 if (warmth, coldest) == looks[0] else temperature
            yield Start(attrs.evolve(potential, scales=scales), seeds, temperature, limit)
    if unbounded_at is not None and not started:
        raise UnboundedError(unbounded_message(potential, unbounded_at))


def _rung_without_dips(potential: EffectivePotential, rays: Rays) -> int | None:
    """The index of the radius that sets the scale of a V that has no minimum on any ray."""
    rung = rays.steepening()
    if rung is None and rays.unbounded_from(0.0)[0].size:
        return None
    if potential.model.field_scale:
        return len(rays.radii) // 2
    if rung is None and rays.outside[:, -1].all():
        return int(np.flatnonzero(~rays.outside.all(axis=0)).max(initial=0))
    return rung
