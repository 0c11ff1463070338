"""The picture of scores."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from baselines.drawing import canvas
from baselines.scoring.results import Result


def scores(results: Sequence[Result], title: str) -> Figure:
    """Mean ratios with their intervals, best first."""
    ranked = sorted(results, key=lambda result: -result.mean)
    interval = ", with its 95% interval" if ranked[0].episodes > 1 else ""
    label = f"mean competitive ratio{interval} (lower is better)"
    figure, axes = canvas(title, label, "", 1.6 + 0.36 * len(ranked))
    means, places = np.array([r.mean for r in ranked]), range(len(ranked))
    axes.barh(places, means - 1, 0.6, 1, xerr=[r.ci95 for r in ranked], capsize=3)
    axes.set_yticks(places, [r.policy for r in ranked])
    for place, r in enumerate(ranked):
        axes.text(r.mean + r.ci95, place, f"  {r.mean:.3f}", va="center", fontsize=9)
    axes.set_xlim(1, 1.01 + 1.15 * max(r.mean + r.ci95 - 1 for r in ranked))
    return figure
