"""What an agent sees on scattered days: ratios and rates in no currency, and no later day's need.

A day is *due* if it is needed and not covered, so that an option must be bought. On any other day
the options' blocks, and the last four global features, are zero. Ratios and counts of days are
given as logarithms. The regrets show what `trust` and `habit` would buy today.
"""

import math

import numpy as np
from gymnasium.spaces import Box

from ski_env.common.observation import BOUND, ahead, clip, places
from ski_env.common.state import COSTS, DAYS
from ski_env.optima.permits import before
from ski_env.permits.quotes import long_run_cost, lowest, quote_habit, quote_trust, steady_cost
from ski_env.permits.shield import slack
from ski_env.permits.state import COUNT, EXPECTED, OPT, QUOTES, Arrays
from ski_env.permits.statistics import long_run_rate, weekday_weight
from ski_env.plumbing.checks import Floats
from ski_env.plumbing.compiled import inner_kernel

VERSION = 0
"""The N of ParkingPermit-vN. Saved agents record it."""

GLOBAL_FEATURES = (
    "ahead",  # how many paid days lie ahead, from 0 for none to 1
    "needed",  # whether today is
    "days seen",
    "days left",
    "today/horizon",
    "rate over 3 days",  # the share of days that were needed
    "rate over 15 days",
    "rate over 30 days",
    "long-run rate",
    "log long-run rate",
    "gap",  # the days since the last needed one
    "streaks",  # how much better the recent rate has predicted than the long-run rate
    "forecast for today",
    "forecast for 7 days",  # its mean chance over those days
    "forecast for 30 days",
    "needed/forecast",  # the needed days against the forecast's number
    "recent surplus",  # the same, lately
    "forecast skill",  # its log-likelihood against that of the rates
    "recent forecast skill",
    "forecast misfit",  # its squared error, beyond what a true forecast would have
    "spent/opt(today)",
    "1/robustness",
    "weekday weight",  # how far `habit` believes in weekdays, from 0 to 1
    "share behind by trust",  # opt(today), over itself plus the cost that `trust` expects to come
    "share behind by habit",
    "slack",  # the largest of the options' slacks
)
OPTION_FEATURES = (
    # Its cost, over that of a ticket (the cheapest option) for each needed day that it would cover.
    "cost/tickets by forecast",
    "cost/tickets by own length",  # at the rate of the last d days, where d is its length
    "cost/tickets by 30 days",
    "cost/tickets by all history",
    # What that policy expects to lose by buying it, over its cost and over a ticket's.
    "trust's regret/cost",
    "trust's regret/ticket",
    "habit's regret/cost",
    "habit's regret/ticket",
    "steady cost/best",  # the cost a day of always buying it, at the long-run rate
    "opt's rise/cost",  # (opt(t) - opt(t - d)) / c, which is 1 for the choice of `meyerson`
    "days within horizon",
    "rate/best rate",  # its cost for each of those days
    "cost/opt(today)",
    "slack",  # what the shield would leave after it, over robustness * opt(today); < 0 if barred
)
SHIELD_FEATURES = ("1/robustness", "slack")
"""These are zero without a shield."""
GLOBALS, PER_OPTION = len(GLOBAL_FEATURES), len(OPTION_FEATURES)
GLOBAL, OPTION = places(GLOBAL_FEATURES), places(OPTION_FEATURES)


def observation_space(options: int) -> Box:
    """The global features, then one block per option."""
    return Box(-BOUND, BOUND, (GLOBALS + PER_OPTION * options,), np.float32)


@inner_kernel
def _log(value: float) -> float:
    return clip(math.log(value))


@inner_kernel
def _squashed(value: float) -> float:
    """A logarithm that keeps the sign, and is 0 at 0."""
    return math.copysign(_log(1 + abs(value)), value)


@inner_kernel
def _forecast_mean(expected: Floats, day: int, days: int) -> float:
    last = min(day + days, len(expected) - 1)
    return (expected[last] - expected[day]) / max(last - day, 1)


@inner_kernel
def see_day(game: Arrays, i: int) -> None:
    """Write the features that every day has, and clear the others.

    The small divisors only bring the features to a like size.
    """
    seen, now, past = game.observations[i], game.state[i], game.statistics[i]
    horizon, table = game.history.shape[1], game.tables[i]
    day = min(now.day, horizon)
    count, opt = table[COUNT, day], table[OPT, day]
    rate = long_run_rate(count, day)

    seen[GLOBAL.ahead] = ahead(max(now.covered - now.day + 1, 0.0))
    seen[GLOBAL.needed] = now.needed
    seen[GLOBAL.days_seen] = math.log(day) / 3
    seen[GLOBAL.days_left] = math.log(horizon - day + 1) / 3
    seen[GLOBAL.today_over_horizon] = day / horizon
    seen[GLOBAL.rate_over_3_days] = past.fast_rate
    seen[GLOBAL.rate_over_15_days] = past.recent_rate
    seen[GLOBAL.rate_over_30_days] = past.slow_rate
    seen[GLOBAL.long_run_rate] = rate
    seen[GLOBAL.log_long_run_rate] = math.log(rate) / 2
    seen[GLOBAL.gap] = math.log(past.gap) / 2
    seen[GLOBAL.streaks] = _squashed(past.streaks)
    seen[GLOBAL.forecast_for_today] = game.forecasts[i, day - 1]
    seen[GLOBAL.forecast_for_7_days] = _forecast_mean(table[EXPECTED], day, 7)
    seen[GLOBAL.forecast_for_30_days] = _forecast_mean(table[EXPECTED], day, 30)
    seen[GLOBAL.needed_over_forecast] = math.log((count + 1) / (table[EXPECTED, day] + 1))
    seen[GLOBAL.recent_surplus] = 2 * past.surplus
    seen[GLOBAL.forecast_skill] = _squashed(past.skill) / 2
    seen[GLOBAL.recent_forecast_skill] = _squashed(past.recent_skill)
    seen[GLOBAL.forecast_misfit] = _squashed(past.misfit / math.sqrt(day))
    seen[GLOBAL.spent_over_opt_today] = _log(1 + now.spent / opt) if opt else 0.0
    seen[GLOBAL.one_over_robustness] = 1 / game.robustness if game.robustness else 0.0
    for feature in range(GLOBAL.weekday_weight, len(seen)):
        seen[feature] = 0


