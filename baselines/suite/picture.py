"""The picture of the suite's rows."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from baselines.drawing import labelled
from baselines.suite.running import Row
from baselines.suite.tasks import TASKS, VERSION

FAR = 4
"""A bar stops at this many times the median bar of its panel, so that the others can be seen."""


def scores(rows: Sequence[Row]) -> Figure:
    """A panel for each task, with the best policy at the top."""
    by_task: dict[str, list[Row]] = {}
    for row in rows:
        if row.score is not None:
            by_task.setdefault(row.task, []).append(row)
    columns, tallest = min(len(by_task), 2) or 1, max(map(len, by_task.values()), default=1)
    lines = math.ceil(len(by_task) / columns)
    figure = Figure((6 * columns, 0.8 + lines * (0.9 + 0.22 * tallest)), layout="constrained")
    figure.suptitle(
        f"Multi Ski Rental benchmark, version {VERSION}. Lower is better.\n"
        "Black: the yardstick. Orange: your own. Whiskers: 95% intervals.",
        fontsize=11,
    )
    for place, (task, own) in enumerate(by_task.items(), 1):
        _panel(figure.add_subplot(lines, columns, place), task, own)
    return figure


def _panel(axes: Axes, name: str, rows: list[Row]) -> None:
    task = TASKS[name]
    rows = sorted(rows, key=lambda row: -(row.score or 0))
    lengths = [(row.score or 1) - 1 for row in rows]
    longest = min(lengths[0], FAR * lengths[len(rows) // 2])
    right = 0.0
    for place, (row, length) in enumerate(zip(rows, lengths, strict=True)):
        colour = "C0" if row.policy in task.references else "C1"
        colour = "0.15" if row.policy == task.yardstick else colour
        is_cut = length > longest
        ci95 = 0 if is_cut else min(row.ci95 or 0, longest)
        axes.barh(place, min(length, longest), 0.65, 1, color=colour, xerr=ci95 or None)
        label = f" {row.score:.3f}" + (" (cut)" if is_cut else "")
        end = min(length, longest) + ci95
        right = max(right, end)
        axes.text(1 + end, place, label, va="center", fontsize=8)
    axes.set_yticks(range(len(rows)), [row.policy[-32:] for row in rows], fontsize=8)
    labelled(axes, task.measure, "").set_title(f"{name}: {task.env_id}", fontsize=10)
    axes.set_xlim(1, 1.001 + 1.25 * right)
