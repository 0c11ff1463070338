"""The rules of the game, as kernels over any number of copies of it."""

from typing import Any, NamedTuple

from ski_env.common.game import ALLOWED, BOUGHT, COVERED, DAY, DONE, MASK, RATIO, REWARD, SPENT
from ski_env.plumbing.checks import Floats, Ints
from ski_env.plumbing.compiled import inner_kernel, kernel, lean_kernel
from ski_env.trip.observation import Masks, Observations, ahead, see_decision, see_menu
from ski_env.trip.optimum import tabulate
from ski_env.trip.shield import fill_room

# The trip's own columns of `state`. TABLE says which of `tables` the copy uses.
PREDICTION, TRIP, TABLE = 4, 8, 9
STATE_SIZE = 10
# Planes of `tables[k]`, which has a column per day from 0 to the horizon.
OPT, ROOM = range(2)
COST, INCREMENT, TERMINAL = range(3)


class _Board(NamedTuple):
    """All the state of the copies in play, and the rules that they play by."""

    menus: Floats
    logs: Floats
    tables: Floats
    state: Floats
    observations: Observations
    masks: Masks
    rho: float
    """The shield's cap, or 0 for none."""
    jump: bool
    """Whether a step goes on to the next uncovered day."""
    reward: int


_Fields = tuple[Any, ...]
"""A board as a plain tuple. numba checks a named one for as long as a whole step takes."""


@kernel
def prepare(fields: _Fields, which: Ints) -> int:
    """Tabulate these copies' menus. Returns a copy whose menu cannot meet rho, or -1."""
    board = _Board(*fields)
    for i in which:
        days, costs = board.menus[0, i], board.menus[1, i]
        table = board.tables[int(board.state[i, TABLE])]
        tabulate(days, costs, table[OPT])
        if board.rho and not fill_room(days, costs, table[OPT], board.rho, table[ROOM]):
            return i
    return -1


@inner_kernel
def _look(board: _Board, i: int) -> None:
    state = board.state
    table = board.tables[int(state[i, TABLE])]
    see_decision(
        board.menus[0, i],
        board.menus[1, i],
        board.logs[i],
        table[OPT],
        table[-1],
        board.rho,
        int(state[i, PREDICTION]),
        state[i, COVERED],
        state[i, SPENT],
        board.observations[i],
        board.masks[ALLOWED, i],
    )


@inner_kernel
def _show_mask(masks: Masks, i: int, covered: bool) -> None:
    shown, allowed = masks[MASK, i], masks[ALLOWED, i]
    for option in range(len(shown)):
        shown[option] = allowed[option] * (not covered)
    shown[0] |= covered


@lean_kernel
def begin(fields: _Fields, which: Ints, trips: Ints, predictions: Ints) -> None:
    """Put these copies on the first day of their trips."""
    board = _Board(*fields)
    state = board.state
    for i in which:
        state[i, DAY], state[i, COVERED], state[i, SPENT], state[i, RATIO] = 1, 0, 0, 0
        state[i, TRIP], state[i, PREDICTION], state[i, DONE] = trips[i], predictions[i], 0
        opt = board.tables[int(state[i, TABLE]), OPT]
        see_menu(board.menus[0, i], board.menus[1, i], opt, board.logs[i], board.observations[i])
        _look(board, i)
        board.observations[i, 0] = ahead(0.0)
        _show_mask(board.masks, i, False)


@lean_kernel
def move_to(fields: _Fields, covered: Floats, spent: Floats) -> None:
    """Show each copy the decision that follows so many days covered and so much spent."""
    board = _Board(*fields)
    for i in range(len(covered)):
        board.state[i, COVERED], board.state[i, SPENT] = covered[i], spent[i]
        _look(board, i)


@lean_kernel
def nearest(allowed: Masks, action: int) -> int:
    """The allowed option nearest to `action` in the menu; of two, the shorter."""
    for distance in range(len(allowed)):
        if action >= distance and allowed[action - distance]:
            return action - distance
        if action + distance < len(allowed) and allowed[action + distance]:
            return action + distance
    return action


@lean_kernel
def advance(fields: _Fields, actions: Ints) -> int:
    """Take one step in every copy whose trip goes on.

    Returns:
        A copy whose action is out of range, in which case nothing has changed; or -1.
    """
    board = _Board(*fields)
    menus, tables, state, masks = board.menus, board.tables, board.state, board.masks
    for i in range(len(actions)):
        if not (0 <= actions[i] < menus.shape[2] or state[i, DONE]):
            return i
    for i in range(len(actions)):
        state[i, REWARD], state[i, BOUGHT] = 0, -1
        if state[i, DONE]:
            continue
        day, trip, table = state[i, DAY], state[i, TRIP], int(state[i, TABLE])
        buying, payment = state[i, COVERED] < day, 0.0
        if buying:
            option = nearest(masks[ALLOWED, i], actions[i])
            payment = menus[1, i, option]
            state[i, BOUGHT] = option
            state[i, COVERED] += menus[0, i, option]
            state[i, SPENT] += payment
            _look(board, i)

        finished = min(state[i, COVERED], trip) if board.jump else day
        ratio = state[i, SPENT] / tables[table, OPT, int(finished)]
        if board.reward == INCREMENT:
            state[i, REWARD] = state[i, RATIO] - ratio
        elif board.reward == COST and buying:
            state[i, REWARD] = -payment / tables[table, OPT, int(trip)]
        elif board.reward == TERMINAL and finished == trip:
            state[i, REWARD] = -ratio
        state[i, DAY], state[i, RATIO], state[i, DONE] = finished + 1, ratio, finished == trip

        paid_ahead = state[i, COVERED] - finished
        board.observations[i, 0] = ahead(paid_ahead)
        if buying or not paid_ahead:
            _show_mask(masks, i, paid_ahead > 0)
    return -1
