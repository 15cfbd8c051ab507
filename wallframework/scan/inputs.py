"""A scan's model and points as the user gave them, checked before any work starts."""

import inspect
import itertools
import numbers
import os
from array import array
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from wallframework._io.parameters import parameters_of
from wallframework.errors import InputError
from wallframework.model.base import ThermalModel
from wallframework.model.calls import require_positive
from wallframework.registry import as_parameter, find_model, is_open_ended, model_parameters
from wallframework.scan.columns import Columns
from wallframework.scan.job import GIVEN_TEMPERATURE
from wallframework.scan.point_table import PointTable
from wallframework.scan.points import Axis, Grid, Points

_CHECKED_STEPS = 1000  # of a range, besides its end: if these are whole numbers, all are


@attrs.frozen(eq=False)
class Factory:
    """What makes a model from parameters, and the values that came with it from an instance."""

    make: Any
    inherited: dict[str, Any]
    defaults: dict[str, Any]
    counts: frozenset[str]  # the parameters that are declared as int

    @classmethod
    def of(cls, model: Any) -> "Factory":
        make, inherited = find_model(model) if isinstance(model, str) else model, {}
        if isinstance(model, ThermalModel):
            make, own, accepted = type(model), parameters_of(model), model_parameters(type(model))
            if hidden := set(accepted) - set(own):
                raise InputError(
                    f"This {make.__name__} does not show its {hidden.pop()}. Scan its class, with "
                    "fixed= for the values."
                )
            inherited = {name: own[name] for name in accepted}
        elif not callable(make):
            raise InputError(
                f"Cannot scan {model!r}: give a model's name, its class or an instance."
            )
        declared = inspect.signature(make).parameters.values()
        counts = frozenset(p.name for p in declared if p.annotation in (int, "int"))
        return cls(make, inherited, model_parameters(make) | inherited, counts)

    def typed(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {name: as_parameter(name, value, self.defaults) for name, value in values.items()}

    def checked(self, name: str, value: Any) -> Any:
        """The typed value, if it is one that the model can take."""
        if name == GIVEN_TEMPERATURE and value is not None:
            require_positive(name, value)
        if value is None and isinstance(self.defaults.get(name), numbers.Number):
            raise InputError(f"The parameter {name} takes a finite number, and one is missing.")
        value = as_parameter(name, value, self.defaults)
        if name in self.counts and isinstance(value, numbers.Real) and value % 1:
            raise InputError(f"The parameter {name} takes a whole number, not {value!r}.")
        for field in attrs.fields(self.make) if _has_fields(self.make) else ():
            if field.alias == name and field.validator and not field.converter:
                _validate(field, value)
        return value

    def points(self, given: Any, as_released: bool = False) -> Points:
        columns = Columns(self.defaults, is_open_ended(self.make))
        if isinstance(given, str | os.PathLike):
            given = columns.read(given, as_released)
        elif isinstance(given, Mapping):
            given = Grid(given)
        elif hasattr(given, "itertuples"):
            given = columns.of_frame(given)
        elif isinstance(given, Sequence):
            given = PointTable.of_rows(given)
        if not isinstance(given, Points) or not given.names:
            raise InputError(
                f"points must be a Grid, a Sample, a table or a list of dicts, not {given!r}."
            )
        checked = {name: self._column(name, values) for name, values in given.listed().items()}
        return attrs.evolve(given, columns=checked) if isinstance(given, PointTable) else given

    def _column(self, name: str, values: Any) -> Any:
        if isinstance(values, list):
            return [self.checked(name, value) for value in values]
        for value in self._telling(name, values):
            self.checked(name, value)
        return values

    def _telling(self, name: str, values: Axis | array) -> Iterable[float]:
        """Those few of many numbers that stand for all."""
        if isinstance(values, array):
            fractional = (value for value in values if value % 1) if name in self.counts else ()
            return min(values), max(values), *itertools.islice(fractional, 1)
        if values.count is None and name in self.counts:
            raise InputError(f"The parameter {name} takes whole numbers: give a list, not a range.")
        steps = max((values.count or 2) - 1, 1)
        indices = [*range(min(steps, _CHECKED_STEPS)), steps] if values.count != 1 else [0]
        return [values.at(index / steps) for index in indices]


def _has_fields(make: Any) -> bool:
    return isinstance(make, type) and attrs.has(make)


def _validate(field: Any, value: Any) -> None:
    try:
        field.validator(None, field, value)
    except ValueError as error:
        raise InputError(f"The parameter {field.alias} is invalid: {error.args[0]}") from None
    except Exception:  # it needs the instance, so the point's own row will say
        return
