"""The rules of scattered days, as kernels over any number of copies of the game.

The calendars are kept apart from the diary. Each day is copied into its history on that morning,
and nothing that a policy is shown reads the history or opt(t) past today.
"""

import math
from typing import Any

from ski_env.common.game import ALLOWED, BOUGHT, COVERED, DAY, DONE, MASK, RATIO, REWARD, SPENT
from ski_env.permits import state as _diary
from ski_env.permits.observation import _see_day, _see_options
from ski_env.permits.quotes import (
    MEMORY,
    PRIOR_DAYS,
    PRIOR_RATE,
    fill_opt,
    fill_to_come,
    long_run_rate,
    lowest,
    quote_meyerson,
)
from ski_env.permits.shield import mark_useful, slack
from ski_env.permits.state import COUNT, EXPECTED, NEEDED, OPT, OPTIMUM, SEEN, Bits, Diary
from ski_env.plumbing.checks import Floats, Ints
from ski_env.plumbing.compiled import inner_kernel, lean_kernel
from ski_env.trip.rules import COST, INCREMENT, TERMINAL, nearest


@lean_kernel
def tabulate(days: Floats, costs: Floats, calendars: Bits, tables: Floats) -> None:
    """Fill each row of `tables`, which starts with a 0, with opt(t) of that row's episode."""
    for i in range(len(tables)):
        fill_opt(days[i], costs[i], calendars[i], tables[i], 1, calendars.shape[1])


@inner_kernel
def open_page(diary: Diary, i: int) -> bool:
    """Clear copy i for the menu and forecast that it now has. False if rho is below its K."""
    days, costs, table = diary.menus[0, i], diary.menus[1, i], diary.tables[i]
    forecast, history, notes = diary.forecasts[i], diary.history[i], diary.notes[i]
    table[OPT, 0] = table[COUNT, 0] = table[EXPECTED, 0] = 0
    for t in range(len(forecast)):
        table[EXPECTED, t + 1], history[t] = table[EXPECTED, t] + forecast[t], 0
    fill_to_come(days, costs, forecast, table[_diary.TO_COME], 0, 0.0)
    for column in range(len(notes)):
        notes[column] = 0
    notes[_diary.FAST] = notes[_diary.RECENT] = notes[_diary.SLOW] = PRIOR_RATE
    return not diary.rho or mark_useful(days, costs, diary.useful[i]) <= diary.rho


@inner_kernel
def learn(diary: Diary, i: int, calendar: Bits, today: int) -> None:
    """Add the days up to today to the history, and to what is noted about it."""
    notes, counts, history = diary.notes[i], diary.tables[i, COUNT], diary.history[i]
    forecast, observed = diary.forecasts[i], diary.observations.shape[1] > 0
    for day in range(int(notes[SEEN]) + 1, min(today, len(history)) + 1):
        needed = history[day - 1] = calendar[day - 1]
        if observed:  # how well each way of guessing foretold this day
            rate, recent = long_run_rate(counts[day - 1], day - 1), notes[_diary.RECENT]
            chance = forecast[day - 1]
            told, own = 0.02 + 0.96 * chance, 0.02 + 0.48 * (rate + recent)
            skill = math.log(told / own if needed else (1 - told) / (1 - own))
            notes[_diary.SKILL] += skill
            notes[_diary.LATE_SKILL] = 0.9 * notes[_diary.LATE_SKILL] + skill
            notes[_diary.SURPLUS] = 0.9 * notes[_diary.SURPLUS] + 0.1 * (needed - chance)
            notes[_diary.MISFIT] += (needed - chance) ** 2 - chance * (1 - chance)
            notes[_diary.STREAKS] += (needed - rate) ** 2 - (needed - recent) ** 2
        pace = 1 / (day + PRIOR_DAYS)  # until an average has had its days, it is the long-run rate
        notes[_diary.FAST] += max(pace, 1 / 3) * (needed - notes[_diary.FAST])
        notes[_diary.RECENT] += max(pace, 1 / MEMORY) * (needed - notes[_diary.RECENT])
        notes[_diary.SLOW] += max(pace, 1 / 30) * (needed - notes[_diary.SLOW])
        notes[_diary.WEEKDAYS + day % 7] += needed
        notes[_diary.GAP] = day - notes[_diary.LAST_NEEDED]
        notes[_diary.LAST_NEEDED] = day if needed else notes[_diary.LAST_NEEDED]
        counts[day], notes[SEEN] = counts[day - 1] + needed, day
    diary.state[i, DAY] = today
    diary.state[i, NEEDED] = today <= len(history) and history[today - 1] != 0


