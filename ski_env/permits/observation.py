"""What an agent sees on scattered days: ratios and rates in no currency, and no later day's need.

A day is *due* if it is needed and not covered, so that an option must be bought. On any other day
the options' blocks, and the last four global features, are zero. docs/scattered-days.md defines
each feature.
"""

import math

import numpy as np
from gymnasium.spaces import Box

from ski_env.common.game import COVERED, DAY, SPENT
from ski_env.permits import state
from ski_env.permits.quotes import (
    before,
    long_run_rate,
    lowest,
    quote_habit,
    quote_trust,
    steady_cost,
    weekday_weight,
)
from ski_env.permits.shield import slack
from ski_env.permits.state import COUNT, EXPECTED, NEEDED, OPT, WEEKDAYS, Diary
from ski_env.plumbing.checks import Floats
from ski_env.plumbing.compiled import inner_kernel
from ski_env.trip.observation import BOUND, Observations, _clip, ahead

VERSION = 0
"""The N of ParkingPermit-vN. Saved agents record it."""

GLOBAL_FEATURES = (
    "ahead",
    "needed",
    "days seen",
    "days left",
    "today/horizon",
    "rate over 3 days",
    "rate over 15 days",
    "rate over 30 days",
    "long-run rate",
    "log long-run rate",
    "gap",
    "streaks",
    "forecast for today",
    "forecast for 7 days",
    "forecast for 30 days",
    "needed/forecast",
    "recent surplus",
    "forecast skill",
    "recent forecast skill",
    "forecast misfit",
    "spent/opt(today)",
    "1/robustness",
    "weekday weight",
    "share behind by trust",
    "share behind by habit",
    "slack",
)
OPTION_FEATURES = (
    "cost/tickets by forecast",
    "cost/tickets by own length",
    "cost/tickets by 30 days",
    "cost/tickets by all history",
    "trust's regret/cost",
    "trust's regret/ticket",
    "habit's regret/cost",
    "habit's regret/ticket",
    "steady cost/best",
    "opt's rise/cost",
    "days within horizon",
    "rate/best rate",
    "cost/opt(today)",
    "slack",
)
SHIELD_FEATURES = ("1/robustness", "slack")
"""These are zero without a shield."""
GLOBALS, PER_OPTION = len(GLOBAL_FEATURES), len(OPTION_FEATURES)
_DAILY = GLOBAL_FEATURES.index("weekday weight")  # the features before it are shown on every day


def observation_space(options: int) -> Box:
    """The global features, then one block per option."""
    return Box(-BOUND, BOUND, (GLOBALS + PER_OPTION * options,), np.float32)


@inner_kernel
def _log(value: float) -> float:
    return _clip(math.log(value))


@inner_kernel
def _squashed(value: float) -> float:
    """A logarithm that keeps the sign, and is 0 at 0."""
    return math.copysign(_log(1 + abs(value)), value)


@inner_kernel
def _forecast_mean(expected: Floats, day: int, days: int) -> float:
    last = min(day + days, len(expected) - 1)
    return (expected[last] - expected[day]) / max(last - day, 1)


@inner_kernel
def _see_day(diary: Diary, i: int) -> None:
    """Write the features that every day has, and clear the others."""
    seen, notes, table = diary.observations[i], diary.notes[i], diary.tables[i]
    horizon = diary.history.shape[1]
    day = min(int(diary.state[i, DAY]), horizon)
    count, opt = table[COUNT, day], table[OPT, day]
    rate = long_run_rate(count, day)

    seen[0] = ahead(max(diary.state[i, COVERED] - diary.state[i, DAY] + 1, 0.0))
    seen[1] = diary.state[i, NEEDED]
    seen[2] = math.log(day) / 3
    seen[3] = math.log(horizon - day + 1) / 3
    seen[4] = day / horizon
    seen[5], seen[6], seen[7] = notes[state.FAST], notes[state.RECENT], notes[state.SLOW]
    seen[8], seen[9] = rate, math.log(rate) / 2
    seen[10] = math.log(notes[state.GAP]) / 2
    seen[11] = _squashed(notes[state.STREAKS])
    seen[12] = diary.forecasts[i, day - 1]
    seen[13] = _forecast_mean(table[EXPECTED], day, 7)
    seen[14] = _forecast_mean(table[EXPECTED], day, 30)
    seen[15] = math.log((count + 1) / (table[EXPECTED, day] + 1))
    seen[16] = 2 * notes[state.SURPLUS]
    seen[17] = _squashed(notes[state.SKILL]) / 2
    seen[18] = _squashed(notes[state.LATE_SKILL])
    seen[19] = _squashed(notes[state.MISFIT] / math.sqrt(day))
    seen[20] = _log(1 + diary.state[i, SPENT] / opt) if opt else 0.0
    seen[21] = 1 / diary.rho if diary.rho else 0.0
    for feature in range(_DAILY, len(seen)):
        seen[feature] = 0


