"""What the agent `balanced` learns from. A lesson is one menu and lam, with a few predictions."""

from typing import NamedTuple

import numpy as np

from agents.training.wide.menus import draw_menu
from ski_env.common.draws import new_key
from ski_env.menu import Menu
from ski_env.plumbing.checks import Floats, Ints
from ski_env.trip import scenarios
from ski_env.trip.setting import Setting

LEAST_LAM = 0.08
"""A little below the least that it plays, which would otherwise be at the edge of what it knows."""
GOOD, POOR = Setting(sigma=25), Setting(sigma=250)
"""The scenario `paper`, with the predictions of the tasks `paper` and `noisy`."""
EARLY_DAYS = 100
WIDE_HORIZONS, WIDE_SIZES = (30, 2500), (2, 2, 3, 3, 4, 4, 4, 5, 6, 8, 10)


class Lesson(NamedTuple):
    """`weights[i, t]` is how much a trip of t + 1 days counts in the mean, at prediction i.

    Only as many days are audited as `weights` has columns.
    """

    menu: Menu
    horizon: int
    lam: float
    predictions: Ints
    weights: Floats


def draw_lessons(rng: np.random.Generator) -> list[Lesson]:
    """Those of one update."""
    return [kind(rng) for kind in (_early, _early, _early, _early, _whole, _wide, _wide)]


def _early(rng: np.random.Generator) -> Lesson:
    """The first days of a menu of `paper`, which decide both its consistency and its robustness."""
    predictions = (1 + EARLY_DAYS * _spread(rng, 6) ** 2).astype(np.int64)
    weights = np.array([GOOD.posterior(each, EARLY_DAYS) for each in predictions]) / 6
    return Lesson(_paper_menu(rng), GOOD.horizon, _lam(rng), predictions, 0.1 * weights)


def _whole(rng: np.random.Generator) -> Lesson:
    """Trips of every length on a menu of `paper`, with a good prediction and with a poor one."""
    drawn = {each: each.drawn(new_key(rng), 0, 1).predictions[0] for each in (GOOD, POOR)}
    weights = 1.5 * np.array([each.posterior(drawn[each], each.horizon) for each in drawn])
    return Lesson(_paper_menu(rng), GOOD.horizon, _lam(rng), np.array([*drawn.values()]), weights)


def _wide(rng: np.random.Generator) -> Lesson:
    """A menu of the wide family at any horizon, so that the agent can serve real price lists."""
    horizon = int(np.exp(rng.uniform(*np.log(WIDE_HORIZONS))))
    days, costs = np.empty((2, rng.choice(WIDE_SIZES)))
    draw_menu(new_key(rng), min(2.0 * horizon, 2000.0), days, costs)
    predictions = ((1.5 * horizon) ** _spread(rng, 4)).astype(np.int64)
    # Trips and their predictions are as in the scenario `hard`.
    trips, kind = np.arange(1, horizon + 1), scenarios.LOG_UNIFORM
    weights = np.array([scenarios.likelihood(kind, horizon, 0.5, p, trips) for p in predictions])
    weights *= scenarios.prior(kind, horizon)
    weights *= 0.3 / 4 / weights.sum(axis=1, keepdims=True)
    return Lesson(Menu.from_arrays(days, costs), horizon, _lam(rng), predictions, weights)


def _paper_menu(rng: np.random.Generator) -> Menu:
    episodes = GOOD.drawn(new_key(rng), 0, 1)
    return Menu.from_arrays(episodes.days[0], episodes.costs[0])


def _lam(rng: np.random.Generator) -> float:
    """Uniform; or log-uniform, as the robustness changes fastest where lam is low."""
    return LEAST_LAM ** rng.random() if rng.random() < 0.4 else rng.uniform(LEAST_LAM, 1)


def _spread(rng: np.random.Generator, count: int) -> Floats:
    """A number from each of so many equal parts of (0, 1)."""
    return (np.arange(count) + rng.random(count)) / count
