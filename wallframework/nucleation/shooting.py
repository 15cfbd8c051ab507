"""Aim CosmoTransitions' shots by secants. Its own bisection takes five times as many."""

import math
from typing import Any

import numpy as np

_AIM = 1e-7  # on x = −ln of the centre's distance from the true minimum, over the false one's
_STEPS = 2e-7  # its `phitol`
_THIN = 1e-3  # its `thinCutoff`
_NEAR, _FAR = 1e-4, 1e4  # its `rmin` and `rmax`


def bounce_profile(solver: Any, centre: float) -> Any:
    """The profile of a `SingleFieldInstanton` with its false minimum at 0, from a rough centre."""
    x = -math.log(max(1 - centre / solver.phi_absMin, 1e-6))
    low, high, before = 0.0, math.inf, None
    for count in range(100):
        end, miss = _shot(solver, x)
        low, high = (low, x) if miss > 0 else (x, high)
        if before is None:
            aim = x * (1 - math.copysign(1e-3, miss))
        else:
            aim = x - miss * (x - before[0]) / ((miss - before[1]) or math.nan)
        if end and (not miss or high - low < _AIM or (before and abs(aim - x) < _AIM)):
            # It then needs no further shot, and only fills in the profile.
            solver.integrateProfile = lambda *_, end=end: (*end, "converged")
            return solver.findProfile(
                x, phitol=_STEPS, thinCutoff=_THIN, npoints=300, rmin=_NEAR, rmax=_FAR
            )
        if not low < aim < min(high, 3 * x) or (count > 6 and count % 2):
            aim = min((low + high) / 2, 3 * x)
        before, x = (x, miss) if end else before, aim
    raise ArithmeticError("its shots do not converge")


def _shot(solver: Any, x: float) -> tuple[tuple[float, Any] | None, float]:
    """Where it ends, and its miss: positive for an overshoot, and linear in x near the bounce.

    In the tail u = rφ obeys u'' = m²u, so the miss is the constant u'² − m²u².
    """
    span, unit = solver.phi_absMin, solver.rscale
    start, *state = solver.initialConditions(-span * math.exp(-x), _NEAR * unit, -_THIN * span)
    if not math.isfinite(start):
        return None, math.inf
    allowed = np.full(2, _STEPS), _STEPS * np.array([span, span / unit])
    r, end, kind = solver.integrateProfile(
        start, np.array(state), _NEAR * unit, *allowed, 0.01 * _NEAR * unit, _FAR * unit
    )
    if kind == "undershoot":
        return (r, end), -max(solver.d2V(0.0) * r * r - 1, 1.0) * end[0] ** 2
    return (r, end), (r * end[1]) ** 2 if kind == "overshoot" else 0.0
