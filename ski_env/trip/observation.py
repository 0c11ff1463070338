"""What an agent sees: ratios that describe the next purchase, in no currency.

"Today" is the first day that is not covered yet, or the horizon if that comes first. So on covered
days only `ahead` changes, and a decision looks the same in both step modes.
"""

import math

import numpy as np
from gymnasium.spaces import Box

from ski_env.common.observation import BOUND, clip, places
from ski_env.common.state import ALLOWED, COSTS, DAYS
from ski_env.plumbing.compiled import inner_kernel
from ski_env.trip.shield import after, ceiling
from ski_env.trip.state import OPT, ROOM, Arrays

VERSION = 0
"""The N of the environment ids' -vN. Saved agents record it."""

GLOBAL_FEATURES = (
    "ahead",
    "today",
    "today/prediction",
    "today/horizon",
    "predicted days left",
    "days left",
    "opt(prediction)/opt(today)",
    "spent/opt(today)",
    "1/robustness",
    "slack",
)
OPTION_FEATURES = (
    "cost/opt(today)",
    "days/predicted days left",
    "rate/best rate",
    "opt(today)/opt(next decision)",
    "slack",
)
SHIELD_FEATURES = ("1/robustness", "slack")
"""These are zero without a shield."""
GLOBALS, PER_OPTION = len(GLOBAL_FEATURES), len(OPTION_FEATURES)
GLOBAL, OPTION = places(GLOBAL_FEATURES), places(OPTION_FEATURES)
_LOG_COSTS, _LOG_DAYS = range(2)  # the rows of `logs`


def observation_space(options: int) -> Box:
    """The global features, then one block per option."""
    return Box(-BOUND, BOUND, (GLOBALS + PER_OPTION * options,), np.float32)


@inner_kernel
def see_menu(game: Arrays, i: int) -> None:
    """Write the features that last a whole episode, and the logarithms that the others need."""
    days, costs = game.menus[DAYS, i], game.menus[COSTS, i]
    opt = game.tables[game.state[i].table, OPT]
    log_days, log_costs, best_rate = game.logs[i, _LOG_DAYS], game.logs[i, _LOG_COSTS], np.inf
    for k in range(len(days)):
        log_costs[k] = math.log(costs[k] / opt[1])
        log_days[k] = math.log(min(days[k], len(opt) - 1))
        best_rate = min(best_rate, log_costs[k] - log_days[k])
    for k in range(len(days)):
        block = game.observations[i, GLOBALS + PER_OPTION * k :]
        block[OPTION.rate_over_best_rate] = clip(log_costs[k] - log_days[k] - best_rate)


@inner_kernel
def see_decision(game: Arrays, i: int) -> None:
    """Write the features of the next purchase, and which options the shield allows in it.

    Without a shield (a robustness of 0), the options' slack and ALLOWED are left as they are.
    """
    now, seen, logs = game.state[i], game.observations[i], game.logs[i]
    days, costs, opt = game.menus[DAYS, i], game.menus[COSTS, i], game.tables[now.table, OPT]
    horizon, prediction, spent = len(opt) - 1, now.prediction, now.spent
    robustness, done = game.robustness, int(min(now.covered, horizon - 1))
    today = done + 1
    log_today, log_left = math.log(today), math.log(horizon - done)
    log_predicted = math.log(prediction - done if prediction > done else 1 + today - prediction)
    log_opt = math.log(opt[today] / opt[1])
    opt_today, opt_predicted = opt[today], opt[min(prediction, horizon)]

    seen[GLOBAL.today] = log_today
    seen[GLOBAL.today_over_prediction] = math.log(today / prediction)
    seen[GLOBAL.today_over_horizon] = today / horizon
    seen[GLOBAL.predicted_days_left] = log_predicted if prediction > done else -log_predicted
    seen[GLOBAL.days_left] = log_left
    seen[GLOBAL.opt_prediction_over_opt_today] = clip(math.log(opt_predicted / opt_today))
    seen[GLOBAL.spent_over_opt_today] = clip(math.log1p(spent / opt_today))
    seen[GLOBAL.one_over_robustness] = seen[GLOBAL.slack] = 0.0

    log_needed = log_predicted if prediction > done else 0.0
    for k in range(len(days)):
        block, opt_next = seen[GLOBALS + PER_OPTION * k :], opt[after(today, days[k], horizon)]
        log_useful_days = min(logs[_LOG_DAYS, k], log_left)
        block[OPTION.cost_over_opt_today] = clip(logs[_LOG_COSTS, k] - log_opt)
        block[OPTION.days_over_predicted_days_left] = log_useful_days - log_needed
        block[OPTION.opt_today_over_opt_next_decision] = opt_today / opt_next
    if robustness:
        room, allowed = game.tables[now.table, ROOM], game.masks[ALLOWED, i]
        seen[GLOBAL.one_over_robustness] = 1 / robustness
        seen[GLOBAL.slack] = clip((room[done] - spent) / opt_today)
        safest, most = 0, -np.inf
        for k in range(len(days)):
            slack = ceiling(opt, room, robustness, done, days[k]) - costs[k] - spent
            block = seen[GLOBALS + PER_OPTION * k :]
            block[OPTION.slack] = max(slack / (robustness * opt_today), -1.0)
            allowed[k] = slack >= 0
            if slack > most:
                safest, most = k, slack
        allowed[safest] = 1  # rounding in a long sum must not leave the mask empty
