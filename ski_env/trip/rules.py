"""The rules of a trip. `step` is what happens in a day, in the single and the vector form alike."""

from ski_env.common.observation import ahead
from ski_env.common.state import ALLOWED, COST, COSTS, DAYS, INCREMENT, MASK, TERMINAL, nearest
from ski_env.optima.trip import tabulate
from ski_env.plumbing.checks import Floats, Ints
from ski_env.plumbing.compiled import inner_kernel, kernel, lean_kernel
from ski_env.trip.observation import GLOBAL, see_decision, see_menu
from ski_env.trip.shield import fill_room
from ski_env.trip.state import OPT, ROOM, Arrays, Fields


@inner_kernel
def step(game: Arrays, i: int, action: int) -> None:
    """Take one step in copy i. `now` is its state, and `opt[t]` the least cost of t days."""
    now = game.state[i]
    opt = game.tables[now.table, OPT]

    # If today is not covered, buy the chosen option, or the nearest one that the shield allows.
    buying, payment = now.covered < now.day, 0.0
    if buying:
        now.bought = nearest(game.masks[ALLOWED, i], action)
        payment = game.menus[COSTS, i, now.bought]
        now.covered += game.menus[DAYS, i, now.bought]
        now.spent += payment
        see_decision(game, i)

    # Today passes; or with step="purchase", all the covered days do. The trip may end there.
    last_day = int(min(now.covered, now.trip)) if game.jump else now.day
    ratio = now.spent / opt[last_day]
    now.day = last_day + 1
    now.done = last_day == now.trip

    # Over an episode, each kind of reward sums to minus the ratio. COST is the default.
    now.reward = 0.0
    if game.reward_kind == COST and buying:
        now.reward = -payment / opt[now.trip]
    elif game.reward_kind == INCREMENT:
        now.reward = now.ratio - ratio
    elif game.reward_kind == TERMINAL and now.done:
        now.reward = -ratio
    now.ratio = ratio

    paid_ahead = now.covered - last_day
    game.observations[i, GLOBAL.ahead] = ahead(paid_ahead)
    if buying or not paid_ahead:  # between those two days the mask stays as it is
        _show_mask(game, i, paid_ahead > 0)


@lean_kernel
def advance(fields: Fields, actions: Ints) -> int:
    """Take one step in every copy whose trip goes on.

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
            step(game, i, actions[i])
    return -1


@kernel
def prepare(fields: Fields, which: Ints) -> int:
    """Tabulate these copies' menus. Returns one whose menu cannot meet the robustness, or -1."""
    game = Arrays(*fields)
    for i in which:
        days, costs = game.menus[DAYS, i], game.menus[COSTS, i]
        table = game.tables[game.state[i].table]
        tabulate(days, costs, table[OPT])
        if game.robustness and not fill_room(days, costs, table[OPT], game.robustness, table[ROOM]):
            return i
    return -1


@lean_kernel
def begin(fields: Fields, which: Ints, trips: Ints, predictions: Ints) -> None:
    """Put these copies on the first day of their trips."""
    game = Arrays(*fields)
    for i in which:
        now = game.state[i]
        now.trip, now.prediction = trips[i], predictions[i]
        now.day, now.done = 1, False
        now.covered = now.spent = now.ratio = 0.0
        see_menu(game, i)
        see_decision(game, i)
        game.observations[i, GLOBAL.ahead] = ahead(0.0)
        _show_mask(game, i, False)


@lean_kernel
def move_to(fields: Fields, covered: Floats, spent: Floats) -> None:
    """Show each copy the decision that follows so many days covered and so much spent."""
    game = Arrays(*fields)
    for i in range(len(covered)):
        now = game.state[i]
        opt = game.tables[now.table, OPT]
        passed = int(min(covered[i], len(opt) - 1))
        now.day, now.covered, now.spent = passed + 1, covered[i], spent[i]
        now.ratio = spent[i] / opt[passed] if passed else 0.0
        see_decision(game, i)
        _show_mask(game, i, False)


@inner_kernel
def _show_mask(game: Arrays, i: int, covered: bool) -> None:
    """On a covered day no action matters, so the mask has only the first."""
    shown, allowed = game.masks[MASK, i], game.masks[ALLOWED, i]
    for option in range(len(shown)):
        shown[option] = (option == 0) if covered else allowed[option]
