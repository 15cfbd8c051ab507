"""The tree-level vacuum at which on-shell conditions hold, with its symmetry-equivalent minima."""

from typing import NamedTuple

import numpy as np

from wallframework._numerics import Array
from wallframework._numerics.tolerances import TOLERANCES
from wallframework.errors import ModelError
from wallframework.model.species import Scalar
from wallframework.potential.analysis.rays import directions
from wallframework.potential.analysis.vacua import Vacua, named_minimum
from wallframework.potential.minima import Minima, descend, distinct
from wallframework.potential.one_loop import OneLoopPotential
from wallframework.warning_codes import Code, CodedWarning

_ROUNDED = 0.05  # field scales by which a named vacuum may miss the tree potential's minimum
_UNBROKEN = 0.01  # of the gauge bosons' and fermions' m²: a minimum that nobody would mean
_ON_RING = 8  # points for each generator, which is more than a quartic can tell from all


class PhysicalVacuum(NamedTuple):
    equivalent: Array  # (n, count), the vacuum itself first
    warnings: tuple[CodedWarning, ...]


def choose_vacuum(tree: Vacua, one_loop: OneLoopPotential) -> PhysicalVacuum:
    """The model's physical_vacuum, or else the deepest minimum of the tree potential."""
    potential, scales = tree.potential, tree.potential.scales
    minima = _all_minima(tree)
    named = named_minimum(potential, minima.temperature[:1])
    if named:
        point = np.array(potential.model.physical_vacuum, dtype=float)[:, None]
        if scales.distance(named.fields - point)[0] > _ROUNDED:
            raise ModelError(
                f"physical_vacuum, {potential.describe(point[:, 0])}, is no minimum of the tree "
                f"potential. Downhill of it lies {potential.describe(named.fields[:, 0])}."
            )
    chosen = named or minima.at(0)
    minima = Minima.join(
        chosen, minima.take(scales.distance(minima.fields - chosen.fields) > TOLERANCES.same_vacuum)
    )
    # They must be equivalent for the loops too, as the tree may have accidental symmetries.
    loop = one_loop.values(minima.fields, np.full(len(minima), 1e-9 * scales.warm))
    slack = 1e-9 * scales.min_potential_scale + 100 * minima.noise.max()
    is_equivalent = (np.abs(minima.value - minima.value[0]) < slack) & (
        np.abs(loop - loop[0]) < slack + 1e-7 * np.abs(loop[0] - minima.value[0])
    )
    equivalent = minima.fields[:, is_equivalent]
    if rotations := one_loop.rotations:
        ring = rotations.orbit(chosen.fields, _ON_RING * len(rotations.generators))
        ring = ring[:, scales.distance(ring - chosen.fields) > TOLERANCES.same_vacuum]
        equivalent = np.hstack([equivalent, ring])
    return PhysicalVacuum(
        equivalent, () if named else _ambiguity(one_loop, chosen, minima.take(~is_equivalent))
    )


def _all_minima(tree: Vacua) -> Minima:
    potential, known = tree.potential, tree.minima.fields
    centre, outwards = (
        potential.scales.centre[:, None],
        potential.scales.displace(directions(len(known))),
    )
    seeds = np.hstack([known, 2 * centre - known, centre + outwards, centre + 4 * outwards])
    if potential.scales.max_field_scale > potential.scales.min_field_scale:  # each sector by itself
        seeds = np.hstack(
            [seeds, *(known[:, [k]] + 2 * outwards for k in range(min(known.shape[1], 4)))]
        )
    found, bounded = descend(potential, seeds, np.full(seeds.shape[1], tree.minima.temperature[0]))
    return distinct(potential, found.take(bounded), TOLERANCES.same_vacuum)


def _ambiguity(
    potential: OneLoopPotential, chosen: Minima, others: Minima
) -> tuple[CodedWarning, ...]:
    def breaking(point: Array) -> float:
        listed = potential.spectrum(point, 1e-9 * potential.scales.warm)
        return sum(s.dof * float(m.sum()) for s, m in listed if not isinstance(s, Scalar))

    for point in others.fields.T:
        if breaking(point) >= _UNBROKEN * breaking(chosen.fields[:, 0]):
            return (
                Code.AMBIGUOUS_VACUUM.warning(
                    "The on-shell conditions are imposed at the deepest tree-level vacuum, "
                    f"{potential.describe(chosen.fields[:, 0])}, but there is another at "
                    f"{potential.describe(point)}. Set physical_vacuum on the model to say which "
                    "is ours."
                ),
            )
    return ()
