"""Running a scan."""

import collections
import contextlib
import inspect
import itertools
import numbers
import os
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from wallframework.errors import InputError
from wallframework.model.base import ThermalModel
from wallframework.model.calls import parameters_of, require_positive
from wallframework.pipeline import WallVelocityPipeline
from wallframework.registry import as_parameter, find_model, model_parameters, require_parameters
from wallframework.results.plain import described, plain
from wallframework.scan import store
from wallframework.scan.executors import Task, local_cores, run_locally, run_on_dask
from wallframework.scan.fingerprint import source_hash
from wallframework.scan.job import FAILED, GIVEN_TEMPERATURE, Job
from wallframework.scan.points import Grid, Points, Table
from wallframework.scan.results import ScanResults, load_scan
from wallframework.tables import read_table
from wallframework.version import __version__

_CHUNK = 2000


def scan(
    model: Any,
    points: Any,
    out: str | os.PathLike,
    *,
    fixed: Mapping[str, Any] | None = None,
    pipeline: WallVelocityPipeline | None = None,
    workers: int | None = None,
    client: Any = None,
    time_limit: float = 60.0,
    retry_failed: bool = False,
    progress: bool = True,
) -> ScanResults:
    """Run the pipeline on many points, saving each to the file ``out``. The same call resumes.

    model: a name as for `load_model`, a class, an instance whose other parameters are kept, or a
        function from parameters to a model or an equation of state.
    points: a `Grid` (or its dict), a `Sample`, a table's path, a DataFrame or a list of dicts.
        Besides the model's parameters they may set ``nucleation_temperature``.
    fixed: parameter values for every point.
    workers: the number of local processes. By default, one for each core.
    client: a Dask ``Client`` or a scheduler's address, instead of local processes.
    time_limit: seconds for one point, after which it becomes a failed row.
    retry_failed: compute the failed rows again.
    """
    import cloudpickle
    from tqdm import tqdm

    factory, inherited = _factory(model)
    defaults = model_parameters(factory) | inherited
    points, fixed = _as_points(points, defaults), dict(fixed or {})
    if twice := set(fixed) & set(points.names):
        raise InputError(f"The parameter {twice.pop()} is both fixed and scanned.")
    fixed = inherited | {name: as_parameter(name, value, defaults) for name, value in fixed.items()}
    require_parameters(
        factory, [name for name in (*points.names, *fixed) if name != GIVEN_TEMPERATURE]
    )
    time_limit = require_positive("time_limit", time_limit)
    if workers is not None and not (isinstance(workers, numbers.Integral) and workers > 0):
        raise InputError(f"workers must be a whole number, 1 or more, not {workers!r}.")
    if not isinstance(pipeline := pipeline or WallVelocityPipeline(), WallVelocityPipeline):
        raise InputError(f"pipeline must be a WallVelocityPipeline, not {pipeline!r}.")
    job = Job(factory, fixed, pipeline)
    try:
        payload = cloudpickle.dumps(job)
    except Exception as error:
        raise InputError(f"The model or a strategy cannot be sent to workers: {error}") from error

    with store.writing(out, _metadata(job, points, defaults, time_limit)) as opened:
        counts = collections.Counter(opened.counts())
        if retry_failed:
            del counts[FAILED]
        tasks = _pending(opened, points, defaults, retry_failed)
        if client is None:
            batches = run_locally(
                tasks, payload, time_limit, min(workers or local_cores(), len(points))
            )
        else:
            batches = run_on_dask(tasks, payload, time_limit, client)
        bar = tqdm(
            total=len(points),
            initial=counts.total(),
            unit="point",
            postfix=dict(counts),
            disable=not progress,
            mininterval=0.5,
        )
        with bar, contextlib.closing(batches):
            for rows in batches:
                opened.save(rows)
                counts.update(row.outcome for row in rows)
                bar.set_postfix(counts, refresh=False)
                bar.update(len(rows))
    return load_scan(out)


def _factory(model: Any) -> tuple[Any, dict[str, Any]]:
    """What makes a model from parameters, and the parameter values that come with it."""
    if isinstance(model, str):
        return find_model(model), {}
    if isinstance(model, ThermalModel):
        own, accepted = parameters_of(model), model_parameters(type(model))
        if hidden := set(accepted) - set(own):
            raise InputError(
                f"This {type(model).__name__} does not show its {hidden.pop()}. Scan its class, "
                "with fixed= for the values."
            )
        return type(model), {name: own[name] for name in accepted}
    if not callable(model):
        raise InputError(f"Cannot scan {model!r}: give a model's name, its class or an instance.")
    return model, {}


def _as_points(points: Any, defaults: Mapping[str, Any]) -> Points:
    if isinstance(points, str | os.PathLike):
        columns = {name: name for name in (*defaults, GIVEN_TEMPERATURE)}
        words = [name for name, default in defaults.items() if isinstance(default, str | bool)]
        points = Table(read_table(points, columns, words))
    elif isinstance(points, Mapping):
        points = Grid(points)
    elif hasattr(points, "itertuples"):
        points = Table.of_rows(points.to_dict("records"))
    elif isinstance(points, Sequence):
        points = Table.of_rows(points)
    if not isinstance(points, Points) or not points.names:
        raise InputError(
            f"points must be a Grid, a Sample, a table or a list of dicts, not {points!r}."
        )
    # A value of the wrong kind is refused now, not hours into the scan.
    listed = points.columns if isinstance(points, Table) else getattr(points, "axes", {})
    checked = {
        name: [as_parameter(name, v, defaults) for v in values]
        for name, values in listed.items()
        if isinstance(values, list)
    }
    return Table(checked) if isinstance(points, Table) else points


def _metadata(
    job: Job, points: Points, defaults: Mapping[str, Any], time_limit: float
) -> dict[str, Any]:
    constant = {**defaults, **job.fixed}
    constant = {
        k: v
        for k, v in constant.items()
        if k not in points.names and v is not inspect.Parameter.empty
    }
    strategies = {
        field.name: getattr(job.pipeline, field.name)
        for field in attrs.fields(WallVelocityPipeline)
    }
    return {
        "model": getattr(job.model, "__name__", type(job.model).__name__),
        "scanned": list(points.names),
        "points": points.identity(),
        "size": len(points),
        "fixed": plain(constant),
        "strategies": {
            role: strategy and described(strategy) for role, strategy in strategies.items()
        },
        "source_hash": source_hash(job.model),
        # JSON cannot show all of a user's strategy, or of an object passed as a parameter.
        "settings_source_hash": source_hash(
            [
                job.pipeline,
                {
                    k: v
                    for k, v in sorted(constant.items())
                    if not isinstance(v, numbers.Number | str)
                },
            ]
        ),
        "time_limit": time_limit,
        "version": __version__,
    }


def _pending(
    opened: store.Store, points: Points, defaults: Mapping[str, Any], retry_failed: bool
) -> Iterator[Task]:
    numbered = enumerate(points)
    for start in range(0, len(points), _CHUNK):
        done = opened.finished(start, start + _CHUNK, with_failed=not retry_failed)
        for index, values in itertools.islice(numbered, _CHUNK):
            if index not in done:
                yield (
                    index,
                    {name: as_parameter(name, value, defaults) for name, value in values.items()},
                )
