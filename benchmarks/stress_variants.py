"""Other ways to write the same model, none of which may change its transitions."""

from collections.abc import Callable
from typing import Any, NamedTuple

import attrs
import numpy as np
import scipy

from stress_families import Case, Rng, spread
from wallframework import Fermion, TabulatedModel, ThermalModel, effective_potential


class Variant(NamedTuple):
    label: str
    model: ThermalModel
    unit: float = 1.0
    digits: int | None = None  # of a table


def _rewritten(
    case: Case, size: int, to_base: Callable[[Any], Any], extra: Callable[[Any], Any]
) -> Case:
    """The case in other fields, with a further term in its potential."""
    changes: dict[str, Any] = {"size": size}
    if case.potential:
        changes["potential"] = lambda x, t: case.potential(to_base(x), t) + extra(x)
    else:
        changes["tree"] = lambda x: case.tree(to_base(x)) + extra(x)
        changes["species"] = lambda x: case.species(to_base(x))
        if case.scalars:
            changes["scalars"] = (lambda x: case.scalars[0](to_base(x)), case.scalars[1])
    return attrs.evolve(case, **changes)


def rotation(case: Case, rng: Rng) -> Case:
    turn = scipy.stats.ortho_group.rvs(case.size, random_state=rng) if case.size > 1 else -np.eye(1)
    turned = _rewritten(case, case.size, lambda x: turn @ x, lambda x: 0.0)
    if case.derive_scalars and np.ndim(debye := case.scalars[1]):
        return attrs.evolve(turned, scalars=(None, turn.T @ debye @ turn))
    return turned


def shift(case: Case, rng: Rng) -> Case:
    origin = rng.normal(size=(case.size, 1)) * case.scale * spread(rng, 0.1, 30)
    return _rewritten(case, case.size, lambda x: x + origin, lambda x: 0.0)


def heavy(case: Case, rng: Rng) -> Case:
    far, lam = case.scale * spread(rng, 10, 1e4), spread(rng, 0.01, 1)
    terms = [lambda s: lam * (s * s - far**2) ** 2, lambda s: s * s * (far**2 + lam * s * s)]
    term = terms[rng.integers(2)]
    return _rewritten(case, case.size + 1, lambda x: x[:-1], lambda x: term(x[-1]))


def light(case: Case, rng: Rng) -> Case:
    mass, lam = case.scale * spread(rng, 1e-5, 0.1), rng.choice([0, spread(rng, 1e-6, 1)])
    return _rewritten(
        case, case.size + 1, lambda x: x[:-1], lambda x: x[-1] ** 2 * (mass**2 + lam * x[-1] ** 2)
    )


def with_spectator(case: Case, found: Any, t_c: float, rng: Rng) -> Variant:
    """A decoupled field that condenses or melts, mostly while the bubbles grow or reheat.

    It changes the plasma's heat capacity by far less than the transition does.
    """
    t_p, t_reh = found.temperature, found.reheating_temperature
    t_end = found.completion_temperature or t_p
    ranges = [(t_end, t_p), (t_p, t_p * (t_p / t_end) ** 5), (t_p, t_c), (t_p, t_reh)]
    ranges += [(0.1 * t_p, 3 * t_c if case.potential else 3 * t_p)]
    onset = spread(rng, *sorted(ranges[rng.integers(len(ranges))]))
    lam, sign = spread(rng, 0.1, 1), rng.choice([1, 1, -1]) if case.potential else 1
    thermal = np.sqrt(lam * min(abs(found.alpha), 1e-2)) * spread(rng, 3e-3, 3e-2)
    wider = _rewritten(
        attrs.evolve(case, original=None),
        case.size + 1,
        lambda x: x[:-1],
        lambda x: lam / 4 * x[-1] ** 4,
    )
    label = f"a spectator that {'condenses' if sign > 0 else 'melts'} at T = {onset:.9g}"
    if case.potential:

        def potential(x: Any, t: Any) -> Any:
            heat = (t / onset) ** 4  # its mass levels off, so that it has no entropy when cold
            mass_squared = sign * thermal * onset**2 * (heat - 1) / (heat + 1)
            return wider.potential(x, t) + mass_squared * x[-1] ** 2

        return Variant(label, attrs.evolve(wider, potential=potential).model())
    # A fermion gives it a thermal mass, and takes the place of as many light degrees of freedom.
    yukawa, settings = np.sqrt(24 * thermal), {"light_dof": 100.0, **case.settings}
    changed = attrs.evolve(
        wider,
        tree=lambda x: wider.tree(x) - thermal * (onset * x[-1]) ** 2,
        species=lambda x: [*wider.species(x), Fermion("spectator", (yukawa * x[-1]) ** 2, 2)],
        settings=settings | {"light_dof": settings["light_dof"] - 7 / 4},
    )
    return Variant(label, changed.model())


