"""The pictures of audits on trips."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from baselines.plotting import canvas, legend, log_scale, shown
from baselines.trip.auditing import Audit
from baselines.trip.certifying import Certificate


def audits(results: Sequence[Audit], best: dict[str, float]) -> Figure:
    """Expected ratio against the trip's length, beside the menu's least worst cases."""
    first = results[0]
    title = f"Expected ratio for every trip length\n{first.menu}"
    figure, axes = canvas(title, "trip length T (days)", "expected ratio (lower is better)")
    days = np.arange(1, first.horizon + 1)
    for result in results:
        label = f"{shown(result.policy)}\nworst {result.worst:.3f}, at T = {result.worst_days:,}"
        (line,) = axes.plot(days, result.ratios, drawstyle="steps-mid", linewidth=1.3, label=label)
        axes.plot(result.worst_days, result.worst, "o", color=line.get_color())
        if result.ci95 is not None:
            band = result.ratios - result.ci95, result.ratios + result.ci95
            axes.fill_between(days, *band, step="mid", color=line.get_color(), alpha=0.2)
    if first.prediction <= first.horizon:
        axes.axvline(first.prediction, c="0.3", ls=":", label=f"prediction {first.prediction:,}")
    _finish(axes, best, max(result.worst for result in results))
    return figure


def certificates(results: Sequence[Certificate], best: dict[str, float]) -> Figure:
    """The worst ratio, and the ratio on the predicted trip, against the prediction."""
    title = f"The worst trip (solid) and the predicted trip (dotted)\n{results[0].menu}"
    figure, axes = canvas(title, "prediction (days)", "expected ratio (lower is better)")
    for found in results:
        pair = f"consistency {found.consistency:.3f}, robustness {found.robustness:.3f}"
        label = f"{shown(found.policy)}\n{pair}"
        (line,) = axes.step(found.predictions, found.worsts, where="mid", label=label)
        axes.step(found.predictions, found.if_right, ":", where="mid", color=line.get_color())
    _finish(axes, best, max(found.robustness for found in results))
    return figure


def _finish(axes: Axes, best: dict[str, float], highest: float) -> None:
    """Add the menu's least worst cases, the scales and the legend."""
    for (kind, value), style in zip(best.items(), ("--", "-."), strict=False):
        axes.axhline(value, c="0.3", ls=style, lw=1, label=f"least {kind}\nworst case {value:.3f}")
    log_scale(axes, "x")
    if highest > 8:
        log_scale(axes, "y")
    legend(axes)
