"""The pictures of the studies: a menu's frontier, the lower bound, and the prediction's noise."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from baselines import bounds
from baselines.plotting import (
    as_typed,
    band,
    canvas,
    column_figure,
    labelled,
    legend,
    legend_below,
    log_scale,
    new_figure,
    shown,
    wrapped,
)
from baselines.studies.frontier import ALGORITHMS, Frontier
from baselines.suite.picture import colours_of

_MARKERS = "os^x"
_LOOKS = {
    "randomized-pred": ("C1", "-", "randomized-pred"),
    "doubling-pred": ("C0", "--", "doubling-pred"),
    "anand-pred": ("C2", ":", "Anand et al., thresholds λ/5"),
    "anand-pred-5lam": ("C4", "-.", "Anand et al., thresholds λ"),
}


def frontier(found: Frontier) -> Figure:
    """A menu's frontier and the algorithms' audits, beside the bounds proven for all menus."""
    days = "day" if found.prediction == 1 else "days"
    title = f"Prediction {found.prediction:,} {days}, horizon {found.horizon:,}"
    figure = new_figure(wrapped(f"{title}. Lower is better on both axes.\n{found.menu}"), 11, 5)
    labels = "consistency (ratio when the prediction is right)", "robustness (worst ratio)"
    here, anywhere = (labelled(axes, *labels) for axes in figure.subplots(1, 2))
    _audits(here, found)
    _proofs(anywhere)
    for axes in here, anywhere:
        _best(axes, found)
        for i, audit in enumerate(found.policies):
            point, label = (audit.ratios[found.prediction - 1], audit.worst), shown(audit.policy)
            axes.plot(*point, f"C{5 + i % 5}*", markeredgecolor="k", markersize=13, label=label)
    legend(anywhere)
    return figure


def _audits(axes: Axes, front: Frontier) -> None:
    """The algorithms' audits, on axes that hold the frontier's every point too."""
    axes.set_title("On this menu", fontsize=10)
    for i, algorithm in enumerate(ALGORITHMS):
        audited = np.transpose(front.algorithms[algorithm.name])
        axes.plot(*audited, f"C{i}{_MARKERS[i]}", markersize=6, fillstyle="none")
    asked = [(audit.ratios[front.prediction - 1], audit.worst) for audit in front.policies]
    points = np.vstack([front.deterministic + front.randomized + asked, *front.algorithms.values()])
    (_, low), (right, high) = points.min(axis=0), points.max(axis=0)
    width, margin = max(right - 1, 0.1), max(high / low, 1.2) ** 0.05
    axes.set(xlim=(1 - 0.04 * width, 1 + 1.08 * width))
    axes.set(ylim=(low / margin, max(high, 1.2 * low) * margin))
    if high > 4 * low:
        log_scale(axes, "y")


def _proofs(axes: Axes) -> None:
    axes.set_title("Beside the bounds proven for all menus", fontsize=10)
    lams = np.linspace(0.02, 1, 99)
    for i, algorithm in enumerate(ALGORITHMS):
        proven = [algorithm(lam).guarantee() for lam in lams if lam <= algorithm.lams[1]]
        axes.plot(*np.transpose(proven), f"C{i}")
        axes.plot([], [], f"C{i}{_MARKERS[i]}-", fillstyle="none", label=algorithm.name)
    lower = [bounds.trade_off(lam) for lam in lams]
    label = "deterministic lower bound\n2 + λ + 1/λ"
    axes.plot(1 + lams, lower, "k:", linewidth=2.5, label=label)
    axes.set(xlim=(0.9, 4.1), ylim=(0.7, 15))


def _best(axes: Axes, front: Frontier) -> None:
    """Each frontier as the edge of what can be reached, from the top of the axes to their right."""
    right, top = axes.get_xlim()[1], axes.get_ylim()[1]
    for kind, points, style, drawstyle in (
        ("deterministic", front.deterministic, "k-", "steps-post"),
        ("randomized", front.randomized, "C4--", "default"),
    ):
        if points:
            line = [(points[0][0], max(top, points[0][1])), *points, (right, points[-1][1])]
            label = f"best {kind}, this menu"
            axes.plot(*np.transpose(line), style, drawstyle=drawstyle, label=label, zorder=1.9)


def lower_bounds(rows: Sequence[dict[str, Any]]) -> Figure:
    """The button LP's value and the dual solution's, as the buttons and delta grow together."""
    title = "No randomized algorithm has a lower ratio than these"
    figure, axes = canvas(
        title,
        "number of buttons; button j costs e^(j/δ), with each point's own δ",
        "lower bound on the ratio",
    )
    for key, label in ("lp", "value of the LP"), ("dual", "the paper's dual solution"):
        known = [(row["buttons"], row[key]) for row in rows if row[key] is not None]
        if known:
            axes.plot(*np.transpose(known), "o-", label=label)
    for row in rows:
        point, label = (row["buttons"], row["dual"]), f"δ = {row['delta']:g}"
        axes.annotate(label, point, (6, -12), textcoords="offset points", fontsize=9)
    axes.margins(0.1)
    axes.axhline(math.e, color="k", linestyle="--", label="e")
    log_scale(axes, "x")
    legend(axes)
    return figure


def reproduction(rows: Sequence[dict[str, Any]], experiment: Any) -> Figure:
    """The paper's figure, with a panel for each lam."""
    lams = sorted({row["lam"] for row in rows})
    title = (
        f"Scenario {experiment.scenario}, {experiment.billing} billing, {experiment.instances:,} "
        "instances a point. Lower is better; bands are 95% intervals."
    )
    figure = new_figure(title, 11, 4.6)
    panels = figure.subplots(1, max(len(lams), 1), sharey=True, squeeze=False)[0]
    for axes, lam in zip(panels, lams, strict=False):
        labelled(axes, "σ (prediction's noise, days)", "mean ratio" if lam == lams[0] else "")
        axes.set_title(f"λ = {lam}", fontsize=10)
        for name, (color, style, label) in _LOOKS.items():
            line = [row for row in rows if (row["policy"], row["lam"]) == (name, lam)]
            if line:
                points = [(row["sigma"], row["mean"], row["ci95"]) for row in line]
                band(axes, points, color=color, linestyle=style, label=label)
    legend_below(figure, panels[0], len(_LOOKS))
    return figure


