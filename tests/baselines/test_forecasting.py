"""`blend` and `wary`, against plain Python and on histories whose right advice is clear."""

import functools
import math
from datetime import date, timedelta

import gymnasium as gym
import numpy as np
import pytest

import baselines
from baselines import evaluate
from baselines.permits import replay
from baselines.permits.defaults import to_evaluate
from ski_env import Menu
from ski_env.common.given import as_menu
from ski_env.permits.setting import PermitSetting
from tests.calendars import random_calendars, random_menu
from tests.support import BlackBox

GYM, SKI = "day=12, month=45, year=420", "day=95, 120 days=800"


def recent_rates(calendar):
    """The recent rate before day 1, and after each day."""
    rates = [0.1]
    for day, needed in enumerate(calendar, 1):
        rates.append(rates[-1] + max(1 / (day + 5), 1 / 15) * (needed - rates[-1]))
    return rates


def plain_quotes(menu, chances, weight=lambda ahead: 1):
    """Each option's cost today, plus the least expected cost of the days with these chances."""
    options, rest = list(zip(menu.days.tolist(), menu.costs.tolist(), strict=True)), {}
    for s in range(len(chances), 0, -1):
        buying = min(weight(s) * cost + rest.get(s + days, 0) for days, cost in options)
        rest[s] = chances[s - 1] * buying + (1 - chances[s - 1]) * rest.get(s + 1, 0)
    return [cost + rest.get(days, 0) for days, cost in options]


def plain_blend(menu, past, forecast):
    recents, log_odds = recent_rates(past), 0
    for needed, told, own in zip(past, forecast, recents, strict=False):
        for sign, chance in (1, told), (-1, own):
            log_odds += sign * math.log(min(max(chance if needed else 1 - chance, 0.02), 0.98))
    weight, rate = 1 / (1 + math.exp(-log_odds)), (sum(past) + 0.5) / (len(past) + 5)
    chances = [
        weight * told + (1 - weight) * (rate + (recents[-1] - rate) * 0.98**s)
        for s, told in enumerate(forecast[len(past) :], 1)
    ]
    return plain_quotes(menu, chances)


def plain_wary(menu, past, left):
    today, rate = len(past), (sum(past[-365:]) + 0.5) / (len(past[-365:]) + 5)
    days = [day for day, needed in enumerate(past, 1) if needed]
    began = max(b for a, b in zip([-999, *days], days, strict=False) if b - a > 366)
    age, years = today - began + 1, [1]
    if 4 * sum(past[-56:]) < sum(past[-56 - 365 : -365]):
        rate, years = (sum(past[-56:]) + 0.5) / 61, ()

    def season(day):
        dates = [day - 365 * back for back in years]
        seen = [x for d in dates if 1 <= d <= today for x in past[max(d - 14, 0) : d + 14]]
        return (sum(seen) + 7 * rate) / (len(seen) + 7)

    lead = recent_rates(past)[-1] - season(today)
    lead -= np.clip(lead, 0, max(1 / (today + 5), 1 / 15))
    chances = [min(max(season(today + s) + lead * 0.98**s, 0), 1) for s in range(1, left + 1)]
    return plain_quotes(menu, chances, lambda s: 2 * age / (2 * age + s))


def choice(name, menu, past, left, forecast=None):
    """What the policy buys on the last day of `past`, with so many days to come."""
    menu, history = as_menu(menu), np.append(past, np.zeros(left))
    info = {"durations": menu.days, "costs": menu.costs, "history": history, "needed": True}
    info |= {"day": len(past), "covered": 0, "spent": 0.0}
    info["forecast"] = np.zeros(len(history)) if forecast is None else forecast
    return baselines.make(name).act(None, info)