def opaque(case: Case, rng: Rng) -> Case:
    """The same numbers, in a form from which no polynomial can be read off."""
    return _rewritten(case, case.size, lambda x: np.copysign(x, x), lambda x: 0.0)


def tree_scalars(case: Case, rng: Rng) -> Case:
    return attrs.evolve(case, derive_scalars=True)


def bare(case: Case, rng: Rng) -> Case:
    potential = effective_potential(case.model())
    return Case(size=case.size, scale=case.scale, potential=potential, settings={"light_dof": 0.0})


def in_units(case: Case, unit: float) -> Case:
    if case.potential:
        return attrs.evolve(
            case, potential=lambda x, t: unit**4 * case.potential(x / unit, t / unit)
        )

    def scaled(species: Any) -> Any:
        name = "mass_squared" if species.mass_matrix is None else "mass_matrix"
        return attrs.evolve(species, **{name: unit**2 * np.asarray(getattr(species, name))})

    return attrs.evolve(
        case,
        tree=lambda x: unit**4 * case.tree(x / unit),
        species=lambda x: [scaled(species) for species in case.species(x / unit)],
        scalars=case.scalars
        and (lambda x: unit**2 * np.asarray(case.scalars[0](x / unit)), case.scalars[1]),
        settings={
            **case.settings,
            "renormalisation_scale": unit * case.settings["renormalisation_scale"],
        },
    )


def table(case: Case, result: Any, rng: Rng) -> Variant:
    """A grid around the transition, saved with some number of digits."""
    t_c, t_n, digits = (
        result.critical_temperature,
        result.nucleation_temperature,
        int(rng.integers(7, 18)),
    )
    temperatures = np.linspace(0.6 * t_n, 1.5 * t_c, int(rng.integers(40, 90)))
    reach = (
        1.3 * np.abs(result.true_phase.fields(max(temperatures[0], result.true_phase.t_min))).max()
    )
    reach = max(reach, 1.5 * np.abs(result.false_phase.fields(t_n)).max())
    probe, potential = rng.uniform(0, reach, (case.size, 3)), effective_potential(case.model())
    even = np.allclose(potential(probe, t_c), potential(-probe, t_c), rtol=1e-12, atol=0)
    grids = [np.linspace(0 if even else -reach, reach, 100 if case.size == 1 else 30)] * case.size
    *fields, heat = np.meshgrid(*grids, temperatures, indexing="ij")
    values = potential(fields, heat)
    place = 10.0 ** (np.floor(np.log10(np.abs(values))) + 1 - digits)
    values = np.round(values / place) * place if digits < 15 else values
    return Variant(
        f"table of {digits} digits",
        TabulatedModel(grids, temperatures, values, even=even),
        digits=digits,
    )


def draw_variant(case: Case, results: Any, rng: Rng) -> Variant:
    """One change of substance, if any applies, and then perhaps one of basis, origin and unit."""
    case, choices = attrs.evolve(case, original=None), ["same", "heavy", "light"]
    if case.tree:
        choices += ["bare"] + ["tree_scalars"] * bool(case.scalars)
    elif case.size <= 2 and len(results) == 1 and results[0].outcome == "stationary":
        choices += ["table"]
    main = str(rng.choice([name for name in choices if name not in case.excluded]))
    if main == "table":
        return table(case, results[0], rng)
    names = [] if main == "same" else [main]
    names += [
        n
        for n in ("rotation", "shift")
        if n not in case.excluded and rng.random() < (0.4 if names else 0.7)
    ]
    for name in names:
        case = _CHANGES[name](case, rng)
    unit = spread(rng, 1e-9, 1e12) if not names or rng.random() < 0.4 else 1.0
    if rng.random() < 0.5:
        case, names = opaque(case, rng), [*names, "opaque"]
    return Variant(", ".join(names + ["units"] * (unit != 1)), in_units(case, unit).model(), unit)


_CHANGES = {f.__name__: f for f in (rotation, shift, heavy, light, tree_scalars, bare)}
