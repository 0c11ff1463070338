"""Plans for one trip, against replays and brute force that share no code with the planner."""

import functools
import itertools
import math
from unittest import mock

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import baselines
from baselines.advice import choosing, graph
from baselines.advice.planner import Planner
from baselines.advice.pricing import Hindsight, Span, Strategy
from baselines.advice.trip import advise
from baselines.optimal import paths
from ski_env import InputError, Menu, Trips, load_menu
from tests.support import AWKWARD, INF, menus

SLIGHT = [(1, 10), (7, 65)]  # to move up to the weekly pass is never worth its risk


@functools.cache
def hindsight(menu, longest):
    opt, pairs = [0.0], [(days or longest, cost) for days, cost in menu.pairs()]
    for t in range(1, longest + 1):
        opt.append(min([c + opt[t - d] if t > d else c for d, c in pairs]))
    return np.array(opt[1:])


def replay(menu, options, longest, covered=0, spent=0.0):
    """What has been paid by each day after `covered`, buying these options in turn."""
    paid, pairs = [], menu.pairs()
    for option in options:
        spent += pairs[option][1]
        paid += [spent] * (pairs[option][0] or longest)
        if covered + len(paid) >= longest:
            return np.array(paid[: longest - covered])
    raise AssertionError("the plan runs out")


def bought(advice):
    listed = [p.option for p in advice.purchases for _ in range(p.times)]
    return itertools.chain(listed, [] if advice.then is None else itertools.repeat(advice.then))


def lines(advice):
    options = [p.option for p in advice.purchases] + [advice.then] * (advice.then is not None)
    return len(list(itertools.groupby(options)))


def questions(longest):
    days = st.integers(1, longest)
    aim = st.one_of(
        st.just({}),
        st.fixed_dictionaries({"prediction": days}),
        st.fixed_dictionaries({"prediction": st.tuples(days, days).map(sorted)}),
        st.fixed_dictionaries({"trips": st.lists(days, min_size=1, max_size=5)}),
    )
    cap = st.sampled_from([None, None, 1.5, 2, 2.5, 4, 9])
    return st.builds(lambda a, c, e: a | {"robustness": c, "exact": e}, aim, cap, st.booleans())


def under_way(menu, covered, share):
    return {"covered": covered, "spent": share * menu.opt(covered)} if covered else {}


def answer(menu, **question):
    """The advice; or None, if its cap is out of reach."""
    try:
        return advise(menu, audits=False, **question)
    except InputError as error:
        assert "cannot meet robustness" in str(error)
        return None


def before_moving_up(menu, **question):
    """The planner's own answer, whose days after the aim's go to the least worst case.

    test_cheapest.py checks what becomes of those days.
    """
    with mock.patch.object(choosing, "moved_up", lambda strategy, *_: strategy):
        return answer(menu, **question)


