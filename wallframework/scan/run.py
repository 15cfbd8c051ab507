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
from wallframework.scan.extras import ScanExtra, as_extras
from wallframework.scan.former_defaults import as_begun
from wallframework.scan.inputs import Factory
from wallframework.scan.job import GIVEN_TEMPERATURE, Job
from wallframework.scan.plan import Plan, points_for
from wallframework.scan.results import ScanResults, load_scan
from wallframework.scan.row import FAILED, Row
from wallframework.scan.scouting import scout
from wallframework.scan.settings import refusal
from wallframework.scan.shipping import pack_values
from wallframework.scan.stored_extras import with_extras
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
    extras: str | ScanExtra | Iterable[str | ScanExtra] = (),
    progress: bool = True,
) -> ScanResults:
    """Run the pipeline on many points, saving each to the file ``out``. The same call resumes.

    Parameters
    ----------
    model : str, type, ThermalModel or callable
        A name as for `load_model`, a class, an instance whose other parameters are kept, or a
        function from parameters to a model or an `EquationOfState`.
    points : Grid, Sample, dict, path, DataFrame, list of dict or None
        The parameter values, in the model's units. A dict is taken as a `Grid`, and a path is that
        of a table. The points may also set ``nucleation_temperature``. None means the rows that the
        file holds, for ``extras`` or ``retry_failed``.
    out : str or path
        The scan file. It is created if it does not exist, and resumed if it does.
    fixed : dict, optional
        Parameter values for every point.
    pipeline : WallVelocityPipeline, optional
        The strategies. By default they are those of ``WallVelocityPipeline()``.
    workers : int, optional
        The number of local processes. By default there is one for each core.
    client : distributed.Client or str, optional
        A Dask client or a scheduler's address, to use instead of local processes.
    time_limit : float, default 60
        The seconds after which a point becomes a failed row. Each extra gets as many again.
    retry_failed : bool, default False
        Whether to compute the failed rows and extras again.
    extend : bool, default False
        Whether to add those of the points that a finished scan does not hold yet.
    extras : str, ScanExtra or a list of them, optional
        Costly results to add to every row: registered names such as ``"gw"``, or instances.
    progress : bool, default True
        Whether to show a progress bar.

    Returns
    -------
    ScanResults
        A view of the file. A point that failed is a row with its reason, and raises nothing.

    Raises
    ------
    InputError
        If the model, a point or an option cannot be used, or two columns have the same name.
    PluginError
        If the model's file or an extra cannot be loaded.
    ScanError
        If the file holds a scan with other settings, or cannot be written.

    Examples
    --------
    >>> results = wf.scan("quartic", {"e": [0.03, 0.04]}, "first.db", workers=1, progress=False)
    >>> results.counts()
    {'stationary': 2}
    """
    factory, requested = Factory.of(model), as_extras(extras)
    names = tuple(requested)
    time_limit = require_positive("time_limit", time_limit)
    if workers is not None and not (isinstance(workers, numbers.Integral) and workers > 0):
        raise InputError(f"workers must be a whole number, 1 or more, not {workers!r}.")
    if not isinstance(pipeline := pipeline or WallVelocityPipeline(), WallVelocityPipeline):
        raise InputError(f"pipeline must be a WallVelocityPipeline, not {pipeline!r}.")
    fixed = {name: factory.checked(name, value) for name, value in (fixed or {}).items()}
    if points is None and (requested or retry_failed):
        stored = load_scan(out).metadata
        scanned, fixed = stored["scanned"], _changed(stored["fixed"], factory) | fixed
    else:
        scanned = (points := points_for(out, factory, points)).names
    if twice := set(fixed) & set(scanned):
        raise InputError(f"The parameter {twice.pop()} is given twice: fixed and scanned.")
    job = Job(factory.make, factory.inherited | fixed, pipeline, requested)
    require_parameters(job.model, [n for n in (*scanned, *job.fixed) if n != GIVEN_TEMPERATURE])

    with store.writing(out) as opened:
        job = as_begun(opened.path, opened.metadata(), job)
        plan = Plan.of(opened, job, factory, points, extend)
        of_extras = with_extras(opened, plan.metadata, requested)
        examples = plan.examples(opened)
        worker, behaviours = scout(job, examples, time_limit)
        with contextlib.closing(worker):
            opened.record(
                {"time_limit": time_limit, "version": __version__}
                | plan.metadata
                | {"probes": _probes(opened, plan, job, examples, behaviours)}
                | of_extras
            )
            _warn_of_other_version(opened)
            tasks, size = plan.tasks(opened, names, retry_failed), plan.metadata["size"]
            if client is None:
                batches = run_locally(tasks, worker, min(workers or local_cores(), size))
            else:
                worker.close()
                batches = run_on_dask(tasks, worker.assignment, client)
            _save(batches, opened, size, _finished(opened, names, retry_failed), progress)
    return load_scan(out)


def _changed(stored: Mapping[str, Any], factory: Factory) -> dict[str, Any]:
    """The fixed values of a file that are not the model's defaults."""
    shown = plain(factory.defaults)
    return factory.typed({k: v for k, v in stored.items() if k not in shown or v != shown[k]})


def _probes(
    opened: store.Store,
    plan: Plan,
    job: Job,
    examples: Sequence[Mapping[str, Any]],
    found: Sequence[probes.Behaviour],
) -> list[dict[str, Any]]:
    """What to keep of the model's behaviour, which must be what the file has kept so far."""
    metadata = opened.metadata()
    stored = [probe["behaviour"] for probe in metadata.get("probes", ())]
    stored += [[]] * (len(found) - len(stored))
    # Where the code has changed, the probes are the only proof, so each of them must answer.
    rewritten = bool(metadata) and metadata["source_hash"] != plan.metadata["source_hash"]
    for values, old, new in zip(examples, stored, found, strict=True):
        if old and (new or rewritten) and not _reproduces(job, values, old, new):
            raise refusal(
                opened.path,
                "the model has changed, in its code or its data, and gives other values",
            )
    if rewritten:
        logging.getLogger(__name__).warning(
            "The code of %s has changed since %s was begun. It gives the same values at the "
            "probes, so the scan goes on.",
            metadata["model"],
            opened.path,
        )
    return [
        {"values": plain(values), "behaviour": old or new}
        for values, old, new in zip(examples, stored, found, strict=True)
    ]


def _reproduces(
    job: Job, values: Mapping[str, Any], old: probes.Behaviour, new: probes.Behaviour
) -> bool:
    if not new or probes.agrees(old, new):
        return bool(new)
    return probes.agrees(old, job.behaviour(pack_values(values), "numpy-2"))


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
