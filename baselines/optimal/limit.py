"""The least consistency that any policy has at a robustness, over all predictions."""

from collections.abc import Iterable

import numpy as np

from baselines.optimal import programs
from ski_env.menu import Menu
from ski_env.trip import scenarios

CLOSE_ENOUGH = 1e-6
SECONDS_A_DAY = 0.03
"""About the time that it takes, for each day of the menu's longest option."""


def least_consistency(
    menu: Menu, robustness: float, horizon: int, predictions: Iterable[int]
) -> float:
    """The highest, over the predictions, of the least ratio on the predicted trip.

    The policies that keep a robustness are the same for every prediction. So the best one for one
    prediction bounds the least ratio at all the others, and only the highest bound needs solving.
    """
    # A robustness that was sampled may lie a little below any that can be kept.
    robustness = max(robustness, programs.least_robustness(menu, horizon))
    vague = scenarios.prior(scenarios.LOG_UNIFORM, horizon)
    bounds, highest = np.zeros(horizon), 1.0
    bounds[[days - 1 for days in predictions if days <= horizon]] = np.inf
    while bounds.max() > highest + CLOSE_ENOUGH:
        certain = np.arange(horizon) == bounds.argmax()
        _, ratios = programs.Solver(menu, certain.astype(float), vague).best(robustness)
        bounds, highest = np.minimum(bounds, ratios), max(highest, ratios[certain].item())
    return highest