def noise(points: Sequence[Any], scope: str, unit: str) -> Figure:
    """The mean ratio and its 95th percentile, against the prediction's noise."""
    lines = defaultdict(list)
    for point in points:
        lines[point.policy, point.lam].append(point)
    title = f"Lower is better. Bands are 95% intervals.\n{scope}"
    figure, colours = column_figure(title, 5 + 0.1 * len(lines)), colours_of(points)
    above, below = figure.subplots(2, sharex=True)
    labelled(above, "", "mean ratio")
    labelled(below, f"σ (the prediction's noise, in {unit})", "95th percentile")
    lams = sorted({lam for _, lam in lines if lam is not None})
    styles = dict(zip(lams, itertools.cycle(("-", "--", ":", "-."))))
    markers = dict(zip(colours, itertools.cycle("osD^v<>pPX")))
    for (policy, lam), line in lines.items():
        label = shown(policy) if lam is None else f"{shown(policy)}, λ = {lam:g}"
        look: dict[str, Any] = {
            "color": colours[policy],
            "linestyle": styles.get(lam, "-"),
            "label": label,
        }
        look |= {"marker": markers[policy], "markersize": 4}
        band(above, [(point.sigma, point.mean, point.ci95) for point in line], **look)
        band(below, [(point.sigma, point.p95, point.p95_ci95) for point in line], **look)
    legend_below(figure, above, 2)
    return as_typed(figure)
