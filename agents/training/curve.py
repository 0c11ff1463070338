"""The learning curve."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from baselines import drawing
from baselines.problems import PROBLEMS
from baselines.scoring.results import Result


def draw(history: Sequence[dict[str, Any]], rivals: Sequence[Result], path: Path) -> None:
    """The agent's mean ratio at each checkpoint, with the other policies' as level lines."""
    yardsticks = {problem.score_report.yardstick for problem in PROBLEMS.values()}
    levels = [(rival.policy, rival.mean, rival.policy in yardsticks) for rival in rivals]
    draw_with_levels(history, "mean", "mean ratio on held-out episodes", levels, path)


def draw_with_levels(
    history: Sequence[dict[str, Any]],
    key: str,
    label: str,
    levels: Sequence[tuple[str, float, bool]],
    path: Path,
) -> None:
    """One figure of each checkpoint, and level lines of (name, value, whether it is the best)."""
    steps, scores = [p["steps"] for p in history], [p[key] for p in history]
    title = f"Learning curve, from {scores[0]:.3f} untrained"
    figure, axes = drawing.canvas(title, "training steps", f"{label} (lower is better)")
    axes.plot(steps, scores, "o-", markersize=4, label=f"agent: {scores[-1]:.3f}")
    for i, (name, value, best) in enumerate(levels, 1):
        color = "k" if best else f"C{i}"
        axes.axhline(value, c=color, ls="--", lw=1.2, label=f"{drawing.shown(name)}: {value:.3f}")
    shown = [*scores[1:], *(value for _, value, _ in levels)]  # the untrained score may be far off
    margin = 0.1 * (max(shown) - min(shown)) + 0.005
    axes.set_ylim(min(shown) - margin, max(shown) + margin)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.locator_params("x", nbins=5)
    drawing.legend(axes)
    drawing.save(figure, path)
