"""The learning curve."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from baselines import drawing
from baselines.scoring.evaluation import Result


def draw(history: Sequence[dict[str, Any]], rivals: Sequence[Result], path: Path) -> None:
    """The agent's mean ratio at each checkpoint, with the other policies' as level lines."""
    steps, means = [p["steps"] for p in history], [p["mean"] for p in history]
    title = f"Learning curve, from {means[0]:.3f} untrained"
    figure, axes = drawing.canvas(
        title, "training steps", "mean ratio on held-out episodes (lower is better)"
    )
    axes.plot(steps, means, "o-", markersize=4, label=f"agent: {means[-1]:.3f}")
    for i, rival in enumerate(rivals, 1):
        color = "k" if rival.policy in ("bayes", "informed") else f"C{i}"
        axes.axhline(
            rival.mean, c=color, ls="--", lw=1.2, label=f"{rival.policy}: {rival.mean:.3f}"
        )
    shown = [*means[1:], *(rival.mean for rival in rivals)]  # the untrained score may be far off
    margin = 0.1 * (max(shown) - min(shown)) + 0.005
    axes.set_ylim(min(shown) - margin, max(shown) + margin)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.locator_params("x", nbins=5)
    drawing.legend(axes)
    drawing.save(figure, path)