def assert_true_for_any_length(menu, advice, covered=0, spent=0.0):
    far = 2000 * (2 + advice.purchases[-1].day // 500)
    opt = hindsight(menu, far)[covered:]
    paid = replay(menu, bought(advice), far, covered, spent)
    ratios, (worst, days) = paid / opt, advice.worst
    if days is None:  # approached, and never reached
        rates = menu.costs / menu.days
        assert ratios.max() < worst == pytest.approx(rates[advice.then] / rates.min())
    else:
        assert ratios.max() == pytest.approx(worst, rel=1e-9)
        assert ratios[days - covered - 1] == pytest.approx(worst, rel=1e-9)
    assert worst <= (advice.cap or INF) * (1 + 1e-9)
    assert (advice.then is None) == (menu.days[advice.purchases[-1].option] == INF)
    day = covered + 1
    for purchase in advice.purchases:
        assert purchase.day == day
        day += purchase.times * menu.days[purchase.option]
        assert purchase.spent == pytest.approx(paid[int(min(day - 1, far)) - covered - 1])
    if advice.expected:
        low, high = (end - covered for end in advice.expected)
        parts = {"shorter": ratios[: low - 1], "expected": ratios[low - 1 : high]}
        for name, part in (parts | {"longer": ratios[high:]}).items():
            if len(part) and advice.risks[name].days:
                assert advice.risks[name].ratio == pytest.approx(part.max())
                assert advice.risks[name].paid == pytest.approx(
                    paid[advice.risks[name].days - covered - 1]
                )


@settings(max_examples=60)
@given(menus(), questions(90), st.sampled_from([0, 0, 3, 50]), st.sampled_from([0.5, 1, 2.2]))
@example(SLIGHT, {"prediction": 30, "robustness": 1.08}, 0, 1)
@example(SLIGHT, {}, 50, 1)
def test_the_stated_worst_case_is_exact_for_a_trip_of_any_length(options, question, covered, share):
    menu = Menu(options)
    so_far = under_way(menu, covered, share)
    if advice := answer(menu, **question, **so_far):
        for plan in filter(None, (advice, advice.cheapest)):
            assert_true_for_any_length(menu, plan, **so_far)


@pytest.mark.parametrize("options", AWKWARD)
def test_awkward_menus_have_a_plan_for_each_aim(options):
    menu = Menu(options)
    for question in ({}, {"prediction": 45}, {"prediction": "3-70"}, {"trips": [2, 2, 60]}):
        advice = advise(menu, audits=False, **question)
        assert_true_for_any_length(menu, advice)
        assert_true_for_any_length(menu, advice.cheapest)


@given(menus(), st.lists(st.tuples(st.integers(0, 4), st.integers(1, 90)), min_size=1, max_size=3))
def test_any_plan_is_priced_as_it_replays(options, given_lines):
    menu = Menu(options)
    runs = [(option % len(menu), times) for option, times in given_lines]
    runs = [line for line in runs[:-1] if menu.days[line[0]] < INF] + runs[-1:]
    listed = [option for option, times in runs for _ in range(times)]
    ratios = replay(menu, itertools.chain(listed, itertools.repeat(runs[-1][0])), 900)
    ratios /= hindsight(menu, 900)
    strategy = Strategy(Hindsight(menu), tuple(runs))
    for low, high in ((1, 900), (37, 411), (700, 700)):
        assert strategy.worst_within(low, high)[0] == pytest.approx(ratios[low - 1 : high].max())


def score(question, ratios, covered):
    """The aim's value, from the ratios of the days after `covered`."""
    trips = [days for days in question.get("trips", ()) if days > covered]
    if trips:
        return np.mean([ratios[days - covered - 1] for days in trips])
    low, high = np.broadcast_to(question.get("prediction", 0), 2)
    return ratios[max(low - covered - 1, 0) : high - covered if high > covered else None].max()


def every_plan(menu, days):
    if days <= 0:
        yield ()
        return
    for option, length in enumerate(menu.days):
        yield from ((option, *rest) for rest in every_plan(menu, days - length))


@settings(max_examples=60)
@given(menus(7, 3).filter(lambda m: len(m) < 4), questions(8), st.sampled_from([0, 0, 2]))
def test_up_to_a_horizon_no_plan_at_all_is_better(options, question, covered):
    menu = Menu(options)
    so_far, opt = under_way(menu, covered, 1.3), hindsight(menu, 8)[covered:]
    advice = before_moving_up(menu, horizon=8, **question, **so_far)

    def judged(options, count):
        ratios = replay(menu, options, 8, **so_far) / opt
        return count, round(score(question, ratios, covered), 9), round(ratios.max(), 9)

    plans = [judged(p, len(list(itertools.groupby(p)))) for p in every_plan(menu, 8 - covered)]
    cap = (advice.cap if advice else question["robustness"]) or INF
    plans = [plan for plan in plans if plan[2] <= cap]
    assert bool(plans) == bool(advice)
    if advice:
        good = min(plan[1] for plan in plans) * (1 if question["exact"] else 1.05) + 2e-9
        best = min(plan for plan in plans if plan[1] <= good)
        assert judged(bought(advice), lines(advice)) == pytest.approx(best)
        assert advice.then is None and advice.worst[0] == pytest.approx(best[2])


@settings(max_examples=12)
@given(menus(6, 3).filter(lambda m: len(m) < 4), questions(12))
def test_for_any_length_no_plan_of_up_to_three_lines_is_better(options, question):
    menu = Menu(options)
    opt, best = hindsight(menu, 240), int(np.argmin(np.round(menu.costs / menu.days, 12)))
    if menu.days[best] == INF and opt[-1] < menu.costs[best]:
        return  # these replays would be too short to show its worst case
    if not (advice := before_moving_up(menu, **question)):
        return

    def judged(options):
        ratios = replay(menu, options, 240) / opt
        return round(score(question, ratios, 0), 8), round(ratios.max(), 8)

    advised, optimum = judged(bought(advice)), advice.choices.get("exact", advice.choices["plan"])
    good = advised[0] * optimum.score / advice.choices["plan"].score
    runs = [[option] * times for option in range(len(menu)) for times in range(1, 9)]
    for count in range(3):
        for head in itertools.product(runs, repeat=count):
            other = judged(itertools.chain(*head, itertools.repeat(best)))
            if other[1] <= (advice.cap or INF):
                assert other[0] >= good - 2e-8
                near = other[0] < good * (1 if question["exact"] else 1.05) - 2e-8
                assert not near or count + 1 >= lines(advice)
                assert count + 1 > lines(advice) or other >= advised


@settings(max_examples=30)
@given(menus())
@example(SLIGHT)
@example([(1, 0.99), (3, 1.62), (11, 2.49), (25, 3.75)])  # is best served by alternating for ever
def test_the_least_worst_case_is_that_of_a_long_horizon(options):
    menu = Menu(options)
    advice = advise(menu, exact=True, audits=False)
    bound = paths.least_robustness(menu, 4000 + 2 * advice.purchases[-1].day)
    assert advice.worst[0] == pytest.approx(bound, rel=0.005 if advice.notes else 1e-7)
    for note in advice.notes:
        assert 0.999 * bound < float(note.split()[-1][:-1]) <= bound < advice.worst[0]
    assert advise(menu, audits=False).worst[0] <= 1.05 * bound + 1e-9


@pytest.mark.parametrize(
    ("name", "two", "three", "any_plan", "fewest"),
    [
        ("ski", 2.1026, 2.0256, 2.025641, 2),
        ("generator", 1.8, 1.8, 1.8, 1),
        ("transit", 2.1429, 1.9, 1.815789, 3),
        ("cloud", 2.3798, 2.0165, 1.997010, 3),
    ],
)
def test_the_least_worst_case_by_lines(name, two, three, any_plan, fewest):
    planner = Planner(Hindsight(load_menu(name)))
    searched = graph.AimedGraph(planner, Span(), planner.endings)
    start = planner.strategy((planner.hindsight.best, 1))
    worsts = [searched.least_worst(start, count).worst.ratio for count in (2, 3)]
    assert worsts == pytest.approx([two, three], abs=5e-5)
    assert advise(name, exact=True, audits=False).worst[0] == pytest.approx(any_plan, abs=5e-7)
    advice = advise(name, audits=False)
    assert lines(advice) == fewest
    assert advice.worst[0] == pytest.approx(two if fewest < 3 else three, abs=5e-5)


def test_short_past_trips_do_not_put_off_buying_for_ever():
    advice = advise("1 day=1, buy=300", trips=[2, 3, 1, 5, 4])
    assert [(p.day, p.option) for p in advice.purchases] == [(1, 0), (300, 1)]
    assert advice.worst == (pytest.approx(599 / 300), 300)


def test_a_predicted_trip_that_goes_on_moves_up_to_the_best_rate():
    advice = advise("cloud", 400)
    assert [p.option for p in advice.purchases] == [0, 1] and advice.then == 2
    assert advice.cap == 2.5  # 1.25 times 1.997, rounded up


def test_a_long_trip_under_way_moves_up_to_the_best_rate_soon():
    advice = advise("transit", covered=140, spent=560)  # twenty weekly passes
    assert advice.then == 3 and advice.purchases[-1].times < 30
    assert advice.worst[0] <= 1.05 * advise("transit", covered=140, spent=560, exact=True).worst[0]


@pytest.mark.parametrize("menu", ["transit", "ski", SLIGHT, [(3, 10), (11, 29), (17, 44)]])
def test_a_distant_prediction_is_planned_for_as_if_each_day_were_searched(menu, monkeypatch):
    def figures():
        answers = [advise(menu, 9001, None, cap, exact=True, audits=False) for cap in (3, 40)]
        return [(a.choices["plan"].score, a.worst[0] <= a.cap) for a in answers]

    searched = figures()
    monkeypatch.setattr(graph, "FAR_DAYS", 1)
    assert figures() == searched


def test_huge_numbers_take_no_more_days_to_search(monkeypatch):
    monkeypatch.setattr(graph, "MAX_CELLS", 200_000)
    for question in ({"prediction": 10**7}, {"prediction": (5, 10**7)}, {"horizon": 10**7}):
        advice = advise("transit", robustness=2.5, audits=False, **question)
        assert advice.worst[0] <= 2.5
    assert advice.purchases[-1].spent == pytest.approx(10**7 / 30 * 100, abs=200)
    assert advise("transit", covered=10**7, spent=4e7).purchases[0].day == 10**7 + 1


@pytest.mark.parametrize("menu", ["transit", "ski"])
@pytest.mark.parametrize(
    ("policy", "cap"),
    [("shortest", None), ("shortest", 2.5), ("randomized", None), ("pareto:robustness=2.3", None)],
)
def test_a_policy_is_followed_and_then_completed_within_its_cap(menu, policy, cap):
    menu = load_menu(menu)
    advice = advise(menu, 20, robustness=cap, policy=policy, audits=False)
    walked = advise(menu, 20, robustness=cap, policy=policy, horizon=400, audits=False)
    assert_true_for_any_length(menu, advice)
    assert (replay(menu, bought(advice), 300) == replay(menu, bought(walked), 300)).all()
    assert "pareto" not in policy or advice.worst[0] <= 2.3 + 1e-9


def test_a_policy_that_counts_on_the_horizon_gives_up_its_last_purchases():
    menu = load_menu("1 day=1, buy=300")
    advice = advise(menu, robustness=2.5, policy="shortest")
    assert [(p.option, p.times) for p in advice.purchases] == [(0, 450), (1, 1)]
    assert advice.worst[0] == pytest.approx(2.5)


def test_the_backtest_learns_from_the_earlier_trips_alone():
    advice = advise("ski", trips=[30] * 21 + [1] * 9)
    assert advice.backtest[0].spent == 9 * 200  # it had seen only long trips
    assert advice.purchases[0].option == 0  # the plan itself has seen the short ones too
    capped = advise("ski", trips=[30] * 21 + [1] * 9, robustness=3)
    assert capped.backtest[0].spent == 9 * 15


def test_the_backtest_is_of_the_exact_plan_if_that_is_asked_for():
    trips = [7] * 9 + [8]  # a week and a day cost 38; fewer lines take two weeks, for 56
    paid = [advise("transit", trips=trips * 10, exact=e).backtest[0].spent for e in (True, False)]
    assert paid[0] < paid[1]


def test_past_predictions_say_how_far_to_trust_this_one():
    trips = Trips([2, 40] * 60, [3, 35] * 60)
    assert [advise("ski", guess, trips).purchases[0].option for guess in (3, 35)] == [0, 3]


def test_the_first_audit_is_the_plan_s_own_and_exact():
    advice = advise("transit", 10, robustness=3, horizon=60)
    audit = advice.audits[0]
    assert (audit.horizon, audit.prediction, audit.exact) == (60, 10, True)
    assert audit.worst == pytest.approx(advice.worst[0])
    assert advice.audits[3].worst == baselines.audit("doubling", "transit", 10, 60).worst
    assert advise("generator").purchases == [(1, 3, 1, 90)]  # never empty, though it only renews
    assert math.isclose(advise("generator").audits[0].worst, 1.8)


def test_spending_that_the_menu_does_not_allow_is_pointed_out():
    def notes(spent):
        return " ".join(advise("transit", covered=30, spent=spent).notes)

    assert "30 days cost at least $100" in notes(99)
    assert "at least" not in notes(100)


def test_past_trips_count_only_from_the_days_covered():
    # The trips of 12 days have 2 to go, and those of 3 days are no guide any more.
    advice = advise("ski", trips=[3, 12, 12, 3], covered=10, spent=135, exact=True)
    assert advice.purchases[0].option in (0, 1)  # days, or the weekend that costs the same
    assert next(iter(advice.choices.values())).score == pytest.approx(1)
