"""The learning curve."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from baselines import plotting

FILE = "learning_curve.png"
Levels = Sequence[tuple[str, float, bool]]
"""Level lines, as (name, value, whether it is the one to measure by)."""


def draw(record: dict[str, Any], panels: Sequence[tuple[str, str, Levels]]) -> Figure:
    """A panel for each (key, label, levels), where the key names a figure of each checkpoint."""
    history = record["history"]
    untrained = ", ".join(f"{history[0][key]:.3f}" for key, _, _ in panels)
    title = f"Learning curve, from {untrained} untrained. Lower is better."
    figure = plotting.new_figure(title, 9, 3 + 2 * len(panels))
    steps = [point["steps"] for point in history]
    for place, (key, label, levels) in enumerate(panels, 1):
        axes = plotting.labelled(figure.add_subplot(len(panels), 1, place), "training steps", label)
        _panel(axes, steps, [point[key] for point in history], levels)
    return figure


def _panel(axes: Axes, steps: list[int], scores: list[float], levels: Levels) -> None:
    axes.plot(steps, scores, "o-", markersize=4, label=f"agent: {scores[-1]:.3f}")
    for i, (name, value, best) in enumerate(levels, 1):
        color = "k" if best else f"C{i}"
        axes.axhline(value, c=color, ls="--", lw=1.2, label=f"{plotting.shown(name)}: {value:.3f}")
    shown = [*scores[1:], *(value for _, value, _ in levels)]  # the untrained score may be far off
    margin = 0.1 * (max(shown) - min(shown)) + 0.005
    axes.set_ylim(min(shown) - margin, max(shown) + margin)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.locator_params("x", nbins=5)
    plotting.legend(axes)
