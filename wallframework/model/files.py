"""Running a model's file, with the modules that lie beside it."""

import builtins
import contextlib
import importlib
import importlib.util
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import attrs

from wallframework.errors import InputError, PluginError
from wallframework.model.own_code import file_of, is_own_file, located

_SWAPPING = threading.RLock()


def run_file(path: str) -> ModuleType:
    """The file as a module. It stays out of sys.modules, so its classes are pickled by value."""
    if not Path(path).is_file():
        raise InputError(f"There is no file {path}.")
    file = Path(path).resolve()
    module = ModuleType(f"wallframework_file_{file.stem}")
    module.__file__ = str(file)
    vars(module)["__builtins__"] = vars(builtins) | {"__import__": _Neighbours(file.parent).load}
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))
    sys.modules[module.__name__] = module  # dataclasses look for it
    try:
        exec(compile(file.read_bytes(), module.__file__, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise PluginError(f"{path} was found, but importing it failed: {located(error)}") from error
    finally:
        sys.modules.pop(module.__name__, None)
    return module


@attrs.frozen(eq=False)
class _Neighbours:
    """The modules in a folder, kept apart from those of the same name in another."""

    folder: Path
    modules: dict[str, ModuleType] = attrs.field(factory=dict)
    provided: dict[str, bool] = attrs.field(factory=dict)

    def load(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        """What an import statement of the model's file calls."""
        beside = not level and self._provides(name.partition(".")[0])
        if beside and fromlist is None and name in self.modules:  # as in a method that runs often
            return self.modules[name.partition(".")[0]]
        with self._in_place() if beside else contextlib.nullcontext():
            return builtins.__import__(name, globals, locals, fromlist, level)

    def _provides(self, name: str) -> bool:
        """An installed library of the same name comes first."""
        if name not in self.provided:
            here = (self.folder / f"{name}.py").is_file() or (self.folder / name).is_dir()
            self.provided[name] = here and not _is_library(name)
        return self.provided[name]

    @contextlib.contextmanager
    def _in_place(self) -> Iterator[None]:
        with _SWAPPING:
            names = {path.stem for path in self.folder.iterdir()}

            def ours() -> list[str]:
                tops = ((name, name.partition(".")[0]) for name in list(sys.modules))
                return [name for name, top in tops if top in names and self._provides(top)]

            others = {name: sys.modules.pop(name) for name in ours() if not self._holds(name)}
            sys.modules.update(self.modules)
            sys.path.insert(0, str(self.folder))
            importlib.invalidate_caches()
            try:
                yield
            finally:
                sys.path.remove(str(self.folder))
                self.modules.update({name: sys.modules[name] for name in ours()})
                clashing = {name.partition(".")[0] for name in others}
                for name in ours():
                    if name.partition(".")[0] in clashing:
                        del sys.modules[name]
                sys.modules.update(others)

    def _holds(self, name: str) -> bool:
        place = Path(file_of(sys.modules[name]) or "").resolve()
        top = self.folder / name.partition(".")[0]
        return place == top.with_suffix(".py").resolve() or place.is_relative_to(top.resolve())


def _is_library(name: str) -> bool:
    if name in sys.modules:
        return not is_own_file(file_of(sys.modules[name]))
    spec = importlib.util.find_spec(name)
    return bool(spec and spec.origin and not is_own_file(spec.origin))
