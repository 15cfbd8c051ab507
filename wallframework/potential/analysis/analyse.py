"""From a potential to its vacua and its scales, with no guess from the user.

The stages find, in turn: the domain; the vacua and the scales; the continuous symmetries; the
high-temperature minimum, which becomes the centre of the scales; and the noise. The search of a
one-loop potential starts from the vacua of its tree potential.
"""

import contextlib
import functools
from collections.abc import Callable
from typing import Any, TypeVar

import attrs
import numpy as np

from wallframework._kernels import eigensystem
from wallframework._numerics import Array, length
from wallframework._numerics.tolerances import TOLERANCES
from wallframework.errors import ModelError, WallFrameworkError
from wallframework.potential.analysis.edges import within_its_edges
from wallframework.potential.analysis.heating import heat
from wallframework.potential.analysis.noise import measure_noise
from wallframework.potential.analysis.precision import precision_warnings
from wallframework.potential.analysis.radiative import radiative_vacua
from wallframework.potential.analysis.resampling import smoothed_if_rough
from wallframework.potential.analysis.starts import Start
from wallframework.potential.analysis.symmetry import (
    DiscreteSymmetries,
    continuous_symmetries,
)
from wallframework.potential.analysis.vacua import (
    Vacua,
    find_vacua,
    named_minimum,
    with_thermal_scale,
)
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.minima import Minima
from wallframework.potential.renormalisation.lagrangian import stationary_point
from wallframework.potential.scales import Scales
from wallframework.potential.snapshot import guarded
from wallframework.potential.symbolic import (
    is_faithful,
)
from wallframework.warning_codes import Code, CodedWarning

Found = TypeVar("Found", Vacua, "PotentialAnalysis")
_NEAR = 0.05  # field scales between a named MS-bar vacuum and the one-loop minimum
HUGE_CONSTANT = " If V holds a huge constant, remove it: its rounding error hides the rest."


@attrs.frozen(eq=False)
class PotentialAnalysis:
    """A potential with what the search for its phases starts from."""

    potential: EffectivePotential
    vacua: Minima  # the minima near T = 0, lowest V first
    hottest: Minima  # the minimum that heating leads to
    restored: bool  # false if that minimum moves out for ever, as under symmetry non-restoration
    discrete: DiscreteSymmetries
    lightest: float  # the least energy scale at which V departs from a parabola
    temperature_range: tuple[float, float]  # that the model allows
    physical_vacuum: Minima | None  # if the model names one, or is on-shell at one
    instability: str | None  # the message, if V is unbounded below not far from the vacua
    warnings: tuple[CodedWarning, ...]

    @property
    def coldest(self) -> float:
        """The lowest T of the history: the model's own limit, or far below its lightest scale."""
        if self.potential.model.temperature_range is not None:
            return self.temperature_range[0]
        sectors = TOLERANCES.coldest * self.potential.scales.warm
        return max(min(sectors, TOLERANCES.coldest**0.5 * self.lightest), self.temperature_range[0])

    @property
    def supercooled(self) -> float:
        """The lowest T of the history if S₃/T is still falling at `coldest`."""
        deep = max(TOLERANCES.supercooled * self.potential.scales.warm, self.temperature_range[0])
        return min(deep, self.coldest)

    @functools.cached_property
    def vacuum_energy(self) -> Any:
        """V at the global minimum at T = 0, extrapolated as V₀ + a T² + b T⁴."""
        cold = self.vacua.at(0)
        thermal = cold.temperature * (5 * cold.entropy - cold.temperature * cold.capacity) / 8
        return (cold.value + thermal)[0]


def analyse(potential: EffectivePotential) -> PotentialAnalysis:
    """Measure a potential that a scheme has built."""
    if (known := potential.known_vacua) is not None:
        if known.seeds is None:
            return _complete(radiative_vacua(potential, known.unbounded))
        return _complete(find_vacua(potential, Start(potential, known.seeds, known.temperature)))
    if analysis := as_polynomial(potential, _complete):
        return analysis
    analysis = _complete(find_vacua(within_its_edges(potential)))
    if smoothed := smoothed_if_rough(analysis.potential):
        return _complete(find_vacua(smoothed))
    return analysis


def as_polynomial(potential: EffectivePotential, finish: Callable[[Vacua], Found]) -> Found | None:
    """``finish`` of the vacua, if V is a polynomial that is as accurate as the model itself."""
    if tentative := potential.as_polynomial():
        with contextlib.suppress(WallFrameworkError):  # the model's own values decide on errors
            vacua = find_vacua(tentative)
            if vacua and vacua.potential.scales.is_uniform:
                found = finish(vacua)
                return found if is_faithful(found.potential) else None
    return None


