"""Everything that can go wrong. A physical outcome is a result, never one of these."""

import contextlib
import difflib
import importlib
from collections.abc import Iterable, Iterator
from types import ModuleType


class WallFrameworkError(Exception):
    """The base of every error that wallframework raises on purpose.

    Catch it to go on past a bad point. A physical outcome, such as a runaway, is never an error.
    """


class InputError(WallFrameworkError, ValueError):
    """An argument, a name or a file cannot be used as given."""


class ModelError(WallFrameworkError):
    """No transition can be computed for the model.

    Its potential may be unbounded below, be NaN somewhere, or lack the radiation pressure.
    """


class UnboundedError(ModelError):
    """The potential is unbounded below."""


class PluginError(WallFrameworkError):
    """Two plugins claim one name, a plugin breaks its contract, or a model's file does not load."""


class NoWallError(WallFrameworkError):
    """The wall, fluid profile or spectrum that was asked for does not exist.

    This is physics and not a failure. The message gives the reason.
    """


class ScanError(WallFrameworkError):
    """A scan cannot start or go on. What its file already holds is intact."""


class NumericalError(WallFrameworkError):
    """A solver did not converge, or its output broke a conservation law or a bound.

    Parameters
    ----------
    stage : str
        The stage of the chain in which it happened, such as ``"nucleation"``. It is kept as the
        attribute ``stage``.
    problem : str
        What went wrong, at which values, and what to try.

    Examples
    --------
    >>> print(wf.NumericalError("friction", "my fit diverges at v_w = 0.99."))
    friction: my fit diverges at v_w = 0.99.
    """

    def __init__(self, stage: str, problem: str) -> None:
        super().__init__(stage, problem)
        self.stage = stage

    def __str__(self) -> str:
        return f"{self.stage}: {self.args[1]}"


class PluginWarning(UserWarning):
    """A plugin is broken and was left out."""


@contextlib.contextmanager
def stage(name: str) -> Iterator[None]:
    """Give a stray arithmetic failure the name of the stage in which it happened."""
    try:
        yield
    except WallFrameworkError:
        raise
    except (ArithmeticError, ValueError) as error:
        raise NumericalError(
            name,
            f"{type(error).__name__}: {error}. 'wallframework check' may find the cause in the "
            "model.",
        ) from error


def unknown_name(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones, which it lists."""
    choices = sorted(known)
    close = difflib.get_close_matches(str(name), choices, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return InputError(f"Unknown {kind} {name!r}.{hint} Known: {', '.join(choices) or 'none'}.")


def optional_import(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"This needs {module.partition('.')[0]}, which cannot be imported ({error}). "
            f'In the wallframework checkout, run: pip install ".[{extra}]"'
        ) from error
