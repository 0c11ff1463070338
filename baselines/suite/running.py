"""Scoring the reference policies, and a user's own, on the suite."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from baselines.policy import extras
from baselines.progress import progress_bar
from baselines.registry import resolve
from baselines.scoring.results import mean_and_ci95
from baselines.suite.tasks import TASKS, Score, Task
from ski_env.plumbing.checks import InputError, one_of


@dataclass
class Row:
    """One policy on one task.

    Attributes:
        score: The mean ratio, or on the task "worst" the worst case. Lower is better. It is None
            if the policy cannot play the task.
        ci95: Half the width of the score's 95% interval: over the episodes, or over several runs.
        gap: The score over that of the task's yardstick, minus 1; or None, if it has none.
        note: How the score was found, or why there is none.
        runs: The score of each run.
    """

    task: str
    policy: str
    score: float | None
    ci95: float | None
    gap: float | None
    note: str
    runs: tuple[float, ...] = ()

    def __str__(self) -> str:
        start = f"{self.task:11} {self.policy:25}"
        if self.score is None:
            return f"{start} cannot play: {self.note}"
        gap = "" if self.gap is None else f" {self.gap:+8.1%} to {TASKS[self.task].yardstick}"
        return f"{start} {self.score:6.3f} ±{self.ci95:.3f}{gap}"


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
            list of several runs of one method, over which the interval is then taken.
        tasks: Some of "paper", "hard", "safe", "rent-or-buy", "worst", "hotel", "spells" and
            "aircraft"; by default all. "hotel" and "aircraft" need the extra `data`.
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
    methods, names = _as_methods(policies), _as_tasks(tasks)
    taken = {label for name in names for label in TASKS[name].references}
    methods = {
        f"{label} (yours)" if label in taken else label: runs for label, runs in methods.items()
    }
    rows = []
    with progress_bar("Benchmarking", len(names), progress) as advance:
        for name in names:
            rows += _rows(name, methods, jobs=jobs, scheduler=scheduler)
            advance(1)
    return rows


def _as_tasks(tasks: Iterable[str] | str | None) -> list[str]:
    given = TASKS if tasks is None else [tasks] if isinstance(tasks, str) else tasks
    names = [one_of("task", name, TASKS) for name in dict.fromkeys(given)]
    if not names:
        raise InputError(f"There is no task to run. Choose from: {', '.join(TASKS)}.")
    return names


def _as_methods(policies: Any) -> dict[str, list[Any]]:
    """Each label with its runs. Policies that share a label are numbered."""
    methods: dict[str, list[Any]] = {}
    if isinstance(policies, Mapping):
        for label, runs in policies.items():
            methods[str(label)] = [resolve(run)[1] for run in _as_list(runs)]
            if not methods[str(label)]:
                raise InputError(f"{label} has no runs: its list is empty.")
        return methods
    for label, policy in map(resolve, _as_list(policies)):
        free = (f"{label} ({count})" for count in range(2, len(methods) + 2))
        unique = next(own for own in (label, *free) if own not in methods)
        methods[unique] = [policy]
    return methods


def _as_list(given: Any) -> list[Any]:
    if given is None:
        return []
    return [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)


def _rows(name: str, methods: dict[str, list[Any]], **where: Any) -> list[Row]:
    task = TASKS[name]
    try:
        task.arguments()
    except InputError as error:  # its data are not installed
        labels = *methods, *task.references
        return [Row(name, label, None, None, None, str(error)) for label in labels]
    # The references go first, so that a fault of the workers is not put down to a user's policy.
    references = dict(zip(task.references, task.scores(task.references, **where), strict=True))
    best = references[task.yardstick].value if task.yardstick else None
    rows = [_own_row(name, task, label, runs, best, where) for label, runs in methods.items()]
    return rows + [_row(name, label, [score], best) for label, score in references.items()]


def _own_row(
    name: str, task: Task, label: str, runs: list[Any], best: float | None, where: dict[str, Any]
) -> Row:
    try:
        return _row(name, label, task.scores([_fresh(run) for run in runs], **where), best)
    except Exception as error:  # a policy that was written for other tasks may fail in any way
        why = str(error) if isinstance(error, InputError) else f"It raised {error!r}."
        return Row(name, label, None, None, None, why)


def _fresh(policy: Any) -> Any:
    """A copy, so that a policy which learns as it plays begins every task alike."""
    if extras(policy).memoryless:
        return policy
    import cloudpickle

    try:
        return cloudpickle.loads(cloudpickle.dumps(policy))  # which copies its closures too
    except Exception:  # it holds something that cannot be copied, such as an open file
        return policy


def _row(name: str, label: str, scores: Sequence[Score], best: float | None) -> Row:
    runs = tuple(score.value for score in scores)
    value, ci95, note = scores[0]
    if len(runs) > 1:
        value, ci95 = mean_and_ci95(np.array(runs))
        note = f"over {len(runs)} runs; {', '.join(dict.fromkeys(s.method for s in scores))}"
    return Row(name, label, value, ci95, None if best is None else value / best - 1, note, runs)
