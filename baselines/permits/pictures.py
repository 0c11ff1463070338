"""The picture of audits on scattered days."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from baselines.permits.auditing import CalendarAudit
from baselines.plotting import canvas, legend, shown


def worst_calendars(results: Sequence[CalendarAudit]) -> Figure:
    """A row a policy: the needed days of its worst calendar, and what it bought for them."""
    first = results[0]
    menu, horizon = first.menu, first.horizon
    title = f"The worst calendar found for each policy (a lower ratio is better)\n{menu}"
    figure, axes = canvas(title, "day", "", 2 + 0.6 * len(results))
    options = sorted({option for result in results for _, option in result.purchases})
    colours = {option: f"C{k % 10}" for k, option in enumerate(options)}
    ends = (day + menu.days[option] - 1 for r in results for day, option in r.purchases)
    last = min(max(ends), horizon)
    for row, result in enumerate(results):
        bars = [(day - 0.5, min(menu.days[option], last)) for day, option in result.purchases]
        faces = [colours[option] for _, option in result.purchases]
        edge = 0.8 if last < 200 else 0
        axes.broken_barh(bars, (row - 0.3, 0.6), fc=faces, ec="w", lw=edge, alpha=0.6)
        axes.plot(result.needed, np.full(len(result.needed), row), "k.", ms=8 if last < 60 else 3)
    labels = [f"{shown(r.policy)}\nratio {r.worst:.3f}" for r in results]
    axes.set_yticks(range(len(results)), labels)
    axes.set(xlim=(0.5, last + 0.5), ylim=(len(results) - 0.5, -0.5))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(False)
    keys = [Patch(fc=colours[k], alpha=0.6, label=f"bought: {menu.names[k][:20]}") for k in options]
    legend(axes, [Line2D([], [], c="k", marker=".", ls="", label="needed day"), *keys[:10]])
    return figure
