"""From a model to its potential, its vacua and its scales, with no guess from the user.

The stages are: the domain; the vacua with the scales; the continuous symmetries; the hot minimum,
which becomes the centre; and the noise. A one-loop potential starts from its tree's vacua.
"""

import contextlib
import functools
from collections.abc import Callable
from typing import Any, TypeVar

import attrs
import numpy as np

from wallframework.errors import ModelError, UnboundedError, WallFrameworkError
from wallframework.kernels import eigensystem
from wallframework.model import calls
from wallframework.model.base import PotentialModel, ThermalModel
from wallframework.model.lagrangian.model import LagrangianModel
from wallframework.numerics import Array, length
from wallframework.numerics.tolerances import TOLERANCES
from wallframework.phases import from_lagrangian
from wallframework.phases.edges import find_domain
from wallframework.phases.heating import heat
from wallframework.phases.minima import Minima
from wallframework.phases.noise import measure_noise, with_enough_precision
from wallframework.phases.physical_vacuum import choose_vacuum, named_minimum
from wallframework.phases.resampling import smoothed_if_rough
from wallframework.phases.starts import Start
from wallframework.phases.symmetry import Mirrors, find_rotations
from wallframework.phases.vacua import (
    Vacua,
    cold_temperature,
    find_vacua,
    with_thermal_scale,
)
from wallframework.potential.counterterms import on_shell
from wallframework.potential.domain import Domain
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.one_loop import OneLoopPotential
from wallframework.potential.rotations import Rotations
from wallframework.potential.sampled import SampledPotential
from wallframework.potential.scales import Scales
from wallframework.potential.traced import (
    is_faithful,
    with_counterterms_traced,
    with_tentative_table,
    with_traced_table,
)

Found = TypeVar("Found", Vacua, "Landscape")
_HIDDEN = " If V holds a huge constant, remove it: its rounding error hides the rest."


@attrs.frozen(eq=False)
class Landscape:
    """A potential with what the search for its phases starts from."""

    potential: EffectivePotential
    vacua: Minima  # deepest first
    hottest: Minima  # the minimum that heating leads to
    restored: bool  # whether heating brings the fields to rest
    mirrors: Mirrors
    lightest: float  # the least energy scale at which V has any shape
    temperature_range: tuple[float, float]  # that the model allows
    physical_vacuum: Minima | None  # if the model names one, or is on-shell at one
    instability: str | None
    warnings: tuple[str, ...]

    @property
    def coldest(self) -> float:
        """Where the history ends: at the model's own limit, or far below its lightest scale."""
        if self.potential.model.temperature_range is not None:
            return self.temperature_range[0]
        sectors = TOLERANCES.coldest * self.potential.scales.warm
        return max(min(sectors, TOLERANCES.coldest**0.5 * self.lightest), self.temperature_range[0])

    @property
    def supercooled(self) -> float:
        """Where it ends while S₃/T is still falling."""
        deep = max(TOLERANCES.supercooled * self.potential.scales.warm, self.temperature_range[0])
        return min(deep, self.coldest)

    @functools.cached_property
    def vacuum_energy(self) -> Any:
        """V in the deepest vacuum at T = 0, from the V₀ + a T² + b T⁴ that fits it when cold."""
        cold = self.vacua.at(0)
        thermal = cold.temperature * (5 * cold.entropy - cold.temperature * cold.capacity) / 8
        return (cold.value + thermal)[0]


def effective_potential(model: ThermalModel) -> EffectivePotential:
    """The model's V(φ, T) in energy⁴, as a function ``V(fields, temperature)``."""
    return survey_landscape(model).potential


def survey_landscape(model: ThermalModel) -> Landscape:
    if isinstance(model, LagrangianModel):
        model.forget_derivation()
    calls.validate_settings(model)
    unknown = Scales.isotropic(np.zeros(len(model.field_names)), 1.0, 1.0)
    potential = SampledPotential(model, Domain.stated_by(model), unknown)
    if not isinstance(model, PotentialModel):
        return _one_loop(potential)
    if landscape := _as_polynomial(potential, _complete):
        return landscape
    landscape = _complete(find_vacua(_within_its_edges(potential)))
    if smoothed := smoothed_if_rough(landscape.potential):
        potential, warning = smoothed
        return _complete(find_vacua(potential), warnings=(warning,))
    return landscape


