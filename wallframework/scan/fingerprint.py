"""A hash of the code that defines a model or strategy, to tell whether it has changed.

It covers the class, its own bases, and the user's functions and constants that they refer to. It
leaves out the rest of the file, so that editing the call of `scan` does not block a resume.
"""

import ast
import hashlib
import inspect
import sys
import textwrap
import types
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from wallframework._io.parameters import parameters_of
from wallframework.scan.spelling import SPELLINGS, Spelling, spelled

_SPECIAL_METHODS = ("__init__", "__call__", "__post_init__", "__attrs_post_init__")
_MOST_DEPTH = 30
_SHIPPED = "wallframework_models"


def source_hash(thing: Any, spelling: Spelling = "neutral") -> str:
    return _Walk.of(thing, spelling).digest(thing)


def own_source_hash(thing: Any) -> str:
    """The same with the shipped models by name alone, since a release may rewrite their code."""
    return _Walk.of(thing, with_shipped=False).digest(thing)


def is_hash_of(stored: str, thing: Any) -> bool:
    """Whether a file's hash is this thing's, whichever NumPy the file was written with."""
    return any(stored == source_hash(thing, spelling) for spelling in SPELLINGS)


def is_shipped(thing: Any) -> bool:
    return isinstance(thing, type) and thing.__module__.partition(".")[0] == _SHIPPED


def shipped_classes_in(thing: Any) -> set[type]:
    """The shipped classes whose code is part of the thing's `source_hash`."""
    walk = _Walk.of(thing)
    walk.digest(thing)
    bases = (base for cls in walk.seen.values() if isinstance(cls, type) for base in cls.__mro__)
    return {base for base in bases if is_shipped(base) and walk.is_own(base.__module__)}


@attrs.frozen
class _Walk:
    package: str
    spelling: Spelling
    with_shipped: bool
    seen: dict[int, Any] = attrs.field(factory=dict)

    @classmethod
    def of(cls, thing: Any, spelling: Spelling = "neutral", with_shipped: bool = True) -> "_Walk":
        package = (getattr(thing, "__module__", None) or "").partition(".")[0]
        return cls(package, spelling, with_shipped)

    def digest(self, thing: Any) -> str:
        return hashlib.sha256("\n".join(self.parts(thing, 0)).encode()).hexdigest()

    def is_own(self, module_name: str | None) -> bool:
        """Whether code is the user's, rather than wallframework's or an installed library's."""
        top = (module_name or "").partition(".")[0]
        if top == "wallframework" or top in sys.stdlib_module_names - {"__main__"}:
            return False
        if top == _SHIPPED and not self.with_shipped:
            return False
        file = getattr(sys.modules.get(top), "__file__", None) or ""
        return top == self.package or not {"site-packages", "dist-packages"} & set(Path(file).parts)

    def parts(self, value: Any, depth: int) -> Iterator[str]:
        if value is None or isinstance(
            value, bool | int | float | complex | str | bytes | np.generic
        ):
            yield spelled(value, self.spelling)
        elif id(value) not in self.seen and depth < _MOST_DEPTH:
            self.seen[id(value)] = value
            for child in self._children(value):
                yield from self.parts(child, depth + 1)

    def _children(self, value: Any) -> Iterator[Any]:
        if isinstance(value, np.ndarray):
            yield (
                value.tolist()
                if value.dtype.hasobject
                else hashlib.sha256(value.tobytes()).digest()
            )
        elif isinstance(value, Mapping):
            yield from value.items()
        elif isinstance(value, list | tuple):
            yield from value
        elif isinstance(value, set | frozenset):
            yield from sorted(value, key=lambda item: spelled(item, self.spelling))
        elif isinstance(value, property):
            yield value.fget
        elif isinstance(value, staticmethod | classmethod | types.MethodType):
            yield value.__func__
        elif isinstance(value, types.FunctionType):
            yield from self._of_function(value)
        elif isinstance(value, type):
            if not self.with_shipped:
                yield [base.__name__ for base in value.__mro__ if is_shipped(base)]
            for base in (base for base in value.__mro__ if self.is_own(base.__module__)):
                members = vars(base).items()
                yield from sorted(
                    (k, v)
                    for k, v in members
                    if (not k.startswith(("__", "_abc")) or k in _SPECIAL_METHODS)
                )
        elif not isinstance(value, types.ModuleType):
            yield type(value)
            if attrs.has(type(value)) or self.is_own(type(value).__module__):
                yield parameters_of(value)
            yield [
                getattr(value, name, None) for name in ("__wrapped__", "func", "args", "keywords")
            ]

    def _of_function(self, function: types.FunctionType) -> Iterator[Any]:
        if not self.is_own(function.__module__):
            yield function.__qualname__
            return
        codes = list(nested_code(function.__code__))
        if not function.__code__.co_filename.startswith("<attrs"):
            try:
                yield ast.unparse(ast.parse(textwrap.dedent(inspect.getsource(function))))
            except (OSError, SyntaxError):  # typed at a prompt
                yield [
                    (c.co_code, c.co_names, [k for k in c.co_consts if not inspect.iscode(k)])
                    for c in codes
                ]
        yield function.__defaults__, function.__kwdefaults__
        names = sorted({name for code in codes for name in code.co_names})
        for name in names:
            if name in function.__globals__ and not name.startswith("__"):
                yield (target := function.__globals__[name])
                if isinstance(target, types.ModuleType) and self.is_own(target.__name__):
                    yield [vars(target)[used] for used in names if used in vars(target)]
        for cell in function.__closure__ or ():
            try:
                yield cell.cell_contents
            except ValueError:  # not assigned yet
                continue


def nested_code(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from nested_code(constant)
