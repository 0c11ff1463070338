"""Running independent tasks here, on several cores, or on a Dask cluster."""

import operator
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ski_env.plumbing.checks import Floats, InputError, whole

T = TypeVar("T")
R = TypeVar("R")
CONNECT_SECONDS = 10
_CERTIFICATES = (
    "The certificates' paths go in DASK_DISTRIBUTED__COMM__TLS__CA_FILE, "
    "DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY."
)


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
    call, numbered = partial(_call, packed), list(enumerate(tasks))
    if scheduler is None:
        done = _on_cores(call, numbered, jobs)
    else:
        done = _on_cluster(call, numbered, scheduler)
    yield from ((tasks[i], result) for i, result in done)


def same_on_workers(figures: Callable[[], Floats], jobs: int, scheduler: str | None) -> list[bool]:
    """For each row of some figures, whether a worker finds what this process does.

    A worker imports a policy's modules anew, and so may lack weights that were set here.
    """
    ((_, there),) = run(lambda _: figures(), [None], jobs, scheduler)
    with warnings.catch_warnings(action="ignore"):  # the real run will give them
        here = copied(figures)()
    return [np.allclose(*rows, 1e-9, 0) for rows in zip(here, there, strict=True)]


def copied(original: T) -> T:
    """A deep copy, with its closures, as a worker would get it."""
    import cloudpickle

    return cloudpickle.loads(cloudpickle.dumps(original))


def _call(packed: bytes, numbered: tuple[int, Any]) -> tuple[int, Any]:
    """Each task unpacks its own copy of the work, so a worker's threads share no policy."""
    import cloudpickle

    try:
        work = cloudpickle.loads(packed)
    except ImportError as error:
        raise InputError(f"A worker lacks a module that a policy needs: {error}.") from None
    i, task = numbered
    return i, work(task)


def _on_cores(call: Callable[[T], R], tasks: list[T], jobs: int) -> Iterator[R]:
    from joblib import Parallel, delayed

    try:
        pool = Parallel(jobs, return_as="generator_unordered")
    except ValueError:  # the backend in force, such as "multiprocessing", cannot stream results
        pool = Parallel(jobs, "loky", return_as="generator_unordered")
    try:
        yield from pool(map(delayed(call), tasks))
    except BrokenExecutor as error:
        raise InputError(
            "A worker process died, as happens when memory runs out or a policy crashes Python. "
            "Use fewer jobs; with one, the work runs in this process."
        ) from error


def _on_cluster(call: Callable[[T], R], tasks: list[T], address: str) -> Iterator[R]:
    """joblib's backend for Dask would wait for ever on a task that kills each worker in turn."""
    with _connect(address) as client:
        from distributed import KilledWorker, as_completed

        # Each task goes inside its function, as Dask would look through an argument for its keys.
        calls = [partial(call, task) for task in tasks]
        try:
            for future in as_completed(client.map(operator.call, calls, pure=False), client.loop):
                yield future.result()  # if its worker has died since, the scheduler runs it again
        except (CancelledError, KilledWorker) as error:
            raise InputError(f"The cluster at {address} gave up on a task: {error}") from None


def _connect(address: str) -> Any:
    try:
        from distributed import Client, Security
    except ImportError:
        raise InputError("A scheduler needs the cluster extra: pip install '.[cluster]'") from None
    if not str(address).strip():
        raise InputError("The scheduler's address is empty. Give one such as tcp://127.0.0.1:8786.")
    encrypted = str(address).startswith(("tls://", "wss://"))
    try:
        if encrypted and not Security().get_connection_args("client")["ssl_context"]:
            raise ValueError("it is encrypted, and Dask's configuration names no certificates")
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # each protocol, and each step of a handshake, has its own
        message = f"No Dask scheduler answers at {address}: {str(error).rstrip('.')}."
        raise InputError(f"{message} {_CERTIFICATES}" if encrypted else message) from error
