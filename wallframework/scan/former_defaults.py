"""Defaults of strategies that have changed. A scan goes on with those that it was begun with."""

import copy
import logging
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs

from wallframework._io.parameters import parameters_of
from wallframework.nucleation.criterion import HubbleCriterion
from wallframework.scan.job import Job
from wallframework.scan.settings import strategies_of
from wallframework.thermo.universe import REDUCED_PLANCK_MASS


class _Change(NamedTuple):
    owner: type
    parameter: str
    former: float
    present: float


_CHANGES = (_Change(HubbleCriterion, "planck_mass", 2.435e18, REDUCED_PLANCK_MASS),)
_MOST_DEPTH = 5  # of strategies inside strategies


def as_begun(path: object, stored: Mapping[str, Any], job: Job) -> Job:
    """The job with the former defaults, if they are all that sets it apart from the file's."""
    for change in _CHANGES:
        if not stored or stored["strategies"] == strategies_of(job.pipeline):
            break
        former = _undone(change, job.pipeline, 0)
        if stored["strategies"] == strategies_of(former):
            logging.getLogger(__name__).warning(
                "%s was begun with the former default %s = %g of %s. It goes on with that value, "
                "so that its rows agree.",
                path,
                change.parameter,
                change.former,
                change.owner.__name__,
            )
            return attrs.evolve(job, pipeline=former)
    return job


def _undone(change: _Change, strategy: Any, depth: int) -> Any:
    if isinstance(strategy, change.owner):
        if math.isclose(getattr(strategy, change.parameter), change.present, rel_tol=1e-12):
            return _with(strategy, change.parameter, change.former)
    elif depth < _MOST_DEPTH:
        for name, part in parameters_of(strategy).items():
            former = _undone(change, part, depth + 1)
            if former is not part and hasattr(strategy, name):
                strategy = _with(strategy, name, former)
    return strategy


def _with(strategy: Any, name: str, value: Any) -> Any:
    """A changed copy, however the strategy's class was written."""
    changed = copy.copy(strategy)
    object.__setattr__(changed, name, value)
    return changed