def _as_polynomial(potential: SampledPotential, finish: Callable[[Vacua], Found]) -> Found | None:
    """What its vacua lead to, if V is a polynomial that serves as well as the model itself."""
    if tentative := with_tentative_table(potential):
        with contextlib.suppress(WallFrameworkError):  # the model's own values decide on errors
            vacua = find_vacua(tentative)
            if vacua and vacua.potential.scales.is_uniform:
                found = finish(vacua)
                return found if is_faithful(found.potential) else None
    return None


def _within_its_edges(potential: EffectivePotential) -> EffectivePotential:
    return attrs.evolve(potential, domain=find_domain(potential))


def _with_loops(tree: EffectivePotential, scale: float) -> EffectivePotential:
    potential = OneLoopPotential.of(tree, scale)
    if isinstance(tree.model, LagrangianModel):
        return from_lagrangian.with_table(potential, tree.model.derivation.counterterms)
    potential = with_traced_table(potential)
    return potential if potential.table else _within_its_edges(potential)


def _one_loop(bare: SampledPotential) -> Landscape:
    model = bare.model
    if isinstance(model, LagrangianModel) and model.renormalisation == "on-shell":
        from_lagrangian.named_vacuum(model)  # its error says more than the search's would
    vacua = _as_polynomial(bare, lambda vacua: vacua)
    tree = bare if vacua else _within_its_edges(bare)
    try:
        vacua = vacua or find_vacua(tree)
        if vacua and vacua.instability:
            raise UnboundedError(vacua.instability)
    except UnboundedError as error:
        return _radiative(tree, error)
    if vacua is None:
        return _radiative(tree, None)
    tree = vacua.potential
    chosen = named_minimum(tree, vacua.minima.temperature[:1]) or vacua.minima.at(0)
    scale = model.renormalisation_scale or float(length(chosen.fields)[0])
    if scale < TOLERANCES.same_vacuum * tree.scales.shortest and not model.renormalisation_scale:
        scale = float(np.sqrt(chosen.curvatures[0, 0]))  # a vacuum at the origin: take its mass
    potential = _with_loops(tree, scale)
    physical, cold = None, cold_temperature(potential, vacua.shape.coolest)
    warnings: tuple[str, ...] = ()
    if model.renormalisation == "on-shell":
        potential = with_enough_precision(potential, chosen.fields, np.array([cold]))
        assert isinstance(potential, OneLoopPotential)
        potential = attrs.evolve(potential, rotations=_rotations(potential, chosen.fields))
        if isinstance(model, LagrangianModel):
            potential, physical, warnings = from_lagrangian.on_shell(potential, vacua)
        else:
            copies, warnings = choose_vacuum(vacua, potential)
            potential, physical = (
                with_counterterms_traced(on_shell(potential, tree, copies)),
                copies[:, :1],
            )
    seeds = vacua.minima.fields if physical is None else np.hstack([physical, vacua.minima.fields])
    return _complete(find_vacua(potential, Start(potential, seeds, cold)), physical, warnings)


def _radiative(tree: EffectivePotential, unbounded: UnboundedError | None) -> Landscape:
    """The landscape of a model whose vacuum is made by its loops.

    Its quartic may be ``unbounded`` at μ, if they turn it round before logarithms grow large.
    """
    model, scale = tree.model, tree.model.renormalisation_scale
    if scale is None or model.renormalisation == "on-shell":
        raise unbounded or ModelError(
            "The tree potential has no scale of its own. Set renormalisation_scale on the "
            'model, with renormalisation = "msbar".' + _HIDDEN
        )
    tree = attrs.evolve(tree, scales=Scales.isotropic(tree.scales.centre, scale, scale**4))
    potential = _with_loops(tree, scale)
    try:
        vacua = find_vacua(potential)
    except UnboundedError as error:
        raise (unbounded or error) from None
    if unbounded and (
        vacua is None
        or vacua.instability
        or length(vacua.minima.fields).max() > TOLERANCES.radiative_vacuum * scale
    ):
        raise unbounded
    return _complete(vacua)


