"""Aim CosmoTransitions' shot, so that it integrates one profile, and not thirty."""

import math
from typing import Any, NamedTuple

import numpy as np

from wallframework import _kernels as kernels
from wallframework._numerics import Array

_AIM = 1e-8  # on x = −ln of the centre's distance from the true minimum, over the false one's
_STEPS = 2e-7  # its `phitol`
_THIN = 1e-3  # its `thinCutoff`
_NEAR = 1e-2  # its `rmin`
_TAIL = 2e-7  # of the gradient energy, which is left out: further on, the errors grow larger
_POINTS = 120


class Shot(NamedTuple):
    """Our own way along the bounce of a `SingleFieldInstanton`, from about 1 down to 0."""

    solver: Any
    offset: float  # of the centre from the true minimum
    radii: Array
    fields: Array
    slopes: Array
    kinetic: float  # ∫ r² φ'² dr, to which the action is proportional

    @classmethod
    def aimed(cls, solver: Any, spline: Any) -> "Shot":
        offset, trail = _aimed(solver, spline)
        density = (trail[:, 0] * trail[:, 2]) ** 2
        energy = np.cumsum((density[1:] + density[:-1]) * np.diff(trail[:, 0])) / 2
        count = int(energy.searchsorted((1 - _TAIL) * energy[-1])) + 2
        radii, fields, slopes = trail[:count].T
        return cls(solver, offset, radii, fields, slopes, float(energy[-1]))


def bounce_profile(shot: Shot, accuracy: float) -> Any:
    """The solver's own profile, from the start of a shot."""
    solver, offset, radii, fields, slopes, _ = shot
    # The points of its quadrature are spread evenly in a mixture of r, φ and our own steps.
    way = 1 - fields / fields[0] + np.arange(len(radii)) / len(radii)
    way += (radii - radii[0]) / (radii[-1] - radii[0])
    span, first = solver.phi_absMin, _NEAR * solver.rscale
    profile = solver.integrateAndSaveProfile(
        np.interp(np.linspace(0, way[-1], 2 * round(_POINTS / 2 * accuracy**0.25) + 1), way, radii),
        np.array([fields[0], slopes[0]]),
        first,
        np.full(2, _STEPS / accuracy),
        _STEPS / accuracy * np.array([span, span / solver.rscale]),
        1e-4 * first,
    )
    return profile if radii[0] == first else _with_interior(solver, profile, offset)


def _with_interior(solver: Any, profile: Any, offset: float) -> Any:
    """Behind a thin wall, where its own closed form holds, until φ has come to rest."""
    centre = solver.phi_absMin + offset
    gradient, hessian = solver.dV_from_absMin(offset), solver.d2V(centre)
    reach = min(profile.R[0], 6 / math.sqrt(abs(hessian)))
    radii = profile.R[0] - reach * np.arange(6, 0, -1) / 6
    fields, slopes = np.array([solver.exactSolution(r, centre, gradient, hessian) for r in radii]).T
    inside = zip((radii, fields, slopes), profile[:3], strict=True)
    return solver.profile_rval(*map(np.concatenate, inside), profile.Rerr)


def _aimed(solver: Any, spline: Any) -> tuple[float, Array]:
    """The centre's offset from the true minimum, and rows of r, φ and φ'. By bracketed secants."""
    x = -math.log(max(1 - 1 / solver.phi_absMin, 1e-6))
    low, high, before = 0.0, math.inf, None
    for count in range(100):
        trail, miss = _shot(solver, spline, x)
        low, high = (low, x) if miss > 0 else (x, high)
        if before is None:
            aim = x * (1 - math.copysign(1e-3, miss))
        else:
            aim = x - miss * (x - before[0]) / ((miss - before[1]) or math.nan)
        if len(trail) > 1 and (high - low < _AIM or (before and abs(aim - x) < _AIM)):
            return -solver.phi_absMin * math.exp(-x), trail
        if not low < aim < min(high, 3 * x) or (count > 6 and count % 2):
            aim = min((low + high) / 2, 3 * x)
        before, x = (x, miss) if len(trail) > 1 else before, aim
    raise ArithmeticError("its shots do not converge")


def _shot(solver: Any, spline: Any, x: float) -> tuple[Array, float]:
    """Its rows, and its miss: positive for an overshoot, and linear in x near the bounce.

    In the tail u = rφ obeys u'' = m²u, so the miss is the constant u'² − m²u².
    """
    span = solver.phi_absMin
    offset = -span * math.exp(-x)
    r, field, slope = solver.initialConditions(offset, _NEAR * solver.rscale, -_THIN * span)
    if not math.isfinite(r):
        return np.empty((0, 3)), math.inf
    trail = kernels.shots.shoot(spline.x, spline.c, (float(r), float(field), float(slope)))
    r, field, slope = trail[-1].tolist()
    invariant = (field + r * slope) ** 2 - solver.d2V(0.0) * (r * field) ** 2
    return trail, max(invariant, field**2) if field < 0 else min(invariant, -(field**2))
