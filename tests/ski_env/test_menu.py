import itertools
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ski_env import InputError, Menu, Trips, load_menu
from tests.reference import Optimum
from tests.support import INF, menus


def every_plan(menu, most):
    """(days, cost) of every multiset of options with up to `most` of each."""
    for counts in itertools.product(range(most + 1), repeat=len(menu)):
        yield sum(n * d for n, d in zip(counts, menu.days, strict=True) if n), counts @ menu.costs


@given(menus(longest=6, size=3).filter(lambda options: len(options) <= 3), st.integers(1, 9))
def test_opt_plan_and_reach_agree_with_brute_force(options, t):
    menu = Menu(options)
    plans = [(d, c) for d, c in every_plan(menu, 9) if d >= t]
    least = min(c for _, c in plans)
    longest = max(d for d, c in plans if c <= least * (1 + 1e-12))
    plan = list(menu.plan(t))
    assert menu.opt(t) == pytest.approx(least, rel=1e-12)
    assert menu.costs[plan].sum() == pytest.approx(least, rel=1e-12)
    assert menu.days[plan].sum() == longest == menu.reach(least)
    assert plan == sorted(plan, reverse=True)


@given(menus(size=7), st.floats(0, 1))
def test_the_periodic_tail_agrees_with_a_table_of_every_day(options, share):
    menu, slow = Menu(options), Optimum(options)
    expected = [slow.opt(t) for t in range(2001)]
    np.testing.assert_allclose(menu.opts(2000), expected, rtol=1e-12)
    np.testing.assert_allclose(menu.opts(300), expected[:301], rtol=1e-12)
    for t in range(1, 2001, 97):
        assert menu.opt(t) == menu.opts(2000)[t]
        assert menu.reach(menu.opt(t)) == menu.days[list(menu.plan(t))].sum() >= t
    budget = share * expected[-1]
    assert menu.reach(budget) == slow.days(slow.b(budget))


@given(menus(), st.integers(1, 3000), st.sampled_from([1e-6, 1e6]))
def test_the_unit_of_money_changes_no_plan(options, t, scale):
    menu, scaled = Menu(options), Menu([(d, c * scale) for d, c in options])
    assert scaled.plan(t) == menu.plan(t)
    assert scaled.reach(2 * scaled.opt(t)) == menu.reach(2 * menu.opt(t))


def test_an_option_that_saves_nothing_is_not_planned():
    assert load_menu("ski").plan(2) == (0, 0)
    assert Menu([(1, 10), (2, 15), (3, 25), (9, 30)]).plan(3) == (1, 0)


def test_long_trips_and_huge_options():
    assert Menu([(1, 0.1), (INF, 1e6)]).reach(1e6 - 0.1) == 9_999_999
    assert Menu([(1, 0.1), (100_000, 9000)]).plan(90_000) == (1,)
    assert Menu([(1, 0.1), (100_000, 9000)]).opt(89_999) == pytest.approx(8999.9, rel=1e-15)
    powers = Menu([(1000**i, i) for i in range(1, 31)])
    assert [powers.opt(1000**i) for i in range(1, 31)] == list(range(1, 31))
    wide = Menu([(d, d**0.8) for d in range(1, 1001)])
    assert wide.opt(10**7) == pytest.approx(10**4 * 1000**0.8)


def test_names_follow_their_options_through_sorting_and_pickling():
    menu = pickle.loads(pickle.dumps(Menu([(None, 200), (1, 15)], ["own", "day"], "$")))
    assert menu.names == ("day", "own")
    assert str(menu) == "day (1 day): $15; own (forever): $200"
    with pytest.raises(ValueError, match="read-only"):
        menu.costs[0] = 1


def test_months_follow_their_options_and_must_fit_their_days():
    options = [(365, 400), (1, 5), (30, 50)]
    assert pickle.loads(pickle.dumps(Menu(options, months=[12, 0, 1]))).months == (0, 1, 12)
    assert Menu(options).months == Menu.from_arrays(*Menu(options).arrays).months == (0, 0, 0)
    for months, cause in ([12], "months for 1"), ([1, 0, 1], "365 days"), ([12, 0, 0.5], "whole"):
        with pytest.raises(InputError, match=cause):
            Menu(options, months=months)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "empty"),
        ([(1, 0)], "cost of option 1 must be positive"),
        ([(1, 1), (2, -3)], "cost of option 2 must be positive"),
        ([(1, math.nan)], "cost.*NaN"),
        ([(1, INF)], "cost.*finite"),
        ([(1.5, 2)], "duration.*whole"),
        ([(0, 2)], "duration.*at least 1"),
        ([(math.nan, 2)], "duration.*NaN"),
        ([(1, "2")], "must be a number"),
        ([(1, 2, 3)], "pair"),
        (itertools.repeat((1, 1)), "limited to 10,000"),
    ],
)
def test_bad_menus(options, cause):
    with pytest.raises(InputError, match=cause):
        Menu(options)


@given(st.lists(st.integers(1, 50), min_size=1, max_size=30))
def test_earlier_medians(days):
    expected = [1] + [round(np.median(days[:i])) for i in range(1, len(days))]
    assert Trips(days).earlier_medians().tolist() == expected
