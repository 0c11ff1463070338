"""The pictures of the studies."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from baselines import bounds
from baselines.drawing import canvas, labelled, legend, log_scale, wrapped
from baselines.studies.frontier import ALGORITHMS, Frontier


def frontier(found: Frontier) -> Figure:
    """A menu's frontier and the algorithms' audits, beside the bounds proven for all menus."""
    figure = Figure((11, 5), layout="constrained")
    title = f"Prediction {found.prediction:,} days, horizon {found.horizon:,}\n{found.menu}"
    figure.suptitle(wrapped(title), fontsize=11)
    labels = "consistency (ratio when the prediction is right)", "robustness (worst ratio)"
    here, anywhere = (labelled(axes, *labels) for axes in figure.subplots(1, 2))
    here.set_title("Exact, on this menu", fontsize=10)
    anywhere.set_title("Beside the bounds proven for all menus", fontsize=10)

    rightmost = max(
        c for points in (found.deterministic, *found.algorithms.values()) for c, _ in points
    )
    for axes, right in (here, rightmost * 1.02), (anywhere, 4):
        for points, kind, style, drawstyle in (
            (found.deterministic, "deterministic", "k-", "steps-post"),
            (found.randomized, "randomized", "k-.", "default"),
        ):
            if points:
                line = np.transpose([*points, (right, points[-1][1])])
                axes.plot(*line, style, drawstyle=drawstyle, label=f"best {kind}, this menu")
    lams = np.linspace(0.02, 1, 99)
    for i, (algorithm, marker) in enumerate(zip(ALGORITHMS, "os^x", strict=True)):
        audited = np.array(found.algorithms[algorithm.name]).T
        here.plot(*audited, f"C{i}{marker}", markersize=6, fillstyle="none")
        proven = [algorithm(lam).guarantee() for lam in lams if lam <= algorithm.lams[1]]
        anywhere.plot(*np.transpose(proven), f"C{i}")
        anywhere.plot([], [], f"C{i}{marker}-", fillstyle="none", label=algorithm.name)
    lower = [bounds.trade_off(lam) for lam in lams]
    anywhere.plot(
        1 + lams, lower, "k:", linewidth=2.5, label="deterministic lower bound\n2 + lam + 1/lam"
    )
    anywhere.set(xlim=(0.95, 4.05), ylim=(1, max(15, math.ceil(found.deterministic[-1][1]))))
    if here.get_ylim()[1] > 8:
        log_scale(here, "y")
    legend(anywhere)
    return figure


def lower_bounds(rows: Sequence[dict[str, Any]]) -> Figure:
    """The button LP's value and the dual solution's, as the instance grows."""
    title = "No randomized algorithm has a lower ratio than these"
    figure, axes = canvas(title, "buttons, priced e^(j/delta)", "lower bound on the ratio")
    for key, label in ("lp", "value of the LP"), ("dual", "the paper's dual solution"):
        known = [(row["buttons"], row[key]) for row in rows if row[key] is not None]
        axes.plot(*np.transpose(known), "o-", label=label)
    axes.axhline(math.e, color="k", linestyle="--", label="e")
    log_scale(axes, "x")
    legend(axes)
    return figure


def reproduction(rows: Sequence[dict[str, Any]], experiment: Any) -> Figure:
    """The paper's figure, in its line styles."""
    title = (
        f"Scenario {experiment.scenario}, {experiment.billing} billing, "
        f"{experiment.instances:,} instances a point"
    )
    figure, axes = canvas(title, "sigma (the prediction's noise, in days)", "mean ratio", 6)
    styles: dict[str, Any] = {"randomized-pred": "-", "doubling-pred": "--", "anand-pred": ":"}
    keys = [
        Line2D([], [], color="k", linestyle=style, label=name) for name, style in styles.items()
    ]
    for i, lam in enumerate(sorted({row["lam"] for row in rows})):
        look: dict[str, Any] = {"color": f"C{i}", "marker": "os^D"[i % 4], "markersize": 4}
        keys.append(Line2D([], [], linestyle="", label=f"lam = {lam}", **look))
        for name, style in styles.items():
            own = [row for row in rows if (row["policy"], row["lam"]) == (name, lam)]
            sigma, mean, ci95 = np.transpose([(r["sigma"], r["mean"], r["ci95"]) for r in own])
            axes.plot(sigma, mean, linestyle=style, markevery=max(1, len(own) // 10), **look)
            axes.fill_between(sigma, mean - ci95, mean + ci95, color=f"C{i}", alpha=0.12, lw=0)
    legend(axes, keys)
    return figure
