"""Running a scan."""

import collections
import contextlib
import logging
import numbers
import os
from collections.abc import Generator, Iterable, Mapping, Sequence
from typing import Any

from wallframework._io.plain import plain
from wallframework.errors import InputError
from wallframework.model.calls import require_positive
from wallframework.pipeline import WallVelocityPipeline
from wallframework.registry import require_parameters
from wallframework.scan import probes, store
from wallframework.scan.executors import local_cores, run_locally, run_on_dask
from wallframework.scan.extras import as_extras
from wallframework.scan.inputs import Factory
from wallframework.scan.job import GIVEN_TEMPERATURE, Job
from wallframework.scan.plan import Plan
from wallframework.scan.results import ScanResults, load_scan
from wallframework.scan.row import FAILED, Row
from wallframework.scan.scouting import scout
from wallframework.scan.settings import refusal
from wallframework.version import __version__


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
    extend: bool = False,
    extras: str | Iterable[str] = (),
    progress: bool = True,
) -> ScanResults:
    """Run the pipeline on many points, saving each to the file ``out``. The same call resumes.

    model: a name as for `load_model`, a class, an instance whose other parameters are kept, or a
        function from parameters to a model or an equation of state.
    points: a `Grid` (or its dict), a `Sample`, a table's path, a DataFrame or a list of dicts.
        Besides the model's parameters they may set ``nucleation_temperature``. None means the
        rows that the file holds, for ``extras`` or ``retry_failed``.
    fixed: parameter values for every point.
    workers: the number of local processes. By default, one for each core.
    client: a Dask ``Client`` or a scheduler's address, instead of local processes.
    time_limit: seconds for one point, after which it becomes a failed row; and for each extra.
    retry_failed: compute the failed rows and extras again.
    extend: add those of the points that a finished scan does not hold yet.
    extras: the names of costly results to add to every row, such as "exact_wall".
    """
    factory, extras = Factory.of(model), as_extras(extras)
    time_limit = require_positive("time_limit", time_limit)
    if workers is not None and not (isinstance(workers, numbers.Integral) and workers > 0):
        raise InputError(f"workers must be a whole number, 1 or more, not {workers!r}.")
    if not isinstance(pipeline := pipeline or WallVelocityPipeline(), WallVelocityPipeline):
        raise InputError(f"pipeline must be a WallVelocityPipeline, not {pipeline!r}.")
    fixed = {name: factory.checked(name, value) for name, value in (fixed or {}).items()}
    if points is None and (extras or retry_failed):
        stored = load_scan(out).metadata
        scanned, fixed = stored["scanned"], _changed(stored["fixed"], factory) | fixed
    else:
        scanned = (points := factory.points(points)).names
    if twice := set(fixed) & set(scanned):
        raise InputError(f"The parameter {twice.pop()} is given twice: fixed and scanned.")
    job = Job(factory.make, factory.inherited | fixed, pipeline)
    require_parameters(job.model, [n for n in (*scanned, *job.fixed) if n != GIVEN_TEMPERATURE])

    with store.writing(out) as opened:
        plan = Plan.of(opened, job, factory, points, extend)
        examples = plan.examples(opened)
        worker, behaviours = scout(job, examples, time_limit)
        with contextlib.closing(worker):
            opened.record(
                {"time_limit": time_limit, "version": __version__}
                | plan.metadata
                | {"probes": _probes(opened, examples, behaviours)}
                | {"extras": list(dict.fromkeys([*plan.metadata.get("extras", ()), *extras]))}
            )
            _warn_of_other_version(opened)
            tasks, size = plan.tasks(opened, extras, retry_failed), plan.metadata["size"]
            if client is None:
                batches = run_locally(tasks, worker, min(workers or local_cores(), size))
            else:
                worker.close()
                batches = run_on_dask(tasks, worker.assignment, client)
            _save(batches, opened, size, _finished(opened, extras, retry_failed), progress)
    return load_scan(out)


def _changed(stored: Mapping[str, Any], factory: Factory) -> dict[str, Any]:
    """The fixed values of a file that are not the model's defaults."""
    shown = plain(factory.defaults)
    return factory.typed({k: v for k, v in stored.items() if k not in shown or v != shown[k]})


def _probes(
    opened: store.Store, examples: Sequence[Mapping[str, Any]], found: Sequence[probes.Behaviour]
) -> list[dict[str, Any]]:
    """What to keep of the model's behaviour, which must be what the file has kept so far."""
    stored = [probe["behaviour"] for probe in opened.metadata().get("probes", ())]
    stored += [[]] * (len(found) - len(stored))
    if any(
        old and new and not probes.agrees(old, new) for old, new in zip(stored, found, strict=True)
    ):
        raise refusal(
            opened.path, "the model has changed, in its code or its data, and gives other values"
        )
    return [
        {"values": plain(values), "behaviour": old or new}
        for values, old, new in zip(examples, stored, found, strict=True)
    ]


def _warn_of_other_version(opened: store.Store) -> None:
    """The probes show a change in the model, but not a correction in how it is solved."""
    if (first := opened.metadata()["version"]) != __version__:
        logging.getLogger(__name__).warning(
            "%s was begun with wallframework %s, and this is %s. Its rows are kept as they are, "
            "also where a result has been corrected since. To recompute them, scan to a new file.",
            opened.path,
            first,
            __version__,
        )


def _finished(opened: store.Store, extras: Sequence[str], retry: bool) -> collections.Counter:
    if extras:
        counts = collections.Counter(r.outcome for r in opened.rows() if not r.lacks(extras, retry))
    else:
        counts = collections.Counter(opened.counts())
    if retry:
        del counts[FAILED]
    return counts


def _save(
    batches: Generator[list[Row], None, None],
    opened: store.Store,
    size: int,
    counts: collections.Counter,
    progress: bool,
) -> None:
    from tqdm import tqdm

    bar = tqdm(
        total=size,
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