@inner_kernel
def _see_regrets(game: Arrays, i: int, quotes: Floats, over_cost: int, over_ticket: int) -> float:
    """Write two features of how far each quote is above the lowest, and return the lowest.

    The best option has minus the runner-up's first feature, which says how clear its lead is.
    """
    blocks, costs = game.observations[i, GLOBALS:], game.menus[COSTS, i]
    best, lead, ticket = lowest(quotes, False), 1.0, min(costs)
    for k in range(len(quotes)):
        regret = max(quotes[k] - quotes[best], 0.0)
        share = math.sqrt(min(regret / costs[k], 1.0))
        blocks[PER_OPTION * k + over_cost] = share
        blocks[PER_OPTION * k + over_ticket] = _log(1 + regret / ticket)
        if k != best:
            lead = min(lead, share)
    blocks[PER_OPTION * best + over_cost] = -lead
    return quotes[best]


@inner_kernel
def see_options(game: Arrays, i: int) -> None:
    """Write the features of a due day's purchase."""
    seen, table, past = game.observations[i], game.tables[i], game.statistics[i]
    days, costs, day = game.menus[DAYS, i], game.menus[COSTS, i], game.state[i].day
    opt, count, left = table[OPT, day], table[COUNT, day], game.history.shape[1] - day + 1
    rate = long_run_rate(count, day)

    ticket, best_steady, best_rate = min(costs), long_run_cost(game, i), np.inf
    for k in range(len(days)):
        best_rate = min(best_rate, costs[k] / min(days[k], left))
    for k in range(len(days)):
        block = seen[GLOBALS + PER_OPTION * k :]
        tickets, span = costs[k] / ticket, int(min(days[k], left))
        back = int(min(days[k], day))
        own_rate = (count - table[COUNT, day - back]) / back
        # The needed days that it would cover, today's included, by four guesses.
        by_forecast = 1 + table[EXPECTED, day + span - 1] - table[EXPECTED, day]
        by_own_length = 1 + own_rate * (span - 1)
        by_30_days = 1 + past.slow_rate * (span - 1)
        by_all_history = 1 + rate * (span - 1)
        block[OPTION.cost_over_tickets_by_forecast] = _log(tickets / by_forecast)
        block[OPTION.cost_over_tickets_by_own_length] = _log(tickets / by_own_length)
        block[OPTION.cost_over_tickets_by_30_days] = _log(tickets / by_30_days)
        block[OPTION.cost_over_tickets_by_all_history] = _log(tickets / by_all_history)
        steady, rise = steady_cost(span, costs[k], rate), opt - before(table[OPT], day, days[k])
        block[OPTION.steady_cost_over_best] = math.sqrt(_log(steady / best_steady))
        block[OPTION.opts_rise_over_cost] = min(rise / costs[k], 1.0)
        block[OPTION.days_within_horizon] = math.log(span) / 3
        block[OPTION.rate_over_best_rate] = _log(costs[k] / span / best_rate)
        block[OPTION.cost_over_opt_today] = _log(costs[k] / opt) / 2

    seen[GLOBAL.weekday_weight] = weekday_weight(past.weekdays, day)
    quotes = game.scratch[QUOTES, : len(days)]
    quote_trust(game, i, quotes)
    to_come = _see_regrets(
        game, i, quotes, OPTION.trusts_regret_over_cost, OPTION.trusts_regret_over_ticket
    )
    seen[GLOBAL.share_behind_by_trust] = opt / (opt + to_come)
    quote_habit(game, i, quotes, True)
    to_come = _see_regrets(
        game, i, quotes, OPTION.habits_regret_over_cost, OPTION.habits_regret_over_ticket
    )
    seen[GLOBAL.share_behind_by_habit] = opt / (opt + to_come)
    if game.robustness:
        most = -1.0
        for k in range(len(days)):
            share = max(slack(game, i, k) / (game.robustness * opt), -1.0)
            seen[GLOBALS + PER_OPTION * k + OPTION.slack] = share
            most = max(most, share)
        seen[GLOBAL.slack] = most
