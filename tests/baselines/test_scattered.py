"""The policies of scattered days, and their scores and audits."""

import functools

import gymnasium as gym
import numpy as np
import pytest

import baselines
from baselines import audit, evaluate
from baselines.algorithms.scattered import Habit, Meyerson
from baselines.permits import replay, useful_options
from ski_env import InputError, Menu, load_menu
from ski_env.datasets import aircraft_days
from tests.calendars import brute_force, every_calendar, opts, random_calendars, random_menu
from tests.support import INF, BlackBox, play

ID = "ParkingPermit-v0"
NAMES = ["meyerson", "trust", "habit", "shortest", "best-rate", "always:option=1"]
TRANSIT = load_menu("transit")


def plain_replay(menu, calendar, choose):
    purchases, covered = [], 0
    for day in (np.flatnonzero(calendar) + 1).tolist():
        if day > covered:
            purchases.append((day, choose(day)))
            covered = day + menu.days[purchases[-1][1]] - 1
    return tuple(purchases)


@pytest.mark.parametrize("seed", range(10))
def test_meyerson_buys_the_longest_option_that_attains_the_optimum(seed):
    rng = np.random.default_rng(seed)
    menu, (calendar,) = random_menu(rng, longest=20), random_calendars(rng, 1, 200)
    opt = opts(menu, calendar)

    def choose(day):
        quotes = menu.costs + [opt[int(max(day - days, 0))] for days in menu.days]
        return np.flatnonzero(quotes == opt[day])[-1]

    assert replay("meyerson", menu, calendar).purchases == plain_replay(menu, calendar, choose)


@pytest.mark.parametrize("seed", range(12))
def test_meyerson_is_within_k_on_every_short_calendar_and_on_long_ones(seed):
    rng = np.random.default_rng(seed)
    menu = random_menu(rng, longest=9 if seed % 2 else 90)
    bound = baselines.make("meyerson").guarantee(menu).robustness
    assert bound == useful_options(menu) <= len(menu)
    for calendars in every_calendar(11), random_calendars(rng, 40, 800):
        assert evaluate("meyerson", menu=menu, calendars=calendars)[0].worst <= bound + 1e-9


def test_meyerson_nearly_reaches_k():
    assert audit("meyerson", [(1, 1), (16, 15)]).worst == pytest.approx(29 / 15)
    bursts = np.arange(590) % 59 < 10  # each returns just as a pass runs out
    assert replay("meyerson", [(1, 1), (50, 10), (2500, 100)], bursts).spent == 2.8 * 100


@pytest.mark.parametrize("seed", range(6))
def test_trust_has_the_least_expected_cost_of_any_policy(seed):
    rng = np.random.default_rng(seed)
    menu, chances, calendars = random_menu(rng, longest=6, size=3), rng.random(8), every_calendar(8)

    @functools.cache
    def least(day):
        if day >= 8:
            return 0
        buying = min(c + least(day + d) for d, c in zip(menu.days, menu.costs, strict=True))
        return chances[int(day)] * buying + (1 - chances[int(day)]) * least(day + 1)

    (result,) = evaluate("trust", menu=menu, calendars=calendars, forecasts=chances)
    spent = result.ratios * [brute_force(menu, np.flatnonzero(row).tolist()) for row in calendars]
    assert spent @ np.where(calendars, chances, 1 - chances).prod(axis=1) == pytest.approx(least(0))


def test_trust_is_optimal_when_told_the_calendar_and_takes_the_shortest_of_equals():
    calendars = random_calendars(np.random.default_rng(0), 20, 300)
    (result,) = evaluate("trust", menu="ski", calendars=calendars, forecasts=calendars)
    assert result.worst == pytest.approx(1)
    assert replay("trust", "ski", [1, 1], 1).purchases == ((1, 0), (2, 0))


def test_habit_learns_the_weekdays_and_reads_no_forecast():
    calendar, menu = np.arange(364) % 7 < 3, [(1, 10), (3, 19)]
    aware, blind = (replay(name, menu, calendar) for name in ("habit", "habit:weekdays=false"))
    assert {option for day, option in aware.purchases if day > 35} == {1}
    assert aware.spent < 1.05 * 52 * 19 < 0.9 * blind.spent
    assert replay("habit", menu, calendar, forecast=0) == aware


