"""A batch on a Dask cluster. Each of its threads keeps a Worker, so a model fails there as it does here."""

import gc
import logging
import threading
import time
from collections.abc import Generator
from typing import Any

from viewer.base.errors import InputError, OpenGLError
from viewer.batch.jobs import Job, Outcome
from viewer.batch.worker import Worker

try:
    import distributed
except ImportError:
    raise InputError('--scheduler needs Dask, which `pip install ".[cluster]"` adds.') from None

_CONNECT_SECONDS = 15
_EMPTY_SECONDS = 120  # how long a cluster may be without workers

_own = threading.local()


def _run(job: Job, gpus: dict[str, int | None], seconds: float) -> Outcome:
    dask_worker = distributed.get_worker()
    task = dask_worker.state.tasks[dask_worker.get_current_task()]
    if not hasattr(_own, "worker"):
        _own.worker = Worker(None)
    _own.worker.gpu = gpus.get(dask_worker.address, gpus[""])
    # When its client goes, Dask marks a running task as cancelled, but cannot stop it.
    return _own.worker.run(job, seconds, is_wanted=lambda: task.state != "cancelled")


def run_on_cluster(
    jobs: list[Job], address: str, gpus: tuple[int, ...], seconds: float
) -> Generator[tuple[Job, Outcome], None, None]:
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # each failure gets its one sentence below
    with _connected(address) as client:
        # Sorted, the workers of one machine are neighbours, and get its GPUs in turn.
        names = ["", *sorted(client.nthreads())]
        choices = {name: gpus[index % len(gpus)] if gpus else None for index, name in enumerate(names)}
        futures = {client.submit(_run, job, choices, seconds, pure=False): job for job in jobs}
        finished = distributed.as_completed(futures, loop=client.loop)
        staffed_at = time.monotonic()
        while futures:
            for future in finished.next_batch(block=False):
                job = futures.pop(future)
                yield job, _outcome(future, job)
            time.sleep(0.1)
            if futures and _has_workers(client, address):
                staffed_at = time.monotonic()
            elif futures and time.monotonic() - staffed_at > _EMPTY_SECONDS:
                raise InputError(f"{address}: the cluster has had no workers for {_EMPTY_SECONDS} s.")


def _connected(address: str) -> Any:
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        reason = " ".join(str(error).split())
    gc.collect()  # left until the exit, the half-made client would hang there and print a traceback
    raise InputError(f"{address}: no Dask scheduler answers there ({reason}).")


def _has_workers(client: Any, address: str) -> bool:
    try:
        return bool(client.nthreads())
    except Exception:  # Dask has many ways to say so
        raise InputError(f"{address}: the connection to the scheduler was lost.") from None


def _outcome(future: Any, job: Job) -> Outcome:
    try:
        return future.result()
    except OpenGLError:
        raise
    except Exception as error:  # Dask has already tried it again on other workers
        return Outcome("failed", f"{job.source}: the cluster could not render it ({type(error).__name__}).")