def assert_is_least(option, quotes):
    assert quotes[option] == pytest.approx(min(quotes), rel=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_blend_buys_what_plain_python_does(seed):
    rng = np.random.default_rng(seed)
    menu, (calendar, other) = random_menu(rng, 30, 4), random_calendars(rng, 2, 120)
    # A forecast that is about as good as the recent rate keeps both weights in play.
    forecast = np.convolve(np.where(rng.random(120) < 0.6, calendar, other), [0.2] * 5, "same")
    forecast = forecast.clip(0, 1)
    for day in np.flatnonzero(calendar) + 1:
        past = calendar[:day].tolist()
        option = choice("blend:weekdays=false", menu, past, 120 - day, forecast)
        assert_is_least(option, plain_blend(menu, past, forecast))


@pytest.mark.parametrize("seed", range(8))
def test_wary_buys_what_plain_python_does(seed):
    rng = np.random.default_rng(seed)
    menu = Menu([(days, days ** rng.uniform(0.6, 0.8)) for days in (1, 3, 7, 14, 30, 60, 120)])
    seasons = np.resize(rng.random(5).repeat(73) ** 2, 1500)
    calendar = (rng.random(1500) < seasons).astype(int)
    start = rng.integers(800)
    calendar[start : start + (0, 100, 380)[seed % 3]] = 0  # a lull, or a gap of over a year
    days = np.flatnonzero(calendar) + 1
    for day in (*days[:3], *days[days > start][:3], *rng.choice(days, 12)):
        past, left = calendar[:day].tolist(), int(rng.integers(100, 401))
        option = choice("wary:weekdays=false", menu, past, left)
        assert_is_least(option, plain_wary(menu, past, left))


@pytest.mark.parametrize(("days", "option"), [(1, 0), (20, 1), (200, 1), (500, 2), (3650, 2)])
def test_beyond_its_window_wary_agrees_with_a_pass_over_every_day(days, option):
    past = [1] * days
    assert choice("wary", GYM, past, 1500) == option
    # The plain pass has no fractions of a year, so its quotes are averaged over where it ends.
    quotes = [plain_wary(as_menu(GYM), past, left) for left in range(1100, 1465, 73)]
    assert np.mean(quotes, axis=0).argmin() == option


def test_blend_believes_a_good_forecast_beyond_its_window_and_drops_a_bad_one():
    menu, calendar = [(1, 1), (math.inf, 1000)], np.arange(6000) % 2 * (np.arange(6000) < 1500)
    assert replay("blend", menu, calendar, calendar).spent == 750
    assert replay("habit", menu, calendar).spent >= 1000
    calendar = np.arange(6000) % 2
    assert replay("blend", menu, calendar, calendar).spent == 1000
    assert (
        replay("blend", menu, calendar, 0).spent < 1050 < replay("trust", menu, calendar, 0).spent
    )


@pytest.mark.parametrize("name", ["blend", "wary"])
def test_they_learn_the_weekdays(name):
    calendar, menu = np.arange(364) % 7 < 3, [(1, 10), (3, 19)]
    aware, blind = (replay(n, menu, calendar, 0).spent for n in (name, f"{name}:weekdays=false"))
    assert aware < 1.1 * 52 * 19 < blind


@pytest.mark.parametrize("name", ["blend", "wary"])
def test_act_and_act_batch_play_as_evaluate_does(name):
    terms, policy = {"horizon": 450, "step": "purchase"}, baselines.make(name)
    scored, stepped = evaluate([name, BlackBox(name)], 4, 3, scenario="spells", horizon=450)
    assert scored.ratios.tolist() == stepped.ratios.tolist()
    env = gym.make_vec("ParkingPermit-v0", 1, autoreset_mode="SameStep", **terms)
    (obs, info), ratios = env.reset(seed=3), []
    while len(ratios) < 4:
        obs, _, done, _, info = env.step(policy.act_batch(obs, info))
        ratios += info["final_info"]["ratio"].tolist() if done[0] else []
    assert ratios == scored.ratios.tolist()


@pytest.mark.parametrize("name", ["blend", "wary"])
def test_later_days_change_no_purchase(name):
    calendar, other = random_calendars(np.random.default_rng(1), 2, 900)
    bought = functools.partial(replay, name, "transit", forecast=0.3)
    for day in 30, 380, 750:
        one, two = bought(calendar), bought(np.append(calendar[:day], other[day:]))
        assert one != two
        assert [p for p in one.purchases if p[0] <= day] == [
            p for p in two.purchases if p[0] <= day
        ]


def dates(first, last, step=1, weekdays=range(7)):
    days = range(date.fromisoformat(first).toordinal(), date.fromisoformat(last).toordinal(), step)
    return [day for day in days if date.fromordinal(day).weekday() in weekdays]


WORKDAYS = functools.partial(dates, weekdays=range(5))
WINTERS = [d for y in (2023, 2024, 2025) for d in dates(f"{y}-12-01", f"{y + 1}-04-01", 1, (5, 6))]
FORTNIGHTS = WORKDAYS("2025-06-02", "2026-10-01") + dates("2026-10-07", "2026-12-31", 14)


@pytest.mark.parametrize(
    ("menu", "needed", "today", "sensible"),
    [
        (GYM, dates("2026-12-18", "2026-12-19"), "2026-12-19", {0}),
        (GYM, WORKDAYS("2023-01-02", "2024-07-01"), "2024-07-01", {2}),
        (GYM, WORKDAYS("2023-01-02", "2024-07-01"), "2026-12-21", {0}),
        (GYM, FORTNIGHTS, "2026-12-30", {0, 1}),
        (SKI, WINTERS, "2025-12-06", {1}),
        (SKI, WINTERS, "2026-03-28", {0}),
    ],
)
def test_wary_gives_the_advice_that_a_buyer_would_follow(menu, needed, today, sensible):
    today = date.fromisoformat(today).toordinal()
    past = np.isin(range(needed[0], today + 1), [*needed, today])
    assert choice("wary", menu, past, 729 if menu == GYM else 364) in sensible


@pytest.mark.parametrize("days", [200, 730])
def test_a_regular_visitor_is_sold_the_month_only_if_it_can_pay(days):
    for gap in range(2, 91):
        visits = [date(2024, 1, 1) + timedelta(day) for day in range(0, days, gap)]
        advise = functools.partial(baselines.advise_history, "day=14, month=49", visits)
        if not 10 <= gap < 20:  # the default day follows a visit, which makes these a close call
            assert advise().purchase.option == (gap < 10), gap
        if not 10 <= gap < 12:  # a month holds at most three or four such visits
            assert advise(visits[-1] + timedelta(gap)).purchase.option == (gap < 10), gap


@pytest.mark.parametrize(("days", "gap", "paid"), [([0], 14, 20 * 14), ([0, 1], 56, 10 * 14)])
def test_rare_visits_are_backtested_with_day_tickets(days, gap, paid):
    visits = [date(2024, 1, 6) + timedelta(day + on) for day in range(0, 280, gap) for on in days]
    assert baselines.advise_history("day=14, month=49", visits).backtest[0].spent == paid


@pytest.mark.parametrize("daily", [200, 365, 730, 1825])
def test_a_daily_visitor_who_now_comes_fortnightly_is_never_sold_the_year(daily):
    for weeks in range(8, 157, 2):
        past = [1] * daily + ([0] * 13 + [1]) * (weeks // 2)
        assert choice("wary", GYM, past, 729) != 2, weeks


def test_blend_is_in_the_default_table_and_beats_both_its_sides_on_spells():
    assert "blend" in to_evaluate(PermitSetting(), False)
    blend, *sides = evaluate(["blend", "trust", "habit"], 1000, scenario="spells")
    assert all(blend.mean + blend.ci95 < side.mean - side.ci95 for side in sides)
