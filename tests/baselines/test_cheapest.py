"""The plan that is cheapest on average, against brute force and closed forms."""

import itertools
import math
import random

import numpy as np
import pytest

from baselines.advice.trip import advise
from ski_env import Menu, load_menu
from tests.baselines.test_plans import (
    answer,
    before_moving_up,
    bought,
    every_plan,
    hindsight,
    replay,
)

FAR = 20_000
"""The day up to which expected costs are summed."""
CITY = "day=12.50, week=48, month=135.50, year=1250"


def needed(menu, question):
    """The chance of each day up to FAR, and the last expected day."""
    t = np.arange(1, FAR + 1)
    if trips := question.get("trips"):
        last = max(trips)
        one_more = np.minimum(1, (last + 1) / t)
        return (sum(t <= days for days in trips) + one_more) / (len(trips) + 1), last
    if "prediction" not in question:
        return menu.days[0] / (menu.days[0] + t - 1), 0
    low, high = np.broadcast_to(question["prediction"], 2)
    if low == high:
        low, high = round(0.8 * low), round(1.25 * high)
    ends = [0.1 / (low - 1) for _ in range(1, low)]  # the chance that each day is the last
    ends += [0.8 * math.log(1 + 1 / d) / math.log((high + 1) / low) for d in range(low, high + 1)]
    return np.append(0.1 + np.cumsum(ends[::-1])[::-1], 0.1 * (high + 1) / t[high:]), high


def expected_cost(menu, chances, options, last, covered):
    """Of these options and then `last` for ever. Days past FAR are refunded, to compare fairly."""
    total = 0.0
    for option in options:
        total += menu.costs[option] * chances[covered]
        covered += int(menu.days[option])
    if menu.days[last] == math.inf:
        return total + menu.costs[last] * chances[covered]
    days = int(menu.days[last])
    unused = -(FAR - covered) % days
    return total + menu.costs[last] * (chances[covered::days].sum() - chances[-1] * unused / days)


def beginnings(menu, best, covered, expected, latest, shortest=0):
    """All that may come before the best rate is renewed, if that begins by day `latest`."""
    if shortest <= best:
        yield ()
    for option in range(shortest, len(menu)):
        end = covered + menu.days[option]
        if end <= latest:
            floor = option if covered >= expected else 0
            for rest in beginnings(menu, best, end, expected, latest, floor):
                yield option, *rest


def small_question(seed):
    rng = random.Random(seed)
    lengths = sorted(rng.sample([1, 1, 2, 3, 4, 5, 7], rng.choice([2, 3])))
    options = [(days, round(10 * days ** rng.uniform(0.3, 0.95), 2)) for days in lengths]
    if rng.random() < 0.3:
        options[-1] = None, rng.randint(25, 90)
    aims = [{}, {"prediction": rng.randint(1, 5)}, {"prediction": (rng.randint(1, 3), 6)}]
    question = rng.choice([*aims, {"trips": [rng.randint(1, 6) for _ in range(4)]}])
    menu = Menu(options)
    if rng.random() < 0.4:
        covered = rng.choice([2, 4, 7])
        question |= {"covered": covered, "spent": rng.uniform(1, 1.5) * menu.opt(covered)}
    if rng.random() < 0.6:  # a cap that binds, between the two plans' worst cases
        free = advise(menu, audits=False, **question)
        least = advise(menu, exact=True, audits=False, **so_far(question)).worst[0]
        question["robustness"] = 1e-6 + rng.uniform(least, free.cheapest.worst[0])
    return menu, question


def so_far(question):
    return {key: question[key] for key in ("covered", "spent") if key in question}


@pytest.mark.parametrize("seed", range(60))
def test_no_plan_that_moves_up_is_cheaper(seed):
    menu, question = small_question(seed)
    covered, cap = question.get("covered", 0), question.get("robustness", math.inf)
    chances, expected = needed(menu, question)
    best, opt = int(np.argmin(menu.costs / menu.days)), hindsight(menu, 400)[covered:]

    def within_cap(options):
        paid = replay(
            menu, itertools.chain(options, itertools.repeat(best)), 400, **so_far(question)
        )
        return (paid / opt).max() <= cap * (1 + 1e-9)

    costs = {
        options: expected_cost(menu, chances, options, best, covered)
        for options in beginnings(menu, best, covered, expected, covered + 14)
    }
    rival = next(filter(within_cap, sorted(costs, key=costs.get)), None)
    cheapest = advise(menu, audits=False, **question).cheapest
    if cheapest is None:
        assert rival is None and cap < math.inf
        return
    own = [p.option for p in cheapest.purchases for _ in range(p.times)]
    assert (own.pop() if cheapest.then is None else cheapest.then) == best
    late = [p.option for p in cheapest.purchases if p.day > expected]
    assert within_cap(own) and [*late, best] == sorted([*late, best])
    if rival is not None:
        assert expected_cost(menu, chances, own, best, covered) <= costs[rival] + 1e-5


