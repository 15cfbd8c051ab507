"""Families of random models that are unlike the shipped ones, with what is known of each."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np
import scipy

from wallframework import (
    Cosmology,
    Fermion,
    PotentialModel,
    Scalar,
    ThermalModel,
    TreeScalars,
    Vector,
)

Rng = np.random.Generator


@attrs.frozen(kw_only=True)
class Case:
    """A model as plain functions, so that it can be written again in other ways."""

    size: int
    scale: float  # of the lightest sector's fields
    potential: Callable[[Any, Any], Any] | None = None
    tree: Callable[[Any], Any] | None = None
    species: Callable[[Any], list] = lambda fields: []
    #: The tree potential's Hessian as rows, and the Debye matrix of those scalars.
    scalars: tuple[Callable[[Any], Any], Any] | None = None
    derive_scalars: bool = False
    settings: Mapping[str, Any] = attrs.field(factory=dict)
    #: (T_c, the true phase's distance from the origin) of each first-order step, in closed form.
    exact: list[tuple[float, float | None]] | None = None
    #: Ways of writing it again that make no sense for it.
    excluded: tuple[str, ...] = ()
    #: The model as it was drawn, if the functions above were taken from it.
    original: ThermalModel | None = None
    #: If it has one, T_n is where Γ = H⁴, and not where S₃/T = 140.
    cosmology: Cosmology | None = None

    def model(self) -> ThermalModel:
        if self.original:
            return self.original
        members = {"field_names": tuple(f"x{i}" for i in range(self.size)), "light_dof": 100.0}
        if self.potential:
            members["potential"] = staticmethod(self.potential)
        else:
            members |= {"tree_potential": staticmethod(self.tree), "species": self._listed}
        base = PotentialModel if self.potential else ThermalModel
        return type("Random", (base,), members | dict(self.settings))()

    def _listed(self, fields: Any) -> list:
        if self.scalars is None:
            return self.species(fields)
        hessian, debye = self.scalars
        if self.derive_scalars:
            return [*self.species(fields), TreeScalars(debye=debye)]
        return [*self.species(fields), Scalar("own", mass_matrix=hessian(fields), debye=debye)]


class Nudged:
    """The draws of a seed, with each uniform one moved this share of the way to another's.

    So every family gives lines through its parameter space.
    """

    def __init__(self, seed: int, share: float) -> None:
        self.own, self.other = np.random.default_rng(seed), np.random.default_rng([seed, 2])
        self.share = share

    def uniform(self, *arguments: Any) -> Any:
        start = self.own.uniform(*arguments)
        return start + self.share * (self.other.uniform(*arguments) - start)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.own, name)


def spread(rng: Rng, low: float, high: float) -> float:
    """Uniform in the logarithm."""
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def cubic_sector(rng: Rng, t_c: float) -> tuple[Callable[[Any, Any], Any], float]:
    """m²(T) φ²/2 − (a + e T) φ³/3 + λ φ⁴/4, degenerate at this T_c; and its φ there."""
    lam, jump = spread(rng, 0.03, 0.5), t_c * rng.uniform(0.4, 1.6)
    cubic, share = 1.5 * lam * jump, rng.choice([0.0, 1.0, rng.random()])
    critical = lam * jump**2 / 2
    thermal = critical / t_c**2 * rng.uniform(2.5, 8) + 0.02

    def potential(phi: Any, t: Any) -> Any:
        mass_squared = critical + thermal * (t * t - t_c**2)
        skew = cubic * (1 - share + share * t / t_c)
        return phi * phi * (mass_squared / 2 - skew * phi / 3 + lam * phi * phi / 4)

    return potential, jump


def cubic(rng: Rng) -> Case:
    sector, jump = cubic_sector(rng, t_c := spread(rng, 30, 300))
    return Case(size=1, scale=2 * jump, potential=lambda x, t: sector(x[0], t), exact=[(t_c, jump)])


def sextic(rng: Rng) -> Case:
    t_c, lam = spread(rng, 30, 300), spread(rng, 0.02, 0.2)
    jump = t_c * rng.uniform(0.5, 2)
    critical = lam * jump**2 / 4
    thermal = critical / t_c**2 * rng.uniform(1.2, 8)

    def potential(x: Any, t: Any) -> Any:
        square = x[0] ** 2
        mass_squared = critical + thermal * (t * t - t_c**2)
        return square * (mass_squared / 2 - lam * square / 4 + lam * square**2 / (8 * jump**2))

    return Case(size=1, scale=1.5 * jump, potential=potential, exact=[(t_c, jump)])


def two_step(rng: Rng) -> Case:
    """(0, s) → (h, 0), with s in one to four components."""
    t_c, size = spread(rng, 50, 200), int(rng.integers(2, 6))
    lam_h, lam_s, h_c = rng.uniform(0.08, 0.3), rng.uniform(0.2, 1.2), t_c * rng.uniform(0.6, 1.6)
    s_c, c_h = h_c * (lam_h / lam_s) ** 0.25, rng.uniform(0.3, 0.6)
    c_s = c_h * math.sqrt(lam_s / lam_h) * rng.uniform(0.15, 0.6)
    portal = 2 * math.sqrt(lam_h * lam_s) * rng.uniform(1.05, 1.4)

    def potential(x: Any, t: Any) -> Any:
        h2, s2, heat = x[0] ** 2, (x[1:] ** 2).sum(axis=0), t * t - t_c**2
        higgs = h2 * ((c_h * heat - lam_h * h_c**2) / 2 + lam_h * h2 / 4 + portal * s2 / 4)
        return higgs + s2 * ((c_s * heat - lam_s * s_c**2) / 2 + lam_s * s2 / 4)

    return Case(size=size, scale=2 * h_c, potential=potential, exact=[(t_c, h_c)])


def valley(rng: Rng) -> Case:
    """One to four further fields, light or heavy, that follow φ² and leave T_c alone."""
    sector, jump = cubic_sector(rng, t_c := spread(rng, 30, 300))
    size = int(rng.integers(2, 6))
    masses = [t_c * spread(rng, 0.01, 30) for _ in range(size - 1)]
    pulls = rng.uniform(-0.1, 0.1, size - 1)

    def potential(x: Any, t: Any) -> Any:
        rows = zip(masses, pulls, x[1:], strict=True)
        return sector(x[0], t) + sum((m * s - k * x[0] ** 2) ** 2 for m, k, s in rows) / 2

    return Case(
        size=size, scale=2 * jump, potential=potential, exact=[(t_c, None)], excluded=("table",)
    )


def hierarchy(rng: Rng) -> Case:
    """Two sectors, up to 1e3 apart, that each have a transition.

    Further apart, the heavy one's vacuum energy leaves V no digits for a weak light transition.
    """
    light_t_c = spread(rng, 30, 300)
    heavy_t_c = light_t_c * spread(rng, 10, 1e3)
    (light, jump), (heavy, _) = cubic_sector(rng, light_t_c), cubic_sector(rng, heavy_t_c)

    def potential(x: Any, t: Any) -> Any:
        # Far below its own T_c a sector decouples, which a high-temperature form does not show.
        frozen = np.sqrt(np.cbrt((t * t * t) ** 2 + (heavy_t_c / 2) ** 6))
        return light(x[0], t) + heavy(x[1], frozen)

    heated = heavy_t_c * (63 / 64) ** (1 / 6)
    exact = [(heated, None), (light_t_c, None)]
    return Case(
        size=2, scale=2 * jump, potential=potential, exact=exact, excluded=("table", "heavy")
    )


def running(rng: Rng) -> Case:
    """Couplings that are interpolated in ln T, and raise or are NaN beyond their table."""
    t_c, lam, slope = spread(rng, 30, 300), spread(rng, 0.03, 0.2), rng.uniform(-0.1, 0.1)
    jump, thermal = t_c * rng.uniform(0.5, 1.3), lam * rng.uniform(3, 8)
    logs = np.linspace(-rng.uniform(1.2, 5), rng.uniform(0.7, 5), 40)
    table = scipy.interpolate.interp1d(
        logs, lam * np.exp(slope * logs), "cubic", bounds_error=bool(rng.integers(2))
    )

    def potential(x: Any, t: Any) -> Any:
        phi, quartic = x[0], table(np.log(t / t_c))
        mass_squared = lam * jump**2 / 2 + thermal * (t * t - t_c**2)
        skew = 1.5 * lam * jump * t / t_c
        return phi * phi * (mass_squared / 2 - skew * np.abs(phi) / 3 + quartic * phi * phi / 4)

    return Case(size=1, scale=2 * jump, potential=potential, exact=[(t_c, jump)])


def conformal(rng: Rng) -> Case:
    """β φ⁴ (ln φ²/v² − 1/2) and a gas of n states, which supercools. It is NaN at exactly φ = 0."""
    vev, gas, charge = spread(rng, 100, 1e4), rng.uniform(0.3, 1.5), rng.uniform(0.45, 1.0)
    beta = gas * charge**4 * rng.uniform(0.03, 0.06)

    def potential(x: Any, t: Any) -> Any:
        square = x[0] ** 2
        heat = -gas * t**4 * np.expm1(-0.4 * charge**2 * square / t**2)
        return heat + beta * square**2 * (np.log(square / vev**2) - 0.5)

    def depth(t: float) -> float:
        well = (0.6 * vev, 1.1 * vev)
        return scipy.optimize.minimize_scalar(lambda x: potential([x], t), bounds=well).fun

    exact = [(scipy.optimize.brentq(depth, 0.01 * vev, vev, rtol=1e-10), None)]
    # Any other origin or field leaves rounding errors far above T⁴ in the supercooled phase.
    excluded = ("table", "shift", "heavy", "light")
    return Case(size=1, scale=vev, potential=potential, exact=exact, excluded=excluded)


def quartics(rng: Rng) -> Case:
    """Three to five fields with random masses and portals, and so histories of several steps."""
    size = int(rng.integers(3, 6))
    portals = rng.uniform(0.0, 0.5, (size, size))
    couplings = (portals + portals.T) / 2
    np.fill_diagonal(couplings, rng.uniform(0.1, 0.4, size))
    cold, thermal = 1e4 * rng.uniform(-0.1, 0.3, (size, 1)), rng.uniform(0.1, 0.6, (size, 1))

    def potential(x: Any, t: Any) -> Any:
        return (x * x * (couplings @ (x * x) / 4 + (thermal * t * t - cold) / 2)).sum(axis=0)

    return Case(size=size, scale=100.0, potential=potential)


def _scheme(rng: Rng, scale: float) -> dict[str, Any]:
    return {
        "daisy": str(rng.choice(["none", "parwani", "arnold-espinosa"])),
        "renormalisation": str(rng.choice(["msbar", "on-shell"])),
        "renormalisation_scale": scale,
    }


def gauged(rng: Rng) -> Case:
    """One loop: a field, with or without a cubic term, that gives mass to vectors and fermions."""
    vev, lam, count = spread(rng, 30, 1000), spread(rng, 0.02, 0.12), int(rng.integers(1, 9))
    g = (lam / count) ** 0.25 * rng.uniform(1.2, 2.0)
    yukawa, skew = g * rng.uniform(0, 0.5), lam * vev * rng.choice([0, rng.uniform(0, 0.6)])

    def tree(x: Any) -> Any:
        return x[0] ** 2 * ((skew * vev - lam * vev**2) / 2 - skew * x[0] / 3 + lam * x[0] ** 2 / 4)

    def species(x: Any) -> list:
        return [
            Vector("A", (g * x[0]) ** 2, 3 * count, debye=g * g),
            Fermion("f", (yukawa * x[0]) ** 2, 4),
        ]

    def hessian(x: Any) -> Any:
        return [[skew * vev - lam * vev**2 - 2 * skew * x[0] + 3 * lam * x[0] ** 2]]

    scalars = (hessian, count * g * g / 4 + lam / 4) if rng.integers(2) else None
    return Case(
        size=1,
        scale=vev,
        tree=tree,
        species=species,
        scalars=scalars,
        settings=_scheme(rng, g * vev),
    )


def mass_matrices(rng: Rng) -> Case:
    """One loop: two or three fields that mix, with gauge bosons that mix too."""
    size, vev = int(rng.integers(2, 4)), spread(rng, 50, 500)
    portals = rng.uniform(0.0, 0.04, (size, size))
    couplings = (portals + portals.T) / 2
    np.fill_diagonal(couplings, rng.uniform(0.03, 0.08, size))
    squares = vev**2 * np.append(
        1.0, rng.uniform(0.1, 1, size - 1) * rng.integers(2, size=size - 1)
    )
    masses = (vev**2 * rng.uniform(0.01, 0.1, size) * (squares == 0) - couplings @ squares)[:, None]
    charges = np.array(
        [
            np.append(rng.uniform(0.65, 0.9), rng.uniform(0, 0.3, size - 1)),
            rng.uniform(0.1, 0.5, size),
        ]
    )

    def tree(x: Any) -> Any:
        return (x * x * (masses / 2 + couplings @ (x * x) / 4)).sum(axis=0)

    def hessian(x: Any) -> Any:
        diagonal = np.eye(size)[..., None] * (masses + couplings @ (x * x))
        return diagonal + 2 * couplings[..., None] * x * x[:, None]

    def species(x: Any) -> list:
        matrix = (charges[:, None] * charges) @ (x * x)
        return [Vector("A", mass_matrix=matrix, debye=charges @ charges.T / 3)]

    debye = np.diag((charges**2).sum(axis=0) / 4 + couplings.sum(axis=1) / 12)
    settings = _scheme(rng, vev) | {"daisy": str(rng.choice(["parwani", "arnold-espinosa"]))}
    return Case(
        size=size,
        scale=vev,
        tree=tree,
        species=species,
        scalars=(hessian, debye),
        settings=settings,
    )


FAMILIES = (
    cubic,
    sextic,
    two_step,
    valley,
    hierarchy,
    running,
    conformal,
    quartics,
    gauged,
    mass_matrices,
)
