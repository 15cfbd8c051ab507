"""Families at the limits of percolation: very weak, very cold, and beside the Standard Model."""

import math
from typing import Any

import attrs
import numpy as np

import wallframework as wf
from stress_families import Case, Rng, cubic_sector, spread
from stress_lagrangians import by_its_masses

# Another origin or field leaves rounding errors far above T⁴ in a supercooled phase.
_WHEN_COLD = ("table", "shift", "heavy", "light", "bare")


def feeble(rng: Rng) -> Case:
    """α from 1e-8 to 1e-4."""
    t_c, lam = spread(rng, 1, 1e4), spread(rng, 1e-3, 0.03)
    jump = t_c * spread(rng, 0.05, 0.3)
    critical = lam * jump**2 / 2
    thermal = critical / t_c**2 * 3 + spread(rng, 3e-4, 0.05)

    def potential(x: Any, t: Any) -> Any:
        mass_squared, skew = critical + thermal * (t * t - t_c**2), 1.5 * lam * jump * t / t_c
        return x[0] ** 2 * (mass_squared / 2 - skew * x[0] / 3 + lam * x[0] ** 2 / 4)

    return Case(
        size=1, scale=t_c, potential=potential, exact=[(t_c, jump)], excluded=("table", "heavy")
    )


def supercooled(rng: Rng) -> Case:
    """A Coleman-Weinberg potential at any scale, with α from 1 to beyond 1e12."""
    vev, count = spread(rng, 1, 1e9), int(rng.integers(1, 4))
    g = rng.uniform(0.55, 0.9) / count**0.3
    quartic = count * g**4 / (64 * math.pi**2)
    return Case(
        size=1,
        scale=vev,
        tree=lambda x: quartic * x[0] ** 4,
        species=lambda x: [wf.Vector("A", (g * x[0]) ** 2, 3 * count, debye=g * g / 3)],
        settings={
            "daisy": str(rng.choice(["none", "arnold-espinosa"])),
            "renormalisation": "msbar",
            "renormalisation_scale": g * vev,
        },
        excluded=_WHEN_COLD,
        cosmology=wf.Cosmology(),
    )


def cold_barrier(rng: Rng) -> Case:
    """A barrier at T = 0, so that the transition ends thermally, by tunnelling, or never."""
    vev, lam, gas = spread(rng, 10, 1e5), spread(rng, 0.1, 0.6), spread(rng, 0.3, 5)
    coupling, height = spread(rng, 0.5, 10), spread(rng, 0.4, 2)
    if rng.random() < 0.4:  # so many weakly coupled particles that heat only raises the barrier
        gas, coupling, height = 200 * gas, spread(rng, 0.04, 0.2) / gas, spread(rng, 0.8, 1.1)
    summit = 0.22 * lam**0.55 * height  # the barrier's position over the vev

    def potential(x: Any, t: Any) -> Any:
        u = x[0] / vev
        cold = lam * vev**4 * u * u * (summit / 2 - (1 + summit) * u / 3 + u * u / 4)
        return cold - gas * t**4 * np.expm1(-coupling * x[0] ** 2 / (t * t + (0.004 * vev) ** 2))

    return Case(
        size=1,
        scale=vev,
        potential=potential,
        settings={"light_dof": 100 + 12 * gas},
        excluded=_WHEN_COLD,
        cosmology=wf.Cosmology(),
    )


def cascade(rng: Rng) -> Case:
    """Two first-order steps and a continuous one within a factor of two in T, weakly coupled."""
    t_c = spread(rng, 30, 300)
    (first, jump), (second, _) = (cubic_sector(rng, t_c * k) for k in (1, rng.uniform(0.6, 0.95)))
    onset, thermal = t_c * rng.uniform(0.55, 1.05), rng.uniform(0.05, 0.3)
    portals = rng.uniform(-0.004, 0.01, 2)

    def potential(x: Any, t: Any) -> Any:
        shift = thermal * (t * t - onset**2) + portals[0] * x[0] ** 2 + portals[1] * x[1] ** 2
        return first(x[0], t) + second(x[1], t) + x[2] ** 2 * (shift / 2 + 0.1 * x[2] ** 2)

    return Case(size=3, scale=2 * max(jump, t_c), potential=potential, excluded=("table",))


@attrs.frozen
class BMinusL(wf.LagrangianModel):
    """Classically conformal: the vev of Φ gives the Higgs its mass."""

    g: float
    vev: float
    yukawa: float
    renormalisation = "msbar"

    def lagrangian(self) -> wf.Lagrangian:
        sm, charge = wf.StandardModel(), wf.U1(self.g, "Zp")
        higgs = sm.doublet("H", background="h")
        phi = wf.ComplexScalar("Phi", {charge: 2}, background="phi")
        neutrino = wf.WeylFermion("N", {charge: -1}, copies=3)
        fermions = dict(sm.fermions)
        top = 0.99 * fermions.pop("Q3").bar @ higgs.tilde @ fermions.pop("u3")
        potential = (
            (2 * self.g) ** 4 / (16 * math.pi**2) * abs(phi) ** 4
            + sm.quartic * abs(higgs) ** 4
            - (sm.m_higgs / self.vev) ** 2 * abs(higgs) ** 2 * abs(phi) ** 2
        )
        return wf.Lagrangian(
            potential,
            top + self.yukawa * phi * (neutrino @ neutrino),
            spectators=list(fermions.values()),
            scale=2 * self.g * self.vev,
        )


def b_minus_l(rng: Rng) -> Case:
    """The Higgs condenses inside the bubbles, and may melt again on reheating."""
    model = BMinusL(rng.uniform(0.33, 0.48), spread(rng, 3e3, 5e4), rng.uniform(0.02, 0.12))
    case = by_its_masses(model, model.vev)
    return attrs.evolve(case, excluded=_WHEN_COLD, cosmology=wf.Cosmology())


@attrs.frozen
class DarkHiggs(wf.LagrangianModel):
    """A dark U(1), in thermal contact with the Standard Model's Higgs or on its own."""

    g: float
    lam: float
    vev: float
    portal: float | None

    def lagrangian(self) -> wf.Lagrangian:
        phi = wf.ComplexScalar("Phi", {wf.U1(self.g, "X"): 1}, background="phi", vev=self.vev)
        excess = abs(phi) ** 2 - self.vev**2 / 2
        if self.portal is None:
            return wf.Lagrangian(self.lam * excess**2, spectator_dof=4, scale=self.vev)
        sm = wf.StandardModel()
        mixing = self.portal * excess * (abs(sm.higgs) ** 2 - sm.vev**2 / 2)
        return sm.lagrangian(sm.potential + self.lam * excess**2 + mixing, scale=self.g * self.vev)


def dark_sector(rng: Rng) -> Case:
    g = rng.uniform(0.6, 1.1)
    lam = g**4 * spread(rng, 0.015, 0.1)
    if rng.random() < 0.5:
        model, universe = DarkHiggs(g, lam, spread(rng, 100, 2e3), spread(rng, 1e-5, 1e-3)), {}
    else:
        model = DarkHiggs(g, lam, spread(rng, 0.01, 1e4), None)
        universe = {"radiation": "standard-model", "temperature_ratio": spread(rng, 1, 5)}
    case = by_its_masses(model, max(model.vev, model.renormalisation_scale))
    return attrs.evolve(case, excluded=("bare",), cosmology=wf.Cosmology(**universe))


#: The families that cost more come up less often.
EXTREMES = (
    *(feeble, supercooled, cold_barrier, cascade, dark_sector) * 2,
    *(supercooled, cold_barrier, b_minus_l),
)
