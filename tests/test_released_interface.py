"""What release 0.2.0 offered still works.

This file passes on that release too. Run as a script there, it prints the list of its interface.
"""

import enum
import importlib
import inspect
import json
import pickle
import re
from pathlib import Path

import attrs
import numpy as np
import pytest
from pytest import approx

import wallframework as wf

RELEASED = Path(__file__).parent / "data/interface_0_2_0.json"
DEEP_PATHS = (
    "wallframework.friction.bounds.VelocityBounds",
    "wallframework.evolution.bubble.Bubble",
    "wallframework.cosmology.percolation.Percolation",
    "wallframework.cosmology.signal.GravitationalWaves",
    "wallframework.cosmology.plugins.Source",
    "wallframework.phases.phase.Phase",
)
#: Users only receive these, so their constructors are not public.
RECEIVED = {"WallVelocityResult", "ScanResults", *(path.split(".")[-1] for path in DEEP_PATHS)}
#: The defaults that were corrected on purpose, which docs/upgrading.md lists.
CORRECTED = {("wallframework.HubbleCriterion", "planck_mass")}


def resolved(path):
    module, _, name = path.rpartition(".")
    return getattr(importlib.import_module(module), name)


def arguments_of(function):
    """As in a signature: "name", "name=default" and "*name", with "*" before keyword-only ones."""
    words = []
    for p in inspect.signature(function).parameters.values():
        if p.kind is p.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        stars = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}.get(p.kind, "")
        if p.default is p.empty:
            words.append(stars + p.name)
        else:
            is_plain = isinstance(p.default, str | int | float | tuple | None)
            words.append(f"{p.name}={p.default!r}" if is_plain else f"{p.name}=...")
    return [word for word in words if word != "self"]


def is_method(member):
    return inspect.isfunction(member) or inspect.ismethod(member)


def interface(manual):
    """The exports, with their fields and the members that have a docstring or are in the manual."""
    named = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", manual))))
    modules = ("wallframework", "wallframework.plots", "wallframework.testing")
    paths = [f"{m}.{name}" for m in modules for name in importlib.import_module(m).__all__]
    found = {}
    for path in (*paths, *DEEP_PATHS):
        thing, found[path] = resolved(path), {}
        if inspect.isfunction(thing) or (attrs.has(thing) and thing.__name__ not in RECEIVED):
            found[path]["()"] = arguments_of(thing)
        for base in thing.__mro__ if inspect.isclass(thing) else ():
            if not base.__module__.startswith("wallframework"):
                continue
            for name in (name for name in vars(base) if not name.startswith("_")):
                member = getattr(thing, name)
                if is_method(member) or isinstance(member, property):
                    if member.__doc__ or name in named or name.startswith("test_"):
                        found[path][name] = arguments_of(member) if is_method(member) else None
                elif isinstance(member, enum.Enum):
                    found[path][name] = member.value
                elif name in named or name in (
                    attrs.fields_dict(thing) if attrs.has(thing) else ()
                ):
                    found[path][name] = None
        for field in attrs.fields(thing) if inspect.isclass(thing) and attrs.has(thing) else ():
            if not field.name.startswith("_"):
                found[path][field.name] = None
    return found


def call_faults(path, released, present):
    """The released arguments keep their places and defaults, and no new one is required."""
    old, new = (dict(word.partition("=")[::2] for word in words) for words in (released, present))
    positional = [list(names)[: [*names, "*"].index("*")] for names in (old, new)]
    if positional[1][: len(positional[0])] != positional[0]:
        yield f"takes {positional[1]} by position, in place of {positional[0]}"
    for name, default in old.items():
        if name not in new and name != "*":
            yield f"has lost the argument {name}"
        elif default and new[name] != default and (path, name) not in CORRECTED:
            yield f"has {name}={new[name]}, in place of {default}"
    for name in new.keys() - old.keys():
        if not (new[name] or name.startswith("*")):
            yield f"needs the new argument {name}"


def faults_of(path, members):
    try:
        thing = resolved(path)
    except (ImportError, AttributeError):
        yield f"{path} is gone"
        return
    fields = attrs.fields_dict(thing) if inspect.isclass(thing) and attrs.has(thing) else {}
    for name, released in members.items():
        if name != "()" and not hasattr(thing, name) and name not in fields:
            yield f"{path}.{name} is gone"
        elif isinstance(released, list):
            present = arguments_of(thing if name == "()" else getattr(thing, name))
            yield from (f"{path}.{name} {f}" for f in call_faults(path, released, present))
        elif released is not None and getattr(thing, name) != released:
            yield f"{path}.{name} is no longer {released!r}"


def test_every_released_name_member_and_argument_is_still_there():
    released = json.loads(RELEASED.read_text("utf-8"))
    assert [fault for entry in released.items() for fault in faults_of(*entry)] == []


