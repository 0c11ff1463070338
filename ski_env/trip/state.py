"""The arrays that hold trips in play, for any number of copies of the game."""

from typing import NamedTuple

import numpy as np

from ski_env.common.observation import Observations
from ski_env.common.state import Fields as Fields
from ski_env.common.state import Masks, Records, record_type
from ski_env.plumbing.checks import Floats

STATE = record_type(
    ("day", np.int64),  # today, counted from 1
    ("covered", np.float64),  # the last day that is paid for, which may be infinity
    ("spent", np.float64),
    ("ratio", np.float64),  # spent, over the least cost of the days before today
    ("prediction", np.int64),
    ("reward", np.float64),  # of the last step
    ("done", np.bool_),
    ("bought", np.int64),  # the option that the last step bought, or -1
    ("trip", np.int64),  # T, which no policy may see
    ("table", np.int64),  # which of `tables` is for this copy's menu
)
OPT, ROOM = range(2)
"""The planes of a table: opt(t); and under a shield, the most that t covered days may have cost."""


class Arrays(NamedTuple):
    """N copies with K options each, and the rules that they play by."""

    menus: Floats  # (2, N, K)
    logs: Floats  # (N, 2, K): logarithms of the menus, kept for the observation
    tables: Floats  # (distinct menus, planes, horizon + 1)
    state: Records  # (N,) of STATE
    observations: Observations  # (N, features)
    masks: Masks  # (2, N, K)
    robustness: float  # 0 without a shield
    jump: bool  # whether a step goes on to the next uncovered day
    reward_kind: int  # COST, INCREMENT or TERMINAL
