"""The costly results that a scan computes only on request, and how plugins add their own."""

import abc
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from wallframework._io.plain import plain
from wallframework.errors import InputError, PluginError, WallFrameworkError, unknown_name
from wallframework.model.own_code import located
from wallframework.registry import discover, require_parameters
from wallframework.results.result import WallVelocityResult
from wallframework.warning_codes import CodedWarning, as_warnings

#: What `ScanExtra.compute` returns: values by column or in the columns' order, and warnings.
Computed = tuple[Mapping[str, Any] | Sequence[Any], Iterable[str]]


class ScanExtra(abc.ABC):
    """Further columns of a scan, computed from each point's result on request.

    A subclass sets `columns` and defines `compute`. A plugin registers it by name in the hook
    ``wallframework_scan_extras``, and ``extras=`` or ``--with`` then takes that name. ``extras=``
    also takes an instance. The scan adds a column ``NAME_notes`` for the warnings.

    Attributes
    ----------
    columns : sequence of str
        The names of its columns. None may be the name of a parameter or of another result.
    name : str, optional
        What an instance is called in the scan's file. By default it is the name of the class, in
        lower case with underscores. A registered extra has the name under which it is registered.

    Examples
    --------
    >>> class Supercooling(wf.ScanExtra):
    ...     columns = ("supercooling",)
    ...
    ...     def compute(self, result):
    ...         if result.nucleation_temperature is None:
    ...             raise wf.NoWallError("Nothing nucleates at this point.")
    ...         ratio = result.nucleation_temperature / result.critical_temperature
    ...         return {"supercooling": 1 - ratio}, []
    >>> results = wf.scan(
    ...     "quartic", {"e": [0.03]}, "extra.db", extras=[Supercooling()], progress=False
    ... )
    >>> print(f"{results.to_dataframe().supercooling[0]:.4f}")
    0.0093
    """

    columns: Sequence[str]
    name: str

    @abc.abstractmethod
    def compute(self, result: WallVelocityResult) -> Computed:
        """Compute the columns of one point. This runs in a worker, under the scan's time limit.

        Parameters
        ----------
        result : WallVelocityResult
            The point's result, whatever its outcome.

        Returns
        -------
        values : dict or sequence
            Numbers, booleans or text, by column or in the order of `columns`. A cell is left empty
            for None, and for a column that the dict leaves out.
        warnings : iterable of str
            Sentences for the notes. Give a `CodedWarning` to have its code in ``warning_codes``.

        Raises
        ------
        NoWallError
            If the extra does not apply to this point. The message becomes the note. Any other
            error marks the extra as failed there, and ``retry_failed`` computes it again.
        """


class Requested(NamedTuple):
    """An extra that a scan was asked for, with the columns that it had then."""

    extra: ScanExtra
    columns: tuple[str, ...]

    @property
    def is_built_in(self) -> bool:
        return type(self.extra).__module__.partition(".")[0] == "wallframework"

    def compute(
        self, result: WallVelocityResult
    ) -> tuple[dict[str, Any], tuple[CodedWarning, ...]]:
        """The values by column as JSON data, and the warnings."""
        answer, method = self.extra.compute(result), f"{type(self.extra).__name__}.compute"
        if not _is_values_and_warnings(answer):
            raise PluginError(f"{method} must return (values, warnings), not {answer!r:.80}.")
        values, warnings = answer
        if not isinstance(values, Mapping):
            if len(values := list(values)) != len(self.columns):
                raise PluginError(
                    f"{method} gave {len(values)} values for {len(self.columns)} columns."
                )
            values = dict(zip(self.columns, values, strict=True))
        if unknown := [name for name in values if name not in self.columns]:
            raise PluginError(f"{method} gave {unknown[0]!r}, which is not among its columns.")
        return {name: plain(values.get(name)) for name in self.columns}, as_warnings(warnings)


def _is_values_and_warnings(answer: Any) -> bool:
    if not isinstance(answer, tuple | list) or len(answer) != 2 or isinstance(answer[0], str):
        return False
    return all(isinstance(part, Iterable) for part in answer)


def as_extras(given: str | ScanExtra | Iterable[str | ScanExtra]) -> dict[str, Requested]:
    """The extras by name. Plugins are looked for once, and only if a name is given."""
    choices = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    names = dict.fromkeys(_normal(choice) for choice in choices if isinstance(choice, str))
    registered = _registered() if names else {}
    if unknown := [name for name in names if name not in registered]:
        raise unknown_name("extra result", unknown[0], registered)
    # In the order of their registration, so that the columns do not depend on the order asked for.
    extras = {name: _made(cls) for name, cls in registered.items() if name in names}
    for choice in choices:
        if isinstance(choice, ScanExtra):
            if extras.setdefault(name := _name_of(choice), choice) is not choice:
                raise InputError(f"Two extras are called {name!r}. Give one another name.")
        elif not isinstance(choice, str):
            raise InputError(
                f"extras takes registered names and instances of ScanExtra, not {choice!r}."
            )
    return {name: Requested(extra, _columns_of(name, extra)) for name, extra in extras.items()}


def _name_of(extra: ScanExtra) -> str:
    default = re.sub(r"(?<=[a-z\d])(?=[A-Z])", "_", type(extra).__name__).lower()
    return _normal(getattr(extra, "name", default))


def _normal(name: str) -> str:
    if not isinstance(name, str) or not name:
        raise InputError(f"The name of an extra must be a word, not {name!r}.")
    return name.replace("-", "_")


def _registered() -> dict[str, type[ScanExtra]]:
    found: dict[str, type[ScanExtra]] = {}
    for name, cls in discover("scan_extras", ScanExtra).items():
        if found.setdefault(_normal(name), cls) is not cls:
            raise PluginError(
                f"Two plugins give an extra called {_normal(name)!r}. Uninstall or rename one."
            )
    return found


def _made(cls: type[ScanExtra]) -> ScanExtra:
    require_parameters(cls, ())
    try:
        return cls()
    except WallFrameworkError:
        raise
    except Exception as error:
        raise PluginError(f"The extra {cls.__name__} cannot be made: {located(error)}") from error


def _columns_of(name: str, extra: ScanExtra) -> tuple[str, ...]:
    columns = getattr(extra, "columns", None)
    if isinstance(columns, Iterable) and not isinstance(columns, str):
        names = tuple(columns)
        if all(isinstance(column, str) and column for column in names):
            return names
    raise PluginError(
        f'The columns of the extra {name!r} must be a tuple of names, such as ("ratio",), not '
        f"{columns!r}."
    )
