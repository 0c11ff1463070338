"""Scattered days in plain Python, for the tests to compare with."""

import itertools
import math

import numpy as np

from ski_env import Menu


def random_menu(rng, longest=60, size=None):
    """Some have no one-day option, a useless option, or one that lasts forever."""
    days = np.sort(rng.integers(1, longest + 1, size or rng.integers(1, 5))).astype(float)
    days[0] = 1 if rng.random() < 0.7 else days[0]
    costs = np.ceil(3 * days ** rng.uniform(0.3, 0.9) * rng.uniform(0.8, 1.2, len(days)))
    days[-1] = math.inf if rng.random() < 0.3 else days[-1]
    return Menu(zip(days, costs, strict=True))


def brute_force(menu, needed):
    """The least cost over every way of buying."""
    if not needed:
        return 0.0
    return min(
        cost + brute_force(menu, [day for day in needed if day >= needed[0] + days])
        for days, cost in zip(menu.days.tolist(), menu.costs.tolist(), strict=True)
    )


def opts(menu, calendar):
    """opt(t) for t = 0..H, by the recurrence."""
    table = [0.0]
    for day, needed in enumerate(calendar, 1):
        options = zip(menu.days.tolist(), menu.costs.tolist(), strict=True)
        quotes = (cost + table[int(max(day - days, 0))] for days, cost in options)
        table.append(min(quotes) if needed else table[-1])
    return table


def every_calendar(horizon):
    """All but the empty one."""
    return np.array(list(itertools.product((0, 1), repeat=horizon))[1:])


def random_calendars(rng, count, horizon):
    """Stretches of differing rates."""
    rates = rng.random((count, horizon // 10 + 1)).repeat(10, axis=1)[:, :horizon]
    calendars = rng.random((count, horizon)) < rates ** rng.integers(1, 8, (count, 1))
    calendars[np.arange(count), rng.integers(horizon, size=count)] = 1
    return calendars.astype(int)


def rollout(env, action_seed=0, **reset):
    """Every (observation, reward, terminated, truncated, info) of an episode of random actions."""
    rng = np.random.default_rng(action_seed)
    obs, info = env.reset(**reset)
    steps = [(obs, 0.0, False, False, info)]
    while not steps[-1][2]:
        steps.append(env.step(rng.integers(env.action_space.n)))
    return steps
