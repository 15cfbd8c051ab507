"""Where points run: on this machine's cores, or on a Dask cluster.

Both yield rows in batches of whatever has finished, and keep a bounded number of points in flight.
"""

import contextlib
import itertools
import pickle
import queue
import threading
import time
import uuid
from collections.abc import Generator, Iterator
from typing import Any

import attrs

from wallframework.errors import ScanError, optional_import
from wallframework.scan.row import Row, Task
from wallframework.scan.worker import Assignment, Worker

_IDLE = 20.0  # seconds after which a process on a Dask worker is taken to be abandoned
_QUEUED = 32  # points for each local worker: enough to keep it busy while a batch is saved


def local_cores() -> int:
    """Those that this process may use, by its affinity and its control group's quota."""
    import loky

    return loky.cpu_count()


def run_locally(
    tasks: Iterator[Task], first: Worker, count: int
) -> Generator[list[Row], None, None]:
    waiting: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
    finished: queue.SimpleQueue[Row | Exception] = queue.SimpleQueue()

    def tend(worker: Worker) -> None:
        try:
            while task := waiting.get():
                finished.put(worker.compute(task))
        except Exception as error:
            finished.put(error)
        finally:
            worker.close()

    workers = [first, *(Worker(first.assignment) for _ in range(count - 1))]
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
    tasks: Iterator[Task], assignment: Assignment, client: Any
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
                message = pickle.dumps((assignment, task))  # Dask would look inside tuples
                future = client.submit(_compute, token, message, key=f"point-{token}-{task.point}")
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
                    rows.append(task.failure("The point killed its Dask worker repeatedly.", 0.0))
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


@attrs.define
class _Crew:
    """A scan's processes on one Dask worker. They are kept, as each takes a second to start."""

    everyone: list[Worker] = attrs.field(factory=list)
    idle: dict[Worker, threading.Timer] = attrs.field(factory=dict)
    dismissed: bool = False
    lock: Any = attrs.field(factory=threading.Lock)

    @classmethod
    def of(cls, token: str, dask_worker: Any) -> "_Crew":
        return vars(dask_worker).setdefault(f"wallframework_{token}", cls())

    def compute(self, assignment: Assignment, task: Task) -> Row:
        with self.lock:
            if self.dismissed:
                raise ScanError("The scan was stopped.")
            if self.idle:
                worker, timer = self.idle.popitem()
                timer.cancel()
            else:
                self.everyone.append(worker := Worker(assignment))
        try:
            return worker.compute(task)
        finally:
            # A scan that was killed cannot say that it is over.
            self.idle[worker] = timer = threading.Timer(_IDLE, self._retire, [worker])
            timer.daemon = True
            timer.start()

    def dismiss(self) -> None:
        with self.lock:
            self.dismissed = True
        for worker in list(self.everyone):
            worker.interrupt()
            self._retire(worker)

    def _retire(self, worker: Worker) -> None:
        with self.lock:
            if self.idle.pop(worker, None):
                self.everyone.remove(worker)
                worker.close()


def _compute(token: str, message: bytes) -> tuple:
    crew = _Crew.of(token, optional_import("distributed", "dask").get_worker())
    return tuple(crew.compute(*pickle.loads(message)))


def _close_workers(token: str, dask_worker: Any) -> None:
    _Crew.of(token, dask_worker).dismiss()
