"""The picture of the randomized lower bound."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from baselines.drawing import canvas, legend, log_scale


def lower_bounds(rows: Sequence[dict[str, Any]]) -> Figure:
    """The button LP's value and the dual solution's, as the instance grows."""
    title = "No randomized algorithm has a lower ratio than these"
    figure, axes = canvas(title, "buttons, priced e^(j/delta)", "lower bound on the ratio")
    for key, label in ("lp", "value of the LP"), ("dual", "the paper's dual solution"):
        known = [(row["buttons"], row[key]) for row in rows if row[key] is not None]
        if known:
            axes.plot(*np.transpose(known), "o-", label=label)
    axes.axhline(math.e, color="k", linestyle="--", label="e")
    log_scale(axes, "x")
    legend(axes)
    return figure