def _complete(
    vacua: Vacua | None, physical: Array | None = None, warnings: tuple[str, ...] = ()
) -> Landscape:
    if vacua is None:
        raise ModelError(
            "The potential has no scale that could be found: it has no minimum away from the "
            "origin and no mass term. If it does have one, set field_scale on the model." + _HIDDEN
        )
    potential, cold = vacua.potential, vacua.minima
    if not potential.table:
        _require_pointwise(potential)
    if potential.model.renormalisation != "on-shell" or isinstance(potential, SampledPotential):
        potential = attrs.evolve(potential, rotations=_rotations(potential, cold.fields[:, :1]))
    if potential.rotations:  # a few points on a ring do not average to its middle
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
        _allowed(potential, potential.scales.warm),
    )
    potential = attrs.evolve(potential, noise=noise)
    axes = hottest.basis[..., 0]
    if not restored and len(axes) > 1:
        hot = potential.derivatives(potential.scales.centre[:, None], hottest.temperature)
        axes = eigensystem(hot.hessian[:-1, :-1])[1][..., 0]
    if physical is None:
        named = named_minimum(potential, cold.temperature[:1])
        from_lagrangian.require_near(potential, named)
    else:
        named = cold.at(potential.scales.distance(cold.fields - physical).argmin())
    return Landscape(
        potential,
        cold,
        hottest,
        restored,
        Mirrors(potential, axes, from_lagrangian.mirrors(potential)),
        vacua.shape.coolest,
        (low, high),
        named,
        vacua.instability,
        (*warnings, *vacua.warnings),
    )


def _allowed(potential: EffectivePotential, temperature: float) -> float:
    """The nearest temperature that is well inside the domain."""
    low, high = potential.domain.temperatures
    middle = (low + high) / 2
    return min(max(temperature, min(1.5 * low, middle)), max(high / 1.5, middle))


def _rotations(potential: EffectivePotential, vacuum: Array) -> Rotations | None:
    if from_lagrangian.is_derived(potential):
        return from_lagrangian.rotations(potential)
    scales = potential.scales
    temperatures = (_allowed(potential, t) for t in (scales.warm, float(scales.energies.max())))
    return find_rotations(potential, vacuum, tuple(temperatures))  # type: ignore[arg-type]


def _centred(potential: EffectivePotential, centre: Array, vacua: Minima) -> Scales:
    """The scales about the hot minimum, which no shift of the fields moves."""
    scales = potential.scales
    spread = np.abs(scales.along(vacua.fields - centre))
    if scales.field == scales.shortest:
        spread = length(spread)[None]
    growth = np.maximum(spread.max(axis=1, keepdims=True) / scales.lengths, 1.0)
    return attrs.evolve(
        scales,
        centre=centre[:, 0],
        lengths=growth * scales.lengths,
        depths=growth**2 * scales.depths,
    )


def _require_pointwise(potential: EffectivePotential) -> None:
    """Catch a sum or norm over the wrong axis, which gives right shapes and wrong numbers."""
    scales = potential.scales
    shares = np.broadcast_to([0.3, 0.5, 0.9], (len(scales.centre), 3))
    fields = potential.domain.reflect(scales.centre[:, None] + scales.displace(shares))
    temperature = _allowed(potential, scales.warm) * np.array([1.0, 1.01, 1.02])
    together = potential.values(fields, temperature)[0]
    alone = potential.values(fields[:, :1], temperature[:1])[0]
    if abs(together - alone) > 1e-6 * (abs(alone) + scales.depth) + 100 * potential.noise.at_vacuum:
        raise ModelError(
            f"The potential at {potential.describe(fields[:, 0], temperature[0])} depends on the "
            "other points in the same call. Sums and norms over fields need axis=0."
        )
