"""The public interface is documented and exported, and the docstrings' examples are true."""

import ast
import doctest
import enum
import functools
import graphlib
import importlib
import inspect
import pkgutil
import textwrap
import typing

import attrs
import griffe
import grimp
import matplotlib.pyplot as plt
import numpy as np
import pytest

import wallframework as wf
from wallframework import plots, testing
from wallframework.registry import Strategy

EXPORTS = {name: getattr(m, name) for m in (wf, plots, testing) for name in m.__all__}
MODULES = [
    importlib.import_module(found.name)
    for found in pkgutil.walk_packages(wf.__path__, "wallframework.")
    if not found.name.endswith("__main__")
]


def is_ours(thing):
    return getattr(thing, "__module__", "").partition(".")[0] == "wallframework"


def members(kind):
    """Each public method and property, with its definitions from the override to the base."""
    found = {}
    for base in filter(is_ours, kind.__mro__):
        for name, member in vars(base).items():
            if isinstance(member, classmethod | staticmethod):
                member = getattr(kind, name)
            elif inspect.ismemberdescriptor(member) and not name.startswith("_"):
                member = slotted_property(base, name)
            is_property = isinstance(member, property | functools.cached_property)
            if not name.startswith("_") and (is_property or inspect.isroutine(member)):
                found.setdefault(name, []).append(member)
    return found


def slotted_property(kind, name):
    """attrs turns a cached property into a slot, so its docstring is read from the source."""
    for node in ast.parse(textwrap.dedent(inspect.getsource(kind))).body[0].body:
        if isinstance(node, ast.FunctionDef) and node.name == name:
            return property(doc=ast.get_docstring(node) or "")
    return None


def sections(text):
    parsed = griffe.Docstring(text, lineno=1).parse("numpy", warnings=False)
    return {section.kind.value: section.value for section in parsed}


def listed(text, section):
    return [entry.name.lstrip("*") for entry in sections(text).get(section, ())]


def arguments(function):
    return [name for name in inspect.signature(function).parameters if name != "self"]


def returns_something(function):
    annotation = inspect.signature(function).return_annotation
    if annotation is not inspect.Signature.empty:
        return annotation not in (None, "None", typing.NoReturn)
    tree = ast.parse(textwrap.dedent(inspect.getsource(function)))
    return any(isinstance(node, ast.Return) and node.value for node in ast.walk(tree))


def parameter_faults(text, expected):
    if (found := listed(text, "parameters")) != expected:
        yield f"Parameters lists {found}, but the signature has {expected}"
    for entry in sections(text).get("parameters", ()):
        if not entry.description.strip():
            yield f"the parameter {entry.name} has no description"
        if entry.annotation is None and not entry.name.startswith("*"):
            yield f"the parameter {entry.name} has no type"


def function_faults(function, text):
    yield from parameter_faults(text, arguments(function))
    if returns_something(function) and not {"returns", "yields"} & set(sections(text)):
        yield "there is no Returns section"


def class_faults(kind, text):
    """A class that users make lists its Parameters, and one that they receive its Attributes."""
    if issubclass(kind, enum.Enum):
        return
    if attrs.has(kind):
        private = {field.alias for field in attrs.fields(kind) if field.name.startswith("_")}
    else:
        private = set()
    has_constructor = any(
        is_ours(base) and {"__init__", "__new__"} & set(vars(base)) for base in kind.__mro__
    )
    expected = [name for name in arguments(kind) if name not in private] if has_constructor else []
    if "parameters" in sections(text):
        yield from parameter_faults(text, expected)
    elif missing := [name for name in expected if name not in listed(text, "attributes")]:
        yield f"neither Parameters nor Attributes lists {missing}"


def docstring_faults(name, thing):
    if not (text := inspect.cleandoc(thing.__doc__ or "")) or text.startswith(f"{name}("):
        yield f"{name}: there is no docstring"
    else:
        check = class_faults if inspect.isclass(thing) else function_faults
        yield from (f"{name}: {fault}" for fault in check(thing, text))
    for member, definitions in members(thing).items() if inspect.isclass(thing) else ():
        text = inspect.cleandoc(next(filter(None, (d.__doc__ for d in definitions)), ""))
        if not text:
            yield f"{name}.{member}: there is no docstring"
        elif callable(own := definitions[0]):
            yield from (f"{name}.{member}: {fault}" for fault in function_faults(own, text))


def require_none(faults):
    if faults := list(dict.fromkeys(faults)):
        pytest.fail("\n".join([f"{len(faults)} to correct:", *faults]), pytrace=False)


def test_every_public_callable_has_a_docstring_that_matches_its_signature():
    public = ((n, t) for n, t in EXPORTS.items() if inspect.isclass(t) or inspect.isroutine(t))
    require_none(fault for name, thing in public for fault in docstring_faults(name, thing))


def test_the_check_finds_each_kind_of_fault(monkeypatch):
    @attrs.frozen
    class Value:
        """A value."""

        size: float

        def scaled(self, factor: float, shift: float) -> float:
            """Scale it.

            Parameters
            ----------
            factor : float
                By how much.
            """

        @functools.cached_property
        def double(self):
            pass

    monkeypatch.setitem(globals(), "is_ours", lambda thing: thing is Value)
    assert sorted(docstring_faults("Value", Value)) == [
        "Value.double: there is no docstring",
        "Value.scaled: Parameters lists ['factor'], but the signature has ['factor', 'shift']",
        "Value.scaled: there is no Returns section",
        "Value: neither Parameters nor Attributes lists ['size']",
    ]


EXAMPLES = [
    test for module in MODULES for test in doctest.DocTestFinder().find(module) if test.examples
]


@pytest.mark.parametrize("examples", EXAMPLES, ids=lambda test: test.name.partition(".")[2])
def test_the_examples_print_what_they_show(examples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples.globs, report = {"wf": wf, "np": np, "__name__": "__main__"}, []
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    doctest.DocTestRunner(verbose=False, optionflags=flags).run(examples, out=report.append)
    plt.close("all")
    require_none(report)


def types_in(annotation):
    if inspect.isclass(annotation) and is_ours(annotation):
        yield annotation
    for part in annotation if isinstance(annotation, list) else typing.get_args(annotation):
        yield from types_in(part)


def test_every_type_that_a_strategy_receives_or_returns_is_exported():
    classes = set(filter(inspect.isclass, EXPORTS.values()))
    kinds = [kind for kind in classes if issubclass(kind, Strategy | wf.NucleationCriterion)]
    require_none(
        f"{kind.__name__} is not exported, but {method.__qualname__} uses it"
        for strategy in sorted(kinds, key=str)
        for method, *_ in members(strategy).values()
        if callable(method)
        for hint in typing.get_type_hints(method).values()
        for kind in types_in(hint)
        if kind not in classes
    )
    require_none(
        f"the strategy {kind.__name__} is not exported"
        for kind in filter(is_ours, Strategy.__subclasses__())
        if kind not in classes
    )


def test_no_modules_import_each_other_in_a_cycle():
    graph = grimp.build_graph("wallframework", cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    graphlib.TopologicalSorter(imports).prepare()  # its CycleError names the modules
