"""The one named state that the kernels of scattered days work on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ski_env.plumbing.checks import Floats

Bits = NDArray[np.int8]

# Columns of `state`, beside those that every game has. OPTIMUM is OPT of the whole calendar.
NEEDED, OPTIMUM = 4, 8
STATE_SIZE = 9
# Planes of `tables[i]`, which has a column per day t from 0 to the horizon: opt(t); the needed
# days among 1..t; their number by the forecast; and the forecast's least cost of the days after t.
OPT, COUNT, EXPECTED, TO_COME = range(4)
PLANES = 4
# Columns of `notes`: what the days so far say. The rates are averages that forget at three paces.
SEEN, LAST_NEEDED, GAP, FAST, RECENT, SLOW, SKILL, LATE_SKILL, SURPLUS, MISFIT, STREAKS = range(11)
WEEKDAYS = 11  # the first of seven counts of needed days, by day number modulo 7
NOTES_SIZE = 18


class Diary(NamedTuple):
    """N copies, with K options and a horizon of H days. Calls pass it as a plain tuple."""

    menus: Floats  # (2, N, K): days, then costs
    useful: Bits  # (N, K), filled only under a shield
    forecasts: Floats  # (N, H)
    history: Bits  # (N, H): the calendar up to today, then zeros
    tables: Floats  # (N, PLANES, H + 1)
    notes: Floats  # (N, NOTES_SIZE)
    state: Floats  # (N, STATE_SIZE)
    observations: NDArray[np.float32]  # (N, features); or (N, 0), and then none are worked out
    masks: Bits  # (2, N, K)
    scratch: Floats  # (3, at least K and more than habit's window)
    rho: float  # 0 without a shield
