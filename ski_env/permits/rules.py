"""The rules of scattered days. `step` is what happens in a day, in the single and the vector form.

The calendars are kept apart from the other arrays. Each day is copied into the history on its
morning, and nothing that a policy is shown reads the history or opt(t) past today.
"""

from ski_env.common.state import ALLOWED, COST, COSTS, DAYS, INCREMENT, MASK, TERMINAL, nearest
from ski_env.optima.permits import fill_opt
from ski_env.permits.observation import see_day, see_options
from ski_env.permits.quotes import fill_to_come, lowest, quote_meyerson
from ski_env.permits.shield import mark_useful, slack
from ski_env.permits.state import EXPECTED, OPT, QUOTES, TO_COME, Arrays, Fields
from ski_env.permits.statistics import forget, learn
from ski_env.plumbing.checks import Bits, Ints
from ski_env.plumbing.compiled import inner_kernel, lean_kernel


@inner_kernel
def step(game: Arrays, i: int, action: int, calendar: Bits, jump: bool, reward_kind: int) -> None:
    """Take one step in copy i. `now` is its state, and `opt[t]` the least cost up to day t."""
    now, opt = game.state[i], game.tables[i, OPT]

    # If today is due, buy the chosen option, or the nearest one that the shield allows.
    buying, payment = is_due(game, i), 0.0
    if buying:
        now.bought = nearest(game.masks[ALLOWED, i], action)
        payment = game.menus[COSTS, i, now.bought]
        now.covered = now.day + game.menus[DAYS, i, now.bought] - 1
        now.spent += payment

    _go_to_next_morning(game, i, calendar, jump)
    last_day = now.day - 1
    ratio = now.spent / opt[last_day] if now.spent else 0.0
    now.done = last_day == len(calendar)

    # Over an episode, each kind of reward sums to minus the competitive ratio.
    now.reward = 0.0
    if reward_kind == COST and buying:
        now.reward = -payment / now.optimum
    elif reward_kind == INCREMENT:
        now.reward = now.ratio - ratio
    elif reward_kind == TERMINAL and now.done:
        now.reward = -ratio
    now.ratio = ratio


@inner_kernel
def is_due(game: Arrays, i: int) -> bool:
    """Whether today is needed and not covered."""
    now = game.state[i]
    return now.needed and now.covered < now.day


@inner_kernel
def _go_to_next_morning(game: Arrays, i: int, calendar: Bits, jump: bool) -> None:
    """With `jump`, it is the next morning that is due. Either may be past the end."""
    now = game.state[i]
    day = now.day + 1
    if jump:
        day = int(min(now.covered, len(calendar))) + 1
        while day <= len(calendar) and not calendar[day - 1]:
            day += 1
    learn(game, i, calendar, day)
    show(game, i)


@lean_kernel
def advance(fields: Fields, calendars: Bits, jump: bool, reward_kind: int, actions: Ints) -> int:
    """Take one step in every copy that has not reached the horizon.

    Returns:
        A copy whose action is out of range, in which case nothing has changed; or -1.
    """
    game = Arrays(*fields)
    for i in range(len(actions)):
        if not (0 <= actions[i] < game.menus.shape[2] or game.state[i].done):
            return i
    for i in range(len(actions)):
        now = game.state[i]
        now.bought = -1
        if now.done:
            now.reward = 0.0
        else:
            step(game, i, actions[i], calendars[i], jump, reward_kind)
    return -1


@inner_kernel
def prepare(game: Arrays, i: int) -> bool:
    """Clear copy i for the menu and forecast that it now has. False if the shield cannot serve."""
    days, costs = game.menus[DAYS, i], game.menus[COSTS, i]
    table, forecast = game.tables[i], game.forecasts[i]
    forget(game, i)
    table[OPT, 0] = table[EXPECTED, 0] = 0
    for t in range(len(forecast)):
        table[EXPECTED, t + 1] = table[EXPECTED, t] + forecast[t]
    fill_to_come(days, costs, forecast, table[TO_COME], 0, 0.0)
    return not game.robustness or mark_useful(days, costs, game.useful[i]) <= game.robustness


@lean_kernel
def begin(fields: Fields, calendars: Bits, jump: bool, which: Ints) -> int:
    """Start these copies on their calendars. Returns one that the shield cannot serve, or -1."""
    game = Arrays(*fields)
    for i in which:
        if not prepare(game, i):
            return i
        now, opt = game.state[i], game.tables[i, OPT]
        fill_opt(game.menus[DAYS, i], game.menus[COSTS, i], calendars[i], opt, 1, len(opt) - 1)
        now.day, now.done, now.optimum = 0, False, opt[-1]
        now.covered = now.spent = now.ratio = 0.0
        _go_to_next_morning(game, i, calendars[i], jump)
    return -1


@inner_kernel
def show(game: Arrays, i: int) -> None:
    """Write today's masks and observation."""
    due, shown, allowed = is_due(game, i), game.masks[MASK, i], game.masks[ALLOWED, i]
    if due and game.robustness:
        quotes = game.scratch[QUOTES, : len(allowed)]
        quote_meyerson(game, i, quotes)
        for k in range(len(allowed)):
            allowed[k] = slack(game, i, k) >= 0
        allowed[lowest(quotes, True)] = 1  # rounding in a long sum must not leave the mask empty
    for k in range(len(allowed)):
        shown[k] = allowed[k] if due else k == 0
    if game.observations.shape[1]:
        see_day(game, i)
        if due:
            see_options(game, i)
