"""Calendars on which a policy may do badly: every one, or those that a search leads to."""

import itertools

import numpy as np

from ski_env.menu import Menu
from ski_env.plumbing.checks import Bits, Floats


def every_calendar(days: int, horizon: int) -> Bits:
    """All the calendars with a needed day among the first `days`, and none after those."""
    calendars = np.zeros((2**days - 1, horizon), np.int8)
    calendars[:, :days] = np.arange(1, 2**days)[:, None] >> np.arange(days) & 1
    return calendars


def first_guesses(menu: Menu, horizon: int, count: int, rng: np.random.Generator) -> Bits:
    """Bursts that return just as an option runs out, and days at random, from any first day."""
    pairs = np.array((np.ceil(menu.costs / menu.costs.min()), menu.days)).clip(max=horizon)
    tickets, lengths = pairs[:, :: 1 + len(menu) // 16].astype(int).tolist()
    bursts = [*zip(tickets, lengths, strict=True)]  # as many days as make the option pay
    bursts += itertools.product((1, 2, 3, 5, 8, *lengths), lengths)
    rhythms = [(1, 1), *((burst, burst + length - 1) for burst, length in bursts)]
    days, calendars = np.arange(horizon), np.zeros((count, horizon), np.int8)
    for i, calendar in enumerate(calendars):
        if i < min(len(rhythms), count // 2):
            burst, period = rhythms[i]
            calendar[:] = days % period < burst
        else:
            calendar[:] = rng.random(horizon) < rng.random() ** 2
            start = rng.integers(horizon) * (i % 2)
            calendar[:start], calendar[start] = 0, 1
    return calendars


def changed(parent: Bits, bought: np.ndarray, menu: Menu, rng: np.random.Generator) -> Bits:
    """A calendar near `parent`, on which the policy made the purchases `bought`."""
    child, horizon, made = parent.copy(), len(parent), np.flatnonzero(bought >= 0)
    day = int(made[-1] if rng.random() < 0.3 else rng.choice(made))
    end = int(min(day + menu.days[bought[day]], horizon))
    start = int(rng.integers(min(made[-1] + 2, horizon)))
    span = int(horizon ** rng.random())
    match rng.integers(7):
        case 0:  # waste a purchase, and come back as it runs out
            child[day + 1 : end], child[end : end + 1 + span * rng.integers(2)] = 0, 1
        case 1:  # waste them all
            child[bought < 0] = 0
        case 2:  # go through a stretch again, once the last purchase has run out
            free = int(min(made[-1] + menu.days[bought[made[-1]]], horizon))
            stretch = parent[day : made[-1] + 1][: horizon - free]
            child[free : free + len(stretch)] = stretch
        case 3:
            child[start : start + span] = rng.random(len(child[start:][:span])) < rng.random()
        case 4:
            child[start:] = np.roll(parent[start:], rng.choice((-span, -1, 1, span)))
        case 5:
            child[start : start + span] = rng.integers(2)
        case _:
            child[rng.integers(min(made[-1] + 2, horizon), size=rng.integers(1, 4))] ^= 1
    return child if child.any() else parent


def best_distinct(calendars: Bits, ratios: Floats, count: int) -> list[int]:
    """The rows with the highest ratios, no two alike. Of equals, fewer needed days come first."""
    rows: dict[bytes, int] = {}
    for row in np.lexsort((calendars.sum(axis=1), -ratios.round(9))).tolist():
        rows.setdefault(calendars[row].tobytes(), row)
        if len(rows) == count:
            break
    return list(rows.values())
