"""Options that are sold by the month run for calendar months, wherever there are dates."""

import itertools
import random
from datetime import date, timedelta

import pytest

from baselines.advice.break_even import break_even
from baselines.advice.dates import advise_dates, advise_history
from baselines.advice.given_dates import weekly_dates
from ski_env import Menu, load_menu

MONTHS = {"month": 1, "3 months": 3, "year": 12}
DAYS = {"day": 1, "30 days": 30}


def covers(name, bought, day):
    """By the calendar alone: a date that does not exist, such as 31 February, still compares."""
    if name in DAYS:
        return (day - bought).days < DAYS[name]
    year, month = divmod(bought.year * 12 + bought.month - 1 + MONTHS[name], 12)
    return (day.year, day.month, day.day) < (year, month + 1, bought.day)


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [
        ("month", "2027-01-28", "2027-02-27"),
        ("month", "2027-01-31", "2027-02-28"),
        ("month", "2028-01-29", "2028-02-28"),
        ("month", "2028-01-31", "2028-02-29"),
        ("month", "2027-02-01", "2027-02-28"),
        ("month", "1969-12-15", "1970-01-14"),
        ("3 months", "2027-11-30", "2028-02-29"),
        ("year", "2028-02-29", "2029-02-28"),
        ("year", "2027-03-01", "2028-02-29"),
        ("year", "9999-06-01", "9999-12-31"),
        ("30 days", "2027-02-01", "2027-03-02"),
        ("4 weeks", "2027-01-01", "2027-01-28"),
    ],
)
def test_a_pass_ends_on_the_day_before_the_same_date(name, first, last):
    assert str(advise_dates(f"{name}=5", [first]).passes[0].last) == last


@pytest.mark.parametrize("seed", range(40))
def test_no_passes_cover_the_dates_for_less(seed):
    rng = random.Random(seed)
    names = rng.sample([*DAYS, *MONTHS], 3)
    price = {"day": 10, "30 days": 13, "month": 14, "3 months": 24, "year": 31}
    options = [(DAYS.get(name) or 30 * MONTHS[name], price[name] + rng.random()) for name in names]
    menu = Menu(options, names, months=[MONTHS.get(name, 0) for name in names])
    year = rng.choice([2027, 2028])
    ends = [date(year, month, 1) for month in (2, 3, 5)] + [date(year + 1, 2, 1)]
    dates = sorted({rng.choice(ends) + timedelta(rng.randint(-4, 1)) for _ in range(6)})

    def cost(options):
        total, held = 0, None
        for day, option in zip(dates, options, strict=False):
            if held is None or not covers(*held, day):
                total, held = total + menu.costs[option], (menu.names[option], day)
        return total

    known = advise_dates(menu, dates)
    least = min(map(cost, itertools.product(range(3), repeat=len(dates))))
    assert known.cost == pytest.approx(least)
    assert known.cost == pytest.approx(sum(menu.costs[p.option] for p in known.passes))
    for first, last, option, _ in known.passes:
        assert covers(menu.names[option], first, last)
        assert not covers(menu.names[option], first, last + timedelta(1))
    assert known.alone == pytest.approx([cost(itertools.repeat(option)) for option in range(3)])


def test_twelve_months_cover_a_year_of_weekdays():
    menu = "3 months=150, 6 months=280, 12 months=450"
    assert advise_dates(menu, weekly_dates("mon-fri", "2027-01-04", "2027-12-31")).cost == 450
    assert advise_dates(menu, weekly_dates("mon-sun", "2028-01-01", "2028-12-31")).cost == 450


def test_a_history_is_replayed_by_the_calendar():
    year = weekly_dates("mon-sun", "2027-01-01", "2027-12-31")
    for menu, passes, last in (
        ("month=1", 12, date(2028, 1, 31)),
        ("30 days=1", 13, date(2028, 1, 30)),
    ):
        decision = advise_history(menu, year)
        assert {decision.optimum, *(way.spent for way in decision.backtest)} == {passes}
        assert decision.purchase.last == last


@pytest.mark.parametrize(
    "text",
    [
        "3 months=150, 6 months=280, 12 months=450",
        "month=45, year=560",  # twelve months cost 540, though they are short of 365 days
        "week=30, month=100, 3 months=290, forever=700",
    ],
)
@pytest.mark.parametrize("first", [date(2027, 1, 4), date(2027, 1, 31), date(2028, 2, 1)])
def test_break_evens_for_dates_in_a_row_count_calendar_months(text, first):
    menu = load_menu(text)

    def least(days):
        return advise_dates(menu, [first + timedelta(day) for day in range(days)]).cost

    for option, days in enumerate(break_even(menu, first)):
        cost = menu.costs[option]
        if days is None:
            assert least((first.replace(year=first.year + 1) - first).days) < cost
        else:
            assert least(days) == cost and (days == 1 or least(days - 1) < cost)
