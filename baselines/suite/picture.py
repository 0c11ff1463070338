"""The pictures of the suite's rows, and of a sweep."""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.markers import CARETRIGHT, CARETUP

from baselines.plotting import (
    FAR,
    Bar,
    as_typed,
    bars,
    column_figure,
    labelled,
    legend,
    legend_below,
    new_figure,
    shown,
)
from baselines.suite.rows import Row, four_figures
from baselines.suite.tasks import TASKS, VERSION
from ski_env.plumbing.checks import Floats

YARDSTICK, REFERENCE, OWN = "0.15", "C0", "C1"
REFERENCE_MARKS = (*(f"C{i}" for i in (7, 2, 3, 0, 4, 5, 6, 8, 9)), "navy", "darkgreen")
"""In the panel of the pair, each reference has a colour of its own."""
NEVER_FAR = 3.5, 12
"""A consistency and a robustness that the axes always make room for, as the paper's curves have."""


class Mark(NamedTuple):
    """A policy's point. Each pair is for the consistency, and then for the robustness."""

    lam: float | None
    figures: tuple[Any, Any]
    intervals: tuple[Any, Any]


def scores(rows: Sequence[Row]) -> Figure:
    """A panel for each task, with the best policy at the top; then one for the paper's pair."""
    by_task: dict[str, list[Row]] = {}
    for row in rows:
        if row.score is not None:
            by_task.setdefault(row.task, []).append(row)
    drawn = [row for of_task in by_task.values() for row in of_task]
    columns, tallest = min(len(by_task), 2) or 1, max(map(len, by_task.values()), default=1)
    lines, four = math.ceil(len(by_task) / columns), four_figures(drawn)
    bar = 0.22 + 0.12 * max((shown(row.policy).count("\n") for row in drawn), default=0)
    heights = [(0.9 + bar * tallest) * max(lines, 1)]  # in inches
    heights += [max(5.0, 1 + bar * tallest)] if four else []
    keys = {"Black: the yardstick.": YARDSTICK, "Orange: your own.": OWN}
    key = [words for words, colour in keys.items() if colour in map(_colour, drawn)]
    key += ["Whiskers: 95% intervals."] if any(row.ci95 for row in drawn) else []
    title = f"Multi Ski Rental benchmark, version {VERSION}. Lower is better."
    figure = new_figure(f"{title}\n{' '.join(key)}".strip(), 6 * columns, 0.8 + sum(heights))
    parts = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    for place, of_task in enumerate(by_task.values(), 1):
        _panel(parts[0].add_subplot(lines, columns, place), of_task)
    if four:
        _suites_pairs(parts[1].add_subplot(), by_task["consistency"], by_task["robustness"])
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


def _suites_pairs(axes: Axes, consistencies: list[Row], robustnesses: list[Row]) -> None:
    """Rows whose labels differ only in lam are one policy. The yardstick is a line below them."""
    by_policy, marks = {row.policy: row for row in consistencies}, defaultdict(list)
    for row in robustnesses:
        if across := by_policy.get(row.policy):
            lam = re.search(r"[:,]lam=(\d*\.?\d+)$", row.policy)
            pair = (across.score, row.score), (across.ci95, row.ci95)
            name = row.policy[: lam.start()] if lam else row.policy
            colour, references = _colour(row), TASKS["consistency"].references
            if colour == REFERENCE:
                colour = REFERENCE_MARKS[references.index(row.policy)]
            marks[name, colour].append(Mark(lam and float(lam[1]), *pair))
        elif _colour(row) == YARDSTICK:
            axes.axhline(row.score or 1, linewidth=1, color=YARDSTICK, label=shown(row.policy))
    axes.set_title("The paper's pair. The lower left is best.", fontsize=10)
    _pairs(labelled(axes, "consistency", "robustness"), marks)
    legend(axes)


