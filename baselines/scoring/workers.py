"""Running independent tasks here, on several cores, or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from ski_env.checks import InputError, whole

T = TypeVar("T")
R = TypeVar("R")
CONNECT_SECONDS = 10
IN_FLIGHT = 256
"""The most tasks that a cluster holds at once."""


def run(
    work: Callable[[T], R], tasks: Sequence[T], jobs: int = 1, scheduler: str | None = None
) -> Iterator[tuple[T, R]]:
    """Yield each task with `work(task)`, in the order in which they finish."""
    jobs = whole("jobs", jobs, 1, 1024)
    if scheduler is not None and jobs > 1:
        raise InputError("Give jobs or a scheduler, not both: a cluster has its own workers.")
    if scheduler is None and jobs == 1:
        yield from ((task, work(task)) for task in tasks)
        return

    import cloudpickle

    try:
        packed = cloudpickle.dumps(work)
    except Exception as error:
        raise InputError(f"A policy cannot be sent to other processes: {error}.") from error
    calls = ((packed, i, task) for i, task in enumerate(tasks))
    done = _on_cores(calls, jobs) if scheduler is None else _on_cluster(calls, scheduler)
    yield from ((tasks[i], result) for i, result in done)


def _call(packed: bytes, i: int, task: Any) -> tuple[int, Any]:
    """Each task unpacks its own copy of the work, so a worker's threads share no policy."""
    import cloudpickle

    try:
        work = cloudpickle.loads(packed)
    except ImportError as error:
        raise InputError(f"A worker lacks a module that a policy needs: {error}.") from None
    return i, work(task)


def _on_cores(calls: Iterator[tuple[Any, ...]], jobs: int) -> Iterator[tuple[int, Any]]:
    from joblib import Parallel, delayed

    return Parallel(jobs, return_as="generator_unordered")(delayed(_call)(*c) for c in calls)


def _on_cluster(calls: Iterator[tuple[Any, ...]], address: str) -> Iterator[tuple[int, Any]]:
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError("A scheduler needs the cluster extra: pip install '.[cluster]'") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        futures = (client.submit(partial(_call, *call), pure=False) for call in calls)
        pending = as_completed(list(islice(futures, IN_FLIGHT)), loop=client.loop)
        for future in pending:
            try:
                yield future.result()  # if its worker has died since, the scheduler runs it again
            except (CancelledError, KilledWorker) as error:
                raise InputError(f"The cluster at {address} gave up on a task: {error}") from None
            future.release()
            pending.update(list(islice(futures, 1)))
