"""A row of the benchmark, and its intervals."""

import math
from collections.abc import Sequence
from dataclasses import InitVar, dataclass
from typing import Any

import numpy as np

from baselines.scoring.results import mean_and_ci95
from baselines.suite.tasks import FOUR, TASKS, Score
from ski_env.plumbing.checks import Floats


class _WithRatios:
    """Holds the array outside `vars` and the dataclass's fields, so that those are plain data."""

    __slots__ = ("ratios",)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"ratios": self.ratios}  # type: ignore[attr-defined]

    def __setstate__(self, saved: dict[str, Any]) -> None:
        for name, value in saved.items():
            setattr(self, name, value)


@dataclass
class Row(_WithRatios):
    """One policy on one task.

    Attributes:
        score: The task's figure, such as the mean ratio. Lower is better. It is None if the policy
            cannot play the task.
        ci95: Half the width of the score's 95% interval. With several runs, it covers both their
            spread and the luck of the episodes.
        gap: The score over that of the task's yardstick, minus 1; or None, if it has none.
        note: How the score was found, and then any `caveat`; or why there is no score.
        runs: The score of each run.
        gap_ci95: Half the width of the gap's 95% interval, paired by episode.
        ratios: Each episode's ratio, as the mean over the runs; or None, if the score is no mean
            of episodes.
        caveat: What your policy says of itself, such as a doubt about how a model was trained.
    """

    task: str
    policy: str
    score: float | None
    ci95: float | None
    gap: float | None
    note: str
    runs: tuple[float, ...] = ()
    gap_ci95: float | None = None
    ratios: InitVar[Floats | None] = None
    caveat: str = ""

    def __post_init__(self, ratios: Floats | None) -> None:
        self.ratios = ratios  # type: ignore[attr-defined]

    @property
    def method(self) -> str:
        """The note without the caveat."""
        return self.note.removesuffix(f". {self.caveat}") if self.caveat else self.note

    @property
    def gap_in_words(self) -> str:
        """The gap, with its interval if it has one."""
        return f"{self.gap:+.2%} ±{self.gap_ci95:.2%}" if self.gap_ci95 else f"{self.gap:+.2%}"

    def as_dict(self) -> dict[str, Any]:
        """Everything but the ratios, as plain data."""
        return dict(vars(self))

    def __str__(self) -> str:
        start = f"{self.task:11} {self.policy:25}"
        if self.score is None:
            return f"{start} cannot play: {self.note}"
        line = f"{start} {self.score:6.3f} ±{self.ci95:.3f}"
        if self.gap is not None:
            line += f" {self.gap_in_words:>16} to {TASKS[self.task].yardstick}"
        return f"{line}. {self.caveat}" if self.caveat else line


del Row.ratios  # type: ignore[attr-defined]  # the argument's default would hide the slot


def row_of(
    task: str, policy: str, scores: Sequence[Score], best: Score | None, caveat: str = ""
) -> Row:
    """The row of a method's runs. `best` is the yardstick's score, if the task has one."""
    runs = tuple(score.value for score in scores)
    value, over_runs = mean_and_ci95(np.array(runs))
    if scores[0].ratios is None:
        # Every sampled worst case reads high, so more runs do not shrink that error.
        ratios, within = None, float(np.mean([score.ci95 for score in scores]))
    else:  # the runs met the same episodes, and so share their luck
        ratios = np.mean([np.asarray(score.ratios) for score in scores], axis=0)
        within = mean_and_ci95(ratios)[1]
    ci95 = math.hypot(over_runs, within)

    gap = gap_ci95 = None
    if best is not None:
        if ratios is not None and best.ratios is not None:
            # The delta method for a ratio of two means: the luck that both share cancels.
            within = mean_and_ci95(ratios - value / best.value * best.ratios)[1]
        gap, gap_ci95 = value / best.value - 1, math.hypot(over_runs, within) / best.value

    note = ", ".join(dict.fromkeys(score.method for score in scores))
    if len(runs) > 1:
        note = f"over {len(runs)} runs; {note}"
    if caveat:
        note = f"{note}. {caveat}"
    return Row(task, policy, value, ci95, gap, note, runs, gap_ci95, ratios, caveat)


def four_figures(rows: Sequence[Row]) -> list[Row]:
    """The rows of the tasks in `FOUR`, in that order; or none, if any of the four was not run."""
    four = [row for task in FOUR for row in rows if row.task == task]
    return four if {row.task for row in four} == set(FOUR) else []