def curves(points: Sequence[Any], scope: str) -> Figure:
    """The points of a sweep, and their limits."""
    colours, marks, limits = colours_of(points), defaultdict(list), defaultdict(list)
    for point in points:
        intervals = point.consistency_ci95, point.robustness_ci95
        mark = Mark(point.lam, (point.consistency, point.robustness), intervals)
        marks[point.policy, colours[point.policy]].append(mark)
        if point.limit is not None:
            limits[point.policy].append((point.limit, point.robustness))
    title = f"Consistency against robustness. The lower left is best.\n{scope}"
    figure = column_figure(title, 4.6 + 0.1 * len(colours))
    labels = "consistency (worst ratio with a right prediction)", "robustness (worst ratio)"
    axes = labelled(figure.subplots(), *labels)
    edge = _pairs(axes, marks)
    for policy, pairs in limits.items():
        label = "the limit" if len(limits) == 1 else f"the limit of {shown(policy)}"
        places = np.minimum(sorted(pairs, key=lambda pair: pair[1]), edge).T
        axes.plot(*places, ".--", color=colours[policy], linewidth=1, zorder=1.9, label=label)
    legend_below(figure, axes, 2)
    return as_typed(figure)


def colours_of(points: Sequence[Any]) -> dict[str, str]:
    """Those of a sweep's policies. The paper's two come last, and always have the same."""
    *yours, doubling, randomized = dict.fromkeys(point.policy for point in points)
    colours = {name: f"C{1 + place % 9}" for place, name in enumerate(yours)}
    return colours | {doubling: "0.45", randomized: REFERENCE}


def _pairs(axes: Axes, marks: dict[tuple[str, str], list[Mark]]) -> Floats:
    """Draw the marks, which are listed by policy and colour. Each policy's are joined.

    A point that would stretch the axes is drawn hollow at their edge, beside its true figures.
    That edge is returned.
    """
    every = np.array([mark.figures for of_policy in marks.values() for mark in of_policy])
    is_far = every > np.maximum(1 + FAR * (np.median(every, axis=0) - 1), NEVER_FAR)
    edge = np.where(is_far, 1, every).max(axis=0)
    edge += np.where(is_far.any(axis=0), 0.15 * (edge - 1), 0)
    for ((name, colour), of_policy), marker in zip(marks.items(), itertools.cycle("osD^v<>pPX*hd")):
        of_policy = sorted(of_policy, key=lambda mark: mark.lam or 0)
        places = np.minimum([mark.figures for mark in of_policy], edge)
        axes.plot(*places.T, f"{marker}-", color=colour, markersize=7, label=shown(name))
        # The first curve is usually the lowest, so its words go on its free side, past any limit.
        side: dict[str, Any] = {"xytext": (5, 4)}
        if marker == "o":
            side = {"xytext": (-14, -3), "ha": "right", "va": "top"}
        for mark, place in zip(of_policy, places, strict=True):
            words = "" if mark.lam is None else f"{mark.lam:g}"
            if words and mark is of_policy[0]:
                words = f"λ = {words}"
            if (place < mark.figures).any():
                axes.plot(*place, marker, color=colour, markerfacecolor="white", markersize=7)
                words = f"{words} at {mark.figures[0]:,.2f}, {mark.figures[1]:,.2f}".strip()
            elif any(mark.intervals):
                _whiskers(axes, place, np.array(mark.intervals), 1 + 1.1 * (edge - 1), colour)
            axes.annotate(words, place, textcoords="offset points", size=9, color=colour, **side)
    axes.margins(0.16, 0.1)
    return edge


def _whiskers(axes: Axes, place: Floats, intervals: Floats, limit: Floats, colour: str) -> None:
    """They stop at the ratio 1; and at the limit, where an arrow's head says that they go on."""
    x, y = place
    low, high = np.maximum(place - intervals, 1), np.minimum(place + intervals, limit)
    axes.hlines(y, low[0], high[0], colour)
    axes.vlines(x, low[1], high[1], colour)
    if x + intervals[0] > limit[0]:
        axes.plot(high[0], y, color=colour, marker=CARETRIGHT)
    if y + intervals[1] > limit[1]:
        axes.plot(x, high[1], color=colour, marker=CARETUP)
