"""From how many days of use each option pays off."""

from ski_env.common.prices import TOLERANCE
from ski_env.menu import Menu


def break_even(menu: Menu, gaps: bool) -> list[int | None]:
    """By option, the fewest days of use that nothing cheaper covers; None if it is never so.

    Args:
        menu: The options.
        gaps: Whether the days of use may lie apart. If there is a day ticket, each option is then
            set against day tickets alone. Otherwise it is set against every way to buy days in
            a row.

    Example:
        >>> menu = Menu([(1, 10), (7, 45), (30, 130)])
        >>> break_even(menu, gaps=False), break_even(menu, gaps=True)
        ([1, 5, 18], [1, 5, 13])
    """
    rivals = Menu(menu.pairs()[:1]) if gaps and menu.days[0] == 1 else menu
    reached = [rivals.reach(cost * (1 - 4 * TOLERANCE)) for cost in menu.costs]
    return [
        int(days) + 1 if days < length else None
        for days, length in zip(reached, menu.days, strict=True)
    ]
