"""The Standard Model's particles in a Lagrangian, recognised by their quantum numbers."""

import math
from collections.abc import Sequence

import numpy as np

from wallframework._numerics import Array
from wallframework.model.lagrangian.groups import SU, U1, Group
from wallframework.model.lagrangian.multiplets import WeylFermion
from wallframework.model.lagrangian.theory import Gauge
from wallframework.model.species import TOP, WEAK_BOSON


def identify(
    fermions: Sequence[WeylFermion], gauge: Gauge, labels: Sequence[str], yukawas: Array
) -> dict[str, str]:
    """The labels of the weak bosons and of the right-handed top, or none if there are no quarks.

    The electroweak group is the one under which a colour triplet is a doublet of hypercharge 1/6.
    The top is the singlet of hypercharge 2/3 with the largest Yukawa coupling.
    """
    for doublet in fermions:
        colour, weak = _acting_as(doublet, 3), _acting_as(doublet, 2)
        hypercharge = _charged_under(doublet, 1 / 6)
        if colour and weak and hypercharge:
            break
    else:
        return {}
    owners = zip(gauge.labels, gauge.groups, strict=True)
    found = {label: WEAK_BOSON for label, group in owners if group == weak.name}
    up_type = {
        fermion.name
        for fermion in fermions
        if (_acting_as(fermion, 3), _acting_as(fermion, 2)) == (colour, None)
        and _charged_under(fermion, 2 / 3) == hypercharge
    }
    couplings = np.abs(yukawas[:-1]).max(axis=(0, 1), initial=0.0)
    candidates = [
        (y, label) for y, label in zip(couplings, labels, strict=True) if label in up_type
    ]
    return found | ({max(candidates)[1]: TOP} if candidates else {})


def _acting_as(fermion: WeylFermion, n: int) -> Group | None:
    """The SU(n) of which it is a fundamental or an antifundamental."""
    for group, own in fermion.representations.items():
        if isinstance(group, SU) and group.n == n == len(own.generators[0]):
            return group
    return None


def _charged_under(fermion: WeylFermion, charge: float) -> Group | None:
    for group, own in fermion.representations.items():
        if isinstance(group, U1) and math.isclose(
            abs(own.generators[0, 0, 0]), charge, rel_tol=1e-3
        ):
            return group
    return None