@pytest.mark.parametrize("seed", range(100, 120))
def test_up_to_a_horizon_no_plan_at_all_is_cheaper(seed):
    menu, question = small_question(seed)
    covered, cap = question.get("covered", 0), question.get("robustness", math.inf)
    chances, opt = needed(menu, question)[0][covered:9], hindsight(menu, 9)[covered:]

    def judged(options):
        paid = replay(menu, options, 9, **so_far(question))
        cost = np.diff(paid, prepend=question.get("spent", 0)) @ chances
        return cost if (paid / opt).max() <= cap * (1 + 1e-9) else math.inf

    cheapest = advise(menu, horizon=9, audits=False, **question).cheapest
    least = min(map(judged, every_plan(menu, 9 - covered)))
    assert judged(bought(cheapest)) == pytest.approx(least)


@pytest.mark.parametrize(
    ("menu", "prediction", "lines", "then", "worst"),
    [
        ("day=5.50, month=100", None, [(0, 28)], 1, 2.54),
        (CITY, None, [(0, 4), (1, 3), (2, 20)], 3, 2.43),
        ("month=15.99, year=139", None, [(0, 16)], 1, 1.95),
        ("transit", None, [(0, 2), (2, 9)], 3, 2.40),
        ("day=179, forever=819", 5, [(1, 1)], None, 4.58),
        ("month=12.99, year=59.88, 2 years=95.76", 365, [(1, 1), (0, 3), (1, 1)], 2, 4.61),
    ],
)
def test_real_price_lists(menu, prediction, lines, then, worst):
    cheapest = advise(menu, prediction, audits=False).cheapest
    assert [(p.option, p.times) for p in cheapest.purchases] == lines and cheapest.then == then
    assert cheapest.worst[0] == pytest.approx(worst, abs=0.0051) and cheapest.cap is None


@pytest.mark.parametrize("unit", [1, 0.07, 3e9])
@pytest.mark.parametrize("days", [2, 10, 301, 4000])
def test_on_rent_or_buy_it_is_the_break_even_rule(days, unit):
    cheapest = advise([(1, unit), (None, days * unit)], audits=False).cheapest
    assert cheapest.purchases[-1][:2] == (days, 1)


def test_a_slight_discount_is_taken_late_but_it_is_taken():
    menu = load_menu("day=10, week=69.90")
    cheapest, (chances, _) = advise(menu, audits=False).cheapest, needed(menu, {})
    costs = {days: expected_cost(menu, chances, [0] * days, 1, 0) for days in range(1500, 2700, 50)}
    assert cheapest.then == 1
    assert abs(cheapest.purchases[0].times - min(costs, key=costs.get)) < 50


def test_a_cap_that_allows_no_move_up_leaves_one_answer_and_says_why():
    advice = advise("day=10, week=65", robustness=14 / 13, audits=False)
    assert advice.then == 0 and advice.cheapest is None and "no cheapest" in advice.notes[0]


def test_the_cheapest_plan_does_not_step_down_to_keep_a_cap():
    advice = advise("transit", robustness=1.82, audits=False)
    assert [p.option for p in advice.purchases][:3] == [0, 1, 0] and advice.cheapest is None


def test_trips_that_all_ended_alike_are_believed():
    assert advise("ski", trips=[7] * 10, audits=False).cheapest.purchases[0].option == 2


def test_the_cheapest_plan_is_backtested_on_the_earlier_trips_alone():
    # With half the trips long, to buy at once costs less money, but has a higher mean ratio.
    advice = advise("day=10, buy=18", trips=[1, 30] * 10 + [30] + [1] * 9, audits=False)
    assert (advice.cheapest.backtest[0].spent, advice.backtest[0].spent) == (9 * 18, 9 * 10)
    assert advice.cheapest.purchases[0].option == 0  # it has seen the later, short ones too


@pytest.mark.parametrize("exact", [False, True])
def test_after_a_predicted_trip_weeks_are_not_bought_for_decades(exact):
    advice = advise(CITY, 20, exact=exact, audits=False)
    assert next(p.day for p in advice.purchases if p.option == 2) < 60
    assert advice.then == 3 and advice.worst[0] <= advice.cap == 2.23


def test_moving_up_neither_steps_down_nor_holds_back():
    assert [p.option for p in advise(CITY, 20, audits=False).purchases] == [0, 1, 2]
    advice = advise("ski", trips=[7], audits=False)
    assert advice.purchases[-1].day == 8 < advice.cheapest.purchases[-1].day


@pytest.mark.parametrize("seed", range(200, 240))
def test_moving_up_keeps_the_aim_and_the_cap(seed):
    menu, question = small_question(seed)
    now, before = answer(menu, **question), before_moving_up(menu, **question)
    assert now.choices["plan"].score == pytest.approx(before.choices["plan"].score)
    assert now.cap == before.cap and now.worst[0] <= (now.cap or math.inf) * (1 + 1e-9)
    if not (now.expected or now.from_past):
        assert (now.purchases, now.then) == (before.purchases, before.then)
