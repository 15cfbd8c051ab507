"""Telling a user's code from that of Python, of installed libraries and of wallframework."""

import functools
import os
import sys
import sysconfig
import traceback
from pathlib import Path
from types import ModuleType

_NOT_OWN = (Path(sysconfig.get_path("stdlib")).resolve(), Path(__file__).resolve().parents[1])


@functools.cache
def is_own_file(file: str | None) -> bool:
    if not file or file in ("built-in", "frozen") or file.startswith("<"):
        return False
    path = Path(file).resolve()
    installed = {"site-packages", "dist-packages"} & set(path.parts)
    return not installed and not any(map(path.is_relative_to, _NOT_OWN))


def file_of(module: ModuleType) -> str | None:
    """The module's file, or a folder of it if it has none."""
    members = vars(module)  # not getattr, which would wake a lazy module
    return members.get("__file__") or next(iter(members.get("__path__") or ()), None)


def is_own_module(name: str) -> bool:
    module = sys.modules.get(name)
    return isinstance(module, ModuleType) and is_own_file(file_of(module))


def place_of(error: BaseException) -> str:
    """The file and line of the last of the user's code that the error passed through, if any."""
    places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        places.append((error.filename, error.lineno))
    own = [f" ({os.path.basename(file)}, line {n})" for file, n in places if is_own_file(file)]
    return own[-1] if own else ""


def located(error: BaseException) -> str:
    """The error with its class and its place."""
    # The validators of attrs add themselves to their errors' arguments.
    text = error.args[0] if isinstance(error, ValueError | SyntaxError) and error.args else error
    return f"{type(error).__name__}: {text}{place_of(error)}"
