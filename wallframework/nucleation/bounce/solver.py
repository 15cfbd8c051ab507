"""The lowest-action bounce between two phases: where to start it, and on how fine a mesh."""

import math

import numpy as np
import scipy

from wallframework._numerics import Array, length
from wallframework.nucleation.bounce.minimisation import (
    LOST_IN_ROUNDING,
    TAIL,
    TOLERANCE,
    MeshBounce,
    Setting,
    decay_length,
    integrals,
    mesh_for,
    relax,
)
from wallframework.nucleation.bounce.paths import (
    SHARES,
    Ansatz,
    along_the_floor,
    best_step,
    direct_paths,
    other_paths,
)
from wallframework.nucleation.bounce.radial_mesh import RadialMesh
from wallframework.phases.pair import PhasePair
from wallframework.phases.sheets import split_between
from wallframework.potential.effective import EffectivePotential

_COARSE = 0.9  # the mesh spacing that searches use
#: The largest action of another path, rough and relaxed, over that of the best bounce so far.
_PLAUSIBLE = (100.0, 3.0)


def find_bounce(
    pair: PhasePair, temperature: float, guess: MeshBounce | None = None, dimensions: int = 3
) -> MeshBounce:
    """The lowest-action bounce on a coarse mesh, good to about 1e-4. `refine` makes sure."""
    setting = _setting(pair, temperature)._replace(dimensions=dimensions)
    start = _carried_over(setting, guess) if guess else None
    bounce = relax(setting, *(start or _on_mesh(setting, _first_guess(setting))), _coarse(setting))
    return _cheapest(setting, bounce) if len(bounce.fields) > 1 else bounce


def carry_bounce(pair: PhasePair, temperature: float, guess: MeshBounce) -> MeshBounce | None:
    """The bounce along the tunnelling path of ``guess``, or None if that is too far away in T."""
    setting = _setting(pair, temperature)
    start = _carried_over(setting, guess)
    return relax(setting, *start, _coarse(setting)) if start else None


def refine(potential: EffectivePotential, bounce: MeshBounce) -> MeshBounce:
    """The same bounce on meshes that are halved until its action stops changing."""
    setting = Setting(
        potential, bounce.temperature, bounce.false, bounce.true_fields, bounce.mesh.dimensions
    )
    for level in range(1, 5):
        spacing = _coarse(setting) / 2**level
        mesh = mesh_for(setting, bounce.mesh, bounce.fields, spacing)
        finer = relax(setting, mesh, bounce.mesh.resample(bounce.fields, mesh.radii), spacing)
        change, bounce = abs(finer.action / bounce.action - 1), finer
        allowed = TOLERANCE * level**2
        # The kinks of a one-loop V set a floor, so a higher accuracy is aimed at and not demanded.
        if change < (allowed if level > 2 else allowed / potential.accuracy) + bounce.noise:
            return bounce
    raise setting.failure(f"still changes by {change:.1e} on the finest mesh")


def _coarse(setting: Setting) -> float:
    """The mesh spacing of a search. The action's error goes as its sixth power or faster."""
    return _COARSE * setting.potential.accuracy ** (-1 / 6)


def _setting(pair: PhasePair, temperature: float) -> Setting:
    at = np.array([temperature])
    return Setting(pair.potential, temperature, pair.false.minima(at), pair.true.interpolate(at))


def _carried_over(setting: Setting, guess: MeshBounce) -> tuple[RadialMesh, Array] | None:
    """The bounce of another temperature, moved with the two phases, if it still has U < 0."""
    chord = guess.true_fields - guess.false.fields
    share = (chord * (guess.fields - guess.false.fields)).sum(axis=0) / (chord * chord).sum()
    fields = guess.fields + (1 - share) * (setting.false.fields - guess.false.fields)
    fields += share * (setting.true_fields - guess.true_fields)
    kinetic, bulk = integrals(setting, guess.mesh, fields, setting.rise(fields))
    # At its own temperature that ratio is one. Far from that, a fresh start is closer.
    return (
        (guess.mesh, fields)
        if bulk < 0 and 0.25 < setting.virial_ratio(kinetic, bulk) < 1 / 0.3
        else None
    )


