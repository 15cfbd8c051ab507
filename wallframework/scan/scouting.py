"""Before any point is computed: making sure that a worker's model is the one in memory."""

from collections.abc import Mapping, Sequence
from typing import Any

from wallframework.errors import ScanError
from wallframework.scan import probes, shipping
from wallframework.scan.job import Job
from wallframework.scan.worker import Assignment, LostError, Worker

_PROBE_LIMIT = 20.0  # seconds


def scout(
    job: Job, examples: Sequence[Mapping[str, Any]], time_limit: float
) -> tuple[Worker, list[probes.Behaviour]]:
    """A running worker whose model behaves as this process's does, and that behaviour.

    The worker tries each example first, since one may hang or crash. Those have no behaviour.
    """
    module = getattr(getattr(job.model, "func", job.model), "__module__", None) or ""
    packed = [shipping.pack_values(values) for values in examples]
    failure = None
    for parcel in shipping.parcels(job, module.partition(".")[0]):
        worker = Worker(Assignment(parcel, time_limit))
        try:
            found = [_compared(job, worker, values) for values in packed]
        except BaseException as error:
            worker.close()
            if not isinstance(error, ScanError):
                raise
            failure = failure or error
        else:
            expected = tuple(pair for pair in zip(packed, found, strict=True) if pair[1])
            worker.assignment = Assignment(parcel, time_limit, expected)
            return worker, found
    assert failure is not None
    raise failure


def _compared(job: Job, worker: Worker, values: bytes) -> probes.Behaviour:
    try:
        there = worker.call("behaviour", values, min(worker.assignment.time_limit, _PROBE_LIMIT))
    except LostError:
        return []
    here = job.behaviour(values)
    if not probes.agrees(here, there):
        here = probes.repeatable(here, job.behaviour(values))
    if not probes.agrees(here, there):
        raise ScanError(
            "The model gives other values in a worker than in this process. It may depend on a "
            "change to an installed library, or on a file that was edited since it was read. Move "
            "that into the model's own module, or restart Python."
        )
    return here