def test_habit_follows_the_recent_rate():
    calendar = np.repeat([0, 1, 0], [200, 90, 400]) | (np.arange(690) % 20 == 0)
    bought = dict(replay("habit", "transit", calendar).purchases)
    assert {option for day, option in bought.items() if not 200 < day < 330} == {0}
    assert 3 in bought.values()


def test_habit_looks_past_its_window():
    menu, calendar = [(1, 1), (INF, 2000)], np.arange(20_000) % 2
    assert replay("habit", menu, calendar).spent < 2050
    assert replay("habit", menu, calendar[:3000]).spent == 1500


@pytest.mark.parametrize("robustness", [None, 5])
@pytest.mark.parametrize("name", NAMES)
def test_evaluate_scores_what_a_loop_over_the_environment_does(name, robustness):
    arguments = {"horizon": 90, "robustness": robustness}
    env, policy = gym.make(ID, **arguments), baselines.make(name)
    env.reset(seed=3)
    looped = [play(env, policy)[0]["ratio"] for _ in range(6)]
    for result in evaluate([name, BlackBox(name)], 7, 3, scenario="spells", **arguments):
        assert result.ratios[1:].tolist() == looped


def test_a_policy_needs_no_reset_in_a_vector_loop():
    env, policy = gym.make_vec(ID, 1, step="purchase", autoreset_mode="SameStep"), Habit()
    (obs, info), ratios = env.reset(seed=0), []
    while len(ratios) < 4:
        obs, _, done, _, info = env.step(policy.act_batch(obs, info))
        ratios += info["final_info"]["ratio"].tolist() if done[0] else []
    assert ratios == evaluate("habit", 4, scenario="spells")[0].ratios.tolist()


@pytest.mark.parametrize("name", ["trust", "shortest", "best-rate"])
def test_one_object_plays_in_both_environments(name):
    policy, trip, days = baselines.make(name), gym.make("MultiSkiRental-v0"), gym.make(ID)
    for env, scenario in (trip, "paper"), (days, "spells"), (trip, "paper"):
        env.reset(seed=0)
        looped = play(env, policy)[0]["ratio"]
        assert looped == pytest.approx(evaluate(policy, 2, scenario=scenario)[0].ratios[1])


@pytest.mark.parametrize("parent", [Meyerson, type(baselines.make("trust"))])
def test_a_subclass_is_scored_by_its_own_act(parent):
    class Stingy(parent):
        def act(self, obs, info):
            return 0

    ours, shortest = evaluate([Stingy(), "shortest"], 5, scenario="spells", horizon=60)
    assert ours.mean == shortest.mean
    found = audit(Stingy(), TRANSIT, horizon=7, scenario="spells")
    assert (found.worst, found.guarantee.robustness) == (2.5, INF)


def test_the_means_on_spells_are_those_of_a_separate_implementation():
    expected = {"shortest": 2.714, "meyerson": 1.656, "trust": 1.271, "informed": 1.018}
    results = evaluate(expected, 8000, scenario="spells")
    assert results[3].gap == 0 < results[2].gap
    results += evaluate("trust", 2000, scenario="spells", robustness=5)
    for result, mean in zip(results, [*expected.values(), 1.382], strict=True):
        assert abs(result.mean - mean) < 1.42 * result.ci95  # both figures have an interval


def test_the_means_on_aircraft_are_those_of_a_separate_implementation():
    names = ["shortest", "meyerson", "always:option=2"]
    results = evaluate(names, menu="transit", calendars=aircraft_days(), fit_share=0)
    assert [round(r.mean, 4) for r in results[:3]] == [1.2398, 1.2472, 1.6878]
    assert results[0].optimum == 227_484


