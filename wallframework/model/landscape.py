"""From a model to its potential, its vacua and its scales, with no guess from the user."""

import contextlib

import attrs
import numpy as np

from wallframework.errors import ModelError, UnboundedError
from wallframework.model import calls
from wallframework.model.base import PotentialModel, ThermalModel
from wallframework.model.heating import heat
from wallframework.model.minima import Minima, require_isolated
from wallframework.model.on_shell import on_shell
from wallframework.model.one_loop import OneLoopPotential
from wallframework.model.potential import EffectivePotential, SampledPotential, Scales
from wallframework.model.vacua import LARGE_LOGARITHM, SAME, at_least, find_vacua, is_tree
from wallframework.numerics import EPSILON, Array, length

_COLDEST = 1e-4  # of depth^(1/4); below it T⁴ is lost in the rounding of the vacuum energy


@attrs.frozen(eq=False)
class Landscape:
    """A potential with what the search for its phases starts from."""

    potential: EffectivePotential
    vacua: Minima  # deepest first
    hottest: Minima  # the one point at which the cooling history starts
    coldest: float
    warnings: tuple[str, ...] = ()
    restored: bool = True  # whether heating brings the fields to rest

    @property
    def vacuum_energy(self) -> float:
        return float(self.vacua.value[0])


def effective_potential(model: ThermalModel) -> EffectivePotential:
    """The model's V(φ, T) in energy⁴, as a function ``V(fields, temperature)``."""
    return survey_landscape(model).potential


def survey_landscape(model: ThermalModel) -> Landscape:
    calls.validate_settings(model)
    potential = SampledPotential(model, Scales(np.zeros(len(model.field_names)), 1.0, 1.0))
    if isinstance(model, PotentialModel):
        landscape = _calibrate(potential, model.field_scale)
    else:
        landscape = _one_loop(potential)
    if landscape is None:
        raise ModelError(
            "The potential has no scale that could be found: it has no minimum away from the "
            "origin and no mass term. If it does have one, set field_scale on the model."
        )
    _require_pointwise(landscape.potential)
    return landscape


def _calibrate(
    potential: EffectivePotential, about: float | None, known: Array | None = None
) -> Landscape | None:
    """Find the vacua, and again with the scales that they show, until those hold."""
    known = np.empty((len(potential.scales.centre), 0)) if known is None else known
    for _ in range(4):
        found = find_vacua(potential, about, known)
        if found is None:
            return None
        potential, vacua, least, warnings = found
        tried, known = potential.scales.field, vacua.fields
        # A tree potential has no hot minimum, but the copies of its vacuum surround that point.
        hottest, restored = (vacua, True) if is_tree(potential) else heat(potential, vacua)
        centre = (hottest if restored else vacua).fields.mean(axis=1)
        potential = at_least(_rescaled(potential, centre, vacua), *least)
        about = potential.scales.field
        if 0.1 < about / tried < 10:
            break
    span, scales = potential.model.temperature_range, potential.scales
    # A one-loop potential has the symmetries of its tree potential, which is checked instead.
    if (
        isinstance(potential, SampledPotential)
        and _spread(scales.centre, vacua) > SAME * scales.field
    ):
        require_isolated(potential, vacua)
    coldest = span[0] if span else _COLDEST * min(scales.depth**0.25, scales.field)
    return Landscape(potential, vacua, hottest, coldest, warnings, restored)


def _one_loop(tree: EffectivePotential) -> Landscape | None:
    """The one-loop landscape, searched from the tree-level vacua if there are any."""
    model = tree.model
    scale = model.renormalisation_scale
    try:
        landscape = _calibrate(tree, model.field_scale)
        if landscape and landscape.warnings:
            raise UnboundedError(landscape.warnings[0])
    except UnboundedError:
        # A running quartic may be negative at μ, if loops turn it round before logarithms grow.
        with contextlib.suppress(ModelError):
            if scale and (rescued := _radiative(tree)) and not rescued.warnings:
                reach = _spread(tree.scales.centre, rescued.vacua)
                if reach < LARGE_LOGARITHM * scale:
                    return rescued
        raise
    if landscape is None:
        return _radiative(tree)
    tree, vacua = landscape.potential, landscape.vacua
    if scale is None:
        scale = float(length(vacua.fields[:, 0]))
        if scale < SAME * tree.scales.field:  # a vacuum at the origin: take its mass
            scale = float(np.sqrt(vacua.curvatures[0, 0]))
    potential = OneLoopPotential.of(model, tree.scales, scale)
    if model.renormalisation == "on-shell":
        potential = on_shell(potential, tree, vacua)
    about = tree.scales.field if len(vacua.value) > 1 else model.field_scale
    return _calibrate(potential, about, vacua.fields)


def _radiative(tree: EffectivePotential) -> Landscape | None:
    """The one-loop landscape of a tree potential that has no vacuum to give it a scale."""
    model, scale = tree.model, tree.model.renormalisation_scale
    if scale is None or model.renormalisation == "on-shell":
        raise ModelError(
            "The tree potential has no scale of its own. Set renormalisation_scale on the "
            'model, with renormalisation = "msbar".'
        )
    potential = OneLoopPotential.of(model, attrs.evolve(tree.scales, field=scale), scale)
    return _calibrate(potential, model.field_scale)


def _spread(centre: Array, vacua: Minima) -> float:
    return float(length(vacua.fields - centre[:, None]).max())


def _rescaled(potential: EffectivePotential, centre: Array, vacua: Minima) -> EffectivePotential:
    """The potential with scales measured from its hot minimum, which no shift of fields moves."""
    old = potential.scales
    field = _spread(centre, vacua)
    broken = field > 1e-6 * old.field
    if not broken:  # then the lightest mass, over the root of a small coupling, bounds the scale
        field = min(old.field, 30 * float(np.sqrt(np.abs(vacua.curvatures[0, 0])))) or old.field
    # Over so short a line a smooth V has no sixth difference, so what remains is its noise.
    line = vacua.fields[:, :1] + 1e-5 * field * (10 + np.arange(16.0))
    warm = min(field, old.depth**0.25)
    values = potential.values(
        np.column_stack([centre, line]), np.array([vacua.temperature[0], *[warm] * 16])
    )
    depth = (
        float(np.abs(vacua.value - values[0]).max())
        if broken
        else old.depth * (field / old.field) ** 2
    )
    scales = Scales(centre, field, depth or old.depth, abs(values[0]))
    jitter = np.median(np.abs(np.diff(values[1:], 6))) / 20
    precision = EPSILON * max(1.0, jitter / scales.noise(field, warm))
    return attrs.evolve(potential, scales=attrs.evolve(scales, precision=precision))


def _require_pointwise(potential: EffectivePotential) -> None:
    """Catch a sum or norm over the wrong axis, which gives right shapes and wrong numbers."""
    scales = potential.scales
    fields = scales.centre[:, None] + scales.field * np.array([0.3, 0.5, 0.9])
    temperature = scales.field * np.array([0.5, 0.6, 0.7])
    if span := potential.model.temperature_range:
        temperature = np.clip(temperature, *span)
    together = potential.values(fields, temperature)[0]
    alone = potential.values(fields[:, :1], temperature[:1])[0]
    if abs(together - alone) > 1e-6 * (abs(alone) + scales.depth):
        raise ModelError(
            f"The potential at {potential.describe(fields[:, 0], temperature[0])} depends on the "
            "other points in the same call. Sums and norms over fields need axis=0."
        )
