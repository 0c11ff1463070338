"""The picture of the suite's rows."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from baselines.drawing import Bar, bars, labelled, log_scale, shown
from baselines.suite.rows import Row, four_figures
from baselines.suite.tasks import TASKS, VERSION

YARDSTICK, REFERENCE, OWN = "0.15", "C0", "C1"


def scores(rows: Sequence[Row]) -> Figure:
    """A panel for each task, with the best policy at the top; then one for the paper's pair."""
    by_task: dict[str, list[Row]] = {}
    for row in rows:
        if row.score is not None:
            by_task.setdefault(row.task, []).append(row)
    columns, tallest = min(len(by_task), 2) or 1, max(map(len, by_task.values()), default=1)
    lines, four = math.ceil(len(by_task) / columns), four_figures(rows)
    heights = [0.9 + 0.22 * tallest] * max(lines, 1) + ([5.0] if four else [])  # in inches
    figure = Figure((6 * columns, 0.8 + sum(heights)), layout="constrained")
    grid = figure.add_gridspec(len(heights), columns, height_ratios=heights)
    keys = {"Black: the yardstick.": YARDSTICK, "Orange: your own.": OWN}
    drawn = [row for own in by_task.values() for row in own]
    key = [words for words, colour in keys.items() if colour in map(_colour, drawn)]
    key += ["Whiskers: 95% intervals."] if any(row.ci95 for row in drawn) else []
    title = f"Multi Ski Rental benchmark, version {VERSION}. Lower is better."
    figure.suptitle(f"{title}\n{' '.join(key)}".strip(), fontsize=11)
    for place, own in enumerate(by_task.values()):
        _panel(figure.add_subplot(grid[divmod(place, columns)]), own)
    if four:
        _pairs(figure.add_subplot(grid[-1, :]), by_task["consistency"], by_task["robustness"])
    return figure


def _colour(row: Row) -> str:
    task = TASKS[row.task]
    if row.policy == task.yardstick:
        return YARDSTICK
    return REFERENCE if row.policy in task.references else OWN


def _panel(axes: Axes, rows: list[Row]) -> None:
    name, task = rows[0].task, TASKS[rows[0].task]
    bars(axes, [Bar(r.policy, r.score or 1, r.ci95 or 0, _colour(r)) for r in rows])
    labelled(axes, task.measure, "").set_title(f"{name}: {task.env_id}", fontsize=10)


def _pairs(axes: Axes, consistencies: list[Row], robustnesses: list[Row]) -> None:
    """Each policy's consistency against its robustness, above the least that any policy has."""
    by_policy = {row.policy: row for row in consistencies}
    for row, marker in zip(robustnesses, itertools.cycle("osD^v<>pPX*hd")):
        style: dict[str, Any] = {"color": _colour(row), "label": shown(row.policy)}
        if across := by_policy.get(row.policy):
            point = across.score or 1, row.score or 1
            axes.plot(*point, marker, markersize=8, **style)
            axes.errorbar(*point, row.ci95, across.ci95, "none", ecolor=_colour(row))
        elif _colour(row) == YARDSTICK:
            axes.axhline(row.score or 1, linewidth=1, **style)
    labelled(axes, "consistency", "robustness")
    axes.set_title("The paper's pair. The lower left is best.", fontsize=10)
    axes.margins(0.1)
    for which in "xy":
        log_scale(axes, which)
    axes.legend(frameon=False, fontsize=9, loc="center right")