def test_best_single_is_chosen_on_earlier_calendars_alone():
    sparse, dense = np.arange(28) % 14 == 0, np.ones(28)
    calendars = [sparse] * 14 + [dense] * 6
    single, shortest = evaluate(["best-single", "shortest"], menu=TRANSIT, calendars=calendars)
    assert (single.episodes, single.note, single.spent) == (6, "chose 1 day", shortest.spent)
    assert (single.spent, single.optimum) == (6 * 280, 6 * 100)
    assert evaluate("shortest", menu=TRANSIT, calendars=calendars)[0].episodes == 20
    (forward,) = evaluate("best-single", menu=TRANSIT, calendars=[dense, dense, sparse, sparse])
    assert forward.ratios.tolist() == [2.8, 1, 5, 2.8]


def test_best_single_on_draws_is_the_best_option():
    names = [f"always:option={k}" for k in range(4)]
    single, *always = evaluate(
        ["best-single", *names], 200, scenario="spells", menu=TRANSIT, horizon=60
    )
    assert single.mean == min(result.mean for result in always)


def commuter(rng):
    chances = np.tile([0.9] * 5 + [0.1] * 2, 4)
    return "transit", rng.random(28) < chances, chances


def test_neither_jobs_nor_the_size_of_a_part_change_a_result(monkeypatch):
    def ratios(size, jobs, source):
        monkeypatch.setattr("baselines.permits.contest.copies_at_once", lambda setting: size)
        return [result.ratios.tolist() for result in evaluate(jobs=jobs, **source)]

    drawn = {"policies": ["habit", Coin(0.5)], "scenario": commuter, "horizon": 28, "episodes": 90}
    replayed = {
        "policies": ["trust", "best-single"],
        "calendars": every_calendar(7),
        "menu": [(1, 2), (7, 5)],
        "fit_share": 0,
    }
    for source in drawn, replayed:
        assert ratios(1000, 1, source) == ratios(7, 1, source) == ratios(40, 2, source)


@pytest.mark.parametrize(
    ("policy", "arguments", "cause"),
    [
        ("doubling", {"scenario": "spells"}, "doubling is for one unbroken trip"),
        ("bayes", {"calendars": [[1]]}, "bayes is for one unbroken trip"),
        ("doubling-pred:lam=fit", {"calendars": [[1]]}, "for one unbroken trip"),
        ("meyerson", {}, "meyerson is for scattered days"),
        ("best-single", {"durations": [1, 2]}, "best-single is for scattered days"),
        ("informed", {"calendars": [[1]]}, "true chance"),
        ("informed", {"scenario": commuter, "horizon": 28}, "true chance"),
        ("always:option=5", {"scenario": "spells"}, "options are 0 to 4"),
        ("habit:weekdays=2", {"scenario": "spells"}, "true or false"),
        ("habit", {"scenario": "spells", "billing": "upfront"}, "billing"),
        ("habit", {"scenario": "spells", "fit_share": 0.5}, "for a backtest"),
        ("habit", {"scenario": "spells", "robustness": 4}, "useful options"),
        ("habit", {"calendars": [[1]], "fit_share": 1}, "no calendars to score"),
        ("habit", {"calendars": [[1]], "durations": [3]}, "one unbroken trip"),
    ],
)
def test_bad_evaluations(policy, arguments, cause):
    with pytest.raises(InputError, match=cause):
        evaluate(policy, **arguments)


@pytest.mark.parametrize(
    ("env_id", "name", "cause"),
    [
        (ID, "doubling", "one unbroken trip"),
        (ID, "informed", "true chance"),
        (ID, "best-single", "always:option"),
        ("RentOrBuy-v0", "habit", "for scattered days"),
    ],
)
def test_a_policy_that_cannot_play_in_a_loop_says_why(env_id, name, cause):
    with pytest.raises(InputError, match=cause):
        play(gym.make(env_id), baselines.make(name))


