"""Which Standard Model particle a species is. Fitted collision rates exist for two kinds."""

import re

from wallframework.model.species import OTHER, TOP, WEAK_BOSON, Fermion, Species, Vector

_USUAL_NAMES = (
    (Fermion, TOP, {"t", "top", "u3"}),
    (Vector, WEAK_BOSON, {"w", "z", "wz", "z0", "w1", "w2", "w3"}),
)
_NEW_PHYSICS = {"dark", "hidden", "prime", "partner"}


def particle_of(species: Species) -> str:
    """What the species declares. One that declares nothing is known by the usual names."""
    if species.particle is not None:
        return species.particle
    words = set(re.findall(r"[a-z]+\d*['′]?", species.name.lower()))
    for spin, particle, names in _USUAL_NAMES:
        if isinstance(species, spin) and words & names and not words & _NEW_PHYSICS:
            return particle
    return OTHER
