"""From how many days of use each option pays off."""

from baselines.advice.passes import most_days
from ski_env.common.prices import TOLERANCE
from ski_env.menu import Menu


def break_even(menu: Menu, gaps: bool) -> list[int | None]:
    """By option, the fewest days of use that nothing cheaper covers; None if it is never so.

    Args:
        menu: The options.
        gaps: Whether the days of use are dates, which may lie apart. If there is a day ticket,
            each option is then set against day tickets alone. Otherwise it is set against every
            way to buy days in a row.

    Example:
        >>> menu = Menu([(1, 10), (7, 45), (30, 130)])
        >>> break_even(menu, gaps=False), break_even(menu, gaps=True)
        ([1, 5, 18], [1, 5, 13])
    """
    rivals = Menu(menu.pairs()[:1]) if gaps and menu.days[0] == 1 else menu
    found: list[int | None] = []
    for option, cost in enumerate(menu.costs):
        for_less = rivals.reach(cost * (1 - 4 * TOLERANCE))
        length = most_days(menu, option) if gaps else menu.days[option]
        found.append(int(for_less) + 1 if for_less < length else None)
    return found
