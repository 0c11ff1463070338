"""The picture of the randomized lower bound."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from baselines.drawing import canvas, legend, log_scale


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
