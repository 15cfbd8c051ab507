"""The reasons to doubt a wall from the Boltzmann equation."""

from collections.abc import Sequence

from wallframework.errors import InputError, ModelError
from wallframework.transport.ballistic import BallisticFriction
from wallframework.transport.boltzmann.solver import Solved
from wallframework.wall.friction import Drag
from wallframework.warning_codes import Code, CodedWarning

_LINEAR = 0.5  # the largest χ = δf/f(1 ± f) at which the collisions are nearly linear in it
FAST_WALLS = Code.FAST_WALL_UNCERTAIN.warning(
    "The Boltzmann friction on a detonation may be far too small, so its velocity or its runaway "
    "is uncertain. The basis misses particles that a fast wall throws forward, and the bosons' "
    'thermal masses matter greatly. Compare with friction="ballistic" and runaway_limit().'
)


def wall_warnings(drag: Drag, solved: Solved, velocity: float) -> list[CodedWarning]:
    notes, where = [], f"v_w = {velocity:.4g}"
    if not solved.has_own_profile:
        text = (
            f"The wall at {where} is only approximate: its field profile did not converge, as "
            "happens where the flow reaches a sonic point. Its friction is that of a fixed "
            "profile, and may be off by half."
        )
        notes.append(Code.BORROWED_PROFILE.warning(text))
    if (departure := solved.departure.max(axis=1)).max() > _LINEAR:
        name = solved.equations.kinetics.particles[int(departure.argmax())].name
        text = (
            f"In the wall at {where}, δf of {name} reaches {departure.max():.2g} times its "
            "equilibrium distribution. The collision terms are linearised in δf, so this velocity "
            "is unreliable."
        )
        notes.append(Code.NONLINEAR_DEPARTURE.warning(text))
    if _exceeds_ballistic(drag, solved):
        text = (
            f"The wall at {where} is slower than the ballistic bound. That happens if particles "
            "diffuse far ahead of a slow wall and pile up there, or if δf is not small."
        )
        notes.append(Code.OUTSIDE_BOUNDS.warning(text))
    return notes


def sector_warnings(closed: Sequence[str]) -> list[CodedWarning]:
    text = (
        f"No process joins {', '.join(closed)} to the rest of the plasma. The two are taken to "
        "exchange heat and momentum far from the wall only, over distances that are small against "
        "the bubble."
    )
    return [Code.DECOUPLED_SECTOR.warning(text)] if closed else []


def _exceeds_ballistic(drag: Drag, solved: Solved) -> bool:
    try:
        most = BallisticFriction().entropy_gain(drag.transition, drag.hydro, [solved.wall])[0]
    except (InputError, ModelError):  # the potential does not list its masses
        return False
    return bool(solved.gain > most)