@pytest.mark.parametrize(
    ("present", "breaks"),
    [
        ("a b=1 d=3 * c=2 e=4", False),
        ("a b=1 c=2", False),
        ("b=1 a * c=2", True),
        ("a * b=1 c=2", True),
        ("a b=2 * c=2", True),
        ("a b=1", True),
        ("a b=1 * c=2 e", True),
    ],
)
def test_which_changes_of_a_signature_break_it(present, breaks):
    assert any(call_faults("f", ["a", "b=1", "*", "c=2"], present.split())) == breaks


class Abelian(wf.ThermalModel):
    field_names = ("phi",)
    light_dof = 106.75

    def tree_potential(self, fields):
        return 0.03 / 4 * (fields[0] ** 2 - 1e4) ** 2

    def species(self, fields):
        return [
            wf.Vector("W", (0.8 * fields[0]) ** 2, 3),
            wf.Fermion("top", (0.3 * fields[0]) ** 2, 12),
        ]


class Plateau(wf.SpectrumModel):
    def parts(self, source):
        assert isinstance(source, resolved(DEEP_PATHS[4]))
        height = source.dilution * (source.kinetic_fraction * source.separation) ** 2
        knee = source.hubble_today / source.separation
        return {"sound": lambda f: height / ((knee / f) ** 3 + f / knee)}

    def warnings(self, source):
        return ["This is a toy."]


class White(wf.Detector):
    band = (1e-2, 10.0)

    def strain_noise(self, frequency):
        return 1e-46 + 0 * frequency


def test_a_program_of_that_release_gives_its_numbers():
    result = pickle.loads(pickle.dumps(wf.WallVelocityPipeline().run(Abelian())))
    bounds, bubble, percolation = result.velocity_bounds(), result.evolve(), result.percolation()
    waves = percolation.gravitational_waves(Plateau())
    values = bounds, bubble, percolation, waves, waves.source, result.true_phase
    assert [type(value) for value in values] == list(map(resolved, DEEP_PATHS))
    assert (result.outcome, bubble.fate) == ("stationary", "runs_away")
    assert "This is a toy." in waves.warnings
    curve, fluid, wall = (
        result.pressure_curve([0.3]),
        result.fluid_profile(0.9),
        result.exact_wall(),
    )
    numbers = {
        "T_c": result.critical_temperature,
        "T_n": result.nucleation_temperature,
        "alpha": result.alpha,
        "v_w": result.to_dict()["wall_velocity"],
        "phi": result.true_phase.fields(result.nucleation_temperature)[0],
        "T_p": percolation.temperature,
    }
    derived = {
        "lower": bounds.lower,
        "estimate": bounds.estimate,
        "pressure": curve.pressure[0],
        "kappa": fluid.kappa,
        "width": wall.width,
        "barrier": np.max(result.pseudopotential().value),
        "C": result.validity().c,
        "snr": waves.snr(White(), years=1),
    }
    assert list(numbers.values()) == approx(
        [45.7574038, 43.8369867, 0.00334304664, 0.596340020, 77.9205714, 43.6797769], rel=1e-6
    )
    assert list(derived.values()) == approx(
        [0.164595, 0.207699, 67836.7, 0.00594746, 0.174015, 22665.0, 0.221552, 0.702771], rel=1e-4
    )


def test_strategies_of_that_release_still_work():
    @attrs.frozen
    class FixedSupercooling(wf.NucleationFinder):
        fraction: float = 0.005

        def find(self, pair):
            return wf.Nucleation(pair.t_max * (1 - self.fraction), None, None, ("A guess.",))

    class Lenient(wf.NucleationCriterion):
        def threshold(self, pair, temperature):
            return 200.0

    class ConformalOutflow(wf.SelfSimilarHydro):
        def sonic_speed(self, fluid, temperature):
            return 3**-0.5

    class SubsonicOnly(wf.ThreeBranchMatcher):
        def branches(self, transition, hydro):
            return [b for b in super().branches(transition, hydro) if b.regime != "detonation"]

    class Linear(wf.Friction):
        def entropy_gain(self, transition, hydro, walls):
            return [1e-3 * wall.v_plus for wall in walls]

    choices = [
        {"nucleation_finder": FixedSupercooling()},
        {"nucleation_finder": wf.FastFinder(Lenient())},
        {"hydro_solver": ConformalOutflow()},
        {"profile_matcher": SubsonicOnly()},
        {"friction": Linear()},
    ]
    model = wf.load_model("quartic", e=0.05)
    results = [wf.WallVelocityPipeline(**choice).run(model).to_dict() for choice in choices]
    assert "A guess." in results[0]["warnings"]
    assert [result["wall_velocity"] for result in results] == approx(
        [0.378866263, 0.548810761, 0.560058227, 0.560058230, 0.529134673], rel=1e-6
    )


if __name__ == "__main__":
    pages = sorted((Path(wf.__file__).parents[1] / "docs").glob("*.md"))
    listing = interface("".join(page.read_text("utf-8") for page in pages))
    rows = (
        f" {json.dumps(path)}: {{"
        + ",".join(f"\n  {json.dumps(k)}: {json.dumps(v)}" for k, v in sorted(members.items()))
        + "}"
        for path, members in listing.items()
    )
    print("{\n" + ",\n".join(rows) + "\n}")
