"""The species and the checks of a model that gives its own matrix elements."""

import functools

import numpy as np

from wallframework._numerics import Array
from wallframework.errors import InputError, unknown_name
from wallframework.model.matrix_elements import MatrixElements, Process
from wallframework.model.species import Fermion, Scalar, Vector
from wallframework.potential.effective import EffectivePotential
from wallframework.transport.collisions.particles import Particle

_TRANSFERS = -np.geomspace(1e-4, 100, 3000)  # t/T², in steps of half a per cent
_SPIKE, _APART = 30.0, 10  # a pole rises by more than this factor within so many steps


def listed_particles(
    potential: EffectivePotential, elements: MatrixElements, true: Array
) -> list[Particle]:
    """The model's own species. Those of a matrix share its trace."""
    found = []
    for index, (species, rows) in enumerate(potential.masses_squared(true)):
        spin = next(kind for kind in (Fermion, Vector, Scalar) if isinstance(species, kind))
        screening = np.asarray(0.0 if species.debye is None else species.debye, dtype=float)
        debye = float(np.mean(np.diag(screening) if screening.ndim == 2 else screening))
        thermal = elements.thermal_masses.get(species.name, debye / 2 if spin is Vector else debye)
        mass = functools.partial(_mean_mass, potential, index)
        found.append(Particle(species.name, spin, species.dof * len(rows), thermal, mass))
    own, named = [particle.name for particle in found], names_in(elements)
    if named.isdisjoint(own):
        raise InputError(
            f"The matrix elements name none of the species of {type(potential.model).__name__}, "
            f"which are: {', '.join(own) or 'none'}. A PotentialModel lists them in a method "
            "species()."
        )
    for name in elements.thermal_masses:
        if name not in named and name not in own:
            raise unknown_name("species in thermal_masses", name, sorted({*named, *own}))
    for process in elements.processes:
        _require_physical(process)
    return found


def names_in(elements: MatrixElements) -> set[str]:
    return {name for process in elements.processes for name in process.legs}


def _mean_mass(potential: EffectivePotential, index: int, fields: Array) -> Array:
    return potential.masses_squared(fields)[index][1].mean(axis=0)


def _require_physical(process: Process) -> None:
    """A quadrature would give a number for a negative or a divergent rate too."""

    def at(s: Array, t: Array) -> Array:
        try:
            with np.errstate(all="ignore"):
                return np.asarray(process.amplitude(s, t, -s - t), float) + 0 * t
        except Exception:  # the integrals name that fault
            return 0 * t

    values = np.array([at(-ratio * _TRANSFERS, _TRANSFERS) for ratio in (1.5, 4.0, 100.0)])
    sides = np.maximum(values[:, : -2 * _APART], values[:, 2 * _APART :])
    forward = np.abs(at(np.ones(2), np.array([-1e-20, -1e-22])))
    if (values < -1e-9 * np.abs(values).max(axis=0)).any():
        fault = "is negative where s > 0 and t, u < 0. Fermion exchange has t u or −s t"
    elif (values[:, _APART:-_APART] > _SPIKE * sides).any():
        fault = "has a pole at t < 0. A propagator is 1/(t − m²)"
    elif forward[1] > 10 * forward[0]:
        fault = "diverges as t → 0. Give the exchanged particle its thermal mass"
    else:
        return
    raise InputError(f"The amplitude of {process.reaction} {fault}.")
