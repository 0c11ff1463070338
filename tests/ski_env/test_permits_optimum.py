"""The optimum of scattered days, against brute force and the trip's."""

import itertools
import math

import numpy as np
import pytest

from ski_env import InputError, Menu
from tests.calendars import brute_force, random_menu


@pytest.mark.parametrize("seed", range(6))
def test_the_optimum_of_every_short_calendar_is_that_of_brute_force(seed):
    menu = random_menu(np.random.default_rng(seed), longest=9)
    for calendar in itertools.product((0, 1), repeat=8):
        needed = np.flatnonzero(calendar) + 1
        assert menu.opt_for(needed) == pytest.approx(brute_force(menu, needed.tolist()))


@pytest.mark.parametrize("seed", range(10))
def test_the_plan_covers_every_needed_day_at_the_least_cost(seed):
    rng = np.random.default_rng(seed)
    menu, needed = random_menu(rng), np.flatnonzero(rng.random(2000) < rng.random()) + 1
    plan, covered = dict(menu.plan_for(needed)), 0
    assert sum(menu.costs[option] for option in plan.values()) == pytest.approx(
        menu.opt_for(needed)
    )
    for day in needed:
        assert (day in plan) == (day > covered)
        covered = day + menu.days[plan.pop(day)] - 1 if day in plan else covered
    assert not plan


@pytest.mark.parametrize("seed", range(10))
def test_days_in_a_row_cost_what_the_trip_does(seed):
    menu = random_menu(np.random.default_rng(seed))
    for days in (1, 2, 7, 50, 999):
        assert menu.opt_for(range(40, 40 + days)) == pytest.approx(menu.opt(days))


def test_days_may_be_far_apart_repeated_and_in_any_order():
    menu = Menu([(1, 2), (7, 5), (math.inf, 100)])
    assert menu.plan_for([10**15, 3, 1, 3, 2]) == ((1, 1), (10**15, 0))
    assert (menu.opt_for([]), menu.plan_for(set())) == (0, ())


@pytest.mark.parametrize("days", [[0, 1, 1], [1.5], [math.nan], [math.inf], "12", 3, [[1]], [True]])
def test_anything_but_day_numbers_is_refused(days):
    with pytest.raises(InputError, match="needed day"):
        Menu([(1, 2)]).opt_for(days)
