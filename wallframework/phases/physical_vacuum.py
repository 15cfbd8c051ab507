"""The tree-level vacuum at which on-shell conditions hold, with its copies."""

from typing import NamedTuple

import numpy as np

from wallframework.errors import ModelError
from wallframework.model.species import Scalar
from wallframework.numerics import Array
from wallframework.numerics.tolerances import TOLERANCES
from wallframework.phases.minima import Minima, descend, distinct
from wallframework.phases.rays import directions
from wallframework.phases.vacua import Vacua
from wallframework.potential.effective import EffectivePotential
from wallframework.potential.one_loop import OneLoopPotential

_ROUNDED = 0.05  # lengths by which a named vacuum may miss the tree potential's minimum
_UNBROKEN = 0.01  # of the gauge bosons' and fermions' m²: a minimum that nobody would mean
_ON_RING = 8  # copies for each generator, which is more than a quartic can tell from all


class PhysicalVacuum(NamedTuple):
    copies: Array  # (n, count), the vacuum itself first
    warnings: tuple[str, ...]


def named_minimum(potential: EffectivePotential, temperature: Array) -> Minima | None:
    """The minimum downhill of the model's physical_vacuum, if it names one."""
    if (named := potential.model.physical_vacuum) is None:
        return None
    point = np.array(named, dtype=float)[:, None]
    found, bounded = descend(potential, point, temperature, 0.01)
    if not bounded[0]:
        raise ModelError(
            f"No minimum lies downhill of physical_vacuum, {potential.describe(point[:, 0])}."
        )
    return found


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
    # A copy must be one for the loops too: the tree potential may have accidental symmetries.
    loop = one_loop.values(minima.fields, np.full(len(minima), 1e-9 * scales.warm))
    slack = 1e-9 * scales.shallowest + 100 * minima.noise.max()
    is_copy = (np.abs(minima.value - minima.value[0]) < slack) & (
        np.abs(loop - loop[0]) < slack + 1e-7 * np.abs(loop[0] - minima.value[0])
    )
    copies = minima.fields[:, is_copy]
    if rotations := one_loop.rotations:
        ring = rotations.orbit(chosen.fields, _ON_RING * len(rotations.generators))
        ring = ring[:, scales.distance(ring - chosen.fields) > TOLERANCES.same_vacuum]
        copies = np.hstack([copies, ring])
    return PhysicalVacuum(
        copies, () if named else _ambiguity(one_loop, chosen, minima.take(~is_copy))
    )


def _all_minima(tree: Vacua) -> Minima:
    potential, known = tree.potential, tree.minima.fields
    centre, outwards = (
        potential.scales.centre[:, None],
        potential.scales.displace(directions(len(known))),
    )
    seeds = np.hstack([known, 2 * centre - known, centre + outwards, centre + 4 * outwards])
    if potential.scales.field > potential.scales.shortest:  # each sector by itself
        seeds = np.hstack(
            [seeds, *(known[:, [k]] + 2 * outwards for k in range(min(known.shape[1], 4)))]
        )
    found, bounded = descend(potential, seeds, np.full(seeds.shape[1], tree.minima.temperature[0]))
    return distinct(potential, found.take(bounded), TOLERANCES.same_vacuum)


def _ambiguity(potential: OneLoopPotential, chosen: Minima, others: Minima) -> tuple[str, ...]:
    def breaking(point: Array) -> float:
        listed = potential.spectrum(point, 1e-9 * potential.scales.warm)
        return sum(s.dof * float(m.sum()) for s, m in listed if not isinstance(s, Scalar))

    for point in others.fields.T:
        if breaking(point) >= _UNBROKEN * breaking(chosen.fields[:, 0]):
            return (
                "The on-shell conditions are imposed at the deepest tree-level vacuum, "
                f"{potential.describe(chosen.fields[:, 0])}, but there is another at "
                f"{potential.describe(point)}. Set physical_vacuum on the model to say which "
                "is ours.",
            )
    return ()
