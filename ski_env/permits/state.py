"""The arrays that hold scattered days in play, for any number of copies of the game."""

from typing import NamedTuple

import numpy as np

from ski_env.common.observation import Observations
from ski_env.common.state import Fields as Fields
from ski_env.common.state import Masks, Records, record_type
from ski_env.plumbing.checks import Bits, Floats

STATE = record_type(
    ("day", np.int64),  # today, counted from 1
    ("covered", np.float64),  # the last day that is paid for, which may be infinity
    ("spent", np.float64),
    ("ratio", np.float64),  # spent, over the least cost of the needed days before today
    ("needed", np.bool_),  # whether today is
    ("reward", np.float64),  # of the last step
    ("done", np.bool_),
    ("bought", np.int64),  # the option that the last step bought, or -1
    ("optimum", np.float64),  # OPT of the whole calendar, which no policy may see
)
STATISTICS = record_type(
    ("days_seen", np.int64),
    ("last_needed", np.int64),  # the latest needed day
    ("gap", np.int64),  # the days from the needed day before today
    ("fast_rate", np.float64),  # the rate of need, as an average that forgets over 3 days
    ("recent_rate", np.float64),  # over 15 days
    ("slow_rate", np.float64),  # over 30 days
    ("skill", np.float64),  # the log odds of the forecast against those rates
    ("recent_skill", np.float64),  # the same, forgetting over 10 days
    ("surplus", np.float64),  # needed days beyond the forecast's, forgetting over 10 days
    ("misfit", np.float64),  # the forecast's squared errors, beyond what it expects itself
    ("streaks", np.float64),  # by how much the recent rate has beaten the long-run rate
    ("weekdays", np.float64, (7,)),  # the needed days, by day number modulo 7
    ("use_began", np.int64),  # the first needed day, or the first after a gap of over a year
    ("forecast_odds", np.float64),  # on the forecast against the recent rate, for `blend`
)
OPT, COUNT, EXPECTED, TO_COME = range(4)
"""The planes of a table, for each day t: opt(t); the needed days among 1..t; their number by the
forecast; and the forecast's least cost of the days after t."""
PLANES = 4
CHANCES, VALUES, QUOTES = range(3)
"""The rows of `scratch`: a policy's own forecast, the least costs by it, and the quotes."""


class Arrays(NamedTuple):
    """N copies with K options each, and a horizon of H days."""

    menus: Floats  # (2, N, K)
    useful: Bits  # (N, K), filled only under a shield
    forecasts: Floats  # (N, H)
    history: Bits  # (N, H): the calendar up to today, then zeros
    tables: Floats  # (N, PLANES, H + 1)
    statistics: Records  # (N,) of STATISTICS: what the days so far say
    state: Records  # (N,) of STATE
    observations: Observations  # (N, features); or (N, 0), and then none are worked out
    masks: Masks  # (2, N, K)
    scratch: Floats  # (3, at least K and more than habit's window)
    robustness: float  # 0 without a shield