def _complete(vacua: Vacua | None) -> PotentialAnalysis:
    if vacua is None:
        raise ModelError(
            "The potential has no scale that could be found: it has no minimum away from the "
            "origin and no mass term. If it does have one, set field_scale on the model."
            + HUGE_CONSTANT
        )
    potential, cold = vacua.potential, vacua.minima
    if not potential.table:
        _require_pointwise(potential)
    physical = potential.known_vacua.on_shell if potential.known_vacua else None
    if physical is None:  # on-shell counterterms have needed the symmetries already
        rotations = continuous_symmetries(potential, cold.fields[:, :1])
        potential = attrs.evolve(potential, rotations=rotations)
    if potential.rotations:  # a few points on an orbit do not average to its centre
        middle = potential.rotations.fixed_part(potential.scales.centre[:, None])[:, 0]
        potential = attrs.evolve(potential, scales=attrs.evolve(potential.scales, centre=middle))
    hottest, restored = heat(vacua := vacua._replace(potential=potential))
    if not vacua.shape.sectors and (rescaled := with_thermal_scale(vacua, hottest)):
        vacua, potential, (hottest, restored) = rescaled, rescaled.potential, heat(rescaled)
    if restored:
        potential = attrs.evolve(potential, scales=_centred(potential, hottest.fields, cold))
    stated = potential.model.temperature_range
    low, high = potential.domain.temperatures if stated is None else map(float, stated)
    noise = measure_noise(
        potential,
        cold.fields,
        float(cold.temperature[0]),
        potential.domain.well_inside(potential.scales.warm),
    )
    potential = guarded(attrs.evolve(potential, noise=noise), cold)
    axes = hottest.basis[..., 0]
    if not restored and len(axes) > 1:
        hot = potential.derivatives(potential.scales.centre[:, None], hottest.temperature)
        axes = eigensystem(hot.hessian[:-1, :-1])[1][..., 0]
    warnings = [*potential.warnings, *vacua.warnings]
    if all(warning.code != Code.SECTOR_UNRESOLVED for warning in warnings):
        warnings += precision_warnings(potential, vacua)
    if physical is None:
        named = named_minimum(potential, cold.temperature[:1])
        warnings += _check_named_vacuum(potential, named)
    else:
        named = cold.at(potential.scales.distance(cold.fields - physical).argmin())
    return PotentialAnalysis(
        potential,
        cold,
        hottest,
        restored,
        DiscreteSymmetries(potential, axes, _known_discrete(potential)),
        vacua.shape.coolest,
        (low, high),
        named,
        vacua.instability,
        tuple(warnings),
    )


def _check_named_vacuum(
    potential: EffectivePotential, minimum: Minima | None
) -> list[CodedWarning]:
    """In MS-bar, a Lagrangian's named vacuum must be stationary at tree level or at one loop.

    If only the loops make a vacuum, the user cannot know it in advance, and gets a warning.
    """
    if not (minimum and potential.capabilities.lagrangian):
        return []
    named = np.array(potential.model.physical_vacuum, float)[:, None]
    if potential.scales.distance(minimum.fields - named)[0] <= _NEAR:
        return []
    try:
        stationary_point(potential.derivation.theory, named)
    except ModelError:
        is_radiative = potential.known_vacua is not None and potential.known_vacua.seeds is None
        if not is_radiative or potential.derivation.theory.solved:  # FromVacuum promised that vev
            raise
        text = (
            f"The vevs that the model gives, {potential.describe(named[:, 0])}, are no minimum of "
            f"its one-loop potential, which leads from there to "
            f"{potential.describe(minimum.fields[:, 0])}. The masses differ accordingly."
        )
        return [Code.VACUUM_SHIFTED.warning(text)]
    return []


def _known_discrete(potential: EffectivePotential) -> Array:
    if potential.capabilities.lagrangian:
        return potential.derivation.symmetries.discrete
    return np.empty((0, *[len(potential.model.field_names)] * 2))


def _centred(potential: EffectivePotential, centre: Array, vacua: Minima) -> Scales:
    """The scales about the high-temperature minimum, which a shift of the fields cannot alter."""
    scales = potential.scales
    spread = np.abs(scales.along(vacua.fields - centre))
    if scales.max_field_scale == scales.min_field_scale:
        spread = length(spread)[None]
    growth = np.maximum(spread.max(axis=1, keepdims=True) / scales.field_scales, 1.0)
    return attrs.evolve(
        scales,
        centre=centre[:, 0],
        field_scales=growth * scales.field_scales,
        potential_scales=growth**2 * scales.potential_scales,
    )


def _require_pointwise(potential: EffectivePotential) -> None:
    """Catch a sum or norm over the wrong axis, which gives right shapes and wrong numbers."""
    scales = potential.scales
    shares = np.broadcast_to([0.3, 0.5, 0.9], (len(scales.centre), 3))
    fields = potential.domain.reflect(scales.centre[:, None] + scales.displace(shares))
    temperature = potential.domain.well_inside(scales.warm) * np.array([1.0, 1.01, 1.02])
    together = potential.values(fields, temperature)[0]
    alone = potential.values(fields[:, :1], temperature[:1])[0]
    if (
        abs(together - alone)
        > 1e-6 * (abs(alone) + scales.max_potential_scale) + 100 * potential.noise.at_vacuum
    ):
        raise ModelError(
            f"The potential at {potential.describe(fields[:, 0], temperature[0])} depends on the "
            "other points in the same call. Sums and norms over fields need axis=0."
        )
