"""The parameters of models and strategies, as results and scans record them."""

import dataclasses
from typing import Any

import attrs

#: Marks a field that is recorded only if it is not at its default, so that older scans resume.
IF_GIVEN = {"recorded": "if given"}


def parameters_of(value: Any) -> dict[str, Any]:
    """The parameters of a model or strategy, whichever way its class was written."""
    if attrs.has(type(value)):
        given = {f: getattr(value, f.name) for f in attrs.fields(type(value)) if f.init}
        return {f.alias: v for f, v in given.items() if f.metadata != IF_GIVEN or v != f.default}
    if dataclasses.is_dataclass(value):
        return {f.name: getattr(value, f.name) for f in dataclasses.fields(value) if f.init}
    return {k: v for k, v in getattr(value, "__dict__", {}).items() if not k.startswith("_")}
