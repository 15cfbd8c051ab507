"""Calls into a user's model, with errors that say what went wrong and where."""

import math
import numbers
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from wallframework._numerics import EPSILON, Array
from wallframework.errors import InputError, ModelError, WallFrameworkError
from wallframework.model.base import ThermalModel
from wallframework.model.own_code import place_of

CHOICES = {
    "thermal_functions": ("full", "high-temperature"),
    "daisy": ("none", "parwani", "arnold-espinosa"),
    "renormalisation": ("msbar", "on-shell"),
}
_RANGES = "If the model holds in a range only, set temperature_range or field_ranges on it."
_BEYOND_A_TABLE = re.compile(r"interpolation range|out of (bounds in|range$)|outside|math domain")


def is_positive(value: object) -> bool:
    return isinstance(value, numbers.Real) and 0 < float(value) < math.inf


def require_positive(name: str, value: Any) -> float:
    if isinstance(value, bool) or not is_positive(value):
        raise InputError(f"{name} must be a positive, finite number, not {value!r}.")
    return float(value)


def validate_settings(model: ThermalModel) -> None:
    """Refuse a model whose declarations make no sense, before anything is computed."""
    if not isinstance(model, ThermalModel):
        advice = {type: " Call the class to make one.", str: " Use load_model for a name."}
        hint = next((text for kind, text in advice.items() if isinstance(model, kind)), "")
        raise InputError(f"Expected an instance of ThermalModel, not {model!r}.{hint}")
    name = type(model).__name__
    names = getattr(model, "field_names", None)
    if not names or isinstance(names, str) or not all(isinstance(n, str) for n in names):
        raise ModelError(f'{name}.field_names must be a tuple such as ("phi",), not {names!r}.')
    for setting, choices in CHOICES.items():
        if (value := getattr(model, setting)) not in choices:
            raise ModelError(f"{name}.{setting} is {value!r}. Known: {', '.join(choices)}.")
    for setting in ("renormalisation_scale", "field_scale"):
        if (value := getattr(model, setting)) is not None and not is_positive(value):
            raise ModelError(f"{name}.{setting} must be positive or None, not {value!r}.")
    if not _is_finite(model.light_dof):
        raise ModelError(f"{name}.light_dof must be a finite number, not {model.light_dof!r}.")
    span = model.temperature_range
    if span is not None and not (
        np.shape(span) == (2,) and all(map(is_positive, span)) and span[0] < span[1]
    ):
        raise ModelError(f"{name}.temperature_range must be (low, high) above 0, not {span!r}.")
    if any(np.shape(guess) != (len(names),) for guess in model.phase_guesses):
        raise ModelError(f"Each of {name}.phase_guesses needs one value for each of {names}.")
    if (ranges := model.field_ranges) is not None and not _one_each(ranges, names, _is_range):
        raise ModelError(
            f"{name}.field_ranges needs one (low, high) for each of {names}, with low < high and "
            f"None for no limit, not {ranges!r}."
        )
    if (vacuum := model.physical_vacuum) is not None and not _one_each(vacuum, names, _is_finite):
        raise ModelError(
            f"{name}.physical_vacuum needs one number for each of {names}, not {vacuum!r}."
        )


def _one_each(values: Any, names: Sequence[Any], is_valid: Callable[[Any], bool]) -> bool:
    listed = isinstance(values, Sequence) or (isinstance(values, np.ndarray) and values.ndim > 0)
    return listed and len(values) == len(names) and all(map(is_valid, values))


def _is_finite(value: Any) -> bool:
    return isinstance(value, numbers.Real) and math.isfinite(value)


def _is_range(pair: Any) -> bool:
    if not _one_each(pair, "lh", lambda end: end is None or isinstance(end, numbers.Real)):
        return False
    low, high = pair
    return (-math.inf if low is None else low) < (math.inf if high is None else high)


def describe_point(names: Sequence[str], fields: Array, temperature: Any = None) -> str:
    parts = [f"{name} = {value:.6g}" for name, value in zip(names, fields, strict=True)]
    if temperature is not None:
        parts.append(f"T = {temperature:.6g}")
    return ", ".join(parts)


def call(method: Callable[..., Any], *arguments: Array) -> Any:
    """Call a model's method. Its NaNs are reported by the caller, with more to say than NumPy."""
    try:
        with np.errstate(all="ignore"):
            return method(*arguments)
    except WallFrameworkError:
        raise
    except Exception as error:
        name = getattr(method, "__qualname__", method)
        message = f"{name}{place_of(error)} raised {type(error).__name__}: {error}."
        if _BEYOND_A_TABLE.search(str(error)):
            message += f" {_RANGES}"
        elif arguments and isinstance(error, TypeError | ValueError | IndexError):
            message += (
                f" It was given fields of shape {arguments[0].shape}, one row for each field name, "
                "and must work on whole arrays (numpy functions, not math or if)."
            )
        raise ModelError(message) from error


def as_values(
    value: Any, what: str, names: Sequence[str], fields: Array, temperature: Array
) -> Array:
    """One real number for each of the points (n, N), or one for all of them."""
    try:
        array = np.asarray(value)
    except ValueError:
        array = np.array(None)
    if array.shape in ((), fields.shape[1:]) and array.dtype.kind == "f":
        return array if array.itemsize >= 8 else array.astype(float)
    if array.dtype.kind not in "fiuc":
        problem = f"is {value!r}, not a number,"
    elif array.shape not in ((), fields.shape[1:], (1, *fields.shape[1:])):
        problem = f"has shape {array.shape}, not {fields.shape[1:]} (that of one field),"
    else:
        return array.real.astype(np.result_type(array.real, float)).reshape(array.shape[-1:])
    where = describe_point(names, fields[:, 0], temperature[0])
    raise ModelError(f"{what} {problem} for the points that start at {where}.")


def with_limits_at_zero(evaluate: Callable[[Array], Array], points: Array, values: Array) -> Array:
    """The values (..., M), with a limit such as that of φ⁴ ln φ² in place of a NaN at φ = 0."""
    failed = np.isnan(values).reshape(-1, points.shape[1]).any(axis=0) & (points == 0).any(axis=0)
    if not failed.any():
        return values
    values, singular = values.copy(), points[:, failed]
    beside = evaluate(np.where(singular == 0, EPSILON**2 * np.abs(singular).max(axis=0), singular))
    values[..., failed] = np.where(np.isnan(values[..., failed]), beside, values[..., failed])
    return values


def require_finite(
    values: Array, what: str, names: Sequence[str], fields: Array, temperature: Array
) -> None:
    if not np.isfinite(values).all():
        values = np.broadcast_to(values, fields.shape[1:])
        index = np.flatnonzero(~np.isfinite(values))[0]
        where = describe_point(names, fields[:, index], temperature[index % len(temperature)])
        raise ModelError(
            f"{what} is {'NaN' if np.isnan(values[index]) else 'infinite'} at {where}. Look for a "
            "parameter that is not finite, or a root or logarithm of a negative number. " + _RANGES
        )
