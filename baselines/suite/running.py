"""Scoring the reference policies, and a user's own, on the suite."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from baselines.progress import progress_bar
from baselines.registry import resolve
from baselines.suite.entries import as_list, with_labels
from baselines.suite.rows import Row, row_of
from baselines.suite.tasks import TASKS, Entry
from ski_env.plumbing.checks import InputError, one_of


def benchmark(
    policies: Iterable[Any] | Mapping[str, Any] | Any = (),
    tasks: Iterable[str] | str | None = None,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
) -> list[Row]:
    """Score the reference policies, and any of your own, on the frozen suite.

    Args:
        policies: Names for `make`, or policies. Or a dict from a label to one of those, or to a
            list of several runs of one method, whose spread then widens the interval.
        tasks: Some of "paper", "hard", "safe", "rent-or-buy", "worst", "hotel", "spells",
            "aircraft", "noisy", "consistency" and "robustness"; by default all. "hotel" and
            "aircraft" need the extra `data`.
        jobs: The number of processes, as in `evaluate`.
        scheduler: The address of a Dask scheduler to use in their place.
        progress: Whether to show a progress bar.

    Returns:
        For each task in turn, a row for each of your policies, and then for each reference.

    Example:
        >>> row = benchmark("shortest", "worst")[0]
        >>> row.policy, round(row.score, 3), f"{row.gap:+.0%}"
        ('shortest', 3.0, '+101%')
    """
    of_tasks = by_task(policies, tasks, progress, jobs=jobs, scheduler=scheduler)
    return [row for rows in of_tasks for row in rows]


def by_task(policies: Any, tasks: Any, progress: bool, **where: Any) -> Iterator[list[Row]]:
    """The rows of `benchmark`: those of each task, as soon as it is done."""
    names = _as_tasks(tasks)
    references = {label: Entry(label) for name in names for label in TASKS[name].references}
    yours = {}
    for label, runs in with_labels(policies, references).items():
        yours[label] = [Entry(resolve(run)[1]) for run in as_list(runs)]
        if not yours[label]:
            raise InputError(f"{label} has no runs: its list is empty.")
    for done, name in enumerate(names):
        with progress_bar(f"Scoring {name}", len(names), progress, done) as advance:
            rows = _rows(name, yours, references, where)
            advance(1)
        yield rows


def _as_tasks(tasks: Iterable[str] | str | None) -> list[str]:
    given = TASKS if tasks is None else [tasks] if isinstance(tasks, str) else tasks
    names = [one_of("task", name, TASKS) for name in dict.fromkeys(given)]
    if not names:
        raise InputError(f"There is no task to run. Choose from: {', '.join(TASKS)}.")
    return names


def _rows(
    name: str, yours: dict[str, list[Entry]], references: dict[str, Entry], where: dict[str, Any]
) -> list[Row]:
    task = TASKS[name]
    try:
        task.arguments()
    except InputError as error:  # its data are not installed
        labels = *yours, *task.references
        return [Row(name, label, None, None, None, str(error)) for label in labels]
    # The references go first, so that a fault of the workers is not put down to a user's policy.
    entries = [references[label] for label in task.references]
    scores = dict(zip(task.references, task.scores(entries, **where), strict=True))
    best = scores[task.yardstick] if task.yardstick else None
    rows = []
    for label, runs in yours.items():
        try:
            of_runs = task.scores(runs, **where)
            notes = dict.fromkeys(score.note for score in of_runs)
            caveat = " ".join(f"{label} {note}." for note in notes if note)
            rows.append(row_of(name, label, of_runs, best, caveat))
        except Exception as error:  # a policy that was written for other tasks may fail in any way
            why = str(error) if isinstance(error, InputError) else f"It raised {error!r}."
            rows.append(Row(name, label, None, None, None, why))
    return rows + [row_of(name, label, [score], best) for label, score in scores.items()]
