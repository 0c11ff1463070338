"""The picture of a menu's frontier."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from baselines import bounds
from baselines.drawing import labelled, legend, log_scale, shown, wrapped
from baselines.studies.frontier import ALGORITHMS, Frontier

_MARKERS = "os^x"


def frontier(found: Frontier) -> Figure:
    """A menu's frontier and the algorithms' audits, beside the bounds proven for all menus."""
    figure = Figure((11, 5), layout="constrained")
    days = "day" if found.prediction == 1 else "days"
    title = f"Prediction {found.prediction:,} {days}, horizon {found.horizon:,}"
    figure.suptitle(wrapped(f"{title}. Lower is better on both axes.\n{found.menu}"), fontsize=11)
    labels = "consistency (ratio when the prediction is right)", "robustness (worst ratio)"
    here, anywhere = (labelled(axes, *labels) for axes in figure.subplots(1, 2))
    _audits(here, found)
    _proofs(anywhere)
    for axes in here, anywhere:
        _best(axes, found)
        for i, own in enumerate(found.policies):
            point, label = (own.ratios[found.prediction - 1], own.worst), shown(own.policy)
            axes.plot(*point, f"C{5 + i % 5}*", markeredgecolor="k", markersize=13, label=label)
    legend(anywhere)
    return figure


def _audits(axes: Axes, found: Frontier) -> None:
    """The algorithms' audits, on axes that hold the frontier's every point too."""
    axes.set_title("On this menu", fontsize=10)
    for i, algorithm in enumerate(ALGORITHMS):
        audited = np.transpose(found.algorithms[algorithm.name])
        axes.plot(*audited, f"C{i}{_MARKERS[i]}", markersize=6, fillstyle="none")
    own = [(audit.ratios[found.prediction - 1], audit.worst) for audit in found.policies]
    points = np.vstack([found.deterministic + found.randomized + own, *found.algorithms.values()])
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


def _best(axes: Axes, found: Frontier) -> None:
    """Each frontier as the edge of what can be reached, from the top of the axes to their right."""
    right, top = axes.get_xlim()[1], axes.get_ylim()[1]
    for kind, points, style, drawstyle in (
        ("deterministic", found.deterministic, "k-", "steps-post"),
        ("randomized", found.randomized, "C4--", "default"),
    ):
        if points:
            line = [(points[0][0], max(top, points[0][1])), *points, (right, points[-1][1])]
            label = f"best {kind}, this menu"
            axes.plot(*np.transpose(line), style, drawstyle=drawstyle, label=label, zorder=1.9)
