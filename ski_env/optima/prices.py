"""Comparing prices, so that rounding decides nothing."""

from ski_env.plumbing.checks import Floats
from ski_env.plumbing.compiled import kernel

TOLERANCE = 1e-12
"""Costs this close, relatively, are equal; so the currency's unit changes no purchase."""


@kernel
def at_most(cost: float, limit: float) -> bool:
    """cost <= limit, within the tolerance."""
    return cost <= limit * (1 + TOLERANCE)


@kernel
def best_rate(days: Floats, costs: Floats) -> int:
    """The option that is cheapest per day; of equals, the shortest."""
    best = 0
    for i in range(1, len(days)):
        if not at_most(costs[best] / days[best], costs[i] / days[i]):
            best = i
    return best
