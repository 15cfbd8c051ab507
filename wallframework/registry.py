"""Plugins: models, strategies and scan extras by name, through pluggy and entry points."""

import abc
import importlib.metadata
import inspect
import math
import numbers
import warnings
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, TypeVar

import pluggy

from wallframework.errors import (
    InputError,
    PluginError,
    PluginWarning,
    WallFrameworkError,
    unknown_name,
)
from wallframework.model.base import ThermalModel
from wallframework.model.calls import CHOICES
from wallframework.model.files import run_file
from wallframework.model.own_code import located

GROUP = "wallframework"
hookimpl = pluggy.HookimplMarker(GROUP)
_hookspec = pluggy.HookspecMarker(GROUP)
Chosen = TypeVar("Chosen")


class Strategy(abc.ABC):  # noqa: B024
    """The base of every replaceable stage. Each kind is an abstract subclass of it."""


class _Hooks:
    @_hookspec
    def wallframework_models(self) -> Any:
        """A dict of name to `ThermalModel` subclass."""

    @_hookspec
    def wallframework_strategies(self) -> Any:
        """A dict of name to strategy class."""

    @_hookspec
    def wallframework_scan_extras(self) -> Any:
        """A dict of name to `ScanExtra` subclass."""


def available_models() -> dict[str, type[ThermalModel]]:
    """List the installed models. The plugins' entry points are read afresh each time.

    Returns
    -------
    dict of str to type
        Each model's class by its registered name, in alphabetical order.

    Raises
    ------
    PluginError
        If two plugins give the same name. A broken plugin is left out with a `PluginWarning`.

    Examples
    --------
    >>> wf.available_models()["quartic"].__name__
    'Quartic'
    """
    return dict(sorted(discover("models", ThermalModel).items()))


def available_strategies() -> dict[str, type]:
    """List the installed strategies of every kind, detectors included.

    Returns
    -------
    dict of str to type
        Each strategy's class by its registered name, in alphabetical order. A name that two kinds
        share has the form ``"kind:name"`` for one of them.

    Raises
    ------
    PluginError
        If two plugins give the same name. A broken plugin is left out with a `PluginWarning`.

    Examples
    --------
    >>> wf.available_strategies()["fast"].__name__
    'FastFinder'
    """
    return dict(sorted(discover("strategies", Strategy).items()))


def load_model(name: str, /, **parameters: Any) -> ThermalModel:
    """Make a model from its registered name, or from a file.

    Parameters
    ----------
    name : str
        One of `available_models`, or ``"path/to/file.py:ClassName"``. The name of the class may be
        left out if the file defines one model only.
    **parameters
        Values for the model's parameters, in its own unit of energy. The others keep their
        defaults.

    Returns
    -------
    ThermalModel
        An instance of the model.

    Raises
    ------
    InputError
        If the name, the file or a parameter is unknown, or the model refuses a value.
    PluginError
        If the file cannot be imported, or two plugins give the same name.

    Examples
    --------
    >>> wf.load_model("sm-singlets", lambda_hs=0.8).n_singlets
    4
    """
    return build_model(find_model(name), parameters)


def find_model(name: str) -> type[ThermalModel]:
    if not isinstance(name, str):
        raise InputError(f"A model's name is text, not {name!r}.")
    path, _, class_name = name.rpartition(":")
    if path.endswith(".py") or name.endswith(".py"):
        return _from_file(*((path, class_name) if path.endswith(".py") else (name, "")))
    models = available_models()
    if name not in models:
        raise unknown_name("model", name, models)
    return models[name]


def name_of(model: Any) -> str:
    """Of a model's class, or of whatever else makes a model."""
    return getattr(model, "__name__", type(model).__name__)


def model_parameters(model: Any) -> dict[str, Any]:
    """The parameters that a model's class takes, with their defaults."""
    accepted = inspect.signature(model).parameters.values()
    return {p.name: p.default for p in accepted if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}


def is_open_ended(model: Any) -> bool:
    return any(p.kind is p.VAR_KEYWORD for p in inspect.signature(model).parameters.values())


def require_parameters(model: Any, names: Any) -> None:
    """Refuse a name that the model does not take, and the lack of one that it needs."""
    known = model_parameters(model)
    for name in names:
        if name not in known and not is_open_ended(model):
            raise unknown_name(f"{name_of(model)} parameter", name, known)
    if missing := [
        name
        for name, default in known.items()
        if default is inspect.Parameter.empty and name not in names
    ]:
        raise InputError(f"{name_of(model)} needs a value for {', '.join(missing)}.")


