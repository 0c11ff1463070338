"""The shield of scattered days: the purchases after which `meyerson` keeps the robustness."""

import math

from ski_env.common.state import COSTS, DAYS
from ski_env.optima.permits import before
from ski_env.optima.prices import TOLERANCE, at_most
from ski_env.permits.state import OPT, Arrays
from ski_env.plumbing.checks import Bits, Floats, InputError
from ski_env.plumbing.compiled import inner_kernel, lean_kernel


@lean_kernel
def mark_useful(days: Floats, costs: Floats, useful: Bits) -> int:
    """Mark the options that `meyerson` may buy, and return their number, K.

    An option is of no use if a later one, which is at least as long, costs no more; or if an
    earlier one, repeated, covers its days for less.
    """
    count = 0
    for k in range(len(days)):
        useful[k] = 1
        for j in range(len(days)):
            if j > k and at_most(costs[j], costs[k]):
                useful[k] = 0
            elif j < k and (days[k] < math.inf or days[j] == math.inf):
                repeats = 1.0 if days[j] == days[k] else -(-days[k] // days[j])
                useful[k] &= at_most(costs[k], repeats * costs[j])
        count += int(useful[k])
    return count


@inner_kernel
def slack(game: Arrays, i: int, j: int) -> float:
    """What would be left of the allowance after buying option j today. Below 0, j is barred.

    The allowance is (robustness - K) opt(t), plus opt(min(t, t + d_j - d_k)) for each useful
    option k. No term of that sum exceeds opt(t), so spending stays within robustness * opt(t).

    The choice of `meyerson` is always allowed. For suppose that the last purchase, of j on day t,
    was. The next due day t' is at least t + d_j, so the term of option k was at most opt(t' - d_k).
    If `meyerson` buys k, that term rises to opt(t'), which is by at least c_k, and no other falls.
    """
    days, opt, day = game.menus[DAYS, i], game.tables[i, OPT], game.state[i].day
    allowance = game.robustness * (1 + TOLERANCE) * opt[day]
    for k in range(j + 1, len(days)):
        if game.useful[i, k] and days[k] > days[j]:
            allowance -= opt[day] - before(opt, day, days[k] - days[j])
    return allowance - game.state[i].spent - game.menus[COSTS, i, j]


def out_of_reach(rho: float, useful: int) -> InputError:
    """The error for a robustness below K."""
    return InputError(
        f"On scattered days, robustness must be at least the menu's number of useful options, "
        f"which is {useful}, not {rho:.10g}. Ask for {useful} or more, or use a smaller menu."
    )