def _shares(setting: Setting) -> Array:
    """Positions along a path that resolve φ ~ T, however far away the true phase is."""
    thermal = setting.temperature / float(length(setting.true_fields - setting.false.fields)[0])
    nearer = SHARES[1] * 1.15 ** -np.arange(max(math.log(1e-3 / thermal, 1.15), 0) // 1, 0, -1)
    return np.concatenate([[0.0], nearer, SHARES[1:]])


def _steps_along(setting: Setting, paths: list[Array]) -> list[Ansatz]:
    """The best smooth step along each path that has one, cheapest first."""
    false, scales = setting.false, setting.potential.scales
    rises = setting.rise(np.hstack(paths)).reshape(len(paths), -1)
    blur = 0.02 * float(scales.resolution(false.fields, setting.temperature).min())
    steps = (
        best_step(
            path,
            _without_sheets(setting, path, rise),
            10 * float(false.noise[0]),
            blur,
            setting.dimensions,
        )
        for path, rise in zip(paths, rises, strict=True)
    )
    return sorted(filter(None, steps), key=lambda step: step.action)


def _without_sheets(setting: Setting, path: Array, rise: Array) -> Array:
    """V − V_false along a path, levelled over a dip that is the false phase itself.

    Beyond a kink lies another sheet of that phase. A bubble of it is cheap, and leads nowhere.
    """
    summit = int(rise.argmax())
    lowest = int(rise[: summit + 1].argmin())
    if rise[lowest] >= -10 * setting.false.noise[0]:
        return rise
    potential, start, dip = setting.potential, setting.false.fields, path[:, [lowest]]
    if potential.scales.separation(start, dip, setting.temperature)[0] < 1 or split_between(
        potential, start[:, 0], dip[:, 0], setting.temperature
    ):
        return np.concatenate([np.maximum(rise[:summit], 0.0), rise[summit:]])
    return rise


def _first_guess(setting: Setting) -> Ansatz:
    false = setting.false
    paths = direct_paths(false.fields, setting.true_fields, false.basis[..., 0], _shares(setting))
    if not (steps := _steps_along(setting, paths)):
        if setting.rise(setting.true_fields)[0] < 0:
            raise setting.failure(LOST_IN_ROUNDING)
        raise setting.failure("does not exist: the other phase has no lower free energy")
    return steps[0]


def _on_mesh(setting: Setting, step: Ansatz) -> tuple[RadialMesh, Array]:
    ends = step.fields(np.array([0.0, np.inf]))
    tail = TAIL * decay_length(setting, ends, step.radius, guessed=True)
    extent = step.radius + 2 * step.width + max(tail, 8 * step.width)
    mesh = RadialMesh.around(
        step.radius, 1.7 * step.width, extent, _coarse(setting), setting.dimensions
    )
    return mesh, step.fields(mesh.radii)


def _cheapest(setting: Setting, bounce: MeshBounce) -> MeshBounce:
    """This bounce, or one of lower action along another tunnelling path."""
    potential, shares = setting.potential, _shares(setting)
    path = np.hstack([bounce.fields[:, ::-1], setting.true_fields])
    if not (paths := other_paths(potential, setting.temperature, path, shares)):
        return bounce
    knots, tried = np.linspace(0, 1, 25), 0.0
    for rough in _steps_along(setting, paths):
        if rough.action > _PLAUSIBLE[0] * bounce.action:
            break
        if rough.action < 1.001 * tried:  # a symmetry-equivalent path has been tried
            continue
        tried = rough.action
        coarse = np.array([np.interp(knots, shares, row) for row in rough.path])
        floor = along_the_floor(potential, coarse, np.full(len(knots), setting.temperature), 12)
        smooth = scipy.interpolate.CubicSpline(knots, floor, axis=1)(shares)
        step = min([rough, *_steps_along(setting, [smooth])], key=lambda step: step.action)
        if step.action < _PLAUSIBLE[1] * bounce.action:
            other = relax(setting, *_on_mesh(setting, step), _coarse(setting))
            bounce = min(bounce, other, key=lambda candidate: candidate.action)
    return bounce
