"""Running independent tasks here, on several cores, or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from ski_env.plumbing.checks import InputError, whole

T = TypeVar("T")
R = TypeVar("R")
CONNECT_SECONDS = 10
IN_FLIGHT = 256
"""The most tasks that a cluster holds at once."""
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
    calls = ((packed, i, task) for i, task in enumerate(tasks))
    done = _on_cores(calls, jobs) if scheduler is None else _on_cluster(calls, scheduler)
    yield from ((tasks[i], result) for i, result in done)


def copied(original: T) -> T:
    """A deep copy, with its closures, as a worker would get it."""
    import cloudpickle

    return cloudpickle.loads(cloudpickle.dumps(original))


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

    try:
        pool = Parallel(jobs, return_as="generator_unordered")
    except ValueError:  # the backend in force, such as "multiprocessing", cannot stream results
        pool = Parallel(jobs, "loky", return_as="generator_unordered")
    try:
        yield from pool(delayed(_call)(*call) for call in calls)
    except BrokenExecutor as error:
        raise InputError(
            "A worker process died, as happens when memory runs out or a policy crashes Python. "
            "Use fewer jobs; with one, the work runs in this process."
        ) from error


def _on_cluster(calls: Iterator[tuple[Any, ...]], address: str) -> Iterator[tuple[int, Any]]:
    with _connect(address) as client:
        from distributed import KilledWorker, as_completed

        def submit(call: tuple[Any, ...]) -> Any:
            if client.status != "running":
                raise InputError(f"The Dask scheduler at {address} stopped answering.")
            return client.submit(partial(_call, *call), pure=False)

        futures = map(submit, calls)
        pending = as_completed(list(islice(futures, IN_FLIGHT)), loop=client.loop)
        for future in pending:
            try:
                yield future.result()  # if its worker has died since, the scheduler runs it again
            except (CancelledError, KilledWorker) as error:
                raise InputError(f"The cluster at {address} gave up on a task: {error}") from None
            future.release()
            pending.update(list(islice(futures, 1)))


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
