"""Wherever bayes is the yardstick, nothing beats it."""

import numpy as np
import pytest

import baselines
from baselines.optimal.beliefs import Past
from ski_env import Trips
from ski_env.trip.setting import Setting


def test_under_a_shield_chance_gains_nothing():
    policies = ["bayes", "bayes:randomized=true", "bayes:robustness=2.1,randomized=true"]
    setting = {"menu": "ski", "horizon": 40, "sigma": 3, "robustness": 2.1}
    plain, *others = baselines.evaluate(policies, 500, **setting)
    for other in others:
        np.testing.assert_array_equal(other.ratios, plain.ratios)


def test_it_is_no_yardstick_where_the_shield_changes_its_draws():
    policy = "bayes:robustness=1.7,randomized=true"
    (result,) = baselines.evaluate([policy], 5, menu="ski", horizon=20, robustness=2.1)
    assert result.gap is None
    assert "not the best possible" in result.note


@pytest.mark.parametrize("given", [False, True])
def test_it_knows_the_posterior_of_rows_drawn_at_random(given):
    rows = {"durations": [1, 30, 1, 30] * 10, "predictions": [5, 6, 7, 8] * 10}
    policy = baselines.make("bayes", **rows if given else {})
    (result,) = baselines.evaluate([policy], 200, menu="ski", **rows)
    assert result.worst == 1  # each prediction tells its trip


def test_a_backtest_does_not_learn_its_rows_by_heart():
    # Of the rows to fit on, only the one long trip was predicted at 7 days.
    days, predictions = [30] + [1] * 99, [7, 6] + [6, 8] * 34 + [7] * 30
    (result,) = baselines.evaluate(["bayes"], menu="ski", durations=days, predictions=predictions)
    assert result.worst == 1


def test_it_groups_predictions_that_scaling_cannot_explain():
    predictions = np.tile([10, 20, 30, 40], 100)
    days = np.tile([30, 1, 30, 1], 100)
    assert Past(Trips(days, predictions)).groups == 4
    (result,) = baselines.evaluate(["bayes"], menu="ski", durations=days, predictions=predictions)
    assert result.worst == 1


def test_the_gap_is_to_the_best_bayes():
    results = baselines.evaluate(["bayes:robustness=2.1", "bayes", "shortest"], 200, menu="ski")
    assert results[0].gap > results[1].gap == 0
    assert results[2].gap == pytest.approx(results[2].mean / results[1].mean - 1)


@pytest.mark.parametrize(("own", "shield"), [(9, 2.2), (2.2, 9)])
@pytest.mark.parametrize("name", ["bayes", "pareto"])
def test_it_plans_for_the_tighter_of_its_cap_and_the_shield(name, own, shield):
    both = baselines.audit(f"{name}:robustness={own}", "transit", robustness=shield)
    np.testing.assert_allclose(
        both.ratios, baselines.audit(f"{name}:robustness=2.2", "transit").ratios
    )


def test_each_given_belief_decides_the_purchases():
    def first(**belief):
        return baselines.audit(baselines.make("bayes", **belief), "ski", 30, 400).ratios[0]

    assert first(durations=[1, 1, 2]) == first(scenario="hard", sigma=9) == 1
    assert first(durations=[40, 50]) == first(scenario="paper", sigma=0) == 200 / 15


@pytest.mark.parametrize("cache_bytes", [2**26, 20_000])
def test_it_works_out_each_predictions_belief_once_if_there_is_room(monkeypatch, cache_bytes):
    posterior, asked = Setting.posterior, []

    def noted(setting, prediction, horizon):
        asked.append(prediction)
        return posterior(setting, prediction, horizon)

    monkeypatch.setattr(Setting, "posterior", noted)
    monkeypatch.setattr("baselines.optimal.policies.CACHE_BYTES", cache_bytes)
    baselines.evaluate("bayes", 300)  # each episode has a menu of its own
    assert (len(asked) == len(set(asked))) == (cache_bytes == 2**26)


@pytest.mark.parametrize(
    ("belief", "terms", "is_true"),
    [
        ("scenario=paper,sigma=25", {"sigma": 250}, False),
        ("sigma=25", {"sigma": 250}, False),
        ("scenario=hard", {}, False),
        ("scenario=paper", {"durations": [3, 9, 4], "episodes": None}, False),
        ("scenario=paper,sigma=250", {"sigma": 250}, True),
        ("scenario=hard", {"scenario": "hard", "horizon": 60}, True),
        ("sigma=25", {}, True),
    ],
)
def test_only_a_bayes_whose_belief_is_true_is_a_yardstick(belief, terms, is_true):
    policies = ["best-rate", f"bayes:{belief}"]
    other, bayes = baselines.evaluate(policies, menu="ski", **{"episodes": 9} | terms)
    assert (other.gap is not None, "no yardstick" not in bayes.note) == (is_true, is_true)
