"""The pictures of audits on trips."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from baselines.plotting import (
    as_typed,
    canvas,
    column_figure,
    labelled,
    legend,
    log_scale,
    new_figure,
    shown,
    wrapped,
)
from baselines.trip.auditing import Audit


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


def certificates(results: Sequence[Any], best: dict[str, float]) -> Figure:
    """The worst ratio, and the ratio on the predicted trip, by prediction; then each map."""
    title = f"The worst trip (solid) and the predicted trip (dotted)\n{results[0].menu}"
    lines = (len(results) + 1) // 2
    figure = new_figure(wrapped(title), 9, 4.5 + 3.6 * lines)
    above, below = figure.subfigures(2, squeeze=False, height_ratios=(4, 3.6 * lines))[:, 0]
    axes = labelled(above.subplots(), "prediction (days)", "expected ratio (lower is better)")
    for place, certificate in enumerate(results, 1):
        panel = below.add_subplot(lines, min(len(results), 2), place)
        panel.set_title(f"{shown(certificate.policy)}\n{_worst_place(certificate)}", fontsize=9)
        _map(panel, certificate)
    for found in results:
        pair = f"consistency {found.consistency:.3f}, robustness {found.robustness:.3f}"
        label = f"{shown(found.policy)}\n{pair}"
        (line,) = axes.step(found.predictions, found.worsts, where="mid", label=label)
        axes.step(found.predictions, found.if_right, ":", where="mid", color=line.get_color())
    _finish(axes, best, max(found.robustness for found in results))
    return figure


def ratio_map(certificate: Any) -> Figure:
    """A certificate's expected ratio by prediction and trip."""
    figure = column_figure(f"{certificate.policy}\n{_worst_place(certificate)}", 4.3)
    _map(figure.subplots(), certificate)
    return as_typed(figure)


def _worst_place(certificate: Any) -> str:
    where = f"prediction {certificate.worst_prediction:,}, T = {certificate.worst_days:,}"
    return f"Worst (ringed): {certificate.robustness:,.2f}, at {where}"


def _map(axes: Any, certificate: Any) -> None:
    """The dotted line is where the prediction is right."""
    (predictions, trips, highest), horizon = certificate.cells, certificate.horizon
    # A column reaches halfway to the next prediction that was audited, in log days.
    ends = np.array([predictions[0] / 2, *predictions, 1.3 * predictions[-1]])
    across = np.sqrt(ends[:-1] * ends[1:])
    top = max(float(highest.max()), 1.01)
    scale = LogNorm(1, top) if top > 8 else Normalize(1, top)
    up = np.append(trips, horizon + 1)
    mesh = axes.pcolormesh(across, up - 0.5, highest.T, cmap="YlOrRd", norm=scale)
    mesh.set_rasterized(True)  # a PDF would show a seam around each cell
    bar = axes.figure.colorbar(mesh, ax=axes, label="expected ratio")
    if top > 8:
        log_scale(bar.ax, "y")
    axes.set(xlabel="prediction (days)", ylabel="trip length T (days)")
    log_scale(axes, "x")
    log_scale(axes, "y")
    axes.autoscale(False)
    axes.plot([0.5, horizon + 0.5], [0.5, horizon + 0.5], "k:", linewidth=1)
    worst = certificate.worst_prediction, certificate.worst_days
    axes.plot(*worst, "o", color="C0", fillstyle="none", markersize=13, mew=2, clip_on=False)


def _finish(axes: Axes, best: dict[str, float], highest: float) -> None:
    """Add the menu's least worst cases, the scales and the legend."""
    for (kind, value), style in zip(best.items(), ("--", "-."), strict=False):
        axes.axhline(value, c="0.3", ls=style, lw=1, label=f"least {kind}\nworst case {value:.3f}")
    log_scale(axes, "x")
    if highest > 8:
        log_scale(axes, "y")
    legend(axes)