@inner_kernel
def _see_regrets(quotes: Floats, costs: Floats, ticket: float, blocks: Observations) -> float:
    """Write two features of how far each quote is above the lowest, and return the lowest.

    The best option has minus the runner-up's first feature, which says how clear its lead is.
    """
    best, lead = lowest(quotes, False), 1.0
    for k in range(len(quotes)):
        regret = max(quotes[k] - quotes[best], 0.0)
        blocks[PER_OPTION * k] = share = math.sqrt(min(regret / costs[k], 1.0))
        blocks[PER_OPTION * k + 1] = _log(1 + regret / ticket)
        lead = lead if k == best else min(lead, share)
    blocks[PER_OPTION * best] = -lead
    return quotes[best]


@inner_kernel
def _see_options(diary: Diary, i: int) -> None:
    """Write the features of a due day's purchase."""
    seen, table, day = diary.observations[i], diary.tables[i], int(diary.state[i, DAY])
    days, costs, blocks = diary.menus[0, i], diary.menus[1, i], seen[GLOBALS:]
    opt, count, left = table[OPT, day], table[COUNT, day], diary.history.shape[1] - day + 1
    rate, slow = long_run_rate(count, day), diary.notes[i, state.SLOW]

    ticket, best_steady, best_rate = np.inf, np.inf, np.inf
    for k in range(len(days)):
        ticket = min(ticket, costs[k])
        best_steady = min(best_steady, steady_cost(min(days[k], left), costs[k], rate))
        best_rate = min(best_rate, costs[k] / min(days[k], left))
    for k in range(len(days)):
        block, span, tickets = blocks[PER_OPTION * k :], int(min(days[k], left)), costs[k] / ticket
        past = int(min(days[k], day))
        own_rate = (count - table[COUNT, day - past]) / past
        block[0] = _log(tickets / (1 + table[EXPECTED, day + span - 1] - table[EXPECTED, day]))
        block[1] = _log(tickets / (1 + own_rate * (span - 1)))
        block[2] = _log(tickets / (1 + slow * (span - 1)))
        block[3] = _log(tickets / (1 + rate * (span - 1)))
        block[8] = math.sqrt(_log(steady_cost(span, costs[k], rate) / best_steady))
        block[9] = min((opt - before(table[OPT], day, days[k])) / costs[k], 1.0)
        block[10] = math.log(span) / 3
        block[11] = _log(costs[k] / span / best_rate)
        block[12] = _log(costs[k] / opt) / 2

    quotes = diary.scratch[2, : len(days)]
    seen[_DAILY] = weekday_weight(diary.notes[i, WEEKDAYS:], day)
    quote_trust(diary, i, quotes)
    seen[_DAILY + 1] = opt / (opt + _see_regrets(quotes, costs, ticket, blocks[4:]))
    quote_habit(diary, i, True, quotes)
    seen[_DAILY + 2] = opt / (opt + _see_regrets(quotes, costs, ticket, blocks[6:]))
    if diary.rho:
        most = -1.0
        for k in range(len(days)):
            share = max(slack(diary, i, k) / (diary.rho * opt), -1.0)
            blocks[PER_OPTION * k + 13], most = share, max(most, share)
        seen[_DAILY + 3] = most