def as_parameter(name: str, value: Any, defaults: Mapping[str, Any]) -> Any:
    """A typed or tabulated value, as the kind of thing that the parameter's default is."""
    default = defaults.get(name)
    if isinstance(value, str):
        if isinstance(default, bool) and value.lower() in ("true", "false"):
            return value.lower() == "true"
        if isinstance(default, numbers.Number):
            raise InputError(f"The parameter {name} takes a finite number, not {value!r}.")
        if name in CHOICES and (value := value.lower()) not in CHOICES[name]:
            raise unknown_name(f"choice of {name}", value, CHOICES[name])
        return value
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        if not math.isfinite(value):
            raise InputError(f"The parameter {name} takes a finite number, not {value!r}.")
        if type(default) is float or (type(default) is int and float(value).is_integer()):
            return type(default)(value)  # type: ignore[arg-type]
    return value


def build_model(model: Any, parameters: Mapping[str, Any]) -> ThermalModel:
    require_parameters(model, parameters)
    defaults = model_parameters(model)
    try:
        return model(
            **{name: as_parameter(name, value, defaults) for name, value in parameters.items()}
        )
    except WallFrameworkError:
        raise
    except Exception as error:
        raise InputError(f"{name_of(model)} cannot be made: {located(error)}") from error


def resolve_strategy(choice: Any, base: type[Chosen]) -> Chosen:
    """An instance of ``base``, from one or from a registered name."""
    if isinstance(choice, base):
        return choice
    if not isinstance(choice, str):
        raise InputError(
            f"Expected an instance of {base.__name__} or a registered name, not {choice!r}."
        )
    known = strategies_of(base)
    if choice not in known:
        raise unknown_name(base.__name__, choice, known)
    require_parameters(known[choice], ())
    return known[choice]()


def strategies_of(base: type[Chosen]) -> dict[str, type[Chosen]]:
    """Those of one kind. A name that two kinds share is registered as "kind:name" for one."""
    own = ((name, cls) for name, cls in available_strategies().items() if issubclass(cls, base))
    return {name.rpartition(":")[2]: cls for name, cls in own}


def _kinds_of(base: type) -> str:
    kinds = base.__subclasses__() if base is Strategy else [base]
    return " or ".join(sorted(kind.__name__ for kind in kinds))


def discover(kind: str, base: type) -> dict[str, Any]:
    """What the hook ``wallframework_KIND`` of every plugin offers. This is slow: call it once."""
    found: dict[str, Any] = {}
    owners: dict[str, str] = {}
    for entry in importlib.metadata.entry_points(group=GROUP):
        owner = f"{entry.name!r} ({entry.value})"
        try:
            offered = _offered(entry.load(), kind, base)
        except (Exception, SystemExit) as error:
            message = (
                f"The plugin {owner} is broken and was left out: {type(error).__name__}: {error}"
            )
            warnings.warn(message, PluginWarning, stacklevel=3)
            continue
        for name, cls in offered.items():
            if found.setdefault(name, cls) is not cls:
                raise PluginError(
                    f"The name {name!r} is given by both plugins {owners[name]} and {owner}. "
                    "Uninstall or rename one."
                )
            owners[name] = owner
    return found


def _offered(plugin: object, kind: str, base: type) -> dict[str, type]:
    """What one plugin registers. Each has a manager of its own, so that it fails alone."""
    manager = pluggy.PluginManager(GROUP)
    manager.add_hookspecs(_Hooks)
    manager.register(plugin)
    manager.check_pending()
    if not manager.get_hookcallers(plugin):
        raise PluginError("it has no function marked with @wallframework.hookimpl")
    offered: dict[str, type] = {}
    for answer in getattr(manager.hook, f"wallframework_{kind}")():
        if not isinstance(answer, Mapping):
            raise PluginError(f"wallframework_{kind}() must return a dict of name to class")
        for name, cls in answer.items():
            if not (isinstance(name, str) and isinstance(cls, type) and issubclass(cls, base)):
                raise PluginError(f"{name!r} is no subclass of {_kinds_of(base)}")
            if inspect.isabstract(cls):
                lacking = sorted(vars(cls)["__abstractmethods__"])
                raise PluginError(f"{name!r} lacks {', '.join(lacking)}")
        offered |= answer
    return offered


def _from_file(path: str, class_name: str) -> type[ThermalModel]:
    module = run_file(path)
    models = {
        name: value
        for name, value in vars(module).items()
        if isinstance(value, type)
        and issubclass(value, ThermalModel)
        and (value.__module__ == module.__name__ or name == class_name)
    }
    if not class_name and len(models) == 1:
        return next(iter(models.values()))
    if class_name not in models:
        raise unknown_name(f"model class in {path}", class_name, models)
    return models[class_name]