@inner_kernel
def is_due(diary: Diary, i: int) -> bool:
    """Whether today is needed and not covered."""
    return diary.state[i, NEEDED] != 0 and diary.state[i, COVERED] < diary.state[i, DAY]


@inner_kernel
def show(diary: Diary, i: int) -> None:
    """Write today's masks and observation."""
    due, shown, allowed = is_due(diary, i), diary.masks[MASK, i], diary.masks[ALLOWED, i]
    if due and diary.rho:
        quotes = diary.scratch[2, : len(allowed)]
        quote_meyerson(diary, i, quotes)
        for k in range(len(allowed)):
            allowed[k] = slack(diary, i, k) >= 0
        allowed[lowest(quotes, True)] = 1  # rounding in a long sum must not leave the mask empty
    for k in range(len(allowed)):
        shown[k] = allowed[k] if due else k == 0
    if diary.observations.shape[1]:
        _see_day(diary, i)
        if due:
            _see_options(diary, i)


@inner_kernel
def _wake(diary: Diary, i: int, calendar: Bits, jump: bool) -> None:
    """Go to the next morning; or with `jump`, to the next due one. Either may be past the end."""
    day = int(diary.state[i, DAY]) + 1
    if jump:
        day = int(min(diary.state[i, COVERED], len(calendar))) + 1
        while day <= len(calendar) and not calendar[day - 1]:
            day += 1
    learn(diary, i, calendar, day)
    show(diary, i)


@lean_kernel
def begin(fields: tuple[Any, ...], calendars: Bits, jump: bool, which: Ints) -> int:
    """Start these copies on their calendars. Returns one whose menu cannot meet rho, or -1."""
    diary = Diary(*fields)
    state = diary.state
    for i in which:
        if not open_page(diary, i):
            return i
        opt = diary.tables[i, OPT]
        fill_opt(diary.menus[0, i], diary.menus[1, i], calendars[i], opt, 1, len(opt) - 1)
        state[i, DAY] = state[i, COVERED] = state[i, SPENT] = state[i, RATIO] = state[i, DONE] = 0
        state[i, OPTIMUM] = opt[-1]
        _wake(diary, i, calendars[i], jump)
    return -1


@lean_kernel
def advance(
    fields: tuple[Any, ...], calendars: Bits, jump: bool, reward: int, actions: Ints
) -> int:
    """Take one step in every copy that has not reached the horizon.

    Returns:
        A copy whose action is out of range, in which case nothing has changed; or -1.
    """
    diary = Diary(*fields)
    state = diary.state
    for i in range(len(actions)):
        if not (0 <= actions[i] < diary.menus.shape[2] or state[i, DONE]):
            return i
    for i in range(len(actions)):
        state[i, REWARD], state[i, BOUGHT] = 0, -1
        if state[i, DONE]:
            continue
        if is_due(diary, i):
            option = state[i, BOUGHT] = nearest(diary.masks[ALLOWED, i], actions[i])
            state[i, COVERED] = state[i, DAY] + diary.menus[0, i, option] - 1
            state[i, SPENT] += diary.menus[1, i, option]
            if reward == COST:
                state[i, REWARD] = -diary.menus[1, i, option] / state[i, OPTIMUM]
        _wake(diary, i, calendars[i], jump)

        finished = int(state[i, DAY]) - 1
        ratio = state[i, SPENT] / diary.tables[i, OPT, finished] if state[i, SPENT] else 0.0
        state[i, DONE] = finished == calendars.shape[1]
        if reward == INCREMENT:
            state[i, REWARD] = state[i, RATIO] - ratio
        elif reward == TERMINAL and state[i, DONE]:
            state[i, REWARD] = -ratio
        state[i, RATIO] = ratio
    return -1
