"""The picture of scores."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from baselines.plotting import Bar, bars, canvas
from baselines.scoring.results import Result


def scores(results: Sequence[Result], title: str) -> Figure:
    """Mean ratios with their intervals, best first."""
    interval = ", with its 95% interval" if results[0].episodes > 1 else ""
    label = f"mean competitive ratio{interval} (lower is better)"
    figure, axes = canvas(title, label, "", 1.6 + 0.36 * len(results))
    bars(axes, [Bar(result.policy, result.mean, result.ci95) for result in results])
    return figure
