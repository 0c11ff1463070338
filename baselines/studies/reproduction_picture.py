"""The picture of the paper's experiment."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from baselines.drawing import labelled

_LOOKS = {
    "randomized-pred": ("C1", "-", "randomized-pred"),
    "doubling-pred": ("C0", "--", "doubling-pred"),
    "anand-pred": ("C2", ":", "Anand et al., thresholds λ/5"),
    "anand-pred-5lam": ("C4", "-.", "Anand et al., thresholds λ"),
}


def reproduction(rows: Sequence[dict[str, Any]], experiment: Any) -> Figure:
    """The paper's figure, with a panel for each lam."""
    lams = sorted({row["lam"] for row in rows})
    figure = Figure((11, 4.6), layout="constrained")
    figure.suptitle(
        f"Scenario {experiment.scenario}, {experiment.billing} billing, {experiment.instances:,} "
        "instances a point. Lower is better; bands are 95% intervals.",
        fontsize=11,
    )
    panels = figure.subplots(1, max(len(lams), 1), sharey=True, squeeze=False)[0]
    for axes, lam in zip(panels, lams, strict=False):
        labelled(axes, "σ (prediction's noise, days)", "mean ratio" if lam == lams[0] else "")
        axes.set_title(f"λ = {lam}", fontsize=10)
        for name, (color, style, label) in _LOOKS.items():
            own = [row for row in rows if (row["policy"], row["lam"]) == (name, lam)]
            if own:
                sigma, mean, ci95 = np.transpose([(r["sigma"], r["mean"], r["ci95"]) for r in own])
                axes.plot(sigma, mean, color=color, linestyle=style, label=label)
                axes.fill_between(sigma, mean - ci95, mean + ci95, color=color, alpha=0.15, lw=0)
    keys = panels[0].get_legend_handles_labels()
    figure.legend(*keys, loc="outside lower center", ncols=len(_LOOKS), frameon=False, fontsize=9)
    return figure