@pytest.mark.parametrize("name", ["meyerson", "habit", "trust"])
def test_an_exact_audit_is_the_worst_of_every_calendar(name):
    menu = Menu([(1, 3), (3, 5), (6, 8)])
    env, policy = gym.make(ID, menu=menu, horizon=7, step="purchase"), baselines.make(name)
    pins = ({"calendar": row, "forecast": 0.3} for row in every_calendar(7))
    worst = max(play(env, policy, options=own)[0]["ratio"] for own in pins)
    found = audit(name, menu, horizon=7, forecast=0.3)
    assert (found.worst, found.method) == (worst, "exact: all 127 calendars")
    again = replay(name, menu, found.calendar, 0.3)
    assert (again.purchases, again.spent / found.optimum) == (found.purchases, worst)


def test_an_audit_heeds_its_forecast_and_its_shield():
    assert audit("trust", TRANSIT, forecast=[1] * 7).worst == 2.8
    assert audit("trust", TRANSIT, forecast=[0] * 7).worst == 2.5
    menu = [(1, 1), (9, 8)]
    assert audit("best-rate", menu, horizon=9, scenario="spells").worst == 8
    found = audit("best-rate", menu, horizon=9, scenario="spells", robustness=3)
    assert found.worst <= found.guarantee.robustness == 3


def test_the_search_finds_known_worst_cases_and_is_labelled(monkeypatch):
    monkeypatch.setattr("baselines.permits.auditing.SEARCH_DAYS", 150_000)
    found = audit("meyerson", [(1, 1), (6, 3), (40, 9)], horizon=40)
    assert found.method.startswith("worst found")
    assert found.worst == pytest.approx(
        replay("meyerson", found.menu, found.calendar).spent / found.optimum
    )
    assert 2 < found.worst <= 3
    assert audit("meyerson", [(1, 1), (50, 10), (2500, 100)], horizon=590).worst >= 2.8
    assert audit("shortest", TRANSIT, horizon=30, scenario="spells").worst == 3


class Coin:
    def __init__(self, chance):
        self.chance = chance

    def reset(self, info, seed=None):
        self.option = int(np.random.default_rng(seed).random() < self.chance)

    def act(self, obs, info):
        return self.option


def test_only_a_policy_that_declares_itself_deterministic_is_audited_exactly():
    terms = {"menu": [(1, 1), (6, 5)], "horizon": 6, "scenario": "spells", "samples": 400}
    undeclared = audit(Coin(0), **terms)
    assert undeclared.method.startswith("worst found") and undeclared.ci95 > 0
    found = audit(Coin(0.5), **terms)
    assert found.method.startswith("worst found")
    assert abs(found.worst - 3) < 1.5 * found.ci95 < 0.4
    liar = Coin(0)
    liar.deterministic = False
    assert "sampled" in audit(liar, **terms).method


def test_a_broken_guarantee_is_reported():
    class Boastful(Habit):
        def guarantee(self, menu=None):
            return baselines.Guarantee(1.5, 1.5)

    assert "breaks its stated robustness of 1.5" in audit(Boastful(), TRANSIT, horizon=8).broken
    assert not audit("meyerson", TRANSIT, horizon=8).broken


@pytest.mark.parametrize(
    ("policy", "arguments", "cause"),
    [
        ("doubling", {"scenario": "spells"}, "one unbroken trip"),
        ("best-single", {}, "always:option"),
        ("informed", {}, "Audit trust"),
        ("habit", {"prediction": 9}, "takes a forecast"),
        ("habit", {"forecast": 1.5}, "0 to 1"),
        ("habit", {"forecast": [0.5], "horizon": 2}, "lengths differ"),
        ("habit", {"horizon": 10**6}, "100,000"),
        ("habit", {"robustness": 3}, "useful options"),
        ("habit", {"scenario": "hard"}, "spells"),
    ],
)
def test_bad_audits(policy, arguments, cause):
    with pytest.raises(InputError, match=cause):
        audit(policy, TRANSIT, **arguments)


def test_best_single_chooses_on_the_earlier_calendars_only():
    quiet, busy = [1] + [0] * 29, [1] * 30
    calendars = [[1, 1] + [0] * 28] + [quiet] * 3 + [busy] * 36
    (result,) = baselines.evaluate(
        ["best-single"], menu="transit", calendars=calendars, fit_share=0.1
    )
    assert (result.note, result.mean) == ("chose 1 day", 3)
