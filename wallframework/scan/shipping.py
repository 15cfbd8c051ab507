"""Sending a model to workers as it is in memory, and not as it is on disk.

The user's own modules are pickled by value, with the constants and functions that they hold now.
"""

import contextlib
import dis
import functools
import io
import pickle
import sys
import threading
import types
from collections.abc import Iterator, Mapping
from typing import Any

from wallframework.errors import InputError
from wallframework.model.own_code import file_of, is_own_file, is_own_module
from wallframework.scan.fingerprint import nested_code

_REGISTERING = threading.Lock()
_MOST_ROUNDS = 20  # of modules that import further ones inside their functions
_CACHED = type(functools.cache(len))


def parcels(job: Any, package: str) -> Iterator[bytes]:
    """The job by value; then by reference, for modules that hold what cannot be pickled.

    ``package`` is the model's, which counts as the user's even if it is installed.
    """
    import cloudpickle

    failures = []
    for pack in (
        functools.partial(_by_value, package=package),
        lambda j: cloudpickle.dumps((j, {})),
    ):
        try:
            parcel = pack(job)
        except Exception as error:
            failures.append(error)
        else:
            yield parcel
    if len(failures) == 2:
        raise InputError(f"The model or a strategy cannot be sent to workers: {failures[-1]}")


def pack_values(values: Mapping[str, Any]) -> bytes:
    if all(type(value) in (float, int, str, bool) for value in values.values()):
        return pickle.dumps((values, {}))
    return next(parcels(values, ""))


def unpack(parcel: bytes) -> Any:
    content, modules = pickle.loads(parcel)
    sys.modules.update(modules)
    return content


def _by_value(content: Any, package: str) -> bytes:
    """With the modules that its functions import when they run."""
    modules: dict[str, types.ModuleType] = {}
    for _ in range(_MOST_ROUNDS):
        stream, imported = io.BytesIO(), dict(modules)
        with _own_modules_by_value(package):
            _pickler(stream, imported).dump((content, modules))
        if imported.keys() == modules.keys():
            break
        modules = imported
    return stream.getvalue()


@contextlib.contextmanager
def _own_modules_by_value(package: str) -> Iterator[None]:
    import cloudpickle

    with _REGISTERING, contextlib.ExitStack() as undo:
        registered = {"wallframework", "__main__", *cloudpickle.list_registry_pickle_by_value()}
        for name, module in list(sys.modules.items()):
            own = "." not in name and name not in registered and name not in sys.stdlib_module_names
            if own and (name == package or is_own_module(name)) and module.__name__ == name:
                cloudpickle.register_pickle_by_value(module)
                undo.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


def _pickler(stream: io.BytesIO, imported: dict[str, types.ModuleType]) -> Any:
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, value: Any) -> Any:
            if isinstance(value, _CACHED) and _is_own_function(value.__wrapped__):
                return _cached, (value.__wrapped__, value.cache_parameters())
            if isinstance(value, types.ModuleType) and _is_compiled(value):
                return cloudpickle.cloudpickle.subimport, (value.__name__,)
            if _is_own_function(value):
                imported.update(_imported_by(value))
            return super().reducer_override(value)

    return Pickler(stream)


def _cached(function: Any, parameters: Mapping[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _is_own_function(value: Any) -> bool:
    if not isinstance(value, types.FunctionType):
        return False
    return value.__module__ == "__main__" or is_own_file(value.__code__.co_filename)


def _is_compiled(module: types.ModuleType) -> bool:
    return (file_of(module) or "").endswith((".so", ".pyd"))


def _imported_by(function: Any) -> Iterator[tuple[str, types.ModuleType]]:
    """The user's modules that the function's own import statements name, and their packages."""
    import importlib.util

    load = function.__builtins__["__import__"]
    for code in nested_code(function.__code__):
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname != "IMPORT_NAME":
                continue
            with contextlib.suppress(Exception):  # then it fails in the worker too, if it is run
                package = function.__globals__.get("__package__")
                name = importlib.util.resolve_name("." * level.argval + step.argval, package)
                spec = importlib.util.find_spec(name.partition(".")[0])
                if spec and spec.origin and not is_own_file(spec.origin):
                    continue
                load(name, None, None, members.argval or ())
                parts = name.split(".")
                for count in range(1, len(parts) + 1):
                    yield (part := ".".join(parts[:count])), load(part, None, None, ("__name__",))
