"""Where points run: on this machine's cores, or on a Dask cluster.

Both yield rows in batches of whatever has finished, and keep a bounded number of points in flight.
"""

import contextlib
import itertools
import os
import queue
import threading
import time
import uuid
from collections.abc import Generator, Iterator
from typing import Any

from wallframework.errors import ScanError, optional_import
from wallframework.scan.job import Row
from wallframework.scan.worker import Worker

Task = tuple[int, dict[str, Any]]
_QUEUED = 32  # points for each local worker: enough to keep it busy while a batch is saved


def local_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_locally(
    tasks: Iterator[Task], payload: bytes, time_limit: float, count: int
) -> Generator[list[Row], None, None]:
    waiting: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
    finished: queue.SimpleQueue[Row | Exception] = queue.SimpleQueue()

    def tend(worker: Worker) -> None:
        try:
            while task := waiting.get():
                finished.put(worker.compute(*task))
        except Exception as error:
            finished.put(error)
        finally:
            worker.close()

    workers = [Worker(payload, time_limit) for _ in range(count)]
    threads = [threading.Thread(target=tend, args=(worker,), daemon=True) for worker in workers]
    for thread in threads:
        thread.start()
    try:
        in_flight = 0
        while True:  # until the tasks run out; each is bounded by the time limit
            for task in itertools.islice(tasks, _QUEUED * count - in_flight):
                waiting.put(task)
                in_flight += 1
            if not in_flight:
                return
            batch = [finished.get()]
            batch += [finished.get() for _ in range(finished.qsize())]
            in_flight -= len(batch)
            yield [entry for entry in batch if isinstance(entry, Row)]
            if errors := [entry for entry in batch if isinstance(entry, Exception)]:
                raise errors[0]
    finally:
        for worker in workers:
            worker.interrupt()
            waiting.put(None)
        for thread in threads:
            thread.join(5.0)


def run_on_dask(
    tasks: Iterator[Task], payload: bytes, time_limit: float, client: Any
) -> Generator[list[Row], None, None]:
    """``client`` is a ``distributed.Client`` or a scheduler's address."""
    distributed = optional_import("distributed", "dask")
    with contextlib.ExitStack() as cleanup:
        if isinstance(client, str):
            try:
                client = cleanup.enter_context(
                    distributed.Client(client, timeout=20, set_as_default=False)
                )
            except (OSError, ValueError) as error:
                raise ScanError(f"Cannot reach a Dask scheduler at {client}: {error}") from error
        token, arrivals = uuid.uuid4().hex, distributed.as_completed(loop=client.loop)
        in_flight: dict[Any, Task] = {}
        cleanup.callback(_release, client, token, in_flight)
        capacity, counted = 0, -float("inf")
        while True:  # until the tasks run out; a cluster may keep them waiting for its workers
            if time.monotonic() - counted > 5.0:
                capacity, counted = 4 * max(sum(client.nthreads().values()), 4), time.monotonic()
            for task in itertools.islice(tasks, max(capacity - len(in_flight), 0)):
                future = client.submit(
                    _compute, token, payload, time_limit, *task, key=f"point-{token}-{task[0]}"
                )
                in_flight[future] = task
                arrivals.add(future)
            if not in_flight:
                return
            rows, failure = [], None
            for future in arrivals.next_batch():
                task = in_flight.pop(future)
                try:
                    rows.append(Row(*future.result(timeout=600)))
                except distributed.KilledWorker:
                    rows.append(
                        Row.failure(*task, "The point killed its Dask worker repeatedly.", 0.0)
                    )
                except Exception as error:
                    failure = error
            yield rows
            if failure:
                raise ScanError(
                    f"The Dask cluster failed: {failure!r}. The same command resumes."
                ) from failure


def _release(client: Any, token: str, in_flight: dict[Any, Task]) -> None:
    with contextlib.suppress(Exception):  # the cluster may be gone, which is reported already
        if client.status == "running":
            client.cancel(list(in_flight))
            client.run(_close_workers, token)


def _idle_workers(token: str) -> list[Worker]:
    """This scan's processes on this Dask worker. They are kept, as each takes a second to start."""
    return vars(optional_import("distributed", "dask").get_worker()).setdefault(
        f"wallframework_{token}", []
    )


def _compute(
    token: str, payload: bytes, time_limit: float, point: int, values: dict[str, Any]
) -> tuple:
    idle = _idle_workers(token)
    try:
        worker = idle.pop()
    except IndexError:
        worker = Worker(payload, time_limit)
    row = worker.compute(point, values)
    idle.append(worker)
    return tuple(row)


def _close_workers(token: str, dask_worker: Any) -> None:
    for worker in vars(dask_worker).pop(f"wallframework_{token}", []):
        worker.close()
