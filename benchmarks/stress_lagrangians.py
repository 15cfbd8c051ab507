"""Random Lagrangians. Each is written again by its masses, which takes none of the exact paths."""

from typing import Any

import attrs
import numpy as np

import wallframework as wf
from stress_families import Case, Nudged, Rng, spread


@attrs.frozen
class RandomLagrangian(wf.LagrangianModel):
    seed: int
    daisy: str
    renormalisation: str
    nudge: float = 0.0

    def lagrangian(self) -> wf.Lagrangian:
        rng = Nudged(self.seed, self.nudge)
        vev, lam = spread(rng, 1, 1e4), spread(rng, 0.02, 0.1)
        phi = _breaking_multiplet(rng, vev)
        norm = abs(phi) ** 2 / (2 if phi.parts == 1 else 1)
        excess = norm - vev**2 / 2
        potential = lam * excess**2 + rng.choice([0, 0, lam * rng.random()]) / vev**2 * excess**3
        if rng.random() < 0.7:
            potential += _singlet_terms(rng, excess, vev, lam)
        return wf.Lagrangian(potential, _yukawas(rng, phi, vev), spectator_dof=100, scale=vev)


def _breaking_multiplet(rng: Rng, vev: float) -> Any:
    g, options = rng.uniform(0.5, 0.9), {"background": "phi", "vev": vev}
    return [
        wf.ComplexScalar("Phi", {wf.U1(g): 1}, **options),
        wf.ComplexScalar("Phi", {wf.SU(2, 1.5 * g): 2, wf.U1(g / 2): 0.5}, **options),
        wf.ComplexScalar("Phi", {wf.SU(3, 1.2 * g): "fundamental"}, **options),
        wf.RealScalar("Phi", {wf.SU(2, 0.8 * g): "adjoint"}, **options),
    ][rng.integers(4)]


def _singlet_terms(rng: Rng, excess: Any, vev: float, lam: float) -> Any:
    """A singlet that is massive in the vacuum, and may condense before it is reached."""
    portal, quartic = rng.uniform(0.1, 0.8), rng.uniform(0.3, 1)
    lightest = max(portal / 2 - 0.8 * np.sqrt(lam * quartic), 0.02)
    mass_squared = vev**2 * (lightest + rng.uniform(0, 0.25))
    if rng.random() < 0.3:
        square = 2 * abs(wf.ComplexScalar("S", background=("s", "a"))) ** 2
    else:
        square = wf.RealScalar("S", background="s") ** 2
    return (mass_squared + portal * excess) * square / 2 + quartic * square**2 / 4


def _yukawas(rng: Rng, phi: Any, vev: float) -> Any:
    if rng.random() < 0.4:
        return 0
    charges = {
        group: own.kind if isinstance(group, wf.SU) else own.generators.real.item()
        for group, own in phi.representations.items()
    }
    left, right = wf.WeylFermion("L", charges), wf.WeylFermion("R", right_handed=True)
    mass = rng.choice([0, 0.3 * vev]) * np.exp(1j * rng.random())
    return rng.uniform(0.1, 0.5) * left.bar @ phi @ right + mass / 2 * right * right


def lagrangians(rng: Rng) -> Case:
    model = RandomLagrangian(
        int(rng.integers(2**32)),
        str(rng.choice(["arnold-espinosa", "parwani"])),
        str(rng.choice(["on-shell", "msbar"])),
        getattr(rng, "share", 0.0),
    )
    return by_its_masses(model, model.renormalisation_scale)


def by_its_masses(model: wf.LagrangianModel, scale: float) -> Case:
    counterterms = wf.effective_potential(model).solved_counterterms or (lambda x: 0.0)
    names = ("daisy", "light_dof", "renormalisation_scale")
    return Case(
        size=len(model.field_names),
        scale=scale,
        tree=lambda x: model.tree_potential(x) + counterterms(x),
        species=model.species,
        settings={name: getattr(model, name) for name in names},
        original=model,
    )
